//! Seeded random streams, whose bits are the same on every platform.
//!
//! What is drawn from them through a logarithm or a power may differ in its last digit, because
//! those functions are the platform's own.

use rand::SeedableRng;

/// The generator. It is named, unlike `StdRng`, so that a stored seed outlives upgrades.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// The stream that `seed` gives for one purpose. Different purposes give unrelated streams.
pub fn stream(seed: u64, purpose: &str) -> Generator {
    Generator::seed_from_u64(derive_seed(seed, purpose))
}

/// A new seed that depends on every bit of `seed` and every byte of `label`.
pub fn derive_seed(seed: u64, label: &str) -> u64 {
    label.bytes().fold(scramble(seed), |state, byte| {
        scramble(state ^ u64::from(byte))
    })
}

/// One step of SplitMix64.
pub fn scramble(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
