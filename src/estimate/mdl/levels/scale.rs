//! The scales of the structure: the corners of the curve of saving against ln K.

use crate::estimate::mdl::parameters::SPACING;

/// The description lengths from one cluster up to the finest level.
pub struct Curve(pub Vec<f64>);

impl Curve {
    /// More clusters than the finest level has save no more.
    fn saving(&self, k: usize) -> f64 {
        self.0[0] - self.0[k.min(self.0.len()) - 1]
    }

    fn slope(&self, from: usize, to: usize) -> f64 {
        (self.saving(to) - self.saving(from)) / (to as f64 / from as f64).ln()
    }

    /// How many times steeper the curve is before `k` than after it.
    pub fn contrast(&self, k: usize) -> f64 {
        let [below, above] = [SPACING.recip(), SPACING].map(|by| (k as f64 * by).round() as usize);
        self.slope(below, k) / self.slope(k, above)
    }

    /// Where the curve is highest above its chord between two levels, and far enough from both.
    pub fn corner_between(&self, coarse: usize, fine: usize) -> Option<usize> {
        let height = |k: usize| self.saving(k) - self.slope(coarse, fine) * (k as f64).ln();
        let all = (coarse as f64 * SPACING).ceil() as usize..=(fine as f64 / SPACING) as usize;
        all.max_by(|&a, &b| height(a).total_cmp(&height(b)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corner_is_found_at_any_k() {
        for k in [2, 9, 200] {
            let saving = |own: usize| (own.min(k) as f64).ln() + 0.02 * (own as f64).ln();
            let bent = Curve((1..=3 * k).map(|own| -saving(own)).collect());
            assert_eq!(bent.corner_between(1, 4 * k), Some(k));
            assert!((bent.contrast(k) - 51.0).abs() < 1e-6);
        }
    }
}
