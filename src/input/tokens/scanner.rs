//! Cuts text into states in one pass. Lines may be of any length.

use memchr::memchr;

use super::integers;
use super::layout::{Layout, Line};
use crate::Result;
use crate::input::FileReader;
use crate::input::annotate::TextRelabeller;
use crate::input::bytes::Text;
use crate::input::fields::{is_comment, leading_quoted};
use crate::input::states::{Collector, GAP, Id};

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Name,
    /// White space that is part of a name when it is inside one.
    Padding,
    Space,
    Delimiter,
    LineEnd,
}

struct Scanner<'a, 'sink> {
    /// Takes the place of `states` while the text is written out again with its clusters.
    relabeller: Option<TextRelabeller<'a, 'sink>>,
    layout: &'a Layout,
    classes: [Class; 256],
    states: &'a mut Collector<'sink>,
    line_has_state: bool,
    field_has_state: bool,
    /// Empty fields are gaps only if a state follows: spreadsheets pad their short rows.
    empty_fields: usize,
    comment_lines: u64,
    values: Vec<i64>,
}

pub fn read<'a, 'sink>(
    text: &mut Text,
    layout: &'a Layout,
    relabeller: Option<TextRelabeller<'a, 'sink>>,
    reader: &'a mut FileReader<'_, 'sink>,
) -> Result<()> {
    let mut scanner = Scanner {
        relabeller,
        layout,
        classes: classes(layout),
        states: reader.states,
        line_has_state: false,
        field_has_state: false,
        empty_fields: 0,
        comment_lines: 0,
        values: Vec::new(),
    };
    loop {
        let used = scanner.scan(text)?;
        scanner
            .relabeller
            .iter_mut()
            .for_each(|relabeller| relabeller.slide(text.window(), used));
        text.consume(used);
        if !text.fill_within_limit("a state's name")? {
            reader.report.skip("comment line", scanner.comment_lines);
            return scanner.relabeller.map_or(Ok(()), TextRelabeller::finish);
        }
    }
}

fn classes(layout: &Layout) -> [Class; 256] {
    let mut classes = [Class::Name; 256];
    for &space in b" \t\x0b\x0c\x1a" {
        classes[usize::from(space)] = if layout.splits_at_spaces {
            Class::Space
        } else {
            Class::Padding
        };
    }
    if let Some(delimiter) = layout.delimiter {
        classes[usize::from(delimiter)] = Class::Delimiter;
    }
    classes[usize::from(b'\n')] = Class::LineEnd;
    classes
}

impl Scanner<'_, '_> {
    /// Reads the window up to a state that may go on past it, and returns how far that is.
    fn scan(&mut self, text: &Text) -> Result<usize> {
        let window = text.window();
        let bytes = window.as_bytes();
        let mut at = 0;
        while at < bytes.len() {
            if let Some((value, length)) = integers::leading(&bytes[at..])
                && self.ends_name(bytes[at + length])
            {
                let id = self.states.dictionary.integer(value)?;
                self.push(id, text, at, length)?;
                at += length;
                at += self.more_integers(&bytes[at..])?;
            }
            at += match self.classes[usize::from(bytes[at])] {
                Class::LineEnd => self.end_line(window, at).map(|()| 1)?,
                Class::Space | Class::Padding => 1,
                Class::Delimiter => {
                    self.empty_fields += usize::from(!std::mem::take(&mut self.field_has_state));
                    1
                }
                Class::Name => match self.name(text, at)? {
                    Some(length) => length,
                    None => break,
                },
            };
        }
        Ok(at)
    }

    /// Reads the integers that follow one, each after a single separator, and returns their length.
    /// Most large files are nothing else, and such a run changes nothing that the scanner tracks.
    #[inline]
    fn more_integers(&mut self, bytes: &[u8]) -> Result<usize> {
        let separator = match *bytes {
            _ if self.relabeller.is_some() => return Ok(0),
            [b'\n', b'0'..=b'9', ..] if self.layout.line != Line::Sequence => b'\n',
            [separator @ (b' ' | b'\t' | b',' | b';'), b'0'..=b'9', ..]
                if self.layout.line != Line::State =>
            {
                separator
            }
            _ => return Ok(0),
        };
        let length = integers::run(&bytes[1..], separator, &mut self.values);
        self.states.push_integers(&self.values)?;
        Ok(length)
    }

    #[inline]
    fn ends_name(&self, byte: u8) -> bool {
        !matches!(
            self.classes[usize::from(byte)],
            Class::Name | Class::Padding
        )
    }

    /// Reads the name or the comment at `at` and returns its length, unless the window ends first.
    fn name(&mut self, text: &Text, at: usize) -> Result<Option<usize>> {
        let rest = &text.window()[at..];
        let line_end = || memchr(b'\n', rest.as_bytes());
        let Some(mut length) = rest.bytes().position(|byte| self.ends_name(byte)) else {
            return Ok(None);
        };
        if rest.starts_with('#') && self.starts_comment(rest) {
            let end = line_end();
            self.comment_lines += u64::from(end.is_some() && !self.line_has_state);
            return Ok(end);
        }
        // A no-break space, and every other of Unicode's, divides words as a plain one does.
        if self.layout.splits_at_spaces && !rest[..length].is_ascii() {
            match rest[..length]
                .char_indices()
                .find(|(_, c)| c.is_whitespace())
            {
                Some((0, space)) => return Ok(Some(space.len_utf8())),
                Some((end, _)) => length = end,
                None => {}
            }
        }
        let mut name = rest[..length].into();
        if self.layout.has_quotes && rest.starts_with('"') {
            match leading_quoted(rest) {
                Some((_, end)) if end == rest.len() => return Ok(None),
                Some(enclosed)
                    if self.classes[usize::from(rest.as_bytes()[enclosed.1])] != Class::Name =>
                {
                    (name, length) = enclosed;
                }
                None if line_end().is_none() => return Ok(None),
                _ => {}
            }
        }
        let id = self.states.dictionary.value(&name)?;
        self.push(id, text, at, length)?;
        Ok(Some(length))
    }

    /// Among words, `#` and `#tag` are states. `# note` cannot be one where a line holds only one.
    fn starts_comment(&self, rest: &str) -> bool {
        let is_note = || {
            let is_alone = self.layout.line == Line::State || self.layout.delimiter.is_some();
            is_alone && !self.line_has_state && rest.starts_with("# ")
        };
        is_comment(rest) && (self.layout.is_numeric || is_note())
    }

    #[inline(always)]
    fn push(&mut self, id: Id, text: &Text, at: usize, length: usize) -> Result<()> {
        if self.line_has_state && self.layout.line == Line::State {
            return Err(text.error_at(
                at,
                "has several states, where the lines above have one each: give `join_lines` if \
                 the file is one sequence, or `tokens=lines` if names hold spaces",
            ));
        }
        (self.line_has_state, self.field_has_state) = (true, true);
        if let Some(relabeller) = &mut self.relabeller {
            relabeller.state(
                text.window(),
                at..at + length,
                id,
                self.states.dictionary.name(id),
            );
            return Ok(());
        }
        while self.empty_fields > 0 {
            self.empty_fields -= 1;
            self.states.push(GAP)?;
        }
        self.states.push(id)
    }

    #[inline(always)]
    fn end_line(&mut self, window: &str, at: usize) -> Result<()> {
        if let Some(relabeller) = &mut self.relabeller {
            relabeller.end_line(window, at, self.line_has_state)?;
        } else if self.layout.line == Line::Sequence && self.line_has_state {
            self.states.end_sequence()?;
        }
        (self.line_has_state, self.field_has_state, self.empty_fields) = (false, false, 0);
        Ok(())
    }
}
