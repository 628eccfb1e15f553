//! The steps of the search: moves, merges and splits on one network.

use super::clustering::{Clustering, n_labels};
use super::fitted::Fitted;
use super::merges::Merger;
use super::moves::Mover;
use super::sketch::{Depth, sketch};
use super::splits::{self, Split};
use crate::estimate::Emission;
use crate::estimate::description::{Code, Criterion};
use crate::estimate::network::Network;
use crate::estimate::profile::Neighbours;
use crate::random::{self, Generator};
use crate::{Progress, Result};

const STAGE: &str = "mdl search";
/// The links times the clusters up to which the search is [thorough](Search::is_thorough).
const THOROUGH_WORK: usize = 25_000_000;

pub struct Search<'a> {
    pub neighbours: Neighbours<'a>,
    pub progress: &'a Progress,
    pub random: Generator,
    /// The rounds of splits so far. The two kinds take turns.
    n_splits: usize,
}

impl<'a> Search<'a> {
    pub fn new(network: Network<'a>, seed: u64, progress: &'a Progress) -> Result<Self> {
        Ok(Self {
            neighbours: Neighbours::new(network, progress)?,
            progress,
            random: random::stream(seed, "mdl"),
            n_splits: 0,
        })
    }

    pub fn clustering(&self, labels: Vec<u32>) -> Result<Clustering> {
        Clustering::new(self.neighbours.network, labels, self.progress)
    }

    pub fn fitted(&self, labels: Vec<u32>, criterion: Criterion) -> Result<Fitted> {
        Ok(Fitted::new(self.clustering(labels)?, criterion))
    }

    /// A spectral sketch, cut so many times over.
    pub fn cut_sketch(&mut self, depth: Depth, n_cuts: usize) -> Result<Clustering> {
        let (one, progress) = (
            self.clustering(vec![0; self.neighbours.n_nodes()])?,
            self.progress,
        );
        let sketch = sketch(self.neighbours, &one, depth, &mut self.random, progress)?;
        let labels = (0..n_cuts).try_fold(one.labels, |labels, _| {
            splits::by_sketch((&labels, n_labels(&labels)), &sketch, progress).map(|own| own.labels)
        })?;
        self.clustering(labels)
    }

    /// Whether there is time to let the nodes move before a split of `k` clusters is judged. Weak
    /// clusters need that, but data this large have told of theirs by the first cut.
    pub fn is_thorough(&self, k: usize) -> bool {
        k * self.neighbours.n_links() <= THOROUGH_WORK
    }

    pub fn depth(&self, k: usize) -> Depth {
        if self.is_thorough(k) {
            Depth::THOROUGH
        } else {
            Depth::QUICK
        }
    }

    /// Moves and merges until neither helps.
    pub fn settle(&self, fitted: &mut Fitted) -> Result<()> {
        let mut is_refined = self.refine(fitted, 3)?;
        loop {
            fitted.refit();
            let wanted = self.best_merges(fitted, None)?;
            if wanted.is_empty() && is_refined {
                return Ok(());
            }
            // Late merges may look good only because the states have not moved yet.
            let taken = &wanted[..wanted.len().min(fitted.n_clusters().div_ceil(2))];
            fitted.merge(taken);
            is_refined = taken.len() == wanted.len();
            is_refined |= self.refine(fitted, if is_refined { 10 } else { 2 })?;
        }
    }

    /// Makes the next split one by profiles, the sharper kind.
    pub fn begin_with_profiles(&mut self) {
        self.n_splits = 0;
    }

    /// Cuts every cluster in two.
    pub fn split(&mut self, clustering: &Clustering, emission: Emission) -> Result<Split> {
        self.progress.stage(STAGE)?;
        self.n_splits += 1;
        let depth = self.depth(clustering.n_clusters());
        let (neighbours, random, progress) = (self.neighbours, &mut self.random, self.progress);
        if self.n_splits % 2 == 1 {
            return splits::by_profiles(clustering, neighbours, emission, progress);
        }
        let sketch = sketch(neighbours, clustering, depth, random, progress)?;
        splits::by_sketch(
            (&clustering.labels, clustering.n_clusters()),
            &sketch,
            progress,
        )
    }

    /// The greedy merges up to the shortest description along their way.
    pub fn best_merges(&self, fitted: &Fitted, parents: Option<&[u32]>) -> Result<Vec<[usize; 2]>> {
        // Among few clusters each merge saves more than the last, so those are all gone through.
        const LOOK_AHEAD: usize = 32;
        let flows = &fitted.clustering.flows;
        let mut merger = Merger::new(&fitted.code, flows, parents, self.progress)?;
        let mut best = (merger.length(), 0);
        while merger.history.len() < best.1 + LOOK_AHEAD && merger.merge_cheapest()?.is_some() {
            let length = merger.length();
            if length < best.0 {
                best = (length, merger.history.len());
            }
        }
        merger.history.truncate(best.1);
        Ok(merger.history)
    }

    /// Moves nodes while a sweep gains enough to matter, and says whether that has ended.
    pub fn refine(&self, fitted: &mut Fitted, max_sweeps: usize) -> Result<bool> {
        self.progress.stage(STAGE)?;
        let enough = self.notable_gain() / 10.0;
        self.mover(&fitted.code)
            .refine(&mut fitted.clustering, max_sweeps, enough)
    }

    /// Moves nodes while any gains.
    pub fn polish(&self, fitted: &mut Fitted) -> Result<()> {
        self.mover(&fitted.code)
            .refine(&mut fitted.clustering, 10, 0.0)?;
        fitted.refit();
        Ok(())
    }

    pub fn mover<'b>(&'b self, code: &'b Code) -> Mover<'b> {
        Mover {
            neighbours: self.neighbours,
            code,
            parents: None,
            progress: self.progress,
        }
    }

    /// The nats that are worth another round of splits.
    pub fn notable_gain(&self) -> f64 {
        0.02 * self.neighbours.n_nodes() as f64
    }
}
