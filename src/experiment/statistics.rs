//! The mean of a sample, and how sure it is.

/// The normal quantile of a two-sided 95% interval.
const Z_95: f64 = 1.96;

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

    /// Half the width of the 95% interval of the mean.
    pub fn margin(self) -> f64 {
        Z_95 * self.deviation / (self.count as f64).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_worked_by_hand() {
        let sample = Statistics::of([2.0, 2.0, 2.0, 6.0]).unwrap();
        assert_eq!([sample.mean, sample.deviation], [3.0, 2.0]);
        assert_eq!(sample.margin(), 1.96);
        assert!(Statistics::of([]).is_none());
    }
}
