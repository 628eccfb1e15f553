//! Numbers as programs and spreadsheets spell them, read without rounding.

use std::borrow::Cow;

use super::fields::quoted;
use crate::limits::MAX_TRANSITIONS;
use crate::text::grouped;

/// The number `digits` × 10^`exponent`, where `digits` does not end in 0.
#[derive(Clone, Copy, Debug)]
pub struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    /// Reads `-12`, `3.50` or `3.0e+00`, with up to 38 significant digits.
    pub fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mut digits, mut zeros, mut exponent) = (0_i128, 0, 0_i32);
        let (mut has_digit, mut has_point) = (false, false);
        for (at, byte) in unsigned.bytes().enumerate() {
            match byte {
                b'0' => zeros += u32::from(digits != 0),
                b'1'..=b'9' => {
                    let shifted = digits.checked_mul(10_i128.checked_pow(zeros + 1)?)?;
                    (digits, zeros) = (shifted.checked_add(i128::from(byte - b'0'))?, 0);
                }
                b'.' if !has_point => {
                    has_point = true;
                    continue;
                }
                b'e' | b'E' => {
                    exponent += i32::from(unsigned[at + 1..].parse::<i16>().ok()?);
                    break;
                }
                _ => return None,
            }
            has_digit = true;
            exponent -= i32::from(has_point);
        }
        has_digit.then(|| Self {
            digits: if text.starts_with('-') {
                -digits
            } else {
                digits
            },
            exponent: if digits == 0 {
                0
            } else {
                exponent + zeros as i32
            },
        })
    }

    /// Reads a cell of a table, which may have marks between its thousands. Tables with
    /// semicolons come from where the decimal mark is a comma.
    pub fn parse_cell(text: &str, delimiter: u8) -> Option<Self> {
        Self::parse(text).or_else(|| {
            let is_decimal_comma = delimiter == b';' && text.matches(',').count() == 1;
            let (whole, fraction) = match text.rsplit_once(',') {
                Some(parts)
                    if !parts.1.contains('.') && (is_decimal_comma || parts.1.len() != 3) =>
                {
                    parts
                }
                _ if text.matches('.').count() == 1 => text.split_once('.')?,
                _ => (text, ""),
            };
            Self::parse(&format!("{}.{fraction}", without_thousands(whole)?))
        })
    }

    /// The value in units of 10^-`decimals`, cut towards zero.
    pub fn scaled(self, decimals: i32) -> Option<i128> {
        let shift = self.exponent + decimals;
        let power = 10_i128.checked_pow(shift.unsigned_abs());
        match shift {
            0.. => self.digits.checked_mul(power?),
            _ => Some(power.map_or(0, |power| self.digits / power)),
        }
    }

    pub fn is_whole(self) -> bool {
        self.exponent >= 0
    }

    pub fn is_negative(self) -> bool {
        self.digits < 0
    }
}

fn without_thousands(text: &str) -> Option<String> {
    let marks = [',', '.', ' ', '\'', '’', '_', '\u{a0}', '\u{202f}'];
    let groups: Vec<&str> = text.split(marks).collect();
    let well_formed = groups[1..].iter().all(|group| group.len() == 3);
    well_formed.then(|| groups.concat())
}

pub fn is_number(text: &str) -> bool {
    is_integer(text) || Decimal::parse(text).is_some()
}

fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of an integer that is spelt the one plain way: `007` and `+7` are names.
pub fn plain_integer(text: &str) -> Option<i64> {
    match text.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..] => text.parse().ok(),
        _ => None,
    }
}

/// `3` for `3`, `3.0`, `3,0` and `3e+00`. An id such as `3e5` is not taken for a number.
pub fn as_integer(text: &str) -> Option<Cow<'_, str>> {
    if is_integer(text) {
        return Some(Cow::Borrowed(text));
    }
    let value = match text.split_once(',') {
        Some((whole, "0" | "00")) => Decimal::parse(whole)?,
        _ if text.contains(['.', '+']) => Decimal::parse(text)?,
        _ => return None,
    };
    let whole = value.scaled(0).filter(|_| value.is_whole())?;
    Some(Cow::Owned(whole.to_string()))
}

/// Reads a number of transitions, or says why the text is not one.
pub fn count(text: &str, delimiter: u8) -> Result<u64, String> {
    if let Ok(count @ ..=MAX_TRANSITIONS) = text.parse() {
        return Ok(count);
    }
    let shown = quoted(text);
    let marked_thousand = text.split_once(['.', ',']).is_some_and(|(before, after)| {
        matches!(plain_integer(before), Some(1..1000)) && after.len() == 3 && is_integer(after)
    });
    if marked_thousand && delimiter == b';' {
        return Err(format!(
            "the mark in the count {shown} may be for decimals or for thousands: save the counts \
             as plain integers"
        ));
    }
    match Decimal::parse_cell(text, delimiter) {
        None => Err(format!("the count {shown} is not a number")),
        Some(value) if value.is_negative() => Err(format!("the count {shown} is negative")),
        Some(value) if !value.is_whole() => Err(format!(
            "{shown} is not a whole number: these are weights or probabilities, and the method \
             needs counts of transitions"
        )),
        Some(value) => (value.scaled(0).and_then(|count| count.try_into().ok()))
            .filter(|&count| count <= MAX_TRANSITIONS)
            .ok_or_else(|| {
                let limit = grouped(MAX_TRANSITIONS);
                format!("the count {shown} is past the limit of {limit} transitions")
            }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_integers() {
        for text in [
            "30",
            "30.0",
            "30,0",
            "3.000000000000000000e+01",
            "3e+1",
            "300.e-1",
        ] {
            assert_eq!(as_integer(text).as_deref(), Some("30"), "{text}");
        }
        assert_eq!(as_integer("-0.0").as_deref(), Some("0"));
        for text in ["3.5", "3e5", "1,000", ".", "+", "1.0.0", "1.0e+999", "e+1"] {
            assert_eq!(as_integer(text), None, "{text}");
        }
    }

    #[test]
    fn counts_with_marks_between_thousands() {
        for text in [
            "1,234,000",
            "1 234 000",
            "1.234.000",
            "1'234'000",
            "1,234,000.00",
        ] {
            assert_eq!(count(text, b','), Ok(1_234_000), "{text}");
        }
        assert_eq!(count("1.234,00", b';'), Ok(1234));
        assert!(count("1.000", b';').unwrap_err().contains("thousands"));
        assert!(count("1,5", b';').unwrap_err().contains("whole"));
        assert!(count("1e30", b',').unwrap_err().contains("limit"));
    }
}
