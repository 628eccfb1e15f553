//! A partition under search, and the exact effect of moving one node.

use crate::estimate::Flows;
use crate::estimate::description::Code;
use crate::estimate::network::{Network, Totals};
use crate::estimate::profile::Profile;
use crate::{Progress, Result};

/// Labels with their flows. No cluster is empty.
#[derive(Clone, Debug)]
pub struct Clustering {
    pub labels: Vec<u32>,
    pub flows: Flows,
}

/// A node that has been taken out of its cluster, to be put into one again.
pub struct Lifted<'a> {
    clustering: &'a mut Clustering,
    node: usize,
    totals: Totals,
    profile: &'a Profile,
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

    /// The clustering after cluster i has become `renamed[i]`.
    pub fn coarsened(&self, renamed: &[u32]) -> Self {
        Self {
            labels: composed(&self.labels, renamed),
            flows: self.flows.coarsened(renamed, n_labels(renamed)),
        }
    }

    /// `profile` is that of `node` under the present labels.
    pub fn lift<'a>(&'a mut self, node: usize, totals: Totals, profile: &'a Profile) -> Lifted<'a> {
        let home = self.labels[node] as usize;
        let links = self.change_cells(home, profile, |cell, count| *cell -= count);
        self.flows.clusters[home] = self.flows.clusters[home] - totals.joined_by(links);
        Lifted {
            clustering: self,
            node,
            totals,
            profile,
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

impl Lifted<'_> {
    pub fn has_emptied(&self, cluster: usize) -> bool {
        self.clustering.flows.clusters[cluster].size == 0
    }

    /// The terms of the length that a [`cost`](Self::cost) has to work out.
    pub fn n_cells(&self) -> usize {
        4 + self.profile.outward.len() + self.profile.inward.len()
    }

    /// What putting the node into this cluster adds to the description length.
    pub fn cost(&self, code: &Code, cluster: usize) -> f64 {
        let flows = &self.clustering.flows;
        let (k, mut links, mut cells) = (flows.n_clusters(), 0, 0.0);
        for_each_cell(cluster, k, self.profile, &mut links, |cell, count| {
            cells += code.cell(flows.between[cell] + count) - code.cell(flows.between[cell]);
        });
        let before = flows.clusters[cluster];
        code.cluster(before + self.totals.joined_by(links), k) - code.cluster(before, k) - cells
    }

    pub fn put(self, cluster: usize) {
        let clustering = self.clustering;
        clustering.labels[self.node] = cluster as u32;
        let links = clustering.change_cells(cluster, self.profile, |cell, count| *cell += count);
        let totals = &mut clustering.flows.clusters[cluster];
        *totals = *totals + self.totals.joined_by(links);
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
    let mut members = vec![Vec::new(); n_labels(labels)];
    for (node, &label) in labels.iter().enumerate() {
        members[label as usize].push(node);
    }
    members
}
