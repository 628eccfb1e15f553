//! Arithmetic on sixteen numbers at once, in whatever registers the processor has.

use pulp::Simd;

use crate::backend::BlockRow;

/// Sixteen lanes, held in `N` registers of the instruction set `S`.
#[derive(Clone, Copy)]
pub struct Registers<S, const N: usize>(pub S);

/// What the kernels are written against. They must be `#[inline(always)]` all the way down, or the
/// compiler leaves the vector instructions behind calls.
pub trait Lanes: Copy {
    type Vector: Copy;

    /// Whether one register holds all the lanes, so that many vectors can be kept at hand.
    fn is_one_register(self) -> bool;
    fn load(self, row: &BlockRow) -> Self::Vector;
    fn store(self, vector: Self::Vector) -> BlockRow;
    fn splat(self, value: f32) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a * b + c`, rounded once.
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
}

impl<S: Simd, const N: usize> Lanes for Registers<S, N>
where
    [S::f32s; N]: bytemuck::Pod,
{
    type Vector = [S::f32s; N];

    #[inline(always)]
    fn is_one_register(self) -> bool {
        N == 1
    }

    #[inline(always)]
    fn load(self, row: &BlockRow) -> Self::Vector {
        pulp::cast(*row)
    }

    #[inline(always)]
    fn store(self, vector: Self::Vector) -> BlockRow {
        pulp::cast(vector)
    }

    #[inline(always)]
    fn splat(self, value: f32) -> Self::Vector {
        [self.0.splat_f32s(value); N]
    }

    #[inline(always)]
    fn add(self, mut a: Self::Vector, b: Self::Vector) -> Self::Vector {
        for i in 0..N {
            a[i] = self.0.add_f32s(a[i], b[i]);
        }
        a
    }

    #[inline(always)]
    fn sub(self, mut a: Self::Vector, b: Self::Vector) -> Self::Vector {
        for i in 0..N {
            a[i] = self.0.sub_f32s(a[i], b[i]);
        }
        a
    }

    #[inline(always)]
    fn mul_add(self, a: Self::Vector, b: Self::Vector, mut c: Self::Vector) -> Self::Vector {
        for i in 0..N {
            c[i] = self.0.mul_add_f32s(a[i], b[i], c[i]);
        }
        c
    }
}

/// Starts to load an item into the second-level cache, where stable Rust has a way to.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
pub fn prefetch<Item>(items: &[Item], place: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it is a hint that cannot fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(items.as_ptr().wrapping_add(place).cast());
    }
}

/// Compiles plain loops for each instruction set, and runs the widest. The `work` and what it calls
/// must be `#[inline(always)]`. Rust fuses no product with its sum, so all give the same bits.
#[inline]
pub fn widened<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

/// `vectorised!(arch, |lanes| body)` compiles the body for each instruction set, and runs the one
/// that `arch` names.
macro_rules! vectorised {
    ($arch:expr, |$lanes:ident| $body:expr) => {
        match $arch {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(simd) => vectorised!(@with simd, 1, $lanes, $body),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(simd) => vectorised!(@with simd, 2, $lanes, $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => vectorised!(@with simd, 4, $lanes, $body),
            _ => vectorised!(@with pulp::Scalar::new(), 16, $lanes, $body),
        }
    };
    (@with $simd:expr, $registers:literal, $lanes:ident, $body:expr) => {{
        let $lanes = $crate::backend::cpu::lanes::Registers::<_, $registers>($simd);
        pulp::Simd::vectorize($lanes.0, #[inline(always)] || $body)
    }};
}
pub(super) use vectorised;
