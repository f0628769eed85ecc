//! Embeds points in the element that holds them, or else in the nearest one.

use glam::DVec3;

use super::{Anchor, BodyMesh, Skin};
use crate::geometry::{BoxTree, Cells, Simplex, Surface};

/// A smaller weight is rounding, and counts as zero.
const NEGLIGIBLE_WEIGHT: f64 = 1e-9;

/// Finds material points among elements, or on the facets of a skin.
pub(crate) struct Locator<'a> {
    nodes: &'a [DVec3],
    cells: &'a Cells,
    tree: BoxTree,
}

impl<'a> Locator<'a> {
    /// `cells` must not be empty.
    pub(super) fn new(nodes: &'a [DVec3], cells: &'a Cells) -> Self {
        Self { nodes, cells, tree: BoxTree::of_cells(nodes, cells) }
    }

    /// Embeds a point, or returns `None` if it is farther from the nearest element than half of that
    /// element's longest edge.
    pub(crate) fn locate(&self, point: DVec3) -> Option<Anchor> {
        let cell = self.nearest(point)?;
        let simplex = Simplex::new(self.nodes, cell);
        let near = simplex.closest_point(point).distance(point) <= simplex.longest_edge().1 / 2.0;
        near.then(|| Anchor::weighted(cell, simplex.weights(point)))
    }

    /// Embeds every vertex, however far away.
    pub(super) fn skin(&self, surface: &Surface) -> Skin {
        let embed = |&point: &DVec3| {
            let cell = self.nearest(point).unwrap_or(&self.cells[0]);
            Anchor::weighted(cell, Simplex::new(self.nodes, cell).weights(point))
        };
        Skin { vertices: surface.vertices.iter().map(embed).collect(), facets: surface.facets.clone() }
    }

    fn nearest(&self, point: DVec3) -> Option<&'a [u32]> {
        let gap = |cell: usize| Simplex::new(self.nodes, &self.cells[cell]).closest_point(point) - point;
        self.tree.nearest(point, |cell| gap(cell).length_squared()).map(|cell| &self.cells[cell])
    }
}

impl Anchor {
    pub(crate) fn weighted(nodes: &[u32], weights: [f64; 4]) -> Self {
        let mut terms: Vec<_> =
            nodes.iter().zip(weights).filter(|term| term.1.abs() > NEGLIGIBLE_WEIGHT).collect();
        terms.sort_by(|a, b| b.1.total_cmp(&a.1));
        let total: f64 = terms.iter().map(|term| term.1).sum();
        let mut anchor = Self::node(terms.first().map_or(nodes[0], |term| *term.0));
        for (place, (&node, weight)) in terms.into_iter().enumerate() {
            anchor.nodes[place] = node;
            anchor.weights[place] = weight / total;
        }
        anchor
    }
}

impl BodyMesh {
    /// The material point at this place at rest; `None` if it is clearly outside (for a gas, off the skin).
    #[cfg(test)]
    pub(crate) fn locate(&self, point: DVec3) -> Option<Anchor> {
        self.locator().locate(point)
    }

    /// About the distance between neighbouring nodes.
    pub(crate) fn spacing(&self) -> f64 {
        let cells = if self.simplices.is_empty() { &self.hull.facets } else { &self.simplices };
        match cells.len() {
            0 => {
                self.nodes.windows(2).map(|ends| ends[0].distance(ends[1])).sum::<f64>()
                    / (self.nodes.len() - 1).max(1) as f64
            }
            count => {
                cells.iter().map(|cell| Simplex::new(&self.nodes, cell).longest_edge().1).sum::<f64>()
                    / (1.5 * count as f64)
            }
        }
    }

    /// Builds a search tree, for locating many points.
    pub(crate) fn locator(&self) -> Locator<'_> {
        Locator::new(&self.nodes, if self.simplices.is_empty() { &self.hull.facets } else { &self.simplices })
    }
}
