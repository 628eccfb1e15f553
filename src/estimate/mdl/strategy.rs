//! The order of the search: the dispersion, the two models, and then undecided labels.

use super::super::{Criterion, Dispersion, Emission};
use super::clustering::Clustering;
use super::memberships::Memberships;
use super::search::{Fitted, Search};
use super::soft::{Soft, Softener};
use crate::Result;
use crate::partition::Partition;

/// Undecided labels cost a number for each state and cluster, and matter only for short data.
const MAX_SOFT_CLUSTERS: usize = 24;
const MAX_SOFT_ENTRIES: usize = 2_000_000;
const MANY_CLUSTERS: usize = 20;

impl Search<'_> {
    /// The best clustering that can be found from `start`, and the dispersion under it.
    ///
    /// The dispersion belongs to a partition, and the best partition depends on it. A poor partition
    /// overstates it, so the two are found together from the cautious side.
    pub fn best_from(&mut self, start: Clustering) -> Result<(Fitted, Dispersion)> {
        const MAX_ROUNDS: usize = 4;
        let mut best = self.settled_at(self.dispersion(&start)?, start)?;
        let mut dispersion = self.dispersion(&best.clustering)?;
        for round in 0..MAX_ROUNDS {
            if (dispersion.factor / best.code.criterion.dispersion())
                .ln()
                .abs()
                > 0.09
            {
                best = self.settled_at(dispersion, best.clustering)?;
            } else if round > 0 {
                break;
            }
            best = self.under_both_models(best)?;
            dispersion = self.dispersion(&best.clustering)?;
        }
        self.polish(&mut best)?;
        Ok((best, dispersion))
    }

    fn dispersion(&self, clustering: &Clustering) -> Result<Dispersion> {
        Dispersion::new(
            self.neighbours.counts,
            &clustering.labels,
            &clustering.flows,
            self.progress,
        )
    }

    fn settled_at(&self, dispersion: Dispersion, clustering: Clustering) -> Result<Fitted> {
        let criterion = Criterion::new(self.neighbours.counts, dispersion.factor);
        let mut fitted = Fitted::new(clustering, &criterion, Emission::DegreeCorrected);
        self.settle(&mut fitted)?;
        Ok(fitted)
    }

    /// The degree-corrected model goes first. Where visit rates are uneven, the plain one would
    /// spend its time sorting the states by frequency, and it is stopped once it cannot catch up.
    fn under_both_models(&mut self, mut corrected: Fitted) -> Result<Fitted> {
        if corrected.under(Emission::Plain).length() > corrected.length() {
            self.grow(&mut corrected, f64::INFINITY)?;
            // A few rates can be clusters that differ in nothing else. Many clusters that each mix
            // rates, by more than a nat for each state, will not be evened out by any sorting.
            let gap = corrected.under(Emission::Plain).length() - corrected.length();
            if corrected.n_clusters() > MANY_CLUSTERS
                && gap > self.neighbours.counts.n_states() as f64
            {
                return Ok(corrected);
            }
        }
        let mut plain = corrected.under(Emission::Plain);
        self.settle(&mut plain)?;
        self.grow(&mut plain, corrected.length())?;
        Ok(if plain.length() <= corrected.length() {
            plain
        } else {
            corrected
        })
    }

    /// What the search finds when labels may stay undecided, with its length, if that differs from
    /// `hard`. `start` is where the search for `hard` began.
    pub fn with_undecided_labels(
        &mut self,
        hard: &Fitted,
        start: &Clustering,
    ) -> Result<Option<(Fitted, f64)>> {
        let counts = self.neighbours.counts;
        if counts.rows().n_entries() > MAX_SOFT_ENTRIES || hard.n_clusters() > MAX_SOFT_CLUSTERS {
            return Ok(None);
        }
        let (mut best, mut emission) = (self.soft_search(hard, start)?, hard.code.emission);
        // Overlapping clusters that differ only in their visit rates pass for uneven rates. They
        // can explain a gap of about as much as it costs to name them.
        let plain = hard.under(Emission::Plain);
        if emission == Emission::DegreeCorrected
            && (hard.n_clusters() == 1 || plain.length() - hard.length() < counts.n_states() as f64)
        {
            let other = self.soft_search(&plain, start)?;
            if other.length < best.length {
                (best, emission) = (other, Emission::Plain);
            }
        }
        let (labels, k) = Partition::complete(&best.memberships.labels()).with_rest();
        let fitted = Fitted::new(
            Clustering::new(counts, labels, k, self.progress)?,
            &hard.code.criterion,
            emission,
        );
        Ok((k != hard.n_clusters() || fitted.length() < hard.length())
            .then_some((fitted, best.length)))
    }

    fn soft_search(&mut self, hard: &Fitted, start: &Clustering) -> Result<Soft> {
        let counts = self.neighbours.counts;
        let softener = Softener::new(self.neighbours, &hard.code, self.progress);
        let certain = |clustering: &Clustering| {
            Memberships::certain(&clustering.labels, clustering.n_clusters())
        };
        let mut best = softener.settle(certain(&hard.clustering))?;

        // Where labels are unsure, single moves may have led astray from the very start.
        let is_unsure =
            hard.length() - best.length > 2.5 * self.notable_gain() || hard.n_clusters() == 1;
        if is_unsure {
            let afresh = softener.settle(certain(start))?;
            best = if afresh.length < best.length {
                afresh
            } else {
                best
            };
        }
        let (mut n_failures, mut round) = (0, 0);
        while n_failures <= usize::from(is_unsure)
            && best.memberships.n_clusters() <= MAX_SOFT_CLUSTERS
        {
            let k = best.memberships.n_clusters();
            let likeliest = Clustering::new(counts, best.memberships.labels(), k, self.progress)?;
            let (finer, origins) = self.split(&likeliest, hard.code.emission, round)?;
            let trial = softener.settle(best.memberships.split(&finer.labels, &origins))?;
            let gain = best.length - trial.length;
            let is_progress =
                gain > self.notable_gain() || gain > 1.0 && trial.memberships.n_clusters() != k;
            n_failures = if is_progress { 0 } else { n_failures + 1 };
            best = if gain > 0.0 { trial } else { best };
            round += 1;
        }
        Ok(best)
    }
}
