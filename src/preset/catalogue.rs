//! Finding presets: the built-in ones, the user's, and files.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::{Preset, RUN_FILE, syntax};
use crate::text::nearest;
use crate::{Error, Result};

/// The preset that opens when nothing is asked for.
pub const DEFAULT_PRESET: &str = "easy";

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../presets/", $name, ".ron")))),*] };
}

const BUILT_IN: [(&str, &str); 10] = built_in![
    "easy",
    "medium",
    "hard",
    "hardest",
    "low-rank",
    "two-sided",
    "sparse",
    "perturbed",
    "zipf",
    "large"
];

/// A preset that can be opened by its name.
#[derive(Clone, Debug)]
#[cfg(feature = "cli")]
pub struct Listed {
    pub name: String,
    /// Its description, or why it does not open.
    pub description: String,
    pub is_built_in: bool,
}

/// Where the user's presets are. `XDG_CONFIG_HOME` is honoured on every system.
pub fn user_folder() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_CONFIG_HOME")
        .map(PathBuf::from)
        .filter(|folder| folder.is_absolute());
    Some(
        chosen
            .or_else(dirs::config_dir)?
            .join("bmcscope")
            .join("presets"),
    )
}

/// The text of a built-in preset, comments included.
pub fn built_in_text(name: &str) -> Option<&'static str> {
    BUILT_IN
        .iter()
        .find(|(known, _)| *known == name)
        .map(|&(_, text)| text)
}

/// The built-in presets, and then the user's.
#[cfg(feature = "cli")]
pub fn list() -> Vec<Listed> {
    let listed = names().into_iter().map(|name| Listed {
        description: load(Path::new(&name))
            .map_or_else(|error| error.to_string(), |preset| preset.description),
        is_built_in: built_in_text(&name).is_some(),
        name,
    });
    listed.collect()
}

fn names() -> Vec<String> {
    let entries = user_folder()
        .and_then(|folder| fs::read_dir(folder).ok())
        .into_iter()
        .flatten()
        .flatten();
    let stems = entries
        .filter_map(|entry| Some(entry.file_name().to_str()?.strip_suffix(".ron")?.to_owned()));
    let mut own: Vec<String> = stems.filter(|name| built_in_text(name).is_none()).collect();
    own.sort();
    BUILT_IN
        .iter()
        .map(|(name, _)| (*name).to_owned())
        .chain(own)
        .collect()
}

/// The files that a preset or a run of this name may be read from.
#[cfg(feature = "cli")]
pub fn stored_files(name: &Path) -> Vec<PathBuf> {
    let in_folder = [RUN_FILE, crate::fitted::MODEL_FILE].map(|file| name.join(file));
    Vec::from_iter((in_folder.into_iter().chain([name.to_owned()])).chain(saved_file(name)))
}

/// The user's preset of this name, if there is one.
fn saved_file(name: &Path) -> Option<PathBuf> {
    let file = user_folder()?.join(format!("{}.ron", name.display()));
    (name.parent() == Some(Path::new("")) && file.is_file()).then_some(file)
}

pub fn load(name: &Path) -> Result<Preset> {
    let typed = name.to_string_lossy();
    if let Some(text) = built_in_text(&typed) {
        return Preset::from_ron(text, name);
    }
    let is_bare = name.parent() == Some(Path::new(""));
    let file = match saved_file(name) {
        Some(file) => file,
        None if name.is_dir() => name.join(RUN_FILE),
        None if is_bare && name.extension().is_none() && !name.exists() => {
            let names = names();
            let hint = nearest(&typed, names.iter().map(String::as_str)).unwrap_or(DEFAULT_PRESET);
            return Err(Error::Invalid(format!(
                "there is no preset {typed:?}; did you mean {hint}? `bmcscope presets` lists them"
            )));
        }
        None => name.to_owned(),
    };
    Preset::from_ron(&syntax::read(&file)?, &file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_preset_is_described_and_survives_a_round_trip() {
        for (name, _) in BUILT_IN {
            let preset = load(Path::new(name)).unwrap();
            assert!(
                (20..=66).contains(&preset.description.chars().count()),
                "{name}"
            );
            assert_eq!(
                Preset::from_ron(&preset.to_ron().unwrap(), Path::new(name)).unwrap(),
                preset
            );
        }
    }
}
