//! What the tools do before the bodies are stepped, and after.

use zerocopy::FromZeros;

use super::colliders::Colliders;
use super::state::{LIFTED, Open};
use crate::haptics::contacts::{Contact, RIGID, SEIZED, SOFT, Tag};
use crate::haptics::proxy::{Stride, Surface};
use crate::haptics::survey::Survey;
use crate::model::Model;
use crate::number::{Number, Real, Scalar, Vector};
use crate::storage::{Pool, Table};
use crate::world::{Body, BodyState, Report, World};

/// The seconds of a gentle start.
const GENTLE_START: f64 = 1.0;
/// m/s. The fast side is told of the nearest surface that it could reach in two steps at this speed.
const BRISK: f64 = 1.0;

/// What a tool can touch.
pub(super) struct Scenery<'w, 'a> {
    pub(super) bodies: &'w Table<'a, Body, BodyState>,
    pub(super) colliders: &'w mut Colliders<'a>,
    pub(super) pool: &'w Pool<'a>,
    pub(super) models: &'w [Model<'a>],
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    #[inline(never)]
    pub(in crate::world) fn ready_tools(&mut self) {
        let (bodies, colliders, step) = (&self.bodies, &mut self.outside.colliders, self.clock.step);
        let scenery = Scenery { bodies, colliders, pool: &self.pool, models: &self.models };
        self.outside.tools.each::<N>(|tool| {
            if tool.state.step.to_bits() != step.to_bits() {
                tool.tune(step);
            }
            while tool.follow(scenery.models) {}
            tool.state.path_ticks = 0;
            if tool.state.phase != LIFTED && !tool.is_placed() {
                tool.place::<D, KINDS>(&scenery);
            }
            (tool.proxy.from, tool.proxy.to) = (tool.proxy.to, tool.input.0);
            if tool.is_placed() {
                tool.set_out();
                tool.list_colliders::<D, KINDS>(scenery.colliders, scenery.models);
            }
        });
    }

    #[inline(never)]
    pub(in crate::world) fn finish_tools(&mut self) -> Report {
        let mut report = Report::default();
        self.outside.tools.each::<N>(|tool| {
            if tool.is_placed() {
                tool.finish();
            }
            report.tool_faults = report.tool_faults.saturating_add(core::mem::take(&mut tool.state.faults));
            report.tool_overflow += u32::from(core::mem::take(&mut tool.state.overflowed) != 0);
        });
        report
    }
}

impl<N: Scalar> Open<'_, N> {
    /// How far ahead the fast side needs to know of things.
    pub(super) fn sight(&self) -> N::Real {
        self.tuning.step * Real::of(2.0 * BRISK)
    }

    pub(super) fn insert(&mut self, tag: Tag, contact: &Contact<N::Real>) {
        let lost = self.contacts.insert(tag, contact, Vector(self.proxy.position));
        self.state.overflowed |= u32::from(lost.is_some_and(|gap| gap <= Real::ZERO));
    }

    pub(super) fn advance(
        &mut self,
        elapsed: N::Real,
        time: N::Real,
        body: Option<(u32, &mut dyn Surface<N::Real>)>,
    ) {
        let body = body.map(|(index, surface)| (index, surface as _));
        self.proxy.advance::<N>(self.tuning, &mut self.contacts, Stride { elapsed, time, body });
    }

    fn set_out(&mut self) {
        let (proxy, tuning) = (&mut *self.proxy, &*self.tuning);
        let (lead, stretch) =
            (Vector(proxy.to) - Vector(proxy.from), Vector(proxy.to) - Vector(proxy.position));
        let pressed = self.contacts.iter().any(|(_, contact)| contact.is_loaded());
        let least = tuning.radius * Real::of(1.0 / 32.0);
        proxy.margin = least + if pressed { lead.length() * Real::of(1.5) } else { stretch.length() };
        // A proxy that has caught up with the device has no more need to be gentle.
        let caught_up = !pressed && stretch.extent() < least + lead.extent();
        proxy.ramp = if caught_up {
            Real::ONE
        } else {
            (proxy.ramp + tuning.step / Real::of(GENTLE_START)).at_most(Real::ONE)
        };
        (proxy.start, proxy.reached) = (proxy.position, Real::ZERO);
        self.tally.zero();
    }

    fn finish(&mut self) {
        let (elapsed, step) = (self.proxy.reached, self.tuning.step);
        // No body has taken it to the end of the step.
        if step - elapsed > step * Real::of(1e-5) {
            self.proxy.before = self.proxy.position;
            self.advance(elapsed, step - elapsed, None);
            self.tally.add(self.proxy, &self.contacts, None, step - elapsed);
        }
        let sound =
            |vector: [N::Real; 3]| N::IS_FIXED || vector.iter().all(|&part| N::from_real(part, 0).is_sound());
        if !sound(self.proxy.position) || !sound(self.tally.mean_force(step).0) {
            self.proxy.zero();
            self.leave();
            self.state.faults = self.state.faults.saturating_add(1);
            return;
        }
        self.grip();
        let Self { state, tuning, proxy, contacts, tally, memory, patch, .. } = self;
        Survey { tuning, switches: &state.switches, proxy, contacts, tally }.describe(memory, patch);
        let source = *self.pulse;
        self.fast_side().adopt(source);
    }

    /// Takes hold of a point, or lets go.
    fn grip(&mut self) {
        let held = self.contacts.iter().position(|(tag, _)| tag.is_held());
        let (proxy, within) = (Vector(self.proxy.position), self.tuning.radius * Real::of(1.0 / 32.0));
        let touches = |tag: &Tag, own: &Contact<_>| tag.kind != RIGID && own.rank(proxy) < within;
        let change = match held {
            Some(at) if self.state.gripping == 0 => Some((at, SOFT)),
            None if self.state.gripping != 0 => self.contacts.first(proxy, touches).map(|at| (at, SEIZED)),
            _ => None,
        };
        if let Some((at, kind)) = change {
            self.contacts.tags[at].kind = kind;
        }
        self.state.holding = (held.is_some() != change.is_some()).into();
    }
}
