//! Whole files through the readers. Expected transitions are counted by hand.

mod advice;
mod annotate;
mod arrays;
mod conditions;
mod containers;
mod damage;
mod dates;
mod grouping;
mod json;
mod logs;
mod order;
mod properties;
mod sequences;
mod shapes;
mod tables;
mod truth;

use std::io::Write;
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

use super::{ReadOptions, Reading, read};
use crate::counts::Counts;
use crate::setting::Mention;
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

/// Follows advice as a user would: `flags` must all be mentioned by the refusal or by a note.
#[track_caller]
fn assert_advises(bytes: impl AsRef<[u8]>, fields: &str, flags: &[&str], expected: &str) {
    let said = read_bytes(&bytes, fields).map_or_else(
        |error| error.to_string(),
        |reading| reading.report.notes().join(" "),
    );
    let mut options = options(fields);
    for flag in flags {
        let (name, value) = flag.split_once('=').unwrap();
        let is_it = |mention: &Mention| {
            mention.setting.name() == name && mention.value.is_none_or(|own| own == value)
        };
        let mention = Mention::all_in(&said).into_iter().find(is_it);
        let mention = mention.unwrap_or_else(|| panic!("{flag} is not advised: {said}"));
        options.set(mention.setting, value).unwrap();
    }
    let file = file(bytes);
    let found = read(&[file.path().to_owned()], &options, &Progress::default());
    assert_eq!(
        found.map_or_else(|error| error.to_string(), |reading| spelt(&reading.counts)),
        expected,
        "{flags:?}"
    );
}

/// Lines made from their numbers.
fn lines(n_lines: usize, line: impl Fn(usize) -> String) -> String {
    (0..n_lines).map(|number| line(number) + "\n").collect()
}

fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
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

fn read_folder(files: &[(&str, &[u8])], fields: &str) -> String {
    let folder = folder(files);
    let found = read(
        &[folder.path().to_owned()],
        &options(fields),
        &Progress::default(),
    );
    found.map_or_else(|error| error.to_string(), |reading| spelt(&reading.counts))
}
