//! The sparse product of a sketch: the links between different nodes, times a point for each node.
//!
//! A search magnifies any difference in rounding. So the host adds up exactly as the device does,
//! and the partition is the same on both.

use std::array::from_fn;

use rayon::prelude::*;

use crate::backend::{Backend, BlockRow, SEGMENT, Side, Slot, Workspace, prefetch, widened};
use crate::counts::{Row, WeightedCounts};
use crate::estimate::profile::Neighbours;
use crate::{Progress, Result};

/// The vectors on each side of a sketch.
pub const WIDTH: usize = 8;
/// The rows that a thread takes at a time.
const CHUNK: usize = 256;
/// So many points stay in the second-level cache.
const CACHED_POINTS: usize = 1 << 15;

/// It is aligned, so that fetching a neighbour's point never takes two cache lines.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Point(pub [f32; WIDTH]);

/// Multiplies on the host, or on a device, which gets the matrix when it is first needed.
#[derive(Default)]
pub struct Multiplier<'a> {
    device: Option<&'a dyn Backend>,
    loaded: Option<(Box<dyn Workspace>, [Slot; 2])>,
}

impl<'a> Multiplier<'a> {
    pub fn on(device: Option<&'a dyn Backend>) -> Self {
        let loaded = None;
        Self { device, loaded }
    }

    pub fn multiply(
        &mut self,
        (neighbours, side): (Neighbours, Side),
        points: &[Point],
        progress: &Progress,
    ) -> Result<Vec<Point>> {
        if let (Some(device), None) = (self.device, &self.loaded) {
            let matrix = WeightedCounts::without_loops(neighbours.network.counts);
            let mut workspace = device.load_matrix(&matrix, progress)?;
            let slots = [workspace.add_block()?, workspace.add_block()?];
            self.loaded = Some((workspace, slots));
        }
        let Some((workspace, [from, to])) = &mut self.loaded else {
            return on_host(neighbours, side, points, progress);
        };
        let padded = |Point(point): &Point| BlockRow(bytemuck::cast([*point, [0.0; WIDTH]]));
        workspace.write(*from, &points.par_iter().map(padded).collect::<Vec<_>>())?;
        workspace.multiply(side, *from, *to, progress)?;
        let narrowed = |row: BlockRow| Point(from_fn(|i| row.0[i]));
        Ok(workspace.read(*to)?.into_par_iter().map(narrowed).collect())
    }
}

fn on_host(
    neighbours: Neighbours,
    side: Side,
    points: &[Point],
    progress: &Progress,
) -> Result<Vec<Point>> {
    progress.check()?;
    // Fresh memory is slow to touch, so all threads do that.
    let mut sums: Vec<Point> = (points.par_iter().with_min_len(1 << 14))
        .map(|_| Point::default())
        .collect();
    let row = |node: usize| neighbours.of(node)[side as usize];
    let chunks = sums.par_chunks_mut(CHUNK).enumerate();
    chunks.try_for_each(|(chunk, sums)| {
        widened(
            #[inline(always)]
            || {
                for (node, sum) in (chunk * CHUNK..).zip(sums) {
                    if points.len() > CACHED_POINTS && node + 2 < points.len() {
                        (row(node + 2).columns()).for_each(|other| prefetch(points, other));
                    }
                    *sum = row_times(row(node), node, points);
                }
            },
        );
        progress.check()
    })?;
    Ok(sums)
}

#[inline(always)]
fn row_times(row: Row, node: usize, points: &[Point]) -> Point {
    let (mut total, mut segment, mut n_terms) = ([0.0; WIDTH], [0.0; WIDTH], 0);
    for (other, count) in row.iter() {
        if other == node {
            continue;
        }
        let (count, Point(point)) = (count as i64 as f32, &points[other]);
        for i in 0..WIDTH {
            segment[i] = count.mul_add(point[i], segment[i]);
        }
        n_terms += 1;
        if n_terms % SEGMENT == 0 {
            for i in 0..WIDTH {
                total[i] += f64::from(std::mem::take(&mut segment[i]));
            }
        }
    }
    for i in 0..WIDTH {
        segment[i] = (total[i] + f64::from(segment[i])) as f32;
    }
    Point(segment)
}
