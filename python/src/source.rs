//! The data of a call: files, arrays that are read where they are, counts, or a preset's.

use std::path::PathBuf;

use bmcscope::{Files, Preset, Sequences, Settings};
use pyo3::buffer::Element;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Packed, Shared};
use crate::frame::Arranged;
use crate::options::{Argument, apply_model, apply_reading};
use crate::work::Work;

/// Data, with the settings that arguments start from.
#[pyclass(frozen, module = "bmcscope._native")]
pub struct Source(pub Preset);

impl Source {
    pub fn new(source: impl Into<bmcscope::Source>) -> Self {
        Self(Preset::new(source.into(), Settings::default()))
    }

    /// `at_lag` says whether the lag is one to count at, or one that was counted at.
    fn in_memory(
        mut data: Sequences,
        options: &Bound<'_, PyDict>,
        at_lag: fn(Sequences, usize) -> Sequences,
    ) -> PyResult<Self> {
        let given = |name| PyResult::Ok(options.get_item(name)?.filter(|it| !it.is_none()));
        if let Some(lag) = given("lag")? {
            data = at_lag(data, Argument::new("lag", lag).whole()?);
        }
        if let Some(min_count) = given("min_count")? {
            data = data.with_min_count(Argument::new("min_count", min_count).whole()?);
        }
        if let Some(ending) = given("ends")? {
            data = data.with_ends(Argument::new("ends", ending).parsed("'outcome' or 'censored'")?);
        }
        if let Some(json) = given("stored_ends")? {
            data = data.with_stored_ends(&json.extract::<String>()?);
        }
        if let Some(log) = given("log")? {
            data = data.of_log(log.cast::<Arranged>()?.get().0.clone());
        }
        if let Some(cohorts) = given("cohorts")? {
            data = data.with_cohorts(cohorts.extract::<Vec<String>>()?);
        }
        if let Some(truth) = given("truth")? {
            data = data.with_truth(truth.extract::<Vec<(String, String)>>()?);
        }
        Ok(Self::new(data))
    }
}

#[pymethods]
impl Source {
    /// Files that are read as the preset's data were, unless an option differs.
    #[staticmethod]
    fn files(
        paths: Vec<PathBuf>,
        truth: Option<PathBuf>,
        options: &Bound<'_, PyDict>,
        preset: Option<&Self>,
    ) -> PyResult<Self> {
        let mut files = match preset.map(|preset| &preset.0.source) {
            Some(bmcscope::Source::Files(files)) => files.clone(),
            _ => Files::default(),
        }
        .replaced(paths);
        files.truth = truth;
        apply_reading(options, &mut files.reading)?;
        Ok(Self::new(bmcscope::Source::Files(files)))
    }

    /// Each array is a sequence, or with `ends` the one array is cut into sequences. With `names`
    /// the integers are places among those.
    #[staticmethod]
    fn sequences(
        arrays: Vec<Bound<'_, PyAny>>,
        ends: Option<Bound<'_, PyAny>>,
        names: Option<Vec<String>>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let kind: String = match arrays.first() {
            Some(first) => first.getattr("dtype")?.getattr("name")?.extract()?,
            None => "int64".to_owned(),
        };
        let ends = ends.as_ref().map(Shared::new).transpose()?;
        let read = match kind.as_str() {
            "int8" => integers::<i8>,
            "int16" => integers::<i16>,
            "int32" => integers::<i32>,
            "int64" => integers::<i64>,
            "uint8" => integers::<u8>,
            "uint16" => integers::<u16>,
            "uint32" => integers::<u32>,
            "uint64" => integers::<u64>,
            _ => return Err(PyTypeError::new_err(format!("{kind} is not an integer"))),
        };
        Self::in_memory(read(&arrays, ends, names)?, options, Sequences::with_lag)
    }

    /// `entries` has a row of from, to and count for each, as unsigned 64-bit integers.
    #[staticmethod]
    fn counts(
        names: Vec<String>,
        entries: &Bound<'_, PyAny>,
        thinned: Option<&Bound<'_, PyAny>>,
        far_pairs: &Bound<'_, PyAny>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let counted = |entries| {
            let entries = Shared::<u64>::new(entries)?;
            let (entries, _) = entries.as_ref().as_chunks();
            let entries = (entries.iter()).map(|&[from, to, n]| (from as usize, to as usize, n));
            PyResult::Ok(Sequences::from_counts(&names, entries))
        };
        let counts =
            counted(entries)?.with_order(thinned.map(counted).transpose()?, counted(far_pairs)?);
        Self::in_memory(counts, options, Sequences::counted_at_lag)
    }

    /// A preset, or with no name the default model.
    #[staticmethod]
    fn preset(python: Python<'_>, name: Option<PathBuf>, work: &Work) -> PyResult<Self> {
        match name {
            Some(name) => work.run(python, |_| Preset::load(name)).map(Self),
            None => Ok(Self::new(bmcscope::Source::Model(Default::default()))),
        }
    }

    /// The same preset with these options for its model, or for reading its files.
    fn changed(&self, options: &Bound<'_, PyDict>, truth: Option<PathBuf>) -> PyResult<Self> {
        let mut preset = self.0.clone();
        match &mut preset.source {
            bmcscope::Source::Model(model) if truth.is_none() => apply_model(options, model)?,
            bmcscope::Source::Files(files) => {
                apply_reading(options, &mut files.reading)?;
                files.truth = truth.or(files.truth.take());
            }
            _ => return Err(PyTypeError::new_err("`truth` is not for a simulated model")),
        }
        Ok(Self(preset))
    }

    /// A warning for each file of `data` that this was run on.
    fn seen_in(
        &self,
        python: Python<'_>,
        data: &Self,
        whose: String,
        work: &Work,
    ) -> PyResult<Vec<String>> {
        let (own, bmcscope::Source::Files(data)) = (self.0.clone(), data.0.source.clone()) else {
            return Ok(Vec::new());
        };
        work.run(python, move |progress| {
            Ok(own.seen_among(&data.files, &whose, progress))
        })
    }

    #[getter]
    fn is_model(&self) -> bool {
        matches!(self.0.source, bmcscope::Source::Model(_))
    }

    /// The trajectory of a model, and the true cluster of each state.
    fn simulate(&self, python: Python<'_>, work: &Work) -> PyResult<(Packed<u32>, Packed<i64>)> {
        let bmcscope::Source::Model(model) = self.0.source.clone() else {
            let rule = "`preset` holds data files; for a fitted model, use load(...).simulate()";
            return Err(PyValueError::new_err(rule));
        };
        work.run(python, move |progress| {
            let mut steps = Vec::new();
            let truth = model.simulate(progress, |batch| arrays::append(&mut steps, batch))?;
            Ok((Packed(steps), arrays::labels(&truth)))
        })
    }
}

fn integers<T: Element + TryInto<i64> + Send + Sync + 'static>(
    arrays: &[Bound<'_, PyAny>],
    ends: Option<Shared<i64>>,
    names: Option<Vec<String>>,
) -> PyResult<Sequences> {
    let sequences = match (arrays, ends) {
        ([array], Some(ends)) => Shared::<T>::new(array)?.split(ends.as_ref())?,
        _ => arrays.iter().map(Shared::new).collect::<PyResult<_>>()?,
    };
    Ok(match names {
        Some(names) => Sequences::from_codes(names, sequences),
        None => Sequences::from_integers(sequences),
    })
}
