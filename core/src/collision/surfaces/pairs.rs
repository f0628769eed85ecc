//! Pairs of places that touch or soon may: what detection finds, and the solver keeps apart.

use super::sweeps::PairState;
use crate::geometry::V3;
use crate::storage::record;

record! {
    /// A place on a proxy.
    pub(crate) struct Side {
        pub(crate) proxy: u32,
        /// How many of `points` it lies between. With none it is on a collider: `points[0]` is the rigid body,
        /// and `weights` is the arm from its centre.
        pub(crate) count: u32,
        pub(crate) points: [u32; 3],
        pub(crate) weights: V3,
    }

    pub(crate) struct Pair {
        pub(crate) sides: [Side; 2],
        /// Of the second side, towards the first.
        pub(crate) normal: V3,
        /// The solver keeps it up to date from the velocities that the sides move with.
        pub(crate) gap: f32,
        /// Between thin bodies: how far apart their points are where the gap is zero. Else zero.
        pub(crate) thickness: f32,
        /// From the island's origin.
        pub(crate) place: V3,
        /// The impulse on the first side in this step.
        pub(crate) total: V3,
        pub(crate) friction: f32,
        pub(crate) restitution: f32,
        /// The speed at which an overlap that was found comes out.
        pub(crate) escape: f32,
        pub(crate) life: u32,
        /// Its island, and its place while the pairs are sorted.
        pub(crate) order: [u32; 2],
        /// The vertex or the edge that found it, and the edge that an edge crosses. Between two proxies, pairs are in the
        /// order of the first.
        pub(crate) feature: [u32; 2],
        /// The solver's own. It is zero in a pair that has just been found.
        pub(crate) state: PairState,
    }
}

/// The first pair after those in use.
pub(crate) const UNUSED: u32 = 0;
pub(crate) const LIVE: u32 = 1;
/// Found in this substep.
pub(crate) const FRESH: u32 = 2;
/// It pushed in this step and was then replaced. It is kept to be read.
pub(crate) const SPENT: u32 = 3;

impl Pair {
    /// Its normal, as it pushes one of its two proxies.
    pub(super) fn push_on(&self, proxy: u32) -> V3 {
        if self.sides[0].proxy == proxy { self.normal } else { -self.normal }
    }
}

impl Side {
    #[inline(always)]
    pub(crate) fn points(&self) -> &[u32] {
        &self.points[..(self.count as usize).min(3)]
    }
}
