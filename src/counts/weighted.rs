//! The count matrix as the spectral methods see it: trimmed, or scaled by visits.

use std::cmp::Reverse;

use super::{CountMatrix, SparseRows};
use crate::{Progress, Result};

/// The matrix with entries `left[x] · N̂(x, y) · right[y]`.
pub struct WeightedCounts<'a> {
    counts: &'a CountMatrix,
    /// The rows of the counts, or their columns if this is a transpose.
    rows: &'a SparseRows,
    /// The left and right weights, unless all are 1.
    weights: Option<(Vec<f32>, Vec<f32>)>,
    /// Whether the diagonal, a state's self-loops, is kept.
    has_loops: bool,
}

impl<'a> WeightedCounts<'a> {
    fn new(counts: &'a CountMatrix, weights: Option<(Vec<f32>, Vec<f32>)>) -> Self {
        let rows = counts.rows();
        Self {
            counts,
            rows,
            weights,
            has_loops: true,
        }
    }

    /// The counts between different states.
    pub fn without_loops(counts: &'a CountMatrix) -> Self {
        Self {
            has_loops: false,
            ..Self::new(counts, None)
        }
    }

    /// The paper's N̂_Γ: the rows and columns of the most visited states are zeroed.
    pub fn trimmed(counts: &'a CountMatrix) -> Self {
        let n_trimmed = Self::n_trimmed(counts);
        let weights = (n_trimmed > 0).then(|| {
            let mut states: Vec<usize> = (0..counts.n_states()).collect();
            states
                .select_nth_unstable_by_key(n_trimmed - 1, |&x| (Reverse(counts.arrivals()[x]), x));
            let mut kept = vec![1.0; states.len()];
            states[..n_trimmed].iter().for_each(|&x| kept[x] = 0.0);
            (kept.clone(), kept)
        });
        Self::new(counts, weights)
    }

    /// The balanced counts d · diag(r)^(-1/2) N̂ diag(s)^(-1/2), for row sums r and column sums s.
    ///
    /// With even visits they are N̂ itself, and with any visits their noise ends near 2√d, so the
    /// paper's thresholds apply. Nothing is trimmed, because no state stands out by its visits.
    pub fn balanced(counts: &'a CountMatrix) -> Self {
        let weight = |&margin: &u64| match margin {
            0 => 0.0,
            _ => (counts.mean_visits() / margin as f64).sqrt() as f32,
        };
        let left = counts.exits().iter().map(weight).collect();
        let right = counts.arrivals().iter().map(weight).collect();
        let weights = Some((left, right));
        Self::new(counts, weights)
    }

    /// The transpose of a matrix that is not one itself. Its rows are kept with the counts.
    pub fn transposed(&self, progress: &Progress) -> Result<Self> {
        Ok(Self {
            counts: self.counts,
            rows: self.counts.columns(progress)?,
            weights: self.weights.clone().map(|(left, right)| (right, left)),
            has_loops: self.has_loops,
        })
    }

    /// The left and the right weights, unless all are 1.
    pub fn weights(&self) -> Option<(&[f32], &[f32])> {
        let (left, right) = self.weights.as_ref()?;
        Some((left, right))
    }

    /// The size of Γ, ⌊n e^(-d)⌋.
    pub fn n_trimmed(counts: &CountMatrix) -> usize {
        (counts.n_states() as f64 * (-counts.mean_visits()).exp()) as usize
    }

    pub fn n_states(&self) -> usize {
        self.counts.n_states()
    }

    /// An upper bound on the number of non-zero entries.
    pub fn n_entries(&self) -> usize {
        self.counts.rows().n_entries()
    }

    /// An upper bound on the number of non-zero entries in a row.
    pub fn row_len(&self, x: usize) -> usize {
        self.rows.row(x).len()
    }

    /// Calls `visit` with the column and the value of each non-zero entry of row `x`, in order.
    #[inline]
    pub fn for_each_in_row(&self, x: usize, mut visit: impl FnMut(usize, f32)) {
        let row = (self.rows.row(x).iter()).filter(|&(y, _)| self.has_loops || y != x);
        match &self.weights {
            None => row.for_each(|(y, count)| visit(y, count as i64 as f32)),
            Some((left, right)) => row
                .map(|(y, count)| (y, left[x] * count as i64 as f32 * right[y]))
                .filter(|&(_, value)| value != 0.0)
                .for_each(|(y, value)| visit(y, value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trimming_takes_the_largest_column_and_the_lowest_index_of_a_tie() {
        // n = 4 and d = 1.25, so ⌊4 e^(-1.25)⌋ = 1 state goes. Columns 1 and 2 tie.
        let counts = CountMatrix::from_dense(&[[0, 1, 2, 0], [0, 0, 0, 1], [0, 1, 0, 0], [0; 4]]);
        let trimmed = WeightedCounts::trimmed(&counts);
        let mut left = Vec::new();
        for x in 0..4 {
            trimmed.for_each_in_row(x, |y, value| left.push((x, y, value)));
        }
        assert_eq!(left, [(0, 2, 2.0)]);
    }

    #[test]
    fn balancing_divides_by_the_roots_of_both_margins() {
        // d = 4. The row sums are 16 and 0, and the column sums 1, 9, 2 and 4.
        let counts = CountMatrix::from_dense(&[[1, 9, 2, 4], [0; 4], [0; 4], [0; 4]]);
        let mut row = Vec::new();
        WeightedCounts::balanced(&counts).for_each_in_row(0, |_, value| row.push(value));
        let expected = [1.0, 3.0, 2f32.sqrt(), 2.0];
        assert_eq!(row.len(), 4);
        assert!(row.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}
