//! Some parsers of binary formats panic on a damaged file. Here that becomes an error.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::text::printable;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread will be reported as a damaged file, so a hook should keep quiet.
#[cfg(feature = "cli")]
pub fn is_guarded() -> bool {
    IS_GUARDED.get()
}

/// Runs a step of a parser, which must not be used again after a failure. The cause is fit to show.
pub fn guarded<Value, Cause: Display>(
    step: impl FnOnce() -> Result<Value, Cause>,
) -> Result<Value, String> {
    let before = IS_GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        step().map_err(|cause| cause.to_string())
    }));
    IS_GUARDED.set(before);
    let outcome = outcome.unwrap_or_else(|_| Err("its parts contradict each other".to_owned()));
    outcome.map_err(|cause| {
        printable(&cause)
            .replace('`', "\"")
            .chars()
            .take(200)
            .collect()
    })
}
