//! The haptic tool.

use core::ffi::c_char;

use pliant_core::ToolReading;
use pliant_core::define::ToolDef;

use crate::any::each;
use crate::pointers::{give, input, name, output, text};
use crate::status::{Outcome, PliantStatus};
use crate::values::{PliantQuat, PliantTool, PliantVec3};
use crate::world::{PliantWorld, act, answer, call};

/// A ball that a hand moves. It takes one of the capacity's `tools`. Start from `pliant_default_tool_def`.
#[repr(C)]
pub struct PliantToolDef {
    /// Metres. Default 0.01.
    pub radius: f64,
    /// Of the spring from the device to the ball, in N/m. Default 1000.
    pub stiffness: f64,
    /// N s/m, beside that spring. Default 0.
    pub damping: f64,
    /// Newtons. Default 10.
    pub max_force: f64,
    /// m/s. A position further from the last than this allows is a fault. Default 10.
    pub max_speed: f64,
    /// Default 0.5.
    pub friction: f64,
    /// Calls of `pliant_touch` in a second. Default 0, which is one a step.
    pub rate: f64,
    /// Newtons. Pressed harder than this, voxels part under the ball. Default infinity.
    pub cut_force: f64,
    /// Of the device's frame. Default the world's.
    pub position: PliantVec3,
    pub rotation: PliantQuat,
    /// Default null, for none.
    pub name: *const c_char,
    /// Whether the passivity controller acts. Default true.
    pub passivity: bool,
}

impl PliantToolDef {
    pub(crate) unsafe fn open<'a, const D: usize>(&self) -> Outcome<ToolDef<'a, D>> {
        let mut def = ToolDef::new(self.radius);
        def.stiffness = self.stiffness;
        def.damping = self.damping;
        def.friction = self.friction;
        def.max_force = self.max_force;
        def.max_speed = self.max_speed;
        def.cut_force = self.cut_force;
        def.position = self.position.head();
        def.rotation = self.rotation.into();
        def.name = name(self.name)?;
        def.rate = self.rate;
        def.passivity = self.passivity;
        Ok(def)
    }
}

/// Where a tool is and what it feels, along the world's axes.
#[repr(C)]
pub struct PliantToolReading {
    /// The centre of the ball to draw, which stays outside the bodies.
    pub position: PliantVec3,
    /// On the hand at the last touch, in newtons.
    pub force: PliantVec3,
    /// On the bodies: the mean over the last step.
    pub body_force: PliantVec3,
    /// Whether it is in the world at all.
    pub present: bool,
    /// Whether it holds a point of a body.
    pub holding: bool,
}

impl<const D: usize> From<ToolReading<D>> for PliantToolReading {
    fn from(read: ToolReading<D>) -> Self {
        Self {
            position: read.position.into(),
            force: read.force.into(),
            body_force: read.body_force.into(),
            present: read.present,
            holding: read.holding,
        }
    }
}

/// A ball of 1 cm radius.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_tool_def() -> PliantToolDef {
    let def = ToolDef::<3>::new(0.01);
    let ToolDef {
        radius,
        stiffness,
        damping,
        max_force,
        max_speed,
        friction,
        rate,
        cut_force,
        passivity,
        ..
    } = def;
    PliantToolDef {
        radius,
        stiffness,
        damping,
        max_force,
        max_speed,
        friction,
        rate,
        cut_force,
        position: def.position.into(),
        rotation: def.rotation.into(),
        name: core::ptr::null(),
        passivity,
    }
}

/// Adds a tool, which touches nothing until `pliant_touch` gives it a position.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_add_tool(
    world: *mut PliantWorld,
    def: *const PliantToolDef,
    tool: *mut PliantTool,
) -> PliantStatus {
    answer!(world, give(tool), world => world.add_tool(&input(def)?.open()?)?.into())
}

/// Removes a tool.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_remove_tool(world: *mut PliantWorld, tool: PliantTool) -> PliantStatus {
    act!(world, world => world.remove_tool(tool.into()))
}

/// The first tool of that name. A scene's is called "tool" by default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_find_tool(
    world: *mut PliantWorld,
    name: *const c_char,
    tool: *mut PliantTool,
) -> PliantStatus {
    answer!(world, give(tool), world => world.tool(text(name)?)?.into())
}

/// One tick of the device: takes its position and gives the force on the hand, both in its own frame. A
/// position that is not finite or has jumped gives no force, and the next step reports it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_touch(
    world: *mut PliantWorld,
    tool: PliantTool,
    position: PliantVec3,
    force: *mut PliantVec3,
) -> PliantStatus {
    answer!(world, give(force), world => {
        world.tool_def(tool.into())?;
        world.touch(tool.into(), position.head()).into()
    })
}

/// As `pliant_touch`, for a device that also turns. The torque is in N m about the device's position; along z
/// in 2-D. A turn that would take a point 5 cm from that position faster than `max_speed` is a jump.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_touch_pose(
    world: *mut PliantWorld,
    tool: PliantTool,
    position: PliantVec3,
    rotation: PliantQuat,
    force: *mut PliantVec3,
    torque: *mut PliantVec3,
) -> PliantStatus {
    call(world, |host| {
        give(force, || {
            let torque = output(torque)?;
            each!(&mut host.any, world => {
                world.tool_def(tool.into())?;
                let wrench = world.touch_pose(tool.into(), position.head(), rotation.into());
                torque.write(wrench.torque.into());
                Ok(wrench.force.into())
            })
        })
    })
}

/// Takes a tool out of the world. The next `pliant_touch` may put it anywhere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_lift_tool(world: *mut PliantWorld, tool: PliantTool) -> PliantStatus {
    act!(world, world => world.lift_tool(tool.into()))
}

/// While `closed`, a tool takes hold of the first point of a body that it touches. Jaws shut, or
/// open to their first angle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_set_grip(
    world: *mut PliantWorld,
    tool: PliantTool,
    closed: bool,
) -> PliantStatus {
    act!(world, world => world.set_grip(tool.into(), closed))
}

/// Where a tool is, and its forces.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_read_tool(
    world: *mut PliantWorld,
    tool: PliantTool,
    reading: *mut PliantToolReading,
) -> PliantStatus {
    answer!(world, give(reading), world => world.read_tool(tool.into())?.into())
}
