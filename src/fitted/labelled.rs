//! New data as the sequences of their clusters.

use super::FittedModel;
use super::applied::{Applied, no_common_state};
use crate::counts::{Counts, SequenceSink, StateNames};
use crate::limits::require_memory;
use crate::{Progress, Result};

/// Stands for a gap, and for a state that has no cluster.
const NONE: i32 = -1;

/// The cluster of every step of some data.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Labelled {
    /// One sequence after another, with -1 for a gap and for a state that has no cluster.
    pub clusters: Vec<i32>,
    /// Where in those each sequence ends.
    pub ends: Vec<usize>,
    /// What a user should know about the reading and the labels.
    pub warnings: Vec<String>,
}

/// The sink that makes a [`Labelled`].
pub struct Labeller<'a> {
    model: &'a FittedModel,
    /// The model's states, and then those that only the data have.
    names: &'a StateNames,
    cluster_of: Vec<i32>,
    has_met_known: bool,
    labelled: Labelled,
}

impl<'a> Labeller<'a> {
    /// `data` are the counts of what it will be given, and `warnings` those of their reading.
    pub fn new(
        model: &'a FittedModel,
        data: &'a Counts,
        mut warnings: Vec<String>,
        progress: &Progress,
    ) -> Result<Self> {
        let number = |label: Option<usize>| label.map_or(NONE, |label| label as i32);
        let n_transitions = data.matrix.n_transitions();
        require_memory(8 * n_transitions, "holding a label for each step")?;
        let cluster_of = if n_transitions == 0 {
            model.partition().labels().map(number).collect()
        } else {
            let mut applied = Applied::new(model, data, progress)?;
            warnings.append(&mut applied.warnings);
            let labels = data.names.iter().map(|name| applied.label(name));
            labels.map(number).collect()
        };
        Ok(Self {
            model,
            names: &data.names,
            cluster_of,
            has_met_known: false,
            labelled: Labelled {
                warnings,
                ..Labelled::default()
            },
        })
    }

    pub fn finish(self) -> Result<Labelled> {
        match self.names.iter().nth(self.model.names().len()) {
            Some(unseen) if !self.has_met_known => Err(no_common_state(self.model, unseen)),
            _ => Ok(self.labelled),
        }
    }
}

impl SequenceSink for Labeller<'_> {
    fn visit(&mut self, states: &[u32]) -> Result<()> {
        let n_known = self.model.names().len() as u32;
        self.has_met_known = self.has_met_known || states.iter().any(|&state| state < n_known);
        let cluster = |&state: &u32| self.cluster_of.get(state as usize).map_or(NONE, |&it| it);
        self.labelled.clusters.extend(states.iter().map(cluster));
        Ok(())
    }

    fn gap(&mut self) -> Result<()> {
        self.labelled.clusters.push(NONE);
        Ok(())
    }

    fn end_sequence(&mut self) -> Result<()> {
        let Labelled { clusters, ends, .. } = &mut self.labelled;
        // A reader may end a sequence that has already ended.
        if clusters.len() > ends.last().map_or(0, |&end| end) {
            ends.push(clusters.len());
        }
        Ok(())
    }
}
