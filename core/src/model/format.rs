//! The records of a baked model, as they lie in the file and in memory. `docs/model-format.md` specifies them.
//!
//! Each directory is a list of spans, indexed by the constants here. A list may be longer or shorter
//! than this release writes it, which leaves room for more sections.

use crate::cutting::Counts;
use crate::elements::Units;
use crate::error::{Result, require};
use crate::geometry::Anchor;
use crate::geometry::Geometry;
use crate::kinds;
use crate::number::range;
use crate::storage::record;

pub(super) const MAGIC: [u8; 8] = *b"\x89PLIANT\n";
pub(super) const VERSION: u32 = 1;
pub(super) const CHECKSUM_AT: usize = core::mem::offset_of!(FileHeader, checksum);
/// Stands for a strain that is never reached, and stays finite in every number type.
pub(super) const NEVER: f64 = 1e9;

/// The sections of the whole scene.
pub(crate) mod scene {
    pub(crate) const SETTINGS: usize = 0;
    pub(crate) const BODIES: usize = 1;
    pub(crate) const COLLIDERS: usize = 2;
    pub(crate) const PINS: usize = 3;
    pub(crate) const LOADS: usize = 4;
    pub(crate) const PROBES: usize = 5;
    pub(crate) const NOTES: usize = 6;
    pub(crate) const TOOLS: usize = 7;
    pub(crate) const GUIDES: usize = 8;
    pub(crate) const SECTIONS: usize = 12;
}

/// The sections of one body.
pub(crate) mod body {
    pub(crate) const REST: usize = 0;
    pub(crate) const START: usize = 1;
    pub(crate) const SHARES: usize = 2;
    pub(crate) const TOUCHING: usize = 3;
    pub(crate) const HULL_POINTS: usize = 4;
    pub(crate) const HULL_FACETS: usize = 5;
    pub(crate) const SEEN_POINTS: usize = 6;
    pub(crate) const SEEN_FACETS: usize = 7;
    pub(crate) const SIMPLICES: usize = 8;
    pub(crate) const SPRING_ENDS: usize = 9;
    pub(crate) const SPRING_RESTS: usize = 10;
    pub(crate) const SPRING_STIFFNESS: usize = 11;
    pub(crate) const SPRING_DAMPING: usize = 12;
    pub(crate) const SPRING_LIMITS: usize = 13;
    pub(crate) const GAS: usize = 14;
    pub(crate) const FEM: usize = 15;
    pub(crate) const FEM_CORNERS: usize = 16;
    pub(crate) const FEM_REST: usize = 17;
    pub(crate) const FEM_PATCHES: usize = 18;
    pub(crate) const IMPLICIT: usize = 19;
    pub(crate) const IMPLICIT_RANKS: usize = 20;
    pub(crate) const IMPLICIT_PANELS: usize = 21;
    pub(crate) const VOXELS: usize = 22;
    pub(crate) const VOXEL_WEAVE: usize = 23;
    pub(crate) const VOXEL_SUBSTANCES: usize = 24;
    pub(crate) const VOXEL_SNAPS: usize = 25;
    pub(crate) const VOXEL_SEEN_POINTS: usize = 26;
    pub(crate) const VOXEL_SEEN_HOMES: usize = 27;
    pub(crate) const VOXEL_CAPS: usize = 28;
    pub(crate) const VOXEL_CAP_PLACES: usize = 29;
    pub(crate) const VOXEL_CUTS: usize = 30;
    pub(crate) const SEEN_BLENDS: usize = 31;
    pub(crate) const SECTIONS: usize = 32;
}

record! {
    /// Bytes of the file, from a multiple of 8.
    #[derive(Default)]
    pub(crate) struct Span {
        pub(crate) offset: u32,
        pub(crate) length: u32,
    }

    pub(super) struct FileHeader {
        pub(super) magic: [u8; 8],
        pub(super) version: u32,
        pub(super) length: u32,
        pub(super) checksum: u32,
        pub(super) number: u16,
        pub(super) dimension: u16,
        pub(super) kinds: u32,
        pub(super) capacity: [u32; super::Capacity::COUNTS],
        pub(super) directory: Span,
    }

    pub(crate) struct Settings {
        pub(crate) gravity: [f64; 3],
        pub(crate) step: f64,
    }

    pub(crate) struct BodyRecord {
        pub(crate) name: Span,
        pub(crate) directory: Span,
        pub(crate) units: Units,
        pub(crate) pieces: u32,
        /// The centre of mass in the scene. The nodes are relative to it.
        pub(crate) centre: [f64; 3],
        pub(crate) velocity: [f64; 3],
        pub(crate) spin: [f64; 3],
        pub(crate) mass: f64,
        pub(crate) volume: f64,
        pub(crate) thickness: f64,
        /// Of the furthest node.
        pub(crate) radius: f64,
        /// The usual distance between nodes.
        pub(crate) spacing: f64,
        pub(crate) top_speed: f64,
        pub(crate) rates: Rates,
        pub(crate) handling: Handling,
        /// The bytes at the end of an instance's block, in which finite elements and implicit steps work.
        pub(crate) workspace: u64,
        pub(crate) touches_itself: u32,
        pub(crate) sleeps: u32,
        /// For a body that can be cut: the bytes at the front of an instance's block, and what they can hold.
        pub(crate) fabric: u64,
        pub(crate) room: Counts,
    }

    /// How fast a body's elements can act, from which the substep follows.
    #[derive(Default)]
    pub(crate) struct Rates {
        /// A bound on the square of the highest natural frequency, in 1/s².
        pub(crate) stiffness: f64,
        /// A bound on the dampers' rate of decay, in 1/s.
        pub(crate) dampers: f64,
        /// The frequency of an even swelling in rad/s, and its rate of decay.
        pub(crate) swelling: f64,
        pub(crate) swelling_decay: f64,
    }

    /// What each instance starts with, and may change.
    pub(crate) struct Handling {
        pub(crate) damping: f64,
        pub(crate) drag: f64,
        pub(crate) friction: f64,
        pub(crate) restitution: f64,
    }

    pub(crate) struct GasRecord {
        pub(crate) pressure: f64,
        pub(crate) ambient: f64,
        pub(crate) inflate: f64,
        /// Squared frequency for each pascal: of the gas as a spring, and of facets that turn under it.
        pub(crate) squeeze: f64,
        pub(crate) sway: f64,
        pub(crate) hold: u64,
    }

    pub(crate) struct FemRecord {
        pub(crate) count: u64,
        /// The least of any element, in seconds.
        pub(crate) retardation: f64,
    }

    pub(crate) struct VoxelRecord {
        /// The grid's low corner, relative to the body's centre, and a cell's sides.
        pub(crate) origin: [f64; 3],
        pub(crate) cell: [f64; 3],
        pub(crate) cells: [u32; 3],
        pub(crate) levels: u32,
        /// Plain cells, and coarse elements.
        pub(crate) elements: [u32; 2],
        /// The splits and severings in a step; zero leaves it to the engine.
        pub(crate) budget: u32,
        pub(crate) viscous: u32,
        pub(crate) tear_strain: f64,
        pub(crate) cut_force: f64,
    }

    /// A cut that a scene makes.
    pub(crate) struct CutRecord {
        pub(crate) time: f64,
        pub(crate) position: [f64; 3],
        pub(crate) normal: [f64; 3],
        /// A bit for each face that it may sever; none for all.
        pub(crate) faces: Span,
    }

    pub(crate) struct ImplicitRecord {
        /// The factor is made anew after this many steps, or this many iterations that a new one would spare.
        pub(crate) interval: u32,
        pub(crate) price: u32,
    }

    pub(crate) struct ColliderRecord {
        pub(crate) name: Span,
        pub(crate) geometry: Geometry,
        pub(crate) position: [f64; 3],
        pub(crate) velocity: [f64; 3],
        pub(crate) spin: [f64; 3],
        pub(crate) friction: f64,
        pub(crate) restitution: f64,
        /// Zero unless it is free.
        pub(crate) mass: f64,
        pub(crate) mesh: MeshRecord,
    }

    #[derive(Default)]
    pub(crate) struct MeshRecord {
        pub(crate) data: Span,
        pub(crate) vertices: u32,
        pub(crate) facets: u32,
    }

    pub(crate) struct PinRecord {
        pub(crate) name: Span,
        pub(crate) nodes: Span,
        pub(crate) body: u32,
        /// Bit 0 for x, and so on.
        pub(crate) axes: u32,
        pub(crate) shift: [f64; 3],
        pub(crate) over: f64,
        pub(crate) until: f64,
    }

    pub(crate) struct LoadRecord {
        pub(crate) name: Span,
        pub(crate) nodes: Span,
        pub(crate) shares: Span,
        pub(crate) body: u32,
        pub(crate) unused: u32,
        pub(crate) force: [f64; 3],
        pub(crate) from: f64,
        pub(crate) until: f64,
    }

    pub(crate) struct ProbeRecord {
        pub(crate) name: Span,
        pub(crate) body: u32,
        pub(crate) anchor: Anchor,
    }
}

/// Whether the 64 bits of a fixed-point frame, the narrowest of any, hold a position or a velocity.
pub(crate) fn within_world(values: &[f64]) -> bool {
    values.iter().all(|&value| range::within(value, -8e6, 8e6))
}

fn check_surface(friction: f64, restitution: f64) -> Result<()> {
    require(range::not_negative(&[friction]), "the friction")?;
    require(range::within(restitution, -0.0, 1.0), "the restitution")
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        require(within_world(&self.gravity), "gravity")?;
        require(range::within(self.step, 1e-9, 1e3), "the step")
    }
}

impl Handling {
    pub(crate) fn check(&self) -> Result<()> {
        require(range::not_negative(&[self.damping, self.drag]), "the damping or the drag")?;
        check_surface(self.friction, self.restitution)
    }
}

impl BodyRecord {
    pub(super) fn check(&self) -> Result<()> {
        let Rates { stiffness, dampers, swelling, swelling_decay } = self.rates;
        let Units { length, speed, force } = self.units;
        require(within_world(&self.centre), "a body's position")?;
        require(within_world(&self.velocity) && within_world(&self.spin), "a body's velocity or spin")?;
        require(range::positive(&[self.mass]), "a body's mass")?;
        require(
            range::positive(&[self.thickness, self.radius, self.spacing, self.top_speed]),
            "a body's size",
        )?;
        require(range::not_negative(&[self.volume]), "a body's volume")?;
        require(range::not_negative(&[stiffness, dampers, swelling, swelling_decay]), "a body's stiffness")?;
        require([length, speed, force].iter().all(|unit| unit.unsigned_abs() < 200), "a body's unit")?;
        require((self.workspace | self.fabric) & !0xffff_fff0 == 0, "a body's workspace")?;
        require(self.fabric != 0 || self.room.within(&Counts::default()), "a body's room for cutting")?;
        self.handling.check()
    }
}

impl GasRecord {
    pub(crate) fn check(&self) -> Result<()> {
        let sound =
            range::finite(&[self.pressure]) && range::not_negative(&[self.ambient, self.squeeze, self.sway]);
        require(sound && range::within(-self.pressure, f64::MIN, self.ambient.abs()), "the pressure")?;
        require(range::not_negative(&[self.inflate]), "the time of inflation")
    }
}

/// Whether a spin is in range, and in 2-D about z.
pub(crate) fn is_spin(spin: &[f64; 3], dimension: usize) -> bool {
    within_world(spin) && (dimension == 3 || range::is_zero(&spin[..2]))
}

impl ColliderRecord {
    pub(crate) fn kinds(&self) -> u32 {
        self.geometry.kinds()
            | kinds::when(!range::is_zero(&self.spin), kinds::SOLID_COLLIDERS)
            | kinds::when(!range::is_zero(&[self.mass]), kinds::SURFACE_CONTACT)
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        require(
            within_world(&self.position) && within_world(&self.velocity),
            "a collider's position or velocity",
        )?;
        require(is_spin(&self.spin, dimension), "a collider's spin")?;
        self.geometry.check(dimension)?;
        let can_be_free = range::positive(&[self.mass]) && self.geometry.can_be_free(dimension);
        require(can_be_free || range::is_zero(&[self.mass]), "a free collider's mass or shape")?;
        check_surface(self.friction, self.restitution)
    }
}

fn check_nodes(nodes: &[u32], count: u32, what: &'static str) -> Result<()> {
    require(!nodes.is_empty() && nodes.iter().all(|&node| node < count), what)
}

impl PinRecord {
    pub(crate) fn check(&self, nodes: &[u32], count: u32) -> Result<()> {
        require(within_world(&self.shift), "a pin's shift")?;
        require(range::not_negative(&[self.over]) && range::time_or_never(self.until), "a pin's time")?;
        check_nodes(nodes, count, "a pin's list of nodes")
    }
}

impl LoadRecord {
    pub(crate) fn check(&self, nodes: &[u32], shares: &[f64], count: u32) -> Result<()> {
        require(range::finite(&self.force), "a load's force")?;
        require(range::time_or_never(self.from) && range::time_or_never(self.until), "a load's time")?;
        require(
            (shares.is_empty() || shares.len() == nodes.len()) && range::finite(shares),
            "a load's list of shares",
        )?;
        check_nodes(nodes, count, "a load's list of nodes")
    }
}
