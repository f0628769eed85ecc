//! How much a world can hold.

use crate::number::NumberKind;

/// Declares [`Capacity`], and its conversions to and from a list of counts.
macro_rules! capacity {
    ($($(#[$about:meta])* $count:ident,)*) => {
        /// The limits of a world, which fix the size of its arena.
        ///
        /// A baked model brings its own. For a world of your own making, start from [`Capacity::NONE`] and add
        /// the [footprint](crate::BodyModel::footprint) of each body that it will hold.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[non_exhaustive]
        pub struct Capacity {
            $($(#[$about])* pub $count: u32,)*
        }

        impl Capacity {
            pub(crate) const COUNTS: usize = [$(stringify!($count)),*].len();

            pub(crate) const fn counts(self) -> [u32; Self::COUNTS] {
                [$(self.$count),*]
            }

            pub(crate) const fn from_counts([$($count),*]: [u32; Self::COUNTS]) -> Self {
                Self { $($count),* }
            }
        }
    };
}

// Models store the counts in this order, so a new one goes last.
capacity! {
    /// Bodies, each instance counted.
    bodies,
    /// Nodes of all bodies together. One takes 52 bytes in `f32`, 56 in fixed point and 104 in `f64`.
    nodes,
    /// Colliders.
    colliders,
    /// Pins. Each node of a pin also takes 20 bytes of `extra`, or 36 in `f64`.
    pins,
    /// Loads. Each node of a load also takes 12 bytes of `extra`.
    loads,
    /// Probes.
    probes,
    /// Grabs.
    grabs,
    /// Bytes for what differs from one body to the next: contact, plastic lengths, pinned and loaded nodes.
    extra,
    /// Pairs of features that touch or are about to. With none, bodies pass through each other, a solid meets
    /// only their nodes, and there are no meshes or free colliders. One takes about 200 bytes.
    contacts,
    /// Vertices of collision meshes: nodes, and points between nodes. One takes 92 bytes, or 136 in `f64`, and none
    /// without `contacts`.
    hull_points,
    /// Facets of collision meshes. One takes 52 bytes, and none without `contacts`.
    hull_facets,
    /// Haptic tools. Each has room for 6 contacts.
    tools,
    /// More room for the facets and the nodes that tools touch, shared equally among them: see their
    /// [footprint](crate::define::ToolDef::footprint). One takes 110 bytes in `f32`, and else 172.
    tool_contacts,
    /// Joints. Each also takes `extra`: see its [footprint](crate::define::JointDef::footprint).
    joints,
    /// Cavities and cables. Each of their points also takes 28 bytes of `extra`.
    actuators,
}

impl Capacity {
    /// The capacity of a world that holds nothing.
    pub const NONE: Self = Self::from_counts([0; Self::COUNTS]);

    /// Returns the sum of the two capacities.
    #[must_use]
    pub const fn plus(self, other: Self) -> Self {
        self.plus_many(other, 1)
    }

    /// Returns this capacity plus `copies` times `other`.
    #[must_use]
    pub const fn plus_many(self, other: Self, copies: u32) -> Self {
        let (mut counts, mut at) = (self.counts(), 0);
        while at < counts.len() {
            counts[at] = counts[at].saturating_add(other.counts()[at].saturating_mul(copies));
            at += 1;
        }
        Self::from_counts(counts)
    }

    /// Returns this capacity with no room for constraints, as a [bare](crate::kinds::BARE) world has.
    pub(crate) const fn bare(self) -> Self {
        Self { pins: 0, loads: 0, probes: 0, grabs: 0, joints: 0, actuators: 0, ..self }
    }

    /// The bytes that the pool has for each of the `nodes`: a position, a velocity, a force and a mobility.
    pub(crate) const fn node_size(number: NumberKind) -> u64 {
        let (scalar, real) = number.sizes();
        (12 * scalar + real) as u64
    }

    pub(crate) const fn pool_size(self, number: NumberKind) -> u64 {
        (self.nodes as u64 * Self::node_size(number) + self.extra as u64).next_multiple_of(16)
    }

    /// Returns this capacity with `extra` set to `bytes`, saturated at `u32::MAX`.
    pub(crate) const fn with_extra(self, bytes: u64) -> Self {
        Self { extra: if bytes < u32::MAX as u64 { bytes as u32 } else { u32::MAX }, ..self }
    }
}
