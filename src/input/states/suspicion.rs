//! The last net: signs in the counts that a file was read in the wrong way.

use crate::counts::Counts;
use crate::input::ReadReport;
use crate::input::fields::{listed, quoted};
use crate::input::vocabulary::{COUNT, FROM, GROUP, PATH, STATE, TIME, TO};
use crate::text::grouped;

/// Among more states than this, punctuation and the usual names of columns are words of a text.
const MAX_FEW: usize = 300;

pub fn notes(counts: &Counts, report: &ReadReport) -> Vec<String> {
    let is_text = |format| report.files.iter().any(|file| file.format == format);
    if is_text("prose") || is_text("FASTA") {
        return Vec::new();
    }
    let (n_states, name) = (counts.names.len(), |state| counts.names.get(state));
    let states = || (0..n_states).filter(|&state| counts.matrix.visits(state) > 0);
    let once: Vec<usize> = states()
        .filter(|&state| counts.matrix.visits(state) == 1)
        .collect();
    let mut notes = Vec::new();
    if report.is_ordered() && once.len() >= 20 && 10 * once.len() >= 9 * states().count() {
        notes.push(format!(
            "{} of {} states occur only once, such as {}: if they are ids, times or whole paths, \
             choose the states with `state_column` or `separator`",
            grouped(once.len() as u64),
            grouped(n_states as u64),
            quoted(name(once[0]))
        ));
    }
    let is_common = |state| 4 * counts.matrix.visits(state) > counts.matrix.n_transitions();
    let is_mark = |&state: &usize| {
        name(state)
            .chars()
            .all(|c| c.is_ascii_punctuation() || "→»–—…".contains(c))
            && (n_states <= MAX_FEW || is_common(state))
    };
    if let marks @ [_] | marks @ [_, _] =
        &states().filter(is_mark).map(name).collect::<Vec<_>>()[..]
    {
        notes.push(format!(
            "a state is only punctuation ({}): if it stands between states give it as `separator`, \
             and if it marks a gap as `missing`",
            listed(marks)
        ));
    }
    let is_column_name = |name: &&str| {
        // pandas heads a series that has no name with 0.
        let is_first =
            |&state: &usize| counts.matrix.arrivals()[state] == 0 && counts.n_sequences == 1;
        (*name == "0"
            && once
                .iter()
                .any(|state| counts.names.get(*state) == "0" && is_first(state)))
            || name.len() > 1
                && [STATE, GROUP, TIME, FROM, TO, COUNT, PATH]
                    .iter()
                    .any(|role| role.has(name))
    };
    if once.len() <= MAX_FEW
        && 2 * once.len() <= n_states + 2
        && counts.matrix.n_transitions() >= 5 * n_states as u64
    {
        let names: Vec<&str> = once
            .iter()
            .map(|&state| name(state))
            .filter(is_column_name)
            .collect();
        if !names.is_empty() && 3 * names.len() >= once.len() {
            notes.push(format!(
                "a header may be among the states ({}): `skip_lines=1` passes over the first line",
                listed(names)
            ));
        }
    }
    notes
}
