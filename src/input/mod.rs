//! Reads the files that people have into transition counts. `docs/input.md` is the manual.
//!
//! [`bytes`] opens, unpacks and decodes a file, and [`detect`] tells its container by the content.
//! A container in [`rows`] yields rows, and the shape in [`shapes`] with the strongest claim reads
//! them. The [`sequencer`] groups and orders the events of a log. Plain text, arrays and FASTA have
//! no rows. All deliver to one [`states::Collector`], which feeds a sink.

mod annotate;
mod bytes;
mod cohort;
mod conditions;
mod detect;
mod evidence;
mod fasta;
mod fields;
mod foreign;
pub mod frame;
mod interner;
mod market;
mod number;
mod numpy;
mod options;
mod path_style;
#[cfg(feature = "cli")]
mod preview;
mod reader;
mod relabel;
mod report;
mod rows;
mod sequencer;
mod shapes;
mod split;
mod states;
#[cfg(test)]
mod tests;
mod time;
mod tokens;
mod truth;
mod vocabulary;

use std::path::PathBuf;

pub use annotate::StateLabels;
pub use bytes::{can_reread, hash, keep_streams, read_text, with_contents};
pub use options::{DateOrder, Ending, Format, READ_OPTIONS, ReadOptions, Tokens};
pub use relabel::{check_out, relabel};
pub use report::{ReadReport, own_name};
pub use truth::{number_labels, read_labels, read_truth};
#[cfg(feature = "cli")]
pub use {
    bytes::is_guarded,
    options::{AND, OptionKind, ReadOption},
    preview::Preview,
    truth::unused_edits,
};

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
    let arguments: Vec<_> = files
        .iter()
        .map(|file| bytes::parts(file))
        .collect::<Result<_>>()?;
    let (n_parts, mut reports, mut log) = (arguments.iter().flatten().count(), Vec::new(), None);
    for parts in arguments {
        let first = reports.len();
        for mut part in parts {
            part.is_one_of_many |= n_parts > 1 && !options.filters.is_empty();
            let mut reader = FileReader::new(&part, options, states, progress);
            detect::read(&mut reader, &mut log, reports.len() + 1 == n_parts)?;
            reports.push(reader.report);
        }
        ReadReport::check_alike(&reports[first..])?;
    }
    let report = ReadReport::new(reports, options);
    report.check_use(options)?;
    Ok(report)
}
