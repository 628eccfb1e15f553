//! The share of the finest level's saving that coarser partitions keep.

use super::Dendrogram;
use crate::counts::CountMatrix;
use crate::estimate::mdl::clustering::Clustering;
use crate::estimate::{Flows, Level, Saving};
use crate::partition::Partition;
use crate::{Progress, Result};

pub struct Kept<'a> {
    saving: Saving<'a>,
    /// The finest level's flows in the counts as they are, and what it saves.
    flows: Flows,
    most: f64,
    progress: &'a Progress,
}

impl<'a> Kept<'a> {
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

    /// At each K of the finest level's dendrogram.
    pub fn along(&self, dendrogram: &Dendrogram) -> Result<Vec<f64>> {
        let share = |flows: &Flows| [self.share(self.saving.of_flows(flows))];
        Ok(dendrogram
            .trace(&self.flows, share, self.progress)?
            .into_flattened())
    }

    /// Where labels are unsure, spelling them all out can cost more than it saves, so a share is
    /// cut off at 0 and 1.
    fn share(&self, bits: f64) -> f64 {
        (bits / self.most.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }
}
