//! The text of single fields and lines: how it is tidied, and how a message shows it.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::text::printable;

/// How R, NumPy, pandas, Excel and SQL write a missing value. `na` and `null` are words.
pub const USUAL_MISSING: [&str; 7] = ["NA", "N/A", "NaN", "nan", "<NA>", "#N/A", "NULL"];

/// The text without the white space and the invisible marks around it.
#[inline]
pub fn trimmed(text: &str) -> &str {
    if let [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] = text.as_bytes() {
        return text;
    }
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\x1a'))
}

/// A name in the one spelling that is kept: composed as in NFC, and with plain spaces.
#[inline]
pub fn canonical(name: &str) -> Cow<'_, str> {
    const NO_BREAK: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];
    if name.is_ascii() || (is_nfc(name) && !name.contains(NO_BREAK)) {
        return Cow::Borrowed(name);
    }
    Cow::Owned(name.replace(NO_BREAK, " ").nfc().collect())
}

/// If the text starts with a quoted field that closes on the same line: its content, and its
/// length with the quotes.
pub fn leading_quoted(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let inner = text.strip_prefix('"')?;
    let mut end = 0;
    loop {
        end += memchr::memchr2(b'"', b'\n', &inner.as_bytes()[end..])?;
        match inner.as_bytes()[end..] {
            [b'"', b'"', ..] => end += 2,
            [b'"', ..] => break,
            _ => return None,
        }
    }
    let content = match &inner[..end] {
        content if content.contains('"') => Cow::Owned(content.replace("\"\"", "\"")),
        content => Cow::Borrowed(content),
    };
    Some((content, end + 2))
}

/// Whether a line holds nothing, or just the delimiters of an empty spreadsheet row.
pub fn is_blank(line: &str) -> bool {
    trimmed(line)
        .chars()
        .all(|c| matches!(c, ',' | ';' | '\t' | ' '))
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !line.starts_with("#N/A")
}

/// A column's name without its letter case, spaces and punctuation.
pub fn simplified(name: &str) -> String {
    let letters = name.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// Text from a file, made short and safe for a message. Backticks are left to the settings.
pub fn quoted(text: &str) -> String {
    let end = text
        .char_indices()
        .nth(48)
        .map_or(text.len(), |(end, _)| end);
    let more = if end < text.len() { "…" } else { "" };
    format!("\"{}{more}\"", printable(&text[..end]).replace('`', "'"))
}

/// Names from a file, made short and safe for a message.
pub fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MOST: usize = 40;
    let mut names = names.into_iter().map(|name| quoted(name.as_ref()));
    let mut shown: Vec<String> = names.by_ref().take(MOST).collect();
    shown.extend(names.next().map(|_| "…".to_owned()));
    shown.join(", ")
}
