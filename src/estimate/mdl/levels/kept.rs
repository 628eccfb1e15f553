//! The share of the finest level's saving that coarser partitions keep.

use rayon::prelude::*;

use super::path::Path;
use crate::counts::CountMatrix;
use crate::estimate::mdl::clustering::Fitted;
use crate::estimate::{Flows, Level, Saving};
use crate::partition::Partition;
use crate::{Progress, Result};

/// Past so many clusters only every few K are worked out, and the curve is drawn through those.
const EVERY_K: usize = 32;

pub struct Kept<'a> {
    saving: Saving<'a>,
    /// The finest level's flows in the counts as they are, and what it saves.
    flows: Flows,
    most: f64,
}

impl<'a> Kept<'a> {
    pub fn new(
        counts: &'a CountMatrix,
        lingers: bool,
        finest: &Fitted,
        progress: &Progress,
    ) -> Result<Self> {
        let saving = Saving::new(counts, lingers, progress)?;
        let flows = saving.flows(&finest.clustering.labels, finest.n_clusters(), progress)?;
        Ok(Self {
            most: saving.of_flows(&flows),
            saving,
            flows,
        })
    }

    pub fn level(&self, partition: Partition, progress: &Progress) -> Result<Level> {
        let kept = match partition.n_clusters() >= self.flows.n_clusters() {
            true => 1.0,
            false => self.share(self.saving.of(&partition, progress)?),
        };
        Ok(Level { partition, kept })
    }

    /// At each stop of a path from the finest level.
    pub fn along(&self, path: &Path, progress: &Progress) -> Result<Vec<f64>> {
        let n_finest = self.flows.n_clusters();
        let next = |&k: &usize| (k < n_finest).then(|| n_finest.min(k + 1 + 4 * (k / EVERY_K)));
        let knots: Vec<usize> = std::iter::successors(Some(1), next).collect();
        let at = |&k: &usize| {
            progress.check()?;
            let flows = self.flows.coarsened(&path.at(k).renamed, k);
            Ok((k, self.share(self.saving.of_flows(&flows))))
        };
        let knots: Vec<(usize, f64)> = knots.par_iter().map(at).collect::<Result<_>>()?;
        let between = |&[(from, low), (to, high)]: &[(usize, f64); 2]| {
            (from..to).map(move |k| low + (high - low) * (k - from) as f64 / (to - from) as f64)
        };
        Ok(knots
            .array_windows()
            .flat_map(between)
            .chain([1.0])
            .collect())
    }

    /// Where labels are unsure, spelling them all out can cost more than it saves, so a share is
    /// cut off at 0 and 1.
    fn share(&self, bits: f64) -> f64 {
        (bits / self.most.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }
}
