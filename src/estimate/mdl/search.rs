//! The steps of the search: settling by moves and merges, growing by splits, and reaching a given K.

use rand::RngExt;

use super::super::criterion::{Code, Criterion, Emission};
use super::super::profile::Neighbours;
use super::clustering::Clustering;
use super::merges::{Merger, renaming};
use super::moves::Mover;
use super::splits::{Evidence, split_all};
use crate::backend::Embedding;
use crate::counts::CountMatrix;
use crate::random::{self, Generator};
use crate::{Progress, Result};

const STAGE: &str = "mdl search";
/// The counts whose cell term is tabulated.
const N_TABULATED: usize = 2048;

pub struct Search<'a> {
    pub neighbours: Neighbours<'a>,
    sketch: &'a Embedding,
    random: Generator,
    pub progress: &'a Progress,
}

/// A clustering with the code that it was found under.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub clustering: Clustering,
    pub code: Code,
}

impl Fitted {
    pub fn new(clustering: Clustering, criterion: &Criterion, emission: Emission) -> Self {
        let code = criterion.code(
            emission,
            criterion.best_concentration(&clustering.flows),
            N_TABULATED,
        );
        Self { clustering, code }
    }

    /// The same clustering under one of the two models.
    pub fn under(&self, emission: Emission) -> Self {
        let mut other = self.clone();
        other.code.emission = emission;
        other
    }

    pub fn n_clusters(&self) -> usize {
        self.clustering.n_clusters()
    }

    pub fn length(&self) -> f64 {
        self.code.length(&self.clustering.flows)
    }

    /// Chooses the concentration afresh, after the clustering has changed.
    fn refit(&mut self) {
        let criterion = &self.code.criterion;
        let concentration = criterion.best_concentration(&self.clustering.flows);
        if concentration != self.code.concentration {
            self.code = criterion.code(self.code.emission, concentration, N_TABULATED);
        }
    }

    fn merge(&mut self, merges: &[[usize; 2]]) {
        self.clustering = self
            .clustering
            .coarsened(&renaming(self.n_clusters(), merges));
    }

    /// The greedy merges up to the shortest description along their way.
    fn best_merges(&self) -> Vec<[usize; 2]> {
        // Among few clusters each merge saves more than the last, so those are all gone through.
        const LOOK_AHEAD: usize = 32;
        let mut merger = Merger::new(&self.code, &self.clustering.flows);
        let mut best = (merger.length(), 0);
        while merger.history.len() < best.1 + LOOK_AHEAD
            && merger.merge_cheapest(|_, _| 0.0).is_some()
        {
            let length = merger.length();
            if length < best.0 {
                best = (length, merger.history.len());
            }
        }
        merger.history.truncate(best.1);
        merger.history
    }
}

impl<'a> Search<'a> {
    pub fn new(
        counts: &'a CountMatrix,
        sketch: &'a Embedding,
        seed: u64,
        progress: &'a Progress,
    ) -> Result<Self> {
        let neighbours = Neighbours::new(counts, progress)?;
        Ok(Self {
            neighbours,
            sketch,
            random: random::stream(seed, "mdl"),
            progress,
        })
    }

    /// Moves and merges until neither helps.
    pub fn settle(&self, fitted: &mut Fitted) -> Result<()> {
        self.refine(fitted, 3)?;
        let mut is_refined = false;
        loop {
            fitted.refit();
            let wanted = fitted.best_merges();
            if wanted.is_empty() && is_refined {
                return Ok(());
            }
            // Late merges may look good only because the states have not moved yet.
            let taken = &wanted[..wanted.len().min(fitted.n_clusters().div_ceil(2))];
            fitted.merge(taken);
            is_refined = taken.len() == wanted.len();
            self.refine(fitted, if is_refined { 10 } else { 2 })?;
        }
    }

    /// Splits and settles for as long as that helps. Gives up early if it will not reach `to_beat`.
    pub fn grow(&mut self, fitted: &mut Fitted, to_beat: f64) -> Result<()> {
        let (mut n_failures, mut round, start) = (0, 0, fitted.length());
        // Each kind of evidence gets its turn after the last success.
        while n_failures < 2 {
            let mut trial = self.split_fitted(fitted, round)?;
            self.settle(&mut trial)?;
            let gain = fitted.length() - trial.length();
            // Among many clusters there is always a little more to gain, and K drifts by a few.
            let (before, after) = (fitted.n_clusters(), trial.n_clusters());
            let has_changed = gain > 0.0 && 16 * after.abs_diff(before) > before.saturating_sub(16);
            let is_notable = gain > self.notable_gain().max(0.02 * (start - trial.length()));
            n_failures = if has_changed || is_notable {
                0
            } else {
                n_failures + 1
            };
            if gain > 0.0 {
                *fitted = trial;
            }
            if fitted.length() - to_beat > 2.0 * (gain.max(0.0) + self.notable_gain()) {
                break;
            }
            round += 1;
        }
        Ok(())
    }

    /// The best clustering with exactly `k` clusters that can be found from this one, or with
    /// fewer if the states cannot be told apart.
    pub fn with_clusters(&mut self, mut fitted: Fitted, k: usize) -> Result<Fitted> {
        const N_TRIALS: usize = 4;
        let (mut round, mut n_failures) = (0, 0);
        while fitted.n_clusters() < k && n_failures < 2 {
            let finer = self.split_fitted(&fitted, round)?;
            n_failures = if finer.n_clusters() > fitted.n_clusters() {
                0
            } else {
                n_failures + 1
            };
            (fitted, round) = (finer, round + 1);
        }
        self.shrink(&mut fitted, k)?;
        for round in 0..N_TRIALS {
            let mut trial = self.split_fitted(&fitted, round)?;
            self.shrink(&mut trial, k)?;
            if trial.length() < fitted.length() {
                fitted = trial;
            }
        }
        self.polish(&mut fitted)?;
        Ok(fitted)
    }

    /// Merges down to `k` clusters, a few at a time, and lets the states move in between.
    fn shrink(&self, fitted: &mut Fitted, k: usize) -> Result<()> {
        while fitted.n_clusters() > k {
            self.refine(fitted, 3)?;
            let mut merger = Merger::new(&fitted.code, &fitted.clustering.flows);
            while merger.n_clusters() > k.max(fitted.n_clusters() * 3 / 4) {
                merger.merge_cheapest(|_, _| 0.0);
            }
            let merges = merger.history;
            fitted.merge(&merges);
            fitted.refit();
        }
        self.refine(fitted, 10)
    }

    /// Moves states while a sweep gains enough to matter.
    fn refine(&self, fitted: &mut Fitted, max_sweeps: usize) -> Result<()> {
        self.progress.stage(STAGE)?;
        self.mover(&fitted.code).refine(
            &mut fitted.clustering,
            max_sweeps,
            self.notable_gain() / 10.0,
        )
    }

    /// Moves states while any gains.
    pub fn polish(&self, fitted: &mut Fitted) -> Result<()> {
        self.mover(&fitted.code)
            .refine(&mut fitted.clustering, 10, 0.0)?;
        fitted.refit();
        Ok(())
    }

    /// Cuts every cluster in two, and says where each part came from. The kinds of evidence take
    /// turns from round to round.
    pub fn split(
        &mut self,
        clustering: &Clustering,
        emission: Emission,
        round: usize,
    ) -> Result<(Clustering, Vec<u32>)> {
        let evidence = [Evidence::Profiles(emission), Evidence::Sketch(self.sketch)][round % 2];
        split_all(
            clustering,
            evidence,
            self.neighbours,
            self.random.random(),
            self.progress,
        )
    }

    fn split_fitted(&mut self, fitted: &Fitted, round: usize) -> Result<Fitted> {
        let (clustering, _) = self.split(&fitted.clustering, fitted.code.emission, round)?;
        Ok(Fitted {
            clustering,
            code: fitted.code.clone(),
        })
    }

    pub fn mover<'b>(&'b self, code: &'b Code) -> Mover<'b> {
        Mover {
            neighbours: self.neighbours,
            code,
            progress: self.progress,
        }
    }

    /// The nats that are worth another round of splits.
    pub fn notable_gain(&self) -> f64 {
        0.02 * self.neighbours.counts.n_states() as f64
    }
}
