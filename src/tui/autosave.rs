//! Keeping the settings on disk as they change, so that a dropped connection loses nothing.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Duration;

use super::event::Event;
use super::state::Setup;
use super::worker::Report;
use crate::error::require;
use crate::output::{Overwrite, write_file};
use crate::preset::Preset;
use crate::{Error, Result};

const LAST_SESSION: &str = "last.ron";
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

/// Writes on a thread of its own, because a home folder on a network can be slow.
pub struct Autosave {
    kept: Option<Setup>,
    changes: Option<Sender<Preset>>,
    /// Closes when the thread has written everything.
    finished: Receiver<()>,
}

impl Autosave {
    pub fn start(setup: &Setup, is_worth_resuming: bool, events: Sender<Event>) -> Self {
        let (changes, queue) = mpsc::channel::<Preset>();
        let (running, finished) = mpsc::channel();
        thread::spawn(move || {
            let (_running, mut events) = (running, Some(events));
            while let Ok(first) = queue.recv() {
                let newest = queue.try_iter().last().unwrap_or(first);
                let stored = folder().and_then(|folder| store(&newest, &folder.join(LAST_SESSION)));
                if let Err(error) = stored
                    && let Some(events) = events.take()
                {
                    let _ = events.send(Event::Work(Report::Note(format!(
                        "--resume will not work: {error}"
                    ))));
                }
            }
        });
        let kept = (!is_worth_resuming).then(|| setup.clone());
        let mut autosave = Self {
            kept,
            changes: Some(changes),
            finished,
        };
        autosave.keep(setup);
        autosave
    }

    pub fn keep(&mut self, setup: &Setup) {
        if let Some(changes) = self
            .changes
            .as_ref()
            .filter(|_| self.kept.as_ref() != Some(setup))
        {
            let _ = changes.send(self.kept.insert(setup.clone()).preset());
        }
    }
}

impl Drop for Autosave {
    fn drop(&mut self) {
        self.changes = None;
        let _ = self.finished.recv_timeout(LAST_WRITE);
    }
}
