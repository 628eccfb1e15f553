//! `mdl`: the partition that gives the data its shortest description, and the scales above it.
//!
//! The [description](super::description) charges for the partition and integrates the chain's
//! parameters out, so a cluster has to pay for itself. It is a degree-corrected stochastic block
//! model of the counts. The steps are:
//!
//! 1. [`finest`] splits, moves and merges for as long as the description gets shorter. If a block
//!    chain fits, that is the answer.
//! 2. Otherwise [`path`] merges it down to one cluster, and [`support`] tests how many are real.
//! 3. [`consensus`] finds the answer among those by several searches, at the K of the [`curve`].
//! 4. [`nesting`] builds the levels around the answer, and [`certainty`] says how sure it is.

mod bisection;
mod certainty;
mod clustering;
mod communities;
mod consensus;
mod curve;
mod families;
mod finest;
mod fitted;
mod given;
mod growth;
mod kept;
mod likeness;
mod memberships;
mod merges;
mod moves;
mod nesting;
mod path;
mod reason;
mod screen;
mod search;
mod sketch;
mod soft;
mod splits;
mod support;
#[cfg(test)]
mod tests;
mod undecided;

use std::f64::consts::LN_2;

use consensus::{Consensus, Rival};
use curve::Curve;
use fitted::Fitted;
use kept::Kept;
use nesting::Nesting;
use path::Path;
use reason::Reason;
use search::Search;
use support::Support;

use super::{Evidence, Finding, LevelChoice, Levels, Observed, Score};
use crate::counts::CountMatrix;
use crate::partition::Partition;
use crate::{Progress, Result};

/// All that the search finds in one count matrix with one seed. Any level or K follows quickly.
#[derive(Debug)]
pub struct Hierarchy {
    evidence: Evidence,
    is_block_chain: bool,
    /// The finest level, and the path of merges from it through the answer.
    finest: Fitted,
    path: Path,
    levels: Levels,
    /// The description length in nats for each K from 1. If a block chain fits, they go on to one
    /// split past the finest level.
    lengths: Vec<f64>,
    /// The other searches, and the K at which they are compared with the answer.
    rivals: (Vec<Rival>, usize),
    seed: u64,
}

impl Hierarchy {
    pub fn search(observed: Observed, seed: u64, progress: &Progress) -> Result<Self> {
        let counts = observed.counts;
        let (evidence, shortest, bits_back) = finest::finest(observed, seed, progress)?;
        // Clusters of one or two states fit any counts.
        let k = shortest.n_clusters();
        let is_block_chain = evidence.fits_a_block_chain() && 2 * k <= counts.n_states();
        let (evidence, consensus) = if is_block_chain {
            let reason = if k == 1 {
                Reason::no_groups(evidence.states_differ())
            } else {
                Reason::Fits
            };
            (evidence, Consensus::of_one(shortest, reason))
        } else {
            let support = Support::tested(observed, (evidence, shortest), seed, progress)?;
            let mut search = Search::new(support.evidence.network(counts), seed, progress)?;
            let consensus = search.consensus(&support)?;
            (support.evidence, consensus)
        };
        let mut hierarchy = Self::around(consensus, evidence, counts, seed, progress)?;
        if is_block_chain {
            let mut search = Search::new(hierarchy.evidence.network(counts), seed, progress)?;
            let beyond = search.lengths_beyond(&hierarchy.finest)?;
            hierarchy.lengths[k - 1] -= bits_back;
            hierarchy.lengths.extend(beyond);
        }
        Ok(hierarchy)
    }

    /// Builds the levels around the answer.
    fn around(
        mut consensus: Consensus,
        evidence: Evidence,
        counts: &CountMatrix,
        seed: u64,
        progress: &Progress,
    ) -> Result<Self> {
        let path = consensus.path(progress)?;
        let Consensus {
            finest,
            parents,
            reason,
            rivals,
            scale,
        } = consensus;
        let k = clustering::n_labels(&parents);
        let mut lengths = path.lengths();
        let curve = Curve::new(lengths.iter().copied(), counts.n_states());
        let nesting = Nesting::new(&finest, (&path, &curve), (k, reason), progress)?;
        let kept = Kept::new(counts, &evidence, &finest, progress)?;
        let mut shares = kept.along(&path, progress)?;
        let mut levels = Vec::new();
        for labels in &nesting.levels {
            // To nest, a level may have to differ from the path's partition with the same K.
            let level = kept.level(Partition::complete(labels).largest_first(), progress)?;
            (lengths[level.k() - 1], _) = evidence.length(counts, &level.partition, progress)?;
            shares[level.k() - 1] = level.kept;
            levels.push(level);
        }
        let levels = Levels {
            curve: (1..).zip(shares).collect(),
            reason: reason.sentence(k, evidence.lingers()),
            answer: nesting.answer,
            levels,
        };
        Ok(Self {
            evidence,
            is_block_chain: matches!(reason, Reason::Fits | Reason::Independent),
            finest,
            path,
            levels,
            lengths,
            rivals: (rivals, scale),
            seed,
        })
    }

    /// The weighing of the counts by which any partition can be compared with these.
    pub fn evidence(&self) -> &Evidence {
        &self.evidence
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
        let (evidence, criterion) = (&self.evidence, self.evidence.criterion);
        let mut search = Search::new(evidence.network(counts), self.seed, progress)?;
        let score = |k: usize, nats: f64| Score {
            k,
            value: nats / LN_2,
        };
        let mut scores: Vec<Score> = (1..)
            .zip(&self.lengths)
            .map(|(k, &nats)| score(k, nats))
            .collect();
        let levels = match self.levels.choose(level, clusters) {
            Ok(levels) => levels,
            Err(k) => {
                let fitted = self.with_clusters(&mut search, k)?;
                let k = fitted.n_clusters();
                scores.retain(|score| score.k != k);
                let place = scores.partition_point(|score| score.k < k);
                scores.insert(place, score(k, fitted.length()));
                let partition = Partition::complete(&fitted.clustering.labels).largest_first();
                let kept = Kept::new(counts, evidence, &self.finest, progress)?;
                self.levels.only(kept.level(partition, progress)?)
            }
        };
        let partition = levels.all()[levels.answer].partition.clone();
        let ((rivals, scale), k) = (&self.rivals, partition.n_clusters());
        let is_answer = k == self.n_clusters(LevelChoice::Auto);
        let rivals = search.at_k(rivals, criterion, if is_answer { *scale } else { k })?;
        let chosen = search.fitted(partition.with_rest().0, criterion)?;
        let lingering = "states linger, so only the jumps between them were clustered";
        Ok(Finding {
            certainty: Some(search.certainty(chosen, &rivals)?),
            partition,
            scores,
            levels: Some(levels),
            lingers: evidence.lingers(),
            weighing: Some(evidence.weighing()),
            notes: Vec::from_iter(evidence.lingers().then(|| lingering.to_owned())),
        })
    }

    fn with_clusters(&self, search: &mut Search, k: usize) -> Result<Fitted> {
        let nearest = self.path.at(k.clamp(1, self.finest.n_clusters()));
        let start = self.finest.clustering.coarsened(&nearest.renamed);
        search.with_clusters(Fitted::new(start, self.evidence.criterion), k)
    }
}
