//! The arguments that `run` and the explorer share, and how they resolve to one preset.

use std::path::{Path, PathBuf};

use clap::Args;
use color_eyre::Result;

use super::Usage;
use super::read_flags::ReadFlags;
use super::setting_flags::SettingFlags;
use crate::model::{Length, Model};
use crate::pipeline::{Files, Source};
use crate::preset::{DEFAULT_PRESET, Preset};
use crate::settings::Settings;

#[derive(Args, Clone, Debug)]
pub struct RunFlags {
    /// Data files; - is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// A built-in preset, one of yours, a .ron file or a run folder. Flags override it
    #[arg(long, value_name = "P")]
    pub preset: Option<PathBuf>,
    /// Known labels (state,label) to measure the estimates against
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    settings: SettingFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

#[derive(Args, Clone, Debug)]
pub struct Threads {
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Models")]
pub struct ModelFlags {
    /// The number of states. For a file of integers from 0 to N-1, it also counts those never visited
    #[arg(long, value_name = "N")]
    pub states: Option<usize>,
    /// The number of transitions: a number, 'n ln^2 n' or 'n^2'
    #[arg(long, value_name = "L")]
    pub length: Option<Length>,
    /// The seed of the model and of the methods' random choices
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
}

impl Threads {
    /// Sizes the thread pool. It can be done once, before any work.
    pub fn start(&self) -> Result<()> {
        let n_threads = self.threads.map_or(0, usize::from);
        Ok(rayon::ThreadPoolBuilder::new()
            .num_threads(n_threads)
            .build_global()?)
    }
}

impl ModelFlags {
    pub fn apply(&self, model: &mut Model) {
        model.states = self.states.unwrap_or(model.states);
        model.length = self.length.unwrap_or(model.length);
        model.seed = self.seed.unwrap_or(model.seed);
    }
}

impl RunFlags {
    /// The preset that was named, or the default one if there are no files either.
    pub fn preset_name(&self) -> Option<&Path> {
        self.preset
            .as_deref()
            .or(self.files.is_empty().then_some(Path::new(DEFAULT_PRESET)))
    }

    /// Whether the methods are the default ones only because nothing was said about them.
    pub fn leaves_methods_open(&self) -> bool {
        self.preset_name().is_none() && !self.settings.asks_for_methods()
    }

    /// The named preset with the flags applied. Also starts the threads.
    pub fn resolve(&self) -> Result<Preset> {
        let empty = || {
            Ok(Preset::new(
                Source::Files(Files::default()),
                Settings::default(),
            ))
        };
        self.applied_to(self.preset_name().map_or_else(empty, Preset::load)?)
    }

    /// This preset with the flags applied. Also starts the threads.
    pub fn applied_to(&self, mut preset: Preset) -> Result<Preset> {
        match &mut preset.source {
            _ if self.files.is_empty() => {}
            Source::Files(data) => *data = data.replaced(self.files.clone()),
            source => *source = Source::from_files(&self.files),
        }
        match &mut preset.source {
            Source::Files(data) if self.model.length.is_none() => {
                self.reading.apply(&mut data.reading);
                data.reading.states = self.model.states.or(data.reading.states);
                data.truth = self.truth.clone().or(data.truth.take());
            }
            Source::Files(_) => {
                return Err(
                    Usage("--length is for a model, and cannot shorten data files".into()).into(),
                );
            }
            Source::Model(model) if self.reading.is_empty() && self.truth.is_none() => {
                self.model.apply(model)
            }
            _ => {
                return Err(Usage(
                    "--truth and the flags for reading data need a data file, but this is a model"
                        .into(),
                )
                .into());
            }
        }
        self.settings.apply(&mut preset.settings);
        preset.settings.seed = self.model.seed.unwrap_or(preset.settings.seed);
        preset
            .settings
            .check()
            .map_err(|error| Usage(error.to_string()))?;
        self.threads.start()?;
        Ok(preset)
    }
}
