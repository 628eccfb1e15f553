//! The dialogs, each in a box in the middle of the screen.

use super::canvas::wrapped;
use super::theme::{ACCENT, ERROR, FAINT, PLAIN, SELECTED, STRONG};
use super::{Canvas, Rows, state_name};
use crate::estimate::Method;
use crate::tui::app::{App, Dialog, Prompt, Purpose, help_lines};
use crate::tui::keys::Action;

/// The lines of the screen that a dialog's contents cannot use.
pub const DIALOG_MARGIN: usize = 4;
const WIDEST: usize = 84;
const LABEL_WIDTH: usize = 15;
const PREVIEW_ROWS: usize = 8;

pub fn draw(app: &App, dialog: &Dialog, canvas: &mut Canvas) {
    match dialog {
        Dialog::Help(first) => reading(canvas, "Keys", &help_lines(), *first),
        Dialog::Notes(lines, first) => {
            let lines = labelled_lines(lines, canvas.width);
            reading(canvas, "Notes", &lines, *first);
        }
        Dialog::Presets(listed, cursor) => {
            let name_width = listed
                .iter()
                .map(|(name, _)| canvas.measure(name))
                .max()
                .unwrap_or(0)
                .min(24);
            let mut outside = boxed(canvas, listed.len());
            outside.framed("Presets", ("", PLAIN), true).list(
                Rows::new(listed.len(), *cursor, true),
                point,
                |line, row, is_selected| {
                    line.columns(0, name_width).text(
                        0,
                        0,
                        &listed[row].0,
                        if is_selected { SELECTED } else { STRONG },
                    );
                    line.text(name_width + 1, 0, &listed[row].1, PLAIN);
                },
            );
        }
        Dialog::Methods(cursor) => {
            let (count, mut outside) = (Method::ALL.len(), boxed(canvas, Method::ALL.len()));
            outside.framed("Methods", ("", PLAIN), true).list(
                Rows::new(count, *cursor, true),
                point,
                |line, row, is_selected| {
                    let method = Method::ALL[row];
                    line.text(
                        0,
                        0,
                        if app.setup.settings.methods.contains(&method) {
                            "[x]"
                        } else {
                            "[ ]"
                        },
                        PLAIN,
                    );
                    line.text(
                        4,
                        0,
                        method.name(),
                        if is_selected { SELECTED } else { STRONG },
                    );
                    line.text(14, 0, summary(method), PLAIN);
                },
            );
        }
        Dialog::Prompt(prompt) => ask(prompt, canvas),
    }
}

fn point(row: usize) -> Action {
    Action::Point(0, row)
}

fn summary(method: Method) -> &'static str {
    match method {
        Method::Density => "the paper's: dense balls in a spectral embedding",
        Method::Mdl => "the shortest description; needs no setting",
        Method::Hdbscan => "HDBSCAN on the same embedding",
        Method::Eigengap => "the widest gap between modularity eigenvalues",
        Method::Llsc => "held-out likelihood of spectral clustering",
        Method::Llci => "the same, with cluster improvement",
        Method::Caic => "the consistent Akaike information criterion",
    }
}

/// The place of a box with this many rows inside. A click on it does not reach what is behind.
fn boxed<'a>(canvas: &'a mut Canvas, n_rows: usize) -> Canvas<'a> {
    let (width, height) = (canvas.width.min(WIDEST), canvas.height.min(n_rows + 2));
    let mut outside = canvas.part(
        (canvas.width - width) / 2,
        (canvas.height - height) / 2,
        width,
        height,
    );
    outside.on_click(Action::Move(0, 0));
    outside
}

/// The texts wrapped for a dialog on a screen of this width, each label on its first line.
pub fn labelled_lines(
    lines: &[(&'static str, String)],
    screen_width: usize,
) -> Vec<(&'static str, String)> {
    // The slack is for Greek letters that are spelled out.
    let width = screen_width
        .min(WIDEST)
        .saturating_sub(LABEL_WIDTH + 10)
        .max(1);
    let rows = lines.iter().flat_map(|(label, text)| {
        let labels = [*label].into_iter().chain(std::iter::repeat(" "));
        labels.zip(wrapped(&crate::text::printable(text), width))
    });
    rows.collect()
}

/// Labels beside texts, from line `first` on. A text with no label is a title.
fn reading(canvas: &mut Canvas, title: &str, lines: &[(&str, impl AsRef<str>)], first: usize) {
    let mut outside = boxed(canvas, lines.len().max(1));
    let first = first.min(lines.len().saturating_sub(outside.height - 2));
    let more = if first + outside.height - 2 < lines.len() {
        "↓ more"
    } else {
        ""
    };
    let mut inside = outside.framed(title, (more, ACCENT), true);
    if lines.is_empty() {
        inside.placeholder("nothing to note");
    }
    for (y, (label, text)) in lines[first..].iter().enumerate() {
        inside.text(1, y, label, STRONG);
        match *label {
            "" => inside.text(1, y, text.as_ref(), ACCENT.bold()),
            _ => inside.text(1 + LABEL_WIDTH, y, text.as_ref(), PLAIN),
        };
    }
}

fn ask(prompt: &Prompt, canvas: &mut Canvas) {
    let (title, help) = match prompt.purpose {
        Purpose::Edit(field) => field.about(),
        Purpose::Open => ("Open".into(), "A data file, a .ron preset or a run folder."),
        Purpose::Save => (
            "Save preset".into(),
            "A name for your presets folder, or a path that ends in .ron.",
        ),
        Purpose::Export => (
            "Export".into(),
            "A new folder for the preset, the result, the tables and the figures.",
        ),
        Purpose::Find => ("Find".into(), "Any part of a state's name."),
    };
    let n_listed = if prompt.takes_path() || prompt.purpose == Purpose::Find {
        8
    } else {
        0
    };
    let n_previewed = if prompt.purpose == Purpose::Open {
        PREVIEW_ROWS + 1
    } else {
        0
    };
    let mut outside = boxed(canvas, 3 + n_listed + n_previewed);
    let mut inside = outside.framed(&title, ("", PLAIN), true);
    typed_line(prompt, &mut inside.part(1, 0, usize::MAX, 1));
    let mut advice = inside.part(1, 1, usize::MAX, 2);
    match &prompt.error {
        Some(error) => advice.paragraph(0, &format!("! {error}"), ERROR),
        None => advice.paragraph(0, help, FAINT),
    };
    let n_listed = n_listed.min(inside.height.saturating_sub(3 + n_previewed).max(3));
    let rows = Rows::new(
        prompt.suggestions.len(),
        prompt.selected.unwrap_or(0),
        prompt.selected.is_some(),
    );
    inside
        .rows(3, n_listed)
        .list(rows, point, |line, row, is_selected| {
            let suggestion = &prompt.suggestions[row];
            let shown = match suggestion.trim_end_matches('/').rfind('/') {
                _ if prompt.purpose == Purpose::Find => state_name(suggestion),
                slash => suggestion[slash.map_or(0, |slash| slash + 1)..].to_owned(),
            };
            line.text(0, 0, &shown, if is_selected { SELECTED } else { PLAIN });
        });
    if n_previewed > 0 {
        preview(
            prompt,
            &mut inside.part(1, 3 + n_listed, usize::MAX, usize::MAX),
        );
    }
}

/// Long text scrolls, so that the cursor stays in sight.
fn typed_line(prompt: &Prompt, canvas: &mut Canvas) {
    let (mut before, after) = prompt.line.text.split_at(prompt.line.cursor);
    while canvas.measure(before) + 3 > canvas.width && !before.is_empty() {
        before = &before[before.ceil_char_boundary(1)..];
    }
    let (under, after) = after.split_at(after.ceil_char_boundary(1));
    let x = canvas.text(
        0,
        0,
        before,
        if prompt.line.is_offer {
            STRONG.underlined()
        } else {
            STRONG
        },
    );
    let x = canvas.text(x, 0, if under.is_empty() { "_" } else { under }, SELECTED);
    canvas.text(x, 0, after, STRONG);
}

fn preview(prompt: &Prompt, canvas: &mut Canvas) {
    canvas.text(0, 0, &"─".repeat(canvas.width), FAINT);
    match &prompt.preview {
        None => drop(canvas.text(0, 1, "Select a file to see how it will be read.", FAINT)),
        Some(Err(error)) => drop(canvas.paragraph(1, &format!("! {error}"), ERROR)),
        Some(Ok(lines)) => {
            let mut y = 1;
            for (label, text) in lines {
                canvas.text(0, y, label, FAINT);
                y += canvas
                    .part(8, y, usize::MAX, if *label == "note" { 2 } else { 1 })
                    .paragraph(0, text, PLAIN);
            }
        }
    }
}
