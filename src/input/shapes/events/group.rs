//! Which columns tell the sequences of a log apart, and whether others would do so better.

use hashbrown::HashMap;

use super::stamp::Stamp;
use crate::Setting;
use crate::input::ReadOptions;
use crate::input::evidence::{is_clearly_better, predictability};
use crate::input::fields::{USUAL_MISSING, listed, quoted};
use crate::input::rows::{Row, Table};
use crate::input::vocabulary::{GROUP, is_identifier};

/// So many other columns are tried as the group.
const MAX_RIVALS: usize = 16;

/// The values of a column that stand for no case at all.
pub struct MissingIds(Vec<&'static str>);

impl MissingIds {
    /// A mark is an id if the others are like it, as `NA` is after `MZ`, and -1 beside -2.
    pub fn new(table: &Table, column: usize, options: &ReadOptions) -> Self {
        let ids = table.column(column);
        let are_letters =
            ids.mostly(|id| id.len() <= 3 && id.bytes().all(|it| it.is_ascii_uppercase()));
        let are_signed = ids
            .0
            .iter()
            .any(|id| id.parse::<f64>().is_ok_and(|id| id < -1.0));
        let of_programs = r"-1|-1.0|null|(null)|None|\N|undefined|unknown|Unknown|(not set)";
        let mut marks = Vec::from_iter(USUAL_MISSING.into_iter().chain(of_programs.split('|')));
        marks.retain(|&mark| match mark {
            _ if options.missing.as_ref().is_some_and(Vec::is_empty) => false,
            "NA" => !are_letters || ids.distinct().len() < 10,
            _ => !are_signed || !mark.starts_with('-'),
        });
        Self(marks)
    }

    #[inline]
    pub fn has(&self, cell: &str) -> bool {
        cell.is_empty() || self.0.contains(&cell)
    }
}

/// By its name, or else as the only id that repeats.
pub fn find(
    table: &Table,
    (state, spare): (usize, &[usize]),
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Option<usize> {
    let (heading, names) = (&table.heading, &table.heading.simple_names);
    let n_filled = |column: usize| {
        let missing_ids = MissingIds::new(table, column, options);
        table
            .sample
            .iter()
            .filter(|row| !missing_ids.has(row.cell(column)))
            .count()
    };
    let is_filled = |&column: &usize| 10 * n_filled(column) >= 9 * table.sample.len();
    let qualified = ["sessionid", "userid"].into_iter().flat_map(|end| {
        spare
            .iter()
            .copied()
            .filter(move |&column| names[column].ends_with(end))
    });
    let mut named = Vec::from_iter(
        GROUP
            .among(names)
            .filter(|&at| at != state)
            .chain(qualified),
    );
    // The first case of a longer file may fill the sample.
    named
        .sort_by_key(|&column| table.ends_with_sample && table.column(column).distinct().len() < 2);
    let is_case = |&column: &usize| {
        is_identifier(&heading.names[column])
            && is_filled(&column)
            && table.column(column).repeats()
    };
    let identifiers: Vec<usize> = spare.iter().copied().filter(is_case).collect();
    match (named.iter().copied().find(is_filled), &identifiers[..]) {
        (Some(column), _) => Some(column),
        (None, &[only]) => {
            notes.push(format!("{} was read as telling the sequences apart; `group_column` chooses another, or none", heading.called(only)));
            Some(only)
        }
        (None, _) => {
            let column = named.into_iter().find(|&column| n_filled(column) > 0)?;
            if spare.len() > 1 {
                let called = heading.called(column);
                notes.push(format!(
                    "{called} is often empty; `group_column` chooses another"
                ));
            }
            Some(column)
        }
    }
}

fn may_group(table: &Table, column: usize) -> bool {
    let n_distinct = table.column(column).distinct().len();
    n_distinct > 1 && 3 * n_distinct <= 2 * table.sample.len()
}

/// A group column with an unknown name would join all the sequences. That is noted, or refused if
/// the times are not those of one sequence.
pub fn one_sequence(table: &Table, spare: &[usize], stamp: &Stamp) -> Result<String, String> {
    let (heading, instants) = (&table.heading, stamp.instants(table));
    let possible = spare
        .iter()
        .copied()
        .filter(|&column| may_group(table, column));
    let likeliest = possible.max_by_key(|&column| table.column(column).distinct().len());
    let is_one_run = instants.is_sorted() || instants.iter().rev().is_sorted();
    match likeliest.filter(|&column| !table.column(column).is_measured() && !is_one_run) {
        Some(column) => Err(format!(
            "may hold one sequence or many: give {} or another column that tells them apart, or `group_column=none` for one. {}",
            heading.advice(Setting::GroupColumn, column),
            heading.list()
        )),
        None => Ok(format!(
            "all rows were read as one sequence; if one of {} tells sequences apart, give it as `group_column`",
            listed(spare.iter().map(|&column| &heading.names[column]))
        )),
    }
}

/// A column called `group` is as often a treatment, and then another names its members.
pub fn members(table: &Table, spare: &[usize], group: usize) -> Option<String> {
    let n_values = |columns: &[usize]| numbered(&table.sample, columns).into_iter().max();
    let is_within = |&&column: &&usize| {
        let n_own = n_values(&[column]);
        may_group(table, column)
            && n_own > n_values(&[group])
            && n_own == n_values(&[group, column])
    };
    let heading = &table.heading;
    let members = spare
        .iter()
        .filter(|_| heading.simple_names[group] == "group")
        .find(is_within)?;
    let advice = heading.advice(Setting::GroupColumn, *members);
    Some(format!(
        "each {} was read as one sequence; if it has several, give {advice}",
        quoted(&heading.names[group])
    ))
}

/// Another grouping: by a spare column, alone or within the present groups.
pub struct Rival {
    /// The setting that gives it.
    pub advice: String,
    /// Whether it makes the steps of the sample far more predictable.
    pub is_better: bool,
}

/// The one that is better, or else the best of those under which few events share their time.
pub fn rival(
    table: &Table,
    (state, spare): (usize, &[usize]),
    group: &[usize],
    stamp: &Stamp,
) -> Option<Rival> {
    let spare = spare
        .iter()
        .filter(|&&at| !group.contains(&at) && may_group(table, at));
    let spare = Vec::from_iter(spare.take(MAX_RIVALS).copied());
    spare.first()?;
    let (states, instants) = (numbered(&table.sample, &[state]), stamp.instants(table));
    let judged = |columns: &[usize]| {
        let cases = numbered(&table.sample, columns);
        let mut rows = Vec::from_iter(0..cases.len());
        rows.sort_by_key(|&row| (cases[row], instants[row]));
        let steps = || rows.array_windows().filter(|&&[a, b]| cases[a] == cases[b]);
        let n_ties = steps()
            .filter(|&&[a, b]| instants[a] == instants[b])
            .count();
        // A column that goes with the state, such as its department, would foretell it.
        let told = predictability(cases.iter().zip(&states).map(|(&case, &own)| [case, own]));
        (
            predictability(steps().map(|step| step.map(|row| states[row]))),
            told,
            n_ties,
        )
    };
    let (nats, _, n_ties) = judged(group);
    let within = spare
        .iter()
        .filter(|_| !group.is_empty())
        .map(|&at| [group, &[at]].concat());
    let rivals = spare
        .iter()
        .map(|&column| vec![column])
        .chain(within)
        .map(|columns| {
            let (own, told, own_ties) = judged(&columns);
            let is_better = is_clearly_better(own - told, nats, states.len());
            (
                is_better,
                2 * own_ties < n_ties,
                (own - told) as i64,
                columns,
            )
        });
    let rivals = rivals.filter(|&(is_better, unties, ..)| is_better || unties);
    let (is_better, .., columns) = rivals.rev().max_by_key(|own| (own.0, own.1, own.2))?;
    let typed = Vec::from_iter(columns.iter().map(|&column| table.heading.typed(column)));
    let advice = Setting::GroupColumn.set_to(typed.join(","));
    Some(Rival { advice, is_better })
}

/// For each row, a number that stands for its cells in these columns.
pub fn numbered(rows: &[Row], columns: &[usize]) -> Vec<u32> {
    let mut numbers = HashMap::<Vec<&str>, u32>::new();
    let number = |row| {
        let (next, cells) = (
            numbers.len() as u32,
            columns.iter().map(|&at| Row::cell(row, at)),
        );
        *numbers.entry(cells.collect()).or_insert(next)
    };
    rows.iter().map(number).collect()
}
