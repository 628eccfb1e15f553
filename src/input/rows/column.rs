//! What the first values of a column show about it.

use hashbrown::HashSet;

use super::row::Row;
use crate::input::fields::USUAL_MISSING;
use crate::input::number::Decimal;

/// The values of one column, without the missing ones.
pub struct Column<'a>(pub Vec<&'a str>);

impl<'a> Column<'a> {
    pub fn of(rows: &'a [Row], column: usize) -> Self {
        let cells = rows.iter().map(|row| row.cell(column));
        Self(
            cells
                .filter(|cell| !cell.is_empty() && !USUAL_MISSING.contains(cell))
                .collect(),
        )
    }

    pub fn distinct(&self) -> HashSet<&'a str> {
        self.0.iter().copied().collect()
    }

    pub fn repeats(&self) -> bool {
        self.distinct().len() < self.0.len()
    }

    /// Whether there are values, and all are so.
    pub fn all(&self, is_so: impl Fn(&str) -> bool) -> bool {
        !self.0.is_empty() && self.0.iter().all(|value| is_so(value))
    }

    /// Whether there are values, and nine in ten are so.
    pub fn mostly(&self, is_so: impl Fn(&str) -> bool) -> bool {
        let mut others = self.0.iter().filter(|value| !is_so(value));
        !self.0.is_empty() && others.nth(self.0.len() / 10).is_none()
    }

    pub fn is_numeric(&self) -> bool {
        self.mostly(|value| Decimal::parse_cell(value, b';').is_some())
    }

    /// Whether the values are numbers, and not all whole.
    pub fn is_measured(&self) -> bool {
        self.is_numeric()
            && !self.mostly(|value| Decimal::parse_cell(value, b',').is_some_and(Decimal::is_whole))
    }

    /// The values in billionths, if all are numbers.
    pub fn numbers(&self) -> Option<Vec<i128>> {
        self.0
            .iter()
            .map(|value| Decimal::parse(value)?.scaled(9))
            .collect()
    }

    /// Whether the values go up by one step, give or take their rounding.
    pub fn rises_evenly(&self) -> bool {
        let numbers = self.numbers().unwrap_or_default();
        let steps = || {
            numbers
                .windows(2)
                .map(|pair| pair[1].saturating_sub(pair[0]))
        };
        (steps().min().zip(steps().max()))
            .is_some_and(|(least, most)| least > 0 && most - least <= least / 4)
    }
}
