//! Monte Carlo sweeps: how often is the answer right?
//!
//! An [`Experiment`] is what a user writes. Its grid expands into a [`Plan`] of cells. A [`Sweep`]
//! is a folder that fills with one row for each repetition of each cell, and from which the
//! summary and the figures are made.

mod catalogue;
mod cell;
mod figures;
mod grid;
mod manifest;
mod measure;
mod merge;
mod plan;
mod rows;
mod schedule;
mod shard;
mod statistics;
mod summary;
mod sweep;
mod workers;

use serde::{Deserialize, Serialize};

pub use catalogue::{BUILT_IN, built_in_text};
pub use merge::merge;
pub use plan::Plan;
pub use schedule::Repetitions;
pub use shard::Shard;
pub use sweep::Sweep;

use crate::model::Model;
use crate::settings::Settings;

/// The newest format of an experiment's file.
const FORMAT: u32 = 1;

/// A grid of models and settings, and how often to repeat each cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Experiment {
    format: u32,
    #[serde(default)]
    pub description: String,
    #[serde(default)]
    pub repetitions: Repetitions,
    /// What the grid starts from. The seeds of the repetitions are derived from its seed.
    #[serde(default)]
    pub model: Model,
    /// What the grid starts from. With no methods, only the chains' theory is measured.
    #[serde(default)]
    pub settings: Settings,
    #[serde(default)]
    grid: Vec<grid::Axis>,
    /// Whether K = 0 is recorded as 1, as in some of the paper's figures.
    #[serde(default)]
    at_least_one: bool,
    #[serde(default)]
    figures: Vec<figures::Figure>,
}

impl Experiment {
    /// Whether the two give the same row for each repetition, however many those are.
    fn measures_the_same_as(&self, other: &Self) -> bool {
        self.model == other.model
            && self.settings == other.settings
            && self.grid == other.grid
            && self.at_least_one == other.at_least_one
    }
}
