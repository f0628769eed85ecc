//! Builds the [`Patch`] that stands for the proxy's contacts of one step until the next step.
//!
//! Colliders are their own planes. All bodies together are one plane, through the step's mean position and
//! force. Its stiffness is learned from how the force has changed as the device moved, and what that does
//! not explain is taken for the plane's own motion, so the errors of successive patches add up to nothing.

use zerocopy::FromZeros;

use super::contacts::{RIGID, ToolContacts};
use super::passivity::FADING;
use super::patch::{PLANES, Patch};
use super::proxy::Proxy;
use super::tuning::{Switches, ToolTuning};
use super::{Space, across, dot, flushed};
use crate::number::{Real, Vector};
use crate::storage::record;

/// The stiffness is learned over this part of the radius, and stays within this factor of the first guess.
const LEARNING_SPAN: f64 = 1.0 / 16.0;
const STIFFNESS_RANGE: f64 = 256.0;
/// The steps for which a plane's motion is carried on.
const HORIZON: u32 = 3;
/// A force that is held for a tick comes half a tick late. The rest is a margin.
const HOLD_DELAY: f64 = 0.6;
/// The strength of a grab, in newtons: more than any device can pull.
const UNBREAKABLE: f64 = 1e8;

record! {
    /// Sums over a step, each term weighted by its seconds.
    pub(crate) struct StepSums<R> {
        seconds: R,
        moment: R,
        position: [R; 3],
        /// The bodies' force on the proxy.
        force: [R; 3],
        /// The part of that force along the contact normals.
        push: [R; 3],
    }

    /// A running estimate of the stiffness and the motion of the bodies that the proxy presses.
    pub(crate) struct Learned<R> {
        /// The stiffness in N/m. It is zero until a body has been pressed for a step.
        stiffness: R,
        /// The proxy's mean position in the last step; `force` is the mean force on it.
        position: [R; 3],
        force: [R; 3],
        velocity: [R; 3],
    }
}

impl<R: Real> StepSums<R> {
    /// Counts the last `time` seconds, in which `body` was stepped.
    pub(crate) fn add(&mut self, proxy: &Proxy<R>, contacts: &ToolContacts<R>, body: Option<u32>, time: R) {
        self.seconds = self.seconds + time;
        self.moment = self.moment + proxy.reached * time;
        self.position = (Vector(self.position) + (Vector(proxy.position) - Vector(proxy.start)) * time).0;
        let own =
            contacts.iter().filter(|(key, own)| own.is_loaded() && body.is_some_and(|at| key.is_of_body(at)));
        for (_, contact) in own {
            self.force = (Vector(self.force) + Vector(contact.force) * time).0;
            self.push = (Vector(self.push) + Vector(contact.normal) * (contact.load() * time)).0;
        }
    }

    /// The mean force of the bodies on the proxy.
    pub(crate) fn mean_force(&self, step: R) -> Space<R> {
        Vector(self.force) * (R::ONE / step)
    }
}

#[derive(Clone, Copy)]
struct Plane<R> {
    normal: Space<R>,
    level: R,
    velocity: Space<R>,
    compliance: R,
    force: Space<R>,
    friction: R,
    rank: R,
}

/// The results of a finished step, from which its patch is built.
pub(crate) struct PatchBuilder<'s, 't, R> {
    pub(crate) tuning: &'s ToolTuning<R>,
    pub(crate) switches: &'s Switches,
    pub(crate) proxy: &'s Proxy<R>,
    pub(crate) contacts: &'s ToolContacts<'t, R>,
    pub(crate) sums: &'s StepSums<R>,
}

impl<R: Real> PatchBuilder<'_, '_, R> {
    #[inline(never)]
    pub(crate) fn build(&self, learned: &mut Learned<R>, patch: &mut Patch<R>) {
        let tuning = self.tuning;
        let strength = self.proxy.strength();
        let share = R::ONE / self.sums.seconds;
        let position = Vector(self.proxy.start) + Vector(self.sums.position) * share;
        let moment = self.sums.moment * share;
        let (compliance, lag) = tuning.coupling(tuning.tick);
        patch.zero();
        patch.compliance = compliance / strength;
        patch.lag = lag;
        patch.max_force = tuning.max_force * strength;
        patch.half_compliance = R::HALF / (tuning.stiffness * strength);
        patch.age = tuning.step - moment;
        patch.horizon = tuning.step * R::of_count(HORIZON);

        let mut planes = heapless::Vec::<_, PLANES>::new();
        planes.extend(self.bodies(learned, position));
        self.add_colliders(&mut planes, moment);
        if self.held().is_some() {
            patch.hold = R::of(UNBREAKABLE);
        } else if planes.len() > 1 && planes[1].rank < planes[0].rank {
            planes.swap(0, 1);
        }
        planes.iter().enumerate().for_each(|(at, plane)| self.put_plane(patch, at, plane));
        for at in 0..if planes.len() > 1 { PLANES } else { 0 } {
            let [next, last] = [1, 2].map(|on| patch.normal((at + on) % PLANES));
            patch.crosstalk[at] = dot(next, last) * patch.compliance;
        }
        self.put_friction(patch, &planes, position);
    }

    fn held(&self) -> Option<usize> {
        self.contacts.iter().position(|(key, _)| key.is_held())
    }

    /// The plane of the bodies, if one is near.
    fn bodies(&self, learned: &mut Learned<R>, position: Space<R>) -> Option<Plane<R>> {
        let (proxy, held) = (Vector(self.proxy.position), self.held());
        let first = held.or_else(|| self.contacts.first(proxy, |key, _| key.kind != RIGID));
        let force = self.sums.mean_force(self.tuning.step);
        let push = Vector(self.sums.push).length();
        let pressed = first.is_some() && (push > R::ZERO || held.is_some());
        if !pressed {
            learned.zero();
        }
        let contact = &self.contacts.rows[first?];
        let mut plane = Plane {
            normal: Vector(contact.normal),
            level: contact.level,
            velocity: Vector::ZERO,
            compliance: R::ONE / contact.stiffness,
            force: Vector::ZERO,
            friction: contact.friction,
            rank: contact.rank(proxy),
        };
        if pressed {
            if held.is_none() {
                plane.normal = Vector(self.sums.push) * (R::ONE / push);
            }
            self.learn(learned, (position, force), plane.normal, contact.stiffness);
            plane.compliance = R::ONE / learned.stiffness;
            plane.velocity = Vector(learned.velocity);
            plane.force = force;
            plane.rank = -dot(force, plane.normal);
            plane.level = dot(plane.normal, position + force * plane.compliance);
        }
        Some(plane)
    }

    fn learn(
        &self,
        learned: &mut Learned<R>,
        (position, force): (Space<R>, Space<R>),
        normal: Space<R>,
        guess: R,
    ) {
        let (moved, rise) = (position - Vector(learned.position), force - Vector(learned.force));
        learned.position = position.0;
        learned.force = force.0;
        if learned.stiffness == R::ZERO {
            learned.stiffness = guess;
            return;
        }
        // Only the device's motion tells of stiffness: a body that moves by itself shows the coupling's.
        let driven = -dot(Vector(self.proxy.to) - Vector(self.proxy.from), normal);
        let (deeper, span) = (-dot(moved, normal), self.tuning.radius * R::of(LEARNING_SPAN));
        if driven != R::ZERO {
            let larger = driven.magnitude().at_least(deeper.magnitude());
            let prediction_error = dot(rise, normal) - learned.stiffness * deeper;
            let stiffness = learned.stiffness + prediction_error * driven / (larger * (larger + span));
            learned.stiffness =
                stiffness.at_least(guess / R::of(STIFFNESS_RANGE)).at_most(guess * R::of(STIFFNESS_RANGE));
        }
        let unexplained = (moved + rise * (R::ONE / learned.stiffness)) * (R::ONE / self.tuning.step);
        learned.velocity = flushed((Vector(learned.velocity) + unexplained) * R::HALF).0;
    }

    fn add_colliders(&self, planes: &mut heapless::Vec<Plane<R>, PLANES>, moment: R) {
        let (proxy, bodies) = (Vector(self.proxy.position), planes.len());
        while !planes.is_full() {
            let is_new =
                |normal| planes[bodies..].iter().all(|known| dot(known.normal, normal) < R::of(0.999));
            let next = self.contacts.first(proxy, |key, own| key.kind == RIGID && is_new(Vector(own.normal)));
            let Some(contact) = next.map(|at| &self.contacts.rows[at]) else { return };
            let (normal, velocity) = (Vector(contact.normal), Vector(contact.velocity));
            planes.extend([Plane {
                normal,
                level: contact.level + contact.load() * contact.compliance + dot(normal, velocity) * moment,
                velocity,
                compliance: contact.compliance,
                force: Vector(contact.force),
                friction: contact.friction,
                rank: contact.rank(proxy),
            }]);
        }
    }

    fn put_plane(&self, patch: &mut Patch<R>, at: usize, plane: &Plane<R>) {
        let gain = R::ONE / (patch.compliance + plane.compliance);
        patch.normals[3 * at..][..3].copy_from_slice(&self.tuning.in_device(plane.normal).0);
        (patch.levels[at], patch.speeds[at]) = (plane.level, dot(plane.normal, plane.velocity));
        (patch.gains[at], patch.loads[at]) = (gain, dot(plane.normal, plane.force));
        // A spring that is felt t late leaks as a damper of −K·t would. The brake can take four times that.
        let late = if plane.compliance == R::ZERO { 1 } else { self.switches.ticks_per_step };
        let ticks = late.saturating_add(self.switches.delay.saturating_mul(2));
        patch.brake = patch.brake.at_least((gain + gain) * R::of_count(ticks));
        let held = R::of_count(self.switches.delay) + R::of(HOLD_DELAY);
        patch.lead = patch.lead.at_least(gain * held);
        if late > 1 {
            patch.fading = R::of(FADING);
        }
        if plane.force != Vector::ZERO {
            patch.storage = patch.storage + plane.compliance + plane.compliance;
        }
    }

    fn put_friction(&self, patch: &mut Patch<R>, planes: &[Plane<R>], position: Space<R>) {
        let Some(first) = planes.first() else { return };
        let (tuning, proxy) = (self.tuning, self.proxy);
        if first.friction == R::ZERO && patch.hold == R::ZERO {
            return;
        }
        let (mut force, mut shear) = (Vector::ZERO, Vector::ZERO);
        for plane in planes {
            force = force + plane.force;
            shear = shear + across(plane.force, plane.normal);
        }
        let load = patch.loads.iter().fold(R::ZERO, |sum, &load| sum + load);
        let used = if load > R::ZERO && patch.hold == R::ZERO { shear.length() / load } else { R::ZERO };
        patch.friction = first.friction.at_least(used);
        // The patch knows no force limit, so beyond it the loads are too large, and the shear must be as well.
        let stretch = Vector(proxy.to) - Vector(proxy.position);
        let limited = tuning.limited(patch.compliance * proxy.strength(), stretch) / proxy.strength();
        patch.shear = tuning.in_device(shear * ((limited + first.compliance) * patch.gains[0])).0;
        patch.origin = tuning.in_device(position - force * limited).0;
        patch.drift = tuning.in_device(first.velocity).0;
    }
}
