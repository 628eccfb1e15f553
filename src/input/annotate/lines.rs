//! Copies a text in UTF-8, and changes some of its lines on the way.

use super::output::Output;
use crate::Result;
use crate::input::bytes::{BYTE_ORDER_MARK, Recording};

pub struct Lines<'a> {
    recording: Recording,
    out: &'a mut Output,
    /// The number of the line at the front of the recording.
    line: u64,
    content: Vec<u8>,
}

impl<'a> Lines<'a> {
    pub fn new(recording: Recording, out: &'a mut Output) -> Self {
        Self {
            recording,
            out,
            line: 1,
            content: Vec::new(),
        }
    }

    /// Copies the lines above this one, and takes its content without its end. The reader has
    /// been through it, so all of it is recorded.
    fn take(&mut self, line: u64) -> Result<()> {
        let mut bytes = self.recording.borrow_mut();
        loop {
            let end = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let end = end.unwrap_or(bytes.len());
            self.content.clear();
            if self.line >= line || end == bytes.len() {
                self.content.extend(bytes.drain(..end));
                return Ok(());
            }
            let is_pair = bytes[end] == b'\r' && bytes.get(end + 1) == Some(&b'\n');
            self.content
                .extend(bytes.drain(..=end + usize::from(is_pair)));
            self.out.put(&self.content)?;
            self.line += 1;
        }
    }

    pub fn append(&mut self, line: u64, text: &str) -> Result<()> {
        self.take(line)?;
        self.out.put(&self.content)?;
        self.out.put(text.as_bytes())
    }

    pub fn replace(&mut self, line: u64, text: &str) -> Result<()> {
        self.take(line)?;
        if self.content.starts_with(BYTE_ORDER_MARK.as_bytes()) {
            self.out.put(BYTE_ORDER_MARK.as_bytes())?;
        }
        self.out.put(text.as_bytes())
    }

    /// Adds fields to the JSON record that ends this line. Returns false if none does.
    pub fn add_fields(&mut self, line: u64, fields: &str) -> Result<bool> {
        self.take(line)?;
        let Some(at) = memchr::memrchr(b'}', &self.content) else {
            return Ok(false);
        };
        let (before, after) = self.content.split_at(at);
        let comma = if self.content.starts_with(b"{}") {
            ""
        } else {
            ","
        };
        [before, comma.as_bytes(), fields.as_bytes(), after]
            .into_iter()
            .try_for_each(|piece| self.out.put(piece))?;
        Ok(true)
    }

    /// Copies what is left.
    pub fn finish(self) -> Result<()> {
        self.out.put(self.recording.borrow_mut().make_contiguous())
    }
}
