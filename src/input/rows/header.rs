//! Finds the header among the first rows of text or of a sheet, below any titles.

use hashbrown::HashSet;

use super::column::Column;
use super::heading::Heading;
use crate::input::fields::{USUAL_MISSING, simplified};
use crate::input::number::is_number;
use crate::input::path_style::has_arrow;
use crate::input::vocabulary::{COUNT, FROM, GROUP, PATH, STATE, TIME, TO, step_pattern};
use crate::input::{Format, ReadOptions, time};

/// How far down a header may be, and how many rows are compared with it.
pub const MAX_TITLE_LINES: usize = 20;
pub const SAMPLE: usize = 100;
/// Among fewer rows, one may count up from 0 by chance or by hand.
const MIN_NUMBERED_ROWS: usize = 10;

pub struct Header {
    /// The names of the columns, or their numbers if the table has no header.
    pub names: Vec<String>,
    pub is_present: bool,
    /// Whether the rows start with a name of their own that has no name above it, as R writes.
    pub lacks_first_name: bool,
    /// Whether rows may end early, as those of a wide table do.
    pub is_ragged: bool,
    /// The rows above the header, or above the data if there is none.
    pub n_titles: u64,
}

impl Header {
    pub fn heading(&self, layout: String) -> Heading {
        Heading {
            has_header: self.is_present,
            ..Heading::new(layout, &self.names)
        }
    }
}

/// A row that is not blank.
pub struct Line {
    pub cells: Vec<String>,
    pub is_comment: bool,
    pub is_after_blank: bool,
}

impl Line {
    fn n_filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

pub struct Grid {
    pub lines: Vec<Line>,
    /// Whether the cells were cut at spaces, as any sentence can be.
    pub is_spaced: bool,
}

/// How much a row is like a header: the number of roles that its cells name. One that the user
/// asked for counts double.
fn roles_named(cells: &[String], options: &ReadOptions) -> usize {
    let names: Vec<String> = cells
        .iter()
        .take(1000)
        .map(|cell| simplified(cell))
        .collect();
    // Single letters are states more often than they are columns.
    let words: Vec<String> = names
        .iter()
        .filter(|name| name.len() > 1)
        .cloned()
        .collect();
    let roles = [STATE, GROUP, TIME, FROM, TO, COUNT, PATH].into_iter();
    let n_usual = roles
        .filter(|role| role.among(&words).next().is_some())
        .count();
    let is_named = |name: &String| names.contains(name);
    n_usual + 2 * options.named_columns().filter(is_named).count()
}

impl Grid {
    /// The first row that is not a comment or a title, which fills fewer cells than the last rows.
    pub fn top(&self) -> usize {
        let usual = self.lines.iter().rev().take(3).map(Line::n_filled).min();
        let is_title = |line: &&Line| {
            line.is_comment
                || (line.n_filled() < usual.unwrap_or(0).min(2) && !line.cells[0].is_empty())
        };
        self.lines.iter().take_while(is_title).count()
    }

    /// The rows under this one, except repeats of it.
    fn below(&self, row: usize) -> impl Iterator<Item = &Vec<String>> + Clone {
        let rows = self.lines[row + 1..].iter().map(|line| &line.cells);
        rows.filter(move |&cells| *cells != self.lines[row].cells)
    }

    /// The filled cells of a column, from a row on.
    pub fn column(&self, top: usize, column: usize) -> Column<'_> {
        let cells = self.lines[top..]
            .iter()
            .filter_map(|line| line.cells.get(column));
        let cells = cells.map(String::as_str);
        Column(
            cells
                .filter(|cell| !cell.is_empty() && !USUAL_MISSING.contains(cell))
                .collect(),
        )
    }

    /// Whether the rows below are as wide as this one. Among enough, one may differ, as a total does.
    pub fn is_even_from(&self, row: usize) -> bool {
        let width = self.lines[row].cells.len();
        let n_uneven = self.below(row).filter(|cells| cells.len() != width).count();
        n_uneven <= usize::from(!self.is_spaced && self.below(row).count() >= MIN_NUMBERED_ROWS)
    }

    /// Whether the rows are links, of which some leave out the weight that this row names.
    fn has_optional_weights(&self, row: usize) -> bool {
        let is_named = matches!(&self.lines[row].cells[..], [_, _, weight] if COUNT.has(weight));
        self.is_spaced && is_named && self.below(row).all(|cells| (2..=3).contains(&cells.len()))
    }

    /// Whether every row below starts with a name of its own, for which this one has no cell.
    fn lacks_first_name(&self, row: usize) -> bool {
        let is_longer = |cells: &Vec<String>| {
            cells.len() == self.lines[row].cells.len() + 1
                && cells.last().is_some_and(|last| !last.is_empty())
        };
        let firsts: HashSet<&String> = self.below(row).map(|cells| &cells[0]).collect();
        firsts.len() >= 2
            && firsts.len() == self.below(row).count()
            && self.below(row).all(is_longer)
    }

    /// How many cells of a row could not name a column. Names are words that differ, and that do
    /// not come back as values.
    fn n_values(&self, row: usize) -> usize {
        let mut seen: HashSet<&String> = self.below(row).flatten().collect();
        let filled = self.lines[row].cells.iter().filter(|cell| !cell.is_empty());
        let is_value = |cell: &str| {
            is_number(cell)
                || time::is_date(cell)
                || has_arrow(cell)
                || USUAL_MISSING.contains(&cell)
        };
        filled
            .filter(|cell| !seen.insert(cell) || is_value(cell))
            .count()
    }

    fn has_only_names(&self, row: usize) -> bool {
        !self.lines[row]
            .cells
            .iter()
            .take(3)
            .any(|cell| is_number(cell))
            && self.n_values(row) == 0
            && !self.starts_like_rows(row)
    }

    /// Whether its first cell is numbered like all those below it, as `u1` is above `u2` and `u3`.
    fn starts_like_rows(&self, row: usize) -> bool {
        let pattern = step_pattern(&self.lines[row].cells[0]);
        pattern.is_some()
            && self
                .below(row)
                .all(|cells| step_pattern(&cells[0]) == pattern)
    }

    /// Whether a row with some known names is the header, and not a title or a sequence.
    fn is_header(&self, row: usize, n_roles: usize) -> bool {
        let line = &self.lines[row];
        let is_title = |above: &Line| {
            above.is_comment || self.is_spaced || above.n_filled() < line.n_filled().max(2)
        };
        let n_below = self.below(row).count();
        let n_fitting = self
            .below(row)
            .filter(|cells| cells.len() >= line.n_filled())
            .count();
        let fits = if self.is_spaced || line.is_comment {
            let is_series = || n_below >= 3 && self.column(row + 1, 0).rises_evenly();
            (n_roles >= 2 || is_series())
                && n_below > 0
                && (self.is_even_from(row)
                    || self.lacks_first_name(row)
                    || self.has_optional_weights(row))
                && self.has_only_names(row)
        } else {
            let n_values = self.n_values(row);
            2 * n_fitting >= n_below
                && (n_values == 0 || (n_roles >= 2 && n_values + 2 <= line.n_filled()))
        };
        fits && (self.lines[..row].iter().all(is_title)
            || (line.is_after_blank && n_roles >= 2 && self.has_only_names(row)))
    }

    /// The row with the most names of columns that are known or were asked for, and the roles that it names.
    pub fn by_known_names(&self, options: &ReadOptions) -> Option<(usize, usize)> {
        let mut best = None;
        for (row, line) in self.lines.iter().enumerate().take(MAX_TITLE_LINES) {
            let n_roles = if line.cells.len() > 1 {
                roles_named(&line.cells, options).max(usize::from(line.is_comment))
            } else {
                0
            };
            if n_roles > best.map_or(0, |(_, most)| most) && self.is_header(row, n_roles) {
                best = Some((row, n_roles));
            }
        }
        best
    }

    /// The header of a table whose columns have unknown names.
    pub fn by_shape(&self) -> Option<usize> {
        let top = self.top();
        let rows = || (top..self.lines.len()).take(MAX_TITLE_LINES / 4);
        let is_wide = |row: &usize| self.lines[*row].cells.len() >= 2;
        let is_under_titles = |row: &usize| {
            (self.lines[top..*row].iter())
                .all(|above| above.n_filled() < self.lines[*row].n_filled() || self.is_spaced)
        };
        let is_header = |&row: &usize| {
            self.tops_steps(row) || self.tops_values(row, row == top) || self.tops_numbers(row)
        };
        // The title of a pivot table has two cells, and could itself pass for a header.
        let possible = || rows().filter(is_wide).filter(is_under_titles);
        possible()
            .find(|&row| self.tops_matrix(row))
            .or_else(|| possible().find(is_header))
    }

    fn tops_values(&self, row: usize, is_first: bool) -> bool {
        if !self.is_even_from(row) && !self.lacks_first_name(row) {
            return false;
        }
        // pandas writes the row numbers under an empty name.
        let has_index = self.lines[row].cells[0].is_empty()
            && self.below(row).nth(2).is_some()
            && (0_u64..)
                .zip(self.below(row))
                .all(|(n, cells)| cells[0].parse() == Ok(n));
        let has_values = || {
            let is_value = |cell: &String| is_number(cell) || time::is_date(cell);
            self.below(row).flatten().any(is_value)
        };
        let repeats = |pair: &[Line]| pair[0].cells[0] == pair[1].cells[0];
        let has_rows = !self.is_spaced
            && (self.below(row).nth(2).is_some() || self.lines[row + 1..].windows(2).any(repeats));
        let is_placed = is_first || (!self.is_spaced && self.below(row).nth(4).is_some());
        is_placed && (has_index || (self.has_only_names(row) && (has_rows || has_values())))
    }

    /// Whether a row of words stands over rows that are as wide and mostly numbers. Stray words and
    /// rows below it are then faults of a table, and no reason to read it as sequences.
    fn tops_numbers(&self, row: usize) -> bool {
        let cells = &self.lines[row].cells;
        let fitting = || self.below(row).filter(|below| below.len() == cells.len());
        let n_numbers = fitting().flatten().filter(|cell| is_number(cell)).count();
        !self.is_spaced
            && cells.len() >= 3
            && !cells.iter().any(|cell| is_number(cell))
            && 2 * n_numbers > cells.len() * self.below(row).count().max(2)
    }

    /// Whether the rows below hold numbers, and start with the names in this one.
    fn tops_matrix(&self, row: usize) -> bool {
        let cells = &self.lines[row].cells;
        let is_shifted = self.lacks_first_name(row);
        let is_even = is_shifted || (self.is_even_from(row) && !is_number(&cells[0]));
        let is_count =
            |cell: &String| cell.is_empty() || cell.starts_with(|c: char| c.is_ascii_digit());
        if !is_even || !self.below(row).all(|cells| cells[1..].iter().all(is_count)) {
            return false;
        }
        let names: HashSet<&String> = cells.iter().collect();
        let labels: HashSet<&String> = self.below(row).map(|cells| &cells[0]).collect();
        names.len() == cells.len()
            && labels.len() == self.below(row).count().max(2)
            && 2 * labels.intersection(&names).count() > labels.len()
    }

    /// Whether a row ends in names such as `t1`, `1990` or `Jul.93` that the rows below do not use.
    fn tops_steps(&self, row: usize) -> bool {
        let cells = &self.lines[row].cells;
        let Some(pattern) =
            step_pattern(&cells[cells.len() / 2]).or_else(|| step_pattern(cells.last()?))
        else {
            return false;
        };
        let fits = |cell: &&String| step_pattern(cell).as_ref() == Some(&pattern);
        let steps: Vec<&str> = cells
            .iter()
            .take(SAMPLE)
            .filter(fits)
            .map(String::as_str)
            .collect();
        let values = || {
            self.below(row)
                .flat_map(|cells| cells.iter().skip(1).take(SAMPLE))
        };
        let is_unlike_values = 2 * values().filter(fits).count() < values().count();
        let steps = Column(steps);
        let is_named_first = || {
            !is_number(&cells[0])
                && self.column(row + 1, 0).0.len() >= 3
                && self.column(row + 1, 0).is_numeric()
        };
        // pandas numbers the columns from 0.
        let counts_up = |cells: &Vec<String>| {
            (0_usize..)
                .zip(cells)
                .all(|(n, cell)| cell.parse() == Ok(n))
        };
        let is_numbered = || {
            !self.is_spaced
                && cells.len() >= 6
                && counts_up(cells)
                && self.is_even_from(row)
                && self.below(row).count() == (self.lines.len() - row - 1).max(MIN_NUMBERED_ROWS)
        };
        let is_in_order = !steps.is_numeric() || steps.rises_evenly();
        steps.0.len() >= 3
            && !steps.repeats()
            && 2 * HashSet::<&String>::from_iter(cells).len()
                > cells.iter().filter(|it| !it.is_empty()).count()
            && is_in_order
            && self.below(row).nth(1).is_some()
            && self.below(row).all(|below| below.len() <= cells.len() + 1)
            && (is_unlike_values || is_named_first() || is_numbered())
            && (!self.is_spaced || self.is_even_from(row) || self.lacks_first_name(row))
    }

    /// The header of what is known to be a table, though no row stands out. `None` without data.
    pub fn assume(&self, options: &ReadOptions) -> Option<Header> {
        let top = self.top();
        let first = &self.lines.get(top)?.cells;
        let tops_numbers = |column: usize| self.column(top + 1, column).all(is_number);
        let is_present = options.named_columns().next().is_some()
            || (self.has_only_names(top) && (0..first.len()).any(tops_numbers));
        let mut header = self.header(top, is_present);
        let widths = || self.lines[top..].iter().map(|line| line.cells.len());
        let has_weights =
            widths().all(|width| (2..=3).contains(&width)) && widths().any(|width| width == 3);
        if options.format == Some(Format::Edges) && self.is_spaced && !is_present && has_weights {
            (header.names, header.is_ragged) = (["1", "2", "3"].map(String::from).into(), true);
        }
        Some(header)
    }

    pub fn header(&self, row: usize, is_present: bool) -> Header {
        let cells = &self.lines[row].cells;
        let lacks_first_name = is_present && self.lacks_first_name(row);
        let mut names = cells.clone();
        if lacks_first_name {
            names.insert(0, String::new());
        } else if !is_present {
            names = (1..=cells.len()).map(|number| number.to_string()).collect();
        }
        Header {
            names,
            is_present,
            lacks_first_name,
            is_ragged: is_present && (self.tops_steps(row) || self.has_optional_weights(row)),
            n_titles: row as u64,
        }
    }
}
