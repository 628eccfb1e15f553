//! The folder of a sweep: opening or resuming it, filling it, and writing its results.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::manifest::Manifest;
use super::rows::{self, Rows};
use super::schedule::{self, Batch};
use super::{Plan, Shard, figures, measure, summary, workers};
use crate::output::{Overwrite, write_file};
use crate::{Error, Progress, Result};

pub(super) const RUNS_FILE: &str = "runs.csv";
const SUMMARY_FILE: &str = "summary.csv";
const LOCK_FILE: &str = ".lock";

/// A folder of results that only this process writes to.
pub struct Sweep {
    folder: PathBuf,
    plan: Plan,
    shard: Shard,
    pub(super) rows: Rows,
    /// What a user should know about the rows that were already there.
    pub notes: Vec<String>,
    _lock: File,
}

impl Sweep {
    /// Begins a sweep in `folder`, or takes up the same one where it stopped.
    pub fn open(folder: &Path, plan: Plan, shard: Shard) -> Result<Self> {
        let lock = lock(folder)?;
        let (mut manifest, mut notes) = (Manifest::new(&plan.experiment, shard), Vec::new());
        let refuse = |reason| {
            let cause = format!("{reason}; choose another folder");
            Err(Error::in_file(folder.display(), cause))
        };
        if Manifest::is_in(folder) {
            let earlier = Manifest::read(folder)?;
            if let Some(conflict) = manifest.conflict_with(&earlier) {
                return refuse(conflict);
            }
            if earlier.version != manifest.version {
                notes.push(format!(
                    "bmcscope {} began this sweep, and its estimates may differ from this version's",
                    earlier.version
                ));
                manifest.version = earlier.version;
            }
        } else if let Some(name) = results(&plan).find(|name| folder.join(name).exists()) {
            return refuse(format!("it has a {name} that is not from a sweep"));
        }
        let rows = Rows::read(&folder.join(RUNS_FILE), &plan, shard)?;
        manifest.write(folder)?;
        Ok(Self {
            folder: folder.to_owned(),
            plan,
            shard,
            rows,
            notes,
            _lock: lock,
        })
    }

    pub fn n_rows(&self) -> usize {
        self.rows.count()
    }

    /// Runs what is missing, and writes the results. `on_advance` is told how many trajectories
    /// this call has done, and how many it expects to do in all.
    pub fn run(&mut self, progress: &Progress, mut on_advance: impl FnMut(u64, u64)) -> Result<()> {
        // Writing the rows afresh removes a torn last line, which must not be appended to.
        self.write_rows()?;
        let path = self.folder.join(RUNS_FILE);
        let failed = |cause| Error::io(&path, cause);
        let mut journal = File::options().append(true).open(&path).map_err(failed)?;
        let (plan, quiet, mut n_done) = (&self.plan, progress.silent(), 0);
        loop {
            let batches = schedule::pending(plan, self.shard, &self.rows);
            let jobs = interleave(&batches);
            if jobs.is_empty() {
                break;
            }
            let n_later: u64 = batches.iter().map(|batch| u64::from(batch.n_later)).sum();
            let n_expected = n_done + jobs.len() as u64 + n_later;
            on_advance(n_done, n_expected);
            let work =
                |&(batch, index): &(&Batch, u32)| measure::repeat(plan, batch, index, &quiet);
            workers::for_each(&jobs, work, |done| {
                let lines = done.iter().map(|(cell, row)| (*cell, row));
                rows::write_lines(plan, lines, &mut journal).map_err(failed)?;
                for (cell, row) in done {
                    self.rows.insert(cell, row);
                }
                n_done += 1;
                on_advance(n_done, n_expected);
                progress.check()
            })?;
        }
        drop(journal);
        self.write_results()
    }

    /// The summary in short, as a heading and a line for each cell.
    pub fn digest(&self) -> Vec<Vec<String>> {
        summary::digest(&self.plan, &self.rows)
    }

    /// A shard gets no summary or figures, which could be taken for those of the whole.
    pub(super) fn write_results(&self) -> Result<()> {
        self.write_rows()?;
        if self.shard != Shard::WHOLE {
            return Ok(());
        }
        self.write(SUMMARY_FILE, |file| {
            summary::write(&self.plan, &self.rows, file)
        })?;
        for figure in figures::of(&self.plan) {
            let svg = figure.draw(&self.plan, &self.rows);
            self.write(&figure.file(), |file| write!(file, "{svg}"))?;
        }
        Ok(())
    }

    fn write_rows(&self) -> Result<()> {
        self.write(RUNS_FILE, |file| self.rows.write(&self.plan, file))
    }

    fn write(&self, name: &str, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let path = self.folder.join(name);
        write_file(&path, &Overwrite::new(true), |file| {
            fill(file).map_err(|cause| Error::io(&path, cause))
        })
    }
}

/// The names of the files that a finished sweep has, apart from its manifest.
fn results(plan: &Plan) -> impl Iterator<Item = String> {
    let figures = figures::of(plan).into_iter().map(|figure| figure.file());
    figures.chain([RUNS_FILE, SUMMARY_FILE].map(str::to_owned))
}

/// The system lets go of the lock when the process ends, however it ends.
fn lock(folder: &Path) -> Result<File> {
    let file = fs::create_dir_all(folder)
        .and_then(|()| File::create(folder.join(LOCK_FILE)))
        .map_err(|cause| Error::io(folder, cause))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Error::in_file(
            folder.display(),
            "another sweep is writing to it",
        )),
        // Some file systems of clusters have no locks, and a sweep must still run there.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

/// The groups take turns, so that cheap and costly ones mix and the time left can be foreseen.
fn interleave(batches: &[Batch]) -> Vec<(&Batch, u32)> {
    let mut jobs: Vec<_> = batches
        .iter()
        .flat_map(|batch| batch.repetitions.iter().map(move |&index| (batch, index)))
        .collect();
    jobs.sort_by_key(|&(_, repetition)| repetition);
    jobs
}
