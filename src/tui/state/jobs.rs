//! The work that has been handed to the worker and is not finished.

use std::time::{Duration, Instant};

use crate::Progress;
use crate::tui::worker::{Task, Worker};

/// A wait that nobody takes for a stall.
const RESULT_PATIENCE: Duration = Duration::from_millis(40);
/// The answer is there already, and must still come within one frame at 60 Hz.
const REST_PATIENCE: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Run,
    /// The other methods, after the one that is shown first. It gives way to what a view needs.
    Rest,
    Tune,
    Export,
    /// Something that the open view needs. It is dropped when the view no longer asks for it.
    OnDemand,
    /// The same, but too slow for a frame to wait for it.
    SlowOnDemand,
}

pub struct Job {
    number: u64,
    pub kind: Kind,
    progress: Progress,
    /// The stage, and the percentage of it that is done.
    pub stage: (&'static str, Option<u8>),
    pub queued: Instant,
}

/// A job that is replaced leaves the list at once, and nothing that it still reports counts.
pub struct Jobs {
    pub worker: Worker,
    /// In the order in which the worker takes them.
    open: Vec<Job>,
    /// Whether the user has cancelled, so that nothing starts unasked.
    pub is_paused: bool,
    /// Whether an on-demand value has been asked for since the last event. Later ones wait their turn.
    is_claimed: bool,
}

impl Kind {
    fn is_on_demand(self) -> bool {
        matches!(self, Self::OnDemand | Self::SlowOnDemand)
    }
}

impl Job {
    pub fn is_cancelled(&self) -> bool {
        self.progress.is_cancelled()
    }
}

impl Jobs {
    pub(super) fn new(worker: Worker) -> Self {
        Self {
            worker,
            open: Vec::new(),
            is_paused: false,
            is_claimed: false,
        }
    }

    /// The job that the worker is on.
    pub fn current(&self) -> Option<&Job> {
        self.open.first()
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.open.iter().any(|job| job.kind == kind)
    }

    /// Whether any is work that the user asked for and waits for.
    pub fn is_awaited(&self) -> bool {
        self.open
            .iter()
            .any(|job| !matches!(job.kind, Kind::SlowOnDemand | Kind::Rest))
    }

    /// How long a frame should wait for the work in hand, so that quick work is drawn only once.
    pub fn patience(&self) -> Duration {
        let rest = self.open.iter().find(|job| job.kind == Kind::Rest);
        match rest {
            _ if self.is_awaited() => RESULT_PATIENCE,
            Some(job) => REST_PATIENCE.saturating_sub(job.queued.elapsed()),
            None => Duration::ZERO,
        }
    }

    /// Queues a task, and returns the number of its job. A run takes the place of all but exports.
    pub fn add(&mut self, kind: Kind, task: Task) -> u64 {
        match kind {
            Kind::Run => self.drop_where(|other| other != Kind::Export),
            _ => self.drop_where(|other| other.is_on_demand() || other == Kind::Rest),
        }
        let stage = match kind {
            Kind::Run | Kind::Rest => "running",
            Kind::Tune => "auto-tune",
            Kind::Export => "exporting",
            Kind::OnDemand | Kind::SlowOnDemand => "working",
        };
        let (number, progress) = self.worker.submit(task);
        self.open.push(Job {
            number,
            kind,
            progress,
            stage: (stage, None),
            queued: Instant::now(),
        });
        self.is_paused = false;
        number
    }

    fn drop_where(&mut self, is_unwanted: impl Fn(Kind) -> bool) {
        self.open
            .extract_if(.., |job| is_unwanted(job.kind))
            .for_each(|job| job.progress.cancel());
    }

    /// Says that an on-demand value is wanted, which this job may be making already. Returns whether to start it.
    pub(super) fn claim(&mut self, job: Option<u64>) -> bool {
        if std::mem::replace(&mut self.is_claimed, true) || self.is_paused {
            return false;
        }
        let gives_way = |other: &Job| other.kind.is_on_demand() || other.kind == Kind::Rest;
        self.open
            .iter()
            .all(|other| gives_way(other) && Some(other.number) != job)
    }

    /// Drops the job of an on-demand value that no view has asked for since the last call.
    pub(super) fn drop_unclaimed(&mut self) {
        if !std::mem::take(&mut self.is_claimed) {
            self.drop_where(Kind::is_on_demand);
        }
    }

    /// The jobs stay listed until the worker confirms that they have stopped.
    pub fn cancel_all(&mut self) {
        self.open.iter().for_each(|job| job.progress.cancel());
        self.is_paused = true;
    }

    pub fn find(&mut self, number: u64) -> Option<&mut Job> {
        self.open.iter_mut().find(|job| job.number == number)
    }

    pub(super) fn finish(&mut self, number: u64) {
        self.open.retain(|job| job.number != number);
    }
}
