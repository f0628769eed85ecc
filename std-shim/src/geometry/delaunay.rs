//! Delaunay tetrahedra, by Bowyer and Watson's insertion with Shewchuk's exact predicates.
//!
//! Five points on one sphere are told apart as if each were lifted above the paraboloid by an infinitesimal
//! that grows with its index (Devillers and Teillaud). So a grid of points gives a valid mesh with no flat
//! cell.

use glam::DVec3;
use robust::{Coord3D, insphere, orient3d};

use super::{Bounds, Cells, spatial_order};
use crate::sorting::SortByNumber;

const NONE: u32 = u32::MAX;
/// The size of the tetrahedron that holds all the points, in units of their own extent.
const ENCLOSURE: f64 = 1e6;

/// The tetrahedra that fill the convex hull, but for any on it that are flat to a part in a million.
/// A point that repeats an earlier one is not used.
pub(crate) fn delaunay(points: &[DVec3]) -> Cells {
    let mut mesh = Triangulation::enclosing(points);
    // Sparse rounds first keep the cavities small; within a round, neighbours follow each other.
    let order = spatial_order(points.iter().copied());
    let mut order: Vec<(u32, u32)> = order.into_iter().map(|point| (round(point), point)).collect();
    order.sort_by_number(|&(round, _)| -f64::from(round));
    order.into_iter().for_each(|(_, point)| mesh.insert(point));
    let mut cells = Cells::new(4);
    let real = |tetrahedron: &&Tetrahedron| {
        tetrahedron.corners.iter().all(|&corner| (corner as usize) < points.len())
    };
    mesh.tetrahedra.iter().filter(real).for_each(|tetrahedron| cells.push(&tetrahedron.corners));
    cells
}

/// Each round holds about an eighth as many points as the one below it.
fn round(point: u32) -> u32 {
    point.wrapping_mul(0x9e37_79b9).leading_zeros() / 3
}

#[derive(Clone, Copy)]
struct Tetrahedron {
    /// The indices of its points, or all `NONE` once it is removed.
    corners: [u32; 4],
    /// The neighbour opposite each corner.
    across: [u32; 4],
    /// The last point whose cavity it was in.
    swallowed_by: u32,
}

struct Triangulation {
    points: Vec<DVec3>,
    tetrahedra: Vec<Tetrahedron>,
    vacant: Vec<u32>,
    newest: u32,
}

impl Triangulation {
    fn enclosing(points: &[DVec3]) -> Self {
        let bounds = Bounds::of(points.iter().copied());
        let far = [[1.0, 1.0, 1.0], [-1.0, 1.0, -1.0], [1.0, -1.0, -1.0], [-1.0, -1.0, 1.0]];
        let far =
            far.map(|corner| bounds.centre() + DVec3::from(corner) * ENCLOSURE * bounds.size().length());
        let corners = [0, 1, 2, 3].map(|corner| points.len() as u32 + corner);
        let first = Tetrahedron { corners, across: [NONE; 4], swallowed_by: NONE };
        Self { points: [points, &far].concat(), tetrahedra: vec![first], vacant: Vec::new(), newest: 0 }
    }

    fn insert(&mut self, point: u32) {
        let start = self.walk_to(point);
        let corners = self.tetrahedra[start as usize].corners;
        if corners.iter().any(|&corner| self.points[corner as usize] == self.points[point as usize]) {
            return;
        }
        let (cavity, cone) = self.cavity(start, point);
        for &old in &cavity {
            self.tetrahedra[old as usize].corners = [NONE; 4];
        }
        self.vacant.extend(cavity);
        let mut open = Vec::with_capacity(3 * cone.len());
        for (tetrahedron, apex) in cone {
            let new = self.attach(tetrahedron, apex);
            for side in (0..4).filter(|&side| side != apex) {
                let rim = (0..4).filter(|&at| at != side && at != apex).map(|at| tetrahedron.corners[at]);
                open.push((rim.fold((NONE, 0), |(low, high), end| (low.min(end), high.max(end))), new, side));
            }
        }
        open.sort_unstable_by_key(|face| face.0);
        for pair in open.chunks_exact(2) {
            self.tetrahedra[pair[0].1 as usize].across[pair[0].2] = pair[1].1;
            self.tetrahedra[pair[1].1 as usize].across[pair[1].2] = pair[0].1;
        }
    }

    /// A tetrahedron that holds the point. In a Delaunay mesh this walk cannot go round in a circle.
    fn walk_to(&self, point: u32) -> u32 {
        let mut at = self.newest;
        loop {
            let tetrahedron = &self.tetrahedra[at as usize];
            match (0..4).find(|&corner| self.weight_sign(tetrahedron.corners, corner, point) < 0.0) {
                Some(corner) => at = tetrahedron.across[corner],
                None => return at,
            }
        }
    }

    /// The tetrahedra whose spheres hold the point, and those that replace them, each with the point's place.
    fn cavity(&mut self, start: u32, point: u32) -> (Vec<u32>, Vec<(Tetrahedron, usize)>) {
        let mut cavity = vec![start];
        let mut cone = Vec::new();
        let mut done = 0;
        self.tetrahedra[start as usize].swallowed_by = point;
        while let Some(&inside) = cavity.get(done) {
            done += 1;
            let inside = self.tetrahedra[inside as usize];
            for (side, &other) in inside.across.iter().enumerate() {
                match self.tetrahedra.get(other as usize) {
                    Some(beyond) if beyond.swallowed_by == point => {}
                    Some(beyond) if self.in_sphere(beyond.corners, point) => {
                        self.tetrahedra[other as usize].swallowed_by = point;
                        cavity.push(other);
                    }
                    _ => {
                        let mut new = inside;
                        new.corners[side] = point;
                        cone.push((new, side));
                    }
                }
            }
        }
        (cavity, cone)
    }

    /// Stores a tetrahedron, and links to it the neighbour across the face opposite `apex`.
    fn attach(&mut self, tetrahedron: Tetrahedron, apex: usize) -> u32 {
        self.newest = self.vacant.pop().unwrap_or_else(|| {
            self.tetrahedra.push(tetrahedron);
            self.tetrahedra.len() as u32 - 1
        });
        self.tetrahedra[self.newest as usize] = tetrahedron;
        if let Some(beyond) = self.tetrahedra.get_mut(tetrahedron.across[apex] as usize) {
            for side in (0..4).filter(|&side| !tetrahedron.corners.contains(&beyond.corners[side])) {
                beyond.across[side] = self.newest;
            }
        }
        self.newest
    }

    /// Has the sign of the point's barycentric weight at this corner.
    fn weight_sign(&self, mut corners: [u32; 4], corner: usize, point: u32) -> f64 {
        corners[corner] = point;
        let [a, b, c, d] = corners.map(|corner| self.place(corner));
        orient3d(b, a, c, d)
    }

    fn in_sphere(&self, corners: [u32; 4], point: u32) -> bool {
        let [a, b, c, d] = corners.map(|corner| self.place(corner));
        let side = insphere(b, a, c, d, self.place(point));
        if side != 0.0 {
            return side > 0.0;
        }
        // Lifting the point takes it outside; lifting a corner takes it inside if its weight there is
        // positive.
        let later = (0..4).filter(|&corner| corners[corner] > point);
        let signs = later.map(|corner| (corners[corner], self.weight_sign(corners, corner, point)));
        signs.filter(|sign| sign.1 != 0.0).max_by_key(|sign| sign.0).is_some_and(|sign| sign.1 > 0.0)
    }

    fn place(&self, point: u32) -> Coord3D<f64> {
        let DVec3 { x, y, z } = self.points[point as usize];
        Coord3D { x, y, z }
    }
}
