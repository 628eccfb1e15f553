//! The counts of a source, with what is known about them.

use super::Source;
use crate::counts::{CountMatrix, Counts};
use crate::error::require;
use crate::input::{self, ReadReport};
use crate::model::{BlockChain, Theory};
use crate::partition::Partition;
use crate::{Progress, Result};

#[derive(Debug)]
pub struct Dataset {
    pub source: Source,
    pub counts: Counts,
    pub origin: Origin,
    pub truth: Option<Truth>,
    /// What a user should know about how the data were read.
    pub notes: Vec<String>,
}

#[derive(Debug)]
pub enum Origin {
    Model(Box<BlockChain>, Theory),
    Files(ReadReport),
    Memory,
}

/// The known clusters.
#[derive(Debug)]
pub struct Truth {
    pub partition: Partition,
    pub names: Vec<String>,
}

impl Dataset {
    pub fn load(source: &Source, progress: &Progress) -> Result<Self> {
        let (mut truth, mut notes) = (None, Vec::new());
        let (counts, origin) = match source {
            Source::Model(model) => {
                let chain = model.build()?;
                let names = (0..chain.alpha.len())
                    .map(|cluster| cluster.to_string())
                    .collect();
                truth = Some(Truth {
                    partition: chain.partition.clone(),
                    names,
                });
                let (counts, theory) =
                    (chain.count(chain.n_transitions, progress)?, chain.theory());
                (counts, Origin::Model(Box::new(chain), theory))
            }
            Source::Files(data) => {
                require!(
                    !data.files.is_empty(),
                    "files is empty, but must name at least one"
                );
                let reading = input::read(&data.files, &data.reading, progress)?;
                notes = reading.report.notes();
                if let Some(file) = &data.truth {
                    let (partition, names, truth_notes) =
                        input::read_truth(file, &reading.counts.names)?;
                    truth = Some(Truth { partition, names });
                    notes.extend(truth_notes);
                }
                (reading.counts, Origin::Files(reading.report))
            }
            Source::Memory(sequences) => (sequences.count(u64::MAX, progress)?, Origin::Memory),
        };
        require!(
            counts.matrix.n_transitions() > 0,
            "there are no transitions: no sequence has two states"
        );
        require!(
            counts.matrix.n_states() > 1,
            "there is only one state, so there is nothing to group"
        );
        Ok(Self {
            source: source.clone(),
            counts,
            origin,
            truth,
            notes,
        })
    }

    pub fn matrix(&self) -> &CountMatrix {
        &self.counts.matrix
    }

    /// The first half of the transitions. Where there is no order in time to go by, it is a random
    /// half, and the note says so.
    pub fn training_half(
        &self,
        seed: u64,
        progress: &Progress,
    ) -> Result<(CountMatrix, Option<String>)> {
        let half = self.matrix().n_transitions().div_ceil(2);
        let at_random = |reason: &str| {
            let note = format!("{reason}, so the counts were split at random rather than in time");
            Ok((self.matrix().random_half(seed, progress)?, Some(note)))
        };
        let first = match (&self.source, &self.origin) {
            (_, Origin::Model(chain, _)) => chain.count(half, progress)?,
            (_, Origin::Files(report)) if !report.is_ordered() => {
                return at_random("the data are counts with no order");
            }
            (Source::Files(data), _) if input::can_reread(&data.files) => {
                input::read_first(&data.files, &data.reading, half, &self.counts, progress)?
            }
            (Source::Memory(sequences), _) => sequences.count(half, progress)?,
            _ => return at_random("the data came from a stream that cannot be read twice"),
        };
        Ok((first.matrix, None))
    }
}
