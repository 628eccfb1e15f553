//! The few operations that dominate at large n, behind one trait.
//!
//! The solver and the greedy loop are written once, above this line. A back end holds their large
//! data (the matrix, the basis, the embedding) and is told only what to do with it.

pub mod cpu;
pub mod cuda;
mod embedding;
mod select;

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

pub use cpu::{prefetch, widened};
pub use embedding::{Embedding, squared_distance};
#[cfg(feature = "cli")]
pub use select::min_gpu_entries;
pub use select::{BackendChoice, select};

use crate::counts::WeightedCounts;
use crate::{Progress, Result};

/// The number of vectors in a block. One row of a block is then one cache line.
pub const WIDTH: usize = 16;

/// A device multiplies a row so many entries at a time, by fused multiply-adds in order, and adds
/// those sums in double precision.
pub const SEGMENT: usize = 128;

/// One row of an n × [`WIDTH`] block of vectors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct BlockRow(pub [f32; WIDTH]);

/// The products of the vectors of two blocks, or the coefficients that turn one into another.
pub type Square = nalgebra::SMatrix<f64, WIDTH, WIDTH>;

/// The number of a block in a [`Workspace`].
pub type Slot = usize;

/// Whether a product is with the matrix or with its transpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Plain,
    Transposed,
}

/// A place to compute. A failure of the place itself is an [`Error::Device`](crate::Error::Device).
pub trait Backend: Send + Sync {
    /// The name that results carry.
    fn name(&self) -> &'static str;

    /// Takes in a matrix for the solver.
    fn load_matrix(
        &self,
        matrix: &WeightedCounts,
        progress: &Progress,
    ) -> Result<Box<dyn Workspace>>;

    /// Takes in an embedding for clustering.
    fn load_points(
        &self,
        embedding: &Arc<Embedding>,
        progress: &Progress,
    ) -> Result<Box<dyn Points>>;
}

/// A sparse n × n matrix, and numbered blocks of vectors to multiply it with.
pub trait Workspace: Send + Sync {
    /// Makes a new block of zeros.
    fn add_block(&mut self) -> Result<Slot>;

    /// Frees every block. The matrix stays.
    fn clear_blocks(&mut self, progress: &Progress);

    fn write(&mut self, slot: Slot, rows: &[BlockRow]) -> Result<()>;

    fn read(&mut self, slot: Slot) -> Result<Vec<BlockRow>>;

    /// Returns when every operation so far is done. Only a timing needs it: results wait for
    /// themselves.
    #[cfg(feature = "cli")]
    fn wait(&mut self) -> Result<()> {
        Ok(())
    }

    /// Sets block `to` to the matrix, or its transpose, times the different block `from`.
    fn multiply(&mut self, side: Side, from: Slot, to: Slot, progress: &Progress) -> Result<()>;

    /// Bᵀ · `with` for each block B of `slots`. Long sums are finished in double precision.
    fn products(&mut self, slots: &[Slot], with: Slot, progress: &Progress) -> Result<Vec<Square>>;

    /// Sets block `to` to Σ B · C over the terms (B, C). `to` may be one of their blocks.
    fn combine(&mut self, terms: &[(Slot, Square)], to: Slot, progress: &Progress) -> Result<()>;
}

/// The states as points. Every distance is [`squared_distance`], to the last bit.
pub trait Points: Send + Sync {
    /// Starts to cover the points with balls around the `candidates`, which are in ascending order.
    /// A ball holds the points whose squared distance is at most `squared_radius`.
    fn balls(
        &self,
        squared_radius: f32,
        candidates: Vec<u32>,
        progress: &Progress,
    ) -> Result<Box<dyn Balls + '_>>;

    /// For each point the nearest of the centres, the first of a tie, and its squared distance.
    /// `centres` holds the coordinates of at least one, one after another.
    fn nearest(&self, centres: &[f32], progress: &Progress) -> Result<Vec<(u32, f32)>>;
}

/// A covering in progress.
pub trait Balls {
    /// The candidate whose ball holds the most uncovered points, the lowest of a tie, and how many.
    fn largest(&mut self, progress: &Progress) -> Result<(u32, usize)>;

    /// Covers the ball around a point, and returns the points that were uncovered, in any order.
    fn cover(&mut self, centre: u32, progress: &Progress) -> Result<Vec<u32>>;
}
