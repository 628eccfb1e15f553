//! The fitted model, and the counts that it is made of.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::counts::{CountMatrix, SparseRows, StateNames};
use crate::estimate::{Flows, LevelChoice, Method};
use crate::input::ReadOptions;
use crate::partition::Partition;
use crate::{Error, Progress, Result, Setting};

/// The states, their clusters at each level, and the chain that was fitted to them. It labels and
/// scores data that it has not seen, and is cheap to clone.
///
/// A step from state x goes to a cluster by [`transition_matrix`](Self::transition_matrix), and
/// there to a state by [`emission`](Self::emission). Where states linger, x first stays where it
/// is with the chance in [`staying`](Self::staying), and those two describe its jumps.
///
/// ```
/// use bmcscope::{Pipeline, Progress, Settings, Source};
///
/// let (mut settings, progress) = (Settings::default(), Progress::default());
/// settings.clusters = Some(2);
/// let source = Source::from_states("bananaminimotorekisudalefugo".repeat(20).chars());
/// let model = Pipeline::new().run(&source, &settings, &progress)?.model(&progress)?;
///
/// // The model has never seen a v, but it stands between vowels as the other consonants do.
/// let applied = model.apply(&Source::from_states("lavanovanavalo".chars()), &progress)?;
/// assert_eq!((applied.n_unseen_states, applied.n_placed_states), (1, 1));
/// assert_eq!(applied.label("v"), applied.label("n"));
/// // Each of the 7 steps in 13 between known letters saves about a bit.
/// assert!(applied.bits_saved > 0.5);
/// # Ok::<(), bmcscope::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FittedModel {
    pub(super) shared: Arc<Shared>,
    /// The index of the fit in use.
    pub(super) fit: usize,
    /// The index of its level in use.
    pub(super) level: usize,
}

/// All that does not depend on the method and the level that are in use.
#[derive(Debug, PartialEq)]
pub(super) struct Shared {
    pub names: StateNames,
    pub reading: ReadOptions,
    pub drops_repeats: bool,
    pub visits: Visits,
    pub fits: Vec<Fit>,
}

/// The counts of each state by itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Visits {
    pub arrivals: Vec<u64>,
    pub exits: Vec<u64>,
    /// How often each state followed itself, if states have their own chances of staying.
    pub stays: Option<Vec<u64>>,
}

/// What one method found.
#[derive(Debug, PartialEq)]
pub struct Fit {
    pub method: Method,
    /// From coarse to fine. There is at least one.
    pub levels: Vec<Grouping>,
    /// The index of the level that is the method's answer.
    pub answer: usize,
}

/// A partition, with the steps between its clusters.
#[derive(Debug, PartialEq)]
pub struct Grouping {
    pub partition: Partition,
    /// The unassigned states are one last cluster here.
    pub flows: SparseRows,
    /// What the user calls the clusters. It is empty if none has a name.
    pub names: Vec<Option<String>>,
}

impl Visits {
    pub fn of(counts: &CountMatrix, lingers: bool) -> Self {
        let stays = (0..counts.n_states()).map(|state| counts.rows().row(state).get(state));
        Self {
            arrivals: counts.arrivals().to_vec(),
            exits: counts.exits().to_vec(),
            stays: lingers.then(|| stays.collect()),
        }
    }

    pub fn n_states(&self) -> usize {
        self.arrivals.len()
    }

    /// The steps from a state to itself that its own chance of staying accounts for.
    pub(super) fn stays(&self, state: usize) -> u64 {
        self.stays.as_ref().map_or(0, |stays| stays[state])
    }

    /// The arrivals at a state that the chain of clusters accounts for.
    pub(super) fn entries(&self, state: usize) -> u64 {
        self.arrivals[state] - self.stays(state)
    }
}

impl Grouping {
    pub fn new(partition: &Partition, counts: &CountMatrix, progress: &Progress) -> Result<Self> {
        let (labels, k) = partition.with_rest();
        let flows = Flows::new(counts, &labels, k, progress)?;
        Self::from_flows(partition.clone(), |from, to| flows.count(from, to))
    }

    pub fn from_flows(
        partition: Partition,
        count: impl Fn(usize, usize) -> u64 + Sync,
    ) -> Result<Self> {
        let (_, k) = partition.with_rest();
        let flows = SparseRows::from_fn(k, &Progress::default(), |from, row| {
            row.extend((0..k).map(|to| (to, count(from, to))));
        })?;
        let names = Vec::new();
        Ok(Self {
            partition,
            flows,
            names,
        })
    }

    /// All states in one cluster, which is what a saving is measured from.
    pub fn whole(visits: &Visits) -> Result<Self> {
        let n_transitions = visits.exits.iter().sum();
        let partition = Partition::complete(&vec![0; visits.n_states()]);
        Self::from_flows(partition, |_, _| n_transitions)
    }
}

impl FittedModel {
    /// `best` is the index of the fit to use.
    pub(crate) fn new(
        names: StateNames,
        (reading, drops_repeats): (ReadOptions, bool),
        visits: Visits,
        fits: Vec<Fit>,
        best: usize,
    ) -> Self {
        Self {
            fit: best,
            level: fits[best].answer,
            shared: Arc::new(Shared {
                names,
                reading,
                drops_repeats,
                visits,
                fits,
            }),
        }
    }

    /// The model of another method of the same run.
    ///
    /// # Errors
    ///
    /// If that method was not run.
    pub fn with_method(&self, method: Method) -> Result<Self> {
        let fits = &self.shared.fits;
        let Some(fit) = fits.iter().position(|fit| fit.method == method) else {
            let ran: Vec<&str> = fits.iter().map(|fit| fit.method.name()).collect();
            let expected = format!("one that this run has: {}", ran.join(", "));
            return Err(Error::bad_value(Setting::Methods, method, expected));
        };
        Ok(Self {
            fit,
            level: fits[fit].answer,
            ..self.clone()
        })
    }

    /// The model at the one of its [`levels`](Self::levels) that has `k` clusters.
    ///
    /// # Errors
    ///
    /// If no level has that many.
    pub fn with_clusters(&self, k: usize) -> Result<Self> {
        let sizes: Vec<usize> = self.levels().map(Partition::n_clusters).collect();
        let Some(level) = sizes.iter().position(|&size| size == k) else {
            let sizes: Vec<String> = sizes.iter().map(usize::to_string).collect();
            let expected = format!("that of a level of {}: {}", self.method(), sizes.join(", "));
            return Err(Error::bad_value(Setting::Clusters, k, expected));
        };
        Ok(Self {
            level,
            ..self.clone()
        })
    }

    /// The model that a user means by these three settings. As in [`Settings`](crate::Settings),
    /// `clusters` overrules `level`. With no `method`, a level is one of `mdl`'s.
    ///
    /// # Errors
    ///
    /// If that method was not run, or has no such level.
    pub fn select(
        &self,
        method: Option<Method>,
        level: LevelChoice,
        clusters: Option<usize>,
    ) -> Result<Self> {
        let wants_level = clusters.map_or(level != LevelChoice::Auto, |k| k != self.k());
        let model = match method {
            Some(method) => self.with_method(method)?,
            // Only `mdl` has levels, and a tie may have made another method the best.
            None if wants_level => self.with_method(Method::Mdl).unwrap_or(self.clone()),
            None => self.clone(),
        };
        let sizes = model.levels().map(Partition::n_clusters);
        let k = clusters.or(match level {
            LevelChoice::Coarsest => sizes.min(),
            LevelChoice::Finest => sizes.max(),
            LevelChoice::Auto => None,
        });
        model.with_clusters(k.unwrap_or(model.k()))
    }

    /// The method that found the clusters.
    pub fn method(&self) -> Method {
        self.shared.fits[self.fit].method
    }

    /// The names of the states, in the order of the labels.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &str> {
        self.shared.names.iter()
    }

    /// The number of clusters.
    pub fn k(&self) -> usize {
        self.partition().n_clusters()
    }

    /// Which state is in which cluster.
    pub fn partition(&self) -> &Partition {
        &self.grouping().partition
    }

    /// What the user has called a cluster, if anything.
    pub fn cluster_name(&self, cluster: usize) -> Option<&str> {
        self.grouping().names.get(cluster)?.as_deref()
    }

    /// The nested partitions, from coarse to fine. [`partition`](Self::partition) is one of them.
    pub fn levels(&self) -> impl ExactSizeIterator<Item = &Partition> {
        let levels = self.shared.fits[self.fit].levels.iter();
        levels.map(|level| &level.partition)
    }

    /// The number of transitions that it was fitted to.
    pub fn n_transitions(&self) -> u64 {
        self.shared.visits.exits.iter().sum()
    }

    /// How many steps apart the two states of a transition are.
    pub fn lag(&self) -> usize {
        self.shared.reading.lag
    }

    /// How its data were read, which is how new files are read unless the caller says otherwise.
    pub fn reading(&self) -> &ReadOptions {
        &self.shared.reading
    }

    /// Whether runs of one state collapse before steps are counted.
    pub fn drops_repeats(&self) -> bool {
        self.shared.drops_repeats
    }

    /// With the names that `of` gives the clusters of each partition that has none yet.
    pub(crate) fn named(
        mut self,
        of: impl Fn(&StateNames, &Visits, &Partition) -> Vec<Option<String>>,
    ) -> Self {
        if let Some(Shared {
            names,
            visits,
            fits,
            ..
        }) = Arc::get_mut(&mut self.shared)
        {
            for level in fits.iter_mut().flat_map(|fit| &mut fit.levels) {
                let found = of(names, visits, &level.partition);
                if level.names.is_empty() && found.iter().any(Option::is_some) {
                    level.names = found;
                }
            }
        }
        self
    }

    pub(crate) fn names(&self) -> &StateNames {
        &self.shared.names
    }

    pub(crate) fn visits(&self) -> &Visits {
        &self.shared.visits
    }

    pub(crate) fn fits(&self) -> &[Fit] {
        &self.shared.fits
    }

    pub(crate) fn grouping(&self) -> &Grouping {
        &self.shared.fits[self.fit].levels[self.level]
    }
}
