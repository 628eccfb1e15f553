//! What is known of the singular values of one weighting of the counts.

use std::sync::Arc;

use crate::backend::Backend;
use crate::counts::{CountMatrix, WeightedCounts};
use crate::pipeline::Dataset;
use crate::pipeline::memo::Memo;
use crate::spectrum::{Histogram, Request, Solver, Svd, count_by_inertia};
use crate::{Progress, Result};

/// Which matrix is decomposed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Weighting {
    /// The paper's N̂_Γ.
    Trimmed,
    /// The counts with uneven visits divided out.
    Balanced,
}

impl Weighting {
    fn of(self, counts: &CountMatrix) -> WeightedCounts<'_> {
        match self {
            Self::Trimmed => WeightedCounts::trimmed(counts),
            Self::Balanced => WeightedCounts::balanced(counts),
        }
    }
}

/// The solver of one matrix, and its results so far. Nothing is done until it is asked for.
pub struct Decomposition {
    data: Arc<Dataset>,
    weighting: Weighting,
    solver: Solver,
    pub svd: Option<Arc<Svd>>,
    /// By threshold.
    inertia: Memo<f64, usize>,
    histogram: Memo<(), Histogram>,
}

impl Decomposition {
    pub fn new(data: &Arc<Dataset>, backend: &Arc<dyn Backend>, weighting: Weighting) -> Self {
        Self {
            data: Arc::clone(data),
            weighting,
            solver: Solver::new(backend),
            svd: None,
            inertia: Memo::default(),
            histogram: Memo::default(),
        }
    }

    /// The size of Γ.
    pub fn n_trimmed(&self) -> usize {
        match self.weighting {
            Weighting::Trimmed => WeightedCounts::n_trimmed(self.data.matrix()),
            Weighting::Balanced => 0,
        }
    }

    /// The one SVD that all methods share. It is solved again only if it is too short.
    pub fn svd(&mut self, request: &Request, progress: &Progress) -> Result<Arc<Svd>> {
        let svd = self.svd_within(usize::MAX, request, progress)?;
        Ok(svd.expect("no count is past that limit"))
    }

    /// Whether over `limit` values reach the request's threshold. If not, the SVD is now kept.
    pub fn count_exceeds(
        &mut self,
        limit: usize,
        request: &Request,
        progress: &Progress,
    ) -> Result<bool> {
        let svd = self.svd_within(limit, request, progress)?;
        Ok(svd.is_none_or(|svd| svd.n_above(request.threshold) > limit))
    }

    fn svd_within(
        &mut self,
        limit: usize,
        request: &Request,
        progress: &Progress,
    ) -> Result<Option<Arc<Svd>>> {
        if let Some(svd) = self.svd.as_ref().filter(|svd| svd.answers(request)) {
            return Ok(Some(Arc::clone(svd)));
        }
        let n_kept = self.svd.as_ref().map_or(0, |svd| svd.rank());
        let request = Request {
            min_rank: request.min_rank.max(n_kept),
            ..*request
        };
        let matrix = self.weighting.of(self.data.matrix());
        let Some(mut svd) = (self.solver).solve_within(limit, &matrix, &request, progress)? else {
            return Ok(None);
        };
        if let (Weighting::Balanced, Some(weights)) = (self.weighting, matrix.weights()) {
            svd.scale_states(weights);
        }
        Ok(Some(Arc::clone(self.svd.insert(Arc::new(svd)))))
    }

    pub fn count_by_inertia(&mut self, threshold: f64, progress: &Progress) -> Result<usize> {
        let count =
            || count_by_inertia(&self.weighting.of(self.data.matrix()), threshold, progress);
        Ok(*self.inertia.get_or_make(threshold, count)?)
    }

    pub fn histogram(&mut self, progress: &Progress) -> Result<Arc<Histogram>> {
        self.histogram.get_or_make((), || {
            let matrix = self.weighting.of(self.data.matrix());
            Histogram::new(&matrix, &mut self.solver, progress)
        })
    }
}
