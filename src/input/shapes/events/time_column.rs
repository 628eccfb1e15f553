//! Which columns order the rows of a log: by their names, or else by holding dates.

use super::group::numbered;
use super::stamp::{Stamp, day_form};
use crate::Setting;
use crate::input::number::Decimal;
use crate::input::rows::Table;
use crate::input::time::{self, Kind, Spelling};
use crate::input::vocabulary::{POSITION, STEP, TIME, is_identifier};

/// What a column holds, if it is times.
fn kind(table: &Table, column: usize) -> Option<Kind> {
    let (values, name) = (table.column(column), &table.heading.names[column]);
    let spelling = Spelling::of(&values.0, b',');
    let is = |kind| {
        values.mostly(|value| {
            spelling
                .parse(value)
                .is_some_and(|moment| moment.kind == kind)
        })
    };
    // A date in a spelling that is not known is better refused than passed over.
    let has_clock = |value: &str| {
        let is_clock = |five: &[u8]| matches!(five, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9']);
        value.len() <= 48
            && value.as_bytes().windows(4).any(is_clock)
            && value.bytes().filter(u8::is_ascii_digit).count() >= 7
            && !value.contains("::")
            && value.matches(':').count() <= 3
    };
    if is_identifier(name) {
        None
    } else if is(Kind::TimeOfDay) {
        Some(Kind::TimeOfDay)
    } else if is(Kind::Date) || values.mostly(has_clock) {
        Some(Kind::Date)
    } else {
        let simple = &table.heading.simple_names[column];
        let is_named = simple.contains("timestamp") || name.to_lowercase().ends_with("_at");
        (time::are_epochs(&values.0) || (is_named && values.is_numeric())).then_some(Kind::Number)
    }
}

/// The columns of times, whether or not they order the rows.
pub fn all(table: &Table) -> Vec<(usize, Kind)> {
    (0..table.heading.width())
        .filter_map(|column| Some((column, kind(table, column)?)))
        .collect()
}

/// The rows of the sample, case by case.
fn cases(table: &Table, group: &[usize]) -> Vec<Vec<usize>> {
    let mut cases: Vec<Vec<usize>> = Vec::new();
    for (row, case) in numbered(&table.sample, group).into_iter().enumerate() {
        cases.resize(cases.len().max(case as usize + 1), Vec::new());
        cases[case as usize].push(row);
    }
    cases
}

/// The times, and after them a step number that tells apart all the rows which share theirs.
/// `taken` are the columns that have another role.
pub fn find(
    table: &Table,
    times: &[(usize, Kind)],
    group: &[usize],
    taken: &[usize],
) -> Result<Vec<usize>, String> {
    let names = &table.heading.simple_names;
    let mut time = coarse(table, times, group, taken)?;
    let free = || (0..names.len()).filter(|column| !taken.contains(column));
    // A time may be spelt out in parts, each of which breaks the ties of those before.
    let parts = |parts: &[&str]| {
        let is_number = |&at: &usize| table.column(at).is_numeric();
        let found =
            (parts.iter()).map(|part| free().filter(is_number).find(|&at| names[at] == *part));
        Vec::from_iter(found.map_while(|column| column))
    };
    let (day, clock) = (
        parts(&["year", "month", "day"]),
        parts(&["hour", "minute", "second"]),
    );
    match time[..] {
        [] if day.len() == 3 && !clock.is_empty() => time = [day, clock].concat(),
        [only] if day_form(table, only).is_some() => time.extend(clock),
        _ => {}
    }
    // A time that is a plain number may start again each day.
    if let [only] = time[..]
        && names[only].contains("time")
        && !times.iter().any(|&(column, _)| column == only)
    {
        let is_its_day = |&at: &usize| {
            names[at] == names[only].replace("time", "date") && day_form(table, at).is_some()
        };
        time.splice(..0, free().find(is_its_day));
    }
    let (instants, mut cases) = (
        Stamp::new(table, &time).instants(table),
        cases(table, group),
    );
    cases
        .iter_mut()
        .for_each(|rows| rows.sort_by_key(|&row| instants[row]));
    let steps = || cases.iter().flat_map(|rows| rows.array_windows());
    let (ties, others): (Vec<[usize; 2]>, Vec<_>) =
        steps().partition(|&&[a, b]| instants[a] == instants[b]);
    // Under another name it must rise with the time, and say something that the file's order does not.
    let breaks_ties = |&column: &usize| {
        let number = |row: usize| Decimal::parse(table.sample[row].cell(column))?.scaled(9);
        let rises = |&[a, b]: &[usize; 2]| number(a).is_some() && number(a) < number(b);
        let n_unbroken = ties
            .iter()
            .filter(|&&[a, b]| number(a) == number(b))
            .count();
        let is_found = || others.len() >= 10 && others.iter().all(rises) && !ties.iter().all(rises);
        10 * n_unbroken <= ties.len() && (STEP.has(&names[column]) || is_found())
    };
    if !time.is_empty() && !ties.is_empty() {
        time.extend(free().find(breaks_ties));
    }
    Ok(time)
}

fn coarse(
    table: &Table,
    times: &[(usize, Kind)],
    group: &[usize],
    taken: &[usize],
) -> Result<Vec<usize>, String> {
    let heading = &table.heading;
    let cases = cases(table, group);
    // A date of birth or a deadline is the same in all rows of a case.
    let varies = |column: usize| {
        let cell = |row: usize| table.sample[row].cell(column);
        cases
            .iter()
            .any(|rows| rows.iter().any(|&row| cell(row) != cell(rows[0])))
            || cases.len() == table.sample.len()
    };
    let free = times.iter().filter(|(column, _)| !taken.contains(column));
    let of_kind = |wanted| {
        Vec::from_iter(
            free.clone()
                .filter(|&&(_, kind)| kind == wanted)
                .map(|&(column, _)| column),
        )
    };
    let (dates, mut clocks, numbers) = (
        of_kind(Kind::Date),
        of_kind(Kind::TimeOfDay),
        of_kind(Kind::Number),
    );
    let days = Vec::from_iter(
        dates
            .iter()
            .copied()
            .filter(|&at| day_form(table, at).is_some()),
    );
    let named = TIME
        .among(&heading.simple_names)
        .find(|column| !taken.contains(column) && !table.column(*column).0.is_empty());
    let mut exact: Vec<usize> = dates
        .iter()
        .chain(&numbers)
        .copied()
        .filter(|column| !days.contains(column) && varies(*column))
        .collect();
    match named {
        Some(clock) if clocks.contains(&clock) => (clocks, exact) = (vec![clock], Vec::new()),
        // A day alone leaves the events of that day in any order.
        Some(day)
            if days.contains(&day)
                && heading.simple_names[day] == "date"
                && (!clocks.is_empty() || !exact.is_empty()) => {}
        Some(day) if day_form(table, day).is_some() && !clocks.is_empty() => {
            return Ok(vec![day, clocks[0]]);
        }
        Some(named) => return Ok(vec![named]),
        None => {}
    }
    // A day that never changes within a case still goes with a time of day, if it is the only one.
    let mut days: Vec<usize> = days
        .into_iter()
        .filter(|&day| varies(day) || dates.len() == 1)
        .collect();
    days.sort_by_key(|&day| !TIME.has(&heading.names[day]));
    let candidates = match (&days[..], &clocks[..]) {
        _ if !exact.is_empty() => exact,
        (&[day, ..], &[clock, ..]) => return Ok(vec![day, clock]),
        ([], _) => {
            clocks.retain(|&column| varies(column));
            return match clocks.first() {
                None => Ok(clocks),
                Some(&clock) => Err(format!(
                    "{} may hold times of day or durations: give {} if it orders the rows, or `time_column=none` to keep the order of the file",
                    heading.called(clock),
                    heading.advice(Setting::TimeColumn, clock)
                )),
            };
        }
        _ => days.into_iter().filter(|&day| varies(day)).collect(),
    };
    let order = |column: usize| {
        let instants = Stamp::new(table, &[column]).instants(table);
        let mut cases = cases.clone();
        cases
            .iter_mut()
            .for_each(|rows| rows.sort_by_key(|&row| instants[row]));
        cases
    };
    let is_full = |column: &usize| table.column(*column).0.len() == table.sample.len();
    let Some(first) = candidates
        .iter()
        .copied()
        .find(is_full)
        .or(candidates.first().copied())
    else {
        return Ok(Vec::new());
    };
    match candidates
        .iter()
        .copied()
        .filter(is_full)
        .find(|&other| other != first && order(other) != order(first))
    {
        None => Ok(vec![first]),
        Some(other) => Err(format!(
            "has several columns of times, which put its rows in different orders: give {} or {}, or `time_column=none` to keep the order of the file",
            heading.advice(Setting::TimeColumn, first),
            heading.advice(Setting::TimeColumn, other)
        )),
    }
}

/// A log with no times is read in the order of its file. A column of numbers that would give
/// another order is asked about if it looks like a position, and else noted if the cases are mixed.
pub fn unused_order(
    table: &Table,
    spare: &[usize],
    group: &[usize],
) -> Result<Option<String>, String> {
    let (heading, cases) = (&table.heading, cases(table, group));
    let is_mixed = cases
        .iter()
        .any(|rows| rows[rows.len() - 1] - rows[0] >= rows.len());
    let mut note = None;
    for &column in spare {
        let Some(numbers) = table
            .column(column)
            .numbers()
            .filter(|numbers| numbers.len() == table.sample.len())
        else {
            continue;
        };
        let mut cases: Vec<Vec<i128>> = cases
            .iter()
            .map(|rows| rows.iter().map(|&row| numbers[row]).collect())
            .collect();
        if cases.iter().all(|numbers| numbers.is_sorted()) {
            continue;
        }
        cases.iter_mut().for_each(|numbers| numbers.sort_unstable());
        let steps = || {
            cases
                .iter()
                .flat_map(|numbers| numbers.windows(2))
                .map(|pair| pair[1].saturating_sub(pair[0]))
        };
        let advice = heading.advice(Setting::TimeColumn, column);
        let counts_up = steps().count() >= 10 && steps().all(|step| step == 1_000_000_000);
        if steps().any(|step| step == 0) {
        } else if counts_up || POSITION.has(&heading.names[column]) {
            return Err(format!(
                "{} may number the events, in another order than the file's: give {advice} to sort by it, or `time_column=none` to keep the order of the file",
                heading.called(column)
            ));
        } else if is_mixed {
            note.get_or_insert(format!("no column holds times, so the rows were read in the order of the file; {advice} sorts them by that one"));
        }
    }
    Ok(note)
}
