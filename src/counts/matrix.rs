//! The count matrix with its margins.

use std::ops::Range;
use std::sync::OnceLock;

use rand_distr::{Binomial, Distribution};
use rayon::prelude::*;

use super::SparseRows;
use crate::limits::require_memory;
use crate::{Progress, Result, random};

/// How often each state x was followed by each state y: the paper's N̂.
#[derive(Debug)]
pub struct CountMatrix {
    rows: SparseRows,
    /// The transpose, made when a method first walks transitions backwards.
    columns: OnceLock<SparseRows>,
    exits: Vec<u64>,
    arrivals: Vec<u64>,
    n_transitions: u64,
}

impl CountMatrix {
    pub fn new(rows: SparseRows) -> Self {
        Self::summed(rows, &Progress::default()).expect("nobody holds this handle to cancel it")
    }

    /// The same, with a way to cancel the summing of the margins.
    pub fn summed(rows: SparseRows, progress: &Progress) -> Result<Self> {
        let n = rows.n_rows();
        let mut exits = vec![0; n];
        let share = n.div_ceil(rayon::current_num_threads().min(8)).max(1);
        let partial = exits
            .par_chunks_mut(share)
            .enumerate()
            .map(|(part, exits)| {
                let mut arrivals = vec![0; n];
                for (x, exit) in (part * share..).zip(exits) {
                    progress.check()?;
                    *exit = rows.row(x).iter().fold(0, |sum, (y, count)| {
                        arrivals[y] += count;
                        sum + count
                    });
                }
                Ok(arrivals)
            });
        let arrivals: Option<Result<_>> = partial.try_reduce_with(|mut sum, part| {
            sum.iter_mut()
                .zip(part)
                .for_each(|(sum, count)| *sum += count);
            Ok(sum)
        });
        Ok(Self {
            rows,
            columns: OnceLock::new(),
            n_transitions: exits.iter().sum(),
            exits,
            arrivals: arrivals.transpose()?.unwrap_or_default(),
        })
    }

    /// The paper's n.
    pub fn n_states(&self) -> usize {
        self.rows.n_rows()
    }

    /// The paper's ℓ.
    pub fn n_transitions(&self) -> u64 {
        self.n_transitions
    }

    /// The mean number of visits to a state, d = ℓ/n.
    pub fn mean_visits(&self) -> f64 {
        self.n_transitions as f64 / self.n_states() as f64
    }

    pub fn rows(&self) -> &SparseRows {
        &self.rows
    }

    /// The transpose: row y lists the states that lead to y.
    pub fn columns(&self, progress: &Progress) -> Result<&SparseRows> {
        if let Some(columns) = self.columns.get() {
            return Ok(columns);
        }
        require_memory(6 * self.rows.n_entries() as u64, "transposing the counts")?;
        let columns = self.rows.transposed(progress)?;
        Ok(self.columns.get_or_init(|| columns))
    }

    /// With each count changed, and none to zero. The transpose comes along if it has been made.
    pub fn map(&self, change: impl Fn(u64) -> u64 + Sync, progress: &Progress) -> Result<Self> {
        let columns = self.columns.get().map(|own| own.map(&change, progress));
        Ok(Self {
            columns: columns.transpose()?.map(OnceLock::from).unwrap_or_default(),
            ..Self::summed(self.rows.map(&change, progress)?, progress)?
        })
    }

    /// The row sums.
    pub fn exits(&self) -> &[u64] {
        &self.exits
    }

    /// The column sums.
    pub fn arrivals(&self) -> &[u64] {
        &self.arrivals
    }

    /// How often a state was seen: the larger of its arrivals and its exits.
    pub fn visits(&self, state: usize) -> u64 {
        self.arrivals[state].max(self.exits[state])
    }

    /// Every non-zero entry as (from, to, count), row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, u64)> + '_ {
        (0..self.n_states())
            .flat_map(|x| self.rows.row(x).iter().map(move |(y, count)| (x, y, count)))
    }

    /// The product with a column vector.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        /// Entries that take some tens of microseconds, which pays for waking a thread.
        const TASK_ENTRIES: usize = 1 << 16;
        let n = self.n_states();
        let entry = |x: usize| -> f64 {
            let row = self.rows.row(x).iter();
            row.map(|(y, count)| count as i64 as f64 * vector[y]).sum()
        };
        let task_rows = (TASK_ENTRIES * n / self.rows.n_entries().max(1)).max(1);
        let rows = (0..n).into_par_iter().with_min_len(task_rows);
        rows.map(entry).collect()
    }

    /// Cuts the states into at most `n_parts` ranges, and 64, for sums that must not depend on the
    /// number of threads. A small matrix stays whole.
    pub fn row_ranges(&self, n_parts: usize) -> Vec<Range<usize>> {
        let n = self.n_states();
        let n_parts = n_parts.min(self.rows.n_entries() >> 12).clamp(1, 64);
        (0..n_parts)
            .map(|part| part * n / n_parts..(part + 1) * n / n_parts)
            .collect()
    }

    /// Keeps each transition with probability one half.
    pub fn random_half(&self, seed: u64, progress: &Progress) -> Result<Self> {
        let rows = SparseRows::from_fn(self.n_states(), progress, |x, entries| {
            let mut random = random::stream(seed.wrapping_add((x as u64) << 32), "half");
            entries.extend(self.rows.row(x).iter().map(|(y, count)| {
                let kept = Binomial::new(count, 0.5).expect("one half is a probability");
                (y, kept.sample(&mut random))
            }));
        })?;
        Self::summed(rows, progress)
    }

    /// A matrix written out in full.
    #[cfg(test)]
    pub fn from_dense<Dense: AsRef<[u64]> + Sync>(dense: &[Dense]) -> Self {
        let rows = SparseRows::from_fn(dense.len(), &Progress::default(), |x, entries| {
            entries.extend(dense[x].as_ref().iter().copied().enumerate());
        });
        Self::new(rows.unwrap())
    }
}
