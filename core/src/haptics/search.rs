//! Finding where the balls of a tool may meet a body in the coming step.

use zerocopy::FromZeros;

use super::balls::{Ball, Balls};
use super::contacts::{ContactKey, FRESH, HELD, MASKED, SURFACE, Site};
use super::row::ToolRow;
use super::smooth_surface::CREASE;
use super::state::OpenTool;
use super::touched::Touched;
use super::{direction, dot, square};
use crate::geometry::Triangle;
use crate::number::{Real, Scalar, Vector};

/// Two contacts of a ball are one if the cosine between their normals is above the first; on facets, the second.
const SAME_WAY: [f64; 2] = [0.9, 0.999_99];
/// Below this cosine two surfaces face each other, as the walls of a cut do.
const OPPOSED: f64 = -0.3;

/// A contact that a ball may have.
struct Candidate<R> {
    key: ContactKey,
    row: ToolRow<R>,
    site: Site<R>,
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
                if found.row.gap() <= self.margin {
                    (self.sight, self.nearest) = (self.margin, None);
                    tool.offer(&found);
                } else {
                    (self.sight, self.nearest) = (found.row.gap(), Some(found));
                }
            });
            size + self.sight
        });
    }

    pub(super) fn finish(self, tool: &mut OpenTool<N>) {
        self.nearest.iter().for_each(|found| tool.offer(found));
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
        let (normal, is_masked) = (direction(way)?, body.takes_dents());
        let mut row = ToolRow::contact(normal, body.friction);
        row.stretch = (way - normal * radius).0;
        let mut site = Site { rest: weights, ratio: Real::ONE, ..Site::new_zeroed() };
        if is_masked {
            let is_outside = dot(corners.outward(D), way) > Real::ZERO;
            let at_rest = body.mesh_at_rest(Vector::ZERO).facet(facet).filter(|_| is_outside)?;
            site.facing = direction(at_rest.outward(D))?.0;
            site.rest = at_rest.at(weights).0;
            site.reach = body.grain_on(facet, &at_rest, weights).1;
            site.depth = -row.gap();
        }
        site.radius = ball.radius;
        let key = ContactKey::new(SURFACE, body.index, ball.number, if is_masked { MASKED } else { facet });
        Some(Candidate { key, row, site })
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
fn offer(&mut self, new: &Candidate<N::Real>) {
        let is_masked = new.key.facet == MASKED;
        let known = self.contacts.iter().position(|(key, row, site)| {
            let is_same_way = || {
                dot(Vector(row.normal), Vector(new.row.normal)) > Real::of(SAME_WAY[usize::from(!is_masked)])
            };
            // A ball whose centre is below the surface would see the body from inside.
            let covers = || site.depth > site.radius || site.is_beside(&new.site);
            key.is_of_body(new.key.owner)
                && key.ball == new.key.ball
                && key.kind <= HELD
                && (key.kind != SURFACE
                    || is_same_way()
                    || if is_masked { covers() } else { key.facet == new.key.facet })
        });
        match known.map(|at| self.contacts.at(at)) {
            None => self.insert(new.key, &new.row, &new.site),
            Some(old)
                if old.key.revision == FRESH && old.key.kind == SURFACE && new.row.gap() < old.row.gap() =>
            {
                (*old.key, *old.row, *old.site) = (new.key, new.row, new.site);
            }
            Some(_) => {}
        }
    }
}
