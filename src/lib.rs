//! How many groups of states does a sequence have, and which state is in which?
//!
//! Here two kinds of states take turns, and the estimate finds them:
//!
//! ```
//! use bmcscope::{Pipeline, Progress, Settings, Source};
//!
//! let states: Vec<char> = "bananaminimotorekisudalefugo".repeat(20).chars().collect();
//! let mut settings = Settings::default();
//! settings.clusters = Some(2);
//! let run = Pipeline::new().run(&Source::from_states(&states), &settings, &Progress::default())?;
//!
//! assert_eq!(run.best().k(), 2);
//! let labels = run.states().zip(run.best().partition().labels());
//! let vowels: String = labels.filter(|&(_, label)| label == Some(1)).map(|(state, _)| state).collect();
//! assert_eq!(vowels, "aeiou");
//! # Ok::<(), bmcscope::Error>(())
//! ```
//!
//! A [`Source`] is a model, files, or sequences in memory. A [`Pipeline`] turns it and the
//! [`Settings`] into a [`Run`], with one [`Estimate`] for each [`Method`]. A [`Preset`] stores a
//! source with its settings.
//!
//! | to | start at |
//! |---|---|
//! | give integers or a sparse count matrix | [`Sequences`] |
//! | read the levels, p and π | [`Estimate`] |
//! | see the singular values and the embedding | [`Pipeline::spectrum`] |
//! | search or map the paper's exponents | [`Pipeline::tune`], [`Pipeline::stability_map`] |
//! | choose a lag | [`Pipeline::lags`] |
//! | get lifetimes and passage times | [`Run::dynamics`] |
//! | compare cohorts, or give your own partition | [`Settings::by`], [`Labels`] |
//! | score on held-out data | [`Pipeline::hold_out`] |
//! | label, score or simulate new data | [`FittedModel`] |
//! | get the JSON, the summary or the run folder | [`Run::to_json`], [`Run::summary`], [`Pipeline::export`] |
//! | tell failures apart | [`Error::kind`] |
//!
//! Without its default feature `cli`, the crate is this library alone.

// Each module uses only those listed after it. `docs/architecture.md` says what each is for.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(feature = "cli")]
mod tui;

#[cfg(feature = "cli")]
mod experiment;

mod export;

mod preset;

mod analysis;

mod report;

mod pipeline;

mod settings;

mod dynamics;
mod fitted;

mod estimate;

mod spectrum;

mod backend;

mod input;
mod model;

mod counts;
mod output;
mod partition;

mod error;
mod limits;
mod parallel;
mod progress;
mod random;
mod scale;
mod setting;
mod text;

pub use backend::BackendChoice;
pub use dynamics::{
    AtLag, Cohort, Cohorts, Difference, Dynamics, LagScan, Passage, Prediction, Residence,
};
pub use error::{Error, ErrorKind, Result};
pub use estimate::density::Centres;
pub use estimate::{Level, LevelChoice, Levels, Method, Misfit, Repeats};
pub use fitted::{
    Applied, Comparison, FittedModel, HeldOut, HeldOutScore, Interval, Labelled, SecondOrder, Split,
};
pub use input::{DateOrder, Ending, Format, ReadOptions, Tokens};
pub use model::{Chain, Ensemble, Length, Model, Sizes};
pub use partition::{Agreement, Partition};
pub use pipeline::{
    Estimate, Exponent, Files, Pipeline, Run, Sequences, Source, Spectrum, StabilityMap,
};
pub use preset::Preset;
pub use progress::Progress;
pub use setting::{Mention, Setting, reword};
pub use settings::{ClusterNames, Labels, Settings};
// For the Python package alone.
#[doc(hidden)]
pub use {input::frame, settings::catalogue};
