//! The implied timescales against the lag, with K at each lag and the lag that is suggested.

use super::chart::{Chart, SIZE};
use super::style::{GREY, INK, colour, tint};
use super::svg::{Label, Svg, Swatch};
use crate::dynamics::LagScan;
use crate::scale::Scale;

const ORDINALS: [&str; 5] = ["slowest", "second", "third", "fourth", "fifth"];

pub fn draw(scan: &LagScan) -> Svg {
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
    let [[left, right], [bottom, top]] = [&x, &y].map(|axis| [axis.range.start, axis.range.end]);
    let y_axis = ("timescale, in steps", y.clone());
    let mut chart = Chart::new(SIZE, &title, ("lag, in steps", x), y_axis);
    if bottom < right {
        let [low, high] = [left.max(bottom), right.min(top)];
        let corners = [
            (low, bottom),
            (low, low),
            (high, high),
            (right, high),
            (right, bottom),
        ];
        chart.area(corners, GREY, 0.3);
    }
    let mut legend = Vec::new();
    for rank in (0..ORDINALS.len()).filter(|&rank| !series(rank).is_empty()) {
        let resolved = scan.lags.iter().filter_map(|at| {
            let (lag, own) = (at.lag as f64, at.intervals.get(rank)?);
            (own.high < 4.0 * own.low && own.low > lag).then_some(((lag, own.low), (lag, own.high)))
        });
        let (lower, upper): (Vec<_>, Vec<_>) = resolved.unzip();
        let band = lower.into_iter().chain(upper.into_iter().rev());
        chart.area(band, colour(rank), 0.15);
        chart.line(series(rank), colour(rank), 2.0);
        chart.dots(series(rank), 3.0, colour(rank));
        legend.push((Swatch::Line, colour(rank), ORDINALS[rank]));
    }
    if let Some(lag) = scan.suggested {
        chart.line(
            [bottom, y.value(0.92)].map(|end| (lag as f64, end)),
            INK,
            1.0,
        );
        legend.push((Swatch::Line, INK, "suggested lag"));
    }
    legend.push((Swatch::Square, tint(colour(0), 0.15), "95% interval"));
    legend.push((Swatch::Square, tint(GREY, 0.3), "faster than the lag"));
    chart.svg.width += 170.0;
    chart.svg.legend([SIZE[0], 90.0], legend);

    let mut taken: Vec<[f64; 4]> = Vec::new();
    for (lag, k) in scan.lags.iter().filter_map(|at| Some((at.lag, at.k?))) {
        let place = chart.pixel((lag as f64, y.value(0.97)));
        if taken.is_empty() {
            let name = Label::new("clusters at that lag", [SIZE[0], place[1]], 12.0);
            chart.svg.label(&name.bold());
        }
        let label = Label::new(k.to_string(), place, 12.0).centred().bold();
        if !label.overlaps(&taken) {
            let [left, top, right, bottom] = label.bounds();
            taken.push([left, top, right + 4.0, bottom]);
            chart.svg.label(&label);
        }
    }
    chart.svg
}
