//! `runs.csv`: one row for each repetition of each cell.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cell::{Cell, Field};
use super::{Plan, Shard};
use crate::error::require;
use crate::{Error, Result};

/// The names of [`Row`]'s fields.
const ROW_COLUMNS: [&str; 12] = [
    "repetition",
    "seed",
    "information",
    "entropy",
    "mixing_time",
    "k_spec",
    "k",
    "ami",
    "radius",
    "within",
    "between",
    "seconds",
];

/// What one repetition of one cell gave. It reads back exactly as it was written.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Row {
    pub repetition: u32,
    pub seed: u64,
    pub information: f32,
    pub entropy: f32,
    pub mixing_time: Option<u64>,
    pub k_spec: Option<u32>,
    pub k: Option<u32>,
    pub ami: Option<f32>,
    /// The radius h of a ball.
    pub radius: Option<f32>,
    /// The mean distance in the embedding from a state to the centre of its true cluster.
    pub within: Option<f32>,
    /// Half the mean distance between those centres.
    pub between: Option<f32>,
    pub seconds: f32,
}

/// A number that a row has, or that follows from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Measure {
    Information,
    Entropy,
    MixingTime,
    KSpec,
    K,
    /// 1 if K is right, otherwise 0.
    Exact,
    /// The same for K_spec.
    KSpecExact,
    AbsoluteError,
    /// (K̂ - K) / K.
    RelativeAccuracy,
    Ami,
    Radius,
    Within,
    Between,
    Seconds,
}

impl Measure {
    pub fn of(self, cell: &Cell, row: &Row) -> Option<f64> {
        let truth = cell.model.n_clusters() as f64;
        let (k, k_spec) = (row.k.map(f64::from), row.k_spec.map(f64::from));
        match self {
            Self::Information => Some(row.information.into()),
            Self::Entropy => Some(row.entropy.into()),
            Self::MixingTime => row.mixing_time.map(|steps| steps as f64),
            Self::KSpec => k_spec,
            Self::K => k,
            Self::Exact => k.map(|k| f64::from(k == truth)),
            Self::KSpecExact => k_spec.map(|k| f64::from(k == truth)),
            Self::AbsoluteError => k.map(|k| (k - truth).abs()),
            Self::RelativeAccuracy => k.map(|k| (k - truth) / truth),
            Self::Ami => row.ami.map(f64::from),
            Self::Radius => row.radius.map(f64::from),
            Self::Within => row.within.map(f64::from),
            Self::Between => row.between.map(f64::from),
            Self::Seconds => Some(row.seconds.into()),
        }
    }
}

/// The rows so far, by cell and repetition.
#[derive(Debug, Default)]
pub struct Rows(BTreeMap<(usize, u32), Row>);

impl Rows {
    pub fn get(&self, cell: usize, repetition: u32) -> Option<&Row> {
        self.0.get(&(cell, repetition))
    }

    pub fn of(&self, cell: usize) -> impl Iterator<Item = &Row> {
        self.0.range((cell, 0)..(cell + 1, 0)).map(|(_, row)| row)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn insert(&mut self, cell: usize, row: Row) {
        self.0.insert((cell, row.repetition), row);
    }

    pub fn absorb(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Reads the rows of one shard. A file that is not there has none, and a last line with no end
    /// is left out, since a kill can come at any moment.
    pub fn read(path: &Path, plan: &Plan, shard: Shard) -> Result<Self> {
        let mut rows = Self::default();
        let bytes = match std::fs::read(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(rows),
            read => read.map_err(|cause| Error::io(path, cause))?,
        };
        let end = memchr::memrchr(b'\n', &bytes).map_or(0, |last| last + 1);
        let mut records = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .from_reader(&bytes[..end])
            .into_records();
        let fault = |line: usize, cause: &dyn std::fmt::Display| {
            Error::at(path.display(), format!("line {line}"), cause)
        };
        if let Some(first) = records.next()
            && !first.is_ok_and(|first| first == header(&ROW_COLUMNS))
        {
            return Err(fault(1, &"these are not the columns of a sweep"));
        }
        for (line, record) in (2..).zip(records) {
            let record = record.map_err(|cause| fault(line, &cause))?;
            let (cell, row) = parse(&record, plan, shard).map_err(|cause| fault(line, &cause))?;
            rows.insert(cell, row);
        }
        Ok(rows)
    }

    /// Writes the whole table, in the order of the cells and their repetitions.
    pub fn write(&self, plan: &Plan, output: &mut dyn Write) -> io::Result<()> {
        writeln!(output, "{}", header(&ROW_COLUMNS).join(","))?;
        let rows = self.0.iter().map(|(&(cell, _), row)| (cell, row));
        write_lines(plan, rows, output)
    }
}

/// The headings of a table that has the columns of a cell and then `more`.
pub fn header<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&["cell"], &Field::COLUMNS.map(|(_, name)| name)[..], more].concat()
}

/// Writes each cell's columns, followed by the values that come with it.
pub fn write_lines(
    plan: &Plan,
    lines: impl IntoIterator<Item = (usize, impl Serialize)>,
    output: &mut dyn Write,
) -> io::Result<()> {
    let mut table = csv::WriterBuilder::new()
        .has_headers(false)
        .from_writer(output);
    for (cell, values) in lines {
        table.serialize((cell, plan.cells[cell].columns(), values))?;
    }
    table.flush()
}

fn parse(record: &csv::StringRecord, plan: &Plan, shard: Shard) -> Result<(usize, Row)> {
    const N_FIELDS: usize = Field::COLUMNS.len();
    let (found, expected) = (record.len(), 1 + N_FIELDS + ROW_COLUMNS.len());
    require!(found == expected, "it has {found} columns, not {expected}");
    let (cell, columns, row): (usize, [String; N_FIELDS], Row) = record
        .deserialize(None)
        .map_err(|cause| Error::Invalid(cause.to_string()))?;
    let is_planned = |planned: &Cell| {
        planned.columns() == columns
            && plan.groups[plan.group_of[cell]].seed(row.repetition) == row.seed
    };
    require!(
        plan.cells.get(cell).is_some_and(is_planned),
        "the row is from another experiment"
    );
    let rule = plan.experiment.repetitions;
    require!(
        rule.assigns(shard, plan.group_of[cell], row.repetition),
        "repetition {} of cell {cell} is not part of shard {shard} of this sweep",
        row.repetition
    );
    Ok((cell, row))
}
