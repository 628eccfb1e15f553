//! The search for the shortest description: a greedy one, by moves, merges and splits.
//!
//! [`shortest`] has its steps from top to bottom. This file has the operations that they are made of.

mod fixed_k;
mod louvain;
mod memberships;
mod merges;
mod moves;
mod product;
mod screen;
mod shortest;
mod sketch;
mod splits;
mod table;
mod variational;

#[cfg(test)]
pub use louvain::communities;
pub use louvain::staying;
pub use merges::Merger;
pub use moves::{Mover, Shortlist};
pub use shortest::{block_chain, propose};

use super::clustering::{Clustering, Fitted};
use super::parameters::{
    DRIFT, FEW_CLUSTERS, FIRST_K, Heuristic, MOVABLE, NOTABLE_GAIN, RESTART_WORK, SKETCH_STEPS,
    SWEEPS, THOROUGH_WORK,
};
use crate::backend::Backend;
use crate::estimate::Emission;
use crate::estimate::description::{Code, Criterion};
use crate::estimate::network::Network;
use crate::estimate::profile::Neighbours;
use crate::random::{self, Generator};
use crate::{Progress, Result};
use product::Multiplier;
use splits::{Split, by_profiles, by_sketch};

const STAGE: &str = "mdl search";

pub struct Search<'a> {
    pub neighbours: Neighbours<'a>,
    pub criterion: Criterion,
    pub progress: &'a Progress,
    pub random: Generator,
    /// The rounds of splits so far. The two kinds take turns.
    n_splits: usize,
    multiplier: Multiplier<'a>,
    /// The length under one cluster, if the search only proposes.
    rough_whole: Option<f64>,
    /// The nats that a round of splits then gains whatever it does.
    drift: f64,
}

impl<'a> Search<'a> {
    pub fn new(
        (network, criterion): (Network<'a>, Criterion),
        seed: u64,
        progress: &'a Progress,
    ) -> Result<Self> {
        Ok(Self {
            neighbours: Neighbours::new(network, progress)?,
            criterion,
            progress,
            random: random::stream(seed, "mdl"),
            n_splits: 0,
            multiplier: Multiplier::default(),
            rough_whole: None,
            drift: 0.0,
        })
    }

    /// With its sparse products on a device, if there is one.
    fn on(self, device: Option<&'a dyn Backend>) -> Self {
        let multiplier = Multiplier::on(device);
        Self { multiplier, ..self }
    }

    pub fn clustering(&self, labels: Vec<u32>) -> Result<Clustering> {
        Clustering::new(self.neighbours.network, labels, self.progress)
    }

    pub fn fitted(&self, labels: Vec<u32>) -> Result<Fitted> {
        Ok(Fitted::new(self.clustering(labels)?, self.criterion))
    }

    /// Whether there is time to let the nodes move before a split of `k` clusters is judged. Weak
    /// clusters need that, but larger data have told of theirs by the first cut.
    pub fn is_thorough(&self, k: usize) -> bool {
        k * self.neighbours.n_links() <= THOROUGH_WORK && Heuristic::Thorough.is_on()
    }

    /// How many fresh starts there is time for.
    pub fn n_restarts(&self) -> usize {
        let affordable = RESTART_WORK / (FEW_CLUSTERS * self.neighbours.n_links().max(1));
        (affordable * usize::from(Heuristic::Restarts.is_on())).clamp(1, FIRST_K / 2)
    }

    /// The nats that are worth another round of splits.
    fn notable_gain(&self) -> f64 {
        (NOTABLE_GAIN * self.neighbours.n_nodes() as f64).max(self.drift)
    }

    /// A clustering to start from.
    pub fn start(&mut self) -> Result<Fitted> {
        self.progress.stage("mdl sketch")?;
        let is_thorough = self.is_thorough(FIRST_K);
        let k = FIRST_K << usize::from(!is_thorough);
        let clustering = self.spectral(k, SKETCH_STEPS[usize::from(is_thorough)])?;
        let code = (self.criterion).code(Emission::DegreeCorrected, &clustering.flows);
        let mut start = Fitted { clustering, code };
        if !is_thorough {
            // States would only drift between the parts of one cluster.
            let merges = self.best_merges(&start, None)?;
            // A sketch that seems to show nothing may only need its states moved.
            if merges.len() + 1 < start.n_clusters() {
                start.merge(&merges);
            }
        }
        Ok(start)
    }

    /// Up to `k` clusters, a power of 2, by recursive bisection of a sketch.
    fn spectral(&mut self, k: usize, n_steps: usize) -> Result<Clustering> {
        let one = self.clustering(vec![0; self.neighbours.n_nodes()])?;
        let sketch = self.sketch(&one, n_steps)?;
        let mut labels = one.labels;
        for _ in 0..k.ilog2() {
            labels = by_sketch(&labels, &sketch, self.progress)?.labels;
        }
        self.clustering(labels)
    }

    /// Cuts every cluster in two.
    fn split(&mut self, clustering: &Clustering, emission: Emission) -> Result<Split> {
        self.progress.stage(STAGE)?;
        self.n_splits += 1;
        let (neighbours, progress) = (self.neighbours, self.progress);
        if self.n_splits % 2 == 1 && Heuristic::Profiles.is_on() {
            return by_profiles(clustering, neighbours, emission, progress);
        }
        let n_steps = SKETCH_STEPS[usize::from(self.is_thorough(clustering.n_clusters()))];
        by_sketch(
            &clustering.labels,
            &self.sketch(clustering, n_steps)?,
            progress,
        )
    }

    /// With every cluster cut in two, and the cluster that each came from.
    fn halved(&mut self, fitted: &Fitted) -> Result<(Fitted, Vec<u32>)> {
        let Split { labels, origins } = self.split(&fitted.clustering, fitted.code.emission)?;
        let (clustering, code) = (self.clustering(labels)?, fitted.code.clone());
        Ok((Fitted { clustering, code }, origins))
    }

    /// Splits and settles until that gains little, or until there is `enough` of it. That is given
    /// the clustering and its last gain.
    fn grow(&mut self, fitted: &mut Fitted, enough: impl Fn(&Fitted, f64) -> bool) -> Result<()> {
        let (start, mut n_failures) = (fitted.length(), 0);
        // Each kind of split gets its turn after the last success.
        while n_failures < 2 {
            let (k, length) = (fitted.n_clusters(), fitted.length());
            if let Some(whole) = self.rough_whole.filter(|_| k > MOVABLE) {
                self.drift = DRIFT * (whole - length);
            }
            let (mut trial, origins) = self.halved(fitted)?;
            if !self.is_thorough(k) {
                trial.merge(&self.best_merges(&trial, Some(&origins))?);
            }
            if trial.n_clusters() > k {
                self.settle(&mut trial)?;
                if trial.length() < length {
                    *fitted = trial;
                }
            }
            // Among many clusters there is always a little more to gain, and K drifts by a few.
            let gain = length - fitted.length();
            let has_grown = fitted.n_clusters() > k + k / FIRST_K;
            let is_notable = gain > self.notable_gain().max(NOTABLE_GAIN * (start - length));
            n_failures = usize::from(!has_grown && !is_notable) * (n_failures + 1);
            if enough(fitted, gain) {
                break;
            }
        }
        Ok(())
    }

    /// Moves and merges until neither helps.
    pub fn settle(&self, fitted: &mut Fitted) -> Result<()> {
        let [few, many] = SWEEPS;
        let mut is_settled = self.refine(fitted, few)?;
        loop {
            fitted.refit();
            let wanted = self.best_merges(fitted, None)?;
            if wanted.is_empty() && is_settled {
                return Ok(());
            }
            // Late merges may look good only because the states have not moved yet.
            let taken = &wanted[..wanted.len().min(fitted.n_clusters().div_ceil(2))];
            fitted.merge(taken);
            is_settled = taken.len() == wanted.len();
            is_settled |= self.refine(fitted, if is_settled { many } else { few })?;
        }
    }

    /// The agglomerative merges up to the shortest description along their way.
    fn best_merges(&self, fitted: &Fitted, parents: Option<&[u32]>) -> Result<Vec<[usize; 2]>> {
        let flows = &fitted.clustering.flows;
        let mut merger = Merger::new(&fitted.code, flows, parents, self.progress)?;
        let mut best = (merger.length(), 0);
        // Among few clusters each merge saves more than the last, so those are all gone through.
        while merger.history.len() < best.1 + FEW_CLUSTERS && merger.merge_cheapest()?.is_some() {
            let length = merger.length();
            if length < best.0 {
                best = (length, merger.history.len());
            }
        }
        merger.history.truncate(best.1);
        Ok(merger.history)
    }

    /// Moves nodes while a sweep gains enough to matter, and says whether that has ended.
    fn refine(&self, fitted: &mut Fitted, max_sweeps: usize) -> Result<bool> {
        self.progress.stage(STAGE)?;
        let (mover, enough) = (self.mover(&fitted.code), self.notable_gain() / 10.0);
        mover.refine(&mut fitted.clustering, max_sweeps, enough)
    }

    /// Moves nodes while any gains.
    pub fn polish(&self, fitted: &mut Fitted) -> Result<()> {
        (self.mover(&fitted.code)).refine(&mut fitted.clustering, SWEEPS[1], 0.0)?;
        fitted.refit();
        Ok(())
    }

    pub fn mover<'b>(&'b self, code: &'b Code) -> Mover<'b> {
        Mover::new(self.neighbours, code, None, self.progress)
    }
}
