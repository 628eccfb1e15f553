//! What a view shows that a run does not hold, and has the worker make while the view is open.

use std::sync::mpsc::{self, Receiver};

use super::jobs::{Jobs, Kind};
use crate::pipeline::{Pipeline, Run};
use crate::tui::worker::{Task, Update};
use crate::{Error, Progress, Result};

/// A value that is made on the worker's thread, and made again when its key changes.
pub struct OnDemand<Key, Value> {
    key: Option<Key>,
    /// As far as it has come.
    pub value: Option<Value>,
    pub is_complete: bool,
    pub failure: Option<String>,
    kind: Kind,
    job: Option<(u64, Receiver<Delivery<Value>>)>,
}

enum Delivery<Value> {
    Part(Value),
    Whole(Result<Value>),
}

/// What the function that makes an [`OnDemand`] is given.
pub struct Context<'a, Value> {
    pub pipeline: &'a mut Pipeline,
    /// The run on the screen.
    pub run: &'a Run,
    pub progress: &'a Progress,
    /// Shows the value as it is so far.
    pub show: &'a dyn Fn(Value),
}

impl<Key, Value> Default for OnDemand<Key, Value> {
    fn default() -> Self {
        Self::of_kind(Kind::OnDemand)
    }
}

impl<Key, Value> OnDemand<Key, Value> {
    pub fn of_kind(kind: Kind) -> Self {
        Self {
            key: None,
            value: None,
            is_complete: false,
            failure: None,
            kind,
            job: None,
        }
    }
}

impl<Key: PartialEq, Value: Send + 'static> OnDemand<Key, Value> {
    /// Takes in what has come, and drops all if it was made for another key.
    pub fn refresh(&mut self, key: Key) {
        if self.key.as_ref() != Some(&key) {
            *self = Self {
                key: Some(key),
                ..Self::of_kind(self.kind)
            };
        }
        for delivery in self
            .job
            .iter()
            .flat_map(|(_, deliveries)| deliveries.try_iter())
        {
            match delivery {
                Delivery::Part(value) => self.value = Some(value),
                Delivery::Whole(Ok(value)) => (self.value, self.is_complete) = (Some(value), true),
                Delivery::Whole(Err(Error::Cancelled)) => {}
                Delivery::Whole(Err(error)) => self.failure = Some(error.to_string()),
            }
        }
    }

    /// Starts on the value if it is missing and its turn has come.
    pub(super) fn request(
        &mut self,
        jobs: &mut Jobs,
        run: &Run,
        make: impl FnOnce(Context<Value>) -> Result<Value> + Send + 'static,
    ) {
        let number = self.job.as_ref().map(|(number, _)| *number);
        if self.is_complete || self.failure.is_some() || !jobs.claim(number) {
            return;
        }
        let (run, (sender, deliveries)) = (run.clone(), mpsc::channel());
        let task: Task = Box::new(move |pipeline, progress, send| {
            let show = &|value| {
                let _ = sender.send(Delivery::Part(value));
                send(Update::Delivered);
            };
            let whole = make(Context {
                pipeline,
                run: &run,
                progress,
                show,
            });
            let _ = sender.send(Delivery::Whole(whole));
            progress.check()
        });
        self.job = Some((jobs.add(self.kind, task), deliveries));
    }
}
