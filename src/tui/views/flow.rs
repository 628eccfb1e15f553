//! Where each cluster's steps come from, and where they go.

use ratatui::text::{Line, Span};

use crate::counts::StateNames;
use crate::report::profiles::{Link, Profile, Profiles};
use crate::text::{counted, percent};
use crate::tui::component::{About, Reply, Subject, View};
use crate::tui::draw::theme::{FAINT, PLAIN, STRONG};
use crate::tui::draw::{Canvas, Column};
use crate::tui::keys::{Action, bindings};
use crate::tui::state::Session;
use crate::tui::widgets::by_method;
use crate::tui::widgets::clusters::{bar, labelled, linked, number, rows};

/// The columns between the two sides of the diagram, for the lines and the cluster's number.
const HUB_WIDTH: usize = 14;
const SHARE_WIDTH: usize = 6;

#[derive(Default)]
pub struct Flow;

impl View for Flow {
    fn about(&self) -> About {
        About {
            name: "Flow",
            key: 'f',
            summary: "where each cluster comes from and goes to",
            leads_with_data: true,
            bindings: bindings! {
                "←→", "follow", "follow the strongest flow, back or forth", { Left => Move(-1, 0), Right => Move(1, 0) };
            },
        }
    }

    fn lesson(&self, _: &Session) -> String {
        "Left: shares of the steps into the cluster. Right: of those from it".into()
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        let Some((profiles, cluster)) = session.results.profiles().zip(session.cluster()) else {
            return Reply::Pass;
        };
        let along = |links: &[Link]| {
            let mut rows = links.iter().filter_map(|link| row_of(link, profiles));
            rows.next().unwrap_or(session.cluster_row)
        };
        session.cluster_row = match action {
            Action::Move(..=-1, _) => along(&cluster.comes_from),
            Action::Move(1.., _) => along(&cluster.goes_to),
            Action::Point(_, row) if row != session.cluster_row => row,
            Action::Accept | Action::Point(..) => return Reply::Reveal(Subject::States(0)),
            Action::Move(_, down) => {
                session.move_among_clusters(down);
                return Reply::Done;
            }
            _ => return Reply::Pass,
        };
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let Some(((profiles, names), cluster)) = session.results.clusters().zip(session.cluster())
        else {
            return;
        };
        let upper = (profiles.clusters.len() + 3).min(canvas.height * 11 / 20);
        let mut top = canvas.rows(0, upper);
        let mut inside = top.framed("Flow", by_method(session), false);
        overview(session, profiles, names, &mut inside);

        let title = format!(
            "{}: {}",
            cluster.number(),
            cluster.title(names, canvas.width / 2)
        );
        let mut lower = canvas.below(upper);
        let mut inside = lower.panel(&title, format!("{} stay within it", percent(cluster.stays)));
        inside.text(0, 0, "comes from", FAINT);
        inside.right(inside.width, 0, "goes to", FAINT);
        Diagram {
            cluster,
            profiles,
            names,
        }
        .draw(&mut inside.below(1));
    }
}

fn row_of(link: &Link, profiles: &Profiles) -> Option<usize> {
    (profiles.order.iter()).position(|&index| Some(index) == link.cluster)
}

/// Each cluster with the one that it most often leaves for.
fn overview(session: &Session, profiles: &Profiles, names: &StateNames, canvas: &mut Canvas) {
    let shares = [
        Column::Number("visits", 6),
        Column::Number("stays", 5),
        Column::Number("share", 7),
    ];
    let width = Column::room_after(&shares, canvas.width).saturating_sub(2) / 2;
    let columns = [
        Column::Text("cluster", width),
        shares[0],
        shares[1],
        shares[2],
        Column::Text("mostly goes to", width),
    ];
    let click = |row| Action::Point(0, row);
    rows(session, &columns, true, click, canvas, |cluster| {
        let mut cells = vec![
            labelled(cluster, profiles, names, width),
            percent(cluster.visits).into(),
            percent(cluster.stays).into(),
        ];
        cells.extend(match cluster.goes_to.first() {
            Some(link) => [
                format!("{} →", percent(link.share)).into(),
                linked(link, "end", profiles, names, width),
            ],
            None => [Line::default(), Line::styled("no other cluster", FAINT)],
        });
        cells
    });
}

/// One cluster, between those that lead to it and those that it leads to.
struct Diagram<'a> {
    cluster: &'a Profile,
    profiles: &'a Profiles,
    names: &'a StateNames,
}

impl Diagram<'_> {
    fn draw(&self, canvas: &mut Canvas) {
        let side = canvas.width.saturating_sub(HUB_WIDTH) / 2;
        let (sources, targets) = (&self.cluster.comes_from, &self.cluster.goes_to);
        let n_in = self.side(sources, true, &mut canvas.columns(0, side));
        let n_out = self.side(
            targets,
            false,
            &mut canvas.columns(side + HUB_WIDTH, usize::MAX),
        );
        let mut hub = canvas.columns(side + 1, HUB_WIDTH - 2);
        let right = HUB_WIDTH - 5;
        for y in 0..n_in {
            hub.text(0, y, fork(y, n_in, ["──", "─┬", "─┤", "─┘"]), FAINT);
        }
        for y in 0..n_out {
            let piece = fork(y, n_out, ["──→", "┬─→", "├─→", "└─→"]);
            hub.text(right, y, piece, FAINT);
        }
        let number = number(self.cluster);
        let start = 2 + (right - 2).saturating_sub(number.width()) / 2;
        let end = hub.line(start, 0, number.into());
        if n_in > 0 {
            let arrow = "─".repeat(start.saturating_sub(4)) + "→";
            hub.text(2, 0, &arrow, FAINT);
        }
        if n_out > 0 {
            let line = "─".repeat(right.saturating_sub(end + 1));
            hub.text(end + 1, 0, &line, FAINT);
        }
    }

    /// A row for each link that fits, and one for the rest. Returns how many rows that makes.
    fn side(&self, links: &[Link], is_left: bool, canvas: &mut Canvas) -> usize {
        let n_shown = if links.len() > canvas.height {
            canvas.height.saturating_sub(1)
        } else {
            links.len()
        };
        let bar_width = (canvas.width / 8).min(10);
        let name_width = canvas.width.saturating_sub(bar_width + SHARE_WIDTH + 2);
        let [name_x, share_x] = if is_left {
            [0, name_width + 1]
        } else {
            [SHARE_WIDTH + bar_width + 1, 0]
        };
        let share = |share: f64| format!("{:>1$} ", percent(share), SHARE_WIDTH - 1);
        let strongest = links.first().map_or(1.0, |link| link.share);
        for (y, link) in links[..n_shown].iter().enumerate() {
            let (other, mut line) = (self.profiles.linked(link), canvas.rows(y, 1));
            row_of(link, self.profiles).inspect(|&row| line.on_click(Action::Point(0, row)));
            let terminal = if is_left { "start" } else { "end" };
            let name = linked(link, terminal, self.profiles, self.names, name_width);
            line.line(name_x, 0, name);
            let amount = Span::styled(share(link.share), if y == 0 { STRONG } else { PLAIN });
            let bar = bar(
                link.share / strongest,
                bar_width,
                other.unwrap_or(self.cluster),
            );
            line.line(share_x, 0, amount + bar);
        }
        match &links[n_shown..] {
            [] if n_shown == 0 => drop(canvas.text(name_x, 0, "no other cluster", FAINT)),
            [] => {}
            rest => {
                canvas.text(name_x, n_shown, &counted(rest.len() as u64, "other"), FAINT);
                let total = share(rest.iter().map(|link| link.share).sum());
                canvas.text(share_x, n_shown, &total, FAINT);
            }
        }
        links.len().min(canvas.height)
    }
}

/// The piece of line for one of `count` rows that join: the only one, the first, a middle one or
/// the last.
fn fork(row: usize, count: usize, [only, first, middle, last]: [&str; 4]) -> &str {
    match (row == 0, row + 1 == count) {
        (true, true) => only,
        (true, false) => first,
        (false, false) => middle,
        (false, true) => last,
    }
}
