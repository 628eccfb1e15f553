//! Arnoldi's method: the eigenvalues of largest modulus of a matrix that is not symmetric.

use faer::{Col, ColRef, Mat, c64};
use rand::RngExt;

use super::detached::factorise;
use crate::random::{self, Generator};
use crate::{Error, Progress, Result};

/// A vector is taken to lie in a space if no more than this share of it is outside.
const INSIDE: f64 = 1e-10;

/// An orthonormal basis V of a Krylov space of a matrix A, with the projection Vᵀ A V.
pub struct Arnoldi<Multiply> {
    n: usize,
    multiply: Multiply,
    /// One more vector than the dimension: the last is the next to be multiplied.
    basis: Vec<Col<f64>>,
    /// Column j holds A times vector j in terms of the basis, without the zeros at its end.
    projection: Vec<Vec<f64>>,
    random: Generator,
}

/// The best approximations to eigenpairs that a basis holds, the largest modulus first.
pub struct RitzPairs {
    pub values: Vec<RitzValue>,
    /// In terms of the basis.
    vectors: Vec<Col<c64>>,
}

/// An approximate eigenvalue λ.
#[derive(Clone, Copy, Debug)]
pub struct RitzValue {
    pub modulus: f64,
    pub value: c64,
    /// ‖A v - λ v‖ for its unit vector v.
    pub residual: f64,
}

impl<Multiply: Fn(&[f64]) -> Vec<f64>> Arnoldi<Multiply> {
    /// Starts from a random vector. `multiply` gives the n × n matrix times a vector.
    pub fn new(n: usize, multiply: Multiply) -> Self {
        let mut arnoldi = Self {
            n,
            multiply,
            basis: Vec::new(),
            projection: Vec::new(),
            random: random::stream(0, "arnoldi"),
        };
        let start = arnoldi.random_vector();
        arnoldi.push(start);
        arnoldi
    }

    pub fn dimension(&self) -> usize {
        self.projection.len()
    }

    /// Grows the space by one dimension.
    pub fn step(&mut self, progress: &Progress) -> Result<()> {
        let product = (self.multiply)(entries(&self.basis[self.dimension()]));
        let mut product = Col::from_iter(product);
        let before = product.norm_l2();
        let mut column = project_out(&self.basis, &mut product, progress)?;
        let length = product.norm_l2();
        if length > INSIDE * before {
            column.push(length);
        } else {
            // The space is invariant. A fresh vector finds the rest, repeated values included.
            column.push(0.0);
            product = self.random_vector();
            project_out(&self.basis, &mut product, progress)?;
        }
        self.push(product);
        self.projection.push(column);
        Ok(())
    }

    /// Call it after a step.
    pub fn ritz(&self, progress: &Progress) -> Result<RitzPairs> {
        let size = self.dimension();
        let overflow = self.projection[size - 1][size];
        factorise(self.projected(size), progress, move |projected| {
            let eigen = projected.eigen().map_err(|_| {
                Error::Numerical(format!(
                    "the eigenvalues of a {size} × {size} matrix did not converge"
                ))
            })?;
            let pair = |i: usize| {
                let vector = eigen.U().col(i);
                let value = RitzValue {
                    modulus: eigen.S()[i].norm(),
                    value: eigen.S()[i],
                    residual: overflow * vector[size - 1].norm() / vector.norm_l2(),
                };
                (value, vector.to_owned())
            };
            let mut pairs: Vec<_> = (0..size).map(pair).collect();
            pairs.sort_by(|a, b| b.0.modulus.total_cmp(&a.0.modulus));
            let (values, vectors) = pairs.into_iter().unzip();
            Ok(RitzPairs { values, vectors })
        })
    }

    /// The Ritz vector with this rank, of any length.
    pub fn vector(&self, ritz: &RitzPairs, rank: usize) -> Vec<c64> {
        let mut sum = vec![c64::ZERO; self.n];
        for (vector, coefficient) in self.basis.iter().zip(ritz.vectors[rank].iter()) {
            (sum.iter_mut().zip(entries(vector)))
                .for_each(|(sum, entry)| *sum += coefficient * entry);
        }
        sum
    }

    /// Shrinks the space to that of its first `count` Ritz vectors and their conjugates, which is
    /// a Krylov space again.
    pub fn restart(&mut self, ritz: &RitzPairs, count: usize, progress: &Progress) -> Result<()> {
        let size = self.dimension();
        let kept = real_span(&ritz.vectors[..count], progress)?;
        let combination = |coefficients: &Col<f64>| {
            let mut sum = Col::zeros(self.n);
            for (vector, &coefficient) in self.basis.iter().zip(coefficients.iter()) {
                progress.check()?;
                add_multiple(&mut sum, coefficient, vector.as_ref());
            }
            Ok(sum)
        };
        let mut basis: Vec<_> = kept.iter().map(combination).collect::<Result<_>>()?;
        basis.extend(self.basis.pop());

        let projected = self.projected(size + 1);
        let column = |coefficients: &Col<f64>| {
            let image = &projected * coefficients;
            let inside = kept
                .iter()
                .map(|other| other.transpose() * image.get(..size));
            inside.chain([image[size]]).collect()
        };
        self.projection = kept.iter().map(column).collect();
        self.basis = basis;
        Ok(())
    }

    /// The first `n_rows` rows of the projection.
    fn projected(&self, n_rows: usize) -> Mat<f64> {
        Mat::from_fn(n_rows, self.dimension(), |row, column| {
            self.projection[column].get(row).copied().unwrap_or(0.0)
        })
    }

    fn random_vector(&mut self) -> Col<f64> {
        Col::from_fn(self.n, |_| self.random.random_range(-1.0..1.0))
    }

    fn push(&mut self, vector: Col<f64>) {
        let length = vector.norm_l2().max(f64::MIN_POSITIVE);
        self.basis.push(vector / length);
    }
}

/// An orthonormal basis of the real and imaginary parts of some vectors.
fn real_span(vectors: &[Col<c64>], progress: &Progress) -> Result<Vec<Col<f64>>> {
    let mut span = Vec::new();
    for vector in vectors {
        let real = Col::from_iter(vector.iter().map(|entry| entry.re));
        let imaginary = Col::from_iter(vector.iter().map(|entry| entry.im));
        for mut part in [real, imaginary] {
            project_out(&span, &mut part, progress)?;
            let length = part.norm_l2();
            if length > INSIDE * vector.norm_l2() {
                span.push(part / length);
            }
        }
    }
    Ok(span)
}

/// Gram-Schmidt, twice. Returns what was taken out, in terms of the orthonormal `basis`.
fn project_out(basis: &[Col<f64>], vector: &mut Col<f64>, progress: &Progress) -> Result<Vec<f64>> {
    let mut coefficients = vec![0.0; basis.len()];
    for _ in 0..2 {
        for (sum, earlier) in coefficients.iter_mut().zip(basis) {
            progress.check()?;
            let part = earlier.transpose() * &*vector;
            add_multiple(vector, -part, earlier.as_ref());
            *sum += part;
        }
    }
    Ok(coefficients)
}

fn add_multiple(sum: &mut Col<f64>, factor: f64, vector: ColRef<f64>) {
    faer::zip!(sum, vector).for_each(|faer::unzip!(sum, entry)| *sum += factor * *entry);
}

fn entries(vector: &Col<f64>) -> &[f64] {
    let contiguous = vector.try_as_col_major();
    contiguous.expect("an owned column has no gaps").as_slice()
}
