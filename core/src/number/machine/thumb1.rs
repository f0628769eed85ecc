//! Saturating sums on the Cortex-M0, where the compiler's own take five times as many instructions.

macro_rules! saturating {
    ($name:ident, $instruction:literal) => {
        #[inline(always)]
        pub(in crate::number) fn $name(a: i32, b: i32) -> i32 {
            let result;
            // SAFETY: it changes only the flags and the register named.
            unsafe {
                core::arch::asm!(
                    concat!($instruction, " {r}, {a}, {b}"),
                    "bvc 2f",
                    // A result that wrapped has the wrong sign.
                    "asrs {r}, {r}, #31",
                    "lsrs {r}, {r}, #1",
                    "bne 2f",
                    "movs {r}, #1",
                    "lsls {r}, {r}, #31",
                    "2:",
                    r = lateout(reg) result,
                    a = in(reg) a,
                    b = in(reg) b,
                    options(pure, nomem, nostack),
                );
            }
            result
        }
    };
}

saturating!(saturating_sum, "adds");
saturating!(saturating_difference, "subs");
