//! The slowest processes of a chain, from the eigenvalues of its transition matrix.

use faer::c64;

use crate::counts::CountMatrix;
use crate::limits::require_memory;
use crate::spectrum::{Arnoldi, RitzValue};
use crate::{Progress, Result};

/// As many as a plot of implied timescales usually shows.
pub const N_TIMESCALES: usize = 5;
/// The space grows to the first size and is cut back to the second. Keeping three times what is
/// wanted stops near neighbours from slowing the wanted ones down.
const DIMENSIONS: (usize, usize) = (40, 3 * N_TIMESCALES);
/// The relative error of a timescale that is aimed at,
const PRECISE: f64 = 1e-6;
/// and the most that is reported when the work runs out. It is less than sampling error.
const ROUGH: f64 = 0.02;
/// Moduli that are this near to 0 or 1 are so but for rounding.
const ROUNDING: f64 = 1e-13;

/// One process of a chain.
pub struct Relaxation {
    /// In units of the lag.
    pub time: f64,
    /// The standard error of its logarithm, if every transition were independent.
    pub error: f64,
    /// Whether it dies away without going round: its eigenvalue is real and positive.
    pub is_steady: bool,
}

/// The timescales -1 / ln |λ| in units of the lag, slowest first and without λ = 1, of the counts
/// within a strongly connected set, with each row divided by its sum.
///
/// In a large chain the list ends early, where the eigenvalues crowd together at the edge of the
/// noise. A periodic chain has an infinite timescale.
pub fn relaxation_times(
    counts: &CountMatrix,
    connected: &[usize],
    progress: &Progress,
) -> Result<Vec<Relaxation>> {
    let n_wanted = N_TIMESCALES.min(connected.len().saturating_sub(1));
    if n_wanted == 0 {
        return Ok(Vec::new());
    }
    let (largest, n_kept) = DIMENSIONS;
    let (n, dimension) = (connected.len(), largest.min(connected.len()));
    require_memory((8 * n * (dimension + n_kept)) as u64, "the timescales")?;
    let chain = Deflated::new(counts, connected);
    let mut arnoldi = Arnoldi::new(n, |vector: &[f64]| chain.times(vector));
    let step_cost = counts.rows().n_entries() + 2 * dimension * n;
    let mut n_steps = 0;
    loop {
        while arnoldi.dimension() < dimension {
            arnoldi.step(progress)?;
            n_steps += 1;
        }
        let ritz = arnoldi.ritz(progress)?;
        let wanted = &ritz.values[..n_wanted];
        let open = wanted.iter().find(|value| !is_within(PRECISE, value));
        if dimension == n || open.is_none_or(|open| n_steps >= patience(open, step_cost)) {
            let found = wanted.iter().take_while(|value| is_within(ROUGH, value));
            let relaxation = |(rank, &RitzValue { modulus, value, .. })| Relaxation {
                time: timescale(modulus),
                error: chain.error(value, arnoldi.vector(&ritz, rank)) * timescale(modulus)
                    / modulus,
                is_steady: value.re > (1.0 - ROUGH * (1.0 - modulus)) * modulus,
            };
            return Ok(found.enumerate().map(relaxation).collect());
        }
        arnoldi.restart(&ritz, n_kept, progress)?;
    }
}

fn timescale(modulus: f64) -> f64 {
    match modulus {
        ..ROUNDING => 0.0,
        _ if modulus > 1.0 - ROUNDING => f64::INFINITY,
        _ => -modulus.ln().recip(),
    }
}

/// Whether an error of one residual in λ changes its timescale by no more than this share.
fn is_within(share: f64, value: &RitzValue) -> bool {
    value.residual <= share * value.modulus / timescale(value.modulus).max(ROUNDING) + ROUNDING
}

/// The steps that one eigenvalue is worth. A slow process needs them in proportion to the root of
/// its timescale. A fast one is mostly noise, and gets them only while they are cheap.
fn patience(value: &RitzValue, step_cost: usize) -> usize {
    /// Multiply-adds that take a fraction of a second.
    const CHEAP: usize = 300_000_000;
    /// Enough, at 60 steps for each unit of the root, for a timescale of 25,000 lags.
    const MAX_STEPS: f64 = 10_000.0;
    let needed = 60.0 * timescale(value.modulus).sqrt();
    needed.max((CHEAP / step_cost) as f64).min(MAX_STEPS) as usize
}

/// The transition matrix P of a connected set, less the matrix whose rows are all uniform. That
/// moves the eigenvalue 1, whose vector is constant, to 0, and leaves the others as they are.
struct Deflated<'a> {
    counts: &'a CountMatrix,
    states: &'a [usize],
    /// Each state's steps within the set.
    exits: Vec<f64>,
}

impl<'a> Deflated<'a> {
    fn new(counts: &'a CountMatrix, states: &'a [usize]) -> Self {
        let mut chain = Self {
            counts,
            states,
            exits: Vec::new(),
        };
        chain.exits = chain.counts_times(&vec![1.0; states.len()]);
        chain
    }

    fn counts_times(&self, vector: &[f64]) -> Vec<f64> {
        let mut padded = vec![0.0; self.counts.n_states()];
        (self.states.iter().zip(vector)).for_each(|(&state, &entry)| padded[state] = entry);
        let product = self.counts.times(&padded);
        self.states.iter().map(|&state| product[state]).collect()
    }

    /// The standard error of an eigenvalue, by the delta method. Its left vector is taken to be the
    /// right one weighted by the visits, as it is in a reversible chain.
    fn error(&self, value: c64, mut vector: Vec<c64>) -> f64 {
        let total: f64 = self.exits.iter().sum();
        let mean: c64 = vector
            .iter()
            .zip(&self.exits)
            .map(|(entry, exits)| entry * exits / total)
            .sum();
        vector.iter_mut().for_each(|entry| *entry -= mean);
        let sizes = Vec::from_iter(vector.iter().map(c64::norm_sqr));
        let (mut variance, mut norm) = (0.0, 0.0);
        for ((size, next), exits) in sizes.iter().zip(self.counts_times(&sizes)).zip(&self.exits) {
            variance += size * (next - exits * value.norm_sqr() * size).max(0.0);
            norm += size * exits;
        }
        variance.sqrt() / norm
    }

    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mean = vector.iter().sum::<f64>() / vector.len() as f64;
        let sums = self.counts_times(vector).into_iter().zip(&self.exits);
        sums.map(|(sum, exits)| sum / exits - mean).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use faer::Mat;

    use super::*;
    use crate::counts::SparseRows;
    use crate::model::Model;

    fn of_all(counts: &CountMatrix) -> Vec<f64> {
        let states: Vec<usize> = (0..counts.n_states()).collect();
        times(counts, &states)
    }

    fn times(counts: &CountMatrix, states: &[usize]) -> Vec<f64> {
        let found = relaxation_times(counts, states, &Progress::default()).unwrap();
        found.iter().map(|own| own.time).collect()
    }

    #[test]
    fn two_states_have_the_error_of_two_binomials() {
        // λ = 1 - p - q, with p = 0.01 of 9,000 steps and q = 0.09 of 1,000.
        let counts = CountMatrix::from_dense(&[[8910, 90], [90, 910]]);
        let found = relaxation_times(&counts, &[0, 1], &Progress::default()).unwrap();
        let error = f64::sqrt(0.01 * 0.99 / 9000.0 + 0.09 * 0.91 / 1000.0) / 0.9 / -f64::ln(0.9);
        assert!((found[0].error / error - 1.0).abs() < 1e-6 && found[0].is_steady);
    }

    fn assert_close(found: &[f64], moduli: &[f64]) {
        assert_eq!(found.len(), moduli.len(), "{found:?}");
        for (found, modulus) in found.iter().zip(moduli) {
            assert!(
                (found * modulus.ln() + 1.0).abs() < 1e-4,
                "{found} for {modulus}"
            );
        }
    }

    #[test]
    fn steps_that_leave_the_set_do_not_count() {
        // Within the first two states the rows are (0.9, 0.1) and (0.3, 0.7), so λ = 0.6.
        let counts = CountMatrix::from_dense(&[[9, 1, 50], [3, 7, 0], [0, 0, 4]]);
        assert_close(&times(&counts, &[0, 1]), &[0.6]);
    }

    #[test]
    fn a_periodic_chain_never_relaxes() {
        let counts = CountMatrix::from_dense(&[[0, 5], [5, 0]]);
        assert_eq!(of_all(&counts), [f64::INFINITY]);
    }

    #[test]
    fn a_drift_around_a_ring_has_its_complex_pairs() {
        // Half the steps stay and half go on, so |λ| = cos(π k / n), twice for each k.
        let n = 150;
        let rows = SparseRows::from_fn(n, &Progress::default(), |x, row| {
            row.extend([(x, 1), ((x + 1) % n, 1)]);
        });
        let moduli = [1.0, 1.0, 2.0, 2.0, 3.0].map(|k: f64| (PI * k / n as f64).cos());
        assert_close(&of_all(&CountMatrix::new(rows.unwrap())), &moduli);
    }

    #[test]
    fn a_sampled_chain_agrees_with_a_dense_eigensolver() {
        let model = Model {
            states: 200,
            ..Model::default()
        };
        let counts = (model.build().unwrap().count(20_000, &Progress::default()))
            .unwrap()
            .matrix;
        let p = Mat::from_fn(200, 200, |x, y| {
            counts.rows().row(x).get(y) as f64 / counts.exits()[x] as f64
        });
        let mut moduli: Vec<f64> = p.eigenvalues().unwrap().iter().map(|z| z.norm()).collect();
        moduli.sort_by(|a, b| b.total_cmp(a));
        assert_close(&of_all(&counts), &moduli[1..6]);
    }
}
