//! Names and numbers as people read them.

use std::borrow::Cow;
use std::io::{self, Write};
#[cfg(feature = "cli")]
use std::time::Duration;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// The text with everything that could steer a terminal or reorder a line written as an escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::new();
    for c in text.chars() {
        if steers(c) {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    Cow::Owned(safe)
}

/// The text made printable, and cut with an ellipsis if it is wider than `width` columns.
pub fn clipped(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.width() <= width {
        return text.into_owned();
    }
    let mut used = 0;
    let fits = text.graphemes(true).take_while(|grapheme| {
        used += grapheme.width();
        used < width
    });
    let ellipsis = if width > 0 { "…" } else { "" };
    fits.collect::<String>().trim_end().to_owned() + ellipsis
}

/// Lines of at most `width` columns, broken at spaces. A longer word, such as a path, is broken only
/// if it `must_fit`. The first line starts with `lead`, and the others are indented as far.
pub fn wrapped(text: &str, lead: &str, width: usize, must_fit: bool) -> Vec<String> {
    let indent = " ".repeat(lead.width());
    let options = textwrap::Options::new(width)
        .initial_indent(lead)
        .subsequent_indent(&indent)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(must_fit);
    (textwrap::wrap(text, options)
        .into_iter()
        .map(Cow::into_owned))
    .collect()
}

/// A state's name made printable, and quoted if there would be nothing to see.
pub fn visible(name: &str) -> Cow<'_, str> {
    if name.trim().is_empty() {
        format!("\"{}\"", printable(name)).into()
    } else {
        printable(name)
    }
}

/// As many of the names as fit in `width` columns, with an ellipsis if there are more.
///
/// Words are set apart by spaces and phrases by commas. Long phrases are cut to share the room,
/// because the starts of several say more than the whole of one.
pub fn listed<'a>(names: impl Iterator<Item = &'a str>, width: usize) -> String {
    /// A phrase that is cut shorter than this is no longer known.
    const MIN_PHRASE: usize = 14;
    const MORE: &str = " …";
    let names: Vec<_> = names.take(width / 2 + 2).map(visible).collect();
    let joined = |n: usize, cap: usize| {
        let has_phrases = names[..n].iter().any(|name| is_phrase(name));
        let shown: Vec<_> = names[..n].iter().map(|name| clipped(name, cap)).collect();
        let text = shown.join(if has_phrases { ", " } else { " " });
        let is_open = n < names.len() && !text.ends_with('…');
        text + if is_open { MORE } else { "" }
    };
    let fits = |text: &String| text.width() <= width;
    let whole = (1..=names.len()).map(|n| (n, joined(n, usize::MAX)));
    let whole = whole.take_while(|(n, text)| fits(text) || n + 1 == names.len());
    let (n_whole, text) = whole
        .filter(|(_, text)| fits(text))
        .last()
        .unwrap_or_default();
    let n_wanted = names.len().min(3);
    let cut = (n_whole + 1..=n_wanted).rev().find_map(|n| {
        let mut caps = (MIN_PHRASE..=width).rev();
        caps.find_map(|cap| Some(joined(n, cap)).filter(fits))
    });
    match (cut, names.first()) {
        (Some(cut), _) => cut,
        (None, Some(first)) if n_whole == 0 => clipped(first, width),
        _ => text,
    }
}

/// The same in up to `n_lines` lines, where a name is cut only if it has a whole line.
pub fn listed_in_lines<'a>(
    names: impl Iterator<Item = &'a str>,
    width: usize,
    n_lines: usize,
) -> Vec<String> {
    if n_lines <= 1 {
        return vec![listed(names, width)];
    }
    let names: Vec<_> = names.take(n_lines * width).map(visible).collect();
    let has_phrases = names.iter().take(8).any(|name| is_phrase(name));
    let mut lines: Vec<String> = Vec::new();
    for name in &names {
        let is_full = lines.len() == n_lines;
        match lines.last_mut() {
            Some(line) if !has_phrases && line.width() + name.width() + 3 <= width => {
                *line += &format!(" {name}")
            }
            Some(line) if is_full => {
                if !line.ends_with('…') {
                    *line = clipped(&format!("{line} …"), width);
                }
                break;
            }
            _ => lines.push(clipped(name, width)),
        }
    }
    lines
}

fn is_phrase(name: &str) -> bool {
    name.contains(' ') && !name.starts_with('"')
}

/// A share as `24%`, `3.1%` or `<0.1%`. Only all is `100%`, and only nothing is `0%`.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        value if value <= 0.0 => "0%".to_owned(),
        value if value < 0.05 => "<0.1%".to_owned(),
        value if value < 9.95 => format!("{value:.1}%"),
        value if (99.5..100.0 - 1e-9).contains(&value) => format!("{:.1}%", value.min(99.9)),
        value => format!("{value:.0}%"),
    }
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (place, digit) in digits.chars().enumerate() {
        if place > 0 && (digits.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 state`, `1,200 states`.
pub fn counted(number: u64, noun: &str) -> String {
    let ending = if number == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", grouped(number))
}

/// A number to three significant digits, or all of those before the point.
pub fn rounded(value: f64) -> String {
    let size = value.abs();
    if value == 0.0 || !value.is_finite() {
        format!("{value}")
    } else if !(1e-3..1e7).contains(&size) {
        format!("{value:.1e}")
    } else {
        let decimals = (2.0 - size.log10().floor()).max(0.0) as usize;
        format!("{value:.decimals$}")
    }
}

/// The unit that suits so many seconds: its length in seconds, and its symbol.
pub fn duration(seconds: f64) -> (f64, &'static str) {
    let units = [(86_400.0, "d"), (3600.0, "h"), (60.0, "min"), (0.5, "s")];
    match units
        .into_iter()
        .find(|&(length, _)| seconds >= 2.0 * length)
    {
        Some((length, symbol)) => (length.max(1.0), symbol),
        None if seconds == 0.0 => (1.0, "s"),
        None => (0.001, "ms"),
    }
}

/// `4 ms`, `1.3 s`, `2 min 5 s`.
#[cfg(feature = "cli")]
pub fn elapsed(duration: Duration) -> String {
    match duration.as_secs() {
        0 if duration.as_millis() == 0 => "<1 ms".to_owned(),
        0 => format!("{} ms", duration.as_millis()),
        1..60 => format!("{:.1} s", duration.as_secs_f64()),
        seconds => format!("{} min {} s", seconds / 60, seconds % 60),
    }
}

/// The valid name that a mistyped one is closest to.
pub fn nearest<'a>(typed: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let similarity = |name: &str| strsim::jaro_winkler(&typed, &name.to_lowercase());
    valid
        .into_iter()
        .max_by(|a, b| similarity(a).total_cmp(&similarity(b)))
}

/// Compact JSON that also escapes the control characters that JSON allows but terminals obey.
pub struct TerminalSafe;

impl serde_json::ser::Formatter for TerminalSafe {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        writer: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        if !fragment.contains(char::is_control) {
            return writer.write_all(fragment.as_bytes());
        }
        fragment.chars().try_for_each(|c| {
            if c.is_control() {
                write!(writer, "\\u{:04x}", u32::from(c))
            } else {
                write!(writer, "{c}")
            }
        })
    }
}

impl TerminalSafe {
    /// A value as one line of such JSON.
    pub fn json(value: &impl serde::Serialize) -> String {
        let mut json = serde_json::Serializer::with_formatter(Vec::new(), Self);
        value
            .serialize(&mut json)
            .expect("numbers and strings are valid JSON");
        String::from_utf8(json.into_inner()).expect("JSON is UTF-8")
    }
}

/// Whether a spreadsheet would take a cell for a formula. An apostrophe in front prevents that.
pub fn is_formula(cell: &str) -> bool {
    let is_integer = cell.starts_with('-') && cell.parse::<i64>().is_ok();
    cell.trim_start().starts_with(['=', '+', '-', '@']) && !is_integer
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_cannot_reach_a_terminal() {
        assert_eq!(printable("a\x1b[2J\n\u{9b}é"), r"a\u{1b}[2J\n\u{9b}é");
    }

    #[test]
    fn names_are_listed_within_their_width() {
        let list = |names: &[&str], width| listed(names.iter().copied(), width);
        assert_eq!(list(&["LAX", "PHX", "LAS"], 11), "LAX PHX LAS");
        assert_eq!(list(&["LAX", "PHX", "LAS"], 10), "LAX PHX …");
        assert_eq!(list(&["a", "b", "c"], 5), "a b c");
        assert_eq!(list(&[" ", "e"], 9), r#"" " e"#);
        assert_eq!(list(&["東京国際空港"], 6), "東京…");
        let phrases = ["Check the application form", "Send a letter by post"];
        assert_eq!(list(&phrases, 32), "Check the appl…, Send a letter…");
        assert_eq!(listed_in_lines(phrases.into_iter(), 32, 3), phrases);
        assert_eq!(
            listed_in_lines("ab cd ef gh ij".split(' '), 7, 2),
            ["ab cd", "ef gh …"]
        );
        assert!((0..60).all(|width| list(&phrases, width).width() <= width));
    }

    #[test]
    fn numbers_read_well() {
        let shares = [0.0, 1e-5, 0.031, 0.0999, 0.24, 0.99999, 1.0].map(percent);
        assert_eq!(
            shares,
            ["0%", "<0.1%", "3.1%", "10%", "24%", "99.9%", "100%"]
        );
        assert_eq!(counted(1_526_040, "step"), "1,526,040 steps");
        assert_eq!(counted(1, "step"), "1 step");
        let shown = [18.155, 1.2438, 0.03281, 4321.9, 2e-5].map(rounded);
        assert_eq!(shown, ["18.2", "1.24", "0.0328", "4322", "2.0e-5"]);
    }
}
