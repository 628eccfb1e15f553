//! The shard of a task in a Slurm job array.
//!
//! Slurm tells a task only about the array that it was submitted in. So the first array is written
//! down in the sweep's folder, and a task that is submitted again finds its old shard there.

use std::path::Path;
use std::{fmt, fs, io};

use super::Shard;
use crate::error::require;
use crate::experiment::manifest::Manifest;
use crate::output::{Overwrite, write_file};
use crate::{Error, Result, Setting};

/// Holds the first array as `sbatch` would take it, such as `1-7:2`.
const ARRAY_FILE: &str = "slurm-array.txt";

/// Evenly spaced task numbers, one for each shard.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Tasks {
    first: u32,
    last: u32,
    step: u32,
}

/// What the environment says of a task and its array. `SLURM_ARRAY_TASK_STEP` is of no use: it is 1
/// for a list such as `1,3,5,7`.
struct Submission {
    id: u32,
    min: u32,
    max: u32,
    count: u32,
}

impl Shard {
    /// The shard of this process, if it is a task of a job array whose shards go into `folder`.
    /// `variable` reads the environment.
    pub fn of_slurm_task(
        variable: impl Fn(&str) -> Option<String>,
        folder: &Path,
    ) -> Result<Option<Self>> {
        let Some(submission) = Submission::read(variable)? else {
            return Ok(None);
        };
        let recorded = Tasks::recorded_in(folder)?;
        let Some(tasks) = recorded else {
            let (tasks, shard) = submission.as_whole_sweep()?;
            require_no_other_count(folder, shard)?;
            tasks.record_in(folder)?;
            return Ok(Some(shard));
        };
        let Submission { id, min, max, .. } = submission;
        let stranger = [min, max, id]
            .into_iter()
            .find(|&task| tasks.shard(task).is_none());
        if let Some(task) = stranger {
            let cause = format!(
                "its shards belong to the tasks {tasks} of a Slurm array, and {task} is not one of \
                 them; submit some of those, or give another {}",
                Setting::Out
            );
            return Err(Error::in_file(folder.display(), cause));
        }
        Ok(tasks.shard(id))
    }
}

impl Submission {
    fn read(variable: impl Fn(&str) -> Option<String>) -> Result<Option<Self>> {
        let number = |suffix: &str| {
            let name = format!("SLURM_ARRAY_TASK_{suffix}");
            let parse = |text: String| {
                let fault = format!("{name} is {text:?}, but must be a whole number");
                text.parse::<u32>().map_err(|_| Error::Invalid(fault))
            };
            variable(&name).map(parse).transpose()
        };
        let Some(id) = number("ID")? else {
            return Ok(None);
        };
        let (Some(min), Some(count)) = (number("MIN")?, number("COUNT")?) else {
            return Err(Error::Invalid(format!(
                "SLURM_ARRAY_TASK_ID is set without its _MIN and _COUNT; give {}",
                Setting::Shard.set_to("I/N")
            )));
        };
        let span = (count.saturating_sub(1)).saturating_mul(number("STEP")?.unwrap_or(1));
        let max = number("MAX")?.unwrap_or(min.saturating_add(span));
        Ok(Some(Self {
            id,
            min,
            max,
            count,
        }))
    }

    /// The array as all the shards of a new sweep, and this task's among them.
    fn as_whole_sweep(&self) -> Result<(Tasks, Shard)> {
        let by_hand = Setting::Shard.set_to("I/N");
        // An array counts from 0 or 1. Any other lone task is part of one that has left no record.
        require!(
            self.count > 1 || self.id <= 1,
            "task {} is alone in its Slurm array, so the number of shards is not known; submit the \
             whole array, or give {by_hand}",
            self.id
        );
        let step = self.max.saturating_sub(self.min) / self.count.saturating_sub(1).max(1);
        let tasks = Tasks::new(self.min, self.max, step.max(1));
        let shard = tasks.and_then(|tasks| tasks.shard(self.id));
        (tasks.zip(shard.filter(|shard| shard.count == self.count))).ok_or_else(|| {
            Error::Invalid(format!(
                "the tasks of the Slurm array are not evenly spaced; give {by_hand}"
            ))
        })
    }
}

/// Refuses to take part of an array for the whole, in a folder whose array was not recorded.
fn require_no_other_count(folder: &Path, shard: Shard) -> Result<()> {
    let inner = fs::read_dir(folder).into_iter().flatten().flatten();
    let counts = inner.filter_map(|entry| Some(Manifest::read(&entry.path()).ok()?.shard.count));
    let Some(count) = { counts }.find(|&count| count > 1 && count != shard.count) else {
        return Ok(());
    };
    let cause = format!(
        "it holds a sweep in {count} shards, but this Slurm array has {}; submit the whole array \
         again, and the finished shards return at once",
        crate::text::counted(shard.count.into(), "task")
    );
    Err(Error::in_file(folder.display(), cause))
}

impl Tasks {
    fn new(first: u32, last: u32, step: u32) -> Option<Self> {
        let span = last.checked_sub(first).filter(|&span| span < u32::MAX)?;
        (span.checked_rem(step)? == 0).then_some(Self { first, last, step })
    }

    fn shard(self, task: u32) -> Option<Shard> {
        let offset = task.checked_sub(self.first)?;
        (task <= self.last && offset % self.step == 0).then(|| Shard {
            index: offset / self.step + 1,
            count: (self.last - self.first) / self.step + 1,
        })
    }

    fn recorded_in(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(ARRAY_FILE);
        let text = match fs::read_to_string(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            text => text.map_err(|cause| Error::io(&path, cause))?,
        };
        let parse = || {
            let (first, rest) = text.trim().split_once('-')?;
            let (last, step) = rest.split_once(':')?;
            Self::new(first.parse().ok()?, last.parse().ok()?, step.parse().ok()?)
        };
        let fault = || {
            Error::in_file(
                path.display(),
                "it must hold FIRST-LAST:STEP, such as 1-8:1",
            )
        };
        parse().map(Some).ok_or_else(fault)
    }

    /// All tasks of an array may do this at once: they write the same, and each write is atomic.
    fn record_in(self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
        let path = folder.join(ARRAY_FILE);
        write_file(&path, &Overwrite::new(true), |file| {
            writeln!(file, "{self}").map_err(|cause| Error::io(&path, cause))
        })
    }
}

impl fmt::Display for Tasks {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{}:{}", self.first, self.last, self.step)
    }
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;

    /// The shard or the refusal of task `id`, with the variables that Slurm 22.05 sets for a list.
    fn task(id: u32, array: &[u32], folder: &TempDir) -> String {
        let variable = |name: &str| match name.strip_prefix("SLURM_ARRAY_TASK_")? {
            "ID" => Some(id),
            "MIN" => array.first().copied(),
            "MAX" => array.last().copied(),
            "COUNT" => Some(array.len() as u32),
            _ => Some(1),
        };
        match Shard::of_slurm_task(|name| Some(variable(name)?.to_string()), folder.path()) {
            Ok(shard) => shard.unwrap().to_string(),
            Err(refusal) => refusal.to_string(),
        }
    }

    #[test]
    fn any_evenly_spaced_array_gives_shards_from_one() {
        let first = |id, array: &[u32]| task(id, array, &TempDir::new().unwrap());
        assert_eq!(first(0, &[0, 1, 2]), "1/3");
        assert_eq!(first(5, &[1, 3, 5, 7]), "3/4");
        assert_eq!(first(1, &[1]), "1/1");
        assert!(first(1, &[1, 2, 6]).contains("not evenly spaced"));
        assert!(first(2, &[1, 2, 5, 7]).contains("not evenly spaced"));
        assert!(first(3, &[3]).contains("the number of shards is not known"));
        assert_eq!(Shard::of_slurm_task(|_| None, Path::new("")).unwrap(), None);
    }

    #[test]
    fn tasks_that_are_submitted_again_keep_their_shards() {
        let folder = TempDir::new().unwrap();
        assert_eq!(task(0, &[0, 1, 2, 3, 4, 5], &folder), "1/6");
        assert_eq!(task(3, &[3], &folder), "4/6");
        assert_eq!(task(1, &[0, 1, 5], &folder), "2/6");
        assert!(task(1, &[1, 6], &folder).contains("tasks 0-5:1 of a Slurm array, and 6 is not"));
    }

    #[test]
    fn part_of_an_unrecorded_array_is_not_taken_for_the_whole() {
        let folder = TempDir::new().unwrap();
        let inner = folder.path().join("shard-2");
        fs::create_dir(&inner).unwrap();
        let manifest = Manifest::new(
            &crate::experiment::Experiment::load(Path::new("tuning")).unwrap(),
            "2/3".parse().unwrap(),
        );
        manifest.write(&inner).unwrap();
        assert!(task(1, &[1, 3], &folder).contains("it holds a sweep in 3 shards"));
        assert_eq!(task(1, &[1, 2, 3], &folder), "1/3");
    }
}
