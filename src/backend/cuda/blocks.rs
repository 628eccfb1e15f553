//! The solver's blocks of vectors on the device. See `kernels/blocks.cu`.

use cudarc::driver::{CudaSlice, DevicePtr};

use super::gpu::{Gpu, WORK_PER_BYTE, launch};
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

pub struct GpuWorkspace {
    gpu: Gpu,
    n_rows: usize,
    plain: GpuMatrix,
    transposed: GpuMatrix,
    blocks: Vec<CudaSlice<f32>>,
}

impl GpuWorkspace {
    pub fn new(gpu: &Gpu, matrix: &WeightedCounts, progress: &Progress) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            n_rows: matrix.n_states(),
            plain: GpuMatrix::new(gpu, matrix, Side::Plain, progress)?,
            transposed: GpuMatrix::new(gpu, matrix, Side::Transposed, progress)?,
            blocks: Vec::new(),
        })
    }

    /// The addresses of blocks, through which one launch reaches any number of them.
    fn addresses(&self, slots: impl Iterator<Item = Slot>) -> Result<CudaSlice<u64>> {
        let address = |slot: Slot| self.blocks[slot].device_ptr(&self.gpu.stream).0;
        self.gpu.upload(&slots.map(address).collect::<Vec<_>>())
    }
}

impl Workspace for GpuWorkspace {
    fn add_block(&mut self) -> Result<Slot> {
        self.blocks.push(self.gpu.zeros(self.n_rows * WIDTH)?);
        Ok(self.blocks.len() - 1)
    }

    fn clear_blocks(&mut self) {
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
        let (gpu, n_rows) = (&self.gpu, self.n_rows);
        let strip_rows = MIN_STRIP_ROWS.max(n_rows.div_ceil(MAX_STRIPS).next_multiple_of(RUN));
        let n_strips = n_rows.div_ceil(strip_rows);
        let mut squares = Vec::with_capacity(slots.len());
        gpu.in_cuts(0..slots.len(), 2 * n_rows * WORK_PER_ROW, progress, |cut| {
            let blocks = self.addresses(slots[cut.clone()].iter().copied())?;
            let mut parts = gpu.zeros::<f64>(cut.len() * n_strips * SQUARE)?;
            let mut products = gpu.zeros::<f64>(cut.len() * SQUARE)?;
            // SAFETY: every block has `n_rows` rows, and the buffers were sized just above.
            unsafe {
                launch!(gpu, strip_products[n_strips, cut.len()](
                    &blocks,
                    &cut.len(),
                    &self.blocks[with],
                    &n_rows,
                    &strip_rows,
                    &n_strips,
                    &mut parts,
                ))?;
                launch!(gpu, sum_strips[cut.len(), 1](
                    &parts,
                    &cut.len(),
                    &n_strips,
                    &mut products,
                ))?;
            }
            let products = gpu.download(&products)?;
            squares.extend(products.chunks(SQUARE).map(Square::from_column_slice));
            Ok(())
        })?;
        Ok(squares)
    }

    fn combine(&mut self, terms: &[(Slot, Square)], to: Slot, progress: &Progress) -> Result<()> {
        let gpu = &self.gpu;
        let blocks = self.addresses(terms.iter().map(|&(slot, _)| slot))?;
        let mut by_rows: Vec<f32> = Vec::with_capacity(terms.len() * SQUARE);
        for (_, square) in terms {
            by_rows.extend(square.transpose().cast::<f32>().as_slice());
        }
        let squares = gpu.upload(&by_rows)?;
        let work = (terms.len() + 1) * WORK_PER_ROW;
        gpu.in_cuts(0..self.n_rows, work, progress, |cut| {
            // SAFETY: every block has `n_rows` rows, and each term an address and a square.
            unsafe {
                launch!(gpu, combine_blocks[cut.len().div_ceil(COMBINE_ROWS), 1](
                    &blocks,
                    &squares,
                    &terms.len(),
                    &cut.start,
                    &cut.end,
                    &mut self.blocks[to],
                ))
            }
        })
    }
}
