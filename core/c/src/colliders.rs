//! Rigid shapes, which stand for the game's own bodies.

use core::ffi::c_char;

use pliant_core::define::ColliderDef;
use pliant_core::{Error, Shape};

use crate::any::each;
use crate::model::PliantModel;
use crate::pointers::{give_list, input, name, text};
use crate::status::{Outcome, PliantStatus};
use crate::values::{PliantCollider, PliantQuat, PliantVec3};
use crate::world::{PliantWorld, act, answer, call};

/// The shapes of a collider or of a tool's part, each centred on its position.
#[repr(u32)]
pub enum PliantShapeKind {
    /// Solid below y = 0.
    PliantPlane = 0,
    /// Of `radius`.
    PliantSphere = 1,
    /// Of `size`.
    PliantBox = 2,
    /// Of `radius` along y, with a straight part of `length`.
    PliantCapsule = 3,
    /// A mesh, which is baked: see `pliant_add_mesh_collider`.
    PliantMesh = 4,
}

/// A shape, as the fields that a collider and a tool's part both have.
pub(crate) struct ShapeFields {
    pub(crate) shape: u32,
    pub(crate) radius: f64,
    pub(crate) length: f64,
    pub(crate) size: PliantVec3,
}

impl ShapeFields {
    /// Returns `None` unless `shape` is a [`PliantShapeKind`].
    pub(crate) fn shape<const D: usize>(self) -> Option<Shape<D>> {
        use PliantShapeKind::*;
        let Self { shape, radius, length, size } = self;
        Some(match shape {
            _ if shape == PliantPlane as u32 => Shape::Plane,
            _ if shape == PliantSphere as u32 => Shape::Sphere { radius },
            _ if shape == PliantBox as u32 => Shape::Box { size: size.head() },
            _ if shape == PliantCapsule as u32 => Shape::Capsule { radius, length },
            _ if shape == PliantMesh as u32 => Shape::Mesh,
            _ => return None,
        })
    }
}

impl<const D: usize> From<Shape<D>> for ShapeFields {
    fn from(shape: Shape<D>) -> Self {
        use PliantShapeKind::*;
        let (shape, radius, length, size) = match shape {
            Shape::Plane => (PliantPlane, 0.0, 0.0, [0.0; D]),
            Shape::Sphere { radius } => (PliantSphere, radius, 0.0, [0.0; D]),
            Shape::Box { size } => (PliantBox, 0.0, 0.0, size),
            Shape::Capsule { radius, length } => (PliantCapsule, radius, length, [0.0; D]),
            _ => (PliantMesh, 0.0, 0.0, [0.0; D]),
        };
        Self { shape: shape as u32, radius, length, size: size.into() }
    }
}

/// A collider. Start from `pliant_default_collider_def`.
#[repr(C)]
pub struct PliantColliderDef {
    /// To find it by. It is not kept. Default null.
    pub name: *const c_char,
    /// A `PliantShapeKind`. Default a plane.
    pub shape: u32,
    pub radius: f64,
    pub length: f64,
    /// The whole length of each side.
    pub size: PliantVec3,
    /// Default the origin.
    pub position: PliantVec3,
    /// Default none.
    pub rotation: PliantQuat,
    /// m/s, kept until it is changed. Default still.
    pub velocity: PliantVec3,
    /// rad/s about its position, likewise; about z in 2-D. Default none.
    pub spin: PliantVec3,
    /// Kilograms, of a sphere, box or capsule that Pliant itself lets fall and be pushed. Default 0, for
    /// one that only you move.
    pub mass: f64,
    /// Coulomb's coefficient; a contact takes the geometric mean of its two sides. Default 0.5.
    pub friction: f64,
    /// From 0 to 1; a contact takes the larger of its two sides. Default 0.
    pub restitution: f64,
}

impl PliantColliderDef {
    unsafe fn open<'a, const D: usize>(&self) -> Outcome<ColliderDef<'a, D>> {
        let &Self { shape, radius, length, size, .. } = self;
        let shape = ShapeFields { shape, radius, length, size }.shape();
        let mut def = ColliderDef::new(
            shape.ok_or(Error::Invalid("a collider's shape must be one of `PliantShapeKind`"))?,
        );
        def.name = name(self.name)?;
        def.position = self.position.head();
        def.rotation = self.rotation.into();
        def.velocity = self.velocity.head();
        def.spin = self.spin.head();
        def.mass = self.mass;
        def.friction = self.friction;
        def.restitution = self.restitution;
        Ok(def)
    }

    fn of<const D: usize>(def: &ColliderDef<D>) -> Self {
        let ShapeFields { shape, radius, length, size } = def.shape.into();
        Self {
            name: core::ptr::null(),
            shape,
            radius,
            length,
            size,
            position: def.position.into(),
            rotation: def.rotation.into(),
            velocity: def.velocity.into(),
            spin: def.spin.into(),
            mass: def.mass,
            friction: def.friction,
            restitution: def.restitution,
        }
    }
}

/// A floor.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_collider_def() -> PliantColliderDef {
    PliantColliderDef::of(&ColliderDef::<3>::new(Shape::Plane))
}

/// Adds a collider. `collider` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_collider(
    world: *mut PliantWorld,
    def: *const PliantColliderDef,
    collider: *mut PliantCollider,
) -> PliantStatus {
    answer!(world, offer(collider), world => world.add_collider(&input(def)?.open()?)?.into())
}

/// Adds a collider that shares the mesh of the one called `name` in a model. `def` gives all but the shape.
/// `collider` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_mesh_collider(
    world: *mut PliantWorld,
    model: *const PliantModel,
    name: *const c_char,
    def: *const PliantColliderDef,
    collider: *mut PliantCollider,
) -> PliantStatus {
    answer!(world, offer(collider), world => {
        world.add_mesh_collider(PliantModel::open(model)?, text(name)?, &input(def)?.open()?)?.into()
    })
}

/// Removes a collider, with its joints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_remove_collider(
    world: *mut PliantWorld,
    collider: PliantCollider,
) -> PliantStatus {
    act!(world, world => world.remove_collider(collider.into()))
}

/// The first collider of that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_find_collider(
    world: *mut PliantWorld,
    name: *const c_char,
    collider: *mut PliantCollider,
) -> PliantStatus {
    answer!(world, give(collider), world => world.collider(text(name)?)?.into())
}

/// Counts and lists the colliders, as `pliant_bodies` does the bodies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_colliders(
    world: *mut PliantWorld,
    colliders: *mut PliantCollider,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((colliders, capacity, count), |add| {
            each!(&host.any, world => world.colliders().map(Into::into).for_each(add));
            Ok(())
        })
    })
}

/// A collider as it is now, without its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_get_collider(
    world: *mut PliantWorld,
    collider: PliantCollider,
    def: *mut PliantColliderDef,
) -> PliantStatus {
    answer!(world, give(def), world => PliantColliderDef::of(&world.collider_def(collider.into())?))
}

/// Puts a collider somewhere else at once. To push bodies on its way, give it a velocity too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_place_collider(
    world: *mut PliantWorld,
    collider: PliantCollider,
    position: PliantVec3,
    rotation: PliantQuat,
) -> PliantStatus {
    act!(world, world => world.place_collider(collider.into(), position.head(), rotation.into()))
}

/// Sets a collider moving in m/s, and turning about its position in rad/s.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_collider_velocity(
    world: *mut PliantWorld,
    collider: PliantCollider,
    velocity: PliantVec3,
    spin: PliantVec3,
) -> PliantStatus {
    let collider = collider.into();
    act!(world, world => {
        let old = world.collider_def(collider)?.spin;
        world.set_collider_spin(collider, spin.head())?;
        world.set_collider_velocity(collider, velocity.head()).inspect_err(|_| _ = world.set_collider_spin(collider, old))
    })
}

/// The force of the bodies on a collider, in newtons: the mean over the last step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_collider_force(
    world: *mut PliantWorld,
    collider: PliantCollider,
    force: *mut PliantVec3,
) -> PliantStatus {
    answer!(world, give(force), world => world.collider_force(collider.into())?.into())
}

/// The torque that goes with that force, in N m about the collider's position; along z in 2-D.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_collider_torque(
    world: *mut PliantWorld,
    collider: PliantCollider,
    torque: *mut PliantVec3,
) -> PliantStatus {
    answer!(world, give(torque), world => world.collider_torque(collider.into())?.into())
}
