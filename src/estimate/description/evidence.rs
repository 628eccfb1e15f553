//! The counts as what they are worth: independent steps of a block chain.

use std::sync::Arc;

use serde::Serialize;

use super::damping::{Damping, Tolerance, UNITS, powers};
use super::reciprocity::reciprocity;
use super::repetition::Repetition;
use super::staying::Staying;
use super::{Criterion, Emission};
use crate::counts::CountMatrix;
use crate::estimate::Flows;
use crate::estimate::network::{Network, Totals};
use crate::partition::Partition;
use crate::{Progress, Result};

/// Stronger damping evens out the states' arrivals, which the plain model would take for a fit.
const LEAST_PLAIN_EXPONENT: f64 = 0.75;

/// The counts, and what is known of them before any partition.
#[derive(Clone, Copy)]
pub struct Observed<'a> {
    pub counts: &'a CountMatrix,
    /// If not, a step from a state to itself always counts.
    pub may_linger: bool,
    /// As in [`Counts`](crate::counts::Counts).
    pub sequence_effect: f64,
}

/// A count m weighs `factor` · m^`exponent` / (1 + `reciprocity`) / `sequence_effect`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Weighing {
    /// These two allow for overdispersion: pairs that repeat more than clusters explain.
    pub exponent: f64,
    pub factor: f64,
    /// The correlation between a pair's two directions.
    pub reciprocity: f64,
    /// The design effect of sequences that keep to a few states.
    pub sequence_effect: f64,
}

/// One weighing of a count matrix, by which all its partitions are measured. Methods that take
/// `counts` must be given that matrix.
#[derive(Clone, Debug)]
pub struct Evidence {
    weighed: Weighed,
    staying: Staying,
    /// Whether states linger, though the description may not say so.
    hides_lingering: bool,
    weighing: Weighing,
    /// That of the counts as they are.
    repetition: Repetition,
    pub criterion: Criterion,
}

/// Counts under one damping, with their states.
#[derive(Clone, Debug)]
struct Weighed {
    damping: Damping,
    damped: Option<Arc<CountMatrix>>,
    nodes: Arc<[Totals]>,
}

impl Weighed {
    fn jumps(counts: &CountMatrix, damping: Damping, progress: &Progress) -> Result<Self> {
        let damped = damping.apply(counts, progress)?.map(Arc::new);
        let nodes = Totals::of_states(damped.as_deref().unwrap_or(counts), false).into();
        Ok(Self {
            damping,
            damped,
            nodes,
        })
    }

    fn network<'a>(&'a self, counts: &'a CountMatrix) -> Network<'a> {
        Network {
            counts: self.damped.as_deref().unwrap_or(counts),
            nodes: &self.nodes,
        }
    }
}

impl Weighing {
    /// How many pairs in one direction are worth one that depends on no other.
    fn dependence(self) -> f64 {
        (1.0 + self.reciprocity) * self.sequence_effect
    }
}

impl Evidence {
    /// The weighing under which the counts look like a block chain with these clusters.
    pub fn fitted(
        observed: Observed,
        (labels, k): (&[u32], usize),
        tolerance: Tolerance,
        progress: &Progress,
    ) -> Result<Self> {
        let counts = observed.counts;
        let mut last: Option<(Weighed, Flows)> = None;
        let mut weigh = |damping: Damping| -> Result<(Weighed, Flows)> {
            let same = |(last, _): &(Weighed, _)| last.damping.exponent() == damping.exponent();
            if !last.as_ref().is_some_and(same) {
                let weighed = Weighed::jumps(counts, damping, progress)?;
                let flows = Flows::of(weighed.network(counts), labels, k, progress)?;
                last = Some((weighed, flows));
            }
            let (weighed, flows) = last.clone().expect("it has just been made");
            Ok((Weighed { damping, ..weighed }, flows))
        };
        let mut undamped = Repetition::default();
        let damping = Damping::weakest(|damping| {
            let (weighed, flows) = weigh(damping)?;
            let (network, scale) = (weighed.network(counts), damping.scale());
            let repetition = Repetition::of_jumps(network, scale, (labels, &flows), progress)?;
            if damping == Damping::NONE {
                undamped = repetition;
            }
            Ok(!repetition.exceeds(tolerance.0))
        })?;
        let (mut weighed, flows) = weigh(damping)?;
        let loops = Staying::judge(weighed.network(counts), damping.scale(), (labels, &flows));
        let staying = if observed.may_linger {
            loops
        } else {
            Staying::Explained
        };
        let weighing = Weighing {
            exponent: (100.0 * damping.exponent()).round() / 100.0,
            factor: damping.factor(),
            reciprocity: reciprocity(
                weighed.network(counts),
                damping.scale(),
                (labels, &flows),
                progress,
            )?,
            sequence_effect: observed.sequence_effect,
        };
        let jumps_only = staying != Staying::Explained;
        if !jumps_only {
            weighed.nodes = Totals::of_states(weighed.network(counts).counts, true).into();
        }
        let scale = damping.scale() / weighing.dependence();
        let may_be_plain =
            weighing.dependence() == 1.0 && damping.exponent() >= LEAST_PLAIN_EXPONENT;
        Ok(Self {
            criterion: Criterion::new(&weighed.nodes, scale, jumps_only, may_be_plain),
            weighed,
            staying,
            hides_lingering: loops == Staying::Longer && !observed.may_linger,
            weighing,
            repetition: undamped,
        })
    }

    /// The weighing for whichever of these partitions needs the least damping.
    pub fn fitted_to<'a>(
        observed: Observed,
        partitions: impl IntoIterator<Item = &'a Partition>,
        progress: &Progress,
    ) -> Result<Self> {
        let fit = |partition: &Partition| {
            let (labels, k) = partition.with_rest();
            Self::fitted(observed, (&labels, k), Tolerance::STRICT, progress)
        };
        let all: Vec<Self> = partitions.into_iter().map(fit).collect::<Result<_>>()?;
        let least = all.into_iter().min_by_key(|own| own.weighed.damping);
        let n_states = observed.counts.n_states();
        least.map_or_else(|| fit(&Partition::unassigned(n_states)), Ok)
    }

    /// With half the exponent, so that busy pairs have less say, and twice the factor, so that
    /// faint clusters seem to pay.
    pub fn bolder(&self, counts: &CountMatrix, progress: &Progress) -> Result<Self> {
        let weighing = Weighing {
            exponent: self.weighing.exponent / 2.0,
            factor: self.weighing.factor * 2.0,
            ..self.weighing
        };
        let (damped, jumps_only) = (
            powers(counts, weighing.exponent, progress)?,
            self.criterion.jumps_only,
        );
        let nodes: Arc<[Totals]> = Totals::of_states(&damped, !jumps_only).into();
        let scale = weighing.factor / UNITS / weighing.dependence();
        Ok(Self {
            criterion: Criterion::new(&nodes, scale, jumps_only, false),
            weighed: Weighed {
                damped: Some(Arc::new(damped)),
                nodes,
                ..self.weighed
            },
            weighing,
            ..self.clone()
        })
    }

    /// With every step taken at its word.
    pub fn undamped(&self, counts: &CountMatrix) -> Self {
        let jumps_only = self.criterion.jumps_only;
        let nodes: Arc<[Totals]> = Totals::of_states(counts, !jumps_only).into();
        Self {
            criterion: Criterion::new(&nodes, 1.0, jumps_only, false),
            weighed: Weighed {
                damping: Damping::NONE,
                damped: None,
                nodes,
            },
            weighing: Weighing {
                exponent: 1.0,
                factor: 1.0,
                reciprocity: 0.0,
                sequence_effect: 1.0,
            },
            ..self.clone()
        }
    }

    pub fn weighing(&self) -> Weighing {
        self.weighing
    }

    pub fn network<'a>(&'a self, counts: &'a CountMatrix) -> Network<'a> {
        self.weighed.network(counts)
    }

    /// Whether the two give every partition the same length.
    pub fn weighs_like(&self, other: &Self) -> bool {
        (self.weighed.damping, self.criterion) == (other.weighed.damping, other.criterion)
    }

    /// Whether they differ by no more than the least change in what both allow for.
    pub fn weighs_nearly_like(&self, other: &Self) -> bool {
        let is_near = self.weighed.damping.is_next_to(other.weighed.damping);
        let [ours, theirs] = [self, other].map(|own| own.weighing.reciprocity);
        let step = if ours.min(theirs) > 0.0 { 0.15 } else { 0.0 };
        is_near && (ours - theirs).abs() <= step && self.staying == other.staying
    }

    pub fn takes_counts_as_they_are(&self) -> bool {
        self.is_undamped() && self.weighing.dependence() == 1.0
    }

    /// Whether a pair's repeats count in full.
    pub fn is_undamped(&self) -> bool {
        self.weighed.damping == Damping::NONE
    }

    /// Whether they would under the strict tolerance too.
    pub fn needs_no_damping(&self) -> bool {
        !self.repetition.exceeds(Tolerance::STRICT.0)
    }

    /// Whether the counts vary just as a walk on a block chain would make them.
    pub fn fits_a_block_chain(&self) -> bool {
        let is_a_graph = self.repetition.is_lacking() || self.staying == Staying::Apart;
        self.takes_counts_as_they_are() && !is_a_graph
    }

    /// Whether states have partners of their own, beyond their clusters' and beyond doubt.
    pub fn states_differ(&self) -> bool {
        let repetition = self.repetition;
        let is_linked = self.weighing.reciprocity > 0.0 || self.hides_lingering;
        repetition.exceeds(0.0) || repetition.is_lacking() || is_linked
    }

    /// Whether the repeats, though too few to damp, tell of clusters that were not given.
    pub fn hides_structure(&self) -> bool {
        self.is_undamped() && self.repetition.is_raised()
    }

    /// Whether each state has its own chance of staying.
    pub fn lingers(&self) -> bool {
        self.staying == Staying::Longer
    }

    /// The number of independent steps that the counts are worth.
    fn n_steps(&self) -> f64 {
        let exits: u64 = self.weighed.nodes.iter().map(|node| node.exits).sum();
        exits as f64 * self.criterion.scale
    }

    /// How many of the counted transitions are worth one independent step.
    pub fn dispersion(&self, counts: &CountMatrix) -> f64 {
        let states = Totals::of_states(counts, !self.criterion.jumps_only);
        let counted: u64 = states.iter().map(|state| state.exits).sum();
        (counted as f64 / self.n_steps()).max(1.0)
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
