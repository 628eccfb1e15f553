//! Data that a program holds in memory: sequences of integers or names, or their counts.

mod integers;

use std::fmt::{self, Display};
use std::sync::Arc;

use hashbrown::HashMap;

use crate::counts::{SequenceSink, StateNames};
use crate::input::Ending;
use crate::input::frame::Arranged;
use crate::{Error, Progress, Result, Setting};
use integers::Integers;
pub(super) use integers::Numbering;

/// Sequences of states that are held in memory, or the counts of their transitions. Clones share
/// them.
///
/// ```
/// use bmcscope::{Pipeline, Progress, Sequences, Settings, Source};
///
/// // Two frames in turn among 0 and 1, and two among 2 and 3.
/// let frames: Vec<u16> = (0..4000).map(|t: u32| (t / 2 % 2 * 2 + t * t / 7 % 2) as u16).collect();
/// let data = Sequences::from_integers([frames])
///     .with_lag(2)
///     .with_truth([(0, "low"), (1, "low"), (2, "high"), (3, "high")]);
/// let mut settings = Settings::default();
/// settings.clusters = Some(2);
/// let run = Pipeline::new().run(&Source::Memory(data), &settings, &Progress::default())?;
/// assert_eq!(run.n_transitions(), 3998);
/// assert_eq!(run.best().agreement().map(|found| found.misclassified), Some(0));
/// # Ok::<(), bmcscope::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Sequences {
    content: Arc<Content>,
    pub(super) lag: usize,
    /// Whether ready-made counts are of that lag already.
    is_counted_at_lag: bool,
    pub(super) min_count: u64,
    /// Pairs of a state and its label.
    pub(super) truth: Option<Arc<[(String, String)]>>,
    pub(super) thinned: Option<Box<Self>>,
    pub(super) far_pairs: Option<Box<Self>>,
    pub(super) ending: Option<Ending>,
    /// For counts, the JSON of where their sequences started and ended.
    pub(super) stored_ends: Option<Arc<str>>,
    known: Known,
}

/// What is known of each sequence beside its states.
#[derive(Clone, Default, PartialEq, Eq)]
struct Known {
    /// The log that the sequences are the rows of.
    log: Option<Arc<Arranged>>,
    cohorts: Option<Arc<[String]>>,
}

#[derive(PartialEq)]
enum Content {
    /// The integers are the states.
    Values(Vec<Integers>),
    /// The integers are places among the names.
    Codes(StateNames, Vec<Integers>),
    /// From, to and how often.
    Counts(StateNames, Vec<(usize, usize, u64)>),
}

/// With this, an `Arc` that is compared with its clone does not look at what it holds.
impl Eq for Content {}

impl Sequences {
    fn new(content: Content) -> Self {
        Self {
            content: Arc::new(content),
            lag: 1,
            is_counted_at_lag: false,
            min_count: 0,
            truth: None,
            thinned: None,
            far_pairs: None,
            ending: None,
            stored_ends: None,
            known: Known::default(),
        }
    }

    /// Sequences whose states are integers. As in a file, -1 is a gap when it is the only negative
    /// value.
    ///
    /// A sequence is anything that owns a slice, such as a `Vec`, an `Arc<[T]>` or a memory map. It
    /// is read where it is, and never copied.
    pub fn from_integers<T: Copy + TryInto<i64>>(
        sequences: impl IntoIterator<Item: AsRef<[T]> + Send + Sync + 'static>,
    ) -> Self {
        let sequences = sequences.into_iter().map(Integers::new);
        Self::new(Content::Values(sequences.collect()))
    }

    /// Sequences of places in a list of states, as a categorical column has them. A negative code
    /// is a gap. Every name is a state, whether or not it is visited.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Sequences, Settings};
    ///
    /// let source = Sequences::from_codes(["home", "cart"], [[0i8, 1, -1, 0, 0]]).into();
    /// let run = Pipeline::new().run(&source, &Settings::default(), &Progress::default())?;
    /// assert!(run.states().eq(["cart", "home"]));
    /// assert!(run.counts().eq([(1, 0, 1), (1, 1, 1)]));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    pub fn from_codes<T: Copy + TryInto<i64>>(
        states: impl IntoIterator<Item: Display>,
        sequences: impl IntoIterator<Item: AsRef<[T]> + Send + Sync + 'static>,
    ) -> Self {
        let sequences = sequences.into_iter().map(Integers::new).collect();
        Self::new(Content::Codes(states.into_iter().collect(), sequences))
    }

    /// Transitions that are already counted: the entries `(from, to, count)` of a sparse matrix,
    /// whose rows and columns are `states`. Repeated entries add up.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Sequences, Settings};
    ///
    /// let entries = [(0, 2, 50), (0, 3, 50), (1, 2, 50), (1, 3, 50), (2, 0, 99), (3, 0, 99)];
    /// let source = Sequences::from_counts(0..4, entries).into();
    /// let run = Pipeline::new().run(&source, &Settings::default(), &Progress::default())?;
    /// assert_eq!(run.n_transitions(), 398);
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    pub fn from_counts(
        states: impl IntoIterator<Item: Display>,
        entries: impl IntoIterator<Item = (usize, usize, u64)>,
    ) -> Self {
        let (states, entries) = (states.into_iter().collect(), entries.into_iter().collect());
        Self::new(Content::Counts(states, entries))
    }

    /// Sequences whose states are known by how they display.
    pub(super) fn from_displayed(
        sequences: impl IntoIterator<Item: IntoIterator<Item: Display>>,
    ) -> Self {
        let (mut names, mut codes) = (StateNames::default(), HashMap::new());
        let mut code = |name: String| {
            *codes.entry(name).or_insert_with_key(|name| {
                names.push(name);
                names.len() as u32 - 1
            })
        };
        let sequences = sequences.into_iter().map(|states| {
            let codes = states.into_iter().map(|state| code(state.to_string()));
            Integers::new::<u32>(codes.collect::<Vec<u32>>())
        });
        let sequences = sequences.collect();
        Self::new(Content::Codes(names, sequences))
    }

    /// A transition joins two states that are this many steps apart.
    pub fn with_lag(self, lag: usize) -> Self {
        Self {
            lag,
            is_counted_at_lag: false,
            ..self
        }
    }

    /// Says at which lag ready-made counts were taken, so that their model scores new data at that
    /// lag. Above 1 they stay as they are when repeats are dropped, which had to be done before.
    pub fn counted_at_lag(self, lag: usize) -> Self {
        Self {
            lag,
            is_counted_at_lag: true,
            ..self
        }
    }

    /// Gives ready-made counts what `mdl` uses of the order that they came from: its
    /// [`thinned`](super::Run::thinned) counts and its [`far_pairs`](super::Run::far_pairs), each
    /// as [counts](Self::from_counts) of their own.
    pub fn with_order(self, thinned: Option<Self>, far_pairs: Self) -> Self {
        Self {
            thinned: thinned.map(Box::new),
            far_pairs: Some(Box::new(far_pairs)),
            ..self
        }
    }

    /// Says whether the sequences end or merely stop, which their lengths and last states otherwise do.
    pub fn with_ends(self, ending: Ending) -> Self {
        let ending = Some(ending);
        Self { ending, ..self }
    }

    /// For the Python package: gives counts the [`Run::stored_ends`](super::Run::stored_ends).
    #[doc(hidden)]
    pub fn with_stored_ends(self, json: &str) -> Self {
        let stored_ends = Some(json.into());
        Self {
            stored_ends,
            ..self
        }
    }

    /// For the Python package: says that the codes are the states of these rows.
    #[doc(hidden)]
    pub fn of_log(mut self, log: Arc<Arranged>) -> Self {
        let has_cohorts = log.cohorts.iter().any(|name| !name.is_empty());
        self.known.cohorts = has_cohorts.then(|| log.cohorts.as_slice().into());
        self.known.log = Some(log);
        self
    }

    /// The cohort of each sequence, which [`Settings::by`](super::Settings::by) then compares under
    /// any name.
    pub fn with_cohorts(mut self, cohorts: impl IntoIterator<Item: Display>) -> Self {
        self.known.cohorts = Some(cohorts.into_iter().map(|name| name.to_string()).collect());
        self
    }

    pub(crate) fn has_times(&self) -> bool {
        self.known
            .log
            .as_ref()
            .is_some_and(|log| !log.seconds.is_empty())
    }

    /// States that are seen less often than this are dropped, with their transitions.
    pub fn with_min_count(self, min_count: u64) -> Self {
        Self { min_count, ..self }
    }

    /// Known labels to measure the estimates against, as pairs of a state and its label.
    pub fn with_truth(
        self,
        labels: impl IntoIterator<Item = (impl Display, impl Display)>,
    ) -> Self {
        let labels = labels.into_iter();
        let labels = labels.map(|(state, label)| (state.to_string(), label.to_string()));
        let truth = Some(labels.collect());
        Self { truth, ..self }
    }

    pub(crate) fn is_ordered(&self) -> bool {
        !matches!(*self.content, Content::Counts(..))
    }

    /// See [`Source::stream`](super::Source::stream).
    pub(crate) fn stream(
        &self,
        known: &StateNames,
        sink: &mut dyn SequenceSink,
        progress: &Progress,
    ) -> Result<StateNames> {
        if self.lag == 0 {
            return Err(Error::bad_value(Setting::Lag, 0, "at least 1"));
        }
        let mut numbering = Numbering::new(known);
        match &*self.content {
            Content::Values(sequences) => {
                integers::stream_values(sequences, &self.known, &mut numbering, sink, progress)?;
            }
            Content::Codes(names, sequences) => {
                integers::stream_codes(
                    sequences,
                    names,
                    &self.known,
                    &mut numbering,
                    sink,
                    progress,
                )?;
            }
            Content::Counts(..) if self.lag > 1 && !self.is_counted_at_lag => {
                let expected = "1 for transitions that are already counted";
                return Err(Error::bad_value(Setting::Lag, self.lag, expected));
            }
            Content::Counts(names, entries) => {
                let numbers = numbering.numbers(names)?;
                let number = |index: usize| {
                    numbers.get(index).copied().ok_or(Error::NoSuchState {
                        index: index as i64,
                        n_states: names.len(),
                    })
                };
                for &(from, to, count) in entries {
                    progress.check()?;
                    sink.counted(number(from)?, number(to)?, count)?;
                }
            }
        }
        Ok(numbering.names)
    }
}

impl fmt::Debug for Sequences {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Sequences")
            .field("is_ordered", &self.is_ordered())
            .field("lag", &self.lag)
            .finish_non_exhaustive()
    }
}
