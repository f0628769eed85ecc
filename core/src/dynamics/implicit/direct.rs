//! A body that knows its own exact answer to a force, as a member of a [`Problem`]: a rod, or a reduced body. The matrix
//! times a correction is the force that was corrected, so no stiff product is ever formed.

use super::places::Places;
use super::{System, add_vector, clear_field, vector_at};
use crate::elements::rod::substep::{Motion, Solver};
use crate::number::{Real, Scalar, Vector};
use crate::rows::law::spatial;
use crate::rows::{Descent, Move, Problem, for_side};

/// What solves such a body's substep.
pub(super) trait Exact<N: Scalar, const D: usize> {
    /// Sets the velocity to what it would be without any row.
    fn begin(&mut self, system: &mut System<N, D>);

    /// Sets `image` to what `force` adds to the velocity.
    fn solve(&mut self, system: &mut System<N, D>);

    /// About what a newton on a node adds to its velocity.
    fn mobility(&self, node: usize) -> N::Real;

    /// Tells a problem of any rigid motion that it has apart from its nodes'.
    fn describe(&self, _system: &System<N, D>, _member: (&mut Problem<N::Real>, u32)) {}

    /// After a solve, in which its free nodes have answered the opposite of their `residual`: leaves the opposite of what
    /// pins bear in `force`. Returns whether it should be solved again.
    fn conclude(&mut self, system: &mut System<N, D>, member: (&mut Problem<N::Real>, u32)) -> bool;

    /// Ends the substep.
    fn finish(&mut self, system: &mut System<N, D>);
}

/// A rod's factor is exact, and new in each substep.
pub(super) struct Banded<'k, N: Scalar> {
    pub(super) solver: Solver<'k, N>,
    /// As in [`Motion`].
    pub(super) loss: N::Real,
}

/// The [`Motion`] of a system, which borrows only the fields that no solve changes.
macro_rules! motion {
    ($system:expr, $loss:expr) => {{
        let System { work, position, share, time, inertia, strength, .. } = &$system;
        let (before, target, free) = (&*work.before, &*work.target, &*work.free);
        let (time, inertia, strength, loss) = (*time, *inertia, *strength, $loss);
        Motion { position, before, target, free, share, time, inertia, strength, loss, dimension: D }
    }};
}

impl<N: Scalar, const D: usize> Exact<N, D> for Banded<'_, N> {
    fn begin(&mut self, system: &mut System<N, D>) {
        let velocity = core::mem::take(&mut system.velocity);
        self.solver.begin(&motion!(system, self.loss), velocity);
        system.velocity = velocity;
    }

    fn solve(&mut self, system: &mut System<N, D>) {
        let image = core::mem::take(&mut system.work.image);
        self.solver.solve(&motion!(system, self.loss), system.work.force, image);
        system.work.image = image;
    }

    fn mobility(&self, node: usize) -> N::Real {
        self.solver.mobility(node)
    }

    fn conclude(
        &mut self,
        system: &mut System<N, D>,
        (problem, member): (&mut Problem<N::Real>, u32),
    ) -> bool {
        let has_rows = problem.has_rows(member);
        if has_rows {
            // A pinned node takes the rows' force.
            system.gather_forces((problem, member));
            let work = &mut system.work;
            let forces = work.force.as_flattened_mut().iter_mut().zip(work.residual.as_flattened());
            for ((force, &residual), &free) in forces.zip(work.free.as_flattened()) {
                *force = if free > N::zeroed() { -residual } else { *force };
            }
        }
        let force = core::mem::take(&mut system.work.force);
        let is_stale = self.solver.conclude(&motion!(system, self.loss), force, has_rows);
        system.work.force = force;
        is_stale
    }

    fn finish(&mut self, system: &mut System<N, D>) {
        self.solver.finish(system.time);
    }
}

/// A system with what solves it.
pub(super) struct Direct<'s, 'k, N: Scalar, const D: usize> {
    pub(super) system: System<'k, N, D>,
    pub(super) solver: &'s mut dyn Exact<N, D>,
}

impl<N: Scalar, const D: usize> Direct<'_, '_, N, D> {
    fn solve(&mut self) {
        self.solver.solve(&mut self.system);
        self.system.work.memory.solves = self.system.work.memory.solves.saturating_add(1);
    }

    /// As [`System::enter`]. The solve starts from the body's answer to the forces that the rows start from.
    #[inline(never)]
    pub(super) fn enter(
        &mut self,
        (problem, member): (&mut Problem<N::Real>, u32),
        frame_velocity: Vector<N::Real, D>,
    ) {
        self.solver.begin(&mut self.system);
        if !problem.has_rows(member) {
            return;
        }
        clear_field(self.system.work.residual);
        self.system.gather_forces((problem, member));
        self.solve();
        let System { work, velocity, .. } = &mut self.system;
        for node in 0..velocity.len() {
            add_vector(velocity, node, vector_at::<N, D>(work.image, node));
            add_vector(
                work.residual,
                node,
                -vector_at::<N, D>(work.force, node).zip(vector_at(work.free, node), |a, b| a * b),
            );
        }
        clear_field(work.direction);
        clear_field(work.resisted);
        problem.member(member).velocity = spatial(frame_velocity).0;
        self.solver.describe(&self.system, (problem, member));
        let (system, places): (_, Places<N>) = (&self.system, self.system.places());
        problem.each_end(member, |row, side, links| {
            let place = &links.ends[side].place;
            row.add_velocity(for_side(side, places.velocity::<D>(system.velocity, place, &row.normal)));
            row.mobility = row.mobility
                + system.mobility_by(place, Vector::head(&row.normal), |node| self.solver.mobility(node));
        });
    }

    /// As [`System::correct`].
    #[inline(never)]
    pub(super) fn correct(
        &mut self,
        (problem, member): (&mut Problem<N::Real>, u32),
        step: Option<Move<N::Real>>,
    ) -> Descent<N::Real> {
        if !problem.has_rows(member) {
            return Descent::NONE;
        }
        let motion = step.map_or(N::Real::ZERO, |step| self.system.take_step(step) * self.system.inertia);
        self.system.gather_forces((problem, member));
        self.solve();
        self.system.add_images((problem, member));
        Descent { along: self.system.products(), motion }
    }

    /// As [`System::multiply`].
    pub(super) fn multiply(&mut self, has_rows: bool) -> [N::Real; 2] {
        if !has_rows {
            return [Real::ZERO; 2];
        }
        let work = &mut self.system.work;
        for (force, free) in work.force.as_flattened_mut().iter_mut().zip(work.free.as_flattened()) {
            *force = force.times(*free);
        }
        self.system.products()
    }
}
