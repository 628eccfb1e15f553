//! A run, with the lists that are too slow to make while drawing.

use std::cmp::Reverse;

use crate::estimate::Method;
use crate::pipeline::views::{ClusterSummary, cluster_summaries};
use crate::pipeline::{Estimate, Run};

pub struct Answer {
    pub run: Run,
    /// Whether it is only `density`'s part, with the other methods still to come.
    pub is_partial: bool,
    /// For each estimate.
    groups: Vec<Vec<ClusterSummary>>,
}

impl Answer {
    pub fn new(run: Run, is_partial: bool) -> Self {
        let groups = run
            .estimates()
            .iter()
            .map(|estimate| groups(&run, estimate))
            .collect();
        Self {
            run,
            is_partial,
            groups,
        }
    }

    /// The clusters of a method that ran, each with all its states, the busiest first. Unassigned
    /// states are one last group.
    pub fn groups(&self, method: Method) -> &[ClusterSummary] {
        let place = self
            .run
            .estimates()
            .iter()
            .position(|estimate| estimate.method() == method);
        place.map_or(&[], |place| &self.groups[place])
    }
}

fn groups(run: &Run, estimate: &Estimate) -> Vec<ClusterSummary> {
    let (counts, flows, k) = (run.data.matrix(), &estimate.outcome.flows, estimate.k());
    let mut groups = cluster_summaries(counts, estimate, usize::MAX);
    let mut rest: Vec<usize> = (0..counts.n_states())
        .filter(|&state| estimate.partition().label(state).is_none())
        .collect();
    if !rest.is_empty() {
        rest.sort_by_key(|&state| Reverse(counts.visits(state)));
        groups.push(ClusterSummary {
            size: rest.len(),
            visits: flows.pi()[k],
            stays: flows.p(k, k),
            busiest: rest,
        });
    }
    groups
}
