//! HDBSCAN on the embedding, with scikit-learn's defaults.
//!
//! Single linkage under the mutual reachability distance gives a tree. Its branches that hold at
//! least the minimum number of states are clusters, and those that persist longest are chosen.
//! States in no chosen cluster stay unassigned.

mod hierarchy;
mod spanning;

use std::sync::Arc;

use super::{Finding, Score};
use crate::backend::Embedding;
use crate::partition::Partition;
use crate::{Progress, Result};

/// The minimum cluster size is ⌈ρ⌉, and at least 2.
pub fn estimate(
    embedding: &Arc<Embedding>,
    min_ball_size: f64,
    progress: &Progress,
) -> Result<Finding> {
    let (n, min_size) = (embedding.n_points(), (min_ball_size.ceil() as usize).max(2));
    if min_size > n / 2 {
        return Ok(Finding::new(Partition::unassigned(n), Vec::new()));
    }
    let edges = spanning::minimum_spanning_tree(embedding, min_size, progress)?;
    let (labels, stabilities) = hierarchy::most_stable_clusters(edges, min_size);
    let scores = (1..).zip(stabilities).map(|(k, value)| Score { k, value });
    Ok(Finding::new(Partition::new(labels), scores.collect()))
}
