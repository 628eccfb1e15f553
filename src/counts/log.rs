//! Turns a log of visited states into sparse rows, by radix partition.
//!
//! Each piece of the log is scattered by block of rows. Each block then gathers its share from
//! all pieces and sorts it while it is in cache. Both passes run in parallel.

use rayon::prelude::*;

use super::rows::{BLOCK_ROWS, RowBlock, SparseRows};
use crate::{Progress, Result};

/// Stands in a log between two states that are not a transition.
pub const BREAK: u32 = u32::MAX;

/// The transitions of one piece of the log as sort keys, grouped by block of rows.
struct Scattered {
    keys: Vec<u32>,
    starts: Vec<usize>,
}

/// Counts the neighbouring pairs within each piece, with every state renamed through `rename`.
pub fn count_pairs(
    pieces: Vec<Vec<u32>>,
    rename: &[u32],
    progress: &Progress,
) -> Result<SparseRows> {
    let n_states = rename.len();
    let n_blocks = n_states.div_ceil(BLOCK_ROWS);
    let column_bits = n_states.next_power_of_two().ilog2();
    let scattered = pieces.into_par_iter().map(|mut piece| {
        progress.check()?;
        for state in &mut piece {
            *state = rename.get(*state as usize).copied().unwrap_or(BREAK);
        }
        Ok(scatter(&piece, n_blocks, column_bits))
    });
    let scattered: Vec<Scattered> = scattered.collect::<Result<_>>()?;

    let blocks = (0..n_blocks).into_par_iter().map_init(
        || (Vec::new(), Vec::new()),
        |(keys, spare), block| {
            progress.check()?;
            keys.clear();
            for piece in &scattered {
                keys.extend_from_slice(&piece.keys[piece.starts[block]..piece.starts[block + 1]]);
            }
            let n_keys = BLOCK_ROWS << column_bits;
            Ok(if keys.len() >= n_keys / 4 {
                block_by_tally(keys, spare, column_bits)
            } else {
                block_by_sorting(keys, spare, column_bits)
            })
        },
    );
    Ok(SparseRows::from_blocks(
        n_states,
        blocks.collect::<Result<_>>()?,
    ))
}

fn scatter(piece: &[u32], n_blocks: usize, column_bits: u32) -> Scattered {
    let pairs = || {
        let pairs = piece.iter().copied().zip(piece.iter().copied().skip(1));
        pairs.filter(|&(from, to)| from != BREAK && to != BREAK)
    };
    let mut starts = vec![0; n_blocks + 1];
    pairs().for_each(|(from, _)| starts[from as usize / BLOCK_ROWS] += 1);
    let total = exclusive_sums(&mut starts);
    let mut next = starts.clone();
    let mut keys = vec![0; total];
    pairs().for_each(|(from, to)| {
        let place = &mut next[from as usize / BLOCK_ROWS];
        keys[*place] = (from % BLOCK_ROWS as u32) << column_bits | to;
        *place += 1;
    });
    Scattered { keys, starts }
}

/// Replaces each size by the sum of those before it, and returns the total.
fn exclusive_sums(sizes: &mut [usize]) -> usize {
    sizes
        .iter_mut()
        .fold(0, |total, size| total + std::mem::replace(size, total))
}

fn push_key(block: &mut RowBlock, key: u32, count: u64, column_bits: u32) {
    block.skip_to((key >> column_bits) as usize);
    block.push(key & ((1 << column_bits) - 1), count);
}

/// For a block with about as many transitions as cells.
fn block_by_tally(keys: &[u32], tally: &mut Vec<u32>, column_bits: u32) -> RowBlock {
    tally.clear();
    tally.resize(BLOCK_ROWS << column_bits, 0);
    keys.iter().for_each(|&key| tally[key as usize] += 1);
    let mut block = RowBlock::with_capacity(tally.iter().filter(|&&count| count > 0).count());
    for (key, &count) in tally.iter().enumerate().filter(|&(_, &count)| count > 0) {
        push_key(&mut block, key as u32, u64::from(count), column_bits);
    }
    block.finish()
}

fn block_by_sorting(keys: &mut Vec<u32>, spare: &mut Vec<u32>, column_bits: u32) -> RowBlock {
    radix_sort(keys, spare, column_bits + BLOCK_ROWS.ilog2());
    let repeats = keys.windows(2).filter(|pair| pair[0] == pair[1]).count();
    let mut block = RowBlock::with_capacity(keys.len() - repeats);
    for same in keys.chunk_by(|a, b| a == b) {
        push_key(&mut block, same[0], same.len() as u64, column_bits);
    }
    block.finish()
}

/// Sorts keys of `bits` bits, least significant digit first.
fn radix_sort(keys: &mut Vec<u32>, spare: &mut Vec<u32>, bits: u32) {
    const MAX_DIGIT_BITS: u32 = 11;
    let digit_bits = bits.div_ceil(bits.div_ceil(MAX_DIGIT_BITS));
    spare.resize(keys.len(), 0);
    for shift in (0..bits).step_by(digit_bits as usize) {
        let mut next = [0; 1 << MAX_DIGIT_BITS];
        let digit =
            |key: u32| ((key >> shift) & ((1 << digit_bits) - 1)) as usize % (1 << MAX_DIGIT_BITS);
        keys.iter().for_each(|&key| next[digit(key)] += 1);
        exclusive_sums(&mut next[..1 << digit_bits]);
        for &key in keys.iter() {
            spare[next[digit(key)]] = key;
            next[digit(key)] += 1;
        }
        std::mem::swap(keys, spare);
    }
}
