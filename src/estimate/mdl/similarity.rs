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
    let (k, columns) = (flows.n_clusters(), flows.columns());
    let volumes = flows.clusters.iter().map(|own| own.volume().max(1) as f32);
    let weights: Vec<f32> = volumes.map(|volume| volume.sqrt().recip()).collect();
    let root = |table: &[u64], row: usize, column: usize| {
        let count = if row == column {
            flows.clusters[row].inside
        } else {
            table[row * k + column]
        };
        (count as i64 as f32).sqrt()
    };
    let table = LinearScores::new(
        k,
        |to, cluster| root(&columns, to, cluster) * weights[cluster],
        |from, cluster| root(&flows.between, from, cluster) * weights[cluster],
    );
    let clusters = (0..k).into_par_iter().with_min_len(32);
    let rows = clusters.map_init(Vec::new, |similarity, cluster| {
        progress.check()?;
        let steps = [&flows.between, &columns].map(|side| {
            let roots = (0..k).map(|other| (other, root(side, cluster, other) * weights[cluster]));
            roots.filter(|&(_, weight)| weight > 0.0)
        });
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
