//! The velocity that balances given forces, by preconditioned conjugate gradients.
//!
//! The tangent is always that of now. Only its factor ages, and a free body takes that along as it turns.

use super::factor::Factor;
use super::whole::{Bend, Motion, Whole};
use super::{System, add, clear, get, set};
use crate::geometry::Rotation;
use crate::number::{Math, Node, Real, Scalar, Vector};

/// The error that a solve may leave, as a part of the speed at which the body deforms.
const TOLERANCE: f64 = 1e-3;
const MOST_ITERATIONS: u32 = 200;
/// As many as a new factor needs.
const FRESH_ITERATIONS: u32 = 2;

/// The tangent S of all of a body's elements.
pub(crate) trait Stiffness<N: Scalar> {
    /// Adds −S·`velocity` to `force`.
    fn resist(&mut self, velocity: &[Node<N>], force: &mut [Node<N>]);

    fn assemble(&mut self, factor: &mut Factor<N>);
}

/// When the factor is made anew. It always is when the pins or the substep change.
#[derive(Clone, Copy)]
pub(crate) struct Policy<'a, N> {
    /// After this many steps.
    pub(crate) interval: u32,
    /// When it has cost this many iterations to keep it.
    pub(crate) price: u32,
    pub(crate) rest: &'a [Node<N>],
}

impl<N: Scalar, const D: usize> System<'_, N, D> {
    /// Starts a substep, for which `before`, `internal`, `target` and `free` are set.
    pub(crate) fn begin(&mut self, stiffness: &mut dyn Stiffness<N>, policy: Policy<N>, starts_step: bool) {
        let (whole, work) = (Whole::<_, D>::of(self.position, self.share), &mut self.work);
        let pinned = work.free.iter().any(|free| (0..D).any(|axis| free[axis] == N::zeroed()));
        (work.memory.centre, work.memory.inverse_inertia) =
            (whole.centre.0, whole.inverse_inertia.0.map(|row| row.0));
        work.memory.pinned = pinned.into();
        work.memory.age = work.memory.age.saturating_add(starts_step.into());
        clear(work.fresh);
        (work.memory.pushed, work.memory.twisted) = ([Real::ZERO; D], [Real::ZERO; 3]);

        // The elements' forces add up to no force and no torque, but for rounding, which is large in a stiff body.
        let noise = whole.motion(self.position, |node, _| get(work.internal, node));
        let spin =
            whole.motion(self.position, |node, _| get(work.before, node) * self.share[node].to_real(0)).spin;
        let bend = Bend::new(spin, self.time);
        for (node, share) in self.share.iter().enumerate() {
            let arm = whole.arm(self.position, node);
            add(work.internal, node, -noise.at(arm) * share.to_real(0));
            // The last chord, turned on to be the next.
            set(self.velocity, node, get(work.before, node) + bend.at(arm) + bend.at(arm));
        }
        work.memory.spin = spin.0;

        let fits =
            { work.memory.factored } == self.factor_key() && self.work.factor.fits::<D>(self.work.free);
        if !fits || self.work.memory.age >= policy.interval {
            self.refactor(stiffness, policy.rest);
        } else if !pinned {
            let now = whole.attitude((self.position, policy.rest), self.share);
            let then = self.work.memory.attitude;
            self.work.memory.turn = core::array::from_fn(|axis| {
                Rotation::turn(&now, Vector::from_fn(|other| then[other][axis])).0
            });
        }
    }

    fn factor_key(&self) -> [N::Real; 2] {
        [self.time, self.inertia / self.strength]
    }

    #[inline(never)]
    fn refactor(&mut self, stiffness: &mut dyn Stiffness<N>, rest: &[Node<N>]) {
        let (key, attitude) = (self.factor_key(), self.whole().attitude((self.position, rest), self.share));
        let work = &mut self.work;
        work.factor.clear();
        stiffness.assemble(&mut work.factor);
        work.factor.decompose::<D>(self.simd, (key[1], self.share), work.free);
        let unit = |axis: usize| core::array::from_fn(|other| N::Real::of_count((other == axis).into()));
        (work.memory.attitude, work.memory.turn) =
            (attitude.0.map(|column| column.0), core::array::from_fn(unit));
        (work.memory.factored, work.memory.age, work.memory.debt) = (key, 0, 0);
    }

    /// Sets `image` to the velocity that the factor gives for `residual`, less any that is rigid and free.
    /// Returns their product, and the rigid motion that `residual` gives a mass of one in a second.
    #[inline(never)]
    pub(super) fn precondition(&mut self, fresh: bool) -> (N::Real, Motion<N::Real, D>) {
        let (whole, is_pinned, position, share) = (self.whole(), self.is_pinned(), self.position, self.share);
        let (work, weaken) = (&mut self.work, N::Real::ONE / self.strength);
        let force: &[Node<N>] = if fresh { work.fresh } else { work.residual };
        work.memory.solves = work.memory.solves.saturating_add(1);
        let mut product = N::Real::ZERO;
        if is_pinned {
            let solution = work.factor.solve::<D>(self.simd, |node| get(force, node));
            for node in 0..share.len() {
                let velocity = solution.at::<D>(node) * weaken;
                product = product + velocity.inner(get(force, node));
                set(work.image, node, velocity);
            }
            return (product, Motion::NONE);
        }
        let (turn, net) =
            (Vector({ work.memory.turn }.map(Vector)), whole.motion(position, |node, _| get(force, node)));
        let balanced =
            |node: usize| get(force, node) - net.at(whole.arm(position, node)) * share[node].to_real(0);
        let solution = work.factor.solve(self.simd, |node| {
            let force = balanced(node);
            turn.map(|axis| axis.inner(force))
        });
        (0..share.len())
            .for_each(|node| set(work.image, node, Rotation::turn(&turn, solution.at(node)) * weaken));
        let rigid = whole.motion(position, |node, _| get(work.image, node) * share[node].to_real(0));
        for node in 0..share.len() {
            let velocity = get(work.image, node) - rigid.at(whole.arm(position, node));
            product = product + velocity.inner(balanced(node));
            set(work.image, node, velocity);
        }
        (product, net)
    }

    /// The spin of the velocity, its bend aside.
    fn spin(&self) -> Vector<N::Real, 3> {
        let bend = Bend::new(Vector(self.work.memory.spin), self.time);
        self.whole()
            .motion(self.position, |node, arm| (get(self.velocity, node) - bend.at(arm)) * self.share(node))
            .spin
    }

    /// How far the bend is out of date: a bound on the error in velocity at a unit of distance from the centre.
    pub(crate) fn bend_error(&self) -> N::Real {
        let (old, new) = (Vector(self.work.memory.spin), self.spin());
        (new - old).length() * (new.length() + old.length()) * self.time * Real::HALF
    }

    /// Finds the rigid motion of a free body, and the spin to bend by.
    fn rigid_motion(&self) -> (Motion<N::Real, D>, Vector<N::Real, 3>) {
        if self.is_pinned() {
            return (Motion::NONE, self.spin());
        }
        let (whole, work, lightness) = (self.whole(), &self.work, N::Real::ONE / self.inertia);
        let pushed = whole.motion(self.position, |node, _| {
            get(work.target, node) * self.share(node) + get(work.pressed, node) * lightness
        });
        // The bend of a body that is not round has angular momentum of its own.
        let (mut motion, mut spin) = (pushed, pushed.spin);
        for _ in 0..4 {
            spin = motion.spin;
            let bend = Bend::new(spin, self.time);
            motion.spin =
                pushed.spin - whole.motion(self.position, |node, arm| bend.at(arm) * self.share(node)).spin;
            if (motion.spin - spin).extent() <= spin.extent() * Real::of(1e-5) {
                break;
            }
        }
        (motion, spin)
    }

    /// Takes the bend and any free rigid motion out of the velocity, and sets the residual for what is left.
    /// Returns what to put back.
    #[inline(never)]
    fn split(&mut self, stiffness: &mut dyn Stiffness<N>) -> (Motion<N::Real, D>, Bend<N::Real>) {
        let (whole, (rigid, spin)) = (self.whole(), self.rigid_motion());
        let (old_bend, bend) =
            (Bend::new(Vector(self.work.memory.spin), self.time), Bend::new(spin, self.time));
        let unbent = |velocity: &[Node<N>], node: usize, arm| get::<N, D>(velocity, node) - old_bend.at(arm);
        let old = if self.is_pinned() {
            Motion::NONE
        } else {
            whole.motion(self.position, |node, arm| unbent(self.velocity, node, arm) * self.share(node))
        };
        let work = &mut self.work;
        work.memory.spin = spin.0;
        for (node, share) in self.share.iter().enumerate() {
            let (arm, free) = (whole.arm(self.position, node), get::<N, D>(work.free, node));
            let target = get(work.target, node) - bend.at(arm) - rigid.at(arm);
            let guess = unbent(self.velocity, node, arm) - old.at(arm);
            let own =
                Vector::from_fn(|axis| if free[axis] > Real::ZERO { guess[axis] } else { target[axis] });
            set(self.velocity, node, own);
            let force = (target - own) * (self.inertia * share.to_real(0)) + get(work.pressed, node);
            set(work.residual, node, force + get(work.internal, node));
        }
        clear(work.image);
        stiffness.resist(self.velocity, work.image);
        (0..self.share.len())
            .for_each(|node| add(work.residual, node, get::<N, D>(work.image, node) * self.strength));
        (rigid, bend)
    }

    /// Moves the velocity along a direction that is `image` plus `kept` of the last, by as much as is best.
    /// Returns the mean square of the velocity.
    #[inline(never)]
    fn descend(&mut self, stiffness: &mut dyn Stiffness<N>, kept: N::Real, product: N::Real) -> N::Real {
        let (work, mut curvature, mut square) = (&mut self.work, N::Real::ZERO, N::Real::ZERO);
        for (direction, image) in work.direction.iter_mut().zip(&mut *work.image) {
            *direction = core::array::from_fn(|axis| image[axis] + direction[axis].scaled(kept));
            *image = [N::zeroed(); 4];
        }
        stiffness.resist(work.direction, work.image);
        for (node, share) in self.share.iter().enumerate() {
            let direction = get::<N, D>(work.direction, node);
            let image = direction * (self.inertia * share.to_real(0)) - get(work.image, node) * self.strength;
            curvature = curvature + direction.inner(image);
            set(work.image, node, image);
        }
        let length = if curvature > Real::ZERO { product / curvature } else { Real::ZERO };
        for (node, share) in self.share.iter().enumerate() {
            let velocity = get::<N, D>(self.velocity, node) + get(work.direction, node) * length;
            set(self.velocity, node, velocity);
            add(work.residual, node, get::<N, D>(work.image, node) * -length);
            square = square + velocity.inner(velocity) * share.to_real(0);
        }
        square
    }

    /// Solves for the velocity under the forces that are `pressed` now.
    #[inline(never)]
    pub(crate) fn balance(&mut self, stiffness: &mut dyn Stiffness<N>, policy: Policy<N>) {
        let (rigid, bend) = self.split(stiffness);
        let floor = self.stillness * self.stillness * self.inertia;
        // The product of the residual and its image bounds the error's kinetic energy.
        let (mut allowed, mut last, mut useful) = (floor * Real::of(1e-6), None, 0);
        clear(self.work.direction);
        for iteration in 0..=MOST_ITERATIONS {
            let (product, _) = self.precondition(false);
            if product.partial_cmp(&allowed).is_none_or(|order| order.is_le()) {
                break;
            }
            if iteration == MOST_ITERATIONS {
                self.work.memory.failures = 1;
                break;
            }
            let square = self.descend(stiffness, last.map_or(Real::ZERO, |last| product / last), product);
            allowed = floor + square * self.inertia * Real::of(TOLERANCE * TOLERANCE);
            (last, useful) = (Some(product), useful + 1);
            let memory = &mut *self.work.memory;
            memory.debt = memory.debt.saturating_add((useful > FRESH_ITERATIONS).into());
            if memory.debt > policy.price && memory.age > 0 {
                self.refactor(stiffness, policy.rest);
                (last, useful) = (None, 0);
            }
        }
        let whole = self.whole();
        for node in self.nodes() {
            let arm = whole.arm(self.position, node);
            add(self.velocity, node, rigid.at(arm) + bend.at(arm));
        }
    }

    /// Brings the residual up to date with the velocity of a pinned body.
    pub(crate) fn find_reactions(&mut self, stiffness: &mut dyn Stiffness<N>) {
        let (whole, bend) = (self.whole(), Bend::new(Vector(self.work.memory.spin), self.time));
        let work = &mut self.work;
        for node in 0..self.share.len() {
            set(work.direction, node, get(self.velocity, node) - bend.at(whole.arm(self.position, node)));
        }
        clear(work.image);
        stiffness.resist(work.direction, work.image);
        for (node, share) in self.share.iter().enumerate() {
            let lag = get::<N, D>(work.target, node) - get(self.velocity, node);
            let elements = get(work.internal, node) + get(work.image, node) * self.strength;
            set(
                work.residual,
                node,
                lag * (self.inertia * share.to_real(0)) + get(work.pressed, node) + elements,
            );
        }
    }

    /// Ends a substep. Pinned nodes take their velocity exactly.
    pub(crate) fn finish(&mut self) {
        for ((velocity, target), free) in
            self.velocity.iter_mut().zip(&*self.work.target).zip(&*self.work.free)
        {
            for axis in 0..D {
                velocity[axis] =
                    Math::flushed(if free[axis] > N::zeroed() { velocity[axis] } else { target[axis] });
            }
        }
    }
}
