//! The members of a zip archive.

use std::fs::File;
use std::io::{BufReader, Read};

use zip::{CompressionMethod, ZipArchive};

use super::ByteStream;
use crate::text::printable;
use crate::{Error, Progress, Result};

pub struct Archive {
    pub name: String,
    zip: ZipArchive<BufReader<File>>,
    /// The layers of packing around the archive.
    n_layers: usize,
    progress: Progress,
}

fn damaged(name: &str, cause: impl ToString) -> Error {
    let cause = format!(
        "the zip archive is truncated or damaged: {}",
        printable(&cause.to_string())
    );
    Error::in_file(name, cause)
}

impl Archive {
    pub fn open(file: File, name: String, n_layers: usize, progress: &Progress) -> Result<Self> {
        let zip = ZipArchive::new(BufReader::new(file)).map_err(|cause| damaged(&name, cause))?;
        Ok(Self {
            name,
            zip,
            n_layers,
            progress: progress.clone(),
        })
    }

    /// The names of its files.
    pub fn members(&self) -> Vec<String> {
        let names = self.zip.file_names().flatten();
        let files =
            names.filter(|member| !member.ends_with('/') && !member.starts_with("__MACOSX/"));
        files.map(String::from).collect()
    }

    pub fn member(&mut self, member: &str) -> Result<ByteStream<'_>> {
        let name = format!("{} ({})", self.name, printable(member));
        let file = self
            .zip
            .by_name(member)
            .map_err(|cause| damaged(&name, cause))?;
        let (size, packed_size) = (file.size(), file.compressed_size());
        let is_packed = file.compression() != CompressionMethod::Stored;
        let source = ByteStream::new(
            name,
            file.take(size.saturating_add(1)),
            Some(size),
            &self.progress,
        );
        let mut source = source.inside(self.n_layers + usize::from(is_packed), packed_size);
        source.compression = is_packed.then_some("zip");
        Ok(source)
    }

    /// An array of an `.npz` file.
    pub fn array(&mut self, name: &str) -> Result<ByteStream<'_>> {
        self.member(&format!("{name}.npy"))
    }

    pub fn into_reader(self) -> BufReader<File> {
        self.zip.into_inner()
    }
}
