//! The options that are one of a few choices, and how each choice is typed.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::input::fields::quoted;
use crate::{Error, Result};

/// What a file holds. Compression, NumPy files and Matrix Market files are known by their content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Format {
    /// States in order, with no header. Each row of a 2-D array is a sequence.
    Sequences,
    /// Rows and columns: an event log, or an edge list if its header says so.
    Table,
    /// Rows of from, to and an optional count, with or without a header.
    Edges,
    /// A square matrix of transition counts, as text or as a 2-D array.
    Counts,
    /// Nucleotide or protein sequences, each under a `>` line.
    Fasta,
    /// A line or a cell holds a whole sequence, such as `a > b > c`.
    Paths,
    /// A table in which a row is a sequence and a column a time step.
    Wide,
}

/// What it means that a sequence has no more steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Ending {
    /// It has ended, as a case, a session or a sentence does.
    Outcome,
    /// It merely stops, as a recording does.
    Censored,
}

/// How text is cut into states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Tokens {
    /// At white space only.
    Spaces,
    /// At commas only.
    Commas,
    /// At semicolons only.
    Semicolons,
    /// At tabs only.
    Tabs,
    /// Each line is one state, spaces and all.
    Lines,
    /// The words of prose in any script, in lower case and without punctuation.
    Words,
    /// The characters of prose as a reader sees them. A run of white space is one space.
    Chars,
    /// The triplets of a FASTA record, which do not overlap.
    Codons,
    /// Every run of this many letters in a FASTA record. Neighbours overlap.
    Kmers(usize),
}

/// Which number comes first in a date such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DateOrder {
    /// 1 February.
    DayFirst,
    /// January 2.
    MonthFirst,
    /// In 01/02/03, 3 February 2001.
    YearFirst,
}

/// The spellings of each value on the command line. The first is the one that is shown.
type Spellings<Value> = &'static [(Value, &'static [&'static str])];

const FORMATS: Spellings<Format> = &[
    (
        Format::Sequences,
        &["sequences", "sequence", "trajectories", "text", "tokens"],
    ),
    (Format::Table, &["table", "events", "csv", "tsv"]),
    (Format::Paths, &["paths", "path"]),
    (Format::Wide, &["wide"]),
    (Format::Edges, &["edges", "edge-list", "edgelist"]),
    (Format::Counts, &["counts", "matrix", "mtx"]),
    (Format::Fasta, &["fasta"]),
];

const TOKENS: Spellings<Tokens> = &[
    (Tokens::Spaces, &["spaces", "whitespace"]),
    (Tokens::Commas, &["commas"]),
    (Tokens::Semicolons, &["semicolons"]),
    (Tokens::Tabs, &["tabs"]),
    (Tokens::Lines, &["lines"]),
    (Tokens::Words, &["words"]),
    (Tokens::Chars, &["chars", "characters"]),
    (Tokens::Codons, &["codons"]),
];

const DATE_ORDERS: Spellings<DateOrder> = &[
    (DateOrder::DayFirst, &["day-first", "dmy"]),
    (DateOrder::MonthFirst, &["month-first", "mdy"]),
    (DateOrder::YearFirst, &["year-first", "ymd"]),
];

const ENDINGS: Spellings<Ending> = &[
    (Ending::Outcome, &["outcome"]),
    (Ending::Censored, &["censored"]),
];

fn spelling<Value: PartialEq>(value: &Value, all: Spellings<Value>) -> &'static str {
    let own = all.iter().find(|(known, _)| known == value);
    own.map_or("", |(_, names)| names[0])
}

fn value_of<Value: Copy>(text: &str, all: Spellings<Value>, more: &str) -> Result<Value> {
    let typed = text.trim().to_lowercase();
    let found = all.iter().find(|(_, names)| names.contains(&&*typed));
    found.map(|&(value, _)| value).ok_or_else(|| {
        let valid: Vec<&str> = all.iter().map(|(_, names)| names[0]).collect();
        let valid = valid.join(", ");
        Error::Invalid(format!("{} is not one of {valid}{more}", quoted(text)))
    })
}

impl Format {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        FORMATS.iter().map(|&(format, _)| format)
    }
}

macro_rules! spelt {
    ($($choice:ident: $all:ident),+) => {$(
        impl fmt::Display for $choice {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(spelling(self, $all))
            }
        }

        impl FromStr for $choice {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                value_of(text, $all, "")
            }
        }
    )+};
}

spelt!(Format: FORMATS, DateOrder: DATE_ORDERS, Ending: ENDINGS);

impl fmt::Display for Tokens {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Kmers(k) => write!(formatter, "{k}-mers"),
            _ => formatter.write_str(spelling(self, TOKENS)),
        }
    }
}

impl FromStr for Tokens {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let length = text.trim_end_matches('s').strip_suffix("mer");
        match length.and_then(|k| k.trim_end_matches('-').parse().ok()) {
            Some(k) => Ok(Self::Kmers(k)),
            None => value_of(text, TOKENS, ", or k-mers with a number, such as 4-mers"),
        }
    }
}
