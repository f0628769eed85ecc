//! Adding, moving and reading colliders.

use super::World;
use crate::collision::collider::{Collider, ColliderState};
use crate::collision::definition::{ColliderDef, ColliderRecord, WRONG_SPIN};
use crate::collision::mesh::Mesh;
use crate::constraints::joints::definition::JointSide;
use crate::dynamics::state::ASLEEP;
use crate::error::{Error, Result, require};
use crate::geometry::{Rotation, Shape};
use crate::kinds;
use crate::model::Model;
use crate::number::range::{is_spin, within_world};
use crate::number::{Number, Place, Vector};
use crate::step::members::Member;
use crate::storage::Handle;

impl<'a, N: Number, const D: usize, const KINDS: u32> World<'a, N, D, KINDS> {
    /// Adds a collider of any shape but a mesh.
    pub fn add_collider(&mut self, collider: &ColliderDef<D>) -> Result<Handle<Collider>> {
        self.check_open()?;
        let record = collider.record();
        record.check(D)?;
        require(!record.geometry.is_mesh(), "a mesh must come from a model: use `add_mesh_collider`")?;
        let handle = self.insert_collider(collider.name.as_bytes(), &record, [0; 2])?;
        self.disturb_around(handle);
        Ok(handle)
    }

    /// Adds a collider that is placed and moves as `collider` says, and shares the mesh of the one called
    /// `name` in `model`.
    pub fn add_mesh_collider(
        &mut self,
        model: Model<'a>,
        name: &str,
        collider: &ColliderDef<D>,
    ) -> Result<Handle<Collider>> {
        self.check_open()?;
        let place = self.place_of(model.file)?;
        let index = model.collider_names().position(|own| own == name).ok_or(Error::NoSuchName)?;
        require(
            model.collider_mesh(index).is_some(),
            "the collider of that name is not a mesh: use `add_collider`",
        )?;
        let record = ColliderDef { shape: Shape::Mesh, ..*collider }.record();
        record.check(D)?;
        let handle = self.insert_collider(collider.name.as_bytes(), &record, [place, index as u32])?;
        self.state.bodies.add_model(model.file, place);
        self.disturb_around(handle);
        Ok(handle)
    }

    pub(super) fn insert_collider(
        &mut self,
        name: &[u8],
        record: &ColliderRecord,
        source: [u32; 2],
    ) -> Result<Handle<Collider>> {
        self.state.check_collider::<KINDS>(record.kinds())?;
        let handle =
            self.state.surroundings.colliders.insert(name, &ColliderState::new::<N::Real>(record, source))?;
        if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
            self.state.sleepers.clear_collider(handle.index());
        }
        self.state.forget_nearby::<KINDS>();
        Ok(handle)
    }

    fn disturb_around(&mut self, collider: Handle<Collider>) {
        self.state.disturb_around::<N, D, KINDS>(collider.index() as u32);
    }

    /// After a collider has been given another motion. What a moving one comes near, the step wakes.
    fn disturb_collider(&mut self, collider: Handle<Collider>) {
        if const { kinds::has(KINDS, kinds::SURFACE_CONTACT) } {
            self.state.disturb::<N, D, KINDS>(Member::Collider(collider.index() as u32));
        }
    }

    /// Removes a collider, with its joints.
    pub fn remove_collider(&mut self, collider: Handle<Collider>) -> Result<()> {
        self.state.surroundings.colliders.get(collider)?;
        self.disturb_around(collider);
        self.remove_joints_of(JointSide::Collider(collider.index()));
        self.state.surroundings.colliders.remove(collider)?;
        self.state.forget_nearby::<KINDS>();
        Ok(())
    }

    /// The first collider of that name.
    pub fn collider(&self, name: &str) -> Result<Handle<Collider>> {
        self.state.surroundings.colliders.find(name)
    }

    /// Every collider.
    pub fn colliders(&self) -> impl Iterator<Item = Handle<Collider>> {
        self.state.surroundings.colliders.handles()
    }

    /// A collider as it is now, without its name and its mesh.
    pub fn collider_def(&self, collider: Handle<Collider>) -> Result<ColliderDef<'static, D>> {
        let collider = self.state.surroundings.colliders.get(collider)?;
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
        Ok(self
            .state
            .surroundings
            .colliders
            .get(collider)?
            .mesh(&self.state.bodies.models)
            .unwrap_or_default())
    }

    /// The force of the bodies and the free colliders on a collider, in newtons: the mean over the last step.
    pub fn collider_force(&self, collider: Handle<Collider>) -> Result<[f64; D]> {
        Ok(Vector::head(&self.state.surroundings.colliders.get(collider)?.force).0)
    }

    /// The torque that goes with [`World::collider_force`], in N·m about the collider's position; along z in 2-D.
    pub fn collider_torque(&self, collider: Handle<Collider>) -> Result<[f64; 3]> {
        kinds::check(kinds::SOLID_COLLIDERS, KINDS)?;
        Ok(self.state.surroundings.colliders.get(collider)?.torque)
    }

    /// Whether a free collider sleeps now. It may in a world that has a body which [may](crate::BodyModel::sleeps).
    pub fn is_collider_asleep(&self, collider: Handle<Collider>) -> Result<bool> {
        self.state.surroundings.colliders.get(collider)?;
        Ok(self.state.is(Member::Collider(collider.index() as u32), ASLEEP))
    }

    /// Puts a collider somewhere else at once. To push bodies on its way, give it a velocity instead.
    pub fn place_collider(
        &mut self,
        collider: Handle<Collider>,
        position: [f64; D],
        rotation: Rotation,
    ) -> Result<()> {
        require(within_world(&position), "a collider's position must be within ±8e6 m")?;
        rotation.check(D)?;
        self.state.surroundings.colliders.get(collider)?;
        self.disturb_around(collider);
        let own = self.state.surroundings.colliders.get_mut(collider)?;
        own.position = Place::of::<N::Real>(&position);
        own.geometry.rotation = rotation;
        self.disturb_around(collider);
        self.state.forget_nearby::<KINDS>();
        Ok(())
    }

    /// Sets a collider moving, in m/s.
    pub fn set_collider_velocity(&mut self, collider: Handle<Collider>, velocity: [f64; D]) -> Result<()> {
        self.check_open()?;
        require(within_world(&velocity), "a collider's velocity must be within ±8e6 m/s")?;
        self.state.surroundings.colliders.get_mut(collider)?.velocity = Place::of::<N::Real>(&velocity);
        self.disturb_collider(collider);
        Ok(())
    }

    /// Sets a collider turning about its position, in rad/s; about z in 2-D.
    pub fn set_collider_spin(&mut self, collider: Handle<Collider>, spin: [f64; 3]) -> Result<()> {
        kinds::check(kinds::SOLID_COLLIDERS, KINDS)?;
        self.check_open()?;
        require(is_spin(&spin, D), WRONG_SPIN)?;
        self.state.surroundings.colliders.get_mut(collider)?.spin = spin;
        self.disturb_collider(collider);
        Ok(())
    }
}
