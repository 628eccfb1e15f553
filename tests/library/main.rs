//! The crate as a program meets it, through its public API alone.

mod cache;
mod chains;
mod coverage;
mod errors;
mod fitted;
mod memory;
