//! The levels around the answer, each a refinement of the one before.

use super::linkage::single_linkage;
use super::{Curve, Path};
use crate::estimate::mdl::clustering::{Fitted, composed};
use crate::estimate::mdl::parameters::{Heuristic, NOISE, SHARP};
use crate::estimate::mdl::reason::Reason;
use crate::{Progress, Result};

const MAX_LEVELS: usize = 5;

/// The labels of the states at each level, from coarse to fine.
pub struct Nesting {
    pub levels: Vec<Vec<u32>>,
    pub answer: usize,
}

impl Nesting {
    /// `path` descends from `finest` through the answer, which has `k` clusters.
    pub fn new(
        finest: &Fitted,
        (path, curve): (&Path, &Curve),
        (k, reason): (usize, Reason),
        progress: &Progress,
    ) -> Result<Self> {
        let has_one_scale = matches!(reason, Reason::Fits | Reason::StandsOut)
            && curve.kept(k) >= 1.0 - NOISE
            && Heuristic::Linkage.is_on();
        let between = (curve.corner_between(k, finest.n_clusters())).filter(|_| !has_one_scale);
        let mut ks = Vec::from_iter(
            [Some(k), between, Some(finest.n_clusters())]
                .into_iter()
                .flatten(),
        );
        ks.dedup();
        let labels = |&k: &usize| composed(&finest.clustering.labels, &path.at(k).renamed);
        let mut levels: Vec<Vec<u32>> = ks.iter().map(labels).collect();

        let mut coarsest = finest.clustering.coarsened(&path.at(k).renamed);
        let mut corners = corners_below(curve, k, MAX_LEVELS - levels.len());
        // Clusters of one scale merge in some order too, and the curve bends along it by chance.
        corners.retain(|&corner| !has_one_scale || curve.contrast(corner) >= 2.0 * SHARP);
        while levels.len() < MAX_LEVELS {
            let flows = &coarsest.flows;
            let renamed = if has_one_scale && let Some(families) = single_linkage(flows, progress)?
            {
                corners.clear();
                families
            } else if let Some(corner) = corners.pop() {
                let path = Path::descend(flows, finest.code.criterion, None, progress)?;
                path.at(corner).renamed.clone()
            } else {
                break;
            };
            coarsest = coarsest.coarsened(&renamed);
            levels.insert(0, coarsest.labels.clone());
        }
        Ok(Self {
            answer: levels.len() - ks.len(),
            levels,
        })
    }
}

/// Up to `at_most` K below `k`, ascending. The widest gap between two gets the next.
fn corners_below(curve: &Curve, k: usize, at_most: usize) -> Vec<usize> {
    let mut ks = vec![1, k];
    let width = |pair: &&[usize; 2]| (pair[1] << 16) / pair[0];
    while ks.len() - 2 < at_most
        && let Some(&[coarse, fine]) = ks.array_windows().max_by_key(width)
        && let Some(corner) = curve.corner_between(coarse, fine)
    {
        ks.insert(ks.partition_point(|&other| other < corner), corner);
    }
    ks[1..ks.len() - 1].to_vec()
}
