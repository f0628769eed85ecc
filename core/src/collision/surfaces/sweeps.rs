//! The impulses that keep pairs apart in explicit substeps: the [law of rows](crate::rows::law), by projected
//! Gauss-Seidel on the velocities.
//!
//! A pair keeps its gap and its slip by adding up the velocities that its sides really moved with, so what one
//! substep leaves undone, the next takes back. Velocities are in the world's own precision. A pair's own numbers are
//! small differences, for which `f32` is enough.

use super::ContactWorld;
use super::kernels::{narrow, widen};
use super::pairs::{FRESH, LIVE, Pair, Side};
use super::rigid_body::RigidBody;
use crate::geometry::V3;
use crate::number::{NumberKind, Real, Vector};
use crate::rows::law::{Approach, DEEP, FASTEST_ESCAPE, RECOVERY, Response, Space};
use crate::storage::{cast_mut, record};

/// Pairs between two colliders have no elements to share the work, so they get this many more sweeps.
const RIGID_SWEEPS: usize = 6;

record! {
    /// A point of a hull, as the pairs see it.
    pub(crate) struct ContactPoint<R> {
        pub(crate) velocity: [R; 3],
        /// At least what a unit impulse here, and at the points that share its nodes, adds to its velocity.
        pub(crate) mobility: R,
        /// What the body has yet to take.
        pub(crate) impulse: [R; 3],
        /// The velocity that it moved with in the last substep.
        pub(crate) moved: [R; 3],
        /// While rows are listed: the sum of its weights in them.
        pub(crate) load: R,
    }

    /// What the solver keeps of a pair.
    pub(crate) struct PairState {
        /// How far the first side has moved along the second since they stuck.
        pub(super) slip: V3,
        /// On the first side, in this substep.
        pub(super) impulse: V3,
        /// Its force in the last substep, if it was a row of an implicit solve.
        pub(super) force: V3,
        /// The impulse for a unit of speed, along the normal and across it.
        inertia: [f32; 2],
        /// The speed along the normal in the last substep, and the least that this one may leave.
        pub(super) arriving: f32,
        pub(super) leaving: f32,
        /// See [`Approach::least_speed`].
        pub(super) overlap: f32,
        /// The length of the last substep.
        substep: f32,
        /// Not zero if this substep's implicit solve has it, and the sweeps are to leave it alone.
        pub(super) is_implicit: u32,
    }
}

/// The bytes of a [`ContactPoint`].
pub(super) const fn point_size(number: NumberKind) -> usize {
    if matches!(number, NumberKind::F64) {
        size_of::<ContactPoint<f64>>()
    } else {
        size_of::<ContactPoint<f32>>()
    }
}

impl<R: Real> ContactPoint<R> {
    #[inline(always)]
    pub(crate) fn kick(&mut self, impulse: Space<R>) {
        self.velocity = (Vector(self.velocity) + impulse * self.mobility).0;
        self.impulse = (Vector(self.impulse) + impulse).0;
    }
}

impl Side {
    /// The weights of its points. They add up to one in `R`, so that a pair keeps momentum.
    #[inline(always)]
    pub(super) fn shares<R: Real>(&self) -> [R; 3] {
        let [b, c] = [R::of_f32(self.weights[1]), R::of_f32(self.weights[2])];
        [R::ONE - b - c, b, c]
    }
}

/// What pairs act on.
pub(super) struct Ends<'k, R> {
    pub(super) points: &'k mut [ContactPoint<R>],
    pub(super) rigid_bodies: &'k mut [RigidBody],
}

impl<R: Real> Ends<'_, R> {
    #[inline(always)]
    pub(super) fn sample(&self, side: &Side, field: impl Fn(&ContactPoint<R>) -> [R; 3]) -> Space<R> {
        let part = |corner: usize| Vector(field(&self.points[side.points[corner] as usize]));
        match side.count {
            0 => widen(self.rigid_bodies[side.points[0] as usize].velocity_at(side.weights)),
            1 => part(0),
            _ => {
                let [a, b, c] = side.shares::<R>();
                part(0) * a + part(1) * b + part(2) * c
            }
        }
    }

    /// Of the first side, less that of the second.
    #[inline(always)]
    pub(super) fn relative(&self, pair: &Pair, field: impl Fn(&ContactPoint<R>) -> [R; 3]) -> Space<R> {
        self.sample(&pair.sides[0], &field) - self.sample(&pair.sides[1], &field)
    }

    fn mobility(&self, side: &Side, normal: V3) -> [f32; 2] {
        if side.count == 0 {
            return self.rigid_bodies[side.points[0] as usize].mobility(side.weights, normal);
        }
        let parts = side.points().iter().zip(side.weights.0);
        let mobility = |point: u32| self.points[point as usize].mobility.value() as f32;
        [parts.fold(0.0, |sum, (&point, weight)| sum + weight * weight * mobility(point)); 2]
    }

    #[inline(always)]
    pub(super) fn kick(&mut self, side: &Side, impulse: Space<R>) {
        if side.count == 0 {
            self.rigid_bodies[side.points[0] as usize].kick(side.weights, narrow(impulse));
        }
        for (&point, weight) in side.points().iter().zip(side.shares::<R>()) {
            self.points[point as usize].kick(impulse * weight);
        }
    }

    /// Ends a substep of `time`, in which the sides have moved.
    fn advance(&self, pair: &mut Pair, time: f32) {
        let lag = |side: &Side| {
            if side.count == 0 { self.rigid_bodies[side.points[0] as usize].lag() } else { V3::ZERO }
        };
        let velocity =
            narrow(self.relative(pair, |point| point.moved)) - (lag(&pair.sides[0]) - lag(&pair.sides[1]));
        let state = &mut pair.state;
        state.arriving = velocity.inner(pair.normal);
        state.is_implicit = 0;
        pair.gap += state.arriving * time;
        if state.impulse == V3::ZERO {
            (state.slip, state.force) = (V3::ZERO, V3::ZERO);
            return;
        }
        state.slip = state.slip + (velocity - pair.normal * state.arriving) * time;
        pair.total = pair.total + core::mem::replace(&mut state.impulse, V3::ZERO);
    }

    /// Corrects a pair's impulse in a substep of `time`, whose inverse is `rate`. Returns the speed along the normal
    /// that it lacked. It leaves as much of that as is `tolerated`.
    #[inline(always)]
    fn correct(&mut self, pair: &mut Pair, [time, rate]: [f32; 2], is_first: bool, tolerated: f32) -> f32 {
        let velocity = narrow(self.relative(pair, |point| point.velocity));
        let approach = velocity.inner(pair.normal);
        if is_first {
            pair.aim((approach, 0.0), true, [time, rate]);
        }
        let (state, normal) = (&mut pair.state, pair.normal);
        let lack = state.leaving - approach;
        // A body that has gone non-finite must not take its neighbours with it.
        let is_sound = lack.abs() < 1e9;
        if lack <= 0.0 && state.impulse == V3::ZERO || lack.abs() < tolerated || !is_sound {
            return 0.0;
        }
        let sliding = velocity + state.slip * (RECOVERY as f32 * rate);
        let sliding = sliding - normal * sliding.inner(normal);
        let correction = normal * (lack * state.inertia[0]) - sliding * state.inertia[1];
        let trial = state.impulse
            + if tolerated > 0.0 { correction * (1.0 - tolerated / lack.abs()) } else { correction };
        let Response { force: impulse, grip, .. } =
            Response::nearest(trial, normal, |push| push * pair.friction);
        state.slip = state.slip * grip;
        let change = widen::<R, 3>(impulse) - widen(core::mem::replace(&mut state.impulse, impulse));
        self.kick(&pair.sides[0], change);
        self.kick(&pair.sides[1], -change);
        lack.at_least(0.0)
    }
}

impl Pair {
    /// Lets a pair that has just been found go on from the `old` one between the same features. If it is found
    /// deeper, that counts as overlap.
    pub(super) fn inherit(&mut self, old: &Self) {
        if old.life != FRESH {
            (self.state, self.total, self.life) = (old.state, old.total, LIVE);
            self.state.overlap += (old.gap.at_most(0.0) - self.gap).at_least(0.0);
        }
    }

    /// Sets the least speed along the normal for a substep in which it would be `free` without contact.
    #[inline(always)]
    pub(super) fn aim(&mut self, (free, fall): (f32, f32), may_bounce: bool, [time, rate]: [f32; 2]) {
        let (Self { gap, restitution, .. }, escape) = (*self, self.escape.at_most(FASTEST_ESCAPE as f32));
        let restitution = if may_bounce { restitution } else { 0.0 };
        if self.life == FRESH {
            self.life = LIVE;
            (self.state.arriving, self.state.overlap) = (if gap > 0.0 { free + fall } else { 0.0 }, -gap);
        }
        // What a long substep left undone would throw the sides apart if a short one took it back.
        if time < core::mem::replace(&mut self.state.substep, time) {
            self.state.overlap = self.state.overlap.at_least(-gap);
        }
        let approach = Approach { gap, arriving: self.state.arriving, free, fall, restitution, escape };
        self.state.leaving = approach.least_speed(&mut self.state.overlap, time, rate);
    }
}

impl ContactWorld<'_> {
    pub(super) fn ends<R: Real>(&mut self) -> (Ends<'_, R>, &mut [Pair]) {
        let ends = Ends { points: cast_mut(self.points), rigid_bodies: self.rigid_bodies };
        (ends, &mut self.pairs[self.current.clone()])
    }

    /// Finds the pairs' inertias, once the bodies have given their points' mobilities.
    pub(crate) fn weigh<R: Real>(&mut self) {
        let (ends, pairs) = self.ends::<R>();
        for pair in pairs {
            let [a, b] = [0, 1].map(|side| ends.mobility(&pair.sides[side], pair.normal));
            pair.state.inertia = [0, 1].map(|way| 1.0 / (a[way] + b[way]).at_least(1e-20));
        }
    }

    /// Corrects the impulses of a substep of `time`. Returns how far the worst pair would have overlapped.
    ///
    /// Any pass but the first is told the overlap that is `tolerated`, and mends only what is beyond that. So the
    /// forces do not jump at the load that first asks for such a pass.
    pub(crate) fn sweep_pairs<R: Real>(&mut self, time: f32, tolerated: Option<f32>, has_free: bool) -> f32 {
        let ((mut ends, pairs), timing, mut worst) = (self.ends::<R>(), [time, 1.0 / time], 0.0);
        let slack = tolerated.unwrap_or(0.0) * timing[1];
        for sweep in 0..=if has_free { RIGID_SWEEPS } else { 0 } {
            for pair in pairs.iter_mut().filter(|pair| pair.state.is_implicit == 0) {
                if sweep == 0 || pair.sides[0].count + pair.sides[1].count == 0 {
                    worst =
                        ends.correct(pair, timing, tolerated.is_none() && sweep == 0, slack).at_least(worst);
                }
            }
        }
        worst * time
    }

    /// Brings the gaps up to date, once the bodies have said how their points moved in a substep of `time`.
    pub(crate) fn advance_pairs<R: Real>(&mut self, time: f32) {
        let (ends, pairs) = self.ends::<R>();
        pairs.iter_mut().for_each(|pair| ends.advance(pair, time));
    }

    /// Whether the solver has let a pair of this island sink deep, for its finest `spacing`.
    pub(crate) fn has_sunk(&self, spacing: f32) -> bool {
        let is_deep =
            |pair: &Pair| pair.life == LIVE && pair.gap + pair.state.overlap < -DEEP as f32 * spacing;
        self.pairs[self.current.clone()].iter().any(is_deep)
    }

    pub(crate) fn has_pairs(&self) -> bool {
        !self.current.is_empty()
    }
}
