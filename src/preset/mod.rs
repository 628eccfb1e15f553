//! Presets: a source and its settings, stored as RON.

mod catalogue;
mod format;
mod paths;
mod run_folder;
pub mod syntax;

use std::path::{Path, PathBuf};

#[cfg(feature = "cli")]
pub use catalogue::{DEFAULT_PRESET, built_in_text, list, stored_files, user_folder};
pub use run_folder::run_files;

use crate::pipeline::Source;
use crate::settings::Settings;
use crate::{Progress, Result, input};

/// The name of the preset within a run folder.
pub const RUN_FILE: &str = "run.ron";

/// Everything that a run needs.
///
/// ```
/// use bmcscope::{Pipeline, Preset, Progress};
///
/// let preset = Preset::load("easy")?;
/// let run = Pipeline::new().run(&preset.source, &preset.settings, &Progress::default())?;
/// assert!(run.best().agreement().is_some_and(|agreement| agreement.ami > 0.9));
/// # Ok::<(), bmcscope::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preset {
    /// One line on what it shows.
    pub description: String,
    /// The model or the data.
    pub source: Source,
    /// The methods and their settings.
    pub settings: Settings,
    /// The SHA-256 that each input had when a run was exported.
    hashes: Vec<(PathBuf, String)>,
}

impl Preset {
    /// A preset with no description.
    pub fn new(source: Source, settings: Settings) -> Self {
        Self {
            description: String::new(),
            source,
            settings,
            hashes: Vec::new(),
        }
    }

    /// Opens a built-in preset, one in the user's configuration folder, a file, or a run folder.
    ///
    /// # Errors
    ///
    /// If there is no such preset, or it is not valid. The message names the line.
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        catalogue::load(name.as_ref())
    }

    /// This preset with the hash of each input, so that a later run can tell if one has changed.
    fn with_hashes(&self, progress: &Progress) -> Result<Self> {
        let mut hashes = Vec::new();
        for file in self.source.paths() {
            hashes.extend(input::hash(file, progress)?.map(|hash| (file.clone(), hash)));
        }
        Ok(Self {
            hashes,
            ..self.clone()
        })
    }

    /// A warning for each input that differs from when the preset was exported.
    pub fn changed_inputs(&self, progress: &Progress) -> Vec<String> {
        let has_changed = |(file, hash): &&(PathBuf, String)| {
            let is_used = self.source.paths().any(|used| used == file)
                && input::can_reread(std::slice::from_ref(file));
            // A file that cannot be read is reported by the run itself.
            is_used
                && input::hash(file, progress)
                    .ok()
                    .flatten()
                    .is_some_and(|now| now != *hash)
        };
        let changed = self.hashes.iter().filter(has_changed);
        changed
            .map(|(file, _)| format!("{} has changed since this run was exported", file.display()))
            .collect()
    }

    /// A warning for each of these files that it was run on: by its content where the preset has
    /// that, and else by its place. `whose` is what to call its model.
    #[doc(hidden)]
    pub fn seen_among(&self, files: &[PathBuf], whose: &str, progress: &Progress) -> Vec<String> {
        let is_seen = |file: &&PathBuf| match self.hashes.is_empty() {
            true => self.source.paths().any(|own| {
                own.canonicalize()
                    .is_ok_and(|own| file.canonicalize().is_ok_and(|it| it == own))
            }),
            false => input::hash(file, progress)
                .ok()
                .flatten()
                .is_some_and(|now| self.hashes.iter().any(|own| own.1 == now)),
        };
        let warning = |file: &PathBuf| {
            format!(
                "{whose} was fitted to {}, and rows that it has seen favour it",
                file.display()
            )
        };
        files.iter().filter(is_seen).map(warning).collect()
    }
}
