//! A fitted model at work on new data.

use std::path::PathBuf;

use bmcscope::{FittedModel, Interval};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::arrays::{self, Packed};
use crate::errors::{all_worded, raised};
use crate::options::Argument;
use crate::source::Source;
use crate::work::Work;

/// A `FittedModel`.
#[pyclass(frozen, module = "bmcscope._native")]
pub struct Model(pub FittedModel);

#[derive(IntoPyObject)]
struct Applied {
    n_transitions: u64,
    n_unseen_states: usize,
    n_placed_states: usize,
    bits_a_step: f64,
    bits_saved: f64,
}

#[derive(IntoPyObject)]
struct Compared {
    difference: f64,
    interval: (f64, f64),
    better: Option<usize>,
    bits_a_step: (f64, f64),
    n_transitions: u64,
}

type Given<'py> = Option<Bound<'py, PyAny>>;
/// The clusters of the steps, where each sequence ends, and the warnings.
type Labelled = (Packed<i32>, Packed<u64>, Vec<String>);

#[pymethods]
impl Model {
    #[staticmethod]
    fn load(python: Python<'_>, folder: PathBuf, work: &Work) -> PyResult<Self> {
        work.run(python, |_| FittedModel::load(folder)).map(Self)
    }

    #[staticmethod]
    fn from_json(python: Python<'_>, text: String, work: &Work) -> PyResult<Self> {
        let model = work.run(python, move |_| FittedModel::from_json(&text));
        model.map(Self)
    }

    fn to_json(&self, python: Python<'_>) -> String {
        python.detach(|| self.0.to_json())
    }

    #[getter]
    fn lag(&self) -> usize {
        self.0.lag()
    }

    /// Files that are read as this model's data were, and as those of the `other` too.
    fn files(&self, paths: Vec<PathBuf>, other: Option<&Self>) -> Source {
        Source::new(bmcscope::Source::Files(match other {
            Some(other) => self.0.files_shared_with(&other.0, paths),
            None => self.0.files(paths),
        }))
    }

    fn select(&self, method: Given<'_>, level: Given<'_>, clusters: Given<'_>) -> PyResult<Self> {
        let method = method.map(|it| Argument::new("method", it).method());
        let level = level.map(|it| Argument::new("level", it).level());
        let clusters = clusters.map(|it| Argument::new("clusters", it).whole());
        let (method, clusters) = (method.transpose()?, clusters.transpose()?);
        let level = level.transpose()?.unwrap_or_default();
        (self.0.select(method, level, clusters).map(Self)).map_err(raised)
    }

    fn apply(
        &self,
        python: Python<'_>,
        data: &Source,
        out: Option<PathBuf>,
        force: bool,
        work: &Work,
    ) -> PyResult<(Applied, Vec<String>)> {
        let (model, source) = (self.0.clone(), data.0.source.clone());
        let found = match (source, out) {
            (source, None) => work.run(python, move |progress| model.apply(&source, progress))?,
            (bmcscope::Source::Files(files), Some(out)) => work.run(python, move |progress| {
                model.relabel(&files, out, force, progress)
            })?,
            _ => {
                return Err(PyTypeError::new_err(
                    "`out` is for files: `transform` labels data in memory",
                ));
            }
        };
        let applied = Applied {
            n_transitions: found.n_transitions,
            n_unseen_states: found.n_unseen_states,
            n_placed_states: found.n_placed_states,
            bits_a_step: found.bits_a_step,
            bits_saved: found.bits_saved,
        };
        Ok((applied, all_worded(&found.warnings)))
    }

    fn label(&self, python: Python<'_>, data: &Source, work: &Work) -> PyResult<Labelled> {
        let (model, source) = (self.0.clone(), data.0.source.clone());
        let found = work.run(python, move |progress| model.label(&source, progress))?;
        let ends = Packed(found.ends.iter().map(|&end| end as u64).collect());
        Ok((Packed(found.clusters), ends, all_worded(&found.warnings)))
    }

    /// The JSON, the verdict, the summary and the warnings.
    fn dynamics(
        &self,
        python: Python<'_>,
        data: &Source,
        work: &Work,
    ) -> PyResult<([String; 3], Vec<String>)> {
        let (model, source) = (self.0.clone(), data.0.source.clone());
        let found = work.run(python, move |progress| model.dynamics(&source, progress))?;
        let json = serde_json::to_string(&found).expect("it is plain data");
        Ok((
            [json, found.verdict(), found.summary()],
            all_worded(&found.warnings),
        ))
    }

    fn compare(
        &self,
        python: Python<'_>,
        other: &Self,
        data: &Source,
        work: &Work,
    ) -> PyResult<(Compared, Vec<String>)> {
        let (first, second, source) = (self.0.clone(), other.0.clone(), data.0.source.clone());
        let found = work.run(python, move |progress| {
            first.compare(&second, &source, progress)
        })?;
        let Interval {
            value, low, high, ..
        } = found.difference;
        let compared = Compared {
            difference: value,
            interval: (low, high),
            better: found.better(),
            bits_a_step: found.bits_a_step.into(),
            n_transitions: found.n_transitions,
        };
        Ok((compared, all_worded(&found.warnings)))
    }

    /// Places among the states. With no length, as many steps as the model was fitted to.
    fn simulate<'py>(
        &self,
        python: Python<'py>,
        length: Given<'py>,
        seed: Bound<'py, PyAny>,
        work: &Work,
    ) -> PyResult<Packed<u32>> {
        let (model, seed) = (self.0.clone(), Argument::new("seed", seed).whole()?);
        let length = match length {
            Some(it) => Argument::new("length", it)
                .length()?
                .steps(model.states().len()),
            None => model.n_transitions(),
        };
        work.run(python, move |progress| {
            let mut steps = Vec::new();
            model.simulate(length, seed, progress, |batch| {
                arrays::append(&mut steps, batch)
            })?;
            Ok(Packed(steps))
        })
    }
}
