//! A run folder that appears whole or not at all.

use std::ffi::OsString;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::output::{Draft, Overwrite, write_synced};
use crate::preset::RUN_FILE;
use crate::{Error, Progress, Result};

/// A folder that is being written. Dropping it removes all that was.
pub struct Staged<'a> {
    draft: Draft,
    overwrite: &'a Overwrite,
    /// The files that a run may have, and this one has not.
    omitted: Vec<&'static str>,
    progress: &'a Progress,
}

impl<'a> Staged<'a> {
    pub fn new(folder: &Path, overwrite: &'a Overwrite, progress: &'a Progress) -> Result<Self> {
        overwrite.check_folder(folder)?;
        Ok(Self {
            draft: Draft::new(folder)?,
            overwrite,
            omitted: Vec::new(),
            progress,
        })
    }

    pub fn add(
        &self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.progress.check()?;
        let shown = self.draft.destination.join(name);
        write_synced(self.draft.create(Some(name)), &shown, |file| {
            fill(file).map_err(|cause| Error::io(&shown, cause))
        })
    }

    /// Has an earlier run's file of this name go with that run, so that it is not taken for this one's.
    pub fn omit(&mut self, name: &'static str) {
        self.omitted.push(name);
    }

    pub fn publish(self) -> Result<()> {
        self.draft.publish_with(|| self.move_into_place())
    }

    fn move_into_place(&self) -> Result<()> {
        let (draft, target, folder) = (
            &self.draft.path,
            &self.draft.target,
            &self.draft.destination,
        );
        let failed = |cause| Error::io(folder, cause);
        let names = |folder: &Path| -> io::Result<Vec<_>> {
            fs::read_dir(folder)?
                .map(|entry| Ok(entry?.file_name()))
                .collect()
        };
        self.overwrite.check_folder(folder)?;
        if !target.exists() {
            return fs::rename(draft, target).map_err(failed);
        }
        let (ours, theirs) = (
            names(draft).map_err(failed)?,
            names(target).map_err(failed)?,
        );
        let was_run = target.join(RUN_FILE).is_file();
        let is_stale = |name: &&OsString| {
            was_run && self.omitted.iter().any(|own| *name == own) && target.join(name).is_file()
        };
        let stale = Vec::from_iter(theirs.iter().filter(is_stale));
        (ours.iter().chain(stale.iter().copied()))
            .try_for_each(|name| self.overwrite.check_file(&folder.join(name)))?;

        let is_working_folder = std::env::current_dir().is_ok_and(|folder| folder == *target);
        if !is_working_folder
            && (theirs.iter()).all(|name| ours.contains(name) || stale.contains(&name))
            && exchange(draft, target).is_ok()
        {
            return Ok(());
        }
        // The folder holds files that are not a run's, or cannot be swapped. It stays, and only the
        // run's own files are replaced, each at once.
        let moved = (ours.iter()).try_for_each(|it| fs::rename(draft.join(it), target.join(it)));
        let remove = |name| fs::remove_file(target.join(name));
        (moved.and_then(|()| stale.into_iter().try_for_each(remove))).map_err(failed)
    }
}

/// Swaps two folders in one step.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(a: &Path, b: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn export(folder: &Path, force: bool, text: &str, second: io::Result<()>) -> Result<()> {
        let (overwrite, progress) = (Overwrite::new(force), Progress::default());
        let staged = Staged::new(folder, &overwrite, &progress)?;
        staged.add("first", |file| file.write_all(text.as_bytes()))?;
        staged.add("second", |_| second)?;
        staged.publish()
    }

    #[test]
    fn an_earlier_run_survives_all_but_a_forced_and_complete_export() {
        let home = tempfile::tempdir().unwrap();
        let folder = home.path().join("run");
        let first = || fs::read_to_string(folder.join("first")).unwrap();
        export(&folder, false, "old", Ok(())).unwrap();
        assert!(
            export(&folder, false, "new", Ok(()))
                .unwrap_err()
                .to_string()
                .contains("`force`")
        );
        let full = export(&folder, true, "new", Err(io::ErrorKind::StorageFull.into()));
        assert!(full.unwrap_err().to_string().contains("second"));
        assert_eq!(first(), "old");

        export(&folder, true, "new", Ok(())).unwrap();
        assert_eq!(first(), "new");
        fs::write(folder.join("notes"), "mine").unwrap();
        export(&folder, true, "newer", Ok(())).unwrap();
        assert!(first() == "newer" && folder.join("notes").exists());
        assert_eq!(fs::read_dir(home.path()).unwrap().count(), 1);
    }
}
