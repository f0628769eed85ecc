//! How much a world can hold.

use crate::number::NumberKind;
use crate::storage::{Bits, room};

/// The limits of a world, which fix the size of its arena.
///
/// A baked model brings its own. For a world of your own making, start from [`Capacity::NONE`] and add
/// the [footprint](crate::BodyModel::footprint) of each body that it will hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Capacity {
    /// Bodies, each instance counted.
    pub bodies: u32,
    /// Nodes of all bodies together. One takes 52 bytes in `f32`, 56 in fixed point and 104 in `f64`.
    pub nodes: u32,
    /// Colliders.
    pub colliders: u32,
    /// Pins. Each node of a pin also takes 20 bytes of `extra`, or 36 in `f64`.
    pub pins: u32,
    /// Loads. Each node of a load also takes 12 bytes of `extra`.
    pub loads: u32,
    /// Probes.
    pub probes: u32,
    /// Grabs.
    pub grabs: u32,
    /// Pairs of features that touch or are about to. With none, bodies pass through each other, and there are
    /// no meshes or free colliders. One takes 160 bytes.
    pub contacts: u32,
    /// Nodes, and points of hulls between nodes. One takes 104 bytes, and none without `contacts`.
    pub hull_points: u32,
    /// Facets of hulls. One takes 52 bytes, and none without `contacts`.
    pub hull_facets: u32,
    /// Haptic tools. Each has room for 16 contacts.
    pub tools: u32,
    /// More contacts, shared equally among the tools. One takes 84 bytes in `f32`, and else 152.
    pub tool_contacts: u32,
    /// Bytes for what differs from one body to the next: contact, plastic lengths, pinned and loaded nodes.
    pub extra: u32,
}

impl Capacity {
    pub(crate) const COUNTS: usize = 13;

    /// Room for nothing.
    pub const NONE: Self = Self::from_counts([0; Self::COUNTS]);

    /// Room for both.
    #[must_use]
    pub const fn plus(self, other: Self) -> Self {
        self.plus_many(other, 1)
    }

    /// Room for `copies` of `other` as well.
    #[must_use]
    pub const fn plus_many(self, other: Self, copies: u32) -> Self {
        let (mut counts, mut at) = (self.counts(), 0);
        while at < counts.len() {
            counts[at] = counts[at].saturating_add(other.counts()[at].saturating_mul(copies));
            at += 1;
        }
        Self::from_counts(counts)
    }

    pub(crate) const fn counts(self) -> [u32; Self::COUNTS] {
        let Self {
            bodies,
            nodes,
            colliders,
            pins,
            loads,
            probes,
            grabs,
            extra,
            contacts,
            hull_points,
            hull_facets,
            tools,
            tool_contacts,
        } = self;
        [
            bodies,
            nodes,
            colliders,
            pins,
            loads,
            probes,
            grabs,
            extra,
            contacts,
            hull_points,
            hull_facets,
            tools,
            tool_contacts,
        ]
    }

    pub(crate) const fn from_counts(counts: [u32; Self::COUNTS]) -> Self {
        let [
            bodies,
            nodes,
            colliders,
            pins,
            loads,
            probes,
            grabs,
            extra,
            contacts,
            hull_points,
            hull_facets,
            tools,
            tool_contacts,
        ] = counts;
        Self {
            bodies,
            nodes,
            colliders,
            pins,
            loads,
            probes,
            grabs,
            extra,
            contacts,
            hull_points,
            hull_facets,
            tools,
            tool_contacts,
        }
    }

    pub(crate) const fn pool_size(self, number: NumberKind) -> u64 {
        (self.nodes as u64 * node_size(number) + self.extra as u64).next_multiple_of(16)
    }

    pub(crate) fn with_extra(self, bytes: u64) -> Self {
        Self { extra: bytes.try_into().unwrap_or(u32::MAX), ..self }
    }

    /// The block of a pin: where each node is held, and its number.
    pub(crate) const fn pin_size(nodes: u32, number: NumberKind) -> u64 {
        room(nodes, 4 * number.sizes().0) + room(nodes, 4)
    }

    /// The block of a load: each node's share, and its number.
    pub(crate) const fn load_size(nodes: u32) -> u64 {
        room(nodes, 8) + room(nodes, 4)
    }
}

/// Position, velocity, force and mobility.
const fn node_size(number: NumberKind) -> u64 {
    let (scalar, real) = number.sizes();
    (12 * scalar + real) as u64
}

/// How many of each thing one instance of a body keeps as state.
#[derive(Clone, Copy)]
pub(crate) struct StateCounts {
    pub(crate) nodes: u32,
    /// Points of the hull between nodes.
    pub(crate) between: u32,
    /// Springs with a length of their own.
    pub(crate) plastic: u32,
    /// Nodes in lists of pieces.
    pub(crate) listed: u32,
    /// Bytes.
    pub(crate) workspace: u32,
    pub(crate) fabric: u32,
}

impl StateCounts {
    pub(crate) fn point_words(self) -> u32 {
        Bits::words(self.nodes.saturating_add(self.between))
    }

    pub(crate) fn block_size(self, number: NumberKind) -> u64 {
        let (scalar, real) = number.sizes();
        let nodes = 3 * room(self.nodes, 4 * scalar) + room(self.nodes, real) + u64::from(self.workspace);
        let grips = room(self.between, 4 * scalar) + 2 * room(Bits::words(self.between), 4);
        u64::from(self.fabric)
            + nodes
            + room(self.plastic, scalar)
            + room(self.point_words(), 4)
            + grips
            + 2 * room(self.listed, 4)
    }

    pub(crate) fn footprint(self, number: NumberKind) -> Capacity {
        let extra = self.block_size(number) - u64::from(self.nodes) * node_size(number);
        Capacity { bodies: 1, nodes: self.nodes, ..Capacity::NONE }.with_extra(extra)
    }
}
