//! Adding, moving and reading colliders.

use super::World;
use crate::contact::{Geometry, Rotation};
use crate::define::ColliderDef;
use crate::error::{Result, require};
use crate::kinds;
use crate::model::format::{ColliderRecord, within_world};
use crate::number::{Number, Place, Real, Vector};
use crate::storage::{Handle, record};

/// What a collider's [`Handle`] names.
#[derive(Debug)]
pub enum Collider {}

record! {
    pub(super) struct ColliderState {
        pub(super) geometry: Geometry,
        pub(super) position: Place,
        pub(super) velocity: Place,
        pub(super) friction: f64,
        /// The root of the friction.
        pub(super) grip: f64,
        pub(super) restitution: f64,
        /// The mean over the last step.
        pub(super) force: [f64; 3],
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// Adds a collider.
    pub fn add_collider(&mut self, collider: &ColliderDef<D>) -> Result<Handle<Collider>> {
        let record = collider.record();
        record.check(D)?;
        self.insert_collider(collider.name.as_bytes(), &record)
    }

    pub(super) fn insert_collider(
        &mut self,
        name: &[u8],
        record: &ColliderRecord,
    ) -> Result<Handle<Collider>> {
        kinds::check(record.geometry.kinds(), KINDS)?;
        let collider = ColliderState {
            geometry: record.geometry,
            position: Place::of::<N::Real>(&record.position),
            velocity: Place::of::<N::Real>(&record.velocity),
            friction: record.friction,
            grip: N::Real::of(record.friction).root().value(),
            restitution: record.restitution,
            force: [0.0; 3],
        };
        let handle = self.outside.colliders.insert(name, &collider)?;
        self.forget_nearby();
        Ok(handle)
    }

    /// Removes a collider.
    pub fn remove_collider(&mut self, collider: Handle<Collider>) -> Result<()> {
        self.outside.colliders.remove(collider).map(drop)
    }

    /// The first collider of that name.
    pub fn collider(&self, name: &str) -> Result<Handle<Collider>> {
        self.outside.colliders.find(name)
    }

    /// Every collider.
    pub fn colliders(&self) -> impl Iterator<Item = Handle<Collider>> {
        self.outside.colliders.handles()
    }

    /// A collider as it is now, without its name.
    pub fn collider_def(&self, collider: Handle<Collider>) -> Result<ColliderDef<'static, D>> {
        let collider = self.outside.colliders.get(collider)?;
        Ok(ColliderDef {
            position: collider.position.values::<N::Real, D>(),
            rotation: collider.geometry.rotation,
            velocity: collider.velocity.values::<N::Real, D>(),
            friction: collider.friction,
            restitution: collider.restitution,
            ..ColliderDef::new(collider.geometry.shape())
        })
    }

    /// The force of the bodies on a collider, in newtons: the mean over the last step.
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

    fn forget_nearby(&mut self) {
        self.bodies.iter_mut().for_each(|(_, body)| body.forget_nearby());
    }
}
