//! The real binary on the CUDA back end.
//!
//! The driver is the stand-in in `cuda/driver`, which needs Linux and g++. With `BMCSCOPE_TEST_GPU=1`
//! the tests of `agreement` use the machine's own driver and GPU instead.

#![cfg(target_os = "linux")]

#[path = "cuda/agreement.rs"]
mod agreement;
#[path = "cuda/failures.rs"]
mod failures;
#[path = "cuda/harness.rs"]
mod harness;
#[path = "cuda/kernels.rs"]
mod kernels;
