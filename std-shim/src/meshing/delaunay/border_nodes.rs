//! Places nodes on the borders of parts, so that Delaunay's simplices have faces there. Each part's surface is
//! remeshed, and the vertices that lie clear of other nodes are evened out by Voronoi iterations on the border.

use glam::DVec3;

use super::sizing::{GRADING, Sizing};
use super::voronoi::{self, Sample};
use crate::geometry::{BoxTree, Simplex, Solid, spatial_order};
use crate::meshing::borders::Borders;
use crate::meshing::remesh;

/// In spacings: the least distance from a new node to any other, and its least depth in the body.
const APART: f64 = 0.62;
const DEPTH: f64 = 0.4;
const ITERATIONS: usize = 6;
/// The barycentric weights of the samples on a segment, and on a triangle, before they are scaled to one.
const ON_SEGMENT: &[[f64; 3]] = &[[1., 7., 0.], [3., 5., 0.], [5., 3., 0.], [7., 1., 0.]];
const ON_TRIANGLE: &[[f64; 3]] = &[
    [7., 1., 1.],
    [1., 7., 1.],
    [1., 1., 7.],
    [4., 4., 1.],
    [4., 1., 4.],
    [1., 4., 4.],
    [5., 2., 2.],
    [2., 5., 2.],
    [2., 2., 5.],
];

#[derive(Clone, Copy)]
pub(super) struct BorderNode {
    pub(super) point: DVec3,
    part: usize,
    /// Whether it is on a sharp edge or a corner of the part.
    pub(super) is_fixed: bool,
}

pub(super) struct BorderNodes {
    pub(super) nodes: Vec<BorderNode>,
    /// Points that cover the borders, about a third of a spacing apart.
    samples: Vec<Sample>,
    tree: BoxTree,
}

impl BorderNodes {
    /// `body` is what the `surface` nodes enclose.
    pub(super) fn new(borders: Borders, body: &Solid, surface: &[DVec3], sizing: &Sizing) -> Self {
        let mut candidates = Vec::new();
        let mut samples = Vec::new();
        for part in (0..borders.parts.len()).rev() {
            cover(borders, part, sizing, &mut candidates, &mut samples);
        }
        candidates.retain(|node| body.holds(node.point, DEPTH * sizing.at(node.point)));
        candidates.sort_by_key(|node| !node.is_fixed);
        let order = spatial_order(samples.iter().map(|sample| sample.point));
        let samples: Vec<Sample> = order.iter().map(|&sample| samples[sample as usize]).collect();
        let tree = BoxTree::of_points(&samples.iter().map(|sample| sample.point).collect::<Vec<_>>());
        let mut placed = Self { nodes: spaced(&candidates, surface, sizing), samples, tree };
        if !placed.nodes.is_empty() {
            (0..ITERATIONS).for_each(|_| placed.relax(borders, body, surface, sizing));
        }
        placed
    }

    /// Whether a border comes within `reach` of the point.
    pub(super) fn is_near(&self, point: DVec3, reach: f64) -> bool {
        let gap = |sample: usize| self.samples[sample].point.distance_squared(point);
        !self.samples.is_empty() && self.tree.nearest_within(point, reach, gap).is_some()
    }

    fn relax(&mut self, borders: Borders, body: &Solid, surface: &[DVec3], sizing: &Sizing) {
        let points: Vec<DVec3> =
            self.nodes.iter().map(|node| node.point).chain(surface.iter().copied()).collect();
        for (node, centroid) in self.nodes.iter_mut().zip(voronoi::centroids(&self.samples, &points)) {
            let Some(centroid) = centroid.filter(|_| !node.is_fixed) else { continue };
            let place = borders.parts[node.part].region.closest_point(centroid);
            if body.holds(place, DEPTH * sizing.at(place)) && borders.sides(place).is_border() {
                node.point = place;
            }
        }
    }
}

/// Adds the vertices of a part's remeshed surface, and samples of its facets, where that surface is a border.
fn cover(
    borders: Borders,
    part: usize,
    sizing: &Sizing,
    nodes: &mut Vec<BorderNode>,
    samples: &mut Vec<Sample>,
) {
    let solid = borders.solid;
    let region = &borders.parts[part].region;
    let side = remesh::facet_side(solid.dimension());
    // The facets grow away from the body, since a region may be far larger.
    let outside =
        |point| if solid.contains(point, 0.0) { 0.0 } else { solid.closest_point(point).distance(point) };
    let remeshed = remesh::with_features(region, &|point| side * sizing.at(point) + GRADING * outside(point));
    let is_border = |point| solid.contains(point, 0.0) && borders.sides(point).is_border();
    let vertices = remeshed.nodes.iter().filter(|node| is_border(node.0));
    nodes.extend(vertices.map(|&(point, is_fixed)| BorderNode { point, part, is_fixed }));
    let pattern = if solid.dimension() == 2 { ON_SEGMENT } else { ON_TRIANGLE };
    for facet in remeshed.surface.facets.iter().map(|facet| Simplex::new(&remeshed.surface.vertices, facet)) {
        let area = facet.area_vector().length() / pattern.len() as f64;
        for weights in pattern {
            let sum: DVec3 = facet.iter().zip(weights).map(|(corner, weight)| corner * *weight).sum();
            let point = region.closest_point(sum / weights.iter().sum::<f64>());
            if is_border(point) {
                let spacing = sizing.at(point);
                let due = area / spacing.powi(solid.dimension() as i32 - 1);
                samples.push(Sample { point, spacing, due, deep: false });
            }
        }
    }
}

/// The candidates that come too near neither to the surface's nodes nor to an earlier one that is kept.
fn spaced(candidates: &[BorderNode], surface: &[DVec3], sizing: &Sizing) -> Vec<BorderNode> {
    let points: Vec<DVec3> =
        surface.iter().copied().chain(candidates.iter().map(|node| node.point)).collect();
    let tree = BoxTree::of_points(&points);
    let mut kept = vec![true; surface.len()];
    for &BorderNode { point, .. } in candidates {
        let gap = |other: usize| {
            if kept.get(other) == Some(&true) { points[other].distance_squared(point) } else { f64::INFINITY }
        };
        let is_clear = tree.nearest_within(point, APART * sizing.at(point), gap).is_none();
        kept.push(is_clear);
    }
    candidates.iter().zip(&kept[surface.len()..]).filter(|node| *node.1).map(|node| *node.0).collect()
}
