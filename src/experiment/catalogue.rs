//! Finding experiments: the built-in ones, and files.

use std::path::Path;

use super::{Experiment, FORMAT};
use crate::preset::syntax;
use crate::text::nearest;
use crate::{Error, Result};

macro_rules! experiments {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../experiments/", $name, ".ron")))),*] };
}

/// The name and the text of each built-in experiment.
pub const BUILT_IN: &[(&str, &str)] = experiments![
    "table1",
    "easy-to-hard",
    "low-rank",
    "embedding-dimension",
    "sparse",
    "information",
    "perturbation",
    "exponents",
    "cluster-density",
    "ensembles",
    "accuracy",
    "tuning"
];

/// The text of a built-in experiment, comments included. The error suggests another name.
pub fn built_in_text(name: &str) -> Result<&'static str> {
    let found = BUILT_IN.iter().find(|(known, _)| *known == name);
    found.map(|&(_, text)| text).ok_or_else(|| {
        let hint = nearest(name, BUILT_IN.iter().map(|&(known, _)| known)).unwrap_or_default();
        Error::Invalid(format!(
            "there is no experiment {name:?}; did you mean {hint}? `bmcscope experiments` lists them"
        ))
    })
}

impl Experiment {
    /// Opens a built-in experiment by its name, or a file.
    pub fn load(name: &Path) -> Result<Self> {
        let typed = name.to_string_lossy();
        let text = match built_in_text(&typed) {
            Ok(text) => text.to_owned(),
            Err(unknown) if !name.exists() && !typed.contains(['.', '/']) => return Err(unknown),
            Err(_) => syntax::read(name)?,
        };
        Self::parse(&text, &typed)
    }

    pub(super) fn parse(text: &str, file: &str) -> Result<Self> {
        syntax::parse(text, file, FORMAT)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::Plan;

    #[test]
    fn every_built_in_experiment_is_valid() {
        for (name, _) in BUILT_IN {
            let experiment = Experiment::load(Path::new(name)).unwrap();
            assert!(!experiment.description.is_empty(), "{name}");
            let plan = Plan::new(experiment).unwrap();
            if *name == "table1" {
                assert_eq!(plan.groups.len(), 24);
            }
        }
    }
}
