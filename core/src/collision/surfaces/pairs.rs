//! Pairs of places that touch or soon may, and the impulses that keep them apart.
//!
//! A pair may close its gap within a substep and no more. The impulses come from projected Gauss-Seidel
//! on the velocities. A pair keeps its gap and its slip by adding up the velocities that its sides really
//! moved with, so what one substep leaves undone, the next takes back: nothing sinks and nothing creeps.

use super::rigid_body::RigidBody;
use crate::geometry::V3;
use crate::number::Real;
use crate::storage::record;

/// The part of an overlap or of a slip that a substep takes back.
const RETURN: f32 = 0.8;
/// An overlap also comes out at this many times the speed at which it is pressed in.
const FIRMNESS: f32 = 8.0;

record! {
    /// A point of a hull, as the pairs see it.
    pub(crate) struct ContactPoint {
        pub(crate) velocity: V3,
        /// At least what a unit impulse here, and at the points that share its nodes, adds to its velocity.
        pub(crate) mobility: f32,
        /// What the body has yet to take.
        pub(crate) impulse: V3,
        /// The velocity that it moved with in the last substep.
        pub(crate) moved: V3,
    }

    /// A place on a proxy.
    pub(crate) struct Side {
        pub(crate) proxy: u32,
        /// How many of `points` it lies between. With none it is on a collider: `points[0]` is the rigid body,
        /// and `weights` is the arm from its centre.
        pub(crate) count: u32,
        pub(crate) points: [u32; 3],
        pub(crate) weights: V3,
    }

    pub(crate) struct Pair {
        pub(crate) sides: [Side; 2],
        /// Of the second side, towards the first.
        pub(crate) normal: V3,
        pub(crate) gap: f32,
        /// How far the first side has moved along the second since they stuck.
        pub(crate) slip: V3,
        /// From the island's origin.
        pub(crate) place: V3,
        /// On the first side: in this substep, and in the step's earlier ones.
        pub(crate) impulse: V3,
        pub(crate) total: V3,
        /// The impulse for a unit of speed, along the normal and across it.
        pub(crate) inertia: [f32; 2],
        pub(crate) friction: f32,
        pub(crate) restitution: f32,
        /// The speed at which an overlap comes out when nothing presses.
        pub(crate) escape: f32,
        /// The speed along the normal in the last substep, and the least that this one may leave.
        pub(crate) arriving: f32,
        pub(crate) leaving: f32,
        pub(crate) life: u32,
        /// Its island, and its place while the pairs are sorted.
        pub(crate) order: [u32; 2],
    }
}

/// The first pair after those in use.
pub(crate) const UNUSED: u32 = 0;
pub(crate) const LIVE: u32 = 1;
/// Found in this substep.
pub(crate) const FRESH: u32 = 2;
/// It pushed in this step and was then replaced. It is kept to be read.
pub(crate) const SPENT: u32 = 3;

impl Side {
    #[inline(always)]
    pub(crate) fn points(&self) -> &[u32] {
        &self.points[..(self.count as usize).min(3)]
    }
}

/// What pairs act on.
pub(crate) struct Ends<'k> {
    pub(crate) points: &'k mut [ContactPoint],
    pub(crate) rigid_bodies: &'k mut [RigidBody],
}

impl Ends<'_> {
    #[inline(always)]
    fn sample(&self, side: &Side, field: impl Fn(&ContactPoint) -> V3) -> V3 {
        let part = |corner: usize| field(&self.points[side.points[corner] as usize]);
        match side.count {
            0 => self.rigid_bodies[side.points[0] as usize].velocity_at(side.weights),
            1 => part(0),
            _ => part(0) * side.weights[0] + part(1) * side.weights[1] + part(2) * side.weights[2],
        }
    }

    /// Of the first side, less that of the second.
    #[inline(always)]
    fn relative(&self, pair: &Pair, field: impl Fn(&ContactPoint) -> V3) -> V3 {
        self.sample(&pair.sides[0], &field) - self.sample(&pair.sides[1], &field)
    }

    fn mobility(&self, side: &Side, normal: V3) -> [f32; 2] {
        if side.count == 0 {
            return self.rigid_bodies[side.points[0] as usize].mobility(side.weights, normal);
        }
        let parts = side.points().iter().zip(side.weights.0);
        [parts
            .fold(0.0, |sum, (&point, weight)| sum + weight * weight * self.points[point as usize].mobility);
            2]
    }

    #[inline(always)]
    fn kick(&mut self, side: &Side, impulse: V3) {
        if side.count == 0 {
            self.rigid_bodies[side.points[0] as usize].kick(side.weights, impulse);
        }
        for (&point, weight) in side.points().iter().zip(side.weights.0) {
            let (point, own) = (&mut self.points[point as usize], impulse * weight);
            (point.velocity, point.impulse) = (point.velocity + own * point.mobility, point.impulse + own);
        }
    }

    /// Finds each pair's inertia.
    pub(crate) fn weigh(&self, pairs: &mut [Pair]) {
        for pair in pairs {
            let [a, b] = [0, 1].map(|side| self.mobility(&pair.sides[side], pair.normal));
            pair.inertia = [0, 1].map(|way| 1.0 / (a[way] + b[way]).at_least(1e-20));
        }
    }

    /// Ends a substep of `time`, in which the sides have moved.
    pub(crate) fn advance(&self, pairs: &mut [Pair], time: f32) {
        for pair in pairs {
            let lag = |side: &Side| {
                if side.count == 0 { self.rigid_bodies[side.points[0] as usize].lag() } else { V3::ZERO }
            };
            let velocity =
                self.relative(pair, |point| point.moved) - (lag(&pair.sides[0]) - lag(&pair.sides[1]));
            pair.arriving = velocity.inner(pair.normal);
            pair.gap += pair.arriving * time;
            if pair.impulse == V3::ZERO {
                pair.slip = V3::ZERO;
                continue;
            }
            pair.slip = pair.slip + (velocity - pair.normal * pair.arriving) * time;
            pair.total = pair.total + core::mem::replace(&mut pair.impulse, V3::ZERO);
        }
    }

    /// Corrects each pair's impulse once, the first time in a substep if `is_first`. `rate` is one over
    /// the substep. Returns the largest change of speed along a normal.
    pub(crate) fn sweep(&mut self, pairs: &mut [Pair], rate: f32, is_first: bool) -> f32 {
        let mut largest = 0.0;
        for pair in pairs {
            largest = self.correct(pair, rate, is_first).at_least(largest);
        }
        largest
    }

    /// As [`Ends::sweep`], for the pairs between two colliders, which have no elements to share the work.
    pub(crate) fn sweep_rigid(&mut self, pairs: &mut [Pair], rate: f32) {
        for pair in pairs.iter_mut().filter(|pair| pair.sides[0].count + pair.sides[1].count == 0) {
            self.correct(pair, rate, false);
        }
    }

    #[inline(always)]
    fn correct(&mut self, pair: &mut Pair, rate: f32, is_first: bool) -> f32 {
        let velocity = self.relative(pair, |point| point.velocity);
        let approach = velocity.inner(pair.normal);
        if is_first {
            pair.aim(approach, rate);
        }
        // A body that has gone non-finite must not take its neighbours with it.
        let is_sound = approach.abs() < 1e9 && pair.leaving.abs() < 1e9;
        if approach >= pair.leaving && pair.impulse == V3::ZERO || !is_sound {
            return 0.0;
        }
        let pushed = pair.impulse.inner(pair.normal);
        let push = (pushed + (pair.leaving - approach) * pair.inertia[0]).at_least(0.0);
        let sliding = velocity - pair.normal * approach + pair.slip * (RETURN * rate);
        let mut drag = pair.impulse - pair.normal * pushed - sliding * pair.inertia[1];
        let (limit, square) = (push * pair.friction, drag.inner(drag));
        if square > limit * limit {
            let part = if square > 1e-30 { limit / square.root() } else { 0.0 };
            (drag, pair.slip) = (drag * part, pair.slip * part);
        }
        let impulse = pair.normal * push + drag;
        let change = impulse - core::mem::replace(&mut pair.impulse, impulse);
        self.kick(&pair.sides[0], change);
        self.kick(&pair.sides[1], -change);
        (pair.leaving - approach).at_least(0.0)
    }
}

impl Pair {
    /// Sets the least speed along the normal for this substep. Restitution follows Moreau's law.
    #[inline(always)]
    fn aim(&mut self, approach: f32, rate: f32) {
        if self.life == FRESH {
            (self.life, self.arriving) = (LIVE, if self.gap > 0.0 { approach } else { 0.0 });
        }
        self.leaving = -self.gap * rate;
        if self.gap < 0.0 {
            self.leaving = (RETURN * self.leaving).at_most(self.escape - FIRMNESS * approach.at_most(0.0));
        }
        if self.restitution > 0.0 && approach < self.leaving && self.arriving < -self.escape {
            self.leaving = self.leaving.at_least(-self.arriving * self.restitution);
        }
    }
}
