//! The search again, with labels that may stay undecided.

use super::clustering::Clustering;
use super::fitted::Fitted;
use super::growth::N_FIRST_CUTS;
use super::memberships::Memberships;
use super::search::Search;
use super::sketch::Depth;
use super::soft::{Soft, SoftSearch};
use crate::Result;
use crate::estimate::{Emission, Flows};
use crate::partition::Partition;

/// Undecided labels cost a number for each state and cluster, and matter only for short data.
const MAX_CLUSTERS: usize = 24;
const MAX_LINKS: usize = 2_000_000;
/// With no more clusters and links than these, further starts are cheap and often needed.
const FEW_CLUSTERS: usize = 8;
const FEW_LINKS: usize = 100_000;
/// Without merges and splits, so many clusters are affordable.
const MAX_RELAXED_CLUSTERS: usize = 64;

impl Search<'_> {
    /// What the search finds when labels may stay undecided, if that is better than `hard`, and the
    /// nats that leaving them undecided takes off its length. K is reconsidered only if the counts
    /// `are_unweighed`: where they had to be weighed, the data are not short.
    pub fn with_undecided_labels(
        &mut self,
        hard: Fitted,
        are_unweighed: bool,
    ) -> Result<(Fitted, f64)> {
        if self.neighbours.n_links() > MAX_LINKS {
            return Ok((hard, 0.0));
        }
        if !are_unweighed || hard.n_clusters() > MAX_CLUSTERS {
            return Ok((self.relaxed(hard)?, 0.0));
        }
        let criterion = hard.code.criterion;
        let (mut best, mut emission) = (self.soft_search(&hard)?, hard.code.emission);
        // Overlapping clusters that differ only in their visit rates pass for uneven rates. They
        // can explain a gap of about as much as it costs to name them.
        let plain = hard.under(Emission::Plain);
        let is_close =
            hard.n_clusters() == 1 || plain.length() - hard.length() < criterion.n_states;
        if emission == Emission::DegreeCorrected && criterion.may_be_plain && is_close {
            let other = self.soft_search(&plain)?;
            if other.length < best.length {
                (best, emission) = (other, Emission::Plain);
            }
        }
        let (labels, k) = Partition::complete(&best.memberships.labels()).with_rest();
        let clustering = self.clustering(labels)?;
        let code = criterion.code(emission, &clustering.flows);
        let found = Fitted { clustering, code };
        let is_better = k != hard.n_clusters() || found.length() < hard.length();
        let chosen = if is_better { found } else { hard };
        let bits_back = (chosen.length() - best.length).max(0.0);
        Ok((chosen, bits_back))
    }

    /// With the labels that are likeliest once all have been left undecided for a while. Rare states
    /// that sit wrongly together hold each other in place against single moves.
    fn relaxed(&self, hard: Fitted) -> Result<Fitted> {
        let k = hard.n_clusters();
        if k > MAX_RELAXED_CLUSTERS || !self.is_thorough(k) {
            return Ok(hard);
        }
        let soft = SoftSearch::new(self.neighbours, &hard.code, self.progress);
        let found = soft.converge(Memberships::certain(&hard.clustering.labels, k))?;
        let (labels, _) = Partition::complete(&found.memberships.labels()).with_rest();
        let mut relaxed = self.fitted(labels, hard.code.criterion)?;
        self.polish(&mut relaxed)?;
        let is_better = relaxed.length() < hard.length();
        Ok(if is_better { relaxed } else { hard })
    }

    fn soft_search(&mut self, hard: &Fitted) -> Result<Soft> {
        let soft = SoftSearch::new(self.neighbours, &hard.code, self.progress);
        let certain = |clustering: &Clustering| {
            Memberships::certain(&clustering.labels, clustering.n_clusters())
        };
        let mut best = soft.settle(certain(&hard.clustering))?;

        // Where labels are unsure, single moves may have led astray from the very start.
        let is_unsure =
            hard.length() - best.length > 2.5 * self.notable_gain() || hard.n_clusters() == 1;
        let is_faint = hard.n_clusters() <= FEW_CLUSTERS && self.neighbours.n_links() <= FEW_LINKS;
        let n_starts = usize::from(is_unsure) * if is_faint { 4 } else { 2 };
        for &depth in &[Depth::FAINT, Depth::THOROUGH, Depth::FAINT, Depth::FAINT][..n_starts] {
            let afresh = soft.settle(certain(&self.cut_sketch(depth, N_FIRST_CUTS)?))?;
            if afresh.length < best.length {
                best = afresh;
            }
        }
        let mut n_failures = 0;
        self.begin_with_profiles();
        let most = MAX_CLUSTERS.min(self.neighbours.n_nodes() / 2);
        while n_failures <= usize::from(is_unsure) && best.memberships.n_clusters() <= most {
            let k = best.memberships.n_clusters();
            let labels = best.memberships.labels();
            let flows = Flows::of(self.neighbours.network, &labels, k, self.progress)?;
            let split = self.split(&Clustering { labels, flows }, hard.code.emission)?;
            let trial = soft.settle(best.memberships.split(&split.labels, &split.origins))?;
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
