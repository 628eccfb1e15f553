//! The bytes of one file, unpacked, with progress and a guard against endless expansion.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read, Seek, Write};
use std::path::Path;
use std::rc::Rc;

use super::packing::Packing;
use super::{CHUNK, display_name, streams};
use crate::{Error, Progress, Result};

/// Data is streamed, so its expansion costs only time. One layer of deflate gives at most about
/// 1,032 times its size, and the other packings get this far only with one pattern over and over.
const MAX_EXPANSION: u64 = 20_000;
/// Packing twice gains real data next to nothing, so then deflate's own bound holds.
const MAX_NESTED_EXPANSION: u64 = 1_100;
/// So much is unpacked for each of those before it is judged: 1.2 GiB, and 69 MiB when nested.
const TRUSTED_BYTES: u64 = 1 << 16;
/// Browsers and servers sometimes pack a packed file again.
const MAX_LAYERS: usize = 2;

/// A stream of bytes whose failures name the file.
pub struct ByteStream<'a> {
    pub name: String,
    pub compression: Option<&'static str>,
    bytes: Box<dyn Read + 'a>,
    /// Bytes that were looked at and are still to be delivered.
    peeked: Cursor<Vec<u8>>,
    /// How many bytes were taken from the file, and how many came out after unpacking.
    taken: Rc<Cell<u64>>,
    delivered: u64,
    n_layers: usize,
    /// The size in its archive, which `taken` does not see.
    packed_size: Option<u64>,
    size: Option<u64>,
    stage: &'static str,
    progress: Progress,
}

/// Counts the bytes that pass, underneath any decompressor.
struct Metered<Bytes> {
    bytes: Bytes,
    taken: Rc<Cell<u64>>,
}

impl<Bytes: Read> Read for Metered<Bytes> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.taken.set(self.taken.get() + length as u64);
        Ok(length)
    }
}

impl<'a> ByteStream<'a> {
    pub fn new(
        name: String,
        bytes: impl Read + 'a,
        size: Option<u64>,
        progress: &Progress,
    ) -> Self {
        let taken = Rc::default();
        Self {
            name,
            compression: None,
            taken: Rc::clone(&taken),
            bytes: Box::new(Metered { bytes, taken }),
            peeked: Cursor::default(),
            delivered: 0,
            n_layers: 0,
            packed_size: None,
            size,
            stage: "reading",
            progress: progress.clone(),
        }
    }

    /// The bytes as they are stored.
    pub fn open_packed(file: &Path, stage: &'static str, progress: &Progress) -> Result<Self> {
        let (bytes, size) = streams::open(file)?;
        let source = Self::new(display_name(file), bytes, size, progress);
        Ok(Self { stage, ..source })
    }

    /// The bytes with any packing undone.
    pub fn open(file: &Path, progress: &Progress) -> Result<Self> {
        Self::open_packed(file, "reading", progress)?.unpacked()
    }

    /// Declares that the bytes come out of a packed member of an archive, of this size.
    pub fn inside(self, n_layers: usize, packed_size: u64) -> Self {
        Self {
            n_layers,
            packed_size: Some(packed_size),
            ..self
        }
    }

    pub fn n_layers(&self) -> usize {
        self.n_layers
    }

    pub fn unpacked(mut self) -> Result<Self> {
        while let Some(packing) = Packing::of(self.peek(Packing::MAGIC_BYTES)?) {
            if self.n_layers >= MAX_LAYERS {
                return Err(self.error(format!(
                    "is packed more than {MAX_LAYERS} deep, which is the limit"
                )));
            }
            let packed = std::mem::take(&mut self.peeked).chain(self.bytes);
            self.bytes = packing
                .unpack(packed)
                .map_err(|cause| Error::io(&self.name, cause))?;
            self.compression = Some(packing.name());
            self.n_layers += 1;
        }
        Ok(self)
    }

    /// The next `length` bytes, or all that are left, without using them up.
    pub fn peek(&mut self, length: usize) -> Result<&[u8]> {
        let mut ahead = Vec::new();
        self.append(&mut ahead, length)?;
        let length = ahead.len();
        ahead.extend(&self.peeked.get_ref()[self.peeked.position() as usize..]);
        self.peeked = Cursor::new(ahead);
        Ok(&self.peeked.get_ref()[..length])
    }

    /// Appends `length` bytes, or all that are left, and returns their number.
    pub fn append(&mut self, buffer: &mut Vec<u8>, length: usize) -> Result<usize> {
        let start = buffer.len();
        buffer.resize(start + length, 0);
        let filled = self.fill(&mut buffer[start..])?;
        buffer.truncate(start + filled);
        Ok(filled)
    }

    /// Fills the buffer as far as there are bytes, and returns their number.
    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut filled = self.peeked.read(buffer).unwrap_or(0);
        while filled < buffer.len() {
            match self.bytes.read(&mut buffer[filled..]) {
                Ok(0) => {
                    // A terminal would wait for a second end of input.
                    self.bytes = Box::new(io::empty());
                    break;
                }
                Ok(length) => filled += length,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(self.failure(cause)),
            }
        }
        self.delivered += filled as u64;
        self.check_expansion()?;
        match self.size {
            Some(size) => {
                let share = self.taken.get() as f64 / size.max(1) as f64;
                self.progress.advance(self.stage, share)?;
            }
            None => self.progress.stage(self.stage)?,
        }
        Ok(filled)
    }

    /// Copies what is left to a file that has no name and goes when it is closed.
    pub fn into_temporary_file(mut self) -> Result<File> {
        let failed = |cause| Error::io(std::env::temp_dir(), cause);
        let mut file = tempfile::tempfile().map_err(failed)?;
        let mut chunk = vec![0; CHUNK];
        while let length @ 1.. = self.fill(&mut chunk)? {
            file.write_all(&chunk[..length]).map_err(failed)?;
        }
        file.rewind().map_err(failed)?;
        Ok(file)
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::in_file(&self.name, cause)
    }

    fn check_expansion(&self) -> Result<()> {
        let most = if self.n_layers > 1 {
            MAX_NESTED_EXPANSION
        } else {
            MAX_EXPANSION
        };
        let packed = self.packed_size.unwrap_or(self.taken.get());
        if self.delivered / most > packed.max(TRUSTED_BYTES) {
            return Err(self.error(format!(
                "unpacks to more than {} times its size, which is the limit; if it is real data, \
                 unpack it first or pipe it in",
                crate::text::grouped(most)
            )));
        }
        Ok(())
    }

    fn failure(&self, cause: io::Error) -> Error {
        match self.compression {
            Some(packing) if cause.kind() == ErrorKind::UnexpectedEof => self.error(format!(
                "the {packing} data is truncated: the file was not written or copied to its end"
            )),
            Some(packing) if cause.raw_os_error().is_none() => {
                self.error(format!("the {packing} data is damaged: {cause}"))
            }
            _ => Error::io(&self.name, cause),
        }
    }
}
