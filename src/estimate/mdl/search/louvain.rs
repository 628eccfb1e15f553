//! The first phase of the Louvain method: each node joins the community that adds most modularity.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::estimate::mdl::parameters::SWEEPS;
use crate::estimate::network::Totals;
use crate::estimate::profile::Neighbours;
use crate::random::Generator;
use crate::{Progress, Result};

/// From so many nodes on they take their turns in batches, which have work for two threads or more.
const MANY_NODES: usize = 1 << 13;
/// The nodes of one thread's part of a batch, and those that are visited in the order of their rows.
const PART: usize = 64;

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
    let mut communities = Communities {
        neighbours,
        labels: (0..n as u32).collect(),
        volumes: nodes.iter().map(|node| node.volume()).collect(),
        total: nodes.iter().map(|node| node.volume()).sum::<u64>().max(1) as f64,
    };
    // The nodes of a batch do not see each other move, so it is a small share of them all.
    let (run, n_parts) = match n < MANY_NODES {
        true => (1, 1),
        false => (PART, (n / (64 * PART)).min(128)),
    };
    let mut firsts = Vec::from_iter((0..n).step_by(run));
    firsts.shuffle(random);
    let is_stale = Vec::from_iter((0..n).map(|_| AtomicBool::new(true)));
    let (mut parts, mut batch) = (vec![Part::default(); n_parts], Vec::new());
    for _ in 0..SWEEPS[1] {
        let order = firsts.iter().flat_map(|&first| first..n.min(first + run));
        let mut due = order.filter(|&node| is_stale[node].load(Relaxed));
        loop {
            progress.check()?;
            batch.clear();
            batch.extend(due.by_ref().take(run * n_parts));
            if batch.is_empty() {
                break;
            }
            let parts = &mut parts[..batch.len().div_ceil(run)];
            (parts.par_iter_mut().zip(batch.par_chunks(run))).for_each(|(part, nodes)| {
                for &node in nodes {
                    is_stale[node].store(false, Relaxed);
                    part.consider(node, &communities);
                }
            });
            for &(node, target) in parts.iter().flat_map(|part| &part.moves) {
                let home = std::mem::replace(&mut communities.labels[node], target);
                communities.volumes[home as usize] -= nodes[node].volume();
                communities.volumes[target as usize] += nodes[node].volume();
            }
            parts.par_iter_mut().for_each(|part| {
                for (node, target) in part.moves.drain(..) {
                    let others = neighbours.of(node).into_iter().flat_map(|row| row.iter());
                    others.for_each(|(other, _)| {
                        let is_apart = communities.labels[other] != target;
                        // Only reading leaves the flag in the other cores' caches.
                        if is_apart & !is_stale[other].load(Relaxed) {
                            is_stale[other].store(true, Relaxed);
                        }
                    });
                }
            });
        }
    }
    Ok(communities.labels)
}

struct Communities<'a> {
    neighbours: Neighbours<'a>,
    labels: Vec<u32>,
    volumes: Vec<u64>,
    total: f64,
}

/// One thread's share of a batch.
#[derive(Clone, Default)]
struct Part {
    /// The nodes that would do better elsewhere, and where.
    moves: Vec<(usize, u32)>,
    /// The community at the other end of each of a node's links, and the link's steps.
    links: Vec<(u32, u64)>,
    /// Their sums by community, in an open-addressed table that is all zero between nodes.
    sums: Vec<(u32, u64)>,
    used: Vec<usize>,
}

impl Part {
    fn consider(&mut self, node: usize, communities: &Communities) {
        let Communities {
            labels, volumes, ..
        } = communities;
        let (home, neighbours) = (labels[node], communities.neighbours);
        self.links.clear();
        self.links.push((home, 0));
        for row in neighbours.of(node) {
            let link = |(other, count)| (labels[other], count * u64::from(other != node));
            self.links.extend(row.iter().map(link));
        }
        let size = (8 * self.links.len()).min(labels.len()).next_power_of_two();
        self.sums.resize(size.max(self.sums.len()), (0, 0));
        self.used.resize(self.links.len(), 0);
        let mut n_used = 0;
        for &(community, count) in &self.links {
            let (key, mut slot) = (community + 1, community as usize & (size - 1));
            while (self.sums[slot].0 != key) & (self.sums[slot].0 != 0) {
                slot = (slot + 1) & (size - 1);
            }
            self.used[n_used] = slot;
            n_used += usize::from(self.sums[slot].0 == 0);
            self.sums[slot] = (key, self.sums[slot].1 + count);
        }
        let volume = neighbours.network.nodes[node].volume();
        let (share, mut best) = (volume as f64 / communities.total, (f64::MIN, home));
        for &slot in &self.used[..n_used] {
            let (key, steps) = std::mem::take(&mut self.sums[slot]);
            let community = key - 1;
            let others = volumes[community as usize] - volume * u64::from(community == home);
            let surplus = steps as i64 as f64 - share * others as i64 as f64;
            if surplus > best.0 {
                best = (surplus, community);
            }
        }
        self.moves
            .extend((best.1 != home).then_some((node, best.1)));
    }
}
