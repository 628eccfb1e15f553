//! A partition that the user gives: where the states that it leaves out belong, and which states
//! behave unlike their label.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use rayon::prelude::*;
use serde::Serialize;

use super::Flows;
use crate::counts::{CountMatrix, Row, SparseRows};
use crate::partition::Partition;
use crate::{Progress, Result};

/// A state that is further than this from any with a label stays unassigned.
const MAX_ROUNDS: usize = 10;
/// Another cluster must be so many times likelier, beyond the number of clusters to choose from.
const ODDS: f64 = 100.0;

/// A state whose transitions are those of another cluster than its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Misfit {
    /// Its place in [`Run::states`](crate::Run::states).
    pub state: usize,
    /// The cluster that it behaves like.
    pub likelier: usize,
    /// What its steps would cost less there.
    pub bits: f64,
}

/// The degree-corrected block model of the states that have a cluster.
struct Likelihood<'a> {
    rows: [&'a SparseRows; 2],
    partition: &'a Partition,
    /// For steps out and in, then each cluster, then the other one: their number, and the log of
    /// their share.
    counts: [Vec<f64>; 2],
    ln_shares: [Vec<f64>; 2],
}

impl<'a> Likelihood<'a> {
    fn new(counts: &'a CountMatrix, partition: &'a Partition, progress: &Progress) -> Result<Self> {
        let ((labels, n_groups), k) = (partition.with_rest(), partition.n_clusters());
        let flows = Flows::new(counts, &labels, n_groups, progress)?;
        // A self-loop says nothing of a state's company.
        let mut loops = vec![0; n_groups];
        (0..labels.len()).for_each(|x| loops[labels[x] as usize] += counts.rows().row(x).get(x));
        let count =
            |from, to| (flows.count(from, to) - u64::from(from == to) * loops[from]) as f64 + 0.5;
        let pairs = || (0..k).flat_map(|own| (0..k).map(move |other| (own, other)));
        let out = Vec::from_iter(pairs().map(|(own, other)| count(own, other)));
        let inward = Vec::from_iter(pairs().map(|(own, other)| count(other, own)));
        let ln_shares = [&out, &inward].map(|all| all.chunks(k).flat_map(ln_shares).collect());
        let rows = [counts.rows(), counts.columns(progress)?];
        Ok(Self {
            rows,
            partition,
            counts: [out, inward],
            ln_shares,
        })
    }

    /// That of a state's steps in each cluster. `None` if none joins it to a cluster. Its own is
    /// judged without it.
    fn of(&self, state: usize) -> Option<Vec<f64>> {
        let k = self.partition.n_clusters();
        let by_cluster = |row: Row| {
            let mut sums = BTreeMap::<usize, f64>::new();
            for (other, count) in row.iter().filter(|&(other, _)| other != state) {
                (self.partition.label(other))
                    .inspect(|&label| *sums.entry(label).or_default() += count as f64);
            }
            sums
        };
        let sums = self.rows.map(|rows| by_cluster(rows.row(state)));
        let score = |own: usize| {
            let of_side = |side: usize| {
                let mut ln = Cow::Borrowed(&self.ln_shares[side][own * k..][..k]);
                if self.partition.label(state) == Some(own) {
                    let mut rest = self.counts[side][own * k..][..k].to_vec();
                    (sums[side].iter()).for_each(|(&other, count)| rest[other] -= count);
                    ln = ln_shares(&rest).collect();
                }
                (sums[side].iter().map(|(&other, count)| count * ln[other])).sum::<f64>()
            };
            of_side(0) + of_side(1)
        };
        sums.iter()
            .any(|side| !side.is_empty())
            .then(|| (0..k).map(score).collect())
    }
}

fn ln_shares(counts: &[f64]) -> impl Iterator<Item = f64> {
    let total: f64 = counts.iter().sum();
    counts.iter().map(move |count| (count / total).ln())
}

fn highest(scores: &[f64]) -> Option<usize> {
    (0..scores.len())
        .rev()
        .max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
}

/// The partition with each unassigned state in its likeliest cluster.
pub fn completed(
    counts: &CountMatrix,
    mut partition: Partition,
    progress: &Progress,
) -> Result<Partition> {
    for _ in 0..MAX_ROUNDS {
        if partition.n_unassigned() == 0 {
            break;
        }
        let likelihood = Likelihood::new(counts, &partition, progress)?;
        let placed = |state: usize| {
            let scores = likelihood.of(state)?.into_iter().zip(partition.sizes());
            highest(&Vec::from_iter(
                scores.map(|(score, &size)| score + (size as f64).ln()),
            ))
        };
        let label = |state| {
            progress.check().map(|()| {
                partition
                    .label(state)
                    .or_else(|| placed(state))
                    .map(|it| it as u32)
            })
        };
        let next = Partition::new(
            (0..counts.n_states())
                .into_par_iter()
                .map(label)
                .collect::<Result<Vec<_>>>()?,
        );
        if std::mem::replace(&mut partition, next) == partition {
            break;
        }
    }
    Ok(partition)
}

/// The worst first. So many counted steps are worth one independent one as `dispersion` says.
pub fn misfits(
    counts: &CountMatrix,
    partition: &Partition,
    dispersion: f64,
    progress: &Progress,
) -> Result<Vec<Misfit>> {
    let likelihood = Likelihood::new(counts, partition, progress)?;
    let least = (ODDS * partition.n_clusters() as f64).ln() * dispersion.max(1.0);
    let misfit = |state: usize| {
        let (own, scores) = (
            partition
                .label(state)
                .filter(|&own| partition.sizes()[own] > 1)?,
            likelihood.of(state).filter(|_| progress.check().is_ok())?,
        );
        let likelier = highest(&scores)?;
        let nats = scores[likelier] - scores[own];
        (nats > least).then_some(Misfit {
            state,
            likelier,
            bits: nats / LN_2,
        })
    };
    let mut all: Vec<Misfit> = (0..counts.n_states())
        .into_par_iter()
        .filter_map(misfit)
        .collect();
    all.sort_by(|a, b| b.bits.total_cmp(&a.bits));
    progress.check().map(|()| all)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// States 0 to 2 lead to 3 to 5 and back, and 6 follows only itself.
    fn counts() -> CountMatrix {
        let (there, back) = ([0, 0, 0, 20, 20, 20, 0], [20, 20, 20, 0, 0, 0, 0]);
        CountMatrix::from_dense(&[there, there, there, back, back, back, [0, 0, 0, 0, 0, 0, 9]])
    }

    #[test]
    fn a_state_without_a_label_is_placed_if_any_step_joins_it() {
        let given = Partition::new([Some(0), None, Some(0), Some(1), None, None, None]);
        let found = completed(&counts(), given, &Progress::default()).unwrap();
        assert!(
            found
                .labels()
                .eq([0, 0, 0, 1, 1, 1].map(Some).into_iter().chain([None]))
        );
    }

    #[test]
    fn a_wrong_label_is_a_misfit() {
        let found = |labels| {
            misfits(
                &counts(),
                &Partition::complete(labels),
                1.0,
                &Progress::default(),
            )
            .unwrap()
        };
        assert_eq!(found(&[0, 0, 0, 1, 1, 1, 0]), []);
        assert!(
            found(&[0, 0, 1, 1, 1, 1, 0])
                .iter()
                .map(|it| (it.state, it.likelier))
                .eq([(2, 0)])
        );
    }
}
