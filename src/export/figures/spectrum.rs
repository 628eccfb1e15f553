//! The histogram of the singular values, with γ, the leading values and the predicted noise.

use super::chart::{Chart, SIZE};
use super::style::{GREY, INK, colour, tint};
use super::svg::{Svg, Swatch};
use crate::pipeline::{Run, Spectral};
use crate::report::views::noise_bulk;
use crate::scale::Scale;
use crate::spectrum::Histogram;
use crate::text::rounded;

const N_BINS: usize = 70;
/// Up to this many times γ, the largest value still leaves the noise room on a linear axis.
const LINEAR_REACH: f64 = 8.0;

pub fn draw(run: &Run, spectral: &Spectral, histogram: &Histogram) -> Svg {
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
    let y_axis = ("number of values", y.clone());
    let mut chart = Chart::new(SIZE, &title, (x_label, x), y_axis);
    let fill = tint(GREY, 0.7);
    for (&[left, right], &count) in edges.array_windows().zip(&bins) {
        chart.cell([(left, 0.0), (right, count)], fill);
    }
    let all = match histogram.is_exact() {
        true => "all values",
        false => "all values (estimated)",
    };
    let mut legend = vec![(Swatch::Square, fill, all)];
    if let Some(predicted) = predicted {
        let middles = edges.array_windows().map(|[a, b]| a.midpoint(*b));
        let curve = (middles.zip(predicted)).filter(|&(_, count)| count > 1e-3 * tallest);
        chart.line(curve, colour(0), 2.0);
        legend.push((Swatch::Line, colour(0), "predicted noise"));
    }
    chart.line([(threshold, 0.0), (threshold, y.value(0.72))], INK, 2.0);
    let gamma = format!("threshold γ = {}", rounded(threshold));
    legend.push((Swatch::Line, INK, &gamma));
    let signal = values.iter().take(spectral.k_spec);
    chart.dots(signal.map(|&value| (value, y.value(0.03))), 3.0, colour(1));
    legend.extend((spectral.k_spec > 0).then_some((Swatch::Dot, colour(1), "at or above γ")));
    let [_, top, right, _] = chart.bounds;
    chart.svg.legend([right - 145.0, top + 14.0], legend);
    chart.svg
}
