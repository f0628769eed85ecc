//! One or eight f32 lanes behind one trait, so both widths run the same arithmetic (no FMA).
//! `F8` needs AVX2; `main` checks for it before anything else runs.
use std::arch::x86_64::*;
use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

/// x, y, z and a spare.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub struct V4(pub [f32; 4]);

pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const N: usize;
    type Index: Copy;
    fn pack(f: impl Fn(usize) -> f32) -> Self;
    fn index(f: impl Fn(usize) -> u32) -> Self::Index;
    fn splat(v: f32) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    /// `p[b] - p[a]`, for indices that are in range.
    unsafe fn diff(p: &[V4], a: &Self::Index, b: &Self::Index) -> [Self; 3];
    /// `p[a] += v`, for indices that are in range.
    unsafe fn add_to(p: &mut [V4], a: &Self::Index, v: [Self; 3]);
    /// `p[a] += v; p[b] -= v`, for indices that are in range.
    unsafe fn exchange(p: &mut [V4], a: &Self::Index, b: &Self::Index, v: [Self; 3]);
}

impl Lanes for f32 {
    const N: usize = 1;
    type Index = u32;
    fn pack(f: impl Fn(usize) -> f32) -> f32 {
        f(0)
    }
    fn index(f: impl Fn(usize) -> u32) -> u32 {
        f(0)
    }
    #[inline(always)]
    fn splat(v: f32) -> f32 {
        v
    }
    #[inline(always)]
    fn sqrt(self) -> f32 {
        f32::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> f32 {
        f32::abs(self)
    }
    #[inline(always)]
    unsafe fn diff(p: &[V4], a: &u32, b: &u32) -> [f32; 3] {
        let (a, b) = unsafe { (p.get_unchecked(*a as usize).0, p.get_unchecked(*b as usize).0) };
        [b[0] - a[0], b[1] - a[1], b[2] - a[2]]
    }
    #[inline(always)]
    unsafe fn add_to(p: &mut [V4], a: &u32, v: [f32; 3]) {
        let p = unsafe { &mut p.get_unchecked_mut(*a as usize).0 };
        (0..3).for_each(|k| p[k] += v[k]);
    }
    #[inline(always)]
    unsafe fn exchange(p: &mut [V4], a: &u32, b: &u32, v: [f32; 3]) {
        unsafe {
            Self::add_to(p, a, v);
            Self::add_to(p, b, [-v[0], -v[1], -v[2]]);
        }
    }
}

/// Eight lanes. Nodes are read by 128-bit loads and transposes.
#[derive(Clone, Copy)]
pub struct F8(__m256);

macro_rules! operators {
    ($($t:ident $f:ident $i:ident),*) => {$(
        impl $t for F8 {
            type Output = Self;
            #[inline(always)]
            fn $f(self, o: Self) -> Self { Self(unsafe { $i(self.0, o.0) }) }
        }
    )*};
}
operators!(Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps, Div div _mm256_div_ps);

/// Transposes 4x4 within each 128-bit half.
#[inline(always)]
unsafe fn transpose([a, b, c, d]: [__m256; 4]) -> [__m256; 4] {
    unsafe {
        let (p, q) = (_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d));
        let (r, s) = (_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d));
        [
            _mm256_shuffle_ps(p, q, 0x44),
            _mm256_shuffle_ps(p, q, 0xee),
            _mm256_shuffle_ps(r, s, 0x44),
            _mm256_shuffle_ps(r, s, 0xee),
        ]
    }
}

/// One xyz0 vector per lane.
#[inline(always)]
unsafe fn rows(v: [F8; 3]) -> [__m128; 8] {
    unsafe { std::mem::transmute(transpose([v[0].0, v[1].0, v[2].0, _mm256_setzero_ps()])) }
}
/// The lane that each of `rows` belongs to.
const ROW_LANE: [usize; 8] = [0, 4, 1, 5, 2, 6, 3, 7];

impl Lanes for F8 {
    const N: usize = 8;
    type Index = [u32; 8];
    fn pack(f: impl Fn(usize) -> f32) -> Self {
        Self(unsafe { _mm256_loadu_ps(from_fn::<_, 8, _>(f).as_ptr()) })
    }
    fn index(f: impl Fn(usize) -> u32) -> [u32; 8] {
        from_fn(|l| 4 * f(l))
    } // in floats
    #[inline(always)]
    fn splat(v: f32) -> Self {
        Self(unsafe { _mm256_set1_ps(v) })
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(unsafe { _mm256_sqrt_ps(self.0) })
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(unsafe { _mm256_andnot_ps(_mm256_set1_ps(-0.0), self.0) })
    }
    #[inline(always)]
    unsafe fn diff(p: &[V4], a: &[u32; 8], b: &[u32; 8]) -> [Self; 3] {
        unsafe {
            let p = p.as_ptr().cast::<f32>();
            let mut d = [_mm256_setzero_ps(); 4];
            for l in 0..4 {
                let from = _mm256_loadu2_m128(p.add(a[l + 4] as usize), p.add(a[l] as usize));
                let to = _mm256_loadu2_m128(p.add(b[l + 4] as usize), p.add(b[l] as usize));
                d[l] = _mm256_sub_ps(to, from);
            }
            d = transpose(d);
            [Self(d[0]), Self(d[1]), Self(d[2])]
        }
    }
    #[inline(always)]
    unsafe fn add_to(p: &mut [V4], a: &[u32; 8], v: [Self; 3]) {
        unsafe {
            let (p, v) = (p.as_mut_ptr().cast::<f32>(), rows(v));
            for r in 0..8 {
                let a = p.add(a[ROW_LANE[r]] as usize);
                _mm_store_ps(a, _mm_add_ps(_mm_load_ps(a), v[r]));
            }
        }
    }
    #[inline(always)]
    unsafe fn exchange(p: &mut [V4], a: &[u32; 8], b: &[u32; 8], v: [Self; 3]) {
        unsafe {
            let (p, v) = (p.as_mut_ptr().cast::<f32>(), rows(v));
            for r in 0..8 {
                let (a, b) = (p.add(a[ROW_LANE[r]] as usize), p.add(b[ROW_LANE[r]] as usize));
                _mm_store_ps(a, _mm_add_ps(_mm_load_ps(a), v[r]));
                _mm_store_ps(b, _mm_sub_ps(_mm_load_ps(b), v[r]));
            }
        }
    }
}
