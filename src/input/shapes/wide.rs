//! Wide tables: a row is a sequence and a column a time step, beside an id and covariates.

use std::ops::Range;

use super::shape::{Claim, Shape, Strength, count_of_row, has_cases};
use crate::input::ReadOptions;
use crate::input::fields::quoted;
use crate::input::reader::FileReader;
use crate::input::rows::{Heading, Table};
use crate::input::sequencer::Sequencer;
use crate::input::vocabulary::{FREQUENCY, GROUP, STATE, TIME, is_identifier, step_pattern};
use crate::{Result, Setting};

/// How TraMineR writes a missing state, and the void after the end of a sequence.
const MISSING: &str = "*";
const VOID: &str = "%";

pub struct Wide {
    steps: Range<usize>,
    count: Vec<usize>,
}

/// The runs of neighbours that are alike, the longest first.
fn runs(width: usize, are_alike: impl Fn(usize, usize) -> bool) -> Vec<Range<usize>> {
    let columns: Vec<usize> = (0..width).collect();
    let runs = columns.chunk_by(|&left, &right| are_alike(left, right));
    let mut runs: Vec<Range<usize>> = runs.map(|run| run[0]..run[0] + run.len()).collect();
    runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
    runs
}

/// Whether a column's values come up in the other columns of a run, as states do and ids do not.
fn shares_states(table: &Table, column: usize, run: &Range<usize>) -> bool {
    let others = run.clone().filter(|&other| other != column).take(8);
    let others: hashbrown::HashSet<&str> = others.flat_map(|other| table.column(other).0).collect();
    let values = table.column(column).0;
    2 * values
        .iter()
        .filter(|value| others.contains(*value))
        .count()
        >= values.len()
}

fn is_id(table: &Table, column: usize, run: &Range<usize>) -> bool {
    let name = &table.heading.names[column];
    let is_unique = || table.sample.len() >= 3 && !table.column(column).repeats();
    GROUP.has(name)
        || is_identifier(name)
        || table.is_index(column)
        || (is_unique() && !shares_states(table, column, run))
}

/// The runs of columns whose names differ only by a number or a month, the longest first.
fn named_runs(table: &Table) -> Vec<Range<usize>> {
    let patterns: Vec<Option<String>> = table
        .heading
        .names
        .iter()
        .map(|name| step_pattern(name))
        .collect();
    let mut runs = runs(patterns.len(), |left, right| {
        patterns[left].is_some() && patterns[left] == patterns[right]
    });
    runs.retain(|run| run.len() >= 2);
    for run in &mut runs {
        run.start += usize::from(is_id(table, run.start, run));
    }
    runs.retain(|run| {
        let holds_states = (run.clone().take(8)).any(|column| shares_states(table, column, run));
        let is_most = run.len() >= 3 || (run.len() == 2 && table.heading.width() <= 3);
        is_most && holds_states && !table.column(run.start).is_measured()
    });
    runs
}

/// The columns that look like time steps: by their names, or else by being all but an id.
pub fn step_columns(table: &Table) -> Option<Range<usize>> {
    let by_content = || {
        let all = 0..table.heading.width();
        let steps = usize::from(is_id(table, 0, &all))..all.end;
        let is_step =
            |column| !table.column(column).is_numeric() && shares_states(table, column, &steps);
        (steps.len() >= 3 && steps.clone().all(is_step)).then_some(steps)
    };
    let by_name = table
        .heading
        .has_header
        .then(|| named_runs(table).into_iter().next());
    by_name.flatten().or_else(by_content)
}

fn advice(heading: &Heading, run: &Range<usize>) -> String {
    let [first, last] = [run.start, run.end - 1].map(|column| heading.typed(column));
    Setting::StepColumns.set_to(format_args!("{first}:{last}"))
}

fn asked_range(asked: &str, heading: &Heading) -> Result<Range<usize>, String> {
    let end = |name: &str, open: usize| {
        if name.trim().is_empty() {
            Some(open)
        } else {
            heading.find(name)
        }
    };
    // A name may have a colon of its own.
    let range = asked.match_indices(':').find_map(|(at, _)| {
        Some(end(&asked[..at], 0)?..end(&asked[at + 1..], heading.width() - 1)? + 1)
    });
    range.filter(|range| range.len() >= 2).ok_or_else(|| {
        format!(
            "`step_columns` takes two of its columns as FIRST:LAST, and not {}. {}",
            quoted(asked),
            heading.list()
        )
    })
}

impl Shape for Wide {
    fn is_asked(options: &ReadOptions) -> bool {
        options.step_columns.is_some()
    }

    fn claim(table: &Table, _: &ReadOptions) -> Option<Claim> {
        let (heading, time) = (
            &table.heading,
            TIME.among(&table.heading.simple_names).next(),
        );
        let is_series = time == Some(0) && table.is_index(0);
        let is_log = time.is_some() && has_cases(table) == Some(true);
        let steps = step_columns(table).filter(|_| !is_series && !is_log)?;
        let has_state = STATE.among(&heading.simple_names).next().is_some();
        let strength = match has_state && 2 * steps.len() <= heading.width() {
            true => Strength::Possible,
            false => Strength::Likely,
        };
        Some(Claim::new(
            strength,
            advice(heading, &steps),
            "each row is a sequence",
        ))
    }

    fn find(table: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Self, String> {
        let heading = &table.heading;
        let count = heading.given(&options.count_column, Setting::CountColumn)?;
        let count =
            count.unwrap_or_else(|| FREQUENCY.among(&heading.simple_names).take(1).collect());
        let named = if heading.has_header {
            named_runs(table)
        } else {
            Vec::new()
        };
        let steps = match (&options.step_columns, &named[..]) {
            (Some(asked), _) => asked_range(asked, heading)?,
            (None, [longest, next, ..]) if 2 * next.len() > longest.len() => {
                return Err(format!(
                    "has several runs of columns that could be its time steps: give {} or {}",
                    advice(heading, longest),
                    advice(heading, next)
                ));
            }
            (None, [longest, ..]) => longest.clone(),
            (None, []) => {
                let all = 0..heading.width();
                let has_id = heading
                    .given(&options.group_column, Setting::GroupColumn)?
                    .map_or_else(|| is_id(table, 0, &all), |group| group.contains(&0));
                let steps =
                    usize::from(has_id)..all.end - usize::from(count.contains(&(all.end - 1)));
                if steps.len() < 2
                    || (heading.has_header
                        && table.sample.len() >= 5
                        && !steps
                            .clone()
                            .all(|column| shares_states(table, column, &steps)))
                {
                    return Err(format!(
                        "choose the columns that are its time steps with `step_columns`, as FIRST:LAST. {}",
                        heading.list()
                    ));
                }
                steps
            }
        };
        let is_marked = |column| {
            table
                .column(column)
                .0
                .iter()
                .any(|value| [MISSING, VOID].contains(value))
        };
        if options.missing.is_none() && steps.clone().any(is_marked) {
            notes.push("* and % were read as missing, as TraMineR writes them; `missing=none` makes them states".to_owned());
        }
        Ok(Self { steps, count })
    }

    fn name(&self) -> &'static str {
        "wide table"
    }

    fn roles(&self) -> Vec<(Setting, Vec<usize>)> {
        vec![
            (Setting::StepColumns, self.steps.clone().collect()),
            (Setting::CountColumn, self.count.clone()),
        ]
    }

    fn settings(&self) -> &'static [Setting] {
        &[Setting::GroupColumn, Setting::CasesWhere]
    }

    fn labelled(&self) -> Vec<usize> {
        self.steps.clone().collect()
    }

    fn read(
        &self,
        table: &mut Table,
        reader: &mut FileReader,
        _: &mut Option<Sequencer>,
    ) -> Result<()> {
        let has_marks = reader.options.missing.is_none();
        while table.advance()? {
            let cell = |column| table.row.cell(column);
            let is_void =
                |column: &usize| cell(*column).is_empty() || (has_marks && cell(*column) == VOID);
            let end = self
                .steps
                .clone()
                .rfind(|column| !is_void(column))
                .map_or(0, |last| last + 1);
            let state = |column| match cell(column) {
                MISSING | VOID if has_marks => "",
                state => state,
            };
            let times = count_of_row(table, &self.count)?;
            (reader.cohort_of(table)).map_or(Ok(()), |name| reader.begin_cohort(&name))?;
            reader.states.push_sequence(
                (self.steps.start..end).skip_while(is_void).map(state),
                times,
            )?;
        }
        Ok(())
    }
}
