//! Compressed sparse rows of whole numbers, at six bytes an entry.

use rayon::prelude::*;

use crate::limits::{MAX_STATES, require_memory};
use crate::{Progress, Result};

/// Rows are stored in blocks of this many, so that threads build them without a final copy.
pub(super) const BLOCK_ROWS: usize = 256;
/// A column takes this many bits, which leaves the top byte of 32 for a row within a block.
const COLUMN_BITS: u32 = MAX_STATES.ilog2();
const _: () = assert!(BLOCK_ROWS.ilog2() + COLUMN_BITS <= u32::BITS);
/// Stands in the 16-bit counts for one that is kept in [`RowBlock::large`].
const LARGE: u16 = u16::MAX;

/// A square matrix that stores only its non-zero entries, by row and with ascending columns.
#[derive(Debug, PartialEq, Eq)]
pub struct SparseRows {
    n_rows: usize,
    blocks: Vec<RowBlock>,
}

/// [`BLOCK_ROWS`] consecutive rows.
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

    /// As [`iter`](Self::iter), for a hot loop: most blocks have no large count to look out for.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, u64)) {
        if self.large.is_empty() {
            for (&column, &count) in self.columns.iter().zip(self.counts) {
                visit(column as usize, count.into());
            }
        } else {
            for (column, count) in self.iter() {
                visit(column, count);
            }
        }
    }

    #[inline]
    pub fn columns(self) -> impl Iterator<Item = usize> + 'a {
        self.columns.iter().map(|&column| column as usize)
    }

    /// Its columns and its counts as they are stored, for fetching them ahead of their use.
    pub fn stored(self) -> (&'a [u32], &'a [u16]) {
        (self.columns, self.counts)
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

    /// Each column with its count, and with that of another row there.
    #[inline]
    pub fn beside(self, other: Self) -> impl Iterator<Item = (usize, [u64; 2])> + 'a {
        let mut others = other.iter().peekable();
        self.iter().map(move |(column, count)| {
            while others.next_if(|other| other.0 < column).is_some() {}
            let same = others.peek().filter(|other| other.0 == column);
            (column, [count, same.map_or(0, |other| other.1)])
        })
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

    /// Sorts entries whose columns carry their row in the top byte, keeping the order within a row.
    /// `spare` is any scratch memory.
    fn sort_into_rows(&mut self, spare: &mut (Vec<u32>, Vec<u16>)) {
        let mut next = [0; BLOCK_ROWS];
        (self.columns.iter()).for_each(|&key| next[(key >> COLUMN_BITS) as usize] += 1);
        (next.iter_mut()).fold(0, |start, length| start + std::mem::replace(length, start));
        spare.0.clone_from(&self.columns);
        spare.1.clone_from(&self.counts);
        for (&key, &count) in spare.0.iter().zip(&spare.1) {
            let place = &mut next[(key >> COLUMN_BITS) as usize];
            self.columns[*place] = key & ((1 << COLUMN_BITS) - 1);
            self.counts[*place] = count;
            *place += 1;
        }
        self.ends = next.to_vec();
        self.large.sort_unstable();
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

    #[inline(always)]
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

    /// With each count changed, and none to zero.
    pub fn map(&self, change: impl Fn(u64) -> u64 + Sync, progress: &Progress) -> Result<Self> {
        require_memory(6 * self.n_entries() as u64, "weighing the counts")?;
        let changed = |(index, old): (usize, &RowBlock)| {
            progress.check()?;
            let mut block = RowBlock::with_capacity(old.columns.len());
            for row in 0..BLOCK_ROWS {
                let entries = self.row(index * BLOCK_ROWS + row).iter();
                entries.for_each(|(column, count)| block.push(column as u32, change(count)));
                block.skip_to(row + 1);
            }
            Ok(block)
        };
        let blocks = self.blocks.par_iter().enumerate().map(changed);
        Ok(Self::from_blocks(
            self.n_rows,
            blocks.collect::<Result<_>>()?,
        ))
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

    /// Entries are first dealt out to their blocks and then sorted within each, while it is in
    /// cache. Putting each straight into its row would miss the cache every time.
    pub(super) fn transposed(&self, progress: &Progress) -> Result<Self> {
        let mut sizes = vec![0; self.blocks.len()];
        for block in &self.blocks {
            progress.check()?;
            (block.columns.iter()).for_each(|&y| sizes[y as usize / BLOCK_ROWS] += 1);
        }
        let mut blocks: Vec<_> = sizes.into_iter().map(RowBlock::with_capacity).collect();
        // Each task looks through every row for its own columns, so a row must have some for it.
        let mean_row = self.n_entries() / self.n_rows.max(1);
        let n_tasks = (mean_row / 16).clamp(1, rayon::current_num_threads());
        let share = blocks.len().div_ceil(n_tasks).max(1);
        (blocks.par_chunks_mut(share).enumerate()).try_for_each(|(task, blocks)| {
            self.deal_columns(task * share * BLOCK_ROWS, blocks, progress)
        })?;
        (blocks.par_iter_mut()).try_for_each_init(Default::default, |spare, block| {
            block.sort_into_rows(spare);
            progress.check()
        })?;
        Ok(Self::from_blocks(self.n_rows, blocks))
    }

    /// Appends the entries of the columns from `first` on to the blocks of the transpose.
    fn deal_columns(
        &self,
        first: usize,
        blocks: &mut [RowBlock],
        progress: &Progress,
    ) -> Result<()> {
        for x in 0..self.n_rows {
            progress.check()?;
            let row = self.row(x);
            let start = row.columns.partition_point(|&y| (y as usize) < first);
            for (&y, &count) in row.columns[start..].iter().zip(&row.counts[start..]) {
                let Some(block) = blocks.get_mut((y as usize - first) / BLOCK_ROWS) else {
                    break;
                };
                let row_in_block = y % BLOCK_ROWS as u32;
                block.columns.push(row_in_block << COLUMN_BITS | x as u32);
                block.counts.push(count);
                if count == LARGE {
                    block
                        .large
                        .push((row_in_block, x as u32, row.large_count(y)));
                }
            }
        }
        Ok(())
    }
}
