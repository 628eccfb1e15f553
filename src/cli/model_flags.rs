//! The arguments that `apply` and `compare` share: which model of a run, and how to read new data.

use std::path::PathBuf;

use clap::Args;
use color_eyre::Result;

use super::Usage;
use super::read_flags::ReadFlags;
use super::run_flags::Threads;
use crate::estimate::{LevelChoice, Method};
use crate::fitted::FittedModel;
use crate::pipeline::Files;
use crate::{Error, Setting};

/// Each flag takes one value, or for `compare` one for each run.
#[derive(Args)]
#[command(next_help_heading = "The model")]
pub struct Choice {
    /// The method whose estimate is the model [default: the run's best]
    #[arg(long, value_name = "M", value_delimiter = ',')]
    method: Vec<Method>,
    /// Its coarsest or its finest level [default: its answer]
    #[arg(long, value_name = "WHICH", value_delimiter = ',', value_parser = super::setting_flags::level_names())]
    level: Vec<LevelChoice>,
    /// Its level with this many clusters
    #[arg(
        long,
        value_name = "K",
        value_delimiter = ',',
        conflicts_with = "level"
    )]
    clusters: Vec<usize>,
}

/// The lag is the model's, and no state of new data is too rare to score.
#[derive(Args)]
#[command(mut_arg("lag", |it| it.hide(true)), mut_arg("min_count", |it| it.hide(true)))]
pub struct NewFiles {
    #[command(flatten)]
    pub threads: Threads,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Choice {
    /// Whether no flag was given.
    pub fn is_empty(&self) -> bool {
        self.method.is_empty() && self.level.is_empty() && self.clusters.is_empty()
    }

    /// The model of one of the runs.
    pub fn load(&self, runs: &[PathBuf], which: usize) -> Result<FittedModel> {
        let counts = [self.method.len(), self.level.len(), self.clusters.len()];
        if counts.iter().any(|&count| count > runs.len()) {
            let rule = "--method, --level and --clusters take at most one value for each run";
            return Err(Usage(rule.into()).into());
        }
        fn of<T: Copy>(values: &[T], which: usize) -> Option<T> {
            values.get(which).or(values.first()).copied()
        }
        let (method, clusters) = (of(&self.method, which), of(&self.clusters, which));
        let level = of(&self.level, which).unwrap_or_default();
        crate::input::unused_edits(&runs[which]).inspect(|note| super::say("note", note));
        let chosen = FittedModel::load(&runs[which])?.select(method, level, clusters);
        Ok(chosen.map_err(|error| Error::in_file(runs[which].display(), error))?)
    }
}

impl NewFiles {
    /// The files, to be read as the model's data were unless a flag differs.
    pub fn resolve(&self, model: &FittedModel, files: &[PathBuf]) -> Result<Files> {
        self.overrule(model, model.files(files))
    }

    pub fn overrule(&self, model: &FittedModel, mut files: Files) -> Result<Files> {
        self.reading.apply(&mut files.reading);
        if files.reading.lag != model.lag() {
            let expected = format!("the model's own, {}", model.lag());
            return Err(Error::bad_value(Setting::Lag, files.reading.lag, expected).into());
        }
        if files.reading.min_count != model.reading().min_count {
            return Err(Usage(
                "--min-count is for fitting: every step of new data is scored".into(),
            )
            .into());
        }
        Ok(files)
    }
}

/// As `mdl, K = 4, lag 50`.
pub fn described(model: &FittedModel) -> String {
    let lag = match model.lag() {
        1 => String::new(),
        lag => format!(", lag {lag}"),
    };
    format!("{}, K = {}{lag}", model.method(), model.k())
}
