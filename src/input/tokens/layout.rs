//! Works out from the head of a file how its states and sequences are separated.

use crate::Result;
use crate::input::bytes::Text;
use crate::input::fields::{USUAL_MISSING, is_blank, is_comment, quoted, trimmed};
use crate::input::number::{is_number, plain_integer};
use crate::input::split::{self, delimiter_name};
use crate::input::{FileReader, ReadOptions, Tokens};

/// How many lines, and how many values in each, are looked at closely.
const SAMPLE: usize = 200;
const MAX_TITLE_LINES: usize = 3;

/// What a line is.
#[derive(Clone, Copy, PartialEq)]
pub enum Line {
    State,
    Sequence,
    /// A part of the one sequence.
    Wrapped,
}

pub struct Layout {
    /// What stands between two fields. Two in a row enclose a missing value.
    pub delimiter: Option<u8>,
    pub splits_at_spaces: bool,
    /// Whether a state may be enclosed in quotes, which are then not part of its name.
    pub has_quotes: bool,
    /// Whether the states are numbers, among which `#` can only start a comment.
    pub is_numeric: bool,
    pub line: Line,
}

impl Layout {
    pub fn describe(&self) -> String {
        let separator = delimiter_name(&char::from(self.delimiter.unwrap_or(b' ')).to_string());
        match self.line {
            Line::State => "one state a line".to_owned(),
            Line::Sequence => format!("one sequence a line, split at {separator}"),
            Line::Wrapped => format!("lines joined, split at {separator}"),
        }
    }

    /// The number of states in a line.
    fn width(&self, line: &str) -> usize {
        let line = if self.is_numeric {
            without_comment(line)
        } else {
            line
        };
        let separator = match self.delimiter {
            Some(delimiter) if !self.splits_at_spaces || line.contains(char::from(delimiter)) => {
                delimiter
            }
            _ if self.splits_at_spaces => b' ',
            _ => return 1,
        };
        if self.has_quotes {
            let spaced = line.replace(
                |c: char| self.splits_at_spaces && !c.is_ascii() && c.is_whitespace(),
                " ",
            );
            split::fields(&spaced, &char::from(separator).to_string())
                .iter()
                .filter(|field| !field.is_empty())
                .count()
        } else {
            line.split_whitespace().count()
        }
    }
}

/// Finds the layout, and consumes the comments and the title above the data.
pub fn find(text: &mut Text, reader: &mut FileReader) -> Result<Layout> {
    skip_comments(text, reader)?;
    if reader.options.format.is_none() {
        skip_title(text, reader);
    }
    let head = text.head();
    let lines = || {
        head.lines()
            .filter(|line| !is_blank(line) && !is_comment(line))
    };
    let sample: Vec<&str> = lines().take(SAMPLE).collect();
    let mut layout = separators(&sample, reader.options);
    let has_separator = head.bytes().fold(false, |has, byte| {
        has | !byte.is_ascii() | (byte == b' ') | (byte == b'\t') | (Some(byte) == layout.delimiter)
    });
    layout.line = if !has_separator || lines().all(|line| layout.width(line) <= 1) {
        Line::State
    } else {
        Line::Sequence
    };
    if reader.options.join_lines {
        layout.line = Line::Wrapped;
    }
    if reader.options.tokens.is_none() && reader.options.format.is_none() {
        reader
            .report
            .notes
            .extend(other_reading(&sample, &layout).map(str::to_owned));
    }
    Ok(layout)
}

fn skip_comments(text: &mut Text, reader: &mut FileReader) -> Result<()> {
    let mut line = String::new();
    loop {
        text.consume(text.window().len() - text.window().trim_start_matches('\n').len());
        let first = text.window().lines().next().unwrap_or_default();
        if is_comment(first) {
            reader.report.skip("comment line", 1);
        } else if first.is_empty() || first.len() > SAMPLE || !is_blank(first) {
            return text.load_head();
        }
        text.next_line(&mut line)?;
    }
}

/// Words above nothing but numbers are a title or the name of the column.
fn skip_title(text: &mut Text, reader: &mut FileReader) {
    let is_data = |line: &str| is_numeric(line, reader.options);
    let lines = || text.head().split_inclusive('\n');
    let title: Vec<&str> = lines()
        .take_while(|line| is_blank(line) || !is_data(line))
        .collect();
    let mut worded = title.iter().filter(|line| !is_blank(line));
    let n_lines = worded.clone().count();
    let below = || lines().skip(title.len()).take(SAMPLE);
    if (1..=MAX_TITLE_LINES).contains(&n_lines)
        && below().all(is_data)
        && below().flat_map(pieces).nth(2).is_some()
        && worded
            .clone()
            .all(|line| pieces(line).filter(|piece| is_number(piece)).count() < 8)
    {
        let first = quoted(trimmed(worded.next().unwrap_or(&"")));
        reader.report.note(format!(
            "{first} stands above numbers, so it was skipped as a title; `format=sequences` keeps it"
        ));
        reader.report.skip("title line", n_lines as u64);
        text.consume(title.iter().map(|line| line.len()).sum());
    }
}

fn without_comment(line: &str) -> &str {
    let mut starts = line.match_indices('#').map(|(at, _)| at);
    let is_apart = |at: usize| at == 0 || line[..at].ends_with([' ', '\t']);
    let start = starts.find(|&at| is_apart(at) && is_comment(&line[at..]));
    &line[..start.unwrap_or(line.len())]
}

/// The first values of a line, whichever separator it has.
fn pieces(line: &str) -> impl Iterator<Item = &str> {
    let pieces = without_comment(line)
        .split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"'))
        .map(trimmed);
    pieces.filter(|piece| !piece.is_empty()).take(SAMPLE)
}

fn is_numeric(line: &str, options: &ReadOptions) -> bool {
    let is_missing = |piece: &str| {
        USUAL_MISSING.contains(&piece) || options.missing.iter().flatten().any(|own| own == piece)
    };
    pieces(line).all(|piece| is_number(piece) || is_missing(piece))
}

fn separators(sample: &[&str], options: &ReadOptions) -> Layout {
    let is_numeric = sample.iter().all(|line| is_numeric(line, options));
    let (delimiter, splits_at_spaces) = match options.tokens {
        Some(Tokens::Commas) => (Some(b','), false),
        Some(Tokens::Semicolons) => (Some(b';'), false),
        Some(Tokens::Tabs) => (Some(b'\t'), false),
        Some(Tokens::Lines) => (None, false),
        Some(_) => (None, true),
        None if is_numeric => {
            let is_used = |&mark: &u8| {
                sample
                    .iter()
                    .any(|line| without_comment(line).contains(char::from(mark)))
            };
            (b";,".iter().copied().find(is_used), true)
        }
        None => {
            let delimiter = b";,".iter().copied().find(|&mark| separates(mark, sample));
            (delimiter, delimiter.is_none())
        }
    };
    let is_enclosed = |line: &&str| {
        let line = trimmed(line);
        line.len() > 2 && line.starts_with('"') && line.ends_with('"') && !line.starts_with("\" ")
    };
    Layout {
        delimiter,
        splits_at_spaces,
        has_quotes: delimiter.is_some()
            || is_numeric
            || !splits_at_spaces
            || sample
                .iter()
                .all(|line| is_enclosed(line) || USUAL_MISSING.contains(line)),
        is_numeric,
        line: Line::Sequence,
    }
}

/// Whether a comma or a semicolon stands between names, and is not punctuation or a state itself.
fn separates(mark: u8, sample: &[&str]) -> bool {
    let symbol = char::from(mark);
    let marked = || sample.iter().filter(|line| line.contains(symbol));
    let has_only_single_words = |line: &&str| {
        let is_word =
            |field: &str| !field.contains([' ', '\t']) || line.contains(&format!("\"{field}\""));
        split::fields(line, &symbol.to_string())
            .iter()
            .all(|field| is_word(field))
    };
    if marked().next().is_none() || sample.iter().all(has_only_single_words) {
        return marked().next().is_some();
    }
    // Names may hold spaces. Punctuation shows by the space that follows it.
    let unquoted = || marked().flat_map(|line| line.split('"').step_by(2));
    let after_marks = || unquoted().flat_map(|part| part.split(symbol).skip(1));
    let tight = after_marks().filter(|after| after.starts_with(|c: char| !c.is_whitespace()));
    let loose = after_marks().filter(|after| after.starts_with(' '));
    2 * marked().count() > sample.len() && tight.count() > 9 * loose.count()
}

/// Another reading that is likely enough to mention.
fn other_reading(sample: &[&str], layout: &Layout) -> Option<&'static str> {
    if !layout.has_quotes && is_prose(sample) {
        return Some(
            "looks like prose, but was split at spaces with its punctuation and capitals; \
             `tokens=words` or `tokens=chars` reads prose",
        );
    }
    if layout.line != Line::Sequence || sample.len() < 3 {
        return None;
    }
    let widths: Vec<usize> = sample.iter().map(|line| layout.width(line)).collect();
    let is_even = widths.iter().all(|&width| width == widths[0]);
    let first = |line: &str| pieces(line).next().and_then(plain_integer);
    let counts_up = sample.len() >= 10
        && sample.windows(2).all(|pair| {
            first(pair[0]).is_some_and(|number| number.checked_add(1) == first(pair[1]))
        });
    let n_single = widths.iter().filter(|&&width| width == 1).count();
    if is_even && (2..=3).contains(&widths[0]) {
        Some(
            "every line has the same few values, and was read as a sequence of its own; \
             `format=edges` reads from, to and count, and `state_column` reads one column",
        )
    } else if is_even && layout.is_numeric && widths[0] == widths.len() {
        Some("is square, and each row was read as a sequence; `format=counts` reads a count matrix")
    } else if counts_up {
        Some(
            "the first value counts up from line to line, and was read as a state; if it is an id, \
             give `format=paths` with `group_column=1`",
        )
    } else if 3 * n_single > widths.len() {
        Some(
            "many lines hold one state, and each line was read as a sequence of its own; \
             `tokens=lines` reads a name a line, spaces and all, and `join_lines` one sequence",
        )
    } else {
        None
    }
}

/// Prose has punctuation stuck to its words, where tokenised text has spaces around it.
fn is_prose(sample: &[&str]) -> bool {
    let words = || {
        sample
            .iter()
            .flat_map(|line| line.split_whitespace())
            .take(10 * SAMPLE)
    };
    let is_punctuated = |word: &&str| {
        let stem = word.trim_end_matches([',', '.', ';', '!', '?', '"', '”', '،', '।']);
        // A name such as `x-ray_abd.` ends in an abbreviation.
        let is_word = stem.ends_with(char::is_alphabetic) && !stem.contains('_');
        let ends_clause = stem.len() < word.len() && is_word;
        ends_clause || (word.len() > 3 && word.contains(['。', '，', '、']))
    };
    let punctuated = words().filter(is_punctuated).count();
    punctuated >= 3 && 25 * punctuated > words().count()
}
