//! The mesh of a collider, and how it is baked.

use zerocopy::{FromBytes, IntoBytes};

use super::write::Writer;
use crate::error::{Result, require};
use crate::geometry::{Bounds, Facet, V3, prepare_mesh};
use crate::model::format::{MeshRecord, within_world};
use crate::number::Vector;

/// Triangles, or segments in 2-D, that keep bodies out on both sides. They may be open, concave and wound
/// either way. Facets that meet should share their vertices, or their seam counts as two rims.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct MeshDef<'a, const D: usize> {
    /// Metres from the collider's position.
    pub vertices: &'a [[f64; D]],
    /// The vertices of each facet.
    pub facets: &'a [[u32; D]],
}

impl<'a, const D: usize> MeshDef<'a, D> {
    /// From those two lists.
    pub const fn new(vertices: &'a [[f64; D]], facets: &'a [[u32; D]]) -> Self {
        Self { vertices, facets }
    }

    pub(super) fn write(&self, out: &mut Writer) -> Result<MeshRecord> {
        let counts = [self.vertices.len(), self.facets.len()];
        let exists = |&vertex: &u32| (vertex as usize) < counts[0];
        let sound =
            within_world(self.vertices.as_flattened()) && self.facets.as_flattened().iter().all(exists);
        require(sound && counts.iter().all(|count| (1..1 << 24).contains(count)), "a collider's mesh")?;
        let data = out.filled::<u32>(MeshRecord::words(counts[0], counts[1]), |words| {
            self.fill(words.as_mut_bytes());
        });
        Ok(MeshRecord { data, vertices: counts[0] as u32, facets: counts[1] as u32 })
    }

    fn fill(&self, bytes: &mut [u8]) -> Option<()> {
        let (vertices, rest) = <[V3]>::mut_from_prefix_with_elems(bytes, self.vertices.len()).ok()?;
        let (facets, rest) = <[Facet]>::mut_from_prefix_with_elems(rest, self.facets.len()).ok()?;
        vertices
            .iter_mut()
            .zip(self.vertices)
            .for_each(|(own, &given)| *own = V3::of(&Vector(given).padded(0.0)));
        facets.iter_mut().zip(self.facets).for_each(|(own, &given)| *own = Facet::new(given));
        prepare_mesh(vertices, facets, <[Bounds]>::mut_from_bytes(rest).ok()?);
        Some(())
    }
}
