//! How many of the clusters that the search found the data support, where no block chain fits.
//!
//! The search weighs counts by rules of thumb, and proposes. The [`PairCode`] decides, from the
//! adjacent pairs alone. A partition has to pay for itself there, however it was found.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::levels::{Curve, Dendrogram};
use super::parameters::{FIRST_K, MOVABLE, NEARLY_ALL, NOISE, SHARP};
use super::reason::Reason;
use super::search::Search;
use crate::estimate::description::{PairCode, Saving};
use crate::{Progress, Result};

/// The coarsenings that may be the answer. No level has more clusters than the `most`.
pub struct Support {
    pub dendrogram: Dendrogram,
    pub least: usize,
    pub most: usize,
}

impl Support {
    fn new(dendrogram: Dendrogram, least: usize, most: usize) -> Self {
        Self {
            dendrogram,
            least,
            most,
        }
    }

    /// Up to the K with the shortest description of the pairs, and the nats which that saves. It
    /// tries each halving of K, and then narrows in on the best.
    pub fn tested(
        dendrogram: Dendrogram,
        pairs: &PairCode,
        progress: &Progress,
    ) -> Result<(Self, f64)> {
        let (shortest, n_states) = (&dendrogram.start, dendrogram.start.labels.len());
        let halved = |&k: &usize| (k > 1).then_some(k.div_ceil(2));
        let mut ks = Vec::from_iter(std::iter::successors(Some(shortest.n_clusters()), halved));
        let prominent = Curve::new(&dendrogram.lengths(), n_states).answer();
        ks.push(prominent);
        let length = |k: usize| pairs.length(&dendrogram.at(k).labels, k, progress);
        let (mut lengths, mut most) = (BTreeMap::new(), 1);
        while !ks.is_empty() {
            let judged = ks.par_iter().map(|&k| Ok((k, length(k)?)));
            lengths.extend(judged.collect::<Result<Vec<_>>>()?);
            let best = lengths.iter().min_by(|a, b| a.1.total_cmp(b.1));
            most = best.map_or(1, |(&k, _)| k);
            let (below, above) = (lengths.range(..most).rev(), lengths.range(most + 1..));
            let around = below.take(1).chain(above.take(1)).map(|(&k, _)| k);
            let wide = around.filter(|k| k.abs_diff(most) > 1 + most / 4);
            ks = wide.map(|k| k.midpoint(most)).collect();
        }
        // A finer cut also has its states in slightly better places, which is no new cluster.
        let saved = |k: usize| lengths[&1] - lengths[&k];
        if saved(prominent) >= (1.0 - NOISE) * saved(most) {
            most = most.min(prominent);
        }
        Ok((Self::new(dendrogram, 1, most), saved(most)))
    }

    /// A small log has too few pairs to support anything, though a few clusters may say nearly all
    /// that its states do. The `search` takes the counts at their word.
    pub fn summary(search: &Search, saving: &Saving) -> Result<Option<Self>> {
        let n = search.neighbours.n_nodes();
        if n > MOVABLE {
            return Ok(None);
        }
        let dendrogram = search.dendrogram(search.clustering((0..n as u32).collect())?)?;
        let mut faithful = Vec::new();
        // Each of a handful of states may be a cluster, but more must be fewer by a third.
        for k in 2..=(2 * n / 3).clamp(n.min(4), FIRST_K) {
            let flows = saving.flows(&dendrogram.at(k).labels, k, search.progress)?;
            if saving.share_of_information(&flows) >= NEARLY_ALL && saving.of_flows(&flows) > 0.0 {
                faithful.push(k);
            }
        }
        let shortest = dendrogram.shortest(faithful.iter().copied());
        Ok(shortest.map(|most| Self::new(dendrogram, faithful[0], most)))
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
