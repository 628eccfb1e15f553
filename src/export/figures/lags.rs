//! The implied timescales against the lag, with K at each lag and the lag that is suggested.

use plotters::prelude::*;

use super::style::{self, GREY, colour, tint};
use super::svg::{Anchor, Label, Svg};
use crate::Result;
use crate::dynamics::LagScan;
use crate::scale::Scale;

const ORDINALS: [&str; 5] = ["slowest", "second", "third", "fourth", "fifth"];

pub fn draw(scan: &LagScan) -> Result<Svg> {
    let lags = || scan.lags.iter().map(|at| at.lag as f64);
    let (shortest, longest) = (
        lags().fold(f64::INFINITY, f64::min),
        lags().fold(1.0, f64::max),
    );
    let x = Scale::logarithmic(shortest..longest.max(2.0 * shortest)).padded(0.05, 0.05);
    let series = |rank: usize| -> Vec<(f64, f64)> {
        let points = scan
            .lags
            .iter()
            .filter_map(|at| Some((at.lag as f64, *at.timescales.get(rank)?)));
        points
            .filter(|&(_, time)| time.is_finite() && time > 0.0)
            .collect()
    };
    let times = || (0..ORDINALS.len()).flat_map(series).map(|(_, time)| time);
    let (fastest, slowest) = (
        times().fold(longest, f64::min),
        times().fold(2.0 * shortest, f64::max),
    );
    // The row of K runs along the top.
    let y = Scale::logarithmic(fastest.min(slowest / 2.0)..slowest).padded(0.06, 0.2);

    let title = match scan.suggested {
        Some(lag) => format!("The implied timescales level off at lag {lag}"),
        None => "The implied timescales do not level off".to_owned(),
    };
    let mut counts = Vec::new();
    let mut svg = style::figure(&title, 170.0, |panel| {
        let mut chart = style::chart(
            panel,
            &title,
            ("lag, in steps", x.clone()),
            ("timescale, in steps", y.clone()),
        )?;
        let ([left, right], [bottom, top]) = (
            [0.0, 1.0].map(|end| x.value(end)),
            [0.0, 1.0].map(|end| y.value(end)),
        );
        if bottom < right {
            let diagonal = [left.max(bottom), right.min(top)].map(|value| (value, value));
            let corners = [
                (diagonal[0].0, bottom),
                diagonal[0],
                diagonal[1],
                (right, diagonal[1].1),
                (right, bottom),
            ];
            chart.draw_series([Polygon::new(corners, GREY.mix(0.3))])?;
        }
        if let Some(lag) = scan.suggested {
            chart.draw_series(LineSeries::new(
                [bottom, y.value(0.92)].map(|end| (lag as f64, end)),
                BLACK,
            ))?;
        }
        for rank in 0..ORDINALS.len() {
            let resolved = scan.lags.iter().filter_map(|at| {
                let own = at
                    .intervals
                    .get(rank)
                    .filter(|own| own.high < 4.0 * own.low && own.low > at.lag as f64)?;
                Some([own.low, own.high].map(|end| (at.lag as f64, end.clamp(bottom, top))))
            });
            let (lower, upper): (Vec<_>, Vec<_>) = resolved.map(|[low, high]| (low, high)).unzip();
            let band = Vec::from_iter(lower.into_iter().chain(upper.into_iter().rev()));
            chart.draw_series([Polygon::new(band, colour(rank).mix(0.15))])?;
            chart.draw_series(LineSeries::new(series(rank), colour(rank).stroke_width(2)))?;
            chart.draw_series(
                series(rank)
                    .into_iter()
                    .map(|point| Circle::new(point, 3, colour(rank).filled())),
            )?;
        }
        let known = scan
            .lags
            .iter()
            .filter_map(|at| Some((at.k?, (at.lag as f64, y.value(0.97)))));
        counts.extend(known.map(|(k, point)| (k, chart.backend_coord(&point))));
        Ok(())
    })?;

    let (left, mut taken) = (style::SIZE[0], f64::NEG_INFINITY);
    for &(k, (x, y)) in &counts {
        let label = Label::new(k.to_string(), [x.into(), y.into()], 12.0)
            .anchored(Anchor::Middle)
            .bold();
        if label.bounds()[0] > taken {
            taken = label.bounds()[2] + 4.0;
            svg.label(&label);
        }
    }
    if let Some(&(_, (_, y))) = counts.first() {
        svg.label(&Label::new("clusters at that lag", [left, y.into()], 12.0).bold());
    }
    let drawn = (0..ORDINALS.len()).filter(|&rank| !series(rank).is_empty());
    let mut entries: Vec<_> = drawn
        .map(|rank| (ORDINALS[rank], colour(rank), 3.0))
        .collect();
    entries.extend(scan.suggested.map(|_| ("suggested lag", BLACK, 1.0)));
    entries.push(("95% interval", tint(colour(0), 0.15), 12.0));
    entries.push(("faster than the lag", tint(GREY, 0.3), 12.0));
    for (row, (name, colour, thickness)) in entries.into_iter().enumerate() {
        let middle = 90.0 + 18.0 * row as f64;
        svg.rect([left, middle - thickness / 2.0], [18.0, thickness], colour);
        svg.label(&Label::new(name, [left + 24.0, middle], 12.0));
    }
    Ok(svg)
}
