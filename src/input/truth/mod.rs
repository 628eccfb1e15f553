//! Files of known labels: a state and its label on each line.

mod exported;

use std::borrow::Cow;
use std::path::Path;

use hashbrown::HashMap;

use super::bytes::{display_name, read_text};
use super::fields::{USUAL_MISSING, canonical, is_blank, is_comment, quoted, simplified, trimmed};
use super::number::{as_integer, plain_integer};
use super::split::{self, commonest_delimiter};
use crate::counts::StateNames;
use crate::limits::MAX_CLUSTERS;
use crate::text::{counted, grouped, is_formula};
use crate::{Error, Partition, Result};
use exported::Exported;
#[cfg(feature = "cli")]
pub use exported::unused_edits;

/// Room for a line for each of the most states there can be.
const MAX_BYTES: usize = 1 << 29;
/// How far down a header may be.
const MAX_TITLE_LINES: usize = 10;

const STATE_NAMES: [&str; 8] = [
    "state",
    "microstate",
    "word",
    "token",
    "node",
    "activity",
    "name",
    "id",
];
const LABEL_NAMES: [&str; 9] = [
    "label",
    "truth",
    "cluster",
    "macrostate",
    "class",
    "group",
    "block",
    "community",
    "tag",
];

/// Where the states and labels are.
pub struct Layout {
    delimiter: &'static str,
    state: usize,
    label: usize,
    width: usize,
    /// The number of lines above the first row.
    top: usize,
}

impl Layout {
    fn find(text: &str) -> Self {
        let delimiter = commonest_delimiter(text.lines());
        let header = text
            .lines()
            .take(MAX_TITLE_LINES)
            .zip(1..)
            .find_map(|(line, top)| {
                let names: Vec<String> = split::fields(line.trim_start_matches('#'), delimiter)
                    .iter()
                    .map(|cell| simplified(cell))
                    .collect();
                let place = |known: &[&str]| {
                    known
                        .iter()
                        .find_map(|known| names.iter().position(|name| name == known))
                };
                let (state, label) = (place(&STATE_NAMES)?, place(&LABEL_NAMES)?);
                Some(Self {
                    delimiter,
                    state,
                    label,
                    width: names.len(),
                    top,
                })
            });
        header.unwrap_or(Self {
            delimiter,
            state: 0,
            label: 1,
            width: 2,
            top: 0,
        })
    }

    /// The state and the label in a line. A state that holds the delimiter may lack its quotes.
    fn row<'a>(&self, line: &'a str, index: &Index) -> Option<(Cow<'a, str>, Cow<'a, str>)> {
        let cells = split::fields(line, self.delimiter);
        if (self.state, self.width) == (0, 2)
            && let Some((state, _)) = line.rsplit_once(self.delimiter)
            && index.by_name.contains_key(state)
            && (cells.len() != 2 || index.find(&cells[0]).is_none())
        {
            return Some((state.into(), cells.last()?.clone()));
        }
        Some((
            cells.get(self.state)?.clone(),
            cells.get(self.label)?.clone(),
        ))
    }
}

struct Index<'a> {
    by_name: HashMap<&'a str, usize>,
    is_numeric: bool,
}

impl Index<'_> {
    fn find(&self, name: &str) -> Option<usize> {
        let exactly = |name: &str| self.by_name.get(name).copied();
        exactly(name)
            .or_else(|| exactly(&canonical(name)))
            .or_else(|| exactly(&as_integer(name).filter(|_| self.is_numeric)?))
            // An apostrophe keeps a spreadsheet from taking a name for a formula.
            .or_else(|| exactly(name.strip_prefix('\'').filter(|rest| is_formula(rest))?))
    }
}

/// A partition of the states, the name of each of its clusters, and notes on the match.
type Matched = (Partition, Vec<String>, Vec<String>);

/// Known labels to measure against.
pub fn read_truth(file: &Path, names: &StateNames) -> Result<Matched> {
    let text = read_text(file, MAX_BYTES)?;
    matched(&text, &Layout::find(&text), names, &display_name(file))
}

/// The same for labels to use, which may also be in a run's `clusters.csv`.
pub fn read_labels(file: &Path, names: &StateNames) -> Result<Matched> {
    let (text, called) = (read_text(file, MAX_BYTES)?, display_name(file));
    let exported = Exported::new(file, &text).and_then(|own| {
        let column = own.meant()?;
        Some((
            own.layout(&column)?,
            format!("the labels are the column {column} of {called}"),
        ))
    });
    let (layout, note) = exported.unzip();
    let mut found = matched(
        &text,
        &layout.unwrap_or_else(|| Layout::find(&text)),
        names,
        &called,
    )?;
    found.2.splice(..0, note);
    Ok(found)
}

/// The label of each state, and the number of lines that are for none.
fn labels_in(
    text: &str,
    layout: &Layout,
    names: &StateNames,
    file: &str,
) -> Result<(Vec<Option<String>>, u64)> {
    let index = Index {
        by_name: names.iter().zip(0..).collect(),
        is_numeric: names.iter().all(|name| as_integer(name).is_some()),
    };
    let mut labels: Vec<Option<String>> = vec![None; names.len()];
    let mut n_unknown = 0;
    for (line, number) in text.lines().zip(1..).skip(layout.top) {
        let row = layout.row(line, &index);
        let Some((state, label)) =
            row.and_then(|(state, label)| Some((index.find(&state)?, label)))
        else {
            n_unknown += u64::from(!is_blank(line) && !is_comment(line));
            continue;
        };
        // `# a comment` is not the label `a` for the state `#`.
        if label.is_empty()
            || USUAL_MISSING.contains(&&*label)
            || (layout.delimiter == " " && is_comment(line) && trimmed(line).split(' ').count() > 2)
        {
            continue;
        }
        let label = as_integer(&label).unwrap_or(Cow::Borrowed(&label));
        let known = labels[state].get_or_insert_with(|| label.to_string());
        if *known != label {
            let (state, known, label) = (quoted(names.get(state)), quoted(known), quoted(&label));
            let cause = format!("the state {state} has two labels, {known} and {label}");
            return Err(Error::at(file, format_args!("line {number}"), cause));
        }
    }
    Ok((labels, n_unknown))
}

fn matched(text: &str, layout: &Layout, names: &StateNames, file: &str) -> Result<Matched> {
    let (labels, n_unknown) = labels_in(text, layout, names, file)?;
    let (partition, label_names) = number_labels(&labels);
    check_clusters(label_names.len(), names).map_err(|cause| Error::in_file(file, cause))?;
    let mut notes = Vec::new();
    if let n_unlabelled @ 1.. = partition.n_unassigned() as u64 {
        notes.push(format!(
            "{file} has no label for {}",
            counted(n_unlabelled, "state")
        ));
    }
    if n_unknown > 0 {
        notes.push(format!(
            "{file} has {} for no state of the data",
            counted(n_unknown, "line")
        ));
    }
    Ok((partition, label_names, notes))
}

/// Numbers the labels in order: integers by value, and then words.
pub fn number_labels(labels: &[Option<String>]) -> (Partition, Vec<String>) {
    fn key(label: &str) -> (i64, &str) {
        (plain_integer(label).unwrap_or(i64::MAX), label)
    }
    let labels = Vec::from_iter(labels.iter().map(|label| label.as_deref().map(canonical)));
    let mut sorted: Vec<(i64, &str)> = labels.iter().flatten().map(|label| key(label)).collect();
    sorted.sort_unstable();
    sorted.dedup();
    let number = |label: &str| Some(sorted.binary_search(&key(label)).ok()? as u32);
    let partition = Partition::new(labels.iter().map(|label| number(label.as_ref()?)));
    (
        partition,
        sorted.iter().map(|&(_, label)| label.to_owned()).collect(),
    )
}

fn check_clusters(n_clusters: usize, names: &StateNames) -> Result<(), String> {
    match n_clusters {
        0 => Err(format!(
            "gives no state of the data a label: each line needs a state, such as {}, and its label",
            quoted(names.iter().next().unwrap_or_default())
        )),
        1..=MAX_CLUSTERS => Ok(()),
        _ => Err(format!(
            "has {} different labels, past the limit of {} clusters",
            grouped(n_clusters as u64),
            grouped(MAX_CLUSTERS as u64)
        )),
    }
}
