//! One device with the kernels loaded: its memory, and launches of bounded length.

use std::ops::Range;
use std::sync::Arc;

use cudarc::driver::{
    CudaContext, CudaFunction, CudaSlice, CudaStream, DevicePtr, DevicePtrMut, DeviceRepr,
    LaunchConfig, ValidAsZeroBits,
};
use cudarc::nvrtc::Ptx;

use super::failure::Explain;
use super::shape::THREADS;
use crate::text::grouped;
use crate::{Progress, Result};

const PTX: &str = include_str!("../../../kernels/all.ptx");

/// The work, in multiply-adds, that moving one byte of device memory is counted as.
pub const WORK_PER_BYTE: usize = 8;

/// A handle to a device. All clones queue their work on one stream, from any thread.
#[derive(Clone)]
pub struct Gpu {
    pub stream: Arc<CudaStream>,
    pub kernels: Arc<Kernels>,
    pace: Pace,
}

/// How much one launch takes on.
#[derive(Clone, Copy)]
pub struct Pace {
    /// In multiply-adds. A cancel is noticed between launches.
    pub max_work: usize,
    /// The most items, however little work they are.
    pub max_items: usize,
    /// The most thread blocks along one axis of a grid. The kernels stride over the rest.
    pub max_blocks: usize,
}

impl Pace {
    pub const FULL: Self = Self {
        max_work: 1 << 35,
        max_items: usize::MAX,
        max_blocks: 1 << 12,
    };
}

macro_rules! kernels {
    ($($name:ident),+) => {
        /// The entry points of the PTX.
        pub struct Kernels {
            $(pub $name: CudaFunction),+
        }

        impl Kernels {
            fn load(context: &Arc<CudaContext>) -> Result<Self> {
                let step = "loading the kernels";
                let module = context.load_module(Ptx::from_src(PTX)).during(step)?;
                Ok(Self {
                    $($name: module.load_function(stringify!($name)).during(step)?),+
                })
            }
        }
    };
}
kernels!(
    multiply_segments,
    sum_pieces,
    strip_products,
    sum_strips,
    combine_blocks,
    count_balls,
    largest_ball,
    cover_ball,
    nearest_centres
);

/// `launch!(gpu, kernel[x, y](arguments…))` runs a kernel on a grid of up to x × y thread blocks,
/// and waits for it, so that a failure names the kernel at fault.
///
/// It is unsafe: the arguments must match the kernel's parameters in order and type (`usize` for
/// `u64`), and each buffer must be as long as the sizes among them say.
macro_rules! launch {
    ($gpu:expr, $kernel:ident[$x:expr, $y:expr]($($argument:expr),+ $(,)?)) => {{
        use cudarc::driver::PushKernelArg;
        let gpu: &$crate::backend::cuda::gpu::Gpu = $gpu;
        let outcome = gpu
            .stream
            .launch_builder(&gpu.kernels.$kernel)
            $(.arg($argument))+
            .launch(gpu.grid($x, $y))
            .and_then(|_| gpu.stream.synchronize());
        $crate::backend::cuda::failure::Explain::during(
            outcome,
            concat!("running the kernel ", stringify!($kernel)),
        )
    }};
}
pub(super) use launch;

impl Gpu {
    pub fn open(ordinal: usize) -> Result<Self> {
        let context = CudaContext::new(ordinal).during("starting")?;
        // SAFETY: events order the work of different streams, and there is only one.
        unsafe { context.disable_event_tracking() };
        Ok(Self {
            stream: context.default_stream(),
            kernels: Arc::new(Kernels::load(&context)?),
            pace: Pace::FULL,
        })
    }

    pub fn at_pace(&self, pace: Pace) -> Self {
        Self {
            pace,
            ..self.clone()
        }
    }

    pub fn grid(&self, x: usize, y: usize) -> LaunchConfig {
        let blocks = |wanted: usize| wanted.clamp(1, self.pace.max_blocks) as u32;
        LaunchConfig {
            grid_dim: (blocks(x), blocks(y), 1),
            block_dim: (THREADS as u32, 1, 1),
            shared_mem_bytes: 0,
        }
    }

    /// Calls `launch` on consecutive ranges of the items, each short enough for one launch.
    pub fn in_cuts(
        &self,
        items: Range<usize>,
        work_per_item: usize,
        progress: &Progress,
        mut launch: impl FnMut(Range<usize>) -> Result<()>,
    ) -> Result<()> {
        // A power of two, so that only the last cut ends inside a tile.
        let affordable = self.pace.max_work / work_per_item.max(1);
        let step = 1 << affordable.clamp(1, self.pace.max_items).ilog2();
        items.clone().step_by(step).try_for_each(|start| {
            progress.check()?;
            launch(start..items.end.min(start + step))
        })
    }

    /// A buffer of zeros. It has at least one item, since the driver refuses an empty one.
    pub fn zeros<T: DeviceRepr + ValidAsZeroBits>(&self, len: usize) -> Result<CudaSlice<T>> {
        let kib = grouped((len * size_of::<T>()).div_ceil(1024) as u64);
        let buffer = self.stream.alloc_zeros(len.max(1));
        buffer.during(format_args!("reserving {kib} KiB"))
    }

    pub fn upload<T: DeviceRepr + ValidAsZeroBits>(&self, items: &[T]) -> Result<CudaSlice<T>> {
        let mut buffer = self.zeros(items.len())?;
        self.write(items, &mut buffer)?;
        Ok(buffer)
    }

    pub fn write<T: DeviceRepr>(&self, items: &[T], to: &mut impl DevicePtrMut<T>) -> Result<()> {
        if items.is_empty() {
            return Ok(());
        }
        let queued = self.stream.memcpy_htod(items, to);
        queued
            .and(self.stream.synchronize())
            .during("taking in data")
    }

    pub fn read<T: DeviceRepr>(&self, from: &impl DevicePtr<T>, items: &mut [T]) -> Result<()> {
        if items.is_empty() {
            return Ok(());
        }
        let queued = self.stream.memcpy_dtoh(from, items);
        queued
            .and(self.stream.synchronize())
            .during("returning results")
    }

    pub fn download<T: DeviceRepr + Default + Clone>(
        &self,
        from: &impl DevicePtr<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![T::default(); from.len()];
        self.read(from, &mut items)?;
        Ok(items)
    }
}
