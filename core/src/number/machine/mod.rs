//! Instructions that portable Rust cannot ask for. This module holds all of the crate's `unsafe`.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;

#[cfg(target_arch = "x86_64")]
pub(super) use avx2::{has_vectors, run_f32, run_f64};
#[cfg(not(target_arch = "x86_64"))]
pub(super) use scalar::{has_vectors, run as run_f32, run as run_f64};

#[cfg(not(target_arch = "x86_64"))]
mod scalar {
    use crate::number::{Kernel, Scalar, Simd};

    pub fn has_vectors() -> bool {
        false
    }

    #[inline(never)]
    pub fn run<N: Scalar, K: Kernel<N>>(_simd: Simd, kernel: K) -> K::Output {
        kernel.run::<N>()
    }
}

/// The correctly rounded root, which `libm` takes in software on 32-bit Arm.
#[inline(always)]
pub(super) fn sqrt_f32(mut value: f32) -> f32 {
    #[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
    // SAFETY: the hard-float ABI guarantees the unit, and the instruction touches only its operand.
    unsafe {
        core::arch::asm!("vsqrt.f32 s0, s0", inout("s0") value, options(pure, nomem, nostack));
    }
    #[cfg(not(all(target_arch = "arm", target_abi = "eabihf")))]
    {
        value = libm::sqrtf(value);
    }
    value
}

/// `a × b / 2³¹`, rounded to nearest and halves away from zero. (−2³¹)² saturates.
#[inline(always)]
pub(super) fn fraction_product(a: i32, b: i32) -> i32 {
    let product = i64::from(a) * i64::from(b);
    ((product + (1 << 30) + (product >> 63)) >> 31).min(i32::MAX.into()) as i32
}
