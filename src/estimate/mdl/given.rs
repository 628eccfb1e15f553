//! Partitions with another number of clusters than the shortest has.

use super::fitted::Fitted;
use super::merges::Merger;
use super::search::Search;
use crate::Result;

/// How often a partition is split and merged back to its K, in the hope of a better one.
const N_TRIALS: usize = 4;

impl Search<'_> {
    /// Splits or merges this clustering until it has `k` clusters, or fewer if the states cannot be
    /// told apart.
    pub fn reach(&mut self, mut fitted: Fitted, k: usize) -> Result<Fitted> {
        let mut n_failures = 0;
        while fitted.n_clusters() < k && n_failures < 2 {
            fitted.refit();
            self.refine(&mut fitted, 5)?;
            let finer = self.halved(&fitted)?;
            let has_grown = finer.n_clusters() > fitted.n_clusters();
            (fitted, n_failures) = (finer, if has_grown { 0 } else { n_failures + 1 });
        }
        self.shrink(&mut fitted, k)?;
        Ok(fitted)
    }

    /// The best that can be [reached](Self::reach) from this clustering.
    pub fn with_clusters(&mut self, start: Fitted, k: usize) -> Result<Fitted> {
        let mut fitted = self.reach(start, k)?;
        for _ in 0..if self.is_thorough(k) { N_TRIALS } else { 0 } {
            let mut trial = self.halved(&fitted)?;
            self.shrink(&mut trial, k)?;
            if trial.length() < fitted.length() {
                fitted = trial;
            }
        }
        self.polish(&mut fitted)?;
        Ok(fitted)
    }

    /// The lengths with ever more of the clusters cut in two, which show that finer is longer.
    pub fn lengths_beyond(&mut self, fitted: &Fitted) -> Result<Vec<f64>> {
        if !self.is_thorough(fitted.n_clusters()) {
            return Ok(Vec::new());
        }
        let split = self.split(&fitted.clustering, fitted.code.emission)?;
        let flows = self.clustering(split.labels)?.flows;
        let mut merger = Merger::new(&fitted.code, &flows, Some(&split.origins), self.progress)?;
        let mut lengths = vec![merger.length()];
        while merger.merge_cheapest()?.is_some() {
            lengths.push(merger.length());
        }
        // The last is that of `fitted` itself.
        lengths.pop();
        lengths.reverse();
        Ok(lengths)
    }

    /// With every cluster cut in two.
    pub fn halved(&mut self, fitted: &Fitted) -> Result<Fitted> {
        let split = self.split(&fitted.clustering, fitted.code.emission)?;
        Ok(Fitted {
            clustering: self.clustering(split.labels)?,
            code: fitted.code.clone(),
        })
    }

    /// Merges down to `k` clusters, a few at a time, and lets the states move in between.
    pub fn shrink(&self, fitted: &mut Fitted, k: usize) -> Result<()> {
        while fitted.n_clusters() > k {
            self.refine(fitted, 3)?;
            let (flows, target) = (&fitted.clustering.flows, k.max(fitted.n_clusters() * 3 / 4));
            let mut merger = Merger::new(&fitted.code, flows, None, self.progress)?;
            while merger.n_clusters() > target && merger.merge_cheapest()?.is_some() {}
            let merges = merger.history;
            fitted.merge(&merges);
            fitted.refit();
        }
        self.refine(fitted, 10).map(drop)
    }
}
