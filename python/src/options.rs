//! Keyword arguments as the engine's settings, reading options and models.

use std::path::PathBuf;

use bmcscope::catalogue::{self, Entry, Place};
use bmcscope::{
    Centres, Chain, Ensemble, Labels, Length, LevelChoice, Method, Model, ReadOptions, Setting,
    Settings, Sizes,
};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyString};

use crate::errors::{setting, worded};

/// A value with the name that an error about it has to give.
pub struct Argument<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl<'py> Argument<'py> {
    pub fn new(name: &str, value: Bound<'py, PyAny>) -> Self {
        let name = name.to_owned();
        Self { name, value }
    }

    pub fn all(options: &Bound<'py, PyDict>) -> Vec<Self> {
        let given = options.iter().filter(|(_, value)| !value.is_none());
        Vec::from_iter(given.map(|(name, value)| Self::new(&name.to_string(), value)))
    }

    fn complaint(&self, expected: &str) -> String {
        format!(
            "`{}` is {:?}, but must be {expected}",
            self.name, self.value
        )
    }

    pub fn bad_value(&self, expected: &str) -> PyErr {
        PyValueError::new_err(self.complaint(expected))
    }

    fn typed<T: FromPyObjectOwned<'py>>(&self, expected: &str) -> PyResult<T> {
        let value = self.value.extract();
        value.map_err(|_| PyTypeError::new_err(self.complaint(expected)))
    }

    pub fn whole<T: TryFrom<i128>>(&self) -> PyResult<T> {
        if self.value.is_instance_of::<PyBool>() || !self.value.hasattr("__index__")? {
            return Err(PyTypeError::new_err(self.complaint("an integer")));
        }
        let value = self.value.extract::<i128>().ok();
        let value = value.and_then(|value| value.try_into().ok());
        value.ok_or_else(|| self.bad_value("neither negative nor past 64 bits"))
    }

    fn number(&self) -> PyResult<f64> {
        self.typed("a number")
    }

    fn switch(&self) -> PyResult<bool> {
        self.typed("True or False")
    }

    fn is_text(&self) -> bool {
        self.value.is_instance_of::<PyString>()
    }

    fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> PyResult<T> {
        let names = Vec::from_iter(choices.iter().map(|(name, _)| format!("'{name}'")));
        let expected = format!("one of {}", names.join(", "));
        let typed: String = self.typed(&expected)?;
        let choice = choices.iter().find(|(name, _)| *name == typed);
        Ok(choice.ok_or_else(|| self.bad_value(&expected))?.1)
    }

    /// The items of a list or a tuple, or else the value itself, each as it prints.
    fn texts(&self) -> PyResult<Vec<String>> {
        let items = match self.value.try_iter() {
            Ok(items) if !self.is_text() => items.collect::<PyResult<_>>()?,
            _ => vec![self.value.clone()],
        };
        Ok(items.iter().map(ToString::to_string).collect())
    }

    fn refused(&self, error: bmcscope::Error) -> PyErr {
        let (name, cause) = (format!("`{}`", self.name), worded(&error.to_string()));
        PyValueError::new_err(match cause.starts_with(&name) {
            true => cause,
            false => format!("{name}: {cause}"),
        })
    }

    fn unexpected(&self, purpose: &str) -> PyErr {
        PyTypeError::new_err(format!("`{}` is not an argument {purpose}", self.name))
    }

    pub fn level(&self) -> PyResult<LevelChoice> {
        self.one_of(LevelChoice::NAMED)
    }

    pub fn method(&self) -> PyResult<Method> {
        self.parsed("the name of a method")
    }

    pub fn parsed<T: std::str::FromStr<Err = bmcscope::Error>>(
        &self,
        expected: &str,
    ) -> PyResult<T> {
        let name: String = self.typed(expected)?;
        name.parse().map_err(|error| self.refused(error))
    }

    fn methods(&self) -> PyResult<Vec<Method>> {
        let mut methods = Vec::new();
        for name in self.texts()?.iter().flat_map(|names| names.split(',')) {
            match name {
                "all" => methods.extend(Method::ALL),
                _ => methods.push(name.parse().map_err(|error| self.refused(error))?),
            }
        }
        Ok(methods)
    }

    pub fn length(&self) -> PyResult<Length> {
        let text = self.value.to_string();
        text.parse().map_err(|error| self.refused(error))
    }
}

pub fn apply_settings(options: &Bound<'_, PyDict>, settings: &mut Settings) -> PyResult<()> {
    let arguments = Argument::all(options);
    let entries = (arguments.iter()).filter_map(|given| Entry::of(setting(&given.name)?));
    entries.for_each(|entry| entry.make_way(settings));
    for given in &arguments {
        let setting = setting(&given.name);
        if setting == Some(Setting::Seed) {
            settings.seed = given.whole()?;
            continue;
        }
        let entry = setting.and_then(Entry::of);
        match (entry
            .ok_or_else(|| given.unexpected("of the methods"))?
            .place)(settings)
        {
            Place::Switch(is_on) => *is_on = given.switch()?,
            Place::Number(value) => *value = given.number()?,
            Place::MaybeNumber(value) => *value = Some(given.number()?),
            Place::Whole(value) => *value = given.whole()?,
            Place::MaybeWhole(value) => *value = Some(given.whole()?),
            Place::MaybeText(text) => *text = Some(given.value.to_string()),
            Place::Choice(choice) => {
                let named = Vec::from_iter(choice.words().into_iter().map(|word| (word, word)));
                choice.choose(given.one_of(&named)?);
            }
            Place::Methods(methods) => *methods = given.methods()?,
            Place::Centres(centres) if given.is_text() => {
                *centres = catalogue::centres(&given.value.to_string())
                    .map_err(|error| given.refused(error))?
            }
            Place::Centres(centres) => *centres = Centres::Count(given.whole()?),
            Place::Labels(labels) => {
                let pairs = given
                    .value
                    .extract::<Vec<(String, String)>>()
                    .map(Labels::from_pairs);
                let file = |_| given.typed::<PathBuf>("a path").map(Labels::from_file);
                *labels = Some(pairs.or_else(file)?);
            }
        }
        if setting == Some(Setting::Level) && arguments.iter().any(|it| it.name == "clusters") {
            return Err(given.bad_value("left out when `clusters` is given"));
        }
    }
    Ok(())
}

pub fn apply_reading(options: &Bound<'_, PyDict>, reading: &mut ReadOptions) -> PyResult<()> {
    for given in Argument::all(options) {
        let setting = setting(&given.name).ok_or_else(|| given.unexpected("for files"))?;
        let text = match setting {
            Setting::Lag | Setting::States | Setting::MinCount | Setting::SkipLines => {
                given.whole::<u64>()?.to_string()
            }
            Setting::JoinLines => given.switch()?.to_string(),
            // An item of these lists may hold a comma.
            Setting::Where => {
                reading.filters = given.texts()?;
                continue;
            }
            Setting::CasesWhere => {
                reading.case_filters = given.texts()?;
                continue;
            }
            Setting::Missing if !given.is_text() => {
                reading.missing = Some(given.texts()?);
                continue;
            }
            _ => match given.texts()? {
                texts if texts.is_empty() => "none".to_owned(),
                texts => texts.join(","),
            },
        };
        (reading.set(setting, &text)).map_err(|error| given.refused(error))?;
    }
    Ok(())
}

pub fn apply_model(options: &Bound<'_, PyDict>, model: &mut Model) -> PyResult<()> {
    let (mut alpha, mut p, mut clusters) = (None, None, None);
    for given in Argument::all(options) {
        match given.name.as_str() {
            "states" => model.states = given.whole()?,
            "length" => model.length = given.length()?,
            "seed" => model.seed = given.whole()?,
            "perturbation" => model.perturbation = given.number()?,
            "zipf" => model.zipf = given.number()?,
            "linger" => model.linger = Some(given.typed::<[f64; 2]>("a pair of numbers")?.into()),
            "shuffle" => model.shuffle = given.switch()?,
            "clusters" => clusters = Some(given.whole()?),
            "alpha" => alpha = Some(given.typed::<Vec<f64>>("a list of shares")?),
            "p" => p = Some(given.typed::<Vec<Vec<f64>>>("a square matrix")?),
            _ => return Err(given.unexpected("for a simulated model")),
        }
    }
    match (alpha, p, clusters, &mut model.chain) {
        (None, None, None, _) => {}
        (None, None, Some(k), Chain::Random { clusters, .. }) => *clusters = k,
        (None, None, Some(clusters), chain) => {
            let (ensemble, sizes) = (Ensemble::Assortative(0.8), Sizes::Equal);
            *chain = Chain::Random {
                ensemble,
                clusters,
                sizes,
            };
        }
        (alpha, Some(p), None, chain) => {
            let alpha = alpha.unwrap_or_else(|| vec![1.0 / p.len() as f64; p.len()]);
            *chain = Chain::Explicit { alpha, p };
        }
        _ => {
            return Err(PyTypeError::new_err(
                "give `clusters`, or `p` with or without `alpha`",
            ));
        }
    }
    Ok(())
}
