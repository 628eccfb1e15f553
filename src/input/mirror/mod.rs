//! Writes data out again in the form in which it came, with the cluster of each state.

mod arrow;
mod echo;
mod lines;
mod output;
mod parquet;
mod rows;

pub use echo::Echo;
pub use output::Output;

use std::io::Write;

use super::bytes::{Recording, Text};
use super::number::as_integer;
use super::path_style;
use super::rows::{Origin, Row, Table};
use crate::Result;
use crate::input::fields::canonical;
use lines::Lines;

/// The cluster of a state, if it has one.
pub type Label<'a> = &'a dyn Fn(&str) -> Option<usize>;

/// What stands for no cluster where there is no empty cell to leave.
const NONE: i32 = -1;

#[derive(Clone, Copy)]
enum Form {
    /// Nothing has been written, and no reader has said what it reads.
    Open,
    /// A sequence a line.
    Text,
    Array,
}

struct Clusters<'a> {
    label: Label<'a>,
    /// Those of the states that were met, by their ids.
    known: Vec<Option<i32>>,
}

impl Clusters<'_> {
    /// That of the state with this id and name. A gap has no name.
    fn of(&mut self, id: u32, name: Option<&str>) -> i32 {
        if let Some(&Some(cluster)) = self.known.get(id as usize) {
            return cluster;
        }
        let found = name
            .and_then(|name| cluster(self.label, name))
            .map_or(NONE, |it| it as i32);
        // A gap and -1 have ids far past those of the states.
        if (id as usize) < crate::limits::MAX_STATES {
            self.known
                .resize(self.known.len().max(id as usize + 1), None);
            self.known[id as usize] = Some(found);
        }
        found
    }
}

pub struct Mirror<'a> {
    clusters: Clusters<'a>,
    out: &'a mut Output,
    form: Form,
    in_sequence: bool,
    /// The bytes of the text that is being read, and the name of its encoding.
    recording: Option<(Recording, &'static str)>,
}

impl<'a> Mirror<'a> {
    pub fn new(label: Label<'a>, out: &'a mut Output) -> Self {
        Self {
            clusters: Clusters {
                label,
                known: Vec::new(),
            },
            out,
            form: Form::Open,
            in_sequence: false,
            recording: None,
        }
    }

    /// Keeps the bytes of a text, in case it turns out to be a table.
    pub fn record(&mut self, text: &mut Text) {
        self.recording = Some((
            text.recording.insert(Recording::default()).clone(),
            text.encoding().name(),
        ));
    }

    /// For a text of states that has been recorded, and is now at the start of line `number`.
    pub fn echo(&mut self, number: u64) -> Result<Echo<'_, 'a>> {
        self.out.expect("text", "txt")?;
        let (recording, encoding) = self.recording.take().expect("every text is recorded");
        Ok(Echo {
            lines: Lines::new(recording, encoding, self.out),
            clusters: &mut self.clusters,
            number,
            line: String::new(),
            copied: 0,
        })
    }

    /// Starts an array of 32-bit integers, whose items must follow in C order.
    pub fn begin_array(&mut self, name: Option<&str>, shape: &[u64]) -> Result<()> {
        let is_first = !matches!(std::mem::replace(&mut self.form, Form::Array), Form::Array);
        self.out.begin_array(name, is_first)?;
        let sides: String = shape.iter().map(|side| format!("{side},")).collect();
        let header = format!("{{'descr': '<i4', 'fortran_order': False, 'shape': ({sides}), }}");
        // With the ten bytes before it and its line end, the header fills whole blocks of 64.
        let length = (header.len() + 11).next_multiple_of(64) - 10;
        self.out.put(b"\x93NUMPY\x01\x00")?;
        self.out.put(&(length as u16).to_le_bytes())?;
        self.out
            .put(format!("{header:0$}\n", length - 1).as_bytes())
    }

    /// Writes the cluster of the state with this id and name. A gap has no name.
    pub fn write_state(&mut self, id: u32, name: Option<&str>) -> Result<()> {
        let cluster = self.clusters.of(id, name);
        match self.form {
            Form::Array => return self.out.put(&cluster.to_le_bytes()),
            Form::Open => self.out.expect("text", "txt")?,
            Form::Text => {}
        }
        self.form = Form::Text;
        if std::mem::replace(&mut self.in_sequence, true) {
            self.out.put(b" ")?;
        }
        write!(self.out, "{cluster}").map_err(|cause| self.out.error(cause))
    }

    pub fn end_sequence(&mut self) -> Result<()> {
        match std::mem::take(&mut self.in_sequence) {
            true => self.out.put(b"\n"),
            false => Ok(()),
        }
    }

    /// Writes every row with a new cell for each of the `labelled` columns. `steps` gives the
    /// states in a cell.
    pub fn write_table(
        &mut self,
        table: &mut Table,
        labelled: &[usize],
        steps: &dyn Fn(&Row, usize) -> Vec<String>,
    ) -> Result<()> {
        if labelled.is_empty() {
            return Err(
                table.error("is a matrix of counts, which has no place for a state's cluster")
            );
        }
        let names = new_names(&table.heading.names, labelled);
        let origin = std::mem::replace(&mut table.heading.origin, Origin::Other);
        let (label, recording) = (self.clusters.label, self.recording.take());
        let cells = |row: &Row| -> Vec<String> {
            let cell = |&column: &usize| match &steps(row, column)[..] {
                [state] => {
                    cluster(label, state).map_or(String::new(), |cluster| cluster.to_string())
                }
                path => {
                    let clusters = path.iter().map(|state| {
                        cluster(label, state)
                            .map_or(NONE, |cluster| cluster as i32)
                            .to_string()
                    });
                    clusters.collect::<Vec<_>>().join(">")
                }
            };
            labelled.iter().map(cell).collect()
        };
        match (origin, recording) {
            (
                Origin::Delimited {
                    between: delimiter,
                    header,
                },
                Some((recording, encoding)),
            ) if !self.out.is_named("jsonl") => {
                self.out.expect("a table as text", "csv")?;
                let mut lines = Lines::new(recording, encoding, self.out);
                let joined = |cells: &[String], n_delimiters: usize| {
                    // Between spaces an empty cell would not be seen.
                    let shown = cells.iter().map(|cell| {
                        if cell.is_empty() && delimiter == " " {
                            "-1"
                        } else {
                            cell
                        }
                    });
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
            (Origin::JsonLines, Some((recording, encoding))) => {
                self.out.expect("JSON Lines", "jsonl")?;
                let mut lines = Lines::new(recording, encoding, self.out);
                while table.advance()? {
                    let fields = rows::json_fields(&names, cells(&table.row));
                    if !lines.add_fields(table.row.place, &fields)? {
                        return Err(table.error("is not one JSON record on a line of its own"));
                    }
                }
                lines.finish()
            }
            (Origin::Parquet(file), _) if self.out.is_named("parquet") => {
                table.narrow(labelled);
                let is_path =
                    |&column: &usize| table.sample.iter().any(|row| steps(row, column).len() > 1);
                let has_paths = labelled.iter().any(is_path);
                parquet::write(file, table, &names, has_paths, &cells, self.out)
            }
            (_, recording) => {
                let n_own = table.heading.width();
                let names = [&table.heading.names[..], &names].concat();
                let next = || {
                    // Nobody else would take what is recorded.
                    recording
                        .iter()
                        .for_each(|(unused, _)| unused.borrow_mut().clear());
                    let has_row = table.advance()?;
                    let own = (0..n_own).map(|at| path_style::shown(table.row.untrimmed(at)));
                    Ok(has_row.then(|| own.chain(cells(&table.row)).collect()))
                };
                rows::write(&names, next, self.out)
            }
        }
    }
}

/// The cluster of a state, under any of the spellings that reading takes for one.
fn cluster(label: Label, state: &str) -> Option<usize> {
    label(state)
        .or_else(|| label(&as_integer(state)?))
        .or_else(|| label(&canonical(state)))
}

/// `cluster`, or `from_cluster` and `to_cluster`. A name that is taken gets a number.
fn new_names(names: &[String], labelled: &[usize]) -> Vec<String> {
    let name = |&column: &usize| {
        let plain = names[column].replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let wanted = if labelled.len() == 1 {
            "cluster".to_owned()
        } else {
            format!("{plain}_cluster")
        };
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        let mut free = [wanted.clone()].into_iter().chain(numbered);
        free.find(|name| !names.contains(name))
            .expect("the numbers never run out")
    };
    labelled.iter().map(name).collect()
}
