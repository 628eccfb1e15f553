//! A fitted model: what is kept of a run to label, score and simulate other data.
//!
//! The [`FittedModel`] holds counts only. A [`Predictor`] smooths them into probabilities for the
//! states of some data, and every score is the mean of its bits over the steps of those data.

mod applied;
mod held_out;
mod interval;
mod labelled;
mod model;
mod parts;
mod placing;
mod predictor;
mod sampler;
mod second_order;
mod smoothing;
mod split;
mod steps;
mod stored;

pub use applied::{Applied, Comparison, Matched};
pub use held_out::{HeldOut, HeldOutScore, Scoreboard, SecondOrder};
pub use interval::{Interval, Series, student};
pub use labelled::{Labelled, Labeller};
pub use model::FittedModel;
pub use parts::{Fit, Grouping, Visits};
pub use predictor::Predictor;
pub use second_order::Triples;
pub use split::{Split, Splitter, thin};
pub use steps::{Step, Steps};
pub use stored::MODEL_FILE;
