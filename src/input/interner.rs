//! Numbers for strings, in the order of their first appearance.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::Result;
use crate::counts::StateNames;
use crate::limits::require_memory;

/// About what a name costs beyond its text, in all the tables that hold it.
const OVERHEAD: u64 = 32;

#[derive(Default)]
pub struct Interner {
    names: StateNames,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
    bytes: u64,
}

impl Interner {
    #[inline]
    pub fn find(&self, name: &str) -> Option<u32> {
        let is_same = |&number: &u32| self.names.get(number as usize) == name;
        self.numbers
            .find(self.hasher.hash_one(name), is_same)
            .copied()
    }

    /// The number of the name, which is the next one if the name is new.
    pub fn number(&mut self, name: &str) -> Result<u32> {
        if let Some(number) = self.find(name) {
            return Ok(number);
        }
        let before = self.bytes;
        self.bytes += name.len() as u64 + OVERHEAD;
        if before.leading_zeros() != self.bytes.leading_zeros() {
            require_memory(6 * self.bytes, "keeping the names")?;
        }
        let number = self.names.len() as u32;
        self.names.push(name);
        let hash = |&number: &u32| self.hasher.hash_one(self.names.get(number as usize));
        self.numbers.insert_unique(hash(&number), number, hash);
        Ok(number)
    }

    /// The numbers of many names. In a large table each look-up waits for memory three times, so
    /// each of those steps is taken for all the names before the next, and the waits overlap.
    pub fn numbers(&mut self, names: &[&str]) -> Result<Vec<u32>> {
        let hashes: Vec<u64> = names
            .iter()
            .map(|name| self.hasher.hash_one(name))
            .collect();
        let guess = |&hash: &u64| self.numbers.find(hash, |_| true).copied();
        let guesses: Vec<Option<u32>> = hashes.iter().map(guess).collect();
        let stored = |guess: &Option<u32>| guess.map(|number| self.names.get(number as usize));
        let stored: Vec<Option<&str>> = guesses.iter().map(stored).collect();
        let are_right: Vec<bool> = stored
            .iter()
            .zip(names)
            .map(|(stored, &name)| *stored == Some(name))
            .collect();
        let number = |at: usize| {
            guesses[at]
                .filter(|_| are_right[at])
                .map_or_else(|| self.number(names[at]), Ok)
        };
        (0..names.len()).map(number).collect()
    }

    pub fn names(&self) -> &StateNames {
        &self.names
    }
}
