//! The constraints of every kind within a step.

use super::constraint::{Constraint, Row, RowPoint};
use super::tables::of_body;
use super::{Constraints, each_table};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::dynamics::implicit::{System, vector_at};
use crate::number::{Number, Place, Real, Vector};

impl Constraints<'_> {
    #[inline(always)]
    pub(crate) fn begin_step<N: Number, const D: usize, const KINDS: u32>(
        &self,
        bodies: &mut Bodies,
        clock: &Clock,
    ) {
        each_table!(C, table = &self => table.iter().for_each(|own| own.begin_step::<N, D, KINDS>(bodies, clock)));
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
        each_table!(C, table = &mut self => of_body(table, body.index).for_each(|own| own.add_forces(body)));
    }

    #[inline(always)]
    pub(crate) fn prescribe<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        each_table!(C, table = &mut self => of_body(table, body.index).for_each(|own| own.prescribe(body)));
    }

    /// As [`Constraints::prescribe`], which must follow in the same substep. No constraint grows older by it.
    pub(crate) fn prescribe_early<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        each_table!(C, table = &mut self => for own in of_body(table, body.index) {
            let mut copy = *own;
            copy.prescribe(body);
            if let Some((own, found)) = own.mean_force().zip(copy.mean_force()) {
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
            if own.row().is_some() {
                apply_row(own, body);
            }
        });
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

    /// Lets the rows of an implicit body act as they did in the last substep.
    pub(crate) fn preload_rows<N: Number, const D: usize>(&mut self, body: u32, system: &mut System<N, D>) {
        each_table!(C, table = &mut self => for row in of_body(table, body).filter_map(C::row) {
            system.preload(&row.anchor, Vector::of(row.last_force));
        });
    }

    /// Corrects the force of each row of an implicit body, whose frame has that place and that velocity. Returns the
    /// most that this changed a velocity by.
    pub(crate) fn sweep_rows<N: Number, const D: usize>(
        &mut self,
        body: u32,
        system: &mut System<N, D>,
        frame: (&Place, Vector<N::Real, D>),
    ) -> N::Real {
        let mut most = N::Real::ZERO;
        each_table!(C, table = &mut self => for own in of_body(table, body) {
            most = sweep_row(own, system, frame).map_or(most, |change| most.at_least(change));
        });
        most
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
    }

    /// Adds what the held nodes of an implicit body bore in this substep to the mean forces.
    pub(crate) fn report_reactions<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        let (index, others, part, half) =
            (body.index, body.others, body.part_of_step(), body.time * Real::HALF);
        let residual = body.system().work.residual;
        // The constraints have already aged by this substep.
        each_table!(C, table = &mut self => for own in of_body(table, index).filter(|own| own.holds(-half)) {
            let mut force = Vector::<N::Real, D>::ZERO;
            own.each_held::<N, D>(others, residual.len(), |node, axis| {
                force[axis] = force[axis] - vector_at::<N, D>(residual, node)[axis];
                residual[node][axis] = N::zeroed();
            });
            own.mean_force().into_iter().for_each(|mean| (force * part).accumulate(mean));
        });
    }
}

#[inline(never)]
fn apply_row<N: Number, const D: usize, const KINDS: u32>(
    own: &mut impl Constraint,
    body: &mut ActiveBody<N, D, KINDS>,
) -> Option<()> {
    let (anchor, nodes, units) = (own.row()?.anchor, &mut body.arrays.nodes, body.units);
    let point = RowPoint {
        frame: &body.state.frame,
        position: anchor.sample::<N, D>(nodes.position).to_real(units.length),
        velocity: anchor.sample::<N, D>(nodes.velocity).to_real(units.speed) + body.frame_velocity,
        mobility: N::factor(anchor.mobility(nodes), units.speed, units.force),
        time: body.time,
    };
    let total = anchor.kick(nodes, Vector::from_real(own.row_force(&point) * point.mobility, units.speed));
    body.mean_force(total).accumulate(own.row()?.mean_force);
    body.pushed = true;
    Some(())
}

/// Returns by how much it changed its point's velocity, if it is a row.
fn sweep_row<N: Number, const D: usize>(
    own: &mut impl Constraint,
    system: &mut System<N, D>,
    (frame, frame_velocity): (&Place, Vector<N::Real, D>),
) -> Option<N::Real> {
    let Row { anchor, last_force, .. } = own.row()?;
    let old = Vector::<N::Real, D>::of(last_force);
    let along_x = system.mobility_at(&anchor, Vector::from_fn(|axis| N::Real::of_count((axis == 0).into())));
    let mobility = along_x.along.at_least(along_x.across);
    let force = own.row_force(&RowPoint {
        frame,
        position: anchor.sample::<N, D>(system.position).to_real(0),
        velocity: system.velocity_at(&anchor) + frame_velocity - old * mobility,
        mobility,
        time: system.time,
    });
    *own.row()?.last_force = Vector(force.values()).padded(0.0);
    system.press(&anchor, force - old);
    Some((force - old).extent() * mobility)
}
