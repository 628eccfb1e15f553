//! `mdl`: the partition that gives the data its shortest description.
//!
//! The [criterion](super::Criterion) charges for the partition and integrates the chain's parameters
//! out, so a cluster has to pay for itself and nothing needs tuning. The search starts from k-means
//! on a spectral sketch. It moves states and merges clusters until neither helps, then splits every
//! cluster and does so again, for as long as the description gets shorter.

mod clustering;
mod merges;
mod moves;
mod search;
mod sketch;
mod splits;
#[cfg(test)]
mod tests;

use std::f64::consts::LN_2;
use std::sync::Arc;

use clustering::Clustering;
use merges::{Merger, renaming};
use search::{Fitted, Search};
use splits::Evidence;

use super::profile::Neighbours;
use super::{Criterion, Finding, Score};
use crate::backend::{Backend, Embedding};
use crate::counts::CountMatrix;
use crate::partition::Partition;
use crate::{Progress, Result, random};

/// The best partition, on a path of merges that runs from a finer one down to one cluster.
#[derive(Debug)]
pub struct MergePath {
    best: Fitted,
    finest: Clustering,
    merges: Vec<[usize; 2]>,
    /// The description length in bits at each level, from one cluster up.
    scores: Vec<Score>,
    sketch: Arc<Embedding>,
    seed: u64,
}

impl MergePath {
    pub fn search(
        counts: &CountMatrix,
        backend: &Arc<dyn Backend>,
        seed: u64,
        progress: &Progress,
    ) -> Result<Self> {
        progress.stage("mdl sketch")?;
        let sketch = sketch::sketch(counts, backend, &progress.silent())?;
        let mut search = new_search(counts, &sketch, seed, progress)?;
        let (labels, k) =
            sketch::first_partition(&sketch, backend.as_ref(), &mut search.random, progress)?
                .with_rest();
        let best = search.run(Clustering::new(counts, labels, k, progress)?)?;

        // The path starts one split above the best, to show that finer partitions are longer.
        let (finest, origins) =
            search.split(&best.clustering, Evidence::Profiles(best.code.emission))?;
        let mut merger = Merger::new(&best.code, &finest.flows);
        let mut scores = Vec::new();
        loop {
            progress.check()?;
            scores.push(Score {
                k: merger.n_clusters(),
                value: merger.length() / LN_2,
            });
            let is_above_best = merger.n_clusters() > best.clustering.n_clusters();
            if !merger.merge_cheapest(|a, b| !is_above_best || origins[a] == origins[b]) {
                break;
            }
        }
        scores.reverse();
        let merges = merger.history;
        Ok(Self {
            best,
            finest,
            merges,
            scores,
            sketch,
            seed,
        })
    }

    /// The criterion that the search minimised, with the dispersion that it measured.
    pub fn criterion(&self) -> &Criterion {
        &self.best.code.criterion
    }

    /// The best partition, or the best with `clusters` clusters: that level of the path, polished.
    pub fn finding(
        &self,
        counts: &CountMatrix,
        clusters: Option<usize>,
        progress: &Progress,
    ) -> Result<Finding> {
        let mut search = new_search(counts, &self.sketch, self.seed, progress)?;
        let mut scores = self.scores.clone();
        let mut fitted = match clusters.filter(|&k| k != self.best.clustering.n_clusters()) {
            None => self.best.clone(),
            Some(k) => {
                let fitted = search.with_clusters(self.level(2 * k), k)?;
                let polished = Score {
                    k: fitted.clustering.n_clusters(),
                    value: fitted.length() / LN_2,
                };
                match scores.get_mut(polished.k - 1) {
                    Some(score) => *score = polished,
                    None => scores.push(polished),
                }
                fitted
            }
        };
        let certainty = search
            .mover(&fitted.code)
            .certainty(&mut fitted.clustering)?;
        let partition = Partition::complete(&fitted.clustering.labels).largest_first();
        Ok(Finding {
            certainty: Some(certainty),
            ..Finding::new(partition, scores)
        })
    }

    /// The level of the path with `k` clusters, or the finest.
    fn level(&self, k: usize) -> Fitted {
        let n_finest = self.finest.n_clusters();
        let clustering = self.finest.coarsened(&renaming(
            n_finest,
            &self.merges[..n_finest.saturating_sub(k)],
        ));
        Fitted::new(clustering, self.criterion(), self.best.code.emission)
    }
}

fn new_search<'a>(
    counts: &'a CountMatrix,
    sketch: &'a Embedding,
    seed: u64,
    progress: &'a Progress,
) -> Result<Search<'a>> {
    let neighbours = Neighbours::new(counts, progress)?;
    Ok(Search {
        neighbours,
        sketch,
        random: random::stream(seed, "mdl"),
        progress,
    })
}
