//! The description length, split into the terms that a move or a merge changes.
//!
//! The code has three parts: the partition; the sequence of clusters, with its start, its end and
//! each row of p integrated out; and which state of its cluster each step arrives at.

use std::sync::Arc;

use serde::Serialize;

use super::gamma::{ln_factorial, ln_gamma, rising};
use super::prior::Prior;
use super::{Criterion, any_partition_length};
use crate::estimate::Flows;
use crate::estimate::network::Totals;

/// The most counts whose cell term is tabulated.
const MAX_TABULATED: usize = 1 << 12;

/// How a step picks a state within its cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Emission {
    /// Uniformly, as in the paper.
    Plain,
    /// Each state at its own rate. The numbers of arrivals are coded once, apart from the
    /// partition, so that nothing is gained by sorting states into frequent and rare.
    DegreeCorrected,
}

/// A criterion with its remaining choices made. Lengths are in nats.
#[derive(Clone, Debug)]
pub struct Code {
    pub criterion: Criterion,
    pub emission: Emission,
    pub prior: Prior,
    /// What one unit of a count or a size stands for.
    pub unit: f64,
    /// ln Γ of the prior's two weights.
    ln_gammas: [f64; 2],
    /// [`cell`](Self::cell) for small counts.
    cells: Arc<[f64]>,
}

impl Code {
    /// For about `k` clusters, which says how large a table is worth making.
    pub(super) fn new(criterion: Criterion, emission: Emission, prior: Prior, k: usize) -> Self {
        let mut code = Self {
            criterion,
            emission,
            prior,
            unit: 1.0,
            ln_gammas: [prior.between, prior.within].map(ln_gamma),
            cells: Arc::new([0.0]),
        };
        code.cells = (0..(256 + k * k).min(MAX_TABULATED) as u64)
            .map(|count| code.cell(count))
            .collect();
        code
    }

    /// The same code with another emission.
    pub fn under(&self, emission: Emission) -> Self {
        Self {
            emission,
            ..self.clone()
        }
    }

    /// The same code for flows whose counts and sizes are all multiplied by `factor`.
    pub fn in_units(&self, factor: f64) -> Self {
        Self {
            unit: factor.recip(),
            cells: Arc::new([0.0]),
            ..*self
        }
    }

    /// A count as the number of independent steps that it is worth.
    #[inline]
    pub fn steps(&self, count: u64) -> f64 {
        count as i64 as f64 * self.unit * self.criterion.scale
    }

    /// The number of states in a cluster.
    #[inline]
    pub fn size(&self, totals: Totals) -> f64 {
        totals.size as i64 as f64 * self.unit
    }

    pub fn length(&self, flows: &Flows) -> f64 {
        self.length_apart_from_cells(flows) - self.cells(flows.links().map(|link| link.1))
    }

    pub fn length_apart_from_cells(&self, flows: &Flows) -> f64 {
        let k = flows.n_clusters();
        let clusters = flows.clusters.iter().map(|&own| self.cluster(own, k));
        self.overhead(k) + clusters.sum::<f64>()
    }

    /// What a count between two clusters takes off the length: ln Γ(m + β) - ln Γ(β).
    #[inline]
    pub fn cell(&self, count: u64) -> f64 {
        match self.cells.get(count as usize) {
            Some(&tabulated) => tabulated,
            None => ln_gamma(self.steps(count) + self.prior.between) - self.ln_gammas[0],
        }
    }

    /// The sum of many [`cell`](Self::cell) terms, in two running sums that do not wait for each other.
    #[inline]
    pub fn cells(&self, counts: impl Iterator<Item = u64>) -> f64 {
        let sums = counts.fold((0.0, 0.0), |(a, b), count| (b, a + self.cell(count)));
        sums.0 + sums.1
    }

    /// What one of `k` clusters adds to the length.
    #[inline]
    pub fn cluster(&self, totals: Totals, k: usize) -> f64 {
        self.exits(totals, k) + self.members(totals)
    }

    /// The part of [`cluster`](Self::cluster) that depends on `k`.
    #[inline]
    pub fn exits(&self, totals: Totals, k: usize) -> f64 {
        ln_gamma(self.steps(totals.exits) + self.prior.total(k))
    }

    /// The part of [`cluster`](Self::cluster) that does not.
    #[inline]
    pub fn members(&self, totals: Totals) -> f64 {
        let arrivals = self.steps(totals.arrivals + totals.starts);
        let inside = self.steps(totals.inside);
        let size = self.size(totals);
        let mut choices = match self.emission {
            Emission::Plain => arrivals * size.max(1.0).ln(),
            Emission::DegreeCorrected => ln_gamma(arrivals + 1.0),
        };
        // A jump within the cluster has one state less to choose from.
        if self.criterion.jumps_only && totals.inside > 0 {
            let others = match self.emission {
                Emission::Plain => 1.0 - size.max(2.0).recip(),
                Emission::DegreeCorrected => totals.distinct_share(),
            };
            choices += inside * others.ln();
        }
        if self.criterion.n_starts.is_some() {
            // Which cluster a sequence starts in, and whether it ends there, under flat priors.
            let [starts, ends, exits] =
                [totals.starts, totals.ends, totals.exits].map(|n| self.steps(n));
            let orders = ln_factorial(starts) + ln_factorial(ends) + ln_factorial(exits);
            choices += ln_factorial(ends + exits + 1.0) - orders;
        }
        let staying = ln_gamma(inside + self.prior.within) - self.ln_gammas[1];
        choices - staying - ln_factorial(size)
    }

    /// The part that depends only on the number of clusters.
    pub fn overhead(&self, n_clusters: usize) -> f64 {
        let (n, k) = (self.criterion.n_states, n_clusters as f64);
        let starts = self.criterion.n_starts.map_or(0.0, |n| rising(k, n));
        let arrivals = match self.emission {
            Emission::Plain => 0.0,
            Emission::DegreeCorrected => self.criterion.arrivals_length,
        };
        let rows = self.prior.length() - k * ln_gamma(self.prior.total(n_clusters));
        any_partition_length(n, k) + starts + rows + arrivals
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;
    use crate::counts::CountMatrix;

    fn plain_length(jumps_only: bool, prior: Prior) -> f64 {
        let counts = CountMatrix::from_dense(&[[0, 2, 1], [0, 0, 0], [1, 0, 0]]);
        let flows = Flows::new(&counts, &[0, 0, 1], 2, &Progress::default()).unwrap();
        let criterion = Criterion::new(&Totals::of_states(&counts, true), 1.0, jumps_only, true);
        Code::new(criterion, Emission::Plain, prior, 2).length(&flows)
    }

    #[test]
    fn the_plain_length_equals_a_hand_calculation() {
        // The partition: 3 labellings · 2 pairs of sizes / 2 orders. The rows (2, 1) and (1, 0)
        // under a flat prior: 1/12 and 1/2. Three arrivals in a cluster of two: 1/8.
        let expected = f64::ln(3.0 * 12.0 * 2.0 * 8.0);
        assert!((plain_length(false, Prior::FLAT) - expected).abs() < 1e-9);
    }

    #[test]
    fn a_jump_within_a_pair_has_no_choice() {
        let expected = f64::ln(3.0 * 12.0 * 2.0 * 2.0);
        assert!((plain_length(true, Prior::FLAT) - expected).abs() < 1e-9);
    }

    #[test]
    fn a_weight_on_staying_changes_the_rows() {
        // Stay, stay, leave: 3/4 · 4/5 · 1/6. Leave: 1/4. The weight is one of nine.
        let (between, within) = (1.0, 3.0);
        let expected = f64::ln(3.0 * 10.0 * 4.0 * 8.0 * 9.0);
        assert!((plain_length(false, Prior { between, within }) - expected).abs() < 1e-9);
    }
}
