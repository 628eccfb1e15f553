//! The answer, and each cluster at a glance.

use ratatui::style::Style;

use crate::pipeline::views::ClusterSummary;
use crate::pipeline::{Estimate, Run};
use crate::text::grouped;
use crate::tui::app::{App, Pane};
use crate::tui::draw::theme::{DOUBT, FAINT, GOOD, PLAIN, STRONG, of_cluster};
use crate::tui::draw::{Canvas, Column, Rows, absence, remark, state_name};
use crate::tui::keys::Action;

/// More names than any screen has room for on one line.
const MAX_NAMES: usize = 60;

pub fn draw(app: &App, canvas: &mut Canvas, has_focus: bool) {
    let method = app.results.shown().map_or(String::new(), |(_, estimate)| {
        format!("by {}", estimate.method())
    });
    let mut inside = canvas.framed("Clusters", remark(app, &method), has_focus);
    let Some((run, estimate)) = app.results.shown() else {
        return inside.placeholder(absence(app));
    };
    verdict(app, run, estimate, &mut inside.part(1, 0, usize::MAX, 1));
    let rows = Rows::new(app.results.groups().len(), app.place.cluster, has_focus);
    table(app, &mut inside.below(1), rows, |row| {
        Action::Focus(Pane::Clusters, Some(row))
    });
}

/// K, what the other methods make of it, and how it compares with the truth.
pub fn verdict(app: &App, run: &Run, shown: &Estimate, line: &mut Canvas) {
    let asked = if run.settings.clusters.is_some() {
        " (asked)"
    } else {
        ""
    };
    let mut phrases = vec![(format!("K = {}{asked}", shown.k()), STRONG)];
    let others: Vec<&Estimate> = run
        .estimates()
        .iter()
        .filter(|other| other.method() != shown.method())
        .collect();
    let agrees = |other: &Estimate| other.k() == shown.k();
    match others[..] {
        [] if app
            .results
            .answer
            .as_ref()
            .is_some_and(|answer| answer.is_partial)
            && app.jobs.is_running() =>
        {
            phrases.push(("more to come".into(), FAINT));
        }
        [] => {}
        [other] if agrees(other) && asked.is_empty() => {
            phrases.push((format!("{} agrees", other.method()), GOOD))
        }
        [other] if agrees(other) => {}
        [other] => phrases.push((format!("{} finds {}", other.method(), other.k()), DOUBT)),
        _ => phrases.push((
            format!(
                "{} of {} agree",
                others.iter().filter(|other| agrees(other)).count(),
                others.len()
            ),
            PLAIN,
        )),
    }
    if let (Some(truth), Some(agreement)) = (&run.data.truth, shown.agreement()) {
        phrases.push((format!("true {}", truth.partition.n_clusters()), PLAIN));
        phrases.push((format!("AMI {:.2}", agreement.ami), PLAIN));
        phrases.push((
            format!("{} misplaced", grouped(agreement.misclassified as u64)),
            PLAIN,
        ));
    }
    phrases.push((
        format!("saves {:.2} bits a step", shown.bits_saved()),
        FAINT,
    ));
    line.phrases(0, 0, &phrases);
}

/// One row for each cluster of the shown estimate, and one for the states that have none.
pub fn table(app: &App, canvas: &mut Canvas, rows: Rows, click: impl Fn(usize) -> Action) {
    let Some((run, estimate)) = app.results.shown() else {
        return;
    };
    let groups = app.results.groups();
    let size_width = groups
        .iter()
        .map(|group| grouped(group.size as u64).len())
        .fold(6, usize::max);
    let columns = [
        Column::Number("#", groups.len().to_string().len()),
        Column::Number("states", size_width),
        Column::Number("visits", 6),
        Column::Number("stays", 5),
        Column::Text("most visited", usize::MAX),
    ];
    let n_columns = if canvas.width > 40 { 5 } else { 4 };
    canvas.table(&columns[..n_columns], rows, click, |row| {
        let ClusterSummary {
            size,
            visits,
            stays,
            busiest,
        } = &groups[row];
        let names: Vec<_> = busiest
            .iter()
            .take(MAX_NAMES)
            .map(|&state| state_name(run.data.counts.names.get(state)))
            .collect();
        let prefix = if row < estimate.k() {
            ""
        } else {
            "unassigned: "
        };
        vec![
            number(row, estimate),
            (grouped(*size as u64), PLAIN),
            (format!("{:.1}%", 100.0 * visits), PLAIN),
            (format!("{:.0}%", 100.0 * stays), PLAIN),
            (format!("{prefix}{}", names.join(" ")), PLAIN),
        ]
    });
}

/// A cluster's number in its colour, or a dash for the unassigned states.
pub fn number(cluster: usize, estimate: &Estimate) -> (String, Style) {
    if cluster < estimate.k() {
        (cluster.to_string(), of_cluster(cluster).bold())
    } else {
        ("-".into(), FAINT)
    }
}
