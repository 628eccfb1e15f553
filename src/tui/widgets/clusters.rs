//! Each cluster at a glance.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::counts::StateNames;
use crate::report::profiles::{Link, Profile, Profiles};

use crate::text::{grouped, percent};
use crate::tui::draw::theme::{FAINT, of_cluster};
use crate::tui::draw::{Canvas, Column, Selection};
use crate::tui::keys::Action;
use crate::tui::state::Session;

/// From this width a table has bars, and says where each cluster goes.
const ROOMY: usize = 70;
/// From this width it says so by name.
const WIDE: usize = 130;
/// Below this width it is only for choosing a cluster.
const NARROW: usize = 40;
const LINK_WIDTH: usize = 28;

/// One row for each cluster, the most visited first, and one for the states that have none.
pub fn table(
    session: &Session,
    has_focus: bool,
    click: impl Fn(usize) -> Action,
    canvas: &mut Canvas,
) {
    let Some((profiles, names)) = session.results.clusters() else {
        return;
    };
    let width = canvas.width;
    let most = profiles
        .by_visits()
        .map(|each| each.visits)
        .fold(0.0, f64::max);
    let (bar_width, link_width) = match width {
        WIDE.. => (10, LINK_WIDTH),
        ROOMY.. => (
            3,
            (number_width(profiles) + 1).max(3 * usize::from(profiles.has_ends)) + 5,
        ),
        _ => (0, 0),
    };
    let mut columns = vec![
        Column::Number("#", number_width(profiles)),
        Column::Number("visits", bar_width + 6),
        Column::Number("states", grouped(names.len() as u64).len().max(6)),
        Column::Number("stays", 5),
        Column::Text("goes to", 2 * link_width + 2),
    ];
    let n_figures = 2 + 2 * usize::from(width >= NARROW) + usize::from(width >= ROOMY);
    columns.truncate(n_figures);
    let room = Column::room_after(&columns, width);
    columns.push(Column::Text("typical states", room));
    rows(session, &columns, has_focus, click, canvas, |cluster| {
        let visits = Span::raw(format!("{:>6}", percent(cluster.visits)));
        let mut cells = vec![
            number(cluster).into(),
            Line::from(vec![bar(cluster.visits / most, bar_width, cluster), visits]),
            grouped(cluster.states.len() as u64).into(),
            percent(cluster.stays).into(),
            goes_to(cluster, profiles, names, link_width),
        ];
        cells.truncate(n_figures);
        cells.push(description(cluster, names, room));
        cells
    });
}

/// Any table with a row for each cluster, and the cursor on the selected one.
pub fn rows(
    session: &Session,
    columns: &[Column],
    has_focus: bool,
    click: impl Fn(usize) -> Action,
    canvas: &mut Canvas,
    cells: impl Fn(&Profile) -> Vec<Line<'static>>,
) {
    if let Some(Profiles {
        clusters, order, ..
    }) = session.results.profiles()
    {
        let rows = Selection::new(order.len(), session.cluster_row, has_focus);
        canvas.table(columns, rows, click, |row| cells(&clusters[order[row]]));
    }
}

/// The two strongest links, each in this width, by name if that leaves room.
fn goes_to(
    cluster: &Profile,
    profiles: &Profiles,
    names: &StateNames,
    width: usize,
) -> Line<'static> {
    let mut line = Line::default();
    for (place, link) in cluster.goes_to.iter().take(2).enumerate() {
        let share = percent(link.share).replace("<0.", "<.");
        if width < LINK_WIDTH {
            let to = profiles.linked(link).map_or("end".into(), |to| {
                Span::styled(format!("#{}", to.number()), style(to))
            });
            line.extend([
                Span::raw(if place > 0 { ", " } else { "" }),
                to,
                format!(" {share}").into(),
            ]);
        } else {
            line.push_span(" ".repeat((place * (width + 2)).saturating_sub(line.width())));
            line.push_span(format!("{share:>4} → "));
            line.extend(linked(link, "end", profiles, names, width - 7));
        }
    }
    line
}

/// Its name if it has one, and then as many typical states as fit.
pub fn description(cluster: &Profile, names: &StateNames, width: usize) -> Line<'static> {
    if cluster.name.is_none() && cluster.label.is_some() {
        return cluster.typical(names, width).into();
    }
    let title = Span::styled(cluster.title(names, width), style(cluster));
    match width.saturating_sub(title.width() + 1) {
        ..4 => title.into(),
        room => Line::from(vec![title, " ".into(), cluster.typical(names, room).into()]),
    }
}

/// Its number and what to call it, in this width.
pub fn labelled(
    cluster: &Profile,
    profiles: &Profiles,
    names: &StateNames,
    width: usize,
) -> Line<'static> {
    let title = cluster.title(names, width.saturating_sub(number_width(profiles) + 2));
    Line::from(vec![
        padded_number(cluster, profiles),
        ": ".into(),
        title.into(),
    ])
}

/// What is at the other side of a link: a cluster, or else the `terminal`.
pub fn linked(
    link: &Link,
    terminal: &str,
    profiles: &Profiles,
    names: &StateNames,
    width: usize,
) -> Line<'static> {
    match profiles.linked(link) {
        Some(cluster) => labelled(cluster, profiles, names, width),
        None => Line::raw(format!(
            "{:1$}the {terminal}",
            "",
            number_width(profiles) + 2
        )),
    }
}

/// A cluster's number in its colour, or a dash for the unassigned states.
pub fn number(cluster: &Profile) -> Span<'static> {
    Span::styled(cluster.number(), style(cluster))
}

pub fn padded_number(cluster: &Profile, profiles: &Profiles) -> Span<'static> {
    Span::styled(
        format!("{:>1$}", cluster.number(), number_width(profiles)),
        style(cluster),
    )
}

pub fn number_width(profiles: &Profiles) -> usize {
    profiles.clusters.len().saturating_sub(1).to_string().len()
}

fn style(cluster: &Profile) -> Style {
    cluster
        .label
        .map_or(FAINT, |label| of_cluster(label).bold())
}

/// A bar in a cluster's colour that fills this share of the width, in half cells.
pub fn bar(share: f64, width: usize, cluster: &Profile) -> Span<'static> {
    let halves = (2.0 * width as f64 * share).round() as usize;
    let bar = "█".repeat(halves / 2) + &"▌".repeat(halves % 2);
    Span::styled(format!("{bar:width$}"), style(cluster))
}
