//! Watching a free collider for rest.

use super::timer::{AXIS_WEIGHTS, Observation, Tolerance, calm_speed, steps_in, to_units, window};
use crate::collision::surfaces::kernels::narrow;
use crate::constraints::constraint::Constraint;
use crate::constraints::joints::JointState;
use crate::dynamics::state::{ASLEEP, SLEEPY};
use crate::geometry::V3;
use crate::kinds;
use crate::number::{Number, Real, range};
use crate::step::members::Member;
use crate::step::reach::Region;
use crate::step::state::State;

/// The point whose position is a collider's signature, in radii along its own axes.
const MARK: [f32; 3] = [0.43, 0.29, 0.53];

impl State<'_> {
    /// Runs the timer of the collider at `index`, if that is free. Returns whether something drives it.
    pub(super) fn watch_collider<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        index: u32,
    ) -> Option<bool> {
        let collider = *self.surroundings.colliders.record_at(index).filter(|own| own.is_free())?;
        let is_driven =
            |joint: &JointState| const { kinds::has(KINDS, kinds::JOINTS) } && !joint.is_steady::<f32>();
        if self.surroundings.constraints.joints.of(Member::Collider(index).side()).any(is_driven) {
            return Some(true);
        }
        let around = (&mut self.surroundings, &self.bodies.models[..]);
        let region = Region::<N, D, KINDS>::of_collider(&collider);
        if region.may_be_pushed(Member::Collider(index), around, Real::of(self.clock.step)) {
            return Some(true);
        }
        let own = self.sleepers.colliders.get_mut(index as usize)?;
        if own.flags & ASLEEP != 0 {
            return Some(false);
        }
        let radius = collider.bounding_radius::<f32, D>();
        let speed = narrow(collider.velocity.narrow::<N::Real, D>()).length()
            + V3::of(&collider.spin).length() * radius;
        let (window, calm_speed) = (window(radius), calm_speed::<f32>() as f32 * radius);
        let rests = !range::is_zero(&collider.force);
        if speed > if rests { radius / window } else { calm_speed } {
            own.timer.reset();
            own.flags = 0;
            return Some(false);
        }
        if own.timer.is_reset() || !own.origin.is_finite::<N::Real>() {
            own.origin = collider.position;
        }
        let axes = collider.geometry.rotation.to_real::<f32, 3>();
        let mark = axes[0] * MARK[0] + axes[1] * MARK[1] + axes[2] * MARK[2];
        let way = narrow(collider.position.minus::<N::Real, D>(&own.origin)) * (1.0 / radius);
        let may_sleep = own.timer.run(&Observation {
            signature: to_units::<f32>((way + mark).inner(V3::of(&AXIS_WEIGHTS))),
            tolerance: Tolerance::new::<f32>(rests),
            window_steps: steps_in(window, self.clock.step as f32),
            is_calm: speed <= calm_speed,
            may_jitter: rests,
        });
        own.flags = if may_sleep { SLEEPY } else { 0 };
        Some(false)
    }
}
