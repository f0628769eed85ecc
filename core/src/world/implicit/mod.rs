//! The stages of a substep, for a body that is stepped [implicitly](crate::implicit).

mod touches;

use super::body_state::Arrays;
use super::substep::Substep;
use super::{Body, Outside, World};
use crate::elements::simplices::Simplices;
use crate::elements::tangent::SpringTangent;
use crate::elements::voxels::{Voxels, Work};
use crate::error::Result;
use crate::implicit::factor::Factor;
use crate::implicit::{Memory, Policy, Stiffness, System, clear, get};
use crate::kinds;
use crate::number::{Node, Number, Real, Simd, Vector};
use crate::storage::Handle;

/// The part of its radius that a body may be wrong by in a second, however slow it is.
const STILLNESS: f64 = 1e-4;
/// A turn may leave a strain whose energy is this, squared, of the kinetic.
const TURNING_STRAIN: f64 = 0.05;
/// The most times that a substep is solved, as contact and spin become known.
const MOST_PASSES: u32 = 4;

/// All of a body's elements.
struct Tangent<'k, N: Number, const D: usize, const KINDS: u32> {
    springs: SpringTangent<'k, N, D>,
    simplices: Simplices<'k, N, D>,
    voxels: Option<Voxels<'k, N>>,
    work: Work<'k, N>,
    simd: Simd,
}

impl<N: Number, const D: usize, const KINDS: u32> Stiffness<N> for Tangent<'_, N, D, KINDS> {
    fn resist(&mut self, velocity: &[Node<N>], force: &mut [Node<N>]) {
        if const { KINDS & kinds::SPRINGS != 0 } {
            self.springs.resist(self.simd, velocity, force);
        }
        if const { KINDS & kinds::FEM != 0 } {
            let time = N::from_real(self.springs.time, 0);
            self.simplices.resist(self.simd, (time, velocity), &mut self.work.strains, force);
        }
        if const { KINDS & kinds::VOXELS != 0 }
            && let Some(voxels) = &self.voxels
        {
            voxels.resist::<D>(
                self.simd,
                (N::from_real(self.springs.time, 0), velocity),
                force,
                &mut self.work,
            );
        }
    }

    fn assemble(&mut self, factor: &mut Factor<N>) {
        if const { KINDS & kinds::SPRINGS != 0 } {
            self.springs.assemble(factor);
        }
        if const { KINDS & kinds::FEM != 0 } {
            self.simplices.add_entries(N::from_real(self.springs.time, 0), &self.work.strains, factor);
        }
        if const { KINDS & kinds::VOXELS != 0 }
            && let Some(voxels) = &self.voxels
        {
            voxels.assemble::<D>(N::from_real(self.springs.time, 0), &self.work.strains, factor);
        }
    }
}

impl<'a, N: Number, const D: usize, const KINDS: u32> Substep<'_, 'a, N, D, KINDS> {
    pub(super) const IMPLICIT: bool = KINDS & kinds::IMPLICIT != 0 && !N::IS_FIXED;

    #[inline(always)]
    pub(super) fn is_implicit(&self) -> bool {
        Self::IMPLICIT && self.model.is_implicit()
    }

    #[inline(never)]
    fn parts(&mut self) -> (System<'_, N, D>, Tangent<'_, N, D, KINDS>) {
        let (Arrays { nodes, plastic_length, workspace, .. }, model) = (&mut self.arrays, &self.model);
        let (front, back) = workspace.split_at_mut(workspace.len() - model.implicit_bytes() as usize);
        let position = &*nodes.position;
        let system = System {
            work: model.implicit_counts().carve(back, model.profile()),
            position,
            velocity: nodes.velocity,
            share: nodes.share,
            time: self.time,
            inertia: N::Real::of(self.body.timing.mass) / Real::of(self.body.timing.impulse_time),
            strength: Real::of(self.body.material.stiffness),
            stillness: N::Real::of(model.record.radius) * Real::of(STILLNESS),
            simd: self.simd,
        };
        let tangent = Tangent {
            springs: SpringTangent {
                springs: model.spring_data(),
                plastic_length,
                position,
                time: self.time,
            },
            simplices: model.fem_data(),
            voxels: if const { Self::VOXELS } { model.pattern().map(|pattern| pattern.model) } else { None },
            work: super::voxels::work(front, model),
            simd: self.simd,
        };
        (system, tangent)
    }

    pub(super) fn system(&mut self) -> System<'_, N, D> {
        self.parts().0
    }

    fn policy(&self) -> Policy<'a, N> {
        let (interval, price) = self.model.implicit().map_or((1, 0), |own| (own.interval, own.price));
        Policy { interval, price, rest: self.model.rest() }
    }

    /// Before the elements' forces: stops the nodes, for viscosity is part of the solve.
    #[inline(never)]
    pub(super) fn stand_still(&mut self) {
        let system = self.system();
        system.work.before.copy_from_slice(system.velocity);
        clear(system.velocity);
    }

    /// After them: keeps them from the kick.
    #[inline(never)]
    pub(super) fn set_aside(&mut self) {
        let force = core::mem::take(&mut self.arrays.nodes.force);
        let system = self.system();
        system.work.internal.copy_from_slice(force);
        system.velocity.copy_from_slice(system.work.before);
        clear(force);
        self.arrays.nodes.force = force;
    }

    /// After the kick: solves for the velocity, with the forces of contact as they last were.
    #[inline(never)]
    pub(super) fn solve(&mut self, outside: &mut Outside) {
        let (index, others, one) = (self.index, self.others, N::from_real(Real::ONE, 0));
        self.system().work.free.fill([one; 4]);
        for (_, pin) in outside.pins.iter_mut().filter(|(_, pin)| pin.body == index) {
            if pin.holds(self.time * Real::HALF) {
                let free = self.system().work.free;
                pin.each_held::<N, D>(&others, free.len(), |node, axis| free[node][axis] = N::zeroed());
            }
            self.hold(pin);
        }
        let (policy, points, starts_step) =
            (self.policy(), self.arrays.surface.points, self.elapsed == Real::ZERO);
        let (mut system, mut tangent) = self.parts();
        if starts_step {
            (system.work.memory.failures, system.work.memory.solves) = (0, 0);
        }
        system.work.target.copy_from_slice(system.velocity);
        system.begin(&mut tangent, policy, starts_step);
        clear(system.work.pressed);
        touches::preload(&mut system, points, outside.grabs.iter().filter(|grab| grab.body == index));
        system.balance(&mut tangent, policy);
    }

    /// Solves again, unless the velocity has changed by too little for that to matter. `change` is by how much.
    fn solve_again(&mut self, change: N::Real) -> bool {
        let (policy, record) = (self.policy(), self.model.record);
        let (mut system, mut tangent) = self.parts();
        let speed = system.speed() * Real::of(TURNING_STRAIN) + system.stillness;
        let stiffness = N::Real::of(record.rates.swelling) * system.time;
        let due = change > speed || system.bend_error() * Real::of(record.radius) * stiffness > speed;
        if due {
            system.balance(&mut tangent, policy);
        }
        due
    }

    /// In place of contact and pins: finds the forces of both, and with them the final velocity.
    #[inline(never)]
    pub(super) fn react(&mut self, outside: &mut Outside) {
        if const { Self::TOOLS } {
            self.gather_tools(&mut outside.tools);
        }
        let mut touched = false;
        for pass in 1..=MOST_PASSES {
            let change = self.meet(outside);
            touched |= change.is_some();
            if pass == MOST_PASSES || !self.solve_again(change.filter(|_| pass == 1).unwrap_or(Real::ZERO)) {
                break;
            }
        }
        self.report_forces(outside);
        if const { Self::TOOLS } {
            self.count_tools(&mut outside.tools);
        }
        let (index, others, part) = (self.index, self.others, self.part_of_step());
        let (mut system, mut tangent) = self.parts();
        if system.is_pinned() {
            if touched {
                system.find_reactions(&mut tangent);
            }
            let (work, half) = (&mut system.work, system.time * Real::HALF);
            // The pins have already aged by this substep.
            for (_, pin) in outside.pins.iter_mut().filter(|(_, pin)| pin.body == index && pin.holds(-half)) {
                let mut force = Vector::<N::Real, D>::ZERO;
                pin.each_held::<N, D>(&others, work.free.len(), |node, axis| {
                    force[axis] = force[axis] - get::<N, D>(work.residual, node)[axis];
                    work.residual[node][axis] = N::zeroed();
                });
                (force * part).accumulate(&mut pin.force);
            }
        }
        system.finish();
    }

    /// With −1 before a change of the velocities from outside the solve and 1 after it, keeps that change's
    /// momentum in any later solve of this substep.
    pub(super) fn shift_target(&mut self, sign: N::Real) {
        if const { Self::IMPLICIT } && self.is_implicit() {
            let System { work, velocity, .. } = self.system();
            for ((target, free), velocity) in work.target.iter_mut().zip(&*work.free).zip(&*velocity) {
                Vector::<N, D>::head(velocity).zip(Vector::head(free), N::times).scaled(sign).add_to(target);
            }
        }
    }

    fn part_of_step(&self) -> N::Real {
        self.time / Real::of(self.clock.step)
    }

    /// Whether a solve of this step did not converge.
    #[inline(never)]
    pub(super) fn has_failed(&mut self) -> bool {
        self.system().work.memory.failures != 0
    }
}

impl<N: Number, const D: usize, const KINDS: u32> World<'_, N, D, KINDS> {
    /// How often an [implicit](crate::BodyModel::is_implicit) body solved with its factor in the last step,
    /// which is most of its cost. Zero for another.
    pub fn iterations(&self, body: Handle<Body>) -> Result<u32> {
        let body = self.instance(body)?;
        let start = body.view.workspace.len().saturating_sub(body.model.implicit_bytes() as usize);
        let memory = zerocopy::FromBytes::read_from_prefix(&body.view.workspace[start..]);
        Ok(memory.map_or(0, |(memory, _): (Memory<N::Real, D>, _)| memory.solves))
    }
}
