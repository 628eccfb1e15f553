//! What the user asks for.

use std::path::Path;

use crate::pipeline::Source;
use crate::preset::Preset;
use crate::settings::Settings;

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

    /// Whether its source is data, rather than a model to simulate.
    pub fn has_data(&self) -> bool {
        !matches!(self.source, Source::Model(_))
    }

    /// The steps between the two states of a transition.
    pub fn lag(&self) -> usize {
        match &self.source {
            Source::Files(data) => data.reading.lag,
            _ => 1,
        }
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
