//! The sizes past which a request is refused. `docs/limits.md` lists them for users.

mod memory;

use std::path::Path;

use crate::text::grouped;
use crate::{Error, Result};

/// The most states. With 256 rows to a block, a transition then fits a 32-bit sort key.
pub const MAX_STATES: usize = 1 << 24;
/// Sums of counts, and their products with small factors, are then exact in double precision.
pub const MAX_TRANSITIONS: u64 = 100_000_000_000;
/// A longer name is a sign of a file that is being read in the wrong way.
pub const MAX_TOKEN_BYTES: usize = 1 << 20;
/// A dense table of the counts between so many clusters takes 128 MiB.
pub const MAX_CLUSTERS: usize = 4096;
/// The most clusters of a simulated model, whose p is held and analysed in dense form.
pub const MAX_MODEL_CLUSTERS: usize = 1024;
/// The most resamples. Each costs a run, and a few hundred settle the range of K.
pub const MAX_RESAMPLES: usize = 10_000;
/// The widest window. Each step of it adds a pair for every transition.
pub const MAX_WINDOW: usize = 32;
/// The embedding rank that is not exceeded unless `max_rank` raises it.
pub const DEFAULT_MAX_RANK: usize = 512;
/// The most states for which an n × n matrix is formed on request.
pub const MAX_DENSE_STATES: usize = 10_000;

pub fn require_states(n_states: usize) -> Result<()> {
    if n_states > MAX_STATES {
        let (found, limit) = (grouped(n_states as u64), grouped(MAX_STATES as u64));
        return Err(Error::Limit(format!(
            "there are {found} states, and the limit is {limit}"
        )));
    }
    Ok(())
}

/// Refuses work that needs more memory than the process can get.
pub fn require_memory(bytes: u64, purpose: &str) -> Result<()> {
    const MIB: u64 = 1 << 20;
    // Asking the system costs more than a small request is worth.
    if bytes < 32 * MIB {
        return Ok(());
    }
    match memory::available(Path::new("/")) {
        Some(available) if bytes > available => Err(Error::Limit(format!(
            "{purpose} needs about {} MiB of memory, and only {} MiB are available",
            bytes / MIB,
            available / MIB
        ))),
        _ => Ok(()),
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_petabyte_is_refused_by_name() {
        let message = require_memory(1 << 50, "the test").unwrap_err().to_string();
        assert!(message.starts_with("the test needs about 1073741824 MiB"));
    }
}
