//! From the shortest description to the answer, with the finest level within it.

use super::clustering::{Clustering, inherited, n_labels};
use super::communities::communities;
use super::levels::Dendrogram;
use super::parameters::{FAINT, FEW_LINKS, FIRST_K, Heuristic, LEAST_KEPT};
use super::reason::Reason;
use super::search::{Search, modularity};
use super::support::Support;
use crate::estimate::description::{EffectiveCounts, Observed, PairCode, Saving};
use crate::limits::MAX_CLUSTERS;
use crate::partition::Partition;
use crate::{Progress, Result};

pub struct Answer {
    pub finest: Clustering,
    /// The answer's cluster for each of the finest level.
    pub parents: Vec<u32>,
    pub reason: Reason,
    /// The results of other searches, and the K at which they were compared with this one.
    pub restarts: (Vec<Dendrogram>, usize),
}

impl Answer {
    /// A partition that is its own finest level, and needs no second opinion.
    pub fn whole(finest: Clustering, reason: Reason) -> Self {
        Self {
            parents: (0..finest.n_clusters() as u32).collect(),
            restarts: (Vec::new(), finest.n_clusters()),
            finest,
            reason,
        }
    }

    /// Where no block chain fits. A summary replaces the `effective` counts by its own.
    pub fn tested(
        observed: Observed,
        effective: &mut EffectiveCounts,
        shortest: Clustering,
        seed: u64,
        progress: &Progress,
    ) -> Result<Self> {
        let (counts, diagnosis) = (observed.counts, effective.diagnosis);
        let no_groups = Reason::no_groups(shortest.n_clusters() > 1 || diagnosis.states_differ());
        let is_small = counts.rows().n_entries() <= FEW_LINKS;
        if shortest.n_clusters() == 1 && !is_small {
            return Ok(Self::whole(shortest, no_groups));
        }
        progress.stage("mdl test")?;
        let mut search = Search::new(effective.objective(counts), seed, progress)?;
        let (dendrogram, pairs) = rayon::join(
            || search.dendrogram(shortest),
            || PairCode::new(observed, progress),
        );
        let (support, saved) = Support::tested(dendrogram?, &pairs?, progress)?;
        let supported = support.dendrogram.at(support.most);

        if is_small && saved <= FAINT * counts.n_states() as f64 {
            let saving = Saving::new(counts, diagnosis.lingers(), progress)?;
            let flows = saving.flows(&supported.labels, support.most, progress)?;
            if saving.share_of_information(&flows) < LEAST_KEPT {
                let mut raw = EffectiveCounts::new(observed, diagnosis.trusting(), progress)?;
                // The plain model would give every busy state a cluster of its own.
                raw.criterion.may_be_plain = false;
                let mut on_raw = Search::new(raw.objective(counts), seed, progress)?;
                if let Some(summary) = Support::summary(&on_raw, &saving)? {
                    let answer = on_raw.consensus(&summary);
                    *effective = raw;
                    return answer;
                }
                // Communities can improve on faint communities, but not on faint roles.
                if modularity(&supported.flows.clusters) >= 0.0
                    && Heuristic::Communities.is_on()
                    && let Some(labels) = communities(observed, seed, progress)?
                    && n_labels(&labels) <= MAX_CLUSTERS
                {
                    return Ok(Self::whole(search.clustering(labels)?, Reason::Communities));
                }
            }
        }
        match support.most {
            1 => Ok(Self::whole(supported, no_groups)),
            _ => search.consensus(&support),
        }
    }

    /// The merges from the finest level through the answer. Where the first few shorten the
    /// description, the finest level is replaced, and with it an answer that is only that level.
    pub fn dendrogram(&mut self, search: &Search) -> Result<Dendrogram> {
        let (k, criterion) = (n_labels(&self.parents), search.criterion);
        let may_shrink = matches!(self.reason, Reason::Finest | Reason::Gradual);
        let least = k - usize::from(may_shrink) * k / FIRST_K;
        loop {
            let (finest, parents) = (self.finest.clone(), Some(&self.parents[..]));
            let dendrogram = Dendrogram::new(finest, criterion, parents, search.progress)?;
            let shortest = dendrogram.shortest(least..=self.finest.n_clusters());
            let Some(shorter) = shortest.filter(|&own| own < self.finest.n_clusters()) else {
                return Ok(dendrogram);
            };
            let parents = inherited(dendrogram.renamed(shorter), &self.parents);
            (self.parents, _) = Partition::complete(&parents).with_rest();
            self.finest = dendrogram.at(shorter);
        }
    }
}
