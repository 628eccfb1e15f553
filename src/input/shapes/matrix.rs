//! A count matrix written out in full, with or without the names of its states and their totals.

use std::ops::Range;

use hashbrown::HashSet;

use super::shape::{Claim, Shape, Strength};
use super::wide::step_columns;
use crate::input::fields::{USUAL_MISSING, quoted};
use crate::input::number::{count, is_number};
use crate::input::reader::FileReader;
use crate::input::rows::{Heading, Row, Table};
use crate::input::sequencer::Sequencer;
use crate::input::states::{Id, check_square};
use crate::input::vocabulary::TOTAL;
use crate::input::{Format, ReadOptions};
use crate::{Result, Setting};

pub struct Matrix {
    /// Whether the first column names the rows.
    has_labels: bool,
    /// The columns of counts, without that of the totals.
    columns: Vec<usize>,
    total: Option<usize>,
    /// The name of each of those columns' states.
    names: Vec<String>,
}

/// A pivot table leaves a cell empty where nothing was counted.
fn cell_count(cell: &str, delimiter: u8) -> Result<u64, String> {
    match cell {
        "" | "-" | "." => Ok(0),
        _ if USUAL_MISSING.contains(&cell) => Ok(0),
        _ => count(cell, delimiter),
    }
}

impl Matrix {
    /// Whether the rows are named like the columns, and hold numbers.
    fn is_labelled(table: &Table) -> bool {
        let (heading, labels) = (&table.heading, table.column(0));
        let names: HashSet<&str> = heading
            .names
            .iter()
            .skip(1)
            .map(|name| unprefixed(name, table))
            .collect();
        let n_shared = labels
            .0
            .iter()
            .filter(|label| names.contains(*label))
            .count();
        let is_counted =
            |column| table.column(column).0.is_empty() || table.column(column).is_numeric();
        // Numbered rows under numbered columns may as well be a wide table, so those must be square.
        let is_square = || !table.ends_with_sample || labels.0.len().abs_diff(names.len()) <= 1;
        heading.has_header
            && n_shared >= 2
            && 2 * n_shared > labels.0.len()
            && !labels.repeats()
            && (!labels.is_numeric() || is_square())
            && 2 * (1..heading.width())
                .filter(|&column| is_counted(column))
                .count()
                >= heading.width()
    }

    fn counts(&self, table: &Table) -> Result<Vec<u64>> {
        let count = |column| {
            cell_count(table.row.cell(column), table.heading.delimiter())
                .map_err(|cause| table.error(cause))
        };
        let counts: Vec<u64> = self
            .columns
            .iter()
            .map(|&column| count(column))
            .collect::<Result<_>>()?;
        match self.total.map(count).transpose()? {
            Some(total) if total != counts.iter().sum::<u64>() => {
                Err(table
                    .error("its total is not the sum of its counts, as it is in the rows above"))
            }
            _ => Ok(counts),
        }
    }
}

/// R turns the column `7` into `X7`, and leaves the row as it is.
fn unprefixed<'a>(name: &'a str, table: &Table) -> &'a str {
    let has_numbered_rows = || {
        table
            .sample
            .first()
            .is_some_and(|row| is_number(row.cell(0)))
    };
    let is_square = || table.ends_with_sample && table.sample.len() + 1 == table.heading.width();
    name.strip_prefix('X')
        .filter(|number| is_number(number) && has_numbered_rows() && is_square())
        .unwrap_or(name)
}

impl Shape for Matrix {
    fn is_asked(_: &ReadOptions) -> bool {
        false
    }

    fn claim(table: &Table, _: &ReadOptions) -> Option<Claim> {
        let is_square = |steps: Range<usize>| {
            (table.ends_with_sample && steps.len() == table.sample.len() && steps.start <= 1)
                && steps
                    .into_iter()
                    .all(|column| table.column(column).is_numeric())
        };
        let strength = match Self::is_labelled(table) {
            true => Strength::Certain,
            false => step_columns(table)
                .is_some_and(is_square)
                .then_some(Strength::Likely)?,
        };
        Some(Claim::new(
            strength,
            Setting::Format.set_to(Format::Counts),
            "it is a square matrix of counts",
        ))
    }

    fn find(table: &Table, _: &ReadOptions, _: &mut Vec<String>) -> Result<Self, String> {
        let heading = &table.heading;
        let has_labels = heading.width() > 1
            && (heading.names[0].is_empty()
                || !table.column(0).is_numeric()
                || Self::is_labelled(table));
        let is_used = |&column: &usize| {
            !table.column(column).0.is_empty()
                || (heading.has_header && !heading.names[column].is_empty())
        };
        let mut columns: Vec<usize> = (usize::from(has_labels)..heading.width())
            .filter(is_used)
            .collect();
        let is_total = |&total: &usize| {
            let value = |row: &Row, column| {
                cell_count(row.cell(column), heading.delimiter()).map_or(0, u128::from)
            };
            let adds_up = |row| {
                2 * value(row, total) == columns.iter().map(|&column| value(row, column)).sum()
            };
            let name = &heading.names[total];
            // By chance a column may be the sum of the others. Its row is then hardly one too.
            let is_sum = |row| {
                let sum = |column| table.sample.iter().map(|row| value(row, column)).sum();
                columns
                    .iter()
                    .all(|&column| 2 * value(row, column) == sum(column))
            };
            let own_row = table.sample.iter().find(|row| row.cell(0) == name);
            let is_state = table.ends_with_sample && own_row.is_some_and(|row| !is_sum(row));
            heading.has_header
                && table.sample.iter().all(adds_up)
                && (TOTAL.has(name) || (columns.len() > 2 && !is_state))
        };
        let total = [columns.last(), columns.first()]
            .into_iter()
            .flatten()
            .copied()
            .find(is_total);
        columns.retain(|&column| Some(column) != total);
        let name = |(state, &column): (usize, &usize)| match heading.has_header {
            true => unprefixed(&heading.names[column], table).to_owned(),
            false => state.to_string(),
        };
        let names = columns.iter().enumerate().map(name).collect();
        Ok(Self {
            has_labels,
            columns,
            total,
            names,
        })
    }

    fn name(&self) -> &'static str {
        "count matrix"
    }

    fn layout(&self, heading: &Heading) -> String {
        let naming = if heading.has_header {
            "named by the header"
        } else {
            "numbered from 0"
        };
        format!("states {naming}")
    }

    fn roles(&self) -> Vec<(Setting, Vec<usize>)> {
        Vec::new()
    }

    fn other_columns(&self) -> Vec<usize> {
        self.columns
            .iter()
            .copied()
            .chain(self.total)
            .chain([0])
            .collect()
    }

    fn labelled(&self) -> Vec<usize> {
        Vec::from_iter(self.has_labels.then_some(0))
    }

    fn read(
        &self,
        table: &mut Table,
        reader: &mut FileReader,
        _: &mut Option<Sequencer>,
    ) -> Result<()> {
        reader.expect_counts()?;
        if self.has_labels && !table.heading.has_header {
            return Err(
                reader.error("names its rows but not its columns, so it is no count matrix")
            );
        }
        let targets = self
            .names
            .iter()
            .map(|name| reader.states.dictionary.value(name));
        let targets: Vec<Id> = targets.collect::<Result<_>>()?;
        let deliver = |label: &str, counts: &[u64], reader: &mut FileReader| {
            let from = reader.states.dictionary.value(label)?;
            (targets.iter().zip(counts))
                .try_for_each(|(&to, &count)| reader.states.add(from, to, count))
        };
        // The first and the last row are held back, since either may be the total of the others.
        let mut held: Vec<(String, Vec<u64>)> = Vec::new();
        let mut sums = vec![0_u128; targets.len()];
        let is_named = |name: &String| self.names.contains(name);
        while table.advance()? {
            let own = self
                .names
                .get(table.n_rows as usize - 1)
                .map_or("", String::as_str);
            let label = if self.has_labels {
                table.row.cell(0)
            } else {
                own
            };
            let counts = self.counts(table)?;
            sums.iter_mut()
                .zip(&counts)
                .for_each(|(sum, &count)| *sum += u128::from(count));
            if let Some((label, counts)) = (held.len() == 2).then(|| held.remove(1)) {
                deliver(&label, &counts, reader)?;
            }
            held.push((label.to_owned(), counts));
        }
        if let Some(total) = self.total {
            let note = format!(
                "{} is the total of the others, and was left out",
                table.heading.called(total)
            );
            reader.report.note(note);
        }
        let is_total = |(label, counts): &(String, Vec<u64>)| {
            let adds_up = counts
                .iter()
                .zip(&sums)
                .all(|(&count, &sum)| 2 * u128::from(count) == sum);
            self.has_labels && adds_up && !is_named(label) && (table.n_rows > 2 || TOTAL.has(label))
        };
        if let Some(at) = held.iter().rposition(is_total) {
            let cause = format!("{} is a total of the others", quoted(&held.remove(at).0));
            reader.report.skip("total", 1);
            reader.report.drop_rows(1, table.n_rows, cause);
        }
        held.iter()
            .try_for_each(|(label, counts)| deliver(label, counts, reader))?;
        if self.has_labels || reader.is_preview {
            return Ok(());
        }
        check_square(table.n_rows, targets.len() as u64).map_err(|cause| reader.error(cause))
    }
}
