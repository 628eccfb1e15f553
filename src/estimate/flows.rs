//! The counts between clusters, and the chain that they fit.

use rayon::prelude::*;

use crate::counts::CountMatrix;
use crate::{Progress, Result};

/// A count matrix summed over the clusters of a partition.
#[derive(Clone, Debug, PartialEq)]
pub struct Flows {
    /// The K × K counts, row by row.
    pub(super) counts: Vec<u64>,
    pub(super) clusters: Vec<Totals>,
}

/// The sums over one cluster.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Totals {
    pub size: u64,
    pub exits: u64,
    pub arrivals: u64,
}

impl Totals {
    pub fn of_state(counts: &CountMatrix, state: usize) -> Self {
        Self {
            size: 1,
            exits: counts.exits()[state],
            arrivals: counts.arrivals()[state],
        }
    }

    pub fn plus(self, other: Self) -> Self {
        self.combined(other, |a, b| a + b)
    }

    pub fn minus(self, other: Self) -> Self {
        self.combined(other, |a, b| a - b)
    }

    pub fn combined(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self {
            size: combine(self.size, other.size),
            exits: combine(self.exits, other.exits),
            arrivals: combine(self.arrivals, other.arrivals),
        }
    }
}

impl Flows {
    /// `labels` are below `k`.
    pub fn new(
        counts: &CountMatrix,
        labels: &[u32],
        k: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let mut clusters = vec![Totals::default(); k];
        for (state, &label) in labels.iter().enumerate() {
            clusters[label as usize] =
                clusters[label as usize].plus(Totals::of_state(counts, state));
        }
        if k == 1 {
            return Ok(Self {
                counts: vec![counts.n_transitions()],
                clusters,
            });
        }
        let parts = counts
            .row_ranges(if k <= 256 { 16 } else { 1 })
            .into_par_iter()
            .map(|states| {
                let mut sums = vec![0; k * k];
                for x in states {
                    progress.check()?;
                    let sums = &mut sums[labels[x] as usize * k..][..k];
                    counts
                        .rows()
                        .row(x)
                        .iter()
                        .for_each(|(y, count)| sums[labels[y] as usize] += count);
                }
                Ok(sums)
            });
        let counts = parts.try_reduce_with(|mut sums, more| {
            sums.iter_mut()
                .zip(more)
                .for_each(|(sum, count)| *sum += count);
            Ok(sums)
        });
        let counts = counts.expect("there is at least one range")?;
        Ok(Self { counts, clusters })
    }

    pub fn n_clusters(&self) -> usize {
        self.clusters.len()
    }

    /// The number of steps from one cluster to another.
    #[inline]
    pub fn count(&self, from: usize, to: usize) -> u64 {
        self.counts[from * self.n_clusters() + to]
    }

    #[inline]
    pub(super) fn count_mut(&mut self, from: usize, to: usize) -> &mut u64 {
        &mut self.counts[from * self.clusters.len() + to]
    }

    /// The fitted α: each cluster's share of the states.
    pub fn alpha(&self) -> Vec<f64> {
        self.shares(|totals| totals.size)
    }

    /// The fitted π: each cluster's share of the steps that start in it.
    pub fn pi(&self) -> Vec<f64> {
        self.shares(|totals| totals.exits)
    }

    /// The fitted p. A cluster that is never left has a row of zeros.
    pub fn p(&self, from: usize, to: usize) -> f64 {
        self.count(from, to) as f64 / self.clusters[from].exits.max(1) as f64
    }

    /// ln p, where a transition that was never seen gets half a count, so that it stays possible.
    pub(super) fn ln_p(&self, from: usize, to: usize) -> f64 {
        ((self.count(from, to) as f64).max(0.5)
            / (self.clusters[from].exits as f64).max(0.5 * self.n_clusters() as f64))
        .ln()
    }

    fn shares(&self, part: impl Fn(&Totals) -> u64) -> Vec<f64> {
        let total = self.clusters.iter().map(&part).sum::<u64>().max(1) as f64;
        self.clusters
            .iter()
            .map(|totals| part(totals) as f64 / total)
            .collect()
    }

    /// The flows after cluster i has become `renamed[i]`, which is below `k`.
    pub(super) fn coarsened(&self, renamed: &[u32], k: usize) -> Self {
        let mut coarse = Self {
            counts: vec![0; k * k],
            clusters: vec![Totals::default(); k],
        };
        for (from, &new_from) in renamed.iter().enumerate() {
            let new_from = new_from as usize;
            coarse.clusters[new_from] = coarse.clusters[new_from].plus(self.clusters[from]);
            for (to, &new_to) in renamed.iter().enumerate() {
                *coarse.count_mut(new_from, new_to as usize) += self.count(from, to);
            }
        }
        coarse
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_of_a_small_matrix() {
        let counts = CountMatrix::from_dense(&[[1, 2, 1], [0, 3, 1], [2, 0, 0]]);
        let flows = Flows::new(&counts, &[0, 0, 1], 2, &Progress::default()).unwrap();
        assert_eq!(
            (flows.alpha(), flows.pi()),
            (vec![2.0 / 3.0, 1.0 / 3.0], vec![0.8, 0.2])
        );
        assert_eq!(
            [flows.p(0, 0), flows.p(0, 1), flows.p(1, 0)],
            [0.75, 0.25, 1.0]
        );
    }
}
