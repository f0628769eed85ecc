//! The wanted distance between nodes: even, but closer along the borders of parts and in refined regions.

use glam::DVec3;

use crate::geometry::{Bounds, BoxTree, Solid};
use crate::meshing::lattice::covering_boxes;
use crate::meshing::{MeshSpec, Refinement};

/// The share of the spacing at a border, and the number of spacings over which it recovers.
const AT_BORDER: f64 = 0.6;
const RECOVERY: f64 = 1.5;
/// The spacing that is added for each unit of distance from a refined region.
pub(super) const GRADING: f64 = 0.5;
/// In spacings: a box whose longest side exceeds this is divided.
const LARGEST_BOX: f64 = 1.3;

pub(super) struct Sizing<'a> {
    /// Far from any border or refined region, each node has a cube of this side to itself.
    pub(super) spacing: f64,
    /// Points of the parts' surfaces that lie within the body.
    border: Vec<DVec3>,
    tree: BoxTree,
    /// Each refinement, with the bounds of its region.
    refinements: Vec<(&'a Refinement, Bounds)>,
}

impl<'a> Sizing<'a> {
    pub(super) fn new(solid: &Solid, spec: &'a MeshSpec, spacing: f64) -> Self {
        let parts = &spec.parts;
        let mut border = Vec::new();
        if !parts.is_empty() {
            for centre in covering_boxes(solid, spacing / 2.0).map(|(bounds, _)| bounds.centre()) {
                let near = parts.iter().filter(|part| part.region.is_near(centre, spacing / 2.0));
                let points = near.map(|part| part.region.closest_point(centre));
                border.extend(points.filter(|&point| solid.holds(point, 1e-3 * spacing)));
            }
        }
        let refinements = spec.refinements.iter().map(|own| (own, own.region.bounds())).collect();
        Self { spacing, tree: BoxTree::of_points(&border), border, refinements }
    }

    pub(super) fn is_even(&self) -> bool {
        self.border.is_empty() && self.refinements.is_empty()
    }

    pub(super) fn at(&self, point: DVec3) -> f64 {
        self.refined(point, self.unrefined(point))
    }

    /// Whether a refinement decides the spacing at the point.
    pub(super) fn is_refined(&self, point: DVec3) -> bool {
        self.at(point) < self.unrefined(point)
    }

    /// Boxes that cover a body, each about as wide as the refinements want the spacing there, and whether the
    /// body fills them.
    pub(super) fn boxes(&self, body: &Solid) -> impl Iterator<Item = (Bounds, bool)> {
        let mut coarse = covering_boxes(body, self.spacing).map(|(cell, fill)| (cell, fill == 1.0));
        let mut waiting = Vec::new();
        std::iter::from_fn(move || {
            loop {
                let (cell, is_full) = waiting.pop().or_else(|| coarse.next())?;
                let widest = LARGEST_BOX * self.refined(cell.centre(), f64::INFINITY);
                if cell.size().max_element() <= widest {
                    return Some((cell, is_full));
                }
                for half in halves(cell) {
                    if !is_full && body.is_near(half.centre(), half.size().length() / 2.0) {
                        waiting.push((half, false));
                    } else if is_full || body.contains(half.centre(), 0.0) {
                        waiting.push((half, true));
                    }
                }
            }
        })
    }

    /// The spacing that the refinements want at a point, up to `most`.
    fn refined(&self, point: DVec3, most: f64) -> f64 {
        self.refinements.iter().fold(most, |least, (Refinement { region, cell }, bounds)| {
            if cell + GRADING * bounds.distance_squared(point).sqrt() >= least {
                least
            } else if region.contains(point, 0.0) {
                *cell
            } else {
                least.min(cell + GRADING * region.closest_point(point).distance(point))
            }
        })
    }

    fn unrefined(&self, point: DVec3) -> f64 {
        let reach = RECOVERY * self.spacing;
        let gap = |at: usize| self.border[at].distance_squared(point);
        let Some(nearest) = self.tree.nearest_within(point, reach, gap) else { return self.spacing };
        self.spacing * (AT_BORDER + (1.0 - AT_BORDER) * gap(nearest).sqrt() / reach)
    }
}

/// Halves a box along each side that is over half as long as its longest.
fn halves(cell: Bounds) -> Vec<Bounds> {
    let mut pieces = vec![cell];
    for axis in (0..3).filter(|&axis| cell.size()[axis] > cell.size().max_element() / 2.0) {
        let mut upper = pieces.clone();
        pieces.iter_mut().for_each(|piece| piece.max[axis] = cell.centre()[axis]);
        upper.iter_mut().for_each(|piece| piece.min[axis] = cell.centre()[axis]);
        pieces.append(&mut upper);
    }
    pieces
}
