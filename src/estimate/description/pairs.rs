//! A description of the counts pair by pair, which says whether clusters are real.
//!
//! The block chain's own code takes steps to be independent, and finds clusters in any pair that
//! is busy by chance. This one assumes nothing of a pair's steps. It spells out each pair's
//! [grade](super::grades), one "is it higher still?" at a time, by logistic regressions on
//!
//! - how busy the two states are, so that frequent and rare states are no clusters;
//! - the grade of the other direction, so that a pair counts once as far as its directions agree;
//! - the [affinity](super::affinity) of the two clusters, from the other pairs.
//!
//! The regressions learn how counts vary, whatever their tails. Clusters are real only if their
//! affinities save more than it costs to name each state's cluster.

use std::ops::Range;

use nalgebra::SVector;
use rayon::prelude::*;

use super::Observed;
use super::affinity::{Affinities, Baseline, N_BINS};
use super::gamma::ln_gamma;
use super::grades::{self, ByClass, Link, N_CLASSES, N_GRADES};
use super::logistic::{self, Trials};
use crate::{Progress, Result};

/// The prior standard deviations of a regression's constant, linear and quadratic terms.
const SPREADS: [f64; 3] = [4.0, 1.5, 0.5];
/// Among few clusters one too many is plain to see, so each must also save the nats that are odds
/// of 20 to 1.
const MARGIN: f64 = 3.0;
const FEW: usize = 16;
const N_FEATURES: usize = 10;

/// The number of pairs, by the grade of their other direction and then by their own.
type Tally = [[f64; N_GRADES]; N_GRADES];
/// A [`Tally`] for each bin of affinity, class of source and class of target.
type Tallies = Vec<[[Tally; N_CLASSES]; N_CLASSES]>;

pub struct PairCode {
    baseline: Baseline,
    /// How many pairs are worth one, because sequences tie them together.
    design_effect: f64,
}

impl PairCode {
    pub fn new(observed: Observed, progress: &Progress) -> Result<Self> {
        let (counts, design_effect) = (observed.counts, observed.sequence_effect);
        let links = grades::links(counts, progress)?;
        Ok(Self {
            baseline: Baseline::new(counts.n_states(), links, design_effect),
            design_effect,
        })
    }

    /// The length in nats of a partition into `k` clusters, and of the pairs given that.
    pub fn length(&self, labels: &[u32], k: usize, progress: &Progress) -> Result<f64> {
        let Baseline {
            sources, targets, ..
        } = &self.baseline;
        let mut sizes = vec![0.0; k];
        (labels.iter()).for_each(|&label| sizes[label as usize] += 1.0);
        let affinities = self.baseline.affinities(labels, &sizes);
        let tallies = self.tallies(labels, k, &affinities, progress)?;
        let mut cells = Vec::new();
        for (tallies, &w) in tallies.iter().zip(&affinities.logs) {
            // A state without jumps has no pairs to describe.
            for (tallies, &a) in tallies.iter().zip(&sources.logs).skip(1) {
                let all = tallies.iter().zip(&targets.logs).skip(1);
                let used = all.filter(|(tally, _)| **tally != Tally::default());
                cells.extend(used.map(|(tally, &b)| (features(a, b, w), tally)));
            }
        }
        // One direction comes first and the other is told given it, so each half of the time.
        let questions = (0..N_GRADES - 1).flat_map(|grade| {
            [0..N_GRADES, 0..1, 1..grade + 1, grade + 1..N_GRADES].map(|backs| (grade, backs))
        });
        let lengths = Vec::from_iter(questions)
            .into_par_iter()
            .map(|(grade, backs)| {
                progress.check()?;
                Ok(logistic::length(&is_higher(&cells, grade, backs)) / 2.0)
            });
        let pairs: f64 = lengths.collect::<Result<Vec<_>>>()?.iter().sum();
        Ok(partition_length(&sizes) + MARGIN * k.min(FEW) as f64 + pairs / self.design_effect)
    }

    /// Enters all pairs as if none occurred, and then moves those that do.
    fn tallies(
        &self,
        labels: &[u32],
        k: usize,
        affinities: &Affinities,
        progress: &Progress,
    ) -> Result<Tallies> {
        let (sources, targets) = (&self.baseline.sources, &self.baseline.targets);
        let mut tallies: Tallies = vec![Default::default(); N_BINS];
        let [n_sources, n_targets] = [sources, targets].map(|side| side.sums(labels, k, |_| 1.0));
        for (from, n_sources) in n_sources.iter().enumerate() {
            progress.check()?;
            let mut partners = [ByClass::default(); N_BINS];
            for (bin, more) in affinities.of_unlinked(from).zip(&n_targets) {
                partners[bin] = std::array::from_fn(|b| partners[bin][b] + more[b]);
            }
            for (tallies, partners) in tallies.iter_mut().zip(&partners) {
                for (tallies, n_sources) in tallies.iter_mut().zip(n_sources) {
                    let all = tallies.iter_mut().zip(partners);
                    all.for_each(|(tally, n_targets)| tally[0][0] += n_sources * n_targets);
                }
            }
        }
        let mut add = |from: u32, to: u32, [grade, back]: [u8; 2], n_pairs: f64| {
            let bin = affinities.bin(Link {
                from,
                to,
                grade,
                back,
            });
            let tally = &mut tallies[bin][sources.class(from)][targets.class(to)];
            tally[back as usize][grade as usize] += n_pairs;
        };
        (0..labels.len() as u32).for_each(|state| add(state, state, [0, 0], -1.0));
        for links in self.baseline.links.chunks(1 << 16) {
            progress.check()?;
            for link in links {
                add(link.from, link.to, [0, 0], -1.0);
                add(link.from, link.to, [link.grade, link.back], 1.0);
                if link.back == 0 {
                    add(link.to, link.from, [0, 0], -1.0);
                    add(link.to, link.from, [0, link.grade], 1.0);
                }
            }
        }
        Ok(tallies)
    }
}

/// A quadratic in the logarithms of the two degrees and of the affinity.
fn features(a: f64, b: f64, w: f64) -> SVector<f64, N_FEATURES> {
    let [constant, linear, quadratic] = SPREADS;
    let [aa, ab, bb, wa, wb, ww] =
        [a * a, a * b, b * b, w * a, w * b, w * w].map(|x| quadratic * x);
    let [a, b, w] = [a, b, w].map(|x| linear * x);
    SVector::from([constant, a, b, w, aa, ab, bb, wa, wb, ww])
}

/// Whether a pair that reaches a grade is higher still, among those whose other direction has one
/// of the grades `backs`.
fn is_higher(
    cells: &[(SVector<f64, N_FEATURES>, &Tally)],
    grade: usize,
    backs: Range<usize>,
) -> Vec<Trials<N_FEATURES>> {
    let trials = cells.iter().map(|&(features, tally)| {
        let rows = || tally[backs.clone()].iter();
        let reaching = |least: usize| rows().flat_map(|row| &row[least..]).sum();
        Trials {
            features,
            n_yes: reaching(grade + 1),
            n_all: reaching(grade),
        }
    });
    trials.filter(|own| own.n_all > 0.0).collect()
}

/// The sizes, and the labels given those. The clusters' order is paid for too: without that,
/// clusters of one or two states would cost next to nothing, and some always fit by chance.
fn partition_length(sizes: &[f64]) -> f64 {
    let (n, k) = (sizes.iter().sum::<f64>(), sizes.len() as f64);
    let orders: f64 = sizes.iter().map(|size| ln_gamma(size + 1.0)).sum();
    ln_gamma(n) - ln_gamma(k) - ln_gamma(n - k + 1.0) + ln_gamma(n + 1.0) - orders
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_partition_costs_its_sizes_and_its_labels() {
        // Five states can be cut in two in 4 ways, and 10 labellings have the sizes 2 and 3.
        assert!((partition_length(&[2.0, 3.0]) - 40f64.ln()).abs() < 1e-9);
        assert!(partition_length(&[5.0]).abs() < 1e-9);
    }
}
