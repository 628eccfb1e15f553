//! `mdl`: the partition that gives the data its shortest description, and the scales above it.
//!
//! The [description](super::description) charges for the partition and integrates the chain's
//! parameters out, so a cluster has to pay for itself. It is a degree-corrected stochastic block
//! model of the counts. The steps are:
//!
//! 1. [`search`] splits, moves and merges for as long as the description gets shorter. If a block
//!    chain fits, that is the answer.
//! 2. Otherwise [`answer`] tests how many of the clusters are real, and takes the most prominent
//!    scale among those from the best of several searches.
//! 3. [`levels`] nests other scales around the answer, and [`certainty`] says how sure it is.
//!
//! The tuned numbers are in [`parameters`], and `docs/mdl.md` has the method and its sources.

mod answer;
mod certainty;
mod clustering;
mod communities;
mod consensus;
mod levels;
mod parameters;
mod reason;
mod search;
mod similarity;
mod support;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use answer::Answer;
use clustering::n_labels;
use levels::{Dendrogram, Kept, nested_levels};
use reason::Reason;
use search::{Search, shortest};

use super::{EffectiveCounts, Finding, LevelChoice, Levels, Observed, Score};
use crate::backend::Backend;
use crate::counts::CountMatrix;
use crate::{Progress, Result};

/// All that the search finds in one count matrix with one seed. Any level or K follows quickly.
#[derive(Debug)]
pub struct Hierarchy {
    effective: EffectiveCounts,
    is_block_chain: bool,
    /// The merges from the finest level through the answer.
    dendrogram: Dendrogram,
    levels: Levels,
    /// The description length in nats for each K from 1. If a block chain fits, they go on to one
    /// split past the finest level.
    lengths: Vec<f64>,
    /// The other searches, and the K at which they are compared with the answer.
    restarts: (Vec<Dendrogram>, usize),
    seed: u64,
}

impl Hierarchy {
    /// A `device` takes the large sparse products, and does not change the result.
    pub fn search(
        observed: Observed,
        seed: u64,
        device: Option<&dyn Backend>,
        progress: &Progress,
    ) -> Result<Self> {
        // From outside the pool, each of the many brief parallel loops would wake two threads.
        rayon::scope(|_| Self::search_in_pool(observed, seed, device, progress))
    }

    fn search_in_pool(
        observed: Observed,
        seed: u64,
        device: Option<&dyn Backend>,
        progress: &Progress,
    ) -> Result<Self> {
        let counts = observed.counts;
        let (mut effective, fitted, bits_back) = shortest(observed, seed, device, progress)?;
        // Clusters of one or two states fit any counts.
        let (k, diagnosis) = (fitted.n_clusters(), effective.diagnosis);
        let fits = diagnosis.fits_a_block_chain() && 2 * k <= counts.n_states();
        let found = fitted.clustering.clone();
        let mut answer = match (fits, k) {
            (true, 1) => Answer::whole(found, Reason::no_groups(diagnosis.states_differ())),
            (true, _) => Answer::whole(found, Reason::Fits),
            (false, _) => Answer::tested(observed, &mut effective, found, seed, progress)?,
        };

        let mut search = Search::new(effective.objective(counts), seed, progress)?;
        let dendrogram = answer.dendrogram(&search)?;
        let (k, reason) = (n_labels(&answer.parents), answer.reason);
        let (mut lengths, lingers) = (dendrogram.lengths(), effective.diagnosis.lingers());
        let kept = Kept::new(counts, lingers, &dendrogram.start, progress)?;
        let (shares, nested) = rayon::join(
            || kept.along(&dendrogram),
            || nested_levels(&dendrogram, (k, reason), &search, &kept),
        );
        let (mut levels, mut shares) = (Vec::new(), shares?);
        for labels in nested? {
            // To nest, a level may have to differ from the dendrogram's cut with the same K.
            let level = kept.level(&labels)?;
            lengths[level.k() - 1] = search.fitted(labels)?.length();
            shares[level.k() - 1] = level.kept;
            levels.push(level);
        }
        if fits {
            lengths[k - 1] -= bits_back;
            lengths.extend(search.lengths_beyond(&fitted)?);
        }
        let levels = Levels {
            curve: (1..).zip(shares).collect(),
            reason: reason.sentence(k, lingers),
            answer: levels.partition_point(|level| level.k() < k),
            levels,
        };
        Ok(Self {
            effective,
            is_block_chain: matches!(reason, Reason::Fits | Reason::Independent),
            dendrogram,
            levels,
            lengths,
            restarts: answer.restarts,
            seed,
        })
    }

    /// The weighing of the counts by which any partition can be compared with these.
    pub fn effective(&self) -> &EffectiveCounts {
        &self.effective
    }

    /// Whether a block chain fits, so that the description length alone says what is real.
    pub fn is_block_chain(&self) -> bool {
        self.is_block_chain
    }

    /// The K of a level, without the work of a [`finding`](Self::finding).
    pub fn n_clusters(&self, level: LevelChoice) -> usize {
        let levels = self.levels.choose(level, None);
        levels.map_or_else(|k| k, |levels| levels.all()[levels.answer].k())
    }

    /// One of the levels or, if `clusters` is the K of none, the best partition with so many.
    pub fn finding(
        &self,
        counts: &CountMatrix,
        level: LevelChoice,
        clusters: Option<usize>,
        progress: &Progress,
    ) -> Result<Finding> {
        let mut search = Search::new(self.effective.objective(counts), self.seed, progress)?;
        let lingers = self.effective.diagnosis.lingers();
        let mut lengths = BTreeMap::from_iter((1..).zip(self.lengths.iter().copied()));
        let levels = match self.levels.choose(level, clusters) {
            Ok(levels) => levels,
            Err(k) => {
                let kept = Kept::new(counts, lingers, &self.dendrogram.start, progress)?;
                let start = self.dendrogram.at(k).labels;
                let mut labels = search.with_clusters(start.clone(), k)?;
                if !self.is_block_chain {
                    let mut on_raw = Search::new(kept.saving.objective(), self.seed, progress)?;
                    labels = kept.faithful(labels, on_raw.with_clusters(start, k)?)?;
                }
                let level = kept.level(&labels)?;
                lengths.insert(level.k(), search.fitted(labels)?.length());
                self.levels.only(level)
            }
        };
        let partition = levels.all()[levels.answer].partition.clone();
        let ((restarts, scale), k) = (&self.restarts, partition.n_clusters());
        let is_answer = k == self.n_clusters(LevelChoice::Auto);
        let k = if is_answer { *scale } else { k };
        let score = |(k, nats): (usize, f64)| Score {
            k,
            value: nats / LN_2,
        };
        let chosen = search.fitted(partition.with_rest().0)?;
        let lingering = "states linger, so only the jumps between them were clustered";
        Ok(Finding {
            certainty: Some(search.certainty(chosen, restarts, k)?),
            partition,
            scores: lengths.into_iter().map(score).collect(),
            levels: Some(levels),
            lingers,
            weighing: Some(self.effective.weighing()),
            names: Vec::new(),
            notes: Vec::from_iter(lingers.then(|| lingering.to_owned())),
        })
    }
}
