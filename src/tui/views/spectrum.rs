//! The histogram under the predicted noise, and the scree plot.

use crate::pipeline::Spectral;
use crate::text::rounded;
use crate::tui::app::App;
use crate::tui::draw::theme::{ACCENT, FAINT, GOOD};
use crate::tui::draw::{Canvas, Chart, Scale, absence, remark};
use crate::tui::panes::spectrum::{caption, histogram, kind};

pub fn draw(app: &App, canvas: &mut Canvas) {
    let upper = canvas.height * 11 / 20;
    let mut top = canvas.rows(0, upper);
    let mut inside = top.panel("Singular values", remark(app, &kind(app)));
    let Some(spectral) = &app.results.spectral else {
        return inside.placeholder(absence(app));
    };
    let last = inside.height.saturating_sub(1);
    histogram(app, spectral, &mut inside.rows(0, last), true);
    let legend = match app.results.noise {
        Some(None) => "too many clusters to predict noise",
        _ => "× predicted noise",
    };
    let start = inside.right(inside.width, last, legend, FAINT);
    caption(
        app,
        spectral,
        &mut inside.part(0, last, start.saturating_sub(1), 1),
    );
    scree(
        app,
        spectral,
        &mut canvas.below(upper).panel(
            "Scree: the leading values in order",
            remark(app, &super::exponents(app)),
        ),
    );
}

fn scree(app: &App, spectral: &Spectral, canvas: &mut Canvas) {
    let ((values, _), threshold) = (
        spectral.leading_values(),
        spectral.thresholds.singular_threshold,
    );
    let y = Scale::up_to(values.iter().chain([&threshold]).map(|value| 1.25 * value))
        .logarithmic(app.is_logarithmic());
    let style = |place| {
        if place < spectral.k_spec {
            GOOD
        } else {
            ACCENT
        }
    };
    let bars: Vec<_> = values
        .iter()
        .enumerate()
        .map(|(place, &value)| (value, rounded(value), style(place)))
        .collect();
    Chart::new(canvas, Scale::bars(bars.len()), y).bars_against(
        &bars,
        threshold,
        &format!("γ {}", rounded(threshold)),
    );
}
