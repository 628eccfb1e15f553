//! From the finest partition to its coarser scales, and the choice among them.

mod kept;
mod linkage;
mod nesting;
mod path;
mod scale;

pub use kept::Kept;
pub use nesting::Nesting;
pub use path::{MAX_MOVING_CLUSTERS, Path};
pub use scale::Curve;
