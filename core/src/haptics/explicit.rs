//! A body and the tools, through one explicit substep.
//!
//! The last substep's forces act as loads, so that pins and colliders answer them. The contacts are then solved for
//! the change.

use super::contacts::Contact;
use super::contacts::{ContactKey, MASKED, RIGID, SURFACE};
use super::newton::Stiffness;
use super::proxy::Interval;
use super::row::Balance;
use super::row::ToolRow;
use super::state::{OpenTool, Tools};
use super::twist::Twist;
use super::{Space, dot, shortened};
use crate::constraints::Constraints;
use crate::dynamics::active::ActiveBody;
use crate::geometry::NodeWeight;
use crate::number::{Math, Number, Real, Scalar, Vector};
use crate::rows::law::spatial;
use crate::storage::cast;

const SWEEPS: usize = 3;
/// With several contacts on the body, so many steps of [Newton's method](super::newton) replace all but the last.
const NEWTON_STEPS: usize = 2;
/// The seconds of a step beyond which a facet's corners are damped no harder, since that drags on the body.
const LONGEST_LAG: f64 = 0.002;

/// The body that is being stepped.
pub(super) trait Yielding<R> {
    fn index(&self) -> u32;

    /// How far a contact's point will move in this substep as things stand, and how much further for each newton.
    fn motion(&self, key: &ContactKey) -> (Space<R>, R);

    /// Gives that point the opposite of `force` for this substep.
    fn react(&mut self, key: &ContactKey, force: Space<R>);
}

impl<'k, N: Number, const D: usize, const KINDS: u32> ActiveBody<'k, N, D, KINDS> {
    fn mask(&self, key: &ContactKey) -> impl Iterator<Item = (usize, N::Real)> + use<'k, N, D, KINDS> {
        cast::<NodeWeight>(self.others.get(key.mask)).iter().map(|entry| (entry.node(), entry.weight()))
    }

    /// Damps a contact's nodes towards a `velocity`, with that many N·s/m on each.
    fn calm(&mut self, key: &ContactKey, velocity: Space<N::Real>, damping: N::Real) {
        let wanted =
            Vector::<N, D>::from_real(Vector::head(&velocity.0) - self.frame_velocity, self.units.speed);
        for (node, _) in self.mask(key) {
            let mobility = N::factor(self.arrays.nodes.mobility[node], self.units.speed, self.units.force);
            let (part, own) = (damping * mobility, &mut self.arrays.nodes.velocity[node]);
            let change = (wanted - Vector::head(own)).scaled(part / (N::Real::ONE + part));
            (Vector::head(own) + change).map(Math::flushed).put(own);
        }
    }

    pub(super) fn interval(&self) -> Interval<N::Real> {
        Interval { elapsed: self.elapsed, time: self.time }
    }
}

impl<N: Number, const D: usize, const KINDS: u32> Yielding<N::Real> for ActiveBody<'_, N, D, KINDS> {
    fn index(&self) -> u32 {
        self.index
    }

    fn motion(&self, key: &ContactKey) -> (Space<N::Real>, N::Real) {
        let (nodes, mut velocity, mut mobility) = (&self.arrays.nodes, Vector::<N, D>::zero(), N::Real::ZERO);
        for (node, weight) in self.mask(key) {
            velocity = velocity + Vector::head(&nodes.velocity[node]).scaled(weight);
            mobility = mobility + weight * weight * nodes.mobility[node];
        }
        let travel = (velocity.to_real(self.units.speed) + self.frame_velocity) * self.time;
        (spatial(travel), N::factor(mobility, self.units.speed, self.units.force) * self.time)
    }

    fn react(&mut self, key: &ContactKey, force: Space<N::Real>) {
        let force = Vector::<N, D>::from_real(Vector::head(&force.0), self.units.force);
        for (node, weight) in self.mask(key) {
            let (mobility, velocity) =
                (self.arrays.nodes.mobility[node], &mut self.arrays.nodes.velocity[node]);
            (Vector::head(velocity) - force.scaled(weight * mobility)).map(Math::flushed).put(velocity);
        }
    }
}

/// Solves one contact, unless it is another body's. Returns how far a newton moves its far end.
#[inline(never)]
fn solve<N: Scalar>(
    own: Contact<N::Real>,
    balance: &mut Balance<N::Real, true>,
    interval: Interval<N::Real>,
    body: &mut Option<&mut dyn Yielding<N::Real>>,
) -> Option<N::Real> {
    if own.key.kind == RIGID {
        balance.solve::<N>(own.row, interval.travel(own.row), Real::ZERO);
        return Some(Real::ZERO);
    }
    let body = body.as_mut().filter(|body| body.index() == own.key.owner)?;
    let (travel, mobility) = body.motion(own.key);
    let change = balance.solve::<N>(own.row, Vector(own.site.travel) + travel, mobility);
    if change != Vector::ZERO {
        body.react(own.key, change);
    }
    Some(mobility)
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Brings the contacts' forces near to those of the end of the substep, and returns how far the proxy has then moved.
    #[inline(never)]
    fn share_load(
        &mut self,
        interval: Interval<N::Real>,
        body: &mut Option<&mut dyn Yielding<N::Real>>,
    ) -> Twist<N::Real> {
        let mut moved = Twist::of(&self.proxy.moved);
        for round in 0..=NEWTON_STEPS {
            let mut stiffness = Stiffness::ZERO;
            for at in 0..self.contacts.len() {
                // A collider may be rigid, so its force is approached as in an augmented Lagrangian.
                let slack = if self.contacts.keys[at].kind == RIGID {
                    self.tuning.least_compliance()
                } else {
                    Real::ZERO
                };
                let mut held = Balance { compliance: [slack, Real::ZERO], moved };
                let (mobility, row) =
                    (solve::<N>(self.contacts.at(at), &mut held, interval, body), &self.contacts.rows[at]);
                if let Some(mobility) =
                    mobility.filter(|_| round < NEWTON_STEPS && (row.is_loaded() || row.holds()))
                {
                    stiffness.add(row, row.compliance + mobility + slack);
                }
            }
            if round < NEWTON_STEPS {
                let wanted = self.balance(interval);
                let step = stiffness.yielding(wanted.compliance, wanted.moved - moved);
                moved = moved + step * self.free_part(moved, step);
            }
        }
        moved
    }

    /// The part of a `step` from `moved` on that takes no open contact far into its surface.
    fn free_part(&self, moved: Twist<N::Real>, step: Twist<N::Real>) -> N::Real {
        let open = self.contacts.iter().filter(|(_, row, _)| !row.is_loaded() && !row.holds());
        open.fold(N::Real::ONE, |part, (_, row, site)| {
            let (arm, normal) = (Vector(row.arm), Vector(row.normal));
            let gap = (row.gap() + dot(moved.at(arm) - Vector(site.travel), normal)).at_least(Real::ZERO);
            let (room, closing) =
                (gap + self.tuning.least_motion()[0] * Real::of(0.125), -dot(step.at(arm), normal));
            if closing * part > room { room / closing } else { part }
        })
    }

    /// Takes the proxy through a substep, against the colliders and one `body`.
    #[inline(never)]
    pub(super) fn advance(
        &mut self,
        interval: Interval<N::Real>,
        mut body: Option<&mut dyn Yielding<N::Real>>,
    ) {
        let is_active = |(key, row, _): &(&ContactKey, &ToolRow<N::Real>, _)| {
            body.as_ref().is_some_and(|body| key.is_of_body(body.index())) && (row.is_loaded() || row.holds())
        };
        let is_crowded = self.contacts.iter().filter(is_active).count() > 1;
        let shared = is_crowded.then(|| self.share_load(interval, &mut body));
        let is_single = self.contacts.len() <= 1 && !self.tuning.turns();
        let mut balance = self.balance(interval);
        for _ in 0..if is_single || is_crowded { 1 } else { SWEEPS } {
            self.contacts.iter_mut().for_each(|own| _ = solve::<N>(own, &mut balance, interval, &mut body));
        }
        // A coupling that is fading in is so soft that the least error in the forces would take the proxy far away.
        let near = |guess: Twist<N::Real>| {
            let (error, most) = (balance.moved - guess, self.tuning.least_motion());
            guess + Twist::from_fn(|half| shortened::<N>(error.0[half], most[half]).unwrap_or(error.0[half]))
        };
        self.proxy.moved = shared.map_or(balance.moved, near).numbers();
        let travel = |key: &ContactKey| body.as_ref().map_or(Vector::ZERO, |body| body.motion(key).0);
        self.end_substep(interval, body.as_ref().map(|body| body.index()), &travel);
    }
}

/// Adds the last substep's contact forces to the nodes, before the velocities are integrated. For an implicit body
/// they are only where its solve starts from.
#[inline(never)]
pub(crate) fn add_tool_forces<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
) {
    let index = body.index;
    tools.each_near::<N>(index, |_, tool| {
        body.pushed = true;
        for (key, row, site) in tool.contacts.iter() {
            if key.is_of_body(index) && row.is_loaded() && !body.is_implicit() {
                let force = Vector::<N, D>::from_real(-Vector::head(&row.force), body.units.force);
                body.mask(key).for_each(|(node, weight)| {
                    force.scaled(weight).add_to(&mut body.arrays.nodes.force[node])
                });
                body.overflow = body.overflow.flagging(force);
                if key.kind == SURFACE && key.facet != MASKED {
                    // A facet's normal is held for a step, while its corners swing. That lag is a negative damper.
                    let (lead, step) =
                        (Twist::<N::Real>::of(&tool.proxy.lead).at(Vector(row.arm)), tool.tuning.step);
                    let damping =
                        row.load() * step.at_most(Real::of(LONGEST_LAG)) / site.radius.at_most(site.reach);
                    body.calm(key, lead * (N::Real::ONE / step), damping);
                }
            }
        }
    });
}

/// Solves the tools' contacts with a body, after contact with colliders and before the pins are enforced.
#[inline(never)]
pub(crate) fn meet_tools<N: Number, const D: usize, const KINDS: u32>(
    body: &mut ActiveBody<N, D, KINDS>,
    tools: &mut Tools,
    constraints: &mut Constraints,
) {
    let mut held = false;
    tools.each_near::<N>(body.index, |_, tool| {
        // A pinned node must not seem to give way.
        if !core::mem::replace(&mut held, true) {
            constraints.prescribe_early(body);
        }
        tool.advance(body.interval(), Some(body));
    });
}
