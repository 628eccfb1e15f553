//! The minimum spanning tree under the mutual reachability distance, with no n × n table.

use std::sync::Arc;

use rayon::prelude::*;

use crate::backend::Embedding;
use crate::backend::cpu::{Cpu, CpuPoints};
use crate::{Progress, Result};

pub struct Edge {
    pub ends: [usize; 2],
    pub length: f64,
}

/// Prim's algorithm. Two points are as far apart as the largest of their distance and their two
/// core distances.
pub fn minimum_spanning_tree(
    embedding: &Arc<Embedding>,
    n_neighbours: usize,
    progress: &Progress,
) -> Result<Vec<Edge>> {
    let n = embedding.n_points();
    let points = Cpu::new().points(embedding);
    let mut cores = squared_core_distances(embedding, &points, n_neighbours, progress)?;
    let (mut reach, mut sources) = (vec![f32::INFINITY; n], vec![0u32; n]);
    let (mut distances, mut edges) = (vec![0.0; n], Vec::with_capacity(n));
    let mut newest = 0;
    while edges.len() + 1 < n {
        progress.advance("hdbscan tree", edges.len() as f64 / n as f64)?;
        // An infinite core distance keeps a point that is in the tree from being reached again.
        let own_core = std::mem::replace(&mut cores[newest], f32::INFINITY);
        reach[newest] = f32::INFINITY;
        points.distances_from(embedding.point(newest), &mut distances);
        // These distances are never negative, so their bits order as they do, and compare faster.
        let mut least = i32::MAX;
        for (((reach, source), distance), core) in reach
            .iter_mut()
            .zip(&mut sources)
            .zip(&distances)
            .zip(&cores)
        {
            let bits = |value: f32| value.to_bits() as i32;
            let mutual = bits(*distance).max(bits(*core)).max(bits(own_core));
            *source = if mutual < bits(*reach) {
                newest as u32
            } else {
                *source
            };
            *reach = f32::from_bits(mutual.min(bits(*reach)) as u32);
            least = least.min(bits(*reach));
        }
        newest = reach
            .iter()
            .position(|reach| reach.to_bits() as i32 == least)
            .expect("the least is among them");
        edges.push(Edge {
            ends: [sources[newest] as usize, newest],
            length: f64::from(reach[newest]).sqrt(),
        });
    }
    Ok(edges)
}

/// The squared distance from each point to its `n_neighbours`-th nearest, itself included.
fn squared_core_distances(
    embedding: &Embedding,
    points: &CpuPoints,
    n_neighbours: usize,
    progress: &Progress,
) -> Result<Vec<f32>> {
    progress.stage("hdbscan neighbours")?;
    let n = embedding.n_points();
    let cores = (0..n).into_par_iter().map_init(
        || vec![0.0; n],
        |distances, state| {
            progress.check()?;
            points.distances_from(embedding.point(state), distances);
            Ok(*distances
                .select_nth_unstable_by_key(n_neighbours - 1, |distance| distance.to_bits())
                .1)
        },
    );
    cores.collect()
}
