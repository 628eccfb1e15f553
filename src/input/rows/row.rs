//! One row of text cells, and the stream of them that a container gives.

use std::fmt::{Display, Write};
use std::ops::Range;

use memchr::{memchr_iter, memchr2};

use crate::Result;
use crate::input::bytes::line_feeds;
use crate::input::fields::trimmed;
use crate::input::split::{self, Extent};

/// A kind of thing that is [skipped](Rows::skipped), and that the user is warned of.
pub const MALFORMED_LINE: &str = "malformed line";

/// The rows of a container, in the order of the file.
pub trait Rows {
    /// Fills an empty row. Returns false if there is none left.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

    /// Says that no other columns will be looked at, so that their cells may be left empty.
    fn narrow(&mut self, _columns: &[usize]) {}

    /// How many of each kind of thing were passed over.
    fn skipped(&self) -> Vec<(&'static str, u64)> {
        Vec::new()
    }
}

/// Cells in one allocation, which is used again for the next row.
#[derive(Clone, Debug, Default)]
pub struct Row {
    text: String,
    cells: Vec<Range<usize>>,
    /// The number of the line or row in which it ends.
    pub place: u64,
}

impl Row {
    pub fn clear(&mut self) {
        self.text.clear();
        self.cells.clear();
    }

    #[inline]
    pub fn push(&mut self, cell: &str) {
        let start = self.text.len();
        self.text.push_str(cell);
        self.cells.push(start..self.text.len());
    }

    pub fn push_shown(&mut self, cell: impl Display) {
        self.push_with(|text| write!(text, "{cell}").expect("writing to a string cannot fail"));
    }

    /// Adds the cell that `write` appends to the text.
    pub fn push_with(&mut self, write: impl FnOnce(&mut String)) {
        let start = self.text.len();
        write(&mut self.text);
        self.cells.push(start..self.text.len());
    }

    /// Adds the fields of a text's first record, and returns its length with the line end and its
    /// number of lines. `None` if the text ends first.
    #[inline]
    pub fn push_record(
        &mut self,
        text: &str,
        delimiter: &str,
        extent: Extent,
    ) -> Option<(usize, u64)> {
        let end = memchr2(b'\n', b'"', text.as_bytes())?;
        if text.as_bytes()[end] == b'\n' && delimiter != " " {
            self.push_fields(&text[..end], delimiter);
            return Some((end + 1, 1));
        }
        let length = split::record(text, delimiter, extent, |field| self.push(&field))?;
        Some((length, line_feeds(&text[..length])))
    }

    /// Adds the fields of a line that has no quotes.
    #[inline]
    pub fn push_fields(&mut self, line: &str, delimiter: &str) {
        let (offset, mut start) = (self.text.len(), 0);
        self.text.push_str(line);
        for end in memchr_iter(delimiter.as_bytes()[0], line.as_bytes()) {
            if delimiter.len() == 1 || (end >= start && line[end..].starts_with(delimiter)) {
                self.cells.push(offset + start..offset + end);
                start = end + delimiter.len();
            }
        }
        self.cells.push(offset + start..self.text.len());
    }

    pub fn set(&mut self, column: usize, cell: &str) {
        (self.len()..=column).for_each(|_| self.push(""));
        self.push(cell);
        self.cells.swap_remove(column);
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn truncate(&mut self, length: usize) {
        self.cells.truncate(length);
    }

    pub fn n_bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.cells[..])
    }

    /// A cell as it is stored. Those past the end are empty.
    #[inline]
    pub fn untrimmed(&self, column: usize) -> &str {
        self.cells
            .get(column)
            .map_or("", |cell| &self.text[cell.clone()])
    }

    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        trimmed(self.untrimmed(column))
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.cell(column))
    }

    pub fn is_blank(&self) -> bool {
        self.cells().all(str::is_empty)
    }
}
