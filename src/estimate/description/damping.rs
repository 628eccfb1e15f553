//! How much less a pair's repeats are worth than its first occurrence.
//!
//! Two states of a real cluster are alike and not equal: each has partners that it favours. A set
//! phrase says something about its two words, but its tenth use says less about their clusters
//! than its first. So a count m weighs s · m^d, as little damped as leaves counts that vary like
//! those of a block chain. More data then bring more damping, and not more clusters.

use crate::counts::{CountMatrix, FarPairs, SparseRows};
use crate::limits::require_memory;
use crate::{Progress, Result};

/// The exponent d falls by a twentieth at each of so many rungs. A lower power would all but forget
/// the counts, so then s falls instead.
const LAST_POWER: u32 = 12;
/// Damped counts are kept as whole numbers of this many to the step.
pub const UNITS: f64 = 8.0;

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

    /// The counts and the weighted far pairs to the power d, in whole [`UNITS`] to the step.
    pub fn apply(
        self,
        counts: &CountMatrix,
        far: Option<&FarPairs>,
        progress: &Progress,
    ) -> Result<CountMatrix> {
        let n_far = far.map_or(0, |far| 2 * far.counts.rows().n_entries());
        require_memory(
            12 * (counts.rows().n_entries() + n_far) as u64,
            "damping the counts",
        )?;
        let power =
            |units: u64| (UNITS * libm::pow(units as f64 / UNITS, self.exponent())).round() as u64;
        let small: Vec<u64> = (0..2048).map(power).collect();
        let far = far.map(|far| far.counts.columns(progress).map(|columns| (far, columns)));
        let far = far.transpose()?;
        let rows = SparseRows::from_fn(counts.n_states(), progress, |x, row| {
            row.extend(
                counts
                    .rows()
                    .row(x)
                    .iter()
                    .map(|(y, m)| (y, UNITS as u64 * m)),
            );
            if let Some((FarPairs { counts, weight }, columns)) = far {
                let in_units = |(y, f)| (y, (UNITS * weight * f as f64).round() as u64);
                let mut both =
                    Vec::from_iter(counts.rows().row(x).iter().chain(columns.row(x).iter()));
                sum_up(&mut both);
                row.extend(both.into_iter().map(in_units));
                sum_up(row);
            }
            for (_, units) in row {
                *units = (small.get(*units as usize).copied()).unwrap_or_else(|| power(*units));
            }
        })?;
        Ok(CountMatrix::new(rows))
    }
}

/// Sorts the entries of a row, and joins those of one column.
fn sum_up(row: &mut Vec<(usize, u64)>) {
    row.sort_by_key(|&(y, _)| y);
    row.dedup_by(|next, first| (next.0 == first.0).then(|| first.1 += next.1).is_some());
}
