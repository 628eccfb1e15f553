//! The count matrix ordered by cluster, beside the fitted p.

use std::ops::Range;

use nalgebra::DMatrix;
use ratatui::text::Line;

use crate::counts::StateNames;

use crate::pipeline::Estimate;
use crate::report::profiles::Profiles;
use crate::report::views::HeatMap;
use crate::text::rounded;
use crate::tui::component::{About, Reply, View};
use crate::tui::draw::Canvas;
use crate::tui::draw::theme::{ACCENT, FAINT, PLAIN, STRONG, of_cluster, shade};
use crate::tui::keys::{Action, bindings};
use crate::tui::state::{EstimateKey, OnDemand, Session};
use crate::tui::widgets::clusters::{labelled, number, number_width, padded_number};
use crate::tui::widgets::{by_method, ready, remark};

/// The cells along a side of the heat map, from which any screen's are averaged.
const HEAT_SIDE: usize = 480;
const CELL_WIDTH: usize = 4;

#[derive(Default)]
pub struct Matrix {
    heat: OnDemand<EstimateKey, HeatMap>,
    /// The first column and row of p that are in sight.
    corner: [usize; 2],
    /// Whether p has the whole screen.
    is_zoomed: bool,
}

impl View for Matrix {
    fn about(&self) -> About {
        About {
            name: "Matrix",
            key: '6',
            summary: "the counts ordered by cluster, and the fitted p",
            leads_with_data: false,
            bindings: bindings! {
                "arrows", "scroll", "scroll the fitted p", { Left => Move(-1, 0), Right => Move(1, 0) };
                "z", "zoom", "give the fitted p the whole screen, and back", { 'z' => Zoom };
            },
        }
    }

    fn lesson(&self, session: &Session) -> String {
        match session.results.profiles().is_some_and(|own| own.has_ends) {
            true => "p: the chance of a step from row to column, given that the sequence goes on",
            false => "p: the chance of a step from row to column. α: share of states. π: of exits",
        }
        .into()
    }

    fn fetch(&mut self, session: &mut Session) {
        session.fetch_for_shown(&mut self.heat, |estimate, context| {
            let counts = context.run.data.matrix();
            Ok(HeatMap::new(
                counts,
                estimate.partition(),
                HEAT_SIDE,
                context.run.lingers(),
            ))
        });
    }

    fn forget_data(&mut self) {
        *self = Self::default();
    }

    fn act(&mut self, action: Action, _: &mut Session) -> Reply {
        let [x, y] = self.corner;
        match action {
            Action::Move(right, down) => {
                self.corner = [
                    x.saturating_add_signed(right),
                    y.saturating_add_signed(down),
                ]
            }
            Action::Zoom => self.is_zoomed ^= true,
            Action::Cancel if self.is_zoomed => self.is_zoomed = false,
            _ => return Reply::Pass,
        }
        Reply::Done
    }

    fn draw(&mut self, session: &Session, canvas: &mut Canvas) {
        let Some(((run, estimate), profiles)) =
            session.results.shown().zip(session.results.profiles())
        else {
            return;
        };
        // A cell is about twice as high as it is wide.
        let split = if self.is_zoomed {
            0
        } else {
            (2 * canvas.height.saturating_sub(4) + 6).min(canvas.width * 9 / 20)
        };
        let mut left = canvas.columns(0, split);
        let title = if run.lingers() { "Jumps" } else { "Counts" };
        let mut inside = left.panel(title, by_method(session));
        if let Some(heat) = ready(&self.heat, session, &mut inside) {
            heat_map(heat, profiles, &mut inside);
        }
        let mut right = canvas.columns(split, usize::MAX);
        let mut inside = right.panel("Fitted p", remark(session, "row to column"));
        let names = session.setup.has_data().then_some(&run.data.counts.names);
        fitted(estimate, profiles, names, &mut self.corner, &mut inside);
    }
}

fn heat_map(heat: &HeatMap, profiles: &Profiles, canvas: &mut Canvas) {
    let (side, left) = (heat.means.nrows(), number_width(profiles) + 1);
    // With room for every bin, each gets as many cells as the others.
    let spans = |room: usize| spans(side, (room / side * side).max(room.min(side)));
    let columns = spans(canvas.width.saturating_sub(left));
    let rows = spans(canvas.height.saturating_sub(2));
    let means = DMatrix::from_fn(rows.len(), columns.len(), |y, x| {
        heat.means
            .view_range(rows[y].clone(), columns[x].clone())
            .mean()
    });
    let positive = means.iter().filter(|&&mean| mean > 0.0);
    let (least, most) = positive.fold((f64::MAX, 0.0), |(least, most), &mean| {
        (mean.min(least), mean.max(most))
    });
    let cluster =
        |span: &Range<usize>| cluster_at(span, side, &heat.ends).min(profiles.clusters.len() - 1);
    for (y, row) in means.row_iter().enumerate() {
        let own = cluster(&rows[y]);
        if y == 0 || own != cluster(&rows[y - 1]) {
            canvas.line(
                0,
                1 + y,
                padded_number(&profiles.clusters[own], profiles).into(),
            );
        }
        for (x, &mean) in row.iter().enumerate().filter(|(_, mean)| **mean > 0.0) {
            // Counts span orders of magnitude, and a flat matrix must not look structured.
            let share = 1.0 - (most / mean).ln() / (most / least).ln().max(2.0);
            let style = if own == cluster(&columns[x]) {
                of_cluster(own)
            } else {
                PLAIN
            };
            canvas.mark(left + x, 1 + y, shade(share), style);
        }
    }
    let mut free = 0;
    for (x, span) in columns.iter().enumerate() {
        let number = number(&profiles.clusters[cluster(span)]);
        let is_first = x == 0 || cluster(span) != cluster(&columns[x - 1]);
        if is_first && left + x >= free && left + x + number.width() <= canvas.width {
            free = canvas.line(left + x, 0, number.into()) + 1;
        }
    }
    let key = format!(
        "mean count {} ░▒▓█ {}",
        rounded(least.min(most)),
        rounded(most)
    );
    canvas.text(0, rows.len() + 1, &key, FAINT);
}

/// The bins that each of `count` cells covers, of a side that has fewer or more.
fn spans(side: usize, count: usize) -> Vec<Range<usize>> {
    let start = |place: usize| place * side / count;
    (0..count)
        .map(|place| start(place)..start(place + 1).max(start(place) + 1))
        .collect()
}

/// The cluster in the middle of these bins. A cell takes its counts and its label from one place.
fn cluster_at(span: &Range<usize>, side: usize, ends: &[f64]) -> usize {
    let middle = ((span.start + span.end - 1) / 2) as f64 + 0.5;
    ends.partition_point(|&end| end <= middle / side as f64)
}

/// α and π come first, so that they are in sight however many clusters there are.
fn fitted(
    estimate: &Estimate,
    profiles: &Profiles,
    names: Option<&StateNames>,
    corner: &mut [usize; 2],
    canvas: &mut Canvas,
) {
    let (flows, k) = (&estimate.outcome.flows, profiles.clusters.len());
    let shares = [("α", flows.alpha()), ("π", flows.pi())];
    let spare = canvas
        .width
        .saturating_sub(2 + (k + shares.len()) * (CELL_WIDTH + 1));
    let name_width = names.map_or(number_width(profiles), |_| {
        spare.max(canvas.width / 3).min(40)
    });
    canvas.grid(
        corner,
        [shares.len() + k, k],
        [name_width, CELL_WIDTH.max(canvas.measure("α"))],
        |column| match shares.get(column) {
            Some((name, _)) => Line::styled(*name, FAINT),
            None => number(&profiles.clusters[column - shares.len()]).into(),
        },
        |row| match names {
            Some(names) => labelled(&profiles.clusters[row], profiles, names, name_width),
            None => number(&profiles.clusters[row]).into(),
        },
        |column, row| match shares.get(column) {
            Some((_, shares)) => Line::styled(format!("{:.2}", shares[row]), ACCENT),
            None => match flows.p(row, column - shares.len()) {
                p @ 0.3.. => Line::styled(format!("{p:.2}"), STRONG),
                p @ 0.05.. => Line::raw(format!("{p:.2}")),
                p if p > 0.0 => Line::styled(format!("{p:.2}"), FAINT),
                _ => Line::styled("·", FAINT),
            },
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretched_row_bears_the_label_of_the_state_whose_counts_it_shows() {
        // Five states in clusters of two, one and two, on seven rows.
        let (rows, ends) = (spans(5, 7), [0.4, 0.6, 1.0]);
        assert!(rows.iter().map(|span| span.start).eq([0, 0, 1, 2, 2, 3, 4]));
        assert!(
            rows.iter()
                .map(|span| cluster_at(span, 5, &ends))
                .eq([0, 0, 0, 1, 1, 2, 2])
        );
    }
}
