//! The share of the finest level's saving that coarser partitions keep.

use rayon::prelude::*;

use super::Dendrogram;
use crate::counts::CountMatrix;
use crate::estimate::mdl::clustering::Clustering;
use crate::estimate::mdl::parameters::FEW_CLUSTERS;
use crate::estimate::{Flows, Level, Saving};
use crate::partition::Partition;
use crate::{Progress, Result};

pub struct KeptShares<'a> {
    saving: Saving<'a>,
    /// The finest level's flows in the counts as they are, and what it saves.
    flows: Flows,
    most: f64,
    progress: &'a Progress,
}

impl<'a> KeptShares<'a> {
    pub fn new(
        counts: &'a CountMatrix,
        lingers: bool,
        finest: &Clustering,
        progress: &'a Progress,
    ) -> Result<Self> {
        let saving = Saving::new(counts, lingers, progress)?;
        let flows = saving.flows(&finest.labels, finest.n_clusters(), progress)?;
        Ok(Self {
            most: saving.of_flows(&flows),
            saving,
            flows,
            progress,
        })
    }

    pub fn level(&self, labels: &[u32]) -> Result<Level> {
        let partition = Partition::complete(labels).largest_first();
        let kept = match partition.n_clusters() >= self.flows.n_clusters() {
            true => 1.0,
            false => self.share(self.saving.of(&partition, self.progress)?),
        };
        Ok(Level { partition, kept })
    }

    /// At each K of the finest level's dendrogram. Among many clusters it is interpolated.
    pub fn along(&self, dendrogram: &Dendrogram) -> Result<Vec<f64>> {
        let last = self.flows.n_clusters();
        let next = |&k: &usize| (k < last).then(|| last.min(k + 1 + 4 * (k / FEW_CLUSTERS)));
        let knots: Vec<usize> = std::iter::successors(Some(1), next).collect();
        let at = |&k: &usize| {
            self.progress.check()?;
            let flows = self.flows.coarsened(dendrogram.renamed(k), k);
            Ok((k, self.share(self.saving.of_flows(&flows))))
        };
        let knots: Vec<(usize, f64)> = knots.par_iter().map(at).collect::<Result<_>>()?;
        let between = |&[(from, low), (to, high)]: &[(usize, f64); 2]| {
            (from..to).map(move |k| low + (high - low) * (k - from) as f64 / (to - from) as f64)
        };
        let shares = knots.array_windows().flat_map(between);
        Ok(shares.chain([1.0]).collect())
    }

    /// Where labels are unsure, spelling them all out can cost more than it saves, so a share is
    /// cut off at 0 and 1.
    fn share(&self, bits: f64) -> f64 {
        (bits / self.most.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }
}
