//! The dialect of RON that presets and experiments are written in, and its error messages.

use std::path::Path;

use ron::error::{Error as Fault, SpannedError};
use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::text::nearest;
use crate::{Error, Result, input};

/// Enough for a model with the most clusters written out in full.
/// Room for labels that list every state.
const MAX_BYTES: usize = 256 << 20;
const MAX_DEPTH: usize = 32;

/// Optional values are written without `Some`.
fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME)
        .with_recursion_limit(MAX_DEPTH)
}

/// The text of a file, however it was saved.
pub fn read(file: &Path) -> Result<String> {
    input::read_text(file, MAX_BYTES)
}

/// Parses a document that has a `format` field, and refuses one that is newer than `newest`.
pub fn parse<Document: DeserializeOwned>(text: &str, file: &str, newest: u32) -> Result<Document> {
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }
    // A newer format explains any unknown field, so it is looked for first.
    if let Ok(Header { format }) = options().from_str(text)
        && !(1..=newest).contains(&format)
    {
        let cause = format!(
            "it has format {format}, and this bmcscope reads formats 1 to {newest}; a newer one may open it"
        );
        return Err(Error::in_file(file, cause));
    }
    options()
        .from_str(text)
        .map_err(|error| explain(&error, file))
}

pub fn print(document: &impl Serialize) -> Result<String> {
    let layout = PrettyConfig::new().new_line("\n").compact_arrays(true);
    let text = options().to_string_pretty(document, layout);
    Ok(text.map_err(|error| Error::Invalid(format!("cannot be written as RON: {error}")))? + "\n")
}

fn explain(error: &SpannedError, file: &str) -> Error {
    let unknown = |kind: &str, found: &str, valid: &[&'static str]| match nearest(
        found,
        valid.iter().copied(),
    ) {
        Some(hint) => format!(
            "unknown {kind} `{found}`; did you mean `{hint}`? Valid here: {}",
            valid.join(", ")
        ),
        None => format!("unknown {kind} `{found}`"),
    };
    let cause = match &error.code {
        Fault::NoSuchStructField {
            expected, found, ..
        } => unknown("field", found, expected),
        Fault::NoSuchEnumVariant {
            expected, found, ..
        } => unknown("value", found, expected),
        Fault::ExceededRecursionLimit => {
            format!("nested more than {MAX_DEPTH} deep, which is the limit")
        }
        other => other.to_string(),
    };
    Error::at(
        file,
        format!(
            "line {}, column {}",
            error.span.end.line, error.span.end.col
        ),
        cause,
    )
}
