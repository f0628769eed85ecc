//! Refines a surface until Delaunay tetrahedra follow it. Where walls or gaps are thinner than its triangles are
//! wide, tetrahedra would otherwise cut across them.

use glam::DVec3;

use super::uniform::Remesher;
use crate::geometry::{BoxTree, Simplex, delaunay};

const ROUNDS: usize = 8;
/// In units of the spacing: the shortest edge that is split, and the distance at which points count as one.
const SHORTEST: f64 = 0.25;
const COINCIDENT: f64 = 1e-4;

impl Remesher<'_> {
    /// Splits the edges that the tetrahedra lack, until there are `most` nodes. `inner` stands for the inner nodes.
    pub(super) fn conform(&mut self, inner: &[DVec3], most: usize) {
        for _ in 0..ROUNDS {
            let exposed = self.exposed();
            let missing = if exposed.len() < most { self.missing_edges(&exposed, inner) } else { Vec::new() };
            if missing.is_empty() {
                return;
            }
            let mut touched = vec![false; self.mesh.points.len()];
            for [a, b] in missing {
                // One split often brings the edges around it in as well.
                if !touched[a as usize] && !touched[b as usize] {
                    (touched[a as usize], touched[b as usize]) = (true, true);
                    let middle = self.mesh.split(a, b);
                    self.settle(middle, DVec3::ZERO, false);
                }
            }
            self.flip_edges();
        }
    }

    /// The vertices that no other component of the shape buries or doubles.
    pub(super) fn exposed(&self) -> Vec<u32> {
        let (mesh, margin) = (&self.mesh, |vertex: u32| COINCIDENT * (self.spacing)(self.mesh.point(vertex)));
        let in_the_open = |vertex: &u32| {
            let point = self.solid.closest_point(mesh.point(*vertex));
            let normals =
                mesh.fan(*vertex).map(|corners| mesh.shape(corners).area_vector().normalize_or_zero());
            normals
                .map(|normal| point + normal * margin(*vertex))
                .any(|probe| !self.solid.contains(probe, 0.0))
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

    /// Longest first. An edge is not missed if the tetrahedra have the other diagonal of a nearly flat quadrilateral.
    fn missing_edges(&self, exposed: &[u32], inner: &[DVec3]) -> Vec<[u32; 2]> {
        let mesh = &self.mesh;
        let points: Vec<DVec3> =
            exposed.iter().map(|&vertex| mesh.point(vertex)).chain(inner.iter().copied()).collect();
        let mut joined = vec![Vec::new(); mesh.points.len()];
        for corners in delaunay(&points).iter() {
            for ends in
                Simplex::edges(4).iter().map(|ends| ends.map(|end| exposed.get(corners[end] as usize)))
            {
                if let [Some(&a), Some(&b)] = ends {
                    joined[a.min(b) as usize].push(a.max(b));
                }
            }
        }
        let present = |[a, b]: [u32; 2]| joined[a.min(b) as usize].contains(&a.max(b));
        let turned = |a, b| {
            !mesh.vertex(a).creases.contains(&b) && mesh.wings(a, b).is_some_and(|wings| present(wings.tips))
        };
        let mut missing = mesh.edges();
        missing.retain(|&[a, b]| {
            let in_the_open = [a, b].iter().all(|end| exposed.binary_search(end).is_ok());
            in_the_open && !present([a, b]) && !turned(a, b) && self.length(a, b) > SHORTEST
        });
        missing.sort_by(|p, q| self.length(q[0], q[1]).total_cmp(&self.length(p[0], p[1])));
        missing
    }
}
