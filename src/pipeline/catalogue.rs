//! Every setting of the methods in one table, from which the command, the explorer and Python take
//! their flags, fields and arguments.

use super::{Labels, Settings};
use crate::Setting;
use crate::backend::BackendChoice;
use crate::estimate::density::Centres;
use crate::estimate::{LevelChoice, Method, Repeats};

/// One setting of the methods.
pub struct Entry {
    /// Which.
    pub setting: Setting,
    /// What stands for its value in a manual.
    pub placeholder: &'static str,
    /// Whether only the methods with thresholds have a use for it.
    pub is_of_thresholds: bool,
    /// What it does, and its default in square brackets.
    pub help: &'static str,
    /// Where it is in some settings.
    pub place: fn(&mut Settings) -> Place<'_>,
}

/// A field of [`Settings`], by the kind of value that it takes.
#[allow(missing_docs)]
pub enum Place<'a> {
    Switch(&'a mut bool),
    Number(&'a mut f64),
    MaybeNumber(&'a mut Option<f64>),
    Whole(&'a mut usize),
    MaybeWhole(&'a mut Option<usize>),
    MaybeText(&'a mut Option<String>),
    Choice(&'a mut dyn Choice),
    Methods(&'a mut Vec<Method>),
    Centres(&'a mut Centres),
    Labels(&'a mut Option<Labels>),
}

/// A value that is one of a few words.
pub trait Choice {
    /// All of them.
    fn words(&self) -> Vec<&'static str>;
    /// The one that it is.
    fn word(&self) -> &'static str;
    /// Becomes one of them. Any other word changes nothing.
    fn choose(&mut self, word: &str);
}

macro_rules! choices {
    ($($kind:ty),+) => {$(
        impl Choice for $kind {
            fn words(&self) -> Vec<&'static str> {
                Self::NAMED.iter().map(|named| named.0).collect()
            }

            fn word(&self) -> &'static str {
                (Self::NAMED.iter().find(|named| named.1 == *self)).map_or("", |named| named.0)
            }

            fn choose(&mut self, word: &str) {
                *self = (Self::NAMED.iter().find(|named| named.0 == word)).map_or(*self, |named| named.1);
            }
        }
    )+};
}
choices!(LevelChoice, Repeats, BackendChoice);

/// `auto` is no method.
impl Choice for Option<Method> {
    fn words(&self) -> Vec<&'static str> {
        let methods = Method::ALL.iter().map(|method| method.name());
        ["auto"].into_iter().chain(methods).collect()
    }

    fn word(&self) -> &'static str {
        self.map_or("auto", Method::name)
    }

    fn choose(&mut self, word: &str) {
        if self.words().contains(&word) {
            *self = word.parse().ok();
        }
    }
}

macro_rules! catalogue {
    ($($setting:ident, $field:ident, $kind:ident, $placeholder:literal, $scope:ident, $help:literal;)+) => {
        /// In the order of the manual.
        pub const CATALOGUE: &[Entry] = &[$(Entry {
            setting: Setting::$setting,
            placeholder: $placeholder,
            is_of_thresholds: $scope,
            help: $help,
            place: |settings| Place::$kind(&mut settings.$field),
        }),+];

        // A field that has no row does not compile. The seed is the model's too, and names have no flag.
        const _: fn(&Settings) = |Settings { $($field: _,)+ seed: _, names: _ }| ();
    };
}

const THRESHOLDS: bool = true;
const ANY: bool = false;

catalogue! {
    Methods, methods, Methods, "M", ANY,
        "The methods to run, with commas between [default: density,mdl]";
    A, a, Number, "A", THRESHOLDS,
        "Exponent of the ball radius, h = sqrt(d^(1+a) / n), where d is the steps per state [default: 0.9]";
    B, b, Number, "B", THRESHOLDS,
        "Exponent of the smallest ball, rho = n / d^(a-b) [default: 0.1]";
    C, c, Number, "C", THRESHOLDS,
        "Exponent of the singular value threshold, gamma = d^c [default: 0.75]";
    Clusters, clusters, MaybeWhole, "K", ANY,
        "Give this many clusters, instead of estimating how many there are";
    Level, level, Choice, "WHICH", ANY,
        "Which of mdl's nested levels is its answer [default: auto, the one that stands out]";
    Repeats, repeats, Choice, "HOW", ANY,
        "A state that follows itself (a self-loop): auto lets mdl give each state its own chance of \
         staying, keep does not, and drop collapses the runs before counting [default: auto]";
    Window, window, MaybeWhole, "W", ANY,
        "mdl also weighs pairs up to W lags apart, as far as they help; 1 is adjacent pairs alone \
         [default: 3 for up to 2 million steps, and else 1]";
    Balance, balance, Switch, "", THRESHOLDS,
        "Balance the counts for uneven visits, in the spectrum, the embedding, density and hdbscan";
    Rank, rank, MaybeWhole, "R", THRESHOLDS,
        "The rank of the embedding [default: the number of singular values that reach gamma]";
    Centres, centres, Centres, "WHICH", THRESHOLDS,
        "The candidate centres of balls: all, sampled (ln n of them), or a number [default: all]";
    Improve, improve, Switch, "", ANY,
        "Apply cluster improvement to each method's partition";
    Inertia, inertia, Switch, "", THRESHOLDS,
        "Count the singular values by the paper's dense LDL factorisation";
    RoundRho, round_rho, Switch, "", THRESHOLDS,
        "Round rho down to a whole number, as the paper's Table 1 does";
    MaxRank, max_rank, Whole, "R", THRESHOLDS,
        "The highest rank of the embedding [default: 512]";
    MaxClusters, max_clusters, Whole, "K", ANY,
        "The largest K that llsc, llci and caic try [default: 25]";
    Holdout, holdout, MaybeNumber, "SHARE", ANY,
        "Also fit to all but this share of the data, and score each method and level on that share";
    Resample, resample, MaybeWhole, "N", ANY,
        "Also fit again to N resamples of the data, for a range of K and each cluster's stability";
    Labels, labels, Labels, "FILE", ANY,
        "Make your own partition the answer: state,label on each line, or an edited clusters.csv";
    Answer, answer, Choice, "M", ANY,
        "The method whose clusters are the answer, in the summary, the figures and the model \
         [default: auto, the one that the evidence favours]";
    By, by, MaybeText, "COLUMN", ANY,
        "Compare the flows of cohorts: the values of a column, or week, month, year or file";
    Backend, backend, Choice, "BACKEND", ANY,
        "Where the heavy steps run [default: auto]";
}

impl Entry {
    /// That of a setting of the methods.
    pub fn of(setting: Setting) -> Option<&'static Self> {
        CATALOGUE.iter().find(|entry| entry.setting == setting)
    }

    /// Clears what a preset may hold that would overrule this setting, before it is given.
    pub fn make_way(&self, settings: &mut Settings) {
        match self.setting {
            Setting::Level => settings.clusters = None,
            Setting::Methods | Setting::Labels => settings.answer = None,
            _ => {}
        }
    }

    /// Its value as its flag takes it: empty for a switch that is on, and `None` if it is not set
    /// or no flag can say it.
    pub fn text(&self, settings: &mut Settings) -> Option<String> {
        Some(match (self.place)(settings) {
            Place::Switch(is_on) => is_on.then(String::new)?,
            Place::Number(value) => value.to_string(),
            Place::MaybeNumber(value) => (*value)?.to_string(),
            Place::Whole(value) => value.to_string(),
            Place::MaybeWhole(value) => (*value)?.to_string(),
            Place::MaybeText(text) => text.clone()?,
            Place::Choice(choice) => choice.word().to_owned(),
            Place::Methods(all) => Vec::from_iter(all.iter().map(|own| own.name())).join(","),
            Place::Centres(Centres::All) => "all".to_owned(),
            Place::Centres(Centres::Sampled) => "sampled".to_owned(),
            Place::Centres(Centres::Count(count)) => count.to_string(),
            Place::Labels(labels) => labels.as_ref()?.file()?.display().to_string(),
        })
    }
}

#[cfg(feature = "cli")]
impl Settings {
    /// Whether all that only `density` and `hdbscan` use is at its default.
    pub(crate) fn has_default_thresholds(&self) -> bool {
        let (mut own, mut default) = (self.clone(), Self::default());
        let mut entries = CATALOGUE.iter().filter(|entry| entry.is_of_thresholds);
        entries.all(|entry| entry.text(&mut own) == entry.text(&mut default))
    }
}
