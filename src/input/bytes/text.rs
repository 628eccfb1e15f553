//! A window that slides over the decoded text of a file.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt::Display;
use std::rc::Rc;

use encoding_rs::Encoding;
use memchr::{memchr, memchr_iter};

use super::decode::Decoder;
use super::{ByteStream, CHUNK};
use crate::input::fields::is_comment;
use crate::limits::MAX_TOKEN_BYTES;
use crate::{Error, Result};

/// The text that was read, in UTF-8 and with its own line ends, until it is taken to be copied out.
pub type Recording = Rc<RefCell<VecDeque<u8>>>;

pub const BYTE_ORDER_MARK: &str = "\u{feff}";

/// UTF-8 text in which every line, the last included, ends in one line feed.
pub struct Text<'a> {
    source: ByteStream<'a>,
    decoder: Decoder,
    raw: Vec<u8>,
    /// The window is `buffer[start..]`.
    buffer: String,
    start: usize,
    /// The number of the line in which the window starts.
    line: u64,
    /// The last byte that was decoded, before line ends were changed.
    last_byte: u8,
    has_ended: bool,
    /// Whether the text was ended early, for a preview.
    pub is_cut: bool,
    pub recording: Option<Recording>,
    /// Whether the file starts with a byte-order mark.
    is_marked: bool,
}

impl<'a> Text<'a> {
    pub fn new(mut source: ByteStream<'a>, declared: Option<&'static Encoding>) -> Result<Self> {
        let head = source.peek(BYTE_ORDER_MARK.len())?;
        Ok(Self {
            decoder: Decoder::new(head, declared),
            is_marked: Encoding::for_bom(head).is_some(),
            source,
            raw: vec![0; CHUNK],
            buffer: String::new(),
            start: 0,
            line: 1,
            last_byte: b'\n',
            has_ended: false,
            is_cut: false,
            recording: None,
        })
    }

    pub fn name(&self) -> &str {
        &self.source.name
    }

    pub fn encoding(&self) -> &Decoder {
        &self.decoder
    }

    /// The text that is decoded and not yet consumed.
    pub fn window(&self) -> &str {
        &self.buffer[self.start..]
    }

    /// The number of the line in which the window starts.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn consume(&mut self, length: usize) {
        self.consume_lines(length, line_feeds(&self.window()[..length]));
    }

    /// For a caller who knows how many line feeds these bytes hold.
    #[inline]
    pub fn consume_lines(&mut self, length: usize, n_lines: u64) {
        self.line += n_lines;
        self.start += length;
    }

    /// Lengthens the window. Returns false if the text had already ended.
    pub fn fill(&mut self) -> Result<bool> {
        if self.has_ended {
            return Ok(false);
        }
        let is_first = self.buffer.is_empty() && self.line == 1;
        self.buffer.drain(..std::mem::take(&mut self.start));
        let old = self.buffer.len();
        let length = self.source.fill(&mut self.raw)?;
        self.has_ended = length < self.raw.len();
        let is_valid = self
            .decoder
            .decode(&self.raw[..length], self.has_ended, &mut self.buffer);
        if let Some(recording) = &self.recording {
            let mut recording = recording.borrow_mut();
            // Without a mark, a reader that expects the old encoding would garble the copy.
            if is_first && (self.is_marked || !self.decoder.is_utf8()) {
                recording.extend(BYTE_ORDER_MARK.bytes());
            }
            recording.extend(&self.buffer.as_bytes()[old..]);
        }
        self.unify_line_ends(old);
        if let Some(at) = memchr(0, &self.buffer.as_bytes()[old..]) {
            let cause = "holds a zero byte, so it is not text, nor a binary format that is known; \
                for UTF-16 without a byte-order mark, give `encoding=utf-16le` or `encoding=utf-16be`";
            return Err(self.error_at(old + at, cause));
        }
        if !is_valid {
            let cause = format!(
                "is not valid {}: name its encoding with `encoding`",
                self.decoder.name()
            );
            return Err(self.error_at(self.buffer.len(), cause));
        }
        if self.has_ended && !matches!(self.last_byte, b'\n' | b'\r') {
            self.buffer.push('\n');
        }
        Ok(true)
    }

    /// Like [`fill`](Self::fill), for a reader that cannot go on until `what` has ended.
    pub fn fill_within_limit(&mut self, what: &str) -> Result<bool> {
        if self.window().len() > MAX_TOKEN_BYTES {
            return Err(self.error_at(0, Self::too_long(what)));
        }
        self.fill()
    }

    pub fn too_long(what: &str) -> String {
        format!(
            "{what} is longer than {} MiB, which is the limit",
            MAX_TOKEN_BYTES >> 20
        )
    }

    /// Fills the window until it shows enough to tell the format, past any comments at the top.
    pub fn load_head(&mut self) -> Result<()> {
        loop {
            let lines = self.window().split_inclusive('\n');
            let preamble = lines.take_while(|line| {
                is_comment(line) || line.starts_with('@') || line.trim().is_empty()
            });
            let preamble: usize = preamble.map(str::len).sum();
            let length = self.window().len();
            // A wide table shows what it is only in the rows under its header.
            let data = &self.window()[preamble..];
            let has_rows = data.starts_with(|c: char| c.is_ascii_digit()) || line_feeds(data) > 4;
            if (data.len() >= CHUNK / 4 && has_rows) || length > MAX_TOKEN_BYTES || !self.fill()? {
                return Ok(());
            }
        }
    }

    /// The window without a last line that is cut short, unless that is most of it.
    pub fn head(&self) -> &str {
        let window = self.window();
        let whole_lines = window.rfind('\n').filter(|&end| 2 * end >= window.len());
        let end = whole_lines.or_else(|| window.rfind([' ', '\t', ',', ';', '\n']));
        end.map_or(window, |end| &window[..=end])
    }

    /// Ends the text after its head.
    pub fn cut(&mut self) {
        if !self.has_ended {
            self.buffer.truncate(self.start + self.head().len());
            self.buffer.push('\n');
            (self.has_ended, self.is_cut) = (true, true);
        }
    }

    /// Puts the next line, without its end, in `line`. Returns false if there is none.
    pub fn next_line(&mut self, line: &mut String) -> Result<bool> {
        loop {
            if let Some(end) = memchr(b'\n', self.window().as_bytes()) {
                self.window()[..end].clone_into(line);
                self.start += end + 1;
                self.line += 1;
                return Ok(true);
            }
            if !self.fill_within_limit("the line")? {
                return Ok(false);
            }
        }
    }

    /// A fault at this offset in the window.
    pub fn error_at(&self, offset: usize, cause: impl Display) -> Error {
        self.error_in_line(self.line + line_feeds(&self.window()[..offset]), cause)
    }

    /// A fault in the line that [`next_line`](Self::next_line) gave last.
    pub fn error_in_last_line(&self, cause: impl Display) -> Error {
        self.error_in_line(self.line - 1, cause)
    }

    pub fn error_in_line(&self, line: u64, cause: impl Display) -> Error {
        Error::at(&self.source.name, format_args!("line {line}"), cause)
    }

    /// Turns CRLF and CR into LF from `start` on, even where a CRLF was split between two fills.
    fn unify_line_ends(&mut self, start: usize) {
        let fresh = &self.buffer.as_bytes()[start..];
        let Some(&last_byte) = fresh.last() else {
            return;
        };
        let mut previous = std::mem::replace(&mut self.last_byte, last_byte);
        if previous != b'\r' && memchr(b'\r', fresh).is_none() {
            return;
        }
        let mut bytes = std::mem::take(&mut self.buffer).into_bytes();
        let mut end = start;
        for at in start..bytes.len() {
            let byte = bytes[at];
            bytes[end] = if byte == b'\r' { b'\n' } else { byte };
            end += usize::from((previous != b'\r') | (byte != b'\n'));
            previous = byte;
        }
        bytes.truncate(end);
        self.buffer = String::from_utf8(bytes).expect("only ASCII bytes were changed");
    }
}

pub fn line_feeds(text: &str) -> u64 {
    memchr_iter(b'\n', text.as_bytes()).count() as u64
}
