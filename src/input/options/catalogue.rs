//! Every reading option as text, so that a front end can list, show and set them all alike.

use std::fmt::Display;
use std::str::FromStr;

use super::ReadOptions;
use crate::input::fields::quoted;
use crate::{Error, Result, Setting};

/// Stands between the conditions of `where` when they are one text.
pub const AND: &str = " && ";

/// What an option's value is, for a front end that offers more than a line to type in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionKind {
    /// `yes` or `no`.
    Switch,
    Number,
    /// One of its `choices`.
    Choice,
    /// One column of a table, or one of its `choices`.
    Column,
    /// Columns with commas between, or one of its `choices`.
    Columns,
    /// Anything. Its `choices` are suggestions.
    Text,
}

/// One reading option.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only shown"))]
pub struct ReadOption {
    pub setting: Setting,
    pub kind: OptionKind,
    /// What stands for the value in a manual, such as `COLUMN`.
    pub placeholder: &'static str,
    pub help: &'static str,
    /// The values that are words of ours. The empty text, which means the default, is not listed.
    pub choices: &'static [&'static str],
    get: fn(&ReadOptions) -> Option<String>,
    set: fn(&mut ReadOptions, Option<&str>) -> Result<()>,
}

/// An option whose field is an `Option` of something that is written as it is parsed.
macro_rules! optional {
    ($setting:ident, $field:ident, $kind:ident, $placeholder:literal, $choices:expr, $help:literal) => {
        ReadOption {
            setting: Setting::$setting,
            kind: OptionKind::$kind,
            placeholder: $placeholder,
            help: $help,
            choices: &$choices,
            get: |options| options.$field.as_ref().map(ToString::to_string),
            set: |options, text| {
                options.$field = text.map(parsed).transpose()?;
                Ok(())
            },
        }
    };
}

/// An option whose field is a number with a default.
macro_rules! number {
    ($setting:ident, $field:ident, $default:literal, $placeholder:literal, $help:literal) => {
        ReadOption {
            setting: Setting::$setting,
            kind: OptionKind::Number,
            placeholder: $placeholder,
            help: $help,
            choices: &[],
            get: |options| (options.$field != $default).then(|| options.$field.to_string()),
            set: |options, text| {
                options.$field = text.map_or(Ok($default), whole_number)?;
                Ok(())
            },
        }
    };
}

/// An option whose field is a list of conditions.
macro_rules! conditions {
    ($setting:ident, $field:ident, $help:literal) => {
        ReadOption {
            setting: Setting::$setting,
            kind: OptionKind::Text,
            placeholder: "COLUMN=VALUES",
            help: $help,
            choices: &[],
            get: |options| (!options.$field.is_empty()).then(|| options.$field.join(AND)),
            set: |options, text| {
                options.$field = text.map_or(Vec::new(), |text| parts(text, AND));
                Ok(())
            },
        }
    };
}

/// Every reading option, in the order in which a manual lists them.
#[rustfmt::skip]
pub const READ_OPTIONS: &[ReadOption] = &[
    number!(Lag, lag, 1, "STEPS",
        "Count the pairs of states that are this many steps apart [default: 1]"),
    ReadOption {
        setting: Setting::States,
        kind: OptionKind::Number,
        placeholder: "N",
        help: "The states are the integers 0 to N-1, those never visited included",
        choices: &[],
        get: |options| options.states.map(|states| states.to_string()),
        set: |options, text| {
            options.states = text.map(whole_number).transpose()?;
            Ok(())
        },
    },
    optional!(Format, format, Choice, "FORMAT",
        ["sequences", "table", "paths", "wide", "edges", "counts", "fasta"],
        "What the files hold: sequences, table, paths, wide, edges, counts or fasta [default: \
         from the content]"),
    optional!(Tokens, tokens, Text, "KIND",
        ["spaces", "commas", "semicolons", "tabs", "lines", "words", "chars", "codons", "4-mers"],
        "How to cut text into states: at spaces, commas, semicolons, tabs or lines; prose into \
         words or chars; FASTA into codons or k-mers, such as 4-mers"),
    ReadOption {
        setting: Setting::Missing,
        kind: OptionKind::Text,
        placeholder: "VALUES",
        help: "The values that mark a gap, with commas between, or none [default: NA and its \
               like, and -1 when it is the only negative value]",
        choices: &["none"],
        get: |options| options.missing.as_ref().map(|values| match &values[..] {
            [] => "none".to_owned(),
            values => values.join(","),
        }),
        set: |options, text| {
            options.missing = text.map(|text| if text == "none" { Vec::new() } else { parts(text, ",") });
            Ok(())
        },
    },
    number!(MinCount, min_count, 0, "N", "Drop the states that are seen fewer than N times"),
    optional!(StateColumn, state_column, Column, "COLUMN", [],
        "The column of an event log that holds the state, by name or by number from 1"),
    optional!(GroupColumn, group_column, Columns, "COLUMN", ["none"],
        "The column that says which sequence a row is in, several with commas between, or none"),
    optional!(TimeColumn, time_column, Columns, "COLUMN", ["none"],
        "The column that orders the rows, further ones to break its ties, or none to keep the \
         order of the file"),
    optional!(FromColumn, from_column, Column, "COLUMN", [],
        "The column of an edge list that holds the state that is left"),
    optional!(ToColumn, to_column, Column, "COLUMN", [],
        "The column of an edge list that holds the state that is entered"),
    optional!(CountColumn, count_column, Columns, "COLUMN", ["none", "last"],
        "The column that says how often an edge or a path occurred, several to add up, last, or \
         none if each row counts once"),
    optional!(PathColumn, path_column, Column, "COLUMN", [],
        "The column that holds a whole sequence, such as a > b > c"),
    optional!(Separator, separator, Text, "TEXT", [">", "->", "-", ",", "|"],
        "What stands between the states of a path [default: from the content]"),
    optional!(StepColumns, step_columns, Text, "FIRST:LAST", [],
        "The columns of a wide table that are its time steps"),
    optional!(DurationColumn, duration_column, Column, "COLUMN", [],
        "The column of an event log that says how many steps a row lasts"),
    conditions!(Where, filters,
        "Keep the rows in which a column has one of these values, or with != none of them; >, >=, \
         < and <= compare with a number or a date"),
    conditions!(CasesWhere, case_filters,
        "Keep each whole case in which some row meets such a condition"),
    optional!(SessionGap, session_gap, Text, "TIME", ["30m", "1h", "1d"],
        "An idle time longer than this ends a sequence, such as 30m"),
    optional!(Ends, ends, Choice, "HOW", ["outcome", "censored"],
        "Whether the end of a sequence is an outcome, or is censored as that of a recording is \
         [default: from the lengths and the last states]"),
    optional!(DateOrder, date_order, Choice, "ORDER", ["day-first", "month-first", "year-first"],
        "How to read a date such as 01/02/03: day-first, month-first or year-first"),
    optional!(Sheet, sheet, Text, "NAME", [],
        "The sheet of a workbook, by name or by number from 1"),
    optional!(Array, array, Text, "NAME", [],
        "The array of an .npz file, or several with commas between"),
    optional!(Delimiter, delimiter, Text, "TEXT", [",", ";", "tab", "|", "::"],
        "What stands between the cells of a table [default: from the content]"),
    optional!(Encoding, encoding, Text, "NAME", ["utf-8", "windows-1252", "shift_jis", "gbk"],
        "The encoding of text, such as shift_jis [default: guessed from the content]"),
    number!(SkipLines, skip_lines, 0, "N", "Pass over the first N lines of each text file or sheet"),
    ReadOption {
        setting: Setting::JoinLines,
        kind: OptionKind::Switch,
        placeholder: "",
        help: "Read the lines of a file as one wrapped sequence",
        choices: &["yes", "no"],
        get: |options| options.join_lines.then(|| "yes".to_owned()),
        set: |options, text| {
            options.join_lines = match text.map(str::to_lowercase).as_deref() {
                Some("yes" | "true") => true,
                None | Some("no" | "false") => false,
                Some(other) => return Err(Error::Invalid(format!("{} is not yes or no", quoted(other)))),
            };
            Ok(())
        },
    },
];

fn parsed<Value: FromStr<Err: Display>>(text: &str) -> Result<Value> {
    (text.parse()).map_err(|cause: Value::Err| Error::Invalid(cause.to_string()))
}

fn whole_number<Number: FromStr>(text: &str) -> Result<Number> {
    let number = text.trim().parse();
    number.map_err(|_| Error::Invalid(format!("{} is not a whole number", quoted(text))))
}

fn parts(text: &str, between: &str) -> Vec<String> {
    let parts = text.split(between).map(str::trim);
    let parts = parts.filter(|part| !part.is_empty());
    parts.map(str::to_owned).collect()
}

impl ReadOption {
    /// The option of a setting, if that setting is about reading.
    pub fn of(setting: Setting) -> Option<&'static Self> {
        READ_OPTIONS.iter().find(|option| option.setting == setting)
    }
}

impl ReadOptions {
    /// An option as it would be typed. `None` if it is at its default, or is not about reading.
    pub fn get(&self, setting: Setting) -> Option<String> {
        (ReadOption::of(setting)?.get)(self)
    }

    /// Sets an option from text, as it would be typed. The empty text restores the default. A
    /// value that is refused changes nothing. Reading fails if the option has no effect on the files.
    ///
    /// ```
    /// use bmcscope::{ReadOptions, Setting};
    ///
    /// let mut options = ReadOptions::default();
    /// options.set(Setting::SessionGap, "30m")?;
    /// assert_eq!(options.get(Setting::SessionGap).as_deref(), Some("30m"));
    /// assert!(options.set(Setting::Lag, "0").is_err());
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    pub fn set(&mut self, setting: Setting, text: &str) -> Result<()> {
        let option = ReadOption::of(setting)
            .ok_or_else(|| Error::Invalid(format!("{setting} is not about reading files")))?;
        let text = Some(text).filter(|text| !text.is_empty());
        let mut alone = Self::default();
        (option.set)(&mut alone, text)?;
        alone.check()?;
        self.typed.0.push(setting);
        (option.set)(self, text)
    }

    /// The command-line words that give these options.
    pub(crate) fn to_flags(&self) -> Vec<String> {
        let mut words = Vec::new();
        for option in READ_OPTIONS {
            let flag = option.setting.flag();
            let values = match option.setting {
                Setting::Where | Setting::CasesWhere => self.conditions(option.setting).to_vec(),
                _ => Vec::from_iter((option.get)(self)),
            };
            for value in values {
                match option.kind {
                    OptionKind::Switch => words.push(flag.clone()),
                    _ if value.starts_with('-') => words.push(format!("{flag}={value}")),
                    _ => words.extend([flag.clone(), value]),
                }
            }
        }
        words
    }
}
