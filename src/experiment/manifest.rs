//! `sweep.ron`: which sweep a folder holds.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Experiment, Shard};
use crate::output::{Overwrite, write_file};
use crate::preset::syntax;
use crate::{Error, Result};

pub const MANIFEST_FILE: &str = "sweep.ron";
/// The format of the folder: this file, the columns of the tables, and how seeds are derived.
const FORMAT: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    format: u32,
    /// The version of bmcscope that began the sweep.
    pub version: String,
    pub shard: Shard,
    pub experiment: Experiment,
}

impl Manifest {
    pub fn new(experiment: &Experiment, shard: Shard) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            shard,
            experiment: experiment.clone(),
        }
    }

    pub fn is_in(folder: &Path) -> bool {
        folder.join(MANIFEST_FILE).exists()
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST_FILE);
        syntax::parse(&syntax::read(&path)?, &path.to_string_lossy(), FORMAT)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let (path, text) = (folder.join(MANIFEST_FILE), syntax::print(self)?);
        write_file(&path, &Overwrite::new(true), |file| {
            let written = file.write_all(text.as_bytes());
            written.map_err(|cause| Error::io(&path, cause))
        })
    }

    /// Why this sweep cannot carry on from `earlier`, if it cannot.
    pub fn conflict_with(&self, earlier: &Self) -> Option<String> {
        let (now, before) = (self.experiment.repetitions, earlier.experiment.repetitions);
        if !self.experiment.measures_the_same_as(&earlier.experiment) {
            Some("it holds a sweep with another model, settings or grid".to_owned())
        } else if self.shard != earlier.shard {
            let (ours, theirs) = (self.shard, earlier.shard);
            Some(format!("it holds shard {theirs}, not {ours}"))
        } else if !now.extends(before) {
            Some(format!(
                "its repetitions are {before:?}, which cannot become {now:?}"
            ))
        } else {
            None
        }
    }
}
