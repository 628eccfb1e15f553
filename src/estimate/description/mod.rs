//! The description length of the data under a partition. `docs/mdl.md` has the formulas.
//!
//! Real data are only nearly a block chain. A [`Diagnosis`] says how they differ from one, and turns
//! them into [`EffectiveCounts`]: what they are worth as independent steps. A [`Code`] then prices
//! any partition of those, in nats, quickly enough to search by. The [`PairCode`] is slower and
//! assumes less, and tests what the search has found. Users are shown neither, but the [`Saving`].

mod affinity;
mod code;
mod criterion;
mod damping;
mod diagnosis;
mod effective;
mod gamma;
mod grades;
mod logistic;
mod overdispersion;
mod pairs;
mod prior;
mod reciprocity;
mod saving;
mod self_loops;

pub use code::{Code, Emission};
pub use criterion::Criterion;
pub use diagnosis::{Diagnosis, Observed, Tolerance};
pub use effective::{EffectiveCounts, Weighing};
pub use pairs::PairCode;
pub use saving::Saving;

/// A departure from the model counts from so many standard errors on.
pub const SIGNIFICANT: f64 = 4.0;
/// So many pairs settle an estimate, and rows are skipped where there are more.
const ENOUGH_PAIRS: usize = 200_000;
