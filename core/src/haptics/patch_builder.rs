//! Builds the [`Patch`] that stands for the proxy's contacts of one step until the next step.
//!
//! Each contact with a body gets the body's own give in series. That is guessed from the material, and corrected by
//! how the body has yielded as the device moved. What it does not explain is taken for the body's own motion, so the
//! errors of successive patches add up to nothing. Contacts that are too many are merged, the most alike first.

use zerocopy::FromZeros;

use super::contacts::{MASKED, RIGID, SURFACE};
use super::passivity::FADING;
use super::patch::ROWS;
use super::row::ToolRow;
use super::state::OpenTool;
use super::twist::Twist;
use super::{Space, across, clamped, direction, dot, flushed, square};
use crate::number::{Real, Scalar, Vector};
use crate::storage::record;

/// The give is learned over this part of a mask's radius, and is at most this many times the guess.
const LEARNING_SPAN: f64 = 1.0 / 16.0;
const MOST_SOFTNESS: f64 = 1024.0;
/// The steps for which a body's motion is carried on.
const HORIZON: u32 = 3;
/// A dent's stiffness goes as the cube root of its force, and a patch is used about two and a half steps after the
/// middle of its own.
const STIFFENING: f64 = 2.5 / 3.0;
/// A force that is held for a tick comes half a tick late. The rest is a margin.
const HOLD_DELAY: f64 = 0.6;
/// The rate at which the damper of a slowly stepped body comes on, for each step.
const ONSET: f64 = 0.5;

record! {
    /// How far the bodies have yielded lately, and how far they were expected to. Each step counts by how far the
    /// device drove it, since a body that moves by itself shows the coupling's stiffness and not its own.
    pub(crate) struct Learned<R> {
        yielded: R,
        expected: R,
    }
}

impl<R: Real> ToolRow<R> {
    /// How unlike two rows are, in a tool of that `extent`.
    fn difference(&self, other: &Self, extent: R) -> R {
        let law = |row: &Self| [row.least != R::ZERO, row.is_bounded(), row.strength != R::ZERO];
        square(Vector(self.normal) - Vector(other.normal))
            + square(Vector(self.arm) - Vector(other.arm)) / (extent * extent)
            + R::of_count(if law(self) == law(other) { 0 } else { 8 })
    }

    /// The part of its stiffness that it has along the unit vector `way`. An instrument that slips has none.
    fn firmness(&self, way: Space<R>) -> R {
        if !self.holds() && !self.is_bounded() {
            return R::ONE;
        }
        let along = dot(way, Vector(self.normal)) * dot(way, Vector(self.normal));
        along * R::of_count(self.is_elastic().into()) + (R::ONE - along) * R::of_count(self.sticks().into())
    }

    /// One row with the force and the stiffness of both. One that has no force gives way to the other.
    fn merged(self, other: Self) -> Self {
        let [first, second] = if other.rank() < self.rank() { [other, self] } else { [self, other] };
        if second.rank() >= R::ZERO && !second.holds() {
            return first;
        }
        let (ranks, sum) = (first.rank() + second.rank(), first.compliance + second.compliance);
        let part = if ranks < R::ZERO { second.rank() / ranks } else { R::HALF };
        let mix =
            |of: fn(&Self) -> [R; 3]| Vector(of(&first)) + (Vector(of(&second)) - Vector(of(&first))) * part;
        let (force, normal) = (
            Vector(first.force) + Vector(second.force),
            direction(mix(|row| row.normal)).unwrap_or(Vector::ZERO),
        );
        let compliance = if sum > R::ZERO { first.compliance * second.compliance / sum } else { sum };
        let (load, shear) = (dot(force, normal), across(force, normal).length());
        let most = (first.most + second.most).at_least(load.magnitude());
        let is_sliding = first.friction > R::ZERO && load > R::ZERO;
        let strength = first.strength + second.strength;
        Self {
            normal: normal.0,
            arm: mix(|row| row.arm).0,
            stretch: (force * -compliance).0,
            force: force.0,
            velocity: mix(|row| row.velocity).0,
            compliance,
            least: if first.least + second.least < R::ZERO { -most } else { R::ZERO },
            most,
            friction: if is_sliding { first.friction.at_least(shear / load) } else { first.friction },
            strength: if is_sliding || strength == R::ZERO { strength } else { strength.at_least(shear) },
        }
    }
}

/// Adds a row. Beyond the room of a patch, the two that are most alike become one.
fn add_row<R: Real>(rows: &mut heapless::Vec<ToolRow<R>, { ROWS + 1 }>, row: ToolRow<R>, extent: R) {
    rows.extend([row]);
    if rows.is_full() {
        let pairs = (0..=ROWS).flat_map(|last| (0..last).map(move |first| [first, last]));
        let costs = pairs.map(|[first, last]| (rows[first].difference(&rows[last], extent), [first, last]));
        let [first, last] = costs
            .reduce(|best, other| if other.0 < best.0 { other } else { best })
            .map_or([0, 1], |best| best.1);
        let gone = rows.swap_remove(last);
        rows[first] = rows[first].merged(gone);
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// After the proxy has arrived.
    #[inline(never)]
    pub(super) fn build_patch(&mut self) {
        let (softness, tuning) = (self.learn(), &*self.tuning);
        let (mut rows, mut torque, mut has_bodies) = (heapless::Vec::new(), Vector::ZERO, false);
        for (key, own, site) in self.contacts.iter().filter(|(key, ..)| key.is_lost == 0) {
            let mut row = *own;
            if key.kind != RIGID {
                let give = site.give * softness;
                let rise = Vector(row.force) - Vector(site.start_force);
                row.velocity = flushed((Vector(site.travel) + rise * give) * (N::Real::ONE / tuning.step)).0;
                let is_dent = (key.kind, key.facet) == (SURFACE, MASKED) && row.is_loaded();
                let growth = if is_dent {
                    dot(rise, Vector(row.force)) / square(Vector(row.force))
                } else {
                    Real::ZERO
                };
                row.set_compliance(
                    (row.compliance + give) / clamped(N::Real::ONE + growth * Real::of(STIFFENING), 0.7, 1.5),
                );
                has_bodies = true;
            }
            torque = torque + row.wrench::<true>().0[1];
            add_row(&mut rows, row, tuning.extent);
        }
        self.patch.zero();
        self.tune_coupling();
        let (tuning, patch) = (&*self.tuning, &mut *self.patch);
        patch.pose = tuning.pose_in_device(self.proxy.pose()).numbers();
        patch.horizon = tuning.step * Real::of_count(HORIZON);
        let (mut stiffnesses, way) =
            (Vector::ZERO, direction(rows.iter().fold(Vector::ZERO, |sum, row| sum + Vector(row.force))));
        for (at, row) in rows.iter().enumerate() {
            torque = torque - row.wrench::<true>().0[1];
            let [normal, arm, stretch, force, velocity] =
                [row.normal, row.arm, row.stretch, row.force, row.velocity]
                    .map(|own| tuning.in_device(Vector(own)).0);
            patch.rows()[at] = ToolRow { normal, arm, stretch, force, velocity, ..*row };
            patch.holds = patch.holds.at_least(Real::of_count(row.holds().into()));
            let firmness = Vector([Real::ONE, way.map_or(Real::ONE, |way| row.firmness(way))]);
            stiffnesses = stiffnesses + firmness * (N::Real::ONE / (patch.compliance[0] + row.compliance));
            if row.is_loaded() {
                patch.storage = patch.storage.at_least(row.compliance * Real::of_count(4));
            }
        }
        patch.couple = tuning.in_device(torque).0;
        let most = N::Real::ONE / patch.compliance[0];
        self.tune_passivity(stiffnesses.0.map(|own| own.at_most(most)), has_bodies);
    }

    /// Tells the patch of the coupling, as far as that has faded in.
    pub(crate) fn tune_coupling(&mut self) {
        let (strength, patch, tuning) = (self.proxy.strength(), &mut *self.patch, &*self.tuning);
        let (compliance, lag) = tuning.coupling(tuning.tick);
        (patch.compliance, patch.lag) = (compliance.map(|own| own / strength), lag);
        patch.limits = tuning.limits.map(|own| own * strength);
        patch.half_compliance = tuning.compliance.map(|own| own * Real::HALF / strength);
        let [linear, angular] = tuning.compliance;
        let lever =
            if tuning.turns() { (linear / angular).root().at_most(tuning.extent) } else { tuning.extent };
        patch.lever = [lever, N::Real::ONE / lever];
    }

    /// Tells the passivity controller of rows that have this `stiffness` together with the coupling, and so much of it `along` their force.
    pub(super) fn tune_passivity(&mut self, [stiffness, along]: [N::Real; 2], has_bodies: bool) {
        let (patch, tuning, switches) = (&mut *self.patch, &*self.tuning, self.state.switches);
        // A spring that is felt t late leaks as a damper of −K·t would. The brake can take four times that.
        let late = if has_bodies { switches.ticks_per_step } else { 1 };
        patch.brake =
            (stiffness + stiffness) * Real::of_count(late.saturating_add(switches.delay.saturating_mul(2)));
        patch.lead = along * (N::Real::of_count(switches.delay) + Real::of(HOLD_DELAY));
        patch.onset = if late > 1 { tuning.tick_share * Real::of(ONSET) } else { Real::ONE };
        patch.fading = if late > 1 { Real::of(FADING) } else { Real::ZERO };
    }

    /// Returns how many times softer than guessed the bodies are.
    fn learn(&mut self) -> N::Real {
        let (lead, mut total) = (Twist::<N::Real>::of(&self.proxy.lead), N::Real::ZERO);
        let mut sums = [N::Real::ZERO; 4];
        for (_, row, site) in
            self.contacts.iter().filter(|(key, row, _)| key.kind != RIGID && row.is_loaded())
        {
            let force = Vector(row.force);
            let expected = dot(force - Vector(site.start_force), force) * site.give;
            let own = [
                -dot(Vector(site.travel), force),
                expected,
                -dot(lead.at(Vector(row.arm)), force),
                site.reach * force.length(),
            ];
            sums = core::array::from_fn(|at| sums[at] + own[at]);
            total = total + force.length();
        }
        let learned = &mut *self.learned;
        if total <= Real::of(1e-9) {
            learned.zero();
            return Real::ONE;
        }
        let [yielded, expected, driven, reach] = sums.map(|sum| sum / total);
        let span = reach * Real::of(LEARNING_SPAN);
        let (whole, prior) = (span + driven.magnitude(), span * Real::of(1.0 / 1024.0));
        let blend = |old: N::Real, new: N::Real| (old * span + new * driven) / whole;
        *learned =
            Learned { yielded: blend(learned.yielded, yielded), expected: blend(learned.expected, expected) };
        let prior = prior * driven.magnitude().at_least(span * Real::of(1.0 / 64.0)) / span;
        clamped(
            (learned.yielded + prior) / (learned.expected.at_least(Real::ZERO) + prior),
            1.0,
            MOST_SOFTNESS,
        )
    }
}
