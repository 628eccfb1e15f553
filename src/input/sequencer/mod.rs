//! The sequencer: the one place where the events of a log are grouped, ordered, chosen and cut.
//!
//! It holds them until all are there, which may take several files.

mod order;

use rayon::prelude::*;

use super::ReadOptions;
use super::fields::canonical;
use super::number::as_integer;
use super::options::IdleTime;
use super::reader::FileReader;
use super::rows::Row;
use super::states::{END, Id, Interner};
use super::time::{Clock, Moment};
use crate::Result;
use crate::limits::require_memory;
use crate::text::{counted, grouped};
use order::{Order, Restart};

/// Events are sorted and delivered about so many at a time.
const BLOCK: usize = 1 << 16;
/// Enough look-ups to keep memory busy, and few enough to stay in the nearest cache.
const CASES_AT_ONCE: usize = 128;

/// Packed, since the alignment of its time would add a third to its size.
#[derive(Clone, Copy)]
#[repr(Rust, packed(8))]
struct Event {
    time: i128,
    case: u32,
    state: Id,
}

/// One row of a log.
pub struct Visit<'a> {
    pub case: &'a str,
    pub moment: Option<Moment>,
    /// Cells with zero bytes between.
    pub tie_breaker: Option<&'a str>,
    pub state: Id,
    pub n_steps: Option<u64>,
}

/// What speaks for a case going on from one file to the next.
#[derive(Clone, Copy, PartialEq)]
pub enum Joining {
    Never,
    /// Only that the times of its events do not collide.
    Numbered,
    /// That they have dates.
    Dated,
    /// That the files are the shards of one table.
    Shards,
}

/// What is to be said if the events turn out to be badly grouped.
#[derive(Clone, Default)]
pub struct Doubts {
    /// The setting that would group them better.
    pub regrouping: String,
    /// The column that was guessed to be the group, as a message calls it.
    pub guessed_group: Option<String>,
    /// Whether the user chose both the group and the time, so that nothing is refused.
    pub is_as_asked: bool,
}

pub struct Sequencer {
    pub clock: Clock,
    pub joining: Joining,
    /// Files join only if this is the same for both.
    layout: String,
    doubts: Doubts,
    /// The number of the first event of each file.
    file_starts: Vec<usize>,
    /// For each event, unless there are none.
    tie_breakers: Row,
    n_steps: Vec<u64>,
    /// For each condition on the cases, those that meet it.
    chosen: Vec<Vec<u32>>,
    events: Vec<Event>,
    /// For each reading of the dates, the days to add to each time. It stays empty until a date
    /// reads in several ways.
    shifts: Vec<[i32; 3]>,
    cases: Interner,
    /// The cases of the last events, which have yet to get their numbers.
    unnumbered: Row,
    idle: Option<IdleTime>,
}

impl Sequencer {
    pub fn new(options: &ReadOptions, joining: Joining, layout: String) -> Result<Self> {
        Ok(Self {
            joining,
            layout,
            doubts: Doubts::default(),
            file_starts: Vec::new(),
            tie_breakers: Row::default(),
            n_steps: Vec::new(),
            chosen: vec![Vec::new(); options.case_filters.len()],
            clock: Clock::new(options.date_order),
            events: Vec::new(),
            shifts: Vec::new(),
            cases: Interner::default(),
            unnumbered: Row::default(),
            idle: options
                .session_gap
                .as_deref()
                .map(IdleTime::parse)
                .transpose()?,
        })
    }

    pub fn goes_on_with(&self, joining: Joining, layout: &str) -> bool {
        (self.joining, &*self.layout) == (joining, layout)
    }

    pub fn begin_file(&mut self, doubts: Doubts) {
        self.doubts = doubts;
        self.file_starts.push(self.events.len());
    }

    /// Says that a case meets one of the conditions.
    pub fn choose(&mut self, case: &str, condition: usize) -> Result<()> {
        let (number, chosen) = (self.cases.number(case)?, &mut self.chosen[condition]);
        chosen.extend(Some(number).filter(|own| chosen.last() != Some(own)));
        Ok(())
    }

    fn number_cases(&mut self) -> Result<()> {
        let numbers = self
            .cases
            .numbers(&self.unnumbered.cells().collect::<Vec<_>>())?;
        let first = self.events.len() - numbers.len();
        for (event, number) in self.events[first..].iter_mut().zip(numbers) {
            event.case = number;
        }
        self.unnumbered.clear();
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, visit: Visit) -> Result<()> {
        if self.events.len() == self.events.capacity() {
            crate::error::require!(
                self.events.len() < 1 << 31,
                "an event log may have at most 2³¹ rows: count it where it is, into an edge list"
            );
            let bytes = 3 * size_of_val(&self.events[..]) as u64;
            require_memory(
                bytes,
                "sorting the event log (an edge list needs no sorting)",
            )?;
        }
        let (time, shifts) = (visit.moment).map_or((0, [0; 3]), |moment| moment.with_shifts());
        if shifts != [0; 3] {
            self.shifts.resize(self.events.len(), [0; 3]);
            self.shifts.push(shifts);
        }
        self.events.push(Event {
            time,
            case: 0,
            state: visit.state,
        });
        self.n_steps.extend(visit.n_steps);
        (visit.tie_breaker.into_iter()).for_each(|cells| self.tie_breakers.push(cells));
        self.unnumbered.push(visit.case);
        if self.unnumbered.len() == CASES_AT_ONCE {
            self.number_cases()?;
        }
        Ok(())
    }

    /// A spreadsheet may write one case as both 3 and 3.0, and Unicode a name in two ways.
    fn merge_spellings(&mut self) -> Result<()> {
        let names = self.cases.names();
        let is_numeric = names.iter().all(|name| as_integer(name).is_some());
        let is_plain = |name: &str| {
            if is_numeric {
                as_integer(name).as_deref() == Some(name)
            } else {
                canonical(name) == name
            }
        };
        if names.iter().all(is_plain) {
            return Ok(());
        }
        let mut plain = Interner::default();
        let merged = names
            .iter()
            .map(|name| match as_integer(name).filter(|_| is_numeric) {
                Some(number) => plain.number(&number),
                None => plain.number(&canonical(name)),
            });
        let merged: Vec<u32> = merged.collect::<Result<_>>()?;
        (self.events.iter_mut()).for_each(|event| event.case = merged[event.case as usize]);
        (self.chosen.iter_mut().flatten()).for_each(|case| *case = merged[*case as usize]);
        Ok(())
    }

    /// Whether each case meets every condition.
    fn kept_cases(&self) -> Vec<bool> {
        let mut n_met = vec![0; self.cases.names().len()];
        for (condition, cases) in self.chosen.iter().enumerate() {
            for &case in cases {
                n_met[case as usize] += usize::from(n_met[case as usize] == condition);
            }
        }
        n_met.into_iter().map(|n| n == self.chosen.len()).collect()
    }

    /// The numbers of the events of the `kept` cases, case by case, and where each case ends.
    fn by_case(&self, kept: &[bool]) -> (Vec<u32>, Vec<u32>) {
        let is_kept =
            |(event, _): &(&Event, u32)| self.chosen.is_empty() || kept[event.case as usize];
        let events = || self.events.iter().zip(0..).filter(is_kept);
        let mut ends = vec![0_u32; kept.len() + 1];
        events().for_each(|(event, _)| ends[event.case as usize + 1] += 1);
        (1..ends.len()).for_each(|case| ends[case] += ends[case - 1]);
        let mut numbers = vec![0; ends[kept.len()] as usize];
        for (event, number) in events() {
            let place = &mut ends[event.case as usize];
            numbers[*place as usize] = number;
            *place += 1;
        }
        ends.pop();
        (numbers, ends)
    }

    /// The states of whole cases, with an end after each sequence. Where events last several steps,
    /// their numbers stand for them.
    fn ids(&self, numbers: &[u32], order: Order) -> Vec<Id> {
        let mut ids = Vec::with_capacity(numbers.len() + numbers.len() / 4);
        self.sequences(numbers, order, |events| {
            match self.n_steps.is_empty() {
                true => ids.extend(events.iter().map(|event| event.state)),
                false => ids.extend(events.iter().map(|event| event.number)),
            }
            ids.push(END);
        });
        ids
    }

    fn pass_on(&self, ids: &[Id], reader: &mut FileReader) -> Result<()> {
        if self.n_steps.is_empty() {
            return reader.states.push_all(ids);
        }
        ids.iter()
            .try_for_each(|&id| match self.events.get(id as usize) {
                Some(event) => {
                    (0..self.n_steps[id as usize]).try_for_each(|_| reader.states.push(event.state))
                }
                None => reader.states.end_sequence(),
            })
    }

    /// Settles by the first cases what the columns alone do not say.
    fn settle(&self, trial: &[u32], mut order: Order, reader: &mut FileReader) -> Result<Order> {
        let trend = self.trend(trial, order);
        if trend.is_newest_first() && trend.n_ties > 0 && self.tie_breakers.len() == 0 {
            order.reverses_ties = true;
            order.reverses_ties = !self.has_ties_backwards(trial, order);
            reader.report.note(match order.reverses_ties {
                true => "is written newest first, so rows at the same time were read from the bottom up",
                false => "is sorted newest first, but rows at the same time follow each other from the top down, and were read so",
            });
        }
        order.joins_files = self.joins_files(trial, order);
        let Doubts {
            regrouping,
            is_as_asked,
            ..
        } = &self.doubts;
        let cause = format!(
            "its times start again within a group, so sorting shuffles several sequences together: \
             give {regrouping} to tell them apart, or `time_column=none` to keep the order of the file"
        );
        match self
            .restart(trial, order, &trend)
            .filter(|_| self.clock.counts_steps())
        {
            Some(Restart::Certain) if !is_as_asked => return Err(reader.error(cause)),
            Some(_) => reader.report.note(cause),
            None => {}
        }
        Ok(order)
    }

    fn note_cases(&self, kept: &[bool], order: Order, reader: &mut FileReader) -> Result<()> {
        let n_left_out = kept.iter().filter(|&&is_kept| !is_kept).count() as u64;
        let n_cases = counted(kept.len() as u64, "case");
        if n_left_out == kept.len() as u64 && !reader.is_preview {
            return Err(reader.error(format!("none of its {n_cases} meets `cases_where`")));
        } else if n_left_out > 0 {
            reader.report.skip("filtered case", n_left_out);
            reader.report.note(format!(
                "{} of {n_cases} did not meet `cases_where`",
                grouped(n_left_out)
            ));
        }
        let (n_files, regrouping) = (self.file_starts.len(), &self.doubts.regrouping);
        if n_files > 1 && order.joins_files && self.joining != Joining::Shards {
            reader.report.note(format!("was read as the last of {n_files} parts of one log, so a case goes on from file to file"));
        }
        if let Some(group) = &self.doubts.guessed_group
            && kept.len() == 1
            && (n_files == 1 || order.joins_files)
            && !reader.is_preview
        {
            reader.report.note(format!("{group} has only one value, so all rows were read as one sequence; {regrouping} groups them otherwise"));
        }
        Ok(())
    }

    pub fn deliver(mut self, reader: &mut FileReader) -> Result<()> {
        if self.events.is_empty() {
            return Ok(());
        }
        reader.progress.stage("sorting")?;
        self.clock.check_zones()?;
        self.number_cases()?;
        self.merge_spellings()?;
        reader.report.notes.extend(self.clock.note());
        let idle = self
            .idle
            .map_or(Ok(i128::MAX), |idle| self.clock.in_own_unit(idle))
            .map_err(|cause| reader.error(cause))?;
        let kept = self.kept_cases();
        let (numbers, ends) = self.by_case(&kept);
        let (mut blocks, mut start) = (Vec::new(), 0);
        for end in ends.into_iter().map(|end| end as usize) {
            if end - start >= BLOCK || (end == numbers.len() && end > start) {
                blocks.push(&numbers[start..end]);
                start = end;
            }
        }
        let readings = self.clock.readings();
        let order = Order {
            reading: readings[0],
            idle,
            reverses_ties: false,
            joins_files: true,
        };
        let order = self.settle(blocks.first().unwrap_or(&&[][..]), order, reader)?;
        self.note_cases(&kept, order, reader)?;
        for &reading in readings[1..].iter().filter(|_| !reader.is_preview) {
            let differs = |block: &&[u32]| {
                self.ids(block, Order { reading, ..order }) != self.ids(block, order)
            };
            if blocks.par_iter().any(differs) {
                return Err(self.clock.ambiguity(&readings));
            }
        }
        reader.states.end_sequence()?;
        for blocks in blocks.chunks(4 * rayon::current_num_threads()) {
            let sorted: Vec<Vec<Id>> = blocks
                .par_iter()
                .map(|block| self.ids(block, order))
                .collect();
            sorted
                .iter()
                .try_for_each(|ids| self.pass_on(ids, reader))?;
        }
        Ok(())
    }
}
