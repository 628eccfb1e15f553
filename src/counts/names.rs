//! The users' names for the states, kept apart from the indices that the algorithms use.

use std::cmp::Ordering;
use std::fmt::{Display, Write};

use rayon::prelude::*;

/// A list of names in one allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StateNames {
    text: String,
    ends: Vec<usize>,
}

impl StateNames {
    /// The names `0` to `n_states - 1`.
    pub fn numbered(n_states: usize) -> Self {
        (0..n_states).collect()
    }

    pub fn push(&mut self, name: impl Display) {
        write!(self.text, "{name}").expect("writing to a string cannot fail");
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, state: usize) -> &str {
        let start = state.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[state]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len()).map(|state| self.get(state))
    }

    pub(super) fn select(&self, states: &[u32]) -> Self {
        states
            .iter()
            .map(|&state| self.get(state as usize))
            .collect()
    }

    /// The states in numeric order when all names are integers, and otherwise in byte order.
    pub fn canonical_order(&self) -> Vec<u32> {
        let numeric = self.iter().all(is_integer);
        // The leading key decides nearly every comparison without a look at the text.
        let key = |name: &str| match name.parse::<i64>() {
            Ok(value) if numeric => value,
            Err(_) if numeric && name.starts_with('-') => i64::MIN,
            _ => i64::MAX,
        };
        let mut order: Vec<(i64, u32)> = self.iter().map(key).zip(0..).collect();
        order.par_sort_unstable_by(|&(key_a, a), &(key_b, b)| {
            key_a.cmp(&key_b).then_with(|| {
                let (a, b) = (self.get(a as usize), self.get(b as usize));
                let by_value = if numeric {
                    compare_integers(a, b)
                } else {
                    Ordering::Equal
                };
                by_value.then(a.cmp(b))
            })
        });
        order.into_iter().map(|(_, state)| state).collect()
    }
}

impl<Name: Display> FromIterator<Name> for StateNames {
    fn from_iter<Names: IntoIterator<Item = Name>>(names: Names) -> Self {
        let mut list = Self::default();
        names.into_iter().for_each(|name| list.push(name));
        list
    }
}

fn is_integer(name: &str) -> bool {
    let digits = name.strip_prefix('-').unwrap_or(name);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Compares integers of any length by value.
fn compare_integers(a: &str, b: &str) -> Ordering {
    fn magnitude(digits: &str) -> (usize, &str) {
        let digits = digits.trim_start_matches('0');
        (digits.len(), digits)
    }
    match (a.strip_prefix('-'), b.strip_prefix('-')) {
        (None, None) => magnitude(a).cmp(&magnitude(b)),
        (Some(a), Some(b)) => magnitude(b).cmp(&magnitude(a)),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(names: &[&str]) -> Vec<String> {
        let names: StateNames = names.iter().collect();
        let sorted = names.select(&names.canonical_order());
        sorted.iter().map(str::to_owned).collect()
    }

    #[test]
    fn integers_of_any_length_sort_by_value() {
        let (huge, large) = ("320015954360525044901", "99999999999999999999");
        assert_eq!(
            sorted(&["10", huge, "-3", large, "9", "-20"]),
            ["-20", "-3", "9", "10", large, huge]
        );
    }

    #[test]
    fn one_word_puts_all_in_byte_order() {
        assert_eq!(sorted(&["9", "a", "10", "B"]), ["10", "9", "B", "a"]);
    }
}
