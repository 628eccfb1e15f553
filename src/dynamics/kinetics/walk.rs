//! One pass over the sequences, cut into the units that the intervals rest on.

use super::chain::StateChain;
use super::counted::Counted;
use super::markov_test::MarkovTest;
use super::passages::Passages;
use crate::Result;
use crate::counts::{Details, SequenceSink};

/// A sequence that holds more than this share of all steps is cut into blocks of that length. More
/// blocks would be too short for a chain that mixes slowly.
const N_BLOCKS: u64 = 20;

/// A visit to a cluster. The unassigned states are one more.
#[derive(Clone, Copy)]
pub struct Visit {
    pub cluster: usize,
    /// Since the start of its sequence.
    pub step: f64,
    pub second: f64,
}

pub struct Walk {
    pub passages: Passages,
    pub markov_test: MarkovTest,
    pub chain: Option<StateChain>,
    /// The sequences that stop at a gap or a cut.
    pub n_cut: u64,
    cluster_of: Vec<u32>,
    drops_repeats: bool,
    has_outcomes: bool,
    block_length: u64,
    /// The steps of the present unit, and of the chain's present block.
    in_unit: u64,
    in_block: u64,
    /// How often the present sequence occurred.
    times: u64,
    /// Its steps so far, without and with the repeats that are dropped.
    n_steps: u64,
    n_given: usize,
    seconds: Vec<f64>,
    /// Its last state, unless a gap or a cut has followed.
    last: Option<u32>,
}

impl Walk {
    pub fn new(
        data: &Counted,
        passages: Passages,
        markov_test: MarkovTest,
        chain: Option<StateChain>,
    ) -> Self {
        Self {
            passages,
            markov_test,
            chain,
            n_cut: 0,
            cluster_of: data.partition.with_rest().0,
            drops_repeats: data.drops_repeats,
            has_outcomes: data.counts.outcomes().is_some(),
            block_length: data.n_steps().div_ceil(N_BLOCKS),
            in_unit: 0,
            in_block: 0,
            times: 1,
            n_steps: 0,
            n_given: 0,
            seconds: Vec::new(),
            last: None,
        }
    }

    pub fn finish(&mut self) -> Result<()> {
        self.end_sequence()?;
        self.close_block();
        Ok(())
    }

    #[inline]
    fn step(&mut self, state: Option<u32>) {
        self.n_given += 1;
        if std::mem::replace(&mut self.last, state) == state
            && state.is_some()
            && self.drops_repeats
        {
            return;
        }
        // A case that is short beside all data stays whole, however few there are.
        if self.in_unit
            >= self
                .block_length
                .max(if self.has_outcomes { 1000 } else { 1 })
        {
            self.close_unit();
            self.close_block();
        }
        let cluster = state.map(|state| self.cluster_of[state as usize] as usize);
        if let Some(cluster) = cluster {
            let second = self
                .seconds
                .get(self.n_given - 1)
                .map_or(0.0, |it| it - self.seconds[0]);
            let step = self.n_steps as f64;
            self.passages.visit(Visit {
                cluster,
                step,
                second,
            });
        }
        self.markov_test.step(cluster);
        if let Some(chain) = &mut self.chain {
            chain.step(state, self.times as f64);
        }
        (self.n_steps, self.in_unit) = (self.n_steps + 1, self.in_unit + 1);
    }

    fn close_unit(&mut self) {
        self.passages.close_unit(self.times as f64);
        self.markov_test.close_unit(self.times as f64);
        let n_steps = std::mem::take(&mut self.in_unit).saturating_mul(self.times);
        self.in_block = self.in_block.saturating_add(n_steps);
    }

    fn close_block(&mut self) {
        if let Some(chain) = self.chain.as_mut().filter(|_| self.in_block > 0) {
            chain.close_block();
        }
        self.in_block = 0;
    }
}

impl SequenceSink for Walk {
    fn visit(&mut self, states: &[u32]) -> Result<()> {
        states.iter().for_each(|&state| self.step(Some(state)));
        Ok(())
    }

    fn gap(&mut self) -> Result<()> {
        self.step(None);
        Ok(())
    }

    fn cut(&mut self) {
        self.last = None;
    }

    fn end_sequence(&mut self) -> Result<()> {
        if self.n_steps == 0 {
            return Ok(());
        }
        let has_ended = self.last.take().is_some() && self.has_outcomes;
        self.n_cut += u64::from(!has_ended) * self.times;
        self.passages.end_sequence(has_ended);
        self.markov_test.end_sequence(has_ended);
        self.chain
            .iter_mut()
            .for_each(|chain| chain.step(None, 0.0));
        self.close_unit();
        if self.in_block >= self.block_length {
            self.close_block();
        }
        (self.n_steps, self.n_given) = (0, 0);
        self.seconds.clear();
        Ok(())
    }

    fn repeated_sequence(&mut self, steps: &[Option<u32>], times: u64) -> Result<()> {
        self.times = times;
        steps.iter().for_each(|&state| self.step(state));
        self.end_sequence()?;
        self.times = 1;
        Ok(())
    }

    fn takes_details(&self) -> bool {
        self.passages.has_times
    }

    fn describe(&mut self, details: &Details) {
        self.seconds.clone_from(&details.seconds);
    }
}
