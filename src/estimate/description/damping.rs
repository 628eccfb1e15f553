//! How much less a pair's repeats are worth than its first occurrence.
//!
//! Two states of a real cluster are alike and not equal: each has partners that it favours. A set
//! phrase says something about its two words, but its tenth use says less about their clusters
//! than its first. So a count m weighs s · m^d, as little damped as leaves counts that vary like
//! those of a block chain. More data then bring more damping, and not more clusters.

use crate::counts::{CountMatrix, SparseRows};
use crate::limits::require_memory;
use crate::{Progress, Result};

/// The exponent d falls from 1 in steps of this, down to one half. Then s falls instead.
const EXPONENT_STEP: f64 = 0.05;
/// The rung at which a count weighs its square root. A lower power would all but forget the counts.
const ROOT: u32 = 10;
/// The steps in which s halves.
const STEPS_A_HALVING: f64 = 4.0;
/// Damped counts are kept as whole numbers of this many to the step.
pub const UNITS: f64 = 8.0;

/// The excess of repetition that is left alone, in nats for each pair that occurs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance(pub(super) f64);

impl Tolerance {
    /// For a finished partition. Counts then vary at most a tenth more than they should.
    pub const STRICT: Self = Self(0.05);
    /// For one that still lacks clusters, which would explain some of the repeats.
    pub const LOOSE: Self = Self(0.4);
}

/// A rung on the ladder of ever stronger damping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Damping(u32);

impl Damping {
    pub const NONE: Self = Self(0);
    /// It leaves less than one step of the largest count that is allowed.
    const STRONGEST: Self = Self(90);

    /// The weakest that `suffices`, given that all stronger ones do too.
    pub fn weakest(mut suffices: impl FnMut(Self) -> Result<bool>) -> Result<Self> {
        if suffices(Self::NONE)? {
            return Ok(Self::NONE);
        }
        let (mut fails, mut holds) = if suffices(Self(ROOT))? {
            (0, ROOT)
        } else {
            (ROOT, Self::STRONGEST.0)
        };
        while holds - fails > 1 {
            let middle = fails.midpoint(holds);
            *if suffices(Self(middle))? {
                &mut holds
            } else {
                &mut fails
            } = middle;
        }
        Ok(Self(holds))
    }

    /// Whether they are the same, or both damp and are one rung apart.
    pub fn is_next_to(self, other: Self) -> bool {
        self.0.abs_diff(other.0) <= u32::from(self.min(other) != Self::NONE)
    }

    /// The exponent d.
    pub fn exponent(self) -> f64 {
        1.0 - EXPONENT_STEP * f64::from(self.0.min(ROOT))
    }

    /// The factor s.
    pub fn factor(self) -> f64 {
        (-f64::from(self.0.saturating_sub(ROOT)) / STEPS_A_HALVING).exp2()
    }

    /// The steps that one unit of the [damped](Self::apply) counts is worth.
    pub fn scale(self) -> f64 {
        if self == Self::NONE {
            1.0
        } else {
            self.factor() / UNITS
        }
    }

    /// The counts to the power d, unless they stay as they are.
    pub fn apply(self, counts: &CountMatrix, progress: &Progress) -> Result<Option<CountMatrix>> {
        if self == Self::NONE {
            return Ok(None);
        }
        powers(counts, self.exponent(), progress).map(Some)
    }
}

/// The counts to a power, in whole [`UNITS`] to the step.
pub fn powers(counts: &CountMatrix, exponent: f64, progress: &Progress) -> Result<CountMatrix> {
    require_memory(12 * counts.rows().n_entries() as u64, "damping the counts")?;
    let weigh = |count: u64| (UNITS * libm::pow(count as f64, exponent)).round() as u64;
    let small: Vec<u64> = (0..256).map(weigh).collect();
    let weight = |count: u64| {
        small
            .get(count as usize)
            .map_or_else(|| weigh(count), |&w| w)
    };
    let rows = SparseRows::from_fn(counts.n_states(), progress, |x, row| {
        let entries = counts.rows().row(x).iter();
        row.extend(entries.map(|(y, count)| (y, weight(count))));
    })?;
    Ok(CountMatrix::new(rows))
}
