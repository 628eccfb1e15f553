//! One state's transitions summed by cluster, and how well each cluster explains them.

use crate::counts::{CountMatrix, Row, SparseRows};
use crate::{Progress, Result};

/// The count matrix, readable by row and by column.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    pub counts: &'a CountMatrix,
    columns: &'a SparseRows,
}

impl<'a> Neighbours<'a> {
    pub fn new(counts: &'a CountMatrix, progress: &Progress) -> Result<Self> {
        Ok(Self {
            counts,
            columns: counts.columns(progress)?,
        })
    }
}

/// N̂(x, Vₖ) and N̂(Vₖ, x) for the clusters where they are not zero, without the steps from x to x.
pub struct Profile {
    pub outward: Vec<(usize, u64)>,
    pub inward: Vec<(usize, u64)>,
    pub loops: u64,
    /// All zero between uses.
    sums: Vec<u64>,
}

impl Profile {
    pub fn new(n_clusters: usize) -> Self {
        Self {
            outward: Vec::new(),
            inward: Vec::new(),
            loops: 0,
            sums: vec![0; n_clusters],
        }
    }

    pub fn gather(&mut self, neighbours: Neighbours, labels: &[u32], state: usize) {
        let row = neighbours.counts.rows().row(state);
        self.loops = row.get(state);
        let own = (labels[state] as usize, self.loops);
        sum_by_cluster(row, labels, own, &mut self.sums, &mut self.outward);
        sum_by_cluster(
            neighbours.columns.row(state),
            labels,
            own,
            &mut self.sums,
            &mut self.inward,
        );
    }
}

fn sum_by_cluster(
    row: Row,
    labels: &[u32],
    (own, loops): (usize, u64),
    sums: &mut [u64],
    found: &mut Vec<(usize, u64)>,
) {
    row.iter()
        .for_each(|(other, count)| sums[labels[other] as usize] += count);
    sums[own] -= loops;
    let n_clusters = sums.len();
    found.resize(row.len().min(n_clusters) + 1, (0, 0));
    let mut n_found = 0;
    // Whether a sum is zero cannot be predicted, so it is written either way and kept or not.
    let mut collect = |cluster: usize| {
        let sum = std::mem::take(&mut sums[cluster]);
        found[n_found] = (cluster, sum);
        n_found += usize::from(sum > 0);
    };
    if row.len() < n_clusters {
        row.iter()
            .for_each(|(other, _)| collect(labels[other] as usize));
    } else {
        (0..n_clusters).for_each(collect);
    }
    found.truncate(n_found);
}

/// A score for each cluster that is linear in a state's profile.
pub struct LinearScores {
    n_clusters: usize,
    /// Row k holds each cluster's score for one step to cluster k.
    outward: Vec<f32>,
    /// Row k holds each cluster's score for one step from cluster k.
    inward: Vec<f32>,
    loops: Vec<f32>,
    constant: Vec<f32>,
}

impl LinearScores {
    /// Each function takes the candidate cluster first.
    pub fn new(
        n_clusters: usize,
        outward: impl Fn(usize, usize) -> f64,
        inward: impl Fn(usize, usize) -> f64,
        loops: impl Fn(usize) -> f64,
        constant: impl Fn(usize) -> f64,
    ) -> Self {
        let cells =
            || (0..n_clusters * n_clusters).map(|cell| (cell % n_clusters, cell / n_clusters));
        Self {
            n_clusters,
            outward: cells()
                .map(|(candidate, to)| outward(candidate, to) as f32)
                .collect(),
            inward: cells()
                .map(|(candidate, from)| inward(candidate, from) as f32)
                .collect(),
            loops: (0..n_clusters)
                .map(|candidate| loops(candidate) as f32)
                .collect(),
            constant: (0..n_clusters)
                .map(|candidate| constant(candidate) as f32)
                .collect(),
        }
    }

    pub fn evaluate(&self, profile: &Profile, scores: &mut Vec<f32>) {
        scores.clone_from(&self.constant);
        let mut add = |weights: &[f32], count: u64| {
            let count = count as i64 as f32;
            scores
                .iter_mut()
                .zip(weights)
                .for_each(|(score, weight)| *score += count * weight);
        };
        for (table, sums) in [
            (&self.outward, &profile.outward),
            (&self.inward, &profile.inward),
        ] {
            sums.iter()
                .for_each(|&(cluster, count)| add(&table[cluster * self.n_clusters..], count));
        }
        if profile.loops > 0 {
            add(&self.loops, profile.loops);
        }
    }
}
