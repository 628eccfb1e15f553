//! What every container and shape is handed while it reads one file.

use super::bytes::{self, Part};
use super::cohort::By;
use super::options::ReadOptions;
use super::report::{self, FileReport};
use super::rows::Table;
use super::states::Collector;
use crate::counts::Details;
use crate::{Error, Progress, Result, Setting};

/// The reading of one file: what a reader is told, and where it delivers.
pub struct FileReader<'a, 'sink> {
    pub part: &'a Part,
    pub options: &'a ReadOptions,
    pub states: &'a mut Collector<'sink>,
    pub report: FileReport,
    pub progress: &'a Progress,
    /// Whether to stop after the head of the file.
    pub is_preview: bool,
    /// Whether its events went to the sequencer, which may pass them on with a later file.
    pub is_held: bool,
    /// What tells the cohorts of a table apart, if they are asked for.
    pub by: Option<By>,
}

impl<'a, 'sink> FileReader<'a, 'sink> {
    pub fn new(
        part: &'a Part,
        options: &'a ReadOptions,
        states: &'a mut Collector<'sink>,
        progress: &'a Progress,
    ) -> Self {
        let mut report = FileReport::default();
        report.path = bytes::display_name(&part.path);
        Self {
            part,
            options,
            states,
            report,
            progress,
            is_preview: false,
            is_held: false,
            by: None,
        }
    }

    /// Ends the last sequence, and adds what was delivered to the report. Says whether there was any.
    pub fn tally(&mut self) -> Result<bool> {
        let seen = self.states.end_file()?;
        self.report.sequences += seen.sequences;
        self.report.skip(report::MISSING_VALUE, seen.missing);
        self.report.minus_ones += seen.minus_ones;
        Ok(!seen.is_empty())
    }

    /// Refuses a file that gave nothing.
    pub fn finish(&mut self) -> Result<()> {
        let may_be_empty =
            self.is_preview || self.part.is_one_of_many || self.states.annotator.is_some();
        self.report.is_empty = !self.tally()? && !self.is_held;
        if self.report.is_empty && !may_be_empty {
            return Err(self.error(match self.report.skipped_text() {
                Some(skipped) => format!("holds no states, only {skipped}"),
                None => "is empty: it holds no states".to_owned(),
            }));
        }
        Ok(())
    }

    /// Puts the sequences that follow into a cohort.
    pub fn begin_cohort(&mut self, name: &str) -> Result<()> {
        let cohort = name.to_owned();
        self.states.describe(&Details {
            cohort,
            ..Details::default()
        })
    }

    /// The cohort of a row that is a whole sequence, if a column gives it.
    pub fn cohort_of(&self, table: &Table) -> Option<String> {
        match self.by? {
            By::Column(column) => Some(table.row.cell(column).to_owned()),
            By::Period(_) | By::File => None,
        }
    }

    /// A fault of the file as a whole.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::in_file(&self.report.path, cause)
    }

    /// Declares that the file holds counts, in which the order of the steps is lost.
    pub fn expect_counts(&mut self) -> Result<()> {
        self.report.ordered = false;
        if self.states.annotator.is_some() {
            return Err(
                self.error("is a matrix of counts, which has no place for a state's cluster")
            );
        }
        if !self.states.takes_counts() {
            return Err(self.error("holds ready-made counts, which have no order in time"));
        }
        match self.options.lag {
            1 => Ok(()),
            lag => Err(self.error(format!(
                "holds transitions that are already counted, so `lag={lag}` cannot apply"
            ))),
        }
    }

    /// Refuses the options of event logs that are not among those `followed`. They would change the
    /// answer, so this holds even where they were stored.
    pub fn expect_only(&self, followed: &[Setting]) -> Result<()> {
        let is_unfollowed =
            |own: &Setting| self.options.get(*own).is_some() && !followed.contains(own);
        match [Setting::SessionGap, Setting::CasesWhere]
            .into_iter()
            .find(is_unfollowed)
        {
            Some(setting) => Err(self.error(format!(
                "is not an event log with times, so {setting} cannot apply"
            ))),
            None => Ok(()),
        }
    }

    /// Refuses the options that need rows, for a format that has none.
    pub fn expect_no_rows(&self) -> Result<()> {
        let by = self
            .options
            .by
            .as_ref()
            .filter(|by| *by != "file")
            .map(|by| Setting::By.set_to(by));
        let mut filters = [Setting::Where, Setting::CasesWhere].into_iter();
        let filter = filters
            .find(|&own| self.options.get(own).is_some())
            .map(|own| own.to_string());
        match filter.or(by) {
            Some(setting) => Err(self.error(format!("is not a table, so {setting} cannot apply"))),
            None => self.expect_only(&[]),
        }
    }
}
