//! The work that has been handed to the worker and is not finished.

use crate::Progress;
use crate::tui::worker::{Need, Task, Worker};

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Run,
    Tune,
    Export,
    Supply(Need),
}

pub struct Job {
    number: u64,
    pub kind: Kind,
    progress: Progress,
    /// The stage, and the percentage of it that is done.
    pub stage: (&'static str, Option<u8>),
}

/// A job that is replaced leaves the list at once, and nothing that it still reports counts.
pub struct Jobs {
    pub(super) worker: Worker,
    /// In the order in which the worker takes them.
    open: Vec<Job>,
    /// Needs that failed or were cancelled, and are not tried again for this run.
    declined: Vec<Need>,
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
            declined: Vec::new(),
        }
    }

    /// The job that the worker is on.
    pub fn current(&self) -> Option<&Job> {
        self.open.first()
    }

    pub fn is_running(&self) -> bool {
        self.open.iter().any(|job| job.kind == Kind::Run)
    }

    pub(super) fn is_exporting(&self) -> bool {
        self.open.iter().any(|job| job.kind == Kind::Export)
    }

    /// Whether a frame drawn now would soon be replaced. The histogram is too slow to wait for.
    pub fn will_change_screen(&self) -> bool {
        self.open
            .iter()
            .any(|job| job.kind != Kind::Supply(Need::Histogram))
    }

    /// Queues a task behind the others.
    pub(super) fn add(&mut self, task: Task) {
        let (kind, stage) = match &task {
            Task::Run(..) => (Kind::Run, "running"),
            Task::Tune(..) => (Kind::Tune, "auto-tune"),
            Task::Export { .. } => (Kind::Export, "exporting"),
            Task::Supply(need, _) => (Kind::Supply(need.clone()), "working"),
            // It is instant, and must not be cancelled.
            Task::Forget => return drop(self.worker.submit(task)),
        };
        self.drop_where(|kind| matches!(kind, Kind::Supply(_)));
        let (number, progress) = self.worker.submit(task);
        self.open.push(Job {
            number,
            kind,
            progress,
            stage: (stage, None),
        });
    }

    /// Queues a task in place of all others but exports.
    pub(super) fn replace(&mut self, task: Task) {
        self.drop_where(|kind| *kind != Kind::Export);
        self.declined.clear();
        self.add(task);
    }

    fn drop_where(&mut self, is_unwanted: impl Fn(&Kind) -> bool) {
        self.open
            .extract_if(.., |job| is_unwanted(&job.kind))
            .for_each(|job| job.progress.cancel());
    }

    /// The first of `needs` to start on, if the worker is free. Drops a supply that is not wanted.
    pub(super) fn choose(&mut self, needs: Vec<Need>) -> Option<Need> {
        let wanted = needs
            .into_iter()
            .find(|need| !self.declined.iter().any(|declined| is_same(declined, need)));
        self.drop_where(|kind| matches!(kind, Kind::Supply(need) if !wanted.as_ref().is_some_and(|wanted| is_same(need, wanted))));
        wanted.filter(|_| self.open.is_empty())
    }

    /// The jobs stay listed until the worker confirms that they have stopped.
    pub(super) fn cancel_all(&mut self) {
        self.open.iter().for_each(|job| job.progress.cancel());
    }

    pub fn find(&mut self, number: u64) -> Option<&mut Job> {
        self.open.iter_mut().find(|job| job.number == number)
    }

    pub(super) fn finish(&mut self, number: u64) -> Option<Kind> {
        self.open
            .extract_if(.., |job| job.number == number)
            .next()
            .map(|job| job.kind)
    }

    pub(super) fn decline(&mut self, need: Need) {
        self.declined.push(need);
    }

    pub(super) fn try_again(&mut self) {
        self.declined.clear();
    }
}

/// Repeats are the same need while they fill.
fn is_same(first: &Need, second: &Need) -> bool {
    match (first, second) {
        (Need::Repeats(first), Need::Repeats(second)) => first.end == second.end,
        _ => first == second,
    }
}
