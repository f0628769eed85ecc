//! How a body that can be stepped implicitly takes this step, and in how many substeps.
//!
//! Implicit Euler swallows a bounce and stops a faceted ball from rolling. So a body that may choose takes explicit
//! substeps while its contact is lively, and for a moment after. Otherwise it takes the whole step at once, unless it
//! would travel or turn too far in that for its contacts to hold. Every choice follows from the state alone.

use super::state::Surroundings;
use crate::collision::implicit::look_ahead;
use crate::collision::surfaces::kernels::narrow;
use crate::dynamics::active::{ActiveBody, BodyTask};
use crate::dynamics::arrays::BodyView;
use crate::dynamics::implicit::vector_at;
use crate::dynamics::state::{CLEAR, STEPS_EXPLICITLY, WAS_CUT};
use crate::dynamics::timing::{least, rate_for_mass};
use crate::elements::SetPlace;
use crate::elements::rod::Rod;
use crate::error::MAX_SUBSTEPS;
use crate::geometry::V3;
use crate::kinds;
use crate::number::{Number, Place, Real, Vector};
use crate::report::Report;

/// Contact is lively above the speed of a bounce to this part of the body's radius.
const LEAST_BOUNCE: f32 = 0.002;
/// With little gravity it is lively above this many radii a second, or as many m/s if that is less.
const LEAST_LIVELY: f32 = 0.25;
/// The seconds for which it stays so, beyond two steps. A body is slow for a moment at the depth of a bounce.
const STAYS_LIVELY: f32 = 0.05;
/// In an implicit substep a body travels at most this part of its radius towards what it may touch, and twice that
/// about its centre. Past other surfaces it also travels at most this part of its spacing.
const TRAVEL: f32 = 0.25;
const TRAVEL_PAST_SURFACES: f32 = 0.5;
/// A substep is linear in the strain, and the square of that changes the volume. So from this λ/2μ on, that travel is
/// cut to keep the energy of the error below that of the strain.
const NEARLY_INCOMPRESSIBLE: f32 = 4.0;
/// With a law that may stiffen, whatever it meets comes nearer by at most this part of its spacing. A longer substep would
/// take an element deep into the steep part of its energy.
const TRAVEL_OF_LAWS: f32 = 0.1;
/// A reduced body has no explicit substeps to roll in. So near what it may touch it turns by at most this part of its
/// spacing in an implicit one, as far as so many in a step allow.
const ROLL_OF_MODES: f32 = 0.04;
const MOST_ROLLING_SUBSTEPS: f32 = 16.0;
/// The radians by which an edge of a rod may turn in a substep.
const TURN_OF_A_ROD: f32 = 0.15;
/// No drag is worth more implicit substeps in a step than these.
const MOST_FLUID_SUBSTEPS: f32 = 64.0;
/// No bounce is worth more explicit substeps in a step than these.
const MOST_LIVELY_SUBSTEPS: u32 = 2000;
/// An implicit substep costs at least as much as this many explicit ones.
pub(super) const IMPLICIT_COST: u32 = 8;

/// The mean velocity of a body's nodes, and the most that any differs from it.
#[derive(Clone, Copy)]
pub(crate) struct Motion {
    pub(super) mean: V3,
    pub(super) spread: f32,
}

/// The surfaces that a body may touch.
#[derive(Clone, Copy, Default)]
pub(crate) struct Company {
    /// Their top speed relative to each other and to it.
    pub(super) speed: f32,
    /// Whether they may strike it. What is only joined to it does not.
    pub(super) may_strike: bool,
}

/// What a body asks of a step.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    /// The substeps that its motion needs if they are implicit.
    pub(super) implicit: u32,
    /// Those that its stiffness needs if they are explicit, if it may take such.
    pub(super) explicit: Option<u32>,
    pub(super) is_lively: bool,
    /// Whether it may reach a collider.
    is_near_a_collider: bool,
    /// The substeps that it must take, whatever the limit, because it can only be explicit now. Else zero.
    pub(super) forced: u32,
    /// The implicit ones that it must take, whatever the limit, because it is pinned and very stiff.
    pub(super) least: u32,
}

pub(super) fn motion<N: Number, const D: usize, const KINDS: u32>(body: &ActiveBody<N, D, KINDS>) -> Motion {
    let nodes = &body.arrays.nodes;
    let all = || (0..nodes.share.len()).map(|node| vector_at::<N, D>(nodes.velocity, node));
    let mean = all().fold(Vector::ZERO, |sum, own| sum + own)
        * (N::Real::ONE / Real::of_count(nodes.share.len() as u32));
    let square = all().fold(N::Real::ZERO, |most, own| most.at_least((own - mean).inner(own - mean)));
    Motion { mean: narrow(mean + body.state.frame_velocity.narrow()), spread: square.root().value() as f32 }
}

fn must_be_explicit<N: Number, const D: usize, const KINDS: u32>(body: &ActiveBody<N, D, KINDS>) -> bool {
    body.is_untangling() || body.state.is(WAS_CUT) || body.arrays.nodes.share.len() != body.model.nodes()
}

/// The substeps that a body would need if it were explicit, if it may choose to be.
fn explicit_need<N: Number, const D: usize, const KINDS: u32>(body: &ActiveBody<N, D, KINDS>) -> Option<u32> {
    if body.is_untangling() {
        return Some(1);
    }
    let count = body.model.is_adaptive().then(|| body.explicit_substeps());
    count.filter(|&count| count <= MOST_LIVELY_SUBSTEPS || must_be_explicit(body))
}

/// The speed that a rod may reach within this step, even from rest: under a new load, or out of the strain that it starts with.
#[inline(never)]
fn rod_gain<N: Number, const D: usize, const KINDS: u32>(
    task: &BodyTask,
    surroundings: &Surroundings,
) -> f32 {
    let (view, mass) = (BodyView::<N>::new(task.state, task.model, task.block), task.state.timing.mass);
    let loads = surroundings.constraints.loads.iter().filter(|load| load.body == task.index);
    let force = loads.fold(0.0, |sum, load| sum + load.coming_force::<N::Real>(task.clock.step));
    let of_loads = Rod::<N>::of(&task.model).filter(|_| force > 0.0).map_or(0.0, |rod| {
        rod.whip(view.set_state(SetPlace::RodSet), Real::of_f32(force), Real::of(mass)).value() as f32
    });
    let energy = if task.clock.steps == 0 { view.elastic_energy::<D, KINDS>() } else { 0.0 };
    of_loads.at_least(((2.0 * energy / mass) as f32).root())
}

/// Finds the needs of an implicit body. It has `company` if it may touch any surface.
#[inline(never)]
pub(super) fn find_needs<N: Number, const D: usize, const KINDS: u32>(
    task: &mut BodyTask,
    surroundings: &Surroundings,
    company: Option<Company>,
) -> Needs {
    let is_rod = const { kinds::has(KINDS, kinds::RODS) } && kinds::has(task.state.kinds, kinds::RODS);
    let gain = if is_rod { rod_gain::<N, D, KINDS>(task, surroundings) } else { 0.0 };
    let body = &mut task.open::<N, D, KINDS>();
    let explicit = explicit_need(body);
    if let Some(forced) = explicit.filter(|_| must_be_explicit(body)) {
        return Needs {
            implicit: 1,
            explicit: None,
            is_lively: false,
            is_near_a_collider: true,
            forced,
            least: 1,
        };
    }
    body.frame_velocity = body.state.frame_velocity.narrow();
    let (record, own) = (body.model.record, motion(body));
    let [step, radius, spacing] = [body.clock.step, record.radius, record.spacing].map(|value| value as f32);
    let own = Motion { spread: own.spread.at_least(gain), ..own };
    let fastest = (own.mean - narrow(body.frame_velocity)).length() + own.spread;
    let outlook = look_ahead(body, &surroundings.colliders, Real::of_f32(fastest));
    let [impact, towards_planes, past_solids] = outlook.map_or([0.0; 3], |own| {
        [own.impact, own.towards_planes, own.past_solids].map(|speed| speed.value() as f32)
    });
    let (gravity, Company { speed: company_speed, may_strike }) =
        (V3::of(&body.clock.gravity).length(), company.unwrap_or_default());

    let travel = TRAVEL * radius;
    let mut rate = 0.5 * own.spread / travel;
    if outlook.is_some() || company.is_some() {
        let care = (body.open_sets().incompressibility() / NEARLY_INCOMPRESSIBLE).at_least(1.0).root();
        let passing = company.map_or(past_solids, |_| past_solids.at_least(company_speed).at_least(gain));
        let past_surfaces = care * passing / travel.at_most(TRAVEL_PAST_SURFACES * spacing);
        let rates = [own.spread / travel, towards_planes / travel, past_surfaces, (gravity / travel).root()];
        rate = rates.into_iter().fold(rate, f32::at_least);
        if body.is_reduced() {
            rate =
                rate.at_least((own.spread / (ROLL_OF_MODES * spacing)).at_most(MOST_ROLLING_SUBSTEPS / step));
        }
        if body.condition().is_some() {
            let speeds = [own.spread, towards_planes, past_solids, company_speed];
            rate = rate.at_least(speeds.into_iter().fold(0.0, f32::at_least) / (TRAVEL_OF_LAWS * spacing));
        }
    }
    if let Some(rod) = body.open_sets().rod() {
        rate = rate.at_least(rod.fastest_turn(body.arrays.nodes.velocity).value() as f32 / TURN_OF_A_ROD);
    }
    if const { kinds::has(KINDS, kinds::FLUIDS) } && surroundings.fluids.act() {
        rate = rate.at_least(surroundings.fluids.rate(body).at_most(MOST_FLUID_SUBSTEPS / step));
    }
    // Each change of the substep costs a new factor, so there are few to choose from.
    let implicit = (0..20).map(|power| 1 << power).find(|&count| count as f32 >= rate * step).unwrap_or(1);

    let calm = (2.0 * gravity * LEAST_BOUNCE * radius).root().at_least(LEAST_LIVELY * radius.at_most(1.0));
    // What only slides does so just as well implicitly.
    let speed = if outlook.is_some() { impact.at_least(own.spread) } else { 0.0 };
    let speed = if may_strike { speed.at_least(company_speed) } else { speed };
    // A shell moves about its centre whenever it bends, and has no bounce to keep.
    let may_bounce = !kinds::has(body.state.kinds, kinds::SHELLS);
    let memory = body.system().work.memory;
    let lively_for = if may_bounce && speed > calm {
        STAYS_LIVELY + 2.0 * step
    } else {
        (memory.lively_for.value() as f32 - step).at_least(0.0)
    };
    memory.lively_for = Real::of_f32(lively_for);
    // Pins may leave it a rigid motion, which only its mass resists.
    let is_pinned = surroundings.constraints.hold::<N::Real>(body.index);
    let resolved = if is_pinned { rate_for_mass::<f32>(body.model, body.state.material) * step } else { 0.0 };
    let least = least(|count: f32| resolved <= count).min(MAX_SUBSTEPS);
    Needs {
        implicit,
        explicit,
        is_lively: lively_for > 0.0,
        is_near_a_collider: outlook.is_some(),
        forced: 0,
        least,
    }
}

/// Multiplies a body's velocities by a `factor`.
pub(super) fn slow_down<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    factor: f32,
) {
    let factor = N::Real::of_f32(factor);
    for node in &mut *body.arrays.nodes.velocity {
        Vector::<N, D>::head(node).scaled(factor).put(node);
    }
    let velocity = body.state.frame_velocity.narrow::<N::Real, D>() * factor;
    body.state.frame_velocity = Place::of::<N::Real>(&velocity.values());
}

/// Starts the step of an implicit body in so many `substeps`. They are explicit if it may choose, and they are enough.
pub(super) fn set_pace<N: Number, const D: usize, const KINDS: u32>(task: &mut BodyTask, substeps: u32) {
    task.set_substeps::<N>(substeps);
    let body = &mut task.open::<N, D, KINDS>();
    if explicit_need(body).is_some_and(|need| need <= substeps) {
        body.forget_solve();
        body.state.set(STEPS_EXPLICITLY, true);
    } else {
        body.state.forget_nearby();
        body.arrays.sticking.held.fill(0);
    }
}

/// Ends a step in which a body took other substeps than its `own`.
pub(super) fn end_pace<N: Number>(task: &mut BodyTask, own: u32) {
    task.state.substeps_taken = task.state.timing.substeps as u32;
    task.state.set(STEPS_EXPLICITLY | CLEAR, false);
    task.set_substeps::<N>(own);
}

/// Chooses and [sets](set_pace) the pace of an implicit body that touches no other.
#[inline(never)]
pub(super) fn pace_alone<N: Number, const D: usize, const KINDS: u32>(
    task: &mut BodyTask,
    surroundings: &Surroundings,
) -> Report {
    let (needs, own) =
        (find_needs::<N, D, KINDS>(task, surroundings, None), task.state.timing.substeps as u32);
    let own = own.max(needs.forced).max(needs.least);
    let limit = surroundings.limit.substeps.max(own);
    let wanted = needs.explicit.filter(|&count| needs.is_lively || count <= IMPLICIT_COST * needs.implicit);
    let explicit = wanted.filter(|&count| count <= limit);
    let is_too_fast = explicit.is_none() && needs.implicit > limit;
    if is_too_fast {
        slow_down(&mut task.open::<N, D, KINDS>(), limit as f32 / needs.implicit as f32);
    }
    set_pace::<N, D, KINDS>(task, explicit.unwrap_or(needs.implicit.min(limit)).max(own));
    let is_reduced =
        const { kinds::has(KINDS, kinds::REDUCED) } && kinds::has(task.state.kinds, kinds::REDUCED);
    if is_reduced && !needs.is_near_a_collider && !surroundings.act_on::<N::Real>(task.index) {
        task.open::<N, D, KINDS>().forget_solve();
        task.state.set(CLEAR, true);
    }
    Report { slowed: (is_too_fast || needs.is_lively && explicit != wanted).into(), ..Report::default() }
}
