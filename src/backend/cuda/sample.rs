//! Made-up inputs on which back ends are compared.

use std::array;
use std::sync::Arc;

use rand::RngExt;

use crate::backend::{BlockRow, Embedding, Square};
use crate::counts::{CountMatrix, SparseRows};
use crate::random::{Generator, stream};
use crate::{Progress, Result};

/// The number of clouds in [`embedding`].
pub const N_CLOUDS: usize = 5;

/// Counts with very uneven rows and columns: a few are long, and some are empty.
pub fn counts(n_states: usize, typical_row: usize, progress: &Progress) -> Result<CountMatrix> {
    let rows = SparseRows::from_fn(n_states, progress, |row, entries| {
        let mut random = stream(row as u64, "sample row");
        let length = match row % 100 {
            1 => 0,
            2 => 40 * typical_row,
            _ => random.random_range(1..2 * typical_row),
        };
        entries.extend((0..length).map(|_| {
            let column = random.random::<f64>().powi(3) * n_states as f64;
            (column as usize, random.random_range(1..4))
        }));
    })?;
    Ok(CountMatrix::new(rows))
}

pub fn block(n_rows: usize, random: &mut Generator) -> Vec<BlockRow> {
    let row = |_| BlockRow(array::from_fn(|_| random.random_range(-1.0..1.0)));
    (0..n_rows).map(row).collect()
}

pub fn square(random: &mut Generator) -> Square {
    Square::from_fn(|_, _| random.random_range(-1.0..1.0))
}

/// Overlapping clouds of unequal size. Every seventh point repeats the one before, to make ties.
pub fn embedding(n_points: usize, dimension: usize) -> Arc<Embedding> {
    let mut random = stream(0, "sample points");
    let mut coordinates: Vec<f32> = Vec::with_capacity(n_points * dimension);
    for point in 0..n_points {
        if point % 7 == 6 {
            coordinates.extend_from_within(coordinates.len() - dimension..);
            continue;
        }
        let cloud = (random.random::<f32>().powi(2) * N_CLOUDS as f32) as usize;
        let middle = |axis: usize| ((cloud + axis * cloud) % N_CLOUDS) as f32 / 2.0;
        coordinates.extend((0..dimension).map(|axis| middle(axis) + random.random::<f32>()));
    }
    Arc::new(Embedding::new(n_points, coordinates))
}

/// The mean squared distance of two points of one cloud.
#[cfg(any(feature = "cli", test))]
pub fn typical_squared_distance(embedding: &Embedding) -> f32 {
    embedding.dimension() as f32 / 6.0
}
