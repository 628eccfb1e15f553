//! How much less a pair's repeats are worth than its first occurrence.
//!
//! Two states of a real cluster are alike and not equal: each has partners that it favours. A set
//! phrase says something about its two words, but its tenth use says less about their clusters
//! than its first. So a count m weighs s · m^d, as little damped as leaves counts that vary like
//! those of a block chain. More data then bring more damping, and not more clusters.

use crate::Result;
use crate::counts::FarPairs;

/// The exponent d falls by a twentieth at each of so many rungs. A lower power would all but forget
/// the counts, so then s falls instead.
const LAST_POWER: u32 = 12;
/// Damped counts are kept as whole numbers of this many to the step.
pub const UNITS: f64 = FarPairs::UNITS as f64;

/// A rung on the ladder of ever stronger damping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damping(u32);

impl Damping {
    pub const NONE: Self = Self(0);
    /// It leaves less than one step of the largest count that is allowed.
    const STRONGEST: Self = Self(90);

    /// The weakest that `suffices`, given that none does not and that all stronger ones do.
    pub fn weakest(mut suffices: impl FnMut(Self) -> Result<bool>) -> Result<Self> {
        let (mut fails, mut holds) = match suffices(Self(LAST_POWER))? {
            true => (0, LAST_POWER),
            false => (LAST_POWER, Self::STRONGEST.0),
        };
        while holds - fails > 1 {
            let middle = fails.midpoint(holds);
            match suffices(Self(middle))? {
                true => holds = middle,
                false => fails = middle,
            }
        }
        Ok(Self(holds))
    }

    pub fn rung(self) -> u32 {
        self.0
    }

    /// The exponent d.
    pub fn exponent(self) -> f64 {
        1.0 - f64::from(self.0.min(LAST_POWER)) / 20.0
    }

    /// The factor s, which halves every four rungs.
    pub fn factor(self) -> f64 {
        (-f64::from(self.0.saturating_sub(LAST_POWER)) / 4.0).exp2()
    }

    /// The steps that one unit of a count is worth, once it has been damped if there is need.
    pub fn scale(self) -> f64 {
        self.factor() / if self == Self::NONE { 1.0 } else { UNITS }
    }

    /// What a count becomes, in whole [`UNITS`] to the step, where it has `units` to the step.
    pub fn power(self, units: f64) -> impl Fn(u64) -> u64 + Sync {
        let power = move |count: u64| {
            (UNITS * libm::pow(count as f64 / units, self.exponent())).round() as u64
        };
        let small: Vec<u64> = (0..256 * units as u64).map(power).collect();
        move |count| (small.get(count as usize).copied()).unwrap_or_else(|| power(count))
    }
}
