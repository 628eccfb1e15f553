//! The states of each cluster by name, and the confusion table.

use crate::partition::{Confusion, Partition};
use crate::pipeline::{Estimate, Run};
use crate::text::{counted, grouped};
use crate::tui::app::App;
use crate::tui::draw::theme::{DOUBT, FAINT, PLAIN, STRONG};
use crate::tui::draw::{Canvas, Column, Rows, remark, state_name};
use crate::tui::keys::Action;
use crate::tui::panes::clusters::{number, table, verdict};

/// A label that is less likely than this is marked.
const SURE: f32 = 0.8;

pub fn draw(app: &App, run: &Run, estimate: &Estimate, canvas: &mut Canvas) {
    let (method, place) = (format!("by {}", estimate.method()), &app.place);
    if let Some(truth) = run.data.truth.as_ref().filter(|_| place.shows_confusion) {
        let mut inside = canvas.panel(
            "Confusion: true labels down, clusters across",
            remark(app, &method),
        );
        verdict(app, run, estimate, &mut inside.rows(0, 1));
        return confusion(
            app,
            &truth.partition,
            &truth.names,
            estimate,
            &mut inside.below(2),
        );
    }
    let split = if canvas.width < 120 {
        32
    } else {
        canvas.width / 2
    };
    let rows = Rows::new(app.results.groups().len(), place.cluster, true);
    let mut left = canvas.columns(0, split);
    let mut inside = left.framed(
        &format!("K = {}", estimate.k()),
        remark(app, &method),
        place.member.is_none(),
    );
    table(app, &mut inside, rows, |row| Action::Point(0, row));
    members(
        app,
        run,
        estimate,
        rows.cursor,
        &mut canvas.columns(split, usize::MAX),
    );
}

fn members(app: &App, run: &Run, estimate: &Estimate, cluster: usize, canvas: &mut Canvas) {
    let states = &app.results.groups()[cluster].busiest;
    let title = if cluster < estimate.k() {
        format!("Cluster {cluster}")
    } else {
        "Unassigned".into()
    };
    let rows = Rows::new(
        states.len(),
        app.place.member.unwrap_or(0),
        app.place.member.is_some(),
    );
    let size = counted(states.len() as u64, "state");
    let size = if rows.has_focus {
        format!("{} of {size}", grouped(rows.cursor as u64 + 1))
    } else {
        size
    };
    let mut inside = canvas.framed(&title, (&size, FAINT), rows.has_focus);

    let (counts, truth) = (run.data.matrix(), run.data.truth.as_ref());
    let visits_width = grouped(states.first().map_or(0, |&state| counts.visits(state)))
        .len()
        .max(6);
    let taken = 3 + visits_width + estimate.certainty().map_or(0, |_| 11) + truth.map_or(0, |_| 10);
    let mut columns = vec![
        Column::Text("state", inside.width.saturating_sub(taken).max(8)),
        Column::Number("visits", visits_width),
    ];
    columns.extend(estimate.certainty().map(|_| Column::Number("certainty", 9)));
    columns.extend(truth.map(|_| Column::Text("true", 8)));
    inside.table(
        &columns,
        rows,
        |row| Action::Point(1, row),
        |row| {
            let state = states[row];
            let mut cells = vec![
                (state_name(run.data.counts.names.get(state)), PLAIN),
                (grouped(counts.visits(state)), PLAIN),
            ];
            cells.extend(
                estimate
                    .certainty()
                    .map(|certainty| match certainty[state] {
                        sure @ SURE.. => (format!("{:.0}%", 100.0 * sure), PLAIN),
                        unsure => (format!("? {:.0}%", 100.0 * unsure), DOUBT),
                    }),
            );
            cells.extend(truth.map(|truth| {
                (
                    truth
                        .partition
                        .label(state)
                        .map_or(String::new(), |label| truth.names[label].clone()),
                    PLAIN,
                )
            }));
            cells
        },
    );
}

fn confusion(
    app: &App,
    truth: &Partition,
    names: &[String],
    estimate: &Estimate,
    canvas: &mut Canvas,
) {
    let cells: Vec<_> = Confusion::new(truth, estimate.partition())
        .cells()
        .collect();
    let cell_width = 1 + cells
        .iter()
        .map(|&(.., size)| size.to_string().len())
        .fold(4, usize::max);
    let name_width = names
        .iter()
        .map(|name| canvas.measure(name))
        .max()
        .unwrap_or(0)
        .clamp(4, 16);
    let ([left, top], n_groups) = (app.place.corner, app.results.groups().len());
    let columns = left.min(n_groups - 1)
        ..n_groups.min(left + canvas.width.saturating_sub(name_width + 2) / cell_width);
    let end = |column: usize| name_width + (column - columns.start + 1) * cell_width;
    for column in columns.clone() {
        let (text, style) = number(column, estimate);
        canvas.right(end(column), 0, &text, style);
    }
    if columns.end < n_groups {
        canvas.right(canvas.width, 0, "→", FAINT);
    }
    for (y, (row, name)) in (1..canvas.height).zip(names.iter().enumerate().skip(top)) {
        canvas.columns(0, name_width).text(0, y, name, STRONG);
        let in_row: Vec<_> = cells.iter().filter(|cell| cell.0 == row).collect();
        let most = in_row.iter().map(|cell| cell.2).max();
        for column in columns.clone() {
            match in_row.iter().find(|cell| cell.1 == column) {
                Some(&&(.., size)) => canvas.right(
                    end(column),
                    y,
                    &size.to_string(),
                    if Some(size) == most { STRONG } else { PLAIN },
                ),
                None => canvas.right(end(column), y, "·", FAINT),
            };
        }
    }
    if top + canvas.height.saturating_sub(1) < names.len() {
        canvas.right(canvas.width, canvas.height.saturating_sub(1), "↓", FAINT);
    }
}
