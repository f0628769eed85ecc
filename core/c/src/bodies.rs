//! Adding, reading, changing and removing bodies.

use core::ffi::c_char;

use pliant_core::{Material, Placement, Rotation};

use crate::any::each;
use crate::model::PliantModel;
use crate::pointers::{give_list, input, name, text};
use crate::status::PliantStatus;
use crate::values::{PliantAnchor, PliantBody, PliantQuat, PliantVec3};
use crate::world::{PliantWorld, act, answer, call};

/// An instance of a model's body. Start from `pliant_default_body_def`.
#[repr(C)]
pub struct PliantBodyDef {
    /// Needed.
    pub model: *const PliantModel,
    /// To find it by. It is not kept. Default null.
    pub name: *const c_char,
    /// Which of the model's bodies. Default 0.
    pub index: u32,
    /// Of its centre of mass. Default the origin.
    pub position: PliantVec3,
    /// About its centre of mass, from the way that it lies in its model. Default none.
    pub rotation: PliantQuat,
    /// m/s. Default still.
    pub velocity: PliantVec3,
    /// rad/s; about z in 2-D. Default none.
    pub spin: PliantVec3,
}

/// A body as a whole.
#[repr(C)]
pub struct PliantBodyInfo {
    /// The centre of mass, and its velocity.
    pub centroid: PliantVec3,
    pub velocity: PliantVec3,
    /// About the centre of mass; along z in 2-D.
    pub angular_momentum: PliantVec3,
    /// The corners of the nodes' bounds.
    pub min: PliantVec3,
    pub max: PliantVec3,
    /// Cubic metres, now and at rest.
    pub volume: f64,
    pub rest_volume: f64,
    /// Joules.
    pub kinetic_energy: f64,
    pub elastic_energy: f64,
    /// Of its gas, as `pliant_set_pressure` takes it.
    pub pressure: f64,
    pub nodes: u32,
    /// The parts that nothing joins.
    pub pieces: u32,
    /// In the last step.
    pub substeps: u32,
    pub has_gas: bool,
    /// Whether it went non-finite, and was stopped.
    pub contained: bool,
}

/// What one instance is made of. Start from `pliant_get_material`.
#[repr(C)]
pub struct PliantMaterial {
    /// The factor on the model's Young's modulus and viscosity. The cost grows as its root.
    pub stiffness: f64,
    /// Kilograms.
    pub mass: f64,
    /// 1/s: how fast motion within the body dies away.
    pub damping: f64,
    /// 1/s: a force of -drag * mass * velocity.
    pub drag: f64,
    /// Coulomb's coefficient.
    pub friction: f64,
    /// From 0 to 1.
    pub restitution: f64,
}

/// A model's first body, still at the origin. It lacks only its model.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_body_def() -> PliantBodyDef {
    let zero = PliantVec3::default();
    PliantBodyDef {
        model: core::ptr::null(),
        name: core::ptr::null(),
        index: 0,
        position: zero,
        rotation: Rotation::IDENTITY.into(),
        velocity: zero,
        spin: zero,
    }
}

/// Adds an instance, which shares its rest data with every other. `body` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_body(
    world: *mut PliantWorld,
    def: *const PliantBodyDef,
    body: *mut PliantBody,
) -> PliantStatus {
    answer!(world, offer(body), world => {
        let def = input(def)?;
        let mut placement = Placement::at(def.position.head());
        placement.rotation = def.rotation.into();
        placement.velocity = def.velocity.head();
        placement.spin = def.spin.head();
        world.add_body(PliantModel::body(def.model, def.index)?, name(def.name)?, &placement)?.into()
    })
}

/// Removes a body, with its pins, grabs, joints and actuators.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_remove_body(world: *mut PliantWorld, body: PliantBody) -> PliantStatus {
    act!(world, world => world.remove_body(body.into()))
}

/// The first body of that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_find_body(
    world: *mut PliantWorld,
    name: *const c_char,
    body: *mut PliantBody,
) -> PliantStatus {
    answer!(world, give(body), world => world.body(text(name)?)?.into())
}

/// Counts the bodies, and lists them unless `bodies` is null. `count` is set even if they do not fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_bodies(
    world: *mut PliantWorld,
    bodies: *mut PliantBody,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((bodies, capacity, count), |add| {
            each!(&host.any, world => world.bodies().map(Into::into).for_each(add));
            Ok(())
        })
    })
}

/// Whether a body sleeps now. Whatever touches or changes it wakes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_is_asleep(
    world: *mut PliantWorld,
    body: PliantBody,
    asleep: *mut bool,
) -> PliantStatus {
    answer!(world, give(asleep), world => world.is_asleep(body.into())?)
}

/// Adds a body up. It costs about as much as ten substeps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_body_info(
    world: *mut PliantWorld,
    body: PliantBody,
    info: *mut PliantBodyInfo,
) -> PliantStatus {
    let body = body.into();
    answer!(world, give(info), world => {
        let (measures, model) = (world.measure(body)?, world.body_model(body)?);
        PliantBodyInfo {
            centroid: measures.centroid.into(),
            velocity: measures.velocity.into(),
            angular_momentum: measures.angular_momentum.into(),
            min: measures.min.into(),
            max: measures.max.into(),
            volume: measures.volume,
            rest_volume: model.rest_volume(),
            kinetic_energy: measures.kinetic_energy,
            elastic_energy: measures.elastic_energy,
            pressure: world.pressure(body)?,
            nodes: world.positions(body)?.len() as u32,
            pieces: measures.pieces,
            substeps: world.substeps(body)?,
            has_gas: model.gas_def().is_some(),
            contained: measures.contained,
        }
    })
}

/// What a body is made of now.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_get_material(
    world: *mut PliantWorld,
    body: PliantBody,
    material: *mut PliantMaterial,
) -> PliantStatus {
    answer!(world, give(material), world => {
        let Material { stiffness, mass, damping, drag, friction, restitution, .. } = world.material(body.into())?;
        PliantMaterial { stiffness, mass, damping, drag, friction, restitution }
    })
}

/// Changes what a body is made of. Other instances of its model keep theirs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_material(
    world: *mut PliantWorld,
    body: PliantBody,
    material: *const PliantMaterial,
) -> PliantStatus {
    act!(world, world => {
        let (given, mut own) = (input(material)?, world.material(body.into())?);
        own.stiffness = given.stiffness;
        own.mass = given.mass;
        own.damping = given.damping;
        own.drag = given.drag;
        own.friction = given.friction;
        own.restitution = given.restitution;
        world.set_material(body.into(), &own)
    })
}

/// Changes the pressure of a body's gas, in pascals above the ambient at the rest volume.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_pressure(
    world: *mut PliantWorld,
    body: PliantBody,
    pressure: f64,
) -> PliantStatus {
    act!(world, world => world.set_pressure(body.into(), pressure))
}

/// Strikes a material point with an impulse, in N s. The nodes around it take all of it at first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_apply_impulse(
    world: *mut PliantWorld,
    body: PliantBody,
    point: PliantAnchor,
    impulse: PliantVec3,
) -> PliantStatus {
    act!(world, world => world.apply_impulse(body.into(), point.into(), impulse.head()))
}

/// Adds a velocity in m/s to a whole body, and a spin in rad/s about its centre of mass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_velocity(
    world: *mut PliantWorld,
    body: PliantBody,
    velocity: PliantVec3,
    spin: PliantVec3,
) -> PliantStatus {
    act!(world, world => world.add_velocity(body.into(), velocity.head(), spin.head()))
}
