//! From the values in a file to the numbers that the counts builder takes.

use hashbrown::HashMap;

use crate::counts::StateNames;
use crate::input::fields::{USUAL_MISSING, canonical, trimmed};
use crate::input::interner::Interner;
use crate::input::number::{Decimal, as_integer, plain_integer};
use crate::limits::{MAX_STATES, require_memory};
use crate::text::grouped;
use crate::{Error, Result};

/// The number of a state, or one of the marks below, which all have the top bit set.
pub type Id = u32;

/// A missing value.
pub const GAP: Id = Id::MAX - 1;
/// The value -1, which only the end of the data shows to be a gap or a state.
pub const MINUS_ONE: Id = Id::MAX - 2;
/// The end of a sequence.
pub const END: Id = Id::MAX - 3;
/// Where a sequence goes on in rows that were left out.
pub const CUT: Id = Id::MAX - 4;
const UNSEEN: Id = Id::MAX;

pub fn is_mark(id: Id) -> bool {
    id >> 31 == 1
}

/// Whether any id is a mark. Unlike a search, this compiles to vector instructions.
pub fn has_mark(ids: &[Id]) -> bool {
    is_mark(ids.iter().fold(0, |all, id| all | id))
}

#[derive(Default)]
pub struct Dictionary {
    pub names: StateNames,
    /// The ids of the integers below its length, which stays in proportion to the number of states.
    small: Vec<Id>,
    large: HashMap<i64, Id>,
    /// Everything that is not a plain integer, and the id of each.
    spellings: Interner,
    meanings: Vec<Id>,
    /// The user's missing values, which replace the usual ones.
    missing: Option<Vec<String>>,
    /// The missing values that were met.
    pub missing_met: Vec<String>,
    pub minus_one_may_be_gap: bool,
    pub has_other_negative: bool,
    /// Whether `3.0` is known to be `3`, which otherwise only the end of the data shows.
    merges_integers: bool,
}

impl Dictionary {
    pub fn new(missing: Option<Vec<String>>) -> Self {
        Self {
            minus_one_may_be_gap: missing.is_none(),
            missing,
            ..Self::default()
        }
    }

    /// That of a state or of -1, which may be one.
    pub fn name(&self, id: Id) -> Option<&str> {
        match id {
            MINUS_ONE => Some("-1"),
            _ => (!is_mark(id)).then(|| self.names.get(id as usize)),
        }
    }

    /// Gives these states their own numbers. It must come before any value.
    pub fn learn(&mut self, known: &StateNames) -> Result<()> {
        self.merges_integers = known.iter().all(|name| as_integer(name).is_some());
        for name in known.iter() {
            let id = self.add(name)?;
            match plain_integer(name) {
                Some(value) => self.remember_integer(value, id),
                None => self.remember_spelling(name, id)?,
            }
        }
        Ok(())
    }

    #[inline]
    pub fn integer(&mut self, value: i64) -> Result<Id> {
        match small_id(&self.small, value) {
            UNSEEN => self.uncommon_integer(value),
            id => Ok(id),
        }
    }

    /// Appends the id of each value.
    pub fn integers(&mut self, values: &[i64], ids: &mut Vec<Id>) -> Result<()> {
        // With no branch on what is found, many look-ups wait for memory at the same time.
        let (start, small) = (ids.len(), &self.small[..]);
        ids.extend(values.iter().map(|&value| small_id(small, value)));
        if has_mark(&ids[start..]) {
            for (id, &value) in ids[start..].iter_mut().zip(values) {
                if *id == UNSEEN {
                    *id = self.integer(value)?;
                }
            }
        }
        Ok(())
    }

    /// The id of a value from a data file, which may be a missing one.
    #[inline]
    pub fn value(&mut self, text: &str) -> Result<Id> {
        self.look_up(text, Self::new_value)
    }

    /// The id of a piece of prose or of a protein, where `NA` and a space are states like any other.
    #[inline]
    pub fn literal(&mut self, text: &str) -> Result<Id> {
        self.look_up(text, Self::new_state)
    }

    #[inline]
    fn look_up(&mut self, text: &str, new: fn(&mut Self, &str) -> Result<Id>) -> Result<Id> {
        if let Some(value) = plain_integer(text) {
            return self.integer(value);
        }
        match self.spellings.find(text) {
            Some(spelling) => Ok(self.meanings[spelling as usize]),
            None => self.new_spelling(text, new),
        }
    }

    #[cold]
    fn new_spelling(&mut self, text: &str, new: fn(&mut Self, &str) -> Result<Id>) -> Result<Id> {
        let id = match canonical(text) == text {
            true => new(self, text)?,
            false => self.look_up(&canonical(text), new)?,
        };
        self.remember_spelling(text, id)?;
        Ok(id)
    }

    fn remember_spelling(&mut self, text: &str, id: Id) -> Result<()> {
        if self.spellings.number(text)? as usize == self.meanings.len() {
            self.meanings.push(id);
        }
        Ok(())
    }

    fn new_value(&mut self, text: &str) -> Result<Id> {
        match trimmed(text) {
            "" => Ok(GAP),
            bare if bare.len() < text.len() => self.value(bare),
            _ if self.missing.is_none() && USUAL_MISSING.contains(&text) => Ok(self.gap(text)),
            _ => match as_integer(text) {
                Some(plain) if self.merges_integers && plain != text => self.value(&plain),
                _ => self.new_state(text),
            },
        }
    }

    fn uncommon_integer(&mut self, value: i64) -> Result<Id> {
        if let Some(&id) = self.large.get(&value) {
            return Ok(id);
        }
        let id = match value {
            0.. if self.missing.is_none() => self.add(value)?,
            _ => self.new_state(&value.to_string())?,
        };
        self.remember_integer(value, id);
        Ok(id)
    }

    fn remember_integer(&mut self, value: i64, id: Id) {
        let room = (64 * self.names.len()).clamp(1 << 16, 2 * MAX_STATES);
        match usize::try_from(value) {
            Ok(index) if index < room => {
                self.grow_small(index);
                self.small[index] = id;
            }
            _ => drop(self.large.insert(value, id)),
        }
    }

    fn grow_small(&mut self, index: usize) {
        if index >= self.small.len() {
            self.small.resize((index + 1).next_power_of_two(), UNSEEN);
            self.large.retain(|&value, &mut id| {
                let place = usize::try_from(value)
                    .ok()
                    .and_then(|at| self.small.get_mut(at));
                place.map(|place| *place = id).is_none()
            });
        }
    }

    fn new_state(&mut self, name: &str) -> Result<Id> {
        let is_same = |value: &String| {
            value == name || as_integer(value).is_some_and(|value| Some(value) == as_integer(name))
        };
        if self.missing.iter().flatten().any(is_same) {
            return Ok(self.gap(name));
        }
        if name.starts_with('-') {
            if self.minus_one_may_be_gap && as_integer(name).as_deref() == Some("-1") {
                return Ok(MINUS_ONE);
            }
            self.has_other_negative |= Decimal::parse(name).is_some_and(Decimal::is_negative);
        }
        self.add(name)
    }

    fn gap(&mut self, spelling: &str) -> Id {
        self.missing_met.push(spelling.to_owned());
        GAP
    }

    /// Gives a state its id, with no check that it is new.
    pub fn add(&mut self, name: impl std::fmt::Display) -> Result<Id> {
        let id = self.names.len();
        if id == MAX_STATES {
            return Err(Error::Limit(format!(
                "the data has more than {} states, which is the limit",
                grouped(MAX_STATES as u64)
            )));
        }
        if id.is_power_of_two() {
            require_memory(96 * id as u64, "keeping the states")?;
        }
        self.names.push(name);
        Ok(id as Id)
    }
}

#[inline]
fn small_id(small: &[Id], value: i64) -> Id {
    let index = usize::try_from(value as u64).unwrap_or(usize::MAX);
    small.get(index).copied().unwrap_or(UNSEEN)
}
