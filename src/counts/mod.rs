//! Transition counts: the sparse matrix, the names of its states, and how both are built.

mod builder;
mod ends;
mod log;
mod matrix;
mod names;
mod rows;
mod sink;
mod stretches;
mod tally;
mod thinning;
mod weighted;
mod window;

pub use builder::CountsBuilder;
pub use ends::Ends;
pub use matrix::CountMatrix;
pub use names::StateNames;
pub use rows::{Row, SparseRows};
pub use sink::{Details, SequenceSink};
pub use weighted::WeightedCounts;
pub use window::FarPairs;

use std::sync::Arc;

use crate::{Progress, Result};

/// What is kept of the data: how often each state was followed by each other one.
#[derive(Debug)]
pub struct Counts {
    /// The paper's N̂.
    pub matrix: CountMatrix,
    /// The name of each row and column, in canonical order.
    pub names: StateNames,
    /// How many sequences were counted. It is 0 when the data came as counts.
    pub n_sequences: u64,
    /// The matrix without what [copies and loopers](thinning) add beyond their worth, if any do.
    pub thinned: Option<Arc<CountMatrix>>,
    /// The pairs that are a few steps apart, if they were counted and tell something.
    pub far_pairs: Option<FarPairs>,
    /// Where the sequences start and end. Ready-made counts have none.
    pub ends: Option<Ends>,
}

impl Counts {
    /// Counts of which nothing else is known.
    #[cfg(test)]
    pub fn unordered(matrix: CountMatrix, names: StateNames) -> Self {
        Self {
            matrix,
            names,
            n_sequences: 0,
            thinned: None,
            far_pairs: None,
            ends: None,
        }
    }

    /// The starts and the ends, if the sequences do end.
    pub fn outcomes(&self) -> Option<&Ends> {
        self.ends.as_ref().filter(|ends| ends.are_outcomes)
    }

    /// How often a state is visited. The transitions alone miss those that start or end a case.
    pub fn visits(&self, state: usize) -> u64 {
        let (arrivals, exits) = (self.matrix.arrivals()[state], self.matrix.exits()[state]);
        let (starts, last) = self
            .outcomes()
            .map_or((0, 0), |own| (own.starts[state], own.last_visits[state]));
        arrivals
            .saturating_add(starts)
            .max(exits.saturating_add(last))
    }

    /// The counts among the states for which `keep` holds. No transition is made across the others.
    pub fn retain(&self, keep: impl Fn(usize) -> bool, progress: &Progress) -> Result<Self> {
        let kept: Vec<u32> = (0..self.names.len() as u32)
            .filter(|&state| keep(state as usize))
            .collect();
        let select = |all: &CountMatrix| all.rows().select(&kept, progress).map(CountMatrix::new);
        let (matrix, thinned) = (select(&self.matrix)?, self.thinned.as_deref().map(select));
        let far_pairs = self.far_pairs.as_ref().map(|far| select(&far.counts));
        let counts = Self {
            far_pairs: None,
            matrix,
            names: self.names.select(&kept),
            n_sequences: self.n_sequences,
            thinned: thinned.transpose()?.map(Arc::new),
            ends: self.ends.as_ref().map(|ends| ends.select(&kept)),
        };
        counts.with_far_pairs(
            far_pairs.transpose()?.as_ref().map(CountMatrix::rows),
            progress,
        )
    }

    /// With these far pairs, unless they add next to nothing.
    pub fn with_far_pairs(self, pairs: Option<&SparseRows>, progress: &Progress) -> Result<Self> {
        let adjacent = self.thinned.as_deref().unwrap_or(&self.matrix);
        let far_pairs = pairs.map(|pairs| FarPairs::new(pairs, adjacent, progress));
        Ok(Self {
            far_pairs: far_pairs.transpose()?.flatten(),
            ..self
        })
    }
}
