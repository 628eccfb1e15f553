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
use crate::partition::Partition;
use crate::spectrum::Svd;
use crate::{Progress, Result};

/// How many ranks, or balls, in a row may fail to help before the search turns back.
const PATIENCE: usize = 5;
/// A description must be this many nats shorter to be worth other settings.
const WORTHWHILE: f64 = 1.0;
/// Past this rank the noise is wider than any ball.
const MAX_RANK: usize = 128;

pub const MOST_LENIENT: [f64; 3] = [0.99, 0.01, 0.99];

/// Exponents with the length of the description that they lead to.
type Trial = (f64, [f64; 3]);

pub fn tune(stages: &mut Stages, settings: &Settings, progress: &Progress) -> Result<Settings> {
    let (data, quiet) = (stages.data.clone(), progress.silent());
    let plain = Settings {
        inertia: false,
        improve: false,
        ..settings.clone()
    };
    // A failed partition would make the counts seem worth so little that no other could beat one cluster.
    let hierarchy = stages.hierarchy(settings, progress)?;
    let tuner = Tuner {
        data: &data,
        effective: hierarchy.effective(),
        settings: &plain,
        progress: &quiet,
    };
    let (length, exponents) = match settings.rank {
        Some(_) => {
            let spectral = stages.spectral.spectral(&plain, progress)?;
            let space = (stages.spectral).space(&spectral.svd, spectral.rank, progress)?;
            tuner.best_radius(space.as_deref())?
        }
        None => tuner.best_rank(stages, progress)?,
    };
    let is_hopeless = (stages.spectral).k_spec_exceeds(MAX_RANK, &plain, progress)?;
    let mut present = f64::INFINITY;
    if settings.rank.is_some() || !is_hopeless {
        let outcome = stages.outcome(Method::Density, &plain, progress)?;
        present = tuner.length(&outcome.finding.partition)?;
    }
    // Where no ball ever reaches ρ, the widest radius and the smallest ρ show that none can.
    if length.is_infinite() && present.is_infinite() {
        return Ok(settings.with_exponents(MOST_LENIENT));
    }
    Ok(match length < present - WORTHWHILE {
        true => settings.with_exponents(exponents),
        false => settings.clone(),
    })
}

fn hundredths(count: usize) -> f64 {
    count as f64 / 100.0
}

/// The c with the fewest decimals that puts γ = d^c well between the singular value of this rank and
/// the next, if one below 1 does. No value that `svd` lacks is above d^`lowest`.
fn exponent_for(rank: usize, svd: &Svd, d: f64, lowest: f64) -> Option<f64> {
    let exponent = |value: &f64| value.ln() / d.ln();
    let high = exponent(svd.values().get(rank - 1)?).min(1.0);
    let low = (svd.values().get(rank)).map_or(lowest, |next| exponent(next).max(0.5));
    let rounded = |scale: f64| (scale * low.midpoint(high)).round() / scale;
    let margin = (high - low) / 4.0;
    let mut all = [1e2, 1e3, 1e4].into_iter().map(rounded);
    all.find(|&c| low + margin < c && c < high - margin)
}

struct Tuner<'a> {
    data: &'a Dataset,
    effective: &'a EffectiveCounts,
    settings: &'a Settings,
    progress: &'a Progress,
}

impl Tuner<'_> {
    fn length(&self, partition: &Partition) -> Result<f64> {
        if partition.n_clusters() == 0 {
            return Ok(f64::INFINITY);
        }
        let found = (self.effective).length(self.data.matrix(), partition, self.progress);
        Ok(found?.0)
    }

    /// Lowers c by hundredths. Where that lets in many vectors at once, as it does on real data, it
    /// also tries four ranks in each doubling.
    fn best_rank(&self, stages: &mut Stages, progress: &Progress) -> Result<Trial> {
        let counts = self.data.matrix();
        let whole = self.length(&Partition::complete(&vec![0; counts.n_states()]))?;
        let max_rank = self.settings.max_rank.min(MAX_RANK);
        let (mut best, mut best_rank) = ((f64::INFINITY, self.settings.exponents()), 0);
        let (mut n_ranks, mut n_failures) = (0, 0);
        for c in (51..100).rev().map(hundredths) {
            progress.advance("auto-tune", (1.0 - c) / 0.5)?;
            let settings = Settings {
                c,
                max_rank,
                ..self.settings.clone()
            };
            let spectral = stages.spectral.spectral(&settings, self.progress)?;
            let c_for = |rank| exponent_for(rank, &spectral.svd, counts.mean_visits(), c);
            for rank in std::mem::replace(&mut n_ranks, spectral.rank) + 1..=spectral.rank {
                let is_own = rank == spectral.rank && !spectral.is_rank_capped;
                let is_rung = rank.is_multiple_of(1 << rank.ilog2().saturating_sub(2));
                let between = c_for(rank).filter(|_| is_rung && rank < spectral.rank);
                let Some(c) = is_own.then_some(c).or(between) else {
                    continue;
                };
                let space = stages.spectral.space(&spectral.svd, rank, progress)?;
                let (length, [a, b, _]) = self.best_radius(space.as_deref())?;
                n_failures += 1;
                if length < best.0 - WORTHWHILE {
                    (best, best_rank, n_failures) = ((length, [a, b, c]), rank, 0);
                }
                // The first vectors of real data often pick out a few states and nothing else.
                if n_failures >= PATIENCE * if best.0 < whole - WORTHWHILE { 1 } else { 3 } {
                    n_ranks = max_rank;
                    break;
                }
            }
            if best_rank > 0 && (best_rank < spectral.rank || !spectral.is_rank_capped) {
                best.1[2] = c_for(best_rank).unwrap_or(best.1[2]);
            }
            if n_ranks == max_rank {
                break;
            }
        }
        Ok(best)
    }

    /// A coarse grid of a, then a fine one around its best.
    fn best_radius(&self, space: Option<&Space>) -> Result<Trial> {
        let best_of = |grid: Vec<usize>| {
            let trials = grid.into_par_iter().rev().map(|a| self.best_stop(space, a));
            let trials: Vec<Trial> = trials.collect::<Result<_>>()?;
            let best = trials.into_iter().min_by(|x, y| x.0.total_cmp(&y.0));
            Ok::<_, crate::Error>(best.expect("the grid is not empty"))
        };
        let coarse = best_of((22..100).step_by(7).collect())?;
        let middle = (100.0 * coarse.1[0]).round() as usize;
        best_of((middle - 4..=(middle + 4).min(99)).step_by(2).collect())
    }

    /// The best b for one a, both in hundredths. Of the b that give the same K, the middle one.
    fn best_stop(&self, space: Option<&Space>, a: usize) -> Result<Trial> {
        let with_b = |b: usize| {
            self.settings
                .with_exponents([hundredths(a), hundredths(b), self.settings.c])
        };
        let stop = |b: usize| -> Stop { with_b(b).stop(self.data.matrix()) };
        let covering = cover(self.data, space, &with_b(1), stop(1), self.progress)?;
        let stops: Vec<(usize, usize)> = (1..a)
            .rev()
            .filter_map(|b| Some((covering.n_kept(stop(b)).filter(|&k| k > 0)?, b)))
            .collect();

        let (mut best, mut n_failures) = ((f64::INFINITY, with_b(1).exponents()), 0);
        for same in stops.chunk_by(|x, y| x.0 == y.0) {
            let (k, b) = same[same.len() / 2];
            let finding = covering.complete(k, space.map(Space::parts), self.progress)?;
            let length = self.length(&finding.partition)?;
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
