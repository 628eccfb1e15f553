//! What every shape offers, once its columns are known.

use crate::input::reader::FileReader;
use crate::input::rows::{Heading, Row, Table};
use crate::input::sequencer::Sequencer;
use crate::input::vocabulary::GROUP;
use crate::input::{ReadOptions, number};
use crate::limits::MAX_TRANSITIONS;
use crate::{Result, Setting};

/// How much speaks for a shape.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// Nothing speaks against it.
    Possible,
    /// The content is like it.
    Likely,
    /// Its columns have their usual names.
    Named,
    /// They have, and those of no other shape would explain them.
    Evident,
    /// The content could hardly be anything else.
    Certain,
}

pub struct Claim {
    pub strength: Strength,
    /// The settings that would settle it, and what they would mean.
    pub advice: String,
    pub meaning: &'static str,
}

impl Claim {
    pub fn new(strength: Strength, advice: String, meaning: &'static str) -> Self {
        Self {
            strength,
            advice,
            meaning,
        }
    }
}

/// Whether a case has several rows, if a column has a usual name for the cases.
pub fn has_cases(table: &Table) -> Option<bool> {
    let group = GROUP.among(&table.heading.simple_names).next()?;
    Some(table.column(group).repeats())
}

pub trait Shape {
    /// Whether a setting that only this shape has was given.
    fn is_asked(options: &ReadOptions) -> bool
    where
        Self: Sized;

    /// What the heading and the sample say for it, if anything.
    fn claim(table: &Table, options: &ReadOptions) -> Option<Claim>
    where
        Self: Sized;

    /// Gives the columns their roles.
    fn find(table: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Self, String>
    where
        Self: Sized;

    fn name(&self) -> &'static str;

    fn layout(&self, heading: &Heading) -> String {
        heading.layout.clone()
    }

    /// The columns that have each role.
    fn roles(&self) -> Vec<(Setting, Vec<usize>)>;

    /// The settings that it follows, beside those of its roles.
    fn settings(&self) -> &'static [Setting] {
        &[]
    }

    /// The columns that it reads and that no setting names.
    fn other_columns(&self) -> Vec<usize> {
        Vec::new()
    }

    /// The columns that hold states.
    fn labelled(&self) -> Vec<usize>;

    /// The states in one of those cells.
    fn steps(&self, row: &Row, column: usize) -> Vec<String> {
        vec![row.cell(column).to_owned()]
    }

    /// What stands before the steps of a line that has no columns, such as its id.
    fn leading(&self, _row: &Row) -> Vec<String> {
        Vec::new()
    }

    /// An event log may leave its events `pending`, for the next file to add to.
    fn read(
        &self,
        table: &mut Table,
        reader: &mut FileReader,
        pending: &mut Option<Sequencer>,
    ) -> Result<()>;
}

/// The sum of the current row's counts, or 1 if no column holds one.
#[inline]
pub fn count_of_row(table: &Table, columns: &[usize]) -> Result<u64> {
    let mut sum = u64::from(columns.is_empty());
    for &column in columns {
        sum += match table.row.cell(column) {
            "" if columns.len() > 1 => 0,
            // A list of links may leave out a weight of 1.
            "" if column >= table.row.len() && table.heading.delimiter() == b' ' => 1,
            cell => number::count(cell, table.heading.delimiter())
                .map_err(|cause| table.error(cause))?,
        };
    }
    // One past the limit is refused by whoever counts.
    Ok(sum.min(MAX_TRANSITIONS + 1))
}
