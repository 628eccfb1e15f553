//! The probability that a model gives to each step of some data.

use super::parts::{Grouping, Visits};
use super::smoothing::{Cell, SmoothedChain, strength};
use crate::counts::{CountMatrix, SparseRows};

/// The cluster of a state that the model never saw.
const UNSEEN: u32 = u32::MAX;

/// A model's smoothed probabilities, for the states of some data under those data's numbers.
///
/// The states that the model never saw share the chance of meeting something new, and what follows
/// one is predicted as if nothing were known of it. So no score uses the data that it is a score
/// of, and the steps from each state have probabilities that add up to at most 1.
#[derive(Clone)]
pub struct Predictor<'a> {
    pub(super) chain: SmoothedChain<'a>,
    /// The chance that a jump goes to an unseen state.
    novelty: f64,
    pub(super) states: Vec<State>,
}

/// What the model says of one state.
#[derive(Clone, Copy)]
pub(super) struct State {
    cluster: u32,
    /// Its share of the jumps into its cluster.
    pub emission: f64,
    /// Its own chance of staying, if states have one.
    pub staying: Option<f64>,
}

impl State {
    /// The unassigned states are one last cluster here, and an unseen state has none.
    #[inline]
    pub fn cluster(self) -> Option<usize> {
        (self.cluster != UNSEEN).then_some(self.cluster as usize)
    }
}

impl<'a> Predictor<'a> {
    /// The predictor for the model's own states.
    pub fn new(visits: &Visits, grouping: &'a Grouping, lag: usize) -> Self {
        Self::of_labels(
            visits,
            &grouping.partition.with_rest().0,
            &grouping.flows,
            lag,
        )
    }

    /// The chain in which every state is a cluster of its own.
    pub fn unclustered(visits: &Visits, counts: &'a CountMatrix, lag: usize) -> Self {
        let labels: Vec<u32> = (0..counts.n_states() as u32).collect();
        Self::of_labels(visits, &labels, counts.rows(), lag)
    }

    fn of_labels(visits: &Visits, labels: &[u32], flows: &'a SparseRows, lag: usize) -> Self {
        let (n, k) = (labels.len(), flows.n_rows());
        let overall = shares_within(visits, &vec![0; n], 1);
        let (mut shares, mut stays) = (vec![0.0; k], vec![0; k]);
        for (state, &label) in labels.iter().enumerate() {
            shares[label as usize] += overall[state];
            stays[label as usize] += visits.stays(state);
        }
        let (emission, staying) = (shares_within(visits, labels, k), staying(visits));
        let states = (0..n).map(|state| State {
            cluster: labels[state],
            emission: emission[state],
            staying: staying.as_ref().map(|staying| staying[state]),
        });
        // Good and Turing's estimate, with half a count so that it is never 0.
        let entries = (0..n).map(|state| visits.entries(state));
        let n_once = entries.clone().filter(|&count| count == 1).count() as f64;
        Self {
            chain: SmoothedChain::new(flows, stays, shares, lag),
            novelty: ((n_once + 0.5) / (entries.sum::<u64>() as f64 + 1.0)).min(0.5),
            states: states.collect(),
        }
    }

    /// The predictor for other data. `own` has the model's number for each of their states, and
    /// `n_unseen` of those that have none occur.
    pub fn renumbered(mut self, own: &[Option<u32>], n_unseen: usize) -> Self {
        let staying = self.states.iter().map(|state| state.staying);
        let unseen = State {
            cluster: UNSEEN,
            emission: 1.0 / n_unseen.max(1) as f64,
            staying: (staying.sum::<Option<f64>>()).map(|sum| sum / self.states.len() as f64),
        };
        let state = |own: &Option<u32>| own.map_or(unseen, |own| self.states[own as usize]);
        self.states = own.iter().map(state).collect();
        self
    }

    /// Whether a step from a state to itself is that state's lingering.
    pub fn lingers(&self) -> bool {
        self.states.first().is_some_and(|x| x.staying.is_some())
    }

    /// The cost of one step. It is always finite.
    #[inline]
    pub fn bits(&self, from: usize, to: usize) -> f64 {
        -self.probability(from, to).log2()
    }

    #[inline]
    fn probability(&self, from: usize, to: usize) -> f64 {
        let (x, y) = (self.states[from], self.states[to]);
        let to_cluster = || match (x.cluster(), y.cluster()) {
            (_, None) => self.novelty,
            (None, Some(next)) => (1.0 - self.novelty) * self.chain.shares()[next],
            (Some(own), Some(next)) => (1.0 - self.novelty) * self.chain.probability(own, next),
        };
        let Some(staying) = x.staying else {
            return to_cluster() * y.emission;
        };
        // A jump within a cluster goes to another of its states, if it has another.
        match (from == to, x.cluster == y.cluster) {
            (true, _) if x.emission == 1.0 => staying + (1.0 - staying) * to_cluster(),
            (true, _) => staying,
            (false, true) => (1.0 - staying) * to_cluster() * y.emission / (1.0 - x.emission),
            (false, false) => (1.0 - staying) * to_cluster() * y.emission,
        }
    }
}

/// Each state's share of the jumps into its cluster. It leans on equal shares, which are the
/// paper's model.
fn shares_within(visits: &Visits, labels: &[u32], k: usize) -> Vec<f64> {
    let mut clusters = vec![(0, 0.0); k];
    for (state, &label) in labels.iter().enumerate() {
        let (total, size) = &mut clusters[label as usize];
        (*total, *size) = (*total + visits.entries(state), *size + 1.0);
    }
    let cells = labels.iter().enumerate().map(|(state, &label)| Cell {
        count: visits.entries(state),
        total: clusters[label as usize].0,
        prior: 1.0,
        prior_total: clusters[label as usize].1,
    });
    let strength = strength(cells.clone());
    cells.map(|cell| cell.probability(strength)).collect()
}

/// Each state's chance of staying. It leans on that of all states together.
pub(super) fn staying(visits: &Visits) -> Option<Vec<f64>> {
    let (stays, exits) = (visits.stays.as_ref()?, &visits.exits);
    let mean = (stays.iter().sum::<u64>() as f64 + 0.5) / (exits.iter().sum::<u64>() as f64 + 1.0);
    let cells = stays.iter().zip(exits).map(|(&stays, &exits)| {
        let leaving = Cell::new(exits - stays, exits, 1.0 - mean);
        [Cell::new(stays, exits, mean), leaving]
    });
    let strength = strength(cells.clone().flatten());
    // Over billions of steps the chance of leaving could round to 0.
    let chance = |[staying, _]: [Cell; 2]| staying.probability(strength).min(1.0 - f64::EPSILON);
    Some(cells.map(chance).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Partition, Progress};

    const COUNTS: [[u64; 4]; 4] = [[90, 4, 1, 0], [3, 20, 0, 9], [2, 0, 70, 0], [0, 8, 1, 0]];

    #[test]
    fn every_step_is_possible_and_the_steps_from_a_state_add_up_to_one() {
        let counts = CountMatrix::from_dense(&COUNTS);
        let partition = Partition::new([Some(0), Some(0), Some(1), None]);
        let grouping = Grouping::new(&partition, &counts, &Progress::default()).unwrap();
        let own = [Some(3), None, Some(0), Some(1), None, Some(2)];
        for lingers in [false, true] {
            let visits = Visits::of(&counts, lingers);
            let clustered = Predictor::new(&visits, &grouping, 1);
            for predictor in [clustered, Predictor::unclustered(&visits, &counts, 5)] {
                let predictor = predictor.renumbered(&own, 2);
                for from in 0..6 {
                    let row = (0..6).map(|to| predictor.probability(from, to));
                    assert!(row.clone().all(|probability| probability > 0.0));
                    assert!((row.sum::<f64>() - 1.0).abs() < 1e-12, "{lingers} {from}");
                }
            }
        }
    }

    #[test]
    fn ample_counts_give_their_own_frequencies() {
        let counts = CountMatrix::from_dense(&COUNTS.map(|row| row.map(|n| n * 1_000_000)));
        let partition = Partition::complete(&[0, 0, 1, 1]);
        let grouping = Grouping::new(&partition, &counts, &Progress::default()).unwrap();
        let plain = Predictor::new(&Visits::of(&counts, false), &grouping, 1);
        assert!((plain.probability(0, 3) - 10.0 / 127.0 * 9.0 / 81.0).abs() < 1e-4);
        let lingering = Predictor::new(&Visits::of(&counts, true), &grouping, 1);
        let jump = 5.0 / 95.0 * 10.0 / 17.0 * 9.0 / 11.0;
        assert!((lingering.probability(0, 3) - jump).abs() < 1e-4);
    }
}
