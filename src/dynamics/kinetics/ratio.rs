//! Ratios of sums over independent units, which are whole sequences or long blocks of one.

use crate::fitted::{Interval, student};

/// The sum of the numerators over that of the denominators. Its variance is the cluster-robust one.
#[derive(Clone, Copy, Default)]
pub struct Ratio {
    n_units: f64,
    /// The sums of the numerators and of the denominators.
    sums: [f64; 2],
    /// Those of the numerators squared, of the products, and of the denominators squared.
    squares: [f64; 3],
}

impl Ratio {
    /// Adds a unit that occurred `times` times.
    #[inline]
    pub fn add(&mut self, above: f64, below: f64, times: f64) {
        if above != 0.0 || below != 0.0 {
            self.n_units += times;
            self.sums[0] += times * above;
            self.sums[1] += times * below;
            self.squares[0] += times * above * above;
            self.squares[1] += times * above * below;
            self.squares[2] += times * below * below;
        }
    }

    /// The value and its variance.
    fn estimate(&self) -> Option<(f64, f64)> {
        let ([above, below], [squares, products, sizes]) = (self.sums, self.squares);
        let value = (below > 0.0).then(|| above / below)?;
        let residuals = (squares - 2.0 * value * products + value * value * sizes).max(0.0);
        Some((
            value,
            residuals / below.powi(2) * self.n_units / (self.n_units - 1.0).max(1.0),
        ))
    }

    /// As a chance: Wilson's interval, on as many trials as would give this variance.
    pub fn chance(&self) -> Option<Interval> {
        let (value, variance) = self.estimate()?;
        let n_trials = match value * (1.0 - value) {
            spread if spread > 0.0 && self.n_units >= 2.0 => (spread / variance).min(self.sums[1]),
            _ => self.sums[1].powi(2) / self.squares[2],
        };
        let width = student(self.n_units - 1.0).powi(2) / n_trials;
        let middle = (value + width / 2.0) / (1.0 + width);
        let half = (width * value * (1.0 - value) + width * width / 4.0).sqrt() / (1.0 + width);
        Some(Interval {
            value,
            low: (middle - half).clamp(0.0, value),
            high: (middle + half).clamp(value, 1.0),
        })
    }
}

/// The mean time that visits wait. A long wait holds many visits, so it is far from normal.
#[derive(Clone, Copy, Default)]
pub struct MeanTime {
    ratio: Ratio,
    /// The sums of the numerators to the powers 3 to 0, times the denominators to the powers 0 to 3.
    cubes: [f64; 4],
}

impl MeanTime {
    #[inline]
    pub fn add(&mut self, time: f64, n_visits: f64, times: f64) {
        self.ratio.add(time, n_visits, times);
        let [a, b] = [time, n_visits];
        let cubes = [a * a * a, a * a * b, a * b * b, b * b * b];
        (self.cubes.iter_mut().zip(cubes)).for_each(|(sum, cube)| *sum += times * cube);
    }

    /// For `n_events` waits, none of which is below `least`. Data that lack their longest waits look
    /// both short and sure, so the upper end has Johnson's correction for skewness.
    pub fn interval(&self, n_events: f64, least: f64) -> Option<Interval> {
        let ((value, variance), [a, b, c, d]) = (self.ratio.estimate()?, self.cubes);
        let third =
            (a - value * (3.0 * b - value * (3.0 * c - value * d))) / self.ratio.sums[1].powi(3);
        let skewness = (third / variance.powf(1.5).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        // A few waits can agree by chance, so one more is taken to vary as an exponential time does.
        let error = (variance / value.powi(2).max(f64::MIN_POSITIVE) + n_events.powi(-2)).sqrt();
        let t = student(self.ratio.n_units.max(3.0) - 1.0);
        let further = skewness * (2.0 * student(f64::INFINITY).powi(2) + 1.0) / 6.0;
        let high = Interval::around(value, (t + further) * error, least).high;
        Some(Interval {
            high,
            ..Interval::around(value, t * error, least)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn single_trials_get_wilsons_interval() {
        let mut ratio = Ratio::default();
        ratio.add(1.0, 1.0, 2000.0);
        ratio.add(0.0, 1.0, 8000.0);
        let Interval { low, high, .. } = ratio.chance().unwrap();
        // As SciPy's binomtest gives it.
        assert!((low - 0.19227).abs() < 2e-5 && (high - 0.20796).abs() < 2e-5);
    }

    #[test]
    fn trials_that_go_together_count_once() {
        let [mut single, mut tenfold] = [Ratio::default(); 2];
        for hit in [0.0, 1.0] {
            single.add(hit, 1.0, 50.0);
            tenfold.add(10.0 * hit, 10.0, 50.0);
        }
        assert_eq!(single.chance(), tenfold.chance());
    }
}
