//! The paper's random families of (α, p).

use nalgebra::DMatrix;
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
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::LowRank | Self::DotProduct(_) => "low-rank",
            Self::Reversible => "reversible",
            Self::Assortative(_) => "assortative",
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
