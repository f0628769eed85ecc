//! The forces of the air and the water on a free collider.
//!
//! A grid of cells stands for it. Each has its share of the true volume for its buoyancy, and of the drag of a ball of
//! that volume. A ball has the exact buoyancy of its cap.

use core::f32::consts::PI;

use super::{Around, FluidRecord};
use crate::collision::surfaces::rigid_body::RigidBody;
use crate::geometry::V3;
use crate::number::{Place, Real};

/// The cells along each axis of its box.
const CELLS: u32 = 6;
/// The coefficient of drag of a ball.
const OF_A_BALL: f32 = 0.5;

/// The part of a ball or a disc that is under water, if its centre is so many radii deep.
fn wet_part(depth: f32, is_flat: bool) -> f32 {
    0.5 + if is_flat {
        (libm::asinf(depth) + depth * (1.0 - depth * depth).root()) / PI
    } else {
        0.25 * depth * (3.0 - depth * depth)
    }
}

impl FluidRecord {
    /// Gives a free collider of an island with that `origin` their impulses over `time`. In 2-D it is a metre thick.
    pub(crate) fn push(
        &self,
        own: &mut RigidBody,
        (origin, gravity): (V3, &[f64; 3]),
        time: f32,
        is_flat: bool,
    ) {
        let mut around = self.seen_from::<f32, 3>(&Place::default(), gravity);
        around.level -= (origin + own.pose.centre).inner(around.up);
        let (volume, half) = own.volume_and_half_size(is_flat);
        let radius = if is_flat { (volume / PI).root() } else { libm::cbrtf(0.75 * volume / PI) };
        let area = OF_A_BALL * if is_flat { 2.0 * radius } else { PI * radius * radius };
        let cell = half * (1.0 / CELLS as f32);
        let height = own.pose.turn_back(around.up).map(f32::abs).inner(cell);
        let start = *own;
        let arms = (0..CELLS.pow(if is_flat { 2 } else { 3 })).filter_map(|at| {
            let steps = V3::from_fn(|axis| (2 * (at / CELLS.pow(axis as u32) % CELLS) + 1) as f32);
            let arm = start.pose.turn(steps.zip(cell, |a, b| a * b) - half);
            (start.distance(start.pose.centre + arm, is_flat).0 < 0.0).then_some(arm)
        });
        let share = 1.0 / arms.clone().count().max(1) as f32;
        let wetness = |arm: V3| Around::<f32, 3>::wetness(around.depth(arm), height);
        let floats = arms.clone().any(|arm| wetness(arm) < 1.0);
        let (waves, most) = (if floats { around.waves(radius) } else { 0.0 }, 0.5 * share * start.mass());
        let (lift, is_ball) = (around.up * (around.water * around.gravity * volume * time), own.is_ball());
        if is_ball {
            own.kick(V3::ZERO, lift * wet_part((around.depth(V3::ZERO) / radius).clamp(-1.0, 1.0), is_flat));
        }
        for arm in arms {
            let mut impulse = if is_ball { V3::ZERO } else { lift * (share * wetness(arm)) };
            for flow in around.flows(start.velocity_at(arm), wetness(arm), waves) {
                let resistance =
                    flow.half_density * area * share * (flow.velocity.length() + 2.0 * flow.waves);
                impulse = impulse + flow.velocity * (resistance * time).at_most(most);
            }
            own.kick(arm, impulse);
        }
    }
}
