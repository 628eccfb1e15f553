//! Keeping the settings on disk as they change, so that a dropped connection loses nothing.
//!
//! `last.ron` is what the explorer showed last. Each piece of work, from opening a file or a preset
//! to opening the next, also has a file in `sessions`, which no later one replaces.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};
use std::{env, fs, process, thread};

use super::event::Event;
use super::state::{Session, Setup};
use super::worker::Report;
use crate::error::require;
use crate::output::{Overwrite, write_file};
use crate::preset::Preset;
use crate::{Error, Result};

const LAST_SESSION: &str = "last.ron";
const SESSIONS: &str = "sessions";
/// How many sessions are kept.
const MAX_SESSIONS: usize = 10;
/// How long leaving waits for a slow disk.
const LAST_WRITE: Duration = Duration::from_millis(400);

/// Where the explorer keeps its own files. `XDG_STATE_HOME` is honoured on every system.
pub fn folder() -> Result<PathBuf> {
    let chosen = env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute());
    let base = chosen
        .or_else(dirs::state_dir)
        .or_else(dirs::data_local_dir);
    base.map(|base| base.join("bmcscope"))
        .ok_or_else(|| Error::Invalid("there is no home folder; set XDG_STATE_HOME".into()))
}

/// What the explorer showed when it last changed.
pub fn last_session() -> Result<Preset> {
    let file = folder()?.join(LAST_SESSION);
    require!(
        file.exists(),
        "there is nothing to resume: {} does not exist",
        file.display()
    );
    Preset::load(file)
}

/// Writes a preset, whole or not at all, over any earlier one, but not over its own data.
pub fn store(preset: &Preset, file: &Path) -> Result<()> {
    let text = preset.to_ron()?;
    let overwrite = Overwrite::new(true).sparing(preset.source.files_read(&preset.settings));
    write_file(file, &overwrite, |output| {
        output
            .write_all(text.as_bytes())
            .map_err(|cause| Error::io(file, cause))
    })
}

/// The files of the sessions that are kept, with when each last changed. The newest is first.
pub fn sessions() -> Vec<(SystemTime, PathBuf)> {
    let entries = folder()
        .ok()
        .and_then(|it| fs::read_dir(it.join(SESSIONS)).ok());
    let dated = |entry: fs::DirEntry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()));
    let mut all = Vec::from_iter(entries.into_iter().flatten().flatten().filter_map(dated));
    all.retain(|(_, file)| file.extension().is_some_and(|ending| ending == "ron"));
    all.sort_by_key(|own| Reverse(own.clone()));
    all
}

/// Stores a setup as the last one, and as the session of this name.
fn store_session(setup: &Setup, name: &str) -> Result<()> {
    let (folder, preset) = (folder()?, setup.preset());
    store(&preset, &folder.join(LAST_SESSION))?;
    let text = preset.to_ron()?;
    let is_same = |own: &(_, PathBuf)| fs::read_to_string(&own.1).is_ok_and(|own| own == text);
    // What is stored already pushes out no other session, nor does what was piped in and is gone.
    if Preset::load(&setup.name).is_ok_and(|stored| stored == preset)
        || sessions().iter().any(is_same)
        || preset.source.paths().any(|file| file.as_os_str() == "-")
    {
        return Ok(());
    }
    store(&preset, &folder.join(SESSIONS).join(name))?;
    for (_, file) in sessions().into_iter().skip(MAX_SESSIONS) {
        // Another explorer may have removed it first.
        let _ = fs::remove_file(file);
    }
    Ok(())
}

/// Writes on a thread of its own, because a home folder on a network can be slow.
pub struct Autosave {
    kept: Option<Setup>,
    /// Each with the number of its session within this process.
    changes: Sender<(u64, Setup)>,
    /// Says whether the last change was stored, once the thread has written everything.
    finished: Receiver<bool>,
}

impl Autosave {
    pub fn start(session: &Session, is_worth_resuming: bool, events: Sender<Event>) -> Self {
        let (changes, queue) = mpsc::channel::<(u64, Setup)>();
        let (outcome, finished) = mpsc::channel();
        let started = jiff::Timestamp::now().as_millisecond();
        thread::spawn(move || {
            let (mut is_stored, mut events) = (false, Some(events));
            while let Ok(first) = queue.recv() {
                let waiting = Vec::from_iter([first].into_iter().chain(queue.try_iter()));
                let newest = waiting.chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last);
                for (number, setup) in newest {
                    let name = format!("{started}-{}-{number}.ron", process::id());
                    let stored = store_session(setup, &name);
                    is_stored = stored.is_ok();
                    if let Err(error) = stored
                        && let Some(events) = events.take()
                    {
                        let note = format!("--resume will not work: {error}");
                        let _ = events.send(Event::Work(Report::Note(note)));
                    }
                }
            }
            let _ = outcome.send(is_stored);
        });
        let mut autosave = Self {
            kept: (!is_worth_resuming).then(|| session.setup.clone()),
            changes,
            finished,
        };
        autosave.keep(session);
        autosave
    }

    pub fn keep(&mut self, session: &Session) {
        if self.kept.as_ref() != Some(&session.setup) {
            let setup = self.kept.insert(session.setup.clone());
            let _ = self.changes.send((session.n_opened, setup.clone()));
        }
    }

    /// Waits a moment for the disk. Returns whether there is a session to come back to.
    pub fn finish(self) -> bool {
        drop(self.changes);
        self.finished.recv_timeout(LAST_WRITE).unwrap_or(false)
    }
}
