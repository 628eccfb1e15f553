//! The length of yes-or-no answers under a logistic regression whose coefficients are integrated out.

use nalgebra::{SMatrix, SVector};

/// Newton's method stops once a step would save less than this many nats.
const SETTLED: f64 = 0.01;
const MAX_STEPS: usize = 50;

/// Trials with the same features.
pub struct Trials<const N: usize> {
    /// Scaled so that each coefficient has a standard normal prior. The first is a constant.
    pub features: SVector<f64, N>,
    pub n_yes: f64,
    pub n_all: f64,
}

/// In nats, by Laplace's approximation.
pub fn length<const N: usize>(rows: &[Trials<N>]) -> f64 {
    let Some(first) = rows.first() else {
        return 0.0;
    };
    let (n_yes, n_all) = rows.iter().fold((0.5, 1.0), |(yes, all), row| {
        (yes + row.n_yes, all + row.n_all)
    });
    let mut coefficients = SVector::<f64, N>::zeros();
    coefficients[0] = (n_yes / (n_all - n_yes)).ln() / first.features[0];
    let (mut best, mut step) = (f64::INFINITY, SVector::<f64, N>::zeros());
    let mut occam = 0.0;
    for _ in 0..MAX_STEPS {
        let (loss, gradient, hessian) = expansion(rows, coefficients - step);
        let Some(factor) = hessian.cholesky().filter(|_| loss < best) else {
            step /= 4.0;
            continue;
        };
        (coefficients, best) = (coefficients - step, loss);
        (step, occam) = (factor.solve(&gradient), factor.ln_determinant() / 2.0);
        if step.dot(&gradient) / 2.0 < SETTLED {
            break;
        }
    }
    best + occam
}

/// Minus the log posterior, with its gradient and the lower half of its Hessian.
fn expansion<const N: usize>(
    rows: &[Trials<N>],
    coefficients: SVector<f64, N>,
) -> (f64, SVector<f64, N>, SMatrix<f64, N, N>) {
    let (mut loss, mut gradient) = (coefficients.norm_squared() / 2.0, coefficients);
    let mut hessian = SMatrix::<f64, N, N>::identity();
    for row in rows {
        let logit = row.features.dot(&coefficients);
        let odds = (-logit.abs()).exp();
        let chance = if logit > 0.0 { 1.0 } else { odds } / (1.0 + odds);
        loss += row.n_all * (logit.max(0.0) + odds.ln_1p()) - row.n_yes * logit;
        gradient += row.features * (row.n_all * chance - row.n_yes);
        let weighed = row.features * (row.n_all * chance * (1.0 - chance));
        for (column, feature) in hessian.data.0.iter_mut().zip(&row.features) {
            *column = std::array::from_fn(|i| column[i] + weighed[i] * feature);
        }
    }
    (loss, gradient, hessian)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_length_is_that_of_the_integral() {
        // -ln of the integral of φ(u) φ(v) σ(2u - v)^30 σ(v - 2u)^70 σ(2u + v)^80 σ(-2u - v)^20,
        // by SciPy's `dblquad`.
        let row = |slope: f64, n_yes: f64| Trials {
            features: SVector::from([2.0, slope]),
            n_yes,
            n_all: 100.0,
        };
        let found = length(&[row(-1.0, 30.0), row(1.0, 80.0)]);
        assert!((found - 116.062).abs() < 0.02, "{found}");
    }
}
