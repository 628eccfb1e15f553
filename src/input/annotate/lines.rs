//! Copies a text byte for byte, and adds to the ends of some of its lines.

use super::output::Output;
use crate::Result;
use crate::input::bytes::Recording;

pub struct Lines<'a> {
    recording: Recording,
    out: &'a mut Output,
    /// The bytes of a character of ASCII, with 1 where its code goes: UTF-16 has two.
    unit: &'static [u8],
    /// The number of the line at the front of the recording.
    line: u64,
    content: Vec<u8>,
}

impl<'a> Lines<'a> {
    pub fn new(recording: Recording, encoding: &str, out: &'a mut Output) -> Self {
        let unit: &[u8] = match encoding {
            "UTF-16LE" => &[1, 0],
            "UTF-16BE" => &[0, 1],
            _ => &[1],
        };
        Self {
            recording,
            out,
            unit,
            line: 1,
            content: Vec::new(),
        }
    }

    fn encoded(&self, text: &str) -> Vec<u8> {
        match self.unit {
            [1, 0] => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            [0, 1] => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.into(),
        }
    }

    /// Copies the lines above this one, and takes its content without its end. The reader has
    /// been through it, so all of it is recorded.
    fn take(&mut self, line: u64) -> Result<()> {
        let mut bytes = self.recording.borrow_mut();
        let is = |bytes: &std::collections::VecDeque<u8>, at: usize, code: u8| {
            self.unit
                .iter()
                .zip(at..)
                .all(|(place, at)| bytes.get(at) == Some(&(place * code)))
        };
        loop {
            let mut starts = (0..bytes.len()).step_by(self.unit.len());
            let end = starts
                .find(|&at| is(&bytes, at, b'\n') || is(&bytes, at, b'\r'))
                .unwrap_or(bytes.len());
            self.content.clear();
            if self.line >= line || end == bytes.len() {
                self.content.extend(bytes.drain(..end));
                return Ok(());
            }
            let is_pair = is(&bytes, end, b'\r') && is(&bytes, end + self.unit.len(), b'\n');
            self.content
                .extend(bytes.drain(..end + (self.unit.len() << usize::from(is_pair))));
            self.out.put(&self.content)?;
            self.line += 1;
        }
    }

    pub fn append(&mut self, line: u64, text: &str) -> Result<()> {
        self.take(line)?;
        self.out.put(&self.content)?;
        self.out.put(&self.encoded(text))
    }

    pub fn replace(&mut self, line: u64, text: &str) -> Result<()> {
        self.take(line)?;
        let mark = self.encoded("\u{feff}");
        if self.content.starts_with(&mark) {
            self.out.put(&mark)?;
        }
        self.out.put(&self.encoded(text))
    }

    /// Adds fields to the JSON record that ends this line. Returns false if none does.
    pub fn add_fields(&mut self, line: u64, fields: &str) -> Result<bool> {
        self.take(line)?;
        let (opening, closing) = (self.encoded("{}"), self.encoded("}"));
        let Some(at) = self
            .content
            .chunks(self.unit.len())
            .rposition(|unit| unit == closing)
        else {
            return Ok(false);
        };
        let (before, after) = self.content.split_at(at * self.unit.len());
        let comma = if self.content.starts_with(&opening) {
            ""
        } else {
            ","
        };
        let fields = self.encoded(&format!("{comma}{fields}"));
        [before, &fields, after]
            .into_iter()
            .try_for_each(|piece| self.out.put(piece))?;
        Ok(true)
    }

    /// Copies what is left.
    pub fn finish(self) -> Result<()> {
        self.out.put(self.recording.borrow_mut().make_contiguous())
    }
}
