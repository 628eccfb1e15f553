//! How far apart clusters lie in an embedding.

use crate::backend::Embedding;
use crate::partition::Partition;

/// The paper's mean distances within and between clusters, in the embedding of one rank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Separation {
    /// The mean over the clusters of the mean distance of a state from its centroid.
    pub within: f64,
    /// Half the mean distance between two centroids.
    pub between: f64,
}

/// The separation for each rank from 1 up to that of the embedding.
pub fn separation_by_rank(embedding: &Embedding, partition: &Partition) -> Vec<Separation> {
    let (k, dimension) = (partition.n_clusters(), embedding.dimension());
    let centroids = embedding.centroids(partition.labels(), k);
    let centroid = |cluster: usize| &centroids[cluster * dimension..][..dimension];
    let add_distances = |sums: &mut [f64], a: &[f32], b: &[f32], weight: f64| {
        let mut squared = 0.0;
        for (sum, (a, b)) in sums.iter_mut().zip(a.chunks(2).zip(b.chunks(2))) {
            squared += f64::from(crate::backend::squared_distance(a, b));
            *sum += weight * squared.sqrt();
        }
    };
    let (mut within, mut between) = (vec![0.0; dimension / 2], vec![0.0; dimension / 2]);
    for (state, label) in partition.labels().enumerate() {
        let Some(cluster) = label else { continue };
        add_distances(
            &mut within,
            embedding.point(state),
            centroid(cluster),
            1.0 / (k * partition.sizes()[cluster]) as f64,
        );
    }
    for first in 0..k {
        (0..first).for_each(|second| {
            add_distances(
                &mut between,
                centroid(first),
                centroid(second),
                1.0 / (k * (k - 1)) as f64,
            )
        });
    }
    within
        .into_iter()
        .zip(between)
        .map(|(within, between)| Separation { within, between })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separation_of_two_pairs() {
        let embedding = Embedding::new(4, vec![0.0, 0.0, 0.0, 2.0, 6.0, 6.0, 6.0, 12.0]);
        let found = separation_by_rank(&embedding, &Partition::complete(&[0, 0, 1, 1]));
        assert_eq!(
            found,
            [Separation {
                within: 2.0,
                between: 5.0
            }]
        );
    }
}
