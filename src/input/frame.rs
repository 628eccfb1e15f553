//! A log whose columns are in memory. It goes through the same shape and sequencer as a file.

use std::cell::RefCell;

use super::bytes::Part;
use super::reader::FileReader;
use super::rows::{Heading, Row, Rows, Table};
use super::states::Collector;
use super::{Format, ReadOptions, ReadReport, shapes, time};
use crate::counts::{Details, SequenceSink};
use crate::{Progress, Result, Setting};

/// The values of a column, from the top. They may end early.
pub enum Cells {
    /// Places among texts. Any other number is a null.
    Coded(Vec<i64>, Vec<String>),
    /// Whole numbers.
    Integers(Vec<i64>),
    /// NaN is a null.
    Floats(Vec<f64>),
    /// Times since 1970, in units of so many nanoseconds. The lowest integer is a null.
    Instants(Vec<i64>, i64),
}

/// An event log in memory.
pub struct Frame {
    /// Each with its name.
    pub columns: Vec<(String, Cells)>,
    /// The columns that have each role.
    pub roles: Vec<(Setting, Vec<usize>)>,
    /// The length of a whole column.
    pub n_rows: usize,
    /// As [`Settings::by`](crate::Settings::by).
    pub by: Option<String>,
}

/// The rows of a [`Frame`] as sequences.
#[derive(Default, PartialEq)]
pub struct Arranged {
    /// The row of each step, one sequence after another.
    pub rows: Vec<u32>,
    /// Where in those each sequence ends.
    pub ends: Vec<usize>,
    /// The time of each step, if the log has real times.
    pub(crate) seconds: Vec<f64>,
    /// Whether each sequence is cut before its first step, and after its last.
    pub(crate) cuts: Vec<[bool; 2]>,
    /// The cohort of each, if they were asked for.
    pub cohorts: Vec<String>,
    has_steps: bool,
    /// What a user should know about the reading.
    pub notes: Vec<String>,
    /// The columns that end early and are needed whole. If there are any, nothing was read.
    pub lacking: Vec<usize>,
}

impl Eq for Arranged {}

impl Arranged {
    /// The times of one sequence's steps, if it has any.
    pub(crate) fn seconds_of(&self, sequence: usize) -> &[f64] {
        let start = sequence
            .checked_sub(1)
            .map_or(0, |before| self.ends[before]);
        self.seconds
            .get(start..self.ends[sequence])
            .unwrap_or_default()
    }
}

impl Frame {
    /// Groups, orders, filters and cuts the rows.
    ///
    /// # Errors
    ///
    /// As for a file with the same cells.
    pub fn arrange(&self, options: &ReadOptions, progress: &Progress) -> Result<Arranged> {
        let options = &ReadOptions {
            by: self.by.clone(),
            ..options.clone()
        };
        options.check()?;
        let heading = Heading {
            unit: "position",
            shape: Some(Format::Table),
            roles: self.roles.clone(),
            ..Heading::new("a frame", self.columns.iter().map(|(name, _)| name))
        };
        let (part, lacking) = (Part::whole("data".into()), RefCell::default());
        let rows = FrameRows {
            frame: self,
            next: 0,
            is_used: vec![true; self.columns.len()],
            lacking: &lacking,
        };
        let (mut arranged, mut log) = (Arranged::default(), None);
        let mut states = Collector::new(options, &mut arranged, progress);
        let mut reader = FileReader::new(&part, options, &mut states, progress);
        let read = shapes::read(Table::new("data", heading, rows), &mut reader, &mut log);
        let lacking = lacking.take();
        if lacking.is_empty() {
            read?;
            log.map_or(Ok(()), |log| log.deliver(&mut reader))?;
            reader.states.flush()?;
        }
        let notes = ReadReport::new(vec![reader.report], options).notes();
        Ok(Arranged {
            notes,
            lacking,
            ..arranged
        })
    }
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Self::Coded(all, _) | Self::Integers(all) | Self::Instants(all, _) => all.len(),
            Self::Floats(all) => all.len(),
        }
    }

    fn push(&self, at: usize, row: &mut Row) {
        match self {
            _ if at >= self.len() => row.push(""),
            Self::Coded(all, texts) => row.push(texts.get(all[at] as usize).map_or("", |it| it)),
            Self::Integers(all) => row.push_shown(all[at]),
            Self::Floats(all) if !all[at].is_nan() => row.push_shown(all[at]),
            Self::Instants(all, unit) if all[at] != i64::MIN => {
                let nanoseconds = i128::from(all[at]) * i128::from(*unit);
                row.push_with(|text| time::write_instant(nanoseconds, text));
            }
            _ => row.push(""),
        }
    }
}

struct FrameRows<'a> {
    frame: &'a Frame,
    next: usize,
    is_used: Vec<bool>,
    lacking: &'a RefCell<Vec<usize>>,
}

impl Rows for FrameRows<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        if self.next >= self.frame.n_rows {
            return Ok(false);
        }
        for ((_, cells), &is_used) in self.frame.columns.iter().zip(&self.is_used) {
            cells.push(if is_used { self.next } else { usize::MAX }, row);
        }
        row.place = self.next as u64;
        self.next += 1;
        Ok(true)
    }

    fn narrow(&mut self, columns: &[usize]) {
        for (at, (_, cells)) in self.frame.columns.iter().enumerate() {
            self.is_used[at] = columns.contains(&at);
            if self.is_used[at] && cells.len() < self.frame.n_rows {
                self.lacking.borrow_mut().push(at);
                self.next = self.frame.n_rows;
            }
        }
    }
}

impl SequenceSink for Arranged {
    fn visit(&mut self, _: &[u32]) -> Result<()> {
        self.gap()
    }

    fn gap(&mut self) -> Result<()> {
        self.has_steps = true;
        Ok(())
    }

    fn cut(&mut self) {
        if let Some(cuts) = self.cuts.last_mut() {
            cuts[usize::from(self.has_steps)] = true;
        }
    }

    fn end_sequence(&mut self) -> Result<()> {
        Ok(())
    }

    fn takes_details(&self) -> bool {
        true
    }

    fn describe(&mut self, details: &Details) {
        self.rows.extend(&details.places);
        self.seconds.extend(&details.seconds);
        self.ends.push(self.rows.len());
        self.cuts.push([false; 2]);
        self.cohorts.push(details.cohort.clone());
        self.has_steps = false;
    }
}
