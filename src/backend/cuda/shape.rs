//! The sizes that the host and the kernels must agree on. `kernels/common.cuh` explains each.

pub use crate::backend::SEGMENT;
use crate::backend::WIDTH;

pub const THREADS: usize = 256;
pub const RUN: usize = 128;
pub const COMBINE_ROWS: usize = 64;
pub const TILE: usize = 128;
pub const GROUPS: usize = THREADS / WIDTH;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_have_the_same_sizes() {
        let header = include_str!("../../../kernels/common.cuh");
        for (name, size) in [
            ("THREADS", THREADS),
            ("WIDTH", WIDTH),
            ("SEGMENT", SEGMENT),
            ("RUN", RUN),
            ("COMBINE_ROWS", COMBINE_ROWS),
            ("TILE", TILE),
        ] {
            assert!(header.contains(&format!("u32 {name} = {size};")), "{name}");
        }
    }
}
