//! `f32` and `f64`, with only the operations that IEEE 754 rounds one way on every target.

use core::ops::{Add, Div, Mul};

use super::{Kernel, Math, Node, Number, NumberKind, Real, Scalar, Simd, Vector, Wide, machine};

/// Added to a vector's x so that the zero vector has a direction. Its square is still a normal `f32`.
/// It is no power of two, since the rounding errors of nodes that meet in a point are, and one could cancel it.
pub(super) const NUDGE: f32 = 1e-18;

/// A velocity to which this is added and from which it is taken again is a multiple of 10⁻¹³ m/s in `f32`.
pub(super) const FLUSH: f32 = 1.0 / (1 << 20) as f32;

/// [`Math::polar`] for any floating-point lanes.
#[inline(always)]
pub(super) fn polar<L, const D: usize>(
    mut vector: Vector<L, D>,
    (nudge, one): (L, L),
    root: impl Fn(L) -> L,
) -> (L, Vector<L, D>)
where
    L: Math + Div<Output = L>,
{
    vector[0] = vector[0] + nudge;
    let length = root(vector.dot(vector));
    (length, vector.times(one / length))
}

/// [`Math::resized`] for any floating-point lanes. The direction is computed only if `size` uses it.
#[inline(always)]
pub(super) fn resized<L, const D: usize>(
    mut vector: Vector<L, D>,
    nudge: L,
    size: impl FnOnce(L, Vector<L, D>) -> L,
) -> Vector<L, D>
where
    L: Math + Div<Output = L>,
{
    let (length, direction) = L::polar(vector);
    vector[0] = vector[0] + nudge;
    vector.times(size(length, direction) / length)
}

#[inline(always)]
pub(super) fn drift<T, const D: usize>(position: &mut Node<T>, velocity: &Node<T>, time: T)
where
    T: Copy + Add<Output = T> + Mul<Output = T>,
{
    // The fourth place stays zero; with it the compiler moves a node in one instruction.
    let whole = cfg!(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"));
    let places = if whole { 4 } else { D };
    for axis in 0..places {
        position[axis] = position[axis] + velocity[axis] * time;
    }
}

macro_rules! float {
    ($float:ident, $kind:ident, $root:path, $run:path) => {
        impl Number for $float {
            const KIND: NumberKind = NumberKind::$kind;
        }

        impl Math for $float {
            type Factor = Self;

            #[inline(always)]
            fn zeroed() -> Self {
                0.0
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
            fn to_factor(self) -> Self {
                self
            }

            #[inline(always)]
            fn abs(self) -> Self {
                $float::abs(self)
            }

            #[inline(always)]
            fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
                if self < other { then } else { otherwise }
            }

            #[inline(always)]
            fn polar<const D: usize>(vector: Vector<Self, D>) -> (Self, Vector<Self, D>) {
                polar(vector, (NUDGE.into(), 1.0), $root)
            }

            #[inline(always)]
            fn resized<const D: usize>(
                vector: Vector<Self, D>,
                size: impl FnOnce(Self, Vector<Self, D>) -> Self,
            ) -> Vector<Self, D> {
                resized(vector, NUDGE.into(), size)
            }

            #[inline(always)]
            fn inverse_root(self) -> Self {
                1.0 / $root(self)
            }

            #[inline(always)]
            fn square_root(self) -> Self {
                $root(self)
            }

            #[inline(always)]
            fn over(self, divisor: Self) -> Self {
                self / divisor
            }

            #[inline(always)]
            fn flushed(self) -> Self {
                (self + Self::from(FLUSH)) - Self::from(FLUSH)
            }
        }

        impl Scalar for $float {
            type Real = Self;
            type Float = Self;

            #[inline(always)]
            fn from_real(value: Self, _unit: i32) -> Self {
                value
            }

            #[inline(always)]
            fn to_real(self, _unit: i32) -> Self {
                self
            }

            #[inline(always)]
            fn factor(value: Self, _from: i32, _to: i32) -> Self {
                value
            }

            #[inline(always)]
            fn is_sound(self) -> bool {
                // Any further out, products of three positions leave the range of `f32`.
                self.abs().to_bits() < (1e11 as $float).to_bits()
            }

            #[inline(always)]
            fn drift<const D: usize>(position: &mut Node<Self>, velocity: &Node<Self>, time: Self) {
                drift::<Self, D>(position, velocity, time);
            }

            #[inline(always)]
            fn run<K: Kernel<Self>>(simd: Simd, kernel: K) -> K::Output {
                $run(simd, kernel)
            }
        }

        impl Real for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            const HALF: Self = 0.5;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn of_f32(value: f32) -> Self {
                value.into()
            }

            #[inline(always)]
            fn to_f32(self) -> f32 {
                self as f32
            }

            #[inline(always)]
            fn of_count(count: u32) -> Self {
                count as Self
            }

            #[inline(always)]
            fn value(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn root(self) -> Self {
                $root(self)
            }

            #[inline(always)]
            fn widen(self) -> Wide {
                Self::wide_of(self.value())
            }

            #[inline(always)]
            fn narrow(wide: Wide) -> Self {
                Self::of(Self::wide_value(wide))
            }

            #[inline(always)]
            fn wide_of(value: f64) -> Wide {
                Wide(value.to_bits())
            }

            #[inline(always)]
            fn wide_value(wide: Wide) -> f64 {
                f64::from_bits(wide.0)
            }

            #[inline(always)]
            fn wide_add(a: Wide, b: Wide) -> Wide {
                Self::wide_of(Self::wide_value(a) + Self::wide_value(b))
            }

            #[inline(always)]
            fn wide_sub(a: Wide, b: Wide) -> Wide {
                Self::wide_of(Self::wide_value(a) - Self::wide_value(b))
            }
        }
    };
}

float!(f32, F32, machine::sqrt_f32, machine::run_f32);
float!(f64, F64, libm::sqrt, machine::run_f64);
