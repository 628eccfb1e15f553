//! Counts seen as a network: nodes with their sums, and the links between different nodes.

use std::ops::{Add, Sub};

use rayon::prelude::*;

use crate::counts::CountMatrix;

/// A count matrix with its nodes. The matrix's own diagonal is never read: the nodes say how many
/// loops count. A node is a state, or a whole cluster of a finer partition.
#[derive(Clone, Copy)]
pub struct Network<'a> {
    pub counts: &'a CountMatrix,
    pub nodes: &'a [Totals],
}

/// The sums over the states of one node or cluster.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub size: u64,
    pub exits: u64,
    pub arrivals: u64,
    /// The steps that start and end in it.
    pub inside: u64,
    /// The sequences that start and end in it, where those are evidence. They are no steps.
    pub starts: u64,
    pub ends: u64,
    /// The sum of each state's exits times its arrivals. Over `exits · arrivals`, it is the share
    /// of the steps inside that would lead from a state to itself.
    pub self_pairs: f64,
}

impl Totals {
    /// Those of every state, with or without its steps to itself.
    pub fn of_states(counts: &CountMatrix, with_loops: bool) -> Vec<Self> {
        let of_state = |state: usize| {
            let loops = counts.rows().row(state).get(state);
            let left_out = if with_loops { 0 } else { loops };
            let exits = counts.exits()[state] - left_out;
            let arrivals = counts.arrivals()[state] - left_out;
            Self {
                size: 1,
                exits,
                arrivals,
                inside: loops - left_out,
                self_pairs: exits as f64 * arrivals as f64,
                ..Self::default()
            }
        };
        let states = (0..counts.n_states()).into_par_iter().with_min_len(4096);
        states.map(of_state).collect()
    }

    /// Its exits and its arrivals.
    pub fn volume(self) -> u64 {
        self.exits + self.arrivals
    }

    /// With more steps inside: those between the parts that it was summed from.
    pub fn joined_by(self, steps: u64) -> Self {
        let inside = self.inside + steps;
        Self { inside, ..self }
    }

    /// Those of one state, with its size and counts multiplied.
    pub fn times(self, factor: u64) -> Self {
        Self {
            size: self.size * factor,
            exits: self.exits * factor,
            arrivals: self.arrivals * factor,
            inside: self.inside * factor,
            starts: self.starts * factor,
            ends: self.ends * factor,
            self_pairs: self.self_pairs * (factor as f64).powi(2),
        }
    }

    /// The share of its pairs of states that are two different states, weighed by their visits.
    pub fn distinct_share(self) -> f64 {
        let pairs = self.exits as f64 * self.arrivals as f64;
        (1.0 - self.self_pairs / pairs.max(1.0)).max(1e-12)
    }
}

impl Add for Totals {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            size: self.size + other.size,
            exits: self.exits + other.exits,
            arrivals: self.arrivals + other.arrivals,
            inside: self.inside + other.inside,
            starts: self.starts + other.starts,
            ends: self.ends + other.ends,
            self_pairs: self.self_pairs + other.self_pairs,
        }
    }
}

impl Sub for Totals {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            size: self.size - other.size,
            exits: self.exits - other.exits,
            arrivals: self.arrivals - other.arrivals,
            inside: self.inside - other.inside,
            starts: self.starts - other.starts,
            ends: self.ends - other.ends,
            self_pairs: self.self_pairs - other.self_pairs,
        }
    }
}
