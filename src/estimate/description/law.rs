//! The law of a count: beta negative binomial (BNB), which is Poisson with two kinds of disorder.
//!
//! Each pair of states has a random factor of its own, with shape r, so a busy pair says little
//! however busy it is. And steps come in bursts of mean size 1 + s, as along the few links of a
//! site. Both together give a tail that falls as a power, so no single pair can make a cluster.
//! With a large r and a small s, the count is that of a block chain.

use super::gamma::{ln_factorial, rising};

/// The least variance of a pair's factor, 1/r, and the least s. Flows within 5% count as alike.
pub const LEAST_DISORDER: f64 = 0.0025;

#[derive(Clone, Copy, Debug)]
pub struct Law {
    /// The logarithms of 1/r and of s, beyond the least.
    pub disorder: [f64; 2],
    shape: f64,
    /// In the usual notation a count is BNB(r, α, β), with α = r/s, and β = μ/s for a mean near μ.
    alpha: f64,
    per_mean: f64,
}

/// A part of the log-likelihood's derivative by ln μ, and that part's own derivative.
pub type Pull = nalgebra::Vector2<f64>;

impl Law {
    /// One with factors and one with bursts. A fit seldom gets from the one kind to the other.
    pub fn kinds() -> [Self; 2] {
        [[0.0, -5.0], [-5.0, 1.0]].map(Self::new)
    }

    /// The one of those that this is less like.
    pub fn other_kind(self) -> Self {
        Self::kinds()[usize::from(self.disorder[0] > self.disorder[1])]
    }

    pub fn new(disorder: [f64; 2]) -> Self {
        let [variance, burst] = disorder.map(|own| LEAST_DISORDER + own.exp());
        Self {
            disorder,
            shape: variance.recip(),
            alpha: (variance * burst).recip(),
            per_mean: burst.recip(),
        }
    }

    /// The nats of a count of 0.
    pub fn absence(self, mean: f64) -> f64 {
        let beta = mean * self.per_mean;
        rising(self.alpha + self.shape, beta) - rising(self.alpha, beta)
    }

    /// The nats that another count takes beyond those.
    #[inline]
    pub fn presence(self, count: f64, mean: f64) -> f64 {
        let beta = mean * self.per_mean;
        let whole = self.alpha + self.shape + beta;
        if count == 1.0 {
            return (whole / (self.shape * beta)).ln();
        }
        rising(whole, count) + ln_factorial(count) - rising(self.shape, count) - rising(beta, count)
    }

    /// How hard a count of at least 1 pulls its mean up. It is the count itself in a block chain,
    /// and otherwise what that is worth.
    #[inline]
    pub fn pull_up(self, count: f64, mean: f64) -> Pull {
        let beta = mean * self.per_mean;
        let gap = self.alpha + self.shape;
        let first = gap / (gap + beta);
        let mut pull = Pull::new(first, first * (first - 1.0));
        if count > 1.0 {
            pull += reciprocals(beta, beta + 0.5, count - 1.0, gap);
        }
        pull
    }

    /// How hard every pair, whatever its count, pulls its mean down: the mean of the other pull.
    #[inline]
    pub fn pull_down(self, mean: f64) -> Pull {
        let beta = mean * self.per_mean;
        let (low, high) = (self.alpha + beta, self.alpha + self.shape + beta);
        let first = beta * self.shape / (low * high);
        let (from, to) = (low + 0.5, high + 0.5);
        let rest = beta * (self.shape / from).ln_1p();
        let bend = first * (beta / low + beta / high) + beta * beta * self.shape / (from * to);
        Pull::new(first + rest, first + rest - bend)
    }
}

/// β times the sum of 1/x - 1/(x + gap) over `n` whole steps of x, as an integral `from` there.
#[inline]
fn reciprocals(beta: f64, from: f64, n: f64, gap: f64) -> Pull {
    let sum = beta * (n * gap / (from * (from + gap + n))).ln_1p();
    let squares = |from: f64| beta * beta * n / (from * (from + n));
    Pull::new(sum, sum - squares(from) + squares(from + gap))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// r = 2 and s = 1/4.
    fn law() -> Law {
        Law::new([0.5, 0.25].map(|own: f64| (own - LEAST_DISORDER).ln()))
    }

    fn nats(count: f64, mean: f64) -> f64 {
        law().absence(mean)
            + if count > 0.0 {
                law().presence(count, mean)
            } else {
                0.0
            }
    }

    #[test]
    fn the_lengths_are_those_of_scipy() {
        // -betanbinom.logpmf(count, 2, 8, 4 * mean)
        let all = [
            (0.0, 3.0, 1.763_588_592),
            (1.0, 3.0, 1.676_577_215),
            (7.0, 3.0, 3.300_613_927),
            (2.0, 0.01, 6.798_567_117),
            (900.0, 500.0, 7.838_786_899),
        ];
        for (count, mean, expected) in all {
            assert!((nats(count, mean) - expected).abs() < 1e-8, "{count}");
        }
    }

    #[test]
    fn the_pulls_are_the_slope_and_the_bend_of_the_length() {
        for (count, mean) in [(1.0, 0.1), (3.0, 0.01), (7.0, 3.0), (900.0, 500.0)] {
            let [below, at, above] = [-0.01, 0.0, 0.01].map(|by: f64| nats(count, mean * by.exp()));
            let expected = Pull::new((above - below) / 0.02, (above + below - 2.0 * at) / 1e-4);
            let found = law().pull_down(mean) - law().pull_up(count, mean);
            assert!((found - expected).amax() < 0.02, "{found} for {expected}");
        }
    }
}
