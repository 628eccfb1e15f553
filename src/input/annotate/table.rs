//! Writes a table out again, with more columns.

use super::lines::Lines;
use super::{Annotator, parquet, rows};
use crate::Result;
use crate::input::path_style;
use crate::input::rows::{Row, Storage, Table};
use crate::text::printable;

impl Annotator<'_> {
    /// Copies lines of paths, with each state's cluster in its place. `split` gives the fields of
    /// a line that come before its steps, and those.
    pub fn write_paths(
        &mut self,
        table: &mut Table,
        split: &dyn Fn(&Row) -> [Vec<String>; 2],
    ) -> Result<()> {
        self.out.expect("text", "txt")?;
        let recording = self.recording.take().expect("every text is recorded");
        let (labels, mut lines) = (self.clusters.labels, Lines::new(recording, self.out));
        while table.advance()? {
            let [leading, steps] = split(&table.row);
            let (mut line, mut rest) = (String::new(), table.row.untrimmed(0));
            for (place, field) in leading.iter().chain(&steps).enumerate() {
                let spelt = [field.clone(), field.replace('"', "\"\"")];
                let mut found = spelt.iter().filter_map(|it| rest.split_once(it.as_str()));
                let Some((before, after)) = found.next().filter(|_| !field.is_empty()) else {
                    continue;
                };
                line += before;
                match place < leading.len() {
                    true => line += field,
                    false => line += &labels.number(field).to_string(),
                }
                rest = after;
            }
            lines.replace(table.row.place, &(line + rest))?;
        }
        lines.finish()
    }

    /// Writes every row with a new cell for each of the `labelled` columns. `steps` gives the
    /// states in a cell, of which there is one unless the table `has_paths`.
    pub fn write_table(
        &mut self,
        table: &mut Table,
        labelled: &[usize],
        has_paths: bool,
        steps: &dyn Fn(&Row, usize) -> Vec<String>,
    ) -> Result<()> {
        if labelled.is_empty() {
            return Err(
                table.error("is a matrix of counts, which has no place for a state's cluster")
            );
        }
        let (labels, recording) = (self.clusters.labels, self.recording.take());
        let kinds = &[false, true][..1 + usize::from(labels.names.iter().any(Option::is_some))];
        let added = Vec::from_iter(
            kinds
                .iter()
                .flat_map(|&is_named| labelled.iter().map(move |&column| (column, is_named))),
        );
        let names = Vec::from_iter(added.iter().map(|&(column, is_named)| {
            let prefix = (labelled.len() > 1).then(|| &*table.heading.names[column]);
            new_name(&table.heading.names, prefix, is_named)
        }));
        let storage = std::mem::replace(&mut table.heading.storage, Storage::Other);
        let cells = |row: &Row| -> Vec<String> {
            let cell = |&(column, is_named)| labels.cell(&steps(row, column), is_named);
            added.iter().map(cell).collect()
        };
        match (storage, recording) {
            (
                Storage::Delimited {
                    between: delimiter,
                    header,
                },
                Some(recording),
            ) if !self.out.is_named("jsonl") => {
                self.out.expect("a table as text", "csv")?;
                let mut lines = Lines::new(recording, self.out);
                let joined = |cells: &[String], n_delimiters: usize| {
                    let shown = cells.iter().map(|cell| delimited_cell(cell, &delimiter));
                    delimiter.repeat(n_delimiters) + &shown.collect::<Vec<_>>().join(&delimiter)
                };
                header.map_or(Ok(()), |line| lines.append(line, &joined(&names, 1)))?;
                while table.advance()? {
                    // A short row is filled up, and one that ends in a delimiter needs no other.
                    let n_delimiters = (table.heading.width() + 1).saturating_sub(table.row.len());
                    if table.row.len() > 0 {
                        lines.append(table.row.place, &joined(&cells(&table.row), n_delimiters))?;
                    }
                }
                lines.finish()
            }
            (Storage::JsonLines, Some(recording)) => {
                self.out.expect("JSON Lines", "jsonl")?;
                let mut lines = Lines::new(recording, self.out);
                while table.advance()? {
                    let fields = rows::json_fields(&names, cells(&table.row));
                    if !lines.add_fields(table.row.place, &fields)? {
                        return Err(table.error("is not one JSON record on a line of its own"));
                    }
                }
                lines.finish()
            }
            (Storage::Parquet(file), _) if self.out.is_named("parquet") => {
                table.narrow(labelled);
                let is_text = |&(_, is_named): &(usize, bool)| is_named || has_paths;
                let columns = Vec::from_iter(names.into_iter().zip(added.iter().map(is_text)));
                parquet::write(file, table, &columns, &cells, self.out)
            }
            (_, recording) => {
                let n_own = table.heading.width();
                let names = [&table.heading.names[..], &names].concat();
                let next = || {
                    // The rows are written anew, so the recorded text would only pile up.
                    recording
                        .iter()
                        .for_each(|unused| unused.borrow_mut().clear());
                    let has_row = table.advance()?;
                    let own = (0..n_own).map(|at| path_style::shown(table.row.untrimmed(at)));
                    Ok(has_row.then(|| own.chain(cells(&table.row)).collect()))
                };
                rows::write(&names, next, self.out)
            }
        }
    }
}

/// A cell that stays one, and stays text.
fn delimited_cell(cell: &str, delimiter: &str) -> String {
    // Between spaces an empty cell would not be seen.
    if cell.is_empty() && delimiter == " " {
        return "-1".to_owned();
    }
    let is_path = cell.split('>').all(|step| step.parse::<i32>().is_ok());
    let text = if is_path {
        cell.into()
    } else {
        rows::as_text(printable(cell).into())
    };
    match text.contains(delimiter) || text.contains('"') {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}

/// Such as `cluster`, `from_cluster` or `cluster_name`. A name that is taken gets a number.
fn new_name(names: &[String], prefix: Option<&str>, is_named: bool) -> String {
    let plain = |name: &str| name.replace(|c: char| !c.is_ascii_alphanumeric(), "_") + "_";
    let ending = if is_named { "cluster_name" } else { "cluster" };
    let wanted = prefix.map_or(String::new(), plain) + ending;
    let numbered = (2..).map(|number| format!("{wanted}_{number}"));
    let mut free = [wanted.clone()].into_iter().chain(numbered);
    free.find(|name| !names.contains(name))
        .expect("the numbers never run out")
}
