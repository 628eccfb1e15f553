//! The options whose text has a grammar of its own: a condition on rows, and an idle time.

use std::cmp::Ordering;

use crate::input::fields::quoted;
use crate::input::number::Decimal;
use crate::{Error, Result, Setting};

/// `COLUMN=VALUE,VALUE`, `COLUMN!=VALUE,VALUE`, or a comparison such as `COLUMN>=VALUE`.
pub struct Condition<'a> {
    pub column: &'a str,
    /// The values with commas between. A cell may also equal this text as a whole.
    pub values: &'a str,
    pub relation: Relation,
}

pub enum Relation {
    Among {
        is_negated: bool,
    },
    /// It is given how the cell compares with the value.
    Compared(fn(Ordering) -> bool),
}

impl<'a> Condition<'a> {
    pub fn parse(text: &'a str, setting: Setting) -> Result<Self> {
        // The name of a column may hold a > where an = follows.
        let at = text.find('=').or(text.find(['<', '>'])).unwrap_or(0);
        let start = text[..at]
            .strip_suffix(['!', '<', '>'])
            .map_or(at, str::len);
        let (column, rest) = text.split_at(start);
        let relations = [
            ("!=", Relation::Among { is_negated: true }),
            ("<>", Relation::Among { is_negated: true }),
            ("==", Relation::Among { is_negated: false }),
            ("=", Relation::Among { is_negated: false }),
            (">=", Relation::Compared(Ordering::is_ge)),
            ("<=", Relation::Compared(Ordering::is_le)),
            (">", Relation::Compared(Ordering::is_gt)),
            ("<", Relation::Compared(Ordering::is_lt)),
        ];
        let found = relations.into_iter().find_map(|(sign, relation)| {
            let (column, values) = (column.trim(), rest.strip_prefix(sign)?.trim());
            (!column.is_empty()).then_some(Self {
                column,
                values,
                relation,
            })
        });
        found.ok_or_else(|| {
            Error::refused(
                setting,
                format!(
                    "takes COLUMN=VALUE or COLUMN!=VALUE, or compares with >, >=, < or <=, not {}",
                    quoted(text)
                ),
            )
        })
    }

    /// Each of the values, and all of them as one.
    pub fn each_value(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let whole = Some(self.values).filter(|all| all.contains(','));
        self.values.split(',').map(str::trim).chain(whole)
    }
}

/// How long a sequence may be idle, in 10⁻¹⁸ of a second or of the time column's own unit.
#[derive(Clone, Copy)]
pub struct IdleTime {
    pub length: i128,
    pub is_in_seconds: bool,
}

impl IdleTime {
    /// Reads `30m`, `1.5 hours` or `1h30m`, or a bare number.
    pub fn parse(text: &str) -> Result<Self> {
        let bare = Decimal::parse(text.trim()).and_then(|number| number.scaled(18));
        let length = bare.or_else(|| attoseconds(text));
        let length = length.filter(|&length| length > 0).ok_or_else(|| {
            Error::refused(
                Setting::SessionGap,
                format!(
                    "takes a time such as 90s, 30m, 2h or 1d, or a number in the unit of the time \
                 column, not {}",
                    quoted(text)
                ),
            )
        })?;
        Ok(Self {
            length,
            is_in_seconds: bare.is_none(),
        })
    }
}

fn attoseconds(text: &str) -> Option<i128> {
    let span: jiff::Span = text.trim().parse().ok()?;
    let days_of_24_hours = jiff::SpanRelativeTo::days_are_24_hours();
    let nanoseconds = span.to_duration(days_of_24_hours).ok()?.as_nanos();
    nanoseconds.checked_mul(1_000_000_000)
}
