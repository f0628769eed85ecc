//! Bringing the contact of a ball with a body's surface up to date, at the start of a step.

use super::balls::{Ball, Balls, part_of};
use super::contacts::{Contact, FRESH, MASKED, SURFACE, Site, ToolContacts};
use super::dent::{Indenter, contact_radius, give, overlap};
use super::mask::Masks;
use super::smooth_surface::Meeting;
use super::touched::Touched;
use super::twist::Twist;
use super::{Space, across, clamped, direction, dot, square};
use crate::elements::modes::oscillators::Term;
use crate::number::{Real, Scalar, Vector};

/// The part of its stiffness that a ball keeps where its neighbours hide it.
const LEAST_EXPOSURE: f64 = 1e-4;
/// The part of its radius by which the largest force may press a ball into a surface that takes no dent.
const CUSHION: f64 = 0.4;
/// A dent that slides is elastic only to a part in a thousand. This much friction keeps the error from yielding work.
const LEAST_FRICTION: f64 = 0.005;

/// What the contacts of one tool with one body share in a step.
pub(super) struct Pressing<'s, 'w, N: Scalar, const D: usize> {
    pub(super) body: &'s Touched<'w, N, D>,
    /// Where the proxy is, and how the device moves in this step.
    pub(super) origin: Space<N::Real>,
    pub(super) lead: Twist<N::Real>,
    /// How far a ball can come against the surface.
    pub(super) margin: N::Real,
    pub(super) step: N::Real,
    /// That of any contact, and the tool's largest force.
    pub(super) least_compliance: N::Real,
    pub(super) max_force: N::Real,
}

/// A contact along its normal: its force is its `depth` over its `compliance`.
struct Spring<R> {
    depth: R,
    compliance: R,
}

impl<N: Scalar, const D: usize> Pressing<'_, '_, N, D> {
    /// Starts the contact's mask, and sets its row. Its dent is `crowding` times as soft as it would be alone.
    /// A needle's point takes no dent up to its `puncture` force.
    #[inline(never)]
    pub(super) fn refresh(
        &self,
        masks: &mut Masks,
        contact: &mut Contact<N::Real>,
        (balls, crowding): (&Balls<N::Real>, N::Real),
        puncture: Option<N::Real>,
    ) -> Option<()> {
        let ball = balls.ball(contact.key.ball);
        let meeting = match contact.key.facet {
            MASKED => self.body.meet(masks, (&ball, contact.site), self.margin)?,
            _ => self.meet_facet(masks, contact, &ball)?,
        };
        let (normal, site) = (meeting.normal, &mut *contact.site);
        let arm = ball.centre - normal * ball.radius - self.origin;
        (contact.row.normal, contact.row.arm) = (normal.0, arm.0);
        (site.depth, site.reach) = (-meeting.gap, meeting.least_reach);
        let spring = match puncture {
            _ if meeting.modulus == Real::ZERO => {
                site.give = self.body.give_by_mass(masks, self.step);
                self.cushion(site)
            }
            Some(force) => {
                site.give = give(meeting.modulus, site.reach);
                Spring { depth: site.depth, compliance: self.firm_compliance(site, force) }
            }
            None => {
                let alone = self.dent(contact, &meeting, balls);
                Spring { compliance: alone.compliance * crowding, ..alone }
            }
        };
        // As a contact shrinks, the part of it that lifts off lets go of its shear. Else that would make energy.
        let row = &mut *contact.row;
        let shear = across(Vector(row.force), normal) * row.compliance.at_most(spring.compliance);
        row.stretch = (-(normal * spring.depth + shear)).0;
        let least = if meeting.modulus == Real::ZERO { Real::ZERO } else { Real::of(LEAST_FRICTION) };
        (row.compliance, row.friction) = (spring.compliance, self.body.friction.at_least(least));
        Some(())
    }

    /// The spring of a contact that takes no dent. A rigid one would make light nodes chatter against the ball. It is
    /// twice as stiff within a step as at rest, which damps it.
    fn cushion(&self, site: &Site<N::Real>) -> Spring<N::Real> {
        let at_rest = (site.give * Real::HALF).at_most(site.radius * Real::of(CUSHION) / self.max_force);
        let compliance = (at_rest * Real::HALF).at_least(self.least_compliance);
        Spring { depth: site.depth.at_most(site.depth * Real::HALF), compliance }
    }

    /// The compliance of an instrument's contact at a `site`, which must reach a `force` long before it has gone an
    /// element further.
    pub(super) fn firm_compliance(&self, site: &Site<N::Real>, force: N::Real) -> N::Real {
        (site.give * Real::HALF).at_most(site.reach * Real::of(0.05) / force).at_least(self.least_compliance)
    }

    /// A ball against one facet, whose corners take the force.
    #[inline(never)]
    fn meet_facet(
        &self,
        masks: &mut Masks,
        contact: &mut Contact<N::Real>,
        ball: &Ball<N::Real>,
    ) -> Option<Meeting<N::Real>> {
        let (body, key, old) = (self.body, *contact.key, Vector(contact.row.normal));
        let is_current = [FRESH, body.view.surface.revision].contains(&key.revision);
        let corners = body.mesh(ball.centre).facet(key.facet).filter(|_| is_current)?;
        contact.site.rest = corners.nearest();
        body.facet_mask(masks, key.facet, contact.site.rest)?;
        // A centre that has passed the facet is still on its old side.
        let way = -corners.at(contact.site.rest);
        let normal =
            direction(way).map_or(old, |own| if dot(own, old) < -N::Real::HALF { -own } else { own });
        let gap = dot(way, normal) - ball.radius - body.half_thickness;
        Some(Meeting {
            normal,
            gap,
            curvature: Real::ZERO,
            modulus: Real::ZERO,
            least_reach: body.whole().spacing,
        })
    }

    /// The spring that stands for the [dent](super::dent) in this step.
    #[inline(never)]
    fn dent(
        &self,
        contact: &mut Contact<N::Real>,
        meeting: &Meeting<N::Real>,
        balls: &Balls<N::Real>,
    ) -> Spring<N::Real> {
        let (number, site) = (contact.key.ball, &mut *contact.site);
        let indenter = self.body.indenter(meeting, [balls.radius, balls.length(number), balls.pitch()]);
        let further = -dot(self.lead.at(Vector(contact.row.arm)), meeting.normal);
        let (dent, compliance) = indenter.press(site.depth, further, &mut site.ratio);
        (site.reach, site.give) = (
            dent.reach,
            give(meeting.modulus, if indenter.length == Real::ZERO { dent.reach } else { indenter.length }),
        );
        // The force relaxes as the stress does (Lee and Radok, "The contact problem for viscoelastic bodies").
        let (mut force, mut stiffening) = (dent.force, N::Real::ONE);
        let terms = self.body.tissue.map_or(&[][..], |tissue| tissue.relaxation);
        for (term, relaxed) in terms.iter().zip(&mut site.relaxed) {
            let (Term { weight, creep }, lag) = (Term::new(*term, self.step), dent.force - *relaxed);
            *relaxed = *relaxed + lag * creep;
            force = force + lag * weight;
            stiffening = stiffening + weight;
        }
        let exposure = balls.exposure(number, meeting.normal).at_least(Real::of(LEAST_EXPOSURE));
        let compliance = compliance / stiffening;
        Spring {
            depth: force * compliance + site.depth.at_most(Real::ZERO),
            compliance: compliance / exposure,
        }
    }
}

impl<R: Real> ToolContacts<'_, R> {
    /// How many times softer the dent of the contact `at` that place is, for those that other parts of the tool make
    /// beside it. Their forces are taken to go as their depths.
    #[inline(never)]
    pub(super) fn crowding(&self, at: usize) -> R {
        let (key, site) = (&self.keys[at], &self.sites[at]);
        let neighbours = self.iter().filter(|(other, _, own)| {
            (other.kind, other.owner, other.facet) == (SURFACE, key.owner, MASKED)
                && part_of(other.ball) != part_of(key.ball)
                && own.depth > R::ZERO
        });
        neighbours.fold(R::ONE, |sum, (_, row, own)| {
            let apart = square(across(Vector(row.arm) - Vector(self.rows[at].arm), Vector(row.normal)));
            let contact = contact_radius(own.radius, own.depth * own.ratio);
            sum + overlap(apart, contact, own.reach) * own.depth
                / site.depth.at_least(own.depth * R::of(0.125))
        })
    }
}

impl<N: Scalar, const D: usize> Touched<'_, N, D> {
    /// A ball of that `radius` where it meets the surface. It stands for a `length` of a cylinder, or for none, and its
    /// neighbours are `pitch` away.
    pub(super) fn indenter(
        &self,
        meeting: &Meeting<N::Real>,
        [radius, length, pitch]: [N::Real; 3],
    ) -> Indenter<N::Real> {
        Indenter {
            radius: radius / (N::Real::ONE + clamped(meeting.curvature * radius, -0.5, 1.0)),
            length: if D == 3 { length } else { Real::of(self.view.model.record.thickness) },
            modulus: meeting.modulus,
            deepest: self.tissue.map_or(meeting.least_reach, |tissue| Real::of_f32(tissue.deepest)),
            least_reach: meeting.least_reach.at_least(pitch * Real::of(1.25)),
        }
    }

    /// Starts the mask of a point on a facet.
    pub(super) fn facet_mask(&self, masks: &mut Masks, facet: u32, weights: [N::Real; 3]) -> Option<()> {
        masks.begin();
        self.each_node_of(facet, weights, |node, weight| masks.add(node, weight));
        masks.normalise::<N::Real>()
    }
}
