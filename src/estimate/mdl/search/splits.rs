//! Cutting every cluster in two, across the principal component of its nodes' points.

use rayon::prelude::*;

use super::sketch::Sketch;
use crate::estimate::Emission;
use crate::estimate::mdl::clustering::{Clustering, members};
use crate::estimate::mdl::parameters::SKETCH_STEPS;
use crate::estimate::profile::{Neighbours, Profile};
use crate::limits::MAX_CLUSTERS;
use crate::{Progress, Result};

/// So many points settle the direction and the place of a cut.
const ENOUGH_POINTS: usize = 4096;

/// Finer labels, and the cluster that each of their clusters came from.
pub struct Split {
    pub labels: Vec<u32>,
    pub origins: Vec<u32>,
}

/// Sparse points, which have a mean of about zero once each has lost its multiple of a dense one.
#[derive(Default)]
struct Cloud {
    common: Vec<f32>,
    /// The coordinates that are not zero, point after point.
    entries: Vec<(u32, f32)>,
    /// Each point's range of the entries, and its multiple of the common point.
    points: Vec<(usize, usize, f32)>,
}

/// By the nodes' places in a sketch.
pub fn by_sketch(labels: &[u32], sketch: &Sketch, progress: &Progress) -> Result<Split> {
    split_all(labels, progress, |_, nodes| {
        let mut cloud = Cloud::default();
        let mean =
            |i: usize| nodes.iter().map(|&node| sketch[node][i]).sum::<f32>() / nodes.len() as f32;
        cloud.common = (0..sketch[0].len()).map(mean).collect();
        (nodes.iter()).for_each(|&node| cloud.push(sketch[node].into_iter().enumerate(), 1.0));
        Ok(cloud)
    })
}

/// By the nodes' steps to and from the present clusters, as Pearson residuals. That is sharper than
/// a sketch, but cannot see two halves that differ only in how they reach each other.
pub fn by_profiles(
    Clustering { labels, flows }: &Clustering,
    neighbours: Neighbours,
    emission: Emission,
    progress: &Progress,
) -> Result<Split> {
    let k = flows.n_clusters();
    split_all(labels, progress, |cluster, nodes| {
        let (totals, mut cloud, mut profile) =
            (flows.clusters[cluster], Cloud::default(), Profile::new(k));
        let outward = (0..k).map(|to| flows.count(cluster, to) as f32);
        let inward = (0..k).map(|from| flows.count(from, cluster) as f32);
        let weight = |pooled: f32| (pooled + 0.5 * totals.size as f32).sqrt().recip();
        let weights: Vec<f32>;
        (weights, cloud.common) = (outward.chain(inward))
            .map(|own| (weight(own), weight(own) * own))
            .unzip();
        for &node in nodes {
            progress.check()?;
            profile.gather(neighbours, labels, node);
            let own = neighbours.network.nodes[node];
            let root_share = f32::sqrt(match emission {
                Emission::Plain => own.size as f32 / totals.size as f32,
                Emission::DegreeCorrected => {
                    own.volume().max(1) as f32 / totals.volume().max(1) as f32
                }
            });
            let loops = [cluster, k + cluster].map(|side| (side, own.inside));
            let inward = profile.inward.iter().map(|&(from, n)| (k + from, n));
            let counts = profile.outward.iter().copied().chain(inward).chain(loops);
            let scaled = counts.map(|(i, n)| (i, n as i64 as f32 * weights[i] / root_share));
            cloud.push(scaled, root_share);
        }
        Ok(cloud)
    })
}

fn split_all(
    labels: &[u32],
    progress: &Progress,
    cloud: impl Fn(usize, &[usize]) -> Result<Cloud> + Sync,
) -> Result<Split> {
    let members = members(labels);
    let halves = members.par_iter().enumerate().map(|(cluster, nodes)| {
        progress.check()?;
        let sides = cloud(cluster, nodes)?.sides().into_iter().zip(nodes);
        Ok(sides
            .filter_map(|(is_above, &node)| is_above.then_some(node))
            .collect())
    });
    let halves: Vec<Vec<usize>> = halves.collect::<Result<_>>()?;
    let (mut labels, mut origins) = (labels.to_vec(), Vec::from_iter(0..members.len() as u32));
    for (cluster, half) in (0..).zip(halves) {
        if !half.is_empty() && origins.len() < MAX_CLUSTERS {
            (half.into_iter()).for_each(|node| labels[node] = origins.len() as u32);
            origins.push(cluster);
        }
    }
    Ok(Split { labels, origins })
}

impl Cloud {
    fn push(&mut self, entries: impl Iterator<Item = (usize, f32)>, multiple: f32) {
        let start = self.entries.len();
        self.entries.extend(entries.map(|(i, x)| (i as u32, x)));
        self.points.push((start, self.entries.len(), multiple));
    }

    /// Whether each point is above the cut. None is if all are equal.
    fn sides(&self) -> Vec<bool> {
        let stride = self.points.len() / ENOUGH_POINTS + 1;
        // Starting from the farthest point finds one that stands alone, where noise would hide it.
        let common: f32 = self.common.iter().map(|x| x * x).sum();
        let lengths = self.every(stride).map(|(entries, multiple)| {
            let term = |&(i, x): &(u32, f32)| x * (x - 2.0 * multiple * self.common[i as usize]);
            entries.iter().map(term).sum::<f32>() + multiple * multiple * common
        });
        let farthest = lengths.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let mut weights = vec![0.0; farthest.map_or(0, |own| own.0)];
        weights.push(1.0);
        for _ in 1..SKETCH_STEPS[1] {
            weights = self.scores(&weights, stride, stride);
        }
        let scores = self.scores(&weights, stride, 1);
        let cut = best_cut(scores.iter().copied().step_by(stride).collect());
        scores.into_iter().map(|score| score >= cut).collect()
    }

    fn every(&self, stride: usize) -> impl Iterator<Item = (&[(u32, f32)], f32)> {
        let points = self.points.iter().step_by(stride);
        points.map(|&(start, end, multiple)| (&self.entries[start..end], multiple))
    }

    /// Sums every `stride`th point times its weight, and projects every `step`th on that.
    fn scores(&self, weights: &[f32], stride: usize, step: usize) -> Vec<f32> {
        let (mut direction, mut n_common) = (vec![0.0; self.common.len()], 0.0);
        let largest = weights
            .iter()
            .fold(f32::MIN_POSITIVE, |a, b| a.max(b.abs()));
        for ((entries, multiple), weight) in self.every(stride).zip(weights) {
            let weight = weight / largest;
            (entries.iter()).for_each(|&(i, x)| direction[i as usize] += weight * x);
            n_common += weight * multiple;
        }
        let mut common = 0.0;
        for (own, x) in direction.iter_mut().zip(&self.common) {
            *own -= n_common * x;
            common += *own * x;
        }
        let score = |(entries, multiple): (&[(u32, f32)], f32)| {
            let terms = entries.iter().map(|&(i, x)| x * direction[i as usize]);
            terms.sum::<f32>() - multiple * common
        };
        self.every(step).map(score).collect()
    }
}

/// The lowest score above the cut that leaves the least variance.
fn best_cut(mut scores: Vec<f32>) -> f32 {
    scores.sort_unstable_by(f32::total_cmp);
    let n = scores.len() as f64;
    let total: f64 = scores.iter().map(|&score| f64::from(score)).sum();
    let (mut below, mut best) = (0.0, (0.0, f32::INFINITY));
    for cut in 1..scores.len() {
        below += f64::from(scores[cut - 1]);
        let size = cut as f64;
        let between = (below - total * size / n).powi(2) / (size * (n - size));
        if between > best.0 && scores[cut - 1] < scores[cut] {
            best = (between, scores[cut]);
        }
    }
    best.1
}
