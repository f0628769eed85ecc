//! A ball against a body's surface, in a way that does not depend on where the nodes lie.
//!
//! The mask gives the mean motion of the surface about the contact, as an affine map. That takes the ball back to the
//! body at rest, where it meets the true shape: each facet bulges as its corners' normals say (after Nagata, "Simple
//! local interpolation of surfaces using normal vectors"), and sharp edges stay sharp.

use super::balls::Ball;
use super::contacts::Site;
use super::dent::contact_radius;
use super::mask::{Masks, duals, taper};
use super::mesh::LocalMesh;
use super::tissue::Grain;
use super::touched::{SURFACE_REACH, Touched};
use super::{Space, across, along_axis, clamped, direction, dot, shortened, square};
use crate::geometry::{Rotation, Triangle};
use crate::number::{Real, Scalar, Vector};

/// The cosine of the angle between two normals beyond which there is an edge between them.
pub(super) const CREASE: f64 = 0.8;
/// A facet is no part of the mask if the cosine of its tilt is below the first, and is all in it above the second.
const FACING: [f64; 2] = [0.2, 0.7];
/// A mask is at least this many times as wide as the longest edge that it lies on.
const OVER_AN_EDGE: f64 = 0.9;

/// Where a ball meets the surface.
pub(super) struct Meeting<R> {
    /// The surface's normal, as it is now.
    pub(super) normal: Space<R>,
    pub(super) gap: R,
    /// The mean curvature at rest, in 1/m.
    pub(super) curvature: R,
    pub(super) modulus: R,
    /// The least radius of a mask there.
    pub(super) least_reach: R,
}

/// The affine map between a mask at rest and as it is now. Each basis is two tangents and a unit normal.
struct Strain<R> {
    rest_centre: Space<R>,
    rest_basis: Vector<Space<R>, 3>,
    centre: Space<R>,
    duals: Vector<Space<R>, 3>,
}

impl<R: Real> Strain<R> {
    fn at_rest(&self, point: Space<R>) -> Space<R> {
        self.rest_centre
            + Rotation::turn(&self.rest_basis, self.duals.map(|dual| dot(dual, point - self.centre)))
    }

    fn normal(&self, at_rest: Space<R>) -> Option<Space<R>> {
        direction(Rotation::turn(&self.duals, self.rest_basis.map(|axis| dot(axis, at_rest))))
    }
}

/// Weighted sums over facets, for a straight fit of their normals against their places.
struct Bending<R> {
    total: R,
    place: Space<R>,
    normal: Space<R>,
    squares: R,
    products: R,
}

impl<R: Real> Bending<R> {
    const NONE: Self = Self {
        total: R::ZERO,
        place: Vector::ZERO,
        normal: Vector::ZERO,
        squares: R::ZERO,
        products: R::ZERO,
    };

    fn add(&mut self, weight: R, place: Space<R>, normal: Space<R>) {
        let weighted = place * weight;
        (self.total, self.place, self.normal) =
            (self.total + weight, self.place + weighted, self.normal + normal * weight);
        (self.squares, self.products) =
            (self.squares + dot(weighted, place), self.products + dot(weighted, normal));
    }

    /// The slope of that fit. Facets that are close together for a mask of that `reach` tell little.
    fn curvature(&self, reach: R) -> R {
        let least = self.total * reach * R::of(0.25);
        let variance = (self.squares * self.total - square(self.place)).at_least(least * least);
        if variance > R::ZERO {
            (self.products * self.total - dot(self.place, self.normal)) / variance
        } else {
            R::ZERO
        }
    }
}

/// A point of the collision mesh at rest.
#[derive(Clone, Copy)]
struct Foot<R> {
    facet: u32,
    /// The corners, from the point that was looked from.
    corners: Triangle<R>,
    weights: [R; 3],
    normal: Space<R>,
}

impl<N: Scalar, const D: usize> Touched<'_, N, D> {
    /// The grain at a point of a facet, and the least radius of a mask there.
    pub(super) fn grain_on(
        &self,
        facet: u32,
        corners: &Triangle<N::Real>,
        weights: [N::Real; 3],
    ) -> (Grain<N::Real>, N::Real) {
        let mut mean = Grain { modulus: N::Real::ZERO, spacing: Real::ZERO };
        let mut total = N::Real::ZERO;
        self.each_node_of(facet, weights, |node, weight| {
            let (own, weight) = (self.grain(node), weight.at_least(Real::ZERO));
            mean = Grain {
                modulus: mean.modulus + own.modulus * weight,
                spacing: mean.spacing + own.spacing * weight,
            };
            total = total + weight;
        });
        let grain = Grain { modulus: mean.modulus / total, spacing: mean.spacing / total };
        let [a, b, c] = corners.0;
        let longest = Vector([b - a, c - b, a - c]).map(square).reduce(Real::at_least).root();
        (grain, (grain.spacing * Real::of(SURFACE_REACH)).at_least(longest * Real::of(OVER_AN_EDGE)))
    }

    /// Builds the mask of a ball's contact, and moves its `site` to where the ball is now. That may be `slide` away.
    #[inline(never)]
    pub(super) fn meet(
        &self,
        masks: &mut Masks,
        (ball, site): (&Ball<N::Real>, &mut Site<N::Real>),
        slide: N::Real,
    ) -> Option<Meeting<N::Real>> {
        let (old, facing) = (Vector(site.rest), Vector(site.facing));
        // Short of room, a narrow mask is better than none.
        let (reach, curvature) = [1.0, 0.5, 0.25].into_iter().find_map(|part| {
            let reach = site.reach * Real::of(part);
            Some((reach, self.gather(masks, (ball, site), [reach, slide.at_most(reach + reach)])?))
        })?;
        let strain = self.strain(masks, facing, reach)?;
        let centre = strain.at_rest(ball.centre);
        // A ball that is deep in its dent looks at the surface from above it.
        let height = ball.radius.at_least(reach * Real::of(0.125));
        let eye = centre + facing * (height - dot(facing, centre - old)).at_least(Real::ZERO);
        let mesh = self.mesh_at_rest(eye);
        let foot = self.nearest(masks, &mesh, facing)?;
        let (normal, bulge) = self.smooth(masks, &mesh, &foot)?;
        let point = eye + foot.corners.at(foot.weights) + normal * bulge;
        let inverse = N::Real::ONE / reach;
        masks.centre(&|node| across(self.rest(node) - centre, normal) * inverse);
        let (grain, least_reach) = self.grain_on(foot.facet, &foot.corners, foot.weights);
        let (gap, ratio) = (dot(normal, centre - point) - ball.radius, site.ratio);
        let depth = (-gap).at_least(Real::ZERO);
        let dent = [contact_radius(ball.radius, depth * ratio), depth];
        let (modulus, tilt) = self.layered([point, normal], dent).unwrap_or((grain.modulus, Vector::ZERO));
        (site.rest, site.facing) = (point.0, normal.0);
        Some(Meeting { normal: strain.normal(normal + tilt)?, gap, curvature, modulus, least_reach })
    }

    /// Starts a mask of the surface within `reach` of a site, and notes the facets up to `slide` beyond that. Returns its
    /// mean curvature.
    #[inline(never)]
    fn gather(
        &self,
        masks: &mut Masks,
        (ball, site): (&Ball<N::Real>, &Site<N::Real>),
        [reach, slide]: [N::Real; 2],
    ) -> Option<N::Real> {
        let (facing, mesh) = (Vector(site.facing), self.mesh_at_rest(Vector(site.rest)));
        let (now, inverse) = (self.mesh(ball.centre), N::Real::ONE / (reach * reach));
        let furthest = (reach + reach + slide + ball.radius + site.depth.magnitude()) * Real::of_count(2);
        let (mut bending, around) = (Bending::NONE, reach + slide);
        masks.begin();
        mesh.within(around, &mut |facet| {
            let Some(corners) = mesh.facet(facet) else { return };
            let outward = corners.outward(D);
            let (area, faced) = (outward.length(), dot(outward, facing));
            // What a cut has parted is still side by side at rest.
            let has_left = || now.facet(facet).is_some_and(|own| own.0[0].length() > furthest);
            if faced > area * Real::of(FACING[0]) && !(self.view.surface.revision != 0 && has_left()) {
                masks.note(facet);
                let share = area
                    * clamped(
                        (faced / area - Real::of(FACING[0])) / Real::of(FACING[1] - FACING[0]),
                        0.0,
                        1.0,
                    );

                let weights = Vector(corners.0).map(|corner| taper(square(corner) * inverse) * share).0;
                self.each_node_of(facet, weights, |node, weight| masks.add(node, weight));
                let middle = Vector(corners.0).reduce(|sum, own| sum + own)
                    - if D == 2 { corners.0[2] } else { Vector::ZERO };
                let middle = across(middle * Real::of(1.0 / D as f64), facing);
                bending.add(taper(square(middle) * inverse) * share, middle, outward * (N::Real::ONE / area));
            }
        });
        masks.normalise::<N::Real>().map(|()| bending.curvature(reach))
    }

    #[inline(never)]
    fn strain(&self, masks: &Masks, facing: Space<N::Real>, reach: N::Real) -> Option<Strain<N::Real>> {
        let aside = along_axis(if D == 2 || facing[2].magnitude() < Real::of(0.7) { 2 } else { 0 });
        let first = direction(aside.outer(facing))? * (N::Real::ONE / (reach * reach));
        let tangents = [first, facing.outer(first)];
        let (rest_centre, centre) =
            (masks.blend(&|node| self.rest(node)), masks.blend(&|node| self.position(node)));
        let mut slopes = [[Space::<N::Real>::ZERO; 2]; 2];
        for (node, weight) in masks.weights::<N::Real>() {
            let offsets = [self.rest(node) - rest_centre, self.position(node) - centre];
            for (axis, tangent) in tangents.into_iter().enumerate().take(D - 1) {
                let lever = weight * dot(tangent, offsets[0]);
                (0..2).for_each(|state| slopes[state][axis] = slopes[state][axis] + offsets[state] * lever);
            }
        }
        let basis = |[first, second]: [Space<N::Real>; 2]| {
            let second = if D == 2 { aside } else { second };
            Some(Vector([first, second, direction(first.outer(second))?]))
        };
        Some(Strain { rest_centre, rest_basis: basis(slopes[0])?, centre, duals: duals(basis(slopes[1])?)? })
    }

    /// The nearest point of the facets that were noted. In a groove it stays on the side that it was `facing` from.
    #[inline(never)]
    fn nearest(
        &self,
        masks: &Masks,
        mesh: &LocalMesh<N, D>,
        facing: Space<N::Real>,
    ) -> Option<Foot<N::Real>> {
        let mut best: Option<(_, Foot<N::Real>)> = None;
        for facet in masks.noted() {
            let Some(corners) = mesh.facet(facet) else { continue };
            if let Some(((false, least), _)) = best
                && corners.square_to_bounds() > N::Real::of(1.001) * least
            {
                continue;
            }
            let weights = corners.nearest();
            let way = -corners.at(weights);
            let (distance, along) = (square(way), dot(way, facing));
            let has_turned = along * along.magnitude() < distance * Real::of(CREASE * CREASE);
            if best.is_none_or(|(rank, _)| (has_turned, distance) < rank) {
                best = Some(((has_turned, distance), Foot { facet, corners, weights, normal: Vector::ZERO }));
            }
        }
        let (_, foot) = best?;
        Some(Foot { normal: direction(foot.corners.outward(D))?, ..foot })
    }

    /// The normal of the true shape at a foot, and how far that shape is above the facet.
    #[inline(never)]
    fn smooth(
        &self,
        masks: &Masks,
        mesh: &LocalMesh<N, D>,
        foot: &Foot<N::Real>,
    ) -> Option<(Space<N::Real>, N::Real)> {
        let (points, mut normals) = (mesh.points(foot.facet)?, [Space::<N::Real>::ZERO; 3]);
        for facet in masks.noted() {
            let own = mesh.points(facet)?;
            if points.iter().any(|point| own.contains(point))
                && let Some(normal) = direction(mesh.facet(facet)?.outward(D))
                && dot(normal, foot.normal) > Real::of(CREASE)
            {
                for corner in (0..D).filter(|&corner| own.contains(&points[corner])) {
                    normals[corner] = normals[corner] + normal;
                }
            }
        }
        let normals = Triangle(normals.map(|sum| direction(sum).unwrap_or(foot.normal)));
        let bulge = [[0, 1], [1, 2], [2, 0]].into_iter().fold(N::Real::ZERO, |sum, [a, b]| {
            let bend = dot(normals.0[a] - normals.0[b], foot.corners.0[a] - foot.corners.0[b]);
            sum + foot.weights[a] * foot.weights[b] * bend * Real::HALF
        });
        // Beyond an edge, the normal points at the ball. It is rounded only as far as the facet is.
        let way =
            direction(-foot.corners.at(foot.weights)).filter(|&way| dot(way, foot.normal) > -N::Real::HALF);
        let (way, smooth) = (way.unwrap_or(foot.normal), direction(normals.at(foot.weights))?);
        let roundness = Vector(normals.0).map(|own| square(own - foot.normal)).reduce(Real::at_least).root();
        Some((direction(way + shortened::<N>(smooth - way, roundness).unwrap_or(smooth - way))?, bulge))
    }
}
