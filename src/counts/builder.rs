//! The one place where every reader and the sampler deliver their transitions.

use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;

use rayon::prelude::*;

use super::ends::EndsCounter;
use super::log::{BREAK, count_pairs};
use super::stretches::Stretches;
use super::tally::Tally;
use super::thinning::Surplus;
use super::window::Window;
use super::{CountMatrix, Counts, SequenceSink, SparseRows, StateNames};
use crate::limits::{MAX_TRANSITIONS, require_memory};
use crate::text::grouped;
use crate::{Error, Progress, Result};

/// The log is kept in pieces of this many states, which threads then take one each.
const PIECE_LEN: usize = 1 << 18;
/// The fewest log entries that are worth folding into the matrix.
const MIN_BACKLOG: usize = 1 << 22;
/// The most, so that a tally fits 32 bits.
const MAX_BACKLOG: usize = 1 << 31;

/// Counts transitions from a stream of states, or from ready-made counts.
///
/// The caller numbers its states from 0 in any order, and names them at the end. Visits are logged
/// and folded into the matrix whenever the log outgrows it, so memory follows the number of states
/// and of distinct transitions, not the length of the stream.
pub struct CountsBuilder {
    lag: usize,
    /// Transitions past this number are ignored.
    limit: u64,
    drops_repeats: bool,
    progress: Progress,
    /// The last `lag` states since a gap.
    recent: VecDeque<u32>,
    /// Whether the current sequence has a state.
    in_sequence: bool,
    /// Runs of states in which every neighbouring pair is a transition.
    piece: Vec<u32>,
    full_pieces: Vec<Vec<u32>>,
    weighted: Vec<(u32, u32, u64)>,
    tally: Tally,
    folded: Option<SparseRows>,
    backlog_limit: usize,
    n_ids: usize,
    n_transitions: u64,
    n_sequences: u64,
    ends: EndsCounter,
    /// The order of the steps, if it is wanted, and the width of the window on it.
    stretches: Option<Stretches>,
    window: Option<usize>,
}

impl CountsBuilder {
    /// Counts the pairs of states that are `lag` steps apart, in a sliding window.
    pub fn new(lag: usize, progress: &Progress) -> Self {
        Self {
            lag: lag.max(1),
            limit: u64::MAX,
            drops_repeats: false,
            progress: progress.clone(),
            recent: VecDeque::new(),
            in_sequence: false,
            piece: Vec::new(),
            full_pieces: Vec::new(),
            weighted: Vec::new(),
            tally: Tally::default(),
            folded: None,
            backlog_limit: MIN_BACKLOG,
            n_ids: 0,
            n_transitions: 0,
            n_sequences: 0,
            ends: EndsCounter::default(),
            stretches: None,
            window: None,
        }
    }

    /// Counts only the first `limit` transitions of the sequences. Later states still get a row.
    pub fn first(mut self, limit: u64) -> Self {
        self.limit = limit;
        self
    }

    /// Collapses each run of one state before the lag applies. Ready-made counts lose their diagonal.
    pub fn dropping_repeats(mut self, drops_repeats: bool) -> Self {
        self.drops_repeats = drops_repeats;
        self
    }

    /// Also takes what `mdl` uses of the order: which sequences are odd, and the pairs that are up
    /// to `width` lags apart.
    pub fn with_window(mut self, width: Option<usize>) -> Self {
        (self.stretches, self.window) = (Some(Stretches::new(self.lag)), width);
        self
    }

    /// Appends states to the current sequence. Batches of some thousands are fastest.
    pub fn visit(&mut self, states: &[u32]) -> Result<()> {
        if !self.drops_repeats {
            return self.log(states);
        }
        let mut last = self.recent.back().copied();
        let changes = states
            .iter()
            .filter(|&&state| last.replace(state) != Some(state));
        self.log(&changes.copied().collect::<Vec<_>>())
    }

    fn log(&mut self, states: &[u32]) -> Result<()> {
        for batch in states.chunks(PIECE_LEN / 4) {
            self.in_sequence = true;
            let highest = batch.iter().copied().max().unwrap_or(0);
            self.n_ids = self.n_ids.max(highest as usize + 1);
            self.note_order(batch, 1)?;
            if self.lag == 1 {
                self.log_run(batch);
            } else {
                self.log_lagged(batch);
            }
            self.close_piece_if_full()?;
        }
        Ok(())
    }

    /// Takes what adjacent pairs do not say.
    fn note_order(&mut self, states: &[u32], times: u64) -> Result<()> {
        self.ends.visit(states, times);
        (self.stretches.as_mut()).map_or(Ok(()), |own| own.visit(states, times))
    }

    /// Marks a missing state: the sequence goes on, but no transition spans this place.
    pub fn gap(&mut self) {
        self.ends.gap();
        self.end_stretch(false);
    }

    fn end_stretch(&mut self, ends_sequence: bool) {
        self.recent.clear();
        if let Some(stretches) = &mut self.stretches {
            stretches.cut(ends_sequence);
        }
    }

    /// Ends the current sequence, if it has a state.
    pub fn end_sequence(&mut self) {
        self.ends.end_sequence(&self.recent, 1);
        self.end_stretch(true);
        self.n_sequences += u64::from(mem::take(&mut self.in_sequence));
    }

    /// Adds `count` transitions at once.
    pub fn add(&mut self, from: u32, to: u32, count: u64) -> Result<()> {
        self.n_ids = self.n_ids.max(from.max(to) as usize + 1);
        if self.drops_repeats && from == to {
            return Ok(());
        }
        self.add_weighted(from, to, count)
    }

    /// As [`add`](Self::add), but faster for a count of 0 or 1.
    pub(super) fn add_pair(&mut self, from: u32, to: u32, count: u64) -> Result<()> {
        match count {
            0 => return Ok(()),
            1 => {}
            _ => return self.add(from, to, count),
        }
        self.n_ids = self.n_ids.max(from.max(to) as usize + 1);
        self.log_after(from, &[to]);
        self.close_piece_if_full()
    }

    fn add_weighted(&mut self, from: u32, to: u32, count: u64) -> Result<()> {
        self.n_transitions = self.n_transitions.saturating_add(count);
        self.weighted.push((from, to, count));
        self.fold_if_due()
    }

    /// The counts, with the states in canonical order. `names` has a name for every number that
    /// was used, and may have more: those are states that were never visited.
    pub fn finish(mut self, names: &StateNames) -> Result<Counts> {
        assert!(names.len() >= self.n_ids, "every state needs a name");
        self.progress.stage("counting")?;
        self.end_sequence();
        let order = names.canonical_order();
        self.progress.check()?;
        let matrix = CountMatrix::summed(self.rows(&order)?, &self.progress)?;
        let mut counts = Counts {
            ends: self.ends.finish(&order, &matrix),
            thinned: None,
            far_pairs: None,
            matrix,
            names: names.select(&order),
            n_sequences: self.n_sequences,
        };
        let Some(mut stretches) = self.stretches.filter(|own| own.n_jumps > 0) else {
            return Ok(counts);
        };
        let (matrix, progress, rename) = (&counts.matrix, &self.progress, &inverse(&order));
        let mut window = Window::new(self.window, stretches.n_jumps, progress);
        let mut surplus = Surplus::of(&mut stretches, rename, matrix, window.as_mut(), progress)?;
        if let Some(ends) = &mut counts.ends {
            ends.surplus = mem::take(&mut surplus.ends);
        }
        let (thinned, far) = rayon::join(
            || surplus.taken_from(matrix, progress),
            || window.map(|mut own| own.pairs.rows(&Vec::from_iter(0..order.len() as u32))),
        );
        counts.thinned = thinned?.map(Arc::new);
        counts.with_far_pairs(far.transpose()?.as_ref(), progress)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.n_transitions == 0
    }

    /// With the caller's states in this `order`.
    pub(super) fn rows(&mut self, order: &[u32]) -> Result<SparseRows> {
        self.check_length()?;
        self.n_ids = order.len();
        self.fold(order)
    }

    fn close_piece_if_full(&mut self) -> Result<()> {
        if self.piece.len() < PIECE_LEN {
            return Ok(());
        }
        if Tally::suits(self.n_ids, self.n_transitions) {
            self.tally.add(&self.piece, self.n_ids, &mut self.weighted);
            self.piece.clear();
        } else {
            let next = Vec::with_capacity(PIECE_LEN + PIECE_LEN / 4);
            self.full_pieces.push(mem::replace(&mut self.piece, next));
        }
        self.fold_if_due()
    }

    fn log_run(&mut self, states: &[u32]) {
        let (previous, rest) = match self.recent.pop_front() {
            Some(previous) => (previous, states),
            None => (states[0], &states[1..]),
        };
        self.recent.push_back(states[states.len() - 1]);
        self.log_after(previous, rest);
    }

    /// Every `lag`-th state forms a path, so a batch is logged as up to `lag` of those.
    fn log_lagged(&mut self, states: &[u32]) {
        let (lag, recent) = (self.lag, &mut self.recent);
        recent.extend(states);
        let n_pairs = recent.len().saturating_sub(lag);
        let n_kept = (n_pairs as u64).min(self.limit.saturating_sub(self.n_transitions)) as usize;
        for start in 0..lag.min(n_kept) {
            let places = 0..(n_kept - start).div_ceil(lag) + 1;
            self.piece.push(BREAK);
            (self.piece).extend(places.map(|place| recent[start + place * lag]));
        }
        self.n_transitions += n_kept as u64;
        recent.drain(..n_pairs);
    }

    /// Logs the path from `previous` through `states`, as far as the limit allows.
    #[inline]
    fn log_after(&mut self, previous: u32, states: &[u32]) {
        let room = self.limit.saturating_sub(self.n_transitions);
        let states = &states[..(states.len() as u64).min(room) as usize];
        if states.is_empty() {
            return;
        }
        if self.piece.last() != Some(&previous) {
            self.piece.extend([BREAK, previous]);
        }
        self.piece.extend_from_slice(states);
        self.n_transitions += states.len() as u64;
    }

    fn check_length(&self) -> Result<()> {
        if self.n_transitions > MAX_TRANSITIONS {
            let limit = grouped(MAX_TRANSITIONS);
            return Err(Error::Limit(format!(
                "more than {limit} transitions, which is the limit"
            )));
        }
        Ok(())
    }

    /// The backlog in units of one logged state.
    fn backlog(&self) -> usize {
        self.full_pieces.len() * PIECE_LEN + self.weighted.len() * 4
    }

    fn fold_if_due(&mut self) -> Result<()> {
        self.check_length()?;
        // With many states nearly every transition is new, and folding early would save nothing.
        if self.backlog() >= self.backlog_limit.max(256 * self.n_ids).min(MAX_BACKLOG) {
            let rows = self.fold(&Vec::from_iter(0..self.n_ids as u32))?;
            self.backlog_limit = MIN_BACKLOG.max(2 * rows.n_entries());
            self.folded = Some(rows);
        }
        Ok(())
    }

    fn take_log(&mut self) -> Result<Vec<Vec<u32>>> {
        require_memory(6 * self.backlog() as u64, "counting the transitions")?;
        let mut pieces = mem::take(&mut self.full_pieces);
        pieces.push(mem::take(&mut self.piece));
        Ok(pieces)
    }

    /// Everything counted so far, with the caller's states in this `order`.
    fn fold(&mut self, order: &[u32]) -> Result<SparseRows> {
        let rename = inverse(order);
        let logged = count_pairs(self.take_log()?, &rename, &self.progress)?;
        let mut weighted = mem::take(&mut self.weighted);
        let (earlier, tally) = (self.folded.take(), mem::take(&mut self.tally));
        if earlier.is_none() && weighted.is_empty() && tally.is_empty() {
            return Ok(logged);
        }
        weighted.par_sort_unstable_by_key(|&(from, ..)| from);
        let n_earlier = earlier.as_ref().map_or(0, SparseRows::n_entries);
        require_memory(
            6 * (n_earlier + logged.n_entries()) as u64,
            "counting the transitions",
        )?;
        SparseRows::from_fn(self.n_ids, &self.progress, |new, entries| {
            let row = order[new] as usize;
            if let Some(earlier) = earlier.as_ref().filter(|rows| row < rows.n_rows()) {
                entries.extend(earlier.row(row).iter());
            }
            entries.extend(tally.row(row));
            let start = weighted.partition_point(|&(from, ..)| (from as usize) < row);
            let own = weighted[start..]
                .iter()
                .take_while(|&&(from, ..)| from as usize == row);
            entries.extend(own.map(|&(_, to, count)| (to as usize, count)));
            (entries.iter_mut()).for_each(|(column, _)| *column = rename[*column] as usize);
            entries.extend(logged.row(new).iter());
        })
    }
}

/// Each state's place in an order of them all.
fn inverse(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    ((0..).zip(order)).for_each(|(place, &state)| places[state as usize] = place);
    places
}

impl SequenceSink for CountsBuilder {
    fn visit(&mut self, states: &[u32]) -> Result<()> {
        self.visit(states)
    }

    fn gap(&mut self) -> Result<()> {
        self.gap();
        Ok(())
    }

    fn cut(&mut self) {
        self.gap();
    }

    fn end_sequence(&mut self) -> Result<()> {
        self.end_sequence();
        Ok(())
    }

    fn repeated_sequence(&mut self, steps: &[Option<u32>], times: u64) -> Result<()> {
        for (n_gaps, stretch) in steps.split(Option::is_none).enumerate() {
            let mut states: Vec<u32> = stretch.iter().flatten().copied().collect();
            if self.drops_repeats {
                states.dedup();
            }
            self.n_ids = (states.iter()).fold(self.n_ids, |n, &state| n.max(state as usize + 1));
            self.end_stretch(n_gaps == 0);
            self.note_order(&states, times)?;
            self.recent
                .extend(&states[states.len().saturating_sub(self.lag)..]);
            for (&from, &to) in states.iter().zip(states.iter().skip(self.lag)) {
                let room = self.limit.saturating_sub(self.n_transitions);
                self.add_weighted(from, to, times.min(room))?;
            }
        }
        self.ends.end_sequence(&self.recent, times);
        self.end_stretch(true);
        self.n_sequences = self.n_sequences.saturating_add(times);
        Ok(())
    }

    fn takes_counts(&self) -> bool {
        true
    }

    fn counted(&mut self, from: u32, to: u32, count: u64) -> Result<()> {
        self.add(from, to, count)
    }
}

#[cfg(test)]
mod tests;
