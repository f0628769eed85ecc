//! Implicit Euler for one body (Baraff and Witkin, "Large Steps in Cloth Simulation"). Floating point only.
//!
//! With the elements' force f and [tangent](crate::elements::tangent) S, and the velocity t that all other
//! forces would give, the new velocity v solves M(v − t)/h = f − S(v − c) + p. Here p is the force of
//! contacts and pins, and c is what bends a turning body's straight step onto its circle.
//!
//! - [`factor`] is the preconditioner, a Cholesky factor of M/h + S as it was some steps ago.
//! - [`whole`] is the body's rigid motion. Unless it is pinned, that is found outside the solve, where a
//!   stiff matrix cannot drown it, and momentum and angular momentum are kept to rounding.
//! - [`balance`] finds v for a given p by conjugate gradients.
//! - [`press`] finds p.

mod balance;
pub(crate) mod factor;
pub(crate) mod press;
mod whole;

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

pub(crate) use self::balance::{Policy, Stiffness};
use self::factor::{Factor, Profile};
use self::press::Touch;
use self::whole::Whole;
use crate::number::{Node, Real, Scalar, Simd, Vector};
use crate::storage::{Carver, room};

/// What a body's solves remember. All zeros is a body that has not been stepped.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C, packed)]
pub(crate) struct Memory<R, const D: usize> {
    /// Of this substep: the centre of mass, and the inverse of the inertia tensor of a unit of mass.
    centre: [R; D],
    inverse_inertia: [[R; 3]; 3],
    /// The spin that c is taken for.
    spin: [R; 3],
    /// The rigid velocity and spin that forces not yet [settled](System::settle) give.
    pushed: [R; D],
    twisted: [R; 3],
    /// How the body lay when the factor was made, and how it has turned since.
    attitude: [[R; D]; D],
    turn: [[R; D]; D],
    /// The substep, and the mass over it and over the strength, that the factor was made for.
    factored: [R; 2],
    /// The part of its mobility with which a pressed node gives way.
    softness: R,
    /// Steps since the factor was made, and the iterations that a new one would have spared.
    age: u32,
    debt: u32,
    pinned: u32,
    /// How many of the slots for contacts are in use.
    pub(crate) touches: u32,
    /// Solves in this step that did not converge.
    pub(crate) failures: u32,
    /// Solves with the factor in this step.
    pub(crate) solves: u32,
}

/// A body's arrays in the arena.
pub(crate) struct Work<'a, N: Scalar, const D: usize> {
    pub(crate) memory: &'a mut Memory<N::Real, D>,
    /// The velocity at the start of the substep.
    pub(crate) before: &'a mut [Node<N>],
    /// f, t and p.
    pub(crate) internal: &'a mut [Node<N>],
    pub(crate) target: &'a mut [Node<N>],
    pub(crate) pressed: &'a mut [Node<N>],
    /// Changes to p that v does not show yet.
    fresh: &'a mut [Node<N>],
    /// 0 along the axes on which a node is pinned, and else 1.
    pub(crate) free: &'a mut [Node<N>],
    /// After a solve, what the pins bear with its sign turned.
    pub(crate) residual: &'a mut [Node<N>],
    direction: &'a mut [Node<N>],
    image: &'a mut [Node<N>],
    /// `D` for each point that can touch.
    pub(crate) slots: &'a mut [Touch<N::Real, D>],
    /// The numbers of those in use.
    pub(crate) live: &'a mut [u32],
    factor: Factor<'a, N>,
}

/// The sizes of a [`Work`].
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    pub(crate) nodes: u32,
    pub(crate) slots: u32,
    pub(crate) panels: u32,
    pub(crate) tiles: u32,
}

impl Counts {
    const FIELDS: u64 = 9;

    /// `scalar` is the bytes of a number. 2-D takes as much as 3-D for each item.
    pub(crate) fn bytes(self, scalar: usize) -> u64 {
        let words = scalar / 4;
        room(1, words * size_of::<Memory<f32, 3>>())
            + Self::FIELDS * room(self.nodes, 4 * scalar)
            + room(self.slots, words * size_of::<Touch<f32, 3>>())
            + room(self.slots, 4)
            + Factor::<f32>::bytes(self.panels, self.tiles, scalar)
    }

    #[inline(never)]
    pub(crate) fn carve<'a, N: Scalar, const D: usize>(
        self,
        bytes: &'a mut [u8],
        profile: Profile<'a>,
    ) -> Work<'a, N, D> {
        let mut from = Carver(bytes);
        let memory = &mut from.take(1)[0];
        let [before, internal, target, pressed, fresh, free, residual, direction, image] =
            [(); Self::FIELDS as usize].map(|()| from.take(self.nodes));
        let (slots, live) = (from.take(self.slots), from.take(self.slots));
        let factor = Factor::carve(&mut from, profile);
        Work {
            memory,
            before,
            internal,
            target,
            pressed,
            fresh,
            free,
            residual,
            direction,
            image,
            slots,
            live,
            factor,
        }
    }
}

/// A body within a substep, in SI units and in its frame.
pub(crate) struct System<'k, N: Scalar, const D: usize> {
    pub(crate) work: Work<'k, N, D>,
    pub(crate) position: &'k [Node<N>],
    pub(crate) velocity: &'k mut [Node<N>],
    pub(crate) share: &'k [N],
    /// The substep, and the body's mass over that.
    pub(crate) time: N::Real,
    pub(crate) inertia: N::Real,
    /// The factor on the elements' S.
    pub(crate) strength: N::Real,
    /// An error in velocity that is small enough, however slow the body.
    pub(crate) stillness: N::Real,
    pub(crate) simd: Simd,
}

#[inline(always)]
pub(crate) fn get<N: Scalar, const D: usize>(field: &[Node<N>], node: usize) -> Vector<N::Real, D> {
    Vector::head(&field[node]).to_real(0)
}

#[inline(always)]
pub(crate) fn set<N: Scalar, const D: usize>(field: &mut [Node<N>], node: usize, value: Vector<N::Real, D>) {
    Vector::<N, D>::from_real(value, 0).put(&mut field[node]);
}

#[inline(always)]
pub(crate) fn add<N: Scalar, const D: usize>(field: &mut [Node<N>], node: usize, value: Vector<N::Real, D>) {
    Vector::<N, D>::from_real(value, 0).add_to(&mut field[node]);
}

pub(crate) fn clear<N: Scalar>(field: &mut [Node<N>]) {
    field.fill([N::zeroed(); 4]);
}

impl<N: Scalar, const D: usize> System<'_, N, D> {
    fn nodes(&self) -> core::ops::Range<usize> {
        0..self.share.len()
    }

    #[inline(always)]
    fn share(&self, node: usize) -> N::Real {
        self.share[node].to_real(0)
    }

    pub(crate) fn is_pinned(&self) -> bool {
        self.work.memory.pinned != 0
    }

    fn whole(&self) -> Whole<N::Real, D> {
        let memory = &*self.work.memory;
        Whole {
            centre: Vector(memory.centre),
            inverse_inertia: Vector({ memory.inverse_inertia }.map(Vector)),
        }
    }

    /// The root of the mean square of the nodes' speeds.
    pub(crate) fn speed(&self) -> N::Real {
        let square = |node: usize| get::<N, D>(self.velocity, node).inner(get(self.velocity, node));
        self.nodes().fold(N::Real::ZERO, |sum, node| sum + self.share(node) * square(node)).root()
    }
}
