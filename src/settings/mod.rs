//! Everything that decides a result, apart from the data, in one table. The command, the explorer
//! and Python take their flags, fields and arguments from it, and the pipeline its cache keys.

pub mod catalogue;
mod labels;
mod naming;

use serde::{Deserialize, Serialize};

use catalogue::{Entry, Place, Scope};
pub use labels::Labels;
pub use naming::{ClusterNames, visit_shares};

use crate::backend::BackendChoice;
use crate::counts::{CountMatrix, Counts};
use crate::error::require;
use crate::estimate::density::{Centres, Stop};
use crate::estimate::{LevelChoice, Method, Observed, Repeats, Thresholds};
use crate::limits::{DEFAULT_MAX_RANK, MAX_CLUSTERS, MAX_RESAMPLES, MAX_WINDOW};
use crate::spectrum::Request;
use crate::{Error, Result, Setting};

/// Makes [`Settings`], its defaults and the [`CATALOGUE`] from one row for each setting: its field,
/// its default, its [`Scope`], and what its flag is made of.
macro_rules! settings {
    ($(
        $(#[$doc:meta])+
        $field:ident: $type:ty = $default:expr, $scope:ident
        $(, flag($setting:ident, $kind:ident, $placeholder:literal, $help:literal))?;
    )+) => {
        /// The methods to run and their settings. With d = ℓ/n transitions for each state, the
        /// paper's thresholds follow from the exponents `a`, `b` and `c`.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Settings {
            $($(#[$doc])+ pub $field: $type,)+
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        impl Settings {
            /// These settings, with those of any other scope at their defaults.
            fn keeping(&self, is_kept: impl Fn(Scope) -> bool) -> Self {
                let mut kept = Self::default();
                $(if is_kept(Scope::$scope) {
                    kept.$field.clone_from(&self.$field);
                })+
                kept
            }
        }

        /// The settings that have a flag, in the order of the manual.
        pub const CATALOGUE: &[Entry] = &[$($(Entry {
            setting: Setting::$setting,
            placeholder: $placeholder,
            scope: Scope::$scope,
            help: $help,
            place: |settings| Place::$kind(&mut settings.$field),
        },)?)+];
    };
}

// The seed's flag is declared with the model, which it seeds too.
settings! {
    /// The methods, in the order in which they are reported.
    methods: Vec<Method> = vec![Method::Density, Method::Mdl], Running,
    flag(Methods, Methods, "M",
        "The methods to run, with commas between [default: density,mdl]");
    /// Sets the radius of a ball, h = √(d^(1+a) / n). Above `b` and below 1.
    a: f64 = 0.9, Thresholds,
    flag(A, Number, "A",
        "Exponent of the ball radius, h = sqrt(d^(1+a) / n), where d is the steps per state [default: 0.9]");
    /// Sets the fewest states in a ball, ρ = n / d^(a-b). Above 0 and below `a`.
    b: f64 = 0.1, Thresholds,
    flag(B, Number, "B",
        "Exponent of the smallest ball, rho = n / d^(a-b) [default: 0.1]");
    /// Sets the singular value threshold, γ = d^c. Between 0 and 1.
    c: f64 = 0.75, Thresholds,
    flag(C, Number, "C",
        "Exponent of the singular value threshold, gamma = d^c [default: 0.75]");
    /// The number of clusters to give, instead of an estimate.
    clusters: Option<usize> = None, AllMethods,
    flag(Clusters, MaybeWhole, "K",
        "Give this many clusters, instead of estimating how many there are");
    /// Which of `mdl`'s levels is its answer, unless `clusters` is set.
    level: LevelChoice = LevelChoice::Auto, OtherMethods,
    flag(Level, Choice, "WHICH",
        "Which of mdl's nested levels is its answer [default: auto, the one that stands out]");
    /// What to make of a state that follows itself.
    repeats: Repeats = Repeats::Auto, OtherMethods,
    flag(Repeats, Choice, "HOW",
        "A state that follows itself (a self-loop): auto lets mdl give each state its own chance of \
         staying, keep does not, and drop collapses the runs before counting [default: auto]");
    /// `mdl` also weighs pairs that are up to so many lags apart, as far as they help. 1 is adjacent
    /// pairs alone. The default is 3 for up to two million steps, and 1 for more.
    window: Option<usize> = None, OtherMethods,
    flag(Window, MaybeWhole, "W",
        "mdl also weighs pairs up to W lags apart, as far as they help; 1 is adjacent pairs alone \
         [default: 3 for up to 2 million steps, and else 1]");
    /// Whether the spectrum, the embedding, `density` and `hdbscan` work on counts that are
    /// balanced for uneven visits.
    balance: bool = false, Thresholds,
    flag(Balance, Switch, "",
        "Balance the counts for uneven visits, in the spectrum, the embedding, density and hdbscan");
    /// The rank r of the embedding, instead of the number of singular values that reach γ.
    rank: Option<usize> = None, Thresholds,
    flag(Rank, MaybeWhole, "R",
        "The rank of the embedding [default: the number of singular values that reach gamma]");
    /// Which states may be the centre of a ball.
    centres: Centres = Centres::All, Thresholds,
    flag(Centres, Centres, "WHICH",
        "The candidate centres of balls: all, sampled (ln n of them), or a number [default: all]");
    /// Whether cluster improvement is applied to every method's partition.
    improve: bool = false, AllMethods,
    flag(Improve, Switch, "",
        "Apply cluster improvement to each method's partition");
    /// Whether K_spec is counted by the paper's dense LDLᵀ factorisation.
    inertia: bool = false, Thresholds,
    flag(Inertia, Switch, "",
        "Count the singular values by the paper's dense LDL factorisation");
    /// Whether ρ is rounded down to a whole number, as the paper's Table 1 needs.
    round_rho: bool = false, Thresholds,
    flag(RoundRho, Switch, "",
        "Round rho down to a whole number, as the paper's Table 1 does");
    /// The highest rank of the embedding.
    max_rank: usize = DEFAULT_MAX_RANK, Thresholds,
    flag(MaxRank, Whole, "R",
        "The highest rank of the embedding [default: 512]");
    /// The largest k that `llsc`, `llci` and `caic` try.
    max_clusters: usize = 25, OtherMethods,
    flag(MaxClusters, Whole, "K",
        "The largest K that llsc, llci and caic try [default: 25]");
    /// The share of the data to hold out, for [`Run::held_out`](crate::Run::held_out). The
    /// estimates themselves are still of all the data.
    holdout: Option<f64> = None, Additions,
    flag(Holdout, MaybeNumber, "SHARE",
        "Also fit to all but this share of the data, and score each method and level on that share");
    /// How often to fit again to a resample of the data, for
    /// [`Estimate::k_range`](crate::Estimate::k_range).
    resample: Option<usize> = None, Additions,
    flag(Resample, MaybeWhole, "N",
        "Also fit again to N resamples of the data, for a range of K and each cluster's stability");
    /// The user's own partition, which becomes the answer beside the methods' estimates.
    labels: Option<Labels> = None, Given,
    flag(Labels, Labels, "FILE",
        "Make your own partition the answer: state,label on each line, or an edited clusters.csv");
    /// The one of the `methods` whose estimate is the [answer](crate::Run::best), whatever the
    /// evidence favours. It changes no estimate.
    answer: Option<Method> = None, Additions,
    flag(Answer, Choice, "M",
        "The method whose clusters are the answer, in the summary, the figures and the model \
         [default: auto, the one that the evidence favours]");
    /// The column whose values are the [cohorts](crate::Run::cohorts) to compare, or `week`,
    /// `month`, `year` or `file`.
    by: Option<String> = None, Additions,
    flag(By, MaybeText, "COLUMN",
        "Compare the flows of cohorts: the values of a column, or week, month, year or file");
    /// Where the heavy steps run.
    backend: BackendChoice = BackendChoice::Auto, Running,
    flag(Backend, Choice, "BACKEND",
        "Where the heavy steps run [default: auto]");
    /// The seed of the methods' random choices.
    seed: u64 = 0, AllMethods;
    /// What the user calls the clusters. It changes no result.
    names: ClusterNames = ClusterNames::default(), Additions;
}

impl Entry {
    /// That of a setting of the methods.
    pub fn of(setting: Setting) -> Option<&'static Self> {
        CATALOGUE.iter().find(|entry| entry.setting == setting)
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
        self.keeping(|scope| scope != Scope::Additions)
    }

    /// Whether all that only `density` and `hdbscan` use is at its default.
    #[cfg(feature = "cli")]
    pub(crate) fn has_default_thresholds(&self) -> bool {
        self.keeping(|scope| scope == Scope::Thresholds) == Self::default()
    }

    pub(super) fn observed<'a>(&self, counts: &'a Counts) -> Observed<'a> {
        let may_linger = self.repeats.may_linger();
        Observed { counts, may_linger }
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
        let scopes: &[Scope] = match method {
            Method::Given => &[Scope::Given],
            _ if method.uses_thresholds() => &[Scope::AllMethods, Scope::Thresholds],
            _ => &[Scope::AllMethods, Scope::OtherMethods],
        };
        Self {
            methods: vec![method],
            ..self.keeping(|scope| scopes.contains(&scope))
        }
    }
}
