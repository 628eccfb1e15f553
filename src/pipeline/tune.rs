//! Searching a, b and c for the `density` partition with the shortest description.
//!
//! Only c decides the rank, and b only where a covering stops. So the search goes through the
//! ranks, covers each embedding at a range of radii, and scores each covering at every stop.

use rayon::prelude::*;

use super::spectral::{Space, cover};
use super::stages::Stages;
use super::{Dataset, Settings};
use crate::estimate::density::Stop;
use crate::estimate::{EffectiveCounts, Method};
use crate::{Progress, Result};

/// How many ranks, or balls, in a row may fail to help before the search turns back.
const PATIENCE: usize = 4;
/// A description must be this many nats shorter to be worth other settings.
const WORTHWHILE: f64 = 1.0;

/// Exponents with the length of the description that they lead to.
type Trial = (f64, [f64; 3]);

pub fn tune(stages: &mut Stages, settings: &Settings, progress: &Progress) -> Result<Settings> {
    let (data, quiet) = (stages.data.clone(), progress.silent());
    let plain = Settings {
        inertia: false,
        improve: false,
        ..settings.clone()
    };
    let present = stages.outcome(Method::Density, &plain, progress)?;
    let (counts, partition) = (data.matrix(), &present.finding.partition);
    let effective =
        EffectiveCounts::fitted_to(settings.observed(&data.counts), [partition], progress)?;
    let mut best: Trial = (f64::INFINITY, settings.exponents());

    // Each rank is tried at the highest c that gives it, and remembered with the lowest.
    let (mut last_rank, mut n_failures, mut lowest_c) = (None, 0, settings.c);
    for c in (51..100).rev().map(hundredths) {
        progress.advance("auto-tune", (1.0 - c) / 0.5)?;
        let settings = Settings { c, ..plain.clone() };
        let spectral = stages.spectral.spectral(&settings, &quiet)?;
        if last_rank.replace(spectral.rank) != Some(spectral.rank) {
            let space = stages
                .spectral
                .space(&spectral.svd, spectral.rank, progress)?;
            let trial = Tuner {
                data: &data,
                effective: &effective,
                space: space.as_deref(),
                settings,
                progress: &quiet,
            }
            .best_radius()?;
            n_failures = if trial.0 < best.0 - WORTHWHILE {
                0
            } else {
                n_failures + 1
            };
            best = if n_failures == 0 { trial } else { best };
        }
        if n_failures == 0 {
            lowest_c = c;
        } else if n_failures == PATIENCE {
            break;
        }
    }
    let is_better = partition.n_clusters() == 0
        || best.0 < effective.length(counts, partition, progress)?.0 - WORTHWHILE;
    let [a, b, highest_c] = best.1;
    let c = if settings.rank.is_some() {
        settings.c
    } else {
        (50.0 * (lowest_c + highest_c)).round() / 100.0
    };
    Ok(if is_better && best.0.is_finite() {
        settings.with_exponents([a, b, c])
    } else {
        settings.clone()
    })
}

fn hundredths(count: usize) -> f64 {
    count as f64 / 100.0
}

/// The search within one embedding.
struct Tuner<'a> {
    data: &'a Dataset,
    effective: &'a EffectiveCounts,
    space: Option<&'a Space>,
    settings: Settings,
    progress: &'a Progress,
}

impl Tuner<'_> {
    /// A coarse grid of a, then a fine one around its best.
    fn best_radius(&self) -> Result<Trial> {
        let coarse = self.best_of((22..100).step_by(7).collect())?;
        let middle = (100.0 * coarse.1[0]).round() as usize;
        self.best_of(
            (middle.saturating_sub(4).max(2)..=(middle + 4).min(99))
                .step_by(2)
                .collect(),
        )
    }

    fn best_of(&self, grid: Vec<usize>) -> Result<Trial> {
        let trials: Vec<Trial> = grid
            .into_par_iter()
            .rev()
            .map(|a| self.best_stop(a))
            .collect::<Result<_>>()?;
        Ok(trials
            .into_iter()
            .min_by(|x, y| x.0.total_cmp(&y.0))
            .expect("the grid is not empty"))
    }

    /// The best b for one a, both in hundredths. Of the b that give the same K, the middle one.
    fn best_stop(&self, a: usize) -> Result<Trial> {
        let counts = self.data.matrix();
        let with_b = |b: usize| {
            self.settings
                .with_exponents([hundredths(a), hundredths(b), self.settings.c])
        };
        let stop = |b: usize| -> Stop { with_b(b).stop(counts) };
        let covering = cover(self.data, self.space, &with_b(1), stop(1), self.progress)?;
        let stops: Vec<(usize, usize)> = (1..a)
            .rev()
            .filter_map(|b| Some((covering.n_kept(stop(b)).filter(|&k| k > 0)?, b)))
            .collect();

        let (mut best, mut n_failures) = ((f64::INFINITY, with_b(1).exponents()), 0);
        for same in stops.chunk_by(|x, y| x.0 == y.0) {
            let (k, b) = same[same.len() / 2];
            let finding = covering.complete(k, self.space.map(Space::parts), self.progress)?;
            let (length, _) = self
                .effective
                .length(counts, &finding.partition, self.progress)?;
            (best, n_failures) = if length < best.0 {
                ((length, with_b(b).exponents()), 0)
            } else {
                (best, n_failures + 1)
            };
            if n_failures == PATIENCE {
                break;
            }
        }
        Ok(best)
    }
}
