//! Files and folders that appear whole or not at all.
//!
//! Everything is written under a hidden name beside its destination, synced, and then renamed.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{self, Path, PathBuf};

use tempfile::TempDir;

use crate::preset::RUN_FILE;
use crate::{Error, Progress, Result, Setting};

/// Refuses a destination that holds something, unless `force` allows replacing it.
pub fn check_destination(folder: &Path, force: bool) -> Result<()> {
    match fs::read_dir(folder).map(|mut entries| entries.next().is_some()) {
        Ok(true) if !force => Err(already_there(folder)),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::io(folder, cause)),
        _ => Ok(()),
    }
}

/// Refuses a file that exists, unless `force` allows replacing it.
#[cfg(feature = "cli")]
pub fn check_file(path: &Path, force: bool) -> Result<()> {
    match fs::metadata(path) {
        Ok(found) if !found.is_file() => {
            Err(Error::in_file(path.display(), "it is not a regular file"))
        }
        Ok(_) if !force => Err(already_there(path)),
        _ => Ok(()),
    }
}

fn already_there(path: &Path) -> Error {
    Error::in_file(
        path.display(),
        format!(
            "it already exists; choose another name, or replace it with {}",
            Setting::Force
        ),
    )
}

/// Writes one file. Only with `force` does it replace an earlier one.
#[cfg(feature = "cli")]
pub fn write_file(
    path: &Path,
    force: bool,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    check_file(path, force)?;
    let failed = |cause| Error::io(path, cause);
    let target = resolve(path).map_err(failed)?;
    let scratch = scratch_beside(&target).map_err(failed)?;
    let draft = scratch.path().join("draft");
    write_synced(&draft, path, fill)?;
    fs::rename(draft, target).map_err(failed)
}

/// The absolute path, through a symbolic link if it is one.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| path::absolute(path))
}

fn scratch_beside(target: &Path) -> io::Result<TempDir> {
    let parent = target.parent().unwrap_or(target);
    fs::create_dir_all(parent)?;
    tempfile::Builder::new()
        .prefix(".bmcscope-partial-")
        .tempdir_in(parent)
}

/// Errors are reported under the name `shown`, which the user knows.
fn write_synced(
    path: &Path,
    shown: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let failed = |cause| Error::io(shown, cause);
    let mut file = BufWriter::with_capacity(1 << 16, File::create(path).map_err(failed)?);
    fill(&mut file)?;
    file.flush()
        .and_then(|()| file.get_ref().sync_all())
        .map_err(failed)
}

/// A folder that is being written. Dropping it removes all that was.
pub struct Staged<'a> {
    destination: &'a Path,
    target: PathBuf,
    force: bool,
    draft: PathBuf,
    /// The files that a run may have, and this one has not.
    omitted: Vec<&'static str>,
    progress: &'a Progress,
    _scratch: TempDir,
}

impl<'a> Staged<'a> {
    pub fn new(destination: &'a Path, force: bool, progress: &'a Progress) -> Result<Self> {
        check_destination(destination, force)?;
        let prepare = || {
            let target = resolve(destination)?;
            let scratch = scratch_beside(&target)?;
            let draft = scratch.path().join("draft");
            fs::create_dir(&draft)?;
            Ok(Self {
                destination,
                target,
                force,
                draft,
                omitted: Vec::new(),
                progress,
                _scratch: scratch,
            })
        };
        prepare().map_err(|cause| Error::io(destination, cause))
    }

    pub fn add(
        &self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.progress.check()?;
        let shown = self.destination.join(name);
        write_synced(&self.draft.join(name), &shown, |file| {
            fill(file).map_err(|cause| Error::io(&shown, cause))
        })
    }

    /// Has an earlier run's file of this name go with that run, so that it is not taken for this one's.
    pub fn omit(&mut self, name: &'static str) {
        self.omitted.push(name);
    }

    pub fn publish(self) -> Result<()> {
        check_destination(self.destination, self.force)?;
        self.move_into_place()
            .map_err(|cause| Error::io(self.destination, cause))
    }

    fn move_into_place(&self) -> io::Result<()> {
        let names = |folder: &Path| -> io::Result<Vec<_>> {
            fs::read_dir(folder)?
                .map(|entry| Ok(entry?.file_name()))
                .collect()
        };
        if !self.target.exists() {
            return fs::rename(&self.draft, &self.target);
        }
        let (ours, theirs) = (names(&self.draft)?, names(&self.target)?);
        let was_run = self.target.join(RUN_FILE).is_file();
        let is_stale =
            |name: &OsString| was_run && self.omitted.iter().any(|omitted| name == omitted);
        let is_working_folder = std::env::current_dir().is_ok_and(|folder| folder == self.target);
        if !is_working_folder
            && theirs.iter().all(|name| {
                (ours.contains(name) || is_stale(name)) && self.target.join(name).is_file()
            })
            && exchange(&self.draft, &self.target).is_ok()
        {
            return Ok(());
        }
        // The folder holds files that are not a run's, or cannot be swapped. It stays, and only the
        // run's own files are replaced, each at once.
        ours.iter()
            .try_for_each(|name| fs::rename(self.draft.join(name), self.target.join(name)))?;
        let stale = theirs
            .iter()
            .filter(|name| is_stale(name))
            .map(|name| self.target.join(name));
        stale
            .filter(|path| path.is_file())
            .try_for_each(fs::remove_file)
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
        let progress = Progress::default();
        let staged = Staged::new(folder, force, &progress)?;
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
