//! A collider in a world, and the forces that it adds up.

use zerocopy::FromZeros;

use super::definition::{ColliderRecord, baked_colliders};
use super::mesh::Mesh;
use crate::dynamics::active::Typed;
use crate::dynamics::state::root_friction;
use crate::format::File;
use crate::geometry::{Geometry, Rotation};
use crate::kinds;
use crate::number::{Place, Real, Scalar, Vector, range};
use crate::storage::{Table, record};

/// What a collider's [`Handle`](crate::Handle) names.
#[derive(Debug)]
pub enum Collider {}

pub(crate) type Colliders<'a> = Table<'a, Collider, ColliderState>;

record! {
    pub(crate) struct ColliderState {
        pub(crate) geometry: Geometry,
        pub(crate) position: Place,
        pub(crate) velocity: Place,
        pub(crate) spin: [f64; 3],
        /// Zero unless it is free.
        pub(crate) mass: f64,
        /// For a mesh: its model among the world's, and its place in that model.
        pub(crate) source: [u32; 2],
        pub(crate) friction: f64,
        /// The root of the friction.
        pub(crate) root_friction: f64,
        pub(crate) restitution: f64,
        /// The mean force and torque over the last step.
        pub(crate) force: [f64; 3],
        pub(crate) torque: [f64; 3],
        /// The parts of both that come from sleeping bodies.
        pub(crate) resting: [[f64; 3]; 2],
        /// While a body is stepped, the parts that come from the others. Otherwise zero.
        pub(crate) aside: [[f64; 3]; 2],
    }
}

impl ColliderState {
    pub(crate) fn new<R: Real>(record: &ColliderRecord, source: [u32; 2]) -> Self {
        Self {
            geometry: record.geometry,
            position: Place::of::<R>(&record.position),
            velocity: Place::of::<R>(&record.velocity),
            friction: record.friction,
            root_friction: root_friction::<R>(record.friction),
            restitution: record.restitution,
            spin: record.spin,
            mass: record.mass,
            source,
            ..Self::new_zeroed()
        }
    }

    /// Moves one that is not free on by a `step`.
    #[inline(always)]
    pub(crate) fn advance<R: Real, const D: usize, const KINDS: u32>(&mut self, step: f64) {
        if !self.velocity.is_zero() {
            self.position.add(self.velocity.narrow::<R, D>() * R::of(step));
        }
        if const { kinds::has(KINDS, kinds::SOLID_COLLIDERS) } && self.spins() {
            self.geometry = self.geometry_after(R::of(step));
        }
    }

    pub(crate) fn spins(&self) -> bool {
        !range::is_zero(&self.spin)
    }

    pub(crate) fn is_free(&self) -> bool {
        !range::is_zero(&[self.mass])
    }

    /// Whether it meets bodies as surfaces do, and not point by point.
    pub(crate) fn meets_surfaces(&self) -> bool {
        self.is_free() || self.geometry.is_mesh()
    }

    /// `None` unless it is a mesh.
    pub(crate) fn mesh<'a>(&self, models: &[File<'a>]) -> Option<Mesh<'a>> {
        let [model, index] = self.source.map(|place| place as usize);
        let model = models.get(model).filter(|_| self.geometry.is_mesh());
        model.and_then(|model| Mesh::of(model, baked_colliders(model).get(index)?))
    }

    /// Its shape once it has spun for `time`.
    #[inline(never)]
    pub(crate) fn geometry_after<R: Real>(&self, time: R) -> Geometry {
        let mut geometry = self.geometry;
        let angle = Vector::<R, 3>::of(&self.spin) * time;
        // Each turn is exact to a millionth only under half a radian.
        let turns = (0..8)
            .map(|power| 1 << power)
            .find(|&turns| angle.extent() < R::of_count(turns) * R::HALF)
            .unwrap_or(256);
        let turn = |axes, _| Rotation::turned(&axes, angle * (R::ONE / R::of_count(turns)));
        geometry.rotation = Rotation::of(&(0..turns).fold(geometry.rotation.to_real(), turn));
        geometry
    }
}

/// Adds forces up in a world's number type.
pub(crate) trait ForceSum {
    fn add(&self, total: &mut [f64; 3], part: [f64; 3]);
}

impl<N: Scalar, const D: usize, const KINDS: u32> ForceSum for Typed<N, D, KINDS> {
    #[inline(never)]
    fn add(&self, total: &mut [f64; 3], part: [f64; 3]) {
        for (total, part) in total.iter_mut().zip(part) {
            *total = (N::Real::of(*total) + Real::of(part)).value();
        }
    }
}

impl Colliders<'_> {
    /// Before one of several bodies acts: lets its forces be added up from zero, as a job's are.
    #[inline(never)]
    pub(crate) fn set_forces_aside(&mut self) {
        for (_, own) in self.iter_mut() {
            own.aside = [core::mem::take(&mut own.force), core::mem::take(&mut own.torque)];
        }
    }

    /// After it has acted: adds its forces to those of the others.
    #[inline(never)]
    pub(crate) fn join_forces(&mut self, sum: &dyn ForceSum) {
        for (_, own) in self.iter_mut() {
            for (total, others) in [&mut own.force, &mut own.torque].into_iter().zip(own.aside) {
                let part = core::mem::replace(total, others);
                sum.add(total, part);
            }
        }
    }
}
