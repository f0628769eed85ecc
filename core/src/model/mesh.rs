//! The mesh of a collider, as it lies in a model: its vertices, its facets in the order of their tree, and
//! the tree's boxes.

use zerocopy::FromBytes;

use super::Model;
use super::format::{ColliderRecord, MeshRecord};
use crate::error::{Result, require};
use crate::geometry::{Bounds, Facet, NO_WING, Pose, Surface, V3, boxes_for};
use crate::number::Real;

/// The triangles of a collider, or its segments in 2-D, about its own position.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mesh<'a> {
    vertices: &'a [V3],
    facets: &'a [Facet],
    boxes: &'a [Bounds],
}

impl MeshRecord {
    pub(super) fn words(vertices: usize, facets: usize) -> usize {
        (vertices * size_of::<V3>() + facets * size_of::<Facet>() + boxes_for(facets) * size_of::<Bounds>())
            / 4
    }
}

impl<'a> Mesh<'a> {
    /// Where each vertex is. In 2-D, z is zero.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = [f64; 3]> + use<'a> {
        self.vertices.iter().map(|vertex| vertex.values())
    }

    /// The vertices of each facet. A segment has its end twice.
    pub fn facets(&self) -> impl ExactSizeIterator<Item = [u32; 3]> + use<'a> {
        self.facets.iter().map(|facet| facet.corners)
    }

    pub(crate) fn placed(&self, pose: Pose) -> Surface<'a> {
        Surface { vertices: self.vertices, facets: self.facets, boxes: self.boxes, pose: Some(pose) }
    }

    /// No vertex is further from its position.
    pub(crate) fn reach(&self) -> f32 {
        self.boxes.get(1).map_or(0.0, |all| (-all.low).zip(all.high, f32::at_least).length())
    }
}

impl<'a> Model<'a> {
    fn mesh_of(&self, collider: &ColliderRecord) -> Option<Mesh<'a>> {
        let MeshRecord { data, vertices, facets } = collider.mesh;
        let (vertices, rest) =
            <[V3]>::ref_from_prefix_with_elems(self.slice(data), vertices as usize).ok()?;
        let (facets, rest) = <[Facet]>::ref_from_prefix_with_elems(rest, facets as usize).ok()?;
        let boxes = <[Bounds]>::ref_from_bytes_with_elems(rest, boxes_for(facets.len())).ok()?;
        Some(Mesh { vertices, facets, boxes })
    }

    /// The mesh of the collider at that place in the scene's order, if it has one.
    pub fn collider_mesh(&self, collider: usize) -> Option<Mesh<'a>> {
        self.colliders().get(collider).and_then(|collider| self.mesh_of(collider))
    }

    /// After this, no search can index out of range. A world makes this check only if it links meshes.
    pub(crate) fn check_meshes(&self) -> Result<()> {
        let is_sound = |mesh: Mesh| {
            let exists = |&vertex: &u32| (vertex as usize) < mesh.vertices.len();
            mesh.vertices.iter().all(|vertex| vertex.extent() < 1e7)
                && mesh.facets.iter().all(|facet| {
                    facet.corners.iter().all(exists)
                        && facet.wings.iter().all(|wing| *wing == NO_WING || exists(wing))
                })
        };
        let mut meshes = self.colliders().iter().filter(|collider| collider.geometry.is_mesh());
        require(meshes.all(|collider| self.mesh_of(collider).is_some_and(is_sound)), "a collider's mesh")
    }
}
