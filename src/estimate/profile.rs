//! One state's transitions summed by cluster, and how well each cluster explains them.

use crate::counts::{CountMatrix, Row, SparseRows};
use crate::{Progress, Result};

/// The count matrix, readable by row and by column.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    pub counts: &'a CountMatrix,
    pub columns: &'a SparseRows,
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

/// The clusters whose sums stay in registers during one pass.
pub type Group = [f32; GROUP];
pub const GROUP: usize = 12;

/// A score for each cluster that is linear in a state's profile.
pub struct LinearScores {
    n_clusters: usize,
    /// Row k holds each cluster's score for one step to cluster k.
    outward: Vec<Group>,
    /// Row k holds each cluster's score for one step from cluster k.
    inward: Vec<Group>,
    loops: Vec<Group>,
    constant: Vec<Group>,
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
        let row = |score: &dyn Fn(usize) -> f64| -> Vec<Group> {
            let padded = |candidate: usize| {
                if candidate < n_clusters {
                    score(candidate) as f32
                } else {
                    0.0
                }
            };
            (0..n_clusters)
                .step_by(GROUP)
                .map(|first| std::array::from_fn(|i| padded(first + i)))
                .collect()
        };
        Self {
            n_clusters,
            outward: (0..n_clusters)
                .flat_map(|to| row(&|candidate| outward(candidate, to)))
                .collect(),
            inward: (0..n_clusters)
                .flat_map(|from| row(&|candidate| inward(candidate, from)))
                .collect(),
            loops: row(&loops),
            constant: row(&constant),
        }
    }

    pub fn evaluate(&self, profile: &Profile, scores: &mut Vec<f32>) {
        let sums = [&profile.outward, &profile.inward].map(|sums| {
            sums.iter()
                .map(|&(cluster, count)| (cluster, count as i64 as f32))
        });
        self.add_up(sums, profile.loops, scores);
    }

    /// For a profile given as its outward and inward count for every cluster.
    pub fn evaluate_dense(&self, sums: [&[f32]; 2], loops: u64, scores: &mut Vec<f32>) {
        self.add_up(
            sums.map(|sums| sums.iter().copied().enumerate()),
            loops,
            scores,
        );
    }

    #[inline]
    fn add_up(
        &self,
        sums: [impl Iterator<Item = (usize, f32)> + Clone; 2],
        loops: u64,
        scores: &mut Vec<f32>,
    ) {
        let n_groups = self.loops.len();
        scores.clear();
        for group in 0..n_groups {
            let add = |total: Group, count: f32, weights: &Group| {
                std::array::from_fn(|i| total[i] + count * weights[i])
            };
            let mut total = add(
                self.constant[group],
                loops as i64 as f32,
                &self.loops[group],
            );
            for (table, sums) in [&self.outward, &self.inward].into_iter().zip(sums.clone()) {
                total = sums.fold(total, |total, (cluster, count)| {
                    add(total, count, &table[cluster * n_groups + group])
                });
            }
            scores.extend_from_slice(&total);
        }
        scores.truncate(self.n_clusters);
    }
}
