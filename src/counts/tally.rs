//! A full table of counts, which is the fastest way to count a long stream over few states.

use super::log::BREAK;

/// The table then takes 16 MiB.
const MAX_STATES: usize = 2048;

#[derive(Default)]
pub struct Tally {
    side: usize,
    cells: Vec<u32>,
}

impl Tally {
    /// Whether the table is small, and the stream already long enough to pay for a pass over it.
    pub fn suits(n_states: usize, n_transitions: u64) -> bool {
        n_states <= MAX_STATES && n_transitions >= (n_states * n_states / 4) as u64
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Counts the neighbouring pairs of a log. What overflows a cell is put in `carried`.
    pub fn add(&mut self, log: &[u32], n_states: usize, carried: &mut Vec<(u32, u32, u64)>) {
        self.make_room(n_states);
        let (side, cells) = (self.side, &mut self.cells[..]);
        for &[from, to] in log.array_windows() {
            if from != BREAK && to != BREAK {
                let cell = &mut cells[from as usize * side + to as usize];
                *cell = cell.wrapping_add(1);
                if *cell == 0 {
                    carried.push((from, to, 1 << 32));
                }
            }
        }
    }

    /// The columns and counts of a row's non-zero entries.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, u64)> {
        let cells = self.cells.iter().skip(row * self.side).take(self.side);
        let counts = cells.map(|&count| u64::from(count));
        counts.enumerate().filter(|&(_, count)| count > 0)
    }

    fn make_room(&mut self, n_states: usize) {
        if n_states > self.side {
            let side = n_states.next_multiple_of(64);
            let mut cells = vec![0; side * side];
            for (old, new) in self
                .cells
                .chunks(self.side.max(1))
                .zip(cells.chunks_mut(side))
            {
                new[..old.len()].copy_from_slice(old);
            }
            *self = Self { side, cells };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_grows_and_a_full_cell_is_carried() {
        let (mut tally, mut carried) = (Tally::default(), Vec::new());
        tally.add(&[1, 0, BREAK, 1, 1], 2, &mut carried);
        tally.cells[0] = u32::MAX;
        tally.add(&[1, 99, BREAK, 0, 0], 100, &mut carried);
        assert!(tally.row(1).eq([(0, 1), (1, 1), (99, 1)]));
        assert_eq!(carried, [(0, 0, 1 << 32)]);
    }
}
