//! What makes a tool more than its shape: a needle's track, the bite of forceps, a blade's edge.
//!
//! Each adds contacts of its own kinds, and sets their bounds once in a step. The solvers see only rows.

pub(super) mod blade;
pub(crate) mod definition;
mod jaws;
pub(super) mod needle;
mod shaft;

use self::definition::{BLADE, JAWS, NEEDLE};
use self::shaft::Shaft;
use super::balls::part_of;
use super::contacts::{BITTEN, Contact, EDGE, FLANK, TRACK};
use super::dent::give;
use super::mask::Masks;
use super::pressing::Pressing;
use super::proxy::Proxy;
use super::shape::{Part, PartRecord};
use super::state::{OpenTool, ToolState};
use super::touched::Touched;
use super::twist::Pose;
use crate::format::File;
use crate::geometry::Quaternion;
use crate::kinds;
use crate::number::{Real, Scalar, Vector};

impl ToolState {
    /// The parts that its definition gave it.
    pub(crate) fn given_parts<'s>(&'s self, models: &[File<'s>]) -> &'s [PartRecord] {
        match self.own_parts.get(..self.instrument.own_parts as usize) {
            Some(own) if !own.is_empty() => own,
            _ => models.first().map_or(&[], |model| model.slice(self.instrument.parts)),
        }
    }

    /// One of its parts, for a `proxy` that is at that `pose`.
    pub(crate) fn part<R: Real, const KINDS: u32>(
        &self,
        models: &[File],
        index: usize,
        (pose, proxy): (Pose<R>, &Proxy<R>),
    ) -> Option<Part<R>> {
        let radius = R::of(self.record.radius);
        if const { !kinds::has(KINDS, kinds::INSTRUMENTS) } || self.instrument.is_ball() {
            return (index == 0).then_some(Part { pose, ..Part::ball(radius) });
        }
        let mut own = self.instrument.part(self.given_parts(models), index, [radius, proxy.opening])?;
        if self.instrument.is_flexible() && index < self.instrument.implied_parts() {
            let shaft = Shaft::new(proxy, Quaternion::IDENTITY, self.instrument.numbers()[3]);
            own = Part::shaft(shaft.chord(index), radius, own.size() + own.size());
        }
        Some(Part { pose: pose.place(own.pose), ..own })
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Changes its contacts with a body, before the search for new ones.
    pub(super) fn work_on<const D: usize>(&mut self, pressing: &Pressing<N, D>) {
        if self.state.instrument.kind == NEEDLE {
            self.update_needle(pressing);
        }
    }

    /// Whether a part is in a body's tissue, where its balls touch nothing.
    pub(super) fn is_within<const D: usize>(&self, part: usize, body: &Touched<N, D>) -> bool {
        let (parts, kind) = match self.state.instrument.kind {
            NEEDLE => (self.state.instrument.implied_parts(), TRACK),
            BLADE => (1, EDGE),
            JAWS => (2, BITTEN),
            _ => return false,
        };
        part < parts && self.contacts.has(|key| key.kind == kind && body.owns(key))
    }

    /// The force at which a ball punctures, if it is a needle's point.
    pub(super) fn puncture_force(&self, ball: u32) -> Option<N::Real> {
        (self.state.instrument.kind == NEEDLE && ball == needle::POINT)
            .then(|| self.state.instrument.numbers()[0])
    }

    /// Whether the contact of a `ball` along that `normal` is one that a blade cuts through.
    pub(super) fn cuts_through<const D: usize>(
        &self,
        part: &Part<N::Real>,
        ball: u32,
        normal: [N::Real; 3],
    ) -> bool {
        self.state.instrument.kind == BLADE
            && part_of(ball) == 0
            && blade::Plate::of::<D>(part).normal.inner(Vector(normal)).magnitude() < Real::of(blade::FLAT)
    }
}

impl<N: Scalar, const D: usize> Pressing<'_, '_, N, D> {
    /// Starts the mask of a contact that moves through the tissue with the tool, and sets its compliance. It notes
    /// where that is at rest, and in `depth` the factor on the forces of the layer there.
    pub(super) fn follow_tool(&self, masks: &mut Masks, contact: &mut Contact<N::Real>) -> Option<()> {
        let (body, site) = (self.body, &mut *contact.site);
        let point = self.origin + Vector(contact.row.arm);
        site.reach = body.inner_reach(point);
        let modulus = body.inner_mask(masks, &|node| body.position(node) - point, site.reach)?;
        site.rest = masks.blend(&|node| body.rest(node)).0;
        (site.give, site.depth) = match body.takes_dents() {
            true => (give(modulus, site.reach), (modulus / body.whole().modulus).root()),
            false => (body.give_by_mass(masks, self.step), Real::ONE),
        };
        let usual = if contact.key.kind == FLANK {
            contact.row.most * Real::of(4.0 / blade::SIDEWAYS)
        } else {
            contact.row.most
        };
        contact.row.set_compliance(self.firm_compliance(site, usual));
        Some(())
    }
}
