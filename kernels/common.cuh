// What every kernel shares.
//
// Three rules hold throughout. Multiply-adds are fused only where fmaf says so. Atomics work on
// integers only, so no result depends on the order in which threads run. Threads meet only in
// shared memory and at barriers, never through warp intrinsics, so a host can run them too.

#pragma once

using u32 = unsigned int;
using u64 = unsigned long long;

// src/backend/cuda/shape.rs repeats these, and a test compares the two.
constexpr u32 THREADS = 256;      // The threads of a thread block.
constexpr u32 WIDTH = 16;         // The vectors of a block of the solver.
constexpr u32 SEGMENT = 128;      // The most entries of a sparse row that one thread sums.
constexpr u32 RUN = 128;          // The rows of a product that are summed in single precision.
constexpr u32 COMBINE_ROWS = 64;  // The rows that a thread block combines at a time.
constexpr u32 TILE = 128;         // The points on one side of a tile of distances.

// Most kernels see their threads as GROUPS groups of LANES lanes. A group is half a warp.
constexpr u32 LANES = WIDTH;
constexpr u32 GROUPS = THREADS / LANES;

// Asking for two thread blocks on a multiprocessor lets one compute while the other loads.
#define KERNEL extern "C" __global__ void __launch_bounds__(THREADS, 2)
#define INLINE __device__ __forceinline__

INLINE u32 lane() { return threadIdx.x % LANES; }
INLINE u32 group() { return threadIdx.x / LANES; }

// The start and the step of a grid-stride loop in which a thread block takes `items` at a time.
INLINE u64 grid_start(u32 items) { return u64(blockIdx.x) * items; }
INLINE u64 grid_step(u32 items) { return u64(gridDim.x) * items; }

INLINE u32 at_most(u64 value, u32 limit) { return value < limit ? u32(value) : limit; }
