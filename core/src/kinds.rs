//! The kinds of element and collider that a world links.
//!
//! A [`World`](crate::World) takes a set of them as its last parameter, [`ALL`] by default. Firmware
//! names only what it uses, and the rest is left out of its flash:
//!
//! ```
//! use pliant_core::{Fixed, World, kinds};
//!
//! type Balloon<'a> = World<'a, Fixed, 2, { kinds::SPRINGS | kinds::GAS }>;
//! ```
//!
//! [`Header::kinds`](crate::Header::kinds) gives the set that a model needs, at compile time. Planes are always
//! linked. So are pins, loads, grabs and probes, unless the set is [`BARE`].

/// Elastic springs.
pub const SPRINGS: u32 = 1;
/// Dampers beside the springs.
pub const DAMPERS: u32 = 1 << 1;
/// Springs that yield or tear, and bodies of several pieces.
pub const BREAKING: u32 = 1 << 2;
/// Gas in a closed skin.
pub const GAS: u32 = 1 << 3;
/// Contact at points that lie between the nodes.
pub const SKINNED_CONTACT: u32 = 1 << 4;
/// Spheres, boxes and capsules as colliders; spin and torque of any collider.
pub const SOLID_COLLIDERS: u32 = 1 << 5;
/// The guard that brings a solid back from any crushing, and reports one that stays inside out. A world without it
/// still runs a model that has it.
pub const GUARD: u32 = 1 << 6;
/// [Joints](crate::define::JointDef), which need [`SURFACE_CONTACT`] too; and the torque of a pin.
pub const JOINTS: u32 = 1 << 7;
/// Voxels.
pub const VOXELS: u32 = 1 << 8;
/// Voxels that can be cut. They need [`BREAKING`] too.
pub const CUTS: u32 = 1 << 9;
/// [Shells and cloth](crate::define::ShellDef). Floating point only.
pub const SHELLS: u32 = 1 << 10;
/// [Rods](crate::define::RodDef). They need [`IMPLICIT`] too.
pub const RODS: u32 = 1 << 11;
/// Triangles and tetrahedra. Floating point only.
pub const FEM: u32 = 1 << 12;
/// Implicit steps. Floating point only.
pub const IMPLICIT: u32 = 1 << 13;
/// In finite elements and voxels: any law but the default, fibres, relaxation and yield. Floating point only.
pub const LAWS: u32 = 1 << 14;
/// [Cavities and cables](crate::define::ActuatorDef).
pub const ACTUATORS: u32 = 1 << 15;
/// Contact between surfaces: of bodies with each other, with themselves, and with meshes and free colliders.
pub const SURFACE_CONTACT: u32 = 1 << 16;
/// Bodies that sleep at rest.
pub const SLEEP: u32 = 1 << 17;
/// [Air and water](crate::define::Fluids).
pub const FLUIDS: u32 = 1 << 18;
/// [Haptic tools](crate::haptics).
pub const TOOL: u32 = 1 << 22;
/// Tools that are no plain ball: shapes, needles, blades and jaws. They need [`TOOL`] too.
pub const INSTRUMENTS: u32 = 1 << 23;
/// Pins that [turn](crate::World::pose_pin).
pub const BONES: u32 = 1 << 24;
/// Instances with a [material](crate::World::set_material) of their own.
pub const MATERIALS: u32 = 1 << 25;
/// Guides, which lead a body along a path.
pub const GUIDES: u32 = 1 << 20;
/// [Pressures](crate::define::PressureDef), which are loads that follow the surface.
pub const PRESSURES: u32 = 1 << 21;
/// Steps that are shared out among [workers](crate::World::set_workers). No model needs it.
pub const JOBS: u32 = 1 << 26;
/// The audit that finds [energy from nowhere](crate::Report::energy_gained). It changes no result, and no model needs it.
pub const AUDIT: u32 = 1 << 27;
/// Leaves pins, loads, grabs and probes out, so that adding one is refused. It has no effect beside [`FORMAT_1`], or
/// beside a kind that builds on them: [`BONES`], [`GUIDES`], [`PRESSURES`], [`JOINTS`] or [`ACTUATORS`].
pub const BARE: u32 = 1 << 29;
/// With [`FORMAT_2`], keeps the readers of models and snapshots of format 1, which every other set has.
pub const FORMAT_1: u32 = 1 << 30;
/// Without [`FORMAT_1`], leaves the readers of format 1 out. The kinds of a model of format 2 include it.
pub const FORMAT_2: u32 = 1 << 31;
/// Every kind, those of later releases included.
pub const ALL: u32 = u32::MAX;

/// The kinds that a model may need, other than those of the element sets.
pub(crate) const GENERAL: u32 = BREAKING
    | SKINNED_CONTACT
    | SOLID_COLLIDERS
    | IMPLICIT
    | LAWS
    | SURFACE_CONTACT
    | SLEEP
    | TOOL
    | INSTRUMENTS
    | BONES
    | MATERIALS
    | GUIDES
    | PRESSURES
    | JOINTS
    | ACTUATORS
    | FLUIDS;

/// The kinds of body that have no inside.
pub(crate) const THIN: u32 = SHELLS | RODS;

/// The kinds that say how a world runs, whatever its models hold.
pub(crate) const OF_THE_WORLD: u32 = JOBS | AUDIT | BARE | FORMAT_1 | FORMAT_2;

/// Whether the set `linked` has `kind`.
pub(crate) const fn has(linked: u32, kind: u32) -> bool {
    linked & kind != 0
}

/// Whether a world that links these kinds reads format 1.
pub(crate) const fn reads_format_1(linked: u32) -> bool {
    has(linked, FORMAT_1) || !has(linked, FORMAT_2)
}

/// Whether a world that links these kinds has any constraints.
pub(crate) const fn has_constraints(linked: u32) -> bool {
    !has(linked, BARE) || has(linked, FORMAT_1 | BONES | GUIDES | PRESSURES | JOINTS | ACTUATORS)
}

/// Refuses a constraint in a world that is [`BARE`].
pub(crate) fn check_constraints(linked: u32) -> crate::error::Result<()> {
    if has_constraints(linked) { Ok(()) } else { Err(crate::error::Error::KindNotLinked) }
}

/// `kind` if it is used, and else none.
pub(crate) const fn when(used: bool, kind: u32) -> u32 {
    if used { kind } else { 0 }
}

/// Refuses what needs kinds that are not `linked`.
pub(crate) fn check(needed: u32, linked: u32) -> crate::error::Result<()> {
    if needed & !linked == 0 { Ok(()) } else { Err(crate::error::Error::KindNotLinked) }
}
