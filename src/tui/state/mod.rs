//! What all views share: what the user has asked for, the work on it, and the results. Nothing here
//! draws, or knows of a view.

mod commands;
mod history;
mod jobs;
mod on_demand;
mod results;
mod session;
mod setup;
mod updates;

pub use history::Entry;
pub use jobs::Kind;
pub use on_demand::{Context, OnDemand};
pub use results::EstimateKey;
pub use session::Session;
pub use setup::Setup;
