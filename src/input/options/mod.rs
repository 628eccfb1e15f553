//! What a user can say about how their files are to be read.

mod catalogue;
mod choices;
mod values;

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};

pub use catalogue::READ_OPTIONS;
#[cfg(feature = "cli")]
pub use catalogue::{AND, OptionKind, ReadOption};
pub use choices::{DateOrder, Ending, Format, Tokens};
pub use values::{Condition, IdleTime, Relation};

use super::fields::{quoted, simplified};
use crate::error::require;
use crate::limits::MAX_STATES;
use crate::text::grouped;
use crate::{Error, Result, Setting};

/// The longest k-mer.
const MAX_KMER: usize = 32;

/// How to read data files. What is left at its default is found from the content.
///
/// A column is given by its name, in any letter case, or by its number, counting from 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A transition joins two states that are this many steps apart.
    pub lag: usize,
    /// The states are the integers below this number, whether or not each is visited.
    pub states: Option<usize>,
    /// What the files hold.
    pub format: Option<Format>,
    /// How text is cut into states.
    pub tokens: Option<Tokens>,
    /// The values that mark a gap. `None` means `NA` and its like, and -1 when it is the only
    /// negative value. An empty list means that every value is a state.
    pub missing: Option<Vec<String>>,
    /// Whether the lines of a file are one wrapped sequence.
    pub join_lines: bool,
    /// States that are seen less often than this are dropped, with their transitions.
    pub min_count: u64,
    /// The column of an event log that holds the state.
    pub state_column: Option<String>,
    /// The column that says which sequence a row is in, several with commas between, or `none`.
    pub group_column: Option<String>,
    /// The column that orders the rows, or `none`. Further ones, with commas between, are its time of
    /// day or break its ties.
    pub time_column: Option<String>,
    /// The column of an edge list that holds the state that is left.
    pub from_column: Option<String>,
    /// The column of an edge list that holds the state that is entered.
    pub to_column: Option<String>,
    /// The column that says how often an edge or a path occurred, several to add up, `last`, or
    /// `none` if each row counts once.
    pub count_column: Option<String>,
    /// How to read a date such as 01/02/2024.
    pub date_order: Option<DateOrder>,
    /// The array of an `.npz` file, or several with commas between.
    pub array: Option<String>,
    /// The encoding of text without a byte-order mark, such as `shift_jis`.
    pub encoding: Option<String>,
    /// How many lines to pass over at the top of each text file.
    pub skip_lines: u64,
    /// The column that holds a whole sequence, such as `a > b > c`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path_column: Option<String>,
    /// What stands between the states of a path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<String>,
    /// The columns of a wide table that are its time steps, as `FIRST:LAST`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step_columns: Option<String>,
    /// The conditions that a row must all meet, each `COLUMN=VALUE,VALUE`, `COLUMN!=VALUE,VALUE`,
    /// or a comparison with a number or a date such as `COLUMN>=VALUE`.
    #[serde(rename = "where", skip_serializing_if = "Vec::is_empty")]
    pub filters: Vec<String>,
    /// An idle time longer than this ends a sequence: `30m`, or a number in the time column's unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub session_gap: Option<String>,
    /// The sheet of a workbook, by its name or its number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// Conditions of the same form. A case is kept whole if each is met by one of its rows.
    #[serde(rename = "cases_where", skip_serializing_if = "Vec::is_empty")]
    pub case_filters: Vec<String>,
    /// What stands between the cells of a table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<String>,
    /// The column of an event log that says how many steps a row lasts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration_column: Option<String>,
    /// Whether the sequences end or merely stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ends: Option<Ending>,
    #[serde(skip)]
    pub(crate) typed: Typed,
    /// Follows the `repeats` setting, which is where it is stored.
    #[serde(skip)]
    pub(crate) drops_repeats: bool,
    /// Likewise for [`Settings::window`](crate::Settings::window).
    #[serde(skip)]
    pub(crate) window: Option<usize>,
    /// And for [`Settings::by`](crate::Settings::by), while the cohorts are read.
    #[serde(skip)]
    pub(crate) by: Option<String>,
}

/// The options that were [set](ReadOptions::set) for these very files, and so must have an effect
/// on them. One that was stored, or is carried over from other files, need not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Typed(pub Vec<Setting>);

/// It changes no reading that succeeds.
impl PartialEq for Typed {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            lag: 1,
            states: None,
            format: None,
            tokens: None,
            missing: None,
            join_lines: false,
            min_count: 0,
            state_column: None,
            group_column: None,
            time_column: None,
            from_column: None,
            to_column: None,
            count_column: None,
            date_order: None,
            array: None,
            encoding: None,
            skip_lines: 0,
            path_column: None,
            separator: None,
            step_columns: None,
            filters: Vec::new(),
            session_gap: None,
            sheet: None,
            case_filters: Vec::new(),
            delimiter: None,
            duration_column: None,
            ends: None,
            typed: Typed::default(),
            drops_repeats: false,
            window: None,
            by: None,
        }
    }
}

impl ReadOptions {
    /// The same options, with each run of one state collapsed before the lag applies, or not.
    /// Ready-made counts lose their diagonal.
    pub(crate) fn dropping_repeats(&self, drops_repeats: bool) -> Self {
        Self {
            drops_repeats,
            ..self.clone()
        }
    }

    /// The same options, for other files.
    pub(crate) fn carried_over(&self) -> Self {
        Self {
            typed: Typed::default(),
            ..self.clone()
        }
    }

    /// Those of `where` or of `cases_where`.
    pub(super) fn conditions(&self, setting: Setting) -> &[String] {
        match setting {
            Setting::CasesWhere => &self.case_filters,
            _ => &self.filters,
        }
    }

    fn parsed_conditions(&self) -> impl Iterator<Item = Result<Condition<'_>>> {
        let of = |setting| {
            self.conditions(setting)
                .iter()
                .map(move |it| Condition::parse(it, setting))
        };
        of(Setting::Where).chain(of(Setting::CasesWhere))
    }

    /// The text of the `delimiter`, which may be a word for one that is hard to type.
    pub(super) fn between_cells(&self) -> Option<&str> {
        self.delimiter.as_deref().map(|text| match text {
            "\\t" | "tab" => "\t",
            "space" => " ",
            _ => text,
        })
    }

    pub(super) fn check(&self) -> Result<()> {
        require!(self.lag >= 1, Setting::Lag => "must be at least 1, not 0");
        require!(
            self.separator.as_deref() != Some(""),
            Setting::Separator => "must not be empty"
        );
        if let Some(states) = self.states.filter(|&states| states > MAX_STATES) {
            return Err(Error::Limit(format!(
                "`states={states}` is past the limit of {} states",
                grouped(MAX_STATES as u64)
            )));
        }
        if let Some(Tokens::Kmers(k)) = self.tokens {
            require!(
                (1..=MAX_KMER).contains(&k),
                "a k-mer has 1 to {MAX_KMER} letters, not {k}"
            );
        }
        self.parsed_conditions().try_for_each(|it| it.map(drop))?;
        require!(
            (self.delimiter.iter())
                .all(|text| !text.is_empty() && !text.contains(['"', '\n', '\r', '\0'])),
            Setting::Delimiter => "must not be empty, or hold a quote or a line break"
        );
        self.session_gap
            .as_deref()
            .map(IdleTime::parse)
            .transpose()?;
        self.declared_encoding().map(drop)
    }

    pub(super) fn declared_encoding(&self) -> Result<Option<&'static Encoding>> {
        let find = |label: &str| {
            let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
            let found = known(label).or_else(|| known(&label.replace('-', "")));
            found.ok_or_else(|| {
                Error::Invalid(format!(
                    "{} is not an encoding; some are utf-8, utf-16le, windows-1251, shift_jis, gbk",
                    quoted(label)
                ))
            })
        };
        self.encoding.as_deref().map(find).transpose()
    }

    fn columns(&self) -> impl Iterator<Item = &str> {
        let columns = [
            &self.state_column,
            &self.group_column,
            &self.time_column,
            &self.from_column,
            &self.to_column,
            &self.count_column,
            &self.path_column,
            &self.step_columns,
            &self.duration_column,
        ];
        let filtered = self.parsed_conditions().flatten().map(|it| it.column);
        columns
            .into_iter()
            .filter_map(Option::as_deref)
            .chain(filtered)
    }

    /// The columns that the user asked for by name, simplified.
    pub(super) fn named_columns(&self) -> impl Iterator<Item = String> {
        let steps = self.step_columns.iter().flat_map(|range| range.split(':'));
        let lists = self
            .columns()
            .filter(|&list| Some(list) != self.step_columns.as_deref());
        let names = lists
            .flat_map(|list| list.split(','))
            .chain(steps)
            .map(simplified);
        names.filter(|name| name.contains(char::is_alphabetic) && name != "none" && name != "last")
    }

    pub(super) fn asks_for_ends(&self) -> bool {
        self.from_column.is_some() || self.to_column.is_some()
    }

    pub(super) fn asks_for_paths(&self) -> bool {
        self.format == Some(Format::Paths) || self.path_column.is_some() || self.separator.is_some()
    }

    /// Whether an option makes sense only for rows and columns.
    pub(super) fn asks_for_table(&self) -> bool {
        !matches!(self.format, None | Some(Format::Sequences | Format::Fasta))
            || self.columns().next().is_some()
            || self.separator.is_some()
            || self.session_gap.is_some()
            || self.delimiter.is_some()
    }
}
