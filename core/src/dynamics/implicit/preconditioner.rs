//! The start of an implicit substep, and the factor that preconditions its solve.
//!
//! The tangent is always up to date. Only its factor ages, and that is rotated along with a free body.

use super::factor::Factor;
use super::mass::{Centripetal, MassProperties, RigidVelocity, inertia_tensor};
use super::places::Places;
use super::{System, add_vector, clear_field, set_vector, vector_at};
use crate::geometry::{Anchor, Rotation};
use crate::number::{Node, Real, Scalar, Vector};

/// A factor that costs at least so many iterations also serves substeps of these lengths, as multiples of its own, in a
/// body whose surface has at most this part of the mobility of free nodes.
const DEAR_FACTOR: u32 = 16;
const OTHER_SUBSTEPS: [f64; 2] = [0.12, 2.1];
const STIFF_SURFACE: f64 = 0.1;

/// The tangent S of all of a body's elements.
pub(crate) trait Stiffness<N: Scalar> {
    /// Adds −S·`velocity` to `force`.
    fn resist(&mut self, velocity: &[Node<N>], force: &mut [Node<N>]);

    fn assemble(&mut self, factor: &mut Factor<N>);
}

/// When the factor is made anew. It always is when the pins change, and mostly when the substep does.
#[derive(Clone, Copy)]
pub(crate) struct RefreshPolicy<'a, N> {
    /// The most steps between two factorisations.
    pub(crate) interval: u32,
    /// The extra iterations that an old factor may cost before it is made anew.
    pub(crate) price: u32,
    pub(crate) rest: &'a [Node<N>],
}

impl<N: Scalar, const D: usize> System<'_, N, D> {
    /// Notes whether any node is pinned, and returns that.
    pub(super) fn note_pins(&mut self) -> bool {
        let pinned = self.work.free.iter().any(|free| (0..D).any(|axis| free[axis] == N::zeroed()));
        self.work.memory.pinned = pinned.into();
        pinned
    }

    /// Starts a substep that follows the velocities `before`, and for which `internal`, `target` and `free` are set. In a body
    /// that `may_be_clamped`, the elements' forces include the torques of its pins.
    pub(crate) fn begin(
        &mut self,
        (stiffness, before): (&mut dyn Stiffness<N>, &[Node<N>]),
        policy: RefreshPolicy<N>,
        [starts_step, may_be_clamped]: [bool; 2],
    ) {
        let pinned = self.note_pins();
        let (centre, inertia) = inertia_tensor::<N, D>(self.position, self.share);
        let (mass, work) = (MassProperties::new(centre, inertia), &mut self.work);
        work.memory.inertia = inertia.0.map(|row| row.0);
        work.memory.centre = mass.centre.0;
        work.memory.inverse_inertia = mass.inverse_inertia.0.map(|row| row.0);
        work.memory.age = work.memory.age.saturating_add(starts_step.into());

        // The elements' forces add up to no force and no torque, but for rounding, which is large in a stiff body.
        let noise = if pinned && may_be_clamped {
            RigidVelocity::NONE
        } else {
            mass.motion(self.position, |node, _| vector_at(work.internal, node))
        };
        let spin =
            mass.motion(self.position, |node, _| vector_at(before, node) * self.share[node].to_real(0)).spin;
        let centripetal = Centripetal::new(spin, self.time);
        for (node, share) in self.share.iter().enumerate() {
            let arm = mass.arm(self.position, node);
            add_vector(work.internal, node, -noise.at(arm) * share.to_real(0));
            // The first guess is the last substep's velocity, rotated on by one substep.
            set_vector(
                self.velocity,
                node,
                vector_at(before, node) + centripetal.at(arm) + centripetal.at(arm),
            );
        }
        work.memory.spin = spin.0;

        let fits = self.fits_substep(policy) && self.work.factor.fits::<D>(self.work.free);
        if !fits {
            self.work.memory.point_mobility = Real::ZERO;
        }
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
        [self.time, self.factor_inertia / self.strength]
    }

    /// Whether the factor serves this substep. The matrix of a stiff body is nearly in proportion to the substep, so
    /// where a new factor is dear, the old one is scaled until the iterations that this costs come to its price.
    fn fits_substep(&self, policy: RefreshPolicy<N>) -> bool {
        let (memory, key) = (&*self.work.memory, self.factor_key());
        let ([time, mass], mobility) = (memory.factored, memory.point_mobility);
        if [time, mass] == key || !(DEAR_FACTOR..u32::MAX).contains(&policy.price) || mobility <= Real::ZERO {
            return [time, mass] == key;
        }
        let ratio = self.time / time;
        let is_near = ratio > Real::of(OTHER_SUBSTEPS[0]) && ratio < Real::of(OTHER_SUBSTEPS[1]);
        let is_same_body = (key[1] * ratio - mass).magnitude() < mass * Real::of(0.1);
        let is_stiff =
            mobility * self.inertia * ratio.at_least(N::Real::ONE / ratio) < Real::of(STIFF_SURFACE);
        is_near && is_same_body && is_stiff
    }

    /// What the factor's velocities are multiplied by, since it may have been made for another substep.
    pub(super) fn factor_scale(&self) -> N::Real {
        let [time, _] = self.work.memory.factored;
        time / self.time
    }

    #[inline(never)]
    pub(super) fn refactor(&mut self, stiffness: &mut dyn Stiffness<N>, rest: &[Node<N>]) {
        let key = self.factor_key();
        let orientation = self.mass().orientation((self.position, rest), self.share);
        let mobility = self.factor_scale() * self.work.memory.point_mobility;
        let work = &mut self.work;
        work.factor.clear();
        stiffness.assemble(&mut work.factor);
        work.factor.decompose::<D>(self.simd, (key[1], self.share), work.free);
        let unit = |axis: usize| core::array::from_fn(|other| N::Real::of_count((other == axis).into()));
        work.memory.orientation = orientation.0.map(|column| column.0);
        work.memory.turn = core::array::from_fn(unit);
        work.memory.factored = key;
        work.memory.point_mobility = mobility;
        work.memory.age = 0;
        work.memory.extra_iterations = 0;
    }

    /// Sets `image` to the velocity that the factor gives for `force`, less any that is rigid and free. Returns the
    /// force times that, and times the direction of search.
    #[inline(never)]
    pub(super) fn precondition(&mut self) -> [N::Real; 2] {
        let (mass, is_pinned, position, share) = (self.mass(), self.is_pinned(), self.position, self.share);
        let (inverse_strength, work) = (self.factor_scale() / self.strength, &mut self.work);
        work.memory.solves = work.memory.solves.saturating_add(1);
        if is_pinned {
            let solution = work.factor.solve::<D>(self.simd, |node| vector_at(work.force, node));
            (0..share.len())
                .for_each(|node| set_vector(work.image, node, solution.at::<D>(node) * inverse_strength));
        } else {
            let turn = Vector({ work.memory.turn }.map(Vector));
            let net = mass.motion(position, |node, _| vector_at(work.force, node));
            for (node, share) in share.iter().enumerate() {
                add_vector(work.force, node, -net.at(mass.arm(position, node)) * share.to_real(0));
            }
            let solution = work.factor.solve(self.simd, |node| {
                let force = vector_at(work.force, node);
                turn.map(|axis| axis.inner(force))
            });
            (0..share.len()).for_each(|node| {
                set_vector(work.image, node, Rotation::turn(&turn, solution.at(node)) * inverse_strength)
            });
            let rigid = mass.motion(position, |node, _| vector_at(work.image, node) * share[node].to_real(0));
            (0..share.len())
                .for_each(|node| add_vector(work.image, node, -rigid.at(mass.arm(position, node))));
        }
        self.products()
    }

    /// Measures how softly the surface gives way, unless that is known: by one solve, for opposite forces at the ends
    /// of an edge of each facet. Those dent the body and hardly bend it.
    #[inline(never)]
    pub(crate) fn measure_mobility(&mut self) {
        if { self.work.memory.point_mobility } > Real::ZERO {
            return;
        }
        let (nodes, count) = (self.share.len(), self.facets.len() / D);
        let places = Places {
            points: self.points,
            share: self.share,
            groups: &[],
            position: self.position,
            pool: None,
        };
        clear_field(self.work.force);
        for at in 0..if count > 0 { count } else { nodes } {
            let bits = (at as u32).wrapping_mul(0x9e37_79b1) >> 13;
            let force =
                Vector::<N::Real, D>::from_fn(|axis| N::Real::of_signed((bits >> axis & 1) as i32 * 2 - 1));
            let ends = if count > 0 { [self.facets[at], self.facets[count + at]] } else { [at as u32; 2] };
            for (point, force) in
                [(ends[0], force), (ends[1], -force)].into_iter().take(1 + usize::from(count > 0))
            {
                places.each_node(&Anchor::node(point), |node, weight| {
                    add_vector(self.work.force, node, force * weight)
                });
            }
        }
        let bare = self.nodes().fold(N::Real::ZERO, |sum, node| {
            let force =
                vector_at::<N, D>(self.work.force, node).zip(vector_at(self.work.free, node), |a, b| a * b);
            sum + force.inner(force) / self.share(node)
        });
        let (ratio, most) = (self.precondition()[0] / bare, N::Real::ONE / self.inertia);
        let mobility = if ratio > Real::ZERO { ratio.at_most(most) } else { most };
        self.work.memory.point_mobility = mobility / self.factor_scale();
    }
}
