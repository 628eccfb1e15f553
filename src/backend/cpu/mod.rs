//! The back end that every machine has: rayon for the cores, pulp for their vector units.
//!
//! Work is cut into pieces by the size of the problem alone, and every vector path rounds alike.
//! So results depend neither on the number of threads nor on the instruction set.

mod balls;
mod blocks;
mod groups;
mod lanes;
mod panels;
mod points;
#[cfg(test)]
mod tests;
mod tiles;

use std::sync::Arc;

pub use lanes::{prefetch, widened};
pub use points::CpuPoints;
use pulp::Arch;

use super::{Backend, Embedding, Points, Workspace};
use crate::counts::WeightedCounts;
use crate::{Progress, Result};

/// The processor, with the vector instructions that it is to use.
#[derive(Clone, Copy)]
pub struct Cpu {
    arch: Arch,
}

impl Cpu {
    /// Uses the widest vector instructions that this processor has.
    pub fn new() -> Self {
        Self { arch: Arch::new() }
    }

    /// The points, with the operations that only the CPU offers.
    pub fn points(self, embedding: &Arc<Embedding>, progress: &Progress) -> Result<CpuPoints> {
        CpuPoints::new(self.arch, embedding, progress)
    }
}

impl Backend for Cpu {
    fn name(&self) -> &'static str {
        "cpu"
    }

    fn load_matrix(
        &self,
        matrix: &WeightedCounts,
        progress: &Progress,
    ) -> Result<Box<dyn Workspace>> {
        let tiles = tiles::TiledMatrix::new(matrix, progress)?;
        Ok(Box::new(blocks::CpuWorkspace::new(self.arch, tiles)))
    }

    fn load_points(
        &self,
        embedding: &Arc<Embedding>,
        progress: &Progress,
    ) -> Result<Box<dyn Points>> {
        Ok(Box::new(self.points(embedding, progress)?))
    }
}
