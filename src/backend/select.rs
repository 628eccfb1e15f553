//! Which back end a run gets.

use std::env;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cpu::Cpu;
use super::{Backend, cuda};
use crate::counts::CountMatrix;
use crate::{Error, Result};

/// The distinct transitions from which `auto` wants the GPU. Below it the CPU is done in about the
/// time that a driver takes to start. This is an estimate, which the variable replaces.
const MIN_GPU_ENTRIES: usize = 20_000_000;
const MIN_GPU_ENTRIES_VARIABLE: &str = "BMCSCOPE_CUDA_MIN_ENTRIES";

/// Where the heavy steps run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum BackendChoice {
    /// The GPU if there is one that works and the problem is large, otherwise the CPU.
    #[default]
    Auto,
    /// The CPU.
    Cpu,
    /// An NVIDIA GPU. The run fails if there is none that works.
    Cuda,
}

impl BackendChoice {
    pub(crate) const NAMED: &[(&str, Self)] = &[
        ("auto", Self::Auto),
        ("cpu", Self::Cpu),
        ("cuda", Self::Cuda),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// The back end for these counts, and the reason if `auto` wanted the GPU and did not get it.
pub fn select(
    choice: BackendChoice,
    counts: &CountMatrix,
) -> Result<(Arc<dyn Backend>, Option<String>)> {
    let cpu = Arc::new(Cpu::new());
    match choice {
        BackendChoice::Cuda => Ok((cuda::first_working()?, None)),
        BackendChoice::Auto if counts.rows().n_entries() >= min_gpu_entries()? => {
            Ok(match cuda::first_working() {
                Ok(gpu) => (gpu, None),
                Err(reason) => (cpu, Some(format!("ran on the CPU, because {reason}"))),
            })
        }
        BackendChoice::Auto | BackendChoice::Cpu => Ok((cpu, None)),
    }
}

/// The number of distinct transitions from which `auto` wants the GPU.
pub fn min_gpu_entries() -> Result<usize> {
    let Some(text) = env::var_os(MIN_GPU_ENTRIES_VARIABLE).filter(|text| !text.is_empty()) else {
        return Ok(MIN_GPU_ENTRIES);
    };
    let number = text.to_str().and_then(|text| text.parse().ok());
    number.ok_or_else(|| {
        Error::Invalid(format!(
            "{MIN_GPU_ENTRIES_VARIABLE} must be a whole number, not {text:?}"
        ))
    })
}
