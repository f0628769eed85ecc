//! A body's collision mesh as a tool sees it. A body without one is its nodes, each a facet of no size.

use core::cell::Cell;

use super::{Space, square};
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
    (facet < count).then(|| Vector::from_fn(|corner| hull.columns[corner * count + facet] as usize).0)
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

    pub(crate) fn points(&self, facet: u32) -> Option<[usize; D]> {
        points::<D>(&self.hull, self.position.len(), facet)
    }

    #[inline(always)]
    fn point(&self, point: usize) -> Vector<N, D> {
        let between =
            |at: usize| self.hull.points.between[at].blend(|node| Vector::head(&self.position[node]));
        self.position.get(point).map_or_else(|| between(point - self.position.len()), Vector::head)
            - self.centre
    }

    #[inline(always)]
    fn corners(&self, facet: u32) -> Option<Vector<Vector<N, D>, D>> {
        Some(Vector(self.points(facet)?).map(
            #[inline(always)]
            |point| self.point(point),
        ))
    }

    fn in_metres(&self, corners: Vector<Vector<N, D>, D>) -> Triangle<N::Real> {
        Triangle(Vector([0, 1, D - 1]).map(|corner| spatial(corners[corner].to_real(self.unit))).0)
    }

    #[inline(never)]
    pub(crate) fn facet(&self, facet: u32) -> Option<Triangle<N::Real>> {
        self.corners(facet).map(|corners| self.in_metres(corners))
    }

    /// Visits the facets whose corners are not all on one side, where `sides` gives a bit for each that a point is on.
    #[inline(always)]
    fn straddling(&self, sides: impl Fn(Vector<N, D>) -> u8, visit: &mut dyn FnMut(u32)) {
        let nodes = self.position.iter().map(|node| sides(Vector::head(node) - self.centre));
        if self.hull.columns.is_empty() {
            return (0..).zip(nodes).filter(|&(_, own)| own == 0).for_each(|(node, _)| visit(node));
        }
        // Facets share their points, so the sides of the first ones are found once.
        let mut known = [0; 256];
        known.iter_mut().zip(nodes).for_each(|(known, own)| *known = own);
        for (known, anchor) in known.iter_mut().skip(self.position.len()).zip(self.hull.points.between) {
            *known = sides(anchor.sample(self.position) - self.centre);
        }
        let unknown: &dyn Fn(usize) -> u8 = &|point| sides(self.point(point));
        let of = |&point: &u32| known.get(point as usize).copied().unwrap_or_else(|| unknown(point as usize));
        let columns = self.hull.facets::<D>().corners;
        for (facet, ((first, second), last)) in
            columns[0].iter().zip(columns[1]).zip(columns[D - 1]).enumerate()
        {
            if of(first) & of(second) & if D == 3 { of(last) } else { u8::MAX } == 0 {
                visit(facet as u32);
            }
        }
    }

    /// Visits the facets whose bounds are within `reach` along every axis. Each visit gives the reach from then on,
    /// which is no larger.
    #[inline(never)]
    pub(crate) fn around(&self, reach: N::Real, visit: &mut dyn FnMut(u32, Triangle<N::Real>) -> N::Real) {
        let reach = Cell::new(N::from_real(reach, self.unit));
        self.straddling(|point| outcode(point, reach.get()), &mut |facet| {
            if let Some(corners) = self.facet(facet) {
                reach.set(N::from_real(visit(facet, corners), self.unit));
            }
        });
    }

    /// Visits the facets that have a corner within `radius`.
    #[inline(never)]
    pub(crate) fn within(&self, radius: N::Real, visit: &mut dyn FnMut(u32)) {
        let (reach, most) = (N::from_real(radius, self.unit), radius * radius);
        // In fixed point the cube is much cheaper than the ball.
        let is_far = |point: Vector<N, D>| {
            N::IS_FIXED && outcode(point, reach) != 0 || square(spatial(point.to_real(self.unit))) > most
        };
        self.straddling(|point| is_far(point).into(), visit);
    }

    /// Whether all of it is more than `reach` to one side of the centre.
    pub(crate) fn is_beyond(&self, reach: N::Real) -> bool {
        let reach = N::from_real(reach, self.unit);
        let between = self.hull.points.between.iter().map(|anchor| anchor.sample(self.position));
        let points = self.position.iter().map(Vector::head).chain(between);
        points.fold(u8::MAX, |shared, point| shared & outcode(point - self.centre, reach)) != 0
    }

    /// Whether the centre is inside, by the parity of a ray. `nudge` takes that off the edges of a regular mesh.
    pub(crate) fn encloses(&self, nudge: N::Real) -> bool {
        let shift = Vector::<N, D>::from_real(Vector::of(&[0.0, 0.618_034, 0.414_214]) * nudge, self.unit);
        let (ray, mut is_inside) = (Self { centre: self.centre + shift, ..*self }, false);
        let sides = |point: Vector<N, D>| {
            (1..D).fold(0, |sides, axis| sides << 2 | 1 << u8::from(point[axis] > N::zeroed()))
        };
        ray.straddling(sides, &mut |facet| is_inside ^= ray.facet(facet).is_some_and(|own| own.is_ahead(D)));
        is_inside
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
