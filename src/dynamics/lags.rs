//! The implied timescales over a range of lags, and the lag that they suggest.

use serde::Serialize;

use super::connected::largest_connected_set;
use super::timescales::relaxation_times;
use crate::counts::CountMatrix;
use crate::fitted::{Interval, student};
use crate::text::{counted, rounded};
use crate::{Progress, Result, Setting};

/// Timescales are level where ln(timescale) grows by at most this for each unit of ln(lag). Where
/// the states are a noisy view of a Markov chain, that slope is also the share by which they fall
/// short of their limit.
const LEVEL_SLOPE: f64 = 0.1;
/// A shorter lag resolves more, so it wins if its slope is within this of the least. It is about
/// the sampling error of a slope. Both were checked on a protein and on a double well.
const SLOPE_MARGIN: f64 = 0.03;
/// A plateau is none if the slowest timescale later grows by more than this factor, beyond chance.
const MOST_GROWTH: f64 = 1.25;
/// A timescale that is so many times the next one, and the lag, stands above a gap.
const GAP: f64 = 3.0;
/// The interval of a timescale that is mere noise ends at e to this power times it.
const MAX_MARGIN: f64 = 5.0;

/// How the data look at each of several lags.
///
/// If the steps of one lag form a Markov chain, the timescales that it implies are the same at every
/// longer lag. So the lag to use is the shortest at which the slow ones have stopped growing.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LagScan {
    /// The lag at which the slow timescales level off, if they do.
    pub suggested: Option<usize>,
    /// The number of metastable sets, if the timescales have a gap: one more than there are above it.
    pub metastable_sets: Option<usize>,
    /// The lag at which the clusters are those sets: the first to outlast the timescales below the gap.
    pub metastable_lag: Option<usize>,
    /// At least one, from the shortest lag to the longest.
    pub lags: Vec<AtLag>,
    /// What a user should know about how the data were read.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// What the counts at one lag say.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AtLag {
    /// The steps from the first state of a transition to the second.
    pub lag: usize,
    /// The number of clusters that `mdl` finds, if it was asked.
    pub k: Option<usize>,
    /// Up to five implied timescales -lag / ln |λ| in steps, slowest first and without λ = 1.
    /// One that is below the lag is not resolved. A periodic chain has an infinite one.
    pub timescales: Vec<f64>,
    /// The same, each with its 95% interval.
    pub intervals: Vec<Interval>,
    /// How many of the first belong to processes that do not go round.
    #[serde(skip)]
    n_steady: usize,
    /// The number of transitions that were counted.
    pub n_transitions: u64,
    /// The number of states in the largest strongly connected set, which the timescales are of.
    pub n_connected: usize,
}

impl AtLag {
    pub(crate) fn new(lag: usize, counts: &CountMatrix, progress: &Progress) -> Result<Self> {
        let connected = largest_connected_set(counts, progress)?;
        let times = relaxation_times(counts, &connected, progress)?;
        let intervals = Vec::from_iter(times.iter().map(|own| {
            // A window that slides counts each change about `lag` times.
            let margin = (student(f64::INFINITY) * own.error * (lag as f64).sqrt()).min(MAX_MARGIN);
            Interval::around(own.time * lag as f64, margin, 0.0).significant()
        }));
        Ok(Self {
            lag,
            k: None,
            timescales: intervals.iter().map(|own| own.value).collect(),
            intervals,
            n_steady: times
                .iter()
                .take_while(|own| own.is_steady && own.time.is_finite())
                .count(),
            n_transitions: counts.n_transitions(),
            n_connected: connected.len(),
        })
    }

    /// The slope on logarithmic axes, from here to a longer lag, of the sum of the timescales that
    /// outlast this lag. At lag 1 the slowest counts anyway: there is no shorter lag to prefer.
    fn slope_to(&self, next: &Self) -> Option<f64> {
        let pairs = self.timescales.iter().zip(&next.timescales);
        let finite = pairs.filter(|(here, there)| here.is_finite() && there.is_finite());
        let slow = finite
            .enumerate()
            .take_while(|&(rank, (&here, _))| here > self.lag as f64 || (self.lag, rank) == (1, 0));
        let (here, there) = slow.fold((0.0, 0.0), |sums, (_, (here, there))| {
            (sums.0 + here, sums.1 + there)
        });
        let slope = f64::ln(there / here) / (next.lag as f64 / self.lag as f64).ln();
        slope.is_finite().then_some(slope.abs())
    }

    /// Whether the slowest timescale is far longer at a later lag. The two come from the same data,
    /// so they share the less of their error, the nearer that lag is to the timescale.
    fn is_outgrown_at(&self, later: &Self) -> bool {
        let both = self.intervals.first().zip(later.intervals.first());
        both.is_some_and(|(here, there)| {
            let unshared = later.lag as f64 / there.value;
            let chance = (there.high / there.value).powf(unshared.sqrt());
            unshared < 1.0 && there.value > here.value * MOST_GROWTH * chance
        })
    }

    /// The widest gap as a ratio, and the number of metastable sets that it implies.
    fn gap(&self) -> Option<(f64, usize)> {
        let is_whole = self.timescales.len() + 1 == self.n_connected;
        let gap = |n_slow: usize| {
            let next = self
                .intervals
                .get(n_slow)
                .or(is_whole.then_some(&Interval::ZERO))?;
            let last = self.intervals[n_slow - 1];
            let ratio = last.value / next.value.max(self.lag as f64);
            (ratio >= GAP && last.low > next.high).then_some((ratio, n_slow + 1))
        };
        (1..=self.n_steady)
            .filter_map(gap)
            .max_by(|a, b| a.0.total_cmp(&b.0))
    }
}

impl LagScan {
    /// `lags` are in ascending order.
    pub(crate) fn new(lags: Vec<AtLag>) -> Self {
        let slopes = lags.windows(2).enumerate().filter_map(|(place, pair)| {
            let slope = pair[0].slope_to(&pair[1])?;
            let lasts = !lags[place..]
                .iter()
                .any(|later| pair[0].is_outgrown_at(later));
            (slope <= LEVEL_SLOPE && lasts).then_some((pair[0].lag, slope))
        });
        let least = (slopes.clone().map(|(_, slope)| slope)).fold(f64::INFINITY, f64::min);
        let suggested = { slopes }.find(|&(_, slope)| slope <= least + SLOPE_MARGIN);
        let suggested = suggested.map(|(lag, _)| lag);
        let judged = lags
            .iter()
            .filter(|at| suggested.is_none_or(|lag| lag == at.lag));
        let gap = judged
            .filter_map(AtLag::gap)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        let n_sets = gap.map(|(_, n_sets)| n_sets);
        // At a shorter lag, where a state lies within its set tells as much as which set it is in.
        let has_gap = |at: &&AtLag| {
            Some(at.lag) >= suggested && n_sets.is_some() && at.gap().map(|gap| gap.1) == n_sets
        };
        let is_past =
            |at: &&AtLag| n_sets.and_then(|n| at.timescales.get(n - 1)) <= Some(&(at.lag as f64));
        let with_gap = || lags.iter().filter(has_gap);
        Self {
            suggested,
            metastable_sets: n_sets,
            metastable_lag: with_gap()
                .find(is_past)
                .or(with_gap().next_back())
                .map(|at| at.lag),
            lags,
            warnings: Vec::new(),
        }
    }

    /// The lags 1, 2, 5, 10, … that sequences with this many steps in all can bear.
    pub(crate) fn usual_lags(n_steps: u64, n_sequences: u64) -> Vec<usize> {
        const LADDER: [usize; 10] = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];
        /// With fewer steps that do not overlap, an eigenvalue is off by a tenth or more.
        const MIN_INDEPENDENT_STEPS: u64 = 100;
        // A lag of half a sequence still keeps half of its transitions.
        let longest = (n_steps / n_sequences.max(1) / 2).min(n_steps / MIN_INDEPENDENT_STEPS);
        let lags = LADDER.into_iter();
        lags.take_while(|&lag| lag as u64 <= longest.max(2))
            .collect()
    }

    /// Which lag to use, or why there is none, and what a gap in the timescales implies.
    pub fn advice(&self) -> String {
        let Some((n_sets, lag)) = self.metastable_sets.zip(self.metastable_lag) else {
            return self.advice_on_lag();
        };
        format!(
            "{}. A gap after {} implies {n_sets} metastable sets, which {} {} gives",
            self.advice_on_lag(),
            counted(n_sets as u64 - 1, "slow timescale"),
            Setting::Lag.set_to(lag),
            Setting::Clusters.set_to(n_sets)
        )
    }

    fn advice_on_lag(&self) -> String {
        let at_suggested = self.lags.iter().find(|at| Some(at.lag) == self.suggested);
        if let Some(at) = at_suggested {
            let slowest = at.timescales.iter().find(|time| time.is_finite());
            return format!(
                "the slow timescales level off at lag {}, where the slowest is {} steps",
                at.lag,
                rounded(slowest.copied().unwrap_or(0.0))
            );
        }
        let outlasts = |at: &AtLag| at.timescales.first() > Some(&(at.lag as f64));
        let [first, .., last] = &self.lags[..] else {
            return "one lag cannot show whether the timescales level off".to_owned();
        };
        if self.lags.iter().all(|at| at.n_connected < 2) {
            "no two states lead to each other, so there are no timescales".to_owned()
        } else if !self.lags.iter().any(outlasts) {
            let lag = counted(first.lag as u64, "step");
            format!("the data forget their state within {lag}, so a longer lag would not help")
        } else if outlasts(last) {
            let (lag, setting) = (last.lag, Setting::Lags);
            let [from, to] =
                [first, last].map(|at| rounded(at.timescales.first().copied().unwrap_or(0.0)));
            format!(
                "the timescales do not level off by lag {lag}, and the slowest goes from {from} to \
                 {to} steps: try longer {setting}, or finer states"
            )
        } else {
            "the timescales do not level off before the lag outlasts them: try finer states"
                .to_owned()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A scan of one process, whose eigenvalue at each lag is given.
    fn scan(modulus: impl Fn(f64) -> f64) -> LagScan {
        let time = |lag: usize| -(lag as f64) / modulus(lag as f64).ln();
        let at = |lag: usize| AtLag {
            lag,
            k: None,
            timescales: vec![time(lag)],
            intervals: vec![Interval::around(time(lag), 0.1, 0.0)],
            n_steady: 1,
            n_transitions: 1000,
            n_connected: 10,
        };
        LagScan::new(
            LagScan::usual_lags(1 << 30, 1)
                .into_iter()
                .map(at)
                .collect(),
        )
    }

    #[test]
    fn a_markov_chain_gets_lag_one_however_fast_it_is() {
        for modulus in [0.3f64, 0.999] {
            assert_eq!(scan(|lag| modulus.powf(lag).max(0.01)).suggested, Some(1));
        }
    }

    #[test]
    fn a_noisy_view_gets_a_lag_that_nearly_reaches_the_true_timescale() {
        // The timescale is 1,000 lag / (lag + 2), and its slope from lag 50 to 100 is 0.028.
        let scan = scan(|lag| (-(lag + 2.0) / 1000.0).exp());
        assert_eq!(scan.suggested, Some(50));
        assert!(scan.advice().ends_with("the slowest is 962 steps"));
    }

    #[test]
    fn noise_and_long_memory_get_no_lag() {
        let (noise, memory) = (scan(|_| 0.05), scan(|lag| (-lag.sqrt() / 100.0).exp()));
        assert_eq!((noise.suggested, memory.suggested), (None, None));
        assert!(noise.advice().contains("forget their state within 1 step"));
        assert!(memory.advice().contains("try longer `lags`"));
    }

    #[test]
    fn a_pause_in_the_growth_is_no_plateau() {
        let time = |lag: f64| 5000.0 * (lag / 20.0).max(1.0).powf(0.17);
        assert_eq!(scan(|lag| (-lag / time(lag)).exp()).suggested, None);
    }

    #[test]
    fn a_gap_counts_the_sets_that_are_left_slowly() {
        let sets = |dense: &[[u64; 4]]| {
            let at = AtLag::new(1, &CountMatrix::from_dense(dense), &Progress::default());
            LagScan::new(vec![at.unwrap()]).metastable_sets
        };
        let (a, b) = ([4000, 4000, 50, 50], [50, 50, 4000, 4000]);
        assert_eq!(
            [sets(&[a, a, b, b]), sets(&[b, b, a, a]), sets(&[a; 4])],
            [Some(2), None, None]
        );
    }

    #[test]
    fn short_sequences_get_short_lags() {
        assert_eq!(LagScan::usual_lags(12_000, 1000), [1, 2, 5]);
        assert_eq!(LagScan::usual_lags(2500, 1), [1, 2, 5, 10, 20]);
    }
}
