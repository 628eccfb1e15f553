//! Where sequences go as they are read or drawn.

use crate::{Error, Result};

/// What a log knows of a sequence beside its states.
#[derive(Default)]
pub struct Details {
    /// The line or the row of each step, gaps included.
    pub places: Vec<u32>,
    /// The time of each, if the log has real times.
    pub seconds: Vec<f64>,
    /// Its cohort, which also holds for those that follow undescribed. It is empty for none.
    pub cohort: String,
}

/// Takes sequences of state numbers in order, a piece at a time, so that nobody holds them all.
/// Counting is one sink, counting several lags at once is another, and scoring is a third.
pub trait SequenceSink {
    /// Appends states to the current sequence. There is at least one.
    fn visit(&mut self, states: &[u32]) -> Result<()>;

    /// Marks one missing state: the sequence goes on, but no transition spans this place.
    fn gap(&mut self) -> Result<()>;

    /// Ends the current sequence.
    fn end_sequence(&mut self) -> Result<()>;

    /// Says that the sequence goes on beyond what was read of it, before its first state or after
    /// its last.
    fn cut(&mut self) {}

    /// Whether it has a use for [`describe`](Self::describe), which slows the reading.
    fn takes_details(&self) -> bool {
        false
    }

    /// Tells of the sequence that comes next, if the data know more of it.
    fn describe(&mut self, _details: &Details) {}

    /// Takes a whole sequence that occurred `times` times. `None` is a gap.
    fn repeated_sequence(&mut self, steps: &[Option<u32>], times: u64) -> Result<()> {
        for _ in 0..times {
            for step in steps {
                match *step {
                    Some(state) => self.visit(&[state])?,
                    None => self.gap()?,
                }
            }
            self.end_sequence()?;
        }
        Ok(())
    }

    /// Whether it can do without an order. If not, a file of ready-made counts is refused by name.
    fn takes_counts(&self) -> bool {
        false
    }

    /// Takes `count` transitions that came ready-made, if it [`takes_counts`](Self::takes_counts).
    fn counted(&mut self, _from: u32, _to: u32, _count: u64) -> Result<()> {
        Err(Error::Invalid(
            "ready-made counts have no order in time".to_owned(),
        ))
    }
}
