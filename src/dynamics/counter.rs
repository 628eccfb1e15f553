//! Counting at several lags in one pass over the data.

use rayon::prelude::*;

use crate::Progress;
use crate::Result;
use crate::counts::{Counts, CountsBuilder, SequenceSink, StateNames};

/// The states that are gathered before the lags take them side by side. They fit the cache.
const BATCH: usize = 1 << 16;

/// A sink that keeps one table of counts for each lag.
pub struct LagCounter {
    builders: Vec<CountsBuilder>,
    /// The states that the builders have not had yet.
    batch: Vec<u32>,
    /// Each place in the batch where a stretch ends, and whether its sequence ends too.
    breaks: Vec<(usize, bool)>,
}

impl LagCounter {
    pub fn new(lags: &[usize], window: Option<usize>, progress: &Progress) -> Self {
        let builder =
            |&lag: &usize| CountsBuilder::new(lag, &progress.silent()).with_window(window);
        Self {
            builders: lags.iter().map(builder).collect(),
            batch: Vec::new(),
            breaks: Vec::new(),
        }
    }

    /// The counts at each lag.
    pub fn finish(mut self, names: &StateNames) -> Result<Vec<Counts>> {
        self.flush()?;
        let builders = self.builders.into_par_iter();
        builders.map(|builder| builder.finish(names)).collect()
    }

    fn flush_if_full(&mut self) -> Result<()> {
        if self.batch.len() + self.breaks.len() >= BATCH {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.builders.par_iter_mut().try_for_each(|builder| {
            let mut start = 0;
            for &(end, ends_sequence) in &self.breaks {
                builder.visit(&self.batch[start..end])?;
                if ends_sequence {
                    builder.end_sequence();
                } else {
                    builder.gap();
                }
                start = end;
            }
            builder.visit(&self.batch[start..])
        })?;
        self.batch.clear();
        self.breaks.clear();
        Ok(())
    }
}

impl SequenceSink for LagCounter {
    fn visit(&mut self, states: &[u32]) -> Result<()> {
        states.chunks(BATCH).try_for_each(|states| {
            self.batch.extend_from_slice(states);
            self.flush_if_full()
        })
    }

    fn gap(&mut self) -> Result<()> {
        self.breaks.push((self.batch.len(), false));
        self.flush_if_full()
    }

    fn end_sequence(&mut self) -> Result<()> {
        self.breaks.push((self.batch.len(), true));
        self.flush_if_full()
    }

    fn repeated_sequence(&mut self, steps: &[Option<u32>], times: u64) -> Result<()> {
        if !(self.batch.is_empty() && self.breaks.is_empty()) {
            self.flush()?;
        }
        let mut builders = self.builders.iter_mut();
        builders.try_for_each(|builder| builder.repeated_sequence(steps, times))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lag_slides_within_a_stretch() {
        let mut counter = LagCounter::new(&[1, 3], None, &Progress::default());
        counter.visit(&[0, 1, 2]).unwrap();
        counter.flush().unwrap();
        counter.visit(&[2, 0]).unwrap();
        counter.gap().unwrap();
        counter.visit(&[1, 1]).unwrap();
        counter.end_sequence().unwrap();
        let steps = [Some(2), Some(1), Some(1), Some(1)];
        counter.repeated_sequence(&steps, 10).unwrap();
        let counts = counter.finish(&StateNames::numbered(3)).unwrap();
        let at_one = [
            (0, 1, 1),
            (1, 1, 21),
            (1, 2, 1),
            (2, 0, 1),
            (2, 1, 10),
            (2, 2, 1),
        ];
        assert!(counts[0].matrix.entries().eq(at_one));
        let at_three = [(0, 2, 1), (1, 0, 1), (2, 1, 10)];
        assert!(counts[1].matrix.entries().eq(at_three));
    }
}
