//! The progress bar on standard error, and the time that each stage took.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::Progress;

/// Work that is over sooner than this shows no bar.
const DELAY: Duration = Duration::from_millis(300);
const TICKS: u64 = 1000;

/// Dropping it takes the bar off the screen.
pub struct Meter {
    pub progress: Progress,
    state: Arc<Mutex<State>>,
}

struct State {
    /// Each stage with when it began.
    stages: Vec<(&'static str, Instant)>,
    /// When to show the bar. `None` if standard error is not a terminal.
    show_at: Option<Instant>,
    /// The bar, and whether it has the style for a known share.
    bar: Option<(ProgressBar, bool)>,
}

impl Meter {
    pub fn start() -> Self {
        let show_at = io::stderr().is_terminal().then(|| Instant::now() + DELAY);
        let state = Arc::new(Mutex::new(State {
            stages: Vec::new(),
            show_at,
            bar: None,
        }));
        let observed = Arc::clone(&state);
        Self {
            progress: Progress::new(move |stage, share| lock(&observed).observe(stage, share)),
            state,
        }
    }

    /// The seconds so far in each stage, in the order in which they first came, and their total.
    pub fn seconds(&self) -> Vec<(&'static str, f64)> {
        let stages = &lock(&self.state).stages;
        let ends = stages
            .iter()
            .skip(1)
            .map(|&(_, start)| start)
            .chain([Instant::now()]);
        let mut seconds: Vec<(&str, f64)> = Vec::new();
        for (&(stage, start), end) in stages.iter().zip(ends) {
            match seconds.iter_mut().find(|(known, _)| *known == stage) {
                Some((_, sum)) => *sum += (end - start).as_secs_f64(),
                None => seconds.push((stage, (end - start).as_secs_f64())),
            }
        }
        seconds.push(("total", seconds.iter().map(|(_, seconds)| seconds).sum()));
        seconds
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some((bar, _)) = lock(&self.state).bar.take() {
            bar.finish_and_clear();
        }
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    fn observe(&mut self, stage: &'static str, share: Option<f64>) {
        if self.stages.last().is_none_or(|&(last, _)| last != stage) {
            self.stages.push((stage, Instant::now()));
        }
        if self.show_at.is_none_or(|time| Instant::now() < time) {
            return;
        }
        let (bar, has_share) = self.bar.get_or_insert_with(|| {
            let bar = ProgressBar::new(TICKS).with_style(style(share.is_some()));
            bar.enable_steady_tick(Duration::from_millis(250));
            (bar, share.is_some())
        });
        if std::mem::replace(has_share, share.is_some()) != share.is_some() {
            bar.set_style(style(share.is_some()));
        }
        if bar.message() != stage {
            bar.set_message(stage);
        }
        bar.set_position((share.unwrap_or(0.0) * TICKS as f64) as u64);
    }
}

fn style(has_share: bool) -> ProgressStyle {
    let template = if has_share {
        "{elapsed:>4} {msg} [{bar:30}] {percent}%"
    } else {
        "{elapsed:>4} {msg}"
    };
    ProgressStyle::with_template(template)
        .expect("the template is valid")
        .progress_chars("=> ")
}
