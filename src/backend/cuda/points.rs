//! An embedding on the device, and its nearest centres. See `kernels/nearest.cu`.

use cudarc::driver::CudaSlice;

use super::balls::GpuBalls;
use super::gpu::{Gpu, launch};
use super::shape::TILE;
use crate::backend::{Balls, Embedding, Points, WIDTH};
use crate::{Error, Progress, Result};

pub struct GpuPoints {
    pub gpu: Gpu,
    pub n_points: usize,
    pub dimension: usize,
    pub coordinates: CudaSlice<f32>,
}

impl GpuPoints {
    pub fn new(gpu: &Gpu, embedding: &Embedding) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            n_points: embedding.n_points(),
            dimension: embedding.dimension(),
            coordinates: gpu.upload(embedding.coordinates())?,
        })
    }

    /// The work of one point's distances to a few others, which take a tile's width at the least.
    pub fn work_per_point(&self, n_others: usize) -> usize {
        self.dimension * n_others.next_multiple_of(WIDTH)
    }
}

impl Points for GpuPoints {
    fn balls(
        &self,
        squared_radius: f32,
        candidates: Vec<u32>,
        progress: &Progress,
    ) -> Result<Box<dyn Balls + '_>> {
        progress.check()?;
        Ok(Box::new(GpuBalls::new(self, squared_radius, &candidates)?))
    }

    fn nearest(&self, centres: &[f32], progress: &Progress) -> Result<Vec<(u32, f32)>> {
        let (gpu, n_centres) = (&self.gpu, centres.len() / self.dimension);
        let centres = gpu.upload(centres)?;
        let mut keys = gpu.zeros::<u64>(self.n_points)?;
        let work = self.work_per_point(n_centres);
        gpu.in_cuts(0..self.n_points, work, progress, |cut| {
            // SAFETY: there are coordinates and a key for each point from the cut's first on.
            unsafe {
                launch!(gpu, nearest_centres[cut.len().div_ceil(TILE), 1](
                    &self.coordinates.slice(cut.start * self.dimension..),
                    &cut.len(),
                    &self.dimension,
                    &centres,
                    &n_centres,
                    &mut keys.slice_mut(cut.start..),
                ))
            }
        })?;
        let unpack = |key: u64| {
            let (centre, distance) = (key as u32, f32::from_bits((key >> 32) as u32));
            require_possible((centre as usize) < n_centres, "nearest centre")?;
            Ok((centre, distance))
        };
        gpu.download(&keys)?.into_iter().map(unpack).collect()
    }
}

/// Stops a number from a faulty device before it is used as an index.
pub fn require_possible(is_possible: bool, what: &str) -> Result<()> {
    let refusal = || Error::Device(format!("the GPU returned an impossible {what}"));
    is_possible.then_some(()).ok_or_else(refusal)
}
