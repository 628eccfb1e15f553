//! The Chapman–Kolmogorov test: what stays in each cluster, beside what its chain predicts.

use plotters::prelude::*;

use super::key::{Key, LEGEND};
use super::style;
use super::svg::{Label, Svg};
use crate::Result;
use crate::dynamics::{Dynamics, Prediction};
use crate::scale::Scale;

/// More curves could not be told apart.
const MAX_CLUSTERS: usize = 6;

pub fn draw(dynamics: &Dynamics, key: Key) -> Result<Svg> {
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
    let mut svg = style::figure(title, LEGEND[0], |panel| {
        let x = ("steps after a visit", x.padded(0.05, 0.05));
        let mut chart = style::chart(panel, title, x, ("share in the same cluster", 0.0..1.02))?;
        for &cluster in &shown {
            let own = || {
                dynamics
                    .markov_test
                    .iter()
                    .filter(|own| own.cluster == cluster)
            };
            let (predicted, colour) = (
                own().map(|it| (it.steps as f64, it.predicted)),
                colours[cluster],
            );
            chart.draw_series(LineSeries::new(predicted, colour.stroke_width(2)))?;
            chart.draw_series(own().map(
                |&Prediction {
                     steps, observed, ..
                 }| {
                    ErrorBar::new_vertical(
                        steps as f64,
                        observed.low,
                        observed.value,
                        observed.high,
                        colour.filled(),
                        7,
                    )
                },
            ))?;
        }
        Ok(())
    })?;
    let (left, middle) = (style::SIZE[0], |row: usize| 70.0 + LEGEND[1] * row as f64);
    for (row, &cluster) in shown.iter().enumerate() {
        svg.rect([left, middle(row) - 5.0], [10.0, 10.0], colours[cluster]);
        let label = Label::new("", [left + 16.0, middle(row)], 12.0);
        svg.label(&key.titled(&key.profiles.clusters[cluster], label, LEGEND[0] - 22.0));
    }
    for (row, text) in (shown.len() + 1..).zip([
        "Lines: what the chain predicts.",
        "Dots: the data, with 95% intervals.",
    ]) {
        svg.label(&Label::new(text, [left, middle(row)], 12.0).muted());
    }
    Ok(svg)
}
