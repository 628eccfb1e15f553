//! The conditions that keep some rows.

use std::cmp::Ordering;

use super::row::Row;
use super::table::Table;
use crate::Setting;
use crate::input::fields::{canonical, quoted};
use crate::input::number::as_integer;
use crate::input::options::{Condition, Relation};
use crate::input::states::USUAL_MISSING;
use crate::input::time::{self, Kind, Moment, Spelling};
use crate::input::{DateOrder, ReadOptions};

pub struct Filter {
    pub column: usize,
    test: Test,
}

enum Test {
    Among {
        values: Vec<String>,
        has_numbers: bool,
        is_negated: bool,
    },
    Compared {
        bound: Moment,
        spelling: Spelling,
        /// The readings of a date that the sample allows.
        readings: Vec<usize>,
        holds: fn(Ordering) -> bool,
    },
}

impl Filter {
    /// One for each condition of `where` or of `cases_where`. The table has its sample.
    pub fn all(
        setting: Setting,
        table: &Table,
        options: &ReadOptions,
    ) -> Result<Vec<Self>, String> {
        let new = |text: &String| {
            let condition = Condition::parse(text, setting).map_err(|cause| cause.to_string())?;
            let column = table.heading.column(condition.column, setting)?;
            let test = match condition.relation {
                Relation::Among { is_negated } => Test::among(condition.values, is_negated),
                Relation::Compared(holds) => {
                    Test::compared(condition.values, holds, table, column, options.date_order)?
                }
            };
            Ok(Self { column, test })
        };
        options.conditions(setting).iter().map(new).collect()
    }

    /// `200.0` is `200`, and Unicode's spellings of one name are that name. A missing value is
    /// neither above nor below anything.
    #[inline]
    pub fn keeps(&self, row: &Row) -> Result<bool, String> {
        let cell = row.cell(self.column);
        match &self.test {
            Test::Among {
                values,
                has_numbers,
                is_negated,
            } => {
                let is_listed = |text: &str| values.iter().any(|value| value == text);
                let is_number = || as_integer(cell).is_some_and(|plain| is_listed(&plain));
                Ok((*has_numbers && is_number() || is_listed(&canonical(cell))) != *is_negated)
            }
            _ if cell.is_empty() || USUAL_MISSING.contains(&cell) => Ok(false),
            Test::Compared {
                bound,
                spelling,
                readings,
                holds,
            } => {
                let own = spelling
                    .parse(cell)
                    .and_then(|own| own.comparable_with(bound));
                let compared = |&at: &usize| Some(holds(own?.under(at)?.cmp(&bound.under(at)?)));
                let mut outcomes = readings.iter().filter_map(compared);
                let refuse = |cause| format!("{} {cause}", quoted(cell));
                let first = outcomes.next().ok_or_else(|| match bound.kind {
                    Kind::Number => refuse("is not a number, so it cannot be compared with one"),
                    _ => refuse("is not a time of the kind that it is compared with"),
                })?;
                match outcomes.all(|other| other == first) {
                    true => Ok(first),
                    false => Err(refuse("can be compared in several ways: give `date_order`")),
                }
            }
        }
    }
}

impl Test {
    fn among(text: &str, is_negated: bool) -> Self {
        let plain = |value| as_integer(value).unwrap_or(canonical(value)).into_owned();
        let values = Vec::from_iter(text.split(',').chain([text]).map(str::trim).map(plain));
        Self::Among {
            has_numbers: values.iter().any(|value| as_integer(value).is_some()),
            values,
            is_negated,
        }
    }

    fn compared(
        text: &str,
        holds: fn(Ordering) -> bool,
        table: &Table,
        column: usize,
        date_order: Option<DateOrder>,
    ) -> Result<Self, String> {
        let bound = Spelling::Any(b',')
            .parse(text)
            .filter(|it| it.days != [None; 3]);
        let bound = bound.ok_or_else(|| format!("{} is not a number or a date", quoted(text)))?;
        let values = table.column(column).0;
        let dates = if bound.kind == Kind::Date {
            &values[..]
        } else {
            &[]
        };
        let spelling = Spelling::of(dates, table.heading.delimiter());
        let moments = Vec::from_iter(dates.iter().filter_map(|value| spelling.parse(value)));
        Ok(Self::Compared {
            readings: time::readings_of(moments.iter().chain([&bound]), date_order),
            bound,
            spelling,
            holds,
        })
    }
}
