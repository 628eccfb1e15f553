//! What each sequence is worth as evidence, so that a few odd ones cannot make clusters.
//!
//! The counts take every step as a draw of its own, but two kinds of sequence tie many steps
//! together. **Copies,** such as a robot's fixed route or a file given twice, count once, and beyond
//! that only as often as the other sequences would produce them. So the usual path through a process
//! keeps its weight. **Loopers** go to and fro among far fewer states than a walk on the counts
//! would meet, and count for less the fewer they meet, and the rarer loopers are. Each keeps a random
//! part of its steps, which depends on its content and not on its place in the data.

use hashbrown::HashMap;
use rand::{RngExt, SeedableRng};

use super::stretches::{Stretch, Stretches};
use super::window::Window;
use super::{CountMatrix, CountsBuilder, SparseRows};
use crate::random::{self, Generator};
use crate::{Progress, Result};

/// A looper meets under this share of the states that a walk as long does.
const LOOPING: f64 = 0.7;
/// Its worth is its breadth to a power: 1 if all sequences loop, and up to this if few do.
const RARE_POWER: f64 = 4.0;
/// So many walks show how many that is.
const N_WALKS: usize = 15;
/// Copies are looked for among about so many stretches at a time.
const STRETCHES_A_PASS: u64 = 1 << 22;

/// What odd sequences add to the counts beyond their worth.
pub struct Surplus {
    steps: CountsBuilder,
    /// For each state, among the starts and among the ends.
    pub ends: [Vec<u64>; 2],
}

impl Surplus {
    /// Of the `stretches` that gave these `counts`. The `window` is shown each distinct stretch.
    pub fn of(
        stretches: &mut Stretches,
        rename: &[u32],
        counts: &CountMatrix,
        mut window: Option<&mut Window>,
        progress: &Progress,
    ) -> Result<Self> {
        let mut surplus = Self {
            steps: CountsBuilder::new(1, &progress.silent()),
            ends: [(); 2].map(|()| vec![0; counts.n_states()]),
        };
        let mut appraiser = Appraiser::new(counts, stretches.longest);
        let (mut n_steps, mut n_looping) = (0.0, 0.0);
        let n_passes = stretches.n_stretches.div_ceil(STRETCHES_A_PASS);
        for pass in 0..n_passes {
            let mut occurrences: HashMap<u64, u64> = HashMap::new();
            stretches.for_each(rename, progress, |stretch| {
                let key = fingerprint(stretch);
                if pass == 0 {
                    let steps = stretch.states.len() as f64 * stretch.times as f64;
                    n_steps += steps;
                    n_looping += steps * f64::from(appraiser.breadth(stretch) < 1.0);
                }
                if key % n_passes == pass {
                    let times = occurrences.entry(key).or_default();
                    *times = times.saturating_add(stretch.times);
                }
                Ok(())
            })?;
            stretches.for_each(rename, progress, |stretch| {
                let key = fingerprint(stretch);
                let Some(times) = occurrences.remove(&key) else {
                    return Ok(());
                };
                let power = RARE_POWER - (RARE_POWER - 1.0) * n_looping / n_steps;
                let copies = appraiser.likely_copies(stretch.states, times);
                let worth =
                    copies as f64 * appraiser.breadth(Stretch { times, ..stretch }).powf(power);
                let mut random = Generator::seed_from_u64(key);
                if let Some(window) = &mut window {
                    window.visit(stretch.states, worth, &mut random)?;
                }
                surplus.add(Stretch { times, ..stretch }, worth, &mut random)
            })?;
        }
        Ok(surplus)
    }

    /// Each step of the stretch, its start and its end count as often as it is `worth`.
    fn add(&mut self, stretch: Stretch, worth: f64, random: &mut Generator) -> Result<()> {
        let Stretch { states, times, .. } = stretch;
        if worth < times as f64 {
            let mut surplus = || times.saturating_sub(rounded(worth, random));
            for &[from, to] in states.array_windows() {
                self.steps.add_pair(from, to, surplus())?;
            }
            let [first, last] = [0, states.len() - 1].map(|place| states[place] as usize);
            self.ends[0][first] += u64::from(stretch.starts) * surplus();
            self.ends[1][last] += u64::from(stretch.ends) * surplus();
        }
        Ok(())
    }

    /// The counts without it, unless it is nothing.
    pub fn taken_from(
        mut self,
        counts: &CountMatrix,
        progress: &Progress,
    ) -> Result<Option<CountMatrix>> {
        if self.steps.is_empty() {
            return Ok(None);
        }
        let surplus = (self.steps).rows(&Vec::from_iter(0..counts.n_states() as u32))?;
        let rows = SparseRows::from_fn(counts.n_states(), progress, |x, row| {
            let both = counts.rows().row(x).beside(surplus.row(x));
            row.extend(both.map(|(y, [count, surplus])| (y, count.saturating_sub(surplus))));
        })?;
        CountMatrix::summed(rows, progress).map(Some)
    }
}

/// Up or down at random, so that the mean is the `value`.
pub fn rounded(value: f64, random: &mut Generator) -> u64 {
    (value + random.random::<f64>()) as u64
}

fn fingerprint(stretch: Stretch) -> u64 {
    let flags = 2 * u64::from(stretch.starts) + u64::from(stretch.ends);
    let mix = |hash: u64, &state: &u32| {
        let product = u128::from(hash ^ u64::from(state)) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    };
    stretch.states.iter().fold(random::scramble(flags), mix)
}

/// Compares a stretch with what the counts lead one to expect.
struct Appraiser<'a> {
    counts: &'a CountMatrix,
    /// Each state's steps to others, and from others.
    jumps: [Vec<u64>; 2],
    /// For each length, the median number of distinct states in walks on the counts.
    usual_breadths: Vec<usize>,
    /// For each state the last stretch in which it was met, and the number of the present one.
    met: (Vec<u64>, u64),
}

impl<'a> Appraiser<'a> {
    fn new(counts: &'a CountMatrix, longest: usize) -> Self {
        let loops = Vec::from_iter((0..counts.n_states()).map(|x| counts.rows().row(x).get(x)));
        let jumps = |steps: &[u64]| {
            steps
                .iter()
                .zip(&loops)
                .map(|(all, own)| all - own)
                .collect()
        };
        let mut own = Self {
            counts,
            jumps: [counts.exits(), counts.arrivals()].map(jumps),
            usual_breadths: Vec::new(),
            met: (vec![0; counts.n_states()], 0),
        };
        let mut random = random::stream(0, "usual breadth");
        let walks = [(); N_WALKS].map(|()| own.walk(longest, &mut random));
        let median = |length: usize| {
            let mut all = walks
                .each_ref()
                .map(|walk| walk[length.min(walk.len() - 1)]);
            *all.select_nth_unstable(N_WALKS / 2).1
        };
        own.usual_breadths = (0..=longest).map(median).collect();
        own
    }

    /// The distinct states of a walk at each length from 0, up to this one or a dead end.
    fn walk(&mut self, length: usize, random: &mut Generator) -> Vec<usize> {
        let (mut breadths, total) = (vec![0], self.jumps[0].iter().sum());
        let mut next = drawn(self.jumps[0].iter().copied().enumerate(), total, random);
        self.met.1 += 1;
        while let Some(state) = next.filter(|_| breadths.len() <= length) {
            breadths.push(breadths[breadths.len() - 1] + self.meet(state));
            let others = (self.counts.rows().row(state).iter()).filter(|&(to, _)| to != state);
            next = drawn(others, self.jumps[0][state], random);
        }
        breadths
    }

    /// 1 if the state is new to the present stretch.
    fn meet(&mut self, state: usize) -> usize {
        usize::from(std::mem::replace(&mut self.met.0[state], self.met.1) != self.met.1)
    }

    /// 1 unless it loops, and then less the fewer states it meets. A small place that the other
    /// sequences keep to as well is no loop.
    fn breadth(&mut self, Stretch { states, times, .. }: Stretch) -> f64 {
        let enough = LOOPING * self.usual_breadths[states.len()] as f64;
        let mut own = Vec::with_capacity(enough as usize + 1);
        self.met.1 += 1;
        for state in states.iter().map(|&state| state as usize) {
            own.extend((self.meet(state) == 1).then_some(state));
            if own.len() as f64 >= enough {
                return 1.0;
            }
        }
        let to_others = |&from: &usize| {
            let (row, others) = (
                self.counts.rows().row(from),
                own.iter().filter(|&&to| to != from),
            );
            others.map(|&to| row.get(to)).sum::<u64>()
        };
        let steps = [
            own.iter().map(to_others).sum(),
            own.iter().map(|&x| self.jumps[0][x]).sum(),
        ];
        let n_own = (states.len() as u64 - 1).saturating_mul(times);
        let [staying, all] = steps.map(|all: u64| all.saturating_sub(n_own) as f64);
        f64::max(own.len() as f64 / enough, staying / (all + 1.0) / LOOPING).min(1.0)
    }

    /// How many of its occurrences count: one, and as many more as would pass through one of its
    /// jumps if those before and after went by the rest of the data. One unusual jump ties no
    /// pairs together.
    fn likely_copies(&self, states: &[u32], times: u64) -> u64 {
        if times == 1 || states.len() == 1 {
            return times;
        }
        let by_others = |count: u64| (count.saturating_sub(times) + 1) as f64;
        let (mut backwards, mut most) = (1.0, 0.0);
        for [from, to] in states.array_windows().map(|jump| jump.map(|x| x as usize)) {
            let count = self.counts.rows().row(from).get(to);
            let onwards = by_others(count) / by_others(self.jumps[0][from]);
            most = f64::max(most * onwards, backwards * count as f64);
            backwards *= by_others(count) / by_others(self.jumps[1][to]);
        }
        times.min(1 + most as u64)
    }
}

/// One of the states, by their weights, which add up to the `total`.
fn drawn(
    mut weights: impl Iterator<Item = (usize, u64)>,
    total: u64,
    random: &mut Generator,
) -> Option<usize> {
    let (ticket, mut sum) = (random.random_range(0..total.max(1)), 0);
    let holder = weights.find(|&(_, weight)| {
        sum += weight;
        sum > ticket
    });
    holder.map(|(state, _)| state)
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::*;
    use crate::counts::{Counts, StateNames};

    fn counted(sequences: &[Vec<u32>]) -> Counts {
        let mut builder = CountsBuilder::new(1, &Progress::default()).with_window(None);
        for sequence in sequences {
            builder.visit(sequence).unwrap();
            builder.end_sequence();
        }
        builder.finish(&StateNames::numbered(300)).unwrap()
    }

    /// So many visitors make 20 visits each, among so many pages of their own.
    fn visitors(n_visitors: usize, n_pages: usize) -> Vec<Vec<u32>> {
        let mut random = random::stream(n_pages as u64, "test");
        let visitor = |_| {
            let own = Vec::from_iter((0..n_pages).map(|_| random.random_range(0..300)));
            Vec::from_iter((0..20).map(|_| own[random.random_range(0..n_pages)]))
        };
        (0..n_visitors).map(visitor).collect()
    }

    fn jumps(counts: &CountMatrix) -> Vec<(usize, usize, u64)> {
        counts.entries().filter(|(x, y, _)| x != y).collect()
    }

    #[test]
    fn data_given_twice_and_a_robot_count_once() {
        let once = [visitors(200, 3000), vec![Vec::from_iter(0..9)]].concat();
        let plain = counted(&once);
        assert!(plain.thinned.is_none());
        let twice = counted(&[once.clone(), once, vec![Vec::from_iter(0..9); 50]].concat());
        assert_eq!(jumps(&twice.thinned.unwrap()), jumps(&plain.matrix));
        assert_eq!(
            twice.ends.unwrap().thinned(0),
            plain.ends.unwrap().thinned(0)
        );
    }

    #[test]
    fn the_usual_path_of_a_process_and_single_trips_keep_their_weight() {
        let process = [vec![vec![0, 1, 2, 3]; 900], vec![vec![0, 1, 4]; 100]].concat();
        assert!(counted(&process).thinned.is_none());
        assert!(counted(&vec![vec![0, 1, 2, 3]; 900]).thinned.is_none());
        assert!(
            counted(&[vec![vec![0, 1]; 900], vec![vec![0, 2]; 9]].concat())
                .thinned
                .is_none()
        );
    }

    #[test]
    fn a_small_place_with_many_visitors_is_no_loop() {
        let squeezed = |all: Vec<Vec<u32>>, place: fn(u32) -> u32| {
            (all.into_iter()).map(move |own| Vec::from_iter(own.into_iter().map(place)))
        };
        let town = squeezed(visitors(20, 2000), |x| x % 5);
        let all = Vec::from_iter(squeezed(visitors(400, 3000), |x| x.max(5)).chain(town));
        assert!(counted(&all).thinned.is_none());
    }

    #[test]
    fn a_few_loopers_all_but_vanish_in_any_order() {
        let (roamers, loopers) = (visitors(400, 3000), visitors(20, 4));
        let mut all = [roamers.clone(), loopers].concat();
        let thinned = jumps(&counted(&all).thinned.unwrap());
        let n_steps = |all: &[(usize, usize, u64)]| all.iter().map(|own| own.2).sum::<u64>();
        let n_left = n_steps(&thinned) - n_steps(&jumps(&counted(&roamers).matrix));
        assert!(n_left < 20, "{n_left} of about 280");
        all.shuffle(&mut random::stream(0, "test"));
        assert_eq!(jumps(&counted(&all).thinned.unwrap()), thinned);
    }
}
