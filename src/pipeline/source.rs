//! Where the transitions come from.

use std::fmt::Display;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::memory::{Numbering, Sequences};
use crate::counts::{Counts, Ends, SequenceSink, StateNames};
use crate::input::{self, Ending, Format, ReadOptions, ReadReport};
use crate::model::Model;
use crate::settings::{Labels, Settings};
use crate::{Error, Progress, Result};

/// The data of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(
    clippy::large_enum_variant,
    reason = "a run has one, and a box would burden every caller"
)]
pub enum Source {
    /// A trajectory that is simulated.
    Model(Model),
    /// Files on disk.
    Files(Files),
    /// Sequences or counts in memory. [`Sequences`] takes integers and sparse matrices, and
    /// [`Source::from_states`] anything that displays.
    Memory(Sequences),
}

/// Data files, and how to read them.
///
/// ```
/// use bmcscope::{Files, Pipeline, Progress, Settings, Source};
///
/// # let home = tempfile::tempdir().unwrap();
/// # let path = home.path().join("log.csv");
/// std::fs::write(&path, "user,screen\nann,home\nbob,home\nann,cart\nbob,help\n")?;
/// let mut files = Files::default();
/// files.files.push(path);
/// files.reading.state_column = Some("screen".into());
/// let run = Pipeline::new().run(&Source::Files(files), &Settings::default(), &Progress::default())?;
/// assert!(run.states().eq(["cart", "help", "home"]) && run.n_transitions() == 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Files {
    /// The files, whose counts are added up. `-` is standard input.
    pub files: Vec<PathBuf>,
    /// How to read them.
    pub reading: ReadOptions,
    /// A file of known labels, `state,label`, to measure the estimates against.
    pub truth: Option<PathBuf>,
    /// For ready-made counts, an edge list of the [`Run::thinned`](super::Run::thinned) counts of
    /// the sequences that they came from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thinned: Option<PathBuf>,
    /// Stored runs may have this in its place. It says nothing that `mdl` can use.
    #[serde(skip_serializing)]
    pub(crate) sequence_effect: Option<f64>,
    /// Likewise an edge list of their [`Run::far_pairs`](super::Run::far_pairs).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub far_pairs: Option<PathBuf>,
    /// Likewise where their sequences started and ended, as a run folder has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ends: Option<PathBuf>,
}

impl Files {
    /// Other files that are read in the same way. What was known of these does not hold for those.
    pub fn replaced(&self, files: Vec<PathBuf>) -> Self {
        let reading = self.reading.carried_over();
        Self {
            files,
            reading,
            ..Self::default()
        }
    }

    /// Every path that it names.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        let others = [&self.truth, &self.thinned, &self.far_pairs, &self.ends];
        self.files.iter().chain(others.into_iter().flatten())
    }

    /// Those paths, and the files in those that are folders.
    pub(crate) fn files_read(&self) -> Vec<PathBuf> {
        input::with_contents(self.paths().map(PathBuf::as_path))
    }

    /// An edge list in which every name is a state.
    pub(crate) fn edge_list(file: PathBuf) -> Self {
        let mut data = Self::default().replaced(vec![file]);
        (data.reading.format, data.reading.missing) = (Some(Format::Edges), Some(Vec::new()));
        data
    }
}

impl Source {
    /// One sequence. A state is known by how it displays.
    pub fn from_states(states: impl IntoIterator<Item: Display>) -> Self {
        Self::from_sequences([states])
    }

    /// Several sequences. No transition leads from one to the next.
    pub fn from_sequences(sequences: impl IntoIterator<Item: IntoIterator<Item: Display>>) -> Self {
        Self::Memory(Sequences::from_displayed(sequences))
    }

    /// Files in any supported format, read with the default options.
    pub fn from_files(files: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        Self::Files(Files {
            files: files.into_iter().map(Into::into).collect(),
            ..Files::default()
        })
    }

    /// Every path that it names.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        let data = match self {
            Self::Files(data) => Some(data),
            Self::Model(_) | Self::Memory(_) => None,
        };
        data.into_iter().flat_map(Files::paths)
    }

    /// The paths that a run with these settings reads, and the files in those that are folders.
    pub(crate) fn files_read(&self, settings: &Settings) -> Vec<PathBuf> {
        let labels = settings.labels.as_ref().and_then(Labels::file);
        input::with_contents(self.paths().map(PathBuf::as_path).chain(labels))
    }

    /// How many steps apart the two states of a transition are.
    pub(crate) fn lag(&self) -> usize {
        match self {
            Self::Model(_) => 1,
            Self::Files(data) => data.reading.lag,
            Self::Memory(sequences) => sequences.lag,
        }
    }

    /// The thinned counts and the far pairs, where they are given with ready-made counts.
    pub(super) fn kept_order(&self) -> [Option<Self>; 2] {
        match self {
            Self::Model(_) => [None, None],
            Self::Files(data) => [&data.thinned, &data.far_pairs]
                .map(|file| file.clone().map(Files::edge_list).map(Self::Files)),
            Self::Memory(sequences) => [&sequences.thinned, &sequences.far_pairs]
                .map(|counts| counts.as_deref().cloned().map(Self::Memory)),
        }
    }

    /// Gives the counts of this source what it says of their ends.
    pub(crate) fn settle_ends(&self, counts: &mut Counts, is_ordered: bool) -> Result<()> {
        let read =
            |file: &PathBuf| std::fs::read_to_string(file).map_err(|cause| Error::io(file, cause));
        let (ending, stored) = match self {
            Self::Model(_) => (None, None),
            Self::Files(data) => (data.reading.ends, data.ends.as_ref().map(read).transpose()?),
            Self::Memory(data) => (data.ending, data.stored_ends.as_deref().map(String::from)),
        };
        counts.ends.take_if(|_| !is_ordered);
        if let Some(stored) = stored {
            counts.ends = Some(Ends::from_json(&stored, &counts.names)?);
        }
        if let Some((ends, ending)) = counts.ends.as_mut().zip(ending) {
            ends.are_outcomes = ending == Ending::Outcome;
        }
        Ok(())
    }

    pub(super) fn can_reread(&self) -> bool {
        match self {
            Self::Files(data) => input::can_reread(&data.files),
            Self::Model(_) | Self::Memory(_) => true,
        }
    }

    /// Copies what comes from a pipe to a temporary file, so that it can be read more than once.
    pub(crate) fn keep_streams(&self, progress: &Progress) -> Result<()> {
        match self {
            Self::Files(data) => input::keep_streams(&data.files, progress),
            Self::Model(_) | Self::Memory(_) => Ok(()),
        }
    }

    /// Gives the sink every sequence in order, and returns the names of its states: the `known`
    /// ones under their own numbers, and then the others. Files also report how they were read.
    pub(crate) fn stream(
        &self,
        known: &StateNames,
        sink: &mut dyn SequenceSink,
        progress: &Progress,
    ) -> Result<(StateNames, Option<ReadReport>)> {
        match self {
            Self::Model(model) => {
                let (chain, mut numbering) = (model.build()?, Numbering::new(known));
                let numbers = numbering.numbers(&StateNames::numbered(model.states))?;
                chain.sample(chain.n_transitions, progress, |states| {
                    let renumbered = states.iter().map(|&state| numbers[state as usize]);
                    sink.visit(&renumbered.collect::<Vec<_>>())
                })?;
                sink.end_sequence()?;
                Ok((numbering.names, None))
            }
            Self::Files(data) => {
                let read = input::stream(&data.files, &data.reading, known, sink, progress)?;
                Ok((read.names, Some(read.report)))
            }
            Self::Memory(sequences) => Ok((sequences.stream(known, sink, progress)?, None)),
        }
    }
}

impl From<Sequences> for Source {
    fn from(sequences: Sequences) -> Self {
        Self::Memory(sequences)
    }
}
