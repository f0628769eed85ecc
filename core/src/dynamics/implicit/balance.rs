//! The velocity that balances given forces, by preconditioned conjugate gradients.
//!
//! The tangent is always up to date. Only its factor ages, and that is rotated along with a free body.

use super::factor::Factor;
use super::mass::{Centripetal, MassProperties, RigidVelocity};
use super::{System, add_vector, clear_field, set_vector, vector_at};
use crate::geometry::Rotation;
use crate::number::{Math, Node, Real, Scalar, Vector};

/// The error that a solve may leave, as a part of the speed at which the body deforms.
const TOLERANCE: f64 = 1e-3;
const MOST_ITERATIONS: u32 = 200;
/// The iterations that a solve needs with a new factor.
const FRESH_ITERATIONS: u32 = 2;

/// The tangent S of all of a body's elements.
pub(crate) trait Stiffness<N: Scalar> {
    /// Adds −S·`velocity` to `force`.
    fn resist(&mut self, velocity: &[Node<N>], force: &mut [Node<N>]);

    fn assemble(&mut self, factor: &mut Factor<N>);
}

/// When the factor is made anew. It always is when the pins or the substep change.
#[derive(Clone, Copy)]
pub(crate) struct RefreshPolicy<'a, N> {
    /// The most steps between two factorisations.
    pub(crate) interval: u32,
    /// The extra iterations that an old factor may cost before it is made anew.
    pub(crate) price: u32,
    pub(crate) rest: &'a [Node<N>],
}

impl<N: Scalar, const D: usize> System<'_, N, D> {
    /// Starts a substep, for which `before`, `internal`, `target` and `free` are set.
    pub(crate) fn begin(
        &mut self,
        stiffness: &mut dyn Stiffness<N>,
        policy: RefreshPolicy<N>,
        starts_step: bool,
    ) {
        let (mass, work) = (MassProperties::<_, D>::of(self.position, self.share), &mut self.work);
        let pinned = work.free.iter().any(|free| (0..D).any(|axis| free[axis] == N::zeroed()));
        work.memory.centre = mass.centre.0;
        work.memory.inverse_inertia = mass.inverse_inertia.0.map(|row| row.0);
        work.memory.pinned = pinned.into();
        work.memory.age = work.memory.age.saturating_add(starts_step.into());
        clear_field(work.fresh);
        work.memory.pushed = [Real::ZERO; D];
        work.memory.spun = [Real::ZERO; 3];

        // The elements' forces add up to no force and no torque, but for rounding, which is large in a stiff body.
        let noise = mass.motion(self.position, |node, _| vector_at(work.internal, node));
        let spin = mass
            .motion(self.position, |node, _| vector_at(work.before, node) * self.share[node].to_real(0))
            .spin;
        let centripetal = Centripetal::new(spin, self.time);
        for (node, share) in self.share.iter().enumerate() {
            let arm = mass.arm(self.position, node);
            add_vector(work.internal, node, -noise.at(arm) * share.to_real(0));
            // The first guess is the last substep's velocity, rotated on by one substep.
            set_vector(
                self.velocity,
                node,
                vector_at(work.before, node) + centripetal.at(arm) + centripetal.at(arm),
            );
        }
        work.memory.spin = spin.0;

        let fits =
            { work.memory.factored } == self.factor_key() && self.work.factor.fits::<D>(self.work.free);
        if !fits || self.work.memory.age >= policy.interval {
            self.refactor(stiffness, policy.rest);
        } else if !pinned {
            let now = mass.orientation((self.position, policy.rest), self.share);
            let then = self.work.memory.orientation;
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
        let key = self.factor_key();
        let orientation = self.mass().orientation((self.position, rest), self.share);
        let work = &mut self.work;
        work.factor.clear();
        stiffness.assemble(&mut work.factor);
        work.factor.decompose::<D>(self.simd, (key[1], self.share), work.free);
        let unit = |axis: usize| core::array::from_fn(|other| N::Real::of_count((other == axis).into()));
        work.memory.orientation = orientation.0.map(|column| column.0);
        work.memory.turn = core::array::from_fn(unit);
        work.memory.factored = key;
        work.memory.age = 0;
        work.memory.extra_iterations = 0;
    }

    /// Sets `image` to the velocity that the factor gives for `residual`, less any that is rigid and free.
    /// Returns their product, and the rigid motion that `residual` gives a mass of one in a second.
    #[inline(never)]
    pub(super) fn precondition(&mut self, fresh: bool) -> (N::Real, RigidVelocity<N::Real, D>) {
        let mass = self.mass();
        let is_pinned = self.is_pinned();
        let position = self.position;
        let share = self.share;
        let (work, inverse_strength) = (&mut self.work, N::Real::ONE / self.strength);
        let force: &[Node<N>] = if fresh { work.fresh } else { work.residual };
        work.memory.solves = work.memory.solves.saturating_add(1);
        let mut product = N::Real::ZERO;
        if is_pinned {
            let solution = work.factor.solve::<D>(self.simd, |node| vector_at(force, node));
            for node in 0..share.len() {
                let velocity = solution.at::<D>(node) * inverse_strength;
                product = product + velocity.inner(vector_at(force, node));
                set_vector(work.image, node, velocity);
            }
            return (product, RigidVelocity::NONE);
        }
        let turn = Vector({ work.memory.turn }.map(Vector));
        let net = mass.motion(position, |node, _| vector_at(force, node));
        let balanced =
            |node: usize| vector_at(force, node) - net.at(mass.arm(position, node)) * share[node].to_real(0);
        let solution = work.factor.solve(self.simd, |node| {
            let force = balanced(node);
            turn.map(|axis| axis.inner(force))
        });
        (0..share.len()).for_each(|node| {
            set_vector(work.image, node, Rotation::turn(&turn, solution.at(node)) * inverse_strength)
        });
        let rigid = mass.motion(position, |node, _| vector_at(work.image, node) * share[node].to_real(0));
        for node in 0..share.len() {
            let velocity = vector_at(work.image, node) - rigid.at(mass.arm(position, node));
            product = product + velocity.inner(balanced(node));
            set_vector(work.image, node, velocity);
        }
        (product, net)
    }

    /// The spin of the velocity field without its centripetal correction, in rad/s.
    fn spin(&self) -> Vector<N::Real, 3> {
        let centripetal = Centripetal::new(Vector(self.work.memory.spin), self.time);
        self.mass()
            .motion(self.position, |node, arm| {
                (vector_at(self.velocity, node) - centripetal.at(arm)) * self.share(node)
            })
            .spin
    }

    /// How far the centripetal correction is out of date: a bound on the error in velocity at a unit of
    /// distance from the centre.
    pub(crate) fn centripetal_error(&self) -> N::Real {
        let (old, new) = (Vector(self.work.memory.spin), self.spin());
        (new - old).length() * (new.length() + old.length()) * self.time * Real::HALF
    }

    /// Finds the rigid motion of a free body, and the spin to compute the centripetal correction for.
    fn rigid_motion(&self) -> (RigidVelocity<N::Real, D>, Vector<N::Real, 3>) {
        if self.is_pinned() {
            return (RigidVelocity::NONE, self.spin());
        }
        let mass = self.mass();
        let work = &self.work;
        let inverse_mass = N::Real::ONE / self.inertia;
        let pushed = mass.motion(self.position, |node, _| {
            vector_at(work.target, node) * self.share(node) + vector_at(work.pressed, node) * inverse_mass
        });
        // The centripetal correction of a body that is not round has angular momentum of its own.
        let (mut motion, mut spin) = (pushed, pushed.spin);
        for _ in 0..4 {
            spin = motion.spin;
            let centripetal = Centripetal::new(spin, self.time);
            motion.spin = pushed.spin
                - mass.motion(self.position, |node, arm| centripetal.at(arm) * self.share(node)).spin;
            if (motion.spin - spin).extent() <= spin.extent() * Real::of(1e-5) {
                break;
            }
        }
        (motion, spin)
    }

    /// Takes the centripetal correction and any free rigid motion out of the velocity, and sets the residual
    /// for what is left. Returns what to put back.
    #[inline(never)]
    fn split(
        &mut self,
        stiffness: &mut dyn Stiffness<N>,
    ) -> (RigidVelocity<N::Real, D>, Centripetal<N::Real>) {
        let (mass, (rigid, spin)) = (self.mass(), self.rigid_motion());
        let old_centripetal = Centripetal::new(Vector(self.work.memory.spin), self.time);
        let centripetal = Centripetal::new(spin, self.time);
        let uncorrected = |velocity: &[Node<N>], node: usize, arm| {
            vector_at::<N, D>(velocity, node) - old_centripetal.at(arm)
        };
        let old = if self.is_pinned() {
            RigidVelocity::NONE
        } else {
            mass.motion(self.position, |node, arm| uncorrected(self.velocity, node, arm) * self.share(node))
        };
        let work = &mut self.work;
        work.memory.spin = spin.0;
        for (node, share) in self.share.iter().enumerate() {
            let (arm, free) = (mass.arm(self.position, node), vector_at::<N, D>(work.free, node));
            let target = vector_at(work.target, node) - centripetal.at(arm) - rigid.at(arm);
            let guess = uncorrected(self.velocity, node, arm) - old.at(arm);
            let own =
                Vector::from_fn(|axis| if free[axis] > Real::ZERO { guess[axis] } else { target[axis] });
            set_vector(self.velocity, node, own);
            let force = (target - own) * (self.inertia * share.to_real(0)) + vector_at(work.pressed, node);
            set_vector(work.residual, node, force + vector_at(work.internal, node));
        }
        clear_field(work.image);
        stiffness.resist(self.velocity, work.image);
        (0..self.share.len()).for_each(|node| {
            add_vector(work.residual, node, vector_at::<N, D>(work.image, node) * self.strength)
        });
        (rigid, centripetal)
    }

    /// Moves the velocity along a direction that is `image` plus `kept` of the last, by as much as is best.
    /// Returns the mean square of the velocity.
    #[inline(never)]
    fn conjugate_gradient_step(
        &mut self,
        stiffness: &mut dyn Stiffness<N>,
        kept: N::Real,
        product: N::Real,
    ) -> N::Real {
        let work = &mut self.work;
        let mut curvature = N::Real::ZERO;
        let mut square = N::Real::ZERO;
        for (direction, image) in work.direction.iter_mut().zip(&mut *work.image) {
            *direction = core::array::from_fn(|axis| image[axis] + direction[axis].scaled(kept));
            *image = [N::zeroed(); 4];
        }
        stiffness.resist(work.direction, work.image);
        for (node, share) in self.share.iter().enumerate() {
            let direction = vector_at::<N, D>(work.direction, node);
            let image =
                direction * (self.inertia * share.to_real(0)) - vector_at(work.image, node) * self.strength;
            curvature = curvature + direction.inner(image);
            set_vector(work.image, node, image);
        }
        let length = if curvature > Real::ZERO { product / curvature } else { Real::ZERO };
        for (node, share) in self.share.iter().enumerate() {
            let velocity = vector_at::<N, D>(self.velocity, node) + vector_at(work.direction, node) * length;
            set_vector(self.velocity, node, velocity);
            add_vector(work.residual, node, vector_at::<N, D>(work.image, node) * -length);
            square = square + velocity.inner(velocity) * share.to_real(0);
        }
        square
    }

    /// Solves for the velocity under the forces that are `pressed` now.
    #[inline(never)]
    pub(crate) fn balance(&mut self, stiffness: &mut dyn Stiffness<N>, policy: RefreshPolicy<N>) {
        let (rigid, centripetal) = self.split(stiffness);
        let floor = self.speed_tolerance * self.speed_tolerance * self.inertia;
        // The product of the residual and its image bounds the error's kinetic energy.
        let mut allowed = floor * Real::of(1e-6);
        let mut last = None;
        let mut useful = 0;
        clear_field(self.work.direction);
        for iteration in 0..=MOST_ITERATIONS {
            let (product, _) = self.precondition(false);
            if product.partial_cmp(&allowed).is_none_or(|order| order.is_le()) {
                break;
            }
            if iteration == MOST_ITERATIONS {
                self.work.memory.failures = 1;
                break;
            }
            let square = self.conjugate_gradient_step(
                stiffness,
                last.map_or(Real::ZERO, |last| product / last),
                product,
            );
            allowed = floor + square * self.inertia * Real::of(TOLERANCE * TOLERANCE);
            last = Some(product);
            useful += 1;
            let memory = &mut *self.work.memory;
            memory.extra_iterations =
                memory.extra_iterations.saturating_add((useful > FRESH_ITERATIONS).into());
            if memory.extra_iterations > policy.price && memory.age > 0 {
                self.refactor(stiffness, policy.rest);
                last = None;
                useful = 0;
            }
        }
        let mass = self.mass();
        for node in self.nodes() {
            let arm = mass.arm(self.position, node);
            add_vector(self.velocity, node, rigid.at(arm) + centripetal.at(arm));
        }
    }

    /// Brings the residual up to date with the velocity of a pinned body.
    pub(crate) fn find_reactions(&mut self, stiffness: &mut dyn Stiffness<N>) {
        let mass = self.mass();
        let centripetal = Centripetal::new(Vector(self.work.memory.spin), self.time);
        let work = &mut self.work;
        for node in 0..self.share.len() {
            set_vector(
                work.direction,
                node,
                vector_at(self.velocity, node) - centripetal.at(mass.arm(self.position, node)),
            );
        }
        clear_field(work.image);
        stiffness.resist(work.direction, work.image);
        for (node, share) in self.share.iter().enumerate() {
            let lag = vector_at::<N, D>(work.target, node) - vector_at(self.velocity, node);
            let elements = vector_at(work.internal, node) + vector_at(work.image, node) * self.strength;
            set_vector(
                work.residual,
                node,
                lag * (self.inertia * share.to_real(0)) + vector_at(work.pressed, node) + elements,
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
