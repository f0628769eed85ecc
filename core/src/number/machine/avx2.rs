//! Eight `f32` or four `f64` lanes on AVX2, chosen at run time.
//!
//! Nodes are loaded whole and transposed, which is faster than the gather instructions.
//!
//! The lane types are private, and a kernel meets them only through [`run_f32`] and [`run_f64`], after
//! the processor was found to have AVX2. Every intrinsic below relies on that.

use core::arch::x86_64::*;
use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::number::float::{FLUSH, NUDGE, polar};
use crate::number::{Kernel, Lanes, Math, Node, Scalar, Sign, Simd, Vector, operators};

cpufeatures::new!(cpu, "avx2");

pub fn has_vectors() -> bool {
    cpu::get()
}

/// Evaluates intrinsics that touch no memory.
macro_rules! avx2 {
    ($intrinsics:expr) => {
        // SAFETY: the processor has AVX2; see the module's comment.
        unsafe { $intrinsics }
    };
}

#[derive(Clone, Copy)]
struct F32x8(__m256);

#[derive(Clone, Copy)]
struct F64x4(__m256d);

/// Four registers hold a group of nodes. `Row` is one node.
trait Transpose<N: Scalar>: Lanes<N> {
    type Row: Copy;

    /// The register that holds the nodes of `lane`, and of `lane + 4` where there is one.
    fn rows<'a>(node: impl Fn(usize) -> &'a Node<N>, lane: usize) -> Self;

    /// Between a register for each node, and a register for each axis.
    fn transpose(registers: [Self; 4]) -> [Self; 4];

    fn row(rows: &[Self; 4], lane: usize) -> Self::Row;

    fn combine(node: &Node<N>, sign: Sign, row: Self::Row) -> Self::Row;

    fn put(node: &mut Node<N>, row: Self::Row);

    /// Whether none of `WIDTH` indices is above `last`.
    fn none_above(indices: &[u32], last: u32) -> bool;

    #[inline(always)]
    fn all_rows<'a>(node: impl Fn(usize) -> &'a Node<N> + Copy) -> [Self; 4] {
        [Self::rows(node, 0), Self::rows(node, 1), Self::rows(node, 2), Self::rows(node, 3)]
    }

    #[inline(always)]
    fn to_rows<const D: usize>(vector: Vector<Self, D>) -> [Self; 4] {
        let [x, y, z] = vector.padded(Self::zeroed());
        Self::transpose([x, y, z, Self::zeroed()])
    }

    /// The group's indices, all found to be below `count` by one comparison.
    #[inline(always)]
    fn checked(indices: &[u32], at: usize, count: usize) -> &[u32] {
        let group = &indices[at..at + Self::WIDTH];
        assert!(count > 0 && Self::none_above(group, (count - 1).min(u32::MAX as usize) as u32));
        group
    }

    #[inline(always)]
    fn indexed_rows(nodes: &[Node<N>], indices: &[u32], at: usize) -> [Self; 4] {
        let group = Self::checked(indices, at, nodes.len());
        Self::all_rows(
            #[inline(always)]
            // SAFETY: `checked` found every index of the group to be within `nodes`.
            |lane| unsafe { nodes.get_unchecked(group[lane] as usize) },
        )
    }
}

impl Transpose<f32> for F32x8 {
    type Row = __m128;

    #[inline(always)]
    fn rows<'a>(node: impl Fn(usize) -> &'a Node<f32>, lane: usize) -> Self {
        // SAFETY: each pointer comes from a reference to four numbers.
        Self(unsafe { _mm256_loadu2_m128(node(lane + 4).as_ptr(), node(lane).as_ptr()) })
    }

    #[inline(always)]
    fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        avx2!({
            let (p, q) = (_mm256_unpacklo_ps(a.0, b.0), _mm256_unpacklo_ps(c.0, d.0));
            let (r, s) = (_mm256_unpackhi_ps(a.0, b.0), _mm256_unpackhi_ps(c.0, d.0));
            let (x, y) = (_mm256_shuffle_ps(p, q, 0x44), _mm256_shuffle_ps(p, q, 0xee));
            [Self(x), Self(y), Self(_mm256_shuffle_ps(r, s, 0x44)), Self(_mm256_shuffle_ps(r, s, 0xee))]
        })
    }

    #[inline(always)]
    fn row(rows: &[Self; 4], lane: usize) -> __m128 {
        let pair = rows[lane % 4].0;
        avx2!(if lane < 4 { _mm256_castps256_ps128(pair) } else { _mm256_extractf128_ps(pair, 1) })
    }

    #[inline(always)]
    fn combine(node: &Node<f32>, sign: Sign, row: __m128) -> __m128 {
        let old = zerocopy::transmute!(*node);
        avx2!(match sign {
            Sign::Plus => _mm_add_ps(old, row),
            Sign::Minus => _mm_sub_ps(old, row),
        })
    }

    #[inline(always)]
    fn put(node: &mut Node<f32>, row: __m128) {
        *node = zerocopy::transmute!(row);
    }

    #[inline(always)]
    fn none_above(indices: &[u32], last: u32) -> bool {
        // SAFETY: the slice holds the eight indices that are loaded.
        unsafe {
            let (group, last) =
                (_mm256_loadu_si256(indices[..8].as_ptr().cast()), _mm256_set1_epi32(last as i32));
            _mm256_movemask_epi8(_mm256_cmpeq_epi32(last, _mm256_max_epu32(group, last))) == -1
        }
    }
}

impl Transpose<f64> for F64x4 {
    type Row = Self;

    #[inline(always)]
    fn rows<'a>(node: impl Fn(usize) -> &'a Node<f64>, lane: usize) -> Self {
        Self::load(node(lane), 0)
    }

    #[inline(always)]
    fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        avx2!({
            let (p, q) = (_mm256_unpacklo_pd(a.0, b.0), _mm256_unpacklo_pd(c.0, d.0));
            let (r, s) = (_mm256_unpackhi_pd(a.0, b.0), _mm256_unpackhi_pd(c.0, d.0));
            let (x, y) = (_mm256_permute2f128_pd(p, q, 0x20), _mm256_permute2f128_pd(r, s, 0x20));
            let (z, w) = (_mm256_permute2f128_pd(p, q, 0x31), _mm256_permute2f128_pd(r, s, 0x31));
            [Self(x), Self(y), Self(z), Self(w)]
        })
    }

    #[inline(always)]
    fn row(rows: &[Self; 4], lane: usize) -> Self {
        rows[lane]
    }

    #[inline(always)]
    fn combine(node: &Node<f64>, sign: Sign, row: Self) -> Self {
        match sign {
            Sign::Plus => Self::load(node, 0) + row,
            Sign::Minus => Self::load(node, 0) - row,
        }
    }

    #[inline(always)]
    fn put(node: &mut Node<f64>, row: Self) {
        row.store(node, 0);
    }

    #[inline(always)]
    fn none_above(indices: &[u32], last: u32) -> bool {
        // SAFETY: the slice holds the four indices that are loaded.
        unsafe {
            let (group, last) = (_mm_loadu_si128(indices[..4].as_ptr().cast()), _mm_set1_epi32(last as i32));
            _mm_movemask_epi8(_mm_cmpeq_epi32(last, _mm_max_epu32(group, last))) == 0xffff
        }
    }
}

macro_rules! lanes {
    ($lanes:ident of $width:literal $float:ident, $run:ident; $($name:ident = $intrinsic:ident),*) => {
        const _: () = {
            $(use core::arch::x86_64::$intrinsic as $name;)*

            operators!($lanes, |a, b|
                Add add avx2!(sum(a, b)),
                Sub sub avx2!(difference(a, b)),
                Mul mul avx2!(product(a, b)),
                Div div avx2!(quotient(a, b))
            );

            impl Neg for $lanes {
                type Output = Self;

                #[inline(always)]
                fn neg(self) -> Self {
                    Self(avx2!(xor(self.0, broadcast(-0.0))))
                }
            }

            impl Math for $lanes {
                type Factor = Self;

                #[inline(always)]
                fn zeroed() -> Self {
                    Self::splat(0.0)
                }

                #[inline(always)]
                fn times(self, other: Self) -> Self {
                    self * other
                }

                #[inline(always)]
                fn scaled(self, factor: Self) -> Self {
                    self * factor
                }

                #[inline(always)]
                fn abs(self) -> Self {
                    Self(avx2!(and_not(broadcast(-0.0), self.0)))
                }

                #[inline(always)]
                fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
                    Self(avx2!(blend(otherwise.0, then.0, compare::<_CMP_LT_OQ>(self.0, other.0))))
                }

                #[inline(always)]
                fn polar<const D: usize>(vector: Vector<Self, D>) -> (Self, Vector<Self, D>) {
                    let constants = (Self::splat(NUDGE.into()), Self::splat(1.0));
                    polar(vector, constants, #[inline(always)] |square| Self(avx2!(root(square.0))))
                }

                #[inline(always)]
                fn inverse_root(self) -> Self {
                    Self::splat(1.0) / Self(avx2!(root(self.0)))
                }

                #[inline(always)]
                fn flushed(self) -> Self {
                    (self + Self::splat(FLUSH.into())) - Self::splat(FLUSH.into())
                }
            }

            impl Lanes<$float> for $lanes {
                const WIDTH: usize = $width;

                #[inline(always)]
                fn splat(value: $float) -> Self {
                    Self(avx2!(broadcast(value)))
                }

                #[inline(always)]
                fn splat_factor(factor: $float) -> Self {
                    Self::splat(factor)
                }

                #[inline(always)]
                fn load(values: &[$float], at: usize) -> Self {
                    // SAFETY: the slice holds all that is loaded.
                    Self(unsafe { load(values[at..at + $width].as_ptr()) })
                }

                #[inline(always)]
                fn load_factor(factors: &[$float], at: usize) -> Self {
                    Self::load(factors, at)
                }

                #[inline(always)]
                fn store(self, values: &mut [$float], at: usize) {
                    // SAFETY: the slice holds all that is stored.
                    unsafe { store(values[at..at + $width].as_mut_ptr(), self.0) }
                }

                #[inline(always)]
                fn fold(self, start: $float, combine: impl Fn($float, $float) -> $float) -> $float {
                    let mut lanes = [0.0; $width];
                    self.store(&mut lanes, 0);
                    lanes.iter().fold(start, |so_far, &lane| combine(so_far, lane))
                }

                #[inline(always)]
                fn read<const D: usize>(nodes: &[Node<$float>], at: usize) -> Vector<Self, D> {
                    let group = &nodes[at..at + $width];
                    Vector::head(&Self::transpose(Self::all_rows(#[inline(always)] |lane| &group[lane])))
                }

                #[inline(always)]
                fn write<const D: usize>(nodes: &mut [Node<$float>], at: usize, value: Vector<Self, D>) {
                    let (group, rows) = (&mut nodes[at..at + $width], Self::to_rows(value));
                    for lane in 0..$width {
                        Self::put(&mut group[lane], Self::row(&rows, lane));
                    }
                }

                #[inline(always)]
                fn gather<const D: usize>(nodes: &[Node<$float>], indices: &[u32], at: usize) -> Vector<Self, D> {
                    Vector::head(&Self::transpose(Self::indexed_rows(nodes, indices, at)))
                }

                #[inline(always)]
                fn between<const D: usize>(
                    nodes: &[Node<$float>],
                    from: &[u32],
                    to: &[u32],
                    at: usize,
                ) -> Vector<Self, D> {
                    let (a, b) = (Self::indexed_rows(nodes, from, at), Self::indexed_rows(nodes, to, at));
                    Vector::head(&Self::transpose([b[0] - a[0], b[1] - a[1], b[2] - a[2], b[3] - a[3]]))
                }

                #[inline(always)]
                fn scatter<const D: usize, const K: usize>(
                    nodes: &mut [Node<$float>],
                    at: usize,
                    corners: [(&[u32], Sign, Vector<Self, D>); K],
                ) {
                    let mut groups = [(&[][..], [Self::zeroed(); 4]); K];
                    for corner in 0..K {
                        let (indices, _, value) = corners[corner];
                        groups[corner] = (Self::checked(indices, at, nodes.len()), Self::to_rows(value));
                    }
                    for lane in 0..$width {
                        for corner in 0..K {
                            let (group, rows) = &groups[corner];
                            // SAFETY: `checked` found every index of the group to be within `nodes`.
                            let node = unsafe { nodes.get_unchecked_mut(group[lane] as usize) };
                            Self::put(node, Self::combine(node, corners[corner].1, Self::row(rows, lane)));
                        }
                    }
                }
            }
        };

        #[inline(never)]
        pub fn $run<K: Kernel<$float>>(simd: Simd, kernel: K) -> K::Output {
            #[target_feature(enable = "avx2")]
            fn on_lanes<K: Kernel<$float>>(kernel: K) -> K::Output {
                kernel.run::<$lanes>()
            }
            // SAFETY: `Simd` is on only where `has_vectors` found AVX2.
            if simd.is_on() { unsafe { on_lanes(kernel) } } else { kernel.run::<$float>() }
        }
    };
}

lanes!(F32x8 of 8 f32, run_f32;
    sum = _mm256_add_ps, difference = _mm256_sub_ps, product = _mm256_mul_ps, quotient = _mm256_div_ps,
    root = _mm256_sqrt_ps, xor = _mm256_xor_ps, and_not = _mm256_andnot_ps, compare = _mm256_cmp_ps,
    blend = _mm256_blendv_ps, broadcast = _mm256_set1_ps, load = _mm256_loadu_ps, store = _mm256_storeu_ps
);
lanes!(F64x4 of 4 f64, run_f64;
    sum = _mm256_add_pd, difference = _mm256_sub_pd, product = _mm256_mul_pd, quotient = _mm256_div_pd,
    root = _mm256_sqrt_pd, xor = _mm256_xor_pd, and_not = _mm256_andnot_pd, compare = _mm256_cmp_pd,
    blend = _mm256_blendv_pd, broadcast = _mm256_set1_pd, load = _mm256_loadu_pd, store = _mm256_storeu_pd
);
