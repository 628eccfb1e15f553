//! Compressed sparse rows of whole numbers, at six bytes an entry.

use rayon::prelude::*;

use crate::{Progress, Result};

/// Rows are stored in blocks of this many, so that threads build them without a final copy.
pub(super) const BLOCK_ROWS: usize = 256;
/// Stands in the 16-bit counts for one that is kept in [`RowBlock::large`].
const LARGE: u16 = u16::MAX;

/// A square matrix that stores only its non-zero entries, by row and with ascending columns.
#[derive(Debug, PartialEq, Eq)]
pub struct SparseRows {
    n_rows: usize,
    blocks: Vec<RowBlock>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct RowBlock {
    /// Where each row ends in `columns` and `counts`.
    ends: Vec<usize>,
    columns: Vec<u32>,
    counts: Vec<u16>,
    /// The row within the block, the column and the count of the few entries past 16 bits, sorted.
    large: Vec<(u32, u32, u64)>,
}

/// The non-zero entries of one row.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    columns: &'a [u32],
    counts: &'a [u16],
    large: &'a [(u32, u32, u64)],
    row_in_block: u32,
}

impl<'a> Row<'a> {
    pub fn len(self) -> usize {
        self.columns.len()
    }

    /// Each column with its count.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = (usize, u64)> + 'a {
        let entries = self.columns.iter().zip(self.counts);
        entries.map(move |(&column, &count)| match count {
            LARGE => (column as usize, self.large_count(column)),
            _ => (column as usize, u64::from(count)),
        })
    }

    /// The entries before a column, and those after it.
    pub fn around(self, column: usize) -> (Self, Self) {
        let (end, start) = match self.columns.binary_search(&(column as u32)) {
            Ok(place) => (place, place + 1),
            Err(place) => (place, place),
        };
        let part = |range: std::ops::Range<usize>| Self {
            columns: &self.columns[range.clone()],
            counts: &self.counts[range],
            ..self
        };
        (part(0..end), part(start..self.len()))
    }

    /// The count in one column.
    pub fn get(self, column: usize) -> u64 {
        match self.columns.binary_search(&(column as u32)) {
            Ok(place) if self.counts[place] == LARGE => self.large_count(column as u32),
            Ok(place) => u64::from(self.counts[place]),
            Err(_) => 0,
        }
    }

    #[cold]
    fn large_count(self, column: u32) -> u64 {
        let before = |entry: &(u32, u32, u64)| (entry.0, entry.1) < (self.row_in_block, column);
        self.large[self.large.partition_point(before)].2
    }
}

impl RowBlock {
    pub(super) fn with_capacity(entries: usize) -> Self {
        Self {
            ends: Vec::with_capacity(BLOCK_ROWS),
            columns: Vec::with_capacity(entries),
            counts: Vec::with_capacity(entries),
            large: Vec::new(),
        }
    }

    /// Appends an entry to the row that is being written.
    #[inline]
    pub(super) fn push(&mut self, column: u32, count: u64) {
        if count >= u64::from(LARGE) {
            self.large.push((self.ends.len() as u32, column, count));
        }
        self.columns.push(column);
        self.counts.push(count.min(u64::from(LARGE)) as u16);
    }

    /// Closes rows until `row` is the one that is being written.
    #[inline]
    pub(super) fn skip_to(&mut self, row: usize) {
        while self.ends.len() < row {
            self.ends.push(self.columns.len());
        }
    }

    pub(super) fn finish(mut self) -> Self {
        self.skip_to(BLOCK_ROWS);
        self.columns.shrink_to_fit();
        self.counts.shrink_to_fit();
        self
    }

    /// Zeroed rows of the given lengths, and where each starts.
    fn with_lengths(lengths: &[u32], starts: &mut Vec<usize>) -> Self {
        let mut block = Self::default();
        let mut total = 0;
        for &length in lengths {
            starts.push(total);
            total += length as usize;
            block.ends.push(total);
        }
        block.ends.resize(BLOCK_ROWS, total);
        block.columns = vec![0; total];
        block.counts = vec![0; total];
        block
    }
}

impl SparseRows {
    pub(super) fn from_blocks(n_rows: usize, blocks: Vec<RowBlock>) -> Self {
        Self { n_rows, blocks }
    }

    /// Builds rows in parallel. `fill` lists a row's entries in any order; repeated columns add up.
    pub fn from_fn(
        n_rows: usize,
        progress: &Progress,
        fill: impl Fn(usize, &mut Vec<(usize, u64)>) + Sync,
    ) -> Result<Self> {
        let build = |index: usize| {
            progress.check()?;
            let mut block = RowBlock::default();
            let mut entries = Vec::new();
            for row in index * BLOCK_ROWS..n_rows.min((index + 1) * BLOCK_ROWS) {
                entries.clear();
                fill(row, &mut entries);
                // The stable sort merges runs that are already in order in linear time.
                entries.sort_by_key(|&(column, _)| column);
                block.skip_to(row % BLOCK_ROWS);
                for same in entries.chunk_by(|a, b| a.0 == b.0) {
                    let count = same.iter().map(|&(_, count)| count).sum();
                    if count > 0 {
                        block.push(same[0].0 as u32, count);
                    }
                }
            }
            Ok(block.finish())
        };
        let blocks = (0..n_rows.div_ceil(BLOCK_ROWS)).into_par_iter().map(build);
        Ok(Self::from_blocks(n_rows, blocks.collect::<Result<_>>()?))
    }

    pub fn n_rows(&self) -> usize {
        self.n_rows
    }

    /// The number of non-zero entries.
    pub fn n_entries(&self) -> usize {
        self.blocks.iter().map(|block| block.columns.len()).sum()
    }

    #[inline]
    pub fn row(&self, row: usize) -> Row<'_> {
        let (block, row) = (&self.blocks[row / BLOCK_ROWS], row % BLOCK_ROWS);
        let start = row.checked_sub(1).map_or(0, |before| block.ends[before]);
        Row {
            columns: &block.columns[start..block.ends[row]],
            counts: &block.counts[start..block.ends[row]],
            large: &block.large,
            row_in_block: row as u32,
        }
    }

    /// The rows and columns in `kept`, in that order.
    pub(super) fn select(&self, kept: &[u32], progress: &Progress) -> Result<Self> {
        let mut new_index = vec![None; self.n_rows];
        for (new, &old) in (0u32..).zip(kept) {
            new_index[old as usize] = Some(new);
        }
        Self::from_fn(kept.len(), progress, |row, entries| {
            let old = self.row(kept[row] as usize).iter();
            entries.extend(old.filter_map(|(y, count)| Some((new_index[y]? as usize, count))));
        })
    }

    pub(super) fn transposed(&self, progress: &Progress) -> Result<Self> {
        let mut lengths = vec![0u32; self.n_rows];
        for block in &self.blocks {
            progress.check()?;
            block.columns.iter().for_each(|&y| lengths[y as usize] += 1);
        }
        // Each task owns a range of columns, narrow enough for its open rows to stay in cache, but
        // wide enough for a row to have some entries in it.
        let n_tasks = (self.n_entries() / self.n_rows.max(1) / 16).clamp(1, 16);
        let width = self
            .n_rows
            .div_ceil(n_tasks)
            .next_multiple_of(BLOCK_ROWS)
            .max(1);
        let parts = lengths.par_chunks(width).enumerate();
        let parts =
            parts.map(|(task, lengths)| self.transpose_range(task * width, lengths, progress));
        let blocks = parts.collect::<Result<Vec<_>>>()?.into_iter().flatten();
        Ok(Self::from_blocks(self.n_rows, blocks.collect()))
    }

    /// The columns from `first` on, which have the given lengths, as blocks of rows.
    fn transpose_range(
        &self,
        first: usize,
        lengths: &[u32],
        progress: &Progress,
    ) -> Result<Vec<RowBlock>> {
        let mut next = Vec::with_capacity(lengths.len());
        let mut blocks: Vec<RowBlock> = lengths
            .chunks(BLOCK_ROWS)
            .map(|lengths| RowBlock::with_lengths(lengths, &mut next))
            .collect();
        for x in 0..self.n_rows {
            progress.check()?;
            let row = self.row(x);
            let start = row.columns.partition_point(|&y| (y as usize) < first);
            for (&y, &count) in row.columns[start..].iter().zip(&row.counts[start..]) {
                let local = y as usize - first;
                let Some(place) = next.get_mut(local) else {
                    break;
                };
                let block = &mut blocks[local / BLOCK_ROWS];
                block.columns[*place] = x as u32;
                block.counts[*place] = count;
                *place += 1;
                if count == LARGE {
                    block
                        .large
                        .push(((local % BLOCK_ROWS) as u32, x as u32, row.large_count(y)));
                }
            }
        }
        blocks
            .iter_mut()
            .for_each(|block| block.large.sort_unstable());
        Ok(blocks)
    }
}
