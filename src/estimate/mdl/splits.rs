//! Proposals to cut every cluster in two.

use rand::RngExt;
use rayon::prelude::*;

use super::super::criterion::Emission;
use super::super::profile::{Neighbours, Profile};
use super::clustering::Clustering;
use crate::backend::Embedding;
use crate::limits::MAX_CLUSTERS;

use crate::random::{self, Generator};
use crate::{Progress, Result};

/// What tells the states of a cluster apart.
#[derive(Clone, Copy)]
pub enum Evidence<'a> {
    /// Their transitions to and from the present clusters. This is the sharper kind, but it cannot
    /// see two halves that differ only in how they reach each other.
    Profiles(Emission),
    /// Their places in a spectral sketch.
    Sketch(&'a Embedding),
}

/// The finer clustering, and the cluster that each of its clusters came from.
pub fn split_all(
    clustering: &Clustering,
    evidence: Evidence,
    neighbours: Neighbours,
    seed: u64,
    progress: &Progress,
) -> Result<(Clustering, Vec<u32>)> {
    let mut members = vec![Vec::new(); clustering.n_clusters()];
    clustering
        .labels
        .iter()
        .enumerate()
        .for_each(|(state, &label)| members[label as usize].push(state));
    let halves = members.par_iter().enumerate().map(|(cluster, states)| {
        progress.check()?;
        if states.len() < 2 {
            return Ok(Vec::new());
        }
        let features = match evidence {
            Evidence::Profiles(emission) => {
                residual_profiles(clustering, cluster, states, emission, neighbours)
            }
            Evidence::Sketch(sketch) => centred(
                states
                    .iter()
                    .flat_map(|&state| sketch.point(state))
                    .copied()
                    .collect(),
                sketch.dimension(),
            ),
        };
        let mut random = random::stream(seed.wrapping_add(cluster as u64), "split");
        Ok(upper_part(&principal_scores(
            &features,
            features.len() / states.len(),
            &mut random,
        )))
    });
    let halves: Vec<Vec<usize>> = halves.collect::<Result<_>>()?;

    let mut labels = clustering.labels.clone();
    let mut origins: Vec<u32> = (0..members.len() as u32).collect();
    for (cluster, half) in halves.iter().enumerate() {
        if !half.is_empty() && origins.len() < MAX_CLUSTERS {
            half.iter()
                .for_each(|&place| labels[members[cluster][place]] = origins.len() as u32);
            origins.push(cluster as u32);
        }
    }
    Ok((
        Clustering::new(neighbours.counts, labels, origins.len(), progress)?,
        origins,
    ))
}

/// Each state's counts to and from each cluster, less those expected, in standard deviations.
fn residual_profiles(
    clustering: &Clustering,
    cluster: usize,
    states: &[usize],
    emission: Emission,
    neighbours: Neighbours,
) -> Vec<f32> {
    let (flows, k, counts) = (
        &clustering.flows,
        clustering.n_clusters(),
        neighbours.counts,
    );
    let totals = flows.clusters[cluster];
    let pooled = (0..k)
        .map(|to| flows.count(cluster, to))
        .chain((0..k).map(|from| flows.count(from, cluster)));
    let pooled: Vec<f32> = pooled.map(|count| count as f32).collect();
    let weights: Vec<f32> = pooled
        .iter()
        .map(|&count| (count + 0.5 * totals.size as f32).sqrt().recip())
        .collect();

    let mut features = vec![0.0; states.len() * 2 * k];
    let mut profile = Profile::new(k);
    for (&state, row) in states.iter().zip(features.chunks_mut(2 * k)) {
        profile.gather(neighbours, &clustering.labels, state);
        let loops = [(cluster, profile.loops)];
        profile
            .outward
            .iter()
            .chain(&loops)
            .for_each(|&(to, count)| row[to] += count as f32);
        profile
            .inward
            .iter()
            .chain(&loops)
            .for_each(|&(from, count)| row[k + from] += count as f32);
        let share = match emission {
            Emission::Plain => (totals.size as f32).recip(),
            Emission::DegreeCorrected => {
                (counts.exits()[state] + counts.arrivals()[state]).max(1) as f32
                    / (totals.exits + totals.arrivals).max(1) as f32
            }
        };
        let scale = share.sqrt().recip();
        for ((value, pooled), weight) in row.iter_mut().zip(&pooled).zip(&weights) {
            *value = (*value - share * pooled) * weight * scale;
        }
    }
    features
}

fn centred(mut features: Vec<f32>, width: usize) -> Vec<f32> {
    let n_rows = (features.len() / width) as f32;
    let mut mean = vec![0.0; width];
    features.chunks(width).for_each(|row| {
        mean.iter_mut()
            .zip(row)
            .for_each(|(mean, value)| *mean += value / n_rows)
    });
    features.chunks_mut(width).for_each(|row| {
        row.iter_mut()
            .zip(&mean)
            .for_each(|(value, mean)| *value -= mean)
    });
    features
}

/// The rows' coordinates along their main direction, by power iteration from a random one.
fn principal_scores(features: &[f32], width: usize, random: &mut Generator) -> Vec<f32> {
    const N_ROUNDS: usize = 8;
    let mut direction: Vec<f32> = (0..width).map(|_| random.random_range(-1.0..1.0)).collect();

    for _ in 0..N_ROUNDS {
        let mut next = vec![0.0; width];
        for row in features.chunks(width) {
            let score = dot(row, &direction);
            next.iter_mut()
                .zip(row)
                .for_each(|(next, value)| *next += score * value);
        }
        let largest = next
            .iter()
            .fold(f32::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
        direction = next.into_iter().map(|value| value / largest).collect();
    }
    features
        .chunks(width)
        .map(|row| dot(row, &direction))
        .collect()
}

/// In several running sums, which the compiler can keep in one vector.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let sums = a.iter().zip(b).fold([0.0; 8], |sums: [f32; 8], (a, b)| {
        std::array::from_fn(|i| sums[i] + a[i] * b[i])
    });
    sums.into_iter()
        .chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b))
        .sum()
}

/// The places of the scores above the cut that leaves the least variance. None if all are equal.
fn upper_part(scores: &[f32]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..scores.len()).collect();
    order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    let (n, total) = (
        scores.len() as f64,
        scores.iter().map(|&score| f64::from(score)).sum::<f64>(),
    );
    let (mut below, mut best) = (0.0, (0.0, scores.len()));
    for cut in 1..scores.len() {
        below += f64::from(scores[order[cut - 1]]);
        let size = cut as f64;
        let between = (below - total * size / n).powi(2) / (size * (n - size));
        if between > best.0 && scores[order[cut - 1]] < scores[order[cut]] {
            best = (between, cut);
        }
    }
    order.split_off(best.1)
}
