//! What each action does while no dialog is open.

use super::place::SEEDS_AT_A_TIME;
use super::{App, Dialog, Effect, Field, Purpose, Setup, View, cycled};
use crate::backend::BackendChoice;
use crate::estimate::Method;
use crate::pipeline::{Exponent, Source};
use crate::tui::command;
use crate::tui::keys::Action;
use crate::tui::worker::Task;

/// A largest singular value beyond this many times γ calls for log scales.
const WIDE_SPECTRUM: f64 = 8.0;

impl App {
    pub(super) fn apply(&mut self, action: Action) -> Option<Effect> {
        let message = self.message.take();
        match action {
            Action::Quit => return self.quit(),
            Action::Suspend => return Some(Effect::Suspend),
            Action::Repaint => return Some(Effect::Repaint),
            _ if self.dialog.is_some() => self.apply_in_dialog(action),
            Action::CopyCommand => return self.copy_command(),
            Action::Nudge(exponent, step) => self.step(Field::Exponent(exponent), step),
            Action::SetExponent(exponent, value) => self.set_exponent(exponent, value),
            Action::Run => self.run_again(),
            Action::AutoTune => self.jobs.add(Task::Tune(
                self.started.clone(),
                self.setup.settings.clone(),
            )),
            Action::NextMethod => self.show_next_method(),
            Action::StepClusters(step) => self.step_clusters(step),
            Action::EstimateClusters => self.change_settings(|settings| settings.clusters = None),
            Action::NextBackend => self.next_backend(),
            Action::Repeat => self.repeat(),
            Action::Undo => self.travel(true),
            Action::Redo => self.travel(false),
            Action::LogScale => self.place.is_logarithmic = Some(!self.is_logarithmic()),
            Action::ChooseMethods => self.dialog = Some(Dialog::Methods(0)),
            Action::Presets => self.open_presets(),
            Action::Help => self.dialog = Some(Dialog::Help(0)),
            Action::Notes => self.open_notes(message),
            Action::Open => self.ask(Purpose::Open),
            Action::Save => self.ask(Purpose::Save),
            Action::Export => self.ask(Purpose::Export),
            Action::Find => self.ask(Purpose::Find),
            Action::Cancel if self.has_work_to_cancel() => {
                self.is_leaving = false;
                self.jobs.cancel_all();
            }
            _ => self.navigate(action),
        }
        None
    }

    /// The histogram comes unasked, so it does not stand in the way of going back.
    fn has_work_to_cancel(&self) -> bool {
        let can_go_back = self.place.is_zoomed || self.place.view != View::Home;
        self.jobs.current().is_some_and(|job| !job.is_cancelled())
            && (self.jobs.will_change_screen() || !can_go_back)
    }

    fn quit(&mut self) -> Option<Effect> {
        if self.is_leaving || !self.jobs.is_exporting() {
            return Some(Effect::Quit);
        }
        self.is_leaving = true;
        self.say("leaving when the export is written; q again leaves without it");
        None
    }

    fn copy_command(&mut self) -> Option<Effect> {
        let command = command::equivalent(&self.setup)
            .map_err(|error| self.complain(error))
            .ok()?;
        self.say(format!("copied: {command}"));
        Some(Effect::Copy(command))
    }

    /// With nothing left to do, files are read again, since they may have changed.
    fn run_again(&mut self) {
        let is_settled = self.jobs.current().is_none()
            && !self.is_stale()
            && self
                .results
                .answer
                .as_ref()
                .is_some_and(|answer| !answer.is_partial);
        if is_settled && matches!(self.setup.source, Source::Files(_)) {
            self.jobs.add(Task::Forget);
        }
        self.run();
    }

    /// Takes the edited setup, or says why there is none.
    pub(super) fn attempt(&mut self, edited: crate::Result<Setup>) {
        match edited {
            Ok(setup) => self.change(setup),
            Err(error) => self.complain(error),
        }
    }

    pub(super) fn step(&mut self, field: Field, step: isize) {
        match field {
            Field::AskedClusters => self.step_clusters(step),
            _ => {
                let rank = self
                    .results
                    .spectral
                    .as_ref()
                    .map_or(1, |spectral| spectral.rank);
                self.attempt(field.stepped(&self.setup, step, rank));
            }
        }
    }

    fn set_exponent(&mut self, exponent: Exponent, value: f64) {
        (self.place.pane, self.place.threshold_row) = (super::Pane::Thresholds, exponent as usize);
        self.attempt(Field::Exponent(exponent).with_text(&self.setup, &format!("{value:.2}")));
    }

    fn show_next_method(&mut self) {
        let Some((run, shown)) = self.results.shown() else {
            return;
        };
        let methods: Vec<Method> = run
            .estimates()
            .iter()
            .map(|estimate| estimate.method())
            .collect();
        if methods.len() == 1 {
            return self.say(format!("only {} has run; M adds methods", methods[0]));
        }
        self.results.chosen = Some(cycled(&methods, shown.method(), 1));
    }

    /// Shows a method's clusters, and adds it to those that run.
    pub(super) fn use_method(&mut self, method: Method) {
        self.results.chosen = Some(method);
        if !self.setup.settings.methods.contains(&method) {
            self.change_settings(|settings| settings.methods.push(method));
        }
    }

    fn step_clusters(&mut self, step: isize) {
        let Some((run, shown)) = self.results.shown() else {
            return;
        };
        let compared = self
            .results
            .comparison
            .run
            .as_ref()
            .unwrap_or(run)
            .estimate(Method::Mdl);
        let from = compared
            .filter(|_| self.place.view == View::Compare)
            .unwrap_or(shown);
        let (method, n_states) = (from.method(), run.data.matrix().n_states());
        let k = self
            .setup
            .settings
            .clusters
            .unwrap_or(from.k())
            .saturating_add_signed(step)
            .clamp(1, n_states);
        self.results.chosen = Some(method);
        self.place.method_row = Method::ALL
            .iter()
            .position(|&other| other == method)
            .unwrap_or(0);
        self.change_settings(|settings| {
            settings.clusters = Some(k);
            if !settings.methods.contains(&method) {
                settings.methods.push(method);
            }
        });
    }

    fn next_backend(&mut self) {
        let next = cycled(&BackendChoice::ALL, self.setup.settings.backend, 1);
        self.change_settings(|settings| settings.backend = next);
        self.say(format!("back end: {}", next.name()));
    }

    fn repeat(&mut self) {
        if self.place.view == View::Seeds && self.results.repeats.len() as u64 >= self.place.n_seeds
        {
            self.place.n_seeds += SEEDS_AT_A_TIME;
        }
        if self.awaits_run() && matches!(self.setup.source, Source::Model(_)) {
            self.run();
        }
        self.show(View::Seeds);
    }

    /// Whether the spectrum is drawn on log scales.
    pub fn is_logarithmic(&self) -> bool {
        let is_wide = self.results.spectral.as_ref().is_some_and(|spectral| {
            spectral.svd.values().first().is_some_and(|&largest| {
                largest > WIDE_SPECTRUM * spectral.thresholds.singular_threshold
            })
        });
        self.place.is_logarithmic.unwrap_or(is_wide)
    }
}
