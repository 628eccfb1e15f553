//! FASTA: each record is a sequence of codons, k-mers or letters.

use super::bytes::Text;
use super::fields::{is_comment, quoted};
use super::states::{Collector, GAP};
use super::{FileReader, Tokens};
use crate::Result;

fn is_remark(line: &str) -> bool {
    line.starts_with(';') || is_comment(line) || line.trim().is_empty()
}

fn letter_lines(head: &str) -> impl Iterator<Item = &str> {
    let lines = head.lines().map(str::trim);
    lines.filter(|line| !is_remark(line) && !line.starts_with('>'))
}

fn is_residue(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'*' | b'-' | b'.')
}

fn is_base(byte: u8) -> bool {
    matches!(byte, b'A' | b'C' | b'G' | b'T' | b'U')
}

pub fn is_fasta(head: &str) -> bool {
    let first = head.lines().find(|line| !is_remark(line));
    first.is_some_and(|line| line.trim_start().starts_with('>'))
        && letter_lines(head)
            .next()
            .is_some_and(|line| line.bytes().all(is_residue))
}

/// Nearly all letters of DNA and RNA are bases or N, and few of a protein are.
fn is_nucleic(head: &str) -> bool {
    let letters = || {
        letter_lines(head)
            .flat_map(str::bytes)
            .filter(u8::is_ascii_alphabetic)
    };
    let bases = letters().map(|letter| letter.to_ascii_uppercase());
    4 * bases
        .filter(|&letter| is_base(letter) || letter == b'N')
        .count()
        >= 3 * letters().count()
}

struct Records<'a, 'sink> {
    states: &'a mut Collector<'sink>,
    is_nucleic: bool,
    /// How many letters make a state, and how many lie between the starts of two.
    length: usize,
    step: usize,
    letters: String,
    leftover: u64,
}

pub fn read(text: &mut Text, reader: &mut FileReader) -> Result<()> {
    // Its lines are not copied out again, so the recorded text would only pile up.
    text.recording = None;
    let is_nucleic = is_nucleic(text.head());
    let usual = if is_nucleic {
        Tokens::Codons
    } else {
        Tokens::Chars
    };
    let unit = reader.options.tokens.unwrap_or(usual);
    let (length, step) = match unit {
        Tokens::Codons if is_nucleic => (3, 3),
        Tokens::Codons => return Err(reader.error("is not DNA or RNA, so it has no codons")),
        Tokens::Chars => (1, 1),
        Tokens::Kmers(k) => (k, 1),
        _ => {
            return Err(reader.error(format!(
                "FASTA is cut into codons, chars or k-mers such as 4-mers, not into {unit}"
            )));
        }
    };
    reader
        .report
        .describe("FASTA", format!("{unit}, one sequence a record"));
    let mut records = Records {
        states: reader.states,
        is_nucleic,
        length,
        step,
        letters: String::new(),
        leftover: 0,
    };
    records.read_all(text)?;
    reader.report.skip("leftover base", records.leftover);
    Ok(())
}

impl Records<'_, '_> {
    /// Goes byte by byte, as a whole genome may be on one line.
    fn read_all(&mut self, text: &mut Text) -> Result<()> {
        let mut in_title = false;
        loop {
            for (at, byte) in text.window().bytes().enumerate() {
                match byte {
                    b'\n' => in_title = false,
                    _ if in_title || byte.is_ascii_whitespace() => {}
                    b';' | b'#' => in_title = true,
                    b'>' => {
                        in_title = true;
                        self.end_record()?;
                    }
                    _ if is_residue(byte) => self.push(byte.to_ascii_uppercase())?,
                    _ => {
                        let found: String = text.window()[at..].chars().take(1).collect();
                        let cause = format!("{} is not a base or an amino acid", quoted(&found));
                        return Err(text.error_at(at, cause));
                    }
                }
            }
            text.consume(text.window().len());
            if !text.fill()? {
                return self.end_record();
            }
        }
    }

    fn push(&mut self, letter: u8) -> Result<()> {
        self.letters.push(char::from(letter));
        if self.letters.len() < self.length {
            return Ok(());
        }
        let is_known = |letter: u8| {
            if self.is_nucleic {
                is_base(letter)
            } else {
                !matches!(letter, b'X' | b'-' | b'.')
            }
        };
        if self.letters.bytes().all(is_known) {
            self.states.push_literal(&self.letters)?;
        } else {
            self.states.push(GAP)?;
        }
        self.letters.drain(..self.step);
        Ok(())
    }

    fn end_record(&mut self) -> Result<()> {
        if self.step > 1 {
            self.leftover += self.letters.len() as u64;
        }
        self.letters.clear();
        self.states.end_sequence()
    }
}
