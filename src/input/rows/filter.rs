//! The conditions that keep some rows.

use std::borrow::Cow;
use std::cmp::Ordering;

use sha2::{Digest, Sha256};

use super::column::Column;
use super::heading::Heading;
use super::row::Row;
use crate::Setting;
use crate::input::fields::{USUAL_MISSING, canonical, quoted};
use crate::input::number::{Decimal, as_integer};
use crate::input::options::{Condition, Relation};
use crate::input::time::{self, Kind, Moment, Spelling};
use crate::input::{DateOrder, ReadOptions};

/// What a value starts with that stands for an id, without showing it.
const DIGEST: &str = "sha256:";

pub struct Filter {
    pub column: usize,
    /// Whether a row has failed it.
    pub has_dropped: bool,
    test: Test,
}

enum Test {
    Among { listed: Listed, is_negated: bool },
    Compared(Bound, fn(Ordering) -> bool),
}

/// The values that a cell may equal. Each container spells a truth, a fraction or a date in its own
/// way, so those are compared by value. One that the column spells just as it was typed is text,
/// which keeps the version 1.10 apart from 1.1.
struct Listed {
    texts: Vec<String>,
    has_integers: bool,
    has_digests: bool,
    truths: Vec<bool>,
    bounds: Vec<Bound>,
}

/// A number or a time that cells are compared with.
struct Bound {
    moment: Moment,
    spelling: Spelling,
    /// The readings of a date that the sample allows.
    readings: Vec<usize>,
}

impl Filter {
    /// One for each condition of `where` or of `cases_where`.
    pub(super) fn all(
        setting: Setting,
        heading: &Heading,
        sample: &[Row],
        options: &ReadOptions,
    ) -> Result<Vec<Self>, String> {
        let new = |text: &String| {
            let condition = Condition::parse(text, setting).map_err(|cause| cause.to_string())?;
            let column = heading.column(condition.column, setting)?;
            let values = Column::of(sample, column).0;
            let bound =
                |text: &str| Bound::new(text, &values, heading.delimiter(), options.date_order);
            let test = match condition.relation {
                Relation::Among { is_negated } => {
                    let listed = Listed::new(&condition, &values, bound);
                    Test::Among { listed, is_negated }
                }
                Relation::Compared(holds) => Test::Compared(bound(condition.values)?, holds),
            };
            Ok(Self {
                column,
                has_dropped: false,
                test,
            })
        };
        options.conditions(setting).iter().map(new).collect()
    }

    /// A missing value is neither above nor below anything.
    #[inline]
    pub fn keeps(&self, row: &Row) -> Result<bool, String> {
        let cell = row.cell(self.column);
        match &self.test {
            Test::Among { listed, is_negated } => Ok(listed.has(cell)? != *is_negated),
            _ if cell.is_empty() || USUAL_MISSING.contains(&cell) => Ok(false),
            Test::Compared(bound, holds) => bound.compare(cell, *holds)?.ok_or_else(|| {
                let cause = match bound.moment.kind {
                    Kind::Number => "is not a number, so it cannot be compared with one",
                    _ => "is not a time of the kind that it is compared with",
                };
                format!("{} {cause}", quoted(cell))
            }),
        }
    }
}

/// `200.0` is `200`, and Unicode's spellings of one name are that name.
fn plain(text: &str) -> Cow<'_, str> {
    as_integer(text).unwrap_or_else(|| canonical(text))
}

fn truth(text: &str) -> Option<bool> {
    let is = |word: &str, digit: &str| text.eq_ignore_ascii_case(word) || text == digit;
    (is("true", "1") || is("false", "0")).then(|| is("true", "1"))
}

fn is_fraction_or_time(text: &str) -> bool {
    Decimal::parse(text).is_some_and(|number| !number.is_whole()) || time::is_date(text)
}

fn digest(text: &str) -> String {
    let hash = Sha256::digest(plain(text).as_bytes());
    let start = (hash.iter().take(8)).fold(0_u64, |start, &byte| start << 8 | u64::from(byte));
    format!("{DIGEST}{start:016x}")
}

/// A condition that keeps the same rows, with a digest in the place of each id that it lists.
pub fn without_ids(text: &str, condition: &Condition) -> Option<String> {
    let is_list = matches!(condition.relation, Relation::Among { .. });
    let hidden = |value: &str| match truth(value).is_some() || is_fraction_or_time(value) {
        true => value.to_owned(),
        false => digest(value),
    };
    let values = Vec::from_iter(condition.each_value().map(hidden)).join(",");
    let start = text.trim_end().strip_suffix(condition.values)?;
    (is_list && !condition.values.contains(DIGEST)).then(|| format!("{start}{values}"))
}

impl Listed {
    fn new(
        condition: &Condition,
        sample: &[&str],
        bound: impl Fn(&str) -> Result<Bound, String>,
    ) -> Self {
        let texts = Vec::from_iter(condition.each_value().map(|it| plain(it).into_owned()));
        let by_value = || condition.each_value().filter(|it| !sample.contains(it));
        let bounds = by_value().filter(|it| is_fraction_or_time(it));
        Self {
            has_integers: texts.iter().any(|text| as_integer(text).is_some()),
            has_digests: condition.values.contains(DIGEST),
            truths: by_value().filter_map(truth).collect(),
            bounds: bounds.flat_map(bound).collect(),
            texts,
        }
    }

    #[inline]
    fn has(&self, cell: &str) -> Result<bool, String> {
        let text = match self.has_integers {
            true => plain(cell),
            false => canonical(cell),
        };
        let is_listed = |text: &str| self.texts.iter().any(|own| own == text);
        if is_listed(&text)
            || self.has_digests && is_listed(&digest(cell))
            || self
                .truths
                .iter()
                .any(|&own| truth(&plain(cell)) == Some(own))
        {
            return Ok(true);
        }
        for bound in &self.bounds {
            if bound.compare(cell, Ordering::is_eq)? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Bound {
    fn new(
        text: &str,
        values: &[&str],
        delimiter: u8,
        date_order: Option<DateOrder>,
    ) -> Result<Self, String> {
        let moment = Spelling::Any(b',')
            .parse(text)
            .filter(|it| it.days != [None; 3]);
        let moment = moment.ok_or_else(|| format!("{} is not a number or a date", quoted(text)))?;
        let dates = if moment.kind == Kind::Date {
            values
        } else {
            &[]
        };
        let spelling = Spelling::of(dates, delimiter);
        let moments = Vec::from_iter(dates.iter().filter_map(|value| spelling.parse(value)));
        Ok(Self {
            readings: time::readings_of(moments.iter().chain([&moment]), date_order),
            moment,
            spelling,
        })
    }

    /// Whether the relation holds between a cell and this. `None` if the cell is of another kind.
    fn compare(&self, cell: &str, holds: fn(Ordering) -> bool) -> Result<Option<bool>, String> {
        let own = (self.spelling.parse(cell)).and_then(|own| own.comparable_with(&self.moment));
        let compared = |&at: &usize| Some(holds(own?.under(at)?.cmp(&self.moment.under(at)?)));
        let mut outcomes = self.readings.iter().filter_map(compared);
        let first = outcomes.next();
        match outcomes.all(|other| Some(other) == first) {
            true => Ok(first),
            false => Err(format!(
                "{} can be compared in several ways: give `date_order`",
                quoted(cell)
            )),
        }
    }
}
