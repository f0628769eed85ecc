//! How many times a closed surface wraps a point: the signed count of the facets that a ray along +x
//! leaves through. The signs are exact, and the ray is moved by an infinitesimal (ε, ε²) in (y, z), so
//! that one through an edge or a vertex meets exactly one of the facets there.

use glam::DVec3;
use robust::{Coord, orient2d};

use super::{BoxTree, Surface};

/// Counts only the facets that are `wanted`.
pub(super) fn number(surface: &Surface, tree: &BoxTree, point: DVec3, wanted: impl Fn(usize) -> bool) -> i32 {
    let mut number = 0;
    tree.visit(
        |bounds| bounds.max.cmpge(point).all() && bounds.min.y <= point.y && bounds.min.z <= point.z,
        |facet| number += if wanted(facet) { crossing(&surface.facet(facet), point) } else { 0 },
    );
    number
}

fn crossing(facet: &super::Simplex, point: DVec3) -> i32 {
    let sign = match **facet {
        [a, b] => i32::from(b.y > point.y) - i32::from(a.y > point.y),
        [a, b, c] => {
            let sign = side(a, b, point);
            if sign == side(b, c, point) && sign == side(c, a, point) { sign } else { 0 }
        }
        _ => 0,
    };
    if sign != 0 && facet.area_vector().dot(facet[0] - point) * f64::from(sign) > 0.0 { sign } else { 0 }
}

/// On which side of the edge the ray passes, seen along x.
fn side(from: DVec3, to: DVec3, point: DVec3) -> i32 {
    let [a, b, p] = [from, to, point].map(|at| Coord { x: at.y, y: at.z });
    let terms = [orient2d(a, b, p), from.z - to.z, to.y - from.y];
    terms.iter().find(|&&term| term != 0.0).map_or(0, |term| term.signum() as i32)
}
