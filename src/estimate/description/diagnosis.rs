//! How the counts differ from those of a block chain with given clusters.

use super::damping::Damping;
use super::overdispersion::Overdispersion;
use super::reciprocity::reciprocity;
use super::self_loops::SelfLoops;
use crate::counts::{CountMatrix, FarPairs};
use crate::estimate::Flows;
use crate::estimate::network::{Network, Totals};
use crate::{Progress, Result};

/// The counts, and what is known of them before any partition. See [`Counts`](crate::counts::Counts).
#[derive(Clone, Copy)]
pub struct Observed<'a> {
    pub counts: &'a CountMatrix,
    pub far_pairs: Option<&'a FarPairs>,
    /// If not, a self-loop always counts.
    pub may_linger: bool,
    pub sequence_effect: f64,
}

/// The overdispersion that is left undamped, in nats for each pair that occurs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance(f64);

impl Tolerance {
    /// For a finished partition. Counts then vary at most a tenth more than they should.
    pub const STRICT: Self = Self(0.05);
    /// For one that still lacks clusters, which would explain some of the repeats.
    pub const LOOSE: Self = Self(0.4);
}

#[derive(Clone, Copy, Debug)]
pub struct Diagnosis {
    pub(super) damping: Damping,
    pub(super) reciprocity: f64,
    pub(super) sequence_effect: f64,
    self_loops: SelfLoops,
    may_linger: bool,
    /// That of the counts as they are.
    overdispersion: Overdispersion,
}

impl Diagnosis {
    pub fn new(
        observed: Observed,
        (labels, k): (&[u32], usize),
        tolerance: Tolerance,
        progress: &Progress,
    ) -> Result<Self> {
        let mut jumps = Jumps::new(observed.counts, Damping::NONE, (labels, k), progress)?;
        let overdispersion = jumps.overdispersion(Damping::NONE, labels, progress)?;
        let mut damping = Damping::NONE;
        if overdispersion.exceeds(tolerance.0) {
            damping = Damping::weakest(|damping| {
                jumps.damp(damping, labels, progress)?;
                Ok(!(jumps.overdispersion(damping, labels, progress)?).exceeds(tolerance.0))
            })?;
            jumps.damp(damping, labels, progress)?;
        }
        let (network, scale, clusters) = (jumps.network(), damping.scale(), (labels, &jumps.flows));
        let columns = observed.counts.columns(progress)?;
        let damped = (damping != Damping::NONE).then(|| columns.map(damping.power(1.0), progress));
        let damped = damped.transpose()?;
        let columns = damped.as_ref().unwrap_or(columns);
        Ok(Self {
            damping,
            reciprocity: reciprocity((network, columns), scale, clusters, progress)?,
            sequence_effect: observed.sequence_effect,
            self_loops: SelfLoops::judge(network, scale, clusters),
            may_linger: observed.may_linger,
            overdispersion,
        })
    }

    /// With every step taken at its word, as in the fitted model.
    pub fn trusting(self) -> Self {
        Self {
            self_loops: match self.self_loops {
                SelfLoops::Apart => SelfLoops::Explained,
                other => other,
            },
            damping: Damping::NONE,
            reciprocity: 0.0,
            sequence_effect: 1.0,
            ..self
        }
    }

    /// Whether the two give every partition the same length.
    pub fn weighs_like(&self, other: &Self) -> bool {
        let weighing = |own: &Self| (own.damping, own.reciprocity, own.jumps_only());
        weighing(self) == weighing(other)
    }

    /// Whether they differ by no more than the least change in what both allow for.
    pub fn is_near(&self, other: &Self) -> bool {
        let tenths = |own: &Self| (10.0 * own.reciprocity).round() as u32;
        let is_next = |a: u32, b: u32| a.abs_diff(b) <= u32::from(a.min(b) > 0);
        is_next(self.damping.rung(), other.damping.rung())
            && is_next(tenths(self), tenths(other))
            && self.jumps_only() == other.jumps_only()
    }

    /// How many pairs in one direction are worth one that depends on no other.
    pub(super) fn dependence(&self) -> f64 {
        (1.0 + self.reciprocity) * self.sequence_effect
    }

    pub fn is_damped(&self) -> bool {
        self.damping != Damping::NONE
    }

    pub fn takes_counts_as_they_are(&self) -> bool {
        !self.is_damped() && self.dependence() == 1.0
    }

    /// Whether the counts vary just as a walk on a block chain would make them.
    pub fn fits_a_block_chain(&self) -> bool {
        let lacks_loops = self.may_linger && self.self_loops == SelfLoops::Apart;
        self.takes_counts_as_they_are() && !lacks_loops && !self.overdispersion.is_lacking()
    }

    /// Whether states have partners of their own, beyond their clusters' and beyond doubt.
    pub fn states_differ(&self) -> bool {
        let hides_lingering = !self.may_linger && self.self_loops == SelfLoops::Lingering;
        let is_linked = self.reciprocity > 0.0 || hides_lingering;
        self.overdispersion.exceeds(0.0) || self.overdispersion.is_lacking() || is_linked
    }

    /// Whether the repeats, though too few to damp, tell of clusters that were not given.
    pub fn hides_clusters(&self) -> bool {
        self.takes_counts_as_they_are() && self.overdispersion.is_raised()
    }

    /// Whether self-loops are left out of the description.
    pub(super) fn jumps_only(&self) -> bool {
        self.may_linger && self.self_loops != SelfLoops::Explained
    }

    /// Whether each state has its own chance of staying.
    pub fn lingers(&self) -> bool {
        self.may_linger && self.self_loops == SelfLoops::Lingering
    }
}

/// The steps between different states under some damping, with their flows.
struct Jumps<'a> {
    counts: &'a CountMatrix,
    exponent: f64,
    damped: Option<CountMatrix>,
    nodes: Vec<Totals>,
    flows: Flows,
}

impl<'a> Jumps<'a> {
    fn new(
        original: &'a CountMatrix,
        damping: Damping,
        (labels, k): (&[u32], usize),
        progress: &Progress,
    ) -> Result<Self> {
        let damp =
            || CountMatrix::summed(original.rows().map(damping.power(1.0), progress)?, progress);
        let damped = (damping != Damping::NONE).then(damp);
        let damped = damped.transpose()?;
        let counts = damped.as_ref().unwrap_or(original);
        let nodes = Totals::of_states(counts, false);
        Ok(Self {
            flows: Flows::of(
                Network {
                    counts,
                    nodes: &nodes,
                },
                labels,
                k,
                progress,
            )?,
            counts: original,
            exponent: damping.exponent(),
            nodes,
            damped,
        })
    }

    fn damp(&mut self, damping: Damping, labels: &[u32], progress: &Progress) -> Result<()> {
        if damping.exponent() != self.exponent {
            let k = self.flows.n_clusters();
            *self = Self::new(self.counts, damping, (labels, k), progress)?;
        }
        Ok(())
    }

    fn network(&self) -> Network<'_> {
        Network {
            counts: self.damped.as_ref().unwrap_or(self.counts),
            nodes: &self.nodes,
        }
    }

    fn overdispersion(
        &self,
        damping: Damping,
        labels: &[u32],
        progress: &Progress,
    ) -> Result<Overdispersion> {
        Overdispersion::of_jumps(
            self.network(),
            damping.scale(),
            (labels, &self.flows),
            progress,
        )
    }
}
