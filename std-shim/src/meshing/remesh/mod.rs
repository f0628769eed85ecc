//! A new surface for a shape, with its vertices on the shape, its edges about as long as asked, and its sharp
//! edges and corners kept.

mod creases;
mod outline;
mod sphere;
mod triangles;
mod uniform;

use glam::DVec3;

use crate::geometry::{Solid, Surface};

/// The length that edges should have near a point.
pub(super) type Spacing<'a> = &'a dyn Fn(DVec3) -> f64;

pub(super) fn surface(solid: &Solid, spacing: Spacing) -> Surface {
    if solid.dimension() == 2 {
        outline::resample(solid, spacing, None)
    } else {
        uniform::remesh(solid, spacing)
    }
}

/// A surface with `count` vertices: exactly so for a ball or in 2-D, if that many can outline the shape.
pub(super) fn with_vertices(solid: &Solid, count: usize) -> Surface {
    if let Some(map) = solid.as_ball() {
        return sphere::surface(map, solid.dimension(), count);
    }
    let area_each = solid.surface().area() / count as f64;
    if solid.dimension() == 2 {
        return outline::resample(solid, &|_| area_each, Some(count));
    }
    let miss = |surface: &Surface| surface.vertices.len().abs_diff(count);
    let mut spacing = triangle_side(area_each);
    let mut best = uniform::remesh(solid, &|_| spacing);
    let mut found = best.vertices.len();
    for _ in 0..6 {
        if miss(&best) * 50 <= count {
            break;
        }
        spacing *= (found as f64 / count as f64).powf(0.45);
        let next = uniform::remesh(solid, &|_| spacing);
        found = next.vertices.len();
        best = if miss(&next) < miss(&best) { next } else { best };
    }
    best
}

/// The side of equilateral triangles that give each vertex this area.
pub(super) fn triangle_side(area_each: f64) -> f64 {
    (area_each * 2.0 / 3f64.sqrt()).sqrt()
}
