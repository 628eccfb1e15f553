//! Records of keys and values as rows. The keys of the first records are the columns.

use std::collections::VecDeque;

use super::{Row, Rows};
use crate::Result;
use crate::input::interner::Interner;

/// The look ahead for keys ends at this many records, bytes or keys.
const MAX_RECORDS: usize = 2000;
const MAX_BYTES: usize = 4 << 20;
const MAX_KEYS: usize = 10_000;

#[derive(Clone, Default)]
pub struct Record {
    pub fields: Vec<(String, String)>,
    pub line: u64,
}

pub trait Records {
    fn next(&mut self) -> Result<Option<Record>>;
}

pub struct Keyed<Reader> {
    pub reader: Reader,
    keys: Interner,
    pub first: VecDeque<Record>,
}

impl<Reader: Records> Keyed<Reader> {
    pub fn new(mut reader: Reader) -> Result<Self> {
        let (mut keys, mut first, mut n_bytes) = (Interner::default(), VecDeque::new(), 0);
        while first.len() < MAX_RECORDS && n_bytes < MAX_BYTES && keys.names().len() < MAX_KEYS {
            let Some(record) = reader.next()? else { break };
            for (key, value) in &record.fields {
                keys.number(key)?;
                n_bytes += key.len() + value.len() + size_of::<(String, String)>();
            }
            first.push_back(record);
        }
        Ok(Self {
            reader,
            keys,
            first,
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.keys.names().iter()
    }
}

impl<Reader: Records> Rows for Keyed<Reader> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let next = self
            .first
            .pop_front()
            .map_or_else(|| self.reader.next(), |record| Ok(Some(record)));
        let Some(record) = next? else {
            return Ok(false);
        };
        let mut cells = vec![""; self.keys.names().len()];
        for (key, value) in &record.fields {
            if let Some(column) = self.keys.find(key) {
                cells[column as usize] = value;
            }
        }
        cells.into_iter().for_each(|cell| row.push(cell));
        row.place = record.line;
        Ok(true)
    }
}
