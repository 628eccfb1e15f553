//! Sinks that stand between a source and another sink, so that a second reading of the data sees
//! the sequences that were counted.

use crate::counts::{Details, SequenceSink};
use crate::{Progress, Result};

/// Passes on the states below a number, with a gap for any other, and collapses runs if asked.
pub struct Filter<'a> {
    sink: &'a mut dyn SequenceSink,
    n_states: u32,
    drops_repeats: bool,
    progress: &'a Progress,
    last: Option<u32>,
    kept: Vec<u32>,
}

impl<'a> Filter<'a> {
    pub fn new(
        sink: &'a mut dyn SequenceSink,
        n_states: usize,
        drops_repeats: bool,
        progress: &'a Progress,
    ) -> Self {
        Self {
            sink,
            n_states: n_states as u32,
            drops_repeats,
            progress,
            last: None,
            kept: Vec::new(),
        }
    }

    fn flush(&mut self) -> Result<()> {
        if !self.kept.is_empty() {
            self.sink.visit(&self.kept)?;
        }
        self.kept.clear();
        Ok(())
    }
}

impl SequenceSink for Filter<'_> {
    fn visit(&mut self, states: &[u32]) -> Result<()> {
        let highest = states.iter().copied().max().unwrap_or(0);
        if !self.drops_repeats && highest < self.n_states {
            return self.sink.visit(states);
        }
        for &state in states {
            if state >= self.n_states {
                self.flush()?;
                self.gap()?;
            } else if self.last.replace(state) != Some(state) || !self.drops_repeats {
                self.kept.push(state);
            }
        }
        self.flush()
    }

    fn gap(&mut self) -> Result<()> {
        self.last = None;
        self.sink.gap()
    }

    fn end_sequence(&mut self) -> Result<()> {
        self.last = None;
        self.progress.check()?;
        self.sink.end_sequence()
    }

    fn cut(&mut self) {
        self.sink.cut();
    }

    fn takes_details(&self) -> bool {
        self.sink.takes_details()
    }

    fn describe(&mut self, details: &Details) {
        self.sink.describe(details);
    }

    fn repeated_sequence(&mut self, steps: &[Option<u32>], times: u64) -> Result<()> {
        let kept = |step: &Option<u32>| step.filter(|&state| state < self.n_states);
        let mut steps: Vec<_> = steps.iter().map(kept).collect();
        if self.drops_repeats {
            steps.dedup_by(|a, b| a.is_some() && a == b);
        }
        self.progress.check()?;
        self.sink.repeated_sequence(&steps, times)
    }
}

/// Counts how often each state occurs in the sequences that it passes on.
pub struct Occurrences<'a> {
    sink: &'a mut dyn SequenceSink,
    /// If so, a run of one state is one occurrence, as it is in a file.
    drops_repeats: bool,
    last: Option<u32>,
    pub by_state: Vec<u64>,
}

impl<'a> Occurrences<'a> {
    pub fn new(sink: &'a mut dyn SequenceSink, drops_repeats: bool) -> Self {
        Self {
            sink,
            drops_repeats,
            last: None,
            by_state: Vec::new(),
        }
    }
}

impl SequenceSink for Occurrences<'_> {
    fn visit(&mut self, states: &[u32]) -> Result<()> {
        for &state in states {
            if state as usize >= self.by_state.len() {
                self.by_state.resize(state as usize + 1, 0);
            }
            let is_repeat = self.last.replace(state) == Some(state);
            self.by_state[state as usize] += u64::from(!(is_repeat && self.drops_repeats));
        }
        self.sink.visit(states)
    }

    fn gap(&mut self) -> Result<()> {
        self.last = None;
        self.sink.gap()
    }

    fn end_sequence(&mut self) -> Result<()> {
        self.last = None;
        self.sink.end_sequence()
    }

    fn cut(&mut self) {
        self.sink.cut();
    }

    fn takes_counts(&self) -> bool {
        self.sink.takes_counts()
    }

    fn counted(&mut self, from: u32, to: u32, count: u64) -> Result<()> {
        self.sink.counted(from, to, count)
    }
}
