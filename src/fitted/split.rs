//! Dividing data into a part to fit and a part to score.

use std::fmt;

use rand::RngExt;
use rand_distr::{Binomial, Distribution};
use serde::Serialize;

use crate::counts::{CountMatrix, Counts, SequenceSink, SparseRows};
use crate::random::{self, Generator};
use crate::{Progress, Result};

/// The smaller part has about this many blocks: enough to sample the whole length of the data, and
/// few enough that a block is far longer than the memory of any chain that the data can estimate.
const N_BLOCKS: f64 = 16.0;
/// From this many sequences in the smaller part, those of a usual length are not cut at all.
const MIN_SEQUENCES: f64 = 4.0;
/// A cut loses the transitions that span it. With this many lags to a block, that is a tenth.
const MIN_LAGS_A_BLOCK: f64 = 10.0;

/// How the held-out data were set apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Split {
    /// No sequence was cut.
    Sequences,
    /// Long sequences were cut into blocks.
    Blocks,
    /// The data are counts with no order, so transitions were drawn, each with one in the other
    /// direction if there was one.
    Transitions,
}

impl fmt::Display for Split {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Sequences => "whole sequences",
            Self::Blocks => "long blocks",
            Self::Transitions => "single steps and round trips",
        })
    }
}

/// A sink that deals whole sequences, or long blocks of a long one, to two others. The same data
/// and seed are always dealt alike.
pub struct Splitter<'a> {
    /// For the training part and for the held-out part.
    sinks: [&'a mut dyn SequenceSink; 2],
    share: f64,
    /// The usual length of what is dealt at once, and the most.
    usual_len: f64,
    block_len: u64,
    random: Generator,
    /// How many states each part has had.
    dealt: [u64; 2],
    /// The part that the current block goes to, and how many more states the block can take.
    block: Option<(usize, u64)>,
    pub split: Split,
}

impl<'a> Splitter<'a> {
    /// Holds out `share` of the data that have these counts at this lag.
    pub fn new(
        sinks: [&'a mut dyn SequenceSink; 2],
        share: f64,
        (counts, lag): (&Counts, usize),
        seed: u64,
    ) -> Self {
        let (smaller, n_sequences) = (share.min(1.0 - share), counts.n_sequences as f64);
        let n_steps = counts.matrix.n_transitions() as f64 + n_sequences * lag as f64;
        let block_len = (n_steps * smaller / N_BLOCKS).max(MIN_LAGS_A_BLOCK * lag as f64);
        let sequence_len = match n_sequences * smaller >= MIN_SEQUENCES {
            true => n_steps / n_sequences,
            false => 0.0,
        };
        Self {
            sinks,
            share,
            usual_len: block_len.max(sequence_len),
            block_len: block_len.max(2.0 * sequence_len) as u64,
            random: random::stream(seed, "holdout"),
            dealt: [0; 2],
            block: None,
            split: Split::Sequences,
        }
    }

    /// The draw leans towards the part that is behind. Short sequences are then dealt at random,
    /// blocks nearly in turn, and the share comes out right to within a block.
    fn draw(&mut self) -> usize {
        let [training, held] = self.dealt.map(|n| n as f64);
        let behind = (self.share * (training + held) - held) / self.usual_len;
        usize::from(self.random.random::<f64>() < self.share + behind)
    }
}

impl SequenceSink for Splitter<'_> {
    fn visit(&mut self, mut states: &[u32]) -> Result<()> {
        while !states.is_empty() {
            let (part, room) = match self.block {
                Some((part, room @ 1..)) => (part, room),
                Some((last, 0)) => {
                    let part = self.draw();
                    if part != last {
                        self.split = Split::Blocks;
                        self.sinks[last].end_sequence()?;
                    }
                    (part, self.block_len)
                }
                None => (self.draw(), self.block_len),
            };
            let taken = room.min(states.len() as u64);
            self.sinks[part].visit(&states[..taken as usize])?;
            self.dealt[part] += taken;
            (self.block, states) = (Some((part, room - taken)), &states[taken as usize..]);
        }
        Ok(())
    }

    fn gap(&mut self) -> Result<()> {
        self.block
            .map_or(Ok(()), |(part, _)| self.sinks[part].gap())
    }

    fn end_sequence(&mut self) -> Result<()> {
        let block = self.block.take();
        block.map_or(Ok(()), |(part, _)| self.sinks[part].end_sequence())
    }
}

/// The training part of counts with no order: each transition is held out with the chance `share`.
/// As many of a pair's as have one in the other direction go with that one, or a link that is
/// listed both ways would be scored by a model that has seen it.
pub fn thin(
    counts: &CountMatrix,
    share: f64,
    seed: u64,
    progress: &Progress,
) -> Result<CountMatrix> {
    let seed = random::derive_seed(seed, "holdout");
    let kept = |x: usize, y: usize, count: u64| {
        let back = if x == y {
            0
        } else {
            counts.rows().row(y).get(x)
        };
        // Both directions draw from the pair's own stream, and only one has steps left over.
        let pair = (x.min(y) as u64) << 32 | x.max(y) as u64;
        let mut random = random::stream(seed ^ pair, "");
        let draw = |n: u64| {
            let kept = Binomial::new(n, 1.0 - share).expect("the share was checked");
            kept.sample(&mut random)
        };
        [count.min(back), count.saturating_sub(back)]
            .map(draw)
            .iter()
            .sum()
    };
    let rows = SparseRows::from_fn(counts.n_states(), progress, |x, entries| {
        let row = counts.rows().row(x).iter();
        entries.extend(row.map(|(y, count)| (y, kept(x, y, count))));
    })?;
    Ok(CountMatrix::new(rows))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fitted::{Step, Steps};

    /// The first states of the transitions in each part, when the states count up from 0.
    fn deal(n_sequences: u32, len: u32) -> (Split, [Vec<usize>; 2]) {
        let (mut training, mut held) = (Vec::new(), Vec::new());
        let mut to_training = Steps::new(1, false, |step: Step| training.push(step.from));
        let mut to_held = Steps::new(1, false, |step: Step| held.push(step.from));
        let counts = Counts {
            matrix: CountMatrix::from_dense(&[[u64::from(n_sequences * (len - 1))]]),
            names: Default::default(),
            n_sequences: n_sequences.into(),
            thinned: None,
            far_pairs: None,
            ends: None,
        };
        let size = (&counts, 1);
        let mut splitter = Splitter::new([&mut to_training, &mut to_held], 0.2, size, 7);
        for start in (0..n_sequences).map(|sequence| sequence * len) {
            splitter.visit(&Vec::from_iter(start..start + len)).unwrap();
            splitter.end_sequence().unwrap();
        }
        (splitter.split, [training, held])
    }

    #[test]
    fn a_link_that_is_listed_both_ways_is_held_out_in_both() {
        let mut dense = vec![vec![1; 100]; 100];
        dense[0][1] = 1000;
        let counts = CountMatrix::from_dense(&dense);
        let kept = thin(&counts, 0.2, 7, &Progress::default()).unwrap();
        let get = |x: usize, y: usize| kept.rows().row(x).get(y);
        assert!((2..100).all(|x| (0..x).all(|y| get(x, y) == get(y, x))));
        assert!((740..860).contains(&get(0, 1)));
        assert!((8500..9100).contains(&kept.n_transitions()));
    }

    #[test]
    fn short_sequences_stay_whole() {
        let (split, [training, held]) = deal(1000, 11);
        assert_eq!(
            (split, training.len() + held.len()),
            (Split::Sequences, 10_000)
        );
        assert!(held.chunks(10).all(|steps| steps[0] % 11 == 0));
        assert!((1850..2150).contains(&held.len()), "{}", held.len());
        let (split, [_, held]) = deal(20, 1001);
        assert_eq!(split, Split::Sequences);
        assert!((3000..=5000).contains(&held.len()), "{}", held.len());
    }

    #[test]
    fn one_sequence_is_cut_into_long_blocks_all_along_it() {
        let (split, [_, held]) = deal(1, 80_001);
        let blocks: Vec<_> = held.chunk_by(|a, b| a + 1 == *b).collect();
        assert_eq!(split, Split::Blocks);
        assert!((15..=17).contains(&blocks.len()), "{}", blocks.len());
        assert!(blocks.iter().all(|block| block.len() >= 999));
        assert!(held[0] < 10_000 && held[held.len() - 1] > 70_000);
    }
}
