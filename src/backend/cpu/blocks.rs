//! The solver's blocks of vectors, and the dense products among them.

use std::mem;

use pulp::Arch;
use rayon::prelude::*;

use super::lanes::{Lanes, vectorised};
use super::tiles::TiledMatrix;
use crate::backend::{BlockRow, Side, Slot, Square, WIDTH, Workspace};
use crate::limits::require_memory;
use crate::{Progress, Result};

/// The rows that are summed in single precision, and that stay in the first-level cache.
const RUN: usize = 128;
/// The rows of one task.
const TASK: usize = 8 * RUN;

/// The CPU's answer to [`Workspace`].
pub struct CpuWorkspace {
    arch: Arch,
    matrix: TiledMatrix,
    blocks: Vec<Vec<BlockRow>>,
}

impl CpuWorkspace {
    pub fn new(arch: Arch, matrix: TiledMatrix) -> Self {
        Self {
            arch,
            matrix,
            blocks: Vec::new(),
        }
    }
}

impl Workspace for CpuWorkspace {
    fn add_block(&mut self) -> Result<Slot> {
        let n = self.matrix.n_states();
        // Asking for several at a time keeps small blocks from slipping under the check.
        require_memory((8 * n * size_of::<BlockRow>()) as u64, "the solver's basis")?;
        let zeros = rayon::iter::repeat_n(BlockRow::default(), n).with_min_len(8 * TASK);
        self.blocks.push(zeros.collect());
        Ok(self.blocks.len() - 1)
    }

    fn clear_blocks(&mut self, progress: &Progress) {
        let blocks = mem::take(&mut self.blocks);
        // Giving back a gigabyte takes a tenth of a second, which a cancel need not wait for.
        // Work that goes on does wait, because it needs the memory.
        if progress.is_cancelled() {
            rayon::spawn(|| drop(blocks));
        }
    }

    fn write(&mut self, slot: Slot, rows: &[BlockRow]) -> Result<()> {
        self.blocks[slot].copy_from_slice(rows);
        Ok(())
    }

    fn read(&mut self, slot: Slot) -> Result<Vec<BlockRow>> {
        Ok(self.blocks[slot]
            .par_iter()
            .with_min_len(8 * TASK)
            .copied()
            .collect())
    }

    fn multiply(&mut self, side: Side, from: Slot, to: Slot, progress: &Progress) -> Result<()> {
        let [from, to] = self
            .blocks
            .get_disjoint_mut([from, to])
            .expect("two different blocks");
        self.matrix.multiply(self.arch, side, from, to, progress)
    }

    fn products(&mut self, slots: &[Slot], with: Slot, progress: &Progress) -> Result<Vec<Square>> {
        let with = &self.blocks[with];
        let task_rows = TASK.max(with.len().div_ceil(256).next_multiple_of(RUN));
        let partial = with.par_chunks(task_rows).enumerate().map(|(task, with)| {
            progress.check()?;
            let product = |&slot: &Slot| {
                let block = &self.blocks[slot][task * task_rows..][..with.len()];
                vectorised!(self.arch, |lanes| if lanes.is_one_register() {
                    product::<_, 16>(lanes, block, with)
                } else {
                    product::<_, 4>(lanes, block, with)
                })
            };
            Ok(slots.iter().map(product).collect())
        });
        let partial: Vec<Vec<Square>> = partial.collect::<Result<_>>()?;
        Ok((0..slots.len())
            .map(|i| partial.iter().map(|part| &part[i]).sum())
            .collect())
    }

    fn combine(&mut self, terms: &[(Slot, Square)], to: Slot, progress: &Progress) -> Result<()> {
        let as_rows =
            |square: &Square| -> [[f32; WIDTH]; WIDTH] { square.transpose().cast().into() };
        let terms: Vec<_> = terms
            .iter()
            .map(|(slot, square)| (*slot, as_rows(square).map(BlockRow)))
            .collect();
        let mut target = mem::take(&mut self.blocks[to]);
        let outcome = target
            .par_chunks_mut(TASK)
            .enumerate()
            .try_for_each(|(task, target)| {
                progress.check()?;
                let mut sums = vec![BlockRow::default(); target.len()];
                for (slot, coefficients) in &terms {
                    let block = if *slot == to {
                        &*target
                    } else {
                        &self.blocks[*slot][task * TASK..][..sums.len()]
                    };
                    vectorised!(self.arch, |lanes| if lanes.is_one_register() {
                        add_combination::<_, 8>(lanes, block, coefficients, &mut sums);
                    } else {
                        add_combination::<_, 4>(lanes, block, coefficients, &mut sums);
                    });
                }
                target.copy_from_slice(&sums);
                Ok(())
            });
        self.blocks[to] = target;
        outcome
    }
}

/// aᵀ b. `IN_FLIGHT` independent sums keep the multiply-add units busy, and must fit the registers.
#[inline(always)]
fn product<L: Lanes, const IN_FLIGHT: usize>(lanes: L, a: &[BlockRow], b: &[BlockRow]) -> Square {
    let mut total = [[0.0f64; WIDTH]; WIDTH];
    for (a, b) in a.chunks(RUN).zip(b.chunks(RUN)) {
        for first in (0..WIDTH).step_by(IN_FLIGHT) {
            let mut sums = [lanes.splat(0.0); IN_FLIGHT];
            for (a, b) in a.iter().zip(b) {
                let b = lanes.load(b);
                for (sum, &a) in sums.iter_mut().zip(&a.0[first..]) {
                    *sum = lanes.mul_add(lanes.splat(a), b, *sum);
                }
            }
            for (total, sum) in total[first..].iter_mut().zip(sums) {
                for (total, sum) in total.iter_mut().zip(lanes.store(sum).0) {
                    *total += f64::from(sum);
                }
            }
        }
    }
    // nalgebra reads nested arrays as columns.
    Square::from(total).transpose()
}

/// Adds `block` · `coefficients` to `sums`.
#[inline(always)]
fn add_combination<L: Lanes, const IN_FLIGHT: usize>(
    lanes: L,
    block: &[BlockRow],
    coefficients: &[BlockRow; WIDTH],
    sums: &mut [BlockRow],
) {
    let (block, block_rest) = block.as_chunks::<IN_FLIGHT>();
    let (sums, sums_rest) = sums.as_chunks_mut::<IN_FLIGHT>();
    for (rows, sums) in block.iter().zip(sums) {
        add_rows(lanes, rows, coefficients, sums);
    }
    for (row, sum) in block_rest.iter().zip(sums_rest) {
        add_rows(
            lanes,
            std::array::from_ref(row),
            coefficients,
            std::array::from_mut(sum),
        );
    }
}

#[inline(always)]
fn add_rows<L: Lanes, const N: usize>(
    lanes: L,
    rows: &[BlockRow; N],
    coefficients: &[BlockRow; WIDTH],
    sums: &mut [BlockRow; N],
) {
    let mut terms = [lanes.splat(0.0); N];
    for (column, coefficient) in coefficients.iter().enumerate() {
        let coefficient = lanes.load(coefficient);
        for (term, row) in terms.iter_mut().zip(rows) {
            *term = lanes.mul_add(lanes.splat(row.0[column]), coefficient, *term);
        }
    }
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum = lanes.store(lanes.add(lanes.load(sum), term));
    }
}
