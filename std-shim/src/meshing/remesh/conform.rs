//! Refines a surface until Delaunay tetrahedra follow it. Where walls or gaps are thinner than its triangles
//! are wide, tetrahedra would otherwise cut across them.

use glam::DVec3;

use super::triangles::Wings;
use super::uniform::Remesher;
use crate::geometry::{BoxTree, Simplex, delaunay};
use crate::sorting::SortByNumber;

const ROUNDS: usize = 8;
/// In units of the spacing: the shortest edge that is split, and the distance at which points count as one.
const SHORTEST: f64 = 0.4;
const COINCIDENT: f64 = 1e-4;

impl Remesher<'_> {
    /// Splits the triangles that the tetrahedra lack, until there are `most` nodes. `inner` stands for the
    /// inner nodes.
    pub(super) fn conform(&mut self, inner: &[DVec3], most: usize) {
        for _ in 0..ROUNDS {
            let exposed = self.exposed();
            let missing =
                if exposed.len() < most { self.edges_to_split(&exposed, inner) } else { Vec::new() };
            if missing.is_empty() {
                return;
            }
            let mut touched = vec![false; self.mesh.points.len()];
            for [a, b] in missing {
                // One split often brings the edges around it in as well.
                if !touched[a as usize] && !touched[b as usize] {
                    touched[a as usize] = true;
                    touched[b as usize] = true;
                    let middle = self.mesh.split(a, b);
                    self.settle(middle, DVec3::ZERO, false);
                }
            }
            self.flip_edges();
        }
    }

    /// The vertices that no other component of the shape buries or doubles.
    pub(super) fn exposed(&self) -> Vec<u32> {
        let mesh = &self.mesh;
        let margin = |vertex: u32| COINCIDENT * (self.spacing)(self.mesh.point(vertex));
        let in_the_open = |&vertex: &u32| {
            !mesh.vertex(vertex).triangles.is_empty()
                && self.solid.is_exposed(mesh.point(vertex), margin(vertex))
        };
        let open: Vec<u32> = (0..mesh.points.len() as u32).filter(in_the_open).collect();
        let points: Vec<DVec3> = open.iter().map(|&vertex| mesh.point(vertex)).collect();
        let tree = BoxTree::of_points(&points);
        let first = |at: &usize| {
            let earlier = |other: usize| {
                if other < *at { points[other].distance_squared(points[*at]) } else { f64::INFINITY }
            };
            tree.nearest_within(points[*at], margin(open[*at]), earlier).is_none()
        };
        (0..open.len()).filter(first).map(|at| open[at]).collect()
    }

    /// The longest edge of each triangle that the tetrahedra lack, longest first. A triangle is not missed if
    /// they divide its quadrilateral by the other diagonal.
    fn edges_to_split(&self, exposed: &[u32], inner: &[DVec3]) -> Vec<[u32; 2]> {
        let mesh = &self.mesh;
        let points: Vec<DVec3> =
            exposed.iter().map(|&vertex| mesh.point(vertex)).chain(inner.iter().copied()).collect();
        let mut faces = Vec::new();
        for corners in delaunay(&points).iter() {
            for face in Simplex::faces(4) {
                if let [Some(&a), Some(&b), Some(&c)] =
                    [0, 1, 2].map(|at| exposed.get(corners[face[at]] as usize))
                {
                    faces.push(sorted([a, b, c]));
                }
            }
        }
        faces.sort_unstable();
        let present = |face| faces.binary_search(&sorted(face)).is_ok();
        let turned = |[a, b]: [u32; 2]| {
            let across =
                |Wings { tips: [left, right], .. }| present([a, left, right]) && present([b, left, right]);
            !mesh.vertex(a).creases.contains(&b) && mesh.wings(a, b).is_some_and(across)
        };
        let missed = |&[a, b, c]: &[u32; 3]| {
            let in_the_open = [a, b, c].iter().all(|corner| exposed.binary_search(corner).is_ok());
            in_the_open && !present([a, b, c]) && ![[a, b], [b, c], [c, a]].into_iter().any(turned)
        };
        let longest = |corners: [u32; 3]| mesh.shape(corners).longest_edge().0.map(|end| corners[end]);
        let mut edges: Vec<_> = mesh.triangles().filter(missed).map(longest).collect();
        edges.retain(|&[a, b]| self.length(a, b) > SHORTEST);
        edges.sort_by_number(|&[a, b]| -self.length(a, b));
        edges
    }
}

fn sorted(mut face: [u32; 3]) -> [u32; 3] {
    face.sort_unstable();
    face
}
