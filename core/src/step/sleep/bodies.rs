//! Watching a body for rest.

use super::resistance::Resistance;
use super::timer::{AXIS_WEIGHTS, Observation, Tolerance, calm_speed, steps_in, to_units, window};
use crate::collision::collider::ColliderState;
use crate::dynamics::arrays::{BodyArrays, BodyView};
use crate::dynamics::state::{ASLEEP, SLEEPY, SUPPORTED};
use crate::format::BodyRecord;
use crate::kinds;
use crate::number::{Node, Number, Real, Vector, range};
use crate::step::members::Member;
use crate::step::reach::Region;
use crate::step::state::State;

/// At most so many nodes stand for the whole body.
const SAMPLES: usize = 8;
/// The fraction of the calm speed at which a body's frame may move.
const FRAME_SPEED: f64 = 1e-3;
/// Short steps are watched only about every 2 to this power seconds, which spares a chip the work.
const WATCH_EXPONENT: i32 = -7;

/// The steps from one look at a body to the next, which are a power of two.
fn watch_interval(step: f64) -> u32 {
    let exponent = (step.to_bits() >> 52) as i32 - 1023;
    1 << (WATCH_EXPONENT - exponent).clamp(0, 16)
}

/// A weighted mean of what `read` gives for some nodes. The weights differ, so a turn moves a mean position too.
#[inline(never)]
fn sample<N: Number, const D: usize>(field: &[Node<N>], read: &dyn Fn(Vector<N, D>) -> N) -> N {
    let (mut mean, mut at) = (N::zeroed(), 0);
    while let Some(node) = field.get(at) {
        mean = mean + (read(Vector::head(node)) - mean).times(N::ratio(0.25));
        at += field.len() / SAMPLES + 1;
    }
    mean
}

/// The signature of a body of that radius.
fn signature<N: Number, const D: usize>(body: &BodyView<N>, radius: N::Real) -> i64 {
    let weights = Vector::<f64, D>::head(&AXIS_WEIGHTS).map(N::ratio);
    let mean = sample(body.position, &|node: Vector<N, D>| node.dot(weights));
    to_units::<N>(mean.to_real(body.model.record.units.length) / radius)
}

/// How a body moves.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Calm,
    /// About a radius in a window, or less.
    Slow,
    Fast,
}

fn pace<N: Number, const D: usize>(body: &BodyView<N>, radius: N::Real, window: N::Real) -> Pace {
    let unit = body.model.record.units.speed;
    let speed = sample::<N, D>(body.velocity, &Vector::taxicab).to_real(unit);
    let frame_speed = body.state.frame_velocity.narrow::<N::Real, D>().extent();
    if speed * window > radius || frame_speed > radius * Real::of(const { calm_speed::<N>() * FRAME_SPEED }) {
        return Pace::Fast;
    }
    let limit = N::from_real(radius * Real::of(calm_speed::<N>()), unit);
    let is_calm = body.velocity.iter().all(|node| Vector::<N, D>::head(node).taxicab() <= limit);
    if is_calm { Pace::Calm } else { Pace::Slow }
}

fn tolerance<N: Number, const KINDS: u32>(record: &BodyRecord, rests: bool) -> Tolerance {
    let rates = &record.rates;
    if const { !kinds::has(KINDS, kinds::DAMPERS | kinds::FEM | kinds::VOXELS) }
        || range::is_zero(&[rates.swelling])
    {
        return Tolerance::new::<N>(rests);
    }
    let frequency = N::Real::of(rates.swelling);
    Tolerance::viscous::<N>(rests, N::Real::of(rates.swelling_decay) / (frequency * frequency))
}

impl State<'_> {
    /// Runs the timer of the body at `index`. Returns whether something drives it, or it may never sleep.
    #[inline(always)]
    pub(super) fn watch_body<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        index: u32,
    ) -> Option<bool> {
        let (bodies, step) = (&self.bodies, N::Real::of(self.clock.step));
        let body = bodies.table.record_at(index)?;
        if !kinds::has(body.kinds, kinds::SLEEP) {
            return Some(true);
        }
        let view = bodies.view_in::<N, KINDS>(body)?;
        let region = Region::<N, D, KINDS>::of_body(&view);
        let is_in_island = self.is_in_group::<KINDS>(Member::Body(index));
        let surroundings = &mut self.surroundings;
        if !body.layout.sets.are_steady::<_, KINDS>(&view.model, view.sets, step)
            || !surroundings.constraints.are_steady::<N::Real, KINDS>(index)
            || region.may_be_pushed(Member::Body(index), (surroundings, &bodies.models), step)
        {
            return Some(true);
        }
        if body.is(ASLEEP) {
            return Some(!body.is(SLEEPY));
        }

        // The look and the resistance fall on different steps, so that no tick has the work of both.
        let interval = watch_interval(self.clock.step);
        let phase = self.clock.steps as u32 & (interval - 1);
        let (looks, resists) = (phase == 0, phase == interval / 2);
        let mut may_sleep = body.is(SLEEPY) && !is_in_island;
        if !looks && !resists {
            self.bodies.table.record_at_mut(index)?.set(SLEEPY, may_sleep);
            return Some(false);
        }
        let step = step * Real::of_count(interval);
        let touches = body.is(SUPPORTED) && !range::is_zero(&[body.handling.damping]);
        let is_joined = const { kinds::has(KINDS, kinds::JOINTS) }
            && surroundings.constraints.joints.of(Member::Body(index).side()).next().is_some();
        let is_held =
            const { kinds::has_constraints(KINDS) } && surroundings.constraints.hold::<N::Real>(index);
        let rests = touches && !is_joined && !is_held;
        // A thin body is in an island just for meeting itself.
        let is_thin = const { kinds::has(KINDS, kinds::THIN) } && kinds::has(body.kinds, kinds::THIN);
        let may_jitter = rests || touches && is_in_island && (!is_thin || self.contacts.is_pushed(index));
        let radius = N::Real::of(view.model.record.radius);
        let window = window(radius);
        let window_steps = steps_in(window, step);
        let mut now = None;
        if looks {
            let pace = pace::<N, D>(&view, radius, window);
            if pace == Pace::Fast || pace == Pace::Slow && !may_jitter {
                self.reset_timer(Member::Body(index));
                return Some(false);
            }
            now = Some(Observation {
                signature: signature::<N, D>(&view, radius),
                tolerance: tolerance::<N, KINDS>(view.model.record, rests),
                window_steps,
                is_calm: pace == Pace::Calm,
                may_jitter,
            });
        }
        let is_slippery = |other: &ColliderState| {
            range::is_zero(&[other.friction]) && region.is_reached_by(other, &bodies.models, Real::ZERO)
        };
        let rocks = resists
            && rests
            && body.sleep_timer.is_rocking(window_steps)
            && !range::is_zero(&self.clock.gravity)
            && !range::is_zero(&[body.handling.friction])
            && !surroundings.colliders.iter().any(is_slippery);

        let body = self.bodies.table.record_at_mut(index)?;
        if let Some(now) = &now {
            may_sleep = body.sleep_timer.run(now);
        }
        body.set(SLEEPY, may_sleep);
        if rocks {
            let model = body.model(&self.bodies.models)?;
            let mut arrays =
                BodyArrays::carve_in::<KINDS>(self.bodies.pool.get_mut(body.block), &body.layout, &model);
            let resistance =
                Resistance { gravity: &self.clock.gravity, window, time: step, sways: is_in_island };
            resistance.apply::<N, D>(body, &mut arrays.nodes, model.record.units.speed);
        }
        Some(false)
    }
}
