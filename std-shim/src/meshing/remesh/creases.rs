//! Finds what a new surface must keep: sharp edges, corners, and the points that a body stands on.

use glam::DVec3;

use super::Spacing;
use super::triangles::Triangles;
use crate::geometry::{Bounds, BoxTree, Cells, Simplex};
use crate::meshing::union_find::UnionFind;

/// An edge is sharp, and a chain of them has a corner, where it turns by more than this, in radians.
const SHARP: f64 = 0.7;
/// A network that spans the shape with fewer corners than this is its frame, however coarse the spacing.
const FEW_CORNERS: f64 = 16.5;

/// The sharp edges of the source.
pub(super) struct Creases {
    points: Vec<DVec3>,
    edges: Cells,
    tree: BoxTree,
}

impl Creases {
    /// Marks them in the mesh, and pins their corners.
    pub(super) fn mark(mesh: &mut Triangles, spacing: Spacing) -> Self {
        let mut edges = Cells::new(2);
        for [a, b] in significant(mesh, spacing) {
            if !mesh.vertex(a).creases.contains(&b) {
                edges.push(&[a, b]);
                mesh.vertices[a as usize].creases.push(b);
                mesh.vertices[b as usize].creases.push(a);
            }
        }
        for vertex in 0..mesh.points.len() {
            mesh.vertices[vertex].pinned =
                is_corner(mesh.points[vertex], &mesh.vertices[vertex].creases, mesh);
        }
        pin_extremes(mesh, spacing);
        Self { points: mesh.points.clone(), tree: BoxTree::of_cells(&mesh.points, &edges), edges }
    }

    pub(super) fn closest_point(&self, point: DVec3) -> DVec3 {
        let on = |edge: usize| Simplex::new(&self.points, &self.edges[edge]).closest_point(point);
        self.tree.nearest(point, |edge| on(edge).distance_squared(point)).map_or(point, on)
    }
}

fn is_corner(point: DVec3, creases: &[u32], mesh: &Triangles) -> bool {
    match *creases {
        [] => false,
        [a, b] => (point - mesh.point(a)).angle_between(mesh.point(b) - point) > SHARP,
        _ => true,
    }
}

/// The sharp edges, without the networks of them that are mere roughness at this spacing: those smaller than
/// an edge, and those with corners closer together than half an edge on average.
fn significant(mesh: &Triangles, spacing: Spacing) -> Vec<[u32; 2]> {
    let normal = |corners| mesh.shape(corners).area_vector();
    let mut sharp = mesh.edges();
    sharp.retain(|&[a, b]| {
        mesh.wings(a, b)
            .is_none_or(|at| normal([a, b, at.tips[0]]).angle_between(normal([b, a, at.tips[1]])) > SHARP)
    });
    let mut networks = UnionFind::new(mesh.points.len());
    let mut ends = vec![Vec::new(); mesh.points.len()];
    for &[a, b] in &sharp {
        networks.join(a as usize, b as usize);
        ends[a as usize].push(b);
        ends[b as usize].push(a);
    }
    let mut sharp: Vec<_> = sharp.into_iter().map(|edge| (networks.of(edge[0] as usize), edge)).collect();
    sharp.sort_unstable();
    let whole = Bounds::of(mesh.points.iter().copied()).size().length();
    let matters = |network: &&[(usize, [u32; 2])]| {
        let vertices = network.iter().flat_map(|edge| edge.1);
        let step = spacing(mesh.point(network[0].1[0]));
        let length: f64 = network.iter().map(|&(_, [a, b])| mesh.point(a).distance(mesh.point(b))).sum();
        let corners = vertices.clone().filter(|&at| is_corner(mesh.point(at), &ends[at as usize], mesh));
        let corners: f64 = corners.map(|at| 1.0 / ends[at as usize].len() as f64).sum();
        let extent = Bounds::of(vertices.map(|at| mesh.point(at))).size().length();
        (extent > step && length > corners * step / 2.0) || (extent > whole / 2.0 && corners < FEW_CORNERS)
    };
    sharp.chunk_by(|a, b| a.0 == b.0).filter(matters).flatten().map(|edge| edge.1).collect()
}

/// Pins the farthest vertex along each axis, and a little to each side of straight down, where feet are.
fn pin_extremes(mesh: &mut Triangles, spacing: Spacing) {
    let feet = [(-0.1, -0.1), (-0.1, 0.1), (0.1, -0.1), (0.1, 0.1)].map(|(x, z)| DVec3::new(x, -1.0, z));
    for direction in
        [DVec3::NEG_Y, DVec3::Y, DVec3::NEG_X, DVec3::X, DVec3::NEG_Z, DVec3::Z].into_iter().chain(feet)
    {
        let used =
            || (0..mesh.points.len() as u32).filter(|&vertex| !mesh.vertex(vertex).triangles.is_empty());
        let reach = |vertex: &u32| mesh.point(*vertex).dot(direction);
        let Some(farthest) = used().max_by(|a, b| reach(a).total_cmp(&reach(b))) else { return };
        let point = mesh.point(farthest);
        let on_crease = !mesh.vertex(farthest).creases.is_empty();
        let room = 0.7 * spacing(point);
        let crowds = |other: u32| {
            let fixed = mesh.vertex(other).pinned || !(on_crease || mesh.vertex(other).creases.is_empty());
            fixed && mesh.point(other).distance(point) < room
        };
        let on_plateau =
            mesh.fan(farthest).any(|at| at[1..].iter().all(|other| reach(other) == reach(&farthest)));
        if !on_plateau && !used().any(crowds) {
            mesh.vertices[farthest as usize].pinned = true;
        }
    }
}
