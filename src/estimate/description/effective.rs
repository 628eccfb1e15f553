//! The weighted counts that the search works on: what the data are worth as independent steps.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::damping::UNITS;
use super::{Criterion, Diagnosis, Emission, Observed, Tolerance};
use crate::counts::CountMatrix;
use crate::estimate::Flows;
use crate::estimate::network::{Network, Totals};
use crate::partition::Partition;
use crate::{Progress, Result};

/// Stronger damping evens out the states' arrivals, which the plain model would take for a fit.
const LEAST_PLAIN_EXPONENT: f64 = 0.75;

/// A pair that is adjacent m times, and f times further apart, weighs
/// `factor` · (m + `far` · f)^`exponent` / (1 + `reciprocity`) / `sequence_effect`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weighing {
    /// These two allow for overdispersion: pairs that repeat more than clusters explain.
    pub exponent: f64,
    pub factor: f64,
    /// The correlation between a pair's two directions.
    pub reciprocity: f64,
    /// The design effect of sequences that keep to a few states.
    pub sequence_effect: f64,
    pub far: f64,
}

/// One weighing of a count matrix, by which all its partitions are measured. Methods that take
/// `counts` must be given that matrix.
#[derive(Clone, Debug)]
pub struct EffectiveCounts {
    pub diagnosis: Diagnosis,
    pub criterion: Criterion,
    far_weight: f64,
    /// The weighted counts, unless they are the counts themselves.
    weighted: Option<Arc<CountMatrix>>,
    nodes: Arc<[Totals]>,
}

impl EffectiveCounts {
    pub fn new(observed: Observed, diagnosis: Diagnosis, progress: &Progress) -> Result<Self> {
        // In a block chain, adjacent pairs hold all the evidence.
        let far = (observed.far_pairs).filter(|_| !diagnosis.takes_counts_as_they_are());
        let (damping, jumps_only) = (diagnosis.damping, diagnosis.jumps_only());
        let (mut weighted, mut scale) = (None, damping.factor() / diagnosis.dependence());
        if diagnosis.is_damped() || far.is_some() {
            let (counts, units) = match far {
                Some(far) => (far.added_to(observed.counts, progress)?, UNITS),
                None => (observed.counts, 1.0),
            };
            // Every weighing then gets its transpose from this one.
            counts.columns(progress)?;
            weighted = Some(Arc::new(counts.map(damping.power(units), progress)?));
            scale /= UNITS;
        }
        let nodes = Totals::of_states(weighted.as_deref().unwrap_or(observed.counts), !jumps_only);
        progress.check()?;
        let may_be_plain = far.is_none()
            && diagnosis.dependence() == 1.0
            && damping.exponent() >= LEAST_PLAIN_EXPONENT;
        Ok(Self {
            diagnosis,
            criterion: Criterion::new(&nodes, scale, jumps_only, may_be_plain),
            far_weight: far.map_or(0.0, |far| far.weight),
            weighted,
            nodes: nodes.into(),
        })
    }

    /// Those for whichever of these partitions needs the least damping.
    pub fn fitted_to<'a>(
        observed: Observed,
        partitions: impl IntoIterator<Item = &'a Partition>,
        progress: &Progress,
    ) -> Result<Self> {
        let diagnose = |partition: &Partition| {
            let (labels, k) = partition.with_rest();
            Diagnosis::new(observed, (&labels, k), Tolerance::STRICT, progress)
        };
        let all: Vec<_> = partitions
            .into_iter()
            .map(diagnose)
            .collect::<Result<_>>()?;
        let mildest = all.into_iter().min_by_key(|own| own.damping.rung());
        let none = || diagnose(&Partition::unassigned(observed.counts.n_states()));
        Self::new(observed, mildest.map_or_else(none, Ok)?, progress)
    }

    pub fn weighing(&self) -> Weighing {
        Weighing {
            exponent: (100.0 * self.diagnosis.damping.exponent()).round() / 100.0,
            factor: self.diagnosis.damping.factor(),
            reciprocity: self.diagnosis.reciprocity,
            sequence_effect: self.diagnosis.sequence_effect,
            far: self.far_weight,
        }
    }

    /// What a search works on.
    pub fn objective<'a>(&'a self, counts: &'a CountMatrix) -> (Network<'a>, Criterion) {
        (self.network(counts), self.criterion)
    }

    fn network<'a>(&'a self, counts: &'a CountMatrix) -> Network<'a> {
        Network {
            counts: self.weighted.as_deref().unwrap_or(counts),
            nodes: &self.nodes,
        }
    }

    /// How many of the counted transitions are worth one independent step.
    pub fn dispersion(&self, counts: &CountMatrix) -> f64 {
        let weighted = self.nodes.iter().map(|own| own.exits).sum::<u64>() as f64;
        let loops = (0..counts.n_states()).filter(|_| self.criterion.jumps_only);
        let n_loops: u64 = loops.map(|x| counts.rows().row(x).get(x)).sum();
        let counted = (counts.n_transitions() - n_loops) as f64;
        (counted / (weighted * self.criterion.scale)).max(1.0)
    }

    /// The length of the description by a partition, in nats, and under which model.
    pub fn length(
        &self,
        counts: &CountMatrix,
        partition: &Partition,
        progress: &Progress,
    ) -> Result<(f64, Emission)> {
        let (labels, k) = partition.with_rest();
        let flows = Flows::of(self.network(counts), &labels, k, progress)?;
        let code = self.criterion.best_code(&flows);
        Ok((code.length(&flows), code.emission))
    }
}
