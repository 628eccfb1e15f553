//! The counts of a source, with what is known about them.

use hashbrown::HashMap;

use super::replay::{Filter, Occurrences};
use super::{Sequences, Source};
use crate::counts::{CountMatrix, Counts, CountsBuilder, SequenceSink, StateNames};
use crate::error::require;
use crate::input::{self, ReadReport};
use crate::limits::MAX_CLUSTERS;
use crate::model::{BlockChain, Theory};
use crate::partition::Partition;
use crate::text::counted;
use crate::{Error, Progress, Result, Setting};

pub const NO_TRANSITIONS: &str = "there are no transitions: no sequence has two states";

/// What every method starts from. Only the counts are held: the order is read again when needed.
#[derive(Debug)]
pub struct Dataset {
    pub source: Source,
    /// Whether runs of one state were collapsed before counting.
    pub drops_repeats: bool,
    /// The [`Settings::window`](super::Settings::window) that they were counted with.
    pub window: Option<usize>,
    pub counts: Counts,
    pub origin: Origin,
    pub truth: Option<Truth>,
    /// What a user should know about how the data were read.
    pub notes: Vec<String>,
    /// Whether the counts are of sequences that the source can give again, in order.
    is_ordered: bool,
}

/// What a source says about itself once it is read or built.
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
    pub fn load(
        source: &Source,
        drops_repeats: bool,
        window: Option<usize>,
        progress: &Progress,
    ) -> Result<Self> {
        let (mut truth, mut notes, mut is_ordered) = (None, Vec::new(), true);
        let (counts, origin) = match source {
            Source::Model(model) => {
                let chain = model.build()?;
                let names = (0..chain.alpha.len()).map(|cluster| cluster.to_string());
                truth = Some(Truth {
                    partition: chain.partition.clone(),
                    names: names.collect(),
                });
                let builder = CountsBuilder::new(1, progress);
                let counts = chain.count_with(builder.dropping_repeats(drops_repeats), progress)?;
                let theory = chain.theory();
                (counts, Origin::Model(Box::new(chain), theory))
            }
            Source::Files(data) => {
                require!(
                    !data.files.is_empty(),
                    "files is empty, but must name at least one"
                );
                let mut options = data.reading.dropping_repeats(drops_repeats);
                options.window = window;
                let reading = input::read(&data.files, &options, progress)?;
                (notes, is_ordered) = (reading.report.notes(), reading.report.is_ordered());
                if let Some(file) = &data.truth {
                    let (partition, names, truth_notes) =
                        input::read_truth(file, &reading.counts.names)?;
                    truth = Some(Truth { partition, names });
                    notes.extend(truth_notes);
                }
                (reading.counts, Origin::Files(reading.report))
            }
            Source::Memory(sequences) => {
                is_ordered = sequences.is_ordered();
                let counts = count_memory(sequences, drops_repeats, window, &mut notes, progress)?;
                if let Some(labels) = &sequences.truth {
                    truth = Some(Truth::from_pairs(labels, &counts.names, &mut notes)?);
                }
                (counts, Origin::Memory)
            }
        };
        require!(counts.matrix.n_transitions() > 0, "{NO_TRANSITIONS}");
        require!(
            counts.matrix.n_states() > 1,
            "there is only one state, so there is nothing to group"
        );
        let mut counts = with_kept_order(counts, source, window, progress)?;
        source.settle_ends(&mut counts, is_ordered)?;
        Ok(Self {
            source: source.clone(),
            drops_repeats,
            window,
            counts,
            origin,
            truth,
            notes,
            is_ordered,
        })
    }

    /// Some of these transitions as data of their own, which have no order.
    pub fn part(&self, counts: Counts) -> Self {
        Self {
            source: self.source.clone(),
            drops_repeats: self.drops_repeats,
            window: self.window,
            counts,
            origin: Origin::Memory,
            truth: None,
            notes: Vec::new(),
            is_ordered: false,
        }
    }

    pub fn matrix(&self) -> &CountMatrix {
        &self.counts.matrix
    }

    /// How many steps apart the two states of a transition are.
    pub fn lag(&self) -> usize {
        self.source.lag()
    }

    /// Whether [`replay`](Self::replay) can work.
    pub fn can_replay(&self) -> bool {
        self.is_ordered && self.source.can_reread()
    }

    /// Refuses data that cannot be gone through again in order. `purpose` completes "there can be
    /// no".
    pub fn require_order(&self, purpose: &'static str) -> Result<()> {
        if !self.is_ordered {
            return Err(Error::NoOrder { purpose });
        }
        require!(
            self.source.can_reread(),
            "the data came from a stream that cannot be read twice, so there can be no {purpose}"
        );
        Ok(())
    }

    /// Gives the sink the sequences again, numbered as the counts are. A state that was dropped is
    /// a gap, runs are collapsed if they were for the counts, and the lag is left to the sink.
    pub fn replay(&self, sink: &mut dyn SequenceSink, progress: &Progress) -> Result<()> {
        let names = &self.counts.names;
        let mut filter = Filter::new(sink, names.len(), self.drops_repeats, progress);
        self.source.stream(names, &mut filter, progress).map(drop)
    }

    /// The first half of the transitions. Where there is no order in time to go by, it is a random
    /// half, and the note says so.
    pub fn training_half(
        &self,
        seed: u64,
        progress: &Progress,
    ) -> Result<(CountMatrix, Option<String>)> {
        if !self.can_replay() {
            let reason = match self.is_ordered {
                true => "the data came from a stream that cannot be read twice",
                false => "the data are counts with no order",
            };
            let note = format!("{reason}, so the counts were split at random rather than in time");
            return Ok((self.matrix().random_half(seed, progress)?, Some(note)));
        }
        let half = self.matrix().n_transitions().div_ceil(2);
        let mut builder = CountsBuilder::new(self.lag(), progress).first(half);
        self.replay(&mut builder, progress)?;
        let first = builder.finish(&StateNames::numbered(self.counts.names.len()))?;
        let is_within = |(from, to, count)| count <= self.matrix().rows().row(from).get(to);
        require!(
            first.matrix.entries().all(is_within),
            "the data changed while it was being read"
        );
        Ok((first.matrix, None))
    }
}

/// Gives counts what their source has kept of an order that they no longer have.
fn with_kept_order(
    mut counts: Counts,
    source: &Source,
    window: Option<usize>,
    progress: &Progress,
) -> Result<Counts> {
    let [thinned, far_pairs] = source.kept_order();
    let n_states = counts.names.len();
    let count = |pairs: Source| {
        let mut builder = CountsBuilder::new(1, progress);
        let (names, _) = pairs.stream(&counts.names, &mut builder, progress)?;
        let all = builder.finish(&StateNames::numbered(names.len()))?;
        Ok::<_, Error>(all.retain(|state| state < n_states, progress)?.matrix)
    };
    let far_pairs = far_pairs.filter(|_| window != Some(1));
    let [thinned, far_pairs] = [thinned, far_pairs].map(|own| own.map(count));
    counts.thinned = thinned.transpose()?.map(Into::into).or(counts.thinned);
    match far_pairs {
        Some(pairs) => counts.with_far_pairs(Some(pairs?.rows()), progress),
        None => Ok(counts),
    }
}

fn count_memory(
    sequences: &Sequences,
    drops_repeats: bool,
    window: Option<usize>,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Counts> {
    let (lag, min_count, known) = (sequences.lag, sequences.min_count, StateNames::default());
    let drops_repeats = drops_repeats && (sequences.is_ordered() || lag == 1);
    let mut builder = CountsBuilder::new(lag, progress)
        .with_window(window)
        .dropping_repeats(drops_repeats);
    let (names, occurrences) = if min_count > 1 {
        let mut counting = Occurrences::new(&mut builder, drops_repeats);
        let names = sequences.stream(&known, &mut counting, progress)?;
        (names, counting.by_state)
    } else {
        (
            sequences.stream(&known, &mut builder, progress)?,
            Vec::new(),
        )
    };
    let counts = builder.finish(&names)?;
    if lag > 1 && counts.matrix.n_transitions() == 0 {
        return Err(Error::LagTooLong { lag });
    }
    if min_count <= 1 {
        return Ok(counts);
    }
    // Ready-made counts have no occurrences, and their visits stand in.
    let occurrences: HashMap<&str, u64> = names.iter().zip(occurrences).collect();
    let is_common = |state: usize| {
        let occurrences = occurrences.get(counts.names.get(state)).copied();
        occurrences.unwrap_or(0).max(counts.matrix.visits(state)) >= min_count
    };
    let kept = counts.retain(is_common, progress)?;
    if kept.names.len() < 2 || kept.matrix.n_transitions() == 0 {
        let expected = "low enough to leave two states and a transition";
        return Err(Error::bad_value(Setting::MinCount, min_count, expected));
    }
    if let n_dropped @ 1.. = (counts.names.len() - kept.names.len()) as u64 {
        let n_lost = counts.matrix.n_transitions() - kept.matrix.n_transitions();
        notes.push(format!(
            "{} dropped {} and {}",
            Setting::MinCount.set_to(min_count),
            counted(n_dropped, "rare state"),
            counted(n_lost, "transition")
        ));
    }
    Ok(kept)
}

impl Truth {
    /// Labels are numbered as those of a file are: integers by value, and then words.
    fn from_pairs(
        pairs: &[(String, String)],
        states: &StateNames,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut label_of: HashMap<&str, &str> = HashMap::new();
        for (state, label) in pairs {
            if let Some(other) = label_of.insert(state, label).filter(|other| other != label) {
                let given = format!("both {other:?} and {label:?} for the state {state:?}");
                return Err(Error::bad_value(Setting::Truth, given, "one label a state"));
            }
        }
        let key = |state| {
            let label = *label_of.get(state)?;
            Some((label.parse().unwrap_or(i64::MAX), label))
        };
        let mut labels: Vec<(i64, &str)> = states.iter().filter_map(key).collect();
        labels.sort_unstable();
        labels.dedup();
        if !(1..=MAX_CLUSTERS).contains(&labels.len()) {
            let given = counted(labels.len() as u64, "label") + " for the states of the data";
            let expected = format!("from 1 to {MAX_CLUSTERS} of them");
            return Err(Error::bad_value(Setting::Truth, given, expected));
        }
        let number = |state| Some(labels.binary_search(&key(state)?).ok()? as u32);
        let partition = Partition::new(states.iter().map(number));
        if let n_unlabelled @ 1.. = partition.n_unassigned() as u64 {
            let states = counted(n_unlabelled, "state");
            notes.push(format!("{} has no label for {states}", Setting::Truth));
        }
        let names = labels.iter().map(|&(_, label)| label.to_owned()).collect();
        Ok(Self { partition, names })
    }
}
