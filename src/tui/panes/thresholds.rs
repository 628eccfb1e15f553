//! The exponents with the thresholds that they give, and the other settings.

use super::model::field_row;
use crate::pipeline::Exponent;
use crate::text::rounded;
use crate::tui::app::{App, Field, Pane};
use crate::tui::draw::theme::{ACCENT, FAINT, PLAIN, SELECTED, STRONG};
use crate::tui::draw::{Canvas, Rows};
use crate::tui::keys::Action;

/// The height at which every setting shows.
pub const HEIGHT: usize = Field::SETTINGS.len() + 2;
/// The columns left of a slider.
const SLIDER_START: usize = 7;

pub fn draw(app: &App, canvas: &mut Canvas, has_focus: bool) {
    let rows = Rows::new(Field::SETTINGS.len(), app.place.threshold_row, has_focus);
    let mut inside = canvas.framed("Thresholds", ("", PLAIN), has_focus);
    inside.list(
        rows,
        |row| Action::Focus(Pane::Thresholds, Some(row)),
        |line, row, is_selected| match Field::SETTINGS[row] {
            Field::Exponent(exponent) => slider(app, exponent, line, is_selected),
            field => drop(field_row(app, field, line, is_selected)),
        },
    );
}

fn slider(app: &App, exponent: Exponent, line: &mut Canvas, is_selected: bool) {
    let value = app.setup.settings.exponents()[exponent as usize];
    line.text(0, 0, exponent.name(), PLAIN);
    line.text(
        2,
        0,
        &format!("{value:.2}"),
        if is_selected { SELECTED } else { STRONG },
    );

    let name_width = line.measure("γ") + 1;
    let length = line
        .width
        .saturating_sub(SLIDER_START + name_width + 7)
        .max(1);
    let knob = ((value * length as f64) as usize).min(length - 1);
    for place in 0..length {
        let (mark, style) = match place.cmp(&knob) {
            std::cmp::Ordering::Less => ('━', ACCENT),
            std::cmp::Ordering::Equal => ('●', ACCENT),
            std::cmp::Ordering::Greater => ('─', FAINT),
        };
        let mut cell = line.columns(SLIDER_START + place, 1);
        cell.mark(0, 0, mark, style);
        cell.on_click(Action::SetExponent(
            exponent,
            (place as f64 + 0.5) / length as f64,
        ));
    }

    let x = SLIDER_START + length + 1;
    line.text(x, 0, ["h", "ρ", "γ"][exponent as usize], FAINT);
    if let Some(data) = &app.results.data {
        let thresholds = app.setup.settings.thresholds(data.matrix());
        let given = [
            thresholds.radius,
            thresholds.min_ball_size,
            thresholds.singular_threshold,
        ][exponent as usize];
        line.right(line.width, 0, &rounded(given), PLAIN);
    }
}
