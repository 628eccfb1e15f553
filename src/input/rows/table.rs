//! What a shape reads: a heading, a sample to decide by, and then every row.

use std::fmt::Display;

use super::column::Column;
use super::filter::Filter;
use super::heading::Heading;
use super::row::{Row, Rows};
use crate::input::ReadOptions;
use crate::input::time;
use crate::input::vocabulary::{GROUP, TIME, is_identifier};
use crate::{Error, Result, Setting};

/// The sample ends at this many rows or bytes.
const SAMPLE_ROWS: usize = 2000;
const SAMPLE_BYTES: usize = 4 << 20;

pub struct Table<'a> {
    pub heading: Heading,
    /// The first rows. They are read again by [`advance`](Self::advance).
    pub sample: Vec<Row>,
    /// Whether the sample is all there is, or all that is wanted.
    pub ends_with_sample: bool,
    pub row: Row,
    /// How many rows were reached.
    pub n_rows: u64,
    /// The conditions that a row must meet, and how many did not.
    pub filters: Vec<Filter>,
    pub n_filtered: u64,
    file: String,
    rows: Box<dyn Rows + 'a>,
    /// The cells that every row gets after its own.
    constants: Vec<String>,
}

impl<'a> Table<'a> {
    pub fn new(file: &str, heading: Heading, rows: impl Rows + 'a) -> Self {
        Self {
            heading,
            sample: Vec::new(),
            ends_with_sample: false,
            row: Row::default(),
            n_rows: 0,
            filters: Vec::new(),
            n_filtered: 0,
            file: file.to_owned(),
            rows: Box::new(rows),
            constants: Vec::new(),
        }
    }

    /// Adds a column with one value, before the sample is loaded.
    pub fn add_constant(&mut self, name: &str, value: &str) {
        self.heading.push(name);
        self.constants.push(value.to_owned());
    }

    pub fn load_sample(&mut self) -> Result<()> {
        let mut n_bytes = 0;
        while self.sample.len() < SAMPLE_ROWS && n_bytes < SAMPLE_BYTES {
            if !self.read()? {
                self.ends_with_sample = true;
                break;
            }
            n_bytes += self.row.n_bytes();
            self.sample.push(self.row.clone());
        }
        Ok(())
    }

    /// One filter for each condition of `where` or of `cases_where`, once the sample is loaded.
    pub fn filters_for(
        &self,
        setting: Setting,
        options: &ReadOptions,
    ) -> Result<Vec<Filter>, String> {
        Filter::all(setting, &self.heading, &self.sample, options)
    }

    /// Moves to the next row that meets the filters. Returns false if there is none.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        while self.advance_to_any()? {
            if self.failed_filter()?.is_none() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    pub fn advance_to_any(&mut self) -> Result<bool> {
        if let Some(row) = self.sample.get(self.n_rows as usize) {
            self.row.clone_from(row);
        } else if self.ends_with_sample || !self.read()? {
            return Ok(false);
        }
        self.n_rows += 1;
        Ok(true)
    }

    /// The column of the first filter that the row does not meet, which counts it as filtered.
    #[inline]
    pub fn failed_filter(&mut self) -> Result<Option<usize>> {
        for at in 0..self.filters.len() {
            let kept = self.filters[at].keeps(&self.row);
            if !kept.map_err(|cause| self.error(cause))? {
                self.n_filtered += 1;
                self.filters[at].has_dropped = true;
                return Ok(Some(self.filters[at].column));
            }
        }
        Ok(None)
    }

    fn read(&mut self) -> Result<bool> {
        self.row.clear();
        let has_row = self.rows.next(&mut self.row)?;
        if !self.constants.is_empty() {
            let own = self.heading.width() - self.constants.len();
            self.row.truncate(own);
            (self.row.len()..own).for_each(|_| self.row.push(""));
            self.constants.iter().for_each(|cell| self.row.push(cell));
        }
        Ok(has_row)
    }

    pub fn narrow(&mut self, columns: &[usize]) {
        self.rows.narrow(columns);
    }

    pub fn skipped(&self) -> Vec<(&'static str, u64)> {
        self.rows.skipped()
    }

    /// The values of a column in the sample.
    pub fn column(&self, column: usize) -> Column<'_> {
        Column::of(&self.sample, column)
    }

    /// Whether a column only numbers the rows, as pandas and R write one.
    pub fn is_index(&self, column: usize) -> bool {
        let name = &self.heading.simple_names[column];
        let is_unnamed = name.is_empty() || name.starts_with("unnamed") || name == "indexlevel0";
        let values = self.column(column);
        (is_unnamed && !values.repeats())
            || (column == 0 && values.0.len() >= 10 && values.rises_evenly())
    }

    /// Whether a column holds whole numbers that are no ids, codes or times.
    pub fn may_be_count(&self, column: usize) -> bool {
        let (name, values) = (&self.heading.names[column], self.column(column));
        let is_id = GROUP.has(name) || is_identifier(name) || self.is_index(column);
        let is_code = ["code", "zip", "year", "month", "day", "hour"]
            .iter()
            .any(|end| self.heading.simple_names[column].ends_with(end));
        let is_time = TIME.has(name) || time::are_epochs(&values.0);
        values.is_numeric() && !values.is_measured() && !is_id && !is_code && !is_time
    }

    /// Where the current row is, such as `line 12`.
    pub fn place(&self) -> String {
        format!("{} {}", self.heading.unit, self.row.place)
    }

    /// A fault of the current row.
    pub fn error(&self, cause: impl Display) -> Error {
        Error::at(&self.file, self.place(), cause)
    }
}
