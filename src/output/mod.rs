//! The way to the disk that every writer takes: what may be replaced, and drafts that appear whole
//! or not at all.

mod draft;
mod overwrite;

pub use draft::{Draft, write_synced};
#[cfg(feature = "cli")]
pub use draft::{discard_drafts, write_file};
pub use overwrite::Overwrite;
