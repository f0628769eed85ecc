//! How many times a closed surface wraps a point: the signed count of the facets that a ray along +x
//! leaves through. The signs are exact, and the ray is moved by an infinitesimal (ε, ε²) in (y, z), so
//! that one through an edge or a vertex meets exactly one of the facets there.

use glam::DVec3;
use robust::{Coord, orient2d};

use super::{Bounds, BoxTree, Surface};
use crate::sorting::SortByNumber;

/// The winding number of `point`, counting only the facets that are `wanted`.
pub(super) fn number(surface: &Surface, tree: &BoxTree, point: DVec3, wanted: impl Fn(usize) -> bool) -> i32 {
    let mut number = 0;
    crossings(surface, tree, point, |facet, _, sign| number += if wanted(facet) { sign } else { 0 });
    number
}

/// Each stretch of the line along x through `point` that the surface wraps: its ends, and how many times.
pub(super) fn stretches(surface: &Surface, tree: &BoxTree, point: DVec3) -> Vec<([f64; 2], i32)> {
    let mut met = Vec::new();
    crossings(surface, tree, point.with_x(f64::NEG_INFINITY), |_, x, sign| met.push((x, sign)));
    met.sort_by_number(|&(x, _)| x);
    let mut number = 0;
    let wrapped = met.windows(2).map(|pair| {
        number -= pair[0].1;
        ([pair[0].0, pair[1].0], number)
    });
    wrapped.filter(|stretch| stretch.1 != 0).collect()
}

/// Gives each facet that the ray meets, the x there, and 1 if the ray leaves or −1 if it enters.
fn crossings(surface: &Surface, tree: &BoxTree, start: DVec3, mut meet: impl FnMut(usize, f64, i32)) {
    tree.visit(
        |bounds| bounds.max.cmpge(start).all() && bounds.min.y <= start.y && bounds.min.z <= start.z,
        |index| {
            let facet = surface.facet(index);
            let sign = passage(&facet, start);
            if sign != 0 {
                let normal = facet.area_vector();
                let bounds = Bounds::of(facet.iter().copied());
                let x = facet[0].x + normal.dot((facet[0] - start).with_x(0.0)) / normal.x;
                let x = x.max(bounds.min.x).min(bounds.max.x);
                if x > start.x {
                    meet(index, x, sign);
                }
            }
        },
    );
}

fn passage(facet: &[DVec3], point: DVec3) -> i32 {
    match *facet {
        [a, b] => i32::from(b.y > point.y) - i32::from(a.y > point.y),
        [a, b, c] => {
            let sign = side(a, b, point);
            if sign == side(b, c, point) && sign == side(c, a, point) { sign } else { 0 }
        }
        _ => 0,
    }
}

/// On which side of the edge the ray passes, seen along x.
fn side(from: DVec3, to: DVec3, point: DVec3) -> i32 {
    let [a, b, p] = [from, to, point].map(|at| Coord { x: at.y, y: at.z });
    let terms = [orient2d(a, b, p), from.z - to.z, to.y - from.y];
    terms.iter().find(|&&term| term != 0.0).map_or(0, |term| term.signum() as i32)
}
