//! The rows of a table, each checked against the header.

use std::fmt::Display;
use std::io::{self, Read};

use csv::{ReaderBuilder, StringRecord};

use super::header::Header;
use crate::input::bytes::Text;
use crate::input::fields::{is_comment, leading_quoted, quoted, trimmed};
use crate::input::states::{Dictionary, Id};
use crate::limits::MAX_TOKEN_BYTES;
use crate::text::counted;
use crate::{Error, Result};

/// Hands text to the CSV parser, which by itself would let a row grow without end.
struct Feed<'a, 'b> {
    text: &'a mut Text<'b>,
    bytes_in_row: usize,
    has_ended: bool,
    failure: Option<Error>,
}

impl Read for Feed<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes_in_row > MAX_TOKEN_BYTES + buffer.len() {
            return Err(io::Error::other(Text::too_long("the row")));
        }
        while self.text.window().is_empty() && !self.has_ended {
            match self.text.fill() {
                Ok(has_more) => self.has_ended = !has_more,
                Err(failure) => {
                    self.failure = Some(failure);
                    return Err(io::ErrorKind::Other.into());
                }
            }
        }
        let window = self.text.window();
        let length = window.floor_char_boundary(buffer.len());
        buffer[..length].copy_from_slice(&window.as_bytes()[..length]);
        self.text.consume(length);
        self.bytes_in_row += length;
        Ok(length)
    }
}

pub struct Rows<'a, 'b> {
    pub header: &'a Header,
    reader: csv::Reader<Feed<'a, 'b>>,
    record: StringRecord,
    /// The number of lines above the first row.
    offset: u64,
    pub n_comments: u64,
    pub n_repeated_headers: u64,
}

impl<'a, 'b> Rows<'a, 'b> {
    pub fn new(text: &'a mut Text<'b>, header: &'a Header) -> Self {
        // Many programs write TSV with no quoting, and then `"` is a character like any other.
        let has_bare_quotes = header.delimiter == b'\t' && {
            let mut cells = text.head().split(['\t', '\n']);
            cells.any(|cell| {
                cell.starts_with('"')
                    && leading_quoted(cell).is_none_or(|(_, length)| length < cell.trim_end().len())
            })
        };
        let offset = text.line() - 1;
        let feed = Feed {
            text,
            bytes_in_row: 0,
            has_ended: false,
            failure: None,
        };
        let reader = ReaderBuilder::new()
            .delimiter(header.delimiter)
            .quoting(!has_bare_quotes)
            .has_headers(false)
            .flexible(true)
            .from_reader(feed);
        Self {
            header,
            reader,
            record: StringRecord::new(),
            offset,
            n_comments: 0,
            n_repeated_headers: 0,
        }
    }

    /// Moves to the next row of data. Returns false if there is none.
    pub fn advance(&mut self) -> Result<bool> {
        let width = self.header.names.len();
        while self.next_record()? {
            let is_blank = |field: &str| trimmed(field).is_empty();
            // In a table of one column, `""` is how a missing value is told from a blank line.
            let is_missing = width == 1 && self.record.iter().eq([""]);
            if self.record.iter().all(is_blank) && !is_missing {
                continue;
            }
            let fits = self.record.len() >= width && self.record.iter().skip(width).all(is_blank);
            if (!fits && is_comment(&self.record[0]))
                || (width == 1 && self.record[0].starts_with("# "))
            {
                self.n_comments += 1;
            } else if !fits && !self.lacks_only_unnamed() {
                return Err(self.error(format!(
                    "has {}, where the table has {}",
                    counted(self.record.len() as u64, "field"),
                    counted(width as u64, "column")
                )));
            } else if width > 1
                && self.header.is_present
                && (0..width).all(|column| self.cell(column) == self.header.names[column])
            {
                self.n_repeated_headers += 1;
            } else {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn cell(&self, column: usize) -> &str {
        let cell = trimmed(self.record.get(column).unwrap_or_default());
        // The parser misses the quotes of a field that starts with a space.
        match cell
            .strip_prefix('"')
            .and_then(|cell| cell.strip_suffix('"'))
        {
            Some(inner) if self.record[column].starts_with(' ') => inner,
            _ => cell,
        }
    }

    pub fn state(&self, column: usize, dictionary: &mut Dictionary) -> Result<Id> {
        let cell = self.cell(column);
        if cell.contains('\n') && cell.contains(char::from(self.header.delimiter)) {
            let cause = format!(
                "the state {} runs over several rows: a quote is not closed",
                quoted(cell)
            );
            return Err(self.error(cause));
        }
        dictionary.value(cell)
    }

    /// The line in which the current row ends.
    pub fn line(&self) -> u64 {
        self.offset + self.reader.position().line() - 1
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.error_in_line(self.line(), cause)
    }

    pub fn error_in_line(&self, line: u64, cause: impl Display) -> Error {
        self.reader.get_ref().text.error_in_line(line, cause)
    }

    /// A header that ends in a delimiter has a column that the rows need not have.
    fn lacks_only_unnamed(&self) -> bool {
        let lacking = self.header.names.get(self.record.len()..);
        lacking.is_some_and(|names| !names.is_empty() && names.iter().all(String::is_empty))
    }

    fn next_record(&mut self) -> Result<bool> {
        let first_line = self.line() + 1;
        self.reader.get_mut().bytes_in_row = 0;
        let has_record = self.reader.read_record(&mut self.record).map_err(|cause| {
            let failure = self.reader.get_mut().failure.take();
            failure.unwrap_or_else(|| self.error_in_line(first_line, cause))
        })?;
        // Every line has an end, so only an open quote makes the parser look past the last one.
        let feed = self.reader.get_ref();
        if has_record && feed.has_ended {
            if feed.text.is_cut {
                return Ok(false);
            }
            return Err(self.error_in_line(first_line, "a quote is opened and never closed"));
        }
        if self.header.delimiter == b' ' {
            let fields = self.record.iter().flat_map(|field| field.split('\t'));
            self.record = fields.filter(|field| !field.is_empty()).collect();
        }
        Ok(has_record)
    }
}
