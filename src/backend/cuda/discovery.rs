//! Finding the driver and its devices, and saying why there is none that works.

use std::fmt;
use std::sync::{Arc, OnceLock};

use cudarc::driver::sys::{self, CUdevice_attribute};
use cudarc::driver::{CudaContext, DriverError, result};

use super::check::self_check;
use super::failure::{Explain, NO_DEVICE};
use super::gpu::Gpu;
use crate::backend::Backend;
use crate::{Error, Result};

/// What the embedded PTX needs. `kernels/build.py` sets both.
const MIN_DRIVER: Version = Version(12, 0);
const MIN_CAPABILITY: Version = Version(7, 5);

/// A major and a minor number.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Version(i32, i32);

/// An NVIDIA driver that is new enough, and has at least one device.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only shown"))]
pub struct Driver {
    /// The newest CUDA version that it supports.
    pub version: Version,
    pub devices: Vec<Device>,
}

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only shown"))]
pub struct Device {
    ordinal: usize,
    pub name: String,
    pub memory_bytes: usize,
    /// The compute capability.
    pub capability: Version,
}

/// The first device that passes the self-check. The search is made once in a process.
pub fn first_working() -> Result<Arc<dyn Backend>> {
    static FOUND: OnceLock<Result<Arc<dyn Backend>, String>> = OnceLock::new();
    let search = || Driver::load()?.first_working();
    let found = FOUND.get_or_init(|| search().map_err(|error| error.to_string()));
    found.clone().map_err(Error::Device)
}

impl Driver {
    pub fn load() -> Result<Self> {
        // cudarc panics on a missing library or symbol. So the library is looked for first, and
        // then its version, which vouches for the other symbols.
        // SAFETY: this runs the initialisers of the system's CUDA library, which is made to be
        // loaded so. The symbol is not called.
        let is_present = unsafe {
            sys::is_culib_present() && sys::culib().get::<*const ()>("cuDriverGetVersion").is_ok()
        };
        if !is_present {
            return Err(Error::Device("no NVIDIA driver was found".into()));
        }
        let mut number = 0;
        // SAFETY: the call writes one integer, and is allowed before `cuInit`.
        unsafe { sys::cuDriverGetVersion(&mut number).result() }.during("starting")?;
        let version = Version(number / 1000, number % 1000 / 10);
        version.require(MIN_DRIVER, "the NVIDIA driver", "CUDA")?;

        let n_devices = CudaContext::device_count().during("starting")?;
        let devices = (0..n_devices).map(Device::describe);
        let devices = devices.collect::<Result<Vec<_>, _>>().during("starting")?;
        if devices.is_empty() {
            return Err(Error::Device(NO_DEVICE.into()));
        }
        Ok(Self { version, devices })
    }

    fn first_working(&self) -> Result<Arc<dyn Backend>> {
        let mut reasons = Vec::new();
        for device in &self.devices {
            match device.open() {
                Ok(gpu) => return Ok(gpu),
                Err(error) => reasons.push(error.to_string()),
            }
        }
        reasons.dedup();
        Err(Error::Device(reasons.join("; ")))
    }
}

impl Device {
    fn describe(ordinal: i32) -> Result<Self, DriverError> {
        use CUdevice_attribute::{
            CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR as MAJOR,
            CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR as MINOR,
        };
        let handle = result::device::get(ordinal)?;
        // SAFETY: the handle has just come from the driver.
        let (memory_bytes, major, minor) = unsafe {
            (
                result::device::total_mem(handle)?,
                result::device::get_attribute(handle, MAJOR)?,
                result::device::get_attribute(handle, MINOR)?,
            )
        };
        Ok(Self {
            ordinal: ordinal as usize,
            name: result::device::get_name(handle)?,
            memory_bytes,
            capability: Version(major, minor),
        })
    }

    /// Loads the kernels, and compares each with the CPU.
    pub fn open(&self) -> Result<Arc<dyn Backend>> {
        let scale = "compute capability";
        self.capability.require(MIN_CAPABILITY, "the GPU", scale)?;
        let gpu = Gpu::open(self.ordinal)?;
        self_check(&gpu)?;
        Ok(Arc::new(gpu))
    }
}

impl Version {
    fn require(self, least: Self, what: &str, scale: &str) -> Result<()> {
        if self >= least {
            return Ok(());
        }
        Err(Error::Device(format!(
            "{what} is too old: it supports {scale} {self}, and {least} is needed"
        )))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{}", self.0, self.1)
    }
}
