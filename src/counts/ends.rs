//! Where sequences start and end, and whether an end is an outcome.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};

use super::{CountMatrix, StateNames};
use crate::limits::MAX_TRANSITIONS;
use crate::{Error, Result};

/// Lengths that vary by less than this share of their mean were fixed beforehand.
const FIXED: f64 = 0.1;
/// Sequences with more steps than this, on average, are recordings unless their ends say otherwise.
const LONG: f64 = 200.0;

/// For each state, the sequences that start and end in it. One that starts or ends with a gap or a
/// cut is in no state there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ends {
    pub starts: Vec<u64>,
    pub ends: Vec<u64>,
    /// The visits within one lag of an end, from which no transition leads. At lag 1 they are the ends.
    pub last_visits: Vec<u64>,
    /// The starts, and the ends, that [odd sequences](super::thinning) add beyond their worth.
    pub surplus: [Vec<u64>; 2],
    /// Whether the sequences end, as cases and sentences do. Otherwise they merely stop, and are
    /// right-censored.
    pub are_outcomes: bool,
}

/// [`Ends`] as they are stored.
#[derive(Serialize, Deserialize)]
struct Stored {
    are_outcomes: bool,
    /// Each state's starts, ends and last visits, where it has any.
    states: BTreeMap<String, [u64; 3]>,
    /// Likewise the surplus among the first two.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    surplus: BTreeMap<String, [u64; 2]>,
}

impl Ends {
    pub fn to_json(&self, names: &StateNames) -> String {
        let stored = Stored {
            are_outcomes: self.are_outcomes,
            states: by_name(names, [&self.starts, &self.ends, &self.last_visits]),
            surplus: by_name(names, self.surplus.each_ref()),
        };
        serde_json::json!(stored).to_string()
    }

    pub fn from_json(json: &str, names: &StateNames) -> Result<Self> {
        let stored: Stored = serde_json::from_str(json)
            .map_err(|cause| Error::Invalid(format!("the stored ends are damaged: {cause}")))?;
        let [starts, ends, last_visits] = by_state(names, &stored.states);
        Ok(Self {
            starts,
            ends,
            last_visits,
            surplus: by_state(names, &stored.surplus),
            are_outcomes: stored.are_outcomes,
        })
    }

    /// For `n_states` states, of which `renamed` says which each of the present ones becomes.
    pub fn renamed(&self, n_states: usize, renamed: impl Fn(usize) -> Option<usize>) -> Self {
        self.map(|counts| {
            let mut sums = vec![0_u64; n_states];
            for (state, &count) in counts.iter().enumerate() {
                if let Some(new) = renamed(state) {
                    sums[new] = sums[new].saturating_add(count);
                }
            }
            sums
        })
    }

    /// For these states, in their order.
    pub fn select(&self, states: &[u32]) -> Self {
        self.map(|counts| {
            let count = |&state: &u32| counts.get(state as usize).copied().unwrap_or(0);
            states.iter().map(count).collect()
        })
    }

    fn map(&self, change: impl Fn(&Vec<u64>) -> Vec<u64>) -> Self {
        Self {
            starts: change(&self.starts),
            ends: change(&self.ends),
            last_visits: change(&self.last_visits),
            surplus: self.surplus.each_ref().map(change),
            are_outcomes: self.are_outcomes,
        }
    }

    /// A state's starts and ends without the surplus.
    pub fn thinned(&self, state: usize) -> [u64; 2] {
        let all = [self.starts[state], self.ends[state]];
        [0, 1].map(|side| all[side].saturating_sub(self.surplus[side][state]))
    }
}

/// The states that have any of these counts.
fn by_name<const N: usize>(
    names: &StateNames,
    counts: [&Vec<u64>; N],
) -> BTreeMap<String, [u64; N]> {
    let all = (names.iter().enumerate()).map(|(x, name)| (name, counts.map(|own| own[x])));
    let some = all.filter(|(_, own)| *own != [0; N]);
    some.map(|(name, own)| (name.to_owned(), own)).collect()
}

fn by_state<const N: usize>(
    names: &StateNames,
    counts: &BTreeMap<String, [u64; N]>,
) -> [Vec<u64>; N] {
    std::array::from_fn(|at| {
        let of = |name| (counts.get(name)).map_or(0, |own| own[at].min(MAX_TRANSITIONS));
        names.iter().map(of).collect()
    })
}

/// Follows the sequences on their way into a builder.
#[derive(Default)]
pub struct EndsCounter {
    counted: Ends,
    /// The states of the present sequence so far, and whether anything has come before them.
    length: u64,
    has_begun: bool,
    /// The sums of the lengths to the powers 0, 1 and 2.
    moments: [f64; 3],
}

fn add(counts: &mut Vec<u64>, state: u32, times: u64) {
    let state = state as usize;
    if state >= counts.len() {
        counts.resize(state + 1, 0);
    }
    counts[state] = counts[state].saturating_add(times);
}

impl EndsCounter {
    pub fn visit(&mut self, states: &[u32], times: u64) {
        if let Some(&first) = states.first().filter(|_| !self.has_begun) {
            add(&mut self.counted.starts, first, times);
        }
        self.has_begun = true;
        self.length += states.len() as u64;
    }

    pub fn gap(&mut self) {
        self.has_begun = true;
    }

    /// `recent` are the states of the last lag, since any gap.
    pub fn end_sequence(&mut self, recent: &VecDeque<u32>, times: u64) {
        let Ends {
            ends, last_visits, ..
        } = &mut self.counted;
        recent
            .back()
            .into_iter()
            .for_each(|&last| add(ends, last, times));
        recent
            .iter()
            .for_each(|&state| add(last_visits, state, times));
        self.has_begun = false;
        if let length @ 1.. = std::mem::take(&mut self.length) {
            for (sum, power) in self.moments.iter_mut().zip(0..) {
                *sum += times as f64 * (length as f64).powi(power);
            }
        }
    }

    /// With the states in the `order` that the counts have. `None` if there was no sequence.
    pub fn finish(&self, order: &[u32], counts: &CountMatrix) -> Option<Ends> {
        let mut ends = (self.moments[0] > 0.0).then(|| self.counted.select(order))?;
        ends.are_outcomes = self.moments[0] > 1.0 && self.look_like_outcomes(&ends, counts);
        Some(ends)
    }

    /// Sequences end if most do so in states that are seldom left. Else they do if their lengths
    /// vary, and they are short or end in other states than they visit.
    fn look_like_outcomes(&self, ends: &Ends, counts: &CountMatrix) -> bool {
        let [n_sequences, n_steps, squares] = self.moments;
        let mean = n_steps / n_sequences;
        let is_varied = squares / n_sequences - mean * mean > (FIXED * mean).powi(2);
        let (mut n_ends, mut n_final, mut nats) = (0.0, 0.0, 0.0);
        for (state, &own) in ends.ends.iter().enumerate().filter(|own| *own.1 > 0) {
            let (own, exits) = (own as f64, counts.exits()[state] as f64);
            n_ends += own;
            n_final += if own > exits.max(1.0) { own } else { 0.0 };
            // Each end is foretold half by the other ends and half by the visits, or by those alone.
            let by_visits = (exits + own) / n_steps;
            let by_ends = (own - 1.0) / (n_sequences - 1.0);
            nats += own * (f64::midpoint(by_ends, by_visits) / by_visits).ln();
        }
        2.0 * n_final > n_ends || (is_varied && (mean < LONG || nats > f64::ln(1000.0)))
    }
}

#[cfg(test)]
mod tests {
    use crate::Progress;
    use crate::counts::{CountsBuilder, SequenceSink, StateNames};

    use super::*;

    /// A digit is a state, `.` a gap and `/` a cut.
    fn ends(lag: usize, sequences: &[String]) -> Ends {
        let mut builder = CountsBuilder::new(lag, &Progress::default());
        for sequence in sequences {
            for step in sequence.chars() {
                match step {
                    '.' => builder.gap(),
                    '/' => builder.cut(),
                    _ => builder.visit(&[step as u32 - '0' as u32]).unwrap(),
                }
            }
            builder.end_sequence();
        }
        builder
            .finish(&StateNames::numbered(3))
            .unwrap()
            .ends
            .unwrap()
    }

    #[test]
    fn a_gap_or_a_cut_is_no_start_and_no_end() {
        let sequences = ["012", "0.1", ".10", "21.", "/12", "01/", "2"].map(String::from);
        let found = ends(1, &sequences);
        assert_eq!((found.starts, found.ends), (vec![3, 0, 2], vec![1, 1, 3]));
        assert_eq!(ends(2, &sequences).last_visits, [1, 4, 3]);
    }

    #[test]
    fn cases_end_and_recordings_stop() {
        let judged =
            |make: fn(usize) -> String| ends(1, &Vec::from_iter((0..30).map(make))).are_outcomes;
        assert!(judged(|_| "012".into()), "one length, and a final state");
        assert!(judged(|n| "01".repeat(1 + n % 5)), "short");
        assert!(
            judged(|n| "0".repeat(90 * n) + "121201"),
            "long, and ending in a rare state"
        );
        assert!(
            !judged(|n| "012".repeat(20)[n % 3..][..50].into()),
            "one length"
        );
        assert!(
            !judged(|n| "012".repeat(2000)[..300 + 100 * n].into()),
            "long, and ending anywhere"
        );
        assert!(!ends(1, &["0012".into()]).are_outcomes, "one sequence");
    }
}
