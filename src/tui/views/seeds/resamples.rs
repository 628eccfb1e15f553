//! For data: K over resamples, and how often each cluster is found again.

use ratatui::text::Line;

use super::histogram::histogram;
use crate::estimate::Method;
use crate::pipeline::Resampled;
use crate::text::{grouped, percent};
use crate::tui::draw::theme::{GOOD, PLAIN, STRONG, WARNING};
use crate::tui::draw::{Canvas, Column, Scale};
use crate::tui::keys::Action;
use crate::tui::state::{OnDemand, Session};
use crate::tui::widgets::{clusters, ready, remark};

/// The resamples that one press of `R` asks for.
const AT_A_TIME: usize = if cfg!(test) { 4 } else { 20 };
/// A cluster below this Jaccard index is more often dissolved than found again.
const DISSOLVED: f64 = 0.5;

#[derive(Default)]
pub struct Resamples {
    /// Of the method that is shown, alone: another may take far longer.
    found: OnDemand<(u64, Method), Resampled>,
    n_more: usize,
}

impl Resamples {
    fn n_wanted(&self) -> usize {
        AT_A_TIME * (1 + self.n_more)
    }

    pub fn ask_for_more(&mut self) {
        self.n_more += usize::from(std::mem::take(&mut self.found.is_complete));
    }

    pub fn fetch(&mut self, session: &mut Session) {
        let Some(method) = session.results.shown().map(|(_, shown)| shown.method()) else {
            return;
        };
        let key = (session.results.n_answers, method);
        self.found.refresh(key);
        let (so_far, n_wanted) = (Vec::from_iter(self.found.value.clone()), self.n_wanted());
        if !session.results.is_partial() {
            session.fetch(&mut self.found, key, move |context| {
                let show = |all: &[Resampled]| (context.show)(all[0].clone());
                let run = context.run.only(method);
                let mut all = run.resample(so_far, n_wanted, context.progress, show)?;
                Ok(all.swap_remove(0))
            });
        }
    }

    pub fn draw(&self, session: &Session, canvas: &mut Canvas) {
        let n_done = self.found.value.as_ref().map_or(0, |own| own.ks.len());
        let corner = remark(
            session,
            format!("{n_done} of {} resamples", self.n_wanted()),
        );
        let Some((_, shown)) = session.results.shown() else {
            ready(&self.found, session, &mut canvas.panel("Seeds", ""));
            return;
        };
        let (k, height) = (shown.k(), canvas.height);
        let lower = if n_done == 0 {
            0
        } else {
            (k + 3).min(height * 3 / 5)
        };
        let mut upper = canvas.rows(0, height - lower);
        let mut inside = upper.panel(&format!("K by {}", shown.method()), corner);
        let Some(found) = ready(&self.found, session, &mut inside) else {
            return;
        };
        let (ks, [low, high]) = (&found.ks, found.k_range());
        let range = match low == high {
            true => format!("K stays {k}"),
            false => format!("K is from {low} to {high}"),
        };
        let phrases = [(range, STRONG), (format!("all the data give {k}"), GOOD)];
        inside.phrases(0, 0, &phrases);
        let all = || ks.iter().copied().chain([low, high]);
        let (least, most) = (all().min().unwrap_or(0), all().max().unwrap_or(0));
        let x = Scale::slots(least.saturating_sub(1), most + 1);
        histogram(ks, k, x, &mut inside.below(1));
        let mut rest = canvas.below(height - lower);
        table(session, &found.stability(), &mut rest.panel("Clusters", ""));
    }
}

fn table(session: &Session, stability: &[f64], canvas: &mut Canvas) {
    let Some((profiles, names)) = session.results.clusters() else {
        return;
    };
    let mut columns = vec![
        Column::Number("#", clusters::number_width(profiles)),
        Column::Number("stable", 6),
        Column::Number("visits", 6),
        Column::Number("states", grouped(names.len() as u64).len().max(6)),
    ];
    let room = Column::room_after(&columns, canvas.width);
    columns.push(Column::Text("typical states", room));
    let click = |row| Action::Point(0, row);
    clusters::rows(session, &columns, true, click, canvas, |cluster| {
        let own = cluster.label.and_then(|label| stability.get(label));
        let stable = own.map_or(Line::default(), |&own| {
            Line::styled(percent(own), if own < DISSOLVED { WARNING } else { PLAIN })
        });
        vec![
            clusters::number(cluster).into(),
            stable,
            percent(cluster.visits).into(),
            grouped(cluster.states.len() as u64).into(),
            clusters::description(cluster, names, room),
        ]
    });
}
