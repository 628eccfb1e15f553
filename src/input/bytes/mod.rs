//! From a path to bytes or text: streams, compression and encodings.

mod archive;
mod decode;
mod delta;
mod folder;
mod guard;
mod packing;
mod source;
mod streams;
mod text;

use std::fmt::Write;
use std::path::Path;

use sha2::{Digest, Sha256};

pub use archive::Archive;
pub use folder::{Part, parts, with_contents};
pub use guard::guarded;
#[cfg(feature = "cli")]
pub use guard::is_guarded;
pub use source::ByteStream;
pub use streams::{can_reread, is_one_shot, keep_streams};
pub use text::{BYTE_ORDER_MARK, Recording, Text, line_feeds};

use crate::text::{grouped, printable};
use crate::{Error, Progress, Result};

/// How many bytes are read at a time.
pub const CHUNK: usize = 1 << 16;

/// What to call a file in messages.
pub fn display_name(file: &Path) -> String {
    if streams::is_standard_input(file) {
        return "standard input".to_owned();
    }
    printable(&file.to_string_lossy()).into_owned()
}

/// The SHA-256 of the bytes of a file, or of a folder's files in turn, in hexadecimal. `None` for a stream that was not kept.
pub fn hash(file: &Path, progress: &Progress) -> Result<Option<String>> {
    if is_one_shot(file) {
        return Ok(None);
    }
    let (mut hasher, mut chunk) = (Sha256::new(), Vec::new());
    for part in parts(file)? {
        let mut source = ByteStream::open_packed(&part.path, "hashing", progress)?;
        while source.append(&mut chunk, CHUNK)? > 0 {
            hasher.update(&chunk);
            chunk.clear();
        }
    }
    let mut hex = String::new();
    for byte in hasher.finalize() {
        write!(hex, "{byte:02x}").expect("writing to a string cannot fail");
    }
    Ok(Some(hex))
}

/// A small text file, decoded as data files are. Every line ends in a line feed.
pub fn read_text(file: &Path, max_bytes: usize) -> Result<String> {
    let mut text = Text::new(ByteStream::open(file, &Progress::default())?, None)?;
    while text.fill()? {
        if text.window().len() > max_bytes {
            let limit = grouped(max_bytes as u64);
            let cause = format!("is longer than {limit} bytes, which is the limit");
            return Err(Error::in_file(display_name(file), cause));
        }
    }
    Ok(text.window().to_owned())
}
