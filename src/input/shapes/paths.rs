//! Paths: a line or a cell holds a whole sequence, perhaps with how often it occurred.

use super::shape::{Claim, Shape, Strength, count_of_row};
use crate::input::fields::quoted;
use crate::input::path_style::{self, CountPlace, LIST};
use crate::input::reader::FileReader;
use crate::input::rows::{Heading, Row, Table};
use crate::input::sequencer::Sequencer;
use crate::input::vocabulary::{FREQUENCY, PATH, SET, STATE, TOTAL};
use crate::input::{ReadOptions, number, time};
use crate::{Result, Setting};

pub struct Paths {
    column: usize,
    separator: String,
    count: Vec<usize>,
    /// What a line with no columns has besides its steps.
    count_place: Option<CountPlace>,
    has_id: bool,
}

/// The column that holds paths: by its arrows, or by its name and any separator.
pub fn path_column(table: &Table) -> Option<usize> {
    let has_arrows = |&column: &usize| {
        !SET.has(&table.heading.names[column])
            && path_style::arrow(&table.column(column).0).is_some()
    };
    let is_joined = |&column: &usize| {
        let values = table.column(column);
        // The path of a file or of a web page is one state.
        !values.is_numeric()
            && !values.mostly(|value| value.contains('/'))
            && path_style::separator(&values.0).is_some()
    };
    let mut named = PATH.among(&table.heading.simple_names);
    named
        .find(is_joined)
        .or_else(|| (0..table.heading.width()).find(has_arrows))
}

impl Paths {
    /// Looks for an id at the start of the lines, and for a count at either end.
    fn find_extras(
        &mut self,
        cells: &[&str],
        options: &ReadOptions,
        notes: &mut Vec<String>,
    ) -> Result<(), String> {
        let steps = |cell: &&str| path_style::steps(cell, &self.separator);
        let lines: Vec<Vec<String>> = cells.iter().take(200).map(steps).collect();
        self.has_id = match options.group_column.as_deref() {
            Some("none") => false,
            Some("1") => true,
            Some(_) => return Err(
                "has no columns, so only its first field can name a line: give `group_column=1`"
                    .to_owned(),
            ),
            None => {
                {
                    // As `uniq -c` writes: a count, a space and the first step.
                    let starts_with_count = path_style::count_place(&lines)
                        == Some(CountPlace::First)
                        && lines[0][0].contains([' ', '\t']);
                    !starts_with_count
                        && options.count_column.as_deref() != Some("1")
                        && path_style::has_leading_id(&lines)
                }
            }
        };
        if self.has_id && options.group_column.is_none() {
            let note =
                "the first field names its line and is no state; `group_column=none` makes it one";
            notes.push(note.to_owned());
        }
        let without_ids: Vec<Vec<String>> = lines
            .iter()
            .map(|line| {
                line.iter()
                    .skip(usize::from(self.has_id))
                    .cloned()
                    .collect()
            })
            .collect();
        self.count_place = match options.count_column.as_deref() {
            Some("none") => None,
            Some("last") => Some(CountPlace::Last),
            Some("1") => Some(CountPlace::First),
            Some(asked) if lines.iter().all(|line| line.len().to_string() == asked) => Some(CountPlace::Last),
            Some(_) => return Err("has no columns, so a count is at one end of its line: give `count_column=last` or `count_column=1`".to_owned()),
            None => path_style::count_place(&without_ids),
        };
        if let (Some(place), None) = (self.count_place, &options.count_column) {
            let (end, value) = if place == CountPlace::Last {
                ("ends", "last")
            } else {
                ("starts", "1")
            };
            notes.push(format!(
                "the number that {end} each line was read as how often its path occurred, as with \
                 {}; `count_column=none` makes it a state",
                Setting::CountColumn.set_to(value)
            ));
        }
        Ok(())
    }

    /// The steps in a row, and the count among them.
    fn cut(&self, row: &Row) -> (Vec<String>, Option<String>) {
        let mut steps = path_style::steps(row.cell(self.column), &self.separator);
        steps.drain(..usize::from(self.has_id).min(steps.len()));
        let count = self
            .count_place
            .map(|place| path_style::take_count(&mut steps, place).unwrap_or_default());
        while steps.pop_if(|step| step.is_empty()).is_some() {}
        (steps, count)
    }
}

/// The column with a usual name for a count. Other numbers may be counts too, so they are asked about.
fn count_column(table: &Table, path: usize, notes: &mut Vec<String>) -> Result<Vec<usize>, String> {
    let heading = &table.heading;
    if let Some(named) = FREQUENCY.among(&heading.simple_names).next() {
        return Ok(vec![named]);
    }
    let may_count = |&column: &usize| {
        let is_id = !heading.has_header && column < path && !table.column(column).repeats();
        column != path && table.may_be_count(column) && !is_id
    };
    let columns: Vec<usize> = (0..heading.width()).filter(may_count).collect();
    match columns[..] {
        [] => Ok(columns),
        [only] if !heading.has_header && only > path => {
            notes.push(format!("{} was read as how often each path occurred; with `count_column=none` each counts once", heading.called(only)));
            Ok(columns)
        }
        _ => {
            let is_outcome = |name: &str| {
                ["conversions", "conv", "null", "nulls"]
                    .iter()
                    .any(|end| name.ends_with(end))
            };
            let outcomes = columns
                .iter()
                .filter(|&&column| is_outcome(&heading.simple_names[column]));
            let outcomes: Vec<String> = outcomes.map(|&column| heading.typed(column)).collect();
            let example = if outcomes.is_empty() {
                heading.typed(columns[0])
            } else {
                outcomes.join(",")
            };
            Err(format!(
                "holds paths, and numbers that may say how often each occurred: name the columns \
                 to add up, as in {}, or give `count_column=none` if each row counts once. {}",
                Setting::CountColumn.set_to(example),
                heading.list()
            ))
        }
    }
}

impl Shape for Paths {
    fn is_asked(options: &ReadOptions) -> bool {
        options.asks_for_paths()
    }

    fn claim(table: &Table, _: &ReadOptions) -> Option<Claim> {
        let (heading, column) = (&table.heading, path_column(table)?);
        // A list under any other name may as well describe an event.
        let is_list = table
            .column(column)
            .0
            .iter()
            .any(|cell| cell.contains(LIST));
        let strength = match is_list
            && !PATH.has(&heading.names[column])
            && !STATE.has(&heading.names[column])
        {
            true => Strength::Possible,
            false => Strength::Likely,
        };
        let advice = heading.advice(Setting::PathColumn, column);
        Some(Claim::new(strength, advice, "each row is a whole sequence"))
    }

    fn find(table: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Self, String> {
        let heading = &table.heading;
        let by_separator = || {
            let holds = |cell: &&str| match &options.separator {
                Some(separator) => cell.contains(&**separator),
                None => path_style::separator(&[cell]).is_some_and(|mark| mark != " "),
            };
            let is_path = |&column: &usize| {
                let values = table.column(column);
                values.0.iter().any(holds) && !values.mostly(time::is_date)
            };
            let columns: Vec<usize> = (0..heading.width()).filter(is_path).collect();
            (columns.len() == 1 || heading.width() == 1)
                .then(|| columns.first().copied().unwrap_or(0))
        };
        let column = heading.given_one(&options.path_column, Setting::PathColumn)?;
        let column = column.or_else(|| path_column(table)).or_else(by_separator);
        let column = column.ok_or_else(|| {
            format!(
                "choose the column of the paths with `path_column`. {}",
                heading.list()
            )
        })?;
        let cells = table.column(column).0;
        let separator = match options.separator.as_deref() {
            _ if cells.iter().any(|cell| cell.contains(LIST)) => LIST,
            Some("\\t" | "tab") => "\t",
            Some(asked) => asked,
            None => path_style::separator(&cells)
                .ok_or("no path shows what stands between its states: give it as `separator`")?,
        };
        let mut paths = Self {
            column,
            separator: separator.to_owned(),
            count: Vec::new(),
            count_place: None,
            has_id: false,
        };
        if heading.width() == 1 && separator != LIST {
            paths.find_extras(&cells, options, notes)?;
        } else {
            let given = heading.given(&options.count_column, Setting::CountColumn)?;
            paths.count = given.map_or_else(|| count_column(table, column, notes), Ok)?;
        }
        Ok(paths)
    }

    fn name(&self) -> &'static str {
        "paths"
    }

    fn layout(&self, heading: &Heading) -> String {
        match &*self.separator {
            LIST => heading.layout.clone(),
            separator if heading.width() == 1 => {
                format!("one path a line, split at {}", quoted(separator))
            }
            separator => format!("{}; steps at {}", heading.layout, quoted(separator)),
        }
    }

    fn roles(&self) -> Vec<(Setting, Vec<usize>)> {
        vec![
            (Setting::PathColumn, vec![self.column]),
            (Setting::CountColumn, self.count.clone()),
        ]
    }

    fn settings(&self) -> &'static [Setting] {
        &[
            Setting::Separator,
            Setting::GroupColumn,
            Setting::CasesWhere,
        ]
    }

    fn labelled(&self) -> Vec<usize> {
        vec![self.column]
    }

    fn steps(&self, row: &Row, _: usize) -> Vec<String> {
        self.cut(row).0
    }

    fn leading(&self, row: &Row) -> Vec<String> {
        let mut fields = path_style::steps(row.cell(self.column), &self.separator);
        fields.truncate(usize::from(self.has_id));
        fields.extend((self.cut(row).1).filter(|_| self.count_place == Some(CountPlace::First)));
        fields
    }

    fn read(
        &self,
        table: &mut Table,
        reader: &mut FileReader,
        _: &mut Option<Sequencer>,
    ) -> Result<()> {
        let deliver =
            |steps: &[String], times: u64, cohort: Option<String>, reader: &mut FileReader| {
                cohort.map_or(Ok(()), |name| reader.begin_cohort(&name))?;
                reader
                    .states
                    .push_sequence(steps.iter().map(String::as_str), times)
            };
        // A row is held back until the next one shows that it is not the total.
        let (mut last, mut sum, mut n_unused) = (None, 0_u64, 0);
        while table.advance()? {
            let (steps, count) = self.cut(&table.row);
            let times = match count {
                Some(count) => number::count(&count, b',').map_err(|cause| table.error(cause))?,
                None => count_of_row(table, &self.count)?,
            };
            n_unused += u64::from(times == 0);
            if let Some((steps, times, cohort)) =
                last.replace((steps, times, reader.cohort_of(table)))
            {
                sum = sum.saturating_add(times);
                deliver(&steps, times, cohort, reader)?;
            }
        }
        reader
            .report
            .drop_rows(n_unused, table.n_rows, "their count is 0");
        match last {
            Some((steps, times, _))
                if times == sum
                    && sum > 1
                    && steps.len() == 1
                    && (table.n_rows > 4 || TOTAL.has(&steps[0])) =>
            {
                reader.report.skip("total", 1);
                reader.report.drop_rows(
                    1,
                    table.n_rows,
                    format!("{} is a total of the others", quoted(&steps[0])),
                );
                Ok(())
            }
            Some((steps, times, cohort)) => deliver(&steps, times, cohort, reader),
            None => Ok(()),
        }
    }
}
