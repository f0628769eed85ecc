//! Fixed point for a device's values. It converts to and from `f64` by the bits, so that a chip with no
//! floating-point unit needs no routine for it.

/// A count of 2⁻²⁰, or about a millionth, of an SI unit. It has no NaN, so none can reach a motor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Micro(pub i32);

const FRACTION_BITS: u32 = 20;
const EXPONENT_BIAS: u32 = 1023;
const NOT_FINITE: u32 = 0x7ff;
/// The biased exponent of a count from 2³¹ up to 2³².
const TOP_EXPONENT: u32 = EXPONENT_BIAS + 31 - FRACTION_BITS;

impl Micro {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1 << FRACTION_BITS);

    /// Rounds towards zero, and saturates at ±2048. `None` for a NaN or an infinity.
    pub const fn new(value: f64) -> Option<Self> {
        let bits = value.to_bits();
        let exponent = (bits >> 52) as u32 & NOT_FINITE;
        let digits = (bits >> 21) as u32 | 1 << 31;
        let size = match exponent {
            NOT_FINITE => return None,
            TOP_EXPONENT.. => i32::MAX,
            _ if TOP_EXPONENT - exponent < 32 => (digits >> (TOP_EXPONENT - exponent)) as i32,
            _ => 0,
        };
        Some(Self(if value.is_sign_negative() { -size } else { size }))
    }

    /// Exact.
    pub const fn value(self) -> f64 {
        if self.0 == 0 {
            return 0.0;
        }
        let size = self.0.unsigned_abs();
        let zeros = size.leading_zeros();
        let (sign, exponent) = ((self.0 < 0) as u64, (TOP_EXPONENT - zeros) as u64);
        let fraction = (size << zeros << 1) as u64;
        f64::from_bits(sign << 63 | exponent << 52 | fraction << 20)
    }

    /// All the `values`, or zeros if any is not finite.
    pub fn all_or_zero<const D: usize>(values: [f64; D]) -> [Self; D] {
        let mut all = [Self::ZERO; D];
        for (own, value) in all.iter_mut().zip(values) {
            let Some(finite) = Self::new(value) else { return [Self::ZERO; D] };
            *own = finite;
        }
        all
    }
}
