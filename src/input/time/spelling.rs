//! What a column's first values show about how its times are spelt.

use super::calendar;
use super::moment::{DECIMALS, Kind, Moment, SECOND, duration, units_a_second};
use crate::input::number::Decimal;

#[derive(Clone, Copy)]
pub enum Spelling {
    /// Dates, or numbers as they are written in a table with this delimiter.
    Any(u8),
    /// Digits that are dates: `20240325` or `20240325140500`.
    YearAhead,
    /// `25032024` or `03252024`, which may have lost a leading zero.
    YearBehind,
}

impl Spelling {
    pub fn of(values: &[&str], delimiter: u8) -> Self {
        let fits = |spelling: &Self| {
            let is_date = |value: &&str| {
                let is_digits = value.bytes().all(|byte| byte.is_ascii_digit());
                // The years 1900 to 2099.
                let is_recent = |days: &i32| (-25_567..47_482).contains(days);
                is_digits
                    && spelling
                        .parse(value)
                        .is_some_and(|moment| moment.days.iter().flatten().any(is_recent))
            };
            !values.is_empty() && values.iter().all(is_date)
        };
        // Times have thousandths far more often than a mark between thousands.
        let convention = if delimiter == b',' { b',' } else { b';' };
        [Self::YearAhead, Self::YearBehind]
            .into_iter()
            .find(fits)
            .unwrap_or(Self::Any(convention))
    }

    #[inline]
    pub fn parse(self, text: &str) -> Option<Moment> {
        let convention = match (self, text.len()) {
            (Self::Any(convention), _) => convention,
            (Self::YearAhead, 8 | 14) => {
                return calendar::parse(&format!("{} {}", text.get(..8)?, text.get(8..)?));
            }
            (Self::YearBehind, 7 | 8) if text.is_ascii() => {
                let text = format!("{text:0>8}");
                return calendar::parse(&format!("{}/{}/{}", &text[..2], &text[2..4], &text[4..]));
            }
            _ => return None,
        };
        if let Ok(whole) = text.parse::<i64>() {
            return Some(Moment::number(i128::from(whole) * SECOND));
        }
        let may_be_number = text.as_bytes().get(4) != Some(&b'-') && !text.contains([':', '/']);
        // As a number, 25.03.2024 would lack a digit between its marks.
        match may_be_number
            .then(|| Decimal::parse_cell(text, convention))
            .flatten()
        {
            Some(number) => number.scaled(DECIMALS).map(Moment::number),
            None => calendar::parse(text).or_else(|| duration(text)),
        }
    }
}

/// Whether a cell is a date or a time by itself, and could not be a version or a score.
pub fn is_date(text: &str) -> bool {
    let has_year = || {
        text.split(|c: char| !c.is_ascii_digit())
            .any(|digits| digits.len() == 4)
    };
    (8..80).contains(&text.len())
        && (text.contains([':', '/']) || has_year())
        && Spelling::Any(b',').parse(text).is_some_and(|moment| {
            matches!(moment.kind, Kind::Date | Kind::TimeOfDay) && moment.days != [None; 3]
        })
}

/// Whether the values are all times since 1970 in one unit, within thirty years of each other.
pub fn are_epochs(values: &[&str]) -> bool {
    let time = |value: &&str| Decimal::parse(value)?.scaled(DECIMALS);
    let times: Vec<i128> = values
        .iter()
        .map(time)
        .collect::<Option<_>>()
        .unwrap_or_default();
    let (Some(&first), Some(&last)) = (times.iter().min(), times.iter().max()) else {
        return false;
    };
    let units = units_a_second(first).filter(|&units| Some(units) == units_a_second(last));
    units.is_some_and(|units| (last - first) / SECOND / units < 30 * 31_557_600)
}
