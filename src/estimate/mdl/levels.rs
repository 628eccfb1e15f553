//! The partitions for every K, from one split above the best down to one cluster.

use std::f64::consts::LN_2;

use super::super::criterion::Code;
use super::super::{Criterion, Emission, Score};
use super::clustering::Clustering;
use super::merges::{Merger, renaming};
use super::search::{Fitted, Search};
use crate::Result;

#[derive(Debug)]
pub struct Levels {
    finest: Clustering,
    descents: Vec<Descent>,
    /// The shortest description in bits at each level, from one cluster up.
    pub scores: Vec<Score>,
}

/// The greedy merges under one model.
#[derive(Debug)]
struct Descent {
    emission: Emission,
    merges: Vec<[usize; 2]>,
    /// In bits, from one cluster up.
    lengths: Vec<f64>,
}

impl Levels {
    /// The path starts one split above the best, to show that finer partitions are longer.
    pub fn through(best: &Fitted, search: &mut Search) -> Result<Self> {
        let (finest, origins) = search.split(&best.clustering, best.code.emission, 0)?;
        let descend = |code: &Code| {
            let mut merger = Merger::new(code, &finest.flows);
            let mut lengths = Vec::new();
            loop {
                search.progress.check()?;
                lengths.push(merger.length() / LN_2);
                let is_above_best = merger.n_clusters() > best.n_clusters();
                let surcharge = |a: usize, b: usize| {
                    if is_above_best && origins[a] != origins[b] {
                        f64::INFINITY
                    } else {
                        0.0
                    }
                };
                if merger.merge_cheapest(surcharge).is_none() {
                    lengths.reverse();
                    return Result::Ok(Descent {
                        emission: code.emission,
                        merges: merger.history,
                        lengths,
                    });
                }
            }
        };
        let mut descents = vec![descend(&best.code)?];
        // Merged clusters mix visit rates, and the plain model would merge by frequency instead.
        if best.code.emission == Emission::Plain {
            descents.push(descend(&best.under(Emission::DegreeCorrected).code)?);
        }
        let scores = (1..=finest.n_clusters()).map(|k| Score {
            k,
            value: shortest(&descents, k).lengths[k - 1],
        });
        Ok(Self {
            scores: scores.collect(),
            finest,
            descents,
        })
    }

    /// A start for `k` clusters. It has twice as many, so that states can move while they merge.
    pub fn above(&self, k: usize, criterion: &Criterion) -> Fitted {
        let n_finest = self.finest.n_clusters();
        let descent = shortest(&self.descents, k.min(n_finest));
        let merges = &descent.merges[..n_finest.saturating_sub(2 * k)];
        Fitted::new(
            self.finest.coarsened(&renaming(n_finest, merges)),
            criterion,
            descent.emission,
        )
    }
}

fn shortest(descents: &[Descent], k: usize) -> &Descent {
    let best = descents
        .iter()
        .min_by(|a, b| a.lengths[k - 1].total_cmp(&b.lengths[k - 1]));
    best.expect("there is one for the best model")
}
