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

use std::f64::consts::LN_2;

use answer::Answer;
use clustering::{Fitted, n_labels};
use levels::{Curve, Kept, Nesting, Path};
use reason::Reason;
use search::{Search, Shortest, shortest};
use support::Dendrogram;

use super::{EffectiveCounts, Finding, LevelChoice, Levels, Observed, Score};
use crate::counts::CountMatrix;
use crate::partition::Partition;
use crate::{Progress, Result};

/// All that the search finds in one count matrix with one seed. Any level or K follows quickly.
#[derive(Debug)]
pub struct Hierarchy {
    effective: EffectiveCounts,
    is_block_chain: bool,
    /// The finest level, and the path of merges from it through the answer.
    finest: Fitted,
    path: Path,
    levels: Levels,
    /// The description length in nats for each K from 1. If a block chain fits, they go on to one
    /// split past the finest level.
    lengths: Vec<f64>,
    /// The other searches, and the K at which they are compared with the answer.
    restarts: (Vec<Dendrogram>, usize),
    seed: u64,
}

impl Hierarchy {
    pub fn search(observed: Observed, seed: u64, progress: &Progress) -> Result<Self> {
        let counts = observed.counts;
        let Shortest {
            mut effective,
            fitted,
            bits_back,
        } = shortest(observed, seed, progress)?;
        // Clusters of one or two states fit any counts.
        let (k, diagnosis) = (fitted.n_clusters(), effective.diagnosis);
        if !diagnosis.fits_a_block_chain() || 2 * k > counts.n_states() {
            let answer = Answer::tested(observed, &mut effective, fitted, seed, progress)?;
            return Self::around(answer, effective, counts, seed, progress);
        }
        let reason = match k {
            1 => Reason::no_groups(diagnosis.states_differ()),
            _ => Reason::Fits,
        };
        let mut whole = Self::around(
            Answer::whole(fitted, reason),
            effective,
            counts,
            seed,
            progress,
        )?;
        let beyond = whole
            .search_on(counts, progress)?
            .lengths_beyond(&whole.finest)?;
        whole.lengths[k - 1] -= bits_back;
        whole.lengths.extend(beyond);
        Ok(whole)
    }

    /// Builds the levels around the answer.
    fn around(
        mut answer: Answer,
        effective: EffectiveCounts,
        counts: &CountMatrix,
        seed: u64,
        progress: &Progress,
    ) -> Result<Self> {
        let path = answer.path(progress)?;
        let (k, reason, finest) = (n_labels(&answer.parents), answer.reason, answer.finest);
        let (mut lengths, lingers) = (path.lengths(), effective.diagnosis.lingers());
        let curve = Curve::new(&lengths, counts.n_states());
        let nesting = Nesting::new(&finest, (&path, &curve), (k, reason), progress)?;
        let kept = Kept::new(counts, lingers, &finest, progress)?;
        let mut shares = kept.along(&path, progress)?;
        let mut levels = Vec::new();
        for labels in &nesting.levels {
            // To nest, a level may have to differ from the path's partition with the same K.
            let level = kept.level(Partition::complete(labels).largest_first(), progress)?;
            (lengths[level.k() - 1], _) = effective.length(counts, &level.partition, progress)?;
            shares[level.k() - 1] = level.kept;
            levels.push(level);
        }
        let levels = Levels {
            curve: (1..).zip(shares).collect(),
            reason: reason.sentence(k, lingers),
            answer: nesting.answer,
            levels,
        };
        Ok(Self {
            effective,
            is_block_chain: matches!(reason, Reason::Fits | Reason::Independent),
            finest,
            path,
            levels,
            lengths,
            restarts: answer.restarts,
            seed,
        })
    }

    fn search_on<'a>(
        &'a self,
        counts: &'a CountMatrix,
        progress: &'a Progress,
    ) -> Result<Search<'a>> {
        Search::new(
            self.effective.network(counts),
            self.effective.criterion,
            self.seed,
            progress,
        )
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
        let (mut search, lingers) = (
            self.search_on(counts, progress)?,
            self.effective.diagnosis.lingers(),
        );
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
                let nearest = &self.path.at(k.clamp(1, self.finest.n_clusters())).renamed;
                let start =
                    Fitted::new(self.finest.clustering.coarsened(nearest), search.criterion);
                let fitted = search.with_clusters(start, k)?;
                let k = fitted.n_clusters();
                scores.retain(|score| score.k != k);
                let place = scores.partition_point(|score| score.k < k);
                scores.insert(place, score(k, fitted.length()));
                let partition = Partition::complete(&fitted.clustering.labels).largest_first();
                let kept = Kept::new(counts, lingers, &self.finest, progress)?;
                self.levels.only(kept.level(partition, progress)?)
            }
        };
        let partition = levels.all()[levels.answer].partition.clone();
        let ((restarts, scale), k) = (&self.restarts, partition.n_clusters());
        let is_answer = k == self.n_clusters(LevelChoice::Auto);
        let restarts = search.polished(
            restarts.iter().collect(),
            if is_answer { *scale } else { k },
        )?;
        let chosen = search.fitted(partition.with_rest().0)?;
        let lingering = "states linger, so only the jumps between them were clustered";
        Ok(Finding {
            certainty: Some(search.certainty(chosen, &restarts)?),
            partition,
            scores,
            levels: Some(levels),
            lingers,
            weighing: Some(self.effective.weighing()),
            notes: Vec::from_iter(lingers.then(|| lingering.to_owned())),
        })
    }
}
