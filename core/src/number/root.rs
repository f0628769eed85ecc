//! Square roots in integers: a table, then Newton's step twice. The first gives an inverse root of 16 bits, so that
//! every product with it takes two 32-bit multiplications.

/// 2¹⁴/√s at the middle of each 256th of s, from s = 1/4 on.
static INVERSE_ROOTS: [u16; 192] = {
    let mut table = [0; 192];
    let mut at = 0;
    while at < table.len() {
        table[at] = ((1u64 << 37) / (2 * (at as u64 + 64) + 1)).isqrt() as u16;
        at += 1;
    }
    table
};

/// `value × short / 2¹⁶`, rounded down, for `short` up to 2¹⁶.
#[inline(always)]
fn times_short(value: i32, short: i32) -> i32 {
    (value >> 16) * short + (((value as u32 & 0xffff) * short as u32) >> 16) as i32
}

/// The root of s = `square`/2³¹, from 1/4 to 1, to eight digits.
#[derive(Clone, Copy)]
pub(super) struct Root {
    /// About 2¹⁵/√s.
    inverse: i32,
    /// About 2³⁰·√s.
    rough: i32,
    /// 2³⁰ times the part by which both are too small.
    error: i32,
}

impl Root {
    #[inline(always)]
    pub(super) fn of(square: i32) -> Self {
        let guess = i32::from(INVERSE_ROOTS[((square >> 23) as usize).wrapping_sub(64).min(191)]);
        let error = ((1 << 30) - (square >> 15) * ((guess * guess) >> 14)) >> 13;
        let inverse = (guess << 1) + ((guess * error) >> 17);
        let rough = times_short(square, inverse);
        Self { inverse, rough, error: (1 << 29) - times_short(rough, inverse) }
    }

    #[inline(always)]
    fn refined(self, rough: i32) -> i32 {
        rough + (((rough >> 16) * self.error) >> 14)
    }

    /// 2³⁰·√s.
    #[inline(always)]
    pub(super) fn value(self) -> i32 {
        self.refined(self.rough)
    }

    /// `value / (2·√s)`, which must be within about ±2³⁰.
    #[inline(always)]
    pub(super) fn divide(self, value: i32) -> i32 {
        self.refined(times_short(value, self.inverse))
    }

    /// The whole number that is nearest to the root of `square`, from 2⁶⁰ up to 2⁶², within a hundredth of a unit.
    pub(super) fn nearest(square: i64) -> u32 {
        let root = Self::of((square >> 31) as i32);
        let close = i64::from(root.value()) * 2;
        let rest = ((square - close * close) >> 24) as i32;
        (close as u32).wrapping_add_signed((rest * root.inverse + (1 << 22)) >> 23)
    }
}
