//! The maximum eigengap heuristic: K is the i at which |λᵢ₋₁| - |λᵢ| is widest.

use super::{Score, highest};
use crate::counts::CountMatrix;
use crate::spectrum::leading_moduli;
use crate::{Progress, Result};

pub struct Eigengap {
    pub k: usize,
    /// The gap before each eigenvalue that was found, from the second on.
    pub scores: Vec<Score>,
    /// Whether the eigenvalues are accurate enough to tell the widest gap from the next.
    pub is_settled: bool,
}

pub fn estimate(counts: &CountMatrix, progress: &Progress) -> Result<Eigengap> {
    let (moduli, is_settled) = leading_moduli(counts, is_decided, progress)?;
    let scores = gaps(&moduli);
    Ok(Eigengap {
        k: highest(&scores).map_or(1, |score| score.k),
        scores,
        is_settled,
    })
}

/// The gaps below the leading eigenvalues that can be trusted.
fn gaps(moduli: &[(f64, f64)]) -> Vec<Score> {
    let is_trusted = |pair: &&[(f64, f64)]| pair[0].1 <= 0.05 * pair[0].0 + 1e-9 * moduli[0].0;
    let pairs = moduli.windows(2).take_while(is_trusted);
    // The last digits depend on the number of threads.
    (2..)
        .zip(pairs)
        .map(|(k, pair)| Score {
            k,
            value: f64::from((pair[0].0 - pair[1].0) as f32),
        })
        .collect()
}

/// Whether the widest gap wins by more than the residuals could change.
fn is_decided(moduli: &[(f64, f64)]) -> bool {
    let gaps = gaps(moduli);
    let Some(widest) = highest(&gaps) else {
        return false;
    };
    let error = |gap: &Score| moduli[gap.k - 2].1 + moduli[gap.k - 1].1;
    let is_beaten =
        |gap: &Score| gap.k == widest.k || gap.value + error(gap) < widest.value - error(&widest);
    // No gap further down can be wider than the eigenvalue above it.
    let is_last_chance = moduli[widest.k - 1].0 + 2.0 * error(&widest) < widest.value;
    gaps.iter().all(is_beaten) && (is_last_chance || gaps.len() >= widest.k + 3)
}

#[cfg(test)]
mod tests {
    use faer::Mat;

    use super::*;
    use crate::model::{Chain, Ensemble, Model, Sizes};

    #[test]
    fn k_equals_that_of_a_dense_eigensolver() {
        let progress = Progress::default();
        for (seed, ensemble) in (0..).zip([
            Ensemble::Assortative(0.8),
            Ensemble::Uniform,
            Ensemble::LowRank,
            Ensemble::Reversible,
        ]) {
            let chain = Chain::Random {
                ensemble,
                clusters: 5,
                sizes: Sizes::Equal,
            };
            let chain = Model {
                states: 250,
                chain,
                seed,
                ..Model::default()
            }
            .build()
            .unwrap();
            let counts = chain.count(chain.n_transitions, &progress).unwrap().matrix;
            let expected = |x: usize, y: usize| {
                (counts.arrivals()[x] * counts.exits()[y]) as f64 / counts.n_transitions() as f64
            };
            let dense = Mat::from_fn(250, 250, |x, y| {
                counts.rows().row(x).get(y) as f64 - expected(x, y)
            });
            let mut moduli: Vec<f64> = dense
                .eigenvalues()
                .unwrap()
                .iter()
                .map(|value| value.norm())
                .collect();
            moduli.sort_by(|a, b| b.total_cmp(a));
            let gap = |i: usize| moduli[i - 2] - moduli[i - 1];
            let widest = (2..=250)
                .max_by(|&a, &b| gap(a).total_cmp(&gap(b)))
                .unwrap();
            assert_eq!(
                estimate(&counts, &progress).unwrap().k,
                widest,
                "{ensemble:?}"
            );
        }
    }
}
