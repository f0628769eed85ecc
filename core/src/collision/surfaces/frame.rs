//! The corners and edges of a solid collider, with which it touches facets and other solids.

use crate::geometry::{Bounds, Edge, Pose, V3, unit};

/// A solid whose radius is more than so many spacings sinks between a body's nodes by under a tenth of one.
const BLUNT: f32 = 2.0;

/// Whether the corners and edges of a solid, of that `radius`, need pairs with a body of that `spacing`.
pub(crate) fn fits_between(radius: f32, spacing: f32) -> bool {
    radius < BLUNT * spacing
}

/// How much further the nodes of a shell of that `spacing` keep from a ball or a capsule of that `radius`, so that its flat
/// triangles clear it too.
pub(crate) fn standoff(radius: f32, spacing: f32) -> f32 {
    if radius > 0.0 { 0.2 * spacing * spacing / radius.max(spacing) } else { 0.0 }
}

/// The points within a radius of the edges of a box, which may be flat, a segment or a point.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) pose: Pose,
    pub(super) half_size: V3,
    pub(super) radius: f32,
    /// Only spheres, capsules and boxes have one.
    pub(super) exists: bool,
    pub(super) flat: bool,
}

impl Frame {
    /// Whether a corner or an edge may be in `bounds`, which are in its own coordinates.
    pub(super) fn is_near(&self, bounds: &Bounds) -> bool {
        let (bounds, half) = (bounds.grown(self.radius), self.half_size);
        let holds = |axis: usize, side: f32| bounds.low[axis] <= side && side <= bounds.high[axis];
        let axes = 0..if self.flat { 2 } else { 3 };
        let sides_held = axes.filter(|&axis| holds(axis, half[axis]) || holds(axis, -half[axis])).count();
        self.exists && sides_held >= 2 && bounds.overlaps(&Bounds { low: -half, high: half })
    }

    /// The signs of each distinct corner.
    fn signs(&self) -> impl Iterator<Item = V3> + use<> {
        let half = self.half_size;
        let distinct = move |corner: &usize| (0..3).all(|axis| corner >> axis & 1 == 0 || half[axis] > 0.0);
        (0..if self.exists { 8 } else { 0 })
            .filter(distinct)
            .map(|corner| V3::from_fn(|axis| if corner >> axis & 1 == 0 { -1.0 } else { 1.0 }))
    }

    /// The centre of a sphere, the ends of a capsule, or the corners of a box.
    pub(super) fn corners(self) -> impl Iterator<Item = V3> {
        self.signs().map(move |signs| self.pose.place(signs.zip(self.half_size, |a, b| a * b)))
    }

    /// The axis of a capsule, or the edges of a box. In 2-D corners do all the work.
    pub(super) fn edges(self) -> impl Iterator<Item = Edge> {
        let Self { pose, half_size: half, flat, .. } = self;
        self.signs().filter(move |_| !flat).flat_map(move |signs| {
            let from = pose.place(signs.zip(half, |a, b| a * b));
            let inward =
                move |axis: usize| unit(pose.axes[axis] * (-signs[axis] * half[axis])).unwrap_or(V3::ZERO);
            (0..3).filter(move |&axis| signs[axis] < 0.0 && half[axis] > 0.0).map(move |axis| Edge {
                ends: [from, from + pose.axes[axis] * (2.0 * half[axis])],
                wings: [inward((axis + 1) % 3), inward((axis + 2) % 3)],
                normal: V3::ZERO,
            })
        })
    }
}
