//! Fills an outline in a section's plane with constrained Delaunay triangles.
//!
//! The outline may have gaps, or overlap itself, as a render mesh may. So a triangle is kept by the generalised
//! winding number of its centre (Jacobson, Kavan and Sorkine-Hornung).

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use crate::geometry::Bounds;

/// Points are rounded to a grid of so many steps across the outline, which welds those that nearly meet.
const STEPS: f64 = 1e6;

/// Triangles that fill `outline`, which lies across `axis`. Those of the `extra` points that are inside become
/// corners too.
pub(super) fn triangles(axis: usize, outline: &[[DVec3; 2]], extra: &[DVec3]) -> Vec<[DVec3; 3]> {
    let bounds = Bounds::of(outline.iter().flatten().copied());
    let step = bounds.size().max_element() / STEPS;
    if outline.is_empty() || !step.is_normal() {
        return Vec::new();
    }
    let [u, v] = [1, 2].map(|turn| DVec3::AXES[(axis + turn) % 3]);
    let flat =
        |point: DVec3| (DVec2::new(u.dot(point - bounds.min), v.dot(point - bounds.min)) / step).round();
    let mut mesh = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let mut insert = |point: DVec3| mesh.insert(flat(point).to_array().into()).ok();
    let sides: Vec<_> = outline.iter().filter_map(|&[from, to]| insert(from).zip(insert(to))).collect();
    for &point in extra.iter().filter(|&&point| bounds.distance_squared(point) <= step * step) {
        insert(point);
    }
    for (from, to) in sides.into_iter().filter(|(from, to)| from != to) {
        // Where the outline crosses itself, the later side is left out.
        mesh.try_add_constraint(from, to);
    }
    let winding = Winding::new(outline.iter().map(|side| side.map(flat)).collect());
    mesh.inner_faces()
        .map(|face| face.positions().map(|corner| DVec2::new(corner.x, corner.y)))
        .filter(|corners| winding.number(corners.iter().sum::<DVec2>() / 3.0).abs() > 0.5)
        .map(|corners| corners.map(|corner| bounds.min + step * (corner.x * u + corner.y * v)))
        .collect()
}

/// Directed segments between whole-numbered points.
struct Winding {
    sides: Vec<[DVec2; 2]>,
    /// The points at which more sides end than start, or fewer, with the difference.
    loose_ends: Vec<(DVec2, f64)>,
}

impl Winding {
    fn new(sides: Vec<[DVec2; 2]>) -> Self {
        let mut surplus = BTreeMap::new();
        for (point, count) in sides.iter().flat_map(|&[from, to]| [(from, -1.0), (to, 1.0)]) {
            surplus.entry(point.as_ivec2().to_array()).or_insert((point, 0.0)).1 += count;
        }
        Self { sides, loose_ends: surplus.into_values().filter(|end| end.1 != 0.0).collect() }
    }

    /// The angle that the sides sweep about `point`, in turns. The angles of ends that meet cancel, which
    /// leaves those of the loose ends, and a turn for each crossing of the ray along −x.
    fn number(&self, point: DVec2) -> f64 {
        let crossing = |side: &[DVec2; 2]| {
            let [from, to] = side.map(|end| end - point);
            let turn = f64::from(i8::from(from.y >= 0.0) - i8::from(to.y >= 0.0));
            if turn * from.perp_dot(to) > 0.0 { turn } else { 0.0 }
        };
        let angles = self.loose_ends.iter().map(|&(end, count)| count * (end - point).to_angle());
        self.sides.iter().map(crossing).sum::<f64>() + angles.sum::<f64>() / TAU
    }
}
