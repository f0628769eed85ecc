//! The constraints of every kind within a step.

use super::actuators::ActuatorState;
use super::constraint::{Constraint, RowPoint, Spring, Torque, is_linked};
use super::guides::rows::{keep_guide, list_guide};
use super::tables::of_body;
use super::{Constraints, each_table};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::dynamics::implicit::{ImplicitArrays, System, vector_at};
use crate::geometry::Anchor;
use crate::kinds;
use crate::number::{Number, Real, Vector};
use crate::rows::law::spatial;
use crate::rows::{End, Problem, Row, Source};

impl Constraints<'_> {
    #[inline(always)]
    pub(crate) fn begin_step<N: Number, const D: usize, const KINDS: u32>(
        &self,
        bodies: &mut Bodies,
        clock: &Clock,
    ) {
        each_table!(C, table = &self => if const { is_linked::<C>(KINDS) } {
            table.iter().for_each(|own| own.begin_step::<N, D, KINDS>(bodies, clock));
        });
    }

    /// Whether any prescribes a velocity of a body now.
    #[inline(always)]
    pub(crate) fn hold<R: Real>(&self, body: u32) -> bool {
        let mut any = false;
        each_table!(C, table = &self => any = any || table.iter().any(|own| own.body() == body && own.holds(R::ZERO)));
        any
    }

    #[inline(always)]
    pub(crate) fn add_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        each_table!(C, table = &mut self => if const { is_linked::<C>(KINDS) } {
            of_body(table, body.index).for_each(|own| own.add_forces(body));
        });
    }

    #[inline(always)]
    pub(crate) fn before_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        each_table!(C, table = &mut self => if const { is_linked::<C>(KINDS) } {
            of_body(table, body.index).for_each(|own| own.before_forces(body));
        });
    }

    /// The cavities and cables of a body, each with its place.
    #[inline(always)]
    fn actuators_of<const KINDS: u32>(
        &mut self,
        body: u32,
    ) -> impl Iterator<Item = (u32, &mut ActuatorState)> {
        self.actuators
            .iter_mut()
            .filter(move |(_, own)| const { kinds::has(KINDS, kinds::ACTUATORS) } && own.body() == body)
    }

    #[inline(always)]
    pub(crate) fn prescribe<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        each_table!(C, table = &mut self => if const { is_linked::<C>(KINDS) } {
            of_body(table, body.index).for_each(|own| own.prescribe(body));
        });
    }

    /// As [`Constraints::prescribe`], which must follow in the same substep. No constraint grows older by it.
    pub(crate) fn prescribe_early<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        each_table!(C, table = &mut self => for own in of_body(table, body.index).filter(|_| const { is_linked::<C>(KINDS) }) {
            let mut copy = *own;
            copy.prescribe(body);
            if let Some((own, found)) = own.mean_force().zip(copy.mean_force()) {
                *own = *found;
            }
            if let Some((own, found)) = own.mean_torque().zip(copy.mean_torque()) {
                *own = *found;
            }
        });
    }

    /// Solves each row of an explicit body by itself.
    #[inline(always)]
    pub(crate) fn apply_rows<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        each_table!(C, table = &mut self => for own in of_body(table, body.index) {
            if const { is_linked::<C>(KINDS) } && own.row().is_some() {
                apply_row(own, body);
            }
        });
        self.actuators_of::<KINDS>(body.index).for_each(|(_, own)| own.apply_row(body));
    }

    /// For an implicit body: prescribes velocities, and takes them out of its system.
    pub(crate) fn prescribe_implicitly<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        let (body_index, others, half) = (body.index, body.others, body.time * Real::HALF);
        let free = body.system().work.free;
        free.fill([N::from_real(Real::ONE, 0); 4]);
        each_table!(C, table = &self => for own in table.iter().filter(|own| own.body() == body_index && own.holds(half)) {
            own.each_held::<N, D>(others, free.len(), |node, axis| free[node][axis] = N::zeroed());
        });
        self.prescribe(body);
    }

    /// Adds the rows of an implicit body, which is that `member`, to a problem.
    pub(crate) fn list_rows<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
        (problem, member): (&mut Problem<N::Real>, u32),
    ) {
        let mut index = 0;
        each_table!(C, table = &mut self => for own in of_body(table, body.index) {
            if let Some((anchor, force)) = own.row().map(|row| (row.anchor, Vector::of(row.last_force))) {
                let Spring { pull, resistance, limit } = own.spring(&row_point(body, &anchor));
                let compliance = N::Real::ONE / resistance.at_least(Real::of(1e-15));
                let row = Row::spring(compliance, limit.at_most(Real::of(1e18)), spatial(pull * compliance), force);
                problem.add_row(row, [End::on(member, anchor), End::FIXED], (Source::Constraint, index));
                index += 1;
            }
        });
        for (index, own) in self.actuators_of::<KINDS>(body.index) {
            own.list_row(index, body, (problem, member));
        }
        if const { kinds::has(KINDS, kinds::GUIDES) } {
            for (guide, number) in of_body(&mut self.loads, body.index).filter(|own| own.is_guide()).zip(0..)
            {
                list_guide((guide, number), body, (problem, member));
            }
        }
    }

    /// Takes the forces that were found for those rows.
    pub(crate) fn keep_forces<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &ActiveBody<N, D, KINDS>,
        (problem, member): (&mut Problem<N::Real>, u32),
    ) {
        if const { kinds::has(KINDS, kinds::GUIDES) } {
            for guide in of_body(&mut self.loads, body.index).filter(|own| own.is_guide()).zip(0..) {
                keep_guide(guide, body, (problem, member));
            }
        }
        for (row, links) in problem
            .rows_of(member, Source::Actuator)
            .filter(|_| const { kinds::has(KINDS, kinds::ACTUATORS) })
        {
            self.actuators.record_at_mut(links.index).into_iter().for_each(|own| own.keep_row(row));
        }
        let mut forces =
            problem.rows_of(member, Source::Constraint).map(|(row, _)| Vector(row.force).values());
        each_table!(C, table = &mut self => for row in of_body(table, body.index).filter_map(C::row) {
            *row.last_force = forces.next().unwrap_or_default();
        });
    }

    /// Adds the forces that the rows of an implicit body had in this substep to their means.
    pub(crate) fn report_rows<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        each_table!(C, table = &mut self => for row in of_body(table, body.index).filter_map(C::row) {
            (Vector::<N::Real, D>::of(row.last_force) * body.part_of_step()).accumulate(row.mean_force);
            body.pushed = true;
        });
        self.actuators_of::<KINDS>(body.index).for_each(|(_, own)| own.report_row(body));
    }

    /// Adds what the held nodes of an implicit body bore in this substep to the mean forces.
    pub(crate) fn report_reactions<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        let (index, others, part, half) =
            (body.index, body.others, body.part_of_step(), body.time * Real::HALF);
        let System { work: ImplicitArrays { force: residual, .. }, position, .. } = body.system();
        // The constraints have already aged by this substep.
        each_table!(C, table = &mut self => for own in of_body(table, index).filter(|own| own.holds(-half)) {
            let (mut force, mut torque) = (Vector::<N::Real, D>::ZERO, Torque::NONE);
            own.each_held::<N, D>(others, residual.len(), |node, axis| {
                let mut borne = Vector::<N::Real, D>::ZERO;
                borne[axis] = -core::mem::replace(&mut residual[node][axis], N::zeroed()).to_real(0);
                force = force + borne;
                if const { kinds::has(KINDS, kinds::JOINTS) } {
                    torque.add(vector_at(position, node), borne);
                }
            });
            own.mean_force().into_iter().for_each(|mean| (force * part).accumulate(mean));
            if const { kinds::has(KINDS, kinds::JOINTS) } {
                own.mean_torque().into_iter().for_each(|mean| torque.add_to(mean, part));
            }
        });
    }
}

#[inline(always)]
fn row_point<'f, N: Number, const D: usize, const KINDS: u32>(
    body: &'f ActiveBody<N, D, KINDS>,
    anchor: &Anchor,
) -> RowPoint<'f, N::Real, D> {
    let position = anchor.sample::<N, D>(body.arrays.nodes.position).to_real(body.units.length);
    RowPoint { frame: &body.state.frame, position, time: body.time }
}

#[inline(never)]
fn apply_row<N: Number, const D: usize, const KINDS: u32>(
    own: &mut impl Constraint,
    body: &mut ActiveBody<N, D, KINDS>,
) -> Option<()> {
    let anchor = own.row()?.anchor;
    let Spring { pull, resistance, limit } = own.spring(&row_point(body, &anchor));
    let (nodes, units) = (&mut body.arrays.nodes, body.units);
    let velocity = anchor.sample::<N, D>(nodes.velocity).to_real(units.speed) + body.frame_velocity;
    let mobility = N::factor(anchor.mobility(nodes), units.speed, units.force);
    let mut force = (pull - velocity * resistance) * (N::Real::ONE / (N::Real::ONE + resistance * mobility));
    if force.extent() > limit {
        force = force * (limit / force.length()).at_most(Real::ONE);
    }
    let total = anchor.kick(nodes, Vector::from_real(force * mobility, units.speed));
    body.mean_force(total).accumulate(own.row()?.mean_force);
    body.pushed = true;
    Some(())
}
