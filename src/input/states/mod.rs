//! Where every reader delivers: values become ids, and ids reach the sink in batches.

mod dictionary;
mod finish;
mod minus_one;
mod suspicion;

use std::mem;

pub use dictionary::{CUT, Dictionary, END, GAP, Id};

use super::ReadOptions;
use super::annotate::Annotator;
use crate::counts::{Details, SequenceSink};
use crate::limits::MAX_STATES;
use crate::text::grouped;
#[cfg(feature = "cli")]
use crate::text::printable;
use crate::{Progress, Result};
use dictionary::{MINUS_ONE, has_mark, is_mark};
use finish::Gathered;
use minus_one::AcrossMinusOne;

const BATCH: usize = 1 << 13;
/// How many of the first values a preview shows.
const OPENING: usize = 12;

/// What one file gave.
#[derive(Default)]
pub struct Seen {
    pub sequences: u64,
    pub missing: u64,
    /// Values and edges that are missing if -1 turns out to be a gap.
    pub minus_ones: u64,
    edges: u64,
}

impl Seen {
    pub fn is_empty(&self) -> bool {
        self.sequences + self.edges + self.minus_ones == 0
    }
}

/// Gathers the sequences and counts of all the files.
pub struct Collector<'sink> {
    pub dictionary: Dictionary,
    /// Takes the place of the sink while the data is written out again with its clusters.
    pub annotator: Option<Annotator<'sink>>,
    options: ReadOptions,
    progress: Progress,
    sink: &'sink mut dyn SequenceSink,
    /// The last value, while repeats are dropped.
    last: Id,
    /// States and marks that the sink has not had yet.
    batch: Vec<Id>,
    minus_one: AcrossMinusOne,
    /// How often each state was in a sequence. It is kept only for `min_count`.
    occurrences: Vec<u64>,
    opening: Vec<Id>,
    seen: Seen,
    in_sequence: bool,
    /// The number of states since the last gap or end, and the most there have been.
    stretch: u64,
    longest_stretch: u64,
}

impl<'sink> Collector<'sink> {
    pub fn new(
        options: &ReadOptions,
        sink: &'sink mut dyn SequenceSink,
        progress: &Progress,
    ) -> Self {
        Self {
            dictionary: Dictionary::new(options.missing.clone()),
            annotator: None,
            options: options.clone(),
            progress: progress.clone(),
            sink,
            last: END,
            batch: Vec::with_capacity(2 * BATCH),
            minus_one: AcrossMinusOne::new(options.lag),
            occurrences: Vec::new(),
            opening: Vec::new(),
            seen: Seen::default(),
            in_sequence: false,
            stretch: 0,
            longest_stretch: 0,
        }
    }

    pub fn takes_counts(&self) -> bool {
        self.sink.takes_counts()
    }

    pub fn takes_details(&self) -> bool {
        self.sink.takes_details()
    }

    /// Tells of the sequence that comes next.
    pub fn describe(&mut self, details: &Details) -> Result<()> {
        self.flush()?;
        self.sink.describe(details);
        Ok(())
    }

    /// Lets go of the sink.
    pub fn into_gathered(self) -> Gathered {
        Gathered {
            dictionary: self.dictionary,
            options: self.options,
            progress: self.progress,
            minus_one: self.minus_one,
            occurrences: self.occurrences,
            longest_stretch: self.longest_stretch,
        }
    }

    /// Appends a state or a gap to the current sequence.
    #[inline]
    pub fn push(&mut self, id: Id) -> Result<()> {
        self.batch.push(id);
        self.flush_if_full()
    }

    pub fn push_literal(&mut self, text: &str) -> Result<()> {
        let id = self.dictionary.literal(text)?;
        self.push(id)
    }

    pub fn push_integers(&mut self, values: &[i64]) -> Result<()> {
        self.dictionary.integers(values, &mut self.batch)?;
        self.flush_if_full()
    }

    pub fn push_all(&mut self, ids: &[Id]) -> Result<()> {
        self.batch.extend_from_slice(ids);
        self.flush_if_full()
    }

    #[inline]
    pub fn end_sequence(&mut self) -> Result<()> {
        self.push(END)
    }

    /// Adds a whole sequence that occurred `times` times. An empty value is a gap.
    pub fn push_sequence<'a>(
        &mut self,
        values: impl Iterator<Item = &'a str>,
        times: u64,
    ) -> Result<()> {
        let times = if self.annotator.is_some() { 1 } else { times };
        if times == 0 {
            return Ok(());
        }
        let mut ids = values
            .map(|value| self.dictionary.value(value))
            .collect::<Result<Vec<Id>>>()?;
        if times == 1 {
            self.push_all(&ids)?;
            return self.end_sequence();
        }
        self.flush()?;
        if self.options.drops_repeats {
            ids.dedup();
        }
        let steps: Vec<Option<u32>> = ids.iter().map(|&id| (!is_mark(id)).then_some(id)).collect();
        ids.push(END);
        self.remember_opening(&ids);
        for (states, mark) in runs(&ids) {
            self.note_states(states, times);
            mark.into_iter()
                .for_each(|mark| self.note_mark(mark, times));
        }
        self.sink.repeated_sequence(&steps, times)
    }

    /// Adds transitions that are already counted.
    pub fn add(&mut self, from: Id, to: Id, count: u64) -> Result<()> {
        self.remember_opening(&[from, to, END]);
        if from == GAP || to == GAP {
            self.seen.missing += 1;
            return Ok(());
        }
        self.seen.edges += 1;
        if from == to && self.options.drops_repeats {
            return Ok(());
        }
        if from == MINUS_ONE || to == MINUS_ONE {
            self.seen.minus_ones += 1;
            self.minus_one.occurrences += count;
            self.minus_one.add(from, to, count);
        } else if count > 0 {
            self.sink.counted(from, to, count)?;
        }
        Ok(())
    }

    /// The ids of the rows of a matrix, which are named by their numbers from `first` on.
    pub fn number_rows(&mut self, first: i64, n_rows: u64) -> Result<Vec<Id>> {
        (first..)
            .take(n_rows as usize)
            .map(|row| self.dictionary.integer(row))
            .collect()
    }

    /// Ends the last sequence of a file.
    pub fn end_file(&mut self) -> Result<Seen> {
        self.batch.push(END);
        self.flush()?;
        Ok(mem::take(&mut self.seen))
    }

    /// The first few values, with `|` between sequences.
    #[cfg(feature = "cli")]
    pub fn opening(&self) -> String {
        let words = self.opening.iter().map(|&id| match id {
            END => "|".into(),
            GAP => "(gap)".into(),
            MINUS_ONE => "-1".into(),
            _ => printable(self.dictionary.names.get(id as usize)),
        });
        let text = words.collect::<Vec<_>>().join("  ");
        text.trim_matches(['|', ' ']).chars().take(200).collect()
    }

    fn remember_opening(&mut self, ids: &[Id]) {
        let shown = ids.iter().filter(|&&id| id != CUT);
        self.opening
            .extend(shown.take(OPENING - self.opening.len()));
    }

    #[inline]
    fn flush_if_full(&mut self) -> Result<()> {
        if self.batch.len() >= BATCH {
            self.flush()?;
        }
        Ok(())
    }

    /// Passes on what is waiting.
    pub fn flush(&mut self) -> Result<()> {
        self.progress.check()?;
        let mut batch = mem::take(&mut self.batch);
        if self.options.drops_repeats {
            batch.retain(|&id| mem::replace(&mut self.last, id) != id || id == GAP);
        }
        self.remember_opening(&batch);
        if let Some(annotator) = &mut self.annotator {
            batch.iter().try_for_each(|&id| {
                if id == END {
                    annotator.end_sequence()
                } else {
                    annotator.write_state(id, self.dictionary.name(id))
                }
            })?;
        } else if has_mark(&batch) {
            runs(&batch).try_for_each(|(states, mark)| self.deliver(states, mark))?;
        } else {
            self.deliver(&batch, None)?;
        }
        batch.clear();
        self.batch = batch;
        Ok(())
    }

    fn deliver(&mut self, states: &[Id], mark: Option<Id>) -> Result<()> {
        if !states.is_empty() {
            self.note_states(states, 1);
            self.sink.visit(states)?;
        }
        let Some(mark) = mark else { return Ok(()) };
        if mark == CUT {
            self.sink.cut();
            return Ok(());
        }
        self.note_mark(mark, 1);
        if mark == END {
            self.sink.end_sequence()
        } else {
            self.sink.gap()
        }
    }

    fn note_states(&mut self, states: &[Id], times: u64) {
        self.in_sequence |= !states.is_empty();
        self.stretch += states.len() as u64;
        if self.options.min_count > 1 {
            self.occurrences.resize(self.dictionary.names.len(), 0);
            for &state in states {
                self.occurrences[state as usize] =
                    self.occurrences[state as usize].saturating_add(times);
            }
        }
        self.minus_one.states(states, times);
    }

    fn note_mark(&mut self, mark: Id, times: u64) {
        self.longest_stretch = self.longest_stretch.max(mem::take(&mut self.stretch));
        let tally = match mark {
            MINUS_ONE => &mut self.seen.minus_ones,
            END if mem::take(&mut self.in_sequence) => &mut self.seen.sequences,
            END => &mut 0,
            _ => &mut self.seen.missing,
        };
        *tally = tally.saturating_add(times);
        if mark == MINUS_ONE {
            self.minus_one.minus_one(times);
        } else {
            self.minus_one.gap();
        }
    }
}

/// Each run of states with the mark that ends it. The last may have none.
fn runs(ids: &[Id]) -> impl Iterator<Item = (&[Id], Option<Id>)> {
    ids.split_inclusive(|&id| is_mark(id))
        .map(|run| match run.split_last() {
            Some((&mark, states)) if is_mark(mark) => (states, Some(mark)),
            _ => (run, None),
        })
}

/// Says why a matrix of this shape cannot hold transition counts, if it cannot.
pub fn check_square(n_rows: u64, n_columns: u64) -> Result<(), String> {
    let shape = format!("the matrix is {} × {}", grouped(n_rows), grouped(n_columns));
    if n_rows != n_columns {
        return Err(format!(
            "{shape}, and a matrix of transition counts is square"
        ));
    }
    if n_rows > MAX_STATES as u64 {
        let limit = grouped(MAX_STATES as u64);
        return Err(format!(
            "{shape}, which is past the limit of {limit} states"
        ));
    }
    Ok(())
}
