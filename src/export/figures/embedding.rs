//! Two coordinates of the embedding, coloured by cluster, with `density`'s balls.

use std::f64::consts::TAU;

use plotters::prelude::*;

use super::style::{self, Drawn, GREY, Panel, colour};
use crate::estimate::Method;
use crate::export::Export;

/// More points would only make the file slow to open.
const MAX_POINTS: usize = 4000;
const MAX_BALLS: usize = 30;
/// The width of the plot over its height, so that a ball is round.
const ASPECT: f64 = 1.34;

pub fn draw(panel: &Panel, export: &Export) -> Drawn {
    let Some(embedding) = &export.spectral.embedding else {
        return style::chart(
            panel,
            "(b) No embedding: its rank is 0",
            ("", 0.0..1.0),
            ("", 0.0..1.0),
        )
        .map(drop);
    };
    // The first pair mostly shows how often a state is visited.
    let axes = [[0, 1], [2, 3], [2, 4]][export.spectral.rank.min(3) - 1];
    let place = |state: usize| axes.map(|axis| f64::from(embedding.point(state)[axis]));
    let states: Vec<usize> = (0..embedding.n_points())
        .step_by(embedding.n_points().div_ceil(MAX_POINTS))
        .collect();
    let radius = export.spectral.thresholds.radius;
    let (estimate, density) = (export.run.best(), export.run.estimate(Method::Density));
    let balls = density.map_or(&[][..], |density| &density.outcome.balls[..density.k()]);
    let balls = if balls.len() <= MAX_BALLS { balls } else { &[] };

    let [(x, half_width), (y, half_height)] = [0, 1].map(|axis| {
        let values = states.iter().map(|&state| place(state)[axis]);
        let values = values.chain(
            balls
                .iter()
                .flat_map(|ball| [-radius, radius].map(|reach| place(ball.centre)[axis] + reach)),
        );
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
            (low.min(value), high.max(value))
        });
        ((low + high) / 2.0, 0.53 * (high - low).max(1e-6))
    });
    let half = half_height.max(half_width / ASPECT);
    let [x_label, y_label] = axes.map(|axis| format!("σ·{}{}", ["u", "v"][axis % 2], axis / 2 + 1));
    let title = format!(
        "(b) Embedding: {} finds K = {}",
        estimate.method(),
        estimate.k()
    );
    let mut chart = style::chart(
        panel,
        &title,
        (&x_label, x - ASPECT * half..x + ASPECT * half),
        (&y_label, y - half..y + half),
    )?;

    let dot = |&state: &usize| {
        Circle::new(
            place(state).into(),
            2,
            estimate
                .partition()
                .label(state)
                .map_or(GREY, colour)
                .mix(0.6)
                .filled(),
        )
    };
    chart.draw_series(states.iter().map(dot))?;
    for ball in balls {
        let [x, y] = place(ball.centre);
        let outline = (0..=72)
            .map(|step| f64::from(step) * TAU / 72.0)
            .map(|angle| (x + radius * angle.cos(), y + radius * angle.sin()));
        chart.draw_series(LineSeries::new(outline, BLACK))?;
    }
    if !balls.is_empty() {
        let centres = balls
            .iter()
            .map(|ball| Cross::new(place(ball.centre).into(), 4, BLACK.stroke_width(2)));
        chart
            .draw_series(centres)?
            .label("centres, with radius h")
            .legend(|(x, y)| Cross::new((x + 9, y), 4, BLACK.stroke_width(2)));
        style::legend(&mut chart, SeriesLabelPosition::UpperRight)?;
    }
    Ok(())
}
