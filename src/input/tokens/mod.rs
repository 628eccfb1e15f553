//! Sequences as text: states with separators between them, or prose.

mod integers;
mod layout;
mod prose;
mod scanner;

use super::bytes::Text;
use super::{FileReader, Tokens};
use crate::Result;

pub fn read(text: &mut Text, reader: &mut FileReader) -> Result<()> {
    match reader.options.tokens {
        Some(unit @ (Tokens::Words | Tokens::Chars)) => {
            text.recording = None;
            prose::read(text, unit, reader)
        }
        _ => {
            let layout = layout::find(text, reader)?;
            reader.report.describe("text", layout.describe());
            let mut annotator = reader.states.annotator.take();
            let relabeller = annotator
                .as_mut()
                .map(|annotator| annotator.text_relabeller(text.line()));
            scanner::read(text, &layout, relabeller.transpose()?, reader)?;
            reader.states.annotator = annotator;
            Ok(())
        }
    }
}
