//! What every body of a model has, whatever its elements.

use core::mem::offset_of;

use super::{BODIES, File, Sections, Span, Tag, word};
use crate::error::{Result, require};
use crate::geometry::Anchor;
use crate::number::range::within_world;
use crate::number::{NumberKind, range};
use crate::storage::{cast, record};

/// Where the nodes are at rest, where they start if that is elsewhere, and each one's part of the mass.
pub(crate) const REST: Tag = *b"REST";
pub(crate) const START: Tag = *b"STRT";
pub(crate) const SHARES: Tag = *b"MASS";
/// The collision mesh: a bit for each node that touches, its vertices between the nodes, and its facets.
pub(crate) const TOUCHING: Tag = *b"CNOD";
pub(crate) const HULL_POINTS: Tag = *b"CVTX";
pub(crate) const HULL_FACETS: Tag = *b"CFAC";
/// The render mesh: its vertices, its facets, and where the vertices that were added come from.
pub(crate) const SEEN_POINTS: Tag = *b"RVTX";
pub(crate) const SEEN_FACETS: Tag = *b"RFAC";
pub(crate) const SEEN_BLENDS: Tag = *b"RMIX";
/// The simplices that it was meshed from, which only tools read.
pub(crate) const SIMPLICES: Tag = *b"mesh";
/// Only a body that is stepped implicitly has it.
pub(crate) const IMPLICIT: Tag = *b"IMPL";
/// One word, in an implicit body that may take explicit substeps.
pub(crate) const ADAPTIVE: Tag = *b"auto";

pub(crate) const COMMON_SECTIONS: &[Tag] =
    &[REST, START, SHARES, TOUCHING, HULL_POINTS, HULL_FACETS, SEEN_POINTS, SEEN_FACETS, SEEN_BLENDS];

record! {
    /// One body in the section [`BODIES`].
    pub(crate) struct BodyEntry {
        pub(crate) record: BodyRecord,
        pub(crate) switches: BodySwitches,
        /// What cutting may make of it. All zeros for a body that cannot be cut.
        pub(crate) reserve: TopologyCounts,
    }

    pub(crate) struct BodyRecord {
        pub(crate) name: Span,
        pub(crate) directory: Span,
        pub(crate) units: Units,
        /// The parts that no element joins.
        pub(crate) pieces: u32,
        /// The centre of mass in the scene. The nodes are relative to it.
        pub(crate) centre: [f64; 3],
        pub(crate) velocity: [f64; 3],
        pub(crate) spin: [f64; 3],
        pub(crate) mass: f64,
        pub(crate) volume: f64,
        pub(crate) thickness: f64,
        /// The distance of the furthest node from the centre.
        pub(crate) radius: f64,
        /// The usual distance between nodes.
        pub(crate) spacing: f64,
        pub(crate) top_speed: f64,
        pub(crate) rates: Rates,
        pub(crate) handling: Handling,
    }

    /// Each is zero or one.
    pub(crate) struct BodySwitches {
        pub(crate) touches_itself: u32,
        pub(crate) sleeps: u32,
    }

    /// A body's units in fixed point, as powers of two of a metre, a metre per second and a newton.
    pub(crate) struct Units {
        pub(crate) length: i32,
        pub(crate) speed: i32,
        pub(crate) force: i32,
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

    /// The losses and the surface that each instance starts with, and may change.
    pub(crate) struct Handling {
        pub(crate) damping: f64,
        pub(crate) drag: f64,
        pub(crate) friction: f64,
        pub(crate) restitution: f64,
    }

    /// How many of each thing a body that can be cut has, or has room for.
    #[derive(Default)]
    pub(crate) struct TopologyCounts {
        pub(crate) nodes: u32,
        /// Plain cells, and coarse elements.
        pub(crate) elements: [u32; 2],
        /// The faces that have been severed.
        pub(crate) faces: u32,
        /// The collision mesh's vertices between nodes, and its facets.
        pub(crate) between: u32,
        pub(crate) facets: u32,
        /// The render mesh's vertices and facets.
        pub(crate) seen_vertices: u32,
        pub(crate) seen_facets: u32,
    }
}

impl TopologyCounts {
    pub(crate) const fn within(&self, room: &Self) -> bool {
        let counts: [u32; 8] = zerocopy::transmute!(*self);
        let room: [u32; 8] = zerocopy::transmute!(*room);
        let mut at = 0;
        while at < counts.len() && counts[at] <= room[at] {
            at += 1;
        }
        at == counts.len()
    }
}

/// Checks the surface of a body or of a collider.
pub(crate) fn check_surface(friction: f64, restitution: f64) -> Result<()> {
    require(range::not_negative(&[friction]), "the friction must be from 0 to 1e18")?;
    require(range::within(restitution, -0.0, 1.0), "the restitution must be from 0 to 1")
}

impl Rates {
    /// Adds to the square of the frequency of an even swelling.
    pub(crate) fn add_swelling(&mut self, square: f64) {
        self.swelling = libm::sqrt(self.swelling * self.swelling + square);
    }
}

impl Handling {
    pub(crate) fn check(&self) -> Result<()> {
        require(range::not_negative(&[self.damping]), "the damping must be from 0 to 1e18 /s")?;
        require(range::not_negative(&[self.drag]), "the drag must be from 0 to 1e18 /s")?;
        check_surface(self.friction, self.restitution)
    }
}

impl BodyRecord {
    pub(crate) fn check(&self) -> Result<()> {
        let Rates { stiffness, dampers, swelling, swelling_decay } = self.rates;
        let Units { length, speed, force } = self.units;
        check_motion(&self.centre, &self.velocity, &self.spin)?;
        require(range::positive(&[self.mass]), "a body's mass must be from 1e-30 to 1e18 kg")?;
        let sizes = [self.thickness, self.radius, self.spacing, self.top_speed];
        require(range::positive(&sizes), "a body's size must be from 1e-30 to 1e18 m")?;
        require(range::not_negative(&[self.volume]), "a body's volume must be from 0 to 1e18 m³")?;
        let rates = [stiffness, dampers, swelling, swelling_decay];
        require(range::not_negative(&rates), "a body's stiffness over its mass must be at most 1e18 /s²")?;
        require(
            [length, speed, force].iter().all(|unit| unit.unsigned_abs() < 200),
            "a body's units must be within 2^±199",
        )?;
        self.handling.check()
    }
}

/// Checks where a body or a collider is, and how it moves.
pub(crate) fn check_motion(position: &[f64], velocity: &[f64], spin: &[f64]) -> Result<()> {
    require(within_world(position), "a position must be within ±8e6 m")?;
    require(within_world(velocity), "a velocity must be within ±8e6 m/s")?;
    require(within_world(spin), "a spin must be within ±8e6 rad/s")
}

/// One body of a file that may not have been checked yet. Its methods are `const`, to size its memory.
#[derive(Clone, Copy)]
pub(crate) struct RawBody<'a> {
    pub(crate) sections: Sections<'a>,
    pub(super) entry: &'a [u8],
}

impl<'a> File<'a> {
    #[inline(never)]
    pub(crate) const fn raw_body(&self, index: u32) -> Option<RawBody<'a>> {
        let size = self.layout.body_size;
        let Some((_, rest)) =
            self.scene().bytes(BODIES).split_at_checked((index as usize).saturating_mul(size))
        else {
            return None;
        };
        let Some((entry, _)) = rest.split_at_checked(size) else { return None };
        let directory = Span::read(entry, offset_of!(BodyRecord, directory));
        Some(RawBody { sections: Sections::new(*self, directory, self.layout.body_tags), entry })
    }
}

impl<'a> RawBody<'a> {
    pub(crate) fn record(&self) -> Option<&'a BodyRecord> {
        cast(self.entry).first()
    }

    pub(crate) const fn number(&self) -> NumberKind {
        self.sections.file.number()
    }

    pub(crate) const fn dimension(&self) -> usize {
        self.sections.file.dimension()
    }

    /// Before any cut.
    pub(crate) const fn nodes(&self) -> u32 {
        (self.sections.bytes(SHARES).len() >> self.number().sizes().0.trailing_zeros()) as u32
    }

    pub(crate) const fn pieces(&self) -> u32 {
        word(self.entry, offset_of!(BodyRecord, pieces))
    }

    pub(crate) const fn is_implicit(&self) -> bool {
        self.sections.has(IMPLICIT)
    }

    pub(crate) const fn switches(&self) -> BodySwitches {
        let at = self.sections.file.layout.switches_at;
        BodySwitches { touches_itself: word(self.entry, at), sleeps: word(self.entry, at + 4) }
    }

    /// What cutting may make of it.
    pub(crate) const fn reserve(&self) -> TopologyCounts {
        let counts: [u8; size_of::<TopologyCounts>()] =
            match self.entry.split_at(self.sections.file.layout.reserve_at).1.first_chunk() {
                Some(counts) => *counts,
                None => [0; _],
            };
        zerocopy::transmute!(counts)
    }

    pub(crate) const fn can_be_cut(&self) -> bool {
        self.reserve().nodes != 0
    }

    /// The most nodes that an instance can have.
    pub(crate) const fn most_nodes(&self) -> u32 {
        larger(self.nodes(), self.reserve().nodes)
    }

    /// The most vertices that its collision mesh can have between the nodes.
    #[inline(never)]
    pub(crate) const fn most_between(&self) -> u32 {
        larger(self.sections.count(HULL_POINTS, size_of::<Anchor>()), self.reserve().between)
    }

    /// The most facets that its collision mesh can have.
    pub(crate) const fn most_facets(&self) -> u32 {
        larger(self.sections.count(HULL_FACETS, 4 * self.dimension()), self.reserve().facets)
    }
}

const fn larger(a: u32, b: u32) -> u32 {
    if a > b { a } else { b }
}
