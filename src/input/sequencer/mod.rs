//! The sequencer: the one place where the events of a log are grouped, ordered, chosen and cut.
//!
//! It holds them until all are there, which may take several files.

mod delivery;
mod order;

use super::ReadOptions;
use super::cohort::By;
use super::fields::canonical;
use super::interner::Interner;
use super::number::as_integer;
use super::options::IdleTime;
use super::rows::Row;
use super::states::Id;
use super::time::{Clock, Moment};
use crate::Result;
use crate::limits::require_memory;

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
    /// It is `CUT` for a row that only shows that its case goes on.
    pub state: Id,
    pub n_steps: Option<u64>,
    /// Its line or row, if that is to be passed on.
    pub place: Option<u32>,
    pub cohort: Option<&'a str>,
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
pub struct GroupingAdvice {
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
    pub by: Option<By>,
    /// Files join only if this is the same for both.
    layout: String,
    grouping_advice: GroupingAdvice,
    /// The number of the first event of each file.
    file_starts: Vec<usize>,
    /// For each event, unless there are none.
    tie_breakers: Row,
    n_steps: Vec<u64>,
    places: Vec<u32>,
    cohorts: Vec<u32>,
    cohort_names: Interner,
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
            grouping_advice: GroupingAdvice::default(),
            file_starts: Vec::new(),
            tie_breakers: Row::default(),
            n_steps: Vec::new(),
            places: Vec::new(),
            cohorts: Vec::new(),
            cohort_names: Interner::default(),
            by: None,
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

    pub fn begin_file(&mut self, grouping_advice: GroupingAdvice) {
        self.grouping_advice = grouping_advice;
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
        self.places.extend(visit.place);
        if let Some(name) = visit.cohort {
            self.cohorts
                .push(self.cohort_names.number(&canonical(name))?);
        }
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
        self.cases = plain;
        Ok(())
    }
}
