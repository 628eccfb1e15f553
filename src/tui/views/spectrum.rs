//! The histogram under the predicted noise, and the scree plot.

use crate::pipeline::Spectral;
use crate::text::rounded;
use crate::tui::app::App;
use crate::tui::draw::theme::{ACCENT, DOUBT, FAINT, GOOD};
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
    let mut chart = Chart::new(canvas, Scale::slots(1, values.len() + 1), y);
    chart.level(threshold, &format!("γ {}", rounded(threshold)), DOUBT);
    // From the smallest up, so that a column that several share shows its largest.
    for (place, &value) in values.iter().enumerate().rev() {
        chart.wide_bar(
            place + 1,
            value,
            &rounded(value),
            if place < spectral.k_spec {
                GOOD
            } else {
                ACCENT
            },
        );
    }
}
