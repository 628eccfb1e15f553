//! The Louvain method: each node joins the community that adds most modularity, and then the
//! communities become the nodes. It proposes many clusters at once where they hold on to the walk.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::counts::{CountMatrix, SparseRows};
use crate::estimate::mdl::clustering::{composed, members};
use crate::estimate::mdl::parameters::{SPACING, SWEEPS};
use crate::estimate::network::{Network, Totals};
use crate::estimate::profile::Neighbours;
use crate::partition::Partition;
use crate::random::Generator;
use crate::{Progress, Result};

/// From so many nodes on they take their turns in batches, which have work for two threads or more.
const MANY_NODES: usize = 1 << 13;
/// The nodes of one thread's part of a batch, and those that are visited in the order of their rows.
const PART: usize = 64;

/// Each node's community. Plain modularity cannot see many small ones, so its resolution is fitted
/// to the communities in turns, which makes it the likelihood of a planted partition.
pub fn communities(
    neighbours: Neighbours,
    random: &mut Generator,
    progress: &Progress,
) -> Result<Vec<u32>> {
    let apart = |n: usize| Vec::from_iter(0..n as u32);
    let first = local_moves(
        neighbours,
        apart(neighbours.n_nodes()),
        1.0,
        random,
        progress,
    )?;
    let (parts, mut resolution) = (Joined::new(neighbours.network, &first, progress)?, 1.0);
    loop {
        let (mut labels, mut joined) = (first.clone(), None);
        loop {
            let last: &Joined = joined.as_ref().unwrap_or(&parts);
            let (nodes, n) = (Neighbours::new(last.network(), progress)?, last.nodes.len());
            let moved = local_moves(nodes, apart(n), resolution, random, progress)?;
            labels = composed(&labels, &moved);
            joined = Some(Joined::new(last.network(), &moved, progress)?);
            if joined.as_ref().is_some_and(|own| own.nodes.len() == n) {
                break;
            }
        }
        let fitted = likeliest_resolution(&joined.as_ref().unwrap_or(&parts).nodes);
        if fitted <= SPACING * resolution {
            return local_moves(neighbours, labels, resolution, random, progress);
        }
        resolution = fitted;
    }
}

/// The logarithmic mean of how much denser than chance the steps are within and between these.
fn likeliest_resolution(communities: &[Totals]) -> f64 {
    let (inside, by_chance) = staying(communities);
    let (within, between) = (inside / by_chance, (1.0 - inside) / (1.0 - by_chance));
    // Communities without a step between them need no finer look.
    match within > between && between > 0.0 {
        true => (within - between) / (within / between).ln(),
        false => 0.0,
    }
}

/// The share of the steps that stay in their cluster, and the share that chance gives.
pub fn staying(clusters: &[Totals]) -> (f64, f64) {
    let total = clusters.iter().map(|own| own.volume()).sum::<u64>().max(1) as f64;
    let inside = clusters.iter().map(|own| own.inside).sum::<u64>();
    let by_chance = clusters
        .iter()
        .map(|own| (own.volume() as f64 / total).powi(2));
    (2.0 * inside as f64 / total, by_chance.sum())
}

/// A network whose nodes are the communities of another.
struct Joined {
    counts: CountMatrix,
    nodes: Vec<Totals>,
}

impl Joined {
    fn new(network: Network, labels: &[u32], progress: &Progress) -> Result<Self> {
        let members = members(labels);
        let rows = SparseRows::from_fn(members.len(), progress, |own, row| {
            for &x in &members[own] {
                let links = network.counts.rows().row(x).iter().filter(|&(y, _)| y != x);
                row.extend(links.map(|(y, count)| (labels[y] as usize, count)));
            }
        })?;
        let totals = |(own, all): (usize, &Vec<usize>)| {
            let sum = (all.iter()).fold(Totals::default(), |sum, &x| sum + network.nodes[x]);
            sum.joined_by(rows.row(own).get(own))
        };
        Ok(Self {
            nodes: members.iter().enumerate().map(totals).collect(),
            counts: CountMatrix::summed(rows, progress)?,
        })
    }

    fn network(&self) -> Network<'_> {
        let (counts, nodes) = (&self.counts, &self.nodes[..]);
        Network { counts, nodes }
    }
}

/// The `labels` once no node gains by a move. They use every number up to their largest.
fn local_moves(
    neighbours: Neighbours,
    labels: Vec<u32>,
    resolution: f64,
    random: &mut Generator,
    progress: &Progress,
) -> Result<Vec<u32>> {
    let (n, nodes) = (neighbours.n_nodes(), neighbours.network.nodes);
    let mut volumes = vec![0; n];
    (labels.iter().zip(nodes)).for_each(|(&own, node)| volumes[own as usize] += node.volume());
    let mut communities = Communities {
        neighbours,
        labels,
        total: volumes.iter().sum::<u64>().max(1) as f64 / resolution,
        volumes,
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
    Ok(Partition::complete(&communities.labels).with_rest().0)
}

struct Communities<'a> {
    neighbours: Neighbours<'a>,
    labels: Vec<u32>,
    volumes: Vec<u64>,
    /// Their sum, over the resolution.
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
