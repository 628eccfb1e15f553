//! A rough spectral picture of what the present clusters leave unexplained.
//!
//! It is a block power iteration on the counts, with each row and column divided by its sum and
//! with each cluster's mean taken out. Adding its cluster's mean to each sum keeps rare states from taking
//! over the leading vectors.

use nalgebra::{SMatrix, SVector};
use rand::RngExt;
use rayon::prelude::*;

use crate::estimate::mdl::clustering::Clustering;
use crate::estimate::network::Totals;
use crate::estimate::profile::Neighbours;
use crate::random::Generator;
use crate::{Progress, Result};

/// The vectors on each side.
const WIDTH: usize = 8;

/// It is aligned, so that fetching a neighbour's point never takes two cache lines.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Point([f32; WIDTH]);

/// For each node, where it leads and where it is reached from. The point has length 1, so that
/// it does not matter how many transitions the node has.
pub type Sketch = Vec<[f32; 2 * WIDTH]>;

/// In the last quarter of the steps the vectors are not made orthonormal, which leaves each scaled
/// by a power of its strength.
pub fn sketch(
    neighbours: Neighbours,
    clustering: &Clustering,
    n_steps: usize,
    random: &mut Generator,
    progress: &Progress,
) -> Result<Sketch> {
    let side = |index: usize, sum: fn(&Totals) -> u64| {
        let sums: Vec<f32> = neighbours
            .network
            .nodes
            .iter()
            .map(|own| sum(own) as f32)
            .collect();
        let mean = |own: &Totals| (sum(own) as f32 / own.size.max(1) as f32).max(1.0);
        let means = clustering.flows.clusters.iter().map(mean).collect();
        Side {
            index,
            sums,
            means,
            neighbours,
            clustering,
            progress,
        }
    };
    let (sources, targets) = (side(0, |own| own.exits), side(1, |own| own.arrivals));
    let draw = |_| Point(std::array::from_fn(|_| random.random_range(-1.0..1.0)));
    let mut right: Vec<Point> = (0..neighbours.n_nodes()).map(draw).collect();
    targets.centre(&mut right);
    let mut left = Vec::new();
    for step in 0..n_steps {
        if step + n_steps.div_ceil(4) < n_steps {
            targets.orthonormalise(&mut right);
        } else {
            rescale(&mut right);
        }
        left = sources.average(&right)?;
        right = targets.average(&left)?;
    }
    let joined = |(left, right): (&Point, &Point)| {
        let point: [f32; 2 * WIDTH] = bytemuck::cast([left.0, right.0]);
        let length = point.iter().map(|x| x * x).sum::<f32>().sqrt().max(1e-18);
        point.map(|x| x / length)
    };
    Ok(left
        .par_iter()
        .zip(&right)
        .with_min_len(4096)
        .map(joined)
        .collect())
}

/// Makes the largest coordinate 1, so that products do not fade to zero.
fn rescale(points: &mut [Point]) {
    let all = points.iter().flat_map(|point| point.0);
    let largest = all.fold(f32::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
    (points.iter_mut()).for_each(|Point(point)| *point = point.map(|x| x / largest));
}

/// The rows of the counts, or their columns.
struct Side<'a> {
    /// Which of [`Neighbours::of`] it is.
    index: usize,
    sums: Vec<f32>,
    /// The mean sum in each cluster.
    means: Vec<f32>,
    neighbours: Neighbours<'a>,
    clustering: &'a Clustering,
    progress: &'a Progress,
}

impl Side<'_> {
    #[inline]
    fn padded(&self, node: usize) -> f32 {
        self.sums[node] + self.means[self.clustering.labels[node] as usize]
    }

    /// For each node, the mean of its neighbours' points, less that of its cluster.
    fn average(&self, points: &[Point]) -> Result<Vec<Point>> {
        const CHUNK: usize = 512;
        let mut result = vec![Point::default(); points.len()];
        let chunks = result.par_chunks_mut(CHUNK).enumerate();
        chunks.try_for_each(|(chunk, result)| {
            for (node, mean) in (chunk * CHUNK..).zip(result) {
                let row = self.neighbours.of(node)[self.index].iter();
                let sum = row.fold([0.0; WIDTH], |sum, (other, count)| {
                    let weight = (count * u64::from(other != node)) as i64 as f32;
                    std::array::from_fn(|i| sum[i] + weight * points[other].0[i])
                });
                let inverse = self.padded(node).recip();
                mean.0 = sum.map(|x| x * inverse);
            }
            self.progress.check()
        })?;
        self.centre(&mut result);
        Ok(result)
    }

    /// Takes out of each point its share of what the points of its cluster have in common.
    fn centre(&self, points: &mut [Point]) {
        let labels = &self.clustering.labels;
        let shrinkage = |node: usize| self.sums[node] / self.padded(node);
        let mut totals = vec![([0.0; WIDTH], f64::MIN_POSITIVE); self.clustering.n_clusters()];
        for (node, Point(point)) in points.iter().enumerate() {
            let (sum, weight) = &mut totals[labels[node] as usize];
            *sum = std::array::from_fn(|i| sum[i] + f64::from(self.sums[node] * point[i]));
            *weight += f64::from(self.sums[node] * shrinkage(node));
        }
        let mean = |(sum, weight): ([f64; WIDTH], f64)| sum.map(|x| (x / weight) as f32);
        let means: Vec<[f32; WIDTH]> = totals.into_iter().map(mean).collect();
        for (node, Point(point)) in points.iter_mut().enumerate() {
            let (mean, share) = (means[labels[node] as usize], shrinkage(node));
            *point = std::array::from_fn(|i| point[i] - share * mean[i]);
        }
    }

    /// By the Cholesky factor of the Gram matrix. A ridge keeps it regular among few nodes.
    fn orthonormalise(&self, points: &mut [Point]) {
        let mut gram = SMatrix::<f64, WIDTH, WIDTH>::zeros();
        for (node, Point(point)) in points.iter().enumerate() {
            let point = SVector::from(point.map(f64::from));
            gram += point * f64::from(self.padded(node)) * point.transpose();
        }
        gram /= points.len() as f64;
        gram += SMatrix::identity() * (1e-9 * gram.trace() + 1e-24);
        let inverse = gram.cholesky().and_then(|own| own.l().try_inverse());
        let inverse = inverse.unwrap_or_else(SMatrix::identity);
        points
            .par_iter_mut()
            .with_min_len(4096)
            .for_each(|Point(point)| {
                *point = (inverse * SVector::from(point.map(f64::from)))
                    .cast()
                    .into();
            });
    }
}
