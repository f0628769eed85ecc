//! A body's part of the contact world's arrays: its tree, its normals, and its points that are in pairs.

use super::THIN;
use super::kernels::WorldScenery;
use super::sweeps::ContactPoint;
use super::{BroadProxy, ContactWorld, FITTED, PLACED, SOFT_BODY, SPANS_TEARS};
use crate::geometry::tree::{GONE, OWNS_CORNER, SHARP_EDGE};
use crate::geometry::{Bounds, Facet, Pose, Rotation, Surface, V3, boxes_for};
use crate::number::Real;
use crate::storage::{cast_mut, record};

/// The square of the stretch beyond which an edge of a torn body is taken to span a tear.
const PARTED: f32 = 4.0;

record! {
    /// What a search knows of a point. A body's nodes are its first points.
    pub(crate) struct Site {
        pub(crate) rest: V3,
        /// The sum of its facets' normals.
        pub(super) normal: V3,
        /// Of a node: the sum of its weights in the points that are in pairs.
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
    /// A facet owns it as one of its corners.
    pub(super) const OWNED: u32 = 1 << 4;
    /// At rest it is within the box of the hull.
    pub(super) const INNER: u32 = 1 << 5;

    pub(crate) fn new(rest: V3, touches: bool) -> Self {
        Self { rest, flags: if touches { Self::TOUCHES } else { 0 }, ..zerocopy::FromZeros::new_zeroed() }
    }
}

/// One body's.
pub(crate) struct ProxyArrays<'k> {
    /// The solver's record of each point.
    pub(crate) points: &'k mut [u8],
    pub(crate) sites: &'k mut [Site],
    /// Its points that are in pairs, rising.
    pub(crate) active: &'k [u32],
    pub(crate) facets: &'k mut [Facet],
    pub(crate) proxy: &'k mut BroadProxy,
}

fn boxes_of(index: usize, proxy: &BroadProxy) -> core::ops::Range<usize> {
    let start = proxy.facets.start as usize + 3 * index;
    start..start + boxes_for(proxy.facets.count as usize)
}

/// Gives each point to the first facet that has it and is not gone.
fn own_corners(facets: &mut [Facet], sites: &mut [Site]) {
    sites.iter_mut().for_each(|site| site.flags &= !Site::OWNED);
    for facet in facets {
        facet.marks &= !(0b111 * OWNS_CORNER);
        for corner in 0..if facet.has(GONE) { 0 } else { 3 } {
            let flags = &mut sites[facet.corners[corner] as usize].flags;
            facet.marks |= if *flags & Site::OWNED == 0 { OWNS_CORNER << corner } else { 0 };
            *flags |= Site::OWNED;
        }
    }
}

/// Marks the facets that span a tear as gone.
fn mark_tears(facets: &mut [Facet], sites: &mut [Site], positions: &[V3]) {
    for facet in facets.iter_mut() {
        let is_parted = |edge: usize| {
            let [a, b] = facet.ends(edge).map(|end| end as usize);
            let (now, at_rest) = (positions[b] - positions[a], sites[b].rest - sites[a].rest);
            now.inner(now) > PARTED * at_rest.inner(at_rest)
        };
        facet.marks = facet.marks & !GONE | if (0..3).any(is_parted) { GONE } else { 0 };
    }
    own_corners(facets, sites);
}

impl ContactWorld<'_> {
    #[inline]
    pub(crate) fn hull(&mut self, index: usize) -> ProxyArrays<'_> {
        let proxy = &mut self.proxies[index];
        ProxyArrays {
            points: &mut self.points[proxy.points.start as usize * self.point_size..]
                [..proxy.points.count as usize * self.point_size],
            sites: &mut self.sites[proxy.points.range()],
            active: &self.active[proxy.points.range()][..proxy.active as usize],
            facets: &mut self.facets[proxy.facets.range()],
            proxy,
        }
    }

    /// The solver's record of each point of a body.
    pub(crate) fn points_of<R: Real>(&mut self, index: usize) -> &mut [ContactPoint<R>] {
        cast_mut(self.hull(index).points)
    }

    /// Lets a point of a body be [listed](ContactWorld::enlist) as if it were in a pair.
    pub(crate) fn activate(&mut self, index: usize, point: u32) {
        self.hull(index)
            .sites
            .get_mut(point as usize)
            .into_iter()
            .for_each(|site| site.flags |= Site::ACTIVE);
    }

    /// Those of all proxies at once, each with its place.
    pub(crate) fn hulls(&mut self) -> impl Iterator<Item = (u32, ProxyArrays<'_>)> {
        let (mut points, mut sites, mut facets) = (&mut *self.points, &mut *self.sites, &mut *self.facets);
        let (active, point_size) = (&*self.active, self.point_size);
        (0..).zip(self.proxies.iter_mut()).map_while(move |(index, proxy)| {
            let hull = ProxyArrays {
                points: points.split_off_mut(..proxy.points.count as usize * point_size)?,
                sites: sites.split_off_mut(..proxy.points.count as usize)?,
                active: &active[proxy.points.range()][..proxy.active as usize],
                facets: facets.split_off_mut(..proxy.facets.count as usize)?,
                proxy,
            };
            Some((index, hull))
        })
    }

    pub(super) fn surface<'k>(
        (positions, facets, boxes): (&'k [V3], &'k [Facet], &'k [Bounds]),
        index: usize,
        proxy: &BroadProxy,
    ) -> Surface<'k> {
        let (vertices, facets) = (&positions[proxy.points.range()], &facets[proxy.facets.range()]);
        // A surface with a pose has two sides.
        let pose = proxy.is(THIN).then(|| Pose { centre: V3::ZERO, axes: Rotation::IDENTITY.to_real() });
        Surface { vertices, facets, boxes: &boxes[boxes_of(index, proxy)], pose }
    }

    /// Builds a body's tree at rest, once it has given its facets and its sites.
    pub(crate) fn build(&mut self, index: usize) {
        let proxy = &mut self.proxies[index];
        let (sites, positions) =
            (&mut self.sites[proxy.points.range()], &mut self.positions[proxy.points.range()]);
        let facets = &mut self.facets[proxy.facets.range()];
        positions.iter_mut().zip(&*sites).for_each(|(position, site)| *position = site.rest);
        crate::geometry::tree::build(positions, facets, &mut self.boxes[boxes_of(index, proxy)]);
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
        own_corners(facets, sites);
        let hull = self.boxes[boxes_of(index, proxy)][1].grown(0.1 * proxy.spacing);
        for site in sites.iter_mut().filter(|site| hull.overlaps(&Bounds::at(site.rest))) {
            site.flags |= Site::INNER;
        }
        // Volume over area is half the thickness of a plate, and less for any other shape.
        proxy.depth = if content > 0.0 && !proxy.is(THIN) { content / area } else { 0.0 };
        proxy.built = proxy.identity;
    }

    /// Brings a body's points and its box up to date for this search.
    pub(super) fn place(&mut self, index: usize, scenery: &WorldScenery) {
        let (proxy, origin) = (&mut self.proxies[index], &self.memories[index].origin);
        if proxy.role == SOFT_BODY && !proxy.is(PLACED) {
            let positions = &mut self.positions[proxy.points.range()];
            scenery.locate(index, origin, positions);
            proxy.bounds = Bounds::of(positions.iter().copied()).grown(proxy.margin());
            proxy.flags |= PLACED;
        }
    }

    /// Brings the tree and the normals of a body that is placed up to date for this search.
    pub(super) fn fit(&mut self, index: usize) {
        let proxy = &mut self.proxies[index];
        if proxy.role != SOFT_BODY || proxy.is(FITTED) {
            return;
        }
        proxy.flags |= FITTED;
        let (sites, positions) =
            (&mut self.sites[proxy.points.range()], &self.positions[proxy.points.range()]);
        let facets = &mut self.facets[proxy.facets.range()];
        sites.iter_mut().for_each(|site| site.normal = V3::ZERO);
        if proxy.is(SPANS_TEARS) {
            mark_tears(facets, sites, positions);
        }
        let surface = Surface { vertices: positions, facets: &[], boxes: &[], pose: None };
        for facet in facets.iter_mut().filter(|facet| !facet.has(GONE)) {
            let corners = surface.own_corners(facet);
            let normal = corners.area_normal();
            facet.marks = facet.marks & !(0b111 * SHARP_EDGE) | surface.ridges(facet, &corners, normal);
            let mut add = |corner: usize| {
                let sum = &mut sites[facet.corners[corner] as usize].normal;
                *sum = *sum + normal;
            };
            add(0);
            add(1);
            if !corners.is_segment {
                add(2);
            }
        }
        crate::geometry::tree::refit(positions, facets, &mut self.boxes[boxes_of(index, proxy)]);
    }

    /// Lists the points of an island that are in pairs.
    pub(crate) fn enlist(&mut self, island: u32) {
        for side in self.pairs[self.current.clone()].iter().flat_map(|pair| &pair.sides) {
            side.points().iter().for_each(|&point| self.sites[point as usize].flags |= Site::ACTIVE);
        }
        let mut next = island;
        while let Some(proxy) = self.proxies.get_mut(next as usize) {
            let (active, range) = (&mut self.active[proxy.points.range()], proxy.points.range());
            proxy.active = 0;
            for (index, site) in (0..).zip(&mut self.sites[range]) {
                if site.flags & Site::ACTIVE != 0 {
                    active[proxy.active as usize] = index;
                    proxy.active += 1;
                }
                (site.flags, site.load) = (site.flags & !Site::ACTIVE, 0.0);
            }
            next = proxy.next;
        }
    }

    /// The least spacing in an island.
    pub(crate) fn finest(&self, island: u32) -> f32 {
        self.island(island).fold(f32::MAX, |finest, proxy| self.proxies[proxy].spacing.at_most(finest))
    }
}
