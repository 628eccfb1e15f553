//! The histogram of K: over many seeds of a model for each method, or over resamples of data.

mod histogram;
mod resamples;

use histogram::histogram;
use resamples::Resamples;

use crate::Result;
use crate::pipeline::{Estimate, Pipeline, Source};
use crate::tui::component::{About, Reply, Subject, View};
use crate::tui::draw::theme::{GOOD, PLAIN, STRONG};
use crate::tui::draw::{Canvas, Scale};
use crate::tui::keys::{Action, bindings};
use crate::tui::state::{Context, OnDemand, Session};
use crate::tui::widgets::{absence, remark};

/// The seeds that one press of `R` asks for. The tests only need a histogram to look at.
const SEEDS_AT_A_TIME: usize = if cfg!(test) { 4 } else { 100 };
const MIN_PANEL_HEIGHT: usize = 9;

/// For each seed, the K of each method.
type Repeats = Vec<Vec<usize>>;

#[derive(Default)]
pub struct Seeds {
    repeats: OnDemand<u64, Repeats>,
    /// How often more seeds were asked for.
    n_more: usize,
    resamples: Resamples,
}

impl Seeds {
    fn n_wanted(&self) -> usize {
        SEEDS_AT_A_TIME * (1 + self.n_more)
    }
}

impl View for Seeds {
    fn about(&self) -> About {
        About {
            name: "Seeds",
            key: '0',
            summary: "how K varies over seeds of a model, or resamples of data",
            leads_with_data: false,
            bindings: bindings! { "R", "more", "add more seeds or resamples", { 'R' => Repeat }; },
        }
    }

    fn lesson(&self, session: &Session) -> String {
        match session.setup.has_data() {
            true => "A resample is 4/5 of the data. stable: a cluster's overlap with its match",
            false => "Each seed draws the model and its trajectory anew",
        }
        .into()
    }

    fn fetch(&mut self, session: &mut Session) {
        if session.setup.has_data() {
            return self.resamples.fetch(session);
        }
        let key = session.results.n_answers;
        self.repeats.refresh(key);
        let so_far = self.repeats.value.clone().unwrap_or_default();
        let n_wanted = self.n_wanted();
        if !session.results.is_partial() {
            session.fetch(&mut self.repeats, key, move |context| {
                repeat(so_far, n_wanted, context)
            });
        }
    }

    fn reveal(&mut self, subject: Subject, session: &mut Session) -> bool {
        if subject == Subject::Seeds && session.awaits_run() {
            session.run();
        }
        subject == Subject::Seeds
    }

    fn forget_data(&mut self) {
        *self = Self::default();
    }

    fn act(&mut self, action: Action, _: &mut Session) -> Reply {
        if action == Action::Repeat {
            self.n_more += usize::from(std::mem::take(&mut self.repeats.is_complete));
            self.resamples.ask_for_more();
        }
        Reply::Pass
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let Some((run, Source::Model(model))) =
            session.results.run().map(|run| (run, &run.data.source))
        else {
            return self.resamples.draw(session, canvas);
        };
        let repeats = self.repeats.value.as_deref().unwrap_or_default();
        let true_k = model.n_clusters();
        let all = || repeats.iter().flatten().copied().chain([true_k]);
        let x = Scale::slots(
            all().min().unwrap_or(0).saturating_sub(1),
            all().max().unwrap_or(0) + 1,
        );

        let n_methods = run.estimates().len();
        let n_rows = n_methods.min(canvas.height / MIN_PANEL_HEIGHT).max(1);
        let width = canvas.width / n_methods.div_ceil(n_rows);
        let height = canvas.height / n_rows;
        for (place, estimate) in run.estimates().iter().enumerate() {
            let mut part = canvas.part(
                place / n_rows * width,
                place % n_rows * height,
                width,
                height,
            );
            let corner = remark(
                session,
                format!("{} of {} seeds", repeats.len(), self.n_wanted()),
            );
            let mut inside = part.panel(&format!("K by {}", estimate.method()), corner);
            match &Vec::from_iter(repeats.iter().map(|ks| ks[place]))[..] {
                [] => absence(session, &mut inside),
                ks => {
                    figures(ks, true_k, &mut inside);
                    histogram(ks, true_k, x, &mut inside.below(1));
                }
            }
        }
    }
}

/// Uses a pipeline of its own, so that the stages of the run on the screen are kept.
fn repeat(mut repeats: Repeats, n_wanted: usize, context: Context<Repeats>) -> Result<Repeats> {
    let Source::Model(first) = &context.run.data.source else {
        return Ok(repeats);
    };
    let (mut pipeline, mut model) = (Pipeline::new(), first.clone());
    for offset in repeats.len()..n_wanted {
        context
            .progress
            .advance("seeds", offset as f64 / n_wanted as f64)?;
        model.seed = first.seed.wrapping_add(offset as u64);
        let run = pipeline.run(
            &Source::Model(model.clone()),
            &context.run.settings,
            &context.progress.silent(),
        )?;
        repeats.push(run.estimates().iter().map(Estimate::k).collect());
        (context.show)(repeats.clone());
    }
    Ok(repeats)
}

fn figures(ks: &[usize], true_k: usize, inside: &mut Canvas) {
    let count = ks.len() as f64;
    let mean = ks.iter().sum::<usize>() as f64 / count;
    let variance =
        ks.iter().map(|&k| (k as f64 - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0);
    let right = 100.0 * ks.iter().filter(|&&k| k == true_k).count() as f64 / count;
    inside.phrases(
        0,
        0,
        &[
            (format!("{right:.0}% right"), STRONG),
            (format!("true K {true_k}"), GOOD),
            (format!("mean {mean:.2}"), PLAIN),
            (format!("standard deviation {:.2}", variance.sqrt()), PLAIN),
        ],
    );
}
