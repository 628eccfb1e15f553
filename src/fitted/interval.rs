//! The mean of a long series of dependent values, with its 95% interval, in constant memory.
//!
//! The variance of the mean comes from the series' slowest cosine waves. For a stationary series
//! those are nearly independent, and each varies as the mean does, however alike neighbouring
//! values are. So Student's t applies, as it would to the means of long blocks, but with less bias
//! when the series mixes slowly.

use std::f64::consts::PI;
use std::fmt;

use serde::Serialize;

/// The 97.5% quantiles of Student's t with 1 to 12 degrees of freedom. Twelve waves make the
/// interval about a tenth wider than a known variance would, and more would reach into the
/// frequencies at which a slowly mixing series has less power than at 0.
const STUDENT: [f64; 12] = [
    12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179,
];
/// The 97.5% quantile of the normal distribution.
const NORMAL: f64 = 1.960;
/// The series is kept as the sums of at most this many equal pieces, and at least half as many.
const MAX_PIECES: usize = 512;

/// An estimate with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The estimate.
    pub value: f64,
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// The 97.5% quantile of Student's t. Past the table it is Fisher's series.
pub fn student(freedom: f64) -> f64 {
    let in_table = STUDENT.get((freedom as usize).saturating_sub(1)).copied();
    in_table.unwrap_or(NORMAL + 2.372 / freedom + 2.822 / (freedom * freedom))
}

impl Interval {
    pub(crate) const ZERO: Self = Self::exactly(0.0);

    /// That of a time, which is symmetric on a logarithmic scale but ends at the `least`.
    pub(crate) fn around(value: f64, margin: f64, least: f64) -> Self {
        Self {
            value,
            low: (value / margin.exp()).max(least.min(value)),
            high: value * margin.exp(),
        }
    }

    pub(crate) const fn exactly(value: f64) -> Self {
        Self {
            value,
            low: value,
            high: value,
        }
    }

    /// To seven significant digits, since the last ones depend on the processor's vector width.
    pub(crate) fn significant(self) -> Self {
        let [value, low, high] =
            [self.value, self.low, self.high].map(|it| format!("{it:.6e}").parse().unwrap_or(it));
        Self { value, low, high }
    }
}

/// As `0.214 ± 0.020`.
impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding 0 turns the -0 that a tiny loss rounds to into 0.
        let value = (self.value * 1e3).round() / 1e3 + 0.0;
        formatter.pad(&format!("{value:.3} ± {:.3}", self.high - self.value))
    }
}

/// Takes the values of one series, either all in order or all as counts.
#[derive(Clone, Default)]
pub struct Series {
    pieces: Vec<f64>,
    /// A piece has 2 to this power values.
    doublings: u32,
    /// The sum of the values after the last piece.
    open: f64,
    n_values: u64,
    /// For groups of values that have no order: the sums of the squared sum, of the sum times the
    /// size, and of the squared size.
    squares: Option<[f64; 3]>,
}

impl Series {
    /// Appends the next value.
    #[inline]
    pub fn push(&mut self, value: f64) {
        self.open += value;
        self.n_values += 1;
        if self.n_values.trailing_zeros() >= self.doublings {
            self.pieces.push(std::mem::take(&mut self.open));
            if self.pieces.len() == MAX_PIECES {
                self.pieces = self.pieces.chunks(2).map(|two| two[0] + two[1]).collect();
                self.doublings += 1;
            }
        }
    }

    /// Adds a value that occurred some times, in a series whose order is lost. Its values are then
    /// taken to be independent.
    pub fn add(&mut self, value: f64, times: u64) {
        self.add_group(value, 1, times);
    }

    /// The same for a group of `size` values with this sum, which may depend on each other.
    pub fn add_group(&mut self, sum: f64, size: usize, times: u64) {
        self.open += sum * times as f64;
        self.n_values += size as u64 * times;
        let (size, squares) = (size as f64, self.squares.get_or_insert_default());
        for (total, product) in squares.iter_mut().zip([sum * sum, sum * size, size * size]) {
            *total += product * times as f64;
        }
    }

    pub fn n_values(&self) -> u64 {
        self.n_values
    }

    /// The interval of a single value is infinite.
    pub fn mean(&self) -> Interval {
        let n = self.n_values as f64;
        let value = (self.pieces.iter().sum::<f64>() + self.open) / n;
        let margin = match self.squares {
            _ if self.n_values < 2 => f64::INFINITY,
            Some([sums, mixed, sizes]) => {
                let deviations = sums - 2.0 * value * mixed + value * value * sizes;
                NORMAL * (deviations.max(0.0) / n / (n - 1.0)).sqrt()
            }
            None => {
                let n_waves = STUDENT.len().min(self.pieces.len() - 1);
                let power: f64 = (1..=n_waves).map(|wave| self.power(wave)).sum();
                STUDENT[n_waves - 1] * (power / n_waves as f64 / n).sqrt()
            }
        };
        Interval {
            value,
            low: value - margin,
            high: value + margin,
        }
    }

    /// The squared amplitude of one wave, scaled so that it estimates n times the mean's variance.
    fn power(&self, wave: usize) -> f64 {
        let n_pieces = self.pieces.len() as f64;
        let terms = self.pieces.iter().enumerate().map(|(place, sum)| {
            sum * libm::cos(PI * wave as f64 * (place as f64 + 0.5) / n_pieces)
        });
        2.0 * terms.sum::<f64>().powi(2) / (n_pieces * (1u64 << self.doublings) as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_series_gets_students_interval() {
        // With every wave in use it is the textbook interval: 3 ± 2.776 × sqrt(2.5 / 5).
        let mut series = Series::default();
        for value in [1.0, 4.0, 2.0, 5.0, 3.0] {
            series.push(value);
        }
        assert_eq!(series.mean().to_string(), "3.000 ± 1.963");
    }

    #[test]
    fn counted_values_get_the_binomial_interval() {
        let mut series = Series::default();
        series.add(1.0, 2000);
        series.add(0.0, 8000);
        assert_eq!(series.mean().to_string(), "0.200 ± 0.008");
    }

    #[test]
    fn values_that_come_in_equal_pairs_count_once() {
        let mut series = Series::default();
        series.add_group(2.0, 2, 2000);
        series.add_group(0.0, 2, 8000);
        assert_eq!(series.mean().to_string(), "0.200 ± 0.008");
    }

    #[test]
    fn the_mean_keeps_every_value_through_the_doublings() {
        let mut series = Series::default();
        (0..=5000).for_each(|value| series.push(f64::from(value)));
        assert_eq!(series.mean().value, 2500.0);
        assert_eq!(series.pieces.len(), 5001 / 16);
    }
}
