//! Annotating: writes data out again in the form in which it came, with the cluster of each state.

mod lines;
mod output;
mod parquet;
mod rows;
mod table;
mod text;

pub use output::Output;
pub use text::TextRelabeller;

use std::io::Write;

use super::bytes::{Recording, Text};
use super::number::as_integer;
use crate::Result;
use crate::input::fields::canonical;
use lines::Lines;

/// What is written for a state.
#[derive(Clone, Copy)]
pub struct StateLabels<'a> {
    /// Its cluster, if it has one.
    pub cluster: &'a dyn Fn(&str) -> Option<usize>,
    /// The names of the clusters, if any has one.
    pub names: &'a [Option<String>],
}

impl StateLabels<'_> {
    /// The cluster of a state, under any of the spellings that reading takes for one.
    fn of(self, state: &str) -> Option<usize> {
        (self.cluster)(state)
            .or_else(|| (self.cluster)(&as_integer(state)?))
            .or_else(|| (self.cluster)(&canonical(state)))
    }

    fn number(self, state: &str) -> i32 {
        self.of(state).map_or(NONE, |cluster| cluster as i32)
    }

    /// The cell for one state or for a path. A cluster without a name keeps its number.
    fn cell(self, steps: &[String], is_named: bool) -> String {
        let word = |state: &String| {
            let name = || self.names.get(self.of(state)?)?.clone();
            (is_named.then(name).flatten()).unwrap_or_else(|| self.number(state).to_string())
        };
        match steps {
            [state] if self.of(state).is_none() => String::new(),
            _ => Vec::from_iter(steps.iter().map(word)).join(">"),
        }
    }
}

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
    labels: StateLabels<'a>,
    /// The clusters of the states that were met, by the states' ids.
    known: Vec<Option<i32>>,
}

impl Clusters<'_> {
    /// The cluster of the state with this id and name. A gap has no name.
    fn of(&mut self, id: u32, name: Option<&str>) -> i32 {
        if let Some(&Some(cluster)) = self.known.get(id as usize) {
            return cluster;
        }
        let found = name.map_or(NONE, |name| self.labels.number(name));
        // A gap and -1 have ids far past those of the states.
        if (id as usize) < crate::limits::MAX_STATES {
            self.known
                .resize(self.known.len().max(id as usize + 1), None);
            self.known[id as usize] = Some(found);
        }
        found
    }
}

pub struct Annotator<'a> {
    clusters: Clusters<'a>,
    out: &'a mut Output,
    form: Form,
    in_sequence: bool,
    /// The text that is being read.
    recording: Option<Recording>,
}

impl<'a> Annotator<'a> {
    pub fn new(labels: StateLabels<'a>, out: &'a mut Output) -> Self {
        Self {
            clusters: Clusters {
                labels,
                known: Vec::new(),
            },
            out,
            form: Form::Open,
            in_sequence: false,
            recording: None,
        }
    }

    /// Keeps a text as it is read, to copy it out.
    pub fn record(&mut self, text: &mut Text) {
        self.recording = Some(text.recording.insert(Recording::default()).clone());
    }

    /// For a text of states that has been recorded, and is now at the start of line `number`.
    pub fn text_relabeller(&mut self, number: u64) -> Result<TextRelabeller<'_, 'a>> {
        self.out.expect("text", "txt")?;
        let recording = self.recording.take().expect("every text is recorded");
        Ok(TextRelabeller {
            lines: Lines::new(recording, self.out),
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
}
