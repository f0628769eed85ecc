//! Finding the pairs of the members that have used up their margins.

use super::features::{Crossing, Fence, Vertex, crossings, nearest_parts};
use super::pairs::{FRESH, Pair, Side};
use super::{
    BODY, Crowd, FITTED, FOLDS, FREE, LOOKS, MESH, Member, Mover, PLACED, PLANE, SOLID, SUSPECT, Site,
};
use crate::geometry::tree::{Facet, OWNS_EDGE, SHARP_CORNER, SHARP_EDGE};
use crate::geometry::{Bounds, V3};
use crate::geometry::{Edge, Pose, Surface};
use crate::number::{Place, Real, Vector};

/// These are parts of the spacing. How far a slow member travels between searches.
const MARGIN: f32 = 0.12;
/// What is taken for rounding.
const TOLERANCE: f32 = 0.015;
/// How far a body stays from a mesh, so that it is plain which side it is on.
const SKIN: f32 = 0.004;
/// How deep edges may cross and still be parted.
const EDGE_DEPTH: f32 = 0.2;
/// How near at rest two places on one body are neighbours.
const NEIGHBOURHOOD: f32 = 2.5;

/// What the crowd asks of the world.
pub(crate) trait Scenery {
    /// The way from `origin` to `place`.
    fn offset(&self, place: &Place, origin: &Place) -> V3;

    /// Where the points of a body are now, from `origin`.
    fn locate(&self, body: usize, origin: &Place, positions: &mut [V3]);

    /// The mesh of a collider that has one.
    fn mesh(&self, collider: usize, pose: Pose) -> Surface<'_>;
}

/// A member as one search sees it.
#[derive(Clone, Copy)]
struct Party<'k> {
    index: u32,
    member: &'k Member,
    /// Of a body or a mesh.
    surface: Surface<'k>,
    sites: &'k [Site],
    /// Of a collider.
    mover: Option<(u32, &'k Mover)>,
}

impl Party<'_> {
    /// The place between the `corners` of a body, or at `place` on a collider.
    #[inline(always)]
    fn side(&self, corners: &[u32], weights: [f32; 3], place: V3) -> Side {
        let (member, count) = (self.index, corners.len() as u32);
        let point = |corner: usize| self.member.points.start + corners.get(corner).unwrap_or(&corners[0]);
        match self.mover {
            Some((index, mover)) => {
                Side { member, count: 0, points: [index; 3], weights: place - mover.pose.centre }
            }
            None => Side { member, count, points: [point(0), point(1), point(2)], weights: Vector(weights) },
        }
    }

    fn on_edge(&self, ends: [u32; 2], part: f32, place: V3) -> Side {
        self.side(&ends, [1.0 - part, part, 0.0], place)
    }

    fn rest(&self, point: u32) -> V3 {
        self.sites[point as usize].rest
    }
}

/// The search between two members.
struct Meeting<'k> {
    /// Room for what it finds, and how many it has found.
    room: &'k mut [Pair],
    found: usize,
    template: Pair,
    /// How far apart places may be and still meet before the next search.
    reach: f32,
    spacing: f32,
    /// How much further vertices look, in case they start inside.
    suspicion: f32,
    flat: bool,
}

/// A place on a member: the points that it lies between, and its radius.
type Feature<'k> = (&'k [u32], f32);

impl Meeting<'_> {
    #[inline]
    fn add(&mut self, sides: [Side; 2], normal: V3, gap: f32, place: V3) {
        if let Some(pair) = self.room.get_mut(self.found) {
            *pair = Pair { sides, normal, gap, place, ..self.template };
        }
        self.found += 1;
    }

    fn run(&mut self, own: &Party, other: &Party) {
        match (own.member.role, other.member.role) {
            _ if own.index == other.index => self.points_on_surface(own, own),
            (BODY, BODY) => {
                [(own, other), (other, own)].iter().for_each(|(a, b)| self.points_on_surface(a, b))
            }
            (BODY, MESH) => {
                self.points_on_surface(own, other);
                self.mesh_on(other, own);
            }
            (BODY, FREE) | (FREE, BODY) => {
                let (body, solid) = if own.mover.is_some() { (other, own) } else { (own, other) };
                self.points_on_solid(body, solid);
                self.solid_on_surface(solid, body);
            }
            (FREE, MESH) => {
                self.solid_on_surface(own, other);
                self.mesh_on(other, own);
            }
            (FREE, _) => self.solid_on_solid(own, other),
            _ => {}
        }
        if own.mover.is_none() && other.mover.is_none() && !self.flat {
            self.edges_on_edges(own, other);
            if own.index != other.index {
                self.edges_on_edges(other, own);
            }
        }
    }

    fn vertex(&self, at: V3, radius: f32) -> Vertex {
        let (reach, tolerance) = (self.reach + radius + self.suspicion, TOLERANCE * self.spacing);
        Vertex { at, normal: V3::ZERO, reach, tolerance, way_out: V3::ZERO }
    }

    #[inline]
    fn add_fences(
        &mut self,
        (own, other): (&Party, &Party),
        (point, radius): Feature,
        at: V3,
        fences: &[Fence],
    ) {
        for fence in fences {
            if fence.gap - radius <= self.reach {
                let place = at - fence.normal * radius;
                let corners = &fence.corners[..if self.flat { 2 } else { 3 }];
                let sides =
                    [own.side(point, [1.0, 0.0, 0.0], place), other.side(corners, fence.weights, fence.foot)];
                self.add(sides, fence.normal, fence.gap - radius, fence.foot);
            }
        }
    }

    fn add_crossing(
        &mut self,
        (own, other): (&Party, &Party),
        (ends, radius): ([u32; 2], f32),
        crossing: Crossing,
    ) {
        let Crossing { parts, foot, normal, gap, .. } = crossing;
        let sides = [
            own.on_edge(ends, parts[0], foot + normal * (gap - radius)),
            other.on_edge(crossing.ends, parts[1], foot),
        ];
        self.add(sides, normal, gap - radius, foot);
    }

    /// A body's points against a hull, its own perhaps, or against a mesh.
    fn points_on_surface(&mut self, own: &Party, other: &Party) {
        let (flag, skin) =
            if other.mover.is_some() { (Site::TOUCHES, SKIN * self.spacing) } else { (Site::OUTER, 0.0) };
        for (point, (site, &at)) in (0..).zip(own.sites.iter().zip(own.surface.vertices)) {
            let mut vertex = Vertex { normal: site.normal, way_out: site.way_out, ..self.vertex(at, skin) };
            vertex.reach += 2.0 * site.way_out.extent();
            let is_far = other.mover.is_none()
                && other.member.own_bounds.square_from(at) > vertex.reach * vertex.reach;
            if site.flags & flag == 0 || is_far {
                continue;
            }
            let counts = |facet: &Facet, normal: V3, height: f32, foot: V3| {
                own.index != other.index
                    || !facet.corners.contains(&point)
                        && normal.inner(site.normal) < 0.0
                        && (height >= 0.0
                            || !self.is_far_wall(own, point, facet) && self.may_be_in(own, at, foot))
            };
            let fences = vertex.fences(&other.surface, counts);
            self.add_fences((own, other), (&[point], skin), at, &fences);
        }
    }

    /// Whether a point lies behind a facet of its own body at rest too, as across a thin part.
    fn is_far_wall(&self, body: &Party, point: u32, facet: &Facet) -> bool {
        let mut corners = body.surface.corners(facet);
        corners.at = facet.corners.map(|corner| body.rest(corner));
        let way = body.rest(point) - corners.blend(corners.nearest(body.rest(point)));
        way.length() < NEIGHBOURHOOD * self.spacing + self.reach
            && corners.normal().is_some_and(|normal| normal.inner(way) < -TOLERANCE * self.spacing)
    }

    /// Whether a body overlaps itself between a point and its `foot` on a facet that it is behind. Pulled to
    /// any other facet, the point would crush its own piece.
    fn may_be_in(&self, body: &Party, at: V3, foot: V3) -> bool {
        (foot - at).length() <= 2.0 * TOLERANCE * self.spacing
            || body.surface.layers((at + foot) * 0.5, self.flat) >= 2
    }

    fn edge_range(&self, depth: f32, radius: f32) -> [f32; 2] {
        [(EDGE_DEPTH * self.spacing).at_most(depth), self.reach + radius]
    }

    /// A body's sharp edges against a hull's edges. Two sharp ones are the business of the earlier.
    fn edges_on_edges(&mut self, own: &Party, other: &Party) {
        let range = self.edge_range(own.member.depth + other.member.depth, 0.0);
        let near = other.member.own_bounds.grown(self.reach);
        let neighbourhood = NEIGHBOURHOOD * self.spacing;
        own.surface.near(&near, |facet| {
            for side in (0..3).filter(|&side| facet.has(OWNS_EDGE << side)) {
                let ends = facet.ends(side);
                if !Bounds::of(ends.map(|end| own.surface.vertex(end))).overlaps(&near) {
                    continue;
                }
                let Some(edge) = own.surface.sharp_edge(facet, side) else { continue };
                let counts = |theirs: [u32; 2], crossed: &Edge| {
                    ((own.index, ends) < (other.index, theirs) || !crossed.is_sharp())
                        && (own.index != other.index
                            || (own.rest(ends[0]) - own.rest(theirs[0])).length() > neighbourhood)
                };
                crossings((&edge, &other.surface), range, counts, |crossing| {
                    self.add_crossing((own, other), (ends, 0.0), crossing);
                });
            }
        });
    }

    /// A mesh's sharp corners and edges against a body or a free solid.
    fn mesh_on(&mut self, mesh: &Party, other: &Party) {
        let (near, skin) = (other.member.own_bounds.grown(self.reach), SKIN * self.spacing);
        let range = self.edge_range(other.member.depth, skin);
        mesh.surface.near(&near, |facet| {
            for corner in (0..3).filter(|&corner| facet.has(SHARP_CORNER << corner)) {
                let at = mesh.surface.vertex(facet.corners[corner]);
                if other.mover.is_some() {
                    self.point_on_solid((mesh, other), (&[0], 0.0), at);
                } else {
                    let fences = self.vertex(at, skin).fences(&other.surface, |_, _, _, _| true);
                    self.add_fences((mesh, other), (&[0], skin), at, &fences[..fences.len().min(1)]);
                }
            }
            for side in (0..3).filter(|&side| facet.has(SHARP_EDGE << side) && other.mover.is_none()) {
                let Some(edge) = mesh.surface.edge(facet, side) else { continue };
                let found = |crossing| self.add_crossing((mesh, other), ([0; 2], skin), crossing);
                crossings((&edge, &other.surface), range, |_, _| true, found);
            }
        });
    }

    #[inline]
    fn point_on_solid(&mut self, (own, solid): (&Party, &Party), (point, radius): Feature, at: V3) {
        let Some((_, mover)) = solid.mover else { return };
        let up = mover.pose.axes[1];
        let (distance, normal) = if solid.member.role == PLANE {
            (up.inner(at - mover.pose.centre), up)
        } else {
            mover.distance(at, self.flat)
        };
        if distance - radius <= self.reach {
            let foot = at - normal * distance;
            let sides =
                [own.side(point, [1.0, 0.0, 0.0], at - normal * radius), solid.side(&[0], [0.0; 3], foot)];
            self.add(sides, normal, distance - radius, foot);
        }
    }

    fn points_on_solid(&mut self, body: &Party, solid: &Party) {
        let near = solid.member.own_bounds.grown(self.reach);
        for (point, (site, &at)) in (0..).zip(body.sites.iter().zip(body.surface.vertices)) {
            if site.flags & Site::TOUCHES != 0 && near.overlaps(&Bounds::at(at)) {
                self.point_on_solid((body, solid), (&[point], 0.0), at);
            }
        }
    }

    /// A free solid's corners and edges against a hull or a mesh.
    fn solid_on_surface(&mut self, solid: &Party, other: &Party) {
        let Some((_, mover)) = solid.mover else { return };
        let radius = mover.rounding(self.flat);
        for at in mover.corners(self.flat) {
            let fences = self.vertex(at, radius).fences(&other.surface, |_, _, _, _| true);
            self.add_fences((solid, other), (&[0], radius), at, &fences);
        }
        let range = self.edge_range(other.member.depth, radius);
        for edge in mover.edges(self.flat) {
            let counts = |_, crossed: &Edge| other.mover.is_none() || crossed.is_sharp();
            let found = |crossing| self.add_crossing((solid, other), ([0; 2], radius), crossing);
            crossings((&edge, &other.surface), range, counts, found);
        }
    }

    /// A free solid against a plane or another solid.
    fn solid_on_solid(&mut self, own: &Party, other: &Party) {
        let (Some((_, a)), Some((_, b)), flat) = (own.mover, other.mover, self.flat) else { return };
        let radius = a.rounding(flat);
        a.corners(flat).for_each(|at| self.point_on_solid((own, other), (&[0], radius), at));
        if other.member.role == PLANE || a.reach() == 0.0 {
            return;
        }
        b.corners(flat).for_each(|at| self.point_on_solid((other, own), (&[0], b.rounding(flat)), at));
        for edge in a.edges(flat).filter(|_| b.reach() > 0.0) {
            for part in nearest_parts(&edge, |point| b.distance(point, flat)).into_iter().flatten() {
                let at = edge.ends[0] + (edge.ends[1] - edge.ends[0]) * part;
                self.point_on_solid((own, other), (&[0], radius), at);
            }
        }
    }
}

impl Crowd<'_> {
    /// Finds new pairs for the members of a group whose margins will not last a substep of `time`. Returns
    /// whether there were any such.
    pub(crate) fn search(&mut self, group: u32, time: f32, scenery: &dyn Scenery) -> bool {
        let scenery_speed = self.scenery_speed();
        let travel = |member: &Member| (member.speed + scenery_speed) * time;
        if self.group(group).all(|index| self.memories[index].margin > travel(&self.members[index])) {
            return false;
        }
        let mut next = group;
        while let Some(member) = self.members.get_mut(next as usize) {
            let (margin, full) =
                (&mut self.memories[next as usize].margin, MARGIN * member.spacing + 1.25 * travel(member));
            member.flags &= !(LOOKS | PLACED | FITTED);
            // Those that will soon be due go along, since their trees are fitted now anyway.
            if *margin <= travel(member) || *margin < 0.25 * full || margin.is_nan() {
                member.flags |= LOOKS | if *margin < -full { SUSPECT } else { 0 };
                *margin = full;
            }
            next = member.next;
        }
        self.note_depths();
        self.retire(|members, pair| pair.sides.iter().any(|side| members[side.member as usize].is(LOOKS)));
        self.each_that_looks(group, |crowd, index| {
            crowd.members[index].bounds =
                crowd.bounds_now(index, scenery).grown(crowd.memories[index].margin);
        });
        self.each_that_looks(group, |crowd, index| crowd.look(group, index, scenery));
        self.each_that_looks(group, |crowd, index| crowd.members[index].flags &= !SUSPECT);
        true
    }

    fn each_that_looks(&mut self, group: u32, mut act: impl FnMut(&mut Self, usize)) {
        let mut next = group as usize;
        while let Some(member) = self.members.get(next) {
            let index = core::mem::replace(&mut next, member.next as usize);
            if member.is(LOOKS) {
                act(self, index);
            }
        }
    }

    /// Notes how far each vertex has sunk, since the next search could not tell which side it came from.
    fn note_depths(&mut self) {
        for pair in
            self.pairs[self.current.clone()].iter().filter(|pair| pair.gap < 0.0 && pair.sides[0].count == 1)
        {
            let way_out = &mut self.sites[pair.sides[0].points[0] as usize].way_out;
            if pair.gap * pair.gap > way_out.inner(*way_out) {
                *way_out = pair.normal * -pair.gap;
            }
        }
    }

    fn bounds_now(&mut self, index: usize, scenery: &dyn Scenery) -> Bounds {
        let Some(collider) = index.checked_sub(self.first_collider()) else {
            return self.place(index, scenery);
        };
        let mover = &self.movers[collider];
        self.members[index].own_bounds = mover.local_bounds().shifted(mover.pose.centre);
        self.members[index].own_bounds
    }

    /// Finds the pairs of one member, but for those that an earlier one has found.
    fn look(&mut self, group: u32, index: usize, scenery: &dyn Scenery) {
        let mut next = group as usize;
        while let Some(member) = self.members.get(next) {
            let other = core::mem::replace(&mut next, member.next as usize);
            let is_due = if other == index { member.is(FOLDS) } else { other > index || !member.is(LOOKS) };
            if is_due && member.bounds.overlaps(&self.members[index].bounds) {
                self.bounds_now(other, scenery);
                self.meet([index, other], self.memories[other].margin, scenery);
            }
        }
        for (collider, other) in (self.first_collider()..self.members.len()).enumerate() {
            let (own, role) = (self.members[index], self.members[other].role);
            let is_near = match role {
                MESH => scenery.mesh(collider, self.movers[collider].pose).is_near(&own.bounds),
                PLANE => own.role == FREE,
                SOLID if own.role == FREE => self.bounds_now(other, scenery).overlaps(&own.bounds),
                _ => false,
            };
            if is_near {
                self.meet([index, other], 0.0, scenery);
            }
        }
    }

    /// `beyond` is how far the second may travel.
    fn meet(&mut self, indices: [usize; 2], beyond: f32, scenery: &dyn Scenery) {
        indices.iter().for_each(|&index| self.fit(index));
        let first_collider = self.first_collider();
        let [own, other] = indices.map(|index| {
            let member = &self.members[index];
            let mover =
                index.checked_sub(first_collider).map(|collider| (collider as u32, &self.movers[collider]));
            let surface = match mover {
                None => Self::surface((self.positions, self.facets, self.boxes), index, member),
                Some((collider, mover)) => scenery.mesh(collider as usize, mover.pose),
            };
            Party { index: index as u32, member, surface, sites: &self.sites[member.points.range()], mover }
        });
        let (a, b) = (own.member, other.member);
        let (spacing, escape) = if b.is_pushed() {
            (a.spacing.at_most(b.spacing), a.escape.at_most(b.escape))
        } else {
            (a.spacing, a.escape)
        };
        let is_suspect = (a.is(SUSPECT) || b.is(SUSPECT)) && b.role != MESH && indices[0] != indices[1];
        let (friction, restitution) = (a.grip * b.grip, a.restitution.at_least(b.restitution));
        let mut meeting = Meeting {
            room: &mut self.pairs[self.current.end..self.waiting],
            found: 0,
            template: Pair {
                friction,
                restitution,
                escape,
                life: FRESH,
                order: [a.group, 0],
                ..zerocopy::FromZeros::new_zeroed()
            },
            reach: self.memories[indices[0]].margin + beyond,
            spacing,
            suspicion: if is_suspect { spacing } else { 0.0 },
            flat: self.flat,
        };
        meeting.run(&own, &other);
        let kept = meeting.found.min(meeting.room.len());
        self.dropped = self.dropped.saturating_add((meeting.found - kept) as u32);
        self.current.end += kept;
    }
}
