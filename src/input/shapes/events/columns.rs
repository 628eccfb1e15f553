//! Which column of a log is which: by the user's word, by the usual names, or by the content.

use super::group::{self, MissingIds};
use super::stamp::Stamp;
use super::{lifecycle, time_column};
use crate::Setting;
use crate::input::ReadOptions;
use crate::input::fields::quoted;
use crate::input::path_style::LIST;
use crate::input::rows::{Filter, Table};
use crate::input::sequencer::GroupingAdvice;
use crate::input::vocabulary::{FREQUENCY, GROUP, PATH, PERIOD, STATE, TIME, is_identifier};

pub struct Events {
    pub(super) state: usize,
    pub(super) group: Vec<usize>,
    pub(super) time: Vec<usize>,
    /// The columns that tell the time. A filter on one cuts a case short, where any other only
    /// leaves steps out of it.
    pub(super) periods: Vec<usize>,
    pub(super) duration: Option<usize>,
    pub(super) lifecycle: Option<usize>,
    pub(super) stamp: Stamp,
    pub(super) missing_ids: Vec<MissingIds>,
    pub(super) case_filters: Vec<Filter>,
    pub(super) grouping_advice: GroupingAdvice,
}

pub fn find(
    table: &Table,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Events, String> {
    let heading = &table.heading;
    let given_state = heading.given_one(&options.state_column, Setting::StateColumn)?;
    let given_group = heading.given(&options.group_column, Setting::GroupColumn)?;
    let given_time = heading.given(&options.time_column, Setting::TimeColumn)?;
    let duration = heading.given_one(&options.duration_column, Setting::DurationColumn)?;
    let (times, lifecycle) = (time_column::all(table), lifecycle::find(table));
    let is_spare = |&column: &usize| {
        let has_role = (given_group.iter().chain(&given_time))
            .flatten()
            .chain(&duration)
            .any(|&at| at == column);
        let is_time =
            times.iter().any(|&(time, _)| time == column) || TIME.has(&heading.names[column]);
        !has_role && !is_time && !table.is_index(column) && !table.column(column).0.is_empty()
    };
    let mut spare: Vec<usize> = (0..heading.width()).filter(is_spare).collect();
    let state = given_state.map_or_else(|| state(table, &spare, lifecycle, notes), Ok)?;
    let is_chosen = |column: &usize| {
        *column == state || table.filters.iter().any(|filter| filter.column == *column)
    };
    let lifecycle = lifecycle.filter(|column| !is_chosen(column));
    spare.retain(|&column| column != state && Some(column) != lifecycle);

    let (is_group_given, is_time_given) = (given_group.is_some(), given_time.is_some());
    let guess = || Vec::from_iter(group::find(table, (state, &spare), options, notes));
    let group = given_group.unwrap_or_else(guess);
    let taken = Vec::from_iter(group.iter().copied().chain([state]).chain(duration));
    let time = given_time.map_or_else(|| time_column::find(table, &times, &group, &taken), Ok)?;
    spare.retain(|column| !group.contains(column) && !time.contains(column));
    let stamp = Stamp::new(table, &time);
    let rival =
        group::rival(table, (state, &spare), &group, &stamp).filter(|_| !heading.has_whole_cases);
    if group.is_empty() && !is_group_given && !spare.is_empty() {
        notes.push(group::one_sequence(table, &spare, &stamp)?);
    }
    if let Some(rival) = rival.as_ref().filter(|rival| rival.is_better) {
        notes.push(format!(
            "its steps are far more predictable with {}, so that may be the right grouping",
            rival.advice
        ));
    } else if let (&[only], false) = (&group[..], is_group_given) {
        notes.extend(group::members(table, &spare, only));
    }
    if time.is_empty() && !is_time_given {
        notes.extend(time_column::unused_order(table, &spare, &group)?);
    }
    if time.is_empty() && options.session_gap.is_some() {
        return Err(format!(
            "`session_gap` needs the times of the events: choose them with `time_column`. {}",
            heading.list()
        ));
    }
    let is_guessed = |_: &&usize| !is_group_given && !spare.is_empty();
    let grouping_advice = GroupingAdvice {
        regrouping: rival.map_or(Setting::GroupColumn.to_string(), |rival| rival.advice),
        guessed_group: group
            .first()
            .filter(is_guessed)
            .map(|&at| heading.called(at)),
        is_as_asked: is_group_given && is_time_given,
    };
    let missing_ids = Vec::from_iter(
        group
            .iter()
            .map(|&column| MissingIds::new(table, column, options)),
    );
    let case_filters = table.filters_for(Setting::CasesWhere, options)?;
    let is_period = |column: &usize| {
        let name = &heading.names[*column];
        time.contains(column)
            || times.iter().any(|own| own.0 == *column)
            || TIME.has(name)
            || PERIOD.has(name)
    };
    Ok(Events {
        periods: (0..heading.width()).filter(is_period).collect(),
        state,
        group,
        time,
        duration,
        lifecycle,
        stamp,
        missing_ids,
        case_filters,
        grouping_advice,
    })
}

fn state(
    table: &Table,
    spare: &[usize],
    lifecycle: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<usize, String> {
    let heading = &table.heading;
    let names = &heading.simple_names;
    let mut named = STATE
        .among(names)
        .chain(PATH.among(names).filter(|&column| names[column] == "path"));
    if let Some(named) = named.find(|&column| Some(column) != lifecycle) {
        let values = Vec::from_iter(table.column(named).distinct());
        if let [only] = values[..]
            && table.ends_with_sample
            && spare.len() > 2
        {
            notes.push(format!(
                "{} holds only {}; `state_column` chooses another",
                heading.called(named),
                quoted(only)
            ));
        }
        return Ok(named);
    }
    let is_possible = |&column: &usize| {
        let name = &heading.names[column];
        !GROUP.has(name)
            && !FREQUENCY.has(name)
            && !table.column(column).is_measured()
            && !table.column(column).mostly(|value| value.contains(LIST))
            && Some(column) != lifecycle
    };
    let mut possible: Vec<usize> = spare.iter().copied().filter(is_possible).collect();
    if possible
        .iter()
        .any(|&column| !is_identifier(&heading.names[column]))
    {
        possible.retain(|&column| !is_identifier(&heading.names[column]));
    }
    match (&possible[..], lifecycle) {
        _ if heading.width() == 1 => Ok(0),
        (&[only], _) => {
            if heading.width() > 2 || !heading.names[0].is_empty() {
                notes.push(format!(
                    "{} is the only one that can hold the states; `state_column` chooses another",
                    heading.called(only)
                ));
            }
            Ok(only)
        }
        ([], Some(lifecycle)) => Ok(lifecycle),
        _ => Err(format!(
            "is a table, and no column has a usual name for the state. For a log choose it with \
             `state_column`, and the cases with `group_column`. Otherwise give `format` as \
             edges, counts, wide, paths or sequences. {}",
            heading.list()
        )),
    }
}
