//! Vectors of two or three numbers, or of as many lanes of numbers.
//!
//! Everything is inlined, loops included, so that it takes the instruction set of the kernel.

use core::ops::{Add, Index, IndexMut, Mul, Neg, Sub};

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::{Math, Node, Real, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(transparent)]
pub struct Vector<T, const D: usize>(pub [T; D]);

impl<T: Copy, const D: usize> Vector<T, D> {
    #[inline(always)]
    pub fn from_fn(mut component: impl FnMut(usize) -> T) -> Self {
        const { assert!(D == 2 || D == 3, "the dimension is 2 or 3") };
        let mut all = [component(0); D];
        all[1] = component(1);
        if const { D == 3 } {
            all[D - 1] = component(2);
        }
        Self(all)
    }

    #[inline(always)]
    pub fn map<U: Copy>(self, mut f: impl FnMut(T) -> U) -> Vector<U, D> {
        Vector::from_fn(
            #[inline(always)]
            |axis| f(self.0[axis]),
        )
    }

    #[inline(always)]
    pub fn zip(self, other: Self, mut f: impl FnMut(T, T) -> T) -> Self {
        Self::from_fn(
            #[inline(always)]
            |axis| f(self.0[axis], other.0[axis]),
        )
    }

    #[inline(always)]
    pub fn reduce(self, mut f: impl FnMut(T, T) -> T) -> T {
        let two = f(self.0[0], self.0[1]);
        if const { D == 3 } { f(two, self.0[D - 1]) } else { two }
    }

    /// Returns the first `D` items of `all`.
    #[inline(always)]
    pub fn head<const M: usize>(all: &[T; M]) -> Self {
        Self::from_fn(
            #[inline(always)]
            |axis| all[axis],
        )
    }

    /// Replaces the first `D` of `all`.
    #[inline(always)]
    pub fn put<const M: usize>(self, all: &mut [T; M]) {
        Vector::<(), D>::from_fn(
            #[inline(always)]
            |axis| all[axis] = self.0[axis],
        );
    }

    /// Returns three components, with `zero` for z in 2-D.
    #[inline(always)]
    pub fn padded(self, zero: T) -> [T; 3] {
        let mut all = [zero; 3];
        self.put(&mut all);
        all
    }
}

impl<T: Copy + Sub<Output = T> + Neg<Output = T>, const D: usize> Vector<T, D> {
    /// The cross product under the given multiplication. In 2-D only z is not `zero`.
    #[inline(always)]
    pub fn cross_by(self, other: Self, zero: T, times: impl Fn(T, T) -> T) -> Vector<T, 3> {
        Vector::from_fn(
            #[inline(always)]
            |axis| {
                let (i, j) = ((axis + 1) % 3, (axis + 2) % 3);
                if i < D && j < D { times(self[i], other[j]) - times(self[j], other[i]) } else { zero }
            },
        )
    }

    /// `spin × self`, the velocity of a point that turns about the origin.
    #[inline(always)]
    pub fn turned_by<S: Copy>(self, spin: [S; 3], times: impl Fn(T, S) -> T) -> Self {
        Self::from_fn(
            #[inline(always)]
            |axis| {
                let (i, j) = ((axis + 1) % 3, (axis + 2) % 3);
                match (i < D, j < D) {
                    (true, true) => times(self[j], spin[i]) - times(self[i], spin[j]),
                    (true, false) => -times(self[i], spin[j]),
                    (false, _) => times(self[j], spin[i]),
                }
            },
        )
    }
}

impl<L: Math, const D: usize> Vector<L, D> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self([L::zeroed(); D])
    }

    #[inline(always)]
    pub fn times(self, by: L) -> Self {
        if const { L::HAS_LONG_PRODUCTS } { self.shared_times(by) } else { self.inlined_times(by) }
    }

    #[inline(always)]
    fn inlined_times(self, by: L) -> Self {
        self.map(
            #[inline(always)]
            |component| component.times(by),
        )
    }

    super::inline_unless_tiny! {
        fn shared_times(self, by: L) -> Self {
            self.inlined_times(by)
        }
    }

    #[inline(always)]
    pub fn scaled(self, factor: L::Factor) -> Self {
        self.map(
            #[inline(always)]
            |component| component.scaled(factor),
        )
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> L {
        if const { L::HAS_LONG_PRODUCTS } { self.shared_dot(other) } else { self.inlined_dot(other) }
    }

    #[inline(always)]
    fn inlined_dot(self, other: Self) -> L {
        self.zip(other, L::times).reduce(L::add)
    }

    super::inline_unless_tiny! {
        fn shared_dot(self, other: Self) -> L {
            self.inlined_dot(other)
        }
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Vector<L, 3> {
        self.cross_by(other, L::zeroed(), L::times)
    }

    /// The sum of the components' sizes: a bound on the length that needs no root.
    #[inline(always)]
    pub fn taxicab(self) -> L {
        self.map(L::abs).reduce(L::add)
    }
}

impl<N: Scalar, const D: usize> Vector<N, D> {
    #[inline(always)]
    pub fn from_real(real: Vector<N::Real, D>, unit: i32) -> Self {
        real.map(|component| N::from_real(component, unit))
    }

    #[inline(always)]
    pub fn to_real(self, unit: i32) -> Vector<N::Real, D> {
        self.map(|component| component.to_real(unit))
    }

    #[inline(always)]
    pub fn add_to(self, node: &mut Node<N>) {
        (Self::head(node) + self).put(node);
    }
}

impl<R: Real, const D: usize> Vector<R, D> {
    pub const ZERO: Self = Self([R::ZERO; D]);

    /// Converts the first `D` of `values`.
    #[inline]
    pub fn of<const M: usize>(values: &[f64; M]) -> Self {
        Vector::head(values).map(R::of)
    }

    #[inline]
    pub fn values(self) -> [f64; D] {
        self.map(R::value).0
    }

    #[inline]
    pub fn inner(self, other: Self) -> R {
        self.zip(other, R::mul).reduce(R::add)
    }

    #[inline]
    pub fn outer(self, other: Self) -> Vector<R, 3> {
        self.cross_by(other, R::ZERO, R::mul)
    }

    #[inline]
    pub fn length(self) -> R {
        self.inner(self).root()
    }

    super::inline_unless_tiny! {
        /// The sum of the components' magnitudes: a bound on the length that needs no root.
        pub fn extent(self) -> R {
            self.map(R::magnitude).reduce(R::add)
        }
    }

    super::inline_unless_tiny! {
        fn shared_mul(self, by: R) -> Self {
            self.map(|component| component * by)
        }
    }

    /// Adds itself to a total that is kept as `f64`.
    pub fn accumulate(self, total: &mut [f64; 3]) {
        (Self::of(total) + self).map(R::value).put(total);
    }
}

impl<T: Copy + Add<Output = T>, const D: usize> Add for Vector<T, D> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, T::add)
    }
}

impl<T: Copy + Sub<Output = T>, const D: usize> Sub for Vector<T, D> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, T::sub)
    }
}

impl<T: Copy + Neg<Output = T>, const D: usize> Neg for Vector<T, D> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(T::neg)
    }
}

impl<R: Real, const D: usize> Mul<R> for Vector<R, D> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, by: R) -> Self {
        if const { R::HAS_LONG_CALLS } { self.shared_mul(by) } else { self.map(|component| component * by) }
    }
}

impl<T, const D: usize> Index<usize> for Vector<T, D> {
    type Output = T;

    #[inline(always)]
    fn index(&self, axis: usize) -> &T {
        &self.0[axis]
    }
}

impl<T, const D: usize> IndexMut<usize> for Vector<T, D> {
    #[inline(always)]
    fn index_mut(&mut self, axis: usize) -> &mut T {
        &mut self.0[axis]
    }
}
