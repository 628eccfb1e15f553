//! The histogram of the singular values, with γ and the values that reach it.

use crate::pipeline::Spectral;
use crate::text::rounded;
use crate::tui::app::App;
use crate::tui::draw::theme::{ACCENT, DOUBT, FAINT, GOOD, PLAIN};
use crate::tui::draw::{Canvas, Chart, Scale, absence, remark};

/// On a linear scale, values beyond this many times γ would squeeze the rest into one bar.
const REACH: f64 = 8.0;
/// From this many values in a column, a bar says more than a dot.
const CROWD: f64 = 4.0;

pub fn draw(app: &App, canvas: &mut Canvas, has_focus: bool) {
    let mut inside = canvas.framed("Spectrum", remark(app, &kind(app)), has_focus);
    let mut inside = inside.columns(1, usize::MAX);
    let Some(spectral) = &app.results.spectral else {
        return inside.placeholder(absence(app));
    };
    let last = inside.height.saturating_sub(1);
    histogram(app, spectral, &mut inside.rows(0, last), false);
    caption(app, spectral, &mut inside.rows(last, 1));
}

/// How the histogram was made and is drawn.
pub fn kind(app: &App) -> String {
    match &app.results.histogram {
        None => String::new(),
        Some(histogram) => {
            let scale = if app.is_logarithmic() {
                ", log scales"
            } else {
                ""
            };
            format!(
                "{}{scale}",
                if histogram.is_exact() {
                    "exact"
                } else {
                    "estimated"
                }
            )
        }
    }
}

/// The singular values along an axis.
fn value_scale(app: &App, spectral: &Spectral) -> Scale {
    let threshold = spectral.thresholds.singular_threshold;
    let largest = spectral
        .leading_values()
        .0
        .first()
        .map_or(threshold, |largest| largest.max(threshold));
    let end = if app.is_logarithmic() {
        1.15 * largest
    } else {
        1.05 * largest.min(REACH * threshold)
    };
    Scale::new(0.0, end).logarithmic(app.is_logarithmic())
}

/// In full, it has a y axis and the predicted noise.
pub fn histogram(app: &App, spectral: &Spectral, canvas: &mut Canvas, is_full: bool) {
    let (x, threshold) = (
        value_scale(app, spectral),
        spectral.thresholds.singular_threshold,
    );
    let n_bins = if is_full {
        Chart::room(canvas)[0]
    } else {
        canvas.width
    };
    let edges: Vec<f64> = (0..=n_bins)
        .map(|edge| x.value_at(edge as f64 / n_bins as f64))
        .collect();
    let bins = bins(app, spectral, &edges);
    let noise = app
        .results
        .noise
        .iter()
        .flatten()
        .find(|_| is_full)
        .map(|noise| noise.bins(&edges))
        .unwrap_or_default();
    let y = Scale::up_to(bins.iter().chain(&noise).copied())
        .whole()
        .logarithmic(x.is_logarithmic);
    let mut chart = if is_full {
        Chart::new(canvas, x, y)
    } else {
        Chart::beside(canvas, 0, x, y)
    };

    for (column, &count) in bins.iter().enumerate().filter(|(_, count)| **count >= 0.5) {
        match edges[column] {
            edge if edge < threshold => chart.bar(column, count, ACCENT),
            _ if count >= CROWD => chart.bar(column, count, GOOD),
            _ => {}
        }
    }
    for (edges, &count) in edges
        .windows(2)
        .zip(&noise)
        .filter(|(_, count)| **count >= 0.5)
    {
        chart.point((edges[0] + edges[1]) / 2.0, count, '×', PLAIN);
    }
    chart.upright(threshold, &format!("γ {}", rounded(threshold)), DOUBT);
    for &value in spectral.svd.values().iter().take(spectral.k_spec) {
        match chart.column(value) {
            Some(column) if bins[column] >= CROWD => {}
            Some(_) => chart.point(value, 0.0, '•', GOOD.bold()),
            None => chart.point(x.high, 0.0, '→', GOOD.bold()),
        }
    }
}

/// Above γ every value is known, so an estimate is not needed there.
fn bins(app: &App, spectral: &Spectral, edges: &[f64]) -> Vec<f64> {
    let histogram = app.results.histogram.as_ref();
    let mut bins = histogram.map_or(vec![0.0; edges.len() - 1], |histogram| {
        histogram.bins(edges)
    });
    for (count, edges) in bins.iter_mut().zip(edges.windows(2)) {
        if edges[0] >= spectral.thresholds.singular_threshold && !spectral.is_count_capped {
            *count = (spectral.svd.n_above(edges[0]) - spectral.svd.n_above(edges[1])) as f64;
        }
    }
    bins
}

pub fn caption(app: &App, spectral: &Spectral, line: &mut Canvas) {
    let (values, is_last_estimated) = spectral.leading_values();
    let k = spectral.k_spec;
    let mut text = format!(
        "{k}{} above γ",
        if spectral.is_count_capped {
            " or more"
        } else {
            ""
        }
    );
    if let Some(&next) = values.get(k) {
        let about = if is_last_estimated && values.len() == k + 1 {
            "about "
        } else {
            ""
        };
        text += &format!(", the next is {about}{}", rounded(next));
    }
    let mut phrases = vec![(text, PLAIN)];
    if spectral.is_rank_capped {
        phrases.push((format!("rank capped at {}", spectral.rank), DOUBT));
    } else if app.setup.settings.rank.is_some() {
        phrases.push((format!("rank {}", spectral.rank), PLAIN));
    }
    if spectral.n_trimmed > 0 {
        phrases.push((format!("{} trimmed", spectral.n_trimmed), FAINT));
    }
    line.phrases(0, 0, &phrases);
}
