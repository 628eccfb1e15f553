//! The search for a fixed K.

use super::{Fitted, Merger, Search};
use crate::Result;
use crate::estimate::mdl::parameters::{FIRST_K, SWEEPS};

impl Search<'_> {
    /// Splits or merges this clustering until it has `k` clusters, or fewer if the states cannot be
    /// told apart.
    pub fn reach(&mut self, mut fitted: Fitted, k: usize) -> Result<Fitted> {
        // Each kind of split gets its turn after the last success.
        let mut n_failures = 0;
        while fitted.n_clusters() < k && n_failures < 2 {
            fitted.refit();
            self.refine(&mut fitted, SWEEPS[0])?;
            let before = fitted.n_clusters();
            (fitted, _) = self.halved(&fitted)?;
            n_failures = usize::from(fitted.n_clusters() == before) * (n_failures + 1);
        }
        while fitted.n_clusters() > k {
            self.refine(&mut fitted, SWEEPS[0])?;
            let target = k.max(fitted.n_clusters() * 3 / 4);
            self.merge_down(&mut fitted, target, None)?;
            fitted.refit();
        }
        self.refine(&mut fitted, SWEEPS[1])?;
        Ok(fitted)
    }

    /// Makes the cheapest merges, within the clusters' `parents` if they have any.
    pub fn merge_down(&self, fitted: &mut Fitted, k: usize, parents: Option<&[u32]>) -> Result<()> {
        let flows = &fitted.clustering.flows;
        let mut merger = Merger::new(&fitted.code, flows, parents, self.progress)?;
        while merger.n_clusters() > k && merger.merge_cheapest()?.is_some() {}
        let merges = merger.history;
        fitted.merge(&merges);
        Ok(())
    }

    /// Reaches `k` clusters from these labels, then splits and merges back for as long as that helps.
    pub fn with_clusters(&mut self, labels: Vec<u32>, k: usize) -> Result<Vec<u32>> {
        let mut best = self.reach(self.fitted(labels)?, k)?;
        if k <= FIRST_K && self.is_thorough(k) {
            // Greedy merges can miss a coarse pattern that the sketch shows at once.
            self.n_splits = 1;
            let from_above = self.reach(self.fitted(vec![0; self.neighbours.n_nodes()])?, k)?;
            if from_above.n_clusters() == k {
                best = best.or_shorter(from_above);
            }
        }
        while self.is_thorough(k) {
            let (finer, _) = self.halved(&best)?;
            let trial = self.reach(finer, k)?;
            if trial.length() > best.length() - self.notable_gain() {
                break;
            }
            best = trial;
        }
        self.polish(&mut best)?;
        Ok(best.clustering.labels)
    }

    /// The lengths with ever more of the clusters cut in two, which show that finer is longer.
    pub fn lengths_beyond(&mut self, fitted: &Fitted) -> Result<Vec<f64>> {
        let mut lengths = Vec::new();
        if self.is_thorough(fitted.n_clusters()) {
            let (Fitted { clustering, code }, origins) = self.halved(fitted)?;
            let mut merger = Merger::new(&code, &clustering.flows, Some(&origins), self.progress)?;
            while merger.n_clusters() > fitted.n_clusters() {
                lengths.insert(0, merger.length());
                merger.merge_cheapest()?;
            }
        }
        Ok(lengths)
    }
}
