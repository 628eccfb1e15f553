//! The methods in use, and each of `mdl`'s levels, scored on data that they were not fitted to.

use std::sync::Arc;

use ratatui::text::Line;

use crate::fitted::{HeldOut, SecondOrder};
use crate::settings::Settings;
use crate::text::{counted, grouped, percent};
use crate::tui::cursor::moved;
use crate::tui::draw::theme::{FAINT, GOOD, PLAIN, STRONG, WARNING};
use crate::tui::draw::{Canvas, Column, Selection};
use crate::tui::fields::worded;
use crate::tui::keys::Action;
use crate::tui::state::{OnDemand, Session};
use crate::tui::widgets::{ready, remark};

/// The share that is held out, unless the settings have one. Four fifths nearly always give the K
/// that the whole does, and one fifth gives a narrow interval.
const SHARE: f64 = 0.2;
const COLUMNS: [Column; 6] = [
    Column::Text("model", 15),
    Column::Number("K", 7),
    Column::Number("bits a step", 16),
    Column::Number("bits saved", 16),
    Column::Text("", 5),
    Column::Text("", 4),
];

#[derive(Default)]
pub struct Scores {
    /// Its key is the data, and the settings.
    held_out: OnDemand<(u64, Settings), Arc<HeldOut>>,
    cursor: usize,
}

impl Scores {
    pub fn fetch(&mut self, session: &mut Session) {
        let settings = Settings {
            holdout: session.setup.settings.holdout,
            ..session.setup.settings.for_fitting()
        };
        let key = (session.results.n_datasets, settings.clone());
        session.fetch(&mut self.held_out, key, move |context| {
            let share = settings.holdout.unwrap_or(SHARE);
            context
                .pipeline
                .hold_out(&context.run.data.source, &settings, share, context.progress)
        });
    }

    /// Puts the cursor this many rows below a row, or below where it is.
    pub fn move_cursor(&mut self, from: Option<usize>, down: isize) {
        let count = self
            .held_out
            .value
            .as_ref()
            .map_or(0, |held_out| held_out.scores.len());
        self.cursor = moved(from.unwrap_or(self.cursor), down, count);
    }

    pub fn draw(&self, session: &Session, canvas: &mut Canvas) {
        let mut inside = canvas.framed(
            "Held out",
            remark(session, "each model is fitted to the rest"),
            false,
        );
        let Some(held_out) = ready(&self.held_out, session, &mut inside) else {
            return;
        };
        let HeldOut {
            share,
            n_transitions,
            split,
            scores,
            second_order,
        } = &**held_out;
        let what = format!(
            "Scored on {} of the data, as {split}: {}",
            percent(*share),
            counted(*n_transitions, "step")
        );
        inside.text(1, 0, &what, PLAIN);
        let (verdict, style) = match (held_out.note(), second_order) {
            (Some(note), _) => (worded(&format!("! {note}")), WARNING),
            (None, Some(SecondOrder { k, gain, .. })) => (
                format!(
                    "First order is enough: at K = {k}, a second-order chain would gain only {gain} bits a step."
                ),
                PLAIN,
            ),
            (None, None) => (String::new(), PLAIN),
        };
        let n_free = inside
            .height
            .saturating_sub(3 + inside.columns(1, usize::MAX).wrapped(&verdict).len());
        let n_rows = n_free.min(scores.len() + 1);
        let least = scores
            .iter()
            .map(|score| score.bits_a_step.value)
            .fold(f64::INFINITY, f64::min);
        let rows = Selection::new(scores.len(), self.cursor, true);
        inside.rows(2, n_rows).table(
            &COLUMNS,
            rows,
            |row| Action::Point(0, row),
            |row| {
                let score = &scores[row];
                let is_best = score.bits_a_step.value == least;
                vec![
                    score.name.into(),
                    Line::styled(
                        grouped(score.k as u64),
                        if score.is_answer { STRONG } else { PLAIN },
                    ),
                    score.bits_a_step.to_string().into(),
                    score.bits_saved.to_string().into(),
                    Line::styled(if score.is_answer { "" } else { "level" }, FAINT),
                    Line::styled(if is_best { "best" } else { "" }, GOOD),
                ]
            },
        );
        inside
            .columns(1, usize::MAX)
            .paragraph(3 + n_rows, &verdict, style);
    }
}
