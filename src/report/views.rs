//! What both the screen and the figures show of a run.

use nalgebra::DMatrix;

use crate::counts::CountMatrix;
use crate::partition::Partition;
use crate::pipeline::{Origin, Run};
use crate::spectrum::NoiseBulk;

/// The count matrix with its states ordered by cluster, shrunk to a small grid.
#[derive(Clone, Debug)]
pub struct HeatMap {
    /// The mean count of the pairs of states that each cell covers.
    pub means: DMatrix<f64>,
    /// Where each cluster ends, as a share of the side. Unassigned states come after the last.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only shown"))]
    pub ends: Vec<f64>,
}

impl HeatMap {
    /// The grid has `side` cells each way, or one for each state if those are fewer.
    ///
    /// Where states linger, their steps to themselves would outshine all else, and are left out.
    pub fn new(counts: &CountMatrix, partition: &Partition, side: usize, lingers: bool) -> Self {
        let n = counts.n_states();
        let side = side.clamp(1, n);
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by_key(|&state| partition.label(state).unwrap_or(usize::MAX));
        let (mut bins, mut sizes) = (vec![0; n], vec![0.0; side]);
        for (place, state) in order.into_iter().enumerate() {
            bins[state] = place * side / n;
            sizes[bins[state]] += 1.0;
        }
        let mut sums = DMatrix::zeros(side, side);
        counts
            .entries()
            .filter(|&(x, y, _)| x != y || !lingers)
            .for_each(|(x, y, count)| sums[(bins[x], bins[y])] += count as f64);
        let ends = partition.sizes().iter().scan(0, |end, size| {
            *end += size;
            Some(*end as f64 / n as f64)
        });
        Self {
            means: sums
                .map_with_location(|row, column, sum: f64| sum / (sizes[row] * sizes[column])),
            ends: ends.collect(),
        }
    }
}

/// Where the noise should lie: from the model if the data follow one exactly, otherwise from the
/// favoured estimate. `None` when there are so many clusters that solving for it would be slow.
pub fn noise_bulk(run: &Run) -> Option<NoiseBulk> {
    const MAX_CLUSTERS: usize = 48;
    let (counts, flows) = (run.data.matrix(), &run.favoured().outcome.flows);
    let (alpha, pi, p) = match &run.data.origin {
        Origin::Model(chain, _) if chain.is_pure() => (
            chain.alpha.clone(),
            chain.stationary.clone(),
            chain.p.clone(),
        ),
        _ => (
            flows.alpha(),
            flows.pi(),
            DMatrix::from_fn(flows.n_clusters(), flows.n_clusters(), |i, j| flows.p(i, j)),
        ),
    };
    let flow = p.map_with_location(|from, _, p| pi[from] * p);
    let predict = match run.settings.balance {
        true => NoiseBulk::balanced,
        false => NoiseBulk::new,
    };
    (alpha.len() <= MAX_CLUSTERS)
        .then(|| predict(&alpha, &flow, counts.n_states(), counts.mean_visits()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_heat_map_groups_states_by_cluster() {
        let counts = CountMatrix::from_dense(&[[0, 0, 8, 0], [0, 2, 0, 2], [4, 1, 0, 0], [0; 4]]);
        let partition = Partition::complete(&[0, 1, 0, 1]);
        let map = HeatMap::new(&counts, &partition, 2, false);
        assert_eq!(
            map.means,
            DMatrix::from_row_slice(2, 2, &[3.0, 0.25, 0.0, 1.0])
        );
        assert_eq!(map.ends, [0.5, 1.0]);
        assert_eq!(
            HeatMap::new(&counts, &partition, 2, true).means[(1, 1)],
            0.5
        );
    }
}
