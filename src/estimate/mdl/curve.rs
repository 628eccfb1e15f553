//! Reading the scales of the structure off the curve of saving against ln K.
//!
//! While clusters are real, each doubling of K saves about as much as the one before. Past a true
//! scale it saves far less, so scales show as corners. The constants here were chosen on the
//! labelled sets and the planted chains of `docs/mdl.md`.

use super::reason::Reason;

/// The slopes on either side of K are taken over this factor.
const WINDOW: f64 = 1.5;
/// A slope below this share of the steepest counts as flat.
const FLAT: f64 = 0.1;
/// Without a corner, clusters are added while they explain this share of what the first did.
const WORTHWHILE: f64 = 0.7;
/// The answer keeps at least this share of the saving.
const LEAST_KEPT: f64 = 2.0 / 3.0;
/// The factor by which the slope must fall for a scale to stand out.
const SHARP: f64 = 4.0;
/// The share of the saving by which two searches differ at one K.
const NOISE: f64 = 0.01;
/// Two levels differ in K by at least this factor.
pub const SPACING: f64 = 1.6;

pub struct Curve {
    /// The nats saved over one cluster at each K, from 1 up to the finest level.
    savings: Vec<f64>,
    /// The greatest slope of a line from the start to a point of the curve.
    steepest: f64,
    n_states: f64,
}

impl Curve {
    /// For the description lengths from one cluster up.
    pub fn new(lengths: impl Iterator<Item = f64>, n_states: usize) -> Self {
        let lengths: Vec<f64> = lengths.collect();
        let savings: Vec<f64> = lengths.iter().map(|length| lengths[0] - length).collect();
        let chords = (2u32..)
            .zip(&savings[1..])
            .map(|(k, saving)| saving / f64::ln(k.into()));
        Self {
            steepest: chords.fold(0.0, f64::max),
            savings,
            n_states: n_states as f64,
        }
    }

    fn n_finest(&self) -> usize {
        self.savings.len()
    }

    fn as_share(&self, nats: f64) -> f64 {
        nats / self.savings[self.n_finest() - 1].max(1.0)
    }

    /// The share of the finest level's saving that `k` clusters keep. More keep no more.
    pub fn kept(&self, k: usize) -> f64 {
        self.as_share(self.savings[k.min(self.n_finest()) - 1])
    }

    /// The K that a person would call the structure, if the finest level is too fine to be it.
    pub fn answer(&self) -> (usize, Reason) {
        let scales = [self.last_corner(self.n_finest()), self.last_cliff()];
        if let Some((k, _)) = scales.into_iter().flatten().max_by_key(|&(k, _)| k) {
            return (k, Reason::Corner);
        }
        // What clusters explain is their saving and the cost of their labels, a nat a state.
        let labels = self.as_share(self.n_states);
        let slope = WORTHWHILE * (self.as_share(self.steepest) + labels) - labels;
        let least = self.least();
        if Reason::Gradual.yields(self.touching(slope, least), self.n_finest()) {
            return (self.n_finest(), Reason::Finest);
        }
        (self.about_touching(slope).max(least), Reason::Gradual)
    }

    /// The finest scale up to about `most` that stands out and keeps enough, and the factor by which
    /// the slope falls there.
    pub fn last_corner(&self, most: usize) -> Option<(usize, f64)> {
        let least = self.least();
        let k = (least.max(2)..=most).rfind(|&k| self.sharpness(k) >= SHARP)?;
        // The window blurs the corner, but a slope between those of its two sides touches it.
        let (before, after) = self.slopes(k);
        let from = least.max((k as f64 / WINDOW) as usize);
        let corner = self.touching((before * after).sqrt(), from);
        Some((corner, self.sharpness(corner).max(before / after)))
    }

    /// The last split, however slight, that saves far more than all those after it together, and by
    /// what factor. In real data the savings dwindle until a split barely pays for itself.
    fn last_cliff(&self) -> Option<(usize, f64)> {
        let fall = |k: usize| {
            let cost = self.n_states / k as f64 + 2.0 * k as f64;
            let rest = self.savings[self.n_finest() - 1] - self.savings[k - 1];
            let before = self.savings[..k - 1].iter().copied().fold(0.0, f64::max);
            (self.savings[k - 1] - before) / (rest.max(0.0) + cost / 2.0)
        };
        let all = (2..=self.n_finest()).map(|k| (k, fall(k)));
        all.rev().find(|&(_, fall)| fall >= SHARP)
    }

    /// The fewest clusters that keep enough to be the answer.
    fn least(&self) -> usize {
        let enough = |&k: &usize| self.kept(k) >= LEAST_KEPT;
        (1..self.n_finest()).find(enough).unwrap_or(self.n_finest())
    }

    /// The sharpest corner that is far enough from both of two levels.
    pub fn corner_between(&self, coarse: usize, fine: usize) -> Option<usize> {
        let first = (coarse as f64 * SPACING).ceil() as usize;
        let all = first..=(fine as f64 / SPACING) as usize;
        all.max_by(|&a, &b| self.sharpness(a).total_cmp(&self.sharpness(b)))
    }

    /// Where a line of this slope touches the curve from above, at `least` clusters or more.
    fn touching(&self, slope: f64, least: usize) -> usize {
        let height = |k: usize| self.kept(k) - slope * (k as f64).ln();
        let all = (least..=self.n_finest()).rev();
        all.max_by(|&a, &b| height(a).total_cmp(&height(b)))
            .unwrap_or(least)
    }

    /// The middle of the stretch that a line of this slope all but touches. On a smooth curve the
    /// very point moves far with the least noise.
    fn about_touching(&self, slope: f64) -> usize {
        let height = |k: usize| self.kept(k) - slope * (k as f64).ln();
        let highest = height(self.touching(slope, 1));
        let (sum, total) = (1..=self.n_finest()).fold((0.0, 0.0), |(sum, total), k| {
            let weight = ((height(k) - highest) / NOISE).exp() / k as f64;
            (sum + weight * (k as f64).ln(), total + weight)
        });
        f64::exp(sum / total).round() as usize
    }

    fn sharpness(&self, k: usize) -> f64 {
        let (before, after) = self.slopes(k);
        before / after
    }

    /// Before and after `k`, which is at least 2.
    fn slopes(&self, k: usize) -> (f64, f64) {
        let slope = |from: usize, to: usize| {
            (self.kept(to) - self.kept(from)) / (to as f64 / from as f64).ln()
        };
        let (below, above) = ((k as f64 / WINDOW).round(), (k as f64 * WINDOW).round());
        (
            slope(below as usize, k),
            slope(k, above as usize).max(self.flat(k)),
        )
    }

    /// The slope that any curve flattens to. Growing K by a factor e costs about a nat for each
    /// state's label and each entry of p, so the saving ends where clusters explain no more.
    fn flat(&self, k: usize) -> f64 {
        self.as_share((self.n_states + (k * k) as f64).max(FLAT * self.steepest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(n_finest: u32, saving: impl Fn(f64) -> f64) -> Curve {
        let at = |k: u32| saving(f64::from(k).ln());
        Curve::new((1..=n_finest).map(|k| -1e6 * at(k)), 1000)
    }

    #[test]
    fn a_corner_is_found_exactly_at_any_k() {
        for k in [2, 9, 200] {
            let corner = f64::from(k).ln();
            let end = f64::from(3 * k).ln();
            let bent = curve(3 * k, |x| x.min(corner) + 0.02 * (x - x * x / (2.0 * end)));
            assert!(matches!(bent.answer(), (found, Reason::Corner) if found == k as usize));
        }
    }

    #[test]
    fn a_slight_last_split_counts_if_nothing_follows() {
        let lengths = [1e6, 9e5, 8.98e5, 8.97995e5];
        assert_eq!(Curve::new(lengths.into_iter(), 1000).answer().0, 3);
    }

    #[test]
    fn a_smooth_curve_has_no_scale() {
        // The slope of sin(x / 3) falls to 0.7 of its first at x = 3 arccos 0.7, or K = 11.
        let (k, reason) = curve(111, |x| (x / 3.0).sin()).answer();
        assert_eq!((k, reason), (11, Reason::Gradual));
    }
}
