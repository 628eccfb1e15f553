//! A preset as it is stored.

use std::path::{self, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Preset, paths, syntax};
use crate::model::Model;
use crate::pipeline::{Files, Source};
use crate::settings::Settings;
use crate::{Error, Mention, Result, reword};

const FORMAT: u32 = 1;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Preset")]
struct Stored {
    format: u32,
    #[serde(skip_serializing_if = "String::is_empty")]
    description: String,
    /// The version of the program that wrote it.
    version: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Model>,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<Files>,
    settings: Settings,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sha256: Vec<(PathBuf, String)>,
}

impl Stored {
    /// Every path but that of standard input.
    fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let inputs = self.data.iter_mut().flat_map(|data| {
            data.files
                .iter_mut()
                .chain(&mut data.truth)
                .chain(&mut data.thinned)
                .chain(&mut data.far_pairs)
                .chain(&mut data.ends)
        });
        inputs
            .chain(
                self.settings
                    .labels
                    .iter_mut()
                    .filter_map(|own| own.file_mut()),
            )
            .chain(self.sha256.iter_mut().map(|(file, _)| file))
            .filter(|file| *file != Path::new("-"))
    }
}

impl Preset {
    /// Relative paths in the text start from the folder of `file`.
    pub(crate) fn from_ron(text: &str, file: &Path) -> Result<Self> {
        let name = file.display().to_string();
        let mut stored: Stored = syntax::parse(text, &name, FORMAT)?;
        let folder = file.parent().unwrap_or(Path::new(""));
        stored
            .paths()
            .for_each(|path| *path = paths::tidied(&folder.join(&path)));
        let source = match (stored.model, stored.data) {
            (Some(_), Some(_)) => {
                return Err(Error::in_file(
                    name,
                    "it has both `model` and `data`; keep one",
                ));
            }
            (None, Some(data)) => Source::Files(data),
            (model, None) => Source::Model(model.unwrap_or_default()),
        };
        let field = |mention: Mention| mention.setting.name().to_owned();
        let in_file = |error: Error| Error::in_file(&name, reword(&error.to_string(), field));
        stored.settings.check().map_err(in_file)?;
        if let Source::Model(model) = &source {
            model.build().map_err(in_file)?;
        }
        Ok(Self {
            description: stored.description,
            source,
            settings: stored.settings,
            hashes: stored.sha256,
        })
    }

    /// The preset as RON. Paths are made absolute, so that it can be stored anywhere.
    ///
    /// # Errors
    ///
    /// If its source is in memory, or a path is not valid Unicode.
    pub fn to_ron(&self) -> Result<String> {
        self.to_ron_in(None)
    }

    /// With a `folder`, the paths of data near it start from there, so that both can move together.
    pub(super) fn to_ron_in(&self, folder: Option<&Path>) -> Result<String> {
        let mut stored = Stored {
            format: FORMAT,
            description: self.description.clone(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            settings: self.settings.clone(),
            sha256: self.hashes.clone(),
            ..Stored::default()
        };
        match &self.source {
            Source::Model(model) => stored.model = Some(model.clone()),
            Source::Files(data) => stored.data = Some(data.clone()),
            Source::Memory(_) => {
                return Err(Error::Invalid(
                    "sequences in memory cannot be stored in a preset".into(),
                ));
            }
        }
        for file in stored.paths() {
            let stored = match folder {
                Some(folder) => paths::stored(file, folder),
                None => path::absolute(&file),
            };
            *file = stored.map_err(|cause| Error::io(&file, cause))?;
        }
        syntax::print(&stored)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Preset> {
        Preset::from_ron(text, Path::new("folder/mine.ron"))
    }

    #[test]
    fn missing_fields_take_defaults_and_paths_start_at_the_preset() {
        let preset = parse(r#"(data: (files: ["a.txt", "-"]), settings: (rank: 3))"#).unwrap();
        assert_eq!(preset.source, Source::from_files(["folder/a.txt", "-"]));
        assert_eq!(
            preset.settings,
            Settings {
                rank: Some(3),
                ..Settings::default()
            }
        );
    }

    #[test]
    fn faults_are_named_with_their_place() {
        let nested = format!("(model: {}", "(chain: [".repeat(100_000));
        for (text, expected) in [
            (
                "(\nsettings: (\n  clusers: 3))",
                "mine.ron, line 3, column 10: unknown field `clusers`; did you mean `clusters`?",
            ),
            ("(settings: (methods: [mdl]))", "did you mean `Mdl`?"),
            ("(format: 2, novelty: true)", "it has format 2"),
            ("(settings: (a: NaN))", "mine.ron: a is NaN"),
            (
                "(model: (chain: Explicit(alpha: [1], p: [[0.5]])))",
                "mine.ron: p[0] sums to 0.5",
            ),
            (&nested, "mine.ron, line 1"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
