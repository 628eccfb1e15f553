//! The first phase of the Louvain method: each node joins the community that adds most modularity.

use rand::seq::SliceRandom;

use crate::estimate::mdl::parameters::SWEEPS;
use crate::estimate::network::Totals;
use crate::estimate::profile::Neighbours;
use crate::random::Generator;
use crate::{Progress, Result};

/// The share of the steps that stay in their cluster, less the share that chance gives.
pub fn modularity(clusters: &[Totals]) -> f64 {
    let total = clusters.iter().map(|own| own.volume()).sum::<u64>().max(1) as f64;
    let surplus =
        |own: &Totals| 2.0 * own.inside as f64 / total - (own.volume() as f64 / total).powi(2);
    clusters.iter().map(surplus).sum()
}

/// Each node's community, under the number of one of the nodes.
pub fn local_moves(
    neighbours: Neighbours,
    random: &mut Generator,
    progress: &Progress,
) -> Result<Vec<u32>> {
    let (n, nodes) = (neighbours.n_nodes(), neighbours.network.nodes);
    let mut labels: Vec<u32> = (0..n as u32).collect();
    let mut volumes: Vec<u64> = nodes.iter().map(|node| node.volume()).collect();
    let total = volumes.iter().sum::<u64>().max(1) as f64;
    let mut order: Vec<usize> = (0..n).collect();
    order.shuffle(random);
    let (mut links, mut linked) = (vec![0; n], Vec::new());
    let mut is_stale = vec![true; n];
    for _ in 0..SWEEPS[1] {
        for &node in &order {
            if !std::mem::take(&mut is_stale[node]) {
                continue;
            }
            progress.check()?;
            let (home, volume) = (labels[node] as usize, nodes[node].volume());
            for row in neighbours.of(node) {
                for (other, count) in row.iter() {
                    links[labels[other] as usize] += count * u64::from(other != node);
                    linked.push(labels[other] as usize);
                }
            }
            volumes[home] -= volume;
            let share = volume as f64 / total;
            let mut surplus = |community: usize| {
                std::mem::take(&mut links[community]) as i64 as f64
                    - share * volumes[community] as i64 as f64
            };
            let mut best = (surplus(home), home);
            for community in linked.drain(..) {
                let surplus = surplus(community);
                if surplus > best.0 {
                    best = (surplus, community);
                }
            }
            (labels[node], volumes[best.1]) = (best.1 as u32, volumes[best.1] + volume);
            if best.1 != home {
                for row in neighbours.of(node) {
                    row.iter()
                        .for_each(|(other, _)| is_stale[other] |= labels[other] != labels[node]);
                }
            }
        }
    }
    Ok(labels)
}
