//! A body's part of the crowd's arrays: its tree, its normals, and its points that are in pairs.

use super::{BODY, Crowd, FITTED, Member, PLACED, Point, Scenery, TORN};
use crate::geometry::Surface;
use crate::geometry::tree::{self, Facet, GONE};
use crate::geometry::{Bounds, V3};
use crate::number::Real;
use crate::storage::record;

/// The square of the stretch beyond which an edge of a torn body is taken to span a tear.
const PARTED: f32 = 4.0;

record! {
    /// What a search knows of a point. A body's nodes are its first points.
    pub(crate) struct Site {
        pub(crate) rest: V3,
        /// The sum of its facets' normals.
        pub(super) normal: V3,
        /// Within a search, the way out of what it has sunk into.
        pub(super) way_out: V3,
        /// Of a node: one over its mass, and the sum of its weights in the points that are in pairs.
        pub(crate) inverse_mass: f32,
        pub(crate) load: f32,
        pub(crate) flags: u32,
    }
}

impl Site {
    /// It touches colliders.
    pub(crate) const TOUCHES: u32 = 1;
    /// It touches other bodies.
    pub(super) const OUTER: u32 = 1 << 1;
    const ACTIVE: u32 = 1 << 2;
    /// It is the middle of a face, whose corners touch other bodies for it.
    pub(crate) const MIDDLE: u32 = 1 << 3;

    pub(crate) fn new(rest: V3, touches: bool) -> Self {
        Self { rest, flags: if touches { Self::TOUCHES } else { 0 }, ..zerocopy::FromZeros::new_zeroed() }
    }
}

/// One body's.
pub(crate) struct HullArrays<'k> {
    pub(crate) points: &'k mut [Point],
    pub(crate) sites: &'k mut [Site],
    /// Its points that are in pairs, rising.
    pub(crate) active: &'k [u32],
    pub(crate) facets: &'k mut [Facet],
    pub(crate) member: &'k mut Member,
}

fn boxes_of(index: usize, member: &Member) -> core::ops::Range<usize> {
    let start = member.facets.start as usize + 3 * index;
    start..start + tree::boxes_for(member.facets.count as usize)
}

impl Crowd<'_> {
    #[inline]
    pub(crate) fn hull(&mut self, index: usize) -> HullArrays<'_> {
        let member = &mut self.members[index];
        HullArrays {
            points: &mut self.points[member.points.range()],
            sites: &mut self.sites[member.points.range()],
            active: &self.active[member.points.range()][..member.active as usize],
            facets: &mut self.facets[member.facets.range()],
            member,
        }
    }

    /// Those of all members at once, each with its place.
    pub(crate) fn hulls(&mut self) -> impl Iterator<Item = (u32, HullArrays<'_>)> {
        let (mut points, mut sites, mut facets) = (&mut *self.points, &mut *self.sites, &mut *self.facets);
        let active = &*self.active;
        (0..).zip(self.members.iter_mut()).map_while(move |(index, member)| {
            let hull = HullArrays {
                points: points.split_off_mut(..member.points.count as usize)?,
                sites: sites.split_off_mut(..member.points.count as usize)?,
                active: &active[member.points.range()][..member.active as usize],
                facets: facets.split_off_mut(..member.facets.count as usize)?,
                member,
            };
            Some((index, hull))
        })
    }

    pub(super) fn surface<'k>(
        (positions, facets, boxes): (&'k [V3], &'k [Facet], &'k [Bounds]),
        index: usize,
        member: &Member,
    ) -> Surface<'k> {
        let (vertices, facets) = (&positions[member.points.range()], &facets[member.facets.range()]);
        Surface { vertices, facets, boxes: &boxes[boxes_of(index, member)], pose: None }
    }

    /// Builds a body's tree at rest, once it has given its facets and its sites.
    pub(crate) fn build(&mut self, index: usize) {
        let member = &mut self.members[index];
        let (sites, positions) =
            (&mut self.sites[member.points.range()], &mut self.positions[member.points.range()]);
        let facets = &mut self.facets[member.facets.range()];
        positions.iter_mut().zip(&*sites).for_each(|(position, site)| *position = site.rest);
        tree::build(positions, facets, &mut self.boxes[boxes_of(index, member)]);
        let surface = Surface { vertices: positions, facets, boxes: &[], pose: None };
        let (mut content, mut area) = (0.0, 0.0);
        for facet in surface.facets {
            let corners = surface.corners(facet);
            content += corners.area_normal().inner(corners.at[0]) / if self.flat { 2.0 } else { 3.0 };
            area += corners.area_normal().length();
            for corner in facet.corners {
                let flags = &mut sites[corner as usize].flags;
                *flags |= Site::TOUCHES | if *flags & Site::MIDDLE == 0 { Site::OUTER } else { 0 };
            }
        }
        for site in sites.iter_mut().filter(|site| facets.is_empty() && site.flags & Site::TOUCHES != 0) {
            site.flags |= Site::OUTER;
        }
        // Volume over area is half the thickness of a plate, and less for any other shape.
        member.depth = if content > 0.0 { content / area } else { 0.0 };
        member.built = member.identity;
    }

    /// Brings a body's points up to date for this search, and returns their bounds.
    pub(super) fn place(&mut self, index: usize, scenery: &dyn Scenery) -> Bounds {
        let (member, origin) = (&mut self.members[index], &self.memories[index].origin);
        if !member.is(PLACED) {
            let positions = &mut self.positions[member.points.range()];
            scenery.locate(index, origin, positions);
            (member.own_bounds, member.flags) =
                (Bounds::of(positions.iter().copied()), member.flags | PLACED);
        }
        member.own_bounds
    }

    /// Brings the tree and the normals of a body that is placed up to date for this search.
    pub(super) fn fit(&mut self, index: usize) {
        let member = &mut self.members[index];
        if member.role != BODY || member.is(FITTED) {
            return;
        }
        member.flags |= FITTED;
        let (sites, positions) =
            (&mut self.sites[member.points.range()], &self.positions[member.points.range()]);
        let facets = &mut self.facets[member.facets.range()];
        sites.iter_mut().for_each(|site| site.normal = V3::ZERO);
        let surface = Surface { vertices: positions, facets: &[], boxes: &[], pose: None };
        for facet in facets.iter_mut() {
            let is_parted = |edge: usize| {
                let [a, b] = facet.ends(edge).map(|end| end as usize);
                let (now, at_rest) = (positions[b] - positions[a], sites[b].rest - sites[a].rest);
                now.inner(now) > PARTED * at_rest.inner(at_rest)
            };
            let is_gone = member.is(TORN) && (0..3).any(is_parted);
            facet.marks = facet.marks & !GONE | if is_gone { GONE } else { 0 };
            let corners = surface.corners(facet);
            let normal = if is_gone { V3::ZERO } else { corners.area_normal() };
            for &corner in &facet.corners[..if corners.is_segment { 2 } else { 3 }] {
                sites[corner as usize].normal = sites[corner as usize].normal + normal;
            }
        }
        tree::refit(positions, facets, &mut self.boxes[boxes_of(index, member)]);
    }

    /// Lists the points of a group that are in pairs.
    pub(crate) fn enlist(&mut self, group: u32) {
        for side in self.pairs[self.current.clone()].iter().flat_map(|pair| &pair.sides) {
            side.points().iter().for_each(|&point| self.sites[point as usize].flags |= Site::ACTIVE);
        }
        let mut next = group;
        while let Some(member) = self.members.get_mut(next as usize) {
            let (active, range) = (&mut self.active[member.points.range()], member.points.range());
            member.active = 0;
            for (index, (site, point)) in
                (0..).zip(self.sites[range.clone()].iter_mut().zip(&mut self.points[range]))
            {
                if site.flags & Site::ACTIVE != 0 {
                    (active[member.active as usize], point.impulse) = (index, V3::ZERO);
                    member.active += 1;
                }
                (site.flags, site.way_out, site.load) = (site.flags & !Site::ACTIVE, V3::ZERO, 0.0);
            }
            next = member.next;
        }
    }

    /// The least spacing in a group.
    pub(crate) fn finest(&self, group: u32) -> f32 {
        self.group(group).fold(f32::MAX, |finest, member| self.members[member].spacing.at_most(finest))
    }
}
