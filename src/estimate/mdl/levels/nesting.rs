//! The levels around the answer, each a refinement of the one before.

use super::linkage::single_linkage;
use super::{Curve, Dendrogram};
use crate::Result;
use crate::estimate::mdl::parameters::{Heuristic, SHARP};
use crate::estimate::mdl::search::Search;

const MAX_LEVELS: usize = 5;

/// The states' labels at each level, from coarse to fine. The answer is the cut with `k` clusters.
pub fn nested_levels(
    dendrogram: &Dendrogram,
    (k, is_block_chain): (usize, bool),
    search: &Search,
) -> Result<Vec<Vec<u32>>> {
    let (finest, progress) = (&dendrogram.start, search.progress);
    let curve = &Curve(dendrogram.lengths());
    let between = curve.corner_between(k, finest.n_clusters());
    let mut ks = vec![k, between.unwrap_or(k), finest.n_clusters()];
    ks.dedup();
    let mut levels = Vec::from_iter(ks.iter().map(|&k| dendrogram.at(k).labels));

    let has_one_scale = is_block_chain && Heuristic::Linkage.is_on();
    let mut corners = corners_below(curve, k, MAX_LEVELS - levels.len());
    // Clusters of one scale merge in some order too, and the curve bends along it by chance.
    corners.retain(|&corner| !has_one_scale || curve.contrast(corner) >= SHARP);
    while levels.len() < MAX_LEVELS {
        let coarsest = search.clustering(levels[0].clone())?;
        if has_one_scale && let Some(families) = single_linkage(&coarsest.flows, progress)? {
            corners.clear();
            levels.insert(0, coarsest.coarsened(&families).labels);
        } else if let Some(corner) = corners.pop() {
            levels.insert(0, search.dendrogram(coarsest)?.at(corner).labels);
        } else {
            break;
        }
    }
    Ok(levels)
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
