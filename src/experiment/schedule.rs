//! Which repetitions are still to be run.
//!
//! The answer depends only on the rows there are, so a resumed sweep carries on exactly as an
//! unbroken one would have.

use serde::{Deserialize, Serialize};

use super::rows::Rows;
use super::statistics::Statistics;
use super::{Plan, Shard};
use crate::Result;
use crate::error::require;

const MAX_REPETITIONS: u32 = 1_000_000;
/// The stopping rule looks at the margin after every so many repetitions, as the paper's does.
const STRIDE: u32 = 50;

/// How often each cell is run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Repetitions {
    Exactly(u32),
    /// Until the 95% margin of the cell's mean K is at most `margin`.
    Until {
        margin: f64,
        at_least: u32,
        at_most: u32,
    },
}

/// The repetitions that one group of cells needs before anything more can be decided.
#[derive(Debug)]
pub struct Batch {
    pub group: usize,
    /// Those of its cells that have not stopped.
    pub cells: Vec<usize>,
    pub repetitions: Vec<u32>,
    /// A guess at how many more the stopping rule will ask for.
    pub n_later: u32,
}

impl Default for Repetitions {
    fn default() -> Self {
        Self::Exactly(100)
    }
}

impl Repetitions {
    /// The fewest, the most, and the margin that stops a cell in between.
    fn bounds(self) -> (u32, u32, f64) {
        match self {
            Self::Exactly(count) => (count, count, f64::INFINITY),
            Self::Until {
                margin,
                at_least,
                at_most,
            } => (at_least, at_most, margin),
        }
    }

    pub(super) fn check(self) -> Result<()> {
        let (least, most, margin) = self.bounds();
        require!(
            (1..=MAX_REPETITIONS).contains(&most),
            "there are {most} repetitions, but they must be from 1 to the limit of {MAX_REPETITIONS}"
        );
        require!(
            (most.min(2)..=most).contains(&least),
            "at_least is {least}, but must be from 2 to at_most, which is {most}"
        );
        require!(margin > 0.0, "margin is {margin}, but must be above 0");
        Ok(())
    }

    /// Whether all that was run under `earlier` is wanted under these too.
    pub(super) fn extends(self, earlier: Self) -> bool {
        match (self, earlier) {
            (Self::Exactly(now), Self::Exactly(before)) => now >= before,
            _ => self == earlier,
        }
    }

    /// Whether a repetition of a group is part of a shard's work. The stopping rule needs all of a
    /// cell's rows in one place, so under it whole groups are dealt out.
    pub(super) fn assigns(self, shard: Shard, group: usize, repetition: u32) -> bool {
        match self {
            Self::Exactly(count) => repetition < count && shard.owns(group + repetition as usize),
            Self::Until { at_most, .. } => repetition < at_most && shard.owns(group),
        }
    }
}

/// The next batch of every group that is not finished.
pub fn pending(plan: &Plan, shard: Shard, rows: &Rows) -> Vec<Batch> {
    (0..plan.groups.len())
        .filter_map(|group| next_batch(plan, shard, rows, group))
        .collect()
}

fn next_batch(plan: &Plan, shard: Shard, rows: &Rows, group: usize) -> Option<Batch> {
    let rule = plan.experiment.repetitions;
    let (least, most, target) = rule.bounds();
    let margin = |cell: usize, count: u32| {
        let ks = (0..count).filter_map(|repetition| rows.get(cell, repetition)?.k);
        Statistics::of(ks.map(f64::from)).map_or(0.0, Statistics::margin)
    };
    let mut cells = plan.groups[group].cells.clone();
    let (mut done, mut next) = (0, least);
    while done < most && !cells.is_empty() {
        // A repetition that lacks one row is run again in full, since its cells share their work.
        let repetitions: Vec<u32> = (done..next)
            .filter(|&repetition| rule.assigns(shard, group, repetition))
            .filter(|&index| cells.iter().any(|&cell| rows.get(cell, index).is_none()))
            .collect();
        if !repetitions.is_empty() {
            let widest = cells.iter().map(|&cell| margin(cell, done));
            let needed = f64::from(done) * (widest.fold(0.0, f64::max) / target).powi(2);
            return Some(Batch {
                group,
                cells,
                repetitions,
                n_later: (needed as u32).clamp(next, most) - next,
            });
        }
        (done, next) = (next, most.min(next + STRIDE));
        cells.retain(|&cell| margin(cell, done) > target);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::plan::tests::plan;
    use crate::experiment::rows::Row;

    /// How many rows each cell ends with, when cell 0 always finds 3 and cell 1 finds 2 and 4 in turn.
    fn counts_under(rule: &str) -> [usize; 2] {
        let (plan, mut rows) = (plan(rule).unwrap(), Rows::default());
        while let Some(batch) = pending(&plan, Shard::WHOLE, &rows).pop() {
            for (&cell, &repetition) in batch
                .cells
                .iter()
                .flat_map(|cell| batch.repetitions.iter().map(move |index| (cell, index)))
            {
                let k = Some([3, 2 + 2 * (repetition % 2)][cell]);
                rows.insert(
                    cell,
                    Row {
                        repetition,
                        k,
                        ..Row::default()
                    },
                );
            }
        }
        [0, 1].map(|cell| rows.of(cell).count())
    }

    #[test]
    fn each_cell_stops_at_the_first_check_that_meets_the_margin() {
        // A deviation of 1 needs (1.974 / 0.15)² = 174 repetitions, and the checks are at 20, 70, …
        let until =
            |most| format!("repetitions: Until(margin: 0.15, at_least: 20, at_most: {most})");
        assert_eq!(counts_under(&until(1000)), [20, 220]);
        assert_eq!(counts_under(&until(99)), [20, 99]);
        assert_eq!(counts_under("repetitions: Exactly(1)"), [1, 1]);
    }
}
