//! Random families of (α, p): the paper's, and two for trying methods on harder cases.

use nalgebra::DMatrix;
use rand::RngExt;
use rand_distr::{Distribution, Gamma};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::require;
use crate::random::Generator;

/// How the cluster transition matrix p is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ensemble {
    /// Every row is uniform on the simplex.
    Uniform,
    /// Proportional to the dot products of K random vectors of dimension ⌈K/2⌉.
    LowRank,
    /// The same with vectors of this dimension, which is then the rank of p.
    DotProduct(usize),
    /// The random walk on a graph with random symmetric weights.
    Reversible,
    /// A step stays in its cluster with this probability, p₀. The rest of a row is uniform.
    Assortative(f64),
    /// Each cluster has its own probability of staying, drawn evenly from this range. It leaves to
    /// all the others alike.
    Sticky(f64, f64),
    /// Clusters come in groups of this many, those in groups of as many, and so on. At each scale
    /// two clusters are closer than at the one above, by a factor drawn evenly from the range.
    Nested(usize, (f64, f64)),
}

/// How the cluster fractions α are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Sizes {
    /// Each is 1/K.
    #[default]
    Equal,
    /// Uniform on the simplex, given that every cluster has a state.
    Random,
    /// α = π, so that all states are visited equally often.
    Stationary,
}

impl Ensemble {
    #[cfg(feature = "cli")]
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::LowRank | Self::DotProduct(_) => "low-rank",
            Self::Reversible => "reversible",
            Self::Assortative(_) => "assortative",
            Self::Sticky(..) => "sticky",
            Self::Nested(..) => "nested",
        }
    }

    pub(super) fn draw(self, k: usize, random: &mut Generator) -> Result<DMatrix<f64>> {
        let mut weights = match self {
            Self::Uniform => dirichlet_rows(k, k, 1.0, random),
            Self::LowRank => return Self::DotProduct(k.div_ceil(2)).draw(k, random),
            Self::DotProduct(dimension) => {
                require!(
                    (1..=k).contains(&dimension),
                    "the dot-product dimension is {dimension}, but must be from 1 to K = {k}"
                );
                let vectors = dirichlet_rows(k, dimension, 1.0 / dimension as f64, random);
                &vectors * vectors.transpose()
            }
            Self::Reversible => {
                let rows = dirichlet_rows(k, k, 1.0, random);
                rows.transpose() + rows
            }
            Self::Assortative(stay) => {
                require!(
                    (0.0..1.0).contains(&stay),
                    "p0 is {stay}, but must be at least 0 and below 1"
                );
                let leave = dirichlet_rows(k, k - 1, 1.0, random);
                DMatrix::from_fn(k, k, |i, j| match i == j {
                    true if k == 1 => 1.0,
                    true => stay,
                    false => (1.0 - stay) * leave[(i, j - usize::from(j > i))],
                })
            }
            Self::Sticky(least, most) => {
                require!(
                    0.0 <= least && least <= most && most < 1.0,
                    "the probabilities of staying are from {least} to {most}, but must be a range from 0 to below 1"
                );
                let odds = |stay: f64| stay / (1.0 - stay) * (k - 1) as f64;
                let draw = |_| odds(random.random_range(least..=most));
                let staying: Vec<f64> = (0..k).map(draw).collect();
                DMatrix::from_fn(k, k, |i, j| if i == j && k > 1 { staying[i] } else { 1.0 })
            }
            Self::Nested(branches, factors) => nested(k, branches, factors, random)?,
        };
        for mut row in weights.row_iter_mut() {
            row /= row.sum();
        }
        Ok(weights)
    }
}

impl Sizes {
    pub(super) fn draw(
        self,
        n_states: usize,
        stationary: &[f64],
        random: &mut Generator,
    ) -> Vec<f64> {
        let k = stationary.len();
        match self {
            Self::Equal => vec![1.0 / k as f64; k],
            Self::Stationary => stationary.to_vec(),
            Self::Random => {
                // The points of the simplex with every n αₖ ≥ 1 form a smaller simplex. Drawing
                // from that equals redrawing until the condition holds, and always ends.
                let least = 1.0 / n_states as f64;
                let shares = dirichlet_rows(1, k, 1.0, random);
                shares
                    .iter()
                    .map(|share| least + (1.0 - least * k as f64) * share)
                    .collect()
            }
        }
    }
}

fn nested(
    k: usize,
    branches: usize,
    (least, most): (f64, f64),
    random: &mut Generator,
) -> Result<DMatrix<f64>> {
    require!(branches >= 2, "groups of {branches} clusters cannot nest");
    require!(
        1.0 <= least && least <= most && most <= 1e6,
        "the factors between scales are from {least} to {most}, but must be a range from 1 to a million"
    );
    let (mut weights, mut size) = (DMatrix::from_element(k, k, 1.0), 1);
    while size < k {
        let factor = random.random_range(least..=most);
        let scale = DMatrix::from_fn(k, k, |i, j| if i / size == j / size { factor } else { 1.0 });
        weights.component_mul_assign(&scale);
        size = size.saturating_mul(branches);
    }
    Ok(weights)
}

fn dirichlet_rows(
    n_rows: usize,
    n_columns: usize,
    concentration: f64,
    random: &mut Generator,
) -> DMatrix<f64> {
    let gamma = Gamma::new(concentration, 1.0).expect("the concentration is positive");
    // A tiny concentration can underflow to zero, which would cut a cluster off.
    let mut rows = DMatrix::from_fn(n_rows, n_columns, |_, _| gamma.sample(random).max(1e-100));
    for mut row in rows.row_iter_mut() {
        row /= row.sum();
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    fn first_row(ensemble: Ensemble) -> Vec<f32> {
        let p = ensemble.draw(4, &mut random::stream(0, "test")).unwrap();
        p.row(0).iter().map(|&share| share as f32).collect()
    }

    #[test]
    fn sticky_and_nested_rows_by_hand() {
        assert_eq!(first_row(Ensemble::Sticky(0.7, 0.7)), [0.7, 0.1, 0.1, 0.1]);
        let nested = first_row(Ensemble::Nested(2, (2.0, 2.0)));
        assert_eq!(nested, [0.5, 0.25, 0.125, 0.125]);
    }
}
