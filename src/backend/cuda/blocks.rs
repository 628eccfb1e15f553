//! The solver's blocks of vectors on the device. See `kernels/blocks.cu`.

use cudarc::driver::{CudaSlice, DevicePtr};

use super::gpu::{Gpu, WORK_PER_BYTE, launch};
use super::scratch::Scratch;
use super::shape::{COMBINE_ROWS, RUN};
use super::sparse::GpuMatrix;
use crate::backend::{BlockRow, Side, Slot, Square, WIDTH, Workspace};
use crate::counts::WeightedCounts;
use crate::{Progress, Result};

const SQUARE: usize = WIDTH * WIDTH;
const WORK_PER_ROW: usize = size_of::<BlockRow>() * WORK_PER_BYTE;
/// Products are summed in the strips of rows that the CPU uses, and so round as they do there.
const MIN_STRIP_ROWS: usize = 8 * RUN;
const MAX_STRIPS: usize = 256;

/// The device's answer to [`Workspace`].
pub struct GpuWorkspace {
    gpu: Gpu,
    n_rows: usize,
    plain: GpuMatrix,
    transposed: GpuMatrix,
    blocks: Vec<CudaSlice<f32>>,
    /// The addresses of some blocks, through which one launch reaches any number of them.
    addresses: Scratch<u64>,
    /// The coefficients of a combination.
    squares: Scratch<f32>,
    /// Each strip's part of each product, and their sums.
    parts: Scratch<f64>,
    products: Scratch<f64>,
}

impl GpuWorkspace {
    pub fn new(gpu: &Gpu, matrix: &WeightedCounts, progress: &Progress) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            n_rows: matrix.n_states(),
            plain: GpuMatrix::new(gpu, matrix, progress)?,
            transposed: GpuMatrix::new(gpu, &matrix.transposed(progress)?, progress)?,
            blocks: Vec::new(),
            addresses: Scratch::default(),
            squares: Scratch::default(),
            parts: Scratch::default(),
            products: Scratch::default(),
        })
    }

    fn addresses_of(&self, slots: impl Iterator<Item = Slot>) -> Vec<u64> {
        let address = |slot: Slot| self.blocks[slot].device_ptr(&self.gpu.stream).0;
        slots.map(address).collect()
    }
}

impl Workspace for GpuWorkspace {
    fn add_block(&mut self) -> Result<Slot> {
        self.blocks.push(self.gpu.zeros(self.n_rows * WIDTH)?);
        Ok(self.blocks.len() - 1)
    }

    fn clear_blocks(&mut self, _: &Progress) {
        self.blocks.clear();
    }

    fn write(&mut self, slot: Slot, rows: &[BlockRow]) -> Result<()> {
        let values: &[f32] = bytemuck::cast_slice(rows);
        self.gpu.write(values, &mut self.blocks[slot])
    }

    fn read(&mut self, slot: Slot) -> Result<Vec<BlockRow>> {
        let mut rows = vec![BlockRow::default(); self.n_rows];
        let values: &mut [f32] = bytemuck::cast_slice_mut(&mut rows);
        self.gpu.read(&self.blocks[slot], values)?;
        Ok(rows)
    }

    #[cfg(feature = "cli")]
    fn wait(&mut self) -> Result<()> {
        self.gpu.wait()
    }

    fn multiply(&mut self, side: Side, from: Slot, to: Slot, progress: &Progress) -> Result<()> {
        let matrix = match side {
            Side::Plain => &mut self.plain,
            Side::Transposed => &mut self.transposed,
        };
        let pair = self.blocks.get_disjoint_mut([from, to]);
        let [from, to] = pair.expect("two different blocks");
        matrix.multiply(&self.gpu, from, to, progress)
    }

    fn products(&mut self, slots: &[Slot], with: Slot, progress: &Progress) -> Result<Vec<Square>> {
        let addresses = self.addresses_of(slots.iter().copied());
        let (gpu, n_rows) = (&self.gpu, self.n_rows);
        let strip_rows = MIN_STRIP_ROWS.max(n_rows.div_ceil(MAX_STRIPS).next_multiple_of(RUN));
        let n_strips = n_rows.div_ceil(strip_rows);
        let mut squares = Vec::with_capacity(slots.len());
        gpu.in_cuts(0..slots.len(), 2 * n_rows * WORK_PER_ROW, progress, |cut| {
            let blocks = &*self.addresses.upload(gpu, &addresses[cut.clone()])?;
            let parts = self.parts.reserve(gpu, cut.len() * n_strips * SQUARE)?;
            let products = self.products.reserve(gpu, cut.len() * SQUARE)?;
            // SAFETY: every block has `n_rows` rows, and the buffers were sized just above.
            unsafe {
                launch!(gpu, strip_products[n_strips, cut.len()](
                    blocks,
                    &cut.len(),
                    &self.blocks[with],
                    &n_rows,
                    &strip_rows,
                    &n_strips,
                    &mut *parts,
                ))?;
                launch!(gpu, sum_strips[cut.len(), 1](
                    &*parts,
                    &cut.len(),
                    &n_strips,
                    &mut *products,
                ))?;
            }
            let products = gpu.download(&products.slice(..cut.len() * SQUARE))?;
            squares.extend(products.chunks(SQUARE).map(Square::from_column_slice));
            Ok(())
        })?;
        Ok(squares)
    }

    fn combine(&mut self, terms: &[(Slot, Square)], to: Slot, progress: &Progress) -> Result<()> {
        let (gpu, addresses) = (
            &self.gpu,
            self.addresses_of(terms.iter().map(|term| term.0)),
        );
        let blocks = &*self.addresses.upload(gpu, &addresses)?;
        let mut by_rows: Vec<f32> = Vec::with_capacity(terms.len() * SQUARE);
        for (_, square) in terms {
            by_rows.extend(square.transpose().cast::<f32>().as_slice());
        }
        let squares = &*self.squares.upload(gpu, &by_rows)?;
        let work = (terms.len() + 1) * WORK_PER_ROW;
        gpu.in_cuts(0..self.n_rows, work, progress, |cut| {
            // SAFETY: every block has `n_rows` rows, and each term an address and a square.
            unsafe {
                launch!(gpu, combine_blocks[cut.len().div_ceil(COMBINE_ROWS), 1](
                    blocks,
                    squares,
                    &terms.len(),
                    &cut.start,
                    &cut.end,
                    &mut self.blocks[to],
                ))
            }
        })
    }
}
