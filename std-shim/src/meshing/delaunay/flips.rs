//! Changes of connection that make the worst tetrahedron of a neighbourhood fatter, after Shewchuk, "Two
//! Discrete Optimization Algorithms for the Topological Improvement of Tetrahedral Meshes". Each says whether
//! it was made.

use super::tetrahedra::{Corners, Ring, Tetrahedra};
use crate::geometry::Simplex;

const LARGEST_RING: usize = 9;
/// A boundary edge may go only if the surface moves by less than this share of it, and does not fold there.
const SHALLOW: f64 = 0.15;
const COSINE_OF_FOLD: f64 = 0.7;
/// A merge may change the volume around its node by this share.
const LOSS: f64 = 0.1;

impl Tetrahedra<'_> {
    /// Replaces the cells around an edge by the best triangulation of its ring, coned to both ends. On the
    /// boundary this turns the edge, and it peels off a sliver that lies flat on the surface.
    pub(super) fn remove_edge(&mut self, a: u32, b: u32) -> bool {
        let Some(ring) = self.ring(a, b).filter(|ring| ring.nodes.len() <= LARGEST_RING) else {
            return false;
        };
        if ring.open && !self.may_turn(a, b, &ring) {
            return false;
        }
        let (nodes, count) = (&ring.nodes, ring.nodes.len());
        let cones = |i: usize, k: usize, j: usize| {
            [[a, nodes[i], nodes[k], nodes[j]], [b, nodes[j], nodes[k], nodes[i]]]
        };
        // best[i][j] is the greatest least fatness over the part of the ring from i to j, and the node that
        // gives it.
        let mut best = [[(f64::INFINITY, 0); LARGEST_RING]; LARGEST_RING];
        for (i, j) in (0..count).rev().flat_map(|i| (i + 2..count).map(move |j| (i, j))) {
            let taken = j - i + 1 < count && self.joined(nodes[i], nodes[j]);
            let through = |k: usize| {
                let own = cones(i, k, j).map(|corners| self.fatness(corners));
                (own[0].min(own[1]).min(best[i][k].0).min(best[k][j].0), k)
            };
            let choices = (i + 1..j).filter(|_| !taken).map(through);
            best[i][j] = choices.max_by(|p, q| p.0.total_cmp(&q.0)).unwrap_or((0.0, 0));
        }
        if !improves(best[0][count - 1].0, self.worst(&ring.cells)) {
            return false;
        }
        let mut new = Vec::new();
        let mut spans = vec![(0, count - 1)];
        while let Some((i, j)) = spans.pop() {
            if j > i + 1 {
                let k = best[i][j].1;
                new.extend(cones(i, k, j));
                spans.extend([(i, k), (k, j)]);
            }
        }
        self.replace(&ring.cells, new);
        true
    }

    fn may_turn(&self, a: u32, b: u32, ring: &Ring) -> bool {
        let first = ring.nodes[0];
        let last = ring.nodes[ring.nodes.len() - 1];
        let new_on_boundary = match ring.cells.len() {
            1 => self.ring(first, last).is_some_and(|other| !other.open),
            _ => !self.joined(first, last),
        };
        let normal = |face: [u32; 3]| Simplex::new(&self.nodes, &face).area_vector().normalize_or_zero();
        let old = self.node(b) - self.node(a);
        let new = self.node(last) - self.node(first);
        let shift = (self.node(first) - self.node(a)).dot(old.cross(new).normalize_or_zero()).abs();
        let flat = normal([a, first, b]).dot(normal([a, b, last])) > COSINE_OF_FOLD;
        new_on_boundary && flat && shift < SHALLOW * old.length()
    }

    /// Replaces two cells by three, around a new edge through the face opposite a corner.
    pub(super) fn remove_face(&mut self, cell: u32, corners: Corners, opposite: usize) -> bool {
        let face = [0, 1, 2].map(|at| corners[Simplex::faces(4)[opposite][at]]);
        let Some((other, apex)) = self.beyond(cell, face) else { return false };
        let new = [0, 1, 2].map(|at| [corners[opposite], apex, face[at], face[(at + 1) % 3]]);
        !self.joined(corners[opposite], apex) && self.replace_if_fatter(&[cell, other], &new)
    }

    /// Merges `from` into `to`. A node on the boundary only merges along it, and without pinching it. A
    /// change of volume up to `negligible_volume` is always allowed.
    pub(super) fn collapse(&mut self, from: u32, to: u32, negligible_volume: f64) -> bool {
        if !self.keeps_topology(from, to) {
            return false;
        }
        let faces = self.link(from).map(|(_, face)| face).filter(|face| !face.contains(&to));
        let new: Vec<Corners> = faces.map(|[a, b, c]| [to, a, b, c]).collect();
        let old = self.star(from).to_vec();
        let volume = |corners: Corners| Simplex::new(&self.nodes, &corners).volume();
        let before: f64 = old.iter().filter_map(|&cell| self.cell(cell)).map(volume).sum();
        let after: f64 = new.iter().copied().map(volume).sum();
        (after - before).abs() <= (LOSS * before).max(negligible_volume) && self.replace_if_fatter(&old, &new)
    }

    /// Whether all that touches both ends lies in the cells at the edge, and the boundary stays a surface.
    fn keeps_topology(&self, from: u32, to: u32) -> bool {
        let (rim, other_rim) = (self.rim(from), self.rim(to));
        let shared = rim.iter().filter(|node| other_rim.contains(node)).count();
        let around_to =
            |nodes: &[u32]| self.link(to).any(|(_, face)| nodes.iter().all(|node| face.contains(node)));
        let at_edge = |nodes: &[u32]| {
            self.link(from)
                .any(|(_, face)| face.contains(&to) && nodes.iter().all(|node| face.contains(node)))
        };
        let clear = |nodes: &[u32]| at_edge(nodes) || !around_to(nodes);
        let sides = || self.link(from).flat_map(|(_, [a, b, c])| [[a, b], [b, c], [c, a]]);
        (rim.is_empty() || (rim.contains(&to) && shared == 2))
            && sides().all(|side| clear(&side) && clear(&side[..1]))
    }

    fn replace_if_fatter(&mut self, old: &[u32], new: &[Corners]) -> bool {
        let worst = self.worst(old);
        let fatter = new.iter().all(|&corners| improves(self.fatness(corners), worst));
        if fatter {
            self.replace(old, new.iter().copied());
        }
        fatter
    }
}

/// Whether a change gains more than rounding could.
pub(super) fn improves(after: f64, before: f64) -> bool {
    after > 1.001 * before.max(1e-9)
}
