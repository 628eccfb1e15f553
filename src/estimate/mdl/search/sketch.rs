//! A rough spectral picture of what the present clusters leave unexplained.
//!
//! It is a block power iteration on the counts, with each row and column divided by its sum and
//! with each cluster's mean taken out. Adding its cluster's mean to each sum keeps rare states from taking
//! over the leading vectors.

use std::array::from_fn;

use rand::RngExt;
use rayon::prelude::*;

use super::Search;
use super::product::{Point, WIDTH};
use crate::Result;
use crate::backend::{self, widened};
use crate::estimate::mdl::clustering::Clustering;
use crate::estimate::network::Totals;

/// The nodes that a thread takes at a time. Their sums are then added in order.
const CHUNK: usize = 4096;

type Vector = nalgebra::SVector<f64, WIDTH>;
type Square = nalgebra::SMatrix<f64, WIDTH, WIDTH>;

/// For each node, where it leads and where it is reached from. The point has length 1, so that
/// it does not matter how many transitions the node has.
pub type Sketch = Vec<[f32; 2 * WIDTH]>;

impl Search<'_> {
    /// In the last quarter of the steps the vectors are not made orthonormal, which leaves each
    /// scaled by a power of its strength.
    pub(super) fn sketch(&mut self, clustering: &Clustering, n_steps: usize) -> Result<Sketch> {
        let (neighbours, progress) = (self.neighbours, self.progress);
        let nodes = neighbours.network.nodes;
        let sources = Side::new(nodes, clustering, |own| own.exits);
        let targets = Side::new(nodes, clustering, |own| own.arrivals);
        let mut right = Vec::with_capacity(nodes.len());
        for chunk in nodes.chunks(CHUNK) {
            let draw = |_| Point(from_fn(|_| self.random.random_range(-1.0..1.0)));
            right.extend(chunk.iter().map(draw));
            progress.check()?;
        }
        targets.centre(&mut right);
        let mut left = Vec::new();
        let mut times = |side, points: &[Point]| {
            (self.multiplier).multiply((neighbours, side), points, progress)
        };
        for step in 0..n_steps {
            if step + n_steps.div_ceil(4) < n_steps {
                targets.orthonormalise(&mut right);
            } else {
                rescale(&mut right);
            }
            progress.check()?;
            left = sources.averaged(times(backend::Side::Plain, &right)?);
            right = targets.averaged(times(backend::Side::Transposed, &left)?);
        }
        progress.check()?;
        let joined = |(left, right): (&Point, &Point)| {
            let point: [f32; 2 * WIDTH] = bytemuck::cast([left.0, right.0]);
            let length = point.iter().map(|x| x * x).sum::<f32>().sqrt().max(1e-18);
            point.map(|x| x / length)
        };
        let both = left.par_iter().zip(&right).with_min_len(CHUNK);
        Ok(both.map(joined).collect())
    }
}

/// Makes the largest coordinate 1, so that products do not fade to zero.
fn rescale(points: &mut [Point]) {
    let largest_of = |points: &[Point]| {
        let all = points.iter().flat_map(|point| point.0);
        all.fold(0.0, |largest: f32, x| largest.max(x.abs()))
    };
    let parts = points.par_chunks(CHUNK).map(largest_of);
    let largest = parts.reduce(|| f32::MIN_POSITIVE, f32::max);
    change_each(points, |_, point| point.map(|x| x / largest));
}

fn change_each(points: &mut [Point], change: impl Fn(usize, [f32; WIDTH]) -> [f32; WIDTH] + Sync) {
    (points.par_chunks_mut(CHUNK).enumerate()).for_each(|(chunk, points)| {
        widened(
            #[inline(always)]
            || {
                for (node, Point(point)) in (chunk * CHUNK..).zip(points) {
                    *point = change(node, *point);
                }
            },
        )
    });
}

#[inline(always)]
fn add_outer(columns: &mut [[f64; WIDTH]; WIDTH], left: [f64; WIDTH], right: [f64; WIDTH]) {
    for (column, x) in columns.iter_mut().zip(right) {
        for i in 0..WIDTH {
            column[i] += left[i] * x;
        }
    }
}

/// What `add` makes of each chunk of the points, in order.
fn chunk_sums<Sum: Clone + Send + Sync>(
    points: &[Point],
    zero: Sum,
    add: impl Fn(&mut Sum, usize, [f32; WIDTH]) + Sync,
) -> Vec<Sum> {
    let size = CHUNK.max(points.len().div_ceil(64));
    let sum_of = |(chunk, points): (usize, &[Point])| {
        let mut sum = zero.clone();
        widened(
            #[inline(always)]
            || {
                for (node, point) in (chunk * size..).zip(points) {
                    add(&mut sum, node, point.0);
                }
            },
        );
        sum
    };
    points.par_chunks(size).enumerate().map(sum_of).collect()
}

/// The rows of the counts, or their columns.
struct Side<'a> {
    sums: Vec<f32>,
    /// The mean sum in each cluster.
    means: Vec<f32>,
    labels: &'a [u32],
}

impl<'a> Side<'a> {
    fn new(nodes: &[Totals], clustering: &'a Clustering, sum: fn(&Totals) -> u64) -> Self {
        let mean = |own: &Totals| (sum(own) as f32 / own.size.max(1) as f32).max(1.0);
        Self {
            sums: nodes.iter().map(|own| sum(own) as f32).collect(),
            means: clustering.flows.clusters.iter().map(mean).collect(),
            labels: &clustering.labels,
        }
    }

    #[inline]
    fn padded(&self, node: usize) -> f32 {
        self.sums[node] + self.means[self.labels[node] as usize]
    }

    /// From each node's sum of its neighbours' points, their mean, less that of its cluster.
    fn averaged(&self, mut sums: Vec<Point>) -> Vec<Point> {
        change_each(&mut sums, |node, sum| {
            let inverse = self.padded(node).recip();
            sum.map(|x| x * inverse)
        });
        self.centre(&mut sums);
        sums
    }

    /// Takes out of each point its share of what the points of its cluster have in common.
    fn centre(&self, points: &mut [Point]) {
        let shrinkage = |node: usize| self.sums[node] / self.padded(node);
        let zero = vec![(Vector::zeros(), f64::MIN_POSITIVE); self.means.len()];
        let parts = chunk_sums(points, zero, |totals, node, point| {
            let (sum, weight) = &mut totals[self.labels[node] as usize];
            *sum += Vector::from(point.map(|x| f64::from(self.sums[node] * x)));
            *weight += f64::from(self.sums[node] * shrinkage(node));
        });
        let mean = |cluster: usize| {
            let sum: Vector = parts.iter().map(|totals| totals[cluster].0).sum();
            let weight: f64 = parts.iter().map(|totals| totals[cluster].1).sum();
            (sum / weight).cast().into()
        };
        let means: Vec<[f32; WIDTH]> = (0..self.means.len()).map(mean).collect();
        change_each(points, |node, point| {
            let (mean, share) = (means[self.labels[node] as usize], shrinkage(node));
            from_fn(|i| point[i] - share * mean[i])
        });
    }

    /// By the Cholesky factor of the Gram matrix. A ridge keeps it regular among few nodes.
    fn orthonormalise(&self, points: &mut [Point]) {
        let parts = chunk_sums(
            points,
            [[0.0; WIDTH]; WIDTH],
            #[inline(always)]
            |gram, node, point| {
                let (point, weight) = (point.map(f64::from), f64::from(self.padded(node)));
                add_outer(gram, point.map(|x| x * weight), point);
            },
        );
        let mut gram = parts.into_iter().map(Square::from).sum::<Square>() / points.len() as f64;
        gram += Square::identity() * (1e-9 * gram.trace() + 1e-24);
        let inverse = gram.cholesky().and_then(|own| own.l().try_inverse());
        let inverse = inverse.unwrap_or_else(Square::identity);
        let columns: [[f64; WIDTH]; WIDTH] = inverse.into();
        change_each(
            points,
            #[inline(always)]
            |_, point| {
                let mut sums = [0.0; WIDTH];
                for (column, x) in columns.iter().zip(point) {
                    for i in 0..WIDTH {
                        sums[i] += column[i] * f64::from(x);
                    }
                }
                sums.map(|sum| sum as f32)
            },
        );
    }
}
