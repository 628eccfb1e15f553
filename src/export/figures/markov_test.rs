//! The Chapman–Kolmogorov test: what stays in each cluster, beside what its chain predicts.

use super::chart::{Chart, SIZE};
use super::key::{Key, LEGEND_WIDTH};
use super::svg::{LEGEND_ROW, Label, Svg};
use crate::dynamics::Dynamics;
use crate::scale::Scale;

/// More curves could not be told apart.
const MAX_CLUSTERS: usize = 6;

pub fn draw(dynamics: &Dynamics, key: Key) -> Svg {
    let mut shown = Vec::from_iter(
        key.profiles
            .by_visits()
            .filter_map(|own| own.label)
            .take(MAX_CLUSTERS),
    );
    let worst = dynamics.worst_prediction().map(|worst| worst.cluster);
    shown.extend(worst.filter(|worst| !shown.contains(worst)));
    let longest = dynamics
        .markov_test
        .iter()
        .map(|own| own.steps)
        .max()
        .unwrap_or(0);
    let x = Scale::logarithmic(dynamics.lag as f64..longest.max(2 * dynamics.lag) as f64);
    let title = match worst {
        Some(_) => "The chain of clusters fails the Markov test",
        None => "The chain of clusters passes the Markov test",
    };
    let colours = key.colours();
    let x = ("steps after a visit", x.padded(0.05, 0.05));
    let mut chart = Chart::new(SIZE, title, x, ("share in the same cluster", 0.0..1.02));
    for &cluster in &shown {
        let own = (dynamics.markov_test.iter()).filter(|own| own.cluster == cluster);
        let colour = colours[cluster];
        chart.line(
            own.clone().map(|it| (it.steps as f64, it.predicted)),
            colour,
            2.0,
        );
        for (steps, seen) in own.map(|it| (it.steps as f64, it.observed)) {
            chart.line([(steps, seen.low), (steps, seen.high)], colour, 1.0);
            chart.dots([(steps, seen.value)], 3.0, colour);
        }
    }
    let mut svg = chart.svg;
    svg.width += LEGEND_WIDTH;
    let (left, middle) = (SIZE[0], |row: usize| 70.0 + LEGEND_ROW * row as f64);
    key.list(&mut svg, [left, middle(0)], LEGEND_WIDTH, &shown);
    for (row, text) in (shown.len() + 1..).zip([
        "Lines: what the chain predicts.",
        "Dots: the data, with 95% intervals.",
    ]) {
        svg.label(&Label::new(text, [left, middle(row)], 12.0).muted());
    }
    svg
}
