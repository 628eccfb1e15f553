//! Opening, saving and exporting, and the paths that are typed for them.

use std::fs;
use std::path::{Path, PathBuf};

use super::{App, Setup};
use crate::error::require;
use crate::export::check_destination;
use crate::pipeline::{Settings, Source};
use crate::preset::{self, Preset, RUN_FILE};
use crate::tui::session;
use crate::tui::worker::Task;
use crate::{Error, Result};

impl App {
    pub(super) fn open(&mut self, typed: &str) -> Result<()> {
        let path = expanded(typed);
        if is_preset(&path) {
            let preset = Preset::load(&path)?;
            self.load(Setup::new(path.to_string_lossy(), preset.clone()));
            self.jobs.worker.check_inputs(preset);
            return Ok(());
        }
        let source = Source::from_files([existing(typed)?]);
        // A rank or a K belongs to the data that it was chosen for.
        let settings = Settings {
            rank: None,
            clusters: None,
            ..self.setup.settings.clone()
        };
        if source == self.started {
            self.jobs.add(Task::Forget);
        }
        self.load(Setup::new("", Preset::new(source, settings)));
        Ok(())
    }

    /// A bare name goes among the user's presets, and a path where it says.
    pub(super) fn save(&mut self, name: &str, may_replace: bool) -> Result<()> {
        require!(!name.is_empty(), "type a name");
        require!(
            preset::built_in_text(name).is_none(),
            "{name} is a built-in preset; choose another name"
        );
        let is_path = name.contains(std::path::is_separator) || name.ends_with(".ron");
        let file = if is_path {
            expanded(name)
        } else {
            saved_file(name)?
        };
        require!(
            may_replace || !file.exists(),
            "{name} exists; Enter again replaces it"
        );
        session::store(&self.setup.preset(), &file)?;
        self.setup.name = if is_path {
            file.to_string_lossy().into()
        } else {
            name.into()
        };
        self.say(format!("saved {}", file.display()));
        Ok(())
    }

    /// Exports the run in progress, or else the one on the screen.
    pub(super) fn export(&mut self, typed: &str) -> Result<()> {
        require!(!typed.is_empty(), "type the name of a folder");
        let folder = expanded(typed);
        check_destination(&folder, true)?;
        require!(
            check_destination(&folder, false).is_ok(),
            "{typed} already holds files; choose another name"
        );
        let (source, settings, map) = match self.results.run() {
            _ if self.jobs.is_running() => {
                (self.started.clone(), self.setup.settings.clone(), None)
            }
            Some(run) => (
                run.data.source.clone(),
                run.settings.clone(),
                self.results.map.clone(),
            ),
            None => return Err(Error::Invalid("there is no result to export".into())),
        };
        let map = map.filter(|_| self.results.is_map_full);
        self.jobs.add(Task::Export {
            source,
            settings,
            map,
            folder,
        });
        Ok(())
    }
}

fn saved_file(name: &str) -> Result<PathBuf> {
    let folder = preset::user_folder()
        .ok_or_else(|| Error::Invalid("there is no home folder; type a path".into()))?;
    Ok(folder.join(format!("{name}.ron")))
}

pub fn free_preset_name(setup: &Setup) -> String {
    first_free(&stem(setup), |name| {
        preset::built_in_text(name).is_some() || saved_file(name).is_ok_and(|file| file.exists())
    })
}

pub fn free_folder_name(setup: &Setup) -> String {
    first_free(&format!("{}-run", stem(setup)), |name| {
        Path::new(name).exists()
    })
}

fn stem(setup: &Setup) -> String {
    let title = setup.title();
    title
        .split('.')
        .find(|part| !part.is_empty())
        .unwrap_or("model")
        .to_owned()
}

fn first_free(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    [stem.to_owned()]
        .into_iter()
        .chain(numbered)
        .find(|name| !is_taken(name))
        .unwrap_or_default()
}

/// There is no shell to expand `~`.
fn expanded(typed: &str) -> PathBuf {
    match (Path::new(typed).strip_prefix("~"), dirs::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => typed.into(),
    }
}

/// Only a regular file will do: a pipe or a device could block the worker for good.
pub fn existing(typed: &str) -> Result<PathBuf> {
    require!(!typed.is_empty(), "type the name of a file");
    let path = if typed == "-" {
        "./-".into()
    } else {
        expanded(typed)
    };
    let about = fs::metadata(&path).map_err(|cause| Error::io(&path, cause))?;
    require!(about.is_file(), "{typed} is not a regular file");
    Ok(path)
}

pub fn is_preset(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "ron") && path.is_file()
        || path.join(RUN_FILE).is_file()
}

/// Whether it is a folder to look into, rather than a run to open.
pub fn is_plain_folder(typed: &str) -> bool {
    let path = expanded(typed);
    path.is_dir() && !is_preset(&path)
}

/// The paths that start with the text, in order. Folders end in a slash.
pub fn completions(typed: &str) -> Vec<String> {
    let (folder, start) = typed.split_at(
        typed
            .rfind(std::path::is_separator)
            .map_or(0, |slash| slash + 1),
    );
    let entries = fs::read_dir(expanded(if folder.is_empty() { "." } else { folder }))
        .into_iter()
        .flatten()
        .flatten();
    let paths = entries.filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let is_wanted = name.starts_with(start) && (!name.starts_with('.') || !start.is_empty());
        let is_folder = || {
            entry
                .file_type()
                .is_ok_and(|kind| kind.is_dir() || kind.is_symlink() && entry.path().is_dir())
        };
        is_wanted.then(|| format!("{folder}{name}{}", if is_folder() { "/" } else { "" }))
    });
    let mut paths: Vec<_> = paths.collect();
    paths.sort();
    paths
}

/// What all of the sorted paths start with.
pub fn common_start(paths: &[String]) -> Option<String> {
    let pairs = paths.first()?.chars().zip(paths.last()?.chars());
    Some(
        pairs
            .take_while(|(a, b)| a == b)
            .map(|(letter, _)| letter)
            .collect(),
    )
}
