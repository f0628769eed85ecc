//! Where a vertex meets facets, and an edge meets edges.
//!
//! A vertex gets up to three planes that fence it off from a surface: that of the nearest place, then
//! those of the nearest facets that still rise above the planes so far. So it has one on a flat or a
//! convex surface however fine the mesh, two in a groove and three in a corner.

use crate::geometry::tree::OWNS_EDGE;
use crate::geometry::{Bounds, Edge, Facet, Surface, V3, towards, unit};
use crate::number::Real;

/// The sine by which a facet may rise from an edge towards another that crosses it.
const RISE: f32 = 0.2;
/// The square of the sine under which edges count as parallel, and their ends do the work.
const PARALLEL: f32 = 0.01;
/// The part of an edge at either end that is left to its vertex.
const END: f32 = 0.02;

/// A vertex that looks for facets.
pub(super) struct Vertex {
    pub(super) at: V3,
    /// Outward, of any length. Zero where it has no surface around it.
    pub(super) normal: V3,
    /// How far it looks.
    pub(super) reach: f32,
    /// Distances under this are taken for rounding.
    pub(super) tolerance: f32,
    /// The way out of what it is known to be in, as long as its depth.
    pub(super) way_out: V3,
}

/// A plane that a vertex must stay above.
#[derive(Clone, Copy)]
pub(super) struct ContactPlane {
    pub(super) corners: [u32; 3],
    pub(super) weights: [f32; 3],
    pub(super) foot: V3,
    pub(super) normal: V3,
    pub(super) gap: f32,
}

/// The best plane of one kind so far, with its distance.
type Best = Option<(f32, ContactPlane)>;

impl Vertex {
    /// Its planes against the facets of `surface` that `counts`, given each with its normal, the vertex's height
    /// above it, and its nearest place.
    #[inline(always)]
    pub(super) fn planes(
        &self,
        surface: &Surface,
        counts: impl Fn(&Facet, V3, f32, V3) -> bool,
    ) -> heapless::Vec<ContactPlane, 3> {
        let mut planes = heapless::Vec::new();
        while let Some(plane) = self.next_plane(surface, &planes, &counts) {
            if planes.push(plane).is_err() || planes.is_full() {
                break;
            }
        }
        planes
    }

    #[inline(always)]
    fn next_plane(
        &self,
        surface: &Surface,
        planes: &[ContactPlane],
        counts: &impl Fn(&Facet, V3, f32, V3) -> bool,
    ) -> Option<ContactPlane> {
        let tolerance = self.tolerance;
        let (mut before, mut behind): (Best, Best) = (None, None);
        // The distance to the nearest facet that it is plainly outside of, whether or not that one counts.
        let mut outside = f32::MAX;
        surface.around(self.at, self.reach, |facet, reach| {
            let corners = surface.corners(facet);
            let is_under =
                |plane: &ContactPlane, point: V3| (point - plane.foot).inner(plane.normal) <= tolerance;
            if planes.iter().any(|plane| corners.at.iter().all(|&corner| is_under(plane, corner))) {
                return reach;
            }
            let weights = corners.nearest(self.at);
            let foot = corners.blend(weights);
            let (way, square) = (self.at - foot, (self.at - foot).inner(self.at - foot));
            let Some(normal) = (square <= reach * reach).then(|| corners.normal()).flatten() else {
                return reach;
            };
            let normal = if surface.pose.is_some() { self.own_side(normal, way) } else { normal };
            let (height, distance) = (way.inner(normal), square.root());
            outside = if height > tolerance { outside.at_most(distance) } else { outside };
            if !counts(facet, normal, height, foot) {
                return reach;
            }
            let is_over = square - height * height <= tolerance * tolerance;
            let in_groove = planes.iter().any(|plane| is_under(plane, foot));
            let (normal, gap) = match (is_over, in_groove) {
                (false, true) if height < -tolerance || normal.inner(planes[0].normal) > 0.9999 => {
                    return reach;
                }
                (false, false) if height >= 0.0 => (way * (1.0 / distance), distance),
                _ => (normal, height),
            };
            let best = if gap < 0.0 { &mut behind } else { &mut before };
            let faces = surface.pose.is_some() || normal.inner(self.normal) <= 0.0;
            let is_new = planes.iter().all(|plane| plane.normal.inner(normal) < 0.999);
            if faces && is_new && best.is_none_or(|(least, _)| distance < least) {
                *best = Some((distance, ContactPlane { corners: facet.corners, weights, foot, normal, gap }));
            }
            // Nothing further than a plane that it is before can take that one's place.
            before.map_or(reach, |(distance, _)| reach.at_most(distance + tolerance))
        });
        let is_within = |(distance, plane): &(f32, ContactPlane)| {
            let is_on_plane = *distance <= tolerance - plane.gap;
            if planes.is_empty() {
                *distance + tolerance <= outside || *distance <= tolerance
            } else {
                is_on_plane && plane.normal.inner(planes[0].normal) > -0.5
            }
        };
        let best = match (before, behind.filter(is_within)) {
            (Some(before), Some(behind)) => {
                if before.0 < behind.0 {
                    before
                } else {
                    behind
                }
            }
            (before, behind) => before.or(behind)?,
        };
        Some(best.1)
    }

    /// A mesh has two sides. This is the normal of the one that the vertex belongs on.
    #[inline(always)]
    fn own_side(&self, normal: V3, way: V3) -> V3 {
        let (height, depth) = (way.inner(normal).abs(), self.way_out.inner(normal).abs());
        if depth > 0.5 * self.way_out.length() && way.length() < 2.0 * depth + self.tolerance {
            towards(normal, self.way_out)
        } else if height < 0.05 * self.tolerance && self.normal != V3::ZERO {
            towards(normal, -self.normal)
        } else {
            towards(normal, way)
        }
    }
}

/// Where an edge passes one of a surface.
pub(super) struct Crossing {
    pub(super) ends: [u32; 2],
    /// The part of the way along the edge that looked, and along the surface's.
    pub(super) parts: [f32; 2],
    /// On the surface's edge.
    pub(super) foot: V3,
    pub(super) normal: V3,
    pub(super) gap: f32,
}

/// Finds the edges of `surface` that `count`, and that `edge` passes above by up to `reach` or below by up
/// to `depth`.
#[inline(always)]
pub(super) fn crossings(
    (edge, surface): (&Edge, &Surface),
    [depth, reach]: [f32; 2],
    counts: impl Fn([u32; 2], &Edge) -> bool,
    mut found: impl FnMut(Crossing),
) {
    let (from, way) = (edge.ends[0], edge.ends[1] - edge.ends[0]);
    let (square, furthest) = (way.inner(way), reach.at_least(depth));
    let near = Bounds::of(edge.ends).grown(furthest);
    surface.near(&near, |facet| {
        for side in (0..3).filter(|&side| facet.has(OWNS_EDGE << side)) {
            let ends = facet.ends(side);
            let (start, end) = (surface.vertex(ends[0]), surface.vertex(ends[1]));
            if !Bounds::at(start).join(Bounds::at(end)).overlaps(&near) {
                continue;
            }
            let (other, between) = (end - start, start - from);
            let across = way.outer(other);
            let whole = across.inner(across);
            let parts = [between.outer(other).inner(across), between.outer(way).inner(across)];
            let is_inner = |part: &f32| END * whole < *part && *part < (1.0 - END) * whole;
            if !parts.iter().all(is_inner) || whole < PARALLEL * square * other.inner(other) {
                continue;
            }
            let Some(across) = unit(across).filter(|across| across.inner(between).abs() <= furthest) else {
                continue;
            };
            let Some(own) = surface.edge(facet, side) else { continue };
            let normal = towards(across, if own.normal == V3::ZERO { -between } else { own.normal });
            let gap = -between.inner(normal);
            let is_clear = own.wings.iter().all(|wing| wing.inner(normal) <= RISE)
                && edge.wings.iter().all(|wing| wing.inner(normal) >= -RISE)
                && edge.normal.inner(normal) <= 0.0;
            if is_clear && -depth <= gap && gap <= reach && counts(ends, &own) {
                let parts = parts.map(|part| part / whole);
                found(Crossing { ends, parts, foot: start + other * parts[1], normal, gap });
            }
        }
    });
}

/// The parts of the way along an edge, short of its ends, at which the stretch that is nearest to a convex
/// solid begins and ends. `distance` is the solid's.
pub(super) fn nearest_parts(edge: &Edge, distance: impl Fn(V3) -> (f32, V3)) -> [Option<f32>; 2] {
    let (from, way) = (edge.ends[0], edge.ends[1] - edge.ends[0]);
    let slope = |part: f32| distance(from + way * part).1.inner(way);
    // The distance is convex along the edge, so its slope rises, and bisection finds where it passes zero.
    let passing = |level: f32| {
        let (mut low, mut high) = (END, 1.0 - END);
        (slope(low) < level && slope(high) > level).then(|| {
            for _ in 0..16 {
                let middle = 0.5 * (low + high);
                if slope(middle) < level { low = middle } else { high = middle }
            }
            if level < 0.0 { high } else { low }
        })
    };
    let level = 0.02 * way.length();
    match [passing(-level), passing(level)] {
        [Some(first), Some(last)] if last - first < END => [Some(0.5 * (first + last)), None],
        parts => parts,
    }
}
