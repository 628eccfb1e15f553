//! Shapes. Each reads the rows of a [`Table`] from any container, and delivers sequences or counts.
//! A new one is a file here that implements `Shape`, and a `Format`, for which `arbiter.rs` asks.

mod arbiter;
mod edges;
mod events;
mod matrix;
mod paths;
mod shape;
mod totals;
mod wide;

use super::cohort::{By, needs_dates};
use super::conditions::ConditionReport;
use super::reader::FileReader;
use super::rows::{MALFORMED_LINE, Storage, Table};
use super::sequencer::Sequencer;
use crate::text::grouped;
use crate::{Result, Setting};

/// How many rows a preview shows.
const PREVIEW_ROWS: usize = 20;

/// Reads a table in the shape that it has. An event log may be left in `log` for more files to join.
pub fn read(mut table: Table, reader: &mut FileReader, log: &mut Option<Sequencer>) -> Result<()> {
    for (name, value) in &reader.part.partitions {
        if table.heading.has_header && !table.heading.names.contains(name) {
            table.add_constant(name, value);
        }
    }
    reader.report.head.columns = table.heading.names.clone();
    let sampling = table.load_sample();
    let shown = table.sample.iter().take(PREVIEW_ROWS);
    reader.report.head.rows = shown
        .map(|row| row.cells().map(String::from).collect())
        .collect();
    if let Some(cause) = &table.heading.refusal {
        return Err(reader.error(cause));
    }
    sampling?;
    table.ends_with_sample |= reader.is_preview;
    if !table.sample.is_empty() {
        read_rows(&mut table, reader, log)?;
    }
    for (noun, number) in table.skipped() {
        reader.report.skip(noun, number);
        if noun == MALFORMED_LINE {
            reader
                .report
                .drop_rows(number, number + table.n_rows, "they are malformed");
        }
    }
    Ok(())
}

fn read_rows(
    table: &mut Table,
    reader: &mut FileReader,
    log: &mut Option<Sequencer>,
) -> Result<()> {
    let (options, mut notes) = (reader.options, std::mem::take(&mut table.heading.notes));
    table.filters = table
        .filters_for(Setting::Where, options)
        .map_err(|cause| reader.error(cause))?;
    let shape = arbiter::choose(table, options, &mut notes).map_err(|cause| reader.error(cause))?;
    reader.expect_only(shape.settings())?;
    if let Some(asked) = &options.by {
        let by = By::find(asked, &table.heading).map_err(|cause| reader.error(cause))?;
        if matches!(by, By::Period(_)) && !shape.settings().contains(&Setting::SessionGap) {
            return Err(reader.error(needs_dates(asked)));
        }
        reader.by = Some(by);
    }
    // Where a row is a sequence, to choose the one is to choose the other.
    if shape
        .roles()
        .iter()
        .all(|(role, _)| *role != Setting::StateColumn)
    {
        let cases = table.filters_for(Setting::CasesWhere, options);
        table
            .filters
            .extend(cases.map_err(|cause| reader.error(cause))?);
    }
    reader
        .report
        .used
        .extend(shape.settings().iter().chain(&[Setting::DateOrder]));
    reader.report.notes.extend(notes);
    reader
        .report
        .describe(shape.name(), shape.layout(&table.heading));
    let roles = shape.roles();
    for (setting, columns) in &roles {
        reader.report.used.push(*setting);
        reader
            .report
            .assign(*setting, columns, &table.heading.names);
    }
    if !matches!(table.heading.storage, Storage::Sequences)
        && let Some(annotator) = &mut reader.states.annotator
    {
        table.filters.clear();
        if matches!(table.heading.storage, Storage::Lines) {
            return annotator.write_paths(table, &|row| [shape.leading(row), shape.steps(row, 0)]);
        }
        let labelled = shape.labelled();
        let has_paths = roles.iter().any(|(role, _)| *role == Setting::PathColumn);
        let steps = |row: &_, column| shape.steps(row, column);
        return annotator.write_table(table, &labelled, has_paths, &steps);
    }
    let group = roles.iter().find(|(role, _)| *role == Setting::GroupColumn);
    let group = group.map_or(Vec::new(), |(_, columns)| columns.clone());
    let filtered = table.filters.iter().map(|filter| filter.column);
    let used = roles
        .into_iter()
        .flat_map(|(_, columns)| columns)
        .chain(shape.other_columns())
        .chain(match reader.by {
            Some(By::Column(column)) => Some(column),
            _ => None,
        });
    table.narrow(&used.chain(filtered).collect::<Vec<_>>());
    if !reader.is_preview {
        reader.report.conditions = ConditionReport::all(table, &group, options);
    }
    shape.read(table, reader, log)?;
    let dropping =
        Vec::from_iter((0..table.filters.len()).filter(|&at| table.filters[at].has_dropped));
    reader.report.dropping.extend(&dropping);
    if let Some(last) = dropping
        .last()
        .and_then(|&at| reader.report.conditions.get(at))
        && table.n_filtered == table.n_rows
        && !reader.part.is_one_of_many
    {
        let (
            n_rows,
            ConditionReport {
                setting,
                column,
                values,
                ..
            },
        ) = (grouped(table.n_rows), last);
        let cause = format!("none of its {n_rows} rows meets {setting}; {column} has {values}");
        return Err(reader.error(cause));
    }
    reader.report.skip("filtered row", table.n_filtered);
    reader
        .report
        .drop_rows(table.n_filtered, table.n_rows, "they do not meet `where`");
    Ok(())
}
