//! Opening files, and keeping copies of the streams that can be read only once.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{ByteStream, display_name};
use crate::{Error, Progress, Result};

/// The copies of streams. They belong to the process, as the streams themselves do.
static COPIES: Mutex<BTreeMap<PathBuf, Spool>> = Mutex::new(BTreeMap::new());

fn locked<Value>(mutex: &Mutex<Value>) -> MutexGuard<'_, Value> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A reader of a temporary file, with a position of its own.
#[derive(Clone)]
struct Spool {
    file: Arc<Mutex<File>>,
    position: u64,
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = locked(&self.file);
        file.seek(SeekFrom::Start(self.position))?;
        let length = file.read(buffer)?;
        self.position += length as u64;
        Ok(length)
    }
}

pub fn is_standard_input(file: &Path) -> bool {
    file.as_os_str() == "-"
}

/// Whether reading the file uses it up.
pub fn is_one_shot(file: &Path) -> bool {
    let is_special = || fs::metadata(file).is_ok_and(|about| !about.is_file() && !about.is_dir());
    (is_standard_input(file) || is_special()) && !locked(&COPIES).contains_key(file)
}

/// Whether a second reading of the files would find the same bytes.
pub fn can_reread(files: &[PathBuf]) -> bool {
    !files.iter().any(|file| is_one_shot(file))
}

/// Copies standard input and pipes to nameless temporary files, which stand in for them from then on.
pub fn keep_streams(files: &[PathBuf], progress: &Progress) -> Result<()> {
    for file in files.iter().filter(|file| is_one_shot(file)) {
        let copy = ByteStream::open_packed(file, "reading", progress)?.into_temporary_file()?;
        let spool = Spool {
            file: Arc::new(Mutex::new(copy)),
            position: 0,
        };
        locked(&COPIES).insert(file.clone(), spool);
    }
    Ok(())
}

/// The bytes of a file, and how many there are if that is known.
pub fn open(file: &Path) -> Result<(Box<dyn Read>, Option<u64>)> {
    if let Some(spool) = locked(&COPIES).get(file) {
        let size = locked(&spool.file).metadata().ok().map(|about| about.len());
        return Ok((Box::new(spool.clone()), size));
    }
    if is_standard_input(file) {
        return Ok((Box::new(io::stdin()), None));
    }
    let name = display_name(file);
    if file.is_dir() {
        let cause = "is a folder, and a file is needed here";
        return Err(Error::in_file(name, cause));
    }
    let opened = File::open(file).map_err(|cause| Error::io(name, cause))?;
    let about = opened.metadata().ok().filter(fs::Metadata::is_file);
    Ok((Box::new(opened), about.map(|about| about.len())))
}
