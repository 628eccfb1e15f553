//! A partition under search, and the exact effect of moving one node.

use crate::estimate::description::{Code, Criterion};
use crate::estimate::network::{Network, Totals};
use crate::estimate::profile::Profile;
use crate::estimate::{Emission, Flows};
use crate::partition::{self, Partition};
use crate::{Progress, Result};

/// Labels with their flows. No cluster is empty.
#[derive(Clone, Debug)]
pub struct Clustering {
    pub labels: Vec<u32>,
    pub flows: Flows,
}

/// A clustering with the code that it is measured by.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub clustering: Clustering,
    pub code: Code,
}

/// A clustering whose nodes move, with what each cluster adds to the length under one code.
pub struct Moving<'a> {
    pub clustering: &'a mut Clustering,
    code: &'a Code,
    terms: Vec<f64>,
}

/// A node that has been taken out of its cluster, to be put into one again.
pub struct Lifted<'a, 'b> {
    moving: &'a mut Moving<'b>,
    node: usize,
    totals: Totals,
    profile: &'a Profile,
    /// The cluster that it came from, and that one's term with it.
    home: (usize, f64),
}

impl Clustering {
    /// `labels` use every number up to their largest.
    pub fn new(network: Network, labels: Vec<u32>, progress: &Progress) -> Result<Self> {
        Ok(Self {
            flows: Flows::of(network, &labels, n_labels(&labels), progress)?,
            labels,
        })
    }

    pub fn n_clusters(&self) -> usize {
        self.flows.n_clusters()
    }

    /// The labels, and their number.
    pub fn clusters(&self) -> (&[u32], usize) {
        (&self.labels, self.n_clusters())
    }

    /// The clustering after cluster i has become `renamed[i]`.
    pub fn coarsened(&self, renamed: &[u32]) -> Self {
        Self {
            labels: composed(&self.labels, renamed),
            flows: self.flows.coarsened(renamed, n_labels(renamed)),
        }
    }

    /// Changes the flows with other clusters, and returns the node's steps to and from this one.
    fn change_cells(
        &mut self,
        cluster: usize,
        profile: &Profile,
        change: impl Fn(&mut u64, u64),
    ) -> u64 {
        let (k, mut links) = (self.n_clusters(), 0);
        for_each_cell(cluster, k, profile, &mut links, |cell, count| {
            change(&mut self.flows.between[cell], count);
        });
        links
    }
}

impl Fitted {
    /// With the code under which it is shortest.
    pub fn new(clustering: Clustering, criterion: Criterion) -> Self {
        let code = criterion.best_code(&clustering.flows);
        Self { clustering, code }
    }

    /// The same clustering under one of the two models.
    pub fn under(&self, emission: Emission) -> Self {
        let (clustering, code) = (self.clustering.clone(), self.code.under(emission));
        Self { clustering, code }
    }

    pub fn n_clusters(&self) -> usize {
        self.clustering.n_clusters()
    }

    pub fn length(&self) -> f64 {
        self.code.length(&self.clustering.flows)
    }

    pub fn or_shorter(self, other: Self) -> Self {
        std::cmp::min_by(self, other, |a, b| a.length().total_cmp(&b.length()))
    }

    /// Whether the plain model is behind by less than a few more clusters cost: a nat a state.
    pub fn plain_is_close(&self) -> bool {
        let plain = (self.code.under(Emission::Plain)).length(&self.clustering.flows);
        plain - self.length() < self.code.criterion.n_states
    }

    /// Chooses the prior afresh, after the clustering has changed.
    pub fn refit(&mut self) {
        self.code = (self.code.criterion).code(self.code.emission, &self.clustering.flows);
    }

    pub fn merge(&mut self, merges: &[[usize; 2]]) {
        if !merges.is_empty() {
            self.clustering = (self.clustering).coarsened(&renaming(self.n_clusters(), merges));
        }
    }
}

impl<'b> Moving<'b> {
    pub fn new(clustering: &'b mut Clustering, code: &'b Code) -> Self {
        let (k, clusters) = (clustering.n_clusters(), &clustering.flows.clusters);
        Self {
            terms: clusters.iter().map(|&own| code.cluster(own, k)).collect(),
            clustering,
            code,
        }
    }

    /// `profile` is that of `node` under the present labels.
    pub fn lift<'a>(
        &'a mut self,
        node: usize,
        totals: Totals,
        profile: &'a Profile,
    ) -> Lifted<'a, 'b> {
        let home = self.clustering.labels[node] as usize;
        let links = (self.clustering).change_cells(home, profile, |cell, count| *cell -= count);
        let rest = &mut self.clustering.flows.clusters[home];
        *rest = *rest - totals.joined_by(links);
        let without = self.code.cluster(*rest, self.terms.len());
        Lifted {
            home: (home, std::mem::replace(&mut self.terms[home], without)),
            moving: self,
            node,
            totals,
            profile,
        }
    }
}

impl Lifted<'_, '_> {
    pub fn has_emptied(&self, cluster: usize) -> bool {
        self.moving.clustering.flows.clusters[cluster].size == 0
    }

    /// The terms of the length that a [`cost`](Self::cost) has to work out.
    pub fn n_cells(&self) -> usize {
        4 + self.profile.outward.len() + self.profile.inward.len()
    }

    /// What putting the node into this cluster adds to the description length.
    pub fn cost(&self, cluster: usize) -> f64 {
        let (flows, code) = (&self.moving.clustering.flows, self.moving.code);
        let (k, mut links, mut cells) = (flows.n_clusters(), 0, 0.0);
        for_each_cell(cluster, k, self.profile, &mut links, |cell, count| {
            cells += code.cell(flows.between[cell] + count) - code.cell(flows.between[cell]);
        });
        self.joined(cluster, links).1 - self.moving.terms[cluster] - cells
    }

    pub fn put(self, cluster: usize) {
        let clustering = &mut self.moving.clustering;
        clustering.labels[self.node] = cluster as u32;
        let links = clustering.change_cells(cluster, self.profile, |cell, count| *cell += count);
        let (totals, term) = self.joined(cluster, links);
        self.moving.clustering.flows.clusters[cluster] = totals;
        self.moving.terms[cluster] = term;
    }

    /// The totals and the term of a cluster with the node, which has so many steps to and from it.
    #[inline]
    fn joined(&self, cluster: usize, links: u64) -> (Totals, f64) {
        let Moving {
            clustering,
            code,
            terms,
        } = &*self.moving;
        let totals = clustering.flows.clusters[cluster] + self.totals.joined_by(links);
        match cluster == self.home.0 {
            true => (totals, self.home.1),
            false => (totals, code.cluster(totals, terms.len())),
        }
    }
}

/// Visits the place in the flows of each of a member's counts with another cluster, and adds the
/// counts with its own to `links`.
#[inline]
fn for_each_cell(
    cluster: usize,
    k: usize,
    profile: &Profile,
    links: &mut u64,
    mut visit: impl FnMut(usize, u64),
) {
    let sides = [
        (&profile.outward, cluster * k, 1),
        (&profile.inward, cluster, k),
    ];
    for (sums, first, stride) in sides {
        for &(other, count) in sums {
            if other == cluster {
                *links += count;
            } else {
                visit(first + other * stride, count);
            }
        }
    }
}

/// One more than the largest label.
pub fn n_labels(labels: &[u32]) -> usize {
    labels.iter().max().map_or(0, |&last| last as usize + 1)
}

/// The labels after cluster i has become `renamed[i]`.
pub fn composed(labels: &[u32], renamed: &[u32]) -> Vec<u32> {
    labels.iter().map(|&old| renamed[old as usize]).collect()
}

/// The nodes of each cluster.
pub fn members(labels: &[u32]) -> Vec<Vec<usize>> {
    partition::members(
        labels.iter().map(|&own| Some(own as usize)),
        n_labels(labels),
    )
}

/// The parent of each cluster, given that of each node.
pub fn inherited(labels: &[u32], of_nodes: &[u32]) -> Vec<u32> {
    let mut parents = vec![0; n_labels(labels)];
    for (&label, &parent) in labels.iter().zip(of_nodes) {
        parents[label as usize] = parent;
    }
    parents
}

/// The new number of each of `k` clusters after these merges, each of a lower and a higher number.
pub fn renaming(k: usize, merges: &[[usize; 2]]) -> Vec<u32> {
    let mut lowest: Vec<u32> = (0..k as u32).collect();
    (merges.iter().rev()).for_each(|&[kept, gone]| lowest[gone] = lowest[kept]);
    Partition::complete(&lowest).with_rest().0
}
