//! What the order in time says beyond one table of counts: the right lag, the timeline, and
//! the kinetics.

mod connected;
mod counter;
mod kinetics;
mod lags;
mod timeline;
mod timescales;

pub use counter::LagCounter;
pub use kinetics::{Counted, Dynamics, Passage, Prediction, Residence};
pub use lags::{AtLag, LagScan};
pub use timeline::{Lifetime, Timeline, TimelineRecorder, Track, Window};
