//! Labels that may stay undecided.

use crate::counts::Row;
use crate::estimate::mdl::clustering::n_labels;

/// An overlap of less than this is not worth a logarithm.
const SLIGHT: f32 = 0.01;

/// The clusters whose sums stay in registers during one pass over a row.
pub const GROUP: usize = 16;
pub type Group = [f32; GROUP];

/// Each state's probability of being in each cluster.
#[derive(Clone)]
pub struct Memberships {
    k: usize,
    /// State by state, each padded to whole [`Group`]s.
    shares: Vec<Group>,
}

impl Memberships {
    fn zeros(n_states: usize, k: usize) -> Self {
        Self {
            k,
            shares: vec![Group::default(); n_states * k.div_ceil(GROUP)],
        }
    }

    pub fn certain(labels: &[u32]) -> Self {
        let mut memberships = Self::zeros(labels.len(), n_labels(labels));
        for (state, &label) in labels.iter().enumerate() {
            memberships.of_mut(state)[label as usize] = 1.0;
        }
        memberships
    }

    pub fn n_clusters(&self) -> usize {
        self.k
    }

    pub fn n_groups(&self) -> usize {
        self.k.div_ceil(GROUP)
    }

    pub fn n_states(&self) -> usize {
        self.shares.len() / self.n_groups()
    }

    pub fn of_mut(&mut self, state: usize) -> &mut [f32] {
        let first = state * self.n_groups();
        &mut self.shares[first..].as_flattened_mut()[..self.k]
    }

    /// The clusters that a state may be in, with its share in each.
    pub fn possible(&self, state: usize) -> impl Iterator<Item = (usize, f32)> + Clone + '_ {
        let all = &self.shares[state * self.n_groups()..].as_flattened()[..self.k];
        (all.iter().copied().enumerate()).filter(|&(_, share)| share > 0.0)
    }

    /// Each state's likeliest cluster.
    pub fn labels(&self) -> Vec<u32> {
        let likeliest = |state| self.possible(state).max_by(|a, b| a.1.total_cmp(&b.1));
        let label = |state| likeliest(state).map_or(0, |(cluster, _)| cluster as u32);
        (0..self.n_states()).map(label).collect()
    }

    pub fn coarsened(&self, renamed: &[u32]) -> Self {
        let mut coarse = Self::zeros(self.n_states(), n_labels(renamed));
        for state in 0..self.n_states() {
            self.possible(state).for_each(|(cluster, share)| {
                coarse.of_mut(state)[renamed[cluster] as usize] += share
            });
        }
        coarse
    }

    pub fn entropy(&self) -> f64 {
        let shares = self.shares.as_flattened().iter();
        shares.map(|&share| f64::from(surprise(share))).sum()
    }

    /// The entropy that merging each pair a < b would lose, at `a * k + b`.
    pub fn overlaps(&self) -> Vec<f64> {
        let mut overlaps = vec![0.0; self.k * self.k];
        let mut shares = Vec::new();
        for state in 0..self.n_states() {
            shares.clear();
            shares.extend(
                self.possible(state)
                    .filter(|&(_, share)| share > SLIGHT)
                    .map(|(cluster, share)| (cluster, share, surprise(share))),
            );
            for (place, b) in shares.iter().enumerate() {
                shares[..place].iter().for_each(|a| {
                    overlaps[a.0 * self.k + b.0] += f64::from(a.2 + b.2 - surprise(a.1 + b.1))
                });
            }
        }
        overlaps
    }

    /// The expected counts by cluster in one row: of the states before `state`, and of all but it.
    #[inline(always)]
    pub fn sum_row(&self, row: Row, state: usize, [before, all]: &mut [Vec<Group>; 2]) {
        let n_groups = all.len();
        let (earlier, later) = row.around(state);
        for (group, (before, all)) in before.iter_mut().zip(all).enumerate() {
            let mut sums = Group::default();
            for (row, result) in [(earlier, before), (later, all)] {
                for (other, count) in row.iter() {
                    let (weight, shares) =
                        (count as i64 as f32, &self.shares[other * n_groups + group]);
                    for i in 0..GROUP {
                        sums[i] += weight * shares[i];
                    }
                }
                *result = sums;
            }
        }
    }
}

fn surprise(share: f32) -> f32 {
    if share > 0.0 && share < 1.0 {
        -share * share.ln()
    } else {
        0.0
    }
}
