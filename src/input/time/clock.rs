//! Reads the times of one log, and learns from them how its dates and zones are meant.

use super::moment::{Kind, Moment, READINGS, SECOND, units_a_second};
use super::spelling::Spelling;
use super::words::Zone;
use crate::input::DateOrder;
use crate::input::fields::quoted;
use crate::input::options::IdleTime;
use crate::{Error, Result, Setting};

pub struct Clock {
    /// Which of the [`READINGS`] every date so far has had, and the days that each spans.
    is_possible: [bool; 3],
    spans: [(i32, i32); 3],
    /// The first date that reads in several ways, as a fault at its place.
    ambiguous: Option<Error>,
    first: Option<Moment>,
    has_offset: bool,
    has_local: bool,
    zones: Vec<&'static Zone>,
    /// A fault at the first time whose zone is one of several, with that zone.
    shared_zone: Option<(Error, &'static Zone)>,
}

impl Clock {
    pub fn new(order: Option<DateOrder>) -> Self {
        Self {
            is_possible: READINGS.map(|reading| order.is_none_or(|order| order == reading)),
            spans: [(i32::MAX, i32::MIN); 3],
            ambiguous: None,
            first: None,
            has_offset: false,
            has_local: false,
            zones: Vec::new(),
            shared_zone: None,
        }
    }

    /// `fault` gives a cause its place in the file.
    #[inline]
    pub fn read(
        &mut self,
        text: &str,
        spelling: Spelling,
        fault: &dyn Fn(String) -> Error,
    ) -> Result<Moment> {
        let refuse = |cause: &str| fault(format!("the time {} {cause}", quoted(text)));
        let moment = spelling.parse(text).ok_or_else(|| {
            refuse("is not a date or a number; choose another column with `time_column`, or give `time_column=none` to keep the order of the file")
        })?;
        if self.first.get_or_insert(moment).kind != moment.kind {
            return Err(refuse(
                "is of another kind than those above, so they cannot be compared",
            ));
        }
        self.has_offset |= moment.has_offset;
        self.has_local |= !moment.has_offset && moment.zone.is_none();
        if let Some(zone) = moment.zone.filter(|zone| !self.zones.contains(zone)) {
            self.zones.push(zone);
            if zone.settled_by.is_some() && self.shared_zone.is_none() {
                let cause = format!(
                    "is in {}, which names several zones, among times in other zones: write the times with UTC offsets",
                    zone.name
                );
                self.shared_zone = Some((refuse(&cause), zone));
            }
        }
        if moment.days == [moment.days[0]; 3] {
            return moment.days[0]
                .map(|_| moment)
                .ok_or_else(|| refuse("is not in the calendar"));
        }
        let before = self.is_possible;
        for (reading, days) in moment.days.into_iter().enumerate() {
            self.is_possible[reading] &= days.is_some();
            let (first, last) = &mut self.spans[reading];
            (*first, *last) =
                days.map_or((*first, *last), |days| (days.min(*first), days.max(*last)));
        }
        if self.is_possible == [false; 3] {
            let known = (0..3)
                .filter(|&reading| before[reading])
                .map(|reading| READINGS[reading].to_string());
            let known = known.collect::<Vec<_>>().join(" or ");
            return Err(refuse(&format!(
                "is not {known}, as `date_order` or the rows above say that the dates are"
            )));
        }
        if self.ambiguous.is_none() && moment.with_shifts().1 != [0; 3] {
            self.ambiguous = Some(fault(format!("the date {}", quoted(text))));
        }
        Ok(moment)
    }

    /// The readings of the dates that are still plausible. There is at least one.
    pub fn readings(&self) -> Vec<usize> {
        let mut readings: Vec<usize> = (0..3)
            .filter(|&reading| self.is_possible[reading])
            .collect();
        let span = |reading: usize| self.spans[reading].1.saturating_sub(self.spans[reading].0);
        if self.ambiguous.is_none() {
            readings.truncate(1);
        } else if self.is_possible[0]
            && self.first.is_some_and(|first| first.is_day_first_by_custom)
        {
            // Days that are read as years scatter the events over decades.
            readings.retain(|&reading| reading == 0 || (reading == 2 && span(2) < span(0)));
        }
        readings
    }

    /// The refusal of a log whose order depends on the reading.
    pub fn ambiguity(&mut self, readings: &[usize]) -> Error {
        let advice = readings
            .iter()
            .map(|&reading| Setting::DateOrder.set_to(READINGS[reading]));
        let advice = advice.collect::<Vec<_>>().join(" or ");
        let mut error = self
            .ambiguous
            .take()
            .expect("there are several readings only after such a date");
        if let Error::Input { cause, .. } = &mut error {
            *cause += &format!(
                " can be read in several ways, and the order of the events depends on it: give {advice}"
            );
        }
        error
    }

    /// An abbreviation that several zones have does no harm while all times are in it.
    pub fn check_zones(&mut self) -> Result<()> {
        let Some((error, zone)) = self.shared_zone.take() else {
            return Ok(());
        };
        let is_alone = self.zones.len() == 1 && !self.has_offset && !self.has_local;
        let is_settled = self.zones.iter().any(|other| {
            zone.settled_by
                .is_some_and(|company| company.contains(&other.name))
        });
        if is_alone || is_settled {
            Ok(())
        } else {
            Err(error)
        }
    }

    pub fn note(&self) -> Option<String> {
        let is_mixed = self.has_local && (self.has_offset || !self.zones.is_empty());
        is_mixed.then(|| {
            "some times have a UTC offset and some have none; those were read as UTC".to_owned()
        })
    }

    /// Whether the times are frames or the like, which each sequence counts for itself.
    pub fn counts_steps(&self) -> bool {
        (self.first).is_some_and(|it| it.kind == Kind::Number && units_a_second(it.time).is_none())
    }

    /// Whether the times say which day it is.
    pub fn has_dates(&self) -> bool {
        (self.first).is_some_and(|it| matches!(it.kind, Kind::Date | Kind::Number))
            && !self.counts_steps()
    }

    /// The length of a second in the unit in which the times are counted, if they are real times
    /// with one reading.
    pub fn second(&self) -> Option<i128> {
        match self.first? {
            _ if self.readings().len() > 1 => None,
            first if first.kind == Kind::Number => Some(SECOND * units_a_second(first.time)?),
            _ => Some(SECOND),
        }
    }

    /// An idle time in the unit in which the times are counted.
    pub fn in_own_unit(&self, idle: IdleTime) -> Result<i128, String> {
        let number = self.first.filter(|first| first.kind == Kind::Number);
        match (number, idle.is_in_seconds) {
            (None, true) | (Some(_), false) => Ok(idle.length),
            (None, false) => Err(format!(
                "its times are dates, so the idle time needs a unit, as in {}",
                Setting::SessionGap.set_to(format_args!("{}m", (idle.length / SECOND).max(1)))
            )),
            (Some(first), true) => units_a_second(first.time).map(|units| idle.length.saturating_mul(units)).ok_or_else(|| {
                "its times are numbers in an unknown unit: give `session_gap` as a bare number in that unit".to_owned()
            }),
        }
    }
}
