//! Finds the header and the delimiter of a table, and tells a table from lines of states.

use std::borrow::Cow;

use super::columns::{is_state_name, likeness};
use super::time;
use crate::input::ReadOptions;
use crate::input::fields::{DELIMITERS, commonest_delimiter, is_blank, is_comment, split};
use crate::input::number::{Decimal, is_number};
use crate::input::states::USUAL_MISSING;

/// How far down a header may be, and how many lines are compared with it.
const MAX_TITLE_LINES: usize = 20;
const SAMPLE: usize = 100;

type Cells<'a> = Vec<Cow<'a, str>>;

pub struct Header {
    /// The names of the columns, or their numbers if the table has no header.
    pub names: Vec<String>,
    pub is_present: bool,
    pub delimiter: u8,
    /// Where in the head the first row starts.
    pub data_start: usize,
    pub n_titles: u64,
}

/// A line of the head that is not blank.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    start: usize,
    end: usize,
}

/// The first lines, from the last comment above the data on: `numpy.savetxt` puts a header there.
fn sample(head: &str) -> Vec<Line<'_>> {
    let (mut lines, mut start) = (Vec::<Line>::new(), 0);
    for text in head.split_inclusive('\n') {
        let end = start + text.len();
        let is_at_top = lines.iter().all(|line| is_comment(line.text));
        if is_comment(text) && is_at_top {
            lines.clear();
        }
        if !is_blank(text) && (is_at_top || !is_comment(text)) {
            let text = text.trim_end_matches('\n');
            lines.push(Line { text, start, end });
        }
        if lines.len() == SAMPLE {
            break;
        }
        start = end;
    }
    lines
}

fn n_filled(cells: &Cells) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The lines of the sample, cut at one delimiter.
struct Grid<'a> {
    lines: &'a [Line<'a>],
    delimiter: u8,
    rows: Vec<Cells<'a>>,
}

impl<'a> Grid<'a> {
    fn new(lines: &'a [Line<'a>], delimiter: u8) -> Self {
        let rows = lines.iter().map(|line| cells(line, delimiter)).collect();
        Self {
            lines,
            delimiter,
            rows,
        }
    }

    /// The first row that is not a comment or a title, which fills fewer cells than the last rows.
    fn top(&self) -> usize {
        let usual = self
            .rows
            .iter()
            .rev()
            .take(3)
            .map(n_filled)
            .min()
            .unwrap_or(0);
        let is_title = |&row: &usize| {
            let cells = &self.rows[row];
            is_comment(self.lines[row].text)
                || (n_filled(cells) < usual.min(2) && !cells[0].is_empty())
        };
        (0..self.rows.len()).take_while(is_title).count()
    }

    /// The rows under this one, except repeats of it.
    fn below(&self, row: usize) -> impl Iterator<Item = &Cells<'a>> + Clone {
        self.rows[row + 1..]
            .iter()
            .filter(move |&cells| *cells != self.rows[row])
    }

    fn is_even_from(&self, row: usize) -> bool {
        self.below(row)
            .all(|cells| cells.len() == self.rows[row].len())
    }

    /// Names of columns are words that differ, and that do not come back as values.
    fn has_only_names(&self, row: usize) -> bool {
        let cells = &self.rows[row];
        let is_name = |(column, cell): (usize, &Cow<str>)| {
            cell.is_empty()
                || !(is_number(cell)
                    || time::is_date(cell)
                    || USUAL_MISSING.contains(&&**cell)
                    || cells[..column].contains(cell)
                    || self.below(row).any(|below| below.contains(cell)))
        };
        cells.len() <= 1000 && cells.iter().enumerate().all(is_name)
    }

    /// Whether a row with some known names is the header, and not a title or a sequence.
    fn is_header(&self, row: usize, likeness: usize) -> bool {
        let cells = &self.rows[row];
        let is_title = |above: usize| {
            is_comment(self.lines[above].text)
                || self.delimiter == b' '
                || n_filled(&self.rows[above]) < n_filled(cells).max(2)
        };
        let n_below = self.below(row).count();
        let n_fitting = self
            .below(row)
            .filter(|below| below.len() >= n_filled(cells))
            .count();
        let fits = if self.delimiter == b' ' || is_comment(self.lines[row].text) {
            likeness >= 2 && n_below > 0 && self.is_even_from(row) && self.has_only_names(row)
        } else {
            2 * n_fitting >= n_below && (likeness >= 2 || self.has_only_names(row))
        };
        let is_after_blank = row > 0 && self.lines[row - 1].end < self.lines[row].start;
        fits && ((0..row).all(is_title)
            || (is_after_blank && likeness >= 2 && self.has_only_names(row)))
    }

    /// pandas writes the row numbers under an empty name.
    fn has_index(&self, row: usize) -> bool {
        let mut numbers = (0_u64..).zip(self.below(row));
        self.rows[row][0].is_empty()
            && self.below(row).nth(2).is_some()
            && numbers.all(|(n, cells)| cells[0].parse() == Ok(n))
    }

    /// Whether a column holds dates, or numbers that only rise, as no sequence of states would.
    fn has_clock(&self, top: usize) -> bool {
        let rows = &self.rows[top..];
        let number = |cells: &Cells| Decimal::parse(&cells[0])?.scaled(9);
        let rises =
            |pair: &[Cells]| number(&pair[0]).is_some_and(|first| Some(first) < number(&pair[1]));
        let holds_dates = |column: usize| rows.iter().all(|cells| time::is_date(&cells[column]));
        let width = rows[0].len();
        (rows.len() >= SAMPLE / 2 && width == 2 && rows.windows(2).all(rises))
            || (rows.len() >= 2 && (0..width).any(holds_dates) && !(0..width).all(holds_dates))
    }

    fn header(&self, row: usize, is_present: bool) -> Header {
        let name = |(cell, number): (&Cow<str>, usize)| {
            if is_present {
                cell.to_string()
            } else {
                number.to_string()
            }
        };
        Header {
            names: self.rows[row].iter().zip(1..).map(name).collect(),
            is_present,
            delimiter: self.delimiter,
            data_start: if is_present {
                self.lines[row].end
            } else {
                self.lines[row].start
            },
            n_titles: row as u64,
        }
    }
}

fn cells<'a>(line: &Line<'a>, delimiter: u8) -> Cells<'a> {
    split(line.text.strip_prefix('#').unwrap_or(line.text), delimiter)
}

impl Header {
    /// The header, if the text shows by itself that it is a table.
    pub fn find(head: &str, options: &ReadOptions) -> Option<Self> {
        let lines = sample(head);
        let is_used = |&delimiter: &u8| {
            let mut top = lines.iter().take(MAX_TITLE_LINES);
            top.any(|line| line.text.as_bytes().contains(&delimiter))
        };
        let grids = DELIMITERS
            .into_iter()
            .filter(is_used)
            .map(|delimiter| Grid::new(&lines, delimiter));
        let grids: Vec<Grid> = grids.collect();
        by_known_names(&grids, options)
            .or_else(|| single_column(&lines, head, options))
            .or_else(|| grids.iter().find_map(by_shape))
    }

    /// The header of what the user says is a table. `None` if there is no data.
    pub fn assume(head: &str, options: &ReadOptions) -> Option<Self> {
        let lines = sample(head);
        let grid = Grid::new(
            &lines,
            commonest_delimiter(lines.iter().map(|line| line.text)),
        );
        let top = grid.top();
        let first = grid.rows.get(top)?;
        let is_by_name = options
            .columns()
            .any(|column| column != "none" && !column.starts_with(|c: char| c.is_ascii_digit()));
        let tops_numbers = |column: usize| {
            let mut below = grid.below(top).peekable();
            below.peek().is_some()
                && below.all(|cells| cells.get(column).is_some_and(|cell| is_number(cell)))
        };
        let is_present =
            is_by_name || (grid.has_only_names(top) && (0..first.len()).any(tops_numbers));
        Some(grid.header(top, is_present))
    }
}

/// The row with the most names of columns that are known or were asked for.
fn by_known_names(grids: &[Grid], options: &ReadOptions) -> Option<Header> {
    let mut best: Option<(usize, &Grid, usize)> = None;
    for grid in grids {
        for (row, cells) in grid.rows.iter().enumerate().take(MAX_TITLE_LINES) {
            let likeness = if cells.len() > 1 {
                likeness(cells, options)
            } else {
                0
            };
            if likeness > best.map_or(0, |(most, ..)| most) && grid.is_header(row, likeness) {
                best = Some((likeness, grid, row));
            }
        }
    }
    best.map(|(_, grid, row)| grid.header(row, true))
}

/// A usual name for the state column, alone on a line that does not come back.
fn single_column(lines: &[Line], head: &str, options: &ReadOptions) -> Option<Header> {
    let is_title = |line: &Line| {
        is_comment(line.text)
            || line.text.trim().contains([' ', '=', '"'])
            || head[line.end..].starts_with('\n')
    };
    let row = lines.iter().take(MAX_TITLE_LINES).position(|line| {
        !is_comment(line.text)
            && !line.text.contains([',', ';', '\t'])
            && is_state_name(line.text, options)
    })?;
    let Line { text, end, .. } = lines[row];
    let comes_back = head[end..].lines().any(|line| line.trim() == text.trim());
    let is_word_of_rows = lines[row + 1..]
        .iter()
        .any(|line| line.text.split([' ', ',']).any(|word| word == text));
    (lines[..row].iter().all(is_title) && row <= 3 && !comes_back && !is_word_of_rows)
        .then(|| Grid::new(lines, b'\t').header(row, true))
}

/// A table whose columns have unknown names or none, for which the user will be asked.
fn by_shape(grid: &Grid) -> Option<Header> {
    let top = grid.top();
    if grid.rows.get(top)?.len() < 2 || !grid.is_even_from(top) {
        return None;
    }
    let has_values = || {
        grid.below(top)
            .flatten()
            .any(|cell| is_number(cell) || time::is_date(cell))
    };
    let repeats = |pair: &[Cells]| pair[0][0] == pair[1][0];
    let has_rows = grid.delimiter != b' '
        && (grid.below(top).nth(2).is_some() || grid.rows[top + 1..].windows(2).any(repeats));
    if grid.has_index(top) || (grid.has_only_names(top) && (has_rows || has_values())) {
        return Some(grid.header(top, true));
    }
    grid.has_clock(top).then(|| grid.header(top, false))
}
