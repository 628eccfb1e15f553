//! The boxes that lie over a view. There are three kinds: a text to read, a list to choose from and
//! a line to type. Each function here opens one.

mod clusters;
mod edit;
mod files;
mod frame;
mod menus;
mod preview;
mod prompt;
mod regroup;
mod texts;

pub use clusters::{find, rename};
pub use edit::edit;
pub use files::{export, open, save};
pub use menus::{methods, presets, views};
pub use regroup::{cohorts, regroup};
pub use texts::{help, notes};
