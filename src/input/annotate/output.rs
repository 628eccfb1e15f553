//! The bytes of a relabelled file on their way out, packed as its name asks.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::{SimpleFileOptions, StreamWriter};

use crate::input::bytes::{CHUNK, display_name};
use crate::{Error, Result};

/// The endings that promise a format, which the content must then be.
const PROMISING: [&str; 12] = [
    "npy", "npz", "parquet", "pq", "json", "jsonl", "ndjson", "xlsx", "xls", "xes", "zip", "xz",
];

type Bytes = Box<dyn Write + Send>;

enum Packer {
    Plain(Bytes),
    Gzip(GzEncoder<Bytes>),
    Zstd(zstd::Encoder<'static, Bytes>),
    Bzip2(bzip2::write::BzEncoder<Bytes>),
    Zip(Box<ZipWriter<StreamWriter<Bytes>>>),
}

impl Packer {
    fn bytes(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(bytes) => bytes,
            Self::Gzip(bytes) => bytes,
            Self::Zstd(bytes) => bytes,
            Self::Bzip2(bytes) => bytes,
            Self::Zip(bytes) => bytes,
        }
    }
}

impl Write for Packer {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.bytes().write(buffer)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.bytes().flush()
    }
}

pub struct Output {
    /// The name that it will have.
    pub path: PathBuf,
    /// The ending of that name, before any of packing.
    ending: String,
    bytes: BufWriter<Packer>,
}

fn ending(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

impl Output {
    pub fn new(path: &Path, bytes: Bytes) -> Result<Self> {
        let packer = match &*ending(path) {
            "gz" => Packer::Gzip(GzEncoder::new(bytes, flate2::Compression::default())),
            "zst" => {
                Packer::Zstd(zstd::Encoder::new(bytes, 0).map_err(|cause| Error::io(path, cause))?)
            }
            "bz2" => Packer::Bzip2(bzip2::write::BzEncoder::new(
                bytes,
                bzip2::Compression::default(),
            )),
            "npz" => Packer::Zip(Box::new(ZipWriter::new_stream(bytes))),
            _ => Packer::Plain(bytes),
        };
        let ending = match packer {
            Packer::Plain(_) | Packer::Zip(_) => ending(path),
            _ => ending(&path.with_extension("")),
        };
        Ok(Self {
            path: path.to_owned(),
            ending,
            bytes: BufWriter::with_capacity(CHUNK, packer),
        })
    }

    /// Whether it has this ending, or another that the same format may have.
    pub fn is_named(&self, ending: &str) -> bool {
        self.ending == ending
            || matches!(
                (ending, &*self.ending),
                ("parquet", "pq") | ("jsonl", "json" | "ndjson")
            )
    }

    /// Refuses a name that promises another format than `content`, whose usual ending is given.
    pub fn expect(&self, content: &str, ending: &str) -> Result<()> {
        let is_array = matches!(ending, "npy" | "npz");
        let is_text = ["csv", "tsv", "txt", "dat"].contains(&&*self.ending);
        if !self.is_named(ending) && (PROMISING.contains(&&*self.ending) || (is_array && is_text)) {
            let cause = format!(
                "this data is written as {content}, so give `out` a name that ends in .{ending}"
            );
            return Err(Error::in_file(display_name(&self.path), cause));
        }
        Ok(())
    }

    /// `name` is that of an array in an archive. Those of one `.npy` file follow one another.
    pub fn begin_array(&mut self, name: Option<&str>, is_first: bool) -> Result<()> {
        self.bytes.flush().or_else(|cause| {
            if is_first {
                Ok(())
            } else {
                Err(self.error(cause))
            }
        })?;
        match (self.bytes.get_mut(), name) {
            (Packer::Zip(archive), Some(name)) => {
                let options = SimpleFileOptions::default().large_file(true);
                archive
                    .start_file(format!("{name}.npy"), options)
                    .map_err(|cause| Error::io(&self.path, cause.into()))
            }
            (_, Some(_)) if !is_first => Err(Error::in_file(
                display_name(&self.path),
                "the data has several arrays, so give `out` a name that ends in .npz",
            )),
            _ => self.expect("a NumPy array", "npy"),
        }
    }

    #[inline]
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.bytes
            .write_all(bytes)
            .map_err(|cause| self.error(cause))
    }

    pub fn error(&self, cause: io::Error) -> Error {
        Error::io(&self.path, cause)
    }

    pub fn finish(self) -> Result<()> {
        let finish = || {
            let mut bytes = match self.bytes.into_inner()? {
                Packer::Plain(bytes) => bytes,
                Packer::Gzip(packer) => packer.finish()?,
                Packer::Zstd(packer) => packer.finish()?,
                Packer::Bzip2(packer) => packer.finish()?,
                Packer::Zip(archive) => archive.finish()?.into_inner(),
            };
            bytes.flush()
        };
        finish().map_err(|cause| Error::io(&self.path, cause))
    }
}

impl Write for Output {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        self.bytes.write(buffer)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.bytes.flush()
    }
}
