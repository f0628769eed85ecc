//! A new surface for a shape, with its vertices on the shape, its edges about as long as asked, and its sharp
//! edges and corners kept.

mod conform;
mod creases;
mod junctions;
mod outline;
mod sphere;
mod triangles;
mod uniform;

use glam::DVec3;

use super::borders::Borders;
use crate::geometry::{Solid, Surface};

/// The length that edges should have near a point.
pub(super) type Spacing<'a> = &'a dyn Fn(DVec3) -> f64;

pub(super) fn surface(solid: &Solid, spacing: Spacing) -> Surface {
    if solid.dimension() == 2 {
        outline::resample(Borders::new(solid, &[]), spacing, None)
    } else {
        uniform::remesh(solid, spacing).mesh.into_surface()
    }
}

/// The surface of a Delaunay mesh.
pub(super) struct Boundary {
    pub(super) surface: Surface,
    /// The vertices that become nodes, each with whether it must stay where it is. In 2-D they all do.
    pub(super) nodes: Vec<(DVec3, bool)>,
}

/// A surface that the Delaunay simplices of its vertices and of some `inner` points follow, unless that takes
/// more than `most` vertices. It has vertices where borders meet it.
pub(super) fn boundary(borders: Borders, spacing: Spacing, inner: &[DVec3], most: usize) -> Boundary {
    let solid = borders.solid;
    if solid.dimension() == 2 {
        let surface = outline::resample(borders, spacing, None);
        return Boundary { nodes: surface.vertices.iter().map(|&vertex| (vertex, true)).collect(), surface };
    }
    let mut remesher = uniform::remesh(solid, spacing);
    if !borders.parts.is_empty() {
        remesher.borders = borders;
        remesher.follow_junctions();
    }
    remesher.conform(inner, most);
    boundary_of(remesher)
}

/// A new surface in which only the vertices on sharp edges, corners and extremes must stay where they are.
pub(super) fn with_features(solid: &Solid, spacing: Spacing) -> Boundary {
    if solid.dimension() == 2 {
        let surface = surface(solid, spacing);
        return Boundary { nodes: outline::with_corners(&surface), surface };
    }
    boundary_of(uniform::remesh(solid, spacing))
}

fn boundary_of(remesher: uniform::Remesher) -> Boundary {
    let exposed = remesher.exposed();
    let mesh = remesher.mesh;
    let node = |&at: &u32| (mesh.point(at), mesh.vertex(at).pinned || !mesh.vertex(at).creases.is_empty());
    Boundary { nodes: exposed.iter().map(node).collect(), surface: mesh.into_surface() }
}

/// A surface with `count` vertices: exactly so for a ball or in 2-D, if that many can outline the shape.
pub(super) fn with_vertices(solid: &Solid, count: usize) -> Surface {
    if let Some(map) = solid.as_ball() {
        return sphere::surface(map, solid.dimension(), count);
    }
    let area_each = solid.surface().area() / count as f64;
    if solid.dimension() == 2 {
        return outline::resample(Borders::new(solid, &[]), &|_| area_each, Some(count));
    }
    let miss = |surface: &Surface| surface.vertices.len().abs_diff(count);
    let mut spacing = triangle_side(area_each);
    let mut best = uniform::remesh(solid, &|_| spacing).mesh.into_surface();
    let mut found = best.vertices.len();
    for _ in 0..6 {
        if miss(&best) * 50 <= count {
            break;
        }
        spacing *= (found as f64 / count as f64).powf(0.45);
        let next = uniform::remesh(solid, &|_| spacing).mesh.into_surface();
        found = next.vertices.len();
        best = if miss(&next) < miss(&best) { next } else { best };
    }
    best
}

/// The side of the facets that suit nodes a unit apart.
pub(super) fn facet_side(dimension: usize) -> f64 {
    if dimension == 2 { 1.0 } else { triangle_side(1.0) }
}

/// The side of equilateral triangles that give each vertex this area.
pub(super) fn triangle_side(area_each: f64) -> f64 {
    (area_each * 2.0 / 3f64.sqrt()).sqrt()
}
