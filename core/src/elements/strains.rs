//! The scratch memory of elements that follow a [law](crate::laws): what one pass over them leaves for the next.

use crate::format::RawBody;
use crate::number::Scalar;
use crate::storage::{Carver, room, take};

/// Elements lie in groups of this many, which is a multiple of every lane count.
pub(crate) const GROUP: usize = 8;

pub(crate) struct Strains<'a, N> {
    /// For mixed elements: the patches' tension in each, times its volume. It is current between steps.
    pub(crate) tension: &'a mut [N],
    /// For mixed elements: the mean dilation around each node.
    pub(crate) patch: &'a mut [N],
    /// For mixed elements and those that are stepped implicitly: each one's frame, in groups.
    pub(crate) frame: &'a mut [N],
    /// For elements that are stepped implicitly: each one's geometric stiffness.
    pub(crate) geometric: &'a mut [N],
}

/// How many numbers each list of [`Strains`] has.
#[derive(Clone, Copy)]
pub(crate) struct StrainCounts([u32; 4]);

impl StrainCounts {
    /// For so many `places`, which fill whole groups, and as many `patches`, which is none unless they are mixed.
    pub(crate) const fn new(body: &RawBody, places: u32, patches: u32) -> Self {
        let (is_mixed, is_implicit) = (patches > 0, body.is_implicit());
        let frames = places.saturating_mul((body.dimension() * body.dimension()) as u32);
        Self([
            if is_mixed { places } else { 0 },
            patches,
            if is_mixed || is_implicit { frames } else { 0 },
            if is_implicit { places } else { 0 },
        ])
    }

    /// `scalar` is the bytes of a number.
    pub(crate) const fn bytes(self, scalar: usize) -> u64 {
        let [tension, patch, frame, geometric] = self.0;
        room(tension, scalar) + room(patch, scalar) + room(frame, scalar) + room(geometric, scalar)
    }

    pub(crate) fn carve<'a, N: Scalar>(self, from: &mut Carver<'a>) -> Strains<'a, N> {
        let [tension, patch, frame, geometric] = self.0.map(|count| from.take(count));
        Strains { tension, patch, frame, geometric }
    }

    /// The [tensions](Strains::tension) alone, to read.
    pub(crate) fn tensions<N: Scalar>(self, mut scratch: &[u8]) -> &[N] {
        take(&mut scratch, self.0[0])
    }
}
