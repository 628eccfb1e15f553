//! Single linkage: families of clusters that are far more alike within than between.
//!
//! True coarser scales leave a gap in the distances at which single linkage joins the clusters.

use crate::estimate::Flows;
use crate::estimate::mdl::parameters::SPACING;
use crate::estimate::mdl::similarity::{components, map_similarity};
use crate::{Progress, Result};

/// The family of each cluster at the finest scale that has a gap.
pub fn single_linkage(flows: &Flows, progress: &Progress) -> Result<Option<Vec<u32>>> {
    let k = flows.n_clusters();
    let odds = |&similarity: &f32| (1.0 - similarity).max(0.0) / similarity;
    let distances = map_similarity(flows, progress, |_, all| all.iter().map(odds).collect())?;
    let links = spanning_tree(&distances);
    let has_gap = |&n_families: &usize| {
        let n_inside = k - n_families;
        links[n_inside].0 > least_gap(n_families.min(n_inside)) * links[n_inside - 1].0
    };
    let n_families = (2..=(k as f64 / SPACING) as usize).rfind(has_gap);
    Ok(n_families
        .map(|n_families| components(k, links[..k - n_families].iter().map(|link| link.1))))
}

/// The factor that must lie between the widest link within a family and the narrowest between two.
/// By chance, the gaps among sorted distances shrink with their `rank` from the nearer end.
fn least_gap(rank: usize) -> f32 {
    1.2 + 2.5 / rank as f32
}

/// The links of the minimum spanning tree, shortest first, by Prim's algorithm.
fn spanning_tree(distances: &[Vec<f32>]) -> Vec<(f32, [usize; 2])> {
    let mut outside: Vec<_> = (1..distances.len())
        .map(|b| (distances[0][b], [0, b]))
        .collect();
    let mut links = Vec::new();
    while let Some(place) =
        (0..outside.len()).min_by(|&a, &b| outside[a].0.total_cmp(&outside[b].0))
    {
        let link @ (_, [_, new]) = outside.swap_remove(place);
        links.push(link);
        for (distance, [from, to]) in &mut outside {
            if distances[new][*to] < *distance {
                (*distance, *from) = (distances[new][*to], new);
            }
        }
    }
    links.sort_by(|a, b| a.0.total_cmp(&b.0));
    links
}
