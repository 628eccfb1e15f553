//! The thread that runs the pipeline, so that the screen never waits for it.

mod answer;
pub mod tasks;
mod thread;

pub use answer::Answer;
pub use thread::{Report, Task, Update, Worker};
