//! From the finest partition to its coarser scales, and the choice among them.

mod answer;
mod dendrogram;
mod kept;
mod linkage;
mod nesting;
mod scale;

pub use answer::most_telling;
pub use dendrogram::Dendrogram;
pub use kept::KeptShares;
pub use nesting::nested_levels;
pub use scale::Curve;
