//! Adding, moving and reading colliders.

use super::World;
use crate::define::ColliderDef;
use crate::error::{Error, Limit, Result, require};
use crate::geometry::{Geometry, Rotation};
use crate::kinds;
use crate::model::format::{ColliderRecord, is_spin, within_world};
use crate::model::{Mesh, Model};
use crate::number::{Number, Place, Real, Vector, range};
use crate::storage::{Handle, record};

/// What a collider's [`Handle`] names.
#[derive(Debug)]
pub enum Collider {}

record! {
    pub(super) struct ColliderState {
        pub(super) geometry: Geometry,
        pub(super) position: Place,
        pub(super) velocity: Place,
        pub(super) spin: [f64; 3],
        /// Zero unless it is free.
        pub(super) mass: f64,
        /// Of a mesh: its model among the world's, and its place in that model.
        source: [u32; 2],
        pub(super) friction: f64,
        /// The root of the friction.
        pub(super) grip: f64,
        pub(super) restitution: f64,
        /// The means over the last step.
        pub(super) force: [f64; 3],
        pub(super) torque: [f64; 3],
        /// The parts of both that come from sleeping bodies.
        pub(super) resting: [[f64; 3]; 2],
        /// While a body is stepped, the parts that come from the others. Otherwise zero.
        pub(super) aside: [[f64; 3]; 2],
    }
}

impl ColliderState {
    pub(super) fn spins(&self) -> bool {
        !range::is_zero(&self.spin)
    }

    #[inline(never)]
    pub(super) fn add_forces<R: Real>(&mut self, force_and_torque: [[f64; 3]; 2]) {
        for (part, total) in force_and_torque.iter().zip([&mut self.force, &mut self.torque]) {
            Vector::<R, 3>::of(part).accumulate(total);
        }
    }

    pub(super) fn is_free(&self) -> bool {
        !range::is_zero(&[self.mass])
    }

    /// Whether it meets bodies in the crowd, and not point by point.
    pub(super) fn is_in_crowd(&self) -> bool {
        self.is_free() || self.geometry.is_mesh()
    }

    /// Empty unless it is a mesh.
    pub(super) fn mesh<'a>(&self, models: &[Model<'a>]) -> Mesh<'a> {
        let [model, index] = self.source.map(|place| place as usize);
        let model = models.get(model).filter(|_| self.geometry.is_mesh());
        model.and_then(|model| model.collider_mesh(index)).unwrap_or_default()
    }

    /// Its shape once it has spun for `time`.
    #[inline(never)]
    pub(super) fn geometry_after<R: Real>(&self, time: R) -> Geometry {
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

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    /// Adds a collider of any shape but a mesh.
    pub fn add_collider(&mut self, collider: &ColliderDef<D>) -> Result<Handle<Collider>> {
        let record = collider.record();
        record.check(D)?;
        require(!record.geometry.is_mesh(), "a mesh collider from outside a model")?;
        self.insert_collider(collider.name.as_bytes(), &record, [0; 2])
    }

    /// Adds a collider that is placed and moves as `collider` says, and shares the mesh of the one called
    /// `name` in `model`.
    pub fn add_mesh_collider(
        &mut self,
        model: Model<'a>,
        name: &str,
        collider: &ColliderDef<D>,
    ) -> Result<Handle<Collider>> {
        Self::check_types(model)?;
        let index = model.collider_names().position(|own| own == name).ok_or(Error::NoSuchName)?;
        require(model.colliders()[index].geometry.is_mesh(), "the mesh of a collider that has none")?;
        let (record, place) =
            (ColliderDef { shape: crate::Shape::Mesh, ..*collider }.record(), self.model_place(model));
        record.check(D)?;
        if place == crate::MAX_MODELS {
            return Err(Error::Full(Limit::Models));
        }
        let handle = self.insert_collider(collider.name.as_bytes(), &record, [place as u32, index as u32])?;
        self.add_model(model)?;
        Ok(handle)
    }

    pub(super) fn insert_collider(
        &mut self,
        name: &[u8],
        record: &ColliderRecord,
        source: [u32; 2],
    ) -> Result<Handle<Collider>> {
        kinds::check(record.kinds(), KINDS)?;
        if const { Self::CROWD } && record.kinds() & kinds::SURFACE_CONTACT != 0 && self.crowd.is_off() {
            return Err(Error::Full(Limit::Contacts));
        }
        let collider = ColliderState {
            geometry: record.geometry,
            position: Place::of::<N::Real>(&record.position),
            velocity: Place::of::<N::Real>(&record.velocity),
            friction: record.friction,
            grip: N::Real::of(record.friction).root().value(),
            restitution: record.restitution,
            spin: record.spin,
            mass: record.mass,
            source,
            force: [0.0; 3],
            torque: [0.0; 3],
            resting: [[0.0; 3]; 2],
            aside: [[0.0; 3]; 2],
        };
        let handle = self.outside.colliders.insert(name, &collider)?;
        self.forget_nearby();
        Ok(handle)
    }

    /// Removes a collider.
    pub fn remove_collider(&mut self, collider: Handle<Collider>) -> Result<()> {
        self.outside.colliders.remove(collider)?;
        self.forget_nearby();
        Ok(())
    }

    /// The first collider of that name.
    pub fn collider(&self, name: &str) -> Result<Handle<Collider>> {
        self.outside.colliders.find(name)
    }

    /// Every collider.
    pub fn colliders(&self) -> impl Iterator<Item = Handle<Collider>> {
        self.outside.colliders.handles()
    }

    /// A collider as it is now, without its name and its mesh.
    pub fn collider_def(&self, collider: Handle<Collider>) -> Result<ColliderDef<'static, D>> {
        let collider = self.outside.colliders.get(collider)?;
        Ok(ColliderDef {
            position: collider.position.values::<N::Real, D>(),
            rotation: collider.geometry.rotation,
            velocity: collider.velocity.values::<N::Real, D>(),
            spin: collider.spin,
            mass: collider.mass,
            friction: collider.friction,
            restitution: collider.restitution,
            ..ColliderDef::new(collider.geometry.shape())
        })
    }

    /// A collider's mesh, which is empty unless that is its shape.
    pub fn collider_mesh(&self, collider: Handle<Collider>) -> Result<Mesh<'a>> {
        Ok(self.outside.colliders.get(collider)?.mesh(&self.models))
    }

    /// The torque that goes with [`World::collider_force`], in N·m about the collider's position; along z in 2-D.
    pub fn collider_torque(&self, collider: Handle<Collider>) -> Result<[f64; 3]> {
        kinds::check(kinds::SOLID_COLLIDERS, KINDS)?;
        Ok(self.outside.colliders.get(collider)?.torque)
    }

    /// The force of the bodies and the free colliders on a collider, in newtons: the mean over the last step.
    pub fn collider_force(&self, collider: Handle<Collider>) -> Result<[f64; D]> {
        Ok(Vector::head(&self.outside.colliders.get(collider)?.force).0)
    }

    /// Puts a collider somewhere else at once. To push bodies on its way, give it a velocity instead.
    pub fn place_collider(
        &mut self,
        collider: Handle<Collider>,
        position: [f64; D],
        rotation: Rotation,
    ) -> Result<()> {
        require(within_world(&position), "a collider's position")?;
        rotation.check(D)?;
        let collider = self.outside.colliders.get_mut(collider)?;
        (collider.position, collider.geometry.rotation) = (Place::of::<N::Real>(&position), rotation);
        self.forget_nearby();
        Ok(())
    }

    /// Sets a collider moving, in m/s.
    pub fn set_collider_velocity(&mut self, collider: Handle<Collider>, velocity: [f64; D]) -> Result<()> {
        require(within_world(&velocity), "a collider's velocity")?;
        self.outside.colliders.get_mut(collider)?.velocity = Place::of::<N::Real>(&velocity);
        Ok(())
    }

    /// Sets a collider turning about its position, in rad/s; about z in 2-D.
    pub fn set_collider_spin(&mut self, collider: Handle<Collider>, spin: [f64; 3]) -> Result<()> {
        kinds::check(kinds::SOLID_COLLIDERS, KINDS)?;
        require(is_spin(&spin, D), "a collider's spin")?;
        self.outside.colliders.get_mut(collider)?.spin = spin;
        Ok(())
    }

    /// Moves those that are not free on by a step.
    #[inline(always)]
    pub(super) fn move_colliders(&mut self) {
        for (_, collider) in
            self.outside.colliders.iter_mut().filter(|(_, collider)| !(Self::CROWD && collider.is_free()))
        {
            if !collider.velocity.is_zero() {
                collider.position.add(collider.velocity.narrow::<N::Real, D>() * Real::of(self.clock.step));
            }
            if const { KINDS & kinds::SOLID_COLLIDERS != 0 } && collider.spins() {
                collider.geometry = collider.geometry_after(N::Real::of(self.clock.step));
            }
        }
    }

    fn forget_nearby(&mut self) {
        self.rouse();
        if const { Self::CROWD } {
            self.crowd.forget();
        }
        self.bodies.iter_mut().for_each(|(_, body)| body.forget_nearby());
    }
}
