//! The best partition that can be found for every smaller K, by merging whole clusters.
//!
//! The clusters of the start become the nodes of a small network. Greedy merges alone would keep
//! their early mistakes, so those nodes may move between merges. Every cut is thus a coarsening of
//! the start, though not always of the next finer cut.

use crate::estimate::description::Criterion;
use crate::estimate::mdl::clustering::{Clustering, Fitted, composed, inherited, renaming};
use crate::estimate::mdl::parameters::{FIRST_K, MOVABLE, SWEEPS};
use crate::estimate::mdl::search::{Merger, Mover};
use crate::estimate::network::Network;
use crate::estimate::profile::Neighbours;
use crate::{Progress, Result};

#[derive(Debug)]
pub struct Dendrogram {
    pub start: Clustering,
    /// For each K from 1: the description length in nats, and where each cluster of the start is.
    cuts: Vec<(f64, Vec<u32>)>,
}

impl Dendrogram {
    /// If each cluster of the start has a parent, the merges stay within those until they are a cut.
    pub fn new(
        start: Clustering,
        criterion: Criterion,
        parents: Option<&[u32]>,
        progress: &Progress,
    ) -> Result<Self> {
        progress.stage("mdl levels")?;
        let (n, flows) = (start.n_clusters(), start.flows.clone());
        let (counts, nodes) = (
            &flows.between_clusters(progress)?,
            &start.flows.clusters[..],
        );
        let neighbours = Neighbours::new(Network { counts, nodes }, progress)?;
        let labels = (0..n as u32).collect();
        let (mut fitted, mut cuts) = (Fitted::new(Clustering { labels, flows }, criterion), vec![]);
        let parents_of = |labels: &[u32]| parents.map(|own| inherited(labels, own));
        loop {
            let (k, Clustering { labels, flows }) = (fitted.n_clusters(), &fitted.clustering);
            let within = parents_of(labels);
            let mut merger = Merger::new(&fitted.code, flows, within.as_deref(), progress)?;
            cuts.push((fitted.length(), labels.clone()));
            let n_merges = k / if k > MOVABLE { 2 } else { FIRST_K };
            while merger.merge_cheapest()?.is_some() && merger.history.len() < n_merges {
                let renamed = renaming(k, &merger.history);
                cuts.push((merger.length(), composed(labels, &renamed)));
            }
            let merges = merger.history;
            if merges.is_empty() {
                break;
            }
            // The cut after the last merge is made once the nodes have moved.
            cuts.truncate(n - k + merges.len());
            fitted.merge(&merges);
            if fitted.n_clusters() <= MOVABLE {
                let within = parents_of(&fitted.clustering.labels);
                let mover = Mover::new(neighbours, &fitted.code, within.as_deref(), progress);
                mover.refine(&mut fitted.clustering, SWEEPS[0], 0.0)?;
            }
            fitted = Fitted::new(fitted.clustering, criterion);
        }
        if fitted.n_clusters() > 1 {
            let above = Self::new(fitted.clustering, criterion, None, progress)?;
            let coarser = above.cuts.iter().rev().skip(1);
            cuts.extend(coarser.map(|(length, own)| (*length, composed(&above.start.labels, own))));
        }
        cuts.reverse();
        Ok(Self { start, cuts })
    }

    /// From one cluster up.
    pub fn lengths(&self) -> Vec<f64> {
        self.cuts.iter().map(|cut| cut.0).collect()
    }

    /// Where each cluster of the start is in the cut with `k` clusters, or with as many as there are.
    pub fn renamed(&self, k: usize) -> &[u32] {
        &self.cuts[k.clamp(1, self.cuts.len()) - 1].1
    }

    pub fn at(&self, k: usize) -> Clustering {
        self.start.coarsened(self.renamed(k))
    }
}
