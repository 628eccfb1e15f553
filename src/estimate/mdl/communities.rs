//! A second chance for small data: communities that are more modular than chance makes them.
//!
//! The test on pairs charges for every label, which a few links a state cannot pay. This is a
//! randomisation test instead. Louvain's communities are compared with those that it finds once the
//! links have been rewired, keeping each state's degree.

use std::collections::BTreeMap;

use hashbrown::HashSet;
use rand::RngExt;
use rayon::prelude::*;

use super::clustering::composed;
use super::parameters::{REWIRED_DEVIATIONS, SWEEPS};
use super::search::{local_moves, modularity};
use crate::counts::{CountMatrix, FarPairs, SparseRows};
use crate::estimate::description::Observed;
use crate::estimate::network::{Network, Totals};
use crate::estimate::profile::Neighbours;
use crate::partition::Partition;
use crate::random::{self, Generator};
use crate::{Progress, Result};

/// The runs of Louvain on the data, and the rewired networks.
const N_RUNS: u64 = 24;

/// Two different states and the weight of their link.
type Link = (usize, usize, u64);

/// The communities, if they are beyond chance.
pub fn communities(observed: Observed, seed: u64, progress: &Progress) -> Result<Option<Vec<u32>>> {
    let (n, links) = (observed.counts.n_states(), links(observed.counts, None));
    let run = |links: &[Link], rewires: bool, run: u64| {
        let mut random = random::stream(seed.wrapping_add(run << 32), "communities");
        match rewires {
            true => louvain(n, &rewired(links, &mut random), &mut random, progress),
            false => louvain(n, links, &mut random, progress),
        }
    };
    // One run of each dismisses most data that have no communities.
    if run(&links, false, 0)?.0 <= run(&links, true, 0)?.0 {
        return Ok(None);
    }
    let runs = |links: &[Link], rewires| {
        let all = (0..N_RUNS).into_par_iter();
        Result::<Vec<_>>::from_par_iter(all.map(|own| run(links, rewires, own)))
    };
    let (found, by_chance) = (runs(&links, false)?, runs(&links, true)?);
    let mean = |runs: &[(f64, _)]| runs.iter().map(|own| own.0).sum::<f64>() / N_RUNS as f64;
    let (observed_mean, null_mean) = (mean(&found), mean(&by_chance));
    let squares = by_chance.iter().map(|own| (own.0 - null_mean).powi(2));
    let deviation = (squares.sum::<f64>() / (N_RUNS - 1) as f64).sqrt();
    // The modularity that chance gives falls with the root of the number of independent links.
    let bar = (null_mean + REWIRED_DEVIATIONS * deviation) * observed.sequence_effect.sqrt();
    if observed_mean <= bar {
        return Ok(None);
    }
    // Far pairs have no part in the test, but help to place the states.
    let found = match observed.far_pairs {
        Some(far) => runs(&self::links(observed.counts, Some(far)), false)?,
        None => found,
    };
    let best = found.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
    Ok(best.map(|(_, labels)| labels))
}

/// Each pair once, weighing the root of its steps in both directions, in eighths.
fn links(counts: &CountMatrix, far: Option<&FarPairs>) -> Vec<Link> {
    let mut steps = BTreeMap::new();
    let far = far.map(|far| (&far.counts, 2.0 * far.weight));
    for (counts, weight) in far.into_iter().chain([(counts, 1.0)]) {
        for (x, y, count) in counts.entries().filter(|(x, y, _)| x != y) {
            *steps.entry((x.min(y), x.max(y))).or_insert(0.0) += weight * count as f64;
        }
    }
    let link = |((x, y), steps): (_, f64)| (x, y, (8.0 * steps.sqrt()) as u64);
    steps.into_iter().map(link).collect()
}

/// Links of about one weight swap their ends, unless that makes a self-loop or a second link.
fn rewired(links: &[Link], random: &mut Generator) -> Vec<Link> {
    let pair = |x: usize, y: usize| (x.min(y), x.max(y));
    let mut linked: HashSet<_> = links.iter().map(|&(x, y, _)| (x, y)).collect();
    let mut links = links.to_vec();
    links.sort_by_key(|link| link.2);
    for alike in links.chunk_by_mut(|a, b| a.2.ilog2() == b.2.ilog2()) {
        for turn in 0..SWEEPS[0] * alike.len() {
            let (first, second) = (turn % alike.len(), random.random_range(0..alike.len()));
            let ((a, b, ours), (c, d, theirs)) = (alike[first], alike[second]);
            let (c, d) = if random.random() { (c, d) } else { (d, c) };
            if a != d && c != b && !linked.contains(&pair(a, d)) && !linked.contains(&pair(c, b)) {
                linked.remove(&pair(a, b));
                linked.remove(&pair(c, d));
                linked.extend([pair(a, d), pair(c, b)]);
                (alike[first], alike[second]) = ((a, d, ours), (c, b, theirs));
            }
        }
    }
    links
}

/// The modularity and the labels once no community joins another.
fn louvain(
    n: usize,
    links: &[Link],
    random: &mut Generator,
    progress: &Progress,
) -> Result<(f64, Vec<u32>)> {
    let (mut labels, mut k) = (Vec::from_iter(0..n as u32), n);
    loop {
        let mut rows = vec![Vec::new(); k];
        for &(x, y, weight) in links {
            rows[labels[x] as usize].push((labels[y] as usize, weight));
        }
        let rows = SparseRows::from_fn(k, progress, |x, row| row.extend(&rows[x]))?;
        let counts = &CountMatrix::new(rows);
        let nodes = &Totals::of_states(counts, true);
        let neighbours = Neighbours::new(Network { counts, nodes }, progress)?;
        let moved = local_moves(neighbours, random, progress)?;
        let (renamed, n_left) = Partition::complete(&moved).with_rest();
        if n_left == k {
            return Ok((modularity(nodes), labels));
        }
        (labels, k) = (composed(&labels, &renamed), n_left);
    }
}
