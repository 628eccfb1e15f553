//! What a run found, as every front end tells it: each cluster's shares and name, the answer in
//! words, and the data of the figures. The screen, the summary and the page take them from here.

mod names;
pub mod profiles;
#[cfg(feature = "cli")]
pub mod separation;
mod sharing;
pub mod views;
pub mod wording;
