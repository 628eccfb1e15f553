//! The session, and the changes to its setup, each of which can be undone.

use std::time::Duration;

use ratatui::layout::Size;

use super::history::History;
use super::jobs::{Jobs, Kind};
use super::on_demand::{Context, OnDemand};
use super::results::{EstimateKey, Results};
use super::setup::Setup;
use crate::Result;
use crate::estimate::Method;
use crate::pipeline::{Estimate, Run, Source};
use crate::settings::Settings;
use crate::tui::worker::{Worker, tasks};

/// From this many states or steps, a model's `density` is shown while the others still run.
const MANY_STATES: usize = 2000;
const MANY_STEPS: u64 = 200_000;

/// A line for the user, shown until the next key.
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

/// One use of the explorer, from its start to `q`.
pub struct Session {
    /// What the user has asked for.
    pub setup: Setup,
    /// The source that was last run. An edited one waits in `setup` for `r`.
    pub started: Source,
    /// Earlier and undone values of `setup` and `started`.
    undo: Vec<(Setup, Source)>,
    redo: Vec<(Setup, Source)>,
    /// How often what was read has been dropped, because the files may have changed.
    pub n_rereads: u64,
    /// How many files and presets have been opened since the start.
    pub n_opened: u64,
    pub jobs: Jobs,
    pub results: Results,
    pub history: History,
    /// The selected cluster, as its row among the clusters. Every view shows the same one.
    pub cluster_row: usize,
    /// Whether the spectrum is on log scales. Until it is chosen, that follows the data.
    pub log_scale: Option<bool>,
    pub message: Option<Message>,
    /// Why the last run failed.
    pub failure: Option<String>,
    /// Notes that belong to the session rather than to a run.
    pub(super) notes: Vec<String>,
    /// Whether the user has quit, and only an export is still waited for.
    pub is_leaving: bool,
    /// That of the screen.
    pub size: Size,
}

impl Session {
    /// Starts the first run at once.
    pub fn new(setup: Setup, notes: Vec<String>, worker: Worker) -> Self {
        let mut session = Self {
            started: setup.source.clone(),
            setup,
            undo: Vec::new(),
            redo: Vec::new(),
            n_rereads: 0,
            n_opened: 0,
            jobs: Jobs::new(worker),
            results: Results::new(),
            history: History::default(),
            cluster_row: 0,
            log_scale: None,
            message: None,
            failure: None,
            notes,
            is_leaving: false,
            size: Size::new(80, 24),
        };
        session.recompute();
        session
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message {
            text: text.into(),
            is_error: false,
        });
    }

    pub fn complain(&mut self, error: impl ToString) {
        self.message = Some(Message {
            text: error.to_string(),
            is_error: true,
        });
    }

    /// All that the user should know besides the advice.
    pub fn notes(&self) -> impl Iterator<Item = &String> {
        self.notes
            .iter()
            .chain(self.results.run().into_iter().flat_map(Run::warnings))
    }

    /// Whether the source has been edited since it was run.
    pub fn awaits_run(&self) -> bool {
        self.setup.source != self.started
    }

    /// Whether the result on the screen is not that of the settings on the screen.
    pub fn is_stale(&self) -> bool {
        self.results.run().is_some_and(|run| {
            let mut settings = self.setup.settings.clone();
            if self.results.is_partial() {
                settings.methods.clone_from(&run.settings.methods);
            }
            run.data.source != self.setup.source || run.settings != settings
        })
    }

    /// The setup that gives the result on the screen again, or the one that is on its way.
    pub fn shown_setup(&self) -> Setup {
        let mut setup = self.setup.clone();
        setup.source.clone_from(&self.started);
        let Some((run, shown)) = self.results.shown().filter(|_| !self.jobs.has(Kind::Run)) else {
            return setup;
        };
        let is_partial = self.results.is_partial();
        (setup.source, setup.settings) = (run.data.source.clone(), run.settings.clone());
        if is_partial && !self.is_stale() && self.failure.is_none() {
            (setup.settings.methods).clone_from(&self.setup.settings.methods);
        }
        // A method that is still to come could take the answer's place, and on data a `density`
        // that nobody asked for may be left out or cut short.
        let method = shown.method();
        if method != Method::Given && (is_partial || setup.has_data() && method.uses_thresholds()) {
            setup.settings.answer = Some(method);
        }
        setup
    }

    /// The same for saving and copying, which must not lose an edit: one that waits is run first.
    pub fn setup_to_keep(&mut self) -> Setup {
        if self.is_stale() || self.awaits_run() {
            self.run();
        }
        self.shown_setup()
    }

    /// Keeps a value up to date: `make` runs on the worker's thread whenever the key is new.
    pub fn fetch<Key: PartialEq, Value: Send + 'static>(
        &mut self,
        wanted: &mut OnDemand<Key, Value>,
        key: Key,
        make: impl FnOnce(Context<Value>) -> Result<Value> + Send + 'static,
    ) {
        wanted.refresh(key);
        // If the worker has moved on to other data, it would have to load these again.
        if let Some(run) = self
            .results
            .run()
            .filter(|run| run.data.source == self.started)
        {
            wanted.request(&mut self.jobs, run, make);
        }
    }

    /// The same for a value that is made from the estimate on the screen.
    pub fn fetch_for_shown<Value: Send + 'static>(
        &mut self,
        wanted: &mut OnDemand<EstimateKey, Value>,
        make: impl FnOnce(&Estimate, Context<Value>) -> Result<Value> + Send + 'static,
    ) {
        if let Some(key) = self.results.shown_key() {
            self.fetch(wanted, key.clone(), move |context| make(&key.0, context));
        }
    }

    /// Takes an edit. Changed settings apply at once, and a changed source waits for `r`.
    pub fn change(&mut self, mut setup: Setup) {
        if setup == self.setup {
            return;
        }
        let (old, new) = (&self.setup.settings, &mut setup.settings);
        // Whoever moves an exponent wants the answer of the method that it steers.
        if new.exponents() != old.exponents() && !new.answer.is_some_and(Method::uses_thresholds) {
            let steered = new.methods.iter().find(|method| method.uses_thresholds());
            new.answer = steered.copied().or(new.answer);
        }
        let has_new_source = setup.source != self.setup.source;
        // A description says what the preset gives as it is, and these change no estimate.
        let alike = Settings {
            names: old.names.clone(),
            answer: old.answer,
            backend: old.backend,
            ..new.clone()
        };
        if has_new_source || *old != alike {
            setup.description.clear();
        }
        self.remember();
        self.setup = setup;
        if !has_new_source {
            self.recompute();
        } else if self.failure.is_some() && self.setup.has_data() {
            // There is no result to lose, and the edit is meant to mend the reading.
            self.run();
        }
    }

    /// Takes the edited setup, or says why there is none.
    pub fn attempt(&mut self, edited: Result<Setup>) {
        match edited {
            Ok(setup) => self.change(setup),
            Err(error) => self.complain(error),
        }
    }

    /// Takes new settings if they are valid, and says why not otherwise.
    pub fn change_settings(&mut self, edit: impl FnOnce(&mut Settings)) {
        let mut setup = self.setup.clone();
        edit(&mut setup.settings);
        self.attempt(setup.settings.check().map(|()| setup));
    }

    /// Replaces the whole setup, and runs it.
    pub fn load(&mut self, setup: Setup) {
        self.remember();
        if setup.source != self.started {
            self.notes.clear();
        }
        self.setup = setup;
        self.run();
    }

    /// Begins another piece of work. The one before stays among the kept sessions.
    pub fn open(&mut self, setup: Setup) {
        self.n_opened += 1;
        self.load(setup);
    }

    /// Makes the next run read the files again.
    pub fn forget_files(&mut self) {
        self.jobs.worker.submit(tasks::forget());
        self.n_rereads += 1;
    }

    /// Runs the setup as it stands.
    pub fn run(&mut self) {
        self.started = self.setup.source.clone();
        self.recompute();
    }

    /// Applies the settings to the source that was last run.
    fn recompute(&mut self) {
        let (source, settings) = (self.started.clone(), self.setup.settings.clone());
        let task = tasks::run(source, settings, self.first_method(), Duration::ZERO);
        self.jobs.add(Kind::Run, task);
        self.failure = None;
    }

    /// The method whose answer is shown before the others run: `mdl` on data, and `density` on a
    /// large model that is new. There is none if another is asked for, or all have run already.
    fn first_method(&self) -> Option<Method> {
        let settings = &self.setup.settings;
        let whole = self.results.run().filter(|_| !self.results.is_partial());
        let known = whole.filter(|run| run.data.source == self.started);
        let first = match &self.started {
            Source::Model(model) => {
                let is_large =
                    model.states >= MANY_STATES || model.length.steps(model.states) >= MANY_STEPS;
                (is_large && known.is_none()).then_some(Method::Density)
            }
            _ if known.is_some_and(|run| run.settings.for_fitting() == settings.for_fitting()) => {
                None
            }
            _ => Some(Method::Mdl),
        };
        first
            .filter(|first| settings.methods.contains(first) && settings.methods.len() > 1)
            .filter(|&first| settings.answer.is_none_or(|asked| asked == first))
    }

    fn remember(&mut self) {
        self.undo.push((self.setup.clone(), self.started.clone()));
        self.redo.clear();
    }

    /// Goes one change back, or forward again.
    pub fn travel(&mut self, is_back: bool) {
        let (from, to, verb) = match is_back {
            true => (&mut self.undo, &mut self.redo, "undo"),
            false => (&mut self.redo, &mut self.undo, "redo"),
        };
        let Some((setup, started)) = from.pop() else {
            return self.say(format!("nothing to {verb}"));
        };
        to.push((
            std::mem::replace(&mut self.setup, setup),
            std::mem::replace(&mut self.started, started),
        ));
        self.recompute();
    }
}
