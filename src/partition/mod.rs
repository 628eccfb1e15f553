//! Assignments of states to clusters, and how two of them compare.

mod agreement;
mod information;

pub use agreement::{Agreement, Confusion};

/// Stands in the stored labels for a state that has no cluster.
const UNASSIGNED: u32 = u32::MAX;

/// Which state is in which cluster. Clusters count from 0 and none is empty, but a state may be
/// in none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    labels: Vec<u32>,
    sizes: Vec<usize>,
}

/// The states of each of `k` clusters, in ascending order.
pub(crate) fn members(labels: impl Iterator<Item = Option<usize>>, k: usize) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); k];
    for (state, label) in labels.enumerate() {
        label
            .into_iter()
            .for_each(|label| members[label].push(state));
    }
    members
}

impl Partition {
    /// The partition with these labels. Labels that no state has are closed up, keeping the order.
    pub(crate) fn new(labels: impl IntoIterator<Item = Option<u32>>) -> Self {
        let mut labels: Vec<u32> = labels
            .into_iter()
            .map(|label| label.unwrap_or(UNASSIGNED))
            .collect();
        let mut sizes: Vec<usize> = Vec::new();
        for &label in labels.iter().filter(|&&label| label != UNASSIGNED) {
            sizes.resize(sizes.len().max(label as usize + 1), 0);
            sizes[label as usize] += 1;
        }
        let mut used = 0;
        let closed_up: Vec<u32> = sizes
            .iter()
            .map(|&size| {
                used += u32::from(size > 0);
                used.wrapping_sub(1)
            })
            .collect();
        for label in &mut labels {
            *label = closed_up
                .get(*label as usize)
                .copied()
                .unwrap_or(UNASSIGNED);
        }
        sizes.retain(|&size| size > 0);
        Self { labels, sizes }
    }

    /// The partition that gives every state a cluster.
    pub(crate) fn complete(labels: &[u32]) -> Self {
        Self::new(labels.iter().copied().map(Some))
    }

    /// The partition with no clusters.
    pub(crate) fn unassigned(n_states: usize) -> Self {
        Self::new(vec![None; n_states])
    }

    /// The number of clusters, K.
    pub fn n_clusters(&self) -> usize {
        self.sizes.len()
    }

    /// The number of states, assigned or not.
    pub fn n_states(&self) -> usize {
        self.labels.len()
    }

    /// The cluster of the state with this index. `None` if it has none, or there is no such state.
    pub fn label(&self, state: usize) -> Option<usize> {
        let label = *self.labels.get(state)?;
        (label != UNASSIGNED).then_some(label as usize)
    }

    /// The cluster of each state, in the order of the states.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = Option<usize>> + '_ {
        (0..self.n_states()).map(|state| self.label(state))
    }

    /// The number of states in each cluster.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    pub(crate) fn n_unassigned(&self) -> usize {
        self.n_states() - self.sizes.iter().sum::<usize>()
    }

    /// The labels with the unassigned states as one more cluster, and the number of clusters then.
    pub(crate) fn with_rest(&self) -> (Vec<u32>, usize) {
        let rest = self.n_clusters() as u32;
        let labels = self.labels.iter().map(|&label| label.min(rest)).collect();
        (
            labels,
            self.n_clusters() + usize::from(self.n_unassigned() > 0),
        )
    }

    /// The states of each cluster, in ascending order.
    pub(crate) fn members(&self) -> Vec<Vec<usize>> {
        members(self.labels(), self.n_clusters())
    }

    /// The same clusters, numbered from the largest to the smallest.
    pub(crate) fn largest_first(&self) -> Self {
        let members = self.members();
        let mut order: Vec<usize> = (0..self.n_clusters()).collect();
        order.sort_by_key(|&cluster| (std::cmp::Reverse(self.sizes[cluster]), members[cluster][0]));
        let mut place = vec![0; order.len()];
        (0..).zip(order).for_each(|(new, old)| place[old] = new);
        Self::new(self.labels().map(|label| label.map(|label| place[label])))
    }

    /// The entropy of the cluster sizes over ln K: 1 for equal sizes, and 0 for one cluster.
    pub(crate) fn normalised_entropy(&self) -> f64 {
        match self.n_clusters() {
            0 | 1 => 0.0,
            k => information::entropy(&self.sizes) / (k as f64).ln(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unused_labels_are_closed_up() {
        let partition = Partition::new([Some(5), None, Some(2), Some(5)]);
        assert!(partition.labels().eq([Some(1), None, Some(0), Some(1)]));
        assert_eq!(partition.with_rest(), (vec![1, 2, 0, 1], 3));
        assert_eq!(partition.largest_first().sizes(), [2, 1]);
    }

    #[test]
    fn entropy_of_a_quarter_and_three_quarters() {
        let entropy = Partition::complete(&[0, 1, 1, 1]).normalised_entropy();
        assert!((entropy - 0.811_278_124).abs() < 1e-9);
    }
}
