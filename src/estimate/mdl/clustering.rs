//! A partition under search, and the exact effect of moving one state.

use super::super::criterion::Code;
use super::super::flows::{Flows, Totals};
use super::super::profile::Profile;
use crate::counts::CountMatrix;
use crate::{Progress, Result};

/// Labels with their flows. No cluster is empty.
#[derive(Clone, Debug)]
pub struct Clustering {
    pub labels: Vec<u32>,
    pub flows: Flows,
}

/// A state that has been taken out of its cluster, to be put into one again.
pub struct Lifted<'a> {
    clustering: &'a mut Clustering,
    state: usize,
    totals: Totals,
    profile: &'a Profile,
}

impl Clustering {
    /// `labels` use every number below `k`.
    pub fn new(
        counts: &CountMatrix,
        labels: Vec<u32>,
        k: usize,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(Self {
            flows: Flows::new(counts, &labels, k, progress)?,
            labels,
        })
    }

    pub fn n_clusters(&self) -> usize {
        self.flows.n_clusters()
    }

    /// The clustering after cluster i has become `renamed[i]`.
    pub fn coarsened(&self, renamed: &[u32]) -> Self {
        let k = renamed.iter().max().map_or(0, |&last| last as usize + 1);
        Self {
            labels: self
                .labels
                .iter()
                .map(|&label| renamed[label as usize])
                .collect(),
            flows: self.flows.coarsened(renamed, k),
        }
    }

    /// `profile` is that of `state` under the present labels.
    pub fn lift<'a>(
        &'a mut self,
        counts: &CountMatrix,
        state: usize,
        profile: &'a Profile,
    ) -> Lifted<'a> {
        let (home, totals) = (self.labels[state] as usize, Totals::of_state(counts, state));
        self.flows.clusters[home] = self.flows.clusters[home].minus(totals);
        self.for_each_cell(home, profile, |cell, count| *cell -= count);
        Lifted {
            clustering: self,
            state,
            totals,
            profile,
        }
    }

    fn for_each_cell(&mut self, cluster: usize, profile: &Profile, change: impl Fn(&mut u64, u64)) {
        profile
            .outward
            .iter()
            .for_each(|&(to, count)| change(self.flows.count_mut(cluster, to), count));
        profile
            .inward
            .iter()
            .for_each(|&(from, count)| change(self.flows.count_mut(from, cluster), count));
        change(self.flows.count_mut(cluster, cluster), profile.loops);
    }
}

impl Lifted<'_> {
    /// What putting the state into this cluster adds to the description length.
    pub fn cost(&self, code: &Code, cluster: usize) -> f64 {
        let flows = &self.clustering.flows;
        let growth = |flow: u64, count: u64| code.cell(flow + count) - code.cell(flow);
        let (mut cells, mut inside) = (0.0, self.profile.loops);
        for &(to, count) in &self.profile.outward {
            if to == cluster {
                inside += count;
            } else {
                cells += growth(flows.count(cluster, to), count);
            }
        }
        for &(from, count) in &self.profile.inward {
            if from == cluster {
                inside += count;
            } else {
                cells += growth(flows.count(from, cluster), count);
            }
        }
        cells += growth(flows.count(cluster, cluster), inside);
        let (totals, k) = (flows.clusters[cluster], flows.n_clusters());
        code.cluster(totals.plus(self.totals), k) - code.cluster(totals, k) - cells
    }

    pub fn put(self, cluster: usize) {
        let clustering = self.clustering;
        clustering.labels[self.state] = cluster as u32;
        clustering.flows.clusters[cluster] = clustering.flows.clusters[cluster].plus(self.totals);
        clustering.for_each_cell(cluster, self.profile, |cell, count| *cell += count);
    }
}
