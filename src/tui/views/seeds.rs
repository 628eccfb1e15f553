//! The histogram of K over many seeds of the model, for each method.

use std::collections::BTreeMap;

use crate::estimate::Method;
use crate::pipeline::{Run, Source};
use crate::tui::app::App;
use crate::tui::draw::theme::{ACCENT, GOOD, PLAIN, STRONG};
use crate::tui::draw::{Canvas, Chart, Scale, absence, remark};

const MIN_PANEL_HEIGHT: usize = 9;

pub fn draw(app: &App, run: &Run, canvas: &mut Canvas) {
    let Source::Model(model) = &run.data.source else {
        return canvas
            .panel("Seeds", ("", PLAIN))
            .placeholder("only a model can be repeated over seeds: p opens a preset");
    };
    let (repeats, true_k) = (&app.results.repeats, model.n_clusters());
    let all = || repeats.iter().flatten().copied().chain([true_k]);
    let x = Scale::slots(
        all().min().unwrap_or(0).saturating_sub(1),
        all().max().unwrap_or(0) + 1,
    );

    let n_methods = run.estimates().len();
    let n_rows = n_methods.min(canvas.height / MIN_PANEL_HEIGHT).max(1);
    let (width, height) = (
        canvas.width / n_methods.div_ceil(n_rows),
        canvas.height / n_rows,
    );
    for (place, estimate) in run.estimates().iter().enumerate() {
        let ks: Vec<usize> = repeats.iter().map(|ks| ks[place]).collect();
        let mut part = canvas.part(
            place / n_rows * width,
            place % n_rows * height,
            width,
            height,
        );
        histogram(app, estimate.method(), &ks, true_k, x, &mut part);
    }
}

fn histogram(
    app: &App,
    method: Method,
    ks: &[usize],
    true_k: usize,
    x: Scale,
    canvas: &mut Canvas,
) {
    let mut inside = canvas.panel(
        &format!("K by {method}"),
        remark(app, &format!("{} of {} seeds", ks.len(), app.place.n_seeds)),
    );
    if ks.is_empty() {
        return inside.placeholder(absence(app));
    }
    let mut tally = BTreeMap::<usize, usize>::new();
    ks.iter().for_each(|&k| *tally.entry(k).or_default() += 1);
    let count = ks.len() as f64;
    let mean = ks.iter().sum::<usize>() as f64 / count;
    let variance =
        ks.iter().map(|&k| (k as f64 - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0);
    let right = 100.0 * tally.get(&true_k).map_or(0.0, |&n| n as f64) / count;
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
    let mut below = inside.below(1);
    // The top row is for the labels.
    let headroom = 1.0 + 1.1 / (below.height as f64 - 3.0).max(1.0);
    let mut chart = Chart::beside(
        &mut below,
        0,
        x,
        Scale::up_to(tally.values().map(|&n| headroom * n as f64)),
    );
    for (k, n) in tally {
        chart.wide_bar(
            k,
            n as f64,
            &n.to_string(),
            if k == true_k { GOOD } else { ACCENT },
        );
    }
}
