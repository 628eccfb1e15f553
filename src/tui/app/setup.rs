//! What the user asks for, and the changes to it, each of which can be undone.

use std::path::Path;

use super::App;
use crate::estimate::Method;
use crate::pipeline::{Settings, Source};
use crate::preset::Preset;
use crate::tui::worker::Task;

/// A source and its settings, under the name that the user knows them by.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// The preset that it started from. Empty if there was none.
    pub name: String,
    pub description: String,
    pub source: Source,
    pub settings: Settings,
}

impl Setup {
    pub fn new(name: impl Into<String>, preset: Preset) -> Self {
        let Preset {
            description,
            source,
            settings,
            ..
        } = preset;
        Self {
            name: name.into(),
            description,
            source,
            settings,
        }
    }

    pub fn preset(&self) -> Preset {
        let mut preset = Preset::new(self.source.clone(), self.settings.clone());
        preset.description.clone_from(&self.description);
        preset
    }

    /// A short name: that of the first file, or of the preset.
    pub fn title(&self) -> String {
        let last_part = |path: &Path| {
            path.file_name()
                .unwrap_or(path.as_os_str())
                .to_string_lossy()
                .into_owned()
        };
        match &self.source {
            Source::Files(data) => match data.files.first().map(|file| last_part(file)) {
                Some(name) if name != "-" => name,
                _ => "stdin".into(),
            },
            _ if self.name.is_empty() => "model".into(),
            _ => last_part(Path::new(&self.name)),
        }
    }
}

impl App {
    /// Takes an edit. Changed settings apply at once, and a changed source waits for `r`.
    pub(super) fn change(&mut self, mut setup: Setup) {
        if setup == self.setup {
            return;
        }
        let old = &self.setup.settings;
        let has_new_settings = setup.settings != *old;
        if setup.settings.exponents() != old.exponents() {
            self.follow_exponents(&setup.settings);
        }
        let has_new_source = setup.source != self.setup.source;
        if has_new_source {
            setup.description.clear();
        }
        self.remember();
        self.setup = setup;
        if has_new_settings && !has_new_source {
            self.recompute();
        }
    }

    /// Takes new settings if they are valid, and says why not otherwise.
    pub(super) fn change_settings(&mut self, edit: impl FnOnce(&mut Settings)) {
        let mut setup = self.setup.clone();
        edit(&mut setup.settings);
        match setup.settings.check() {
            Ok(()) => self.change(setup),
            Err(error) => self.complain(error),
        }
    }

    /// Whoever moves an exponent wants to see the method that it steers.
    fn follow_exponents(&mut self, settings: &Settings) {
        if !self.results.chosen.is_some_and(Method::uses_thresholds) {
            let steered = settings
                .methods
                .iter()
                .copied()
                .find(|method| method.uses_thresholds());
            self.results.chosen = steered.or(self.results.chosen);
        }
    }

    /// Replaces the whole setup, and runs it.
    pub(super) fn load(&mut self, setup: Setup) {
        self.remember();
        if setup.source != self.started {
            self.notes.clear();
        }
        self.setup = setup;
        self.results.chosen = None;
        self.run();
    }

    /// Runs the setup as it stands.
    pub(super) fn run(&mut self) {
        self.started = self.setup.source.clone();
        self.recompute();
    }

    /// Applies the settings to the source that was last run.
    pub(super) fn recompute(&mut self) {
        self.failure = None;
        self.jobs
            .replace(Task::Run(self.started.clone(), self.setup.settings.clone()));
    }

    fn remember(&mut self) {
        self.undo.push((self.setup.clone(), self.started.clone()));
        self.redo.clear();
    }

    /// Goes one change back, or forward again.
    pub(super) fn travel(&mut self, is_back: bool) {
        let (from, to, verb) = match is_back {
            true => (&mut self.undo, &mut self.redo, "undo"),
            false => (&mut self.redo, &mut self.undo, "redo"),
        };
        let Some((setup, started)) = from.pop() else {
            return self.say(format!("nothing to {verb}"));
        };
        if started != self.started {
            self.results.chosen = None;
        }
        to.push((
            std::mem::replace(&mut self.setup, setup),
            std::mem::replace(&mut self.started, started),
        ));
        self.recompute();
    }
}
