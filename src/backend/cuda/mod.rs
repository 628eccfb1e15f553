//! The back end for NVIDIA GPUs: the kernels of `kernels/`, launched through cudarc.
//!
//! The driver is loaded at run time and the PTX is embedded, so neither building nor starting needs
//! anything of NVIDIA's. A device is handed out only after it has passed the self-check.

mod balls;
#[cfg(feature = "cli")]
mod benchmark;
mod blocks;
mod check;
mod cloud;
mod discovery;
mod failure;
mod gpu;
mod points;
mod sample;
mod scratch;
mod shape;
mod sparse;
#[cfg(test)]
mod tests;

use std::sync::Arc;

#[cfg(feature = "cli")]
pub use benchmark::Benchmark;
#[cfg(feature = "cli")]
pub use discovery::Driver;
pub use discovery::first_working;

use super::{Backend, Embedding, Points, Workspace};
use crate::counts::WeightedCounts;
use crate::{Progress, Result};

impl Backend for gpu::Gpu {
    fn name(&self) -> &'static str {
        "cuda"
    }

    fn load_matrix(
        &self,
        matrix: &WeightedCounts,
        progress: &Progress,
    ) -> Result<Box<dyn Workspace>> {
        Ok(Box::new(blocks::GpuWorkspace::new(self, matrix, progress)?))
    }

    fn load_points(
        &self,
        embedding: &Arc<Embedding>,
        progress: &Progress,
    ) -> Result<Box<dyn Points>> {
        progress.check()?;
        Ok(Box::new(points::GpuPoints::new(self, embedding)?))
    }
}
