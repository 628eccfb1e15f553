//! The counts that a fitted model is made of.

use serde::{Deserialize, Serialize};

use crate::counts::{CountMatrix, SparseRows, StateNames};
use crate::estimate::{Flows, Method};
use crate::input::ReadOptions;
use crate::partition::Partition;
use crate::{Progress, Result};

/// All that does not depend on the method and the level that are in use.
#[derive(Debug, PartialEq)]
pub(super) struct Shared {
    pub names: StateNames,
    pub reading: ReadOptions,
    pub drops_repeats: bool,
    pub visits: Visits,
    pub fits: Vec<Fit>,
}

/// The counts of each state by itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Visits {
    pub arrivals: Vec<u64>,
    pub exits: Vec<u64>,
    /// How often each state followed itself, if states have their own chances of staying.
    pub stays: Option<Vec<u64>>,
}

/// What one method found.
#[derive(Debug, PartialEq)]
pub struct Fit {
    pub method: Method,
    /// From coarse to fine. There is at least one.
    pub levels: Vec<Grouping>,
    /// The index of the level that is the method's answer.
    pub answer: usize,
}

/// A partition, with the steps between its clusters.
#[derive(Debug, PartialEq)]
pub struct Grouping {
    pub partition: Partition,
    /// The unassigned states are one last cluster here.
    pub flows: SparseRows,
    /// What the user calls the clusters. It is empty if none has a name.
    pub names: Vec<Option<String>>,
}

impl Visits {
    pub fn of(counts: &CountMatrix, lingers: bool) -> Self {
        let stays = (0..counts.n_states()).map(|state| counts.rows().row(state).get(state));
        Self {
            arrivals: counts.arrivals().to_vec(),
            exits: counts.exits().to_vec(),
            stays: lingers.then(|| stays.collect()),
        }
    }

    pub fn n_states(&self) -> usize {
        self.arrivals.len()
    }

    /// The steps from a state to itself that its own chance of staying accounts for.
    pub(super) fn stays(&self, state: usize) -> u64 {
        self.stays.as_ref().map_or(0, |stays| stays[state])
    }

    /// The arrivals at a state that the chain of clusters accounts for.
    pub(super) fn entries(&self, state: usize) -> u64 {
        self.arrivals[state] - self.stays(state)
    }
}

impl Grouping {
    pub fn new(partition: &Partition, counts: &CountMatrix, progress: &Progress) -> Result<Self> {
        let (labels, k) = partition.with_rest();
        let flows = Flows::new(counts, &labels, k, progress)?;
        Self::from_flows(partition.clone(), |from, to| flows.count(from, to))
    }

    pub fn from_flows(
        partition: Partition,
        count: impl Fn(usize, usize) -> u64 + Sync,
    ) -> Result<Self> {
        let (_, k) = partition.with_rest();
        let flows = SparseRows::from_fn(k, &Progress::default(), |from, row| {
            row.extend((0..k).map(|to| (to, count(from, to))));
        })?;
        let names = Vec::new();
        Ok(Self {
            partition,
            flows,
            names,
        })
    }

    /// All states in one cluster, which is what a saving is measured from.
    pub fn whole(visits: &Visits) -> Result<Self> {
        let n_transitions = visits.exits.iter().sum();
        let partition = Partition::complete(&vec![0; visits.n_states()]);
        Self::from_flows(partition, |_, _| n_transitions)
    }
}
