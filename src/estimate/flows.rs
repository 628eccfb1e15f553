//! The counts between clusters, and the chain that they fit.

use std::ops::Range;

use rayon::prelude::*;

use super::bits::{occupied, ones};
use super::network::{Network, Totals};
use crate::counts::{CountMatrix, SparseRows};
use crate::limits::require_memory;
use crate::{Progress, Result};

/// A count matrix summed over the clusters of a partition.
#[derive(Clone, Debug, PartialEq)]
pub struct Flows {
    /// The K × K counts, row by row, with zeros on the diagonal. The totals hold what belongs there.
    pub(super) between: Vec<u64>,
    pub(super) clusters: Vec<Totals>,
}

impl Flows {
    /// `labels` are below `k`.
    pub fn new(
        counts: &CountMatrix,
        labels: &[u32],
        k: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let nodes = &Totals::of_states(counts, true);
        Self::of(Network { counts, nodes }, labels, k, progress)
    }

    pub(super) fn of(
        network: Network,
        labels: &[u32],
        k: usize,
        progress: &Progress,
    ) -> Result<Self> {
        progress.check()?;
        let mut clusters = vec![Totals::default(); k];
        for (&node, &label) in network.nodes.iter().zip(labels) {
            clusters[label as usize] = clusters[label as usize] + node;
        }
        if k == 1 {
            clusters[0].inside = clusters[0].exits;
            let between = vec![0];
            return Ok(Self { between, clusters });
        }
        require_memory(24 * (k * k) as u64, "comparing so many clusters")?;
        let sum_rows = |nodes: Range<usize>| {
            let mut sums = vec![0; k * k];
            for x in nodes {
                progress.check()?;
                let sums = &mut sums[labels[x] as usize * k..][..k];
                let row = network.counts.rows().row(x).iter();
                row.for_each(|(y, count)| sums[labels[y] as usize] += count);
            }
            Ok(sums)
        };
        // Each part has a table of its own, which must be small beside its share of the links.
        let n_links = network.counts.rows().n_entries();
        let parts = network.counts.row_ranges(n_links / (2 * k * k));
        let parts = parts.into_par_iter().map(sum_rows);
        let sums = parts.try_reduce_with(|mut sums, more| {
            sums.iter_mut().zip(more).for_each(|(sum, n)| *sum += n);
            Ok(sums)
        });
        let between = sums.expect("there is at least one range")?;
        Ok(Self::from_parts(between, clusters))
    }

    /// The diagonal of `between` is ignored, and what stays inside follows from the exits.
    fn from_parts(mut between: Vec<u64>, mut clusters: Vec<Totals>) -> Self {
        let rows = between.chunks_mut(clusters.len());
        for (cluster, (totals, row)) in clusters.iter_mut().zip(rows).enumerate() {
            row[cluster] = 0;
            totals.inside = totals.exits - row.iter().sum::<u64>();
        }
        Self { between, clusters }
    }

    pub fn n_clusters(&self) -> usize {
        self.clusters.len()
    }

    /// The number of steps from one cluster to another.
    #[inline]
    pub fn count(&self, from: usize, to: usize) -> u64 {
        if from == to {
            return self.clusters[from].inside;
        }
        self.row(from)[to]
    }

    /// The steps from one cluster to each other one.
    #[inline]
    pub(super) fn row(&self, from: usize) -> &[u64] {
        &self.between[from * self.n_clusters()..][..self.n_clusters()]
    }

    /// The flows between different clusters that are not zero, row by row.
    #[inline]
    pub(super) fn links(&self) -> impl Iterator<Item = ([usize; 2], u64)> {
        let rows = self.between.chunks(self.n_clusters()).enumerate();
        rows.flat_map(|(from, row)| ones(occupied(row)).map(move |to| ([from, to], row[to])))
    }

    /// Those as a matrix of counts, whose states are the clusters.
    pub(super) fn between_clusters(&self, progress: &Progress) -> Result<CountMatrix> {
        let links = SparseRows::from_fn(self.n_clusters(), progress, |from, row| {
            let counts = self.row(from).iter().copied().enumerate();
            row.extend(counts.filter(|&(_, count)| count > 0));
        });
        links.map(CountMatrix::new)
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
        let (mut between, mut clusters) = (vec![0; k * k], vec![Totals::default(); k]);
        for (from, &new_from) in renamed.iter().enumerate() {
            let new_from = new_from as usize;
            clusters[new_from] = clusters[new_from] + self.clusters[from];
            let row = &mut between[new_from * k..][..k];
            for (&count, &new_to) in self.row(from).iter().zip(renamed) {
                row[new_to as usize] += count;
            }
        }
        Self::from_parts(between, clusters)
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
