//! How well an estimated partition agrees with a known one.

use std::collections::BTreeMap;

use pathfinding::kuhn_munkres::kuhn_munkres;
use pathfinding::matrix::Matrix;
use serde::Serialize;

use super::Partition;
use super::information::adjusted_mutual_information;

/// How many states of each true cluster (row) are in each estimated cluster (column).
///
/// States without a true label are left out. One last column holds the unassigned ones.
#[derive(Clone, Debug)]
pub struct Confusion {
    n_true: usize,
    n_estimated: usize,
    cells: BTreeMap<(usize, usize), usize>,
}

impl Confusion {
    pub fn new(truth: &Partition, estimate: &Partition) -> Self {
        let n_estimated = estimate.n_clusters();
        let mut cells = BTreeMap::new();
        for (row, column) in truth.labels().zip(estimate.labels()) {
            if let Some(row) = row {
                *cells
                    .entry((row, column.unwrap_or(n_estimated)))
                    .or_insert(0) += 1;
            }
        }
        Self {
            n_true: truth.n_clusters(),
            n_estimated,
            cells,
        }
    }

    /// The non-empty cells as (row, column, states).
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        self.cells
            .iter()
            .map(|(&(row, column), &size)| (row, column, size))
    }

    /// The row sums and the column sums.
    pub fn margins(&self) -> (Vec<usize>, Vec<usize>) {
        let (mut rows, mut columns) = (vec![0; self.n_true], vec![0; self.n_estimated + 1]);
        for (row, column, size) in self.cells() {
            rows[row] += size;
            columns[column] += size;
        }
        (rows, columns)
    }

    /// The most states that a one-to-one matching of the clusters gets right.
    fn best_match(&self) -> usize {
        if self.n_true == 0 || self.n_estimated == 0 {
            return 0;
        }
        let mut weights = Matrix::new(self.n_true, self.n_estimated, 0i64);
        for (row, column, size) in self.cells().filter(|cell| cell.1 < self.n_estimated) {
            weights[(row, column)] = size as i64;
        }
        if self.n_true > self.n_estimated {
            weights = weights.transposed();
        }
        kuhn_munkres(&weights).0 as usize
    }
}

/// An estimate measured against the truth, over the states whose true cluster is known.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Agreement {
    /// The error in the number of clusters, (K̂ - K) / K.
    pub relative_accuracy: f64,
    /// Adjusted mutual information: 1 for the same partition, about 0 for an unrelated one.
    /// Unassigned states count as one more cluster.
    pub ami: f64,
    /// The states that are wrong or unassigned under the best matching of the clusters.
    pub misclassified: usize,
}

impl Agreement {
    pub(crate) fn new(truth: &Partition, estimate: &Partition) -> Self {
        let confusion = Confusion::new(truth, estimate);
        let true_k = truth.n_clusters() as f64;
        Self {
            relative_accuracy: (estimate.n_clusters() as f64 - true_k) / true_k,
            ami: adjusted_mutual_information(&confusion),
            misclassified: truth.n_states() - truth.n_unassigned() - confusion.best_match(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agreement(truth: &[u32], estimate: &[u32]) -> Agreement {
        Agreement::new(&Partition::complete(truth), &Partition::complete(estimate))
    }

    /// The values are scikit-learn's `adjusted_mutual_info_score(average_method="geometric")`.
    #[test]
    fn ami_equals_scikit_learn() {
        let small = agreement(&[0, 0, 0, 1, 1, 1, 2, 2], &[0, 0, 1, 1, 2, 2, 3, 3]);
        assert!((small.ami - 0.523123362447).abs() < 1e-10, "{small:?}");
        let truth: Vec<u32> = (0..5000).map(|x| x % 7).collect();
        let estimate: Vec<u32> = (0..5000)
            .map(|x| if x % 3 == 0 { x % 5 } else { x % 7 / 2 })
            .collect();
        let large = agreement(&truth, &estimate);
        assert!((large.ami - 0.332237713287).abs() < 1e-10, "{large:?}");
        assert_eq!(agreement(&[0, 0, 1], &[0, 0, 0]).ami, 0.0);
        assert_eq!(agreement(&[0, 0, 0], &[0, 0, 0]).ami, 1.0);
    }

    #[test]
    fn the_matching_is_optimal_where_a_greedy_one_is_not() {
        // The table is [[3, 2], [2, 0]]: taking the 3 first gets 3 right, crossing over gets 4.
        let crossed = agreement(&[0, 0, 0, 0, 0, 1, 1], &[0, 0, 0, 1, 1, 0, 0]);
        assert_eq!(crossed.misclassified, 3);
    }

    #[test]
    fn with_no_clusters_every_state_is_wrong() {
        let none = Agreement::new(&Partition::complete(&[0, 0, 1]), &Partition::unassigned(3));
        assert_eq!(
            (none.relative_accuracy, none.ami, none.misclassified),
            (-1.0, 0.0, 3)
        );
    }
}
