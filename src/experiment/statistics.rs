//! The mean of a sample, and how sure it is.

use crate::fitted::student;

#[derive(Clone, Copy, Debug)]
pub struct Statistics {
    pub count: usize,
    pub mean: f64,
    /// With n - 1 in the denominator, so it is NaN for a single value.
    pub deviation: f64,
}

impl Statistics {
    /// `None` for no values.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        let count = values.len();
        let mean = values.iter().sum::<f64>() / count as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        (count > 0).then(|| Self {
            count,
            mean,
            deviation: (squares / (count - 1) as f64).sqrt(),
        })
    }

    /// Half the width of the 95% interval of the mean, by Student's t.
    pub fn margin(self) -> f64 {
        student((self.count - 1) as f64) * self.deviation / (self.count as f64).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_worked_by_hand() {
        let sample = Statistics::of([2.0, 2.0, 2.0, 6.0]).unwrap();
        assert_eq!([sample.mean, sample.deviation], [3.0, 2.0]);
        // The 97.5% quantiles of t with 3 and 29 degrees of freedom are 3.1824 and 2.0452.
        assert!((sample.margin() - 3.1824).abs() < 1e-3);
        let thirty = Statistics::of((0..30).map(|at| f64::from(at % 2))).unwrap();
        assert!((thirty.margin() - 2.0452 * 0.5 / 29_f64.sqrt()).abs() < 1e-4);
        assert!(Statistics::of([]).is_none());
    }
}
