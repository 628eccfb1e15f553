//! `bmcscope._native`: the public API of the crate, in the few plain types that cross to Python.
//!
//! The package around it turns frames and lists into integer arrays, and results into NumPy arrays.
//! `bmcscope/_native.pyi` has the signatures.

mod arrays;
mod errors;
mod frame;
mod model;
mod options;
mod session;
mod source;
mod work;

use std::ffi::OsString;
use std::panic;

use pyo3::prelude::*;

/// Rust's exit code for a panic.
const PANICKED: u8 = 101;

/// Runs the command, and returns its exit code.
#[pyfunction]
fn main(python: Python<'_>, arguments: Vec<OsString>) -> u8 {
    python.detach(|| panic::catch_unwind(|| bmcscope::cli::run(arguments)).unwrap_or(PANICKED))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<frame::Arranged>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<session::Session>()?;
    module.add_class::<source::Source>()?;
    module.add_class::<work::Work>()?;
    module.add_function(wrap_pyfunction!(frame::arrange, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
