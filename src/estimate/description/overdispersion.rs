//! Overdispersion: whether pairs of states repeat more often than their clusters explain.
//!
//! If a count t is Poisson with mean μ, then t · (H(t - 1) - Ein(μ)) has mean zero, for any μ; H is
//! the harmonic number. Its sum over all pairs is half the deviance, less what chance gives. Unlike
//! Pearson's statistic it needs only the pairs that occur, and no rare pair can dominate it.

use std::ops::Add;

use rayon::prelude::*;

use super::gamma::{harmonic_below, mean_harmonic};
use super::{ENOUGH_PAIRS, SIGNIFICANT};
use crate::estimate::Flows;
use crate::estimate::network::{Network, Totals};
use crate::{Progress, Result};

#[derive(Clone, Copy, Debug, Default)]
pub struct Overdispersion {
    /// The sum above, in nats.
    excess: f64,
    /// Its part that is taken away: what the repeats should come to.
    expected: f64,
    /// About its variance, if the model holds.
    variance: f64,
    /// The pairs that occur.
    n_pairs: f64,
}

impl Overdispersion {
    /// Among the jumps, under the degree-corrected model. `flows` are those of `labels`, and one
    /// unit of a count is `scale` steps.
    pub fn of_jumps(
        network: Network,
        scale: f64,
        (labels, flows): (&[u32], &Flows),
        progress: &Progress,
    ) -> Result<Self> {
        let weighed = |count: u64| harmonic_below(count as f64 * scale);
        let harmonics: Vec<f64> = (1..=256).map(weighed).collect();
        let share = |own: u64, all: u64| own as f64 / all.max(1) as f64;
        let arrivals = |(node, &label): (&Totals, &u32)| {
            (
                label,
                share(node.arrivals, flows.clusters[label as usize].arrivals),
            )
        };
        progress.check()?;
        let targets = network.nodes.par_iter().zip(labels).with_min_len(1 << 13);
        let targets: Vec<(u32, f64)> = targets.map(arrivals).collect();
        let of_row = |x: usize| {
            let from = labels[x] as usize;
            let home = flows.clusters[from];
            let source = scale * share(network.nodes[x].exits, home.exits);
            let inside = home.inside as f64 / home.distinct_share();
            let (jumps, between) = (network.counts.rows().row(x).iter(), flows.row(from));
            jumps
                .filter(|&(y, _)| y != x)
                .fold(Self::default(), |sum, (y, count)| {
                    let (to, target) = targets[y];
                    // The cell of a cluster with itself is zero, so this takes no branch.
                    let flow =
                        between[to as usize] as i64 as f64 + inside * f64::from(to == labels[x]);
                    let known = harmonics.get(count as usize - 1).copied();
                    let harmonic = known.unwrap_or_else(|| weighed(count));
                    sum + Self::of_pair(
                        count as i64 as f64 * scale,
                        harmonic,
                        source * flow * target,
                    )
                })
        };
        let stride = network
            .counts
            .rows()
            .n_entries()
            .div_ceil(ENOUGH_PAIRS)
            .max(1);
        let parts = network
            .counts
            .row_ranges(usize::MAX)
            .into_par_iter()
            .map(|rows| {
                progress.check()?;
                let rows = (rows.start.next_multiple_of(stride)..rows.end).step_by(stride);
                Ok(rows.map(of_row).fold(Self::default(), Self::add))
            });
        let parts: Vec<Self> = parts.collect::<Result<_>>()?;
        Ok(parts.into_iter().fold(Self::default(), Self::add))
    }

    /// For a pair that occurs `steps` times, where `mean` were expected.
    pub fn of_count(steps: f64, mean: f64) -> Self {
        Self::of_pair(steps, harmonic_below(steps), mean)
    }

    #[inline]
    fn of_pair(steps: f64, harmonic: f64, mean: f64) -> Self {
        let expected = steps * mean_harmonic(mean);
        Self {
            excess: steps * harmonic - expected,
            expected,
            variance: (2.0 * mean).min(0.5),
            n_pairs: 1.0,
        }
    }

    /// Whether the excess is over so many nats a pair, and more than chance gives.
    pub fn exceeds(self, nats_a_pair: f64) -> bool {
        self.excess > (nats_a_pair * self.n_pairs).max(self.chance())
    }

    /// Whether pairs repeat under half as much as in a chain, as in a list of links that each count once.
    pub fn is_lacking(self) -> bool {
        -self.excess > (self.expected / 2.0).max(self.chance())
    }

    /// Whether pairs repeat a tenth more than they should, however rare repeats are.
    pub fn is_raised(self) -> bool {
        self.excess > (self.expected / 10.0).max(self.chance())
    }

    fn chance(self) -> f64 {
        SIGNIFICANT * self.variance.sqrt()
    }
}

impl Add for Overdispersion {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            excess: self.excess + other.excess,
            expected: self.expected + other.expected,
            variance: self.variance + other.variance,
            n_pairs: self.n_pairs + other.n_pairs,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_excess_of_a_poisson_count_has_mean_zero() {
        for mean in [0.05, 1.0, 7.5, 30.0f64] {
            let mut probability = (-mean).exp();
            let terms = (1..200).map(f64::from).map(|count| {
                probability *= mean / count;
                probability * Overdispersion::of_count(count, mean).excess
            });
            assert!(terms.sum::<f64>().abs() < 1e-4, "{mean}");
        }
    }
}
