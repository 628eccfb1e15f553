//! How alike two clusters are in where they lead and where they are reached from.

use rayon::prelude::*;

use crate::estimate::Flows;
use crate::estimate::linear::LinearScores;
use crate::partition::Partition;
use crate::{Progress, Result};

/// Gives `summarise` each cluster with its similarity to every cluster, and collects the results.
///
/// Similarity is the Bhattacharyya coefficient of the shares of two clusters' steps, out and in: 1
/// for the same shares, and 0 if they have no partner in common.
pub fn map_similarity<T: Send>(
    flows: &Flows,
    progress: &Progress,
    summarise: impl Fn(usize, &[f32]) -> T + Sync,
) -> Result<Vec<T>> {
    let k = flows.n_clusters();
    let volumes = flows.clusters.iter().map(|own| own.volume().max(1) as f32);
    let weights: Vec<f32> = volumes.map(|volume| volume.sqrt().recip()).collect();
    let inside = (0..k).map(|own| ([own; 2], flows.clusters[own].inside));
    let mut steps = Vec::from_iter((0..k).map(|_| [(); 2].map(|()| Vec::with_capacity(k / 4))));
    let roots = flows
        .links()
        .chain(inside)
        .map(|(pair @ [from, to], count)| {
            let roots = pair.map(|own| (count as i64 as f32).sqrt() * weights[own]);
            steps[from][0].push((to as u32, roots[0]));
            steps[to][1].push((from as u32, roots[1]));
            (pair, roots)
        });
    let table = LinearScores::new([&vec![0.0; k]; 2].map(Vec::as_slice), roots);
    let clusters = steps.par_iter().enumerate().with_min_len(16);
    let rows = clusters.map_init(Vec::new, |similarity, (cluster, steps)| {
        progress.check()?;
        let steps = steps
            .each_ref()
            .map(|own| own.iter().map(|&(other, root)| (other as usize, root)));
        table.add_up(steps, similarity);
        Ok(summarise(cluster, similarity))
    });
    rows.collect()
}

/// The connected component of each of `k` clusters under these links.
pub fn components(k: usize, links: impl Iterator<Item = [usize; 2]>) -> Vec<u32> {
    let mut lowest: Vec<u32> = (0..k as u32).collect();
    for link in links {
        let [a, b] = link.map(|cluster| lowest[cluster]);
        if a != b {
            let joined = lowest.iter_mut().filter(|own| **own == a.max(b));
            joined.for_each(|own| *own = a.min(b));
        }
    }
    Partition::complete(&lowest).with_rest().0
}
