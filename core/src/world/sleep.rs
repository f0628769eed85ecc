//! Bodies at rest sleep: they are not stepped, and the forces that they report stay as they were.
//!
//! A collider keeps one total of what all sleepers put on it. So whatever wakes one body wakes all, and
//! those that it does not stir fall asleep again with the same step.

use super::body_state::{ASLEEP, Arrays, BodyState, DROWSY, View};
use super::colliders::ColliderState;
use super::{Outside, World};
use crate::contact::Obstacle;
use crate::kinds;
use crate::model::BodyModel;
use crate::number::{Number, Place, Real, Vector};
use crate::storage::record;

/// The seconds for which a body must be calm.
const PATIENCE: f64 = 0.5;
/// In a calm body no node moves by so many radii in a second: in 32 bits, and in 64. The mean node creeps
/// by less than this part of that.
const SLOW: [f64; 2] = [1e-3, 1e-6];
const CREEP: f64 = 1e-3;

record! {
    /// How near a body is to sleep.
    pub(super) struct Calm {
        seconds: f64,
        /// The mean and the largest distance of its nodes from its frame when they began.
        mean: f64,
        largest: f64,
    }
}

fn distances<N: Number, const D: usize>(view: &View<N>, unit: i32) -> (N::Real, N::Real) {
    let all = view.position.iter().map(|node| Vector::<N, D>::head(node).to_real(unit).extent());
    let (sum, largest) =
        all.fold((N::Real::ZERO, N::Real::ZERO), |(sum, most), own| (sum + own, most.at_least(own)));
    (sum / Real::of_count(view.position.len() as u32), largest)
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    pub(super) const SLEEP: bool = KINDS & kinds::SLEEP != 0;

    fn slow(model: &BodyModel) -> N::Real {
        N::Real::of(model.record.radius) * Real::of(SLOW[size_of::<N>() / 8])
    }

    fn is_slow(body: &BodyState, model: &BodyModel, view: &View<N>) -> bool {
        let limit = N::from_real(Self::slow(model), model.record.units.speed);
        view.velocity.iter().all(|node| Vector::<N, D>::head(node).taxicab() <= limit)
            && body.frame_velocity.narrow::<N::Real, D>().extent() <= Self::slow(model) * Real::of(CREEP)
    }

    /// Whether nothing that acts on a body is under way or still to come.
    fn is_left_alone(
        outside: &Outside,
        (index, body): (u32, &BodyState),
        model: &BodyModel,
        step: N::Real,
    ) -> bool {
        let may_arrive = |collider: &ColliderState| {
            let (speed, unit) =
                (collider.velocity.narrow::<N::Real, D>().extent(), model.record.units.length);
            let is_near = || {
                let obstacle = Obstacle::<N, D>::new(
                    &collider.geometry,
                    collider.position.minus(&body.frame),
                    unit,
                    KINDS,
                );
                let reach =
                    N::Real::of(body.calm.largest) + Real::of(model.record.spacing) + speed * (step + step);
                obstacle.distance(Vector::zero()).0 <= N::from_real(reach, unit)
            };
            !collider.is_free()
                && (collider.spins() || speed > Real::ZERO && (collider.is_in_crowd() || is_near()))
        };
        model.gas().is_none_or(|gas| body.age.since::<N::Real>(gas.inflate) + step >= Real::ZERO)
            && outside.pins.iter().all(|pin| pin.body != index || pin.is_steady::<N::Real>())
            && outside.loads.iter().all(|load| load.body != index || load.is_steady::<N::Real>())
            && outside.grabs.iter().all(|grab| grab.body != index)
            && !outside.colliders.iter().any(may_arrive)
            && (!Self::TOOLS || outside.tools.is_empty())
    }

    /// At the start of a step: marks the bodies that may sleep after it, and wakes those that may not sleep on.
    pub(super) fn doze(&mut self) {
        let (step, mut wakes) = (N::Real::of(self.clock.step), false);
        for (index, body) in self.bodies.iter_mut() {
            let Some(model) = body.model(&self.models).filter(BodyModel::sleeps) else { continue };
            let view = View::<N>::of(self.pool.get(body.block), &model);
            let is_slow = body.is(ASLEEP) || Self::is_slow(body, &model, &view);
            if !is_slow || !Self::is_left_alone(&self.outside, (index, body), &model, step) {
                wakes |= body.is(ASLEEP);
                body.stir();
            } else if !body.is(DROWSY) {
                let (before, unit) = (N::Real::of(body.calm.seconds), model.record.units.length);
                body.calm.seconds = (before + step).value();
                if before == Real::ZERO || before >= Real::of(PATIENCE) {
                    let (mean, largest) = distances::<N, D>(&view, unit);
                    let crept = (mean - Real::of(body.calm.mean)).magnitude();
                    body.set(DROWSY, crept < Self::slow(&model) * Real::of(CREEP) * before);
                    body.calm = Calm { seconds: step.value(), mean: mean.value(), largest: largest.value() };
                }
            }
        }
        if wakes {
            self.wake_all();
        }
    }

    /// Before any body of this step has moved.
    pub(super) fn wake_all(&mut self) {
        self.bodies.iter_mut().for_each(|(_, body)| body.set(ASLEEP, false));
        self.outside.colliders.iter_mut().for_each(|(_, collider)| collider.resting = [[0.0; 3]; 2]);
    }

    /// After a program has changed something.
    pub(super) fn rouse(&mut self) {
        if const { Self::SLEEP } {
            self.wake_all();
            self.bodies.iter_mut().for_each(|(_, body)| body.stir());
        }
    }

    /// Puts a body that has been stepped to sleep.
    pub(super) fn lull(body: &mut BodyState, arrays: Arrays<N>) {
        arrays.nodes.velocity.fill([N::zeroed(); 4]);
        body.frame_velocity = Place::default();
        body.set(ASLEEP, true);
    }
}

impl BodyState {
    fn stir(&mut self) {
        self.calm.seconds = 0.0;
        self.set(DROWSY, false);
    }
}

impl Outside<'_> {
    /// Lets a body act, and keeps what it does to the colliders if it `falls_asleep`.
    #[inline(always)]
    pub(super) fn noting_rest<R: Real, T>(
        &mut self,
        falls_asleep: bool,
        act: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if falls_asleep {
            self.note_resting(-R::ONE);
        }
        let outcome = act(self);
        if falls_asleep {
            self.note_resting(R::ONE);
        }
        outcome
    }

    /// With −1 before the step of bodies that fall asleep and 1 after it, adds what they do to the colliders.
    pub(super) fn note_resting<R: Real>(&mut self, sign: R) {
        for (_, collider) in self.colliders.iter_mut() {
            for (total, now) in collider.resting.iter_mut().zip([collider.force, collider.torque]) {
                (Vector::<R, 3>::of(&now) * sign).accumulate(total);
            }
        }
    }
}
