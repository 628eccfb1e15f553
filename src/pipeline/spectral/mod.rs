//! The stages from the counts to the balls, each kept until its inputs change.

mod decomposition;

use std::sync::{Arc, Weak};

use decomposition::{Decomposition, Weighting};

use super::memo::Memo;
use super::{Dataset, Pipeline, Settings, Source};
use crate::backend::{Backend, Embedding, Points};
use crate::estimate::Thresholds;
use crate::estimate::density::{Centres, Covering, Stop};
use crate::limits::DEFAULT_MAX_RANK;
use crate::spectrum::{Histogram, Request, Svd};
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

/// What the spectral methods have worked out so far for one dataset on one back end.
pub struct SpectralStages {
    data: Arc<Dataset>,
    backend: Arc<dyn Backend>,
    trimmed: Decomposition,
    balanced: Decomposition,
    /// By decomposition and rank.
    space: Memo<(SvdId, usize), Space>,
    /// By decomposition, rank, radius, centres and seed.
    covering: Memo<(SvdId, usize, f64, Centres, u64), Covering>,
}

/// Tells one solution from another, even of the same matrix, without keeping its vectors alive.
struct SvdId(Weak<Svd>);

impl SvdId {
    fn of(svd: &Arc<Svd>) -> Self {
        Self(Arc::downgrade(svd))
    }
}

impl PartialEq for SvdId {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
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
            trimmed: Decomposition::new(data, backend, Weighting::Trimmed),
            balanced: Decomposition::new(data, backend, Weighting::Balanced),
            space: Memo::default(),
            covering: Memo::default(),
        }
    }

    /// The SVD of the trimmed counts, which the paper's other methods use whatever `balance` is.
    pub fn svd(&mut self, request: &Request, progress: &Progress) -> Result<Arc<Svd>> {
        self.trimmed.svd(request, progress)
    }

    /// Drops the singular vectors, and with them all that is keyed by those.
    pub fn forget(&mut self) {
        (self.trimmed.svd, self.balanced.svd) = (None, None);
    }

    fn decomposition(&mut self, settings: &Settings) -> &mut Decomposition {
        if settings.balance {
            &mut self.balanced
        } else {
            &mut self.trimmed
        }
    }

    /// Whether over `limit` singular values reach γ. A yes is quick, because it needs no vector.
    pub fn k_spec_exceeds(
        &mut self,
        limit: usize,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<bool> {
        let request = settings.request(self.data.matrix());
        self.decomposition(settings)
            .count_exceeds(limit, &request, progress)
    }

    pub fn spectral(&mut self, settings: &Settings, progress: &Progress) -> Result<Spectral> {
        let data = Arc::clone(&self.data);
        let (counts, request) = (data.matrix(), settings.request(data.matrix()));
        let decomposition = self.decomposition(settings);
        let by_inertia = settings
            .inertia
            .then(|| decomposition.count_by_inertia(request.threshold, progress))
            .transpose()?;
        let svd = decomposition.svd(&request, progress)?;
        let n_trimmed = decomposition.n_trimmed();
        let is_count_capped = by_inertia.is_none() && !svd.is_complete_at(request.threshold);
        let k_spec = by_inertia.unwrap_or(svd.n_above(request.threshold));
        let rank = settings
            .rank
            .unwrap_or(k_spec)
            .min(settings.max_rank)
            .min(svd.rank());
        Ok(Spectral {
            thresholds: settings.thresholds(counts),
            is_rank_capped: settings.rank.is_none() && (is_count_capped || rank < k_spec),
            n_trimmed,
            embedding: self
                .space(&svd, rank, progress)?
                .map(|space| Arc::clone(&space.embedding)),
            svd,
            k_spec,
            is_count_capped,
            rank,
        })
    }

    /// The embedding of this rank on the back end. `None` for rank 0.
    pub fn space(
        &mut self,
        svd: &Arc<Svd>,
        rank: usize,
        progress: &Progress,
    ) -> Result<Option<Arc<Space>>> {
        let make = || {
            let embedding = Arc::new(svd.embedding(rank, progress)?);
            let points = self.backend.load_points(&embedding, progress)?;
            Ok(Space { embedding, points })
        };
        (rank > 0)
            .then(|| self.space.get_or_make((SvdId::of(svd), rank), make))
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
            SvdId::of(&spectral.svd),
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
        let space = self.space(&spectral.svd, spectral.rank, progress)?;
        Ok(self.covering.set(
            key,
            cover(&self.data, space.as_deref(), settings, stop, progress)?,
        ))
    }

    /// The distribution of all singular values of the matrix that these settings work on.
    pub fn histogram_for(
        &mut self,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Arc<Histogram>> {
        self.decomposition(settings).histogram(progress)
    }
}

/// The most singular vectors that are computed for a user who did not ask for them. It is above the
/// K of every chain in the paper, and a fifth of the default highest rank.
const MAX_UNASKED_RANK: usize = 100;
/// The rank that an export makes do with past that. Its figures need no more.
const EXPORT_RANK: usize = 5;

/// On real data γ often lies inside the noise. Hundreds of singular vectors then take most of the
/// run's time, and lead to a partition that is of no use. These spare a user who did not ask for them.
impl Pipeline {
    /// Takes `density` out of the settings if it would hold up the other methods' answer, and then
    /// returns a note that says so.
    #[cfg(feature = "cli")]
    pub(crate) fn skip_slow_density(
        &mut self,
        source: &Source,
        settings: &mut Settings,
        progress: &Progress,
    ) -> Result<Option<String>> {
        use crate::{Method, Setting};
        let is_optional = settings.methods.contains(&Method::Density)
            && settings.methods.iter().any(|&own| own != Method::Density)
            && !settings.answer.is_some_and(Method::uses_thresholds);
        if !is_optional || !self.needs_many_vectors(source, settings, progress)? {
            return Ok(None);
        }
        settings.methods.retain(|&own| own != Method::Density);
        Ok(Some(format!(
            "density was left out, because it would need over {MAX_UNASKED_RANK} singular vectors; \
             {} runs it",
            Setting::Methods.set_to("density,mdl")
        )))
    }

    /// The spectrum and embedding for the export of a run whose methods needed neither.
    pub(crate) fn spectral_for_export(
        &mut self,
        source: &Source,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<Spectral> {
        self.forget_spectra();
        let mut settings = settings.clone();
        if self.needs_many_vectors(source, &settings, progress)? {
            self.forget_spectra();
            settings.max_rank = EXPORT_RANK;
        }
        self.spectral(source, &settings, progress)
    }

    /// Whether these settings leave the rank open, and it would be high.
    fn needs_many_vectors(
        &mut self,
        source: &Source,
        settings: &Settings,
        progress: &Progress,
    ) -> Result<bool> {
        let is_open = (settings.rank, settings.max_rank) == (None, DEFAULT_MAX_RANK);
        Ok(is_open
            && self.with_stages(source, settings, progress, |stages| {
                (stages.spectral).k_spec_exceeds(MAX_UNASKED_RANK, settings, progress)
            })?)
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
