//! The real binary on the CUDA back end.
//!
//! The driver is the stand-in in `driver`, which needs Linux and g++. With `BMCSCOPE_TEST_GPU=1`
//! the tests of `agreement` use the machine's own driver and GPU instead.

#![cfg(target_os = "linux")]

mod agreement;
mod failures;
mod harness;
mod kernels;
