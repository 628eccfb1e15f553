//! The result of running the pipeline.

use std::sync::Arc;
use std::time::Duration;

use super::{Dataset, Resampled, Settings, Spectral};
use crate::dynamics::Cohorts;
use crate::estimate::density::Ball;
use crate::estimate::{Emission, Finding, Flows, Levels, Method, Misfit};
use crate::fitted::HeldOut;
use crate::partition::{Agreement, Partition};

/// Bits a step, relative to the best, that make no practical difference.
pub(super) const CLOSE: f64 = 0.05;

/// What the chosen methods found in one source. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Run {
    pub(crate) data: Arc<Dataset>,
    pub(crate) settings: Settings,
    /// The name of the back end that ran.
    pub(crate) backend: &'static str,
    /// There if a method needed it.
    pub(crate) spectral: Option<Spectral>,
    /// At least one.
    pub(crate) estimates: Vec<Estimate>,
    /// The index of the answer.
    pub(crate) best: usize,
    /// The index of the estimate that is the answer if no method is asked for.
    pub(crate) favoured: usize,
    /// What the counts were divided by for the description lengths.
    pub(crate) dispersion: f64,
    pub(crate) held_out: Option<Arc<HeldOut>>,
    pub(crate) cohorts: Option<Arc<Cohorts>>,
    pub(crate) diagnosis: Option<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) elapsed: Duration,
}

/// One method's answer.
///
/// ```
/// use bmcscope::{Method, Pipeline, Preset, Progress};
///
/// let easy = Preset::load("easy")?;
/// let run = Pipeline::new().run(&easy.source, &easy.settings, &Progress::default())?;
/// let mdl = run.estimate(Method::Mdl).expect("it is a default method");
/// assert!(mdl.transition_matrix()[0][0] > 0.7);
/// for level in mdl.levels().expect("mdl has levels").all() {
///     println!("{} clusters keep {:.0}%", level.k(), 100.0 * level.kept());
/// }
/// # Ok::<(), bmcscope::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Estimate {
    pub(crate) method: Method,
    pub(crate) outcome: Arc<Outcome>,
    pub(crate) bits_saved: f64,
    /// The model under which its description is shorter.
    pub(crate) emission: Emission,
    pub(crate) misfits: Vec<Misfit>,
    pub(crate) resampled: Option<Arc<Resampled>>,
}

/// The part of an estimate that does not depend on which other methods ran.
#[derive(Debug)]
pub(crate) struct Outcome {
    pub finding: Finding,
    /// For `density`: the balls that were kept, and then the first that was not.
    pub balls: Vec<Ball>,
    /// Unassigned states are one last cluster here.
    pub flows: Flows,
    pub agreement: Option<Agreement>,
    /// Without the stages that an earlier method or run had already done.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only shown"))]
    pub elapsed: Duration,
}

impl Run {
    /// The names of the states: in numeric order when all are integers, otherwise in byte order.
    /// Labels are in the same order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &str> {
        self.data.counts.names.iter()
    }

    /// The number of transitions that were counted, ℓ.
    pub fn n_transitions(&self) -> u64 {
        self.data.matrix().n_transitions()
    }

    /// The counts that are not 0, as `(from, to, count)` with places in [`states`](Self::states).
    /// [`Sequences::from_counts`](crate::Sequences::from_counts) takes them.
    pub fn counts(&self) -> impl Iterator<Item = (usize, usize, u64)> + '_ {
        self.data.matrix().entries()
    }

    /// One estimate for each method in the settings.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// The estimate of one method, if it ran.
    pub fn estimate(&self, method: Method) -> Option<&Estimate> {
        self.estimates
            .iter()
            .find(|estimate| estimate.method == method)
    }

    /// The answer. It is that of [`Settings::answer`] if that is set, and else the user's own
    /// partition if there is one. It is `mdl`'s where no block chain fits or a level was asked for,
    /// since only `mdl` tests its clusters against chance and has levels. Otherwise it is the
    /// estimate with the shortest description, and one with no clusters only if there is no other.
    /// Of two that are the same, it is `mdl`'s on data, and else the first.
    pub fn best(&self) -> &Estimate {
        &self.estimates[self.best]
    }

    /// What the answer would be if no method had been asked for.
    pub(crate) fn favoured(&self) -> &Estimate {
        &self.estimates[self.favoured]
    }

    /// Whether one estimate predicts the data clearly better than another: it saves a twentieth
    /// more, and held-out data, if there are any, agree.
    pub(crate) fn predicts_better(&self, one: &Estimate, other: &Estimate) -> bool {
        let held_out = |own: &Estimate| {
            let mut scores = self.held_out()?.scores.iter();
            let score = scores.find(|score| score.is_answer && score.method == Some(own.method));
            Some(score?.bits_saved.value)
        };
        one.bits_saved > 0.0
            && one.bits_saved * (1.0 - CLOSE) > other.bits_saved
            && held_out(one) >= held_out(other)
    }

    /// The [`counts`](Self::counts) that `mdl` takes as evidence, if it left out some steps of
    /// sequences that are copies or that loop among a few states.
    pub fn thinned(&self) -> Option<impl Iterator<Item = (usize, usize, u64)> + '_> {
        self.data.counts.thinned.as_ref().map(|own| own.entries())
    }

    /// Whether `mdl` found that states linger: that they follow themselves more than their clusters explain.
    pub(crate) fn lingers(&self) -> bool {
        (self.estimates.iter()).any(|own| own.outcome.finding.lingers)
    }

    /// The pairs of states that are 2 to [`Settings::window`] lags apart, in the form of
    /// [`counts`](Self::counts). There are none if they add next to nothing.
    pub fn far_pairs(&self) -> impl Iterator<Item = (usize, usize, u64)> + '_ {
        self.data
            .counts
            .far_pairs
            .iter()
            .flat_map(|far| far.entries())
    }

    /// What counts need to keep the starts and ends of their sequences, as JSON.
    #[doc(hidden)]
    pub fn stored_ends(&self) -> Option<String> {
        let counts = &self.data.counts;
        Some(counts.ends.as_ref()?.to_json(&counts.names))
    }

    /// The number of singular values that reach γ, if a method needed it.
    pub fn k_spec(&self) -> Option<usize> {
        self.spectral.as_ref().map(|spectral| spectral.k_spec)
    }

    /// The scores on held-out data, if [`Settings::holdout`] asked for them.
    pub fn held_out(&self) -> Option<&HeldOut> {
        self.held_out.as_deref()
    }

    /// The flows of each cohort among the answer's clusters, if [`Settings::by`] asked for them.
    pub fn cohorts(&self) -> Option<&Cohorts> {
        self.cohorts.as_deref()
    }

    /// If the answer is doubtful: why, and what to do about it, in one line.
    pub fn diagnosis(&self) -> Option<&str> {
        self.diagnosis.as_deref()
    }

    /// What else a user should know, such as a guess in reading the data or a limit that was met.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Estimate {
    /// The method that made it.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The number of clusters. It can be 0 for `density` and `hdbscan`.
    pub fn k(&self) -> usize {
        self.partition().n_clusters()
    }

    /// Which state is in which cluster.
    pub fn partition(&self) -> &Partition {
        &self.outcome.finding.partition
    }

    /// The bits a step that the chain of clusters saves over one cluster, on the counts as they
    /// are, with the partition and p paid for. It is near what held-out data give, and can be
    /// negative.
    pub fn bits_saved(&self) -> f64 {
        self.bits_saved
    }

    /// Whether the two have one partition, however its clusters are numbered.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.k() == other.k() && (self.bits_saved - other.bits_saved).abs() < 1e-9
    }

    /// The fitted p, row by row: the share of the steps from each cluster that go to each. A
    /// cluster that is never left has a row of zeros, and steps to unassigned states are left out.
    pub fn transition_matrix(&self) -> Vec<Vec<f64>> {
        let (flows, k) = (&self.outcome.flows, self.k());
        let row = |from| (0..k).map(|to| flows.p(from, to)).collect();
        (0..k).map(row).collect()
    }

    /// The fitted π: each cluster's share of the steps that start in it.
    pub fn visit_shares(&self) -> Vec<f64> {
        self.outcome.flows.pi()[..self.k()].to_vec()
    }

    /// The method's own measure of each number of clusters that it tried, as pairs of that number
    /// and the value. `docs/methods.md` says what each method measures.
    pub fn scores(&self) -> impl ExactSizeIterator<Item = (usize, f64)> + '_ {
        let scores = self.outcome.finding.scores.iter();
        scores.map(|score| (score.k, score.value))
    }

    /// The least and the most K that the data allow, if [`Settings::resample`] asked for it. The
    /// range holds 90% of the resamples' K.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Preset, Progress};
    ///
    /// let mut easy = Preset::load("easy")?;
    /// easy.settings.resample = Some(4);
    /// let run = Pipeline::new().run(&easy.source, &easy.settings, &Progress::default())?;
    /// assert_eq!(run.best().k_range(), Some([3, 3]));
    /// assert!(run.best().stability().is_some_and(|all| all.iter().all(|&own| own > 0.95)));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    pub fn k_range(&self) -> Option<[usize; 2]> {
        self.resampled.as_deref().map(Resampled::k_range)
    }

    /// For each cluster, its mean Jaccard index with the cluster of a resample that is most like
    /// it, if [`Settings::resample`] asked for it. At 1 it is always found again as it is.
    pub fn stability(&self) -> Option<Vec<f64>> {
        self.resampled.as_deref().map(Resampled::stability)
    }

    /// For each state, the chance that it is in the right company. Only `mdl` has it.
    pub fn certainty(&self) -> Option<&[f32]> {
        self.outcome.finding.certainty.as_deref()
    }

    /// The nested partitions that its own is one of. Only `mdl` has them.
    pub fn levels(&self) -> Option<&Levels> {
        self.outcome.finding.levels.as_ref()
    }

    /// For the user's own partition, the states that behave unlike their label, the worst first.
    pub fn misfits(&self) -> &[Misfit] {
        &self.misfits
    }

    /// How well it matches the true clusters, if they are known.
    pub fn agreement(&self) -> Option<Agreement> {
        self.outcome.agreement
    }
}
