//! The count matrix as the spectral methods see it: trimmed, or normalised by visits.

use std::cmp::Reverse;

use super::CountMatrix;

/// The matrix with entries `left[x] · N̂(x, y) · right[y]`.
pub struct WeightedCounts<'a> {
    counts: &'a CountMatrix,
    /// The left and right weights, unless all are 1.
    weights: Option<(Vec<f32>, Vec<f32>)>,
}

impl<'a> WeightedCounts<'a> {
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
        Self { counts, weights }
    }

    /// The size of Γ, ⌊n e^(-d)⌋.
    pub fn n_trimmed(counts: &CountMatrix) -> usize {
        (counts.n_states() as f64 * (-counts.mean_visits()).exp()) as usize
    }

    /// Divides by the square roots of the margins, so that often visited states do not take over
    /// the leading vectors. Adding the mean to each margin keeps rare states from doing so.
    pub fn normalised(counts: &'a CountMatrix) -> Self {
        let weight = |&margin: &u64| (margin as f64 + counts.mean_visits()).sqrt().recip() as f32;
        let left = counts.exits().iter().map(weight).collect();
        let right = counts.arrivals().iter().map(weight).collect();
        let weights = Some((left, right));
        Self { counts, weights }
    }

    pub fn n_states(&self) -> usize {
        self.counts.n_states()
    }

    /// An upper bound on the number of non-zero entries.
    pub fn n_entries(&self) -> usize {
        self.counts.rows().n_entries()
    }

    /// Calls `visit` with the column and the value of each non-zero entry of row `x`, in order.
    #[inline]
    pub fn for_each_in_row(&self, x: usize, mut visit: impl FnMut(usize, f32)) {
        let row = self.counts.rows().row(x).iter();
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
}
