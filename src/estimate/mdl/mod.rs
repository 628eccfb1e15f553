//! `mdl`: the partition that gives the data its shortest description, and the scales above it.
//!
//! The [description](super::description) charges for the partition and integrates the chain's
//! parameters out, so a cluster has to pay for itself. It is a degree-corrected stochastic block
//! model of the counts. The steps are:
//!
//! 1. [`search`] proposes partitions by splits, moves and merges.
//! 2. [`finest`] takes the one with the shortest description. Its clusters are what is real.
//! 3. [`levels`] merges those, and answers with the level that explains the most for its detail.
//! 4. [`certainty`] says how sure each label is.
//!
//! The tuned numbers are in [`parameters`], and `docs/mdl.md` has the method and its sources.

mod certainty;
mod clustering;
mod finest;
mod levels;
mod parameters;
mod reason;
mod search;
mod similarity;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use clustering::n_labels;
use finest::Finest;
use levels::{Dendrogram, KeptShares, most_telling, nested_levels};
use reason::Reason;
use search::Search;

use super::description::Scatter;
use super::{EffectiveCounts, Finding, LevelChoice, Levels, Observed, Score};
use crate::backend::Backend;
use crate::counts::CountMatrix;
use crate::{Progress, Result};

/// All that the search finds in one count matrix with one seed. Any level or K follows quickly.
#[derive(Debug)]
pub struct Hierarchy {
    effective: EffectiveCounts,
    /// The evidence as it is. Coarser levels should keep its flow, which roots distort.
    flow: EffectiveCounts,
    is_block_chain: bool,
    /// The merges from the finest level through the answer.
    dendrogram: Dendrogram,
    levels: Levels,
    /// The description length in nats for each K from 1. If a block chain fits, they go on to one
    /// split past the finest level.
    lengths: Vec<f64>,
    lingers: bool,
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
        let counts = &observed.counts.matrix;
        let finest = Finest::find(observed, seed, device, progress)?;
        let is_block_chain = finest.bits_back.is_some();
        let (start, most) = (&finest.fitted.clustering, finest.fitted.n_clusters());
        let flow = match is_block_chain {
            true => finest.effective.clone(),
            false => EffectiveCounts::unweighed(observed),
        };
        let mut search = Search::new(flow.objective(counts), seed, progress)?;
        let start = &search.clustering(start.labels.clone())?;
        let parents = match is_block_chain || finest.is_clear_cut(counts, progress)? {
            true => Vec::from_iter(0..most as u32),
            false => most_telling(start, &search)?,
        };
        let (dendrogram, scatter) = rayon::join(
            || Dendrogram::new(start.clone(), search.criterion, Some(&parents), progress),
            || Scatter::new(counts, start.clusters(), progress),
        );
        let (dendrogram, lingers) = (dendrogram?, observed.may_linger && scatter?.lingers);
        let kept = KeptShares::new(counts, lingers, start, progress)?;
        let (mut shares, mut lengths) = (kept.along(&dendrogram)?, dendrogram.lengths());

        let cut = (n_labels(&parents), is_block_chain);
        let (nested, k) = nested_levels(&dendrogram, cut, &search)?;
        let reason = match k {
            1 if is_block_chain => Reason::Independent,
            1 => Reason::Unalike,
            _ if is_block_chain => Reason::Fits,
            _ if k == counts.n_states() => Reason::Apart,
            _ if cut.0 == most => Reason::Finest,
            _ => Reason::Balance,
        };
        let mut levels = Vec::new();
        for labels in nested {
            // To nest, a level may have to differ from the dendrogram's cut with the same K.
            let level = kept.level(&labels)?;
            lengths[level.k() - 1] = search.fitted(labels)?.length();
            shares[level.k() - 1] = level.kept;
            levels.push(level);
        }
        if let Some(bits_back) = finest.bits_back {
            lengths[k - 1] -= bits_back;
            lengths.extend(search.lengths_beyond(&finest.fitted)?);
        }
        let levels = Levels {
            curve: (1..).zip(shares).collect(),
            reason: reason.sentence(k, lingers),
            answer: levels.partition_point(|level| level.k() < k),
            levels,
        };
        Ok(Self {
            effective: finest.effective,
            flow,
            is_block_chain,
            dendrogram,
            levels,
            lengths,
            lingers,
            seed,
        })
    }

    /// Whether states stay put more than the clusters explain.
    pub fn lingers(&self) -> bool {
        self.lingers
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
        let mut search = Search::new(self.flow.objective(counts), self.seed, progress)?;
        let lingers = self.lingers;
        let mut lengths = BTreeMap::from_iter((1..).zip(self.lengths.iter().copied()));
        let levels = match self.levels.choose(level, clusters) {
            Ok(levels) => levels,
            Err(k) => {
                let kept = KeptShares::new(counts, lingers, &self.dendrogram.start, progress)?;
                let labels = search.with_clusters(self.dendrogram.at(k).labels, k)?;
                let level = kept.level(&labels)?;
                lengths.insert(level.k(), search.fitted(labels)?.length());
                self.levels.only(level)
            }
        };
        let partition = levels.all()[levels.answer].partition.clone();
        let score = |(k, nats): (usize, f64)| Score {
            k,
            value: nats / LN_2,
        };
        let search = Search::new(self.effective.bold_objective(counts), self.seed, progress)?;
        let chosen = search.fitted(partition.with_rest().0)?;
        let lingering = "states linger, so only the jumps between them were clustered";
        Ok(Finding {
            certainty: Some(search.certainty(chosen)?),
            partition,
            scores: lengths.into_iter().map(score).collect(),
            levels: Some(levels),
            lingers,
            weighing: Some(self.effective.weighing),
            names: Vec::new(),
            notes: Vec::from_iter(lingers.then(|| lingering.to_owned())),
        })
    }
}
