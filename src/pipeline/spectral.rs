//! The stages from the counts to the balls, each kept until its inputs change.

use std::sync::Arc;

use super::memo::Memo;
use super::{Dataset, Settings};
use crate::backend::{Backend, Embedding, Points};
use crate::counts::WeightedCounts;
use crate::estimate::Thresholds;
use crate::estimate::density::{Centres, Covering, Stop};
use crate::limits::require_memory;
use crate::spectrum::{Histogram, Request, Solver, Svd, count_by_inertia};
use crate::{Progress, Result};

/// The outcome of Algorithm 1, and the embedding that follows from it.
#[derive(Clone, Debug)]
pub struct Spectral {
    pub thresholds: Thresholds,
    pub svd: Arc<Svd>,
    /// The number of singular values that reach γ.
    pub k_spec: usize,
    /// Whether there may be more than `k_spec`, because the solver stopped at the highest rank.
    pub is_count_capped: bool,
    /// The paper's r.
    pub rank: usize,
    /// Whether r is less than K_spec because of the highest rank.
    pub is_rank_capped: bool,
    /// The size of Γ.
    pub n_trimmed: usize,
    /// `None` for rank 0.
    pub embedding: Option<Arc<Embedding>>,
}

/// An embedding that a back end holds.
pub struct Space {
    pub embedding: Arc<Embedding>,
    pub points: Box<dyn Points>,
}

pub struct SpectralStages {
    data: Arc<Dataset>,
    backend: Arc<dyn Backend>,
    solver: Solver,
    svd: Option<Arc<Svd>>,
    inertia: Memo<f64, usize>,
    /// By rank.
    space: Memo<usize, Space>,
    /// By rank, radius, centres and seed.
    covering: Memo<(usize, f64, Centres, u64), Covering>,
    histogram: Memo<(), Histogram>,
}

impl Spectral {
    /// The singular values that reach γ or are in the embedding, and a few more. The flag says
    /// whether the last is only an estimate from below.
    pub fn leading_values(&self) -> (Vec<f64>, bool) {
        const N_MORE: usize = 5;
        let n_needed = self.k_spec.max(self.rank);
        let mut values: Vec<f64> = self
            .svd
            .values()
            .iter()
            .copied()
            .take(n_needed + N_MORE)
            .collect();
        let next = self.svd.next().filter(|_| values.len() <= n_needed);
        values.extend(next);
        (values, next.is_some())
    }
}

impl SpectralStages {
    pub fn new(data: &Arc<Dataset>, backend: &Arc<dyn Backend>) -> Self {
        Self {
            data: Arc::clone(data),
            backend: Arc::clone(backend),
            solver: Solver::new(backend),
            svd: None,
            inertia: Memo::default(),
            space: Memo::default(),
            covering: Memo::default(),
            histogram: Memo::default(),
        }
    }

    /// The one SVD that all methods share. It is solved again only if it is too short.
    pub fn svd(&mut self, request: &Request, progress: &Progress) -> Result<Arc<Svd>> {
        if let Some(svd) = self.svd.as_ref().filter(|svd| svd.answers(request)) {
            return Ok(Arc::clone(svd));
        }
        let n_kept = self.svd.as_ref().map_or(0, |svd| svd.rank());
        let request = Request {
            min_rank: request.min_rank.max(n_kept),
            ..*request
        };
        let svd = self.solver.solve(
            &WeightedCounts::trimmed(self.data.matrix()),
            &request,
            progress,
        )?;
        (self.space, self.covering) = Default::default();
        Ok(Arc::clone(self.svd.insert(Arc::new(svd))))
    }

    pub fn spectral(&mut self, settings: &Settings, progress: &Progress) -> Result<Spectral> {
        let data = Arc::clone(&self.data);
        let (counts, request) = (data.matrix(), settings.request(data.matrix()));
        let count = || {
            count_by_inertia(
                &WeightedCounts::trimmed(counts),
                request.threshold,
                progress,
            )
        };
        let by_inertia = settings
            .inertia
            .then(|| self.inertia.get_or_make(request.threshold, count))
            .transpose()?;
        let svd = self.svd(&request, progress)?;
        let is_count_capped = by_inertia.is_none() && !svd.is_complete_at(request.threshold);
        let k_spec = by_inertia.map_or(svd.n_above(request.threshold), |count| *count);
        let rank = settings
            .rank
            .unwrap_or(k_spec)
            .min(settings.max_rank)
            .min(svd.rank());
        Ok(Spectral {
            thresholds: settings.thresholds(counts),
            is_rank_capped: settings.rank.is_none() && (is_count_capped || rank < k_spec),
            n_trimmed: WeightedCounts::n_trimmed(counts),
            embedding: self
                .space(&svd, rank)?
                .map(|space| Arc::clone(&space.embedding)),
            svd,
            k_spec,
            is_count_capped,
            rank,
        })
    }

    /// `None` for rank 0.
    pub fn space(&mut self, svd: &Svd, rank: usize) -> Result<Option<Arc<Space>>> {
        let make = || {
            // The embedding, and the back end's two arrangements of it.
            require_memory(
                (3 * 8 * rank * self.data.matrix().n_states()) as u64,
                "the embedding",
            )?;
            let embedding = Arc::new(svd.embedding(rank));
            Ok(Space {
                points: self.backend.load_points(&embedding)?,
                embedding,
            })
        };
        (rank > 0)
            .then(|| self.space.get_or_make(rank, make))
            .transpose()
    }

    /// A covering that reaches the stop of these settings.
    pub fn covering(
        &mut self,
        spectral: &Spectral,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Arc<Covering>> {
        let key = (
            spectral.rank,
            spectral.thresholds.radius,
            settings.centres,
            settings.seed,
        );
        let stop = settings.stop(self.data.matrix());
        if let Some(covering) = self
            .covering
            .get(&key)
            .filter(|covering| covering.n_kept(stop).is_some())
        {
            return Ok(covering);
        }
        let space = self.space(&spectral.svd, spectral.rank)?;
        Ok(self.covering.set(
            key,
            cover(&self.data, space.as_deref(), settings, stop, progress)?,
        ))
    }

    pub fn histogram(&mut self, progress: &Progress) -> Result<Arc<Histogram>> {
        let make = || {
            Histogram::new(
                &WeightedCounts::trimmed(self.data.matrix()),
                &mut self.solver,
                progress,
            )
        };
        self.histogram.get_or_make((), make)
    }
}

impl Space {
    pub fn parts(&self) -> (&Embedding, &dyn Points) {
        (&self.embedding, self.points.as_ref())
    }
}

/// The greedy balls of these settings' radius, up to `stop`.
pub fn cover(
    data: &Dataset,
    space: Option<&Space>,
    settings: &Settings,
    stop: Stop,
    progress: &Progress,
) -> Result<Covering> {
    let n = data.matrix().n_states();
    let Some(space) = space else {
        return Ok(Covering::of_one_point(n));
    };
    let candidates = settings.centres.candidates(n, settings.seed);
    Covering::new(
        space.points.as_ref(),
        n,
        settings.thresholds(data.matrix()).radius,
        candidates,
        stop,
        progress,
    )
}
