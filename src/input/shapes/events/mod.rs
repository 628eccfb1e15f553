//! Event logs: each row is one visit, and rows may be interleaved and out of order.

mod columns;
mod group;
mod lifecycle;
mod stamp;
mod time_column;

pub use columns::Events;

use super::paths::path_column;
use super::shape::{Claim, Shape, Strength, count_of_row, has_cases};
use crate::input::ReadOptions;
use crate::input::cohort::By;
use crate::input::fields::quoted;
use crate::input::reader::FileReader;
use crate::input::rows::{Row, Table};
use crate::input::sequencer::{Joining, Sequencer, Visit};
use crate::input::states::{CUT, GAP};
use crate::input::time::{self, Kind};
use crate::input::vocabulary::{PATH, STATE, TIME};
use crate::{Result, Setting};

const NO_TIME: &str = "has no time, so it has no place in its sequence; `time_column=none` keeps \
                       the order of the file";

impl Events {
    /// The sequencer of the files before, if this one's cases may go on from theirs.
    fn sequencer(
        &self,
        table: &Table,
        reader: &mut FileReader,
        pending: &mut Option<Sequencer>,
    ) -> Result<Sequencer> {
        let mut joined = String::new();
        let mut times = table
            .sample
            .iter()
            .filter_map(|row| self.stamp.spelling.parse(self.stamp.text(row, &mut joined)));
        let kind = times.next().map(|first| first.kind);
        let is_dated = kind == Some(Kind::Date)
            || (self.time.first()).is_some_and(|&at| time::are_epochs(&table.column(at).0));
        let joining = match (self.group.is_empty(), self.time.is_empty()) {
            _ if table.heading.has_whole_cases => Joining::Never,
            _ if reader.part.is_shard => Joining::Shards,
            (false, false) if is_dated => Joining::Dated,
            (false, false) => Joining::Numbered,
            (true, false) if reader.part.may_be_shard => Joining::Numbered,
            _ => Joining::Never,
        };
        let names = |columns: &[usize]| {
            Vec::from_iter(columns.iter().map(|&at| &table.heading.simple_names[at]))
        };
        let layout = format!(
            "{:?}",
            (
                names(&self.group),
                names(&self.time),
                kind,
                &self.stamp.tie_breakers.len()
            )
        );
        if let Some(earlier) = pending.take_if(|earlier| !earlier.goes_on_with(joining, &layout)) {
            earlier.deliver(reader)?;
        }
        let mut sequencer = pending
            .take()
            .map_or_else(|| Sequencer::new(reader.options, joining, layout), Ok)?;
        sequencer.begin_file(self.grouping_advice.clone());
        Ok(sequencer)
    }
}

/// The cells of several columns as one text.
#[inline]
fn join<'a>(row: &'a Row, columns: &[usize], joined: &'a mut String) -> &'a str {
    if let [only] = *columns {
        return row.cell(only);
    }
    joined.clear();
    for &column in columns {
        joined.push_str(row.cell(column));
        joined.push('\0');
    }
    joined.trim_end_matches('\0')
}

impl Shape for Events {
    fn is_asked(options: &ReadOptions) -> bool {
        (options.state_column.is_some() && options.count_column.is_none())
            || options.duration_column.is_some()
    }

    /// In a log a case has many rows. Where a row is a sequence, it has one.
    fn claim(table: &Table, options: &ReadOptions) -> Option<Claim> {
        let (heading, names) = (&table.heading, &table.heading.simple_names);
        let (state, has_time) = (
            STATE.among(names).next(),
            TIME.among(names).next().is_some(),
        );
        let path = path_column(table);
        let strength = match (state, has_cases(table)) {
            _ if options.count_column.is_some() => return None,
            (Some(_), cases) if cases.unwrap_or(has_time) => Strength::Named,
            (_, Some(true)) if has_time => Strength::Likely,
            (Some(state), _) if path == Some(state) && !PATH.has(&names[state]) => Strength::Likely,
            (Some(_), _) => Strength::Possible,
            _ if path.is_some() && !time_column::all(table).is_empty() => Strength::Possible,
            _ => return None,
        };
        let state = state.or(path.filter(|_| strength == Strength::Likely));
        let advice = state.map_or(Setting::StateColumn.to_string(), |at| {
            heading.advice(Setting::StateColumn, at)
        });
        Some(Claim::new(strength, advice, "each row is an event"))
    }

    fn find(table: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Self, String> {
        columns::find(table, options, notes)
    }

    fn name(&self) -> &'static str {
        "event log"
    }

    fn roles(&self) -> Vec<(Setting, Vec<usize>)> {
        vec![
            (Setting::StateColumn, vec![self.state]),
            (Setting::GroupColumn, self.group.clone()),
            (Setting::TimeColumn, self.time.clone()),
            (Setting::DurationColumn, Vec::from_iter(self.duration)),
        ]
    }

    fn settings(&self) -> &'static [Setting] {
        &[Setting::SessionGap, Setting::CasesWhere]
    }

    fn other_columns(&self) -> Vec<usize> {
        let chosen = self.case_filters.iter().map(|filter| filter.column);
        chosen.chain(self.lifecycle).collect()
    }

    fn labelled(&self) -> Vec<usize> {
        vec![self.state]
    }

    fn read(
        &self,
        table: &mut Table,
        reader: &mut FileReader,
        pending: &mut Option<Sequencer>,
    ) -> Result<()> {
        let is_in_order = self.group.is_empty()
            && self.time.is_empty()
            && self.duration.is_none()
            && self.case_filters.is_empty()
            && !reader.states.takes_details();
        let mut sequencer = self.sequencer(table, reader, pending)?;
        let [mut joined, mut case, mut ties] = [(); 3].map(|()| String::new());
        let (mut n_ungrouped, mut n_unfinished, mut n_empty) = (0, 0, 0);
        let (takes_details, by, file) = (
            reader.states.takes_details(),
            reader.by,
            reader.report.path.clone(),
        );
        sequencer.by = by;
        let (has_lines, tie_breakers) = (table.heading.unit == "line", &self.stamp.tie_breakers);
        while table.advance_to_any()? {
            // A row that `where` leaves out can still choose its case, and show that it goes on.
            for (condition, filter) in self.case_filters.iter().enumerate() {
                if filter
                    .keeps(&table.row)
                    .map_err(|cause| table.error(cause))?
                {
                    sequencer.choose(join(&table.row, &self.group, &mut joined), condition)?;
                }
            }
            let failed = table.failed_filter()?;
            let row = &table.row;
            let mut ids = self.group.iter().zip(&self.missing_ids);
            let is_ungrouped = !self.group.is_empty()
                && ids.all(|(&at, missing_ids)| missing_ids.has(row.cell(at)));
            let (state, moment, n_steps) = if let Some(column) = failed {
                let is_cut = self.periods.contains(&column) && !is_ungrouped && !is_in_order;
                let moment = || self.stamp.spelling.parse(self.stamp.text(row, &mut joined));
                match is_cut.then(moment).flatten() {
                    None => continue,
                    moment => (CUT, moment, 1),
                }
            } else {
                if (self.lifecycle).is_some_and(|column| lifecycle::is_unfinished(row.cell(column)))
                {
                    n_unfinished += 1;
                    continue;
                }
                if is_ungrouped {
                    n_ungrouped += 1;
                    continue;
                }
                let name = row.cell(self.state);
                if has_lines
                    && name.as_bytes().contains(&b'\n')
                    && name.contains(char::from(table.heading.delimiter()))
                {
                    let cause = "runs over several rows: a quote is not closed";
                    return Err(table.error(format!("the state {} {cause}", quoted(name))));
                }
                let state = reader.states.dictionary.value(name)?;
                if is_in_order {
                    reader.states.push(state)?;
                    continue;
                }
                let moment = match self.stamp.text(row, &mut joined) {
                    _ if self.stamp.is_absent() => None,
                    // A row with neither a state nor a time, such as a total, is no event.
                    "" if state == GAP => {
                        n_empty += 1;
                        continue;
                    }
                    "" => return Err(table.error(NO_TIME)),
                    text => Some(
                        sequencer
                            .clock
                            .read(text, self.stamp.spelling, &|cause| table.error(cause))?,
                    ),
                };
                let n_steps = count_of_row(table, self.duration.as_slice())?;
                reader.is_held = true;
                (state, moment, n_steps)
            };
            sequencer.push(Visit {
                case: join(row, &self.group, &mut case),
                tie_breaker: (!tie_breakers.is_empty()).then(|| join(row, tie_breakers, &mut ties)),
                n_steps: self.duration.map(|_| n_steps),
                cohort: match by {
                    Some(By::Column(column)) => Some(row.cell(column)),
                    Some(By::File) => Some(&file),
                    _ => None,
                },
                place: takes_details.then_some(row.place as u32),
                moment,
                state,
            })?;
        }
        let report = &mut reader.report;
        report.skip("ungrouped row", n_ungrouped);
        let ungrouped = "an empty `group_column`, or a mark such as NA or -1 in it, belongs to no \
                         sequence (`missing=none` keeps marks)";
        report.drop_rows(n_ungrouped, table.n_rows, ungrouped);
        report.drop_rows(
            n_empty,
            table.n_rows,
            "they have neither a state nor a time",
        );
        if let Some(column) = self.lifecycle {
            report.skip("unfinished event", n_unfinished);
            report.drop_rows(n_unfinished, table.n_rows, lifecycle::reason(table, column));
        }
        match sequencer.joining {
            Joining::Never => return sequencer.deliver(reader),
            _ => *pending = Some(sequencer),
        }
        Ok(())
    }
}
