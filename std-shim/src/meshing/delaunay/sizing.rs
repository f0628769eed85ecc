//! The wanted distance between nodes: even, but closer along the borders of parts.

use glam::DVec3;

use crate::geometry::{BoxTree, Solid};
use crate::meshing::Part;
use crate::meshing::lattice::covering_boxes;

/// The share of the spacing at a border, and the number of spacings over which it recovers.
const AT_BORDER: f64 = 0.6;
const RECOVERY: f64 = 1.5;

pub(super) struct Sizing {
    /// Far from any border, each node has a cube of this side to itself.
    pub(super) spacing: f64,
    /// Points of the parts' surfaces that lie within the body.
    border: Vec<DVec3>,
    tree: BoxTree,
}

impl Sizing {
    pub(super) fn new(solid: &Solid, parts: &[Part], spacing: f64) -> Self {
        let mut border = Vec::new();
        if !parts.is_empty() {
            for centre in covering_boxes(solid, spacing / 2.0).map(|(bounds, _)| bounds.centre()) {
                let near = parts.iter().filter(|part| part.region.is_near(centre, spacing / 2.0));
                let points = near.map(|part| part.region.closest_point(centre));
                border.extend(points.filter(|&point| solid.holds(point, 1e-3 * spacing)));
            }
        }
        Self { spacing, tree: BoxTree::of_points(&border), border }
    }

    pub(super) fn is_even(&self) -> bool {
        self.border.is_empty()
    }

    pub(super) fn at(&self, point: DVec3) -> f64 {
        let reach = RECOVERY * self.spacing;
        let gap = |at: usize| self.border[at].distance_squared(point);
        let Some(nearest) = self.tree.nearest_within(point, reach, gap) else { return self.spacing };
        self.spacing * (AT_BORDER + (1.0 - AT_BORDER) * gap(nearest).sqrt() / reach)
    }
}
