//! Variational Bayes: a description in which a state's label may stay undecided.
//!
//! When many labels are unsure, many partitions describe the data about equally well. Spelling one
//! out then wastes bits, which hides real clusters and traps a search by single moves. Giving each
//! state a probability for each cluster wins those bits back: the length is that of the expected
//! flows, less the entropy of the labels. This is also known as bits-back coding.

use std::array::from_fn;

use super::memberships::{GROUP, Group, Memberships};
use super::screen::Screen;
use super::{Fitted, Merger, Search};
use crate::backend::widened;
use crate::estimate::description::Code;
use crate::estimate::mdl::clustering::renaming;
use crate::estimate::mdl::parameters::{
    FEW_CLUSTERS, FIRST_K, Heuristic, NOTABLE_GAIN, SHORTLIST, SKETCH_STEPS, SWEEPS,
};
use crate::estimate::network::Totals;
use crate::estimate::profile::Neighbours;
use crate::estimate::{Emission, Flows};
use crate::partition::Partition;
use crate::{Progress, Result};

/// Expected counts are kept as whole numbers of this many to the step.
const UNIT: f64 = (1 << 24) as f64;
/// A probability below this is taken as zero.
const IMPOSSIBLE: f32 = 1e-3;

impl Search<'_> {
    /// What the search finds when labels may stay undecided, if that is better than `hard`, and the
    /// nats that leaving them undecided takes off its length. It matters only for short data.
    pub(super) fn variational(&mut self, hard: Fitted) -> Result<(Fitted, f64)> {
        let k = hard.n_clusters();
        let is_affordable = k <= FEW_CLUSTERS && self.is_thorough(FIRST_K.max(2 * k));
        if !(is_affordable && Heuristic::Variational.is_on()) {
            return Ok((hard, 0.0));
        }
        let (mut best, mut emission) = (self.soft_search(&hard)?, hard.code.emission);
        // Overlapping clusters that differ only in their visit rates pass for uneven rates.
        let is_open = emission != Emission::Plain && self.criterion.may_be_plain;
        if is_open && (hard.n_clusters() == 1 || hard.plain_is_close()) {
            let plain = self.soft_search(&hard.under(Emission::Plain))?;
            if plain.length < best.length {
                (best, emission) = (plain, Emission::Plain);
            }
        }
        let (labels, k) = Partition::complete(&best.memberships.labels()).with_rest();
        let clustering = self.clustering(labels)?;
        let code = self.criterion.code(emission, &clustering.flows);
        let found = Fitted { clustering, code };
        let is_better = k != hard.n_clusters() || found.length() < hard.length();
        let chosen = if is_better { found } else { hard };
        let bits_back = (chosen.length() - best.length).max(0.0);
        Ok((chosen, bits_back))
    }

    fn soft_search(&mut self, hard: &Fitted) -> Result<Soft> {
        let field = MeanField::new(self.neighbours, &hard.code, self.progress);
        let mut best = field.settle(Memberships::certain(&hard.clustering.labels))?;
        // Where labels are unsure, single moves may have led astray from the very start.
        let is_unsure =
            hard.length() - best.length > 2.5 * self.notable_gain() || hard.n_clusters() == 1;
        for _ in 0..usize::from(is_unsure) * self.n_restarts().clamp(2, 4) {
            let start = self.spectral(FIRST_K, SKETCH_STEPS[2])?;
            let afresh = field.settle(Memberships::certain(&start.labels))?;
            if afresh.length < best.length {
                best = afresh;
            }
        }
        let mut n_failures = 0;
        self.n_splits = 0;
        let most = FEW_CLUSTERS.min(self.neighbours.n_nodes() / 2);
        while n_failures <= usize::from(is_unsure) && best.memberships.n_clusters() <= most {
            let (k, labels) = (best.memberships.n_clusters(), best.memberships.labels());
            let (labels, _) = Partition::complete(&labels).with_rest();
            let split = self.split(&self.clustering(labels)?, hard.code.emission)?;
            let trial = field.settle(Memberships::certain(&split.labels))?;
            let gain = best.length - trial.length;
            let is_progress =
                gain > self.notable_gain() || gain > 1.0 && trial.memberships.n_clusters() != k;
            n_failures = if is_progress { 0 } else { n_failures + 1 };
            if gain > 0.0 {
                best = trial;
            }
        }
        Ok(best)
    }
}

/// Memberships with their description length.
#[derive(Clone)]
struct Soft {
    memberships: Memberships,
    flows: Flows,
    length: f64,
}

/// Moves and merges for memberships.
struct MeanField<'a> {
    neighbours: Neighbours<'a>,
    code: Code,
    progress: &'a Progress,
}

impl<'a> MeanField<'a> {
    fn new(neighbours: Neighbours<'a>, code: &Code, progress: &'a Progress) -> Self {
        Self {
            neighbours,
            code: code.in_units(UNIT),
            progress,
        }
    }

    /// Updates and merges until neither helps.
    fn settle(&self, memberships: Memberships) -> Result<Soft> {
        let mut soft = self.converge(memberships, 2 * SWEEPS[1])?;
        while let Some(merged) = self.merged(&soft)? {
            soft = self.converge(merged, 2 * SWEEPS[1])?;
        }
        Ok(soft)
    }

    /// Updates until that gains little.
    fn converge(&self, memberships: Memberships, max_sweeps: usize) -> Result<Soft> {
        let enough = NOTABLE_GAIN / 100.0 * memberships.n_states() as f64;
        let mut soft = self.pass(memberships, None)?;
        for _ in 0..max_sweeps {
            let before = soft.length;
            soft = self.pass(soft.memberships, Some(&soft.flows))?;
            if before - soft.length <= enough {
                break;
            }
        }
        Ok(soft)
    }

    /// The shortest description along the greedy merges, if it is shorter than this one. At most
    /// half of the clusters go at once: later merges may only look good until the states have moved.
    fn merged(&self, soft: &Soft) -> Result<Option<Memberships>> {
        let k = soft.memberships.n_clusters();
        let mut merger = Merger::new(&self.code, &soft.flows, None, self.progress)?;
        let (mut memberships, mut best) = (soft.memberships.clone(), (soft.length, 0));
        while merger.history.len() < (best.1 + SHORTLIST).min(k / 2) {
            let overlaps = memberships.overlaps();
            let Some([kept, gone]) =
                merger.merge_first(|[a, b], _, cost| cost + overlaps[a * k + b])?
            else {
                break;
            };
            for state in 0..memberships.n_states() {
                let shares = memberships.of_mut(state);
                shares[kept] += std::mem::take(&mut shares[gone]);
            }
            let length = merger.length() - memberships.entropy();
            if length < best.0 {
                best = (length, merger.history.len());
            }
        }
        let renamed = renaming(k, &merger.history[..best.1]);
        Ok((best.1 > 0).then(|| soft.memberships.coarsened(&renamed)))
    }

    /// Sums the expected flows. Given the last ones, it first updates each state in turn.
    ///
    /// A transition is summed when the later of its two states has its turn. Both are then final.
    fn pass(&self, memberships: Memberships, last: Option<&Flows>) -> Result<Soft> {
        widened(
            #[inline(always)]
            || self.pass_in_registers(memberships, last),
        )
    }

    #[inline(always)]
    fn pass_in_registers(
        &self,
        mut memberships: Memberships,
        last: Option<&Flows>,
    ) -> Result<Soft> {
        let k = memberships.n_clusters();
        let screen = last.map(|flows| Screen::new(&self.code, flows));
        let scratch = || [(); 2].map(|()| vec![Group::default(); memberships.n_groups()]);
        let (mut outward, mut inward, mut scores) = (scratch(), scratch(), Vec::new());
        let (mut steps, mut shares) = ([Vec::new(), Vec::new()], Vec::new());
        // What later states send to earlier ones, and transposed, what they receive from them.
        let n_groups = memberships.n_groups();
        let mut sums = [(); 2].map(|()| vec![[0.0; GROUP]; k * n_groups]);
        let mut clusters = vec![Totals::default(); k];
        for (state, &own) in self.neighbours.network.nodes.iter().enumerate() {
            self.progress.check()?;
            let [row, column] = self.neighbours.of(state);
            memberships.sum_row(row, state, &mut outward);
            memberships.sum_row(column, state, &mut inward);
            if let Some(screen) = &screen {
                for (steps, sums) in steps.iter_mut().zip([&outward[1], &inward[1]]) {
                    positive(&sums.as_flattened()[..k], steps);
                }
                screen.evaluate_expected(own, &steps, &mut scores);
                softmax(&scores, memberships.of_mut(state));
            }
            positive(memberships.of_mut(state), &mut shares);
            for &(cluster, share) in &shares {
                for (cells, steps) in sums.iter_mut().zip([&outward[0], &inward[0]]) {
                    for (cells, steps) in cells[cluster * n_groups..].iter_mut().zip(steps) {
                        *cells = from_fn(|i| cells[i] + f64::from(share * steps[i]));
                    }
                }
                clusters[cluster] = clusters[cluster] + own.times(in_units(f64::from(share)));
            }
        }
        let sum = |side: usize, row: usize, column: usize| {
            sums[side][row * n_groups..].as_flattened()[column]
        };
        let cells = (0..k * k)
            .map(|cell| in_units(sum(0, cell / k, cell % k) + sum(1, cell % k, cell / k)));
        let mut between: Vec<u64> = cells.collect();
        for (cluster, totals) in clusters.iter_mut().enumerate() {
            *totals = totals.joined_by(std::mem::take(&mut between[cluster * k + cluster]));
        }
        let flows = Flows { between, clusters };
        Ok(Soft {
            length: self.code.length(&flows) - memberships.entropy(),
            memberships,
            flows,
        })
    }
}

#[inline(always)]
fn in_units(value: f64) -> u64 {
    (value * UNIT + 0.5) as u64
}

/// The values above zero with their places. Which they are cannot be predicted, so it has no branch.
#[inline(always)]
fn positive(values: &[f32], found: &mut Vec<(usize, f32)>) {
    found.resize(values.len(), (0, 0.0));
    let mut n_found = 0;
    for (place, &value) in values.iter().enumerate() {
        found[n_found] = (place, value);
        n_found += usize::from(value > 0.0);
    }
    found.truncate(n_found);
}

#[inline(always)]
fn softmax(scores: &[f32], shares: &mut [f32]) {
    let highest = scores.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    for (share, score) in shares.iter_mut().zip(scores) {
        *share = match score - highest > IMPOSSIBLE.ln() {
            true => (score - highest).exp(),
            false => 0.0,
        };
    }
    let total: f32 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share /= total);
}
