//! What the worker can be asked, and how it does each.

use std::ops::Range;
use std::path::PathBuf;
use std::time::Instant;

use super::{Answer, Update};
use crate::estimate::Method;
use crate::export::Export;
use crate::pipeline::views::{HeatMap, noise_bulk, separation_by_rank};
use crate::pipeline::{Pipeline, Run, Settings, Source, StabilityMap};
use crate::{Error, Progress, Result};

/// From this many states or distinct transitions, `density` is shown while the others still run.
const MANY_STATES: usize = 2000;
const MANY_ENTRIES: usize = 200_000;
/// The cells along a side of the heat map, from which any screen's are averaged.
const HEAT_SIDE: usize = 480;

pub enum Task {
    Run(Source, Settings),
    /// Drops what was read, because the files may have changed.
    Forget,
    Tune(Source, Settings),
    Export {
        source: Source,
        settings: Settings,
        map: Option<StabilityMap>,
        folder: PathBuf,
    },
    /// Something more about a run.
    Supply(Need, Box<Run>),
}

/// What a view shows that a run does not hold.
#[derive(Clone, Debug, PartialEq)]
pub enum Need {
    Spectral,
    Histogram,
    Noise,
    Heat(Method),
    Separation(Method),
    /// This empty map, filled in.
    Map(StabilityMap),
    Comparison,
    /// The model with its seed raised by each of these.
    Repeats(Range<u64>),
}

/// What the worker keeps between tasks.
#[derive(Default)]
pub struct Bench {
    pipeline: Pipeline,
    /// The source on which all methods have run, so that the slow ones are remembered.
    completed: Option<Source>,
}

type Send<'a> = &'a dyn Fn(Update);

impl Bench {
    pub fn perform(&mut self, task: Task, progress: &Progress, send: Send) -> Result<()> {
        match task {
            Task::Run(source, settings) => self.run(source, &settings, progress, send)?,
            Task::Forget => *self = Self::default(),
            Task::Tune(source, settings) => send(Update::Tuned(
                self.pipeline.tune(&source, &settings, progress)?,
            )),
            Task::Export {
                source,
                settings,
                map,
                folder,
            } => {
                let run = self.pipeline.run(&source, &settings, progress)?;
                Export::gather(&mut self.pipeline, &run, map, progress)?
                    .write(&folder, false, progress)?;
                send(Update::Exported(folder));
            }
            Task::Supply(need, run) => self.supply(need, &run, progress, send)?,
        }
        Ok(())
    }

    fn run(
        &mut self,
        source: Source,
        settings: &Settings,
        progress: &Progress,
        send: Send,
    ) -> Result<()> {
        let started = Instant::now();
        self.completed.take_if(|completed| *completed != source);
        let data = self.pipeline.dataset(&source, progress)?;
        let is_large = data.matrix().n_states() >= MANY_STATES
            || data.matrix().rows().n_entries() >= MANY_ENTRIES;
        let is_slow = is_large && self.completed.is_none();
        send(Update::Data(data));
        let mut answer = |settings: &Settings, is_partial| -> Result<()> {
            let mut run = self.pipeline.run(&source, settings, progress)?;
            run.elapsed = started.elapsed();
            send(Update::Answer(Answer::new(run, is_partial)));
            Ok(())
        };
        if is_slow && settings.methods.len() > 1 && settings.methods.contains(&Method::Density) {
            answer(
                &Settings {
                    methods: vec![Method::Density],
                    ..settings.clone()
                },
                true,
            )?;
        }
        answer(settings, false)?;
        self.completed = Some(source);
        Ok(())
    }

    fn supply(&mut self, need: Need, run: &Run, progress: &Progress, send: Send) -> Result<()> {
        let (source, settings) = (&run.data.source, &run.settings);
        let partition = |method| run.estimate(method).unwrap_or(run.best()).partition();
        match need {
            Need::Spectral => send(Update::Spectral(
                self.pipeline.spectral(source, settings, progress)?,
            )),
            Need::Histogram => send(Update::Histogram(
                self.pipeline.histogram(source, settings, progress)?,
            )),
            Need::Noise => send(Update::Noise(noise_bulk(run))),
            Need::Heat(method) => send(Update::Heat(
                method,
                HeatMap::new(run.data.matrix(), partition(method), HEAT_SIDE),
            )),
            Need::Separation(method) => {
                let embedding = self
                    .pipeline
                    .spectral(source, settings, progress)?
                    .embedding;
                let by_rank =
                    embedding.map(|embedding| separation_by_rank(&embedding, partition(method)));
                send(Update::Separation(method, by_rank.unwrap_or_default()));
            }
            Need::Map(mut map) => {
                self.pipeline
                    .fill_map(source, settings, &mut map, progress, |map| {
                        send(Update::Map(map.clone()))
                    })?
            }
            Need::Comparison => self.compare(run, progress, send)?,
            Need::Repeats(offsets) => repeat(run, offsets, progress, send)?,
        }
        Ok(())
    }

    /// Adds one method at a time, so that the table fills as they finish.
    fn compare(&mut self, run: &Run, progress: &Progress, send: Send) -> Result<()> {
        let mut settings = Settings {
            methods: Vec::new(),
            ..run.settings.clone()
        };
        for &method in Method::ALL {
            settings.methods.push(method);
            let outcome = self.pipeline.run(&run.data.source, &settings, progress);
            match outcome {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(_) => settings.methods.retain(|&other| other != method),
                Ok(_) => {}
            }
            send(Update::Compared(method, outcome));
        }
        Ok(())
    }
}

/// Uses a pipeline of its own, so that the stages of the run on the screen are kept.
fn repeat(run: &Run, offsets: Range<u64>, progress: &Progress, send: Send) -> Result<()> {
    let Source::Model(model) = &run.data.source else {
        return Ok(());
    };
    let (mut pipeline, mut model) = (Pipeline::new(), model.clone());
    let first_seed = model.seed;
    for offset in offsets.clone() {
        progress.advance("seeds", offset as f64 / offsets.end as f64)?;
        model.seed = first_seed.wrapping_add(offset);
        let repeated = pipeline.run(
            &Source::Model(model.clone()),
            &run.settings,
            &progress.silent(),
        )?;
        send(Update::Repeated(
            repeated
                .estimates()
                .iter()
                .map(|estimate| estimate.k())
                .collect(),
        ));
    }
    Ok(())
}
