//! The two surfaces that are skinned to a solid's nodes: the collision mesh (`hull`) and the render mesh
//! (`seen`).

use std::collections::BTreeMap;

use glam::DVec3;

use super::{Anchor, BodyMesh, Skin, remesh};
use crate::geometry::{Cells, Simplex, Solid, Surface};

impl Skin {
    /// The skin whose vertices are the nodes that `facets` name.
    pub(super) fn of_nodes(mut facets: Cells) -> Self {
        Self { vertices: facets.compact().into_iter().map(Anchor::node).collect(), facets }
    }

    /// Its vertices, where the nodes have these `positions`.
    pub(crate) fn points(&self, positions: &[DVec3]) -> Vec<DVec3> {
        self.vertices.iter().map(|vertex| vertex.sample(positions)).collect()
    }

    /// The same with its facets.
    pub(crate) fn surface(&self, positions: &[DVec3]) -> Surface {
        Surface { vertices: self.points(positions), facets: self.facets.clone() }
    }
}

impl BodyMesh {
    /// Divides the render mesh's edges that are longer than the `limit` at their middles. The new vertices come last.
    pub(crate) fn refine_seen(&mut self, limit: &dyn Fn(DVec3) -> f64) {
        let mut finer = self.locator().skin(&divided(&self.seen.surface(&self.nodes), limit));
        finer.vertices[..self.seen.vertices.len()].copy_from_slice(&self.seen.vertices);
        self.seen = finer;
    }

    /// A surface on its true shape, the `solid`, with about so many `vertices`.
    pub(crate) fn hull_of_about(&self, solid: &Solid, vertices: usize) -> Skin {
        // Two equilateral triangles for each.
        let spacing = (solid.surface().area() / (vertices as f64 * 0.75f64.sqrt())).sqrt();
        self.locator().skin(&hull(solid, spacing))
    }

    /// The solid that the collision mesh encloses at rest, if it has one.
    pub(crate) fn hull_solid(&self) -> Option<Solid> {
        (!self.hull.facets.is_empty()).then(|| Solid::from_surface(self.hull.surface(&self.nodes)))
    }
}

/// A closed surface on the true shape, with edges about `spacing` long.
pub(super) fn hull(solid: &Solid, spacing: f64) -> Surface {
    let spacing = spacing.min(solid.bounds().size().max_element() / 4.0);
    remesh::surface(solid, &|_| spacing)
}

/// The source's surface, with its vertices first and in order. If it has facets so long that the body could
/// not be seen to bend, they are divided.
pub(super) fn seen(solid: &Solid, spacing: f64) -> Surface {
    let source = solid.seen().unwrap_or(solid.surface());
    let too_long = (3.0 * spacing).max(solid.bounds().size().max_element() / 3.0);
    let coarse = |facet| source.facet(facet).longest_edge().1 > too_long;
    if solid.seen().is_some() && !(0..source.facets.len()).any(coarse) {
        return source.clone();
    }
    divided(source, &|_| 2.0 * spacing)
}

/// Halves every edge that is longer than the `limit` at its middle. That depends on the edge alone, so seams stay closed.
pub(crate) fn divided(source: &Surface, limit: &dyn Fn(DVec3) -> f64) -> Surface {
    let mut surface = Surface { vertices: source.vertices.clone(), facets: Cells::new(source.dimension()) };
    let mut middles = BTreeMap::new();
    let mut waiting: Vec<Vec<u32>> = source.facets.iter().rev().map(<[u32]>::to_vec).collect();
    while let Some(facet) = waiting.pop() {
        let corners = Simplex::new(&surface.vertices, &facet);
        let edges =
            Simplex::edges(facet.len()).iter().map(|&[a, b]| ([a, b], corners[a].distance(corners[b])));
        let long = edges.filter(|&([a, b], length)| length > limit(corners[a].midpoint(corners[b])));
        let Some(([a, b], _)) = long.max_by(|first, second| first.1.total_cmp(&second.1)) else {
            surface.facets.push(&facet);
            continue;
        };
        let middle = *middles.entry([facet[a].min(facet[b]), facet[a].max(facet[b])]).or_insert_with(|| {
            surface.vertices.push(corners[a].midpoint(corners[b]));
            surface.vertices.len() as u32 - 1
        });
        for end in [a, b] {
            waiting.push(
                facet.iter().map(|&vertex| if vertex == facet[end] { middle } else { vertex }).collect(),
            );
        }
    }
    surface
}
