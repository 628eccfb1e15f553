//! CSV and its kin: the rows of delimited text, each checked against the header.

use super::dialect::Dialect;
use super::{Heading, Row, Rows, Storage, Table};
use crate::input::bytes::Text;
use crate::input::fields::{is_blank, is_comment};
use crate::input::split::{Extent, WHOLE_LINE, delimiter_name};
use crate::input::vocabulary::TOTAL;
use crate::text::counted;
use crate::{Result, Setting};

struct Delimited<'a, 'b> {
    text: &'a mut Text<'b>,
    dialect: Dialect,
    n_comments: u64,
    n_repeated_headers: u64,
    n_totals: u64,
}

pub fn open<'a>(text: &'a mut Text, dialect: Dialect) -> Table<'a> {
    text.consume(dialect.header_end);
    let header = dialect.header.is_present.then(|| text.line() - 1);
    let (delimiter, width) = (&*dialect.delimiter, dialect.header.names.len());
    let layout = match width {
        1 => "one column".to_owned(),
        _ => format!("{width} columns, split at {}", delimiter_name(delimiter)),
    };
    let delimited = |between: &str| Storage::Delimited {
        between: between.to_owned(),
        header,
    };
    let storage = match (delimiter, header) {
        (WHOLE_LINE, None) => Storage::Lines,
        (WHOLE_LINE, _) => delimited("\t"),
        ("\t", _) if width == 1 && !text.head().contains(',') => delimited(","),
        _ => delimited(delimiter),
    };
    let heading = Heading {
        storage,
        shape: dialect.shape,
        refusal: dialect.refusal.clone(),
        roles: Vec::from_iter(
            dialect
                .path_column
                .map(|column| (Setting::PathColumn, vec![column])),
        ),
        ..dialect.header.heading(layout)
    };
    let file = text.name().to_owned();
    let rows = Delimited {
        text,
        dialect,
        n_comments: 0,
        n_repeated_headers: 0,
        n_totals: 0,
    };
    Table::new(&file, heading, rows)
}

impl Delimited<'_, '_> {
    #[inline]
    fn next_record(&mut self, row: &mut Row) -> Result<bool> {
        let mut extent = Extent::Start;
        loop {
            row.clear();
            let window = self.text.window();
            if let Some((length, n_lines)) =
                row.push_record(window, &self.dialect.delimiter, extent)
            {
                let is_empty_line = length == 1;
                self.text.consume_lines(length, n_lines);
                row.place = self.text.line() - 1;
                if is_empty_line {
                    continue;
                }
                return Ok(true);
            }
            if extent == Extent::Rest {
                // Every line has an end, so only an open quote leaves a record without one.
                return match window.is_empty() || self.text.is_cut {
                    true => Ok(false),
                    false => Err(self.text.error_at(0, "a quote is opened and never closed")),
                };
            }
            let unfinished = "the row, or a quote that is never closed,";
            if !self.text.fill_within_limit(unfinished)? {
                extent = Extent::Rest;
            }
        }
    }
}

/// Whether a cell is like `Grand total`, `Total: 216 rows` or `(216 rows)`.
fn is_summary(cell: &str) -> bool {
    let words = cell.replace(|c: char| !c.is_alphabetic(), "");
    TOTAL.has(words.trim_end_matches("rows").trim_end_matches("records"))
        || (["rows", "rowsselected", "rowsaffected"].contains(&&*words) && words != cell)
}

impl Rows for Delimited<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.next_record(row)? {
            let header = &self.dialect.header;
            let (names, width) = (&header.names, header.names.len());
            // In a table of one column, `""` is how a missing value is told from a blank line.
            let is_missing = width == 1 && row.len() == 1 && row.untrimmed(0).is_empty();
            let is_empty_row = self.dialect.delimiter == WHOLE_LINE && is_blank(row.cell(0));
            if (row.is_blank() || is_empty_row) && !is_missing {
                continue;
            }
            let fits =
                row.len() >= width && (width..row.len()).all(|extra| row.cell(extra).is_empty());
            // A header that ends in a delimiter has a column that the rows need not have.
            let may_be_short = || {
                let lacking = names.get(row.len()..).filter(|lacking| !lacking.is_empty());
                lacking.is_some_and(|names| header.is_ragged || names.iter().all(String::is_empty))
            };
            let first = row.cell(0);
            let is_note =
                || first.starts_with("# ") || (first == "#" && self.dialect.delimiter == " ");
            let own_names = &names[usize::from(header.lacks_first_name)..];
            if is_comment(first) && (!fits || is_note()) {
                self.n_comments += 1;
            } else if width > 1
                && header.is_present
                && row.cells().eq(own_names.iter().map(String::as_str))
            {
                self.n_repeated_headers += 1;
            } else if fits || may_be_short() {
                return Ok(true);
            } else if row.cells().any(is_summary) {
                self.n_totals += 1;
            } else {
                return Err(self.text.error_in_last_line(format!(
                    "has {}, where the table has {}",
                    counted(row.len() as u64, "field"),
                    counted(width as u64, "column")
                )));
            }
        }
        Ok(false)
    }

    fn skipped(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("title line", self.dialect.header.n_titles),
            ("comment line", self.n_comments),
            ("repeated header", self.n_repeated_headers),
            ("total", self.n_totals),
        ]
    }
}
