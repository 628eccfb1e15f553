//! The counts and the partition whose kinetics are measured.

use std::cmp::Reverse;

use crate::counts::Counts;
use crate::estimate::Flows;
use crate::partition::Partition;

/// Passages are followed among at most so many clusters, and among fewer where that would take
/// more than so many additions. The fewest still fill a table.
const FOLLOWED: std::ops::RangeInclusive<u64> = 16..=256;
const MAX_WORK: u64 = 4_000_000_000;

/// What is known of the data before they are gone through.
pub struct Counted<'a> {
    pub counts: &'a Counts,
    pub partition: &'a Partition,
    /// The partition's own, with the unassigned states as one more cluster.
    pub flows: &'a Flows,
    pub lag: usize,
    pub drops_repeats: bool,
    pub has_times: bool,
}

impl Counted<'_> {
    pub(super) fn n_steps(&self) -> u64 {
        let Counts {
            matrix,
            n_sequences,
            ..
        } = self.counts;
        (matrix.n_transitions()).saturating_add(n_sequences.saturating_mul(self.lag as u64))
    }

    /// The clusters among which passages are followed.
    pub(super) fn followed(&self) -> Vec<usize> {
        let mut visits = vec![0; self.partition.n_clusters()];
        for (state, label) in self.partition.labels().enumerate() {
            label.inspect(|&label| visits[label] += self.counts.visits(state));
        }
        let mut clusters = Vec::from_iter(0..visits.len());
        clusters.sort_by_key(|&cluster| Reverse(visits[cluster]));
        let affordable = MAX_WORK / self.n_steps().max(1);
        clusters.truncate(affordable.clamp(*FOLLOWED.start(), *FOLLOWED.end()) as usize);
        clusters.sort_unstable();
        clusters
    }
}
