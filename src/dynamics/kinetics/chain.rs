//! Lifetimes and mean first-passage times of the states' own chain, as in a Markov state model.
//!
//! Recordings may each be shorter than a passage, and hold few of them. The chain joins their
//! pieces. With Q its transitions outside a target, the times m solve (I - Q) m = lag. The interval
//! is by the delta method: a step from x to y errs by lag + m(y) - m(x), that counts by the visits
//! to x on the way, and the errors are summed over long blocks of the data.

use std::collections::VecDeque;

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};

use super::counted::Counted;
use crate::dynamics::connected::largest_connected_set;
use crate::fitted::{Interval, student};
use crate::{Progress, Result};

/// The most K n³, for K dense solutions among n states. It takes a few seconds.
const MAX_WORK: f64 = 5e10;
/// Below this share of the steps in one strongly connected set, the data are no one chain.
const CONNECTED: f64 = 0.99;

/// The times to one set of states.
struct Target {
    /// The cluster to reach, or `None` to leave the only origin.
    cluster: Option<usize>,
    origins: Vec<Departure>,
}

/// A cluster that passages to a target start in.
struct Departure {
    cluster: usize,
    mean: f64,
    /// What an error of a step from each state adds to the mean.
    weights: Col<f64>,
    /// The sum over the blocks of the squared errors of the mean.
    squares: f64,
}

pub struct StateChain {
    lag: usize,
    /// For each state, its place in the connected set. The rest goes by those places.
    places: Vec<Option<u32>>,
    cluster_of: Vec<usize>,
    cluster_exits: Vec<f64>,
    targets: Vec<Target>,
    /// For each state and then each target: its time, and the sum of those of its successors in
    /// this block. `exits` has their number.
    times: Vec<f64>,
    next_times: Vec<f64>,
    exits: Vec<f64>,
    recent: VecDeque<u32>,
    n_blocks: f64,
}

impl StateChain {
    /// `None` if the chain is too large, or falls apart.
    pub fn solve(data: &Counted, progress: &Progress) -> Result<Option<Self>> {
        let (counts, (labels, k)) = (&data.counts.matrix, data.partition.with_rest());
        let states = largest_connected_set(counts, progress)?;
        let n = states.len();
        if k as f64 * (n as f64).powi(3) > MAX_WORK {
            return Ok(None);
        }
        let mut places = vec![None; counts.n_states()];
        (states.iter().zip(0..)).for_each(|(&state, place)| places[state] = Some(place));
        let row = |x: usize| {
            let all = counts.rows().row(states[x]).iter();
            all.filter_map(|(y, count)| Some((places[y]? as usize, count as f64)))
        };
        let exits = Vec::from_iter((0..n).map(|x| row(x).map(|(_, count)| count).sum::<f64>()));
        if exits.iter().sum::<f64>() < CONNECTED * counts.n_transitions() as f64 {
            return Ok(None);
        }
        let cluster_of = Vec::from_iter(states.iter().map(|&state| labels[state] as usize));
        let mut cluster_exits = vec![0.0; k];
        (0..n).for_each(|x| cluster_exits[cluster_of[x]] += exits[x]);
        let present = Vec::from_iter((0..k).filter(|&own| cluster_exits[own] > 0.0));
        if present.len() < 2 {
            return Ok(None);
        }

        let solve = |cluster: Option<usize>, origins: Vec<usize>| {
            progress.check()?;
            let outside = Vec::from_iter((0..n).filter(|&x| origins.contains(&cluster_of[x])));
            let mut matrix = Mat::<f64>::identity(outside.len(), outside.len());
            for (at, &x) in outside.iter().enumerate() {
                for (y, count) in row(x) {
                    outside
                        .binary_search(&y)
                        .iter()
                        .for_each(|&to| matrix[(at, to)] -= count / exits[x]);
                }
            }
            let factors = matrix.partial_piv_lu();
            let spread = |column: Col<f64>| {
                let mut all = Col::<f64>::zeros(n);
                (outside.iter().zip(column.iter())).for_each(|(&x, &entry)| all[x] = entry);
                all
            };
            let times = spread(factors.solve(Col::from_fn(outside.len(), |_| data.lag as f64)));
            let origin = |&cluster: &usize| {
                let share = |x: usize| {
                    f64::from(cluster_of[x] == cluster) * exits[x] / cluster_exits[cluster]
                };
                let visits =
                    factors.solve_transpose(Col::from_fn(outside.len(), |at| share(outside[at])));
                Departure {
                    cluster,
                    mean: (0..n).map(|x| share(x) * times[x]).sum(),
                    weights: spread(Col::from_fn(outside.len(), |at| {
                        visits[at] / exits[outside[at]]
                    })),
                    squares: 0.0,
                }
            };
            let origins = origins.iter().map(origin).collect();
            Ok((Target { cluster, origins }, times))
        };
        let others = |own: usize| Vec::from_iter(present.iter().copied().filter(|&it| it != own));
        let solved = (present.iter())
            .flat_map(|&own| [solve(Some(own), others(own)), solve(None, vec![own])]);
        let (targets, times): (Vec<_>, Vec<Col<f64>>) = solved.collect::<Result<_>>()?;
        Ok(Some(Self {
            lag: data.lag,
            times: (0..n)
                .flat_map(|x| times.iter().map(move |own| own[x]))
                .collect(),
            next_times: vec![0.0; n * targets.len()],
            exits: vec![0.0; n],
            recent: VecDeque::new(),
            n_blocks: 0.0,
            places,
            cluster_of,
            cluster_exits,
            targets,
        }))
    }

    /// Takes the next state of a sequence that occurred so many `times`. No step spans a `None`.
    #[inline]
    pub fn step(&mut self, state: Option<u32>, times: f64) {
        let Some(state) = state else {
            return self.recent.clear();
        };
        self.recent.push_back(state);
        if self.recent.len() > self.lag
            && let Some(before) = self.recent.pop_front()
            && let [Some(x), Some(y)] = [before, state].map(|it| self.places[it as usize])
        {
            let (x, y, width) = (x as usize, y as usize, self.targets.len());
            self.exits[x] += times;
            let sums = self.next_times[x * width..][..width].iter_mut();
            sums.zip(&self.times[y * width..])
                .for_each(|(sum, time)| *sum += times * time);
        }
    }

    pub fn close_block(&mut self) {
        let (width, lag) = (self.targets.len(), self.lag as f64);
        for (at, target) in self.targets.iter_mut().enumerate() {
            for origin in &mut target.origins {
                let error = |(x, exits): (usize, &f64)| {
                    let time = self.times[x * width + at];
                    let of_steps = self.next_times[x * width + at] + exits * (lag - time);
                    // The visits that the mean is taken over are a sample too.
                    let of_visits = f64::from(self.cluster_of[x] == origin.cluster)
                        * exits
                        * (time - origin.mean);
                    origin.weights[x] * of_steps + of_visits / self.cluster_exits[origin.cluster]
                };
                origin.squares += self
                    .exits
                    .iter()
                    .enumerate()
                    .map(error)
                    .sum::<f64>()
                    .powi(2);
            }
        }
        self.n_blocks += 1.0;
        self.exits.fill(0.0);
        self.next_times.fill(0.0);
    }

    fn time(&self, from: usize, to: Option<usize>) -> Option<Interval> {
        let targets = self.targets.iter().filter(|target| target.cluster == to);
        let origin = targets
            .flat_map(|target| &target.origins)
            .find(|own| own.cluster == from)?;
        let freedom = (self.n_blocks - 1.0).max(1.0);
        let error = (origin.squares * self.n_blocks / freedom).sqrt();
        let margin = student(freedom) * error / origin.mean;
        Some(Interval::around(origin.mean, margin, self.lag as f64).significant())
    }

    pub fn lifetime(&self, cluster: usize) -> Option<Interval> {
        self.time(cluster, None)
    }

    pub fn passage(&self, from: usize, to: usize) -> Option<Interval> {
        self.time(from, Some(to))
    }
}
