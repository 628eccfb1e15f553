//! Reads the files that people have into transition counts. `docs/input.md` is the manual.
//!
//! [`bytes`] opens, unpacks and decodes a file, [`detect`] picks a reader by its content, and every
//! reader streams what it finds into one [`states::Collector`], which feeds the counts builder.

mod bytes;
mod dense;
mod detect;
mod fasta;
mod fields;
mod market;
mod number;
mod numpy;
mod options;
mod report;
mod states;
mod table;
#[cfg(test)]
mod tests;
mod tokens;
mod truth;

use std::path::{Path, PathBuf};

use hashbrown::HashSet;

pub use bytes::{can_reread, hash, keep_streams, read_text};
pub use options::{DateOrder, Format, ReadOptions, Tokens};
pub use report::ReadReport;
pub use truth::read_truth;

use crate::counts::Counts;
use crate::error::require;
use crate::{Error, Progress, Result};
use report::FileReport;
use states::Collector;

/// The counts of some files, and how they were read.
#[derive(Debug)]
pub struct Reading {
    pub counts: Counts,
    pub report: ReadReport,
}

/// The reading of one file: what a reader is told, and where it delivers.
struct Job<'a> {
    options: &'a ReadOptions,
    states: &'a mut Collector,
    report: FileReport,
    progress: &'a Progress,
    /// Whether to stop after the head of the file.
    is_preview: bool,
}

impl<'a> Job<'a> {
    fn new(options: &'a ReadOptions, states: &'a mut Collector, progress: &'a Progress) -> Self {
        Self {
            options,
            states,
            report: FileReport::default(),
            progress,
            is_preview: false,
        }
    }

    fn run(mut self, file: &Path) -> Result<FileReport> {
        self.report.path = bytes::display_name(file);
        detect::read_file(file, &mut self)?;
        let seen = self.states.end_file()?;
        self.report.sequences = seen.sequences;
        self.report.skip(report::MISSING_VALUE, seen.missing);
        self.report.minus_ones = seen.minus_ones;
        if seen.is_empty() && !self.is_preview {
            return Err(self.error(match self.report.skipped_text() {
                Some(skipped) => format!("holds no states, only {skipped}"),
                None => "is empty: it holds no states".to_owned(),
            }));
        }
        Ok(self.report)
    }

    /// A fault of the file as a whole.
    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::in_file(&self.report.path, cause)
    }

    /// Declares that the file holds counts, in which the order of the steps is lost.
    fn expect_counts(&mut self) -> Result<()> {
        self.report.ordered = false;
        match self.options.lag {
            1 => Ok(()),
            lag => Err(self.error(format!(
                "holds transitions that are already counted, so --lag {lag} cannot apply"
            ))),
        }
    }
}

/// Counts the transitions in all the files. `-` is standard input.
pub fn read(files: &[PathBuf], options: &ReadOptions, progress: &Progress) -> Result<Reading> {
    options.check()?;
    let mut states = Collector::new(options, progress);
    let reports = read_each(files, options, &mut states, progress)?;
    let mut report = ReadReport::new(reports, options);
    let counts = states.finish(&mut report)?;
    Ok(Reading { counts, report })
}

/// Reads the files again for their first `limit` transitions, among the states of `whole`.
pub fn read_first(
    files: &[PathBuf],
    options: &ReadOptions,
    limit: u64,
    whole: &Counts,
    progress: &Progress,
) -> Result<Counts> {
    let kept: HashSet<&str> = whole.names.iter().collect();
    let mut states = Collector::new(options, progress).first(limit, kept.contains("-1"));
    let reports = read_each(files, options, &mut states, progress)?;
    require!(
        reports.iter().all(|report| report.ordered),
        "ready-made counts have no order in time, so they have no first part"
    );
    let mut counts = states.into_counts()?;
    if counts.names != whole.names {
        counts = counts.retain(|state| kept.contains(counts.names.get(state)), progress)?;
    }
    require!(
        counts.names == whole.names,
        "the data changed while it was being read"
    );
    Ok(counts)
}

/// How a file would be read, and its first states, judged from its head alone.
pub fn preview(file: &Path, options: &ReadOptions) -> Result<Vec<(&'static str, String)>> {
    options.check()?;
    if bytes::is_one_shot(file) {
        return Ok(vec![("format", "a stream, read when opened".to_owned())]);
    }
    let progress = Progress::default();
    let mut states = Collector::new(options, &progress);
    let mut job = Job::new(options, &mut states, &progress);
    job.is_preview = true;
    let report = job.run(file)?;
    let mut lines = report.layout_lines();
    lines.push(("starts", states.opening()));
    lines.extend(report.notes.into_iter().map(|note| ("note", note)));
    Ok(lines)
}

fn read_each(
    files: &[PathBuf],
    options: &ReadOptions,
    states: &mut Collector,
    progress: &Progress,
) -> Result<Vec<FileReport>> {
    require!(!files.is_empty(), "no data file was given");
    files
        .iter()
        .map(|file| Job::new(options, states, progress).run(file))
        .collect()
}
