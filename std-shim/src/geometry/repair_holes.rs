//! Finding the holes in a welded surface of triangles, and capping them.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use glam::DVec3;

use super::Surface;
use super::repair::{by_edge, sorted_sides};
use crate::numerals;
use crate::sorting::SortByNumber;

/// The most area that caps may add, as a fraction of the surface's own. A box without its lid has 0.2.
const MAX_CAP_AREA: f64 = 0.25;

/// A loop of edges that have a facet on one side only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hole {
    pub(crate) centre: DVec3,
    /// Twice the distance from the centre to the farthest point of the rim.
    pub(crate) size: f64,
    pub(crate) edges: usize,
}

/// Reads "a hole of 12 edges, 0.5 across, at (0, 1, 0)".
impl fmt::Display for Hole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = numerals::significant(self.size, 3);
        let centre = numerals::vector(&self.centre.to_array());
        write!(f, "a hole of {} edges, {size} across, at {centre}", self.edges)
    }
}

/// The holes of `surface`, largest first.
pub(crate) fn holes(surface: &Surface) -> Vec<Hole> {
    let describe = |rim: Vec<u32>| {
        let centre = centre(surface, &rim);
        let reach = rim.iter().map(|&vertex| surface.vertices[vertex as usize].distance(centre));
        Hole { centre, size: 2.0 * reach.fold(0.0, f64::max), edges: rim.len() }
    };
    let mut holes: Vec<_> = rims(surface).into_iter().map(describe).collect();
    holes.sort_by_number(|hole| -hole.size);
    holes
}

/// `surface` with a fan over each hole. The new vertices and facets come after the old ones.
pub(crate) fn cap_holes(surface: &Surface) -> Surface {
    let mut capped = surface.clone();
    for rim in rims(surface) {
        let hub = capped.vertices.len() as u32;
        capped.vertices.push(centre(surface, &rim));
        rim.iter().zip(rim.iter().cycle().skip(1)).for_each(|(&a, &b)| capped.facets.push(&[b, a, hub]));
    }
    capped
}

/// Whether `surface` is a solid with at most small holes, and not a sheet, a bowl or loose pieces.
pub(crate) fn holes_are_small(surface: &Surface) -> bool {
    cap_holes(surface).area() <= (1.0 + MAX_CAP_AREA) * surface.area()
}

fn centre(surface: &Surface, rim: &[u32]) -> DVec3 {
    rim.iter().map(|&vertex| surface.vertices[vertex as usize]).sum::<DVec3>() / rim.len() as f64
}

/// The loops of edges that no facet runs back along, in the direction of their facets.
fn rims(surface: &Surface) -> Vec<Vec<u32>> {
    let mut onward: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for sides in by_edge(&sorted_sides(surface.facets.indices().as_chunks().0.iter().copied())) {
        let surplus: i64 = sides.iter().map(|side| if side.rises { 1 } else { -1 }).sum();
        let [low, high] = sides[0].edge;
        let (from, to) = if surplus > 0 { (low, high) } else { (high, low) };
        (0..surplus.abs()).for_each(|_| onward.entry(from).or_default().push(to));
    }
    // As many such edges enter each vertex as leave it, so a walk can end only where it began.
    let mut rims = Vec::new();
    for start in onward.keys().copied().collect::<Vec<_>>() {
        let mut path = vec![start];
        let mut places = HashMap::from([(start, 0)]);
        while let Some(next) = path.last().and_then(|last| onward.get_mut(last)?.pop()) {
            if let Some(&place) = places.get(&next) {
                let rim = path.split_off(place);
                rim.iter().for_each(|vertex| _ = places.remove(vertex));
                rims.push(rim);
            }
            places.insert(next, path.len());
            path.push(next);
        }
    }
    rims
}
