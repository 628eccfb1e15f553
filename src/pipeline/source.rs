//! Where the transitions come from.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::counts::{Counts, CountsBuilder, StateNames};
use crate::input::ReadOptions;
use crate::model::Model;
use crate::{Progress, Result};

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
    /// Sequences in memory, from [`Source::from_states`] or [`Source::from_sequences`].
    Memory(Sequences),
}

/// Data files, and how to read them.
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
}

/// Sequences of states that are held in memory. Clones share them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequences(Arc<(StateNames, Vec<Vec<u32>>)>);

impl Source {
    /// One sequence. A state is known by how it displays.
    pub fn from_states(states: impl IntoIterator<Item: Display>) -> Self {
        Self::from_sequences([states])
    }

    /// Several sequences. No transition leads from one to the next.
    pub fn from_sequences(sequences: impl IntoIterator<Item: IntoIterator<Item: Display>>) -> Self {
        let (mut names, mut numbers) = (StateNames::default(), HashMap::new());
        let mut number = |name: String| {
            *numbers.entry(name).or_insert_with_key(|name| {
                names.push(name);
                names.len() as u32 - 1
            })
        };
        let sequences = sequences.into_iter().map(|states| {
            states
                .into_iter()
                .map(|state| number(state.to_string()))
                .collect()
        });
        let sequences = sequences.collect();
        Self::Memory(Sequences(Arc::new((names, sequences))))
    }

    /// Files in any supported format, read with the default options.
    pub fn from_files(files: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        Self::Files(Files {
            files: files.into_iter().map(Into::into).collect(),
            ..Files::default()
        })
    }
}

impl Sequences {
    /// The counts of the first `limit` transitions.
    pub(super) fn count(&self, limit: u64, progress: &Progress) -> Result<Counts> {
        let (names, sequences) = &*self.0;
        crate::limits::require_states(names.len())?;
        let mut builder = CountsBuilder::new(1, progress).first(limit);
        for states in sequences {
            builder.visit(states)?;
            builder.end_sequence();
        }
        builder.finish(names)
    }
}
