//! Whole files through the readers. Expected transitions are counted by hand.

mod arrays;
mod damage;
mod properties;
mod sequences;
mod tables;
mod truth;

use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use super::{ReadOptions, Reading, read};
use crate::counts::Counts;
use crate::{Progress, Result};

fn file(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    file
}

fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/input");
    std::fs::read(folder.join(name)).unwrap()
}

/// Options from the fields of a preset, such as `lag: 2, format: Edges`.
fn options(fields: &str) -> ReadOptions {
    ron::from_str(&format!("#![enable(implicit_some)] ({fields})")).unwrap()
}

fn read_bytes(bytes: impl AsRef<[u8]>, fields: &str) -> Result<Reading> {
    let file = file(bytes);
    read(
        &[PathBuf::from(file.path())],
        &options(fields),
        &Progress::default(),
    )
}

/// The counts as `a>b a>c*2`.
fn spelt(counts: &Counts) -> String {
    let entries = counts.matrix.entries().map(|(from, to, count)| {
        let pair = format!("{}>{}", counts.names.get(from), counts.names.get(to));
        if count == 1 {
            pair
        } else {
            format!("{pair}*{count}")
        }
    });
    entries.collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_reads(bytes: impl AsRef<[u8]>, fields: &str, expected: &str) {
    let found = read_bytes(&bytes, fields)
        .map_or_else(|error| error.to_string(), |reading| spelt(&reading.counts));
    assert_eq!(
        found,
        expected,
        "{:.200}",
        String::from_utf8_lossy(bytes.as_ref())
    );
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, fields: &str, cause: &str) {
    match read_bytes(bytes, fields) {
        Ok(reading) => panic!(
            "read as {:.200}, and not refused with {cause}",
            spelt(&reading.counts)
        ),
        Err(error) => assert!(error.to_string().contains(cause), "{error}"),
    }
}

#[track_caller]
fn assert_noted(bytes: impl AsRef<[u8]>, fields: &str, note: &str) {
    let notes = read_bytes(bytes, fields).unwrap().report.notes();
    assert!(notes.iter().any(|said| said.contains(note)), "{notes:?}");
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::default());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn npy(item: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': '{item}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    let mut bytes = b"\x93NUMPY\x01\x00".to_vec();
    bytes.extend((header.len() as u16).to_le_bytes());
    bytes.extend(header.bytes().chain(data));
    bytes
}
