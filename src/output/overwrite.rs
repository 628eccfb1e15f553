//! The one check of whether a file may be replaced.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use crate::{Error, Result, Setting};

/// What a writer may replace: nothing without `force`, and never a file that the work reads.
#[derive(Clone)]
pub struct Overwrite {
    force: bool,
    inputs: HashSet<Identity>,
}

impl Overwrite {
    pub fn new(force: bool) -> Self {
        let inputs = HashSet::new();
        Self { force, inputs }
    }

    /// Never replaces these files, under any of their names. `-` is the one on standard input.
    pub fn sparing(mut self, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        let known = inputs.into_iter().filter_map(|it| identity(it.as_ref()));
        self.inputs.extend(known);
        self
    }

    /// Refuses a file that may not be written.
    pub fn check_file(&self, path: &Path) -> Result<()> {
        let refuse = |cause| Err(Error::in_file(path.display(), cause));
        match fs::metadata(path) {
            Err(_) => Ok(()),
            Ok(found) if !found.is_file() => refuse("it is not a regular file"),
            // With a folder before it, a file that is called `-` is not taken for standard input.
            _ if identity(&Path::new(".").join(path))
                .is_some_and(|it| self.inputs.contains(&it)) =>
            {
                refuse("it is an input, which is never replaced; choose another name")
            }
            _ => self.check_force(path),
        }
    }

    /// Refuses a folder that holds something, unless `force` is set. Each file that is written
    /// there still needs its own check.
    pub fn check_folder(&self, folder: &Path) -> Result<()> {
        match fs::read_dir(folder).map(|mut entries| entries.next().is_some()) {
            Ok(true) => self.check_force(folder),
            Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
                Err(Error::io(folder, cause))
            }
            _ => Ok(()),
        }
    }

    fn check_force(&self, path: &Path) -> Result<()> {
        if self.force {
            return Ok(());
        }
        let force = Setting::Force;
        let cause = format!("it already exists; choose another name, or replace it with {force}");
        Err(Error::in_file(path.display(), cause))
    }
}

/// What all the names of one file have in common.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = std::path::PathBuf;

#[cfg(unix)]
fn identity(file: &Path) -> Option<Identity> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let about = match file.as_os_str() == "-" {
        true => fs::File::from(std::io::stdin().as_fd().try_clone_to_owned().ok()?).metadata(),
        false => fs::metadata(file),
    };
    about.ok().map(|about| (about.dev(), about.ino()))
}

#[cfg(not(unix))]
fn identity(file: &Path) -> Option<Identity> {
    fs::canonicalize(file).ok()
}
