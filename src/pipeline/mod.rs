//! From a source and settings to a run. Each stage's result is kept until its inputs change.

mod cohorts;
mod compare;
mod dataset;
pub mod diagnosis;
mod holdout;
mod map;
mod memo;
mod memory;
pub mod replay;
mod resample;
mod restore;
mod run;
mod source;
mod spectral;
mod spectrum;
mod stages;
pub mod time;
mod tune;
mod warnings;

use std::sync::Arc;
use std::time::Instant;

pub use dataset::{Dataset, NO_TRANSITIONS, Origin};
pub use map::{Exponent, StabilityMap};
use memo::Memo;
pub use memory::Sequences;
pub use resample::Resampled;
pub use run::{Estimate, Run};
pub use source::{Files, Source};
pub use spectral::Spectral;
pub use spectrum::Spectrum;
use stages::Stages;

use crate::backend::{self, BackendChoice};
use crate::dynamics::Cohorts;
use crate::error::require;
use crate::estimate::{Method, Repeats};
use crate::fitted::{HeldOut, Split};
use crate::partition::Partition;
use crate::settings::Settings;
use crate::spectrum::Histogram;
use crate::{Error, Progress, Result};

/// What is said of an interval from counts.
pub const INDEPENDENT: &str = "the data are counts with no order, so the intervals take the \
     transitions to be independent, and may be too narrow";

/// Runs the methods, and remembers enough to answer the next request sooner.
///
/// A second run on an equal source does not read or simulate it again, and a changed `a` or `b`
/// does not repeat the SVD. Use a new pipeline after a file has changed on disk. The work is spread
/// over the current rayon pool, and the results do not depend on its size.
///
/// ```
/// use bmcscope::{Pipeline, Preset, Progress};
///
/// let (mut pipeline, mut easy) = (Pipeline::new(), Preset::load("easy")?);
/// for k in [2, 3] {
///     easy.settings.clusters = Some(k);
///     let run = pipeline.run(&easy.source, &easy.settings, &Progress::default())?;
///     assert_eq!(run.best().k(), k);
/// }
/// # Ok::<(), bmcscope::Error>(())
/// ```
#[derive(Default)]
pub struct Pipeline {
    data: Option<Arc<Dataset>>,
    stages: Option<(BackendChoice, Stages)>,
    held_out: Memo<Settings, HeldOut>,
    resampled: Memo<(Settings, usize), Vec<Resampled>>,
    cohorts: Memo<(String, Partition), Cohorts>,
}

impl Pipeline {
    /// A pipeline that remembers nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Estimates the clusters with each method in the settings.
    ///
    /// # Errors
    ///
    /// If the settings or the model are not valid, the data cannot be read, a limit is passed, a
    /// required GPU fails, or `progress` is cancelled. Finding no clusters is not an error.
    pub fn run(
        &mut self,
        source: &Source,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Run> {
        let started = Instant::now();
        let mut run = self.with_stages(source, settings, progress, |stages| {
            assemble(stages, settings, progress)
        })?;
        if let Some(share) = settings.holdout {
            let held_out = self.hold_out(source, settings, share, progress)?;
            if held_out.split == Split::Transitions {
                run.warnings.push(INDEPENDENT.to_owned());
            }
            run.warnings.extend(held_out.note());
            run.held_out = Some(held_out);
            run.diagnosis = diagnosis::diagnose(&run);
        }
        if let Some(n) = settings.resample {
            let make = || run.resample(Vec::new(), n, progress, |_| {});
            let resampled = (self.resampled).get_or_make((settings.for_fitting(), n), make)?;
            run.set_resampled(&resampled);
        }
        if let Some(by) = &settings.by {
            let key = (by.clone(), run.best().partition().clone());
            let cohorts = (self.cohorts).get_or_make(key, || run.compare_cohorts(by, progress))?;
            run.warnings.extend_from_slice(&cohorts.notes);
            run.cohorts = Some(cohorts);
        }
        run.elapsed = started.elapsed();
        Ok(run)
    }

    /// The counts alone.
    pub(crate) fn data(
        &mut self,
        source: &Source,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Arc<Dataset>> {
        let drops_repeats = settings.repeats == Repeats::Drop;
        let needs_window = settings.methods.contains(&Method::Mdl);
        if let Some(data) = &self.data
            && (data.drops_repeats, &data.source) == (drops_repeats, source)
            && (data.window == settings.window || !needs_window)
        {
            return Ok(Arc::clone(data));
        }
        *self = Self::default();
        if settings.rereads() {
            source.keep_streams(progress)?;
        }
        // A pipe cannot be read again if `mdl` is asked for later.
        let window = match needs_window || !source.can_reread() {
            true => settings.window,
            false => Some(1),
        };
        let data = Dataset::load(source, drops_repeats, window, progress)?;
        Ok(Arc::clone(self.data.insert(Arc::new(data))))
    }

    /// K_spec and the embedding, whether or not a method needs them.
    pub(crate) fn spectral(
        &mut self,
        source: &Source,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Spectral> {
        self.with_stages(source, settings, progress, |stages| {
            stages.spectral.spectral(settings, progress)
        })
    }

    /// The distribution of all singular values of the trimmed counts.
    pub(crate) fn histogram(
        &mut self,
        source: &Source,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Arc<Histogram>> {
        self.with_stages(source, settings, progress, |stages| {
            stages.spectral.histogram_for(settings, progress)
        })
    }

    /// The settings with the exponents that give `density` its shortest description.
    ///
    /// ```
    /// use bmcscope::{Method, Model, Pipeline, Progress, Settings, Source};
    ///
    /// let mut model = Model::default();
    /// model.states = 150;
    /// let (source, progress) = (Source::Model(model), Progress::default());
    /// let mut pipeline = Pipeline::new();
    /// let tuned = pipeline.tune(&source, &Settings::default(), &progress)?;
    /// let run = pipeline.run(&source, &tuned, &progress)?;
    /// assert_eq!(run.estimate(Method::Density).map(|density| density.k()), Some(3));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn tune(
        &mut self,
        source: &Source,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Settings> {
        let tuned = self.with_stages(source, settings, progress, |stages| {
            tune::tune(stages, settings, progress)
        });
        self.forget_spectra();
        tuned
    }

    /// A solver's last digits depend on how many vectors it was asked for, and a kept solution serves
    /// any smaller request. After this a run has the very numbers that a new pipeline would give.
    pub(crate) fn forget_spectra(&mut self) {
        if let Some((_, stages)) = &mut self.stages {
            stages.forget_spectra();
        }
    }

    /// `density`'s K over a grid of about 20 × 20 values of two exponents, with the third as in the
    /// settings. The cell with the [shortest](StabilityMap::shortest) description is the one to trust.
    ///
    /// ```
    /// use bmcscope::{Exponent, Model, Pipeline, Progress, Settings, Source};
    ///
    /// let mut model = Model::default();
    /// model.states = 150;
    /// let (source, axes) = (Source::Model(model), [Exponent::A, Exponent::C]);
    /// let map = Pipeline::new().stability_map(&source, &Settings::default(), axes, &Progress::default())?;
    /// assert_eq!(map.shortest().and_then(|[x, y]| map.k(x, y)), Some(3));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and if the two exponents are the same.
    pub fn stability_map(
        &mut self,
        source: &Source,
        settings: &Settings,
        axes: [Exponent; 2],
        progress: &Progress,
    ) -> Result<StabilityMap> {
        require!(axes[0] != axes[1], "a map needs two different exponents");
        let mut map = StabilityMap::new(axes, [20, 20], settings);
        self.fill_map(source, settings, &mut map, progress, |_| {})?;
        Ok(map)
    }

    /// Fills in a map of `density`'s K, and shows it to `on_growth` each time it has more cells.
    pub(crate) fn fill_map(
        &mut self,
        source: &Source,
        settings: &Settings,
        map: &mut StabilityMap,
        progress: &Progress,
        mut on_growth: impl FnMut(&StabilityMap),
    ) -> Result<()> {
        self.with_stages(source, settings, progress, |stages| {
            map.fill(stages, settings, progress, &mut on_growth)
        })
    }

    /// Does `work` on the right stages. If `auto` chose a GPU and it fails, does it again on the CPU.
    fn with_stages<T>(
        &mut self,
        source: &Source,
        settings: &Settings,
        progress: &Progress,
        mut work: impl FnMut(&mut Stages) -> Result<T>,
    ) -> Result<T> {
        settings.check()?;
        let data = self.data(source, settings, progress)?;
        let stages = match self
            .stages
            .take()
            .filter(|(choice, _)| *choice == settings.backend)
        {
            Some((_, stages)) => stages,
            None => Stages::new(&data, backend::select(settings.backend, data.matrix())?),
        };
        let (_, stages) = self.stages.insert((settings.backend, stages));
        match work(stages) {
            Err(Error::Device(reason)) if settings.backend == BackendChoice::Auto => {
                let (cpu, _) = backend::select(BackendChoice::Cpu, data.matrix())?;
                *stages = Stages::new(
                    &data,
                    (cpu, Some(format!("ran on the CPU, because {reason}"))),
                );
                work(stages)
            }
            outcome => outcome,
        }
    }
}

fn assemble(stages: &mut Stages, settings: &Settings, progress: &Progress) -> Result<Run> {
    let data = Arc::clone(&stages.data);
    let mut outcomes: Vec<(Method, _)> = Vec::new();
    let given = settings.labels.as_ref().map(|_| Method::Given);
    for method in settings.methods.iter().copied().chain(given) {
        if outcomes.iter().all(|(done, _)| *done != method) {
            outcomes.push((method, stages.outcome(method, settings, progress)?));
        }
    }
    let needs_spectrum = settings
        .methods
        .iter()
        .any(|method| method.uses_thresholds());
    let spectral = needs_spectrum
        .then(|| stages.spectral.spectral(settings, progress))
        .transpose()?;

    let comparison = compare::compare(stages, outcomes, settings, progress)?;
    let mut run = Run {
        estimates: comparison.estimates,
        best: comparison.best,
        favoured: comparison.favoured,
        data,
        settings: settings.clone(),
        backend: stages.backend.name(),
        spectral,
        dispersion: comparison.dispersion,
        held_out: None,
        cohorts: None,
        diagnosis: None,
        warnings: Vec::new(),
        elapsed: Default::default(),
    };
    run.diagnosis = diagnosis::diagnose(&run);
    run.warnings = warnings::collect(&run, stages.backend_note.as_deref());
    Ok(run)
}
