//! The histogram of the singular values, with γ, the leading values and the predicted noise.

use plotters::prelude::*;

use super::style::{self, Drawn, GREY, Panel, colour, tint};
use crate::export::Export;
use crate::pipeline::views::noise_bulk;
use crate::text::rounded;

const N_BINS: usize = 70;

pub fn draw(panel: &Panel, export: &Export) -> Drawn {
    let (spectral, histogram) = (&export.spectral, &export.histogram);
    let threshold = spectral.thresholds.singular_threshold;
    let (values, _) = spectral.leading_values();
    // A few huge values would squeeze all the rest into one bin.
    let end = 1.06
        * values.first().map_or(threshold, |largest| {
            largest.clamp(threshold, 8.0 * threshold)
        });
    let edges: Vec<f64> = (0..=N_BINS)
        .map(|edge| end * edge as f64 / N_BINS as f64)
        .collect();
    let bins = histogram.bins(&edges);
    let predicted = noise_bulk(&export.run).map(|bulk| bulk.bins(&edges));
    let top = 1.1
        * bins
            .iter()
            .chain(predicted.iter().flatten())
            .fold(1.0, |top: f64, &count| top.max(count));

    let title = format!(
        "(a) Singular values: {}{} reach γ",
        spectral.k_spec,
        if spectral.is_count_capped {
            " or more"
        } else {
            ""
        }
    );
    let mut chart = style::chart(
        panel,
        &title,
        ("singular value", 0.0..end),
        ("number of values", 0.0..top),
    )?;
    let fill = tint(GREY, 0.7).filled();
    let bars = edges
        .windows(2)
        .zip(&bins)
        .map(|(edges, &count)| Rectangle::new([(edges[0], 0.0), (edges[1], count)], fill));
    chart
        .draw_series(bars)?
        .label(if histogram.is_exact() {
            "histogram (exact)"
        } else {
            "histogram (estimated)"
        })
        .legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 18, y + 5)], fill));
    if let Some(predicted) = predicted {
        let curve = edges
            .windows(2)
            .zip(predicted)
            .map(|(edges, count)| ((edges[0] + edges[1]) / 2.0, count));
        style::line(
            &mut chart,
            "predicted noise",
            curve.filter(|&(_, count)| count > 1e-3 * top).collect(),
            colour(0),
        )?;
    }
    style::line(
        &mut chart,
        &format!("γ = {}", rounded(threshold)),
        vec![(threshold, 0.0), (threshold, 0.68 * top)],
        BLACK,
    )?;

    let (beyond, shown) = values[..spectral.k_spec.min(values.len())]
        .split_at(values.partition_point(|&value| value > end));
    let label = if beyond.is_empty() {
        "at or above γ".to_owned()
    } else {
        format!("at or above γ ({} off the axis)", beyond.len())
    };
    let dot = colour(1).filled();
    chart
        .draw_series(
            shown
                .iter()
                .map(|&value| Circle::new((value, 0.03 * top), 3, dot)),
        )?
        .label(label)
        .legend(move |(x, y)| Circle::new((x + 9, y), 3, dot));
    style::legend(&mut chart, SeriesLabelPosition::UpperRight)
}
