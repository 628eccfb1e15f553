//! Asking the worker for what the view lacks, and taking in what it reports.

use std::sync::Arc;

use super::jobs::Kind;
use super::{App, Dialog, Setup, View};
use crate::estimate::Method;
use crate::pipeline::{Run, Settings, Source, StabilityMap};
use crate::tui::worker::{Answer, Need, Report, Task, Update};
use crate::{Error, Result};

/// The most cells along a side of the stability map.
const MAP_SIDE: usize = 20;
/// The lines of the screen that the map's rows cannot use.
const MAP_MARGIN: usize = 8;

impl App {
    pub(super) fn supply_view(&mut self) {
        let Some(run) = self.results.run() else {
            return;
        };
        if let Some(need) = self.jobs.choose(self.needs(run)) {
            let run = Box::new(run.clone());
            if let Need::Map(empty) = &need {
                (self.results.map, self.results.is_map_full) = (Some(empty.clone()), false);
            }
            self.jobs.add(Task::Supply(need, run));
        }
    }

    /// What the view on the screen lacks, the most wanted first.
    fn needs(&self, run: &Run) -> Vec<Need> {
        let results = &self.results;
        // The worker has moved on to other data, and would have to load these again.
        if self.started != run.data.source || self.failure.is_some() {
            return Vec::new();
        }
        let method = results
            .shown()
            .map_or(Method::Density, |(_, estimate)| estimate.method());
        let spectral = results.spectral.is_none().then_some(Need::Spectral);
        let histogram = results.histogram.is_none().then_some(Need::Histogram);
        let needs = match self.place.view {
            View::Home => vec![spectral, histogram],
            View::Spectrum => vec![
                spectral,
                histogram,
                results.noise.is_none().then_some(Need::Noise),
            ],
            View::Map => vec![self.missing_map(&run.settings).map(Need::Map)],
            View::Embedding => {
                let is_missing = results
                    .separation
                    .as_ref()
                    .is_none_or(|(known, _)| *known != method);
                vec![spectral, is_missing.then_some(Need::Separation(method))]
            }
            View::Matrix => vec![
                results
                    .heat
                    .as_ref()
                    .is_none_or(|(known, _)| *known != method)
                    .then_some(Need::Heat(method)),
            ],
            View::Compare => vec![(!results.comparison.is_complete).then_some(Need::Comparison)],
            View::Seeds if matches!(run.data.source, Source::Model(_)) => {
                let offsets = results.repeats.len() as u64..self.place.n_seeds;
                vec![(!offsets.is_empty()).then_some(Need::Repeats(offsets))]
            }
            View::Balls | View::Clusters | View::History | View::Seeds => Vec::new(),
        };
        needs.into_iter().flatten().collect()
    }

    fn missing_map(&self, settings: &Settings) -> Option<StabilityMap> {
        let rows = usize::from(self.size.height)
            .saturating_sub(MAP_MARGIN)
            .min(MAP_SIDE);
        let empty = StabilityMap::new(self.place.map_axes, [MAP_SIDE, rows], settings);
        let fits = |map: &StabilityMap| map.axes == empty.axes && map.ticks == empty.ticks;
        (!self.results.is_map_full || !self.results.map.as_ref().is_some_and(fits)).then_some(empty)
    }

    pub(super) fn receive(&mut self, report: Report) {
        match report {
            Report::Job(number, update) => self.update(number, *update),
            Report::Note(note) => self.notes.push(note),
            Report::Preview(file, preview) => {
                if let Some(Dialog::Prompt(prompt)) = &mut self.dialog
                    && prompt.previewed.as_ref() == Some(&file)
                {
                    prompt.preview = Some(preview);
                }
            }
        }
    }

    fn update(&mut self, number: u64, update: Update) {
        let Some(job) = self.jobs.find(number) else {
            return;
        };
        let results = &mut self.results;
        match update {
            Update::Progress(stage, percentage) => job.stage = (stage, percentage),
            Update::Data(data) => results.data = Some(data),
            Update::Answer(answer) => self.take_answer(answer),
            Update::Tuned(settings) => self.take_tuned(&settings),
            Update::Exported(folder) => self.say(format!("exported to {}", folder.display())),
            Update::Spectral(spectral) => results.spectral = Some(spectral),
            Update::Histogram(histogram) => results.histogram = Some(histogram),
            Update::Noise(noise) => results.noise = Some(noise),
            Update::Heat(method, heat) => results.heat = Some((method, heat)),
            Update::Separation(method, by_rank) => results.separation = Some((method, by_rank)),
            Update::Map(map) => results.map = Some(map),
            Update::Compared(_, Ok(run)) => results.comparison.run = Some(run),
            Update::Compared(method, Err(error)) => results
                .comparison
                .failures
                .push((method, error.to_string())),
            Update::Repeated(ks) => results.repeats.push(ks),
            Update::Finished(outcome) => self.finish(number, outcome),
        }
    }

    fn take_answer(&mut self, answer: Answer) {
        let run = &answer.run;
        if !self
            .results
            .run()
            .is_some_and(|before| Arc::ptr_eq(&before.data, &run.data))
        {
            self.place.forget_data();
        }
        if !answer.is_partial {
            let setup = Setup {
                source: run.data.source.clone(),
                settings: run.settings.clone(),
                ..self.setup.clone()
            };
            self.history.record(setup, run);
        }
        self.results.accept(answer);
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

    fn finish(&mut self, number: u64, outcome: Result<()>) {
        let Some(kind) = self.jobs.finish(number) else {
            return;
        };
        let Err(error) = outcome else {
            match kind {
                Kind::Supply(Need::Map(_)) => self.results.is_map_full = true,
                Kind::Supply(Need::Comparison) => self.results.comparison.is_complete = true,
                _ => {}
            }
            return;
        };
        if let Kind::Supply(need) = &kind {
            self.jobs.decline(need.clone());
        }
        match error {
            Error::Cancelled if kind == Kind::Run => {
                self.jobs.decline(Need::Histogram);
                self.say("cancelled; r runs it again");
            }
            Error::Cancelled => self.say("cancelled"),
            _ if kind == Kind::Run => {
                (self.failure, self.message) = (Some(error.to_string()), None)
            }
            _ => {
                // Whoever quit during an export must hear that it failed.
                self.is_leaving = false;
                self.complain(error);
            }
        }
    }
}
