//! Copies a text of states, with each state's cluster in its place and all else as it was.

use std::fmt::Write;

use super::Clusters;
use super::lines::Lines;
use crate::Result;

/// The scanner tells it of each state and line end, by their offsets in the window of the text.
pub struct TextRelabeller<'a, 'label> {
    pub(super) lines: Lines<'a>,
    pub(super) clusters: &'a mut Clusters<'label>,
    /// The number of the present line.
    pub(super) number: u64,
    /// The new text of that line so far, and the offset in the window up to which it goes.
    pub(super) line: String,
    pub(super) copied: usize,
}

impl TextRelabeller<'_, '_> {
    /// Replaces the state in this span of the window. `name` is `None` for a gap.
    pub fn state(
        &mut self,
        window: &str,
        span: std::ops::Range<usize>,
        id: u32,
        name: Option<&str>,
    ) {
        self.line.push_str(&window[self.copied..span.start]);
        let _ = write!(self.line, "{}", self.clusters.of(id, name));
        self.copied = span.end;
    }

    pub fn end_line(&mut self, window: &str, at: usize, has_states: bool) -> Result<()> {
        self.line.push_str(&window[self.copied..at]);
        if has_states {
            self.lines.replace(self.number, &self.line)?;
        }
        self.line.clear();
        (self.number, self.copied) = (self.number + 1, at + 1);
        Ok(())
    }

    /// The next window starts where `used` is in this one.
    pub fn slide(&mut self, window: &str, used: usize) {
        self.line
            .push_str(&window[std::mem::take(&mut self.copied)..used]);
    }

    pub fn finish(self) -> Result<()> {
        self.lines.finish()
    }
}
