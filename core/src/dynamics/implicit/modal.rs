//! What the rows of a substep add to the motion of a [reduced body](crate::dynamics::reduced).
//!
//! A force moves the nodes by the modes' answer to it over the substep, and by the local compliance. Both are known, so
//! nothing is factored. The rigid motion of a free body is the solver's own.

use super::direct::Exact;
use super::mass::{MassProperties, RigidVelocity, inertia_tensor};
use super::{System, add_vector, clear_field, set_vector, vector_at};
use crate::dynamics::reduced::Reduced;
use crate::elements::modes::Compliances;
use crate::elements::modes::oscillators::Term;
use crate::geometry::Rotation;
use crate::number::{Node, RATIO, Real, Scalar, Vector};
use crate::rows::law::spatial;
use crate::rows::{Member, Problem};

pub(super) struct Modal<'k, N: Scalar, const D: usize> {
    pub(super) body: Reduced<'k, N, D>,
    pub(super) compliances: Compliances<'k>,
    /// The forces on its nodes that are no rows, and the acceleration of gravity.
    pub(super) loads: &'k [Node<N>],
    pub(super) gravity: Vector<N::Real, D>,
}

impl<N: Scalar, const D: usize> Modal<'_, N, D> {
    /// The factor on the local compliance, over one substep.
    fn softness(&self) -> N::Real {
        let own = &self.body.memory.oscillators;
        N::Real::ONE / (own.conditions.stiffness * Term::stiffening(own.terms))
    }

    /// Sets `dents` to what a `force` on each node presses in beyond the modes, along the body's axes. Returns their work.
    fn press(&self, force: impl Fn(usize) -> Vector<N::Real, D>, dents: &mut [Node<N>]) -> N::Real {
        let (axes, softness) = (self.body.axes(), self.softness());
        let local = |node| {
            Some(force(node)).filter(|&own| own != Vector::ZERO).map(|own| axes.map(|axis| axis.inner(own)))
        };
        clear_field(dents);
        for (node, force) in (0..dents.len()).filter_map(|node| Some((node, local(node)? * softness))) {
            for own in self.compliances.under(node) {
                let columns =
                    Vector::<_, D>::from_fn(|axis| Vector::head(&own.block[axis]).map(N::Real::of_f32));
                add_vector(dents, own.moved as usize, Rotation::turn(&columns, force));
            }
        }
        (0..dents.len())
            .filter_map(|node| Some(local(node)?.inner(vector_at(dents, node))))
            .fold(Real::ZERO, |sum, own| sum + own)
    }

    /// Where its centre of mass was at the start of the substep.
    fn centre(&self, time: N::Real) -> Vector<N::Real, D> {
        let carrier = &self.body.memory.carrier;
        Vector::head(&(Vector(carrier.centre) - Vector(carrier.velocity) * time).0)
    }

    /// Leaves in `force` the opposite of what its supports bear. Their sum and their torque follow from its motion. They
    /// are shared out as a rigid plate would do it.
    fn share_reactions(&self, system: &mut System<N, D>) {
        let (work, position, share) = (&mut system.work, system.position, system.share);
        let is_held = |node: usize| work.free[node][0] == N::zeroed();
        let part =
            N::Real::ONE / Real::of_count((0..share.len()).filter(|&node| is_held(node)).count() as u32);
        let parts = &mut work.resisted.as_flattened_mut()[..share.len()];
        for (node, own) in parts.iter_mut().enumerate() {
            *own = if is_held(node) { N::from_real(part, RATIO) } else { N::zeroed() };
        }
        let (centre, inertia) = inertia_tensor::<N, D>(position, parts);
        let supports = MassProperties::new(centre, inertia);
        let borne = supports.motion(position, |node, _| {
            let gain = vector_at::<N, D>(system.velocity, node) - vector_at(work.before, node);
            (self.gravity * system.time - gain) * (system.inertia * share[node].to_real(RATIO))
                + vector_at(self.loads, node)
                - vector_at(work.residual, node)
        });
        for (node, own) in parts.iter().enumerate() {
            set_vector(work.force, node, borne.at(supports.arm(position, node)) * own.to_real(RATIO));
        }
    }
}

impl<N: Scalar, const D: usize> Exact<N, D> for Modal<'_, N, D> {
    fn begin(&mut self, system: &mut System<N, D>) {
        system.velocity.copy_from_slice(system.work.target);
        clear_field(system.work.residual);
    }

    fn solve(&mut self, system: &mut System<N, D>) {
        let (work, rate, axes) = (&mut system.work, N::Real::ONE / system.time, self.body.axes());
        self.body.project(system.position, |node| vector_at(work.force, node));
        let memory = &mut self.body.memory;
        memory
            .amounts
            .iter_mut()
            .zip(&*memory.oscillators.gains)
            .for_each(|(own, gains)| *own = own.scaled(gains.load));
        self.press(|node| vector_at(work.force, node), work.image);
        for node in 0..work.image.len() {
            let travel = self.body.modes.displaced(node, work.image[node], self.body.memory.amounts);
            set_vector(
                work.image,
                node,
                Rotation::turn(&axes, Vector::<N, D>::head(&travel).to_real(0)) * rate,
            );
        }
    }

    fn mobility(&self, node: usize) -> N::Real {
        let oscillators = &self.body.memory.oscillators;
        let of_modes =
            self.body.modes.shapes_at(node).iter().zip(&*oscillators.gains).map(|(shape, gains)| {
                Vector::<N, D>::head(shape).dot(Vector::head(shape)).to_real(RATIO) * gains.load
            });
        let own = self.compliances.under(node).first();
        let local = (0..D).map(|axis| {
            own.map_or(Real::ZERO, |own| N::Real::of_f32(own.block[axis][axis]) * self.softness())
        });
        of_modes.chain(local).fold(N::Real::ZERO, |sum, own| sum + own)
            / (oscillators.conditions.time * Real::of_count(D as u32))
    }

    fn describe(&self, system: &System<N, D>, (problem, member): (&mut Problem<N::Real>, u32)) {
        if self.body.modes.is_held() {
            return;
        }
        let (rotation, centre, own) =
            (self.body.rotation(), self.centre(system.time), problem.member(member));
        let about =
            |axis: usize| Vector::from_fn(|other| if other == axis { system.inertia } else { Real::ZERO });
        let velocity = own.velocity;
        *own =
            Member::new(system.inertia, [0, 1, 2].map(|axis| self.body.momentum_of(rotation, about(axis)).0));
        own.velocity = velocity;
        own.change = system.work.memory.change;
        problem.each_end(member, |row, side, links| {
            if let Some(position) = system.places().position::<D>(&links.ends[side].place) {
                row.set_arm(side, spatial(position - centre));
            }
        });
    }

    fn conclude(
        &mut self,
        system: &mut System<N, D>,
        (problem, member): (&mut Problem<N::Real>, u32),
    ) -> bool {
        let moves = problem.has_rows(member) && !self.body.modes.is_held();
        system.work.memory.change = if moves { problem.member(member).change } else { [[Real::ZERO; 3]; 2] };
        if moves {
            let ([velocity, spin], centre) =
                ({ system.work.memory.change }.map(Vector), self.centre(system.time));
            let rigid = RigidVelocity { velocity: Vector::head(&velocity.0), spin };
            for node in 0..system.share.len() {
                add_vector(
                    system.velocity,
                    node,
                    rigid.at(vector_at::<N, D>(system.position, node) - centre),
                );
            }
        }
        if system.is_pinned() {
            self.share_reactions(system);
        }
        false
    }

    fn finish(&mut self, system: &mut System<N, D>) {
        let (work, time) = (&mut system.work, system.time);
        let answered = |node| -vector_at::<N, D>(work.residual, node);
        self.body.project(system.position, answered);
        let memory = &mut self.body.memory;
        for (mode, load) in memory.amounts.iter().enumerate() {
            memory.oscillators.amend(mode, load.scaled(memory.oscillators.gains[mode].load));
        }
        let dented = self.press(answered, work.image) * Real::HALF;
        self.body.relax_dents(Some(work.image));
        let [velocity, spin] = { work.memory.change }.map(Vector);
        let momentum = self.body.momentum_of(self.body.rotation(), spin);
        self.body.turn_by(spin * time);
        let memory = &mut self.body.memory;
        memory.carrier.dented = dented / memory.oscillators.conditions.stiffness;
        memory.carrier.centre = (Vector(memory.carrier.centre) + velocity * time).0;
        self.body.push_whole([velocity, momentum]);
    }
}
