//! All that the worker has delivered about the run on the screen.

use std::sync::Arc;

use super::jobs::Kind;
use super::on_demand::OnDemand;
use crate::counts::StateNames;
use crate::estimate::Method;
use crate::pipeline::{Dataset, Estimate, Run, Spectral, StabilityMap};
use crate::report::profiles::Profiles;
use crate::settings::Settings;
use crate::spectrum::Histogram;
use crate::tui::worker::Answer;

pub struct Results {
    /// The newest counts. They arrive before their answer.
    pub data: Option<Arc<Dataset>>,
    pub answer: Option<Answer>,
    /// How many datasets and answers have been shown. They are the keys of what depends on them.
    pub n_datasets: u64,
    pub n_answers: u64,
    /// The K that `mdl` gave when it was last left to choose.
    pub estimated_k: Option<usize>,
    /// For a run whose methods did not need it.
    pub(super) late_spectral: OnDemand<u64, Spectral>,
    pub histogram: OnDemand<(u64, bool), Arc<Histogram>>,
    /// A finished stability map. Exports then have one too.
    pub map: Option<StabilityMap>,
}

/// An estimate as the key of what is made from it. It stays equal while other methods come and go.
#[derive(Clone)]
pub struct EstimateKey(pub Estimate);

impl PartialEq for EstimateKey {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.outcome, &other.0.outcome)
    }
}

impl Results {
    pub(super) fn new() -> Self {
        Self {
            data: None,
            answer: None,
            n_datasets: 0,
            n_answers: 0,
            estimated_k: None,
            late_spectral: OnDemand::default(),
            histogram: OnDemand::of_kind(Kind::SlowOnDemand),
            map: None,
        }
    }

    pub fn run(&self) -> Option<&Run> {
        self.answer.as_ref().map(|answer| &answer.run)
    }

    /// Whether only one method has answered, with the others still to come.
    pub fn is_partial(&self) -> bool {
        self.answer.as_ref().is_some_and(|answer| answer.is_partial)
    }

    pub fn spectral(&self) -> Option<&Spectral> {
        self.run()?
            .spectral
            .as_ref()
            .or(self.late_spectral.value.as_ref())
    }

    /// The run, with its answer.
    pub fn shown(&self) -> Option<(&Run, &Estimate)> {
        self.run().map(|run| (run, run.best()))
    }

    /// The key of what depends on the estimate that is shown.
    pub fn shown_key(&self) -> Option<EstimateKey> {
        Some(EstimateKey(self.shown()?.1.clone()))
    }

    /// The clusters of the shown estimate.
    pub fn profiles(&self) -> Option<&Profiles> {
        Some(&self.answer.as_ref()?.profiles)
    }

    /// The same, with the names of their states.
    pub fn clusters(&self) -> Option<(&Profiles, &StateNames)> {
        Some((self.profiles()?, &self.run()?.data.counts.names))
    }

    /// The row of a state's cluster, and its place in that cluster.
    pub fn locate(&self, state: usize) -> Option<(usize, usize)> {
        let mut clusters = self.profiles()?.by_visits().enumerate();
        clusters.find_map(|(row, cluster)| {
            let place = cluster.states.iter().position(|&other| other == state)?;
            Some((row, place))
        })
    }

    /// The one next step that helps from the shown estimate, if there is one.
    pub fn advice(&self) -> Option<&str> {
        self.run()?.diagnosis()
    }

    /// Takes a new answer, and keeps what still holds for it.
    pub(super) fn accept(&mut self, answer: Answer) {
        let run = &answer.run;
        let before = self
            .run()
            .filter(|before| Arc::ptr_eq(&before.data, &run.data));
        // An answer that comes ahead of `density` would otherwise blank the spectrum.
        let steering =
            |of: &Settings| (of.exponents(), of.rank, of.max_rank, of.balance, of.inertia);
        let is_same =
            before.is_some_and(|before| steering(&before.settings) == steering(&run.settings));
        let spectral = self.spectral().filter(|_| is_same).cloned();
        // What the views have made of the estimates holds while only the answer moves among them.
        let has_same_estimates = before.is_some_and(|before| {
            let mut settings = before.settings.clone();
            settings.answer = run.settings.answer;
            settings == run.settings
        });
        if before.is_none() {
            (self.n_datasets, self.map, self.estimated_k) = (self.n_datasets + 1, None, None);
        }
        self.map.take_if(|map| !map.holds_for(&run.settings));
        if run.settings.clusters.is_none() && run.settings.level == Default::default() {
            self.estimated_k = run.estimate(Method::Mdl).map(Estimate::k);
        }
        self.n_answers += u64::from(!has_same_estimates);
        self.late_spectral.refresh(self.n_answers);
        self.late_spectral.value = spectral;
        self.histogram
            .refresh((self.n_datasets, run.settings.balance));
        self.data = Some(Arc::clone(&run.data));
        self.answer = Some(answer);
    }
}
