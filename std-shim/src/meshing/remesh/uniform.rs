//! Isotropic remeshing after Botsch and Kobbelt, "A Remeshing Approach to Multiresolution Modeling": split
//! long edges, collapse short ones, flip, and slide each vertex to the middle of its neighbours.
//!
//! A change is refused if it would fold the surface or take it too far from the shape, so thin limbs and
//! small holes keep smaller triangles.

use std::collections::BinaryHeap;

use glam::DVec3;

use super::Spacing;
use super::creases::Creases;
use super::triangles::Triangles;
use crate::geometry::{Simplex, Solid};
use crate::meshing::borders::Borders;

const ROUNDS: usize = 6;
/// In units of the spacing: the longest edge, the shortest, one so short that it goes whatever the shape
/// loses, and how far a triangle may stray from the shape.
const LONG: f64 = 1.4;
const SHORT: f64 = 0.75;
const TINY: f64 = 0.3;
const STRAY: f64 = 0.1;
/// The cosine of the most that a triangle may turn in one change.
const FOLD: f64 = 0.3;

pub(super) struct Remesher<'a> {
    pub(super) mesh: Triangles,
    creases: Creases,
    pub(super) solid: &'a Solid,
    pub(super) spacing: Spacing<'a>,
    /// The borders that no flip may lay an edge across.
    pub(super) borders: Borders<'a>,
}

pub(super) fn remesh<'a>(solid: &'a Solid, spacing: Spacing<'a>) -> Remesher<'a> {
    let mut mesh = Triangles::new(solid.surface());
    let creases = Creases::mark(&mut mesh, spacing);
    let mut remesher = Remesher { mesh, creases, solid, spacing, borders: Borders::new(solid, &[]) };
    for _ in 0..ROUNDS {
        remesher.split_long_edges();
        // Short edges go first, which keeps the triangles even while a fine source is thinned.
        for limit in [0.05, 0.1, 0.2, TINY, 0.45, 0.6, SHORT] {
            remesher.collapse_edges_under(limit);
        }
        for _ in 0..2 {
            remesher.flip_edges();
            (0..remesher.mesh.points.len() as u32).for_each(|vertex| remesher.slide(vertex));
        }
    }
    remesher.flip_edges();
    remesher
}

impl Remesher<'_> {
    /// An edge's length, in units of the spacing there.
    pub(super) fn length(&self, a: u32, b: u32) -> f64 {
        let (a, b) = (self.mesh.point(a), self.mesh.point(b));
        a.distance(b) / (self.spacing)(a.midpoint(b))
    }

    fn split_long_edges(&mut self) {
        // Positive numbers sort as their bits do.
        let entry = |this: &Self, [a, b]: [u32; 2]| {
            (this.length(a, b) > LONG)
                .then(|| (this.mesh.point(a).distance(this.mesh.point(b)).to_bits(), a, b))
        };
        // Bisection ends because the longest edge always goes first, so none may be missed.
        let edges = self.mesh.edges().into_iter().chain(self.mesh.one_way_edges());
        let mut waiting: BinaryHeap<_> = edges.filter_map(|edge| entry(self, edge)).collect();
        while let Some((_, a, b)) = waiting.pop() {
            if self.mesh.joined(a, b) {
                let middle = self.mesh.split(a, b);
                waiting.extend(self.mesh.fan(middle).filter_map(|at| entry(self, [middle, at[1]])));
                let inward = self.mesh.fan(middle).filter(|at| !self.mesh.joined(middle, at[2]));
                waiting.extend(inward.filter_map(|at| entry(self, [at[2], middle])));
            }
        }
    }

    pub(super) fn collapse_edges_under(&mut self, limit: f64) {
        for [a, b] in self.mesh.edges() {
            if self.length(a, b) < limit && self.mesh.joined(a, b) {
                let _ =
                    self.collapse_to_middle(a, b) || self.collapse(a, b, None) || self.collapse(b, a, None);
            }
        }
    }

    fn collapse_to_middle(&mut self, a: u32, b: u32) -> bool {
        let first = self.mesh.vertex(a);
        let second = self.mesh.vertex(b);
        if first.pinned || second.pinned || first.creases.len() != second.creases.len() {
            return false;
        }
        let middle = self.project(b, self.mesh.point(a).midpoint(self.mesh.point(b)));
        self.collapse(a, b, Some(middle))
    }

    /// Merges `from` into `to`, which may move to a new `place`, and says whether that was allowed.
    pub(super) fn collapse(&mut self, from: u32, to: u32, place: Option<DVec3>) -> bool {
        let mesh = &self.mesh;
        let creases = &self.mesh.vertex(from).creases;
        let along_crease =
            creases.contains(&to) && !creases.iter().any(|end| mesh.vertex(to).creases.contains(end));
        if mesh.vertex(from).pinned || !(creases.is_empty() || along_crease) || !mesh.can_collapse(from, to) {
            return false;
        }
        let point = place.unwrap_or(mesh.point(to));
        let moved = mesh.fan(from).chain(mesh.fan(to).filter(|_| place.is_some()));
        let moved = moved.filter(|corners| !(corners.contains(&from) && corners.contains(&to)));
        let longest = LONG * (self.spacing)(point);
        if moved.clone().any(|corners| mesh.point(corners[1]).distance(point) > longest) {
            return false;
        }
        if !self.may_move(moved, point, self.length(from, to) > TINY) {
            return false;
        }
        self.mesh.points[to as usize] = point;
        self.mesh.collapse(from, to);
        true
    }

    /// Whether the first corner of these triangles may go to `point`.
    pub(super) fn may_move(
        &self,
        triangles: impl Iterator<Item = [u32; 3]> + Clone,
        point: DVec3,
        keep_close: bool,
    ) -> bool {
        let after = |[_, b, c]: [u32; 3]| Simplex::of([point, self.mesh.point(b), self.mesh.point(c)]);
        let mut pairs = triangles.map(|corners| (self.mesh.shape(corners), after(corners)));
        let limit = STRAY * (self.spacing)(point);
        let close = |(before, after): (Simplex, Simplex)| {
            let stray = self.stray(after.centre());
            stray < limit || stray <= self.stray(before.centre())
        };
        pairs.clone().all(|(before, after)| unfolded(&before, &after)) && (!keep_close || pairs.all(close))
    }

    fn stray(&self, point: DVec3) -> f64 {
        self.solid.closest_point(point).distance(point)
    }

    /// Flips towards the Delaunay triangles, whose angles opposite an edge add up to at most a half turn.
    pub(super) fn flip_edges(&mut self) {
        for [a, b] in self.mesh.edges() {
            let mesh = &self.mesh;
            let Some(wings) = mesh.wings(a, b) else { continue };
            let [left, right] = wings.tips;
            let cosine = |tip| {
                let arm = |end| (mesh.point(end) - mesh.point(tip)).normalize_or_zero();
                arm(a).dot(arm(b))
            };
            if cosine(left) + cosine(right) > -1e-6
                || mesh.vertex(a).creases.contains(&b)
                || mesh.joined(left, right)
            {
                continue;
            }
            let normal = mesh.shape([a, b, left]).area_vector() + mesh.shape([b, a, right]).area_vector();
            let upright = |corners| agree(normal, mesh.shape(corners).area_vector());
            let [old, new] = [[a, b], [left, right]].map(|[a, b]| mesh.point(a).midpoint(mesh.point(b)));
            let close = || self.stray(new) <= self.stray(old).max(1.5 * STRAY * (self.spacing)(new));
            let crosses = || self.borders.separates(mesh.point(left), mesh.point(right));
            if upright([a, right, left]) && upright([b, left, right]) && close() && !crosses() {
                self.mesh.flip(a, b, wings);
            }
        }
    }

    pub(super) fn slide(&mut self, vertex: u32) {
        let mesh = &self.mesh;
        let point = self.mesh.point(vertex);
        if mesh.vertex(vertex).pinned || mesh.vertex(vertex).triangles.is_empty() {
            return;
        }
        let shift = if let [a, b] = mesh.vertex(vertex).creases[..] {
            let [before, after] = [a, b].map(|end| self.length(vertex, end));
            let chord = mesh.point(b) - mesh.point(a);
            chord * (after - before) / (2.0 * (after + before))
        } else {
            let mut normal = DVec3::ZERO;
            let mut pull = DVec3::ZERO;
            let mut total = 0.0;
            for triangle in mesh.fan(vertex).map(|corners| mesh.shape(corners)) {
                let weight = triangle.area_vector().length() / (self.spacing)(triangle.centre()).powi(2);
                normal += triangle.area_vector();
                pull += (triangle.centre() - point) * weight;
                total += weight;
            }
            (1.5 * pull / total).reject_from(normal)
        };
        if !(shift.is_finite() && self.settle(vertex, shift, true)) {
            self.settle(vertex, DVec3::ZERO, false);
        }
    }

    /// Shifts a vertex and puts it back on the shape, and says whether that was allowed.
    pub(super) fn settle(&mut self, vertex: u32, shift: DVec3, keep_close: bool) -> bool {
        let place = self.project(vertex, self.mesh.point(vertex) + shift);
        let allowed = self.may_move(self.mesh.fan(vertex), place, keep_close);
        if allowed {
            self.mesh.points[vertex as usize] = place;
        }
        allowed
    }

    /// The nearest place that this vertex may take.
    fn project(&self, vertex: u32, point: DVec3) -> DVec3 {
        let free = self.mesh.vertex(vertex).creases.is_empty();
        self.solid.closest_point(if free { point } else { self.creases.closest_point(point) })
    }
}

/// Whether a triangle still faces the same way, and has not become a needle.
fn unfolded(before: &Simplex, after: &Simplex) -> bool {
    let fullness = |triangle: &Simplex| triangle.area_vector().length() / triangle.longest_edge().1.powi(2);
    let was = fullness(before);
    was < 1e-9
        || (agree(before.area_vector(), after.area_vector()) && fullness(after) > (was / 2.0).min(0.05))
}

fn agree(a: DVec3, b: DVec3) -> bool {
    a.dot(b) > FOLD * (a.length_squared() * b.length_squared()).sqrt()
}
