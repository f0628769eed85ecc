//! Bodies at rest sleep: they are not stepped, and the forces that they report stay as they were.
//!
//! A collider keeps one total of what all sleepers put on it. So whatever wakes one body wakes all, and
//! those that it does not disturb fall asleep again with the same step.

use super::state::{State, Surroundings};
use crate::collision::collider::ColliderState;
use crate::collision::obstacle::Obstacle;
use crate::dynamics::arrays::BodyView;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::layout::Part;
use crate::dynamics::state::{ASLEEP, BodyState, SLEEPY, SleepTimer};
use crate::elements::body_model::BodyModel;
use crate::kinds;
use crate::number::{Node, Number, Real, Vector};
use crate::storage::cast;

/// The seconds for which a body must be calm.
const TIME_TO_SLEEP: f64 = 0.5;
/// The speed, in radii a second, that no node of a calm body reaches: for 32-bit numbers, and for 64-bit
/// ones.
const SLEEP_SPEED: [f64; 2] = [1e-3, 1e-6];
/// The fraction of that speed by which the mean node may creep.
const CREEP: f64 = 1e-3;

/// The mean and the largest distance of a body's nodes from its frame.
fn distances<N: Number, const D: usize>(body: &BodyView<N>) -> (N::Real, N::Real) {
    let all = body
        .position
        .iter()
        .map(|node| Vector::<N, D>::head(node).to_real(body.model.record.units.length).extent());
    let (sum, largest) =
        all.fold((N::Real::ZERO, N::Real::ZERO), |(sum, most), own| (sum + own, most.at_least(own)));
    (sum / Real::of_count(body.position.len() as u32), largest)
}

/// The speed under which a node is calm.
fn sleep_speed<N: Number>(model: &BodyModel) -> N::Real {
    N::Real::of(model.record.radius) * Real::of(SLEEP_SPEED[size_of::<N>() / 8])
}

/// Most bodies are not, so this reads no more of one than it must. Nodes that a cut has yet to add have no velocity.
fn is_slow<N: Number, const D: usize>(body: &BodyState, model: &BodyModel, block: &[u8]) -> bool {
    let speed = sleep_speed::<N>(model);
    let limit = N::from_real(speed, model.record.units.speed);
    let velocities = cast::<Node<N>>(&block[body.layout.range(Part::Velocity)]);
    velocities.iter().all(|node| Vector::<N, D>::head(node).taxicab() <= limit)
        && body.frame_velocity.narrow::<N::Real, D>().extent() <= speed * Real::of(CREEP)
}

/// Whether a collider that nothing pushes may reach a body within two steps.
fn may_arrive<N: Number, const D: usize, const KINDS: u32>(
    collider: &ColliderState,
    body: &BodyView<N>,
    step: N::Real,
) -> bool {
    let (speed, record) = (collider.velocity.narrow::<N::Real, D>().extent(), body.model.record);
    let is_near = || {
        let centre = collider.position.minus(&body.state.frame);
        let obstacle = Obstacle::<N, D>::new(&collider.geometry, centre, record.units.length, KINDS);
        let reach =
            N::Real::of(body.state.sleep_timer.largest) + Real::of(record.spacing) + speed * (step + step);
        obstacle.distance(Vector::zero()).0 <= N::from_real(reach, record.units.length)
    };
    !collider.is_free()
        && (collider.spins() || speed > Real::ZERO && (collider.meets_surfaces() || is_near()))
}

/// Whether nothing that acts on the body at `index` is under way or still to come.
fn is_undisturbed<N: Number, const D: usize, const KINDS: u32>(
    (index, body): (u32, &BodyView<N>),
    surroundings: &Surroundings,
    step: N::Real,
) -> bool {
    body.state.layout.sets.are_steady::<_, KINDS>(&body.model, body.sets, step)
        && surroundings.constraints.are_steady::<N::Real>(index)
        && !surroundings.colliders.iter().any(|collider| may_arrive::<N, D, KINDS>(collider, body, step))
        && (const { !kinds::has(KINDS, kinds::TOOL) } || surroundings.tools.is_empty())
}

/// The timer of a calm body after one more `step`, and whether the body may then sleep.
fn run_timer<N: Number, const D: usize>(body: &BodyView<N>, step: N::Real) -> (SleepTimer, bool) {
    let timer = body.state.sleep_timer;
    let before = N::Real::of(timer.seconds);
    if before != Real::ZERO && before < Real::of(TIME_TO_SLEEP) {
        return (SleepTimer { seconds: (before + step).value(), ..timer }, false);
    }
    let (mean, largest) = distances::<N, D>(body);
    let crept = (mean - Real::of(timer.mean)).magnitude();
    let restarted = SleepTimer { seconds: step.value(), mean: mean.value(), largest: largest.value() };
    (restarted, crept < sleep_speed::<N>(&body.model) * Real::of(CREEP) * before)
}

impl State<'_> {
    /// At the start of a step: marks the bodies that may sleep after it, and wakes those that may not sleep on.
    #[inline(never)]
    pub(super) fn update_sleep<N: Number, const D: usize, const KINDS: u32>(&mut self) {
        let Bodies { table, pool, models, .. } = &mut self.bodies;
        let step = N::Real::of(self.clock.step);
        let mut wakes = false;
        for (index, body) in table.iter_mut().filter(|(_, body)| kinds::has(body.kinds, kinds::SLEEP)) {
            let Some(model) = body.model(models) else { continue };
            let block = pool.get(body.block);
            let calm = (body.is(ASLEEP) || is_slow::<N, D>(body, &model, block))
                .then(|| BodyView::<N>::new(body, model, block))
                .filter(|view| is_undisturbed::<N, D, KINDS>((index, view), &self.surroundings, step));
            let Some(view) = calm else {
                wakes |= body.is(ASLEEP);
                body.reset_sleep_timer();
                continue;
            };
            if !body.is(SLEEPY) {
                let (timer, may_sleep) = run_timer::<N, D>(&view, step);
                body.sleep_timer = timer;
                body.set(SLEEPY, may_sleep);
            }
        }
        if wakes {
            self.wake_all();
        }
    }

    /// Wakes every body. It must run before any body of this step has moved.
    pub(crate) fn wake_all(&mut self) {
        self.bodies.table.iter_mut().for_each(|(_, body)| body.set(ASLEEP, false));
        self.surroundings.colliders.iter_mut().for_each(|(_, collider)| collider.resting = [[0.0; 3]; 2]);
    }

    /// After a program has changed something: wakes every body, and resets its timer.
    pub(crate) fn disturb<const KINDS: u32>(&mut self) {
        if const { kinds::has(KINDS, kinds::SLEEP) } {
            self.wake_all();
            self.bodies.table.iter_mut().for_each(|(_, body)| body.reset_sleep_timer());
        }
    }
}
