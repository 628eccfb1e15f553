//! A sparse matrix on the device, in segments of bounded length. See `kernels/sparse.cu`.

use std::mem;
use std::ops::Range;

use cudarc::driver::CudaSlice;
use rayon::prelude::*;

use super::gpu::{Gpu, WORK_PER_BYTE, launch};
use super::shape::{GROUPS, SEGMENT};
use crate::backend::{BlockRow, Side, WIDTH};
use crate::counts::WeightedCounts;
use crate::limits::require_memory;
use crate::{Progress, Result};

/// The column, and the bits of the value.
type Entry = [u32; 2];

/// The most threads that gather a transpose. Each reads the whole matrix and keeps its own columns.
const MAX_GATHERERS: usize = 8;

pub struct GpuMatrix {
    n_rows: usize,
    entries: CudaSlice<Entry>,
    segments: Spans,
    long_rows: Spans,
    /// The sum of each segment of a long row.
    pieces: CudaSlice<f32>,
}

/// Consecutive ranges of some list, and the row to which the sum of each goes.
struct Spans {
    len: usize,
    starts: CudaSlice<u64>,
    targets: CudaSlice<u32>,
}

/// [`Spans`] on the host, as the length and the target of each.
type SpanList = Vec<(u32, u32)>;

impl GpuMatrix {
    /// Uploads the matrix, or its transpose.
    pub fn new(
        gpu: &Gpu,
        matrix: &WeightedCounts,
        side: Side,
        progress: &Progress,
    ) -> Result<Self> {
        let lengths = row_lengths(matrix, side, progress)?;
        let (segments, long_rows) = cut_rows(&lengths);
        let n_pieces: usize = long_rows.iter().map(|&(pieces, _)| pieces as usize).sum();
        Ok(Self {
            n_rows: lengths.len(),
            entries: gpu.upload(&gather(matrix, side, &lengths, progress)?)?,
            segments: Spans::upload(gpu, &segments)?,
            long_rows: Spans::upload(gpu, &long_rows)?,
            pieces: gpu.zeros(n_pieces * WIDTH)?,
        })
    }

    pub fn multiply(
        &mut self,
        gpu: &Gpu,
        from: &CudaSlice<f32>,
        to: &mut CudaSlice<f32>,
        progress: &Progress,
    ) -> Result<()> {
        assert!(from.len() == self.n_rows * WIDTH && to.len() == from.len());
        let (segments, long_rows) = (&self.segments, &self.long_rows);
        let work = SEGMENT * (size_of::<Entry>() + size_of::<BlockRow>()) * WORK_PER_BYTE;
        gpu.in_cuts(0..segments.len, work, progress, |cut| {
            // SAFETY: `cut_rows` made the segments from the lengths of these entries, and every
            // column and target is a row of a block or of `pieces`.
            unsafe {
                launch!(gpu, multiply_segments[cut.len().div_ceil(GROUPS), 1](
                    &self.entries,
                    &segments.starts.slice(cut.start..),
                    &segments.targets.slice(cut.start..),
                    &cut.len(),
                    &self.n_rows,
                    from,
                    &mut *to,
                    &mut self.pieces,
                ))
            }
        })?;
        if long_rows.len == 0 {
            return Ok(());
        }
        // SAFETY: the spans of the long rows cover `pieces` exactly, and their targets are rows.
        unsafe {
            launch!(gpu, sum_pieces[long_rows.len.div_ceil(GROUPS), 1](
                &self.pieces,
                &long_rows.targets,
                &long_rows.starts,
                &long_rows.len,
                to,
            ))
        }
    }
}

impl Spans {
    fn upload(gpu: &Gpu, spans: &SpanList) -> Result<Self> {
        let (lengths, targets): (Vec<u32>, Vec<u32>) = spans.iter().copied().unzip();
        Ok(Self {
            len: spans.len(),
            starts: gpu.upload(&starts(&lengths))?,
            targets: gpu.upload(&targets)?,
        })
    }
}

/// Where each of consecutive ranges starts, and where the last ends.
fn starts(lengths: &[u32]) -> Vec<u64> {
    let ends = lengths.iter().scan(0, |end, &length| {
        *end += u64::from(length);
        Some(*end)
    });
    [0].into_iter().chain(ends).collect()
}

/// The segments as spans of entries, and the rows that need several as spans of pieces.
fn cut_rows(lengths: &[u32]) -> (SpanList, SpanList) {
    let most = SEGMENT as u32;
    let (mut segments, mut long_rows) = (Vec::with_capacity(lengths.len()), Vec::new());
    let mut next_piece = lengths.len() as u32;
    for (row, &length) in (0..).zip(lengths) {
        if length <= most {
            segments.push((length, row));
            continue;
        }
        long_rows.push((length.div_ceil(most), row));
        for done in (0..length).step_by(SEGMENT) {
            segments.push((most.min(length - done), next_piece));
            next_piece += 1;
        }
    }
    (segments, long_rows)
}

fn rows_per_task(matrix: &WeightedCounts, side: Side) -> usize {
    match side {
        Side::Plain => 1024,
        Side::Transposed => {
            let n_tasks = rayon::current_num_threads().min(MAX_GATHERERS);
            matrix.n_states().div_ceil(n_tasks).max(1)
        }
    }
}

/// Visits the entries in some rows of the matrix or its transpose, each row's from left to right.
/// `visit` gets the row counted from the first of these.
fn for_each_entry(
    matrix: &WeightedCounts,
    side: Side,
    rows: Range<usize>,
    progress: &Progress,
    mut visit: impl FnMut(usize, Entry),
) -> Result<()> {
    let sources = match side {
        Side::Plain => rows.clone(),
        Side::Transposed => 0..matrix.n_states(),
    };
    for x in sources {
        progress.check()?;
        matrix.for_each_in_row(x, |y, value| {
            let (row, column) = if side == Side::Plain { (x, y) } else { (y, x) };
            if rows.contains(&row) {
                visit(row - rows.start, [column as u32, value.to_bits()]);
            }
        });
    }
    Ok(())
}

fn row_lengths(matrix: &WeightedCounts, side: Side, progress: &Progress) -> Result<Vec<u32>> {
    let mut lengths = vec![0; matrix.n_states()];
    let task_rows = rows_per_task(matrix, side);
    let tasks = lengths.par_chunks_mut(task_rows).enumerate();
    tasks.try_for_each(|(task, lengths)| {
        let rows = task * task_rows..task * task_rows + lengths.len();
        for_each_entry(matrix, side, rows, progress, |row, _| lengths[row] += 1)
    })?;
    Ok(lengths)
}

/// All entries, row after row.
fn gather(
    matrix: &WeightedCounts,
    side: Side,
    lengths: &[u32],
    progress: &Progress,
) -> Result<Vec<Entry>> {
    let total = |lengths: &[u32]| lengths.iter().map(|&length| length as usize).sum::<usize>();
    let bytes = total(lengths) * size_of::<Entry>();
    require_memory(bytes as u64, "preparing the matrix for the GPU")?;
    let mut entries = vec![[0; 2]; total(lengths)];

    let task_rows = rows_per_task(matrix, side);
    let (mut tasks, mut rest) = (Vec::new(), entries.as_mut_slice());
    for (task, lengths) in lengths.chunks(task_rows).enumerate() {
        let own;
        (own, rest) = mem::take(&mut rest).split_at_mut(total(lengths));
        tasks.push((task * task_rows, lengths, own));
    }
    tasks
        .into_par_iter()
        .try_for_each(|(first, lengths, own)| {
            let (rows, mut next) = (first..first + lengths.len(), starts(lengths));
            for_each_entry(matrix, side, rows, progress, |row, entry| {
                own[next[row] as usize] = entry;
                next[row] += 1;
            })
        })?;
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counts::CountMatrix;

    #[test]
    fn only_rows_past_a_segment_are_cut() {
        let (segments, long_rows) = cut_rows(&[0, 129, 128, 256]);
        let pieces_follow_the_rows = [(0, 0), (128, 4), (1, 5), (128, 2), (128, 6), (128, 7)];
        assert_eq!(segments, pieces_follow_the_rows);
        assert_eq!(long_rows, [(2, 1), (2, 3)]);
    }

    #[test]
    fn the_transpose_lists_columns_in_order() {
        let counts = CountMatrix::from_dense(&[[0, 7, 8], [0, 0, 0], [5, 0, 9]]);
        let (matrix, progress) = (WeightedCounts::trimmed(&counts), Progress::default());
        let lengths = row_lengths(&matrix, Side::Transposed, &progress).unwrap();
        assert_eq!(lengths, [1, 1, 2]);
        let expected = [(2, 5.0), (0, 7.0), (0, 8.0), (2, 9.0)];
        assert_eq!(
            gather(&matrix, Side::Transposed, &lengths, &progress).unwrap(),
            expected.map(|(column, value)| [column, f32::to_bits(value)])
        );
    }
}
