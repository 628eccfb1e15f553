//! The flows that differ between cohorts.

use ratatui::text::Line;

use crate::export::figures::Key;
use crate::export::flow_name;
use crate::text::{grouped, percent};
use crate::tui::component::{About, Reply, View};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{FAINT, PLAIN, STRONG};
use crate::tui::draw::{Canvas, Column, Selection};
use crate::tui::keys::{Action, bindings};
use crate::tui::state::Session;
use crate::tui::widgets::remark;

#[derive(Default)]
pub struct Cohorts {
    cursor: usize,
}

impl View for Cohorts {
    fn about(&self) -> About {
        About {
            name: "Cohorts",
            key: 'H',
            summary: "the flows that differ between groups of sequences",
            leads_with_data: true,
            bindings: bindings! { "Enter", "choose", "choose what tells the cohorts apart", { Enter => Accept }; },
        }
    }

    fn lesson(&self, _: &Session) -> String {
        "Only what differs beyond chance: 5% over all flows, with sequences as units".into()
    }

    fn forget_data(&mut self) {
        self.cursor = 0;
    }

    fn act(&mut self, action: Action, session: &mut Session) -> Reply {
        let cohorts = session.results.run().and_then(|run| run.cohorts());
        let count = cohorts.map_or(0, |own| own.all_differences().len());
        match action {
            Action::Accept => return Reply::Then(Action::ChooseCohorts),
            Action::Move(_, down) => self.cursor = moved(self.cursor, down, count),
            Action::Point(_, row) => self.cursor = row,
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let answer = session.results.answer.as_ref();
        let Some((answer, cohorts)) =
            answer.and_then(|answer| Some((answer, answer.run.cohorts()?)))
        else {
            let text = "Enter chooses a column, or week, month, year or file, to compare by";
            return canvas.panel("Cohorts", "").placeholder(text);
        };
        let (best, all) = (answer.run.best().method(), cohorts.all_differences());
        let key = Key::new(&answer.run, &answer.profiles);
        let rows = Selection::new(all.len(), self.cursor, true);
        let lower = if all.is_empty() {
            0
        } else {
            (cohorts.values.len() + 3).min(canvas.height * 2 / 5)
        };
        let mut top = canvas.rows(0, canvas.height - lower);
        let mut inside = top.panel("Cohorts", remark(session, format!("by {best}")));
        let mut text = inside.columns(1, usize::MAX);
        let n_lines = text.wrapped(&cohorts.verdict()).len();
        text.paragraph(0, &cohorts.verdict(), PLAIN);
        let Some(selected) = all.get(rows.cursor) else {
            return;
        };
        let widest = all
            .iter()
            .map(|own| inside.measure(&cohorts.contrast(own)))
            .max();
        let shares = Column::Text("shares", widest.unwrap_or(0).min(inside.width / 2));
        let room = Column::room_after(&[shares], inside.width);
        inside.below(n_lines).table(
            &[Column::Text("flow", room), shares],
            rows,
            |row| Action::Point(0, row),
            |row| {
                vec![
                    flow_name(all[row], key, room.saturating_sub(11) / 2).into(),
                    cohorts.contrast(all[row]).into(),
                ]
            },
        );

        let mut bottom = canvas.below(canvas.height - lower);
        let title = flow_name(selected, key, bottom.width / 4);
        let mut inside = bottom.panel(&title, format!("p = {:.1e}", selected.p_value.max(1e-99)));
        // The one that stands out is first, in case not all fit.
        let mut order = Vec::from_iter(0..cohorts.values.len());
        order.sort_by_key(|&at| at != selected.cohort);
        let figures = [
            Column::Number("sequences", 9),
            Column::Number("steps", 9),
            Column::Number("share", 5),
        ];
        let columns = [
            &[Column::Text("cohort", 20)],
            &figures[..],
            &[Column::Text("", 20)],
        ]
        .concat();
        inside.table(
            &columns,
            Selection::new(order.len(), 0, false),
            |_| Action::Move(0, 0),
            |row| {
                let (cohort, style) = (
                    &cohorts.values[order[row]],
                    if row == 0 { STRONG } else { PLAIN },
                );
                let (count, share) = cohort.flow((selected.from, selected.to));
                vec![
                    Line::styled(cohorts.name(order[row]), style),
                    grouped(cohort.n_sequences).into(),
                    grouped(count).into(),
                    Line::styled(share.map_or("-".into(), percent), style),
                    Line::styled(
                        "█".repeat((20.0 * share.unwrap_or(0.0)).round() as usize),
                        FAINT,
                    ),
                ]
            },
        );
    }
}
