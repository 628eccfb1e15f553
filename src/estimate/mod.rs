//! The methods that choose K and a partition, and the measures that they share.

mod bits;
pub mod density;
mod description;
pub mod eigengap;
mod flows;
pub mod given;
pub mod hdbscan;
mod improve;
mod kmeans;
mod levels;
pub mod likelihood;
mod linear;
pub mod mdl;
mod method;
mod network;
mod profile;
mod stored;
mod thresholds;

use serde::{Deserialize, Serialize};

pub use description::{EffectiveCounts, Emission, Observed, Saving, Weighing};
pub use flows::Flows;
pub use given::Misfit;
pub use improve::improve;
pub use kmeans::spectral_clustering;
pub use levels::{Level, LevelChoice, Levels, Repeats};
pub use method::Method;
pub use stored::StoredFinding;
pub use thresholds::Thresholds;

use crate::partition::Partition;

/// What a method found.
#[derive(Clone, Debug)]
pub struct Finding {
    pub partition: Partition,
    /// The method's own measure for each k that it tried. See [`Method::score_name`].
    pub scores: Vec<Score>,
    /// For each state, the chance that it is in the right company.
    pub certainty: Option<Vec<f32>>,
    /// The hierarchy that the partition is a level of.
    pub levels: Option<Levels>,
    /// Whether each state was given its own chance of staying, so that only jumps were clustered.
    pub lingers: bool,
    /// What the counts were taken to be worth.
    pub weighing: Option<Weighing>,
    /// What the labels that the user gave call the clusters.
    pub names: Vec<Option<String>>,
    /// What a user should know about how it was found.
    pub notes: Vec<String>,
}

/// A method's measure of one number of clusters.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Score {
    pub k: usize,
    pub value: f64,
}

impl Finding {
    pub fn new(partition: Partition, scores: Vec<Score>) -> Self {
        Self {
            partition,
            scores,
            certainty: None,
            levels: None,
            lingers: false,
            weighing: None,
            names: Vec::new(),
            notes: Vec::new(),
        }
    }
}

/// The first of the scores with the highest value.
fn highest(scores: &[Score]) -> Option<Score> {
    scores
        .iter()
        .rev()
        .max_by(|a, b| a.value.total_cmp(&b.value))
        .copied()
}
