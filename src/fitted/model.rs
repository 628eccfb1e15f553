//! The fitted model: what it holds, and all that needs no other data.

use std::sync::Arc;

use super::parts::{Fit, Grouping, Shared, Visits};
use super::predictor::{Predictor, staying};
use super::sampler;
use super::stored::{self, MODEL_FILE};
use crate::counts::StateNames;
use crate::estimate::{LevelChoice, Method};
use crate::input::ReadOptions;
use crate::limits::MAX_TRANSITIONS;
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
    shared: Arc<Shared>,
    /// The index of the fit in use.
    fit: usize,
    /// The index of its level in use.
    level: usize,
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

    pub(crate) fn predictor(&self) -> Predictor<'_> {
        Predictor::new(self.visits(), self.grouping(), self.lag())
    }

    /// The smoothed probability of a step from each cluster to each, row by row. If some states are
    /// unassigned, the rest of a row goes to those.
    pub fn transition_matrix(&self) -> Vec<Vec<f64>> {
        let (chain, k) = (self.predictor().chain, self.k());
        let row = |from| (0..k).map(|to| chain.probability(from, to)).collect();
        (0..k).map(row).collect()
    }

    /// Each state's smoothed share of the steps into its cluster.
    pub fn emission(&self) -> Vec<f64> {
        let states = self.predictor().states.into_iter();
        states.map(|state| state.emission).collect()
    }

    /// Each state's own chance of staying where it is, if the states linger.
    pub fn staying(&self) -> Option<Vec<f64>> {
        staying(self.visits())
    }

    /// Draws a trajectory of `n_transitions` steps, each one [`lag`](Self::lag) long, and hands it
    /// to `receive` in batches. A state is its place in [`states`](Self::states).
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Settings, Source};
    ///
    /// let (source, progress) = (Source::from_states("banana".repeat(99).chars()), Progress::default());
    /// let model = Pipeline::new().run(&source, &Settings::default(), &progress)?.model(&progress)?;
    /// let mut drawn = Vec::new();
    /// model.simulate(100, 0, &progress, |states| Ok(drawn.extend_from_slice(states)))?;
    /// assert_eq!(drawn.len(), 101);
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the length is past the limit, `receive` fails, or `progress` is cancelled.
    pub fn simulate(
        &self,
        n_transitions: u64,
        seed: u64,
        progress: &Progress,
        receive: impl FnMut(&[u32]) -> Result<()>,
    ) -> Result<()> {
        if !(1..=MAX_TRANSITIONS).contains(&n_transitions) {
            let expected = format!("from 1 to the limit of {MAX_TRANSITIONS}");
            return Err(Error::bad_value(Setting::Length, n_transitions, expected));
        }
        sampler::simulate(&self.predictor(), n_transitions, seed, progress, receive)
    }

    /// The model as a run folder's `model.json` has it, with every method and level of its run.
    pub fn to_json(&self) -> String {
        stored::write(&self.shared, (self.fit, self.level))
    }

    /// The model that [`to_json`](Self::to_json) wrote.
    ///
    /// # Errors
    ///
    /// If the text is not such a model, or is of a newer format.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::parse(text).map_err(|cause| Error::in_file(MODEL_FILE, cause))
    }

    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let (shared, (fit, level)) = stored::parse(text)?;
        let shared = Arc::new(shared);
        Ok(Self { shared, fit, level })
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
