//! How many of the clusters that the search found the data support, where no block chain fits.
//!
//! The search weighs counts by rules of thumb, and proposes. The [`PairCode`] decides, from the
//! adjacent pairs alone. A partition has to pay for itself there, however it was found.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::clustering::Clustering;
use super::levels::{Curve, MAX_MOVING_CLUSTERS, Path};
use super::parameters::{FIRST_K, NEARLY_ALL, SHARP};
use super::reason::Reason;
use super::search::Search;
use crate::Result;
use crate::estimate::description::{PairCode, Saving};

/// A partition and its coarsenings.
#[derive(Debug)]
pub struct Dendrogram {
    pub start: Clustering,
    pub path: Path,
}

/// The coarsenings that may be the answer. No level has more clusters than the `most`.
pub struct Support {
    pub dendrogram: Dendrogram,
    pub least: usize,
    pub most: usize,
}

impl Dendrogram {
    pub fn new(search: &Search, start: Clustering) -> Result<Self> {
        let path = Path::descend(&start.flows, search.criterion, None, search.progress)?;
        Ok(Self { start, path })
    }

    /// The coarsening with `k` clusters, or with as many as there are.
    pub fn at(&self, k: usize) -> Clustering {
        (self.start).coarsened(&self.path.at(k.min(self.start.n_clusters())).renamed)
    }
}

impl Support {
    /// Up to the K with the shortest description of the pairs, and the nats which that saves. It
    /// tries each halving of K, and then narrows in on the best.
    pub fn tested(search: &Search, shortest: Clustering, pairs: &PairCode) -> Result<(Self, f64)> {
        let halvings = std::iter::successors(Some(shortest.n_clusters()), |&k| {
            (k > 1).then_some(k.div_ceil(2))
        });
        let mut ks: Vec<usize> = halvings.collect();
        let (n_states, dendrogram) = (shortest.labels.len(), Dendrogram::new(search, shortest)?);
        ks.push(Curve::new(&dendrogram.path.lengths(), n_states).answer());
        let judge = |&k: &usize| {
            Ok((
                k,
                pairs.length(&dendrogram.at(k).labels, k, search.progress)?,
            ))
        };
        let (mut lengths, mut most) = (BTreeMap::new(), 1);
        while !ks.is_empty() {
            lengths.extend(ks.par_iter().map(judge).collect::<Result<Vec<_>>>()?);
            most = *lengths
                .iter()
                .min_by(|a, b| a.1.total_cmp(b.1))
                .map_or(&1, |(k, _)| k);
            let around = [
                lengths.range(..most).next_back(),
                lengths.range(most + 1..).next(),
            ];
            let wide = around
                .into_iter()
                .flatten()
                .filter(|(k, _)| k.abs_diff(most) > 1 + most / 4);
            ks = wide.map(|(k, _)| k.midpoint(most)).collect();
        }
        let saved = lengths[&1] - lengths[&most];
        Ok((
            Self {
                dendrogram,
                least: 1,
                most,
            },
            saved,
        ))
    }

    /// A small log has too few pairs to support anything, though a few clusters may say nearly all
    /// that its states do. The `search` takes the counts at their word.
    pub fn summary(search: &Search, saving: &Saving) -> Result<Option<Self>> {
        let n = search.neighbours.n_nodes();
        if n > MAX_MOVING_CLUSTERS {
            return Ok(None);
        }
        let dendrogram = Dendrogram::new(search, search.clustering((0..n as u32).collect())?)?;
        let mut faithful = Vec::new();
        // Each of a handful of states may be a cluster, but more must be fewer by a third.
        for k in 2..=(2 * n / 3).clamp(n.min(4), FIRST_K) {
            let flows = saving.flows(&dendrogram.at(k).labels, k, search.progress)?;
            if saving.share_of_information(&flows) >= NEARLY_ALL && saving.of_flows(&flows) > 0.0 {
                faithful.push(k);
            }
        }
        let length = |&k: &usize| dendrogram.path.at(k).length;
        let shortest = faithful
            .iter()
            .copied()
            .min_by(|a, b| length(a).total_cmp(&length(b)));
        Ok(shortest.map(|most| Self {
            dendrogram,
            least: faithful[0],
            most,
        }))
    }

    /// The most prominent K by these description lengths, as far as it is supported.
    pub fn answer(&self, lengths: &[f64]) -> (usize, Reason) {
        let curve = Curve::new(lengths, self.dendrogram.start.labels.len());
        let k = curve.answer().clamp(self.least, self.most);
        let reason = if self.least > 1 {
            Reason::Summary
        } else if curve.contrast(k) >= SHARP {
            Reason::StandsOut
        } else if k == self.most {
            Reason::Finest
        } else {
            Reason::Gradual
        };
        (k, reason)
    }
}
