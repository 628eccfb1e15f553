//! Output that is written under a hidden name near its destination, and then renamed.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{self, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Overwrite;
use crate::{Error, Result};

/// The hidden folders of this process. Whoever adds to one, or moves files out of it, holds the
/// lock, so that a signal finds each output either unfinished or in its place.
static HIDDEN: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn hidden() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    HIDDEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all unfinished output, for a process that is about to end. Writers wait for ever after it.
#[cfg(feature = "cli")]
pub fn discard_drafts() {
    let hidden = hidden();
    for folder in hidden.iter() {
        let _ = fs::remove_dir_all(folder);
    }
    std::mem::forget(hidden);
}

/// A file or a folder that is being written. Dropping it removes all that was not published.
pub struct Draft {
    /// Where it is written.
    pub path: PathBuf,
    /// Where it goes: the absolute path, through a symbolic link if it is one.
    pub target: PathBuf,
    /// The same, as the user knows it.
    pub destination: PathBuf,
    hidden: PathBuf,
}

impl Draft {
    pub fn new(destination: &Path) -> Result<Self> {
        let failed = |cause| Error::io(destination, cause);
        let target = fs::canonicalize(destination).or_else(|_| path::absolute(destination));
        let target = target.map_err(failed)?;
        let near = target.ancestors().skip(1).find(|above| above.exists());
        let mut all = hidden();
        let made = tempfile::Builder::new()
            .prefix(".bmcscope-partial-")
            .tempdir_in(near.unwrap_or(&target));
        let hidden = made.map_err(failed)?.keep();
        all.insert(hidden.clone());
        Ok(Self {
            path: hidden.join("draft"),
            destination: destination.to_owned(),
            target,
            hidden,
        })
    }

    /// Makes the draft a file, or with a `name` a folder that has this file.
    pub fn create(&self, name: Option<&str>) -> io::Result<File> {
        let _all = hidden();
        let Some(name) = name else {
            return File::create(&self.path);
        };
        fs::create_dir_all(&self.path).and_then(|()| File::create(self.path.join(name)))
    }

    /// Makes the folders above the target, and has `place` check it and move the draft there.
    pub fn publish_with(&self, place: impl FnOnce() -> Result<()>) -> Result<()> {
        let _all = hidden();
        let made = self.target.parent().map_or(Ok(()), fs::create_dir_all);
        made.map_err(|cause| Error::io(&self.destination, cause))?;
        place()
    }

    /// Moves a file into its place.
    pub fn publish(self, overwrite: &Overwrite) -> Result<()> {
        self.publish_with(|| {
            overwrite.check_file(&self.destination)?;
            fs::rename(&self.path, &self.target)
                .map_err(|cause| Error::io(&self.destination, cause))
        })
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut all = hidden();
        let _ = fs::remove_dir_all(&self.hidden);
        all.remove(&self.hidden);
    }
}

/// Writes one file, whole or not at all.
#[cfg(feature = "cli")]
pub fn write_file(
    path: &Path,
    overwrite: &Overwrite,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    overwrite.check_file(path)?;
    let draft = Draft::new(path)?;
    write_synced(draft.create(None), path, fill)?;
    draft.publish(overwrite)
}

/// Errors are reported under the name `shown`, which the user knows.
pub fn write_synced(
    created: io::Result<File>,
    shown: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let failed = |cause| Error::io(shown, cause);
    let mut file = BufWriter::with_capacity(1 << 16, created.map_err(failed)?);
    fill(&mut file)?;
    file.flush()
        .and_then(|()| file.get_ref().sync_all())
        .map_err(failed)
}
