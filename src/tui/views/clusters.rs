//! The states of each cluster by name, and the confusion table.

use std::cmp::Reverse;
use std::collections::HashMap;

use ratatui::text::Line;

use crate::estimate::Method;
use crate::partition::{Confusion, Partition};
use crate::text::{counted, grouped, visible};
use crate::tui::component::{About, Reply, Subject, View};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{FAINT, STRONG, WARNING};
use crate::tui::draw::{Canvas, Column, Selection};
use crate::tui::keys::{Action, bindings};
use crate::tui::state::Session;
use crate::tui::widgets::clusters::{number, table};
use crate::tui::widgets::{by_method, verdict, verdict_lesson};

/// A label that is less likely than this is marked.
const SURE: f32 = 0.8;

#[derive(Default)]
pub struct Clusters {
    /// The row among the cluster's states, once it has been opened.
    member: Option<usize>,
    /// While the confusion table is shown: its first column and row in sight.
    confusion: Option<[usize; 2]>,
}

impl View for Clusters {
    fn about(&self) -> About {
        About {
            name: "Clusters",
            key: '7',
            summary: "every state of each cluster, and the confusion table",
            leads_with_data: true,
            bindings: bindings! {
                "S J", "move, join", "send a state, or join its cluster, to another cluster", { 'S' => MoveState, 'J' => Regroup(None) };
                "/", "find", "find a state by its name", { '/' => Find };
                "x", "confusion", "switch to the confusion table and back", { 'x' => Toggle };
            },
        }
    }

    fn lesson(&self, session: &Session) -> String {
        match session.results.shown() {
            Some((run, shown)) if shown.method() == Method::Given => {
                let mdl = run
                    .estimate(Method::Mdl)
                    .map(|mdl| format!(", mdl's {:.3}", mdl.bits_saved()));
                format!(
                    "Your clusters save {:.3} bits a step{}. u undoes, = drops all",
                    shown.bits_saved(),
                    mdl.unwrap_or_default()
                )
            }
            Some((_, shown)) if self.confusion.is_none() && shown.certainty().is_some() => {
                "certainty: a state's chance of being in the right company. ? is under 80%".into()
            }
            _ => verdict_lesson(session),
        }
    }

    fn reveal(&mut self, subject: Subject, _: &mut Session) -> bool {
        let Subject::States(place) = subject else {
            return false;
        };
        (self.member, self.confusion) = (Some(place), None);
        true
    }

    fn forget_data(&mut self) {
        *self = Self::default();
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        let has_truth = session
            .results
            .run()
            .is_some_and(|run| run.data.truth.is_some());
        let size = session.cluster().map_or(0, |cluster| cluster.states.len());
        match (action, self.confusion, self.member) {
            (Action::Move(right, down), Some([x, y]), _) => {
                self.confusion = Some([
                    x.saturating_add_signed(right),
                    y.saturating_add_signed(down),
                ]);
            }
            (Action::Move(right @ (..=-1 | 1..), _), _, member) => {
                self.member = (right > 0).then(|| member.unwrap_or(0))
            }
            (Action::Move(_, down), _, Some(member)) => {
                self.member = Some(moved(member, down, size))
            }
            (Action::Move(_, down), _, None) => _ = session.move_among_clusters(down),
            (Action::Point(0, row), ..) => (session.cluster_row, self.member) = (row, None),
            (Action::Point(_, row), ..) => self.member = Some(row),
            (Action::MoveState, None, Some(member)) => {
                let state = session
                    .cluster()
                    .and_then(|own| own.states.get(moved(member, 0, size)));
                return state.map_or(Reply::Done, |&state| {
                    Reply::Then(Action::Regroup(Some(state)))
                });
            }
            (Action::MoveState, ..) => {
                session.say("choose the state first: → goes to the states, and / finds one")
            }
            (Action::Accept, ..) => return Reply::Reveal(Subject::States(0)),
            (Action::Toggle | Action::Cancel, Some(_), _) => self.confusion = None,
            (Action::Toggle, ..) if has_truth => self.confusion = Some([0, 0]),
            (Action::Toggle, ..) => {
                session.say("a confusion table needs known labels: set `truth` in the Data pane")
            }
            (Action::Cancel, _, Some(_)) => self.member = None,
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let Some((run, estimate)) = session.results.shown() else {
            return;
        };
        if let (Some(corner), Some(truth)) = (&mut self.confusion, &run.data.truth) {
            let mut inside = canvas.panel(
                "Confusion: true labels down, clusters across",
                by_method(session),
            );
            verdict(session, &mut inside.rows(0, 1));
            let mut below = inside.below(2);
            return confusion(session, &truth.partition, &truth.names, corner, &mut below);
        }
        let split = canvas.width * 9 / 20;
        let mut left = canvas.columns(0, split);
        let mut inside = left.framed(
            &format!("K = {}", estimate.k()),
            by_method(session),
            self.member.is_none(),
        );
        table(session, true, |row| Action::Point(0, row), &mut inside);
        members(session, self.member, &mut canvas.columns(split, usize::MAX));
    }
}

fn members(session: &Session, cursor: Option<usize>, canvas: &mut Canvas) {
    let Some(((run, estimate), cluster)) = session.results.shown().zip(session.cluster()) else {
        return;
    };
    let title = match (&cluster.name, cluster.label) {
        (Some(name), Some(label)) => format!("Cluster {label}: {name}"),
        (None, Some(label)) => format!("Cluster {label}"),
        (_, None) => "Unassigned".into(),
    };
    let states = &cluster.states;
    let rows = Selection::new(states.len(), cursor.unwrap_or(0), cursor.is_some());
    let place = cursor.map_or(String::new(), |_| {
        format!("{} of ", grouped(rows.cursor as u64 + 1))
    });
    let mut inside = canvas.framed(
        &title,
        place + &counted(states.len() as u64, "state"),
        rows.has_focus,
    );

    let (counts, truth) = (&run.data.counts, run.data.truth.as_ref());
    let visits_width = grouped(states.first().map_or(0, |&state| counts.visits(state)))
        .len()
        .max(6);
    let mut columns = vec![Column::Number("visits", visits_width)];
    columns.extend(estimate.certainty().map(|_| Column::Number("certainty", 9)));
    let misfits = estimate.misfits();
    columns.extend((!misfits.is_empty()).then_some(Column::Number("is like", 7)));
    columns.extend(truth.map(|_| Column::Text("true", 8)));
    let room = Column::room_after(&columns, inside.width).max(8);
    columns.insert(0, Column::Text("state", room));
    inside.table(
        &columns,
        rows,
        |row| Action::Point(1, row),
        |row| {
            let state = states[row];
            let name = visible(run.data.counts.names.get(state)).into_owned();
            let mut cells = vec![name.into(), grouped(counts.visits(state)).into()];
            let certainty = estimate.certainty().map(|all| all[state]);
            cells.extend(certainty.map(|chance| match chance {
                SURE.. => Line::raw(format!("{:.0}%", 100.0 * chance)),
                _ => Line::styled(format!("? {:.0}%", 100.0 * chance), WARNING),
            }));
            let likelier = misfits
                .iter()
                .find(|own| own.state == state)
                .map(|own| format!("#{}", own.likelier));
            cells.extend(
                (!misfits.is_empty()).then(|| Line::styled(likelier.unwrap_or_default(), WARNING)),
            );
            let label =
                truth.and_then(|truth| Some(truth.names[truth.partition.label(state)?].clone()));
            cells.extend(label.map(Line::raw));
            cells
        },
    );
}

fn confusion(
    session: &Session,
    truth: &Partition,
    names: &[String],
    corner: &mut [usize; 2],
    canvas: &mut Canvas,
) {
    let Some(((_, estimate), profiles)) = session.results.shown().zip(session.results.profiles())
    else {
        return;
    };
    let cells = Confusion::new(truth, estimate.partition());
    let sizes: HashMap<_, _> = cells
        .cells()
        .map(|(row, column, size)| ((row, column), size))
        .collect();
    // Each cluster goes under the label that most of it has, so that a good match is a diagonal.
    let mut fullest = vec![(0, 0); profiles.clusters.len()];
    for (&(row, column), &size) in &sizes {
        fullest[column] = fullest[column].max((size, row));
    }
    let mut order = Vec::from_iter(0..fullest.len());
    order.sort_by_key(|&column| {
        (
            fullest[column].0 == 0,
            fullest[column].1,
            Reverse(fullest[column].0),
        )
    });
    let cell_width = sizes
        .values()
        .max()
        .map_or(0, |size| size.to_string().len())
        .max(3);
    let name_width = names
        .iter()
        .map(|name| canvas.measure(name))
        .fold(4, usize::max)
        .min(16);
    canvas.grid(
        corner,
        [profiles.clusters.len(), names.len()],
        [name_width, cell_width],
        |column| number(&profiles.clusters[order[column]]).into(),
        |row| Line::styled(names[row].clone(), STRONG),
        |column, row| match sizes.get(&(row, order[column])) {
            Some(size) if row == fullest[order[column]].1 => Line::styled(size.to_string(), STRONG),
            Some(size) => size.to_string().into(),
            None => Line::styled("·", FAINT),
        },
    );
}
