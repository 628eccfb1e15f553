//! The thread that runs the pipeline, so that the screen never waits for it.

mod answer;
mod tasks;

use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

pub use answer::Answer;
pub use tasks::{Need, Task};

use super::Event;
use crate::estimate::Method;
use crate::input::{self, ReadOptions};
use crate::pipeline::views::{HeatMap, Separation};
use crate::pipeline::{Dataset, Run, Settings, Spectral, StabilityMap};
use crate::preset::Preset;
use crate::spectrum::{Histogram, NoiseBulk};
use crate::{Progress, Result};

/// Labels with their values, on how a file would be read.
pub type Preview = Result<Vec<(&'static str, String)>>;

/// What other threads tell the explorer.
pub enum Report {
    /// From the job with this number.
    Job(u64, Box<Update>),
    Preview(PathBuf, Preview),
    Note(String),
}

/// News from a job. The last is always `Finished`.
pub enum Update {
    /// The stage, and the percentage of it that is done.
    Progress(&'static str, Option<u8>),
    Data(Arc<Dataset>),
    Answer(Answer),
    Tuned(Settings),
    Exported(PathBuf),
    Spectral(Spectral),
    Histogram(Arc<Histogram>),
    Noise(Option<NoiseBulk>),
    Heat(Method, HeatMap),
    Separation(Method, Vec<Separation>),
    Map(StabilityMap),
    /// A run with one more method, or why that one failed.
    Compared(Method, Result<Run>),
    /// The K of each method on one more seed.
    Repeated(Vec<usize>),
    Finished(Result<()>),
}

impl Report {
    /// Whether it is one of a stream, of which not each needs a frame.
    pub fn is_progress(&self) -> bool {
        matches!(self, Self::Job(_, update) if matches!(**update, Update::Progress(..) | Update::Map(_) | Update::Repeated(_)))
    }
}

/// The handle of the thread. It is never joined, because a dense factorisation cannot be cancelled.
pub struct Worker {
    queue: Sender<(u64, Task, Progress)>,
    events: Sender<Event>,
    n_jobs: u64,
}

impl Worker {
    pub fn start(events: Sender<Event>) -> Self {
        let (queue, jobs) = mpsc::channel::<(u64, Task, Progress)>();
        let reports = events.clone();
        thread::spawn(move || {
            let mut bench = tasks::Bench::default();
            for (job, task, progress) in jobs {
                let send = |update| report(&reports, job, update);
                let outcome = progress
                    .check()
                    .and_then(|()| bench.perform(task, &progress, &send));
                send(Update::Finished(outcome));
            }
        });
        Self {
            queue,
            events,
            n_jobs: 0,
        }
    }

    /// Queues a task. Returns the number of its job, and the handle that cancels it.
    pub fn submit(&mut self, task: Task) -> (u64, Progress) {
        self.n_jobs += 1;
        let (job, events, last) = (self.n_jobs, self.events.clone(), Mutex::new(("", None)));
        let progress = Progress::new(move |stage, share| {
            let now = (stage, share.map(|share| (100.0 * share) as u8));
            if std::mem::replace(
                &mut *last.lock().unwrap_or_else(PoisonError::into_inner),
                now,
            ) != now
            {
                report(&events, job, Update::Progress(now.0, now.1));
            }
        });
        let _ = self.queue.send((job, task, progress.clone()));
        (job, progress)
    }

    /// Reports each input that has changed since the preset was exported.
    pub fn check_inputs(&self, preset: Preset) {
        let events = self.events.clone();
        thread::spawn(move || {
            for note in preset.changed_inputs(&Progress::default()) {
                let _ = events.send(Event::Work(Report::Note(note)));
            }
        });
    }

    /// Looks at the head of a file, without waiting for the job in hand.
    pub fn preview(&self, file: PathBuf) {
        let events = self.events.clone();
        thread::spawn(move || {
            let preview = input::preview(&file, &ReadOptions::default());
            let _ = events.send(Event::Work(Report::Preview(file, preview)));
        });
    }
}

/// Once the explorer has quit, nobody is listening, and that is fine.
fn report(events: &Sender<Event>, job: u64, update: Update) {
    let _ = events.send(Event::Work(Report::Job(job, Box::new(update))));
}
