//! The parameters of the model, or what was read from the files and how.

use crate::pipeline::{Dataset, Origin, Source};
use crate::text::{counted, grouped, rounded};
use crate::tui::app::{App, Field, Pane};
use crate::tui::draw::theme::{DOUBT, FAINT, PLAIN, SELECTED};
use crate::tui::draw::{Canvas, Rows};
use crate::tui::keys::Action;

const LABEL_WIDTH: usize = 10;

pub fn draw(app: &App, canvas: &mut Canvas, has_focus: bool) {
    let source = &app.setup.source;
    let title = if matches!(source, Source::Model(_)) {
        "Model"
    } else {
        "Data"
    };
    let mut inside = canvas.framed(
        title,
        (if app.awaits_run() { "r runs it" } else { "" }, DOUBT),
        has_focus,
    );
    let data = app
        .results
        .data
        .as_deref()
        .filter(|data| data.source == *source);
    let (fields, facts) = (
        Field::of_source(source),
        data.map(facts).unwrap_or_default(),
    );

    // The facts get the rows that the fields leave, but data always show their sizes.
    let least = if matches!(source, Source::Model(_)) {
        0
    } else {
        (inside.height / 2).min(5)
    };
    let n_rows = fields.len().min(inside.height - least);
    let rows = Rows::new(fields.len(), app.place.model_row, has_focus);
    inside.rows(0, n_rows).list(
        rows,
        |row| Action::Focus(Pane::Model, Some(row)),
        |line, row, is_selected| {
            let end = field_row(app, fields[row], line, is_selected);
            let aside = aside(fields[row], source, data);
            if end + 1 + line.measure(&aside) <= line.width {
                line.right(line.width, 0, &aside, FAINT);
            }
        },
    );
    let mut rest = inside.part(1, n_rows, usize::MAX, usize::MAX);
    if rest.height > 1 && !facts.is_empty() {
        rest.text(0, 0, &"─".repeat(rest.width), FAINT);
    }
    for (y, (label, text)) in (1..).zip(&facts) {
        rest.text(0, y, label, FAINT);
        rest.text(LABEL_WIDTH, y, text, PLAIN);
    }
}

/// A label and its value. Returns the column after them.
pub fn field_row(app: &App, field: Field, line: &mut Canvas, is_selected: bool) -> usize {
    let mut text = field.text(&app.setup);
    if matches!(field, Field::Alpha | Field::Row(_)) {
        let shares = text
            .split(' ')
            .filter_map(|share| share.parse::<f64>().ok());
        text = shares
            .map(|share| format!("{share:.2}"))
            .collect::<Vec<_>>()
            .join(" ");
    }
    line.text(0, 0, &field.about().0, PLAIN);
    line.text(
        LABEL_WIDTH,
        0,
        &text,
        if is_selected { SELECTED } else { PLAIN.bold() },
    )
}

/// What follows from a field.
fn aside(field: Field, source: &Source, data: Option<&Dataset>) -> String {
    match (field, source, data.map(|data| &data.origin)) {
        (Field::Length, Source::Model(model), _) => grouped(model.length.steps(model.states)),
        (Field::Clusters, _, Some(Origin::Model(_, theory))) => {
            format!("I {}", rounded(theory.information))
        }
        _ => String::new(),
    }
}

fn facts(data: &Dataset) -> Vec<(&'static str, String)> {
    let counts = data.matrix();
    let visits = (
        "visits",
        format!("{} a state", rounded(counts.mean_visits())),
    );
    match &data.origin {
        Origin::Model(chain, theory) => vec![
            visits,
            ("rank(p)", theory.rank.to_string()),
            (
                "mixing",
                theory
                    .mixing_time
                    .map_or("never".into(), |steps| counted(steps, "step")),
            ),
            ("entropy", format!("{:.2}", theory.entropy)),
            (
                "π",
                chain
                    .stationary
                    .iter()
                    .map(|share| format!("{share:.2} "))
                    .collect(),
            ),
        ],
        Origin::Files(report) => {
            let sizes = [
                ("states", grouped(counts.n_states() as u64)),
                ("steps", grouped(counts.n_transitions())),
                visits,
            ];
            let lines = report
                .lines()
                .into_iter()
                .filter(|(label, _)| *label != "lag");
            sizes
                .into_iter()
                .chain(
                    lines.map(|(label, text)| {
                        (if label == "format" { "read as" } else { label }, text)
                    }),
                )
                .collect()
        }
        Origin::Memory => vec![visits],
    }
}
