//! The worker's queue, and what it reports.

use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::answer::Answer;
use crate::pipeline::{Dataset, Pipeline};
use crate::settings::Settings;
use crate::{Progress, Result};

/// Work for the one pipeline, which remembers its stages from task to task.
pub type Task = Box<dyn FnOnce(&mut Pipeline, &Progress, &dyn Fn(Update)) -> Result<()> + Send>;

/// What other threads tell the explorer.
pub enum Report {
    /// From the job with this number.
    Job(u64, Box<Update>),
    /// What a dialog waits for is there.
    Ready,
    Note(String),
}

/// News from a job. The last is always `Finished`.
pub enum Update {
    /// The stage, and the percentage of it that is done.
    Progress(&'static str, Option<u8>),
    Data(Arc<Dataset>),
    Answer(Box<Answer>),
    /// Why the answer that follows has no cohorts.
    CohortsRefused(crate::Error),
    Tuned(Settings),
    Exported(PathBuf),
    /// A view has more to show.
    Delivered,
    Finished(Result<()>),
}

impl Report {
    /// Whether it is one of a stream, of which not each needs a frame.
    pub fn is_progress(&self) -> bool {
        matches!(self, Self::Job(_, update) if matches!(**update, Update::Progress(..) | Update::Delivered))
    }
}

/// The handle of the thread. It is never joined, because a dense factorisation cannot be cancelled.
pub struct Worker {
    queue: Sender<(u64, Task, Progress)>,
    report: Arc<dyn Fn(Report) + Send + Sync>,
    n_jobs: u64,
}

impl Worker {
    pub fn start(report: impl Fn(Report) + Send + Sync + 'static) -> Self {
        let (queue, jobs) = mpsc::channel::<(u64, Task, Progress)>();
        let report = Arc::new(report);
        let from_thread = Arc::clone(&report);
        thread::spawn(move || {
            let mut pipeline = Pipeline::new();
            for (job, task, progress) in jobs {
                let send = |update| from_thread(Report::Job(job, Box::new(update)));
                let outcome = progress
                    .check()
                    .and_then(|()| task(&mut pipeline, &progress, &send));
                send(Update::Finished(outcome));
            }
        });
        Self {
            queue,
            report,
            n_jobs: 0,
        }
    }

    /// Queues a task. Returns the number of its job, and the handle that cancels it.
    pub fn submit(&mut self, task: Task) -> (u64, Progress) {
        self.n_jobs += 1;
        let job = self.n_jobs;
        let report = Arc::clone(&self.report);
        let last = Mutex::new(("", None));
        let progress = Progress::new(move |stage, share| {
            let now = (stage, share.map(|share| (100.0 * share) as u8));
            let mut last = last.lock().unwrap_or_else(PoisonError::into_inner);
            if std::mem::replace(&mut *last, now) != now {
                report(Report::Job(job, Box::new(Update::Progress(now.0, now.1))));
            }
        });
        let _ = self.queue.send((job, task, progress.clone()));
        (job, progress)
    }

    /// Does something small on a thread of its own, without waiting for the job in hand.
    pub fn aside(&self, work: impl FnOnce() -> Vec<Report> + Send + 'static) {
        let report = Arc::clone(&self.report);
        thread::spawn(move || work().into_iter().for_each(&*report));
    }
}
