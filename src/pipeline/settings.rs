//! Everything that decides a result, apart from the data.

use serde::{Deserialize, Serialize};

use super::{ClusterNames, Labels};
use crate::backend::BackendChoice;
use crate::counts::{CountMatrix, Counts};
use crate::error::require;
use crate::estimate::density::{Centres, Stop};
use crate::estimate::{LevelChoice, Method, Observed, Repeats, Thresholds};
use crate::limits::{DEFAULT_MAX_RANK, MAX_CLUSTERS, MAX_RESAMPLES, MAX_WINDOW};
use crate::spectrum::Request;
use crate::{Error, Result, Setting};

/// The methods to run and their settings. With d = ℓ/n transitions for each state, the paper's
/// thresholds follow from the exponents `a`, `b` and `c`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The methods, in the order in which they are reported.
    pub methods: Vec<Method>,
    /// Sets the radius of a ball, h = √(d^(1+a) / n). Above `b` and below 1.
    pub a: f64,
    /// Sets the fewest states in a ball, ρ = n / d^(a-b). Above 0 and below `a`.
    pub b: f64,
    /// Sets the singular value threshold, γ = d^c. Between 0 and 1.
    pub c: f64,
    /// The rank r of the embedding, instead of the number of singular values that reach γ.
    pub rank: Option<usize>,
    /// The number of clusters to give, instead of an estimate.
    pub clusters: Option<usize>,
    /// Which of `mdl`'s levels is its answer, unless `clusters` is set.
    pub level: LevelChoice,
    /// What to make of a state that follows itself.
    pub repeats: Repeats,
    /// Whether the spectrum, the embedding, `density` and `hdbscan` work on counts that are
    /// balanced for uneven visits.
    pub balance: bool,
    /// Which states may be the centre of a ball.
    pub centres: Centres,
    /// Whether cluster improvement is applied to every method's partition.
    pub improve: bool,
    /// Whether K_spec is counted by the paper's dense LDLᵀ factorisation.
    pub inertia: bool,
    /// Whether ρ is rounded down to a whole number, as the paper's Table 1 needs.
    pub round_rho: bool,
    /// The highest rank of the embedding.
    pub max_rank: usize,
    /// The largest k that `llsc`, `llci` and `caic` try.
    pub max_clusters: usize,
    /// The seed of the methods' random choices.
    pub seed: u64,
    /// Where the heavy steps run.
    pub backend: BackendChoice,
    /// The share of the data to hold out, for [`Run::held_out`](super::Run::held_out). The
    /// estimates themselves are still of all the data.
    pub holdout: Option<f64>,
    /// How often to fit again to a resample of the data, for
    /// [`Estimate::k_range`](super::Estimate::k_range).
    pub resample: Option<usize>,
    /// `mdl` also weighs pairs that are up to so many lags apart, as far as they help. 1 is adjacent
    /// pairs alone. The default is 3 for up to two million steps, and 1 for more.
    pub window: Option<usize>,
    /// The user's own partition, which becomes the answer beside the methods' estimates.
    pub labels: Option<Labels>,
    /// The column whose values are the [cohorts](super::Run::cohorts) to compare, or `week`,
    /// `month`, `year` or `file`.
    pub by: Option<String>,
    /// The one of the `methods` whose estimate is the [answer](super::Run::best), whatever the
    /// evidence favours. It changes no estimate.
    pub answer: Option<Method>,
    /// What the user calls the clusters. It changes no result.
    pub names: ClusterNames,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            methods: vec![Method::Density, Method::Mdl],
            a: 0.9,
            b: 0.1,
            c: 0.75,
            rank: None,
            clusters: None,
            level: LevelChoice::Auto,
            repeats: Repeats::Auto,
            balance: false,
            centres: Centres::All,
            improve: false,
            inertia: false,
            round_rho: false,
            max_rank: DEFAULT_MAX_RANK,
            max_clusters: 25,
            seed: 0,
            backend: BackendChoice::Auto,
            holdout: None,
            resample: None,
            window: None,
            labels: None,
            by: None,
            answer: None,
            names: ClusterNames::default(),
        }
    }
}

impl Settings {
    /// Refuses settings that no data could run with.
    pub(crate) fn check(&self) -> Result<()> {
        let Self { a, b, c, .. } = *self;
        for (setting, value) in [(Setting::A, a), (Setting::B, b), (Setting::C, c)] {
            require!(0.0 < value && value < 1.0, setting => "is {value}, but must lie between 0 and 1");
        }
        require!(b < a, Setting::B => "is {b}, but must be below a, which is {a}");
        require!(!self.methods.is_empty(), Setting::Methods => "is empty, but must name at least one");
        if let Some(method) = self.answer.filter(|own| !self.methods.contains(own)) {
            let expected = format!("one of those that {} names", Setting::Methods);
            return Err(Error::bad_value(Setting::Answer, method, expected));
        }
        for (setting, value) in [
            (Setting::Clusters, self.clusters.unwrap_or(1)),
            (Setting::MaxClusters, self.max_clusters),
        ] {
            require!(
                (1..=MAX_CLUSTERS).contains(&value),
                setting => "is {value}, but must be from 1 to the limit of {MAX_CLUSTERS}"
            );
        }
        require!(
            self.centres != Centres::Count(0),
            Setting::Centres => "is 0, but must be at least 1"
        );
        require!(self.max_rank > 0, Setting::MaxRank => "is 0, but must be at least 1");
        let (rank, limit) = (self.rank.unwrap_or(0), self.max_rank);
        require!(
            rank <= limit,
            Setting::Rank => "is {rank}, past the limit of {limit}; `max_rank` raises it"
        );
        if let Some(share) = self.holdout.filter(|&share| !(0.0 < share && share < 1.0)) {
            return Err(Error::bad_value(Setting::Holdout, share, "between 0 and 1"));
        }
        if let Some(n) = self.resample.filter(|n| !(2..=MAX_RESAMPLES).contains(n)) {
            let expected = format!("from 2 to {MAX_RESAMPLES}");
            return Err(Error::bad_value(Setting::Resample, n, expected));
        }
        if let Some(width) = self.window.filter(|it| !(1..=MAX_WINDOW).contains(it)) {
            return Err(Error::bad_value(
                Setting::Window,
                width,
                format!("from 1 to {MAX_WINDOW}"),
            ));
        }
        Ok(())
    }

    /// Whether the data will be read more than once.
    pub(super) fn rereads(&self) -> bool {
        self.holdout.is_some() || self.resample.is_some() || self.by.is_some()
    }

    /// These settings, without what only adds to a run.
    pub(crate) fn for_fitting(&self) -> Self {
        Self {
            holdout: None,
            resample: None,
            by: None,
            answer: None,
            names: ClusterNames::default(),
            ..self.clone()
        }
    }

    pub(super) fn observed<'a>(&self, counts: &'a Counts) -> Observed<'a> {
        Observed {
            counts: &counts.matrix,
            may_linger: self.repeats.may_linger(),
            sequence_effect: counts.sequence_effect,
            far_pairs: counts.far_pairs.as_ref(),
        }
    }

    pub(crate) fn exponents(&self) -> [f64; 3] {
        [self.a, self.b, self.c]
    }

    pub(crate) fn with_exponents(&self, [a, b, c]: [f64; 3]) -> Self {
        Self {
            a,
            b,
            c,
            ..self.clone()
        }
    }

    pub(crate) fn thresholds(&self, counts: &CountMatrix) -> Thresholds {
        let mut thresholds =
            Thresholds::new(self.exponents(), counts.n_states(), counts.n_transitions());
        if self.round_rho {
            thresholds.min_ball_size = thresholds.min_ball_size.floor();
        }
        thresholds
    }

    pub(super) fn stop(&self, counts: &CountMatrix) -> Stop {
        self.clusters.map_or(
            Stop::Below(self.thresholds(counts).min_ball_size),
            Stop::After,
        )
    }

    /// The singular triplets that K_spec and the embedding need.
    pub(super) fn request(&self, counts: &CountMatrix) -> Request {
        Request {
            threshold: self.thresholds(counts).singular_threshold,
            min_rank: self.rank.unwrap_or(0).min(counts.n_states()),
            max_rank: self.max_rank,
        }
    }

    /// These settings with all that cannot affect `method` at its default: the key of its result.
    pub(crate) fn relevant_to(&self, method: Method) -> Self {
        // Every field is named, so that the compiler asks what a new one affects.
        #[rustfmt::skip]
        let Self {
            level, repeats, window, clusters, improve, max_clusters, seed,
            a: _, b: _, c: _, rank: _, balance: _, centres: _, inertia: _, round_rho: _, max_rank: _,
            methods: _, backend: _, holdout: _, resample: _, labels: _, by: _, answer: _, names: _,
        } = *self;
        let methods = vec![method];
        if method == Method::Given {
            let labels = self.labels.clone();
            Self {
                labels,
                ..Self::default()
            }
        } else if method.uses_thresholds() {
            Self {
                methods,
                labels: None,
                level: LevelChoice::Auto,
                repeats: Repeats::Auto,
                ..self.for_fitting()
            }
        } else {
            Self {
                methods,
                level,
                repeats,
                window,
                clusters,
                improve,
                max_clusters,
                seed,
                ..Self::default()
            }
        }
    }
}
