//! The counts that the search works on.
//!
//! In a block chain they are the evidence itself, and the search's [`Code`](super::Code) is the
//! criterion in closed form. Otherwise the search only proposes, from the square roots of the
//! counts, scaled so that they scatter as Poisson counts would.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Criterion, Emission, Observed, Scatter};
use crate::counts::{CountMatrix, FarPairs};
use crate::estimate::Flows;
use crate::estimate::network::{Network, Totals};
use crate::partition::Partition;
use crate::{Progress, Result};

/// Roots are kept as whole numbers of this many to the step.
const UNITS: f64 = FarPairs::UNITS as f64;

/// To propose clusters, the roots are taken to be worth up to so many times what they seem. Clusters
/// that have not been found yet add to their scatter.
const BOLDNESS: f64 = 4.0;

/// To the search, a pair that is adjacent m times, and f times further apart, weighs
/// `factor` · (m + `far` · f)^`exponent` / (1 + `reciprocity`).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weighing {
    pub exponent: f64,
    pub factor: f64,
    /// The correlation between a pair's two directions.
    pub reciprocity: f64,
    pub far: f64,
}

/// One weighing of a count matrix, by which all its partitions are measured. Methods that take
/// `counts` must be given that matrix.
#[derive(Clone, Debug)]
pub struct EffectiveCounts {
    pub weighing: Weighing,
    pub criterion: Criterion,
    /// The weighted counts, unless they are the counts themselves.
    weighted: Option<Arc<CountMatrix>>,
    nodes: Arc<[Totals]>,
}

impl EffectiveCounts {
    /// Those of a block chain.
    pub fn whole(observed: Observed) -> Self {
        let weighing = Weighing {
            exponent: 1.0,
            factor: 1.0,
            reciprocity: 0.0,
            far: 0.0,
        };
        let nodes = observed.nodes(observed.evidence(), |count| count);
        Self {
            weighing,
            criterion: Criterion::new(&nodes, 1.0, observed.may_linger, true),
            weighted: observed.counts.thinned.clone(),
            nodes: nodes.into(),
        }
    }

    /// The same for data that are no block chain, whose states have rates of their own.
    pub fn unweighed(observed: Observed) -> Self {
        let mut own = Self::whole(observed);
        own.criterion.may_be_plain = false;
        own
    }

    /// The roots, not yet scaled.
    fn roots(observed: Observed, progress: &Progress) -> Result<Self> {
        let root =
            |units: f64| move |count: u64| (UNITS * (count as f64 / units).sqrt() + 0.5) as u64;
        let far = observed.counts.far_pairs.as_ref();
        let roots = match far {
            Some(far) => far
                .added_to(observed.evidence(), progress)?
                .map(root(UNITS), progress)?,
            None => observed.evidence().map(root(1.0), progress)?,
        };
        let nodes = observed.nodes(&roots, root(1.0));
        let weighing = Weighing {
            exponent: 0.5,
            factor: 1.0,
            reciprocity: 0.0,
            far: far.map_or(0.0, |far| far.weight),
        };
        Ok(Self {
            weighing,
            criterion: Criterion::new(&nodes, UNITS.recip(), observed.may_linger, false),
            weighted: Some(Arc::new(roots)),
            nodes: nodes.into(),
        })
    }

    /// Those that suit these clusters. The `last` ones save making the roots again.
    pub fn suited_to(
        observed: Observed,
        (labels, k): (&[u32], usize),
        last: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        if Scatter::new(observed.evidence(), (labels, k), progress)?.fits_a_block_chain() {
            return Ok(Self::whole(observed));
        }
        let mut own = match last.filter(|last| !last.is_whole()) {
            Some(last) => last.clone(),
            None => Self::roots(observed, progress)?,
        };
        let roots = own.network(&observed.counts.matrix).counts;
        let scatter = Scatter::in_units(roots, UNITS, (labels, k), progress)?;
        // A root of a Poisson count has a variance of 1/4, and none is taken to be steadier.
        let most = 4.0 * observed.evidence().n_transitions() as f64 / roots.n_transitions() as f64;
        let (unit, reciprocity) = (
            scatter.dispersion().recip().min(most),
            scatter.reciprocity(),
        );
        (own.weighing.factor, own.weighing.reciprocity) = (UNITS * unit, reciprocity);
        let scale = unit / (1.0 + reciprocity);
        own.criterion = Criterion::new(&own.nodes, scale, observed.may_linger, false);
        Ok(own)
    }

    /// Those for whichever of these partitions leaves the least scatter.
    pub fn fitted_to<'a>(
        observed: Observed,
        partitions: impl IntoIterator<Item = &'a Partition>,
        progress: &Progress,
    ) -> Result<Self> {
        let mut best: Option<Self> = None;
        for (labels, k) in partitions.into_iter().map(Partition::with_rest) {
            let own = Self::suited_to(observed, (&labels, k), best.as_ref(), progress)?;
            if own.is_whole() {
                return Ok(own);
            }
            best = best
                .filter(|best| best.criterion.scale > own.criterion.scale)
                .or(Some(own));
        }
        Ok(best.unwrap_or_else(|| Self::whole(observed)))
    }

    /// Whether the counts are taken at their word, as in a block chain.
    pub fn is_whole(&self) -> bool {
        self.weighing.exponent == 1.0
    }

    /// What a search works on.
    pub fn objective<'a>(&'a self, counts: &'a CountMatrix) -> (Network<'a>, Criterion) {
        (self.network(counts), self.criterion)
    }

    /// The same for a search that proposes, and had better find too many clusters than too few.
    /// Boldness makes no single step worth more than one.
    pub fn bold_objective<'a>(&'a self, counts: &'a CountMatrix) -> (Network<'a>, Criterion) {
        let Criterion {
            scale,
            jumps_only,
            may_be_plain,
            ..
        } = self.criterion;
        let boldness = self.weighing.factor.recip().clamp(1.0, BOLDNESS);
        (
            self.network(counts),
            Criterion::new(&self.nodes, boldness * scale, jumps_only, may_be_plain),
        )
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
