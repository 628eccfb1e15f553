//! A row of the table of settings, as a front end reads and sets it.

use super::{Labels, Settings};
use crate::backend::BackendChoice;
use crate::estimate::density::Centres;
use crate::estimate::{LevelChoice, Method, Repeats};
use crate::{Error, Result, Setting};

/// One setting of the methods.
pub struct Entry {
    /// Which.
    pub setting: Setting,
    /// What stands for its value in a manual.
    pub placeholder: &'static str,
    /// What it can change.
    pub scope: Scope,
    /// What it does, and its default in square brackets.
    pub help: &'static str,
    /// Where it is in some settings.
    pub place: fn(&mut Settings) -> Place<'_>,
}

/// What a setting can change. A method's result is kept until a setting of its scopes changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Which methods run, and where.
    Running,
    /// Every method's estimate.
    AllMethods,
    /// The estimates of `density` and `hdbscan`.
    Thresholds,
    /// The estimates of the methods without thresholds.
    OtherMethods,
    /// The user's own partition.
    Given,
    /// No estimate, but what a run adds to them.
    Additions,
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

/// Candidate centres from their text: `all`, `sampled` or a number.
pub fn centres(text: &str) -> Result<Centres> {
    match text {
        "all" => Ok(Centres::All),
        "sampled" => Ok(Centres::Sampled),
        _ => (text.parse().map(Centres::Count)).map_err(|_| {
            Error::bad_value(
                Setting::Centres,
                format!("{text:?}"),
                "all, sampled or a number",
            )
        }),
    }
}

impl Entry {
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
