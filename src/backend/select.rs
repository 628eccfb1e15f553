//! Which back end a run gets.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Backend;
use super::cpu::Cpu;
use crate::counts::CountMatrix;
use crate::{Error, Result};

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
    pub(crate) const ALL: [Self; 3] = [Self::Auto, Self::Cpu, Self::Cuda];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Cpu => "cpu",
            Self::Cuda => "cuda",
        }
    }
}

/// The back end for these counts, and the reason if `auto` wanted the GPU and did not get it.
pub fn select(
    choice: BackendChoice,
    _counts: &CountMatrix,
) -> Result<(Arc<dyn Backend>, Option<String>)> {
    match choice {
        BackendChoice::Auto | BackendChoice::Cpu => Ok((Arc::new(Cpu::new()), None)),
        BackendChoice::Cuda => Err(Error::Device("this build has no CUDA back end".into())),
    }
}
