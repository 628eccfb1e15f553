//! All that the worker has delivered about the run on the screen.

use std::sync::Arc;

use crate::estimate::Method;
use crate::pipeline::views::{ClusterSummary, HeatMap, Separation};
use crate::pipeline::{Dataset, Estimate, Exponent, Run, Settings, Spectral, StabilityMap};
use crate::spectrum::{Histogram, NoiseBulk};
use crate::tui::worker::Answer;

#[derive(Default)]
pub struct Results {
    /// The newest counts. They arrive before their answer.
    pub data: Option<Arc<Dataset>>,
    pub answer: Option<Answer>,
    /// The method that the user chose to see.
    pub chosen: Option<Method>,
    pub spectral: Option<Spectral>,
    pub histogram: Option<Arc<Histogram>>,
    /// The inner `None` means that there are too many clusters to predict it.
    pub noise: Option<Option<NoiseBulk>>,
    pub heat: Option<(Method, HeatMap)>,
    pub separation: Option<(Method, Vec<Separation>)>,
    pub map: Option<StabilityMap>,
    pub is_map_full: bool,
    pub comparison: Comparison,
    /// For each seed, the K of each estimate.
    pub repeats: Vec<Vec<usize>>,
}

/// All seven methods, as far as they have come.
#[derive(Default)]
pub struct Comparison {
    pub run: Option<Run>,
    pub failures: Vec<(Method, String)>,
    pub is_complete: bool,
}

impl Results {
    pub fn run(&self) -> Option<&Run> {
        self.answer.as_ref().map(|answer| &answer.run)
    }

    /// The run, with the estimate to show: the user's choice, or else the first unless it has failed.
    pub fn shown(&self) -> Option<(&Run, &Estimate)> {
        let run = self.run()?;
        let (first, best) = (&run.estimates()[0], run.best());
        let is_sound = first.k() == best.k() && run.diagnosis().is_none();
        let chosen = self.chosen.and_then(|method| run.estimate(method));
        Some((run, chosen.unwrap_or(if is_sound { first } else { best })))
    }

    /// The clusters of the shown estimate, and then its unassigned states.
    pub fn groups(&self) -> &[ClusterSummary] {
        match (&self.answer, self.shown()) {
            (Some(answer), Some((_, estimate))) => answer.groups(estimate.method()),
            _ => &[],
        }
    }

    /// Takes a new answer, and keeps what still holds for it.
    pub(super) fn accept(&mut self, answer: Answer) {
        let mut old = std::mem::take(self);
        let run = &answer.run;
        if let Some(before) = old
            .answer
            .map(|answer| answer.run)
            .filter(|before| Arc::ptr_eq(&before.data, &run.data))
        {
            self.histogram = old.histogram;
            self.noise = old
                .noise
                .filter(|_| Arc::ptr_eq(&before.best().outcome, &run.best().outcome));
            self.map = old.map.take_if(|map| {
                behind_map(&before.settings, map.axes) == behind_map(&run.settings, map.axes)
            });
            self.is_map_full = old.is_map_full && self.map.is_some();
            if before.settings == run.settings {
                self.repeats = old.repeats;
            }
        }
        (self.data, self.chosen) = (Some(Arc::clone(&run.data)), old.chosen);
        self.spectral.clone_from(&run.spectral);
        self.answer = Some(answer);
    }
}

/// The settings without those that a map with these axes does not depend on.
fn behind_map(settings: &Settings, axes: [Exponent; 2]) -> Settings {
    let mut exponents = settings.exponents();
    for axis in axes {
        exponents[axis as usize] = 0.0;
    }
    Settings {
        methods: Vec::new(),
        clusters: None,
        ..settings.with_exponents(exponents)
    }
}
