//! Sequences of integers that stay where the caller has them, and their numbering as states.

use std::panic::{AssertUnwindSafe, RefUnwindSafe};

use hashbrown::HashMap;

use super::Known;
use crate::counts::{Details, SequenceSink, StateNames};
use crate::limits::{MAX_STATES, require_states};
use crate::{Error, Progress, Result};

/// How many values are converted at a time. They stay in the first-level cache.
const BATCH: usize = 1 << 11;
/// Stands for a missing state among the numbers of states.
const GAP: u32 = u32::MAX;
/// Stands in the table for a value that has not been met.
const UNMET: u32 = u32::MAX - 1;

type Widen = dyn Fn(usize, &mut Vec<i64>) -> Option<()> + Send + Sync + RefUnwindSafe;

/// One sequence, whatever holds it and whichever type of integer it has.
pub struct Integers {
    len: usize,
    /// Copies the batch that starts at a place, unless a value does not fit.
    widen: Box<Widen>,
}

impl Integers {
    pub fn new<T: Copy + TryInto<i64>>(values: impl AsRef<[T]> + Send + Sync + 'static) -> Self {
        let len = values.as_ref().len();
        // It is only ever read, so a panic cannot leave it half changed.
        let values = AssertUnwindSafe(values);
        let widen = move |start: usize, batch: &mut Vec<i64>| {
            let values = &(*values).as_ref()[start..len.min(start + BATCH)];
            batch.resize(values.len(), 0);
            for (wide, &value) in batch.iter_mut().zip(values) {
                *wide = value.try_into().ok()?;
            }
            Some(())
        };
        let widen = Box::new(widen);
        Self { len, widen }
    }

    fn each_batch(
        &self,
        batch: &mut Vec<i64>,
        mut take: impl FnMut(&[i64]) -> Result<()>,
    ) -> Result<()> {
        for start in (0..self.len).step_by(BATCH) {
            (self.widen)(start, batch).ok_or_else(|| {
                Error::Limit(format!("a state is past the limit of {}", i64::MAX))
            })?;
            take(batch)?;
        }
        Ok(())
    }
}

impl PartialEq for Integers {
    fn eq(&self, other: &Self) -> bool {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        self.len == other.len
            && (0..self.len).step_by(BATCH).all(|start| {
                let widened = (self.widen)(start, &mut ours).and((other.widen)(start, &mut theirs));
                widened.is_some() && ours == theirs
            })
    }
}

/// Gives each name a number: its place among the known names, or else the next free one.
pub struct Numbering<'a> {
    known: HashMap<&'a str, u32>,
    others: HashMap<String, u32>,
    pub names: StateNames,
}

impl<'a> Numbering<'a> {
    pub fn new(known: &'a StateNames) -> Self {
        Self {
            known: known.iter().zip(0..).collect(),
            others: HashMap::new(),
            names: known.clone(),
        }
    }

    pub fn number(&mut self, name: &str) -> Result<u32> {
        if let Some(&number) = self.known.get(name).or_else(|| self.others.get(name)) {
            return Ok(number);
        }
        require_states(self.names.len() + 1)?;
        let number = self.names.len() as u32;
        self.others.insert(name.to_owned(), number);
        self.names.push(name);
        Ok(number)
    }

    pub fn numbers(&mut self, names: &StateNames) -> Result<Vec<u32>> {
        names.iter().map(|name| self.number(name)).collect()
    }
}

/// Streams sequences whose values are places in `names`. A negative one is a gap.
pub fn stream_codes(
    sequences: &[Integers],
    names: &StateNames,
    known: &Known,
    numbering: &mut Numbering,
    sink: &mut dyn SequenceSink,
    progress: &Progress,
) -> Result<()> {
    let numbers = numbering.numbers(names)?;
    stream(
        sequences,
        known,
        sink,
        progress,
        |code| match usize::try_from(code) {
            Ok(place) => numbers
                .get(place)
                .copied()
                .ok_or_else(|| Error::NoSuchState {
                    index: code,
                    n_states: names.len(),
                }),
            Err(_) => Ok(GAP),
        },
    )
}

/// Streams sequences whose values are the states' own names. As in a file, -1 is a gap when it is
/// the only negative value and is not a known state.
pub fn stream_values(
    sequences: &[Integers],
    known: &Known,
    numbering: &mut Numbering,
    sink: &mut dyn SequenceSink,
    progress: &Progress,
) -> Result<()> {
    let (mut lowest, mut highest, mut batch) = (0, 0, Vec::new());
    for sequence in sequences {
        sequence.each_batch(&mut batch, |values| {
            for &value in values {
                (lowest, highest) = (lowest.min(value), highest.max(value));
            }
            progress.check()
        })?;
    }
    let has_gaps = lowest == -1 && !numbering.known.contains_key("-1");
    let mut number = |value: i64| match value {
        -1 if has_gaps => Ok(GAP),
        _ => numbering.number(&value.to_string()),
    };
    if highest.abs_diff(lowest) >= MAX_STATES as u64 {
        let mut met: HashMap<i64, u32> = HashMap::new();
        return stream(sequences, known, sink, progress, |value| {
            match met.get(&value) {
                Some(&known) => Ok(known),
                None => number(value).inspect(|&new| _ = met.insert(value, new)),
            }
        });
    }
    let mut table = vec![UNMET; (highest - lowest) as usize + 1];
    stream(sequences, known, sink, progress, |value| {
        let place = table.get_mut(value.wrapping_sub(lowest) as usize);
        let place = place.ok_or_else(changed)?;
        if *place == UNMET {
            *place = number(value)?;
        }
        Ok(*place)
    })
}

/// A buffer that is shared with another language can be written to at any time.
#[cold]
fn changed() -> Error {
    Error::Invalid("the data changed while it was being read".into())
}

fn stream(
    sequences: &[Integers],
    known: &Known,
    sink: &mut dyn SequenceSink,
    progress: &Progress,
    mut number: impl FnMut(i64) -> Result<u32>,
) -> Result<()> {
    if let Some(cohorts) = known
        .cohorts
        .as_ref()
        .filter(|all| all.len() != sequences.len())
    {
        let expected = format!("one for each of the {} sequences", sequences.len());
        return Err(Error::bad_value(
            crate::Setting::By,
            format!("{} values", cohorts.len()),
            expected,
        ));
    }
    let total: usize = sequences.iter().map(|sequence| sequence.len).sum();
    let (mut batch, mut states) = (Vec::new(), Vec::new());
    let (mut n_done, mut next_report) = (0, 0);
    for (place, sequence) in sequences.iter().enumerate() {
        let log = known.log.as_ref().filter(|log| place < log.cuts.len());
        if sink.takes_details() {
            sink.describe(&Details {
                seconds: log.map_or(Vec::new(), |log| log.seconds_of(place).to_vec()),
                cohort: known
                    .cohorts
                    .as_ref()
                    .map_or(String::new(), |all| all[place].clone()),
                ..Details::default()
            });
        }
        let [is_cut_before, is_cut_after] = log.map_or([false; 2], |log| log.cuts[place]);
        is_cut_before.then(|| sink.cut());
        sequence.each_batch(&mut batch, |values| {
            if n_done >= next_report {
                progress.advance("reading", n_done as f64 / total as f64)?;
                next_report = n_done + 64 * BATCH;
            }
            n_done += values.len();
            states.resize(values.len(), 0);
            let mut has_gap = false;
            for (state, &value) in states.iter_mut().zip(values) {
                *state = number(value)?;
                has_gap |= *state == GAP;
            }
            if !has_gap {
                return sink.visit(&states);
            }
            for (place, stretch) in states.split(|&state| state == GAP).enumerate() {
                if place > 0 {
                    sink.gap()?;
                }
                if !stretch.is_empty() {
                    sink.visit(stretch)?;
                }
            }
            Ok(())
        })?;
        is_cut_after.then(|| sink.cut());
        sink.end_sequence()?;
    }
    Ok(())
}
