//! Sequences as text: states with separators between them, or prose.

mod integers;
mod layout;
mod prose;
mod scanner;

use super::bytes::Text;
use super::{Job, Tokens};
use crate::Result;

pub fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    match job.options.tokens {
        Some(unit @ (Tokens::Words | Tokens::Chars)) => prose::read(text, unit, job),
        _ => {
            let layout = layout::find(text, job)?;
            job.report.describe("text", layout.describe());
            scanner::read(text, &layout, job)
        }
    }
}
