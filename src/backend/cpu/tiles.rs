//! The sparse matrix times a block of vectors, both ways from one copy.
//!
//! The matrix is cut into square tiles, small enough that the rows a tile reads and the rows it
//! writes stay in the second-level cache. Within a tile an entry needs two 16-bit indices, and
//! most need no value: in sparse data nearly every count is 1.

use pulp::Arch;
use rayon::prelude::*;

use super::lanes::{Lanes, prefetch, vectorised};
use crate::backend::{BlockRow, Side};
use crate::counts::WeightedCounts;
use crate::limits::require_memory;
use crate::{Progress, Result};

/// The side of a tile that stays in the second-level cache: 256 KiB of a block.
const CACHED_SIDE: usize = 4096;
/// With more strips than this, tiles grow instead: they would use each row that they load only once.
const MAX_STRIPS: usize = 64;
/// The side that 16-bit indices can reach.
const MAX_SIDE: usize = 1 << 16;
/// In a tile too large for the cache, how many entries ahead the rows are asked for.
const LOOK_AHEAD: usize = 64;

/// A square sparse matrix, arranged for products with blocks.
pub struct TiledMatrix {
    n_states: usize,
    /// The side of a tile.
    side: usize,
    /// `tiles[i][j]` covers the i-th strip of rows and the j-th strip of columns.
    tiles: Vec<Vec<Tile>>,
}

/// The entries of one square, by their place within it.
#[derive(Clone, Default)]
struct Tile {
    /// The row and column of each entry that is 1.
    ones: Vec<[u16; 2]>,
    others: Vec<([u16; 2], f32)>,
}

impl TiledMatrix {
    pub fn new(matrix: &WeightedCounts, progress: &Progress) -> Result<Self> {
        require_memory(
            8 * matrix.n_entries() as u64,
            "preparing the matrix for the solver",
        )?;
        let n_states = matrix.n_states();
        let for_threads = (matrix.n_entries() >> 14).clamp(1, 8).next_power_of_two();
        let n_strips = n_states
            .div_ceil(CACHED_SIDE)
            .next_multiple_of(for_threads)
            .min(MAX_STRIPS)
            .max(n_states.div_ceil(MAX_SIDE));
        let side = n_states.div_ceil(n_strips);
        let n_strips = n_states.div_ceil(side);

        // Tiles are gathered in reused buffers and then copied at their exact size.
        let buffers = || vec![Tile::default(); n_strips];
        let strips = (0..n_strips)
            .into_par_iter()
            .map_init(buffers, |tiles, strip| {
                for (row, x) in (strip * side..n_states.min((strip + 1) * side)).enumerate() {
                    progress.check()?;
                    matrix.for_each_in_row(x, |y, value| {
                        let (column_strip, column) =
                            (y as u32 / side as u32, y as u32 % side as u32);
                        tiles[column_strip as usize].push([row as u16, column as u16], value);
                    });
                }
                Ok(tiles.iter_mut().map(Tile::drain).collect())
            });
        let tiles = strips.collect::<Result<_>>()?;
        Ok(Self {
            n_states,
            side,
            tiles,
        })
    }

    pub fn n_states(&self) -> usize {
        self.n_states
    }

    pub fn multiply(
        &self,
        arch: Arch,
        side: Side,
        from: &[BlockRow],
        to: &mut [BlockRow],
        progress: &Progress,
    ) -> Result<()> {
        to.par_chunks_mut(self.side)
            .enumerate()
            .try_for_each(|(strip, to)| {
                to.fill(BlockRow::default());
                for (other, from) in from.chunks(self.side).enumerate() {
                    progress.check()?;
                    vectorised!(arch, |lanes| match side {
                        Side::Plain =>
                            self.tiles[strip][other].add_product::<0, _>(lanes, from, to),
                        Side::Transposed =>
                            self.tiles[other][strip].add_product::<1, _>(lanes, from, to),
                    });
                }
                Ok(())
            })
    }
}

impl Tile {
    #[inline]
    fn push(&mut self, place: [u16; 2], value: f32) {
        if value == 1.0 {
            self.ones.push(place);
        } else {
            self.others.push((place, value));
        }
    }

    /// Moves the entries to a new tile, in an order in which neighbours lie in different rows.
    /// Otherwise each addition to a row would wait for the one before it.
    fn drain(&mut self) -> Self {
        fn interleave<Entry: Copy>(entries: &mut Vec<Entry>) -> Vec<Entry> {
            /// A row is then loaded again only once its last store is done. With 8 the plain
            /// product took 1.7 times as long.
            const STREAMS: usize = 32;
            let stride = entries.len() / STREAMS;
            let mut mixed = Vec::with_capacity(entries.len());
            for i in 0..stride {
                mixed.extend((0..STREAMS).map(|stream| entries[stream * stride + i]));
            }
            mixed.extend_from_slice(&entries[STREAMS * stride..]);
            entries.clear();
            mixed
        }
        Self {
            ones: interleave(&mut self.ones),
            others: interleave(&mut self.others),
        }
    }

    /// `TO` says which of an entry's two indices is the one in `to`.
    #[inline(always)]
    fn add_product<const TO: usize, L: Lanes>(
        &self,
        lanes: L,
        from: &[BlockRow],
        to: &mut [BlockRow],
    ) {
        let is_cached = from.len().max(to.len()) <= CACHED_SIDE;
        let later = self
            .ones
            .get(LOOK_AHEAD..)
            .filter(|_| !is_cached)
            .unwrap_or_default();
        let (early, rest) = self.ones.split_at(later.len());
        for (place, later) in early.iter().zip(later) {
            prefetch(from, later[1 - TO].into());
            prefetch(to, later[TO].into());
            add(
                lanes,
                &from[place[1 - TO] as usize],
                &mut to[place[TO] as usize],
            );
        }
        for place in rest {
            add(
                lanes,
                &from[place[1 - TO] as usize],
                &mut to[place[TO] as usize],
            );
        }
        for (place, value) in &self.others {
            let (term, sum) = (&from[place[1 - TO] as usize], &mut to[place[TO] as usize]);
            *sum =
                lanes.store(lanes.mul_add(lanes.splat(*value), lanes.load(term), lanes.load(sum)));
        }
    }
}

#[inline(always)]
fn add<L: Lanes>(lanes: L, term: &BlockRow, sum: &mut BlockRow) {
    *sum = lanes.store(lanes.add(lanes.load(term), lanes.load(sum)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counts::{CountMatrix, SparseRows};

    #[test]
    fn tiles_too_large_for_the_cache_multiply_both_ways() {
        // Each state leads to the next 16, so none is trimmed. The block holds each row's number.
        let (n, progress) = (MAX_STRIPS * CACHED_SIDE + 1000, Progress::default());
        let rows = SparseRows::from_fn(n, &progress, |x, row| {
            row.extend((x + 1..n).take(16).map(|y| (y, 1)))
        });
        let counts = CountMatrix::new(rows.unwrap());
        let matrix = TiledMatrix::new(&WeightedCounts::trimmed(&counts), &progress).unwrap();
        assert!(matrix.side > CACHED_SIDE);
        let from: Vec<_> = (0..n).map(|x| BlockRow([x as f32; 16])).collect();
        let mut to = from.clone();
        for (side, shift) in [(Side::Plain, 136.0), (Side::Transposed, -136.0)] {
            matrix
                .multiply(Arch::new(), side, &from, &mut to, &progress)
                .unwrap();
            assert!((16..n - 16).all(|x| to[x].0 == [16.0 * x as f32 + shift; 16]));
        }
    }
}
