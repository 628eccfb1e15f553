//! The time of a row, from one column or from a date and a time of day, with what breaks its ties.

use std::fmt::Write;

use crate::input::rows::{Row, Table};
use crate::input::time::{self, Kind, Spelling};

/// How a cell is written before it joins the others.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    AsItIs,
    /// A day that is stored as its midnight.
    Midnight,
    /// `240325`, `20240325` or `25032024`.
    CompactDay,
    /// `91054` for 09:10:54, or with four digits `910` for 09:10.
    CompactClock(usize),
}

pub struct Stamp {
    /// The leading columns that make one time.
    parts: Vec<(usize, Form)>,
    pub spelling: Spelling,
    pub tie_breakers: Vec<usize>,
}

/// How a column holds days, if it holds nothing finer. Digits count only under a name that says so.
pub fn day_form(table: &Table, column: usize) -> Option<Form> {
    let (values, name) = (table.column(column), &table.heading.simple_names[column]);
    let is_compact = |value: &str| {
        let is_date = || time::is_date(&Form::CompactDay.written(value));
        (6..=8).contains(&value.len()) && value.bytes().all(|it| it.is_ascii_digit()) && is_date()
    };
    if (name.ends_with("date") || name == "day") && values.all(is_compact) {
        Some(Form::CompactDay)
    } else if !values.mostly(time::is_date) {
        None
    } else if values.all(|value| !value.contains(':')) {
        Some(Form::AsItIs)
    } else {
        let is_midnight = |value: &str| !Form::Midnight.written(value).contains(':');
        values.all(is_midnight).then_some(Form::Midnight)
    }
}

fn clock_form(table: &Table, column: usize) -> Form {
    let values = table.column(column);
    let width = if values.all(|value| value.len() <= 4) {
        4
    } else {
        6
    };
    let is_clock = |value: &str| {
        let is_digits = value.len() <= width && value.bytes().all(|it| it.is_ascii_digit());
        is_digits
            && Spelling::Any(b',')
                .parse(&Form::CompactClock(width).written(value))
                .is_some()
    };
    match table.heading.simple_names[column].contains("time") && values.all(is_clock) {
        true => Form::CompactClock(width),
        false => Form::AsItIs,
    }
}

impl Form {
    fn written(self, cell: &str) -> String {
        let mut text = String::new();
        self.write(cell, &mut text);
        text
    }

    fn write(self, cell: &str, text: &mut String) {
        let _ = match (self, cell.parse::<u32>()) {
            (Self::Midnight, _) => write!(text, "{}", day_at_midnight(cell).unwrap_or(cell)),
            (Self::CompactDay, Ok(n)) => match (cell.len(), n / 10_000 % 100, n / 100 % 100) {
                (..=6, first, second) => write!(text, "{first:02}/{second:02}/{:02}", n % 100),
                (_, _, month @ 1..=12) => write!(text, "{}-{month:02}-{:02}", n / 10_000, n % 100),
                (_, second, _) => write!(text, "{:02}/{second:02}/{}", n / 1_000_000, n % 10_000),
            },
            (Self::CompactClock(4), Ok(n)) => write!(text, "{:02}:{:02}", n / 100, n % 100),
            (Self::CompactClock(_), Ok(n)) => {
                write!(
                    text,
                    "{:02}:{:02}:{:02}",
                    n / 10_000,
                    n / 100 % 100,
                    n % 100
                )
            }
            _ => write!(text, "{cell}"),
        };
    }
}

/// The date of a time that is 00:00.
fn day_at_midnight(cell: &str) -> Option<&str> {
    let (day, rest) = cell.split_once("00:00")?;
    let zone = rest.trim_start_matches([':', '.', '0']);
    (day.strip_suffix([' ', 'T'])).filter(|_| zone.chars().all(|it| it == 'Z'))
}

impl Stamp {
    /// The most leading columns that read as one date are the time. The rest break its ties.
    pub fn new(table: &Table, columns: &[usize]) -> Self {
        let delimiter = table.heading.delimiter();
        let stamp = |parts: Vec<(usize, Form)>, values: &[&str]| Self {
            tie_breakers: columns[parts.len()..].to_vec(),
            spelling: Spelling::of(values, delimiter),
            parts,
        };
        let Some(&first) = columns.first() else {
            return stamp(Vec::new(), &[]);
        };
        let day = columns.get(1).and_then(|_| day_form(table, first));
        let later = columns[1..]
            .iter()
            .map(|&column| (column, clock_form(table, column)));
        let parts = Vec::from_iter(
            [(first, day.unwrap_or(Form::AsItIs))]
                .into_iter()
                .chain(later),
        );
        let is_one_date = |joined: &Self| {
            let is_date = |row: &&Row| {
                let text = joined.text(row, &mut String::new()).to_owned();
                // A bare number after a day is a step, and not its hour.
                (day.is_none() || text.contains(':'))
                    && joined
                        .spelling
                        .parse(&text)
                        .is_some_and(|it| it.kind == Kind::Date)
            };
            2 * table.sample.iter().filter(is_date).count() > table.sample.len()
        };
        let mut joined = (2..=parts.len())
            .rev()
            .map(|n| stamp(parts[..n].to_vec(), &[]));
        let alone = || stamp(vec![(first, Form::AsItIs)], &table.column(first).0);
        joined.find(is_one_date).unwrap_or_else(alone)
    }

    pub fn is_absent(&self) -> bool {
        self.parts.is_empty()
    }

    #[inline]
    pub fn text<'a>(&self, row: &'a Row, joined: &'a mut String) -> &'a str {
        if let [(only, _)] = self.parts[..] {
            return row.cell(only);
        }
        joined.clear();
        for &(column, form) in &self.parts {
            form.write(row.cell(column), joined);
            joined.push(' ');
        }
        joined.trim_end()
    }

    /// The time of each row of the sample, under the first reading that all of them have.
    pub fn instants(&self, table: &Table) -> Vec<Option<i128>> {
        let moment = |row| self.spelling.parse(self.text(row, &mut String::new()));
        let moments = Vec::from_iter(table.sample.iter().map(moment));
        let reading = time::readings_of(moments.iter().flatten(), None)
            .first()
            .copied();
        let instant = |moment: &Option<time::Moment>| moment.as_ref()?.under(reading.unwrap_or(0));
        moments.iter().map(instant).collect()
    }
}
