//! Passes on the sequences of a log, once all its events are there.

use hashbrown::HashSet;
use rayon::prelude::*;

use super::order::{Order, Restart};
use super::{Event, GroupingAdvice, Joining, Sequencer};
use crate::counts::Details;
use crate::input::cohort::{By, needs_dates};
use crate::input::fields::quoted;
use crate::input::reader::FileReader;
use crate::input::states::{CUT, END, Id};
use crate::limits::require_memory;
use crate::text::{counted, grouped, percent};
use crate::{Result, Setting};

/// Events are sorted and delivered about so many at a time.
const BLOCK: usize = 1 << 16;

impl Sequencer {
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

    /// Whether more than its state is passed on of an event.
    fn has_details(&self) -> bool {
        !self.n_steps.is_empty() || !self.places.is_empty()
    }

    /// The states of whole cases, with their cuts and ends. `by_number`, the events' numbers
    /// stand for them.
    fn ids(&self, numbers: &[u32], order: Order, by_number: bool) -> Vec<Id> {
        let mut ids = Vec::with_capacity(numbers.len() + numbers.len() / 4);
        self.sequences(numbers, order, |events, [before, after]| {
            ids.extend(before.then_some(CUT));
            match by_number {
                false => ids.extend(events.iter().map(|event| event.state)),
                true => ids.extend(events.iter().map(|event| event.number)),
            }
            ids.extend(after.then_some(CUT));
            ids.push(END);
        });
        ids
    }

    fn pass_on(&self, ids: &[Id], order: Order, reader: &mut FileReader) -> Result<()> {
        if !self.has_details() {
            return reader.states.push_all(ids);
        }
        let second = self.clock.second().map(|second| second as f64);
        let n_steps = |id: Id| self.n_steps.get(id as usize).map_or(1, |&n| n as usize);
        for sequence in ids.split_inclusive(|&id| id == END) {
            let steps = sequence
                .iter()
                .flat_map(|&id| std::iter::repeat_n(id, n_steps(id)));
            if !self.places.is_empty() {
                let length = sequence
                    .iter()
                    .fold(0, |sum: u64, &id| sum.saturating_add(n_steps(id) as u64));
                if length > BLOCK as u64 {
                    require_memory(length.saturating_mul(24), "holding the times of a sequence")?;
                }
                let mut details = Details::default();
                for number in steps.clone().filter(|&id| id != END && id != CUT) {
                    details.places.push(self.places[number as usize]);
                    let time = self.placed(number, order).time as f64;
                    details.seconds.extend(second.map(|second| time / second));
                }
                let numbers = sequence
                    .iter()
                    .copied()
                    .filter(|&id| id != END && id != CUT);
                details.cohort = self.cohort(numbers, order, reader)?;
                reader.states.describe(&details)?;
            }
            for id in steps {
                let event = self.events.get(id as usize);
                reader.states.push(event.map_or(id, |event| event.state))?;
            }
        }
        Ok(())
    }

    /// The cohort of the sequence of these events. A column may be empty in some of its rows.
    fn cohort(
        &self,
        mut numbers: impl Iterator<Item = u32>,
        order: Order,
        reader: &FileReader,
    ) -> Result<String> {
        let asked = reader.options.by.as_deref().unwrap_or_default();
        if let Some(By::Period(period)) = self.by {
            let start = numbers.next().map(|first| self.placed(first, order).time);
            let seconds = start.zip(self.clock.second().filter(|_| self.clock.has_dates()));
            let name = seconds.and_then(|(time, second)| period.at(time.div_euclid(second)));
            return name.ok_or_else(|| reader.error(needs_dates(asked)));
        }
        let name = |number: u32| {
            Some((
                self.cohort_names
                    .names()
                    .get(*self.cohorts.get(number as usize)? as usize),
                self.places[number as usize],
            ))
        };
        let mut named = numbers
            .filter_map(name)
            .filter(|(name, _)| !name.is_empty());
        let (first, at) = named.next().unwrap_or_default();
        match named.find(|&(other, _)| other != first && self.by != Some(By::File)) {
            None => Ok(first.to_owned()),
            Some((other, there)) => Err(reader.error(format!(
                "{} changes within a sequence, from {} in row {at} to {} in row {there}: a cohort is of whole sequences",
                Setting::By.set_to(asked),
                quoted(first),
                quoted(other)
            ))),
        }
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
        let GroupingAdvice {
            regrouping,
            is_as_asked,
            ..
        } = &self.grouping_advice;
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
        for (at, cases) in (reader.options.filters.len()..).zip(&self.chosen) {
            let drops_some = HashSet::<_>::from_iter(cases).len() < kept.len();
            reader.report.dropping.extend(drops_some.then_some(at));
        }
        if n_left_out == kept.len() as u64 && !reader.is_preview {
            return Err(reader.error(format!("none of its {n_cases} meets `cases_where`")));
        } else if n_left_out > 0 {
            reader.report.skip("filtered case", n_left_out);
            reader.report.note(format!(
                "{} of {n_cases} did not meet `cases_where`",
                grouped(n_left_out)
            ));
        }
        let (n_files, regrouping) = (self.file_starts.len(), &self.grouping_advice.regrouping);
        if n_files > 1 && order.joins_files && self.joining != Joining::Shards {
            reader.report.note(format!("was read as the last of {n_files} parts of one log, so a case goes on from file to file"));
        }
        if let Some(group) = &self.grouping_advice.guessed_group
            && kept.len() == 1
            && (n_files == 1 || order.joins_files)
            && !reader.is_preview
        {
            reader.report.note(format!("{group} has only one value, so all rows were read as one sequence; {regrouping} groups them otherwise"));
        }
        Ok(())
    }

    /// An id such as 0 or `guest` may stand for all who have none. Then it dwarfs every true case.
    fn note_giant(&self, ends: &[u32], reader: &mut FileReader) {
        let starts = [0].iter().chain(ends);
        let mut sizes = Vec::from_iter(ends.iter().zip(starts).map(|(a, b)| a - b).zip(0..));
        if sizes.len() < 20 {
            return;
        }
        let (largest, &mut (second, _), _) = sizes.select_nth_unstable_by(1, |a, b| b.cmp(a));
        let (size, case) = largest[0];
        let share = f64::from(size) / f64::from(ends[ends.len() - 1]);
        if share >= 0.05 && second > 0 && size / second >= 5 {
            let id = quoted(&self.cases.names().get(case).replace('\0', ","));
            let private = format!(": its id is {id}");
            reader.report.note(format!(
                "one case has {} of the rows, {} times as many as any other; if it stands for no case, leave it out with `where`{private}",
                percent(share),
                grouped(u64::from(size / second))
            ));
            reader.report.private.push(private);
        }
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
        reader.report.has_times = self.clock.second().is_some();
        let idle = self
            .idle
            .map_or(Ok(i128::MAX), |idle| self.clock.in_own_unit(idle))
            .map_err(|cause| reader.error(cause))?;
        let kept = self.kept_cases();
        let (numbers, ends) = self.by_case(&kept);
        self.note_giant(&ends, reader);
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
                self.ids(block, Order { reading, ..order }, false) != self.ids(block, order, false)
            };
            if blocks.par_iter().any(differs) {
                return Err(self.clock.ambiguity(&readings));
            }
        }
        reader.states.end_sequence()?;
        for blocks in blocks.chunks(4 * rayon::current_num_threads()) {
            let sorted: Vec<Vec<Id>> = blocks
                .par_iter()
                .map(|block| self.ids(block, order, self.has_details()))
                .collect();
            sorted
                .iter()
                .try_for_each(|ids| self.pass_on(ids, order, reader))?;
        }
        Ok(())
    }
}
