//! What can be said of a chain without running it.

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use super::BlockChain;
use crate::{Error, Result};

/// The figures that tell how hard a chain's clusters are to find. They ignore ε and Zipf weights.
#[derive(Clone, Debug, Serialize)]
pub struct Theory {
    /// The paper's I(α, p), the divergence of the two clusters that are most alike. It is infinite
    /// when every pair differs in a transition that only one of them can make, and for K = 1.
    pub information: f64,
    /// rank(p), which is what K_spec converges to.
    pub rank: usize,
    /// The steps until every start is within 1/4 of π in total variation. `None` if p is periodic.
    pub mixing_time: Option<u64>,
    /// The entropy of the cluster sizes over ln K.
    pub entropy: f64,
}

impl BlockChain {
    pub fn theory(&self) -> Theory {
        Theory {
            information: information(&self.alpha, &self.p, &self.stationary),
            rank: self.p.rank(1e-10),
            mixing_time: mixing_time(&self.p, &self.stationary),
            entropy: self.partition.normalised_entropy(),
        }
    }
}

/// Solves πᵀ p = πᵀ, with the last equation replaced by Σ π = 1.
pub(super) fn stationary(p: &DMatrix<f64>) -> Result<Vec<f64>> {
    let k = p.nrows();
    let mut system = p.transpose() - DMatrix::identity(k, k);
    system.row_mut(k - 1).fill(1.0);
    let sum_is_one = DVector::from_fn(k, |row, _| f64::from(row == k - 1));
    let solution = system
        .lu()
        .solve(&sum_is_one)
        .filter(|pi| pi.iter().all(|share| share.is_finite()));
    let solution =
        solution.ok_or_else(|| Error::Invalid("p is too close to reducible to find π".into()))?;
    Ok(solution
        .iter()
        .map(|share| share.max(f64::MIN_POSITIVE))
        .collect())
}

fn information(alpha: &[f64], p: &DMatrix<f64>, pi: &[f64]) -> f64 {
    let k = alpha.len();
    let ln_p = p.map(f64::ln);
    // 0 ln 0 is 0.
    let weighted = |weight: f64, logarithm: f64| {
        if weight > 0.0 {
            weight * logarithm
        } else {
            0.0
        }
    };
    let divergence = |i: usize, j: usize| {
        let ln_sizes = (alpha[j] / alpha[i]).ln();
        let flows = (0..k).map(|other| {
            weighted(pi[i] * p[(i, other)], ln_p[(i, other)] - ln_p[(j, other)])
                + weighted(
                    pi[other] * p[(other, i)],
                    ln_p[(other, i)] - ln_p[(other, j)] + ln_sizes,
                )
        });
        flows.sum::<f64>() / alpha[i] + pi[j] / alpha[j] - pi[i] / alpha[i]
    };
    let pairs = (0..k).flat_map(|i| (0..k).filter(move |&j| j != i).map(move |j| (i, j)));
    pairs
        .map(|(i, j)| divergence(i, j).max(0.0))
        .fold(f64::INFINITY, f64::min)
}

/// The distance to π never grows, so squaring brackets the time and bisection finds it.
fn mixing_time(p: &DMatrix<f64>, pi: &[f64]) -> Option<u64> {
    const MAX_SQUARINGS: usize = 36;
    let is_mixed = |power: &DMatrix<f64>| {
        let distance = |i| {
            power
                .row(i)
                .iter()
                .zip(pi)
                .map(|(a, b)| (a - b).abs())
                .sum::<f64>()
                / 2.0
        };
        (0..pi.len()).all(|i| distance(i) < 0.25)
    };
    let mut unmixed = Vec::new();
    let mut power = p.clone();
    while !is_mixed(&power) {
        if unmixed.len() == MAX_SQUARINGS {
            return None;
        }
        let squared = &power * &power;
        unmixed.push(std::mem::replace(&mut power, squared));
    }
    let (mut steps, mut reached) = (0, DMatrix::identity(pi.len(), pi.len()));
    for (exponent, power) in unmixed.iter().enumerate().rev() {
        let further = &reached * power;
        if !is_mixed(&further) {
            (steps, reached) = (steps + (1 << exponent), further);
        }
    }
    Some(steps + 1)
}

#[cfg(test)]
mod tests {
    use crate::model::{Chain, Ensemble, Model, Sizes};

    use super::*;

    fn build(chain: Chain, seed: u64) -> BlockChain {
        Model {
            chain,
            seed,
            ..Model::default()
        }
        .build()
        .unwrap()
    }

    fn symmetric(stay: f64) -> Theory {
        let p = vec![vec![stay, 1.0 - stay], vec![1.0 - stay, stay]];
        build(
            Chain::Explicit {
                alpha: vec![0.5; 2],
                p,
            },
            0,
        )
        .theory()
    }

    #[test]
    fn the_symmetric_chain_follows_the_papers_formulas() {
        for stay in [0.6, 0.9, 0.999] {
            let theory = symmetric(stay);
            assert!(
                (theory.information - 4.0 * (stay - 0.5) * (stay / (1.0 - stay)).ln()).abs() < 1e-9
            );
            let steps = (2f64.ln() / -(2.0 * stay - 1.0).ln()).ceil();
            assert_eq!(theory.mixing_time, Some(steps as u64));
        }
        assert_eq!(symmetric(0.5).rank, 1);
        let periodic = symmetric(0.0);
        assert_eq!(
            (periodic.information, periodic.mixing_time),
            (f64::INFINITY, None)
        );
    }

    #[test]
    fn the_ensembles_have_the_papers_mean_information() {
        for (ensemble, sizes, published) in [
            (Ensemble::Uniform, Sizes::Random, 0.51),
            (Ensemble::Uniform, Sizes::Equal, 0.60),
            (Ensemble::LowRank, Sizes::Random, 0.189),
            (Ensemble::Reversible, Sizes::Stationary, 0.259),
            (Ensemble::Assortative(0.8), Sizes::Equal, 3.40),
        ] {
            let information = |seed| {
                build(
                    Chain::Random {
                        ensemble,
                        clusters: 10,
                        sizes,
                    },
                    seed,
                )
                .theory()
                .information
            };
            let mean = (0..600).map(information).sum::<f64>() / 600.0;
            assert!(
                (mean / published - 1.0).abs() < 0.12,
                "{ensemble:?}: {mean}"
            );
        }
    }
}
