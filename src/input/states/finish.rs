//! The decisions that need all of the data: what -1 is, which spellings are one state, which
//! states are rare, and whether there is anything to cluster.

use std::mem;

use hashbrown::HashMap;

use super::dictionary::{Dictionary, MINUS_ONE};
use super::minus_one::AcrossMinusOne;
use crate::counts::{Counts, CountsBuilder, FarPairs, StateNames};
use crate::error::require;
use crate::input::fields::{listed, quoted, simplified};
use crate::input::interner::Interner;
use crate::input::number::{as_integer, is_number, plain_integer};
use crate::input::report::MISSING_VALUE;
use crate::input::{ReadOptions, ReadReport};
use crate::limits::require_memory;
use crate::text::{counted, grouped};
use crate::{Error, Progress, Result, Setting};

/// What was learnt of the states while all the files were read.
pub struct Gathered {
    pub(super) dictionary: Dictionary,
    pub(super) options: ReadOptions,
    pub(super) progress: Progress,
    pub(super) minus_one: AcrossMinusOne,
    pub(super) occurrences: Vec<u64>,
    pub(super) longest_stretch: u64,
}

impl Gathered {
    /// The counts, or the reason why there is nothing to cluster. The report gets its notes.
    pub fn finish(mut self, mut builder: CountsBuilder, report: &mut ReadReport) -> Result<Counts> {
        self.settle_minus_one(&mut builder, report)?;
        self.note_odd_values(report);
        if report.files.iter().any(|file| !file.columns.is_empty()) {
            report.notes.extend(near_twins(&self.dictionary.names));
        }
        let (options, progress) = (self.options.clone(), self.progress.clone());
        let (longest, occurrences) = (self.longest_stretch, self.occurrences_by_name());
        let mut counts = self.into_counts(builder)?;
        report
            .notes
            .extend(super::suspicion::notes(&counts, report));
        if let Some(cause) = why_unusable(&counts, options.lag, longest) {
            let causes: Vec<String> = [cause].into_iter().chain(report.notes()).collect();
            return Err(Error::in_file(report.subject(), causes.join(". Note: ")));
        }
        if options.min_count > 1 {
            counts = drop_rare(&counts, &occurrences, options.min_count, report, &progress)?;
        }
        Ok(counts)
    }

    /// The counts, with no checks and no state dropped.
    fn into_counts(self, builder: CountsBuilder) -> Result<Counts> {
        let spelt = self.dictionary.names;
        let Some((names, merged)) = merge_spellings(&spelt)? else {
            return builder.finish(&with_unvisited(spelt, self.options.states)?);
        };
        let is_renaming = names.len() == spelt.len();
        let names = with_unvisited(names, self.options.states)?;
        if is_renaming {
            return builder.finish(&names);
        }
        let apart = builder.finish(&StateNames::numbered(spelt.len()))?;
        let drops_repeats = self.options.drops_repeats && self.options.lag == 1;
        let joined = |entries: &mut dyn Iterator<Item = (usize, usize, u64)>| {
            let mut builder = CountsBuilder::new(1, &self.progress).dropping_repeats(drops_repeats);
            for (from, to, count) in entries {
                builder.add(merged[from], merged[to], count)?;
            }
            builder.finish(&names)
        };
        let counts = joined(&mut apart.matrix.entries())?;
        let (order, place) = (names.canonical_order(), |state: usize| {
            Some(merged[state] as usize)
        });
        let far = joined(&mut apart.far_pairs.iter().flat_map(FarPairs::entries))?.matrix;
        let thinned = (apart.thinned.as_ref()).map(|own| joined(&mut own.entries()));
        let counts = Counts {
            ends: (apart.ends).map(|ends| ends.renamed(names.len(), place).select(&order)),
            n_sequences: apart.n_sequences,
            thinned: thinned.transpose()?.map(|own| own.matrix.into()),
            ..counts
        };
        counts.with_far_pairs(Some(far.rows()), &self.progress)
    }

    fn settle_minus_one(
        &mut self,
        builder: &mut CountsBuilder,
        report: &mut ReadReport,
    ) -> Result<()> {
        let occurrences = self.minus_one.occurrences;
        if occurrences == 0 {
            return Ok(());
        }
        if !self.dictionary.has_other_negative {
            for file in &mut report.files {
                file.skip(MISSING_VALUE, file.minus_ones);
            }
            report.notes.push(format!(
                "-1 is the only negative value, so it was read as a gap ({}); `missing=none` \
                 makes it a state",
                counted(occurrences, "time")
            ));
            return Ok(());
        }
        let own = self.dictionary.add(-1)?;
        self.occurrences.resize(own as usize, 0);
        self.occurrences.push(occurrences);
        let id = |id| if id == MINUS_ONE { own } else { id };
        for ((from, to), count) in mem::take(&mut self.minus_one.transitions) {
            builder.add(id(from), id(to), count)?;
        }
        Ok(())
    }

    fn note_odd_values(&self, report: &mut ReadReport) {
        let (names, missing) = (&self.dictionary.names, &self.dictionary.missing_met);
        if self.options.missing.is_none() && !missing.is_empty() {
            report.notes.push(format!(
                "{} was read as a missing value, which leaves a gap; `missing=none` makes it a state",
                listed(missing)
            ));
        }
        let negative = Vec::from_iter(
            names
                .iter()
                .filter(|name| plain_integer(name).is_some_and(|it| it < 0)),
        );
        if self.options.missing.is_none()
            && (1..=3).contains(&negative.len())
            && names.len() >= 3 * negative.len()
        {
            report.notes.push(format!(
                "negative numbers were read as states; if they mark gaps, give {}",
                Setting::Missing.set_to(negative.join(","))
            ));
        }
        let mut odd = names.iter().filter(|name| as_integer(name).is_none());
        let Some(first) = odd.next() else { return };
        if names.iter().all(is_number) {
            report.notes.push(format!(
                "numbers such as {} were read as the names of states; measurements must be \
                 sorted into discrete states first",
                quoted(first)
            ));
        } else if names.len() > 3 && odd.next().is_none() {
            report.notes.push(format!(
                "every state is an integer except {}; if it marks a gap, say so with `missing`",
                quoted(first)
            ));
        }
    }

    /// How often each state occurred, under the name that it ends up with.
    fn occurrences_by_name(&self) -> HashMap<String, u64> {
        let names = &self.dictionary.names;
        let mut by_name = HashMap::new();
        if self.options.min_count > 1 {
            let is_numeric = names.iter().all(|name| as_integer(name).is_some());
            for (name, occurrences) in names.iter().zip(&self.occurrences) {
                let name = as_integer(name)
                    .filter(|_| is_numeric)
                    .unwrap_or(name.into());
                *by_name.entry(name.into_owned()).or_default() += occurrences;
            }
        }
        by_name
    }
}

/// Tables are often typed by hand, and then one state may have several spellings.
fn near_twins(names: &StateNames) -> Option<String> {
    const MOST_TYPED: usize = 10_000;
    let mut seen = HashMap::new();
    let mut words = names
        .iter()
        .take(MOST_TYPED)
        .filter(|name| name.contains(char::is_alphabetic) && !is_number(name));
    let (first, second) =
        words.find_map(|name| Some((seen.insert(simplified(name), name)?, name)))?;
    Some(format!(
        "{} and {} differ only in case, spaces or punctuation, and were read as two states",
        quoted(first),
        quoted(second)
    ))
}

/// If all states are whole numbers and some are spelt like `3.0`: the plain names, and the place
/// of each old name among them. Among words, `2.0` and `2` are different words.
fn merge_spellings(spelt: &StateNames) -> Result<Option<(StateNames, Vec<u32>)>> {
    let all_whole = || spelt.iter().all(|name| as_integer(name).is_some());
    if !all_whole()
        || spelt
            .iter()
            .all(|name| as_integer(name).as_deref() == Some(name))
    {
        return Ok(None);
    }
    let mut plain = Interner::default();
    let places = spelt
        .iter()
        .filter_map(as_integer)
        .map(|name| plain.number(&name));
    let places = places.collect::<Result<_>>()?;
    Ok(Some((plain.names().clone(), places)))
}

/// Adds the integers below `n_states` that the data lacks.
fn with_unvisited(mut names: StateNames, n_states: Option<usize>) -> Result<StateNames> {
    let Some(n_states) = n_states else {
        return Ok(names);
    };
    require_memory(96 * n_states as u64, "keeping the states")?;
    let mut is_visited = vec![false; n_states];
    for name in names.iter() {
        let index = plain_integer(name).and_then(|value| usize::try_from(value).ok());
        let place = index.and_then(|index| is_visited.get_mut(index));
        require!(
            place.map(|place| *place = true).is_some(),
            crate::Setting::States => "is {n_states}, which means the integers from 0 to {}, but the data has the state {}",
            n_states as i64 - 1,
            quoted(name)
        );
    }
    (0..n_states)
        .filter(|&state| !is_visited[state])
        .for_each(|state| names.push(state));
    Ok(names)
}

fn why_unusable(counts: &Counts, lag: usize, longest_stretch: u64) -> Option<String> {
    if counts.names.len() == 1 {
        let name = quoted(counts.names.get(0));
        return Some(format!(
            "there is only one state, {name}, so there is nothing to cluster"
        ));
    }
    (counts.matrix.n_transitions() == 0).then(|| match longest_stretch {
        0 => "every count is 0 or every value is missing, so there are no transitions".to_owned(),
        1 => "no sequence has two states in a row, so there are no transitions".to_owned(),
        _ => format!(
            "`lag={lag}` is longer than every sequence, so there are no transitions: the longest \
             has {} in a row, which allows a lag of at most {}",
            counted(longest_stretch, "state"),
            grouped(longest_stretch - 1)
        ),
    })
}

fn drop_rare(
    counts: &Counts,
    occurrences: &HashMap<String, u64>,
    min_count: u64,
    report: &mut ReadReport,
    progress: &Progress,
) -> Result<Counts> {
    // Ready-made counts have no occurrences, and their visits stand in.
    let seen = |state: usize| {
        let occurrences = occurrences.get(counts.names.get(state)).copied();
        occurrences.unwrap_or(0).max(counts.matrix.visits(state))
    };
    let kept = counts.retain(|state| seen(state) >= min_count, progress)?;
    let (n_states, n_transitions) = (kept.names.len() as u64, kept.matrix.n_transitions());
    if n_states < 2 || n_transitions == 0 {
        let cause = format!(
            "`min_count={min_count}` leaves {} and {}, so there is nothing to cluster",
            counted(n_states, "state"),
            counted(n_transitions, "transition")
        );
        return Err(Error::in_file(report.subject(), cause));
    }
    report.dropped_states = counts.names.len() as u64 - n_states;
    report.dropped_transitions = counts.matrix.n_transitions() - n_transitions;
    if report.dropped_states > 0 {
        report.notes.push(format!(
            "`min_count={min_count}` dropped {} and {}",
            counted(report.dropped_states, "rare state"),
            counted(report.dropped_transitions, "transition")
        ));
    }
    Ok(kept)
}
