//! The states of each cluster, gathered by their rates, so that a sum over all pairs of states
//! needs only the pairs of classes.

use std::ops::Range;

/// States of one cluster with about the same rate.
#[derive(Clone, Copy, Default)]
pub struct Class {
    pub size: f64,
    pub rate: f64,
    /// The variance of their rates, over the square of the mean.
    pub spread: f64,
}

pub struct Classes {
    pub all: Vec<Class>,
    /// Each state's class, unless its rate is zero.
    pub of_state: Vec<u32>,
    of_cluster: Vec<Range<usize>>,
}

impl Classes {
    /// The logarithms of the rates in a class lie within this `width`.
    pub fn new(rates: &[f64], members: &[Vec<usize>], width: f64) -> Self {
        let (mut all, mut of_state) = (Vec::new(), vec![u32::MAX; rates.len()]);
        let mut keyed = Vec::new();
        let of_cluster = |states: &Vec<usize>| {
            let first = all.len();
            let with_rate = states.iter().filter(|&&state| rates[state] > 0.0);
            keyed.clear();
            keyed.extend(with_rate.map(|&x| ((rates[x].ln() / width).floor() as i32, x as u32)));
            keyed.sort_unstable_by_key(|own| own.0);
            for class in keyed.chunk_by(|a, b| a.0 == b.0) {
                let (size, mut sum, mut squares) = (class.len() as f64, 0.0, 0.0);
                for state in class.iter().map(|own| own.1 as usize) {
                    (sum, squares) = (sum + rates[state], squares + rates[state].powi(2));
                    of_state[state] = all.len() as u32;
                }
                let (rate, spread) = (sum / size, size * squares / (sum * sum) - 1.0);
                all.push(Class { size, rate, spread });
            }
            first..all.len()
        };
        let of_cluster = members.iter().map(of_cluster).collect();
        Self {
            all,
            of_state,
            of_cluster,
        }
    }

    /// The classes of a cluster, with their numbers.
    #[inline]
    pub fn of(&self, cluster: usize) -> impl Iterator<Item = (usize, Class)> {
        let range = self.of_cluster[cluster].clone();
        range.clone().zip(self.all[range].iter().copied())
    }

    /// The mean rate in a state's class.
    #[inline]
    pub fn rate_near(&self, state: usize) -> f64 {
        self.all[self.of_state[state] as usize].rate
    }
}
