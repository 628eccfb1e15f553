//! How long each cluster lasts, and how likely and how far every other one is from it.

use ratatui::text::Line;

use crate::dynamics;
use crate::export::kinetics;
use crate::report::wording::sentence;
use crate::tui::component::{About, Reply, View};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{GOOD, WARNING};
use crate::tui::draw::{Canvas, Column, Selection};
use crate::tui::fields::worded;
use crate::tui::keys::{Action, bindings};
use crate::tui::state::{EstimateKey, OnDemand, Session};
use crate::tui::widgets::clusters::{labelled, rows};
use crate::tui::widgets::{by_method, ready};

/// A name keeps this much, and a column that would leave it less is not shown.
const NAME_WIDTH: usize = 12;

#[derive(Default)]
pub struct Dynamics {
    found: OnDemand<EstimateKey, dynamics::Dynamics>,
    /// The row among the passages, while they have the focus.
    passage: Option<usize>,
}

/// A column for the name, and then those of the others that fit, each as wide as its widest cell.
fn columns<'a>(
    titles: [&'a str; 4],
    cells: &[[String; 3]],
    width: usize,
) -> (Vec<Column<'a>>, usize) {
    let mut columns = Vec::new();
    for (at, title) in titles[1..].iter().enumerate() {
        let widest = cells
            .iter()
            .map(|row| row[at].len())
            .max()
            .filter(|&widest| widest > 0);
        columns.extend(widest.map(|widest| Column::Text(title, widest.max(title.len()))));
    }
    while Column::room_after(&columns, width) < NAME_WIDTH && columns.pop().is_some() {}
    let room = Column::room_after(&columns, width).min(60);
    columns.insert(0, Column::Text(titles[0], room));
    (columns, room)
}

impl View for Dynamics {
    fn about(&self) -> About {
        About {
            name: "Dynamics",
            key: 'D',
            summary: "lifetimes, passage times, and the Markov test",
            leads_with_data: true,
            bindings: bindings! {
                "←→", "pane", "move among the clusters, or among the passages", { Left => Move(-1, 0), Right => Move(1, 0) };
            },
        }
    }

    fn lesson(&self, _: &Session) -> String {
        "From a visit picked at random. In brackets: the 95% interval".into()
    }

    fn fetch(&mut self, session: &mut Session) {
        session.fetch_for_shown(&mut self.found, |estimate, context| {
            context.run.dynamics(estimate.partition(), context.progress)
        });
    }

    fn forget_data(&mut self) {
        *self = Self::default();
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        let n_others = session
            .results
            .profiles()
            .map_or(1, |all| all.order.len())
            .saturating_sub(1);
        match (action, self.passage) {
            (Action::Move(right @ (..=-1 | 1..), _), row) => {
                self.passage = (right > 0).then(|| row.unwrap_or(0))
            }
            (Action::Move(_, down), Some(row)) => self.passage = Some(moved(row, down, n_others)),
            (Action::Move(_, down), None) => _ = session.move_among_clusters(down),
            (Action::Point(0, row), _) => (session.cluster_row, self.passage) = (row, None),
            (Action::Point(_, row), _) => self.passage = Some(row),
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let Some(found) = self.found.value.as_ref() else {
            ready(&self.found, session, &mut canvas.panel("Dynamics", ""));
            return;
        };
        let Some(((profiles, names), cluster)) = session.results.clusters().zip(session.cluster())
        else {
            return;
        };
        let notes = found.warnings.iter().map(|note| sentence(&worded(note)));
        let text = Vec::from_iter([sentence(&found.verdict())].into_iter().chain(notes)).join(" ");
        let height = canvas.height - canvas.wrapped(&text).len().min(canvas.height / 4);
        let is_doubtful = found.worst_prediction().is_some() || !found.warnings.is_empty();
        canvas.paragraph(height, &text, if is_doubtful { WARNING } else { GOOD });

        let upper = (profiles.clusters.len() + 3).min(height / 2);
        let mut top = canvas.rows(0, upper);
        let mut inside = top.framed("Dynamics", by_method(session), self.passage.is_none());
        let cells = Vec::from_iter((found.clusters.iter()).map(|own| {
            [
                kinetics::share(own.share),
                kinetics::steps(own.lifetime),
                kinetics::seconds(own.seconds),
            ]
        }));
        let (shown, room) = columns(
            ["cluster", "visits", "lifetime in steps", "duration"],
            &cells,
            inside.width,
        );
        rows(
            session,
            &shown,
            self.passage.is_none(),
            |row| Action::Point(0, row),
            &mut inside,
            |own| {
                let cells = own
                    .label
                    .and_then(|label| cells.get(label))
                    .into_iter()
                    .flatten();
                [labelled(own, profiles, names, room)]
                    .into_iter()
                    .chain(cells.cloned().map(Line::raw))
                    .collect()
            },
        );

        let title = format!(
            "From {}: {}",
            cluster.number(),
            cluster.title(names, canvas.width / 2)
        );
        let source = if found.is_from_chain {
            "by the states' chain"
        } else {
            "by the sequences"
        };
        let mut lower = canvas.rows(upper, height - upper);
        let mut inside = lower.framed(&title, source, self.passage.is_some());
        let passages = cluster
            .label
            .map_or(Vec::new(), |from| found.passages_from(from));
        let cells = Vec::from_iter((passages.iter()).map(|own| {
            [
                kinetics::share(own.probability),
                kinetics::steps(own.steps),
                kinetics::seconds(own.seconds),
            ]
        }));
        let (shown, room) = columns(
            ["to", "chance", "steps until then", "duration"],
            &cells,
            inside.width,
        );
        let selection = Selection::new(
            passages.len(),
            self.passage.unwrap_or(0),
            self.passage.is_some(),
        );
        inside.table(
            &shown,
            selection,
            |row| Action::Point(1, row),
            |row| {
                let name = labelled(&profiles.clusters[passages[row].to], profiles, names, room);
                [name]
                    .into_iter()
                    .chain(cells[row].clone().map(Line::raw))
                    .collect()
            },
        );
    }
}
