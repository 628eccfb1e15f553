// As much of the CUDA language as the kernels use, so that g++ compiles them for the host.

#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>

#include "fibers.hpp"

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
// One thread block runs at a time. Like a real one, it finds what the one before it left.
#define __shared__ static

struct Index {
    unsigned x, y;
};
static Index threadIdx, blockIdx, gridDim;

struct alignas(16) float4 {
    float x, y, z, w;
};

using std::max;
using std::min;

inline void __syncthreads() { fibers::barrier(); }

inline unsigned __float_as_uint(float value) {
    unsigned bits;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}

// A fiber is interrupted at barriers only, so plain arithmetic is atomic.
template <class T>
T atomicAdd(T* place, T value) {
    const T old = *place;
    *place = old + value;
    return old;
}

template <class T>
T atomicMax(T* place, T value) {
    const T old = *place;
    *place = max(old, value);
    return old;
}
