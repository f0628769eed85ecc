//! A body's collision mesh as a tool sees it. A body without one is its nodes, each a facet of no size.

use super::Space;

use crate::geometry::{CollisionMesh, Triangle};
use crate::number::{Node, Real, Scalar, Vector};
use crate::rows::law::spatial;

/// The points of a facet, or `None` if there is no such facet.
#[inline(always)]
pub(super) fn points<const D: usize>(hull: &CollisionMesh, nodes: usize, facet: u32) -> Option<[usize; D]> {
    let (facet, count) = (facet as usize, hull.columns.len() / D);
    if count == 0 {
        return (facet < nodes).then_some([facet; D]);
    }
    (facet < count).then(|| core::array::from_fn(|corner| hull.columns[corner * count + facet] as usize))
}

/// The Cohen-Sutherland outcode of a point: a bit for each side of the cube of half-width `reach` that it is
/// beyond.
#[inline(always)]
fn outcode<N: Scalar, const D: usize>(point: Vector<N, D>, reach: N) -> u8 {
    (0..D).fold(0, |outcode, axis| {
        outcode << 2 | u8::from(point[axis] > reach) << 1 | u8::from(point[axis] < -reach)
    })
}

/// A collision mesh, with coordinates relative to a centre.
pub(crate) struct LocalMesh<'s, N: Scalar, const D: usize> {
    hull: CollisionMesh<'s>,
    position: &'s [Node<N>],
    unit: i32,
    centre: Vector<N, D>,
}

impl<'s, N: Scalar, const D: usize> LocalMesh<'s, N, D> {
    /// `centre` is in the body's frame, and within the body's range.
    pub(crate) fn new(
        hull: CollisionMesh<'s>,
        position: &'s [Node<N>],
        unit: i32,
        centre: Space<N::Real>,
    ) -> Self {
        Self { hull, position, unit, centre: Vector::from_real(Vector::head(&centre.0), unit) }
    }

    pub(crate) fn len(&self) -> u32 {
        (if self.hull.columns.is_empty() { self.position.len() } else { self.hull.columns.len() / D }) as u32
    }

    pub(crate) fn points(&self, facet: u32) -> Option<[usize; D]> {
        points::<D>(&self.hull, self.position.len(), facet)
    }

    #[inline(always)]
    fn corners(&self, facet: u32) -> Option<Vector<Vector<N, D>, D>> {
        let points = Vector(self.points(facet)?);
        Some(points.map(
            #[inline(always)]
            |point| self.hull.points.sample(self.position, point) - self.centre,
        ))
    }

    fn in_metres(&self, corners: Vector<Vector<N, D>, D>) -> Triangle<N::Real> {
        Triangle([0, 1, D - 1].map(|corner| spatial(corners[corner].to_real(self.unit))))
    }

    #[inline(never)]
    pub(crate) fn facet(&self, facet: u32) -> Option<Triangle<N::Real>> {
        self.corners(facet).map(|corners| self.in_metres(corners))
    }

    /// Visits the facets whose bounds are within `reach` along every axis. Each visit gives the reach from then on.
    #[inline(never)]
    pub(crate) fn around(&self, reach: N::Real, visit: &mut dyn FnMut(u32, Triangle<N::Real>) -> N::Real) {
        let mut reach = N::from_real(reach, self.unit);
        // Facets share their points, so the sides of the first ones are found once. They stay true as the reach falls.
        let mut known = [0; 256];
        let (points, count) = (&self.hull.points, self.position.len());
        let nodes = self.position.iter().map(Vector::head);
        let between = points.between.iter().map(|anchor| anchor.sample(self.position));
        known.iter_mut().zip(nodes).for_each(|(known, at)| *known = outcode(at - self.centre, reach));
        known
            .iter_mut()
            .skip(count)
            .zip(between)
            .for_each(|(known, at)| *known = outcode(at - self.centre, reach));
        let columns = self.hull.facets::<D>().corners;
        for facet in 0..self.len() {
            let shared = columns.iter().fold(u8::MAX, |shared, column| {
                let point = *column.get(facet as usize).unwrap_or(&facet) as usize;
                let unknown = || outcode(points.sample(self.position, point) - self.centre, reach);
                shared & known.get(point).copied().unwrap_or_else(unknown)
            });
            if shared == 0
                && let Some(corners) = self.facet(facet)
            {
                reach = N::from_real(visit(facet, corners), self.unit);
            }
        }
    }

    /// Whether the centre is inside, by the parity of a ray. `nudge` takes that off the edges of a regular mesh.
    pub(crate) fn encloses(&self, nudge: N::Real) -> bool {
        let shift = Vector::<N, D>::from_real(Vector::of(&[0.0, 0.618_034, 0.414_214]) * nudge, self.unit);
        let ray = Self { centre: self.centre + shift, ..*self };
        let straddles = |corners: &Vector<Vector<N, D>, D>| {
            (1..D).all(|axis| {
                !corners.0.iter().all(|at| (at[axis] > N::zeroed()) == (corners[0][axis] > N::zeroed()))
            })
        };
        let facets = (0..ray.len()).filter_map(|facet| ray.corners(facet)).filter(straddles);
        facets.filter(|&corners| ray.in_metres(corners).is_ahead(D)).count() % 2 == 1
    }
}

/// The box around some nodes, in metres.
pub(crate) struct NodeBounds<R, const D: usize>([Vector<R, D>; 2]);

impl<R: Real, const D: usize> NodeBounds<R, D> {
    pub(crate) fn of<N: Scalar<Real = R>>(position: &[Node<N>], unit: i32) -> Self {
        let first = position.first().map_or(Vector::zero(), Vector::<N, D>::head);
        let grown =
            |[low, high]: [Vector<N, D>; 2], node| [low.zip(node, N::lesser), high.zip(node, N::greater)];
        Self(position.iter().map(Vector::head).fold([first; 2], grown).map(|corner| corner.to_real(unit)))
    }

    /// A bound from below on the distance from a `point` in the nodes' frame.
    pub(crate) fn distance(&self, point: Space<R>) -> R {
        let ([low, high], point) = (self.0, Vector::head(&point.0));
        (low - point).zip(point - high, R::at_least).reduce(R::at_least)
    }
}
