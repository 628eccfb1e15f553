//! The one place where delimited text is split into fields.
//!
//! The `csv` crate takes one byte as the delimiter, and one rule of quoting for a whole file. Real
//! files need the rule chosen for each field: Wikipedia's TSV has bare quotes, R and Spark put a
//! backslash before an inner one, and people type a space before an opening one.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memchr2};

use super::fields::{is_blank, is_comment, quoted, trimmed};

/// The delimiters of tables, from the surest sign to the least sure. A space stands for any run
/// of white space.
pub const DELIMITERS: [&str; 5] = ["\t", ";", ",", "|", " "];
/// The delimiter of text whose lines are one cell each. Text holds no zero byte.
pub const WHOLE_LINE: &str = "\0";

pub fn delimiter_name(delimiter: &str) -> String {
    match delimiter {
        "\t" => "tabs",
        ";" => "semicolons",
        "," => "commas",
        "|" => "bars",
        " " => "spaces",
        _ => return quoted(delimiter),
    }
    .to_owned()
}

/// How much of a file a text is.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// More is to come.
    Start,
    /// All that is left of the file.
    Rest,
    /// One record without its line end.
    Record,
}

/// Gives `field` each field of the first record, and returns its length with the line end. `None`
/// if the text ends first.
#[inline]
pub fn record<'a>(
    text: &'a str,
    delimiter: &str,
    extent: Extent,
    mut field: impl FnMut(Cow<'a, str>),
) -> Option<usize> {
    let splitter = Splitter {
        text,
        delimiter: delimiter.as_bytes(),
        extent,
    };
    let mut at = 0;
    loop {
        let start = splitter.past_padding(at)?;
        if delimiter == " " && splitter.ends_record(start) {
            return Some(start + 1);
        }
        let end = match splitter.quote_at(start) {
            Quote::Closed(content, end) => {
                field(content);
                end
            }
            Quote::Open if !splitter.takes_open_quote_as_text() => return None,
            Quote::Open | Quote::Bare => {
                let end = splitter.find(start, |at| splitter.ends_field(at))?;
                field(text[at..end].into());
                end
            }
        };
        if splitter.ends_record(end) {
            return Some(end + 1);
        }
        at = end + delimiter.len();
    }
}

/// The trimmed fields of one line, of which there is at least one.
pub fn fields<'a>(line: &'a str, delimiter: &str) -> Vec<Cow<'a, str>> {
    let line = if delimiter == " " {
        trimmed(line)
    } else {
        line
    };
    let mut fields = Vec::new();
    record(line, delimiter, Extent::Record, |field| {
        fields.push(match field {
            Cow::Borrowed(field) => trimmed(field).into(),
            Cow::Owned(field) => trimmed(&field).to_owned().into(),
        });
    });
    fields.resize(fields.len().max(1), Cow::default());
    fields
}

/// The delimiter that most of the lines have.
pub fn commonest_delimiter<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> &'static str {
    let lines = lines
        .filter(|line| !is_blank(line) && !is_comment(line))
        .take(200);
    let n_lines = lines.clone().count();
    let is_common = |delimiter: &&str| {
        let holding = lines
            .clone()
            .filter(|line| fields(line, delimiter).len() > 1);
        2 * holding.count() > n_lines
    };
    DELIMITERS.into_iter().find(is_common).unwrap_or(" ")
}

enum Quote<'a> {
    /// The content, and where the field ends.
    Closed(Cow<'a, str>, usize),
    /// There is no quote, or it is a character like any other.
    Bare,
    /// The text ends before that is known.
    Open,
}

struct Splitter<'a, 'b> {
    text: &'a str,
    delimiter: &'b [u8],
    extent: Extent,
}

impl<'a> Splitter<'a, '_> {
    #[inline]
    fn byte(&self, at: usize) -> Option<u8> {
        self.text.as_bytes().get(at).copied()
    }

    #[inline]
    fn find(&self, from: usize, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        let end = self.text.len() + usize::from(self.extent == Extent::Record);
        (from..end).find(|&at| is_it(at))
    }

    #[inline]
    fn ends_record(&self, at: usize) -> bool {
        self.byte(at) == (self.extent != Extent::Record).then_some(b'\n')
    }

    #[inline]
    fn ends_field(&self, at: usize) -> bool {
        self.ends_record(at)
            || match self.delimiter {
                b" " => matches!(self.byte(at), Some(b' ' | b'\t')),
                &[only] => self.byte(at) == Some(only),
                longer => self.text.as_bytes()[at..].starts_with(longer),
            }
    }

    #[inline]
    fn is_space(&self, at: usize) -> bool {
        matches!(self.byte(at), Some(b' ' | b'\t'))
    }

    #[inline]
    fn past_padding(&self, from: usize) -> Option<usize> {
        let is_padding = |at| self.is_space(at) && (self.delimiter == b" " || !self.ends_field(at));
        self.find(from, |at| !is_padding(at))
    }

    /// Many programs write tabs and spaces with no quoting at all.
    fn may_be_bare(&self) -> bool {
        matches!(self.delimiter, b"\t" | b" " | b"\0")
    }

    fn takes_open_quote_as_text(&self) -> bool {
        self.extent == Extent::Record || (self.extent == Extent::Rest && self.may_be_bare())
    }

    /// The end of the field, if the quote at `close` can end it. `None` if the text ends first.
    #[inline]
    fn end_after(&self, close: usize) -> Option<Option<usize>> {
        let next = self.find(close + 1, |at| self.ends_field(at) || !self.is_space(at))?;
        Some(self.ends_field(next).then_some(next))
    }

    #[inline]
    fn quote_at(&self, open: usize) -> Quote<'a> {
        if self.byte(open) != Some(b'"') {
            return Quote::Bare;
        }
        let (bytes, is_tab) = (self.text.as_bytes(), self.delimiter == b"\t");
        let (mut at, mut has_backslashes, mut has_lines) = (open + 1, false, false);
        while let Some(next) = memchr2(b'"', b'\n', &bytes[at..]) {
            let found = at + next;
            at = found + 1;
            if bytes[found] == b'\n' {
                if !has_lines && self.may_be_bare() {
                    match next_line_is_a_row(bytes, found) {
                        None if is_tab => return Quote::Open,
                        Some(false) if is_tab => {}
                        _ => return Quote::Bare,
                    }
                }
                has_lines = true;
                continue;
            }
            let is_escaped = bytes[found - 1] == b'\\';
            if has_backslashes && is_escaped {
                continue;
            }
            let ends_after_next = || self.end_after(at).flatten().is_some();
            if bytes.get(at) == Some(&b'"') && !(is_escaped && ends_after_next()) {
                at += 1;
                continue;
            }
            match self.end_after(found) {
                None => return Quote::Open,
                Some(Some(end)) => {
                    let content = &self.text[open + 1..found];
                    let escape = if has_backslashes { "\\\"" } else { "\"\"" };
                    return match content.contains('"') {
                        true => Quote::Closed(content.replace(escape, "\"").into(), end),
                        false => Quote::Closed(content.into(), end),
                    };
                }
                Some(None) if is_escaped => has_backslashes = true,
                Some(None) if has_lines && !self.may_be_bare() => return Quote::Open,
                Some(None) => return Quote::Bare,
            }
        }
        Quote::Open
    }
}

/// Whether the line after this line end has as many tabs as the one before it.
fn next_line_is_a_row(bytes: &[u8], line_end: usize) -> Option<bool> {
    let (before, after) = (&bytes[..line_end], &bytes[line_end + 1..]);
    let n_tabs = |line: &[u8]| memchr_iter(b'\t', line).count();
    let next = &after[..memchr(b'\n', after)?];
    // A quoted first cell that runs on has no tab before its line break.
    Some(
        n_tabs(before) > 0
            && n_tabs(next) == n_tabs(before)
            && !next.split(|&byte| byte == b'\t').next()?.ends_with(b"\""),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(text: &str, delimiter: &str) -> Option<Vec<String>> {
        let mut cells = Vec::new();
        let keep = |cell: Cow<str>| cells.push(trimmed(&cell).to_owned());
        record(text, delimiter, Extent::Rest, keep)?;
        Some(cells)
    }

    #[test]
    fn quotes_count_only_around_a_whole_field() {
        assert_eq!(
            fields(r#"a, "b,""c""" ,,"d"e"#, ","),
            ["a", "b,\"c\"", "", "\"d\"e"]
        );
        assert_eq!(fields("\"\tPUNCT", "\t"), ["\"", "PUNCT"]);
        assert_eq!(fields("  1 \t \"a b\"  ", " "), ["1", "a b"]);
        assert_eq!(fields("\"a | b\" |  | c|d", " | "), ["a | b", "", "c|d"]);
    }

    #[test]
    fn each_field_settles_its_own_quoting() {
        for (text, delimiter, expected) in [
            (
                "a, \"b,\"\"c\"\"\" ,,\"d\"e\n",
                ",",
                &["a", "b,\"c\"", "", "\"d\"e"][..],
            ),
            ("\"a\nb\",c\nd\n", ",", &["a\nb", "c"]),
            (
                "\"say \\\"hi\\\", go\",\"C:\\\"\n",
                ",",
                &["say \"hi\", go", "C:\\"],
            ),
            ("\"Moss\"_Fen\t\"Tin\n", "\t", &["\"Moss\"_Fen", "\"Tin"]),
            ("u\t\"one\ntwo\"\n", "\t", &["u", "one\ntwo"]),
            ("u\t\"\nu\ta\nu\t\"\n", "\t", &["u", "\""]),
            ("  1 \t \"a b\"  \n", " ", &["1", "a b"]),
        ] {
            assert_eq!(cells(text, delimiter).unwrap(), expected, "{text}");
        }
        assert_eq!(cells("1,\"a\n2,b\n", ","), None);
    }
}
