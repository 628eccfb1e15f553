//! What the order in time says beyond one table of counts: the right lag, the timeline, the
//! kinetics, and how cohorts of sequences differ.

mod cohorts;
mod connected;
mod counter;
mod kinetics;
mod lags;
mod timeline;
mod timescales;

pub use cohorts::{Cohort, CohortTally, Cohorts, Difference};
pub use counter::LagCounter;
pub use kinetics::{Counted, Dynamics, Passage, Prediction, Residence};
pub use lags::{AtLag, LagScan};
#[cfg(feature = "cli")]
pub use timeline::Window;
pub use timeline::{Timeline, TimelineRecorder, Track};
