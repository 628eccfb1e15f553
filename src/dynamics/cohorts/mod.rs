//! The flows of each cohort under one partition, and those that really differ. `docs/cohorts.md`
//! has the test.

mod tally;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::f64::consts::SQRT_2;

use serde::Serialize;

use crate::text::{clipped, counted, listed};
use crate::{Error, Result, Setting};
pub use tally::CohortTally;
use tally::{Flow, Sums};

/// With fewer sequences no difference could be told from chance.
const MIN_SEQUENCES: u64 = 5;
/// The chance of showing any difference where there is none.
const LEVEL: f64 = 0.05;
/// A flow with fewer steps in all could not reach that level, and so is no test to allow for.
const MIN_STEPS: f64 = 8.0;

/// The flows of the cohorts of some sequences, and how they differ.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cohorts {
    /// What they were told apart by.
    pub column: String,
    /// At least two, in the order of their names.
    pub values: Vec<Cohort>,
    /// The flows that differ, at 5% over all flows together. The largest difference is first.
    pub differences: Vec<Difference>,
    /// Likewise the clusters in which they start, as flows with no `from`.
    pub start_differences: Vec<Difference>,
    /// How many flows were tested.
    pub n_tests: usize,
    /// What was left out.
    #[serde(skip)]
    pub(crate) notes: Vec<String>,
    /// The part of those that quotes values with few sequences, which may be ids.
    #[serde(skip)]
    pub(crate) private: Option<String>,
}

/// The sequences with one value.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cohort {
    /// As the data have it.
    pub value: String,
    /// How many there are.
    pub n_sequences: u64,
    /// As [`Estimate::transition_matrix`](crate::Estimate::transition_matrix).
    pub p: Vec<Vec<f64>>,
    /// The steps from each cluster to each.
    pub counts: Vec<Vec<u64>>,
    /// For each cluster, the sequences that begin in it.
    pub starts: Vec<u64>,
    /// And those that end in it.
    pub ends: Vec<u64>,
    /// For each cluster, its steps to the end, and all its steps.
    #[serde(skip)]
    exits: Vec<[u64; 2]>,
}

impl Cohort {
    /// The steps of a flow, and their share of those from its origin if there are any.
    pub(crate) fn flow(&self, flow: Flow) -> (u64, Option<f64>) {
        let (count, all) = match flow {
            (Some(from), Some(to)) => (self.counts[from][to], self.exits[from][1]),
            (Some(from), None) => self.exits[from].into(),
            (None, to) => (to.map_or(0, |to| self.starts[to]), self.starts.iter().sum()),
        };
        (count, (all > 0).then(|| count as f64 / all as f64))
    }
}

/// A flow whose share is not the same in all cohorts.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// A cluster, or `None` for the start.
    pub from: Option<usize>,
    /// A cluster, or `None` for the end.
    pub to: Option<usize>,
    /// For each cohort, of its steps from there. Where the sequences end, an end is one of those.
    /// It is NaN for a cohort that has none.
    pub shares: Vec<f64>,
    /// Allowing for all flows and cohorts.
    pub p_value: f64,
    /// The place of the cohort that stands out most. Of two it is the one with the larger share.
    pub cohort: usize,
    /// The share in all the others together.
    pub others: f64,
}

impl Difference {
    pub(crate) fn size(&self) -> f64 {
        (self.shares[self.cohort] - self.others).abs()
    }
}

/// The score test of one cohort's share against the rest's. Its variance is the larger of the one
/// over all permutations of the sequences and the one that each side has by itself: the first is too
/// small where the sides differ in spread, and the second where the flow is rare.
fn z_score(own: Sums, rest: Sums) -> f64 {
    let all = own + rest;
    let (share, weight) = (all.share(), own.exposure() / all.exposure());
    let [own_squares, rest_squares] = [own, rest].map(|side| side.squared_residuals(share));
    let permuted = weight * (1.0 - weight) * (own_squares + rest_squares) * all.n_units()
        / (all.n_units() - 1.0);
    let apart = (1.0 - weight).powi(2) * own_squares + weight.powi(2) * rest_squares;
    let z = (own.share() - share) * own.exposure() / permuted.max(apart).sqrt();
    if z.is_finite() { z } else { 0.0 }
}

impl CohortTally {
    pub fn finish(mut self, column: &str) -> Result<Cohorts> {
        let by = Setting::By.set_to(column);
        let (all, n_nameless) = self.take_cohorts()?;
        let (cohorts, small): (Vec<_>, Vec<_>) = all
            .into_iter()
            .partition(|own| own.n_sequences >= MIN_SEQUENCES);
        if cohorts.len() < 2 {
            let cause = match (&cohorts[..], &small[..]) {
                ([only], []) | ([], [only]) => format!(
                    "has only the value {:?}, so there is nothing to compare",
                    clipped(&only.name, 60)
                ),
                (_, [first, ..]) => format!(
                    "needs two cohorts with at least {MIN_SEQUENCES} sequences each, but {:?} has only {}",
                    clipped(&first.name, 60),
                    first.n_sequences
                ),
                _ => "has no value for any sequence".to_owned(),
            };
            return Err(Error::refused(Setting::By, format!("{column} {cause}")));
        }
        let names = listed(small.iter().map(|own| own.name.as_str()), 60);
        let private = (!small.is_empty()).then(|| format!(" each: {names}"));
        let mut notes = Vec::from_iter(private.iter().map(|names| {
            format!("{by} leaves out what has fewer than {MIN_SEQUENCES} sequences{names}")
        }));
        notes.extend((n_nameless > 0).then(|| {
            format!(
                "{by} leaves out {} with no value",
                counted(n_nameless, "sequence")
            )
        }));

        let test = |flow: Flow| {
            let sums = Vec::from_iter(cohorts.iter().map(|own| own.sums(flow)));
            let total = sums.iter().copied().reduce(|a, b| a + b)?;
            let z = |at: usize| z_score(sums[at], total - sums[at]);
            // Two cohorts make one comparison.
            let (n_comparisons, rank): (_, fn(f64) -> f64) = if sums.len() == 2 {
                (1, |z| z)
            } else {
                (sums.len(), f64::abs)
            };
            let cohort = (0..sums.len()).max_by(|&a, &b| rank(z(a)).total_cmp(&rank(z(b))))?;
            let n_steps = total.share() * total.exposure();
            (n_steps.min(total.exposure() - n_steps).round() >= MIN_STEPS).then(|| Difference {
                from: flow.0,
                to: flow.1,
                shares: sums.iter().map(Sums::share).collect(),
                p_value: libm::erfc(z(cohort).abs() / SQRT_2) * n_comparisons as f64,
                cohort,
                others: (total - sums[cohort]).share(),
            })
        };
        let flows = BTreeSet::from_iter(cohorts.iter().flat_map(|own| own.flows()));
        let is_real = |&(from, to): &Flow| from.max(to) < Some(self.k);
        let mut tests = Vec::from_iter(flows.into_iter().filter(is_real).filter_map(test));
        // Holm's procedure.
        tests.sort_by(|a, b| a.p_value.total_cmp(&b.p_value));
        let (n_tests, mut floor) = (tests.len(), 0.0);
        for (rank, test) in tests.iter_mut().enumerate() {
            floor = f64::max(floor, test.p_value * (n_tests - rank) as f64);
            test.p_value = floor;
        }
        tests.retain(|test| test.p_value <= LEVEL);
        tests.sort_by(|a, b| b.size().total_cmp(&a.size()));
        let (differences, start_differences) =
            tests.into_iter().partition(|own| own.from.is_some());
        Ok(Cohorts {
            column: column.to_owned(),
            values: cohorts.iter().map(|own| own.summed_up(self.k)).collect(),
            differences,
            start_differences,
            n_tests,
            notes,
            private,
        })
    }
}
