//! The account of how files were read, so that a wrong guess is seen.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use serde::{Serialize, Serializer};

use super::ReadOptions;
use super::conditions::ConditionReport;
use crate::text::{counted, grouped, printable};
use crate::{Error, Result, Setting};

pub const MISSING_VALUE: &str = "missing value";

/// How the data was read.
#[derive(Clone, Debug, Serialize)]
pub struct ReadReport {
    pub(super) files: Vec<FileReport>,
    lag: usize,
    min_count: u64,
    /// What `min_count` removed.
    pub(super) dropped_states: u64,
    pub(super) dropped_transitions: u64,
    /// What concerns all the files together.
    #[serde(skip)]
    pub(super) notes: Vec<String>,
}

/// How one file was read.
#[derive(Clone, Debug, Serialize)]
pub(super) struct FileReport {
    #[serde(serialize_with = "by_own_name")]
    pub path: String,
    pub format: &'static str,
    /// How states and sequences were told apart.
    pub layout: String,
    pub compression: Option<&'static str>,
    pub encoding: Option<&'static str>,
    /// The name of the column that had each role.
    pub columns: BTreeMap<&'static str, String>,
    pub sequences: u64,
    /// How many of each kind of thing were passed over.
    skipped: BTreeMap<&'static str, u64>,
    /// Whether the file gave steps in order, and not just their counts.
    pub ordered: bool,
    /// How many values are missing if -1 turns out to be a gap.
    #[serde(skip)]
    pub minus_ones: u64,
    #[serde(skip)]
    pub is_empty: bool,
    /// Whether its steps have real times.
    #[serde(skip)]
    pub has_times: bool,
    #[serde(skip)]
    pub notes: Vec<String>,
    /// The parts of the notes that quote an id.
    #[serde(skip)]
    pub private: Vec<String>,
    #[serde(skip)]
    pub conditions: Vec<ConditionReport>,
    /// The places among those of the ones that left out a row or a case.
    #[serde(skip)]
    pub dropping: Vec<usize>,
    #[serde(skip)]
    pub head: Head,
    /// The settings that its readers follow.
    #[serde(skip)]
    pub used: Vec<Setting>,
}

/// What a preview shows of a file. It is noted as soon as it is known, so it outlasts a refusal.
#[derive(Clone, Debug, Default)]
pub(super) struct Head {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub roles: Vec<(Setting, Vec<usize>)>,
    pub parts: Option<(Setting, Vec<String>)>,
}

/// A path without its folders, which may be private.
pub fn own_name(path: &str) -> &str {
    let name = Path::new(path).file_name();
    name.and_then(|name| name.to_str()).unwrap_or(path)
}

fn by_own_name<S: Serializer>(path: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(own_name(path))
}

impl Default for FileReport {
    fn default() -> Self {
        Self {
            path: String::new(),
            format: "text",
            layout: String::new(),
            compression: None,
            encoding: None,
            columns: BTreeMap::new(),
            sequences: 0,
            skipped: BTreeMap::new(),
            ordered: true,
            minus_ones: 0,
            is_empty: false,
            has_times: false,
            private: Vec::new(),
            conditions: Vec::new(),
            dropping: Vec::new(),
            head: Head::default(),
            used: Vec::new(),
            notes: Vec::new(),
        }
    }
}

impl FileReport {
    pub fn describe(&mut self, format: &'static str, layout: impl Into<String>) {
        self.format = format;
        self.layout = layout.into();
    }

    /// Records that things were passed over. `noun` is in the singular.
    pub fn skip(&mut self, noun: &'static str, number: u64) {
        if number > 0 {
            *self.skipped.entry(noun).or_default() += number;
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Says how many of the rows were left out, and why.
    pub fn drop_rows(&mut self, n_dropped: u64, n_rows: u64, reason: impl Display) {
        if n_dropped > 0 {
            let verb = if n_dropped == 1 { "was" } else { "were" };
            self.note(format!(
                "{} of {} {verb} left out: {reason}",
                grouped(n_dropped),
                counted(n_rows, "row")
            ));
        }
    }

    /// Records which columns have the role that a setting names.
    pub fn assign(&mut self, setting: Setting, columns: &[usize], names: &[String]) {
        let names: Vec<&str> = columns.iter().map(|&column| &*names[column]).collect();
        let (role, names) = match (setting, &names[..]) {
            (_, []) => return,
            (Setting::StepColumns, [first, .., last]) => ("steps", format!("{first} to {last}")),
            _ => (setting.name().trim_end_matches("_column"), names.join(", ")),
        };
        self.columns.insert(role, names);
        self.head.roles.push((setting, columns.to_vec()));
    }

    pub fn skipped_text(&self) -> Option<String> {
        let parts = self.skipped.iter().map(|(noun, &n)| counted(n, noun));
        (!self.skipped.is_empty()).then(|| parts.collect::<Vec<_>>().join(", "))
    }

    pub fn layout_lines(&self) -> Vec<(&'static str, String)> {
        let unusual_encoding = self.encoding.filter(|&encoding| encoding != "UTF-8");
        let format = [Some(self.format), self.compression, unusual_encoding];
        let format: Vec<&str> = format.into_iter().flatten().collect();
        let mut lines = vec![("format", format.join(", "))];
        lines.push(("layout", printable(&self.layout).into_owned()));
        for role in [
            "state", "group", "time", "duration", "from", "to", "path", "steps", "count",
        ] {
            let column = self.columns.get(role);
            lines.extend(column.map(|name| (role, printable(name).into_owned())));
        }
        lines
    }
}

impl ReadReport {
    pub(super) fn new(files: Vec<FileReport>, options: &ReadOptions) -> Self {
        Self {
            files,
            lag: options.lag,
            min_count: options.min_count,
            dropped_states: 0,
            dropped_transitions: 0,
            notes: Vec::new(),
        }
    }

    /// Short labels with values that are safe on a terminal. What files share is said once.
    pub fn lines(&self) -> Vec<(&'static str, String)> {
        let mut lines = Vec::new();
        let mut total = FileReport::default();
        for file in &self.files {
            for line in file.layout_lines() {
                if !lines.contains(&line) {
                    lines.push(line);
                }
            }
            total.sequences += file.sequences;
            for (noun, &number) in &file.skipped {
                total.skip(noun, number);
            }
        }
        if total.sequences > 0 {
            lines.push(("sequences", grouped(total.sequences)));
        }
        if self.lag > 1 {
            lines.push(("lag", grouped(self.lag as u64)));
        }
        lines.extend(total.skipped_text().map(|text| ("skipped", text)));
        if self.dropped_states > 0 {
            lines.push(("dropped", counted(self.dropped_states, "rare state")));
        }
        lines
    }

    /// The guesses and losses that the user should hear of. One that files share is said once.
    pub fn notes(&self) -> Vec<String> {
        let mut shared: Vec<(&str, &str, u64)> = Vec::new();
        for file in &self.files {
            for note in &file.notes {
                match shared.iter_mut().find(|(known, ..)| known == note) {
                    Some((.., others)) => *others += 1,
                    None => shared.push((note, &file.path, 0)),
                }
            }
        }
        let of_files = shared.into_iter().map(|(note, path, others)| match others {
            0 => format!("{path}: {note}"),
            _ => format!("{path} and {}: {note}", counted(others, "other file")),
        });
        let idle = self.idle_conditions().map(|own| own.idle_note().concat());
        (of_files.chain(idle).chain(self.notes.iter().cloned())).collect()
    }

    /// Those that left out nothing in any file.
    fn idle_conditions(&self) -> impl Iterator<Item = &ConditionReport> {
        let is_idle = |at| self.files.iter().all(|file| !file.dropping.contains(&at));
        let mut all = self.files.iter().map(|file| &file.conditions);
        let first = all.find(|own| !own.is_empty()).into_iter().flatten();
        (first.enumerate()).filter_map(move |(at, own)| is_idle(at).then_some(own))
    }

    /// The files, as the notes name them.
    pub fn paths(&self) -> impl Iterator<Item = &String> {
        self.files.iter().map(|file| &file.path)
    }

    /// The parts of the notes that quote cells, which may be ids. They stay out of a run's files.
    pub fn private_parts(&self) -> impl Iterator<Item = String> {
        let values = self.idle_conditions().map(|own| own.idle_note()[1].clone());
        values.chain(self.files.iter().flat_map(|file| file.private.clone()))
    }

    /// The options that it was read with, with digests for the ids of cases in their conditions.
    pub fn without_ids(&self, mut options: ReadOptions) -> ReadOptions {
        let texts = options.filters.iter_mut().chain(&mut options.case_filters);
        for (at, text) in texts.enumerate() {
            let mut files = self.files.iter();
            let hidden = files.find_map(|file| file.conditions.get(at)?.without_ids.as_ref());
            hidden.inspect(|hidden| text.clone_from(hidden));
        }
        options
    }

    /// Refuses an option that was typed for these files, and that none of them has a use for.
    pub(super) fn check_use(&self, options: &ReadOptions) -> Result<()> {
        use Setting::{Format, Lag, MinCount, Missing, States, Where};
        let is_used = |setting: &Setting| {
            (*setting == Setting::Ends && self.is_ordered())
                || matches!(setting, Format | Lag | MinCount | Missing | States | Where)
                || options.get(*setting).is_none()
                || self.files.iter().any(|file| file.used.contains(setting))
        };
        let Some(unused) = options.typed.0.iter().find(|setting| !is_used(setting)) else {
            return Ok(());
        };
        let FileReport { format, layout, .. } = &self.files[0];
        let cause = format!(
            "is read as {format} ({}), on which {unused} has no effect",
            printable(layout)
        );
        Err(Error::in_file(&self.files[0].path, cause))
    }

    /// Refuses the files of one folder if they are of different kinds, as an error log beside an
    /// access log is.
    pub(super) fn check_alike(files: &[FileReport]) -> Result<()> {
        let mut filled = files.iter().filter(|file| !file.is_empty);
        let Some(first) = filled.next() else {
            return Ok(());
        };
        let Some(other) = filled.find(|file| file.format != first.format) else {
            return Ok(());
        };
        let cause = format!(
            "is read as {}, but {} in the same folder as {}: name the ones to read, for example with a * pattern",
            other.format, first.path, first.format
        );
        Err(Error::in_file(&other.path, cause))
    }

    /// Whether every file gave its steps in order, and none just their counts.
    pub fn is_ordered(&self) -> bool {
        self.files.iter().all(|file| file.ordered)
    }

    /// Whether every sequence has real times. Those of a log in several files count for the last.
    pub fn has_times(&self) -> bool {
        (self.files.iter()).all(|file| file.has_times || file.sequences == 0)
    }

    /// What to call the data in a message.
    pub(super) fn subject(&self) -> String {
        match &self.files[..] {
            [only] => only.path.clone(),
            files => format!("the {} files", files.len()),
        }
    }
}
