//! Pairs of states that are a few steps apart.
//!
//! A real visit has a topic that outlasts a step, so such pairs can tell of states that belong
//! together where adjacent pairs are sparse. In text or chess they mislead. So they weigh as much
//! as they help to predict a step that is left out: this is deleted interpolation.

use rand::RngExt;

use super::thinning::rounded;
use super::{CountMatrix, CountsBuilder, SparseRows};
use crate::limits::require_memory;
use crate::random::Generator;
use crate::{Progress, Result};

/// The width of the window, unless the user gives one.
const DEFAULT_WIDTH: usize = 3;
/// Unasked, far pairs are counted in a sample of the stretches that has about so many jumps.
const DEFAULT_SAMPLE: f64 = 2e6;
/// Far pairs that save fewer nats on a step change next to nothing, and still triple the work.
const LEAST_GAIN: f64 = 0.01;
/// The search takes roots, which raise small counts, so a slighter weight would count for far more than it earned.
const LEAST_WEIGHT: f64 = 0.05;
/// So many jumps and rounds settle the weight well enough.
const ENOUGH_JUMPS: u64 = 20_000;
const N_ROUNDS: usize = 30;

/// The counts of the pairs that are 2 to W jumps apart. Their order does not matter, so the far count
/// of x and y is the sum of two entries.
#[derive(Debug)]
pub struct FarPairs {
    pub counts: CountMatrix,
    /// What a far count is worth in each direction, beside an adjacent pair.
    pub weight: f64,
}

impl FarPairs {
    /// Weighted counts are kept as whole numbers of this many to the step.
    pub const UNITS: u64 = 8;

    /// The `adjacent` pairs that these were made for, plus these at their weight in both directions,
    /// in [`UNITS`](Self::UNITS).
    pub fn added_to(&self, adjacent: &CountMatrix, progress: &Progress) -> Result<CountMatrix> {
        let far = self.counts.rows();
        let n_entries = adjacent.rows().n_entries() + 2 * far.n_entries();
        require_memory(12 * n_entries as u64, "adding the far pairs")?;
        let (back, unit) = (far.transposed(progress)?, Self::UNITS as f64 * self.weight);
        let in_units = |(y, f): (usize, u64)| (y, (unit * f as i64 as f64 + 0.5) as u64);
        let rows = SparseRows::from_fn(far.n_rows(), progress, |x, row| {
            let far = summed(far.row(x).iter(), back.row(x).iter()).map(in_units);
            let near = adjacent.rows().row(x).iter();
            row.extend(summed(near.map(|(y, m)| (y, Self::UNITS * m)), far));
        })?;
        CountMatrix::summed(rows, progress)
    }

    /// Unless they add next to nothing. States that `adjacent` lacks are left out.
    pub fn new(
        pairs: &SparseRows,
        adjacent: &CountMatrix,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let n = adjacent.n_states();
        let known = SparseRows::from_fn(n, progress, |x, row| {
            row.extend(pairs.row(x).iter().filter(|&(y, _)| y < n && y != x));
        });
        Ok(Self::weighed(
            CountMatrix::summed(known?, progress)?,
            adjacent,
        ))
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, u64)> + '_ {
        self.counts.entries()
    }

    /// Each jump is predicted by a mixture of its state's other jumps, its state's far pairs, and
    /// all arrivals. The shares of the first two give the weight.
    fn weighed(counts: CountMatrix, adjacent: &CountMatrix) -> Option<Self> {
        let loops = |x: usize| adjacent.rows().row(x).get(x);
        let n_jumps = adjacent.n_transitions() - (0..counts.n_states()).map(loops).sum::<u64>();
        let share = |part: u64, all: u64| part as f64 / all.max(1) as f64;
        let far = |x: usize, y: usize| counts.rows().row(x).get(y);
        let predicted = |x: usize, y: usize, count: u64| {
            let by_others = share(count - 1, adjacent.exits()[x] - loops(x) - 1);
            let by_far_pairs = share(
                far(x, y) + far(y, x),
                counts.exits()[x] + counts.arrivals()[x],
            );
            let by_arrivals = share(adjacent.arrivals()[y] - loops(y), n_jumps);
            [by_others, by_far_pairs, by_arrivals]
        };
        let (stride, mut n_passed) = (n_jumps / ENOUGH_JUMPS + 1, 0);
        let jumps = adjacent.entries().filter(|(x, y, _)| x != y);
        let jumps = jumps.filter_map(|(x, y, count)| {
            let times = (n_passed + count) / stride - n_passed / stride;
            n_passed += count;
            (times > 0).then(|| (times as f64, predicted(x, y, count)))
        });
        let jumps: Vec<_> = jumps.collect();
        let ([of_others, of_far, _], with) = mixture(&jumps, [1.0; 3]);
        let (_, without) = mixture(&jumps, [1.0, 0.0, 1.0]);
        let weight = (of_far / of_others * share(n_jumps, 2 * counts.n_transitions())).min(1.0);
        let weight = (100.0 * weight).round() / 100.0;
        (with - without >= LEAST_GAIN && weight >= LEAST_WEIGHT).then_some(Self { counts, weight })
    }
}

/// The sum of two sparse rows, whose columns ascend.
fn summed(
    a: impl Iterator<Item = (usize, u64)>,
    b: impl Iterator<Item = (usize, u64)>,
) -> impl Iterator<Item = (usize, u64)> {
    let (mut a, mut b) = (a.peekable(), b.peekable());
    std::iter::from_fn(move || {
        let column = a
            .peek()
            .into_iter()
            .chain(b.peek())
            .map(|own| own.0)
            .min()?;
        let both = [
            a.next_if(|own| own.0 == column),
            b.next_if(|own| own.0 == column),
        ];
        Some((column, both.iter().flatten().map(|own| own.1).sum()))
    })
}

/// The best shares for three predictions of some jumps, by expectation maximisation from these
/// `shares`, and the log-likelihood of a jump then.
fn mixture(jumps: &[(f64, [f64; 3])], mut shares: [f64; 3]) -> ([f64; 3], f64) {
    let total: f64 = jumps.iter().map(|jump| jump.0).sum();
    let mixed =
        |shares: [f64; 3], chances: &[f64; 3]| (0..3).map(|i| shares[i] * chances[i]).sum::<f64>();
    for _ in 0..N_ROUNDS {
        shares = jumps.iter().fold([0.0; 3], |sums, (count, chances)| {
            let scale = count / total / mixed(shares, chances);
            std::array::from_fn(|i| sums[i] + scale * shares[i] * chances[i])
        });
    }
    let logs = jumps
        .iter()
        .map(|(count, chances)| count * mixed(shares, chances).ln());
    (shares, logs.sum::<f64>() / total)
}

/// Counts the far pairs within stretches.
pub struct Window {
    width: usize,
    /// The share of the stretches that it takes.
    sampled: f64,
    pub(super) pairs: CountsBuilder,
}

impl Window {
    /// For data with so many jumps, unless the `width` is 1.
    pub fn new(width: Option<usize>, n_jumps: u64, progress: &Progress) -> Option<Self> {
        (width != Some(1)).then(|| Self {
            width: width.unwrap_or(DEFAULT_WIDTH),
            sampled: width.map_or(DEFAULT_SAMPLE / n_jumps as f64, |_| 1.0),
            pairs: CountsBuilder::new(1, &progress.silent()),
        })
    }

    /// Counts each far pair of a stretch as often as that is `worth`.
    ///
    /// A pair is left out if either of its states also comes between the two. It would only echo a
    /// closer pair, as after a back button.
    pub fn visit(&mut self, states: &[u32], worth: f64, random: &mut Generator) -> Result<()> {
        if random.random::<f64>() >= self.sampled {
            return Ok(());
        }
        for (place, &last) in states.iter().enumerate() {
            for first in (place.saturating_sub(self.width)..place.saturating_sub(1)).rev() {
                let between = &states[first + 1..place];
                if states[first] == last {
                    break;
                }
                if !between.contains(&states[first]) {
                    (self.pairs).add_pair(states[first], last, rounded(worth, random))?;
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::counts::StateNames;
    use crate::counts::stretches::{Stretch, Stretches};
    use crate::random;

    fn counted(width: usize, lag: usize, stretches: &[&[u32]]) -> Vec<(usize, usize, u64)> {
        let (progress, mut held) = (Progress::default(), Stretches::new(lag));
        for stretch in stretches {
            (stretch.chunks(2)).for_each(|batch| held.visit(batch, 1).unwrap());
            held.cut(false);
        }
        let mut window = Window::new(Some(width), held.n_jumps, &progress).unwrap();
        let count = |own: Stretch| window.visit(own.states, 1.0, &mut random::stream(0, "test"));
        (held.for_each(&Vec::from_iter(0..10), &progress, count)).unwrap();
        let counts = window.pairs.finish(&StateNames::numbered(10)).unwrap();
        counts.matrix.entries().collect()
    }

    #[test]
    fn a_far_pair_spans_no_gap_and_no_return() {
        assert_eq!(
            counted(3, 1, &[&[0, 1, 1, 2, 3], &[4]]),
            [(0, 2, 1), (0, 3, 1), (1, 3, 1)]
        );
        assert_eq!(counted(3, 1, &[&[0, 1, 0, 1, 2]]), [(0, 2, 1)]);
        assert_eq!(
            counted(2, 2, &[&[0, 1, 2, 3, 4, 5]]),
            [(0, 4, 1), (1, 5, 1)]
        );
    }

    /// The weight in 300 visits of 12 steps. `next` is given a visit's number and its last state.
    fn weight(next: impl Fn(u32, u32, u32) -> u32) -> Option<f64> {
        let mut random = random::stream(0, "test");
        let mut builder = CountsBuilder::new(1, &Progress::default()).with_window(None);
        for visit in 0..300 {
            let mut state = visit;
            for _ in 0..12 {
                state = next(visit, state, random.random_range(0..20));
                builder.visit(&[state]).unwrap();
            }
            builder.end_sequence();
        }
        Some(
            builder
                .finish(&StateNames::numbered(400))
                .unwrap()
                .far_pairs?
                .weight,
        )
    }

    #[test]
    fn far_pairs_weigh_where_visits_have_topics_and_not_where_states_have_roles() {
        // Within a topic a far pair tells as much as an adjacent one, and is entered both ways.
        let topics = weight(|visit, _, draw| visit % 20 * 20 + draw).unwrap();
        assert!((0.5..=1.0).contains(&topics), "{topics}");
        assert_eq!(
            weight(|_, last, draw| (last / 20 + 1) % 20 * 20 + draw),
            None
        );
    }
}
