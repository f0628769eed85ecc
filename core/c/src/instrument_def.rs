//! The definition of a tool with six degrees of freedom. `PliantToolDef` cannot hold it, because the size of a
//! released struct is fixed.

use pliant_core::define::{BladeDef, Instrument, JawsDef, NeedleDef, ToolDef, ToolPart};
use pliant_core::{Error, Shape};

use crate::colliders::ShapeFields;
use crate::pointers::inputs_or_none;
use crate::status::Outcome;
use crate::tools::{PliantToolDef, pliant_default_tool_def};
use crate::values::{PliantQuat, PliantVec3};

/// The most parts of a tool that is in no model.
const MOST_PARTS: usize = 6;

/// One rigid part of a tool. Start from `pliant_default_tool_part`.
#[repr(C)]
pub struct PliantToolPart {
    /// `PLIANT_SPHERE`, `PLIANT_BOX` or `PLIANT_CAPSULE`. Default a sphere.
    pub shape: u32,
    /// Metres. Default 0.01.
    pub radius: f64,
    /// Of a capsule's straight part, in metres. Default 0.
    pub length: f64,
    /// The whole length of each side of a box, in metres. Default 0.
    pub size: PliantVec3,
    /// Of its centre. Default the tool's origin.
    pub position: PliantVec3,
    /// Default none.
    pub rotation: PliantQuat,
}

impl PliantToolPart {
    fn open<const D: usize>(&self) -> Outcome<ToolPart<D>> {
        let &Self { shape, radius, length, size, .. } = self;
        let shape = ShapeFields { shape, radius, length, size }.shape();
        let mut part =
            ToolPart::new(shape.ok_or(Error::Invalid("a part's shape must be one of `PliantShapeKind`"))?);
        part.position = self.position.head();
        part.rotation = self.rotation.into();
        Ok(part)
    }
}

impl<const D: usize> From<ToolPart<D>> for PliantToolPart {
    fn from(part: ToolPart<D>) -> Self {
        let ShapeFields { shape, radius, length, size } = part.shape.into();
        Self { shape, radius, length, size, position: part.position.into(), rotation: part.rotation.into() }
    }
}

/// What a tool does beyond pressing.
#[repr(u32)]
pub enum PliantInstrumentKind {
    /// Nothing.
    PliantProbe = 0,
    /// It punctures, and is held to its track.
    PliantNeedle = 1,
    /// It cuts voxels.
    PliantBlade = 2,
    /// It takes hold by friction.
    PliantJaws = 3,
}

/// A needle of the tool's `radius`. Its tip is the tool's origin, and its shaft runs from there along y.
#[repr(C)]
pub struct PliantNeedleDef {
    /// The force along the needle at which its tip breaks a surface, in newtons. Needed.
    pub puncture_force: f64,
    /// The force on its tip as that goes on, in newtons. Default 0.
    pub cutting_force: f64,
    /// The force along the shaft, in newtons for each metre that is inside. Default 0.
    pub friction: f64,
    /// Metres. Default 0.15.
    pub length: f64,
    /// E times I of the shaft, in N m^2, which then bends as a rod. Default 0, for a rigid one.
    pub bending_stiffness: f64,
}

/// A scalpel. Its blade is the tool's first part, without its thinnest side; or a square in the plane of x and y
/// that reaches the tool's `radius` from its origin.
#[repr(C)]
pub struct PliantBladeDef {
    /// The work of a cut, in J/m². Needed.
    pub toughness: f64,
}

/// Forceps: two round jaws that hang from the tool's origin along -y, and open along x. Unless the tool
/// has parts, its ball stays at their hinge.
#[repr(C)]
pub struct PliantJawsDef {
    /// Of each jaw, in metres. Needed.
    pub length: f64,
    /// The diameter of each, in metres. Needed.
    pub width: f64,
    /// The most that each presses with, in newtons. Together they hold twice that, times the friction. Needed.
    pub grip_force: f64,
    /// The angle between them at the start and while the grip is open, in radians up to pi/2. Default 0.5.
    pub open: f64,
}

/// A tool that has a shape and feels torque. Start from `pliant_default_instrument_def`.
#[repr(C)]
pub struct PliantInstrumentDef {
    /// What it has in common with a ball.
    pub tool: PliantToolDef,
    /// Up to 6 parts, in place of the ball or beside a needle or jaws. They are copied. Default none.
    pub parts: *const PliantToolPart,
    pub part_count: usize,
    /// Of the spring against turning, in N m/rad. Default 0: `stiffness` times the square of how far the tool
    /// reaches from its origin. A probe with no parts always turns with the device.
    pub turn_stiffness: f64,
    /// The largest torque on the hand, in N m. Default 0: `max_force` times that reach.
    pub max_torque: f64,
    /// Seconds from a reading until its force acts, for the passivity observer; up to 4 ticks count. Default 0.
    pub delay: f64,
    /// A `PliantInstrumentKind`, which says which of the next three is read. Default a probe.
    pub kind: u32,
    pub needle: PliantNeedleDef,
    pub blade: PliantBladeDef,
    pub jaws: PliantJawsDef,
}

/// Where the parts of a definition lie, as the engine's type, while it is in use.
pub(crate) type PartBuffer<const D: usize> = Option<[ToolPart<D>; MOST_PARTS]>;

impl PliantInstrumentDef {
    pub(crate) unsafe fn open<'a, const D: usize>(
        &self,
        buffer: &'a mut PartBuffer<D>,
    ) -> Outcome<ToolDef<'a, D>> {
        let parts = buffer.insert([ToolPart::new(Shape::Plane); _]).get_mut(..self.part_count);
        let parts = parts.ok_or(Error::Invalid("only a tool in a model can have more than 6 parts"))?;
        for (part, given) in parts.iter_mut().zip(inputs_or_none(self.parts, self.part_count)?) {
            *part = given.open()?;
        }
        let mut def = self.tool.open()?;
        def.parts = parts;
        def.instrument = self.instrument()?;
        def.turn_stiffness = self.turn_stiffness;
        def.max_torque = self.max_torque;
        def.delay = self.delay;
        Ok(def)
    }

    fn instrument(&self) -> Outcome<Instrument<'static>> {
        use PliantInstrumentKind::*;
        let Self { needle, blade, jaws, .. } = self;
        Ok(match self.kind {
            kind if kind == PliantProbe as u32 => Instrument::Probe,
            kind if kind == PliantNeedle as u32 => {
                let mut def = NeedleDef::new(needle.puncture_force, needle.cutting_force, needle.friction);
                (def.length, def.bending_stiffness) = (needle.length, needle.bending_stiffness);
                Instrument::Needle(def)
            }
            kind if kind == PliantBlade as u32 => Instrument::Blade(BladeDef::new(blade.toughness)),
            kind if kind == PliantJaws as u32 => {
                let mut def = JawsDef::new(jaws.length, jaws.width, jaws.grip_force);
                def.open = jaws.open;
                Instrument::Jaws(def)
            }
            _ => {
                return Err(
                    Error::Invalid("an instrument's kind must be one of `PliantInstrumentKind`").into()
                );
            }
        })
    }
}

/// A sphere of 1 cm radius about the tool's origin.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_tool_part() -> PliantToolPart {
    ToolPart::<3>::new(Shape::Sphere { radius: 0.01 }).into()
}

/// The ball of `pliant_default_tool_def`.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_instrument_def() -> PliantInstrumentDef {
    let NeedleDef { puncture_force, cutting_force, friction, length, bending_stiffness, .. } =
        NeedleDef::new(0.0, 0.0, 0.0);
    PliantInstrumentDef {
        tool: pliant_default_tool_def(),
        parts: core::ptr::null(),
        part_count: 0,
        turn_stiffness: 0.0,
        max_torque: 0.0,
        delay: 0.0,
        kind: PliantInstrumentKind::PliantProbe as u32,
        needle: PliantNeedleDef { puncture_force, cutting_force, friction, length, bending_stiffness },
        blade: PliantBladeDef { toughness: 0.0 },
        jaws: PliantJawsDef {
            length: 0.0,
            width: 0.0,
            grip_force: 0.0,
            open: JawsDef::new(0.0, 0.0, 0.0).open,
        },
    }
}
