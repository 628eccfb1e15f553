//! The largest eigenvalues of the modularity matrix, which is not symmetric.

use faer::{Col, Mat};
use rand::RngExt;
use rayon::prelude::*;

use crate::counts::CountMatrix;
use crate::limits::require_memory;
use crate::{Error, Progress, Result, random};

/// The largest Krylov space. With no more states than this, every eigenvalue can be found.
const MAX_DIMENSION: usize = 540;

/// The moduli of the leading eigenvalues of M(x, y) = N̂(x, y) - in(x) out(y) / ℓ, in descending
/// order and each with its residual.
///
/// Arnoldi's method grows its space until `is_enough` accepts them. The flag says whether it did,
/// or whether the space hit its limit first.
pub fn leading_moduli(
    counts: &CountMatrix,
    is_enough: impl Fn(&[(f64, f64)]) -> bool,
    progress: &Progress,
) -> Result<(Vec<(f64, f64)>, bool)> {
    let n = counts.n_states();
    let mut arnoldi = Arnoldi {
        counts,
        basis: Vec::new(),
        hessenberg: Vec::new(),
        random: random::stream(0, "arnoldi"),
    };
    arnoldi.push_random();
    let mut dimension = 60;
    loop {
        dimension = dimension.min(n).min(MAX_DIMENSION);
        require_memory(
            (8 * n * (dimension + 1 - arnoldi.basis.len())) as u64,
            "the eigenvalues of the modularity matrix",
        )?;
        while arnoldi.hessenberg.len() < dimension {
            progress.stage("eigengap")?;
            arnoldi.step();
        }
        let moduli = arnoldi.moduli()?;
        let is_settled = dimension == n || is_enough(&moduli);
        if is_settled || dimension == MAX_DIMENSION {
            return Ok((moduli, is_settled));
        }
        dimension = dimension * 7 / 4;
    }
}

struct Arnoldi<'a> {
    counts: &'a CountMatrix,
    basis: Vec<Col<f64>>,
    /// Column j has j + 2 entries.
    hessenberg: Vec<Vec<f64>>,
    random: random::Generator,
}

impl Arnoldi<'_> {
    fn step(&mut self) {
        let mut product = self.multiply(&self.basis[self.hessenberg.len()]);
        let before = product.norm_l2();
        let mut column = self.project_out(&mut product);
        let length = product.norm_l2();
        if length > 1e-10 * before {
            column.push(length);
            self.basis.push(product / length);
        } else {
            // The space is invariant. A fresh vector finds the rest, repeated values included.
            column.push(0.0);
            self.push_random();
        }
        self.hessenberg.push(column);
    }

    fn push_random(&mut self) {
        let mut vector = Col::from_fn(self.counts.n_states(), |_| {
            self.random.random_range(-1.0..1.0)
        });
        self.project_out(&mut vector);
        let length = vector.norm_l2().max(f64::MIN_POSITIVE);
        self.basis.push(vector / length);
    }

    fn multiply(&self, vector: &Col<f64>) -> Col<f64> {
        let counts = self.counts;
        let flow: f64 = counts
            .exits()
            .iter()
            .zip(vector.iter())
            .map(|(&exits, entry)| exits as f64 * entry)
            .sum();
        let share = flow / counts.n_transitions() as f64;
        let entry = |x: usize| {
            let observed: f64 = counts
                .rows()
                .row(x)
                .iter()
                .map(|(y, count)| count as f64 * vector[y])
                .sum();
            observed - counts.arrivals()[x] as f64 * share
        };
        let product: Vec<f64> = (0..vector.nrows())
            .into_par_iter()
            .with_min_len(512)
            .map(entry)
            .collect();
        Col::from_iter(product)
    }

    /// Gram-Schmidt, twice.
    fn project_out(&self, vector: &mut Col<f64>) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.basis.len()];
        for _ in 0..2 {
            for (sum, earlier) in coefficients.iter_mut().zip(&self.basis) {
                let part = earlier.transpose() * &*vector;
                faer::zip!(&mut *vector, earlier)
                    .for_each(|faer::unzip!(entry, earlier)| *entry -= part * *earlier);
                *sum += part;
            }
        }
        coefficients
    }

    /// Each Ritz value's modulus and residual, the largest first.
    fn moduli(&self) -> Result<Vec<(f64, f64)>> {
        let size = self.hessenberg.len();
        let projection = Mat::from_fn(size, size, |row, column| {
            self.hessenberg[column].get(row).copied().unwrap_or(0.0)
        });
        let eigen = projection.eigen().map_err(|_| {
            Error::Numerical("the eigenvalues of the modularity matrix did not converge".into())
        })?;
        let overflow = self.hessenberg[size - 1][size];
        let pair = |i: usize| {
            (
                eigen.S()[i].norm(),
                overflow * eigen.U()[(size - 1, i)].norm() / eigen.U().col(i).norm_l2(),
            )
        };
        let mut moduli: Vec<(f64, f64)> = (0..size).map(pair).collect();
        moduli.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(moduli)
    }
}
