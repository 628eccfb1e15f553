//! What a partition saves on the counts as they are: the one figure that users are shown.
//!
//! The weighing of [`EffectiveCounts`](super::EffectiveCounts) decides what is real, but its lengths are not
//! bits of the data. These are, so held-out steps give about the same.

use std::f64::consts::LN_2;

use super::Criterion;
use crate::counts::CountMatrix;
use crate::estimate::Flows;
use crate::estimate::network::{Network, Totals};
use crate::partition::Partition;
use crate::{Progress, Result};

pub struct Saving<'a> {
    counts: &'a CountMatrix,
    nodes: Vec<Totals>,
    criterion: Criterion,
    /// The length under one cluster.
    whole: f64,
}

impl<'a> Saving<'a> {
    /// If states `linger`, one cluster already has each state's chance of staying.
    pub fn new(counts: &'a CountMatrix, lingers: bool, progress: &Progress) -> Result<Self> {
        let nodes = Totals::of_states(counts, !lingers);
        let mut saving = Self {
            counts,
            criterion: Criterion::new(&nodes, 1.0, lingers, true),
            nodes,
            whole: 0.0,
        };
        saving.whole = saving.length(&saving.flows(&vec![0; counts.n_states()], 1, progress)?);
        Ok(saving)
    }

    /// What a search for the largest saving works on.
    pub fn objective(&self) -> (Network<'_>, Criterion) {
        let (counts, nodes) = (self.counts, &self.nodes[..]);
        (Network { counts, nodes }, self.criterion)
    }

    pub fn flows(&self, labels: &[u32], k: usize, progress: &Progress) -> Result<Flows> {
        Flows::of(self.objective().0, labels, k, progress)
    }

    /// The bits a step that a partition saves over one cluster, with itself and p paid for.
    pub fn of(&self, partition: &Partition, progress: &Progress) -> Result<f64> {
        let (labels, k) = partition.with_rest();
        Ok(self.of_flows(&self.flows(&labels, k, progress)?))
    }

    /// The same, from its [`flows`](Self::flows).
    pub fn of_flows(&self, flows: &Flows) -> f64 {
        (self.whole - self.length(flows)) / self.counts.n_transitions().max(1) as f64 / LN_2
    }

    fn length(&self, flows: &Flows) -> f64 {
        self.criterion.best_code(flows).length(flows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_sides_that_take_turns_save_a_bit() {
        // The side tells 1 bit. That each state has a favourite adds nothing to it.
        let rows = [[0, 0, 3, 1], [0, 0, 1, 3], [3, 1, 0, 0], [1, 3, 0, 0]];
        let counts = CountMatrix::from_dense(&rows.map(|row| row.map(|n| n * 1_000_000)));
        let progress = Progress::default();
        let saving = Saving::new(&counts, false, &progress).unwrap();
        let flows = saving.flows(&[0, 0, 1, 1], 2, &progress).unwrap();
        assert!((saving.of_flows(&flows) - 1.0).abs() < 1e-5);
    }
}
