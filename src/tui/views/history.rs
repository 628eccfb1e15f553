//! The earlier runs of this sitting, and the selected one against the pinned one.

use ratatui::style::Style;

use crate::partition::Agreement;
use crate::tui::app::{App, Entry, Field};
use crate::tui::draw::theme::{ACCENT, FAINT, PLAIN, STRONG};
use crate::tui::draw::{Canvas, Column, Rows};
use crate::tui::keys::Action;

const DETAIL_HEIGHT: usize = 7;
const COLUMNS: [Column; 8] = [
    Column::Number("run", 3),
    Column::Text("", 3),
    Column::Text("data", 12),
    Column::Number("a", 4),
    Column::Number("b", 4),
    Column::Number("c", 4),
    Column::Number("K_spec", 6),
    Column::Text("K", usize::MAX),
];

pub fn draw(app: &App, canvas: &mut Canvas) {
    let (entries, pinned) = (&app.history.entries, app.history.pinned());
    let (rows, upper) = (
        Rows::new(entries.len(), app.place.history_row, true),
        canvas.height - DETAIL_HEIGHT,
    );
    let mut top = canvas.rows(0, upper);
    top.framed("History", ("newest first", FAINT), false).table(
        &COLUMNS,
        rows,
        |row| Action::Point(0, row),
        |row| cells(app, &entries[row]),
    );

    let mut lower = canvas.below(upper);
    match (entries.get(rows.cursor), pinned) {
        (Some(entry), Some(pinned)) if entry.number != pinned.number => {
            let title = format!("From pinned run {} to run {}", pinned.number, entry.number);
            comparison(pinned, entry, &mut lower.panel(&title, ("", PLAIN)));
        }
        (_, Some(_)) => lower
            .panel("Comparison", ("", PLAIN))
            .placeholder("select another run to compare it with the pinned one"),
        (_, None) => lower
            .panel("Comparison", ("", PLAIN))
            .placeholder("Space pins a run, to compare others with it"),
    }
}

fn cells(app: &App, entry: &Entry) -> Vec<(String, Style)> {
    let is_pinned = app
        .history
        .pinned()
        .is_some_and(|pinned| pinned.number == entry.number);
    let mark = if is_pinned {
        "pin"
    } else if entry.is_of(&app.setup) {
        "now"
    } else {
        ""
    };
    let answers: Vec<_> = entry
        .estimates
        .iter()
        .map(|estimate| format!("{} {}", estimate.method(), estimate.k()))
        .collect();
    let mut cells = vec![
        (entry.number.to_string(), PLAIN),
        (mark.into(), ACCENT),
        (entry.setup.title(), PLAIN),
    ];
    cells.extend(
        entry
            .setup
            .settings
            .exponents()
            .map(|exponent| (format!("{exponent:.2}"), PLAIN)),
    );
    cells.extend([
        (entry.k_spec.map_or(String::new(), |k| k.to_string()), PLAIN),
        (answers.join(", "), PLAIN),
    ]);
    cells
}

fn comparison(pinned: &Entry, entry: &Entry, canvas: &mut Canvas) {
    let y = canvas
        .rows(0, 2)
        .paragraph(0, &changes(pinned, entry), STRONG);
    let pairs = entry.estimates.iter().filter_map(|now| {
        Some((
            pinned
                .estimates
                .iter()
                .find(|then| then.method() == now.method())?,
            now,
        ))
    });
    for (y, (then, now)) in (y..canvas.height).zip(pairs) {
        let mut phrases = vec![
            (format!("{:8}", now.method()), PLAIN),
            (format!("K {} → {}", then.k(), now.k()), PLAIN),
            (
                format!(
                    "bits saved {:.3} → {:.3}",
                    then.bits_saved(),
                    now.bits_saved()
                ),
                PLAIN,
            ),
        ];
        // Only on the same data are they partitions of the same states.
        if pinned.setup.source == entry.setup.source
            && then.k() > 0
            && then.partition().n_states() == now.partition().n_states()
        {
            phrases.push((
                format!(
                    "AMI between them {:.2}",
                    Agreement::new(then.partition(), now.partition()).ami
                ),
                PLAIN,
            ));
        }
        canvas.phrases(0, y, &phrases);
    }
}

/// The values in which two setups differ.
fn changes(pinned: &Entry, entry: &Entry) -> String {
    let (theirs, ours) = (
        Field::of_source(&pinned.setup.source),
        Field::of_source(&entry.setup.source),
    );
    let shared = ours
        .into_iter()
        .filter(|field| theirs.contains(field))
        .chain(Field::SETTINGS);
    let changes = shared.filter_map(|field| {
        let (then, now) = (field.text(&pinned.setup), field.text(&entry.setup));
        (then != now).then(|| format!("{} {then} → {now}", field.about().0))
    });
    changes.collect::<Vec<_>>().join(", ")
}
