//! What the tools do before the bodies are stepped, and after.

use zerocopy::FromZeros;

use super::contacts::{ContactKey, GRABBING, RIGID, SOFT, ToolContact};
use super::patch_builder::PatchBuilder;
use super::proxy::{ProxySubstep, TouchedSurface};
use super::state::{LIFTED, OpenTool, Tools};
use crate::collision::collider::Colliders;
use crate::dynamics::bodies::Bodies;
use crate::number::{Number, Real, Scalar, Vector};
use crate::report::Report;

/// The seconds over which the coupling fades in.
const FADE_IN_TIME: f64 = 1.0;
/// A fast hand's speed, in m/s. The haptic loop is told of the nearest surface that it could reach in two
/// steps at this speed.
const FAST_HAND_SPEED: f64 = 1.0;

/// What a tool can touch.
pub(crate) struct Touchables<'w, 'a> {
    pub(crate) bodies: &'w Bodies<'a>,
    pub(crate) colliders: &'w mut Colliders<'a>,
}

impl Tools<'_> {
    #[inline(never)]
    pub(crate) fn begin_step<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        touchables: Touchables,
        step: f64,
    ) {
        self.each::<N>(|tool| {
            if tool.state.step.to_bits() != step.to_bits() {
                tool.tune(step);
            }
            while tool.follow(&touchables.bodies.models) {}
            tool.state.path_ticks = 0;
            if tool.state.phase != LIFTED && !tool.is_placed() {
                tool.place::<D, KINDS>(&touchables);
            }
            tool.proxy.from = tool.proxy.to;
            tool.proxy.to = tool.input.0;
            if tool.is_placed() {
                tool.begin_proxy_step();
                tool.list_colliders::<D, KINDS>(touchables.colliders, &touchables.bodies.models);
            }
        });
    }

    #[inline(never)]
    pub(crate) fn end_step<N: Number>(&mut self) -> Report {
        let mut report = Report::default();
        self.each::<N>(|tool| {
            if tool.is_placed() {
                tool.finish();
            }
            report.tool_faults = report.tool_faults.saturating_add(core::mem::take(&mut tool.state.faults));
            report.tool_overflow += u32::from(core::mem::take(&mut tool.state.overflowed) != 0);
        });
        report
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// How far ahead the haptic loop needs to know of surfaces, in metres.
    pub(crate) fn sight(&self) -> N::Real {
        self.tuning.step * Real::of(2.0 * FAST_HAND_SPEED)
    }

    pub(crate) fn insert(&mut self, key: ContactKey, contact: &ToolContact<N::Real>) {
        let lost = self.contacts.insert(key, contact, Vector(self.proxy.position));
        self.state.overflowed |= u32::from(lost.is_some_and(|gap| gap <= Real::ZERO));
    }

    pub(crate) fn advance(
        &mut self,
        elapsed: N::Real,
        time: N::Real,
        body: Option<(u32, &mut dyn TouchedSurface<N::Real>)>,
    ) {
        let body = body.map(|(index, surface)| (index, surface as _));
        self.proxy.advance::<N>(self.tuning, &mut self.contacts, ProxySubstep { elapsed, time, body });
    }

    fn begin_proxy_step(&mut self) {
        let (proxy, tuning) = (&mut *self.proxy, &*self.tuning);
        let lead = Vector(proxy.to) - Vector(proxy.from);
        let stretch = Vector(proxy.to) - Vector(proxy.position);
        let pressed = self.contacts.iter().any(|(_, contact)| contact.is_loaded());
        let least = tuning.radius * Real::of(1.0 / 32.0);
        proxy.margin = least + if pressed { lead.length() * Real::of(1.5) } else { stretch.length() };
        // A proxy that has caught up with the device has no more need to be gentle.
        let caught_up = !pressed && stretch.extent() < least + lead.extent();
        proxy.ramp = if caught_up {
            Real::ONE
        } else {
            (proxy.ramp + tuning.step / Real::of(FADE_IN_TIME)).at_most(Real::ONE)
        };
        proxy.start = proxy.position;
        proxy.reached = Real::ZERO;
        self.sums.zero();
    }

    fn finish(&mut self) {
        let (elapsed, step) = (self.proxy.reached, self.tuning.step);
        // No body has taken it to the end of the step.
        if step - elapsed > step * Real::of(1e-5) {
            self.proxy.before = self.proxy.position;
            self.advance(elapsed, step - elapsed, None);
            self.sums.add(self.proxy, &self.contacts, None, step - elapsed);
        }
        let sound =
            |vector: [N::Real; 3]| N::IS_FIXED || vector.iter().all(|&part| N::from_real(part, 0).is_sound());
        if !sound(self.proxy.position) || !sound(self.sums.mean_force(step).0) {
            self.proxy.zero();
            self.leave();
            self.state.faults = self.state.faults.saturating_add(1);
            return;
        }
        self.update_grab();
        let Self { state, tuning, proxy, contacts, sums, learned, patch, .. } = self;
        PatchBuilder { tuning, switches: &state.switches, proxy, contacts, sums }.build(learned, patch);
        let source = *self.ticks;
        self.fast_side().adopt(source);
    }

    /// Takes hold of a point, or lets go.
    fn update_grab(&mut self) {
        let held = self.contacts.iter().position(|(key, _)| key.is_held());
        let proxy = Vector(self.proxy.position);
        let within = self.tuning.radius * Real::of(1.0 / 32.0);
        let touches = |key: &ContactKey, own: &ToolContact<_>| key.kind != RIGID && own.rank(proxy) < within;
        let change = match held {
            Some(at) if self.state.gripping == 0 => Some((at, SOFT)),
            None if self.state.gripping != 0 => self.contacts.first(proxy, touches).map(|at| (at, GRABBING)),
            _ => None,
        };
        if let Some((at, kind)) = change {
            self.contacts.keys[at].kind = kind;
        }
        self.state.holding = (held.is_some() != change.is_some()).into();
    }
}
