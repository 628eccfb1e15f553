//! How much of the saving K clusters keep, with the levels at the corners of that curve.

use plotters::prelude::*;

use super::style::{self, GREY, colour};
use super::svg::{Label, Svg};
use crate::Result;
use crate::estimate::Levels;
use crate::scale::Scale;

/// `answer` is the K that was given.
pub fn draw(levels: &Levels, answer: usize) -> Result<Svg> {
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
    let (title, mut names) = ("The levels of the structure", Vec::new());
    let mut svg = style::figure(title, 0.0, |panel| {
        let mut chart = style::chart(panel, title, x, y)?;
        style::line(&mut chart, "each K", curve, GREY)?;
        for (label, is_answer, fill) in [
            ("a level", false, colour(0)),
            ("the answer", true, colour(1)),
        ] {
            let marked = levels
                .all()
                .iter()
                .filter(|level| (level.k() == answer) == is_answer);
            let marked: Vec<_> = marked
                .map(|level| point((level.k(), level.kept())))
                .collect();
            names.extend(
                marked
                    .iter()
                    .map(|point| (point.0, chart.backend_coord(point))),
            );
            if !marked.is_empty() {
                chart
                    .draw_series(
                        marked
                            .into_iter()
                            .map(|point| Circle::new(point, 5, fill.filled())),
                    )?
                    .label(label)
                    .legend(move |(x, y)| Circle::new((x + 9, y), 5, fill.filled()));
            }
        }
        style::legend(&mut chart, SeriesLabelPosition::LowerRight)
    })?;
    names.sort_by_key(|&(_, (x, _))| x);
    let mut taken: Vec<[f64; 4]> = Vec::new();
    for (k, (x, y)) in names {
        let mut label = Label::new(
            format!("K = {k}"),
            [f64::from(x) + 6.0, f64::from(y) + 14.0],
            12.0,
        );
        while label.overlaps(&taken) {
            label.y += 4.0;
        }
        taken.push(label.bounds());
        svg.label(&label);
    }
    Ok(svg)
}
