//! Finding where the balls of a tool may meet a body in the coming step.

use zerocopy::FromZeros;

use super::balls::{Ball, Balls};
use super::contacts::{ContactKey, FRESH, HELD, MASKED, SURFACE, Site};
use super::row::ToolRow;
use super::smooth_surface::CREASE;
use super::state::OpenTool;
use super::touched::Touched;
use super::{Space, direction, dot, square};
use crate::geometry::Triangle;
use crate::number::{Real, Scalar, Vector};

/// Two contacts of a ball are one if the cosine between their normals is above the first; on facets, the second.
const SAME_WAY: [f64; 2] = [0.9, 0.999_99];
/// Below this cosine two surfaces face each other, as the walls of a cut do.
const OPPOSED: f64 = -0.3;

/// A contact that a ball may have. The fields are those of its key, its row and its site.
struct Candidate<R> {
    ball: u32,
    facet: u32,
    normal: Space<R>,
    gap: R,
    rest: [R; 3],
    facing: [R; 3],
    reach: R,
    radius: R,
}

/// One body's search.
pub(super) struct Search<'s, 'w, N: Scalar, const D: usize> {
    pub(super) body: &'s Touched<'w, N, D>,
    /// How near a ball must be to the surface, to reach it in this step.
    pub(super) margin: N::Real,
    /// The haptic loop must know of the nearest facet within this gap before the device can get there.
    pub(super) sight: N::Real,
    nearest: Option<Candidate<N::Real>>,
}

impl<'s, 'w, N: Scalar, const D: usize> Search<'s, 'w, N, D> {
    pub(super) fn new(body: &'s Touched<'w, N, D>, margin: N::Real, ahead: N::Real) -> Self {
        Self { body, margin, sight: margin + ahead, nearest: None }
    }

    /// Lists the new contacts of one part's balls.
    #[inline(never)]
    pub(super) fn list(&mut self, tool: &mut OpenTool<N>, balls: &Balls<N::Real>) {
        let (centre, radius) = (balls.pose.position, balls.radius + self.body.half_thickness);
        let size = balls.spread() + radius;
        if self.body.clearance(centre) > size + self.sight {
            return;
        }
        self.body.mesh(centre).around(size + self.sight, &mut |facet, corners| {
            balls.each_near(corners.0, radius + self.sight, &mut |ball| {
                let own = Triangle(corners.0.map(|corner| corner + (centre - ball.centre)));
                let Some(found) = self.candidate(&ball, facet, &own) else { return };
                if found.gap <= self.margin {
                    (self.sight, self.nearest) = (self.margin, None);
                    tool.offer(self.body.index, &found);
                } else {
                    (self.sight, self.nearest) = (found.gap, Some(found));
                }
            });
            size + self.sight
        });
    }

    pub(super) fn finish(self, tool: &mut OpenTool<N>) {
        self.nearest.iter().for_each(|found| tool.offer(self.body.index, found));
    }

    /// The contact with a facet whose `corners` are from the ball's centre, if that is within sight.
    #[inline(never)]
    fn candidate(
        &self,
        ball: &Ball<N::Real>,
        facet: u32,
        corners: &Triangle<N::Real>,
    ) -> Option<Candidate<N::Real>> {
        let (body, weights) = (self.body, corners.nearest());
        let (way, radius) = (-corners.at(weights), ball.radius + body.half_thickness);
        if square(way) > (radius + self.sight) * (radius + self.sight) {
            return None;
        }
        let normal = direction(way)?;
        let (gap, zero) = (dot(way, normal) - radius, N::Real::ZERO);
        let mut found = Candidate {
            ball: ball.number,
            facet,
            normal,
            gap,
            rest: weights,
            facing: [zero; 3],
            reach: zero,
            radius: ball.radius,
        };
        if body.takes_dents() {
            let is_outside = dot(corners.outward(D), way) > Real::ZERO;
            let at_rest = body.mesh_at_rest(Vector::ZERO).facet(facet).filter(|_| is_outside)?;
            (found.facet, found.reach) = (MASKED, body.grain_on(facet, &at_rest, weights).1);
            (found.rest, found.facing) = (at_rest.at(weights).0, direction(at_rest.outward(D))?.0);
        }
        Some(found)
    }
}

impl<R: Real> Site<R> {
    /// Whether two masked contacts of a ball are on the same stretch of the surface. That may bend away from the ball, as
    /// at an edge, but not towards it, as in a groove.
    pub(super) fn is_beside(&self, other: &Self) -> bool {
        let reach = self.reach + self.radius + self.radius + self.depth.magnitude() + other.depth.magnitude();
        let (way, facings) =
            (Vector(other.rest) - Vector(self.rest), [self.facing, other.facing].map(Vector));
        let (cosine, opening) = (dot(facings[0], facings[1]), dot(facings[1] - facings[0], way));
        let is_convex = cosine > R::of(OPPOSED) && opening > -self.radius * R::of(1e-2);
        (cosine > R::of(CREASE) || is_convex) && square(way) < reach * reach
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Adds a contact, unless its ball has one that stands for it. Of two new ones the nearer stays.
    #[inline(never)]
    fn offer(&mut self, body: u32, new: &Candidate<N::Real>) {
        let &Candidate { ball, facet, normal, gap, rest, facing, reach, radius } = new;
        let (is_masked, new_key) = (facet == MASKED, ContactKey::new(SURFACE, body, ball, facet));
        let new_row = ToolRow { stretch: (normal * gap).0, ..ToolRow::contact(normal, Real::ZERO) };
        let new_site =
            Site { rest, facing, reach, radius, depth: -gap, ratio: Real::ONE, ..Site::new_zeroed() };
        let known = self.contacts.iter().position(|(key, row, site)| {
            let is_same_way =
                || dot(Vector(row.normal), normal) > Real::of(SAME_WAY[usize::from(!is_masked)]);
            // A ball whose centre is below the surface would see the body from inside.
            let covers = || site.depth > site.radius || site.is_beside(&new_site);
            key.is_of_body(body)
                && key.ball == ball
                && key.kind <= HELD
                && (key.kind != SURFACE
                    || is_same_way()
                    || if is_masked { covers() } else { key.facet == facet })
        });
        match known.map(|at| self.contacts.at(at)) {
            None => self.insert(new_key, &new_row, &new_site),
            Some(old) if old.key.revision == FRESH && old.key.kind == SURFACE && gap < old.row.gap() => {
                (*old.key, *old.row, *old.site) = (new_key, new_row, new_site);
            }
            Some(_) => {}
        }
    }
}
