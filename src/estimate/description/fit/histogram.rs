//! Fitting the [`Law`] to counts with given means.

use nalgebra::{Matrix3, Vector3};

use crate::estimate::description::law::{LEAST_DISORDER, Law};

/// Counts with their means, gathered so that a law is fitted to millions in no time.
#[derive(Default)]
pub struct Histogram {
    /// By the count's size and then by its residual, or for a count of 0 by its mean: the number of
    /// pairs, and the sums of their counts and of their means.
    bins: Vec<Vec<[f64; 3]>>,
}

/// The number of a bin for a value of at least 1. Up to 4 there are two to each doubling, and then one.
#[inline]
fn bin(value: f64) -> usize {
    let half_octaves = ((value.to_bits() - 1f64.to_bits()) >> 51) as usize;
    half_octaves.min(2 + half_octaves / 2)
}

impl Histogram {
    /// The count is at least 1.
    #[inline]
    pub fn add(&mut self, count: f64, mean: f64) {
        let residual = (count - mean) / count.min(mean).max(1e-12).sqrt();
        let column = 2 * bin(1.0 + residual.abs()) + usize::from(residual < 0.0);
        self.add_to([1 + bin(count), column], [1.0, count, mean]);
    }

    /// So many counts of 0 with a mean near `typical`, and this sum of means. Both may be negative,
    /// to take back pairs that were added with the same `typical`.
    #[inline]
    pub fn add_zeros(&mut self, n_pairs: f64, typical: f64, sum: f64) {
        self.add_to(
            [0, bin((1.0 + 1024.0 * typical).powi(2))],
            [n_pairs, 0.0, sum],
        );
    }

    #[inline]
    fn add_to(&mut self, [row, column]: [usize; 2], more: [f64; 3]) {
        if row >= self.bins.len() {
            self.bins.resize(row + 1, Vec::new());
        }
        if column >= self.bins[row].len() {
            self.bins[row].resize(column + 1, [0.0; 3]);
        }
        (self.bins[row][column].iter_mut().zip(more)).for_each(|(sum, more)| *sum += more);
    }

    /// The likeliest law, and factor on all the means, by Newton's method from each of the `starts`.
    /// It ends once a step does not gain `enough` nats.
    pub fn fit(&self, starts: &[Law], enough: f64) -> LawFit {
        let bins = self
            .bins
            .iter()
            .flatten()
            .filter(|own| own[0] > 0.5 && own[2] > 0.0);
        let bins = Vec::from_iter(bins.map(|&[n, counts, means]| [n, counts / n, means / n]));
        let length = |at: Vector3<f64>| {
            let (law, factor) = (Law::new([at.x, at.y]), at.z.exp());
            let nats = |count: f64, mean: f64| match count > 0.0 {
                true => law.absence(mean) + law.presence(count, mean),
                false => law.absence(mean),
            };
            (bins
                .iter()
                .map(|&[n, count, mean]| n * nats(count, factor * mean)))
            .sum::<f64>()
        };
        let from = |start: &Law| {
            // Where there is no disorder, the length is too flat to show the way back.
            let [x, y] = start.disorder.map(|own| own.max(LEAST_DISORDER.ln()));
            minimum(length, Vector3::new(x, y, 0.0), enough)
        };
        let before = length(Vector3::new(
            starts[0].disorder[0],
            starts[0].disorder[1],
            0.0,
        ));
        let best = starts.iter().map(from).min_by(|a, b| a.1.total_cmp(&b.1));
        let (at, length) = best.expect("there is a start");
        LawFit {
            law: Law::new([at.x, at.y]),
            factor: at.z.exp(),
            length,
            gain: before - length,
        }
    }
}

pub struct LawFit {
    pub law: Law,
    pub factor: f64,
    /// The nats of the counts, and by how many that is shorter than at the first start.
    pub length: f64,
    pub gain: f64,
}

/// Newton's method on differences, with the curvature taken as positive so that it always descends.
fn minimum(
    value: impl Fn(Vector3<f64>) -> f64,
    mut at: Vector3<f64>,
    enough: f64,
) -> (Vector3<f64>, f64) {
    const NUDGE: f64 = 0.01;
    let nudges = Matrix3::identity() * NUDGE;
    let mut least = value(at);
    loop {
        let [up, down] = [1.0, -1.0]
            .map(|sign| Vector3::from_fn(|i, _| value(at + sign * nudges.column(i)) - least));
        // The decomposition reads only the lower triangle.
        let curvature = Matrix3::from_fn(|i, j| match i.cmp(&j) {
            std::cmp::Ordering::Less => 0.0,
            std::cmp::Ordering::Equal => up[i] + down[i],
            _ => value(at + nudges.column(i) + nudges.column(j)) - least - up[i] - up[j],
        });
        let Some(axes) = curvature.try_symmetric_eigen(f64::EPSILON, 99) else {
            return (at, least);
        };
        let slopes = axes.eigenvectors.tr_mul(&(up - down)) * NUDGE / 2.0;
        let along = |slope: f64, bend: f64| (-slope / (bend.abs() + 1e-12)).clamp(-2.0, 2.0);
        let step = axes.eigenvectors * slopes.zip_map(&axes.eigenvalues, along);
        let tries = [1.0, 0.25, 0.05].map(|share| at + share * step).into_iter();
        let better = tries.map(|to| (to, value(to))).find(|to| to.1 < least);
        let before = least;
        (at, least) = better.unwrap_or((at, least));
        if before - least < enough {
            return (at, least);
        }
    }
}
