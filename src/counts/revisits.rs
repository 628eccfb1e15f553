//! How much more the sequences keep to a few states than their counts say.
//!
//! A visitor who goes to and fro among eight pages links up to 28 pairs of them, but has chosen
//! only seven pages to go with the first. The counts cannot show this, so it is measured on the
//! opening steps as they are read: the pairs that a stretch links, for each new state that it meets.

use hashbrown::{HashMap, HashSet};
use rand::RngExt;

use super::CountMatrix;
use crate::random;

/// So many jumps settle the ratio to about a hundredth.
const ENOUGH_JUMPS: usize = 1 << 14;
/// Longer sequences are cut into stretches of this many states.
const MAX_STRETCH: usize = 128;
/// A design effect below this is within the noise of a short sample.
const NOTABLE: f64 = 1.1;

/// The opening of the data, as the stretches in which no state follows itself.
#[derive(Default)]
pub struct Revisits {
    stretch: Vec<u32>,
    /// The states to pass over before the next, at a lag above 1.
    n_skipped: usize,
    /// The number of jumps in each finished stretch, and in all.
    lengths: Vec<usize>,
    n_jumps: usize,
    /// Summed over the stretches: the distinct pairs, and the distinct states after the first.
    n_pairs: usize,
    n_new_states: usize,
}

impl Revisits {
    /// Takes every `lag`-th of these states, until there are enough.
    pub fn visit(&mut self, states: &[u32], lag: usize) {
        for &state in states.iter().skip(self.n_skipped).step_by(lag) {
            if self.n_jumps >= ENOUGH_JUMPS {
                return;
            }
            if self.stretch.last() != Some(&state) {
                self.stretch.push(state);
            }
            if self.stretch.len() == MAX_STRETCH {
                self.close_stretch();
            }
        }
        self.n_skipped = (self.n_skipped + lag - states.len() % lag) % lag;
    }

    /// Marks a gap, or the end of a sequence.
    pub fn cut(&mut self) {
        self.close_stretch();
        self.n_skipped = 0;
    }

    fn close_stretch(&mut self) {
        let unordered = |&[a, b]: &[u32; 2]| u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        if let n_jumps @ 1.. = self.stretch.len().saturating_sub(1) {
            self.lengths.push(n_jumps);
            self.n_jumps += n_jumps;
            self.n_pairs += n_distinct(self.stretch.array_windows().map(unordered));
            self.n_new_states += n_distinct(self.stretch.iter().map(|&state| state.into())) - 1;
        }
        self.stretch.clear();
    }

    /// How many linked pairs are worth one independent pair: the pairs for each new state, over
    /// those of walks as long that take the same counts in a random order. It is 1 for a chain of
    /// first order, and for counts that came without an order.
    pub fn design_effect(&self, counts: &CountMatrix) -> f64 {
        let ratio = |own: &Self| own.n_pairs as f64 / own.n_new_states.max(1) as f64;
        if ratio(self) < NOTABLE || counts.n_transitions() == 0 {
            return 1.0;
        }
        let effect = ratio(self) / ratio(&self.shuffled(counts)).max(1.0);
        if effect < NOTABLE {
            return 1.0;
        }
        (100.0 * effect).round() / 100.0
    }

    /// Within a stretch no transition is taken twice, or sparse counts would repeat their pairs.
    fn shuffled(&self, counts: &CountMatrix) -> Self {
        let mut random = random::stream(0, "revisits");
        let starts = running_sums(counts.exits().iter().copied().enumerate());
        let (mut rows, mut taken) = (HashMap::new(), HashSet::new());
        let mut shuffled = Self::default();
        for &length in self.lengths.iter().cycle().take(ENOUGH_JUMPS) {
            if shuffled.n_jumps >= ENOUGH_JUMPS {
                break;
            }
            let mut state = drawn(&starts, random.random_range(0..counts.n_transitions()));
            shuffled.stretch.push(state as u32);
            for _ in 0..length {
                let jumps = rows.entry(state).or_insert_with(|| {
                    running_sums(counts.rows().row(state).iter().filter(|&(y, _)| y != state))
                });
                let n_jumps = jumps.last().map_or(0, |&(_, sum)| sum);
                let first = random.random_range(0..n_jumps.max(1));
                let mut tickets = (first..n_jumps).chain(0..first);
                let Some(ticket) = tickets.find(|&ticket| taken.insert((state, ticket))) else {
                    break;
                };
                state = drawn(jumps, ticket);
                shuffled.stretch.push(state as u32);
            }
            shuffled.close_stretch();
            taken.clear();
        }
        shuffled
    }
}

fn n_distinct(values: impl Iterator<Item = u64>) -> usize {
    let mut values: Vec<u64> = values.collect();
    values.sort_unstable();
    values.chunk_by(u64::eq).count()
}

/// Each state with the sum of the counts up to its own.
fn running_sums(counts: impl Iterator<Item = (usize, u64)>) -> Vec<(usize, u64)> {
    let add = |sum: &mut u64, (state, count)| {
        *sum += count;
        Some((state, *sum))
    };
    counts.scan(0, add).collect()
}

/// The state that holds this one of the counted transitions.
fn drawn(sums: &[(usize, u64)], ticket: u64) -> usize {
    sums[sums.partition_point(|&(_, sum)| sum <= ticket)].0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;
    use crate::counts::{CountsBuilder, StateNames};

    /// That of 600 visitors, who each pick `n_own` of 1000 states and make 30 visits among them.
    fn effect(n_own: usize) -> f64 {
        let mut random = random::stream(0, "test");
        let mut builder = CountsBuilder::new(1, &Progress::default());
        for _ in 0..600 {
            let own: Vec<u32> = (0..n_own).map(|_| random.random_range(0..1000)).collect();
            let visits: Vec<u32> = (0..30)
                .map(|_| own[random.random_range(0..n_own)])
                .collect();
            builder.visit(&visits).unwrap();
            builder.end_sequence();
        }
        let counts = builder.finish(&StateNames::numbered(1000)).unwrap();
        counts.sequence_effect
    }

    #[test]
    fn only_visitors_with_few_pages_have_an_effect() {
        assert_eq!(effect(2000), 1.0);
        // Nearly all 6 pairs of 4 pages are linked, for 3 new states. Shuffled, a few more are.
        assert!((1.6..2.0).contains(&effect(4)), "{}", effect(4));
    }

    #[test]
    fn a_lag_takes_every_few_states_across_batches() {
        let mut revisits = Revisits::default();
        for batch in [&[1, 0, 0, 2][..], &[0], &[0, 3, 0, 0, 3, 0], &[0, 1]] {
            revisits.visit(batch, 3);
        }
        assert_eq!(revisits.stretch, [1, 2, 3, 1]);
        revisits.cut();
        assert_eq!((revisits.n_pairs, revisits.n_new_states), (3, 2));
    }
}
