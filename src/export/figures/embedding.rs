//! Two coordinates of the embedding, coloured by cluster, with `density`'s balls.

use super::chart::SIZE;
use super::key::Key;
use super::scatter::{self, Dot};
use super::svg::{Label, Svg};
use crate::estimate::Method;
use crate::pipeline::{Run, Spectral};
use crate::scale::Scale;

/// More points would only make the file slow to open.
const MAX_POINTS: usize = 4000;
const MAX_BALLS: usize = 30;
/// The width of the plot over its height, so that a ball is round.
const ASPECT: f64 = 1.275;

pub fn draw(run: &Run, spectral: &Spectral, key: Key) -> Svg {
    let Some(embedding) = &spectral.embedding else {
        let title = "No embedding: its rank is 0";
        let mut svg = Svg::new(SIZE[0], SIZE[1], title);
        svg.label(&Label::new(title, [SIZE[0] / 3.0, SIZE[1] / 2.0], 15.0).muted());
        return svg;
    };
    // The first pair mostly shows how often a state is visited.
    let axes = [[0, 1], [2, 3], [2, 4]][spectral.rank.min(3) - 1];
    let place = |state: usize| axes.map(|axis| f64::from(embedding.point(state)[axis]));
    // Each cluster gives every so-manyth state, from its most visited on.
    let stride = embedding.n_points().div_ceil(MAX_POINTS);
    let mut dots = Vec::new();
    for &cluster in &key.profiles.order {
        let states = key.profiles.clusters[cluster].states.iter().step_by(stride);
        dots.extend(states.map(|&state| Dot {
            state,
            cluster,
            place: place(state),
        }));
    }
    let points: Vec<[f64; 2]> = dots.iter().map(|dot| dot.place).collect();

    let (estimate, radius) = (run.best(), spectral.thresholds.radius);
    let density = run.estimate(Method::Density);
    let balls = density.map_or(&[][..], |density| &density.outcome.balls[..density.k()]);
    let knees = knees(&points);
    let has_balls = knees.is_none() && balls.len() <= MAX_BALLS;
    let centres: Vec<[f64; 2]> = balls
        .iter()
        .filter(|_| has_balls)
        .map(|ball| place(ball.centre))
        .collect();
    let [x, y] = scales(&points, &centres, radius, knees);

    let note = if knees.is_some() {
        " (logarithmic away from 0)"
    } else {
        ""
    };
    let [x_label, y_label] =
        axes.map(|axis| format!("σ·{}{}{note}", ["u", "v"][axis % 2], axis / 2 + 1));
    let kind = if run.settings.balance {
        "balanced "
    } else {
        ""
    };
    let mut title = format!("The {kind}embedding, with {}'s clusters", estimate.method());
    if stride > 1 {
        title += &format!(" (1 state in {stride})");
    }
    let axes = [(&*x_label, x), (&*y_label, y)];
    scatter::draw((run, key), &title, axes, &dots, (&centres, radius))
}

/// The typical size of each coordinate, if a few states lie so far out that the rest would be one dot.
fn knees(points: &[[f64; 2]]) -> Option<[f64; 2]> {
    const FAR: f64 = 12.0;
    /// Below this share of the largest, a coordinate in single precision is rounding error.
    const NOISE: f64 = 1e-6;
    let sizes = [0, 1].map(|axis| {
        let mut sizes: Vec<f64> = points.iter().map(|point| point[axis].abs()).collect();
        sizes.sort_by(f64::total_cmp);
        [sizes.len() / 4, sizes.len() * 3 / 4, sizes.len() - 1].map(|rank| sizes[rank])
    });
    let is_spread = sizes
        .iter()
        .any(|[_, upper, largest]| *largest > FAR * upper);
    is_spread.then(|| sizes.map(|[lower, _, largest]| lower.max(NOISE * largest).max(1e-12)))
}

fn scales(
    points: &[[f64; 2]],
    centres: &[[f64; 2]],
    radius: f64,
    knees: Option<[f64; 2]>,
) -> [Scale; 2] {
    let extents = [0, 1].map(|axis| {
        let rims = centres
            .iter()
            .flat_map(|centre| [centre[axis] - radius, centre[axis] + radius]);
        let values = points.iter().map(|point| point[axis]).chain(rims);
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
            (low.min(value), high.max(value))
        })
    });
    if let Some(knees) = knees {
        return [0, 1].map(|axis| {
            let ((low, high), knee) = (extents[axis], knees[axis]);
            Scale::asinh(low.min(-knee)..high.max(knee), knee).padded(0.04, 0.04)
        });
    }
    let [width, height] = extents.map(|(low, high)| (high - low).max(1e-6));
    let half = 0.53 * height.max(width / ASPECT);
    [(extents[0], ASPECT * half), (extents[1], half)].map(|((low, high), half)| {
        let middle = (low + high) / 2.0;
        Scale::from(middle - half..middle + half)
    })
}
