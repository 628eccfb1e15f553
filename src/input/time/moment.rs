//! One time, under each reading of its date.

use jiff::fmt::temporal::{DateTimePrinter, SpanParser};
use jiff::{SignedDuration, Timestamp};

use super::words::Zone;
use crate::input::DateOrder;

/// Times are counted in units of 10⁻¹⁸, which holds nanoseconds since 1970 as a plain number too.
pub const DECIMALS: i32 = 18;
pub const SECOND: i128 = 10_i128.pow(DECIMALS as u32);
pub const DAY: i128 = 86_400 * SECOND;

/// The seconds since 1970 of the years 1985 to 2100. Plain numbers seldom all lie in there.
const EPOCH_SECONDS: std::ops::Range<i128> = 473_385_600..4_102_444_800;

/// The readings of a date such as 01/02/03, by their numbers.
pub const READINGS: [DateOrder; 3] = [
    DateOrder::DayFirst,
    DateOrder::MonthFirst,
    DateOrder::YearFirst,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    TimeOfDay,
    Date,
    Duration,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub kind: Kind,
    /// The days since 1970 under each of the [`READINGS`] that is in the calendar.
    pub days: [Option<i32>; 3],
    /// The time past the start of that day in UTC, or the plain number.
    pub time: i128,
    pub has_offset: bool,
    /// The zone, if only its abbreviation gave the offset.
    pub zone: Option<&'static Zone>,
    /// Whether it is spelt like `01.02.03` or `01-Feb-03`, which nearly always have the day first.
    pub is_day_first_by_custom: bool,
}

impl Moment {
    pub fn number(time: i128) -> Self {
        Self {
            kind: Kind::Number,
            days: [Some(0); 3],
            time,
            has_offset: false,
            zone: None,
            is_day_first_by_custom: false,
        }
    }

    pub fn under(&self, reading: usize) -> Option<i128> {
        Some(i128::from(self.days[reading]?) * DAY + self.time)
    }

    /// As the same kind of time as the `other`, if it can be. A number may count from 1970.
    pub fn comparable_with(self, other: &Self) -> Option<Self> {
        match (self.kind, other.kind) {
            (own, other) if own == other => Some(self),
            (Kind::Number, Kind::Date) => {
                Some(Self::number(self.time / units_a_second(self.time)?))
            }
            _ => None,
        }
    }

    /// The time under the first reading that it has, and how many days later it is under each.
    #[inline]
    pub fn with_shifts(&self) -> (i128, [i32; 3]) {
        let first = self.days.into_iter().flatten().next().unwrap_or(0);
        (
            i128::from(first) * DAY + self.time,
            self.days.map(|days| days.map_or(0, |days| days - first)),
        )
    }
}

/// Those of the [`READINGS`] that all these times have, and that the user allows.
pub fn readings_of<'a>(
    moments: impl Iterator<Item = &'a Moment> + Clone,
    asked: Option<DateOrder>,
) -> Vec<usize> {
    let is_allowed = |&reading: &usize| asked.is_none_or(|asked| asked == READINGS[reading]);
    let fits = |&reading: &usize| moments.clone().all(|moment| moment.days[reading].is_some());
    let mut readings = Vec::from_iter((0..3).filter(is_allowed).filter(fits));
    if readings.first() == Some(&0) && moments.clone().any(|it| it.is_day_first_by_custom) {
        readings.truncate(1);
    }
    readings
}

/// How many of its units a second has, if a number is a time since 1970.
pub fn units_a_second(time: i128) -> Option<i128> {
    [1, 1000, 1_000_000, 1_000_000_000]
        .into_iter()
        .find(|units| EPOCH_SECONDS.contains(&(time / SECOND / units)))
}

/// The time that is so long after 1970, if it is in the calendar.
pub fn instant(nanoseconds: i128) -> Option<Timestamp> {
    let range = Timestamp::MIN.as_nanosecond()..=Timestamp::MAX.as_nanosecond();
    range
        .contains(&nanoseconds)
        .then(|| Timestamp::from_nanosecond(nanoseconds).ok())?
}

pub fn write_instant(nanoseconds: i128, text: &mut String) {
    match instant(nanoseconds) {
        Some(time) => drop(DateTimePrinter::new().print_timestamp(&time, text)),
        None => text.push_str(&format!("{nanoseconds} ns")),
    }
}

/// As in ISO 8601, such as `PT1M30S`. Unlike `0:01:30`, that is never taken for a time of day.
pub fn write_duration(nanoseconds: i128, text: &mut String) {
    text.push_str(&SignedDuration::from_nanos_i128(nanoseconds).to_string());
}

/// A duration that is spelt as in ISO 8601.
pub fn duration(text: &str) -> Option<Moment> {
    let length = SpanParser::new().parse_duration(text).ok()?;
    Some(Moment {
        kind: Kind::Duration,
        ..Moment::number(length.as_nanos() * (SECOND / 1_000_000_000))
    })
}
