//! The search for the shortest description: moves, merges and splits, under each model in turn.

use rand::RngExt;

use super::super::criterion::{Code, Criterion, Emission};
use super::super::profile::Neighbours;
use super::clustering::Clustering;
use super::merges::{Merger, renaming};
use super::moves::Mover;
use super::splits::{Evidence, split_all};
use crate::backend::Embedding;
use crate::random::Generator;
use crate::{Progress, Result};

const STAGE: &str = "mdl search";
/// The counts whose cell term is tabulated.
const N_TABULATED: usize = 2048;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name)
        .ok()
        .and_then(|v| v.parse().ok())
        .unwrap_or(default)
}

pub struct Search<'a> {
    pub neighbours: Neighbours<'a>,
    pub sketch: &'a Embedding,
    pub random: Generator,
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
}

impl Search<'_> {
    pub fn run(&mut self, start: Clustering) -> Result<Fitted> {
        const MAX_DISPERSION_ROUNDS: usize = 5;
        let counts = self.neighbours.counts;
        // The dispersion belongs to a partition, and the best partition depends on it. A poor
        // partition overstates it, so the two are found together from the cautious side.
        let mut clustering = start;
        let mut dispersion =
            clustering
                .flows
                .dispersion(counts, &clustering.labels, self.progress)?;
        for round in 1.. {
            let criterion = Criterion::new(counts, dispersion);
            let mut fitted = Fitted::new(clustering, &criterion, Emission::DegreeCorrected);
            self.settle(&mut fitted)?;
            if round > 1 || self.is_same(dispersion, &fitted.clustering)?.0 {
                fitted = self.under_both_models(fitted)?;
            }
            let (is_same, measured) = self.is_same(dispersion, &fitted.clustering)?;
            if is_same || round == MAX_DISPERSION_ROUNDS {
                return Ok(fitted);
            }
            (clustering, dispersion) = (fitted.clustering, measured);
        }
        unreachable!("the last round returns")
    }

    fn is_same(&self, dispersion: f64, clustering: &Clustering) -> Result<(bool, f64)> {
        let measured = clustering.flows.dispersion(
            self.neighbours.counts,
            &clustering.labels,
            self.progress,
        )?;
        Ok(((measured / dispersion).ln().abs() < 0.09, measured))
    }

    fn under_both_models(&mut self, mut corrected: Fitted) -> Result<Fitted> {
        let as_plain = |fitted: &Fitted| {
            Fitted::new(
                fitted.clustering.clone(),
                &fitted.code.criterion,
                Emission::Plain,
            )
        };
        let mut plain = as_plain(&corrected);
        if plain.length() > corrected.length() {
            self.grow(&mut corrected, f64::INFINITY)?;
            plain = as_plain(&corrected);
        }
        self.settle(&mut plain)?;
        self.grow(&mut plain, corrected.length())?;
        let mut best = if plain.length() <= corrected.length() {
            plain
        } else {
            corrected
        };
        self.mover(&best.code)
            .refine(&mut best.clustering, 30, 0.0)?;
        best.refit();
        Ok(best)
    }

    /// Splits and settles for as long as that helps. Gives up early if it will not reach `to_beat`.
    fn grow(&mut self, fitted: &mut Fitted, to_beat: f64) -> Result<()> {
        let patience = knob("PATIENCE", 2.0) as usize;
        let (mut n_failures, mut round) = (0, 0);
        while n_failures < patience {
            let evidence = if round % 2 == 0 {
                Evidence::Profiles(fitted.code.emission)
            } else {
                Evidence::Sketch(self.sketch)
            };
            round += 1;
            let mut trial = Fitted {
                clustering: self.split(&fitted.clustering, evidence)?.0,
                code: fitted.code.clone(),
            };
            self.settle(&mut trial)?;
            let gain = fitted.length() - trial.length();
            if knob("TRACE", 0.0) > 0.0 {
                eprintln!(
                    "{:?} phi {:.2} beta {} K {} -> {} L {:.0} gain {gain:.1}",
                    fitted.code.emission,
                    1.0 / fitted.code.scale,
                    fitted.code.concentration,
                    fitted.clustering.n_clusters(),
                    trial.clustering.n_clusters(),
                    trial.length()
                );
            }
            let has_grown = trial.clustering.n_clusters() != fitted.clustering.n_clusters();
            n_failures = if gain > 0.0 && has_grown || gain > 10.0 * self.small_gain() {
                0
            } else {
                n_failures + 1
            };
            if gain > 0.0 {
                *fitted = trial;
            }
            if fitted.length() - to_beat > 2.0 * gain.max(0.0) + 20.0 * self.small_gain() {
                break;
            }
        }
        Ok(())
    }

    /// Moves and merges until neither helps.
    fn settle(&self, fitted: &mut Fitted) -> Result<()> {
        self.progress.stage(STAGE)?;
        self.mover(&fitted.code).refine(
            &mut fitted.clustering,
            knob("FIRST", 3.0) as usize,
            self.small_gain(),
        )?;
        let mut is_refined = false;
        loop {
            fitted.refit();
            let k = fitted.clustering.n_clusters();
            let wanted = best_merges(fitted);
            if wanted.is_empty() && is_refined {
                return Ok(());
            }
            // Late merges may look good only because the states have not moved yet.
            let taken = &wanted[..wanted
                .len()
                .min((k as f64 * knob("FRACTION", 0.5)).ceil() as usize)];
            fitted.clustering = fitted.clustering.coarsened(&renaming(k, taken));
            is_refined = taken.len() == wanted.len();
            let max_sweeps = if is_refined {
                knob("LAST", 10.0)
            } else {
                knob("MID", 2.0)
            } as usize;
            self.mover(&fitted.code).refine(
                &mut fitted.clustering,
                max_sweeps,
                self.small_gain(),
            )?;
        }
    }

    /// The best clustering with exactly `k` clusters that can be found from this one, or with
    /// fewer if the states cannot be told apart.
    pub fn with_clusters(&mut self, mut fitted: Fitted, k: usize) -> Result<Fitted> {
        const N_TRIALS: usize = 4;
        while fitted.clustering.n_clusters() < k {
            let before = fitted.clustering.n_clusters();
            for evidence in [
                Evidence::Profiles(fitted.code.emission),
                Evidence::Sketch(self.sketch),
            ] {
                if fitted.clustering.n_clusters() < k {
                    fitted.clustering = self.split(&fitted.clustering, evidence)?.0;
                }
            }
            if fitted.clustering.n_clusters() == before {
                break;
            }
        }
        self.shrink(&mut fitted, k)?;
        for trial in 0..N_TRIALS {
            let evidence = if trial % 2 == 0 {
                Evidence::Profiles(fitted.code.emission)
            } else {
                Evidence::Sketch(self.sketch)
            };
            let mut trial = Fitted {
                clustering: self.split(&fitted.clustering, evidence)?.0,
                code: fitted.code.clone(),
            };
            self.shrink(&mut trial, k)?;
            if trial.length() < fitted.length()
                && trial.clustering.n_clusters() >= fitted.clustering.n_clusters()
            {
                fitted = trial;
            }
        }
        Ok(fitted)
    }

    /// Merges down to `k` clusters, a few at a time, and lets the states move in between.
    fn shrink(&self, fitted: &mut Fitted, k: usize) -> Result<()> {
        self.progress.stage(STAGE)?;
        while fitted.clustering.n_clusters() > k {
            self.mover(&fitted.code)
                .refine(&mut fitted.clustering, 3, self.small_gain())?;
            let present = fitted.clustering.n_clusters();
            let mut merger = Merger::new(&fitted.code, &fitted.clustering.flows);
            while merger.n_clusters() > k.max(present * 3 / 4) {
                merger.merge_cheapest(|_, _| true);
            }
            fitted.clustering = fitted
                .clustering
                .coarsened(&renaming(present, &merger.history));
            fitted.refit();
        }
        self.mover(&fitted.code)
            .refine(&mut fitted.clustering, 30, 0.0)
    }

    pub fn split(
        &mut self,
        clustering: &Clustering,
        evidence: Evidence,
    ) -> Result<(Clustering, Vec<u32>)> {
        split_all(
            clustering,
            evidence,
            self.neighbours,
            self.random.random(),
            self.progress,
        )
    }

    pub fn mover<'a>(&'a self, code: &'a Code) -> Mover<'a> {
        Mover {
            neighbours: self.neighbours,
            code,
            progress: self.progress,
        }
    }

    /// The nats that are not worth another sweep.
    fn small_gain(&self) -> f64 {
        knob("SMALL", 2e-3) * self.neighbours.counts.n_states() as f64
    }
}

/// The greedy merges up to the shortest description along their way.
fn best_merges(fitted: &Fitted) -> Vec<[usize; 2]> {
    const LOOK_AHEAD: usize = 8;
    let mut merger = Merger::new(&fitted.code, &fitted.clustering.flows);
    let mut best = (merger.length(), 0);
    while merger.history.len() < best.1 + LOOK_AHEAD && merger.merge_cheapest(|_, _| true) {
        if merger.length() < best.0 {
            best = (merger.length(), merger.history.len());
        }
    }
    merger.history.truncate(best.1);
    merger.history
}
