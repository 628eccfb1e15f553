//! Reads the files that people have into transition counts. `docs/input.md` is the manual.
//!
//! [`bytes`] opens, unpacks and decodes a file, and [`detect`] tells its container by the content.
//! A container in [`rows`] yields rows, which a shape in [`shapes`] reads. Plain text, arrays and
//! FASTA have no rows. All deliver to one [`states::Collector`], which feeds a sink.

mod bytes;
mod detect;
mod fasta;
mod fields;
mod market;
mod mirror;
mod number;
mod numpy;
mod options;
mod path_style;
mod preview;
mod reader;
mod relabel;
mod report;
mod rows;
mod shapes;
mod states;
#[cfg(test)]
mod tests;
mod time;
mod tokens;
mod truth;
mod vocabulary;

use std::path::PathBuf;

pub use bytes::{can_reread, hash, is_guarded, keep_streams, read_text};
pub use options::{
    AND, DateOrder, Format, OptionKind, READ_OPTIONS, ReadOption, ReadOptions, Tokens,
};
pub use preview::Preview;
pub use relabel::{check_out, relabel};
pub use report::ReadReport;
pub use truth::read_truth;

use crate::counts::{Counts, CountsBuilder, SequenceSink, StateNames};
use crate::error::require;
use crate::{Progress, Result};
use reader::FileReader;
use states::Collector;

/// The counts of some files, and how they were read.
#[derive(Debug)]
pub struct Reading {
    pub counts: Counts,
    pub report: ReadReport,
}

/// The names of the states that a sink was given, and how the files were read.
#[derive(Debug)]
pub struct Streamed {
    /// The known names under their own numbers, and then the others in the order they were met.
    pub names: StateNames,
    pub report: ReadReport,
}

/// Counts the transitions in all the files. `-` is standard input.
pub fn read(files: &[PathBuf], options: &ReadOptions, progress: &Progress) -> Result<Reading> {
    let mut builder = CountsBuilder::new(options.lag, progress).with_window(options.window);
    let mut states = Collector::new(options, &mut builder, progress);
    let mut report = read_each(files, options, &mut states, progress)?;
    let counts = states.into_gathered().finish(builder, &mut report)?;
    Ok(Reading { counts, report })
}

/// Gives the sink every sequence of the files in order, a batch at a time.
///
/// A state in `known` has its number there, and the others get the numbers after those. `known`
/// also settles what [`read`] decides only at the end: -1 is a gap unless it is known, and `3.0` is
/// `3` unless a word is known. The lag, `min_count` and `states` are left to the sink.
pub fn stream(
    files: &[PathBuf],
    options: &ReadOptions,
    known: &StateNames,
    sink: &mut dyn SequenceSink,
    progress: &Progress,
) -> Result<Streamed> {
    let mut states = Collector::new(options, sink, progress);
    states.dictionary.learn(known)?;
    let report = read_each(files, options, &mut states, progress)?;
    let names = states.dictionary.names;
    Ok(Streamed { names, report })
}

fn read_each(
    files: &[PathBuf],
    options: &ReadOptions,
    states: &mut Collector,
    progress: &Progress,
) -> Result<ReadReport> {
    options.check()?;
    require!(!files.is_empty(), "no data file was given");
    let mut parts = Vec::new();
    for (file, argument) in files.iter().zip(0_usize..) {
        parts.extend(bytes::parts(file)?.into_iter().map(|part| (part, argument)));
    }
    let (mut reports, mut log) = (Vec::new(), None);
    for (at, (part, argument)) in parts.iter().enumerate() {
        let goes_on = parts.get(at + 1).is_some_and(|(next, next_argument)| {
            next_argument == argument
                || (part.is_shard && next.is_shard && part.path.parent() == next.path.parent())
        });
        let mut reader = FileReader::new(part, options, states, progress);
        detect::read(&mut reader, &mut log, !goes_on)?;
        reports.push(reader.report);
    }
    Ok(ReadReport::new(reports, options))
}
