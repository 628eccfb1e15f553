//! From the state to a frame. Everything is laid out anew each time, and nothing is changed.

mod bars;
mod canvas;
mod chart;
mod dialogs;
mod table;
pub mod theme;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

pub use canvas::Canvas;
pub use chart::{Chart, Scale};
pub use dialogs::{DIALOG_MARGIN, labelled_lines};
pub use table::{Column, Rows};
pub use theme::Theme;

use super::app::App;
use super::keys::Action;
use super::views;
use crate::text::printable;

const MIN_WIDTH: usize = 60;
const MIN_HEIGHT: usize = 16;
/// From this width a diagnosis fits on one line.
const WIDE: usize = 140;

/// Draws a frame, and returns what a click on each part of it means.
pub fn screen(app: &App, buffer: &mut Buffer, theme: Theme) -> Vec<(Rect, Action)> {
    let (mut targets, area) = (Vec::new(), buffer.area);
    let mut canvas = Canvas::new(buffer, &mut targets, theme, area);
    let (width, height) = (canvas.width, canvas.height);
    if width < MIN_WIDTH || height < MIN_HEIGHT {
        canvas.placeholder(&format!(
            "too small: {width}x{height}, needs {MIN_WIDTH}x{MIN_HEIGHT}. q quits."
        ));
        return targets;
    }
    let n_note_rows = if width < WIDE { 2 } else { 1 };
    let n_view_rows = height - n_note_rows - 2;
    bars::tabs(app, &mut canvas.rows(0, 1));
    views::draw(app, &mut canvas.rows(1, n_view_rows));
    bars::note(
        app,
        &mut canvas.part(1, 1 + n_view_rows, width - 2, n_note_rows),
    );
    if let Some(dialog) = &app.dialog {
        canvas.on_click(Action::Cancel);
        dialogs::draw(app, dialog, &mut canvas.rows(1, height - 2));
    }
    bars::status(app, &mut canvas.part(1, height - 1, width - 2, 1));
    targets
}

/// The remark in the corner of anything that shows a result: this one, unless the result is stale.
pub fn remark<'a>(app: &App, fresh: &'a str) -> (&'a str, Style) {
    if app.is_stale() {
        ("stale", theme::DOUBT.bold())
    } else {
        (fresh, theme::FAINT)
    }
}

/// Why a result is not there.
pub fn absence(app: &App) -> &'static str {
    match app.jobs.current() {
        Some(_) => "working…",
        None if app.failure.is_some() => "the run failed",
        None => "cancelled: r runs it again",
    }
}

/// A state's name, quoted if it is blank or holds a space, so that it reads as one.
pub fn state_name(name: &str) -> String {
    let name = printable(name);
    if name.is_empty() || name.contains(char::is_whitespace) {
        format!("\"{name}\"")
    } else {
        name.into()
    }
}
