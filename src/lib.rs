//! How many groups of states are there, and which state is in which?

mod backend;
mod counts;
mod error;
mod estimate;
mod input;
mod limits;
mod model;
mod partition;
mod progress;
mod random;
mod spectrum;
mod text;

pub use error::{Error, Result};
pub use partition::{Agreement, Partition};
pub use progress::Progress;
