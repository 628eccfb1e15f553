//! Which cells of a row are not zero, as bits. Among hundreds of clusters most flows are zero, and
//! these skip them 64 at a time without a branch.

use crate::backend::widened;

pub const WORD: usize = u64::BITS as usize;

pub fn occupied(row: &[u64]) -> impl Iterator<Item = u64> {
    row.chunks(WORD).map(|cells| {
        widened(
            #[inline(always)]
            || {
                let mut word = 0;
                for (place, &count) in cells.iter().enumerate() {
                    word |= u64::from(count != 0) << place;
                }
                word
            },
        )
    })
}

/// The places of the ones, in ascending order.
#[inline]
pub fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(index, mut word)| {
        std::iter::from_fn(move || {
            let place = (word != 0).then(|| index * WORD + word.trailing_zeros() as usize);
            word &= word.wrapping_sub(1);
            place
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ones_are_the_cells_that_are_not_zero() {
        let (mut row, places) = ([0; 139], [0, 7, 8, 63, 64, 135, 136, 138]);
        places
            .iter()
            .for_each(|&place| row[place] = 1 << (place % 64));
        assert!(ones(occupied(&row)).eq(places));
    }
}
