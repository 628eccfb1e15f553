//! The levels around the answer, each a refinement of the one before.

use super::linkage::single_linkage;
use super::{Curve, Dendrogram};
use crate::Result;
use crate::estimate::mdl::clustering::{Clustering, Fitted, composed, inherited, n_labels};
use crate::estimate::mdl::parameters::{Heuristic, METASTABLE, SHARP};
use crate::estimate::mdl::search::{Mover, Search, staying};
use crate::estimate::network::Network;
use crate::partition::Partition;

const MAX_LEVELS: usize = 5;

/// The states' labels at each level, from coarse to fine, and the answer's K. That comes from the
/// cut with `k` clusters.
pub fn nested_levels(
    dendrogram: &Dendrogram,
    (k, is_block_chain): (usize, bool),
    search: &Search,
) -> Result<(Vec<Vec<u32>>, usize)> {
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
    while has_one_scale && levels.len() < MAX_LEVELS {
        let coarsest = search.clustering(levels[0].clone())?;
        let Some(families) = single_linkage(&coarsest.flows, progress)? else {
            break;
        };
        corners.clear();
        levels.insert(0, coarsest.coarsened(&families).labels);
    }
    let mut top = search.clustering(levels[0].clone())?;
    if let Some(&fewest) = corners.first() {
        top = coarsest(top, (dendrogram, fewest), search)?;
    }
    for &corner in corners.iter().rev().filter(|&&own| own > top.n_clusters()) {
        let finer = search.clustering(levels[0].clone())?;
        let parents = inherited(&finer.labels, &top.labels);
        let within = Dendrogram::new(finer, search.criterion, Some(&parents), progress)?;
        levels.insert(0, within.at(corner).labels);
    }
    if !corners.is_empty() {
        levels.insert(0, top.labels.clone());
    }
    if levels.len() > 1 && staying(&top.flows.clusters).0 >= METASTABLE {
        levels = with_barriers_settled(levels, top, search)?;
    }
    let k = n_labels(&levels[levels.len() - ks.len()]);
    levels.dedup_by_key(|own| n_labels(own));
    Ok((levels, k))
}

/// The best `k` groups of the clusters of the `answer`, which the dendrogram passes through.
fn coarsest(
    answer: Clustering,
    (dendrogram, k): (&Dendrogram, usize),
    search: &Search,
) -> Result<Clustering> {
    let (flows, progress) = (&answer.flows, search.progress);
    let (counts, nodes) = (&flows.between_clusters(progress)?, &flows.clusters[..]);
    let mut of_clusters = Search::new((Network { counts, nodes }, search.criterion), 0, progress)?;
    let merged = inherited(&answer.labels, &dendrogram.at(k).labels);
    Ok(answer.coarsened(&of_clusters.with_clusters(merged, k)?))
}

/// A fine cluster on the barrier between two sets that the walk hardly leaves belongs to neither
/// as a whole. So each state moves to its best set of the `top` level, and to the best cluster there.
fn with_barriers_settled(
    levels: Vec<Vec<u32>>,
    top: Clustering,
    search: &Search,
) -> Result<Vec<Vec<u32>>> {
    let finest = &levels[levels.len() - 1];
    let parents = inherited(finest, &top.labels);
    let some_child = inherited(&parents, &Vec::from_iter(0..parents.len() as u32));
    let mut sets = Fitted::new(top, search.criterion);
    search.polish(&mut sets)?;

    let set = &sets.clustering.labels;
    let is_leaving = |&state: &usize| set[state] != parents[finest[state] as usize];
    let (mut labels, moved) = (
        finest.clone(),
        Vec::from_iter((0..set.len()).filter(is_leaving)),
    );
    (moved.iter()).for_each(|&state| labels[state] = some_child[set[state] as usize]);

    // A cluster may have lost all its states.
    let compact = |labels: &[u32]| Partition::complete(labels).with_rest().0;
    let mut fine = search.fitted(compact(&labels))?;
    let [parents, was] = [set, &labels].map(|own| inherited(&fine.clustering.labels, own));
    let mover = Mover::new(
        search.neighbours,
        &fine.code,
        Some(&parents),
        search.progress,
    );
    mover.sweep(&mut fine.clustering, &moved)?;
    let labels = composed(&fine.clustering.labels, &was);
    let followed = |level: &Vec<u32>| compact(&composed(&labels, &inherited(finest, level)));
    Ok(levels.iter().map(followed).collect())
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
