//! Instructions that portable Rust cannot ask for. This module holds all of the crate's `unsafe`.
#![allow(unsafe_code)]

core::cfg_select! {
    all(target_arch = "x86_64", target_feature = "sse2") => {
        mod avx2;
        mod registers;
        pub(super) use avx2::{has_vectors, run_f32, run_f64};
    }
    any(all(target_arch = "aarch64", target_feature = "neon"), target_feature = "simd128") => {
        mod four;
        mod registers;
        pub(super) use four::{has_vectors, run_f32};
        pub(super) use scalar::run as run_f64;
    }
    _ => {
        pub(super) use scalar::{has_vectors, run as run_f32, run as run_f64};
    }
}

#[allow(dead_code, reason = "a target uses what it has no vector path for")]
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

/// Asks the processor to fetch the cache line at an address, which may be any. Others than x86-64 are left to guess.
#[inline(always)]
pub(crate) fn prefetch(_address: *const u8) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: the target has the instruction, which is a hint: it never faults, and reads nothing for the program.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// The correctly rounded root, which `libm` takes in software on 32-bit Arm and in WebAssembly.
#[inline(always)]
pub(super) fn sqrt_f32(mut value: f32) -> f32 {
    #[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
    // SAFETY: the hard-float ABI guarantees the unit, and the instructions touch only the registers named.
    unsafe {
        core::arch::asm!(
            "vmov s0, {bits}",
            "vsqrt.f32 s0, s0",
            "vmov {bits}, s0",
            bits = inout(reg) value,
            out("s0") _,
            options(pure, nomem, nostack),
        );
    }
    #[cfg(target_feature = "simd128")]
    {
        use core::arch::wasm32::{f32x4_extract_lane, f32x4_splat, f32x4_sqrt};
        value = f32x4_extract_lane::<0>(f32x4_sqrt(f32x4_splat(value)));
    }
    #[cfg(not(any(all(target_arch = "arm", target_abi = "eabihf"), target_feature = "simd128")))]
    {
        value = libm::sqrtf(value);
    }
    value
}

core::cfg_select! {
    // Stable Rust tells the Cortex-M0 from its successors only by its lack of atomics.
    all(target_arch = "arm", target_os = "none", not(target_has_atomic = "8")) => {
        mod thumb1;
        pub(super) use thumb1::*;
    }
    _ => {
        mod integer;
        pub(super) use integer::*;
    }
}
