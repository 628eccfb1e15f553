//! How much of the saving K clusters keep, with the levels at the corners of that curve.

use super::chart::{Chart, SIZE};
use super::style::{GREY, colour};
use super::svg::{Label, Svg, Swatch};
use crate::estimate::Levels;
use crate::scale::Scale;

/// `answer` is the K that was given.
pub fn draw(levels: &Levels, answer: usize) -> Svg {
    let point = |(k, kept): (usize, f64)| (k as f64, 100.0 * kept);
    let curve: Vec<_> = levels.curve().iter().copied().map(point).collect();
    let most = curve.iter().map(|&(k, _)| k).fold(2.0, f64::max);
    let lowest = curve
        .iter()
        .map(|&(_, kept)| kept)
        .fold(0.0, f64::min)
        .max(-50.0);
    let x = (
        "number of clusters, K",
        Scale::logarithmic(1.0..most).padded(0.0, 0.16),
    );
    let y = ("% of the finest level's saving", lowest..106.0);
    let mut chart = Chart::new(SIZE, "The levels of the structure", x, y);
    chart.line(curve, GREY, 2.0);
    let mut legend = vec![(Swatch::Line, GREY, "each K")];
    let mut taken: Vec<[f64; 4]> = Vec::new();
    for level in levels.all() {
        let (fill, name) = match level.k() == answer {
            true => (colour(1), "the answer"),
            false => (colour(0), "a level"),
        };
        if legend.iter().all(|entry| entry.2 != name) {
            legend.push((Swatch::Dot, fill, name));
        }
        let [x, y] = chart.pixel(point((level.k(), level.kept())));
        chart.svg.dot([x, y], 5.0, fill);
        let mut label = Label::new(format!("K = {}", level.k()), [x + 6.0, y + 14.0], 12.0);
        while label.overlaps(&taken) {
            label.y += 4.0;
        }
        taken.push(label.bounds());
        chart.svg.label(&label);
    }
    let [_, _, right, bottom] = chart.bounds;
    chart.svg.legend([right - 90.0, bottom - 56.0], legend);
    chart.svg
}
