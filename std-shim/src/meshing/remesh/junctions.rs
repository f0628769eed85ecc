//! Lays a row of vertices along each line where the border of a part meets the surface. The nearer end of
//! every edge that crosses such a line moves onto it, and the triangles around are evened out again.

use glam::DVec3;

use super::uniform::Remesher;
use crate::sorting::SortByNumber;

const ROUNDS: usize = 4;
/// In units of the spacing: the shortest edge that is kept at a junction, the shortest that a split may leave,
/// and how far to each side a vertex that slides looks for the junction.
const SHORT: f64 = 0.65;
const SHORTEST: f64 = 0.4;
const SEARCH: f64 = 0.3;

impl Remesher<'_> {
    pub(super) fn follow_junctions(&mut self) {
        let mut sliding = Vec::new();
        for round in 0..=ROUNDS {
            sliding.extend(self.snap_to_junctions());
            if sliding.is_empty() || round == ROUNDS {
                return;
            }
            sliding.iter().for_each(|&vertex| self.merge_along_junction(vertex));
            self.collapse_edges_under(SHORT);
            for _ in 0..2 {
                self.flip_edges();
                sliding.iter().for_each(|&vertex| self.slide_along_junction(vertex));
                (0..self.mesh.points.len() as u32).for_each(|vertex| self.slide(vertex));
            }
        }
    }

    /// Pins a vertex where each edge crosses a junction, and returns those that are on no sharp edge.
    fn snap_to_junctions(&mut self) -> Vec<u32> {
        let mut crossings = Vec::new();
        for [a, b] in self.mesh.edges() {
            let Some(place) = self.crossing([a, b].map(|end| self.mesh.point(end))) else { continue };
            // Sharp edges go first, since their vertices cannot reach the junction in any other way.
            let rank = if self.mesh.vertex(a).creases.contains(&b) { 0.0 } else { 10.0 };
            let [first, second] = [a, b].map(|end| self.gap(end, place));
            crossings.push((rank + first.min(second), if first < second { [a, b] } else { [b, a] }, place));
        }
        crossings.sort_by_number(|crossing| crossing.0);
        let mut pinned = Vec::new();
        for (_, [a, b], place) in crossings {
            if self.borders.separates(self.mesh.point(a), self.mesh.point(b)) {
                pinned.extend(self.snap([a, b], place));
            }
        }
        // A vertex that was on a junction by chance must stay there too.
        for vertex in 0..self.mesh.points.len() as u32 {
            if !self.mesh.vertex(vertex).pinned && self.is_on_junction(vertex) {
                self.mesh.vertices[vertex as usize].pinned = true;
                pinned.push(vertex);
            }
        }
        pinned.retain(|&vertex| self.mesh.vertex(vertex).creases.is_empty());
        pinned
    }

    /// Moves the `near` end of an edge to `place`, or else splits the edge there.
    fn snap(&mut self, [near, far]: [u32; 2], place: DVec3) -> Option<u32> {
        let own = self.mesh.vertex(near);
        let is_free = !own.pinned && (own.creases.is_empty() || own.creases.contains(&far));
        let vertex = if is_free && self.may_move(self.mesh.fan(near), place, false) {
            near
        } else if self.gap(near, place) > SHORTEST {
            self.mesh.split(near, far)
        } else {
            return None;
        };
        self.mesh.points[vertex as usize] = place;
        self.mesh.vertices[vertex as usize].pinned = true;
        Some(vertex)
    }

    fn merge_along_junction(&mut self, vertex: u32) {
        let Some(ends) = self.junction_neighbours(vertex) else { return };
        self.mesh.vertices[vertex as usize].pinned = false;
        let _ =
            ends.into_iter().any(|end| self.length(vertex, end) < SHORT && self.collapse(vertex, end, None));
        self.mesh.vertices[vertex as usize].pinned = true;
    }

    fn slide_along_junction(&mut self, vertex: u32) {
        let Some([a, b]) = self.junction_neighbours(vertex) else { return };
        let [before, after] = [a, b].map(|end| self.length(vertex, end));
        let chord = self.mesh.point(b) - self.mesh.point(a);
        let goal = self.mesh.point(vertex) + chord * (after - before) / (2.0 * (after + before));
        let normal: DVec3 = self.mesh.fan(vertex).map(|corners| self.mesh.shape(corners).area_vector()).sum();
        let across = normal.cross(chord).normalize_or_zero() * SEARCH * (self.spacing)(goal);
        let place = if across.is_finite() { self.crossing([goal - across, goal + across]) } else { None };
        if let Some(place) = place.filter(|&place| self.may_move(self.mesh.fan(vertex), place, true)) {
            self.mesh.points[vertex as usize] = place;
        }
    }

    /// The vertices before and after this one, unless the junction ends or branches there.
    fn junction_neighbours(&self, vertex: u32) -> Option<[u32; 2]> {
        let around = self.mesh.fan(vertex).map(|corners| corners[1]);
        around.filter(|&other| self.is_on_junction(other)).collect::<Vec<_>>().try_into().ok()
    }

    fn is_on_junction(&self, vertex: u32) -> bool {
        !self.mesh.vertex(vertex).triangles.is_empty()
            && self.borders.sides(self.mesh.point(vertex)).is_border()
    }

    fn crossing(&self, ends: [DVec3; 2]) -> Option<DVec3> {
        self.borders.crossing(ends, &|point| self.solid.closest_point(point))
    }

    /// The distance from a vertex to a place, in units of the spacing there.
    fn gap(&self, vertex: u32, place: DVec3) -> f64 {
        self.mesh.point(vertex).distance(place) / (self.spacing)(place)
    }
}
