//! Reading the scales of the structure off the curve of saving against ln K.
//!
//! While clusters are real, each doubling of K saves about as much as the one before. Past a true
//! scale it saves less. One measure, a scale's [prominence](Curve::prominence), says which is the answer.

use crate::estimate::mdl::parameters::{
    Heuristic, LABEL_CREDIT, LEAST_KEPT, NOISE, SCALE_EXPONENT, SHARP, SPACING,
};

pub struct Curve {
    /// The most nats that up to K clusters save over one, from K = 1 up to the finest level.
    savings: Vec<f64>,
    n_states: f64,
}

impl Curve {
    /// For the description lengths from one cluster up.
    pub fn new(lengths: &[f64], n_states: usize) -> Self {
        let savings = lengths.iter().scan(0.0, |most: &mut f64, length| {
            *most = most.max(lengths[0] - length);
            Some(*most)
        });
        Self {
            savings: savings.collect(),
            n_states: n_states as f64,
        }
    }

    /// More clusters than the finest level has save no more.
    fn saving(&self, k: usize) -> f64 {
        self.savings[k.min(self.savings.len()) - 1]
    }

    /// The share of the finest level's saving that `k` clusters keep.
    pub fn kept(&self, k: usize) -> f64 {
        self.saving(k) / self.saving(usize::MAX).max(f64::MIN_POSITIVE)
    }

    /// The slope of the curve between two K.
    fn slope(&self, from: usize, to: usize) -> f64 {
        (self.saving(to) - self.saving(from)) / (to as f64 / from as f64).ln()
    }

    /// The slope that chance hides: a nat for each state's label and for each entry of p.
    fn flat(&self, k: usize) -> f64 {
        self.n_states + (k * k) as f64
    }

    /// What `k` clusters explain for the information in their labels, as in a normalised mutual
    /// information. It is raised where the last of them saves far more than all that could follow.
    fn prominence(&self, k: usize) -> f64 {
        let label = (k as f64).ln();
        let explained = self.saving(k) + LABEL_CREDIT * self.n_states * label;
        let last = (1..k)
            .map(|from| self.slope(from, k))
            .fold(f64::INFINITY, f64::min);
        let rest = k as f64 * (self.saving(usize::MAX) - self.saving(k)) + self.flat(k);
        let cliff = last / rest / SHARP * f64::from(Heuristic::Cliff.is_on());
        explained / label.powf(SCALE_EXPONENT) * cliff.hypot(1.0)
    }

    /// The most prominent K that keeps enough. On a smooth curve the very peak moves far with the
    /// least noise, so it is the median of those that are about as prominent.
    pub fn answer(&self) -> usize {
        let enough = (2..=self.savings.len()).filter(|&k| self.kept(k) >= LEAST_KEPT);
        let all: Vec<(usize, f64)> = enough.map(|k| (k, self.prominence(k))).collect();
        let peak = all.iter().map(|own| own.1).fold(0.0, f64::max);
        let weight = |&(k, own): &(usize, f64)| ((own / peak - 1.0) / NOISE).exp() / k as f64;
        let mut half = all.iter().map(weight).sum::<f64>() / 2.0;
        let median = all.iter().find(|own| {
            half -= weight(own);
            half <= 0.0
        });
        median.map_or(self.savings.len(), |own| own.0)
    }

    /// How many times steeper the curve is before `k` than after it, if `k` keeps enough.
    pub fn contrast(&self, k: usize) -> f64 {
        let [below, above] = [SPACING.recip(), SPACING].map(|by| (k as f64 * by).round() as usize);
        match self.kept(k) >= LEAST_KEPT {
            true => self.slope(below, k) / self.slope(k, above).max(self.flat(k)),
            false => 0.0,
        }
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

    fn curve(n_finest: u32, saving: impl Fn(f64) -> f64) -> Curve {
        let length = |k: u32| -1e6 * saving(f64::from(k).ln());
        Curve::new(&Vec::from_iter((1..=n_finest).map(length)), 1000)
    }

    #[test]
    fn a_corner_is_found_at_any_k() {
        for k in [2, 9, 200] {
            let (corner, end) = (f64::from(k).ln(), f64::from(3 * k).ln());
            let bent = curve(3 * k, |x| x.min(corner) + 0.02 * (x - x * x / (2.0 * end)));
            assert_eq!(bent.answer(), k as usize);
            assert!(bent.contrast(k as usize) > SHARP);
        }
    }

    #[test]
    fn a_slight_last_split_counts_if_nothing_follows() {
        assert_eq!(Curve::new(&[1e6, 9e5, 8.8e5, 8.79995e5], 1000).answer(), 3);
    }

    #[test]
    fn a_smooth_curve_has_a_balance_but_no_scale() {
        // sin(x / 3) / x^0.83 peaks at K = 8, and is 4% lower at 25. From K = 10 on, 68% are kept.
        let smooth = curve(111, |x| (x / 3.0).sin());
        assert!((10..=16).contains(&smooth.answer()) && smooth.contrast(smooth.answer()) < SHARP);
    }
}
