//! An implicit body as a member of a [`Problem`]: its elastic part, in the steps of conjugate gradients.

use super::mass::{Centripetal, RigidVelocity};
use super::places::Places;
use super::preconditioner::{RefreshPolicy, Stiffness};
use super::{System, add_vector, clear_field, set_vector, vector_at};
use crate::geometry::Anchor;
use crate::number::{Math, Node, Real, Scalar, Vector};
use crate::rows::law::{Space, spatial};
use crate::rows::{Descent, Member, Move, Problem, for_side};

/// The iterations that a solve needs with a new factor and no rows.
const FRESH_ITERATIONS: u32 = 2;
/// A factor that misjudges the stiffness of a correction by less than this part is as good as new.
const FRESH_ERROR: f64 = 0.25;

impl<N: Scalar, const D: usize> System<'_, N, D> {
    pub(super) fn places(&self) -> Places<'_, N> {
        Places {
            points: self.points,
            share: self.share,
            groups: self.work.groups,
            position: self.position,
            pool: self.pool,
        }
    }

    /// About what a newton adds to the velocity at a place, apart from the body's rigid motion: along `normal`, or
    /// without one along the axis on which it adds the most. It is zero where pins hold the place.
    pub(crate) fn mobility(&self, place: &Anchor, normal: Vector<N::Real, D>) -> N::Real {
        self.mobility_by(place, normal, |node| N::Real::ONE / self.share(node))
            * self.work.memory.point_mobility
            * self.factor_scale()
    }

    /// The same, from the mobility of each node.
    #[inline(always)]
    pub(super) fn mobility_by(
        &self,
        place: &Anchor,
        normal: Vector<N::Real, D>,
        of_node: impl Fn(usize) -> N::Real,
    ) -> N::Real {
        let mut along_axes = Vector::<N::Real, D>::ZERO;
        self.places().each_square(place, |node, square| {
            along_axes = along_axes + vector_at(self.work.free, node) * (square * of_node(node));
        });
        let most = along_axes.reduce(Real::at_least);
        let along = along_axes.zip(normal, |own, part| own * part).inner(normal);
        if normal != Vector::ZERO && along * Real::of(1e4) <= most && !Places::<N>::is_listed(place) {
            Real::ZERO
        } else {
            most
        }
    }

    /// Sets `force` to the residual plus the forces of the rows.
    pub(super) fn gather_forces(&mut self, (problem, member): (&mut Problem<N::Real>, u32)) {
        let force = core::mem::take(&mut self.work.force);
        force.copy_from_slice(self.work.residual);
        let places = self.places();
        problem.each_end(member, |row, side, links| {
            let own = for_side(side, Vector(row.force));
            if own != Vector::ZERO {
                places.add_force::<D>(force, &links.ends[side].place, &row.normal, own);
            }
        });
        self.work.force = force;
    }

    /// Adds what its `image` gives each row to that row's.
    pub(super) fn add_images(&self, (problem, member): (&mut Problem<N::Real>, u32)) {
        let places = self.places();
        problem.each_end(member, |row, side, links| {
            let image = places.velocity::<D>(self.work.image, &links.ends[side].place, &row.normal);
            row.image = (Vector(row.image) + for_side(side, image)).0;
        });
    }

    /// Its `force` times its `image`, and times its `direction`.
    pub(super) fn products(&self) -> [N::Real; 2] {
        self.nodes().fold([N::Real::ZERO; 2], |[image, direction], node| {
            let force = vector_at::<N, D>(self.work.force, node);
            [
                image + force.inner(vector_at(self.work.image, node)),
                direction + force.inner(vector_at(self.work.direction, node)),
            ]
        })
    }

    /// The spin of the velocity field without its centripetal correction, in rad/s.
    fn spin(&self) -> Space<N::Real> {
        let centripetal = Centripetal::new(Vector(self.work.memory.spin), self.time);
        let momentum = |node, arm| (vector_at(self.velocity, node) - centripetal.at(arm)) * self.share(node);
        self.mass().motion(self.position, momentum).spin
    }

    /// The rigid motion of a free body with the rows' change, and the spin to compute the centripetal correction for.
    fn rigid_motion(&self) -> (RigidVelocity<N::Real, D>, Space<N::Real>) {
        let (mass, [velocity, spin]) = (self.mass(), { self.work.memory.change }.map(Vector));
        let free = mass.motion(self.position, |node, _| vector_at(self.work.target, node) * self.share(node));
        let pushed = free.spin + spin;
        // The centripetal correction of a body that is not round has angular momentum of its own.
        let mut motion = RigidVelocity { velocity: free.velocity + Vector::head(&velocity.0), spin: pushed };
        let mut spin = pushed;
        for _ in 0..4 {
            spin = motion.spin;
            let centripetal = Centripetal::new(spin, self.time);
            motion.spin =
                pushed - mass.motion(self.position, |node, arm| centripetal.at(arm) * self.share(node)).spin;
            if (motion.spin - spin).extent() <= spin.extent() * Real::of(1e-5) {
                break;
            }
        }
        (motion, spin)
    }

    /// Takes the centripetal correction and any free rigid motion out of the velocity, and sets the residual for
    /// what is left. Returns the rigid motion that the solve starts from.
    #[inline(never)]
    fn split(&mut self, stiffness: &mut dyn Stiffness<N>) -> RigidVelocity<N::Real, D> {
        let mass = self.mass();
        let (rigid, spin) =
            if self.is_pinned() { (RigidVelocity::NONE, self.spin()) } else { self.rigid_motion() };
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
            let force = (target - own) * (self.inertia * share.to_real(0));
            set_vector(work.residual, node, force + vector_at(work.internal, node));
        }
        clear_field(work.image);
        stiffness.resist(self.velocity, work.image);
        (0..self.share.len()).for_each(|node| {
            add_vector(work.residual, node, vector_at::<N, D>(work.image, node) * self.strength)
        });
        rigid
    }

    /// Describes the body and its ends to a problem that has all its rows. Its frame has that `frame_velocity`.
    #[inline(never)]
    pub(super) fn enter(
        &mut self,
        stiffness: &mut dyn Stiffness<N>,
        (problem, member): (&mut Problem<N::Real>, u32),
        frame_velocity: Vector<N::Real, D>,
    ) {
        if problem.has_rows(member) {
            self.measure_mobility();
        } else {
            self.work.memory.change = [[Real::ZERO; 3]; 2];
        }
        let (mass, rigid) = (self.mass(), self.split(stiffness));
        let centripetal = Centripetal::new(Vector(self.work.memory.spin), self.time);
        let own = problem.member(member);
        if !self.is_pinned() {
            *own = Member::new(
                self.inertia,
                { self.work.memory.inertia }.map(|row| (Vector(row) * self.inertia).0),
            );
            own.change = self.work.memory.change;
        }
        own.velocity = (spatial(rigid.velocity + frame_velocity) - Vector(own.change[0])).0;
        own.spin = (rigid.spin - Vector(own.change[1])).0;
        problem.each_end(member, |row, side, links| {
            let place = &links.ends[side].place;
            let mut velocity = self.places().velocity::<D>(self.velocity, place, &row.normal);
            if let Some(arm) = self.places().position::<D>(place).map(|position| position - mass.centre) {
                velocity = velocity + spatial(centripetal.at(arm));
                row.set_arm(side, spatial(arm));
            }
            row.add_velocity(for_side(side, velocity));
            row.mobility = row.mobility + self.mobility(place, Vector::head(&row.normal));
        });
        clear_field(self.work.direction);
        clear_field(self.work.resisted);
        self.work.memory.useful_iterations = 0;
    }

    /// Moves the velocity along the new direction. Returns the mean square of the velocity.
    pub(super) fn take_step(&mut self, Move { kept, length }: Move<N::Real>) -> N::Real {
        let (work, mut square) = (&mut self.work, N::Real::ZERO);
        let plus =
            |a: &Node<N>, b: &Node<N>, factor| core::array::from_fn(|axis| a[axis] + b[axis].scaled(factor));
        for (node, share) in self.share.iter().enumerate() {
            work.direction[node] = plus(&work.image[node], &work.direction[node], kept);
            work.resisted[node] = plus(&work.force[node], &work.resisted[node], kept);
            self.velocity[node] = plus(&self.velocity[node], &work.direction[node], length);
            work.residual[node] = plus(&work.residual[node], &work.resisted[node], -length);
            let velocity = vector_at::<N, D>(self.velocity, node);
            square = square + velocity.inner(velocity) * share.to_real(0);
        }
        square
    }

    /// Its part of [`Bodies::correct`](crate::rows::Bodies::correct).
    #[inline(never)]
    pub(super) fn correct(
        &mut self,
        (problem, member): (&mut Problem<N::Real>, u32),
        step: Option<Move<N::Real>>,
    ) -> Descent<N::Real> {
        let motion = step.map_or(N::Real::ZERO, |step| self.take_step(step) * self.inertia);
        self.gather_forces((problem, member));
        let along = self.precondition();
        self.work.memory.descent = along[0];
        self.add_images((problem, member));
        Descent { along, motion }
    }

    /// Its part of [`Bodies::multiply`](crate::rows::Bodies::multiply). It also makes the factor anew when the
    /// iterations that this would have spared have come to cost as much.
    #[inline(never)]
    pub(super) fn multiply(
        &mut self,
        stiffness: &mut dyn Stiffness<N>,
        policy: RefreshPolicy<N>,
        has_rows: bool,
    ) -> [N::Real; 2] {
        let (work, mut sums) = (&mut self.work, [N::Real::ZERO; 2]);
        clear_field(work.force);
        stiffness.resist(work.image, work.force);
        for (node, share) in self.share.iter().enumerate() {
            let image = vector_at::<N, D>(work.image, node);
            let force =
                image * (self.inertia * share.to_real(0)) - vector_at(work.force, node) * self.strength;
            sums = [sums[0] + force.inner(image), sums[1] + force.inner(vector_at(work.direction, node))];
            set_vector(work.force, node, force);
        }
        let memory = &mut *work.memory;
        memory.useful_iterations += 1;
        // Rows take iterations whatever the factor.
        let is_stale = !has_rows || (sums[0] - memory.descent).magnitude() > sums[0] * Real::of(FRESH_ERROR);
        let is_extra = is_stale && memory.useful_iterations > FRESH_ITERATIONS;
        memory.extra_iterations = memory.extra_iterations.saturating_add(is_extra.into());
        if memory.extra_iterations > policy.price && memory.age > 0 {
            memory.useful_iterations = 0;
            self.refactor(stiffness, policy.rest);
        }
        sums
    }

    /// Puts the velocity together again after a solve. Returns by how much the centripetal correction that the
    /// solve had was wrong, as a bound on the error in velocity at a unit of distance from the centre.
    #[inline(never)]
    pub(super) fn join(&mut self, (problem, member): (&mut Problem<N::Real>, u32)) -> N::Real {
        let (mass, assumed) = (self.mass(), Vector(self.work.memory.spin));
        self.work.memory.change = problem.member(member).change;
        // A free body takes the correction for its final spin, so that no error in that can strain it.
        let (rigid, spin) =
            if self.is_pinned() { (RigidVelocity::NONE, assumed) } else { self.rigid_motion() };
        let centripetal = Centripetal::new(spin, self.time);
        for node in self.nodes() {
            let arm = mass.arm(self.position, node);
            add_vector(self.velocity, node, rigid.at(arm) + centripetal.at(arm));
        }
        self.work.memory.spin = spin.0;
        let spin = if self.is_pinned() { self.spin() } else { spin };
        (spin - assumed).length() * (spin.length() + assumed.length()) * self.time * Real::HALF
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
