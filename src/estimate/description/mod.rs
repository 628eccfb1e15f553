//! The description length of the data under a partition. `docs/mdl.md` has the formulas.
//!
//! Real data are only nearly a block chain, so the counts are first turned into [`Evidence`]: what
//! they are worth as independent steps of one. A [`Code`] then prices any partition of that
//! evidence, in nats, quickly enough to search by. The [`PairCode`] is slower and assumes less, and
//! tests what the search has found. Users are shown neither, but the [`Saving`].

mod affinity;
mod code;
mod criterion;
mod damping;
mod evidence;
mod gamma;
mod grades;
mod logistic;
mod pairs;
mod prior;
mod reciprocity;
mod repetition;
mod saving;
mod staying;

pub use code::{Code, Emission};
pub use criterion::Criterion;
pub use damping::Tolerance;
pub use evidence::{Evidence, Observed, Weighing};
pub use pairs::PairCode;
pub use saving::Saving;
