//! A rough spectral picture of the states, and the first partition that it suggests.

use std::sync::Arc;

use super::super::kmeans::KMeans;
use crate::backend::{Backend, Embedding, WIDTH};
use crate::counts::{CountMatrix, WeightedCounts};
use crate::partition::Partition;
use crate::random;
use crate::spectrum::Solver;
use crate::{Progress, Result};

/// The leading singular vectors of the normalised counts. Each point has length 1, so that only
/// where a state's transitions go matters, and not how many it has.
pub fn sketch(
    counts: &CountMatrix,
    backend: &Arc<dyn Backend>,
    progress: &Progress,
) -> Result<Arc<Embedding>> {
    const N_STEPS: usize = 5;
    let svd = Solver::new(backend).sketch(
        &WeightedCounts::normalised(counts),
        WIDTH,
        N_STEPS,
        progress,
    )?;
    let values = &svd.values()[..svd.rank()];
    // Directions that barely stand out from the last are mostly noise.
    let noise = 0.9 * values[values.len() - 1].powi(2);
    let weight =
        |value: &f64| [(1.0 - noise / value.powi(2).max(f64::MIN_POSITIVE)).sqrt() as f32; 2];
    let weights: Vec<f32> = values.iter().flat_map(weight).collect();

    let mut coordinates = svd.embedding(svd.rank()).coordinates().to_vec();
    for point in coordinates.chunks_mut(weights.len()) {
        point
            .iter_mut()
            .zip(&weights)
            .for_each(|(value, weight)| *value *= weight);
        let length = point
            .iter()
            .map(|value| value * value)
            .sum::<f32>()
            .sqrt()
            .max(1e-20);
        point.iter_mut().for_each(|value| *value /= length);
    }
    Ok(Arc::new(Embedding::new(counts.n_states(), coordinates)))
}

/// k-means with more clusters than are likely: merging is cheaper and surer than splitting.
pub fn first_partition(
    sketch: &Arc<Embedding>,
    backend: &dyn Backend,
    seed: u64,
    progress: &Progress,
) -> Result<Partition> {
    let points = backend.load_points(sketch)?;
    let kmeans = KMeans {
        embedding: sketch,
        points: points.as_ref(),
        progress,
    };
    let assignment = kmeans.run(
        WIDTH.min(sketch.n_points()),
        6,
        &mut random::stream(seed, "mdl start"),
    )?;
    Ok(Partition::new(
        assignment.into_iter().map(|(label, _)| Some(label)),
    ))
}
