//! Whether the two directions of a pair of states rise and fall together, as they do under a back
//! button, in a reversible chain and in an undirected graph.

use nalgebra::Vector4;
use rayon::prelude::*;

use super::{ENOUGH_PAIRS, SIGNIFICANT};
use crate::counts::SparseRows;
use crate::estimate::Flows;
use crate::estimate::network::Network;
use crate::{Progress, Result};

/// The correlation between the jumps from x to y and those from y to x, each less what the
/// clusters lead one to expect. It is in tenths, and 0 unless it is significant. One unit
/// of a count is `scale` steps, and `columns` are the transpose of the jumps.
pub fn reciprocity(
    (jumps, columns): (Network, &SparseRows),
    scale: f64,
    (labels, flows): (&[u32], &Flows),
    progress: &Progress,
) -> Result<f64> {
    let (k, rows) = (flows.n_clusters(), jumps.counts.rows());
    let density = |cell: usize| {
        let (from, to) = (cell / k, cell % k);
        let (source, target) = (flows.clusters[from], flows.clusters[to]);
        let distinct = if from == to {
            source.distinct_share()
        } else {
            1.0
        };
        let pairs = source.exits as f64 * target.arrivals as f64 * distinct;
        flows.count(from, to) as f64 / pairs.max(1.0)
    };
    let cells = (0..k * k).into_par_iter().with_min_len(1 << 13);
    let densities: Vec<f64> = cells.map(density).collect();
    let density = |from: usize, to: usize| densities[from * k + to];
    let mean = |x: usize, y: usize| {
        let pairs = jumps.nodes[x].exits as i64 as f64 * jumps.nodes[y].arrivals as i64 as f64;
        pairs * density(labels[x] as usize, labels[y] as usize)
    };
    // The products of two means are summed over all pairs, but factor within a cluster.
    let mut squared_arrivals = vec![0.0; k];
    for (node, &label) in jumps.nodes.iter().zip(labels) {
        squared_arrivals[label as usize] += (node.arrivals as f64).powi(2);
    }
    let sums_of = |from: usize| {
        (0..k).fold((0.0, 0.0), |(both_ways, squared), to| {
            let (there, back) = (density(from, to), density(to, from));
            (
                both_ways + flows.clusters[to].self_pairs * there * back,
                squared + squared_arrivals[to] * there * there,
            )
        })
    };
    let sums: Vec<(f64, f64)> = (0..k).map(sums_of).collect();

    let of_row = |x: usize| {
        let ((both_ways, squared), own) = (sums[labels[x] as usize], mean(x, x).powi(2));
        let mut covariance = jumps.nodes[x].self_pairs * both_ways - own;
        let mut variance = (jumps.nodes[x].exits as f64).powi(2) * squared - own;
        let (mut says, mut squared_says) = (0.0, 0.0);
        for (y, [count, back]) in rows.row(x).beside(columns.row(x)).filter(|&(y, _)| y != x) {
            let (count, back, there) = (count as i64 as f64, back as i64 as f64, mean(x, y));
            covariance += count * (back - mean(y, x));
            variance += count * (count - 2.0 * there);
            let say = 1.0 + scale * there;
            (says, squared_says) = (says + say, squared_says + say * say);
        }
        let arrivals = columns.row(x).iter().filter(|&(y, _)| y != x);
        covariance -= (arrivals.map(|(y, back)| back as i64 as f64 * mean(x, y))).sum::<f64>();
        progress
            .check()
            .map(|()| Vector4::new(covariance, variance, says, squared_says))
    };
    let stride = rows.n_entries().div_ceil(ENOUGH_PAIRS).max(1);
    let sampled = (0..rows.n_rows()).into_par_iter().step_by(stride);
    let sampled: Vec<_> = sampled.map(of_row).collect::<Result<_>>()?;
    let [covariance, variance, says, squared_says] = sampled.iter().sum::<Vector4<f64>>().into();
    // A few busy pairs can have nearly all the say, and each pair was met from both of its ends.
    let n_effective = says * says / squared_says / 2.0;
    let (correlation, error) = (covariance / variance, n_effective.sqrt().recip());
    Ok(match variance > 0.0 && correlation > SIGNIFICANT * error {
        true => (10.0 * correlation.min(1.0)).round() / 10.0,
        false => 0.0,
    })
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::counts::CountMatrix;
    use crate::estimate::network::Totals;
    use crate::random;

    #[test]
    fn it_is_the_share_of_the_links_that_were_made_to_run_back() {
        let (mut random, progress) = (random::stream(0, "test"), Progress::default());
        for share in [0.0, 0.5, 1.0] {
            let mut dense = vec![vec![0; 400]; 400];
            for (x, y) in (0..400).flat_map(|x| (0..x).map(move |y| (x, y))) {
                dense[x][y] = u64::from(random.random_bool(0.1));
                dense[y][x] = match random.random_bool(share) {
                    true => dense[x][y],
                    false => u64::from(random.random_bool(0.1)),
                };
            }
            let counts = &CountMatrix::from_dense(&dense);
            let (nodes, labels) = (&Totals::of_states(counts, false), &[0; 400]);
            let jumps = Network { counts, nodes };
            let flows = Flows::of(jumps, labels, 1, &progress).unwrap();
            assert_eq!(
                reciprocity(
                    (jumps, counts.columns(&progress).unwrap()),
                    1.0,
                    (labels, &flows),
                    &progress
                )
                .unwrap(),
                share
            );
        }
    }
}
