//! The pairs between two proxies.
//!
//! A search goes through the features of either side in a fixed order, and numbers each pair by the feature that
//! found it. So the pairs of two searches can be matched in one pass.

use super::features::{Admits, Crossing, Planes, Vertex, crossings, nearest_parts};
use super::findings::Findings;
use super::frame::standoff;
use super::hulls::Site;
use super::manifolds::{Manifold, UNTRACKED};
use super::pairs::{Pair, Side};
use super::patch::{Nearby, Patch};
use super::rigid_body::RigidBody;
use super::separation::Separation;
use super::{BroadProxy, FREE, MESH, PLANE, SOFT_BODY, SOLID, SPANS_TEARS, THIN, WIRE};
use crate::geometry::tree::{GONE, OWNS_CORNER, SHARP_EDGE, Walk};
use crate::geometry::{Bounds, Facet, NO_WING, Surface, V3, unit};
use crate::number::{Real, Vector};

/// These are parts of the spacing. Distances that do not matter.
pub(super) const TOLERANCE: f32 = 0.015;
/// How deep edges may cross and still be parted.
const EDGE_DEPTH: f32 = 0.2;
/// How far hulls look for each other's edges and grooves. From further away, the nearest facet of each vertex is
/// enough to keep them from passing through each other.
const FINE_REACH: f32 = 0.5;
/// How near at rest two places on one body are neighbours.
const NEIGHBOURHOOD: f32 = 2.5;

/// The sine by which a mesh may rise from one of its corners towards a facet that the corner touches.
const CORNER_RISE: f32 = 0.08;

/// The cosine from which a vertex has its back to a plane.
const BACK_TO_MESH: f32 = 0.5;

/// The most features that share a patch, and the fewest that are worth one.
const BATCH: usize = 64;
const LEAST_BATCH: usize = 3;

/// A proxy as one search sees it.
#[derive(Clone, Copy)]
pub(super) struct Participant<'k> {
    pub(super) index: u32,
    pub(super) proxy: &'k BroadProxy,
    /// Of a body or a mesh.
    pub(super) surface: Surface<'k>,
    pub(super) sites: &'k [Site],
    /// Of a collider.
    pub(super) rigid_body: Option<(u32, &'k RigidBody)>,
}

impl Participant<'_> {
    /// The place between the `corners` of a body, or at `place` on a collider.
    #[inline(always)]
    pub(super) fn side(&self, corners: &[u32], weights: [f32; 3], place: V3) -> Side {
        let (proxy, count) = (self.index, corners.len() as u32);
        let point = |corner: usize| self.proxy.points.start + corners.get(corner).unwrap_or(&corners[0]);
        match self.rigid_body {
            Some((index, rigid_body)) => {
                Side { proxy, count: 0, points: [index; 3], weights: place - rigid_body.pose.centre }
            }
            None => Side { proxy, count, points: [point(0), point(1), point(2)], weights: Vector(weights) },
        }
    }

    pub(super) fn on_edge(&self, ends: [u32; 2], part: f32, place: V3) -> Side {
        self.side(&ends, [1.0 - part, part, 0.0], place)
    }

    pub(super) fn rest(&self, point: u32) -> V3 {
        self.sites[point as usize].rest
    }

    /// The outward unit normal at a point of a hull, and else zero.
    pub(super) fn normal(&self, point: u32) -> V3 {
        self.sites.get(point as usize).and_then(|site| unit(site.normal)).unwrap_or(V3::ZERO)
    }

    /// The direction from a point further into its body. Zero if it has none.
    pub(super) fn inward(&self, point: u32) -> V3 {
        match self.sites.get(point as usize).map(|site| site.flags & (Site::INNER | Site::OWNED)) {
            Some(Site::INNER) => {
                unit(self.surface.bounds().centre() - self.surface.vertex(point)).unwrap_or(V3::ZERO)
            }
            _ => -self.normal(point),
        }
    }

    pub(super) fn is_mesh(&self) -> bool {
        self.proxy.role == MESH
    }

    /// Whether it is a body whose hull has an inside.
    pub(super) fn is_closed(&self) -> bool {
        self.proxy.role == SOFT_BODY && !self.surface.facets.is_empty() && !self.proxy.is(SPANS_TEARS | THIN)
    }
}

/// Two proxies, of which the first looks for the second.
pub(super) type Couple<'c, 'k> = (&'c Participant<'k>, &'c Participant<'k>);

/// A vertex or an edge of a surface that looks for another.
#[derive(Clone, Copy)]
struct Feature {
    /// [`Feature::SLOTS`] times its facet, plus its slot there: three corners, and then three edges. A point that is
    /// in no facet stands for its facet.
    number: u32,
    /// A vertex is both.
    ends: [u32; 2],
}

impl Feature {
    const SLOTS: u32 = 8;

    fn facet(self) -> usize {
        (self.number / Self::SLOTS) as usize
    }

    #[inline(always)]
    fn bounds(self, surface: &Surface) -> Bounds {
        Bounds::at(surface.vertex(self.ends[0])).join(Bounds::at(surface.vertex(self.ends[1])))
    }

    fn slot(self) -> usize {
        (self.number % Self::SLOTS) as usize
    }
}

/// The search between two proxies.
pub(super) struct NarrowPhase<'k> {
    pub(super) manifold: Manifold,
    /// What the last search found, as it is now.
    pub(super) old: &'k [Pair],
    pub(super) findings: Findings<'k>,
    /// The greatest depth among the old pairs.
    pub(super) depth: f32,
    /// Whether a vertex seems to be on the wrong side of a mesh.
    pub(super) is_hooked: bool,
    pub(super) flat: bool,
}

impl NarrowPhase<'_> {
    /// The first of the two is pushed, and is a body if either is.
    pub(super) fn run(&mut self, (own, other): Couple) {
        match (own.proxy.role, other.proxy.role) {
            _ if own.proxy.is(THIN) && other.proxy.is(THIN) => self.thin_on_thin((own, other)),
            (SOFT_BODY, SOFT_BODY | MESH) if own.proxy.is(THIN) => self.thin_on_surface((own, other)),
            (SOFT_BODY, SOFT_BODY) if other.proxy.is(THIN) => self.thin_on_surface((other, own)),
            _ if own.index == other.index => self.surface_on_surface((own, own)),
            (SOFT_BODY, SOFT_BODY | MESH) => {
                self.surface_on_surface((own, other));
                self.surface_on_surface((other, own));
                self.untangle((own, other));
                self.keep_loaded_crossings((own, other));
            }
            (SOFT_BODY, FREE) => {
                self.points_on_solid((own, other));
                self.solid_on_surface((other, own));
            }
            // Its points meet the solid in the body's own substep.
            (SOFT_BODY, SOLID) => self.solid_on_surface((other, own)),
            (FREE, MESH) => {
                self.solid_on_surface((own, other));
                self.mesh_on_solid((other, own));
            }
            (FREE, _) => self.solid_on_solid((own, other)),
            _ => {}
        }
    }

    pub(super) fn tolerance(&self) -> f32 {
        TOLERANCE * self.manifold.spacing
    }

    /// How far a vertex looks: as far as it may travel, and as deep as it may have sunk.
    pub(super) fn range(&self) -> f32 {
        let sunk = if self.manifold.is_tangled() { 0.0 } else { 1.5 * self.depth };
        self.manifold.reach.at_least(sunk + EDGE_DEPTH * self.manifold.spacing)
    }

    pub(super) fn vertex(&self, at: V3, radius: f32) -> Vertex {
        let (reach, range, tolerance) = (self.manifold.reach, self.range() + radius, self.tolerance());
        let (is_tracked, [normal, witness, inward]) = (!self.manifold.is(UNTRACKED), [V3::ZERO; 3]);
        Vertex {
            at,
            radius,
            normal,
            reach,
            range,
            sideways: f32::MAX,
            tolerance,
            witness,
            is_tracked,
            inward,
        }
    }

    /// The way from a vertex to a place that is well above the planes that it had, if it had any.
    pub(super) fn witness(&self, number: u32, radius: f32) -> Option<V3> {
        let feature = self.findings.feature(number);
        let first = self.old.partition_point(|pair| pair.feature[0] < feature);
        let planes = self.old[first..].iter().take_while(|pair| pair.feature[0] == feature);
        // The mesh may have bent away from a plane over the way that the vertex has come.
        let slid = self.manifold.drifted().at_most(self.manifold.spacing);
        let clear = 2.0 * self.tolerance() + 0.25 * slid - radius;
        planes.map(|pair| pair.normal * (clear - pair.gap).at_least(0.0)).reduce(|sum, way| sum + way)
    }

    pub(super) fn add_planes(
        &mut self,
        (own, other): Couple,
        (number, point): (u32, u32),
        vertex: &Vertex,
        planes: &Planes,
    ) {
        for plane in planes.iter().filter(|plane| plane.height - vertex.radius <= self.manifold.reach) {
            let corners = &plane.corners[..if self.flat { 2 } else { 3 }];
            let sides = [
                own.side(&[point], [1.0, 0.0, 0.0], vertex.at - plane.normal * vertex.radius),
                other.side(corners, plane.weights, plane.foot),
            ];
            self.findings.add([number, 0], sides, (plane.normal, plane.height - vertex.radius), plane.foot);
        }
    }

    pub(super) fn add_crossing(
        &mut self,
        (own, other): Couple,
        (number, ends): (u32, [u32; 2]),
        radius: f32,
        crossing: &Crossing,
    ) {
        let Crossing { parts, foot, normal, gap, .. } = *crossing;
        let sides = [
            own.on_edge(ends, parts[0], foot + normal * (gap - radius)),
            other.on_edge(crossing.ends, parts[1], foot),
        ];
        self.findings.add([number, crossing.name], sides, (normal, gap - radius), foot);
    }

    /// The vertices and ridges of a hull or a mesh against another, or against itself.
    fn surface_on_surface(&mut self, couple @ (own, other): Couple) {
        let flag = if other.is_mesh() { Site::TOUCHES } else { Site::OUTER };
        let near = other.surface.bounds().grown(self.range());
        let separation = self.manifold.separation;
        let Separation { axis, levels } =
            if own.index < other.index { separation } else { separation.reversed() };
        let top = levels[1] + self.range();
        let is_near = |[a, b]: [u32; 2]| {
            let (a, b) = (own.surface.vertex(a), own.surface.vertex(b));
            a.inner(axis).at_most(b.inner(axis)) <= top && Bounds::at(a).join(Bounds::at(b)).overlaps(&near)
        };
        let (patch, mut batch) = (&mut Patch::new(), heapless::Vec::<Feature, BATCH>::new());
        let mut most = BATCH;
        self.findings.next_pass();
        let local = own.surface.local_bounds(&near);
        let mut walk = Walk::new(own.surface.facets.len(), own.surface.boxes);
        let edges = if other.is_mesh() { 0 } else { SHARP_EDGE };
        while let Some(index) =
            walk.next(|bounds| bounds.overlaps(&local) && bounds.corner_towards(-axis).inner(axis) <= top)
        {
            let (facet, first) = (&own.surface.facets[index], index as u32 * Feature::SLOTS);
            for corner in (0..3).filter(|&corner| facet.has(OWNS_CORNER << corner)) {
                let ends = [facet.corners[corner]; 2];
                if own.sites.get(ends[0] as usize).is_none_or(|site| site.flags & flag != 0) && is_near(ends)
                {
                    batch.extend([Feature { number: first + corner as u32, ends }]);
                }
            }
            for side in (0..3).filter(|&side| facet.has(edges << side) && !facet.has(GONE)) {
                let ends = facet.ends(side);
                if is_near(ends) {
                    batch.extend([Feature { number: first + 3 + side as u32, ends }]);
                }
            }
            if batch.len() + 6 > most {
                let was_split = self.batch_on_surface(couple, &batch, patch);
                most = if was_split { (most * 3 / 4).max(BATCH / 4) } else { most };
                batch.clear();
            }
        }
        self.batch_on_surface(couple, &batch, patch);
        self.findings.next_pass();
        for (point, site) in (0..).zip(own.sites) {
            if site.flags & (flag | Site::OWNED) == flag && is_near([point; 2]) {
                let feature = Feature { number: point * Feature::SLOTS, ends: [point; 2] };
                self.vertex_on_surface(couple, feature, Nearby::all(&other.surface));
            }
        }
    }

    /// Some features that lie close together against a surface. Returns whether they were too many for one patch.
    fn batch_on_surface(
        &mut self,
        couple @ (own, other): Couple,
        batch: &[Feature],
        patch: &mut Patch,
    ) -> bool {
        let bounds = batch
            .iter()
            .fold(Bounds::EMPTY, |all, feature| all.join(feature.bounds(&own.surface)))
            .grown(self.range() + self.tolerance());
        let mut nearby = Nearby::all(&other.surface);
        if batch.len() >= LEAST_BATCH && other.is_mesh() {
            if !other.surface.is_near(&bounds) {
                return false;
            }
        } else if batch.len() >= LEAST_BATCH {
            if patch.gather(&other.surface, &bounds) {
                if patch.is_empty() || own.index == other.index && patch.is_flat() {
                    return false;
                }
                patch.index();
                nearby.patch = Some(patch);
            } else if batch.len() > BATCH / 8 {
                let (first, second) = batch.split_at(batch.len() / 2);
                self.batch_on_surface(couple, first, patch);
                self.batch_on_surface(couple, second, patch);
                return true;
            }
        }
        let range = self.range();
        for &feature in batch {
            if nearby.misses(&feature.bounds(&own.surface).grown(range)) {
                continue;
            }
            if feature.slot() < 3 {
                self.vertex_on_surface(couple, feature, nearby);
            } else {
                self.ridge_on_surface(couple, feature, nearby);
            }
        }
        false
    }

    fn vertex_on_surface(&mut self, couple @ (own, other): Couple, feature: Feature, nearby: Nearby) {
        let point = feature.ends[0];
        let mut vertex = Vertex { normal: own.normal(point), ..self.vertex(own.surface.vertex(point), 0.0) };
        let guess = if vertex.is_tracked { self.manifold.way_out } else { own.inward(point) };
        let guess = if other.is_mesh() { guess * self.core_depth(own) } else { V3::ZERO };
        vertex.witness = self.witness(feature.number, 0.0).unwrap_or(guess);
        vertex.sideways = if other.is_mesh() { f32::MAX } else { FINE_REACH * self.manifold.spacing };
        let mut planes;
        if other.is_mesh() {
            planes = self.planes_on_mesh(couple, feature, vertex);
        } else if own.index == other.index {
            let admits = |facet: &Facet, height: f32, foot: V3| {
                !facet.corners.contains(&point)
                    && own.surface.corners(facet).area_normal().inner(vertex.normal) < 0.0
                    && (height >= 0.0
                        || !self.is_far_wall(own, point, facet) && self.may_be_in(own, vertex.at, foot))
            };
            let admits: Admits = Some(&admits);
            planes = vertex.planes(nearby, admits);
        } else {
            // Between closed hulls, a tangle covers what starts deep inside.
            let looks_deep = !(vertex.is_tracked || own.is_closed() && other.is_closed());
            vertex.range += if looks_deep { self.manifold.spacing } else { 0.0 };
            planes = vertex.planes(if looks_deep { Nearby::all(nearby.surface) } else { nearby }, None);
        }
        if own.is_mesh() {
            let facet = &own.surface.facets[feature.facet()];
            planes.truncate(1);
            // Of a fine mesh under a coarse facet, only the peaks touch.
            planes.retain(|plane| {
                neighbours(&own.surface, facet, feature.slot())
                    .all(|way| -way.inner(plane.normal) <= CORNER_RISE * way.length())
            });
        }
        self.add_planes(couple, (feature.number, point), &vertex, &planes);
    }

    /// The planes of a body's vertex against a mesh, on the side where it belongs.
    fn planes_on_mesh(&mut self, (body, mesh): Couple, feature: Feature, mut vertex: Vertex) -> Planes {
        let (nearby, is_loose) = (Nearby::all(&mesh.surface), vertex.normal == V3::ZERO);
        let to_centre = body.proxy.bounds.centre() - vertex.at;
        vertex.inward = if is_loose { to_centre } else { -vertex.normal };
        let planes = vertex.planes(nearby, None);
        let Some(plane) = planes.first() else { return planes };
        if plane.normal.inner(vertex.normal) < BACK_TO_MESH || plane.height > 0.5 * self.manifold.spacing {
            return planes;
        }
        // It has its back to the mesh. If its body lies across the mesh from it, a neighbour there is its witness.
        self.is_hooked = true;
        let lift = plane.normal * (vertex.tolerance - plane.height).at_least(0.0);
        let is_across = |way: V3| way.inner(plane.normal) + plane.height < -2.0 * vertex.tolerance;
        let witness = neighbours(&body.surface, &body.surface.facets[feature.facet()], feature.slot())
            .filter(|&way| is_across(to_centre) && is_across(way))
            .find(|&way| mesh.surface.first_facet(vertex.at + lift, way - lift, 1.0).is_some());
        witness.map_or(planes, |witness| Vertex { witness, ..vertex }.planes(nearby, None))
    }

    /// Whether a point lies behind a facet of its own body at rest too, as across a thin part.
    fn is_far_wall(&self, body: &Participant, point: u32, facet: &Facet) -> bool {
        let mut corners = body.surface.corners(facet);
        corners.at = facet.corners.map(|corner| body.rest(corner));
        let way = body.rest(point) - corners.blend(corners.nearest(body.rest(point)));
        way.length() < NEIGHBOURHOOD * self.manifold.spacing + self.manifold.reach
            && corners.normal().is_some_and(|normal| normal.inner(way) < -self.tolerance())
    }

    /// Whether a body overlaps itself between a point and its `foot` on a facet that it is behind. Pulled to
    /// any other facet, the point would crush its own piece.
    fn may_be_in(&self, body: &Participant, at: V3, foot: V3) -> bool {
        (foot - at).length() <= 2.0 * self.tolerance()
            || body.surface.layers((at + foot) * 0.5, self.flat) >= 2
    }

    /// How deep an edge may have sunk into a hull of that `thickness`.
    pub(super) fn edge_depth(&self, thickness: f32) -> f32 {
        (EDGE_DEPTH * self.manifold.spacing).at_most(thickness) + self.range().at_most(1.5 * self.depth)
    }

    /// A ridge of a hull or a mesh against a hull's edges. Two hulls' ridges are the business of the earlier.
    fn ridge_on_surface(&mut self, couple @ (own, other): Couple, edge: Feature, nearby: Nearby) {
        let (Manifold { spacing, reach, .. }, ends) = (self.manifold, edge.ends);
        let depth = self.edge_depth(own.proxy.depth + other.proxy.depth).at_most(self.range());
        let reach = if own.is_mesh() { reach } else { reach.at_most(FINE_REACH * spacing) };
        let Some(whole) = own.surface.edge(&own.surface.facets[edge.facet()], edge.slot() - 3) else {
            return;
        };
        crossings(&whole, nearby, [depth, reach], &mut |crossing| {
            let is_mine =
                own.is_mesh() || !crossing.is_ridge || (own.index, ends) < (other.index, crossing.ends);
            let is_neighbour = own.index == other.index
                && (own.rest(ends[0]) - own.rest(crossing.ends[0])).length() <= NEIGHBOURHOOD * spacing;
            if is_mine && !is_neighbour {
                self.add_crossing(couple, (edge.number, ends), 0.0, &crossing);
            }
        });
    }

    /// A mesh's sharp corners against a free solid.
    fn mesh_on_solid(&mut self, couple @ (mesh, solid): Couple) {
        self.findings.next_pass();
        let near = mesh.surface.local_bounds(&solid.proxy.bounds.grown(self.manifold.reach));
        let mut walk = Walk::new(mesh.surface.facets.len(), mesh.surface.boxes);
        while let Some(index) = walk.next(|bounds| bounds.overlaps(&near)) {
            let facet = &mesh.surface.facets[index];
            for corner in (0..3).filter(|&corner| facet.has(OWNS_CORNER << corner)) {
                let at = mesh.surface.vertex(facet.corners[corner]);
                self.point_on_solid(couple, (3 * index + corner) as u32, (at, 0.0));
            }
        }
    }

    /// A ball against a solid. On a body, its `number` is that of its point.
    fn point_on_solid(&mut self, (own, solid): Couple, number: u32, (at, radius): (V3, f32)) {
        let Some((_, rigid_body)) = solid.rigid_body else { return };
        let up = rigid_body.pose.axes[1];
        let (distance, normal) = if solid.proxy.role == PLANE {
            (up.inner(at - rigid_body.pose.centre), up)
        } else {
            rigid_body.distance(at, self.flat)
        };
        if distance - radius <= self.manifold.reach {
            let foot = at - normal * distance;
            let sides = [
                own.side(&[number], [1.0, 0.0, 0.0], at - normal * radius),
                solid.side(&[0], [0.0; 3], foot),
            ];
            self.findings.add([number, 0], sides, (normal, distance - radius), foot);
        }
    }

    fn points_on_solid(&mut self, couple @ (body, solid): Couple) {
        self.findings.next_pass();
        let shell_on = solid.rigid_body.filter(|_| body.proxy.is(THIN) && !body.proxy.is(WIRE));
        let skin =
            body.proxy.skin + shell_on.map_or(0.0, |(_, own)| standoff(own.radius, body.proxy.spacing));
        let near = solid.proxy.bounds.grown(self.manifold.reach + skin);
        for (point, (site, &at)) in (0..).zip(body.sites.iter().zip(body.surface.vertices)) {
            if site.flags & Site::TOUCHES != 0 && near.overlaps(&Bounds::at(at)) {
                self.point_on_solid(couple, point, (at, skin));
            }
        }
    }

    /// A solid's corners and edges against a hull or a mesh.
    fn solid_on_surface(&mut self, couple @ (solid, other): Couple) {
        let Some((_, rigid_body)) = solid.rigid_body else { return };
        if other.proxy.is(WIRE) && !self.flat {
            return self.wire_on_solid((other, solid));
        }
        let (mut frame, nearby) =
            (rigid_body.frame(self.flat, self.manifold.spacing), Nearby::all(&other.surface));
        frame.radius += other.proxy.skin;
        self.findings.next_pass();
        for (number, at) in (0..).zip(frame.corners()) {
            let mut vertex = Vertex { inward: rigid_body.pose.centre - at, ..self.vertex(at, frame.radius) };
            let guess =
                vertex.inward * if other.surface.pose.is_some() && !vertex.is_tracked { 0.5 } else { 0.0 };
            vertex.witness = self.witness(number, frame.radius).unwrap_or(guess);
            if !vertex.is_tracked && other.is_closed() && other.surface.layers(at, self.flat) > 0 {
                vertex.range += other.proxy.bounds.half_size().length();
            }
            self.add_planes(couple, (number, 0), &vertex, &vertex.planes(nearby, None));
        }
        self.findings.next_pass();
        let range = [self.edge_depth(other.proxy.depth), self.manifold.reach + frame.radius];
        for (number, edge) in (0..).zip(frame.edges()) {
            crossings(&edge, nearby, range, &mut |crossing| {
                if !other.is_mesh() || crossing.is_ridge {
                    self.add_crossing(couple, (number, [0; 2]), frame.radius, &crossing);
                }
            });
        }
    }

    /// A free solid against a plane or another solid.
    fn solid_on_solid(&mut self, couple @ (own, other): Couple) {
        let (Some((_, a)), Some((_, b)), flat) = (own.rigid_body, other.rigid_body, self.flat) else {
            return;
        };
        let frames = [a, b].map(|solid| solid.frame(flat, f32::MAX));
        for (couple, frame) in [couple, (other, own)].into_iter().zip(frames) {
            self.findings.next_pass();
            (0..)
                .zip(frame.corners())
                .for_each(|(number, at)| self.point_on_solid(couple, number, (at, frame.radius)));
            if other.proxy.role == PLANE || a.reach() == 0.0 {
                return;
            }
        }
        self.findings.next_pass();
        for (index, edge) in (0..).zip(frames[0].edges()).filter(|_| b.reach() > 0.0) {
            for (number, part) in (2 * index..).zip(nearest_parts(&edge, |point| b.distance(point, flat))) {
                if let Some(part) = part {
                    let at = edge.ends[0] + (edge.ends[1] - edge.ends[0]) * part;
                    self.point_on_solid(couple, number, (at, frames[0].radius));
                }
            }
        }
    }
}

/// The ways from a corner of a facet to the neighbours that this facet knows.
fn neighbours<'k>(surface: &'k Surface, facet: &Facet, corner: usize) -> impl Iterator<Item = V3> + use<'k> {
    let (at, [next, last]) = (surface.vertex(facet.corners[corner]), [(corner + 1) % 3, (corner + 2) % 3]);
    let all = [facet.corners[next], facet.corners[last], facet.wings[corner], facet.wings[last]];
    all.into_iter().filter(|&vertex| vertex != NO_WING).map(move |vertex| surface.vertex(vertex) - at)
}
