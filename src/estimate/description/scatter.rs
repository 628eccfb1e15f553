//! How far the jumps scatter around the means that a partition gives them.
//!
//! It takes one pass over the pairs that occur, and says whether a block chain fits and what the
//! search may take a count to be worth.

use nalgebra::SVector;
use rayon::prelude::*;

use crate::counts::CountMatrix;
use crate::estimate::Flows;
use crate::estimate::network::{Network, Totals};
use crate::{Progress, Result};

/// A departure from a block chain counts if it is over this share, and so many standard errors.
const TOLERANCE: f64 = 0.1;
const SIGNIFICANT: f64 = 3.0;
/// States linger if they stay so many times as often as their clusters explain.
const LINGERING: f64 = 1.5;
/// So many pairs settle the sums, and rows are skipped where there are more.
const ENOUGH_PAIRS: usize = 200_000;

/// Sums over all pairs of different states.
#[derive(Clone, Copy, Debug)]
pub struct Scatter {
    /// Of the squared residuals, and of the products of a pair's two.
    squares: f64,
    products: f64,
    /// What the first would be for Poisson counts, given how much the fit takes up.
    poisson: f64,
    /// Of the squared means, which is how many repeats Poisson counts have.
    repeats: f64,
    /// About the variance of the first two, for Poisson counts.
    variance: f64,
    /// Whether states stay put more than their jumps within the cluster would have them.
    pub lingers: bool,
}

impl Scatter {
    pub fn new(
        counts: &CountMatrix,
        clusters: (&[u32], usize),
        progress: &Progress,
    ) -> Result<Self> {
        Self::in_units(counts, 1.0, clusters, progress)
    }

    /// For counts that have this `unit` to the step.
    pub fn in_units(
        counts: &CountMatrix,
        unit: f64,
        (labels, k): (&[u32], usize),
        progress: &Progress,
    ) -> Result<Self> {
        let (nodes, columns) = (&Totals::of_states(counts, false), counts.columns(progress)?);
        let flows = Flows::of(Network { counts, nodes }, labels, k, progress)?;
        let density = |cell: usize| {
            let (from, to) = (cell / k, cell % k);
            let (source, target) = (flows.clusters[from], flows.clusters[to]);
            let pairs = source.exits as f64 * target.arrivals as f64;
            let loops = f64::from(from == to) * source.self_pairs;
            flows.count(from, to) as f64 / (pairs - loops).max(1.0)
        };
        let cells = (0..k * k).into_par_iter().with_min_len(1 << 13);
        let densities: Vec<f64> = cells.map(density).collect();
        let density = |from: usize, to: usize| densities[from * k + to];
        let mean = |x: usize, y: usize| {
            let pairs = nodes[x].exits as i64 as f64 * nodes[y].arrivals as i64 as f64;
            pairs * density(labels[x] as usize, labels[y] as usize)
        };
        // The products of two means are summed over all pairs, but factor within a cluster.
        let mut squared_arrivals = vec![0.0; k];
        for (node, &label) in nodes.iter().zip(labels) {
            squared_arrivals[label as usize] += (node.arrivals as f64).powi(2);
        }
        let sums_of = |from: usize| {
            let terms = (0..k).map(|to| {
                let (there, back) = (density(from, to), density(to, from));
                let squared = squared_arrivals[to] * there * there;
                let both_ways = flows.clusters[to].self_pairs * there * back;
                SVector::from([
                    both_ways,
                    squared,
                    squared / flows.count(from, to).max(1) as f64,
                ])
            });
            terms.sum::<SVector<f64, 3>>()
        };
        let sums: Vec<_> = (0..k).map(sums_of).collect();

        let of_row = |x: usize| {
            let (exits, own, home) = (nodes[x].exits as f64, mean(x, x), labels[x] as usize);
            let [both_ways, squared, in_blocks] = sums[home].into();
            let repeats = exits * exits * squared - own * own;
            let (mut squares, mut products) =
                (repeats, nodes[x].self_pairs * both_ways - own * own);
            let both = counts.rows().row(x).beside(columns.row(x));
            for (y, [count, back]) in both.filter(|&(y, _)| y != x) {
                let (count, back) = (count as i64 as f64, back as i64 as f64);
                products += count * (back - mean(y, x));
                squares += count * (count - 2.0 * mean(x, y));
            }
            let arrivals = columns.row(x).iter().filter(|&(y, _)| y != x);
            products -= (arrivals.map(|(y, back)| back as i64 as f64 * mean(x, y))).sum::<f64>();
            // What fitting a rate to the row, and one to each block, takes off the squares.
            let of_row = repeats / exits.max(1.0);
            let of_blocks =
                exits * exits * in_blocks - own * own / flows.count(home, home).max(1) as f64;
            // A state that is alone in its cluster has no forecast of its loops.
            let loops =
                (counts.exits()[x] - nodes[x].exits) * u64::from(flows.clusters[home].size > 1);
            // A few busy states would otherwise have nearly all the say.
            let say = (1.0 + of_row / unit).recip();
            let all = [
                squares,
                products,
                repeats,
                exits,
                of_row,
                of_blocks,
                loops as f64 / say,
                own / say,
                say * repeats,
            ];
            progress.check().map(|()| say * SVector::from(all))
        };
        let stride = counts.rows().n_entries().div_ceil(ENOUGH_PAIRS).max(1);
        let sampled = (0..counts.n_states()).into_par_iter().step_by(stride);
        let sampled: Vec<_> = sampled.map(of_row).collect::<Result<_>>()?;
        let [
            squares,
            products,
            repeats,
            total,
            of_rows,
            of_blocks,
            loops,
            forecast,
            variance,
        ] = sampled.iter().sum::<SVector<f64, 9>>().into();
        let left = |fitted: f64| (1.0 - fitted / total.max(1.0)).max(0.0);
        Ok(Self {
            squares: squares.max(0.0),
            products,
            poisson: total * left(of_rows).powi(2) * left(of_blocks),
            repeats,
            variance: 2.0 * variance.max(0.0),
            lingers: loops > LINGERING * forecast + SIGNIFICANT * (forecast + 1.0).sqrt(),
        })
    }

    /// The variance of a count over its mean.
    pub fn dispersion(&self) -> f64 {
        (self.squares + 1.0) / (self.poisson + 1.0)
    }

    /// The correlation between a pair's two directions.
    pub fn reciprocity(&self) -> f64 {
        (self.products / (self.squares + 1.0)).clamp(0.0, 1.0)
    }

    /// About the standard error of both sums.
    fn noise(&self) -> f64 {
        SIGNIFICANT * self.variance.sqrt() + 1.0
    }

    /// Whether the counts vary as a walk on a block chain would make them. They do not if pairs
    /// repeat too often or go both ways, or if they hardly repeat, as in a list of links.
    pub fn fits_a_block_chain(&self) -> bool {
        let excess = self.squares - self.poisson;
        excess.max(self.products) <= self.noise().max(TOLERANCE * self.poisson)
            && -excess <= self.noise().max(self.repeats / 2.0)
    }

    /// Whether pairs repeat or go both ways more than they should, however rare that is.
    pub fn has_more_repeats(&self) -> bool {
        (self.squares - self.poisson).max(self.products)
            > self.noise().max(TOLERANCE * self.repeats)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::random;

    #[test]
    fn reciprocity_is_the_share_of_the_links_that_were_made_to_run_back() {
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
            let counts = CountMatrix::from_dense(&dense);
            let scatter = Scatter::new(&counts, (&[0; 400], 1), &progress).unwrap();
            assert!((scatter.reciprocity() - share).abs() < 0.05, "{scatter:?}");
            // A link that is there one time in ten has a variance of 0.9 times its mean.
            assert!((scatter.dispersion() - 0.9).abs() < 0.02 && !scatter.fits_a_block_chain());
        }
    }
}
