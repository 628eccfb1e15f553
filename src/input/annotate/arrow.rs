//! More columns in the Arrow schema that a Parquet file carries. Without that schema a reader loses
//! durations, time zones and categories.
//!
//! It is a FlatBuffer, in which offsets point forwards. So a new head goes in front of the old bytes,
//! and points at the fields that they hold. Arrow's own crates would double the build.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

pub const KEY: &str = "ARROW:schema";

/// The numbers that Arrow's `Message.fbs` and `Schema.fbs` give these kinds.
const SCHEMA: u32 = 1;
const INT: u32 = 2;
const UTF8: u32 = 5;

/// With the `added` nullable columns, of text or else of 32-bit integers. `None` if it is damaged.
pub fn extended(schema: &str, added: &[(String, bool)]) -> Option<String> {
    let framed = STANDARD.decode(schema).ok()?;
    let old = Old(framed
        .strip_prefix(&[0xff; 4])
        .unwrap_or(&framed)
        .get(4..)?);
    let old_message = old.follow(0)?;
    let old_schema = old.follow(old.slot(old_message, 2)?)?;
    let old_fields = old.follow(old.slot(old_schema, 1)?)?;
    let fields = (1..=old.word(old_fields)? as usize).map(|n| old.follow(old_fields + 4 * n));
    let fields: Vec<usize> = fields.collect::<Option<_>>()?;
    let metadata = old.slot(old_schema, 2).and_then(|slot| old.follow(slot));

    let mut new = New(vec![0; 4]);
    let version = old.slot(old_message, 0).and_then(|slot| old.word(slot))?;
    let message = new.table(0, &[Some(version), Some(SCHEMA), Some(0)]);
    let schema = new.table(message[2], &[None, Some(0), metadata.map(|_| 0)]);
    let slots = new.vector(
        schema[1],
        fields.len() + added.len(),
        &vec![0; 4 * (fields.len() + added.len())],
    );
    let slot = |field: usize| slots + 4 * field;
    for (field, &(ref name, is_text)) in (fields.len()..).zip(added) {
        let kind = if is_text { UTF8 } else { INT };
        let own = new.table(
            slot(field),
            &[Some(0), Some(1), Some(kind), Some(0), None, Some(0)],
        );
        new.vector(own[0], name.len(), format!("{name}\0").as_bytes());
        new.table(own[3], if is_text { &[] } else { &[Some(32), Some(1)] });
        new.vector(own[5], 0, &[]);
    }
    new.pad(8);
    let start = new.0.len();
    (fields.iter().enumerate()).for_each(|(field, at)| new.link(slot(field), start + at));
    metadata.inspect(|at| new.link(schema[2], start + at));
    new.0.extend(old.0);
    new.pad(8);
    let length = (new.0.len() as u32).to_le_bytes();
    Some(STANDARD.encode([&[0xff; 4], &length, &new.0[..]].concat()))
}

struct Old<'a>(&'a [u8]);

impl Old<'_> {
    fn word(&self, at: usize) -> Option<u32> {
        Some(u32::from_le_bytes(*self.0.get(at..)?.first_chunk()?))
    }

    fn follow(&self, at: usize) -> Option<usize> {
        Some(at + self.word(at)? as usize).filter(|&target| target < self.0.len())
    }

    /// Where a table has one of its fields, if it has it.
    fn slot(&self, table: usize, field: usize) -> Option<usize> {
        let layout = table.checked_add_signed(-(self.word(table)? as i32 as isize))?;
        let half = |at: usize| Some(self.word(layout + at)? as usize & 0xffff);
        let offset = half(4 + 2 * field).filter(|_| half(0) > Some(4 + 2 * field))?;
        (offset > 0).then_some(table + offset)
    }
}

struct New(Vec<u8>);

impl New {
    fn pad(&mut self, alignment: usize) {
        self.0.resize(self.0.len().next_multiple_of(alignment), 0);
    }

    fn link(&mut self, slot: usize, target: usize) {
        self.0[slot..][..4].copy_from_slice(&((target - slot) as u32).to_le_bytes());
    }

    /// Adds a table with four bytes for each field, for `slot` to point at, and gives their places.
    fn table(&mut self, slot: usize, fields: &[Option<u32>]) -> Vec<usize> {
        let (layout, n) = (self.0.len(), fields.len() as u16);
        let offsets = (1..)
            .zip(fields)
            .map(|(place, field)| field.map_or(0, |_| 4 * place));
        (self.0).extend(
            [4 + 2 * n, 4 + 4 * n]
                .into_iter()
                .chain(offsets)
                .flat_map(u16::to_le_bytes),
        );
        self.pad(4);
        let table = self.0.len();
        self.link(slot, table);
        let words = fields.iter().map(|field| field.unwrap_or(0));
        (self.0).extend(
            [(table - layout) as u32]
                .into_iter()
                .chain(words)
                .flat_map(u32::to_le_bytes),
        );
        (1..=fields.len()).map(|place| table + 4 * place).collect()
    }

    /// Adds a vector or a string for `slot` to point at, and gives the place of its first item.
    fn vector(&mut self, slot: usize, length: usize, bytes: &[u8]) -> usize {
        let start = self.0.len();
        self.link(slot, start);
        self.0
            .extend((length as u32).to_le_bytes().iter().chain(bytes));
        self.pad(4);
        start + 4
    }
}
