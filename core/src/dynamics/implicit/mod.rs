//! Implicit Euler for one body (Baraff and Witkin, "Large Steps in Cloth Simulation"). Floating point only.
//!
//! With the elements' force f and [tangent](crate::elements::set::TangentPass) S, and the velocity t that all
//! other forces would give, the new velocity v solves M(v − t)/h = f − S(v − c) + p. Here p is the force of
//! contacts and pins, and c is the centripetal correction, which keeps a turning body's nodes on their
//! circles.
//!
//! - [`factor`] is a Cholesky factor of M/h + S as it was some steps ago, and [`preconditioner`] keeps and uses it.
//! - [`mass`] has the body's rigid motion. Unless it is pinned, that is an unknown of its own, where a stiff matrix
//!   cannot drown it, and momentum and angular momentum are kept to rounding.
//! - [`member`] is the body's part in the [solver of rows](crate::rows), which finds v and p together.
//! - [`direct`] stands in for all three in a body that is solved exactly: a rod, or a reduced body, through [`modal`].

mod direct;
pub(crate) mod factor;
mod mass;
pub(crate) mod member;
pub(super) mod modal;
pub(crate) mod places;
mod preconditioner;
pub(crate) mod profile;
mod stages;

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use self::factor::{Factor, Profile};
use self::mass::MassProperties;
pub(super) use self::mass::orientation;
use crate::geometry::Points;
use crate::number::{Node, Real, Scalar, Simd, Vector};
use crate::storage::{Carver, Others, room};

/// What a point's contact with a collider carries from one substep to the next.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C, packed)]
pub(crate) struct ContactSlot<R, const D: usize> {
    /// The collider's index plus one, or zero in a slot that is not in use.
    pub(crate) collider: u32,
    /// See [`Approach::least_speed`](crate::rows::law::Approach::least_speed).
    pub(crate) overlap: R,
    /// The force on the point, in newtons.
    pub(crate) force: [R; D],
}

/// What a body's solves remember. All zeros is a body that has not been stepped.
#[derive(Clone, Copy, FromBytes, IntoBytes, KnownLayout, Immutable)]
#[repr(C, packed)]
pub(crate) struct SolverMemory<R, const D: usize> {
    /// The centre of mass in this substep.
    centre: [R; D],
    /// The inverse inertia tensor in this substep, for a mass of one.
    inverse_inertia: [[R; 3]; 3],
    /// The spin, in rad/s, that the centripetal correction is computed for.
    spin: [R; 3],
    /// The inertia tensor itself.
    inertia: [[R; 3]; 3],
    /// What rows added to the rigid velocity and to the spin in the last solve.
    change: [[R; 3]; 2],
    /// The body's orientation when the factor was made.
    orientation: [[R; D]; D],
    /// The body's rotation since then.
    turn: [[R; D]; D],
    /// The substep, and the mass over it and over the strength, that the factor was made for.
    factored: [R; 2],
    /// What a newton adds to the velocity of a node of the surface, times its share of the mass, in the substep that the
    /// factor was made for. Zero until measured.
    point_mobility: R,
    /// The force that is out of balance times its correction, in this iteration.
    descent: R,
    /// The seconds for which a body that may take explicit substeps still has to.
    pub(crate) lively_for: R,
    /// The iterations of this solve with the present factor.
    useful_iterations: u32,
    /// The steps since the factor was made.
    age: u32,
    /// The iterations that a new factor would have spared.
    extra_iterations: u32,
    pinned: u32,
    /// A bit for each collider that pressed on it in the last substep, by its place modulo 32.
    pub(crate) pressed_by: u32,
    /// Not zero if any of the slots for contacts is in use.
    pub(crate) touches: u32,
    /// In this step: not zero if a solve did not converge, or a point has sunk deep; and the rows that found no room.
    pub(crate) failures: u32,
    pub(crate) has_sunk: u32,
    pub(crate) dropped: u32,
    /// Solves with the factor in this step.
    pub(crate) solves: u32,
}

/// A body's arrays in the arena.
pub(crate) struct ImplicitArrays<'a, N: Scalar, const D: usize> {
    pub(crate) memory: &'a mut SolverMemory<N::Real, D>,
    /// The velocity at the start of the substep.
    pub(crate) before: &'a mut [Node<N>],
    /// The elements' force on each node, in newtons.
    pub(crate) internal: &'a mut [Node<N>],
    /// The velocity that all other forces would give.
    pub(crate) target: &'a mut [Node<N>],
    /// The force that is out of balance, with the rows', and then the matrix times `image`. After a solve it is the
    /// opposite of what the pins bear.
    pub(crate) force: &'a mut [Node<N>],
    /// The matrix times `direction`.
    resisted: &'a mut [Node<N>],
    /// 0 along the axes on which a node is pinned, and else 1.
    pub(crate) free: &'a mut [Node<N>],
    /// The force that is out of balance, without the rows'.
    residual: &'a mut [Node<N>],
    /// The search direction of conjugate gradients.
    direction: &'a mut [Node<N>],
    /// The correction that the factor gives for `force`.
    image: &'a mut [Node<N>],
    /// For each node, a bit for each [group](places::group) that it is in.
    pub(crate) groups: &'a mut [u32],
    /// The contact slots, `D` for each point that can touch.
    pub(crate) slots: &'a mut [ContactSlot<N::Real, D>],
    factor: Factor<'a, N>,
}

/// The sizes of [`ImplicitArrays`].
#[derive(Clone, Copy)]
pub(crate) struct ImplicitCounts {
    pub(crate) nodes: u32,
    pub(crate) slots: u32,
    pub(crate) panels: u32,
    pub(crate) tiles: u32,
}

impl ImplicitCounts {
    const FIELDS: usize = 9;

    /// The bytes at the front, which no step reads before it has written them. `scalar` is the bytes of a number.
    pub(crate) const fn scratch_bytes(self, scalar: usize) -> u64 {
        Self::FIELDS as u64 * room(self.nodes, 4 * scalar)
            + room(self.nodes, 4)
            + Factor::<f32>::scratch_bytes(self.panels, scalar)
    }

    /// The bytes of all arrays. 2-D takes as much as 3-D for each item.
    pub(crate) const fn bytes(self, scalar: usize) -> u64 {
        let words = scalar / 4;
        self.scratch_bytes(scalar)
            + room(1, words * size_of::<SolverMemory<f32, 3>>())
            + room(self.slots, words * size_of::<ContactSlot<f32, 3>>())
            + Factor::<f32>::bytes(self.panels, self.tiles, scalar)
    }

    #[inline(never)]
    pub(crate) fn carve<'a, N: Scalar, const D: usize>(
        self,
        bytes: &'a mut [u8],
        profile: Profile<'a>,
    ) -> ImplicitArrays<'a, N, D> {
        let mut from = Carver(bytes);
        let [before, internal, target, force, resisted, free, residual, direction, image] =
            [(); Self::FIELDS].map(|()| from.take(self.nodes));
        let groups = from.take(self.nodes);
        let mut scratch =
            Carver(from.bytes(Factor::<N>::scratch_bytes(self.panels, size_of::<N>()) as usize));
        let memory = &mut from.take(1)[0];
        let factor = Factor::carve(&mut from, &mut scratch, profile);
        let slots = from.take(self.slots);
        ImplicitArrays {
            memory,
            before,
            internal,
            target,
            force,
            resisted,
            free,
            residual,
            direction,
            image,
            groups,
            slots,
            factor,
        }
    }
}

/// A body within a substep, in SI units and in its frame.
pub(crate) struct System<'k, N: Scalar, const D: usize> {
    pub(crate) work: ImplicitArrays<'k, N, D>,
    pub(crate) position: &'k [Node<N>],
    pub(crate) velocity: &'k mut [Node<N>],
    pub(crate) share: &'k [N],
    /// The points of its collision mesh, and the corners of its facets.
    pub(crate) points: Points<'k>,
    facets: &'k [u32],
    /// The lists of joints, actuators and tools, in a world that links any.
    pool: Option<&'k Others<'k>>,
    /// The length of the substep, in seconds.
    pub(crate) time: N::Real,
    /// The body's mass over the substep, in kg/s.
    pub(crate) inertia: N::Real,
    /// What the factor takes for that: more, where rounding would lose it beside the stiffness.
    factor_inertia: N::Real,
    /// The factor on the elements' S.
    pub(crate) strength: N::Real,
    /// An error in velocity that is small enough, however slow the body.
    pub(crate) speed_tolerance: N::Real,
    pub(crate) simd: Simd,
}

#[inline(always)]
pub(crate) fn vector_at<N: Scalar, const D: usize>(field: &[Node<N>], node: usize) -> Vector<N::Real, D> {
    Vector::head(&field[node]).to_real(0)
}

#[inline(always)]
pub(crate) fn set_vector<N: Scalar, const D: usize>(
    field: &mut [Node<N>],
    node: usize,
    value: Vector<N::Real, D>,
) {
    Vector::<N, D>::from_real(value, 0).put(&mut field[node]);
}

#[inline(always)]
pub(crate) fn add_vector<N: Scalar, const D: usize>(
    field: &mut [Node<N>],
    node: usize,
    value: Vector<N::Real, D>,
) {
    Vector::<N, D>::from_real(value, 0).add_to(&mut field[node]);
}

pub(crate) fn clear_field<N: Scalar>(field: &mut [Node<N>]) {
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

    fn mass(&self) -> MassProperties<N::Real, D> {
        let memory = &*self.work.memory;
        MassProperties {
            centre: Vector(memory.centre),
            inverse_inertia: Vector({ memory.inverse_inertia }.map(Vector)),
        }
    }

    /// The root of the mean square of the nodes' speeds.
    fn speed(&self) -> N::Real {
        let square =
            |node: usize| vector_at::<N, D>(self.velocity, node).inner(vector_at(self.velocity, node));
        self.nodes().fold(N::Real::ZERO, |sum, node| sum + self.share(node) * square(node)).root()
    }
}
