//! Taking in what the worker reports, and giving it what there is left to do.

use super::jobs::Kind;
use super::session::Session;
use super::setup::Setup;
use crate::estimate::Method;
use crate::settings::Settings;
use crate::tui::worker::{Answer, Report, Update, tasks};
use crate::{Error, Result};

impl Session {
    pub fn receive(&mut self, report: Report) {
        match report {
            Report::Job(number, update) => self.update(number, *update),
            Report::Note(note) => self.notes.push(note),
            Report::Ready => {}
        }
    }

    /// Asks for the singular values, and then perhaps their histogram. Both wait for the methods,
    /// which may bring the first.
    pub fn fetch_spectrum(&mut self, with_histogram: bool) {
        let (results, jobs) = (&mut self.results, &mut self.jobs);
        let Some(Answer {
            run, is_partial, ..
        }) = &results.answer
        else {
            return;
        };
        results.late_spectral.refresh(results.n_answers);
        results
            .histogram
            .refresh((results.n_datasets, run.settings.balance));
        if *is_partial || run.data.source != self.started || self.failure.is_some() {
            return;
        }
        if run.spectral.is_none() {
            results.late_spectral.request(jobs, run, |context| {
                context.pipeline.spectral(
                    &context.run.data.source,
                    &context.run.settings,
                    context.progress,
                )
            });
        }
        if with_histogram {
            results.histogram.request(jobs, run, |context| {
                context.pipeline.histogram(
                    &context.run.data.source,
                    &context.run.settings,
                    context.progress,
                )
            });
        }
    }

    /// Once the open view has asked for its on-demand values: drops any other, and if that leaves the worker
    /// free, runs the methods that are still to come.
    pub fn schedule(&mut self) {
        self.jobs.drop_unclaimed();
        let is_free =
            self.jobs.current().is_none() && !self.jobs.is_paused && self.failure.is_none();
        if let Some(run) = self
            .results
            .run()
            .filter(|_| is_free && self.results.is_partial())
        {
            let (source, settings) = (self.started.clone(), self.setup.settings.clone());
            self.jobs
                .add(Kind::Rest, tasks::run(source, settings, None, run.elapsed));
        }
    }

    fn update(&mut self, number: u64, update: Update) {
        let Some(job) = self.jobs.find(number) else {
            return;
        };
        match update {
            Update::Progress(stage, percentage) => job.stage = (stage, percentage),
            Update::Data(data) => self.results.data = Some(data),
            Update::Answer(answer) => self.take_answer(*answer),
            Update::CohortsRefused(error) => {
                self.setup.settings.by = None;
                self.complain(error);
            }
            Update::Tuned(settings) => self.take_tuned(&settings),
            Update::Exported(folder) => self.say(format!("exported to {}", folder.display())),
            Update::Delivered => {}
            Update::Finished(outcome) => {
                let kind = job.kind;
                self.jobs.finish(number);
                self.finish(kind, outcome);
            }
        }
    }

    fn take_answer(&mut self, answer: Answer) {
        let source = answer.run.data.source.clone();
        let methods = self.setup.settings.methods.clone();
        let settings = Settings {
            methods,
            ..answer.run.settings.clone()
        };
        let setup = Setup {
            source,
            settings,
            ..self.setup.clone()
        };
        self.history.record(setup, &answer.run);
        let n_datasets = self.results.n_datasets;
        // A selection that the user has moved follows its busiest state into the new clusters.
        let selected = self.cluster().filter(|_| self.cluster_row > 0);
        let followed = selected.and_then(|cluster| cluster.states.first().copied());
        self.results.accept(answer);
        if self.results.n_datasets != n_datasets {
            (self.cluster_row, self.log_scale) = (0, None);
        } else if let Some((row, _)) = followed.and_then(|state| self.results.locate(state)) {
            self.cluster_row = row;
        }
    }

    fn take_tuned(&mut self, tuned: &Settings) {
        let [a, b, c] = tuned.exponents();
        if [a, b, c] == self.setup.settings.exponents() {
            return self
                .say("auto-tune found no exponents that describe the data better than these");
        }
        self.change_settings(|settings| {
            *settings = settings.with_exponents([a, b, c]);
            if !settings.methods.contains(&Method::Density) {
                settings.methods.insert(0, Method::Density);
            }
        });
        self.say(format!(
            "auto-tune chose a = {a}, b = {b}, c = {c}; u undoes it"
        ));
    }

    fn finish(&mut self, kind: Kind, outcome: Result<()>) {
        match (outcome, kind) {
            (Ok(()), _) => {}
            (Err(Error::Cancelled), Kind::Run | Kind::Rest) => {
                self.say("cancelled; r runs it again")
            }
            (Err(Error::Cancelled), _) => self.say("cancelled"),
            (Err(error), Kind::Run | Kind::Rest) => {
                (self.failure, self.message) = (Some(error.to_string()), None);
            }
            (Err(error), _) => {
                // Whoever quit during an export must hear that it failed.
                self.is_leaving = false;
                self.complain(error);
            }
        }
    }
}
