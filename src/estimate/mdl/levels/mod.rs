//! From the finest partition to its coarser scales, and the choice among them.

mod dendrogram;
mod kept;
mod linkage;
mod nesting;
mod scale;

pub use dendrogram::Dendrogram;
pub use kept::Kept;
pub use nesting::nested_levels;
pub use scale::Curve;
