//! Tables with a row for each event or for each edge.

mod columns;
mod edges;
mod events;
mod header;
mod rows;
mod time;

use super::bytes::Text;
use super::fields::delimiter_name;
use super::{Job, ReadOptions};
use crate::Result;
use columns::Columns;
use header::Header;
use rows::Rows;

/// Whether text that the user has said nothing about is a table.
pub fn is_table(head: &str, options: &ReadOptions) -> bool {
    Header::find(head, options).is_some()
}

pub fn read(text: &mut Text, job: &mut Job) -> Result<()> {
    let head = text.head();
    let Some(header) =
        Header::find(head, job.options).or_else(|| Header::assume(head, job.options))
    else {
        // Only a head without data has no header to assume, and the rest must be as empty.
        return super::tokens::read(text, job);
    };
    let columns = Columns::choose(&header, job.options).map_err(|cause| job.error(cause))?;
    let layout = match header.names.len() {
        1 => "one column".to_owned(),
        width => format!(
            "{width} columns, split at {}",
            delimiter_name(header.delimiter)
        ),
    };
    for (role, indices) in columns.roles() {
        let names: Vec<&str> = indices
            .iter()
            .map(|&index| header.names[index].as_str())
            .collect();
        if !names.is_empty() {
            job.report.columns.insert(role, names.join(", "));
        }
    }
    job.report.skip("title line", header.n_titles);
    text.consume(header.data_start);
    let mut rows = Rows::new(text, &header);
    match &columns {
        Columns::Events(columns) => {
            job.report.describe("event log", layout);
            events::read(&mut rows, columns, job)?;
        }
        Columns::Edges(columns) => {
            job.report.describe("edge list", layout);
            edges::read(&mut rows, columns, job)?;
        }
    }
    job.report.skip("comment line", rows.n_comments);
    job.report.skip("repeated header", rows.n_repeated_headers);
    Ok(())
}
