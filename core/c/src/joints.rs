//! Joints between bodies, free colliders and the world.

use core::ffi::c_char;

use pliant_core::define::{JointDef, JointKind, Motor};
use pliant_core::{Error, Party};

use crate::any::each;
use crate::pointers::{give_list, input, inputs_or_none, name, text};
use crate::status::{Outcome, PliantStatus};
use crate::values::{PliantBody, PliantCollider, PliantJoint, PliantVec3};
use crate::world::{PliantWorld, act, answer, call};

/// What a joint holds together.
#[repr(u32)]
pub enum PliantJointKind {
    /// The `nodes` of each side are tied to the other side. With no nodes at all, a free collider is welded
    /// to the other side.
    PliantGlueJoint = 0,
    /// The sides share the first side's `point`, and turn freely about it.
    PliantBallJoint = 1,
    /// They share that point, and turn only about `axis` through it. A rod cannot have one.
    PliantHingeJoint = 2,
    /// A string of `length` between the `point` of each side. It pulls, and never pushes.
    PliantTetherJoint = 3,
}

/// One side of a joint: a body, a collider that has a mass, or with both handles zero the world.
#[repr(C)]
pub struct PliantJointSide {
    pub body: PliantBody,
    pub collider: PliantCollider,
    /// Where it is joined, in the world's coordinates now. Glue has no point, and only a tether uses that of
    /// the second side. Default the origin.
    pub point: PliantVec3,
    /// For glue: nodes of `body`. The list is copied. Default none.
    pub nodes: *const u32,
    pub node_count: usize,
}

impl PliantJointSide {
    fn world() -> Self {
        let (body, collider, point) = Default::default();
        Self { body, collider, point, nodes: core::ptr::null(), node_count: 0 }
    }

    /// `None` is the world.
    fn party(&self) -> Outcome<Option<Party>> {
        match (self.body.id, self.collider.id) {
            (0, 0) => Ok(None),
            (_, 0) => Ok(Some(Party::Body(self.body.into()))),
            (0, _) => Ok(Some(Party::Collider(self.collider.into()))),
            _ => Err(Error::Invalid("one side of a joint cannot be both a body and a collider").into()),
        }
    }

    unsafe fn glued_nodes<'a>(&self) -> Outcome<&'a [u32]> {
        inputs_or_none(self.nodes, self.node_count)
    }
}

/// What turns a hinge.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PliantMotor {
    /// The spin of the first side about the axis, less that of the second, in rad/s. With zero it is a brake.
    pub speed: f64,
    /// N m. With zero the hinge turns freely.
    pub max_torque: f64,
}

impl From<PliantMotor> for Motor {
    fn from(motor: PliantMotor) -> Self {
        Self::new(motor.speed, motor.max_torque)
    }
}

/// A joint. Start from `pliant_default_joint_def`.
#[repr(C)]
pub struct PliantJointDef {
    /// To find it by. It is not kept. Default null.
    pub name: *const c_char,
    /// A `PliantJointKind`. Default a ball joint.
    pub kind: u32,
    /// Needed: a body or a free collider.
    pub first: PliantJointSide,
    /// Default the world.
    pub second: PliantJointSide,
    /// Of a hinge, of any length but zero; along z in 2-D. Default z.
    pub axis: PliantVec3,
    /// Of a tether, in metres. Only an elastic one may be shorter than the distance of its points. Default
    /// -1: any negative length stands for that distance.
    pub length: f64,
    /// Against the parting of its points, in N/m for the whole joint. Default infinity, which is rigid.
    pub stiffness: f64,
    /// N s/m, beside a finite `stiffness`. Default 0.
    pub damping: f64,
    /// It breaks once its mean force over a step is more than so many newtons. Default infinity.
    pub break_force: f64,
    /// Of a hinge. Default none.
    pub motor: PliantMotor,
    /// Whether its two sides touch each other while it holds. Default false.
    pub collide: bool,
}

impl PliantJointDef {
    unsafe fn open<'a, const D: usize>(&self) -> Outcome<JointDef<'a, D>> {
        use PliantJointKind::*;
        let at = self.first.point.head();
        let mut def = JointDef::new(match self.kind {
            kind if kind == PliantGlueJoint as u32 => {
                JointKind::Glue { nodes: [self.first.glued_nodes()?, self.second.glued_nodes()?] }
            }
            kind if kind == PliantBallJoint as u32 => JointKind::Ball { at },
            kind if kind == PliantHingeJoint as u32 => JointKind::Hinge { at, axis: self.axis.head() },
            kind if kind == PliantTetherJoint as u32 => JointKind::Tether {
                ends: [at, self.second.point.head()],
                length: if self.length < 0.0 { None } else { Some(self.length) },
            },
            _ => return Err(Error::Invalid("a joint's kind must be one of `PliantJointKind`").into()),
        });
        def.name = name(self.name)?;
        def.stiffness = self.stiffness;
        def.damping = self.damping;
        def.break_force = self.break_force;
        def.motor = self.motor.into();
        def.collide = self.collide;
        Ok(def)
    }
}

/// What a joint bore in the last step.
#[repr(C)]
pub struct PliantJointReading {
    /// Its mean force on its first side, in newtons.
    pub force: PliantVec3,
    /// Its mean torque on that side, in N m about its point there, or about the middle of what is glued;
    /// along z in 2-D.
    pub torque: PliantVec3,
    /// Whether it has broken. It then holds nothing, and stays until it is removed.
    pub broken: bool,
}

/// A rigid ball joint to the world, which never breaks. It lacks its first side.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_joint_def() -> PliantJointDef {
    let JointDef { stiffness, damping, break_force, collide, .. } =
        JointDef::new(JointKind::Ball { at: [0.0; 3] });
    PliantJointDef {
        name: core::ptr::null(),
        kind: PliantJointKind::PliantBallJoint as u32,
        first: PliantJointSide::world(),
        second: PliantJointSide::world(),
        axis: [0.0, 0.0, 1.0].into(),
        length: -1.0,
        stiffness,
        damping,
        break_force,
        motor: PliantMotor::default(),
        collide,
    }
}

/// Joins two sides as they are now. The joint goes when either is removed. The world needs room for it: see
/// `PliantRoom`. `joint` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_joint(
    world: *mut PliantWorld,
    def: *const PliantJointDef,
    joint: *mut PliantJoint,
) -> PliantStatus {
    const NO_FIRST_SIDE: Error = Error::Invalid("a joint's first side must be a body or a free collider");
    answer!(world, offer(joint), world => {
        let def = input(def)?;
        world.add_joint(def.first.party()?.ok_or(NO_FIRST_SIDE)?, def.second.party()?, &def.open()?)?.into()
    })
}

/// Removes a joint, whether or not it has broken.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_remove_joint(world: *mut PliantWorld, joint: PliantJoint) -> PliantStatus {
    act!(world, world => world.remove_joint(joint.into()))
}

/// The first joint of that name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_find_joint(
    world: *mut PliantWorld,
    name: *const c_char,
    joint: *mut PliantJoint,
) -> PliantStatus {
    answer!(world, give(joint), world => world.joint(text(name)?)?.into())
}

/// Counts and lists the joints, as `pliant_bodies` does the bodies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_joints(
    world: *mut PliantWorld,
    joints: *mut PliantJoint,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((joints, capacity, count), |add| {
            each!(&host.any, world => world.joints().map(Into::into).for_each(add));
            Ok(())
        })
    })
}

/// What a joint bore in the last step, and whether it has broken.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_read_joint(
    world: *mut PliantWorld,
    joint: PliantJoint,
    reading: *mut PliantJointReading,
) -> PliantStatus {
    answer!(world, give(reading), world => {
        let own = world.read_joint(joint.into())?;
        PliantJointReading { force: own.force.into(), torque: own.torque.into(), broken: own.broken }
    })
}

/// Gives a hinge another motor, from the next step on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_motor(
    world: *mut PliantWorld,
    joint: PliantJoint,
    motor: PliantMotor,
) -> PliantStatus {
    act!(world, world => world.set_motor(joint.into(), motor.into()))
}
