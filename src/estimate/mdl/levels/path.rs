//! The best partition that can be found for every smaller K, by merging whole clusters.
//!
//! The clusters of the start become the nodes of a small network. Greedy merges alone would keep
//! their early mistakes, so those nodes may move between merges. Every partition on the path is
//! thus a coarsening of the start, though not always of its predecessor.

use crate::counts::{CountMatrix, SparseRows};
use crate::estimate::Flows;
use crate::estimate::description::Criterion;
use crate::estimate::mdl::clustering::{Clustering, Fitted, composed, inherited, renaming};
use crate::estimate::mdl::parameters::SWEEPS;
use crate::estimate::mdl::search::{Merger, Mover};
use crate::estimate::network::Network;
use crate::estimate::profile::Neighbours;
use crate::{Progress, Result};

/// Above so many clusters, moves cost more than they add to a curve.
pub const MAX_MOVING_CLUSTERS: usize = 128;

#[derive(Clone, Debug)]
pub struct Path {
    /// From the fewest clusters to those of the start, with none left out.
    pub stops: Vec<Stop>,
}

#[derive(Clone, Debug)]
pub struct Stop {
    pub k: usize,
    /// The description length in nats.
    pub length: f64,
    /// The cluster that each cluster of the start is in.
    pub renamed: Vec<u32>,
}

impl Path {
    /// Goes down to one cluster or, if each cluster of the start has a parent, down to those.
    pub fn descend(
        flows: &Flows,
        criterion: Criterion,
        parents: Option<&[u32]>,
        progress: &Progress,
    ) -> Result<Self> {
        progress.stage("mdl levels")?;
        let n = flows.n_clusters();
        let links = SparseRows::from_fn(n, progress, |from, row| {
            let counts = flows.row(from).iter().copied().enumerate();
            row.extend(counts.filter(|&(_, count)| count > 0));
        })?;
        let (counts, nodes) = (&CountMatrix::new(links), &flows.clusters[..]);
        let neighbours = Neighbours::new(Network { counts, nodes }, progress)?;
        let (labels, flows) = ((0..n as u32).collect(), flows.clone());
        let mut fitted = Fitted::new(Clustering { labels, flows }, criterion);
        let parents_of =
            |fitted: &Fitted| parents.map(|own| inherited(&fitted.clustering.labels, own));
        let mut stops = Vec::new();
        loop {
            let (k, renamed) = (fitted.n_clusters(), fitted.clustering.labels.clone());
            let length = fitted.length();
            let flows = &fitted.clustering.flows;
            let mut merger = Merger::new(
                &fitted.code,
                flows,
                parents_of(&fitted).as_deref(),
                progress,
            )?;
            stops.push(Stop { k, length, renamed });
            let n_merges = if k > MAX_MOVING_CLUSTERS {
                k / 2
            } else {
                (k / 12).max(1)
            };
            while merger.history.len() < n_merges && merger.merge_cheapest()?.is_some() {
                stops.push(Stop {
                    k: merger.n_clusters(),
                    length: merger.length(),
                    renamed: composed(&fitted.clustering.labels, &renaming(k, &merger.history)),
                });
            }
            let merges = merger.history;
            if merges.is_empty() {
                stops.reverse();
                return Ok(Self { stops });
            }
            // The last of these stops is made again, after the moves.
            stops.pop();
            fitted.merge(&merges);
            if fitted.n_clusters() <= MAX_MOVING_CLUSTERS {
                let parents = parents_of(&fitted);
                let (code, parents) = (&fitted.code, parents.as_deref());
                let mover = Mover {
                    neighbours,
                    code,
                    parents,
                    progress,
                };
                mover.refine(&mut fitted.clustering, SWEEPS[0], 0.0)?;
            }
            fitted = Fitted::new(fitted.clustering, criterion);
        }
    }

    /// Goes down to the `parents` and on from those, so that they are one of its stops.
    pub fn through(
        parents: &[u32],
        flows: &Flows,
        criterion: Criterion,
        progress: &Progress,
    ) -> Result<Self> {
        let upper = Self::descend(flows, criterion, Some(parents), progress)?;
        let meeting = &upper.stops[0];
        let coarse = flows.coarsened(&meeting.renamed, meeting.k);
        let mut stops = Self::descend(&coarse, criterion, None, progress)?.stops;
        stops.pop();
        for stop in &mut stops {
            stop.renamed = composed(&meeting.renamed, &stop.renamed);
        }
        stops.extend(upper.stops);
        Ok(Self { stops })
    }

    /// The shortest stop with at least `least` clusters, unless that is the start.
    pub fn shorter_than_start(&self, least: usize) -> Option<&Stop> {
        let allowed = self.stops.iter().filter(|stop| stop.k >= least);
        let start = allowed.min_by(|a, b| a.length.total_cmp(&b.length))?;
        (start.k < self.stops.last()?.k).then_some(start)
    }

    pub fn lengths(&self) -> Vec<f64> {
        self.stops.iter().map(|stop| stop.length).collect()
    }

    /// The stop with `k` clusters, which must be on the path.
    pub fn at(&self, k: usize) -> &Stop {
        &self.stops[k - self.stops[0].k]
    }
}
