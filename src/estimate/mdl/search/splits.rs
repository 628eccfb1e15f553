//! Cutting every cluster in two, across the principal component of its nodes' points.

use rayon::prelude::*;

use super::sketch::Sketch;
use crate::estimate::Emission;
use crate::estimate::mdl::clustering::{Clustering, members};
use crate::estimate::mdl::parameters::SKETCH_STEPS;
use crate::estimate::profile::{Neighbours, Profile, narrowed};
use crate::limits::MAX_CLUSTERS;
use crate::{Progress, Result};

/// So many points settle the direction and the place of a cut.
const ENOUGH_POINTS: usize = 4096;

/// Finer labels, and the cluster that each of their clusters came from.
pub struct Split {
    pub labels: Vec<u32>,
    pub origins: Vec<u32>,
}

/// Sparse points, which have a mean of about zero once each has lost its multiple of a common one.
#[derive(Default)]
struct Cloud {
    /// The coordinates that are not zero, point after point.
    entries: Vec<(u32, f32)>,
    /// Each point's range of the entries, and its multiple of the common point.
    points: Vec<(usize, usize, f32)>,
}

/// By the nodes' places in a sketch.
pub fn by_sketch(labels: &[u32], sketch: &Sketch, progress: &Progress) -> Result<Split> {
    split_all(labels, |_, nodes| {
        let add =
            |sums: [f32; _], &node: &usize| std::array::from_fn(|i| sums[i] + sketch[node][i]);
        let sums = nodes.iter().fold(sketch[0].map(|_| 0.0), add);
        upper_half(nodes, &sums.map(|sum| sum / nodes.len() as f32), |nodes| {
            let mut cloud = Cloud::default();
            (nodes.iter()).for_each(|&node| cloud.push(sketch[node].into_iter().enumerate(), 1.0));
            progress.check().map(|()| cloud)
        })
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
    let (k, narrow) = (flows.n_clusters(), narrowed(labels));
    split_all(labels, |cluster, nodes| {
        let totals = flows.clusters[cluster];
        let outward = (0..k).map(|to| flows.count(cluster, to) as f32);
        let inward = (0..k).map(|from| flows.count(from, cluster) as f32);
        let weight = |pooled: f32| (pooled + 0.5 * totals.size as f32).sqrt().recip();
        let (weights, common): (Vec<f32>, Vec<f32>) = (outward.chain(inward))
            .map(|own| (weight(own), weight(own) * own))
            .unzip();
        upper_half(nodes, &common, |nodes| {
            let (mut cloud, mut profile) = (Cloud::default(), Profile::new(k));
            for (place, &node) in nodes.iter().enumerate() {
                progress.check()?;
                if let Some(&later) = nodes.get(place + 4) {
                    neighbours.prefetch(later);
                }
                profile.gather(neighbours, &narrow, node);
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
    })
}

/// `half` is given each cluster and its nodes, and says which of them leave.
fn split_all(
    labels: &[u32],
    half: impl Fn(usize, &[usize]) -> Result<Vec<usize>> + Sync,
) -> Result<Split> {
    let members = members(labels);
    let halves = (members.par_iter().enumerate()).map(|(cluster, nodes)| half(cluster, nodes));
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

/// The nodes above the cut. None is if all their points are equal. A sample settles the cut, and
/// the other points are made a few at a time.
fn upper_half(
    nodes: &[usize],
    common: &[f32],
    cloud_of: impl Fn(&[usize]) -> Result<Cloud> + Sync,
) -> Result<Vec<usize>> {
    let stride = nodes.len() / ENOUGH_POINTS + 1;
    let sample = cloud_of(&Vec::from_iter(nodes.iter().copied().step_by(stride)))?;
    let direction = sample.principal_component(common);
    let mut scores = sample.scores(&direction, common);
    let cut = best_cut(scores.clone());
    if stride > 1 {
        let of_part = |nodes| Ok(cloud_of(nodes)?.scores(&direction, common));
        let parts = nodes.par_chunks(ENOUGH_POINTS / 4).map(of_part);
        scores = parts.collect::<Result<Vec<_>>>()?.concat();
    }
    let above = nodes.iter().zip(scores).filter(|&(_, score)| score >= cut);
    Ok(above.map(|(&node, _)| node).collect())
}

impl Cloud {
    fn push(&mut self, entries: impl Iterator<Item = (usize, f32)>, multiple: f32) {
        let start = self.entries.len();
        self.entries.extend(entries.map(|(i, x)| (i as u32, x)));
        self.points.push((start, self.entries.len(), multiple));
    }

    fn iter(&self) -> impl Iterator<Item = (&[(u32, f32)], f32)> {
        (self.points.iter()).map(|&(start, end, multiple)| (&self.entries[start..end], multiple))
    }

    /// By power iteration. Starting from the farthest point finds one that stands alone, where
    /// noise would hide it.
    fn principal_component(&self, common: &[f32]) -> Vec<f32> {
        let square: f32 = common.iter().map(|x| x * x).sum();
        let lengths = self.iter().map(|(entries, multiple)| {
            let term = |&(i, x): &(u32, f32)| x * (x - 2.0 * multiple * common[i as usize]);
            entries.iter().map(term).sum::<f32>() + multiple * multiple * square
        });
        let farthest = lengths.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let mut weights = vec![0.0; farthest.map_or(0, |own| own.0)];
        weights.push(1.0);
        for _ in 1..SKETCH_STEPS[1] {
            weights = self.scores(&self.sum(&weights, common), common);
        }
        self.sum(&weights, common)
    }

    /// Of the points times their weights, up to a factor.
    fn sum(&self, weights: &[f32], common: &[f32]) -> Vec<f32> {
        let (mut sum, mut n_common) = (vec![0.0; common.len()], 0.0);
        let largest = (weights.iter()).fold(f32::MIN_POSITIVE, |a, b| a.max(b.abs()));
        for ((entries, multiple), weight) in self.iter().zip(weights) {
            let weight = weight / largest;
            (entries.iter()).for_each(|&(i, x)| sum[i as usize] += weight * x);
            n_common += weight * multiple;
        }
        (sum.iter_mut().zip(common)).for_each(|(own, x)| *own -= n_common * x);
        sum
    }

    /// Each point's projection on a direction.
    fn scores(&self, direction: &[f32], common: &[f32]) -> Vec<f32> {
        let common: f32 = direction.iter().zip(common).map(|(own, x)| own * x).sum();
        let score = |(entries, multiple): (&[(u32, f32)], f32)| {
            let terms = entries.iter().map(|&(i, x)| x * direction[i as usize]);
            terms.sum::<f32>() - multiple * common
        };
        self.iter().map(score).collect()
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
