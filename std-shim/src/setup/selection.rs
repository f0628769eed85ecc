//! The nodes and the facets of a meshed body that a region selects.
//!
//! A set names its members exactly where the body has the file's own elements. On any other mesh it selects what lies
//! where its members do.

use glam::DVec3;

use super::Body;
use super::region::{Region, rounding, selects_nothing};
use super::sets::{self, Purpose, cells_of};
use crate::Result;
use crate::geometry::{Bounds, BoxTree, Cells, NamedSet, SetKind, Simplex, Solid, Surface};
use crate::scene::{Extent, RegionSpec};

/// A node inside the body carries a face if it is within this part of an edge of the collision mesh.
const DEPTH: f64 = 0.4;

pub(crate) struct Selection {
    /// In rising order.
    nodes: Vec<u32>,
    /// The facets of the hull that lie wholly in the region.
    pub(super) facets: Vec<u32>,
    /// Whether the region has the centre of each facet of the hull.
    pub(super) covered: Vec<bool>,
}

impl Selection {
    pub(crate) fn new(spec: &RegionSpec, body: &Body, warnings: &mut Vec<String>) -> Result<Self> {
        let hull = body.mesh.hull.surface(&body.mesh.nodes);
        if let (Extent::Set(choice), Some(solid)) = (&spec.extent, &body.solid) {
            let sets = sets::find((choice, &spec.place), Some(solid), Purpose::Attachment)?;
            let is_files_own = solid
                .mesh()
                .is_some_and(|own| own.nodes == body.mesh.nodes && own.simplices == body.mesh.simplices);
            return Ok(if is_files_own {
                Self::by_number(&sets, body)
            } else {
                Self::by_place(&sets, body, solid, &hull)
            });
        }
        let region = Region::new(spec, body, warnings)?;
        let inside: Vec<bool> = hull.vertices.iter().map(|&vertex| region.contains(vertex)).collect();
        Ok(Self {
            nodes: region.select(body.laid_out()),
            facets: indices(hull.facets.iter().map(|facet| all_are(facet, &inside))),
            covered: (0..hull.facets.len())
                .map(|facet| region.contains(hull.facet(facet).centre()))
                .collect(),
        })
    }

    /// The nodes, of which there must be one.
    pub(crate) fn nodes(&self, spec: &RegionSpec, body: &Body) -> Result<Vec<u32>> {
        if self.nodes.is_empty() {
            let bounds = Bounds::of(body.laid_out().iter().copied());
            return Err(selects_nothing(spec, "node", &body.name, bounds, body.mesh.dimension));
        }
        Ok(self.nodes.clone())
    }

    fn of_flags(nodes: Vec<bool>, covered: Vec<bool>) -> Self {
        Self { nodes: indices(nodes), facets: indices(covered.iter().copied()), covered }
    }

    fn by_number(sets: &[&NamedSet], body: &Body) -> Self {
        let count = body.mesh.nodes.len();
        let of_hull = |facet: &[u32]| {
            Vec::from_iter(facet.iter().map(|&at| body.mesh.hull.vertices[at as usize].nodes[0]))
        };
        let mut faces = cells_of(sets, SetKind::Surface);
        cells_of(sets, SetKind::Volume).boundary().iter().for_each(|face| faces.push(face));
        // Without faces, a facet counts if the set has all its corners.
        let listed = flags(count, sets.iter().filter(|set| set.kind == SetKind::Nodes && faces.is_empty()));
        let mut faces: Vec<Vec<u32>> = faces.iter().map(|face| sorted(face.to_vec())).collect();
        faces.sort_unstable();
        let is_covered =
            |corners: Vec<u32>| all_are(&corners, &listed) || faces.binary_search(&sorted(corners)).is_ok();
        Self::of_flags(
            flags(count, sets.iter()),
            body.mesh.hull.facets.iter().map(of_hull).map(is_covered).collect(),
        )
    }

    fn by_place(sets: &[&NamedSet], body: &Body, solid: &Solid, hull: &Surface) -> Self {
        let points = solid.sets().1;
        let [loose, lines, faces, elements] = with_spanned_cells(sets, solid);
        let margin = 10.0 * rounding(solid.bounds());
        let edges = (0..hull.facets.len()).map(|facet| hull.facet(facet)).map(|own| own[0].distance(own[1]));
        let edge = edges.sum::<f64>() / hull.facets.len().max(1) as f64;
        let volume = (!elements.is_empty())
            .then(|| Solid::from_surface(Surface::of_used(points, elements.boundary())));
        let tree = BoxTree::of_cells(points, &faces);
        let gap_to =
            |at: DVec3, face: usize| Simplex::new(points, &faces[face]).closest_point(at).distance(at);
        // A point goes with the part of the body's surface that is nearest to it.
        let has = |at: DVec3, depth: f64| {
            let nearest = solid.closest_point(at);
            let is_inside = solid.contains(at, 0.0);
            let gap = tree.nearest(at, |face| gap_to(at, face).powi(2)).map(|face| gap_to(at, face));
            gap.is_some_and(|gap| gap <= nearest.distance(at) + margin && (!is_inside || gap < depth))
                || volume
                    .as_ref()
                    .is_some_and(|own| own.contains(if is_inside { at } else { nearest }, margin))
        };
        let nodes = &body.mesh.nodes;
        let mut chosen: Vec<bool> = nodes.iter().map(|&node| has(node, DEPTH * edge)).collect();
        let along = |line: &[u32]| {
            let [from, to] = [line[0], line[line.len() - 1]].map(|end| points[end as usize]);
            let steps = (2.0 * from.distance(to) / edge).ceil().clamp(1.0, 1e4) as u32;
            (0..=steps).map(move |step| from.lerp(to, f64::from(step) / f64::from(steps)))
        };
        let of_nodes = BoxTree::of_points(nodes);
        for at in loose.iter().chain(lines.iter()).flat_map(along) {
            of_nodes
                .nearest(at, |node| nodes[node].distance_squared(at))
                .into_iter()
                .for_each(|node| chosen[node] = true);
        }
        Self::of_flags(
            chosen,
            (0..hull.facets.len()).map(|facet| has(hull.facet(facet).centre(), edge)).collect(),
        )
    }
}

/// The cells of each kind. A set of nodes becomes the file's elements and outer faces that it has all corners of, and
/// the nodes that are left.
fn with_spanned_cells(sets: &[&NamedSet], solid: &Solid) -> [Cells; 4] {
    let [nodes, lines, mut faces, mut elements] = SetKind::ALL.map(|kind| cells_of(sets, kind));
    let listed = flags(solid.sets().1.len(), sets.iter().filter(|set| set.kind == SetKind::Nodes));
    let mut is_loose = listed.clone();
    let mut span = |all: &Cells, spanned: &mut Cells| {
        for cell in all.iter().filter(|cell| all_are(cell, &listed)) {
            spanned.push(cell);
            cell.iter().for_each(|&corner| is_loose[corner as usize] = false);
        }
    };
    match (solid.mesh(), solid.seen()) {
        _ if nodes.is_empty() => {}
        (Some(mesh), _) => {
            span(&mesh.simplices, &mut elements);
            span(&mesh.simplices.boundary(), &mut faces);
        }
        (_, seen) => seen.iter().for_each(|seen| span(&seen.facets, &mut faces)),
    }
    let mut loose = Cells::new(1);
    indices(is_loose).into_iter().for_each(|node| loose.push(&[node]));
    [loose, lines, faces, elements]
}

/// Whether each of `count` points is a corner in some of the `sets`.
fn flags<'a>(count: usize, sets: impl Iterator<Item = &'a &'a NamedSet>) -> Vec<bool> {
    let mut flags = vec![false; count];
    sets.flat_map(|set| set.cells.indices()).for_each(|&corner| flags[corner as usize] = true);
    flags
}

fn indices(flags: impl IntoIterator<Item = bool>) -> Vec<u32> {
    (0..).zip(flags).filter_map(|(index, flag)| flag.then_some(index)).collect()
}

fn all_are(corners: &[u32], flags: &[bool]) -> bool {
    corners.iter().all(|&corner| flags[corner as usize])
}

fn sorted(mut corners: Vec<u32>) -> Vec<u32> {
    corners.sort_unstable();
    corners
}
