//! Data and settings, with the pipeline that keeps what has been worked out from them.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bmcscope::{Pipeline, Preset, Progress, Result, Run};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Packed;
use crate::errors::{all_worded, as_argument, worded};
use crate::model::Model;
use crate::options::apply_settings;
use crate::source::Source;
use crate::work::{Work, lock};

/// The counts, the far pairs, and the thinned counts if there are any.
type AllCounts = [Option<Packed<u64>>; 3];

/// What stands behind one `Fit`.
#[pyclass(frozen, module = "bmcscope._native")]
pub struct Session(Arc<Mutex<State>>);

struct State {
    preset: Preset,
    /// Whether the exponents are still to be searched for.
    tunes: bool,
    pipeline: Pipeline,
    run: Option<Run>,
}

/// A run as text.
#[derive(IntoPyObject)]
struct Found {
    json: String,
    warnings: Vec<String>,
    diagnosis: Option<String>,
    /// As JSON, and after any search.
    settings: String,
}

impl State {
    fn run(&mut self, progress: &Progress) -> Result<Run> {
        if let Some(run) = &self.run {
            return Ok(run.clone());
        }
        let Preset {
            source, settings, ..
        } = &mut self.preset;
        if self.tunes {
            *settings = self.pipeline.tune(source, settings, progress)?;
            self.tunes = false;
        }
        let run = self.pipeline.run(source, settings, progress)?;
        Ok(self.run.insert(run).clone())
    }
}

impl Session {
    fn of(preset: Preset, tunes: bool) -> Self {
        Self(Arc::new(Mutex::new(State {
            preset,
            tunes,
            pipeline: Pipeline::new(),
            run: None,
        })))
    }

    fn with<T: Send + 'static>(
        &self,
        python: Python<'_>,
        work: &Work,
        task: impl FnOnce(&mut State, &Progress) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let state = Arc::clone(&self.0);
        work.run(python, move |progress| task(&mut lock(&state), progress))
    }
}

#[pymethods]
impl Session {
    /// The options override the settings of `preset`, or else those that came with the source.
    #[new]
    fn new(
        source: &Source,
        options: &Bound<'_, PyDict>,
        tune: bool,
        preset: Option<&Source>,
    ) -> PyResult<Self> {
        let mut own = source.0.clone();
        own.settings = preset.unwrap_or(source).0.settings.clone();
        apply_settings(options, &mut own.settings)?;
        Ok(Self::of(own, tune))
    }

    /// The session of a pickled fit, which has the counts of its data and no order to split by.
    #[staticmethod]
    fn of_counts(counts: &Source, settings: &str) -> PyResult<Self> {
        let mut own = counts.0.clone();
        let settings = serde_json::from_str(settings);
        own.settings = settings.map_err(|cause| PyValueError::new_err(cause.to_string()))?;
        (own.settings.holdout, own.settings.resample, own.settings.by) = (None, None, None);
        Ok(Self::of(own, false))
    }

    /// Makes its run the one whose JSON this is.
    fn restore(&self, python: Python<'_>, result: String, work: &Work) -> PyResult<()> {
        self.with(python, work, move |state, progress| {
            let Preset {
                source, settings, ..
            } = &state.preset;
            state.run = Some((state.pipeline).restore(source, settings, &result, progress)?);
            Ok(())
        })
    }

    fn run(&self, python: Python<'_>, work: &Work) -> PyResult<(Found, Model)> {
        self.with(python, work, |state, progress| {
            let run = state.run(progress)?;
            let changed = state.preset.changed_inputs(progress);
            let settings = &run.settings();
            let found = Found {
                json: run.to_json(),
                warnings: all_worded(&[run.warnings(), &changed].concat()),
                diagnosis: run.diagnosis().map(worded),
                settings: serde_json::to_string(settings).expect("settings are plain data"),
            };

            Ok((found, Model(run.model(progress)?)))
        })
    }

    /// The summary as text and as HTML.
    fn summaries(&self, python: Python<'_>, work: &Work) -> PyResult<(String, String)> {
        self.with(python, work, |state, progress| {
            let run = state.run(progress)?;
            Ok((worded(&run.summary()), run.summary_html(as_argument)))
        })
    }

    /// The singular values, and the coordinates of one state after another.
    fn spectrum(&self, python: Python<'_>, work: &Work) -> PyResult<(Packed<f64>, Packed<f32>)> {
        self.with(python, work, |state, progress| {
            let Preset {
                source, settings, ..
            } = &state.preset;
            let spectrum = state.pipeline.spectrum(source, settings, progress)?;
            let embedding = spectrum.embedding().to_vec();
            Ok((Packed(spectrum.singular_values()), Packed(embedding)))
        })
    }

    /// From, to and count, for one transition after another, the same for the far pairs and for the
    /// thinned counts, and the ends.
    fn counts(&self, python: Python<'_>, work: &Work) -> PyResult<(AllCounts, Option<String>)> {
        self.with(python, work, |state, progress| {
            let (run, flat) = (state.run(progress)?, |(x, y, n)| [x as u64, y as u64, n]);
            let all = [
                Some(run.counts().flat_map(flat).collect()),
                Some(run.far_pairs().flat_map(flat).collect()),
                run.thinned().map(|own| own.flat_map(flat).collect()),
            ];
            Ok((all.map(|own| own.map(Packed)), run.stored_ends()))
        })
    }

    fn source(&self, python: Python<'_>) -> Source {
        python.detach(|| Source(lock(&self.0).preset.clone()))
    }

    fn export(
        &self,
        python: Python<'_>,
        folder: PathBuf,
        force: bool,
        work: &Work,
    ) -> PyResult<()> {
        self.with(python, work, move |state, progress| {
            let run = state.run(progress)?;
            state.pipeline.export(&run, folder, force, progress)
        })
    }

    fn lags(&self, python: Python<'_>, lags: Vec<usize>, work: &Work) -> PyResult<Scan> {
        self.with(python, work, move |state, progress| {
            let Preset {
                source, settings, ..
            } = &state.preset;
            let scan = state.pipeline.lags(source, settings, &lags, progress)?;
            let at_lags = scan.lags.iter();
            Ok(Scan {
                suggested: scan.suggested,
                metastable: (scan.metastable_sets, scan.metastable_lag),
                lags: Vec::from_iter(at_lags.map(|at| {
                    (
                        at.lag,
                        at.k,
                        at.intervals
                            .iter()
                            .map(|it| [it.value, it.low, it.high])
                            .collect(),
                    )
                })),
                advice: worded(&scan.advice()),
                svg: scan.to_svg(),
                warnings: all_worded(&scan.warnings),
            })
        })
    }
}

#[derive(IntoPyObject)]
struct Scan {
    suggested: Option<usize>,
    /// The number of sets, and their lag.
    metastable: (Option<usize>, Option<usize>),
    /// Each lag with its K, and its timescales with their intervals.
    lags: Vec<(usize, Option<usize>, Vec<[f64; 3]>)>,
    advice: String,
    svg: String,
    warnings: Vec<String>,
}
