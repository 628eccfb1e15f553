//! The head of a text cut at one delimiter, and the way of reading it that comes of that.

use super::header::{Grid, Header, Line, SAMPLE};
use super::row::Row;
use crate::input::Format;
use crate::input::fields::{is_blank, is_comment};
use crate::input::split::Extent;

pub struct Dialect {
    pub delimiter: String,
    pub header: Header,
    /// Where in the head the first row starts.
    pub header_end: usize,
    pub shape: Option<Format>,
    /// The column of paths, if only that shows the text to be a table.
    pub path_column: Option<usize>,
    /// Why it cannot be read unasked. It is a table all the same, so that a preview has its columns.
    pub refusal: Option<String>,
}

/// The head, cut at one delimiter.
pub struct Candidate {
    delimiter: String,
    pub grid: Grid,
    /// Where each line of the grid starts and ends.
    pub spans: Vec<(usize, usize)>,
}

impl Candidate {
    /// Starts at the last comment above the data: `numpy.savetxt` puts a header there.
    pub fn new(head: &str, delimiter: &str) -> Self {
        let (mut lines, mut spans) = (Vec::<Line>::new(), Vec::new());
        let (mut start, mut row, mut is_after_blank) = (0, Row::default(), false);
        while let Some(line) = head[start..]
            .split_inclusive('\n')
            .next()
            .filter(|_| lines.len() < SAMPLE)
        {
            let (is_comment, is_at_top) =
                (is_comment(line), lines.iter().all(|line| line.is_comment));
            let mut end = start + line.len();
            if is_comment && is_at_top {
                (lines, spans) = (Vec::new(), Vec::new());
            }
            if !is_blank(line) && (is_at_top || !is_comment) {
                row.clear();
                let text = match is_comment {
                    // The second is how a W3C log, such as that of IIS, names its columns.
                    true => line
                        .trim_start()
                        .trim_start_matches('#')
                        .trim_start_matches("Fields:"),
                    false => &head[start..],
                };
                match row.push_record(text, delimiter, Extent::Rest) {
                    Some((length, _)) if !is_comment => end = start + length,
                    Some(_) => {}
                    // The head ends inside this record, or a quote is never closed.
                    None if lines.len() > 1 => break,
                    None => {
                        row.clear();
                        row.push_fields(line, delimiter);
                    }
                }
                let mut cells: Vec<String> = row.cells().map(String::from).collect();
                cells.resize(cells.len().max(1), String::new());
                if cells.len() > 1 && row.is_blank() {
                    (start, is_after_blank) = (end, true);
                    continue;
                }
                lines.push(Line {
                    cells,
                    is_comment,
                    is_after_blank,
                });
                spans.push((start, end));
            }
            (start, is_after_blank) = (end, is_blank(line));
        }
        let is_spaced = delimiter == " ";
        Self {
            delimiter: delimiter.to_owned(),
            grid: Grid { lines, is_spaced },
            spans,
        }
    }

    pub fn dialect(&self, header: Header, shape: Option<Format>) -> Dialect {
        let (start, end) = self.spans[header.n_titles as usize];
        Dialect {
            delimiter: self.delimiter.clone(),
            header_end: if header.is_present { end } else { start },
            header,
            shape,
            path_column: None,
            refusal: None,
        }
    }

    pub fn under(&self, row: usize) -> Dialect {
        self.dialect(self.grid.header(row, true), None)
    }

    pub fn headerless(&self, shape: Option<Format>) -> Dialect {
        self.dialect(self.grid.header(self.grid.top(), false), shape)
    }

    /// The number of columns, if every row has it.
    pub fn width(&self) -> Option<usize> {
        let top = self.grid.top();
        let first = self.grid.lines.get(top)?;
        self.grid.is_even_from(top).then_some(first.cells.len())
    }
}
