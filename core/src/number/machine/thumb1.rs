//! The operations of `integer.rs` on a Cortex-M0, with the same bits. The compiler's own make no use of the
//! flags, and take up to five times as many instructions.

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

/// It is a block of its own, so that the compiler splits a number only once for several products.
#[inline(always)]
fn halves(value: i32) -> (i32, i32) {
    let high;
    // SAFETY: it changes only the flags and the register named.
    unsafe {
        core::arch::asm!(
            // A shift leaves the last bit that it drops in the carry, so adding that rounds.
            "asrs {high}, {value}, #16",
            "adcs {high}, {zero}",
            high = out(reg) high,
            value = in(reg) value,
            zero = in(reg) 0,
            options(pure, nomem, nostack),
        );
    }
    (high, i32::from(value as i16))
}

macro_rules! product {
    ($name:ident $(, $last:literal)*) => {
        #[inline(always)]
        pub(in crate::number) fn $name(a: i32, b: i32) -> i32 {
            let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
            let (mut half, across) = (a_high * b_high, (a_high * b_low).wrapping_add(a_low * b_high));
            // SAFETY: it changes only the flags and the registers named.
            unsafe {
                core::arch::asm!(
                    "asrs {rest}, {rest}, #15",
                    "adcs {rest}, {half}",
                    "adds {half}, {half}, {rest}",
                    $($last,)*
                    half = inout(reg) half,
                    rest = inout(reg) across => _,
                    options(pure, nomem, nostack),
                );
            }
            half
        }
    };
}

product!(product);
// Only the square of −2³¹ overflows, and by one.
product!(saturating_product, "bvc 2f", "subs {half}, #1", "2:");

#[inline(always)]
pub(in crate::number) fn rounded_shift(mut value: i32, shift: u32) -> i32 {
    // SAFETY: it changes only the flags and the registers named.
    unsafe {
        core::arch::asm!(
            // A shift by zero keeps the carry of the sum, which then undoes that sum.
            "asrs {spare}, {value}, #31",
            "adds {value}, {value}, {spare}",
            "asrs {value}, {shift}",
            "movs {spare}, #0",
            "adcs {value}, {spare}",
            value = inout(reg) value,
            shift = in(reg) shift,
            spare = out(reg) _,
            options(pure, nomem, nostack),
        );
    }
    value
}

#[inline(never)]
pub(in crate::number) fn leading_zeros(mut value: u32) -> u32 {
    static OF_FOUR_BITS: [u8; 16] = [4, 3, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];
    let zeros: u32;
    // SAFETY: it changes only the flags and the registers named.
    unsafe {
        core::arch::asm!(
            "movs {zeros}, #0",
            ".irp width, 16, 8, 4",
            "lsrs {top}, {value}, #(32 - \\width)",
            "bne 2f",
            "lsls {value}, {value}, #\\width",
            "adds {zeros}, #\\width",
            "2:",
            ".endr",
            value = inout(reg) value,
            zeros = out(reg) zeros,
            top = out(reg) _,
            options(pure, nomem, nostack),
        );
    }
    zeros + u32::from(OF_FOUR_BITS[(value >> 28) as usize])
}

/// The carry says whether the divisor fits, and goes into the quotient.
macro_rules! one_bit {
    () => {
        "cmp {rest}, {divisor}
         bcc 2f
         subs {rest}, {rest}, {divisor}
         2:
         adcs {quotient}, {quotient}
         lsls {rest}, {rest}, #1"
    };
}

#[inline(always)]
pub(in crate::number) fn quotient(rest: u32, divisor: u32) -> u32 {
    let mut quotient = 0;
    // SAFETY: it changes only the flags and the registers named.
    unsafe {
        core::arch::asm!(
            "3:",
            one_bit!(),
            one_bit!(),
            one_bit!(),
            one_bit!(),
            "subs {rounds}, #1",
            "bne 3b",
            rounds = inout(reg) 8 => _,
            rest = inout(reg) rest => _,
            divisor = in(reg) divisor,
            quotient = inout(reg) quotient,
            options(pure, nomem, nostack),
        );
    }
    quotient
}
