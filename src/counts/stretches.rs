//! The sequences, held as short stretches of jumps until their counts are known.

use std::collections::VecDeque;
use std::io::{self, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::{Error, Progress, Result};

/// A longer sequence is cut into stretches of this many states.
pub const MAX_STRETCH: usize = 128;
/// Past so many bytes, the stretches lie in a temporary file.
const MEMORY_BUDGET: usize = 16 << 20;
/// The words that are written and read at a time.
const BLOCK: usize = 1 << 16;
/// A stretch is stored after its length, its two flags and the two halves of its `times`.
const HEADER: usize = 3;

/// A part of a sequence without gaps, at the lag of the counts. No state in it follows itself.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub states: &'a [u32],
    /// Whether its sequence starts with it, and whether that ends with it.
    pub starts: bool,
    pub ends: bool,
    /// How often it occurs, if the data say so with a number.
    pub times: u64,
}

pub struct Stretches {
    lag: usize,
    /// At a lag L, every Lth state forms a path. These are the open stretches of each, beginning
    /// with the one whose turn it is, and whether each starts the sequence.
    open: VecDeque<(Vec<u32>, bool)>,
    has_begun: bool,
    times: u64,
    /// Finished stretches, and the blocks of them that have been put away, with their lengths.
    block: Vec<u32>,
    store: SpooledTempFile,
    block_lengths: Vec<usize>,
    pub n_stretches: u64,
    pub n_jumps: u64,
    /// The most states in one.
    pub longest: usize,
}

impl Stretches {
    pub fn new(lag: usize) -> Self {
        Self {
            lag,
            open: VecDeque::new(),
            has_begun: false,
            times: 1,
            block: Vec::new(),
            store: SpooledTempFile::new(MEMORY_BUDGET),
            block_lengths: Vec::new(),
            n_stretches: 0,
            n_jumps: 0,
            longest: 0,
        }
    }

    /// Appends states to a sequence that occurs so many `times`.
    pub fn visit(&mut self, states: &[u32], times: u64) -> Result<()> {
        self.times = times;
        // Without a lag the one path takes all the states at once.
        for run in states.chunks(if self.lag == 1 { usize::MAX } else { 1 }) {
            let due = (self.open.len() == self.lag).then(|| self.open.pop_front());
            let (mut path, mut starts) = due.flatten().unwrap_or((Vec::new(), !self.has_begun));
            path.reserve(run.len().min(MAX_STRETCH));
            for &state in run {
                if path.last() == Some(&state) {
                    continue;
                }
                if path.len() == MAX_STRETCH {
                    self.close(&path, std::mem::take(&mut starts), false);
                    path.drain(..MAX_STRETCH - 1);
                }
                path.push(state);
            }
            self.open.push_back((path, starts));
            self.has_begun = true;
        }
        match self.block.len() < BLOCK {
            true => Ok(()),
            false => self.put_away().map_err(failure),
        }
    }

    /// Marks a gap or, if `is_end`, the end of a sequence.
    pub fn cut(&mut self, is_end: bool) {
        while let Some((path, starts)) = self.open.pop_front() {
            self.close(&path, starts, is_end && self.open.is_empty());
        }
        self.has_begun = !is_end;
    }

    fn close(&mut self, states: &[u32], starts: bool, ends: bool) {
        let shape = (states.len() as u32) << 2 | u32::from(starts) << 1 | u32::from(ends);
        (self.block).extend([shape, self.times as u32, (self.times >> 32) as u32]);
        self.block.extend_from_slice(states);
        self.n_stretches += 1;
        self.n_jumps += states.len() as u64 - 1;
        self.longest = self.longest.max(states.len());
    }

    fn put_away(&mut self) -> io::Result<()> {
        self.store.write_all(bytemuck::cast_slice(&self.block))?;
        self.block_lengths.push(self.block.len());
        self.block.clear();
        Ok(())
    }

    /// Goes through them all, with each state under its number in `rename`.
    pub fn for_each(
        &mut self,
        rename: &[u32],
        progress: &Progress,
        mut visit: impl FnMut(Stretch) -> Result<()>,
    ) -> Result<()> {
        if !self.block.is_empty() {
            self.put_away().map_err(failure)?;
        }
        self.store.rewind().map_err(failure)?;
        let mut block: Vec<u32> = Vec::new();
        for &length in &self.block_lengths {
            progress.check()?;
            block.resize(length, 0);
            (self.store.read_exact(bytemuck::cast_slice_mut(&mut block))).map_err(failure)?;
            let mut rest = &mut block[..];
            while let Some((&mut [shape, low, high], after)) =
                rest.split_first_chunk_mut::<HEADER>()
            {
                let states;
                (states, rest) = after.split_at_mut(shape as usize >> 2);
                (states.iter_mut()).for_each(|state| *state = rename[*state as usize]);
                visit(Stretch {
                    states,
                    starts: shape & 2 != 0,
                    ends: shape & 1 != 0,
                    times: u64::from(high) << 32 | u64::from(low),
                })?;
            }
        }
        Ok(())
    }
}

fn failure(cause: io::Error) -> Error {
    Error::io(tempfile::env::temp_dir(), cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sequence_past_the_memory_budget_comes_back_with_every_jump() {
        let (n_states, mut held) = (MEMORY_BUDGET as u32 / 3, Stretches::new(1));
        for batch in Vec::from_iter((0..n_states).flat_map(|x| [x % 7; 2])).chunks(9999) {
            held.visit(batch, 1).unwrap();
        }
        held.cut(true);
        let (mut n_jumps, mut flags) = (0, Vec::new());
        let check = |own: Stretch| {
            for &[from, to] in own.states.array_windows() {
                assert_eq!([from, to], [n_jumps % 7, (n_jumps + 1) % 7].map(|x| 6 - x));
                n_jumps += 1;
            }
            flags.push([own.starts, own.ends]);
            Ok(())
        };
        (held.for_each(&[6, 5, 4, 3, 2, 1, 0], &Progress::default(), check)).unwrap();
        flags.dedup();
        assert_eq!(flags, [[true, false], [false, false], [false, true]]);
        assert!(n_jumps == n_states - 1 && held.store.is_rolled());
    }
}
