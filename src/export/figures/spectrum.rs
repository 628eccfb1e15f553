//! The histogram of the singular values, with γ, the leading values and the predicted noise.

use plotters::prelude::*;

use super::style::{self, GREY, colour, tint};
use super::svg::Svg;
use crate::Result;
use crate::pipeline::views::noise_bulk;
use crate::pipeline::{Run, Spectral};
use crate::scale::Scale;
use crate::spectrum::Histogram;
use crate::text::rounded;

const N_BINS: usize = 70;
/// Up to this many times γ, the largest value still leaves the noise room on a linear axis.
const LINEAR_REACH: f64 = 8.0;

pub fn draw(run: &Run, spectral: &Spectral, histogram: &Histogram) -> Result<Svg> {
    let threshold = spectral.thresholds.singular_threshold;
    let (values, _) = spectral.leading_values();
    let largest = values
        .first()
        .map_or(threshold, |first| first.max(threshold));
    let is_linear = largest <= LINEAR_REACH * threshold;
    let (x_label, x) = match is_linear {
        true => ("singular value", Scale::from(0.0..largest)),
        false => (
            "singular value (logarithmic above 1)",
            Scale::asinh(0.0..largest, 1.0),
        ),
    };
    let x = x.padded(0.0, 0.05);
    let edges: Vec<f64> = (0..=N_BINS)
        .map(|edge| x.value(edge as f64 / N_BINS as f64))
        .collect();
    let bins = histogram.bins(&edges);
    // The prediction is for even visits, which keep the values within a linear axis.
    let predicted = is_linear
        .then(|| noise_bulk(run))
        .flatten()
        .map(|bulk| bulk.bins(&edges));
    let tallest = bins
        .iter()
        .chain(predicted.iter().flatten())
        .fold(1.0, |top: f64, &count| top.max(count));
    // The legend has the top quarter.
    let y = match is_linear || tallest < 50.0 {
        true => Scale::from(0.0..tallest),
        false => Scale::asinh(0.0..tallest, 1.0),
    };
    let y = y.padded(0.0, 0.36);

    let title = match (spectral.k_spec, spectral.is_count_capped) {
        (0, _) => "No singular value reaches γ".to_owned(),
        (1, false) => "One singular value reaches γ".to_owned(),
        (k, false) => format!("{k} singular values reach γ"),
        (k, true) => format!("{k} or more singular values reach γ"),
    };
    style::figure(&title, 0.0, |panel| {
        let mut chart = style::chart(
            panel,
            &title,
            (x_label, x.clone()),
            ("number of values", y.clone()),
        )?;
        let fill = tint(GREY, 0.7).filled();
        let bars = edges
            .windows(2)
            .zip(&bins)
            .filter(|&(_, &count)| count > 0.0);
        chart
            .draw_series(
                bars.map(|(edges, &count)| {
                    Rectangle::new([(edges[0], 0.0), (edges[1], count)], fill)
                }),
            )?
            .label(if histogram.is_exact() {
                "all values"
            } else {
                "all values (estimated)"
            })
            .legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 18, y + 5)], fill));
        if let Some(predicted) = predicted {
            let curve = edges
                .windows(2)
                .zip(predicted)
                .map(|(edges, count)| ((edges[0] + edges[1]) / 2.0, count));
            let curve = curve.filter(|&(_, count)| count > 1e-3 * tallest).collect();
            style::line(&mut chart, "predicted noise", curve, colour(0))?;
        }
        let gamma = vec![(threshold, 0.0), (threshold, y.value(0.72))];
        style::line(
            &mut chart,
            &format!("threshold γ = {}", rounded(threshold)),
            gamma,
            BLACK,
        )?;
        if spectral.k_spec > 0 {
            let dot = colour(1).filled();
            let signal = values.iter().take(spectral.k_spec);
            chart
                .draw_series(signal.map(|&value| Circle::new((value, y.value(0.03)), 3, dot)))?
                .label("at or above γ")
                .legend(move |(x, y)| Circle::new((x + 9, y), 3, dot));
        }
        style::legend(&mut chart, SeriesLabelPosition::UpperRight)
    })
}
