//! Running each method on one dataset and one back end, sharing what the methods have in common.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use super::memo::Memo;
use super::run::Outcome;
use super::spectral::{Space, SpectralStages};
use super::{Dataset, Settings};
use crate::backend::{Backend, BackendChoice};
use crate::counts::{CountMatrix, WeightedCounts};
use crate::estimate::density::Ball;
use crate::estimate::likelihood::{self, Candidates};
use crate::estimate::mdl::Hierarchy;
use crate::estimate::{
    Finding, Flows, Method, eigengap, given, hdbscan, improve, spectral_clustering,
};
use crate::partition::{Agreement, Partition};
use crate::spectrum::{Request, Solver};
use crate::text::counted;
use crate::{Error, Progress, Result, Setting};

pub struct Stages {
    pub data: Arc<Dataset>,
    pub backend: Arc<dyn Backend>,
    /// Why this is not the back end that was wanted.
    pub backend_note: Option<String>,
    pub spectral: SpectralStages,
    /// By seed, and by whether states may linger.
    hierarchy: Memo<(u64, bool), Hierarchy>,
    /// By seed and largest k.
    training: Memo<(u64, usize), Training>,
    outcomes: HashMap<Method, Memo<Settings, Outcome>>,
}

/// The first half of the data, with its spectral clustering for each k.
struct Training {
    counts: CountMatrix,
    partitions: Vec<Partition>,
    note: Option<String>,
}

impl Stages {
    pub fn new(
        data: &Arc<Dataset>,
        (backend, backend_note): (Arc<dyn Backend>, Option<String>),
    ) -> Self {
        Self {
            data: Arc::clone(data),
            spectral: SpectralStages::new(data, &backend),
            backend,
            backend_note,
            hierarchy: Memo::default(),
            training: Memo::default(),
            outcomes: HashMap::new(),
        }
    }

    pub fn outcome(
        &mut self,
        method: Method,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Arc<Outcome>> {
        let key = settings.relevant_to(method);
        if let Some(outcome) = self.outcomes.entry(method).or_default().get(&key) {
            return Ok(outcome);
        }
        let find = |stages: &mut Self| {
            let (mut finding, balls) = stages.find(method, settings, progress)?;
            if settings.improve && method != Method::Given {
                progress.stage("cluster improvement")?;
                let improved = improve(stages.data.matrix(), &finding.partition, progress)?;
                if improved != finding.partition {
                    (finding.certainty, finding.levels) = (None, None);
                }
                finding.partition = improved;
            }
            Ok((finding, balls))
        };
        self.record(method, settings, find, progress)
    }

    /// Makes what `find` gives the method's outcome under these settings.
    pub fn record(
        &mut self,
        method: Method,
        settings: &Settings,
        find: impl FnOnce(&mut Self) -> Result<(Finding, Vec<Ball>)>,
        progress: &Progress,
    ) -> Result<Arc<Outcome>> {
        let (started, key) = (Instant::now(), settings.relevant_to(method));
        let (finding, balls) = find(self)?;
        let counts = self.data.matrix();
        progress.stage("fitting")?;
        let (labels, k) = finding.partition.with_rest();
        let outcome = Outcome {
            flows: Flows::new(counts, &labels, k, progress)?,
            agreement: self
                .data
                .truth
                .as_ref()
                .map(|truth| Agreement::new(&truth.partition, &finding.partition)),
            finding,
            balls,
            elapsed: started.elapsed(),
        };
        Ok(self.outcomes.entry(method).or_default().set(key, outcome))
    }

    pub fn forget_spectra(&mut self) {
        self.spectral.forget();
        (self.outcomes).retain(|method, _| matches!(method, Method::Mdl | Method::Given));
    }

    pub fn hierarchy(
        &mut self,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Arc<Hierarchy>> {
        let (seed, observed) = (settings.seed, settings.observed(&self.data.counts));
        let key = (seed, observed.may_linger);
        let device = Some(&*self.backend).filter(|own| own.name() != BackendChoice::Cpu.name());
        (self.hierarchy).get_or_make(key, || Hierarchy::search(observed, seed, device, progress))
    }

    fn find(
        &mut self,
        method: Method,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<(Finding, Vec<Ball>)> {
        let data = Arc::clone(&self.data);
        let counts = data.matrix();
        let finding = match (method, settings.clusters) {
            (Method::Density, _) => return self.density(settings, progress),
            (Method::Mdl, clusters) => self.hierarchy(settings, progress)?.finding(
                counts,
                settings.level,
                clusters,
                progress,
            )?,
            (Method::Hdbscan, _) => {
                let spectral = self.spectral.spectral(settings, progress)?;
                match &spectral.embedding {
                    Some(embedding) => {
                        hdbscan::estimate(embedding, spectral.thresholds.min_ball_size, progress)?
                    }
                    None => Finding::new(Partition::unassigned(counts.n_states()), Vec::new()),
                }
            }
            (Method::Eigengap | Method::Llsc, Some(k)) => {
                Finding::new(self.spectral_clustering(k, settings, progress)?, Vec::new())
            }
            (Method::Llci | Method::Caic, Some(k)) => {
                let start = self.spectral_clustering(k, settings, progress)?;
                Finding::new(improve(counts, &start, progress)?, Vec::new())
            }
            (Method::Eigengap, None) => self.eigengap(settings, progress)?,
            (Method::Llsc | Method::Llci, None) => {
                self.cross_validate(method == Method::Llci, settings, progress)?
            }
            (Method::Caic, None) => self.caic(settings, progress)?,
            (Method::Given, _) => self.given(settings, progress)?,
        };
        Ok((finding, Vec::new()))
    }

    fn given(&self, settings: &Settings, progress: &Progress) -> Result<Finding> {
        let missing = || Error::Invalid(format!("the method given needs {}", Setting::Labels));
        let labels = settings.labels.as_ref().ok_or_else(missing)?;
        let (partition, names, mut notes) = labels.resolve(&self.data.counts.names)?;
        let n_left_out = partition.n_unassigned();
        let partition = given::completed(self.data.matrix(), partition, progress)?;
        if let n_placed @ 1.. = (n_left_out - partition.n_unassigned()) as u64 {
            notes.push(format!(
                "the transitions placed {} without a label",
                counted(n_placed, "state")
            ));
        }
        Ok(Finding {
            names,
            notes,
            ..Finding::new(partition, Vec::new())
        })
    }

    fn density(
        &mut self,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<(Finding, Vec<Ball>)> {
        let spectral = self.spectral.spectral(settings, progress)?;
        let covering = self.spectral.covering(&spectral, settings, progress)?;
        let k = covering
            .n_kept(settings.stop(self.data.matrix()))
            .unwrap_or(0);
        let space = self
            .spectral
            .space(&spectral.svd, spectral.rank, progress)?;
        let finding = covering.complete(k, space.as_deref().map(Space::parts), progress)?;
        Ok((finding, covering.balls(k).to_vec()))
    }

    fn spectral_clustering(
        &mut self,
        k: usize,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Partition> {
        let k = k.min(self.data.matrix().n_states());
        let svd = self.spectral.svd(&Request::leading(k), progress)?;
        progress.stage("spectral clustering")?;
        spectral_clustering(&svd, k, self.backend.as_ref(), settings.seed, progress)
    }

    fn eigengap(&mut self, settings: &Settings, progress: &Progress) -> Result<Finding> {
        let gap = eigengap::estimate(self.data.matrix(), progress)?;
        let mut finding = Finding::new(
            self.spectral_clustering(gap.k, settings, progress)?,
            gap.scores,
        );
        if !gap.is_settled {
            finding
                .notes
                .push("no gap stands out among the eigenvalues that could be found".into());
        }
        Ok(finding)
    }

    /// The held-out half chooses k. The partition is then made from all the data.
    fn cross_validate(
        &mut self,
        with_improvement: bool,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Finding> {
        let data = Arc::clone(&self.data);
        let max_clusters = settings.max_clusters.min(data.matrix().n_states());
        let training = self
            .training
            .get_or_make((settings.seed, max_clusters), || {
                let (counts, note) = data.training_half(settings.seed, progress)?;
                let svd = Solver::new(&self.backend).solve(
                    &WeightedCounts::trimmed(&counts),
                    &Request::leading(max_clusters),
                    progress,
                )?;
                let partitions = likelihood::spectral_candidates(
                    &svd,
                    max_clusters,
                    self.backend.as_ref(),
                    settings.seed,
                    progress,
                )?;
                Ok(Training {
                    counts,
                    partitions,
                    note,
                })
            })?;
        let candidates = Candidates {
            counts: &training.counts,
            partitions: &training.partitions,
        };
        let mut finding;
        if with_improvement {
            let partitions = &likelihood::improved_candidates(&candidates, progress)?;
            finding = likelihood::cross_validate(
                &Candidates {
                    partitions,
                    ..candidates
                },
                data.matrix(),
                progress,
            )?;
            finding.partition = improve(data.matrix(), &finding.partition, progress)?;
        } else {
            finding = likelihood::cross_validate(&candidates, data.matrix(), progress)?;
            finding.partition =
                self.spectral_clustering(finding.partition.n_clusters(), settings, progress)?;
        }
        finding.notes.extend(training.note.clone());
        Ok(finding)
    }

    fn caic(&mut self, settings: &Settings, progress: &Progress) -> Result<Finding> {
        let counts = self.data.matrix();
        let max_clusters = settings.max_clusters.min(counts.n_states());
        let svd = self
            .spectral
            .svd(&Request::leading(max_clusters), progress)?;
        let partitions = &likelihood::spectral_candidates(
            &svd,
            max_clusters,
            self.backend.as_ref(),
            settings.seed,
            progress,
        )?;
        let partitions =
            &likelihood::improved_candidates(&Candidates { counts, partitions }, progress)?;
        likelihood::caic(&Candidates { counts, partitions }, progress)
    }
}
