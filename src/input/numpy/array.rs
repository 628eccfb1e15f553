//! One array in the `.npy` format, read in blocks.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::Result;
use crate::input::bytes::{ByteStream, CHUNK};
use crate::input::fields::quoted;
use crate::input::number::count;
use crate::input::states::{Dictionary, Id};
use crate::limits::{MAX_TOKEN_BYTES, MAX_TRANSITIONS};
use crate::text::{grouped, printable};

pub const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy's own limit on the length of a header.
const MAX_HEADER_BYTES: usize = 10_000;
/// The parser of headers recurses into brackets, and that of a plain array has two pairs.
const MAX_BRACKETS: usize = 3;
/// Floats below this size are exact integers, or clearly not integers.
const EXACT_FLOATS: f64 = (1_u64 << 62) as f64;

pub struct Array<'a, 'b> {
    pub source: &'a mut ByteStream<'b>,
    pub shape: Vec<u64>,
    pub is_column_major: bool,
    pub kind: TypeChar,
    item_size: usize,
    is_big_endian: bool,
    pub length: u64,
    n_read: u64,
    /// The items of the current block, in little-endian order.
    block: Vec<u8>,
    integers: Vec<i64>,
}

impl<'a, 'b> Array<'a, 'b> {
    /// Reads the header.
    pub fn open(source: &'a mut ByteStream<'b>) -> Result<Self> {
        let header = read_header(source)?;
        let DType::Plain(item) = header.dtype() else {
            return Err(source.error(HAS_FIELDS));
        };
        let (kind, item_size) = (item.type_char(), item.num_bytes().unwrap_or(0));
        match (kind, item_size) {
            (TypeChar::Int | TypeChar::Uint | TypeChar::Bool, 1 | 2 | 4 | 8)
            | (TypeChar::Float, 2 | 4 | 8)
            | (TypeChar::ByteStr | TypeChar::UnicodeStr, 1..=MAX_TOKEN_BYTES) => {}
            (TypeChar::Object, _) => {
                return Err(source.error(
                    "holds pickled Python objects, which are not read: save a list of \
                     trajectories with numpy.savez(file, *trajectories)",
                ));
            }
            _ => {
                let item = quoted(&item.to_string());
                return Err(
                    source.error(format!("holds items of type {item}, which are not states"))
                );
            }
        }
        let shape = header.shape().to_vec();
        let length = shape
            .iter()
            .fold(1_u64, |length, &side| length.saturating_mul(side));
        if length > MAX_TRANSITIONS {
            let (claimed, limit) = (grouped(length), grouped(MAX_TRANSITIONS));
            return Err(source.error(format!(
                "the header claims {claimed} entries, past the limit of {limit}"
            )));
        }
        Ok(Self {
            source,
            shape,
            is_column_major: header.order() == Order::Fortran,
            kind,
            item_size,
            is_big_endian: item.endianness() == Endianness::Big,
            length,
            n_read: 0,
            block: Vec::new(),
            integers: Vec::new(),
        })
    }

    /// The type of the items as NumPy names it.
    pub fn type_name(&self) -> String {
        let bits = 8 * self.item_size;
        match self.kind {
            TypeChar::Int => format!("int{bits}"),
            TypeChar::Uint => format!("uint{bits}"),
            TypeChar::Float => format!("float{bits}"),
            TypeChar::Bool => "bool".to_owned(),
            _ => "text".to_owned(),
        }
    }

    /// The number of sides that are longer than 1.
    pub fn n_dimensions(&self) -> usize {
        self.shape.iter().filter(|&&side| side != 1).count()
    }

    /// Appends the states of the next block, of at most `most` items. Returns their number.
    pub fn next_states(
        &mut self,
        most: u64,
        dictionary: &mut Dictionary,
        ids: &mut Vec<Id>,
    ) -> Result<usize> {
        let n_items = self.next_block(most)?;
        if self.block_as_integers() {
            dictionary.integers(&self.integers, ids)?;
            return Ok(n_items);
        }
        for item in 0..n_items {
            let text = self.text(item);
            if self.kind == TypeChar::Float && text.contains(['.', 'i']) {
                let cause = format!(
                    "{text} is not a whole number: measurements must be sorted into discrete \
                     states first"
                );
                return Err(self.error_in_block(item, cause));
            }
            ids.push(dictionary.value(&text)?);
        }
        Ok(n_items)
    }

    /// Appends the next block as counts or indices. Returns their number.
    pub fn next_counts(&mut self, counts: &mut Vec<u64>) -> Result<usize> {
        let n_items = self.next_block(u64::MAX)?;
        if self.block_as_integers() && self.integers.iter().all(|&value| value >= 0) {
            counts.extend(self.integers.iter().map(|&value| value as u64));
            return Ok(n_items);
        }
        for item in 0..n_items {
            let count = count(&self.text(item), b' ');
            counts.push(count.map_err(|cause| self.error_in_block(item, cause))?);
        }
        Ok(n_items)
    }

    /// The first item, as text.
    pub fn first_text(&mut self) -> Result<String> {
        Ok(if self.next_block(1)? == 1 {
            self.text(0)
        } else {
            String::new()
        })
    }

    fn next_block(&mut self, most: u64) -> Result<usize> {
        let fitting = (CHUNK / self.item_size).clamp(1, CHUNK / 8) as u64;
        let n_items = (self.length - self.n_read).min(most).min(fitting) as usize;
        self.block.resize(n_items * self.item_size, 0);
        let filled = self.source.fill(&mut self.block)?;
        if filled < self.block.len() {
            return Err(self.source.error(format!(
                "is truncated: the header claims {} entries, and there are {}",
                grouped(self.length),
                grouped(self.n_read + (filled / self.item_size) as u64)
            )));
        }
        if self.is_big_endian && self.kind != TypeChar::ByteStr {
            let unit = if self.kind == TypeChar::UnicodeStr {
                4
            } else {
                self.item_size
            };
            self.block.chunks_exact_mut(unit).for_each(<[u8]>::reverse);
        }
        self.n_read += n_items as u64;
        Ok(n_items)
    }

    /// Converts the block to `integers`, and says whether every item is one.
    fn block_as_integers(&mut self) -> bool {
        fn convert<const SIZE: usize>(
            block: &[u8],
            integers: &mut Vec<i64>,
            value: impl Fn([u8; SIZE]) -> i64,
        ) {
            integers.extend(block.as_chunks().0.iter().map(|&item| value(item)));
        }
        /// Stands for an item that needs a closer look.
        const ODD: i64 = i64::MIN;
        let whole = |value: f64| {
            let is_whole = value.abs() < EXACT_FLOATS && value as i64 as f64 == value;
            if is_whole { value as i64 } else { ODD }
        };
        let (block, integers) = (&self.block[..], &mut self.integers);
        integers.clear();
        match (self.kind, self.item_size) {
            (TypeChar::ByteStr | TypeChar::UnicodeStr, _) => return false,
            (TypeChar::Int, 1) => convert(block, integers, |item| i8::from_le_bytes(item).into()),
            (TypeChar::Int, 2) => convert(block, integers, |item| i16::from_le_bytes(item).into()),
            (TypeChar::Int, 4) => convert(block, integers, |item| i32::from_le_bytes(item).into()),
            (TypeChar::Int, _) => convert(block, integers, i64::from_le_bytes),
            (TypeChar::Float, 2) => convert(block, integers, |item: [u8; 2]| whole(float(&item))),
            (TypeChar::Float, 4) => convert(block, integers, |item: [u8; 4]| whole(float(&item))),
            (TypeChar::Float, _) => convert(block, integers, |item: [u8; 8]| whole(float(&item))),
            (_, 1) => convert(block, integers, |item| u8::from_le_bytes(item).into()),
            (_, 2) => convert(block, integers, |item| u16::from_le_bytes(item).into()),
            (_, 4) => convert(block, integers, |item| u32::from_le_bytes(item).into()),
            _ => convert(block, integers, |item| {
                u64::from_le_bytes(item).try_into().unwrap_or(ODD)
            }),
        }
        let may_be_odd =
            self.kind == TypeChar::Float || (self.kind, self.item_size) == (TypeChar::Uint, 8);
        !(may_be_odd && integers.contains(&ODD))
    }

    fn text(&self, item: usize) -> String {
        let bytes = &self.block[item * self.item_size..][..self.item_size];
        let unsigned = || {
            bytes
                .iter()
                .rfold(0, |value, &byte| value << 8 | u64::from(byte))
        };
        let unused_bits = 64_usize.saturating_sub(8 * self.item_size);
        let text: String = match self.kind {
            // What is no character is escaped as Python does it, so that unlike items stay apart.
            TypeChar::ByteStr => (bytes.utf8_chunks())
                .map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii()))
                .collect(),
            TypeChar::UnicodeStr => {
                let mut text = String::new();
                for &code in bytes.as_chunks().0 {
                    let code = u32::from_le_bytes(code);
                    match char::from_u32(code) {
                        Some(character) => text.push(character),
                        None => text += &format!("\\u{code:04x}"),
                    }
                }
                text
            }
            // Adding zero turns -0 into 0.
            TypeChar::Float => (float(bytes) + 0.0).to_string(),
            TypeChar::Int => ((unsigned() << unused_bits) as i64 >> unused_bits).to_string(),
            _ => unsigned().to_string(),
        };
        text.trim_end_matches('\0').to_owned()
    }

    fn error_in_block(&self, item: usize, cause: String) -> crate::Error {
        let index = self.n_read - (self.block.len() / self.item_size - item) as u64;
        crate::Error::at(&self.source.name, format_args!("entry {index}"), cause)
    }
}

const HAS_FIELDS: &str = "is a structured array: save the field that holds the states by itself";

fn read_header(source: &mut ByteStream) -> Result<NpyHeader> {
    let (prefix, length) = match *source.peek(12)?.strip_prefix(MAGIC).unwrap_or_default() {
        [1, _, low, high, ..] => (10, usize::from(u16::from_le_bytes([low, high]))),
        [_, _, a, b, c, d] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return Err(source.error("is not a NumPy array, or is truncated")),
    };
    if length > MAX_HEADER_BYTES {
        let (claimed, limit) = (grouped(length as u64), grouped(MAX_HEADER_BYTES as u64));
        return Err(source.error(format!(
            "the header claims {claimed} bytes, past the limit of {limit}"
        )));
    }
    let mut bytes = Vec::new();
    if source.append(&mut bytes, prefix + length)? < prefix + length {
        return Err(source.error("is truncated: it ends inside its header"));
    }
    if bytes[prefix..]
        .iter()
        .filter(|byte| b"([{".contains(byte))
        .count()
        > MAX_BRACKETS
    {
        return Err(source.error(HAS_FIELDS));
    }
    // Python 2 wrote a long integer as `5000L`.
    for at in prefix + 1..bytes.len() {
        if bytes[at] == b'L' && bytes[at - 1].is_ascii_digit() {
            bytes[at] = b' ';
        }
    }
    NpyHeader::from_reader(&bytes[..]).map_err(|cause| {
        let cause: String = cause
            .to_string()
            .chars()
            .take_while(|&c| c != '\n')
            .take(100)
            .collect();
        source.error(format!(
            "the NumPy header is damaged: {}",
            printable(&cause)
        ))
    })
}

/// The value of a little-endian float of 2, 4 or 8 bytes.
#[inline]
fn float(bytes: &[u8]) -> f64 {
    match *bytes {
        [low, high] => half::f16::from_le_bytes([low, high]).into(),
        [a, b, c, d] => f32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes.try_into().map_or(f64::NAN, f64::from_le_bytes),
    }
}
