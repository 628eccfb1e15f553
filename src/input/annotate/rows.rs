//! Rows that cannot be given back in their own container, as CSV or as JSON.

use serde_json::Value;

use super::output::Output;
use crate::input::number::is_number;
use crate::text::is_formula;
use crate::{Error, Result};

/// `next` gives one row after another.
pub fn write(
    names: &[String],
    mut next: impl FnMut() -> Result<Option<Vec<String>>>,
    out: &mut Output,
) -> Result<()> {
    if out.is_named("jsonl") {
        let (mut before, between, end) = match out.is_named("json") {
            true => ("[", ",\n", "]\n"),
            false => ("", "\n", "\n"),
        };
        while let Some(cells) = next()? {
            out.put(format!("{before}{{{}}}", json_fields(names, cells)).as_bytes())?;
            before = between;
        }
        return out.put(end.as_bytes());
    }
    out.expect("a table as CSV", "csv")?;
    let path = out.path.clone();
    let mut writer = csv::Writer::from_writer(out);
    let mut row = Some(names.to_vec());
    while let Some(cells) = row {
        let written = writer.write_record(cells.into_iter().map(as_text));
        written.map_err(|cause| match cause.into_kind() {
            csv::ErrorKind::Io(cause) => Error::io(&path, cause),
            other => Error::Invalid(format!("{other:?}")),
        })?;
        row = next()?;
    }
    writer.flush().map_err(|cause| Error::io(&path, cause))
}

/// A cell that a spreadsheet would take for a formula gets an apostrophe in front.
pub fn as_text(cell: String) -> String {
    match is_formula(&cell) && !(cell.starts_with('-') && is_number(&cell)) {
        true => format!("'{cell}"),
        false => cell,
    }
}

/// A cell is a number if JSON would write that number just so.
pub fn json_fields(names: &[String], cells: Vec<String>) -> String {
    let field = |(name, cell): (&String, String)| {
        let value = match cell.parse::<serde_json::Number>() {
            Ok(number) if number.to_string() == cell => number.into(),
            _ => Value::from(Some(cell).filter(|cell| !cell.is_empty())),
        };
        format!("{}:{value}", Value::from(&**name))
    };
    Vec::from_iter(names.iter().zip(cells).map(field)).join(",")
}
