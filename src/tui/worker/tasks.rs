//! The tasks that belong to no one view.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::answer::Answer;
use super::thread::{Task, Update};
use crate::estimate::Method;
use crate::export::Export;
use crate::pipeline::{Pipeline, Source};
use crate::settings::Settings;

/// Runs all the methods, or only `first`. `before` is the time that an earlier part took.
pub fn run(
    source: Source,
    mut settings: Settings,
    first: Option<Method>,
    before: Duration,
) -> Task {
    Box::new(move |pipeline, progress, send| {
        let started = Instant::now();
        send(Update::Data(pipeline.data(&source, &settings, progress)?));
        if let Some(method) = first {
            settings.methods = vec![method];
        }
        let mut run = match pipeline.run(&source, &settings, progress) {
            // If all else works, the cohorts are at fault, and must not cost the user the clusters.
            Err(error) if settings.by.take().is_some() => {
                progress.check()?;
                let run = pipeline.run(&source, &settings, progress)?;
                send(Update::CohortsRefused(error));
                run
            }
            outcome => outcome?,
        };
        run.elapsed = before + started.elapsed();
        send(Update::Answer(Box::new(Answer::new(run, first.is_some()))));
        Ok(())
    })
}

/// Drops what was read, because the files may have changed.
pub fn forget() -> Task {
    Box::new(|pipeline, _, _| {
        *pipeline = Pipeline::new();
        Ok(())
    })
}

pub fn tune(source: Source, settings: Settings) -> Task {
    Box::new(move |pipeline, progress, send| {
        send(Update::Tuned(pipeline.tune(&source, &settings, progress)?));
        Ok(())
    })
}

/// The folder is the one that `run --preset` makes from it. A user who has not tried `density` is
/// spared the vectors of one that fails.
pub fn export(source: Source, mut settings: Settings, with_map: bool, folder: PathBuf) -> Task {
    Box::new(move |pipeline, progress, send| {
        pipeline.forget_spectra();
        if settings.has_default_thresholds() && !matches!(source, Source::Model(_)) {
            pipeline.skip_slow_density(&source, &mut settings, progress)?;
        }
        let run = pipeline.run(&source, &settings, progress)?;
        Export::gather(pipeline, &run, with_map, progress)?.write(&folder, false, progress)?;
        send(Update::Exported(folder));
        Ok(())
    })
}
