//! Cuts one record off delimited text.
//!
//! A CSV crate takes quoting as on or off for a whole file. Real files need it decided for each
//! field: Wikipedia's TSV has bare quotes, and R and Spark put a backslash before an inner one.

use memchr::{memchr, memchr_iter, memchr2};

use super::row::Row;
use crate::input::bytes::line_feeds;

/// The delimiter of text whose lines are one cell each. Text holds no zero byte.
pub const WHOLE_LINE: u8 = 0;

/// Puts the cells of the first record in an empty row, and returns its length with the line end
/// and its number of lines. `None` if the text ends first. With `is_all`, no more text is to come.
#[inline]
pub fn cut(text: &str, delimiter: u8, is_all: bool, row: &mut Row) -> Option<(usize, u64)> {
    let end = memchr2(b'\n', b'"', text.as_bytes())?;
    if text.as_bytes()[end] == b'\n' && delimiter != b' ' {
        row.push_fields(&text[..end], delimiter);
        return Some((end + 1, 1));
    }
    let length = cut_field_by_field(text, delimiter, is_all, row)?;
    Some((length, line_feeds(&text[..length])))
}

fn cut_field_by_field(text: &str, delimiter: u8, is_all: bool, row: &mut Row) -> Option<usize> {
    let bytes = text.as_bytes();
    let is_padding = |byte: u8| byte == b' ' || (byte == b'\t' && delimiter != b'\t');
    let ends_field =
        |byte: u8| byte == b'\n' || byte == delimiter || (delimiter == b' ' && byte == b'\t');
    let mut at = 0;
    loop {
        let start = at + bytes[at..].iter().position(|&byte| !is_padding(byte))?;
        if delimiter == b' ' && bytes[start] == b'\n' {
            return Some(start + 1);
        }
        let mut enclosed = None;
        if bytes[start] == b'"' {
            let closes_field = |close: usize| {
                let after = bytes[close + 1..]
                    .iter()
                    .position(|&byte| ends_field(byte) || !is_padding(byte))?;
                Some(Some(close + 1 + after).filter(|&end| ends_field(bytes[end])))
            };
            match closing_quote(text, start, delimiter, closes_field) {
                Quote::Closed(content, end) => enclosed = Some((content, end)),
                Quote::Open if !is_all || !may_be_bare(delimiter) => return None,
                Quote::Open | Quote::Bare => {}
            }
        }
        let end = match enclosed {
            Some((content, end)) => {
                row.push(&content);
                end
            }
            None => {
                let end = start + bytes[start..].iter().position(|&byte| ends_field(byte))?;
                row.push(&text[at..end]);
                end
            }
        };
        at = end + 1;
        if bytes[end] == b'\n' {
            return Some(at);
        }
    }
}

enum Quote<'a> {
    /// The content, and where the field ends.
    Closed(std::borrow::Cow<'a, str>, usize),
    /// It is a character like any other.
    Bare,
    /// The text ends before that is known.
    Open,
}

/// Many programs write tabs and spaces with no quoting at all.
fn may_be_bare(delimiter: u8) -> bool {
    matches!(delimiter, b'\t' | b' ' | WHOLE_LINE)
}

/// `closes_field` gives the end of the field if a quote can end it, and `None` if the text ends.
fn closing_quote(
    text: &str,
    open: usize,
    delimiter: u8,
    closes_field: impl Fn(usize) -> Option<Option<usize>>,
) -> Quote<'_> {
    let bytes = text.as_bytes();
    let (mut at, mut has_backslashes, mut has_lines) = (open + 1, false, false);
    while let Some(next) = memchr2(b'"', b'\n', &bytes[at..]) {
        let found = at + next;
        at = found + 1;
        if bytes[found] == b'\n' {
            if !has_lines && may_be_bare(delimiter) {
                match next_line_is_a_row(bytes, found) {
                    None if delimiter == b'\t' => return Quote::Open,
                    Some(false) if delimiter == b'\t' => {}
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
        let ends_after_next = || closes_field(at).flatten().is_some();
        if bytes.get(at) == Some(&b'"') && !(is_escaped && ends_after_next()) {
            at += 1;
            continue;
        }
        match closes_field(found) {
            None => return Quote::Open,
            Some(Some(end)) => {
                let content = &text[open + 1..found];
                let escape = if has_backslashes { "\\\"" } else { "\"\"" };
                return match content.contains('"') {
                    true => Quote::Closed(content.replace(escape, "\"").into(), end),
                    false => Quote::Closed(content.into(), end),
                };
            }
            Some(None) if is_escaped => has_backslashes = true,
            Some(None) if has_lines && !may_be_bare(delimiter) => return Quote::Open,
            Some(None) => return Quote::Bare,
        }
    }
    Quote::Open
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

    fn cells(text: &str, delimiter: u8) -> Option<Vec<String>> {
        let mut row = Row::default();
        cut(text, delimiter, true, &mut row)?;
        Some(row.cells().map(String::from).collect())
    }

    #[test]
    fn each_field_settles_its_own_quoting() {
        for (text, delimiter, expected) in [
            (
                "a, \"b,\"\"c\"\"\" ,,\"d\"e\n",
                b',',
                &["a", "b,\"c\"", "", "\"d\"e"][..],
            ),
            ("\"a\nb\",c\nd\n", b',', &["a\nb", "c"]),
            (
                "\"say \\\"hi\\\", go\",\"C:\\\"\n",
                b',',
                &["say \"hi\", go", "C:\\"],
            ),
            ("\"Moss\"_Fen\t\"Tin\n", b'\t', &["\"Moss\"_Fen", "\"Tin"]),
            ("u\t\"one\ntwo\"\n", b'\t', &["u", "one\ntwo"]),
            ("u\t\"\nu\ta\nu\t\"\n", b'\t', &["u", "\""]),
            ("  1 \t \"a b\"  \n", b' ', &["1", "a b"]),
        ] {
            assert_eq!(cells(text, delimiter).unwrap(), expected, "{text}");
        }
        assert_eq!(cells("1,\"a\n2,b\n", b','), None);
    }
}
