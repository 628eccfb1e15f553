//! The common spellings of dates and times, as exact numbers that sort.
//!
//! A spelling is cut into numbers and words, so that one set of rules covers ISO 8601, e-mail, web
//! server and spreadsheet dates. The calendar is jiff's.

use jiff::civil::Date;

use crate::input::number::Decimal;

/// Times are counted in units of 10⁻¹⁸, which holds nanoseconds since 1970 as a plain number too.
const DECIMALS: i32 = 18;
const SECOND: i128 = 10_i128.pow(DECIMALS as u32);
pub const DAY: i128 = 86_400 * SECOND;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
/// Zones by their hours ahead of UTC.
const ZONES: [(&str, i64); 18] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("bst", 1),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
    ("jst", 9),
    ("est", -5),
    ("edt", -4),
    ("cst", -6),
    ("cdt", -5),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
    ("ut", 0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    TimeOfDay,
    Date,
}

/// A time under both readings of a date such as 01/02/2024. One that is not in the calendar is `None`.
#[derive(Debug, PartialEq)]
pub struct Moment {
    pub kind: Kind,
    pub has_zone: bool,
    pub day_first: Option<i128>,
    pub month_first: Option<i128>,
}

pub fn is_date(text: &str) -> bool {
    let has_year = || {
        text.split(|c: char| !c.is_ascii_digit())
            .any(|digits| digits.len() == 4)
    };
    text.len() >= 8
        && (text.contains(':') || has_year())
        && parse_calendar(text)
            .is_some_and(|moment| moment.day_first.or(moment.month_first).is_some())
}

pub fn parse(text: &str, delimiter: u8) -> Option<Moment> {
    let number = |number: Decimal| {
        let time = Some(number.scaled(DECIMALS)?);
        Some(Moment {
            kind: Kind::Number,
            has_zone: false,
            day_first: time,
            month_first: time,
        })
    };
    // Times have thousandths far more often than a mark between thousands.
    let convention = if delimiter == b',' { b',' } else { b';' };
    let marked = || Decimal::parse_cell(text, convention);
    let plain = if text.contains([':', '/']) {
        None
    } else {
        marked()
    };
    plain.map_or_else(|| parse_calendar(text), number)
}

fn parse_calendar(text: &str) -> Option<Moment> {
    // What follows is the name of the zone, after its offset.
    let mut rest = text
        .split(['[', '('])
        .find(|part| !part.is_empty())?
        .trim_end_matches(']');
    let mut parts = Parts::default();
    while let Some(first) = rest.chars().next() {
        rest = match first {
            '0'..='9' => parts.number(rest)?,
            '+' | '-' if parts.clock.is_some() && !parts.is_inside_date() => parts.offset(rest)?,
            _ if first.is_ascii_alphabetic() => parts.word(rest)?,
            '-' | '/' | '.' | ',' | ':' | '_' | '年' | '月' | '日' => &rest[first.len_utf8()..],
            _ if first.is_whitespace() => &rest[first.len_utf8()..],
            _ => return None,
        };
    }
    parts.moment()
}

#[derive(Default)]
struct Parts {
    /// The numbers of the date, each with how many digits it had.
    numbers: [(i64, usize); 3],
    n_numbers: usize,
    month: Option<i64>,
    /// Dates with dots, such as 01.02.2024, have the day first wherever they are written.
    has_dots: bool,
    /// The hour, and the time past it.
    clock: Option<(i64, i128)>,
    is_afternoon: Option<bool>,
    /// Seconds ahead of UTC.
    offset: Option<i64>,
}

/// The leading digits and what follows them.
fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The value of up to nine digits.
fn value(digits: &str) -> Option<i64> {
    digits.parse().ok().filter(|_| digits.len() <= 9)
}

/// Each method reads one part from the start of a text, and returns what follows it.
impl Parts {
    fn is_inside_date(&self) -> bool {
        matches!(self.n_numbers + usize::from(self.month.is_some()), 1 | 2) && self.month.is_none()
    }

    fn number<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (number, rest) = digits(text);
        let has_date = self.n_numbers + usize::from(self.month.is_some()) == 3;
        if (rest.starts_with(':') && (number.len() <= 2 || self.n_numbers == 0)) || has_date {
            return self.time_of_day(text, has_date);
        }
        if number.len() == 8 && self.n_numbers == 0 {
            let part =
                |range: std::ops::Range<usize>| Some((value(&number[range.clone()])?, range.len()));
            (self.numbers, self.n_numbers) = ([part(0..4)?, part(4..6)?, part(6..8)?], 3);
            return Some(rest);
        }
        *self.numbers.get_mut(self.n_numbers)? = (value(number)?, number.len());
        self.has_dots |= self.n_numbers == 0 && rest.starts_with('.');
        self.n_numbers += 1;
        Some(rest)
    }

    fn time_of_day<'a>(&mut self, text: &'a str, has_date: bool) -> Option<&'a str> {
        let (first, mut rest) = digits(text);
        let mut fields = [first, "0", "0"];
        if has_date && matches!(first.len(), 4 | 6) {
            fields = [&first[..2], &first[2..4], first.get(4..6).unwrap_or("0")];
        } else if let Some(mark) = rest.chars().next().filter(|mark| matches!(mark, ':' | '.')) {
            for field in &mut fields[1..] {
                if let Some(after) = rest.strip_prefix(mark) {
                    (*field, rest) = digits(after);
                }
            }
        }
        let (hour, minute, second) = (value(fields[0])?, value(fields[1])?, value(fields[2])?);
        let mut past = i128::from(60 * minute + second) * SECOND;
        if let Some((fraction, after)) = rest.strip_prefix(['.', ',']).map(digits) {
            let fraction = &fraction[..fraction.len().min(DECIMALS as usize)];
            past += fraction.parse::<i128>().unwrap_or(0)
                * (SECOND / 10_i128.pow(fraction.len() as u32));
            rest = after;
        }
        let is_valid = minute < 60 && second <= 60 && (hour <= 24 || !has_date);
        (is_valid && self.clock.replace((hour, past)).is_none()).then_some(rest)
    }

    fn offset<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (number, rest) = digits(&text[1..]);
        let (hours, (minutes, rest)) = match (number.len(), rest.strip_prefix(':')) {
            (1 | 2, Some(after)) => (number, digits(after)),
            (1 | 2, None) => (number, ("0", rest)),
            (4, _) => (&number[..2], (&number[2..], rest)),
            _ => return None,
        };
        let (hours, minutes) = (value(hours)?, value(minutes)?);
        let seconds = 3600 * hours + 60 * minutes;
        self.offset = Some(if text.starts_with('-') {
            -seconds
        } else {
            seconds
        });
        (hours < 24 && minutes < 60).then_some(rest)
    }

    fn word<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (word, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphabetic).count());
        let is = |known: &str| word.eq_ignore_ascii_case(known);
        let abbreviates = |name: &&str| word.len() >= 3 && name.get(..word.len()).is_some_and(is);
        if ["t", "at", "of", "st", "nd", "rd", "th", "m"]
            .into_iter()
            .any(is)
        {
            // These only join other parts. The last ends `a.m.`.
        } else if let Some(&(_, hours)) = ZONES.iter().find(|(zone, _)| is(zone)) {
            self.offset.get_or_insert(3600 * hours);
        } else if is("am") || is("pm") || (rest.starts_with('.') && (is("a") || is("p"))) {
            self.is_afternoon = Some(word.starts_with(['p', 'P']));
        } else if let Some(month) = MONTHS.iter().position(abbreviates) {
            self.month = Some(month as i64 + 1);
        } else if !WEEKDAYS.iter().any(abbreviates) {
            return None;
        }
        Some(rest)
    }

    fn moment(&self) -> Option<Moment> {
        let (hour, past) = self.clock.unwrap_or_default();
        let hour = match self.is_afternoon {
            Some(is_afternoon) if hour <= 12 => hour % 12 + 12 * i64::from(is_afternoon),
            _ => hour,
        };
        let time = i128::from(3600 * hour - self.offset.unwrap_or(0)) * SECOND + past;
        let on =
            |year, month, day| Some(i128::from(days_since_1970(year, month, day)?) * DAY + time);
        let only = |time| (Kind::Date, time, time);
        let (kind, day_first, month_first) = match (&self.numbers[..self.n_numbers], self.month) {
            ([], None) if self.clock.is_some() => (Kind::TimeOfDay, Some(time), Some(time)),
            (&[year @ (_, 4), (month, ..=2), (day, ..=2)], None) => only(on(year, month, day)),
            (&[year @ (_, 4), (month, 2)], None) if self.clock.is_none() && !self.has_dots => {
                only(on(year, month, 1))
            }
            (&[(day, ..=2), (month, ..=2), year], None) if self.has_dots => {
                only(on(year, month, day))
            }
            (&[(a, ..=2), (b, ..=2), year], None) => (Kind::Date, on(year, b, a), on(year, a, b)),
            (&[year @ (_, 4), (day, _)] | &[(day, _), year], Some(month)) => {
                only(on(year, month, day))
            }
            _ => return None,
        };
        Some(Moment {
            kind,
            has_zone: self.offset.is_some(),
            day_first,
            month_first,
        })
    }
}

/// A year of two digits is between 1969 and 2068, as in POSIX.
fn days_since_1970((year, n_digits): (i64, usize), month: i64, day: i64) -> Option<i64> {
    let year = match (year, n_digits) {
        (69.., 2) => year + 1900,
        (_, 2) => year + 2000,
        (_, 4) => year,
        _ => return None,
    };
    let date = Date::new(year as i16, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(date.duration_since(Date::constant(1970, 1, 1)).as_hours() / 24)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn time(text: &str) -> Option<i128> {
        parse(text, b',').and_then(|moment| moment.day_first.or(moment.month_first))
    }

    #[test]
    fn spellings_of_one_moment() {
        // `date -u -d '2024-03-25 14:05:00' +%s`
        let expected = 1_711_375_500 * SECOND;
        for text in [
            "2024-03-25T14:05:00Z",
            "2024-03-25 14:05",
            "2024-03-25 16:05:00.000+02:00",
            "2024-03-25T08:35:00-0530",
            "2024-03-25 15:05:00+01[Europe/Paris]",
            "2024-03-25 14:05:00 UTC",
            "2024/3/25 2:05 PM",
            "20240325T140500Z",
            "25.03.2024 14:05:00,000",
            "25-03-2024 14.05.00",
            "3/25/24 2:05:00\u{202f}p.m.",
            "25-Mar-24 14:05",
            "March 25th, 2024 at 2:05pm",
            "Mon, 25 Mar 2024 10:05:00 -0400",
            "Mon Mar 25 15:05:00 CET 2024",
            "Mon Mar 25 2024 15:05:00 GMT+0100 (Central European Time)",
            "[25/Mar/2024:07:05:00 -0700]",
            "2024年3月25日 14:05",
            "1711375500",
            "1.7113755e9",
        ] {
            assert_eq!(time(text), Some(expected), "{text}");
        }
    }

    #[test]
    fn the_last_digit_counts() {
        for (earlier, later) in [
            (
                "2024-01-01 00:00:00.123456788",
                "2024-01-01 00:00:00.123456789",
            ),
            ("1711375500123456788", "1711375500123456789"),
            ("1/1/2024 12:30 AM", "1/1/2024 1:00 AM"),
            ("9:59:59", "10:00"),
            ("-1.5", "-1"),
            ("999,5", "1200,25"),
        ] {
            assert!(time(earlier).unwrap() < time(later).unwrap(), "{earlier}");
        }
    }

    #[test]
    fn nonsense_is_not_a_time() {
        for text in [
            "",
            "soon",
            "2023-02-29",
            "2024-01-01 10:61",
            "13/13/2024",
            "1e99",
            "10:00 XYZ",
        ] {
            assert_eq!(time(text), None, "{text}");
        }
    }
}
