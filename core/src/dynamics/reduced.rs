//! A reduced body that anything can meet, through a substep in which no row acts.
//!
//! Its modes ride in a frame that moves as a rigid body does (Pentland and Williams, "Good Vibrations: Modal Dynamics
//! for Graphics and Animation"). Each node then gets the velocity that takes it to its place in that. Rows add to this in
//! [`modal`](super::implicit::modal).

use super::active::ActiveBody;
use super::implicit::{orientation, vector_at};
use super::rigid::{RigidMotion, solve_spin};
use super::state::{BodyState, CLEAR};
use super::timing::links_implicit;
use crate::elements::modes::Modes;
use crate::elements::modes::memory::SolidMemory;
use crate::elements::modes::oscillators::{Conditions, Oscillators, Term};
use crate::elements::{SetPlace, nodes::Nodes};
use crate::geometry::{CollisionMesh, Quaternion, Rotation, factorial, real_normal};
use crate::kinds;
use crate::number::{Math, Matrix, Node, Number, RATIO, Real, Scalar, Vector};
use crate::rows::law::{Space, spatial};
use crate::storage::cast;

/// A reduced body with its memory.
pub(super) struct Reduced<'k, N: Scalar, const D: usize> {
    pub(super) modes: Modes<'k, N>,
    pub(super) memory: SolidMemory<'k, N>,
}

/// Whether a world that links these kinds has reduced bodies that anything can meet.
pub(crate) const fn links_reduced<N: Scalar>(linked: u32) -> bool {
    kinds::has(linked, kinds::REDUCED) && links_implicit::<N>(linked)
}

impl BodyState {
    /// What the gains of its modes follow from, in substeps of `time`.
    pub(crate) fn conditions<R: Real>(&self, time: R) -> Conditions<R> {
        Conditions {
            time,
            damping: R::of(self.handling.damping) + R::of(self.handling.drag),
            stiffness: R::of(self.material.stiffness),
            mass: R::of(self.material.mass),
        }
    }
}

impl<N: Scalar> Modes<'_, N> {
    /// The acceleration that loads the modes of a held body: its `gravity` now, less what its settled strain bears.
    pub(crate) fn excess_gravity(&self, gravity: Space<N::Real>, own: &Oscillators<N>) -> Space<N::Real> {
        gravity * own.conditions.mass
            - Vector(self.record.gravity).map(Real::of_f32) * own.conditions.stiffness
    }
}

impl<N: Scalar, const D: usize> Reduced<'_, N, D> {
    pub(super) fn rotation(&self) -> Quaternion<N::Real> {
        Quaternion::new(self.memory.carrier.rotation)
    }

    /// Where the body's axes point.
    pub(super) fn axes(&self) -> Matrix<N::Real, D> {
        let rotation = self.rotation();
        Vector::from_fn(|axis| Vector::head(&rotation.axis(axis).0))
    }

    /// The inertia tensor of each kilogram, times a `spin`, where the body has that `rotation`.
    pub(super) fn momentum_of(&self, rotation: Quaternion<N::Real>, spin: Space<N::Real>) -> Space<N::Real> {
        let ([diagonal, off], own) = (self.inertia(), rotation.inverse().turn(spin));
        let row = |axis: usize| {
            let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
            diagonal[axis] * own[axis] + off[last] * own[next] + off[next] * own[last]
        };
        rotation.turn(Vector::from_fn(row))
    }

    fn inertia(&self) -> [Space<N::Real>; 2] {
        self.modes.record.inertia.map(|own| Vector(own).map(Real::of_f32))
    }

    /// Its spin, if it had that `rotation`.
    fn spin(&self, rotation: Quaternion<N::Real>) -> Space<N::Real> {
        let ([diagonal, off], momentum) = (self.inertia(), Vector(self.memory.carrier.momentum));
        if const { D == 2 } {
            return Vector([Real::ZERO, Real::ZERO, momentum[2] / diagonal[2]]);
        }
        let scale = N::Real::of_count(2) / diagonal.reduce(core::ops::Add::add);
        rotation.turn(solve_spin(diagonal * scale, off * scale, rotation.inverse().turn(momentum) * scale))
    }

    /// Turns it by `angles`.
    pub(super) fn turn_by(&mut self, angles: Space<N::Real>) {
        if angles != Vector::ZERO {
            self.memory.carrier.rotation =
                Quaternion::from_angles(angles).after(self.rotation()).normalised().parts();
        }
    }

    /// Sets `amounts` to the load on each mode from a `force` on each node. Returns their sum and their torque.
    pub(super) fn project(
        &mut self,
        position: &[Node<N>],
        force: impl Fn(usize) -> Vector<N::Real, D>,
    ) -> [Space<N::Real>; 2] {
        let (axes, centre) = (self.axes(), Vector::head(&self.memory.carrier.centre));
        let (mut total, mut torque) = (Vector::ZERO, Vector::ZERO);
        self.memory.amounts.fill(N::zeroed());
        for node in 0..position.len() {
            let own = force(node);
            if own != Vector::ZERO {
                (total, torque) = (total + own, torque + (vector_at(position, node) - centre).outer(own));
                self.load(node, axes.map(|axis| axis.inner(own)));
            }
        }
        [spatial(total), torque]
    }

    /// Adds to `amounts` the load of its even pressure, which acts on its `surface` at rest. On the strained one it would
    /// buckle the body, since linear modes lack the stiffness that the pressure's own stress gives.
    fn squeeze(&mut self, surface: CollisionMesh) {
        let pressure = core::mem::replace(&mut self.memory.carrier.pressure, Real::ZERO);
        if pressure == Real::ZERO {
            return;
        }
        let reference = self.modes.reference;
        let (facets, each) = (surface.facets::<D>(), -pressure / Real::of_count(factorial(D)));
        for facet in 0..facets.len() {
            let points = facets.corners.map(|column| column[facet] as usize);
            let places = points.map(|point| surface.points.sample::<N, D>(reference, point).to_real(0));
            let force = real_normal(|corner| places[corner] - places[0]) * each;
            for point in points {
                surface
                    .points
                    .each_node((reference.len(), point), |node, weight| self.load(node, force * weight));
            }
        }
    }

    /// Adds to `amounts` the load of a `force` on a node, along the body's axes.
    #[inline(always)]
    fn load(&mut self, node: usize, force: Vector<N::Real, D>) {
        let force = Vector::<N, D>::from_real(force, 0);
        for (load, shape) in self.memory.amounts.iter_mut().zip(self.modes.shapes_at(node)) {
            *load = *load + Vector::head(shape).dot(force);
        }
    }

    /// Gives a free body the impulse and the angular impulse of each kilogram.
    pub(super) fn push_whole(&mut self, [linear, angular]: [Space<N::Real>; 2]) {
        let carrier = &mut *self.memory.carrier;
        carrier.velocity = (Vector(carrier.velocity) + linear).0;
        carrier.momentum = (Vector(carrier.momentum) + angular).0;
    }

    /// Takes up whatever has changed the velocities of the `nodes` since the last substep. The model has that `mass`.
    fn take_pushes(&mut self, nodes: &Nodes<N>, mass: N::Real) {
        if self.memory.carrier.rotation == [Real::ZERO; 4] {
            let (centre, axes) = orientation::<N, D>(nodes.position, self.modes.reference, nodes.share);
            let columns = Vector::from_fn(|axis| {
                if axis < D { spatial(axes[axis]) } else { Vector([Real::ZERO, Real::ZERO, Real::ONE]) }
            });
            self.memory.carrier.centre = spatial(centre).0;
            self.memory.carrier.rotation = Quaternion::of(&Rotation::of(&columns)).parts();
        }
        if zerocopy::IntoBytes::as_bytes(&*nodes.velocity)
            == zerocopy::IntoBytes::as_bytes(&*self.memory.expected)
        {
            return;
        }
        let expected = core::mem::take(&mut self.memory.expected);
        let whole = self.project(nodes.position, |node| {
            (vector_at::<N, D>(nodes.velocity, node) - vector_at(expected, node))
                * nodes.share[node].to_real(RATIO)
        });
        self.memory.expected = expected;
        if !self.modes.is_held() {
            self.push_whole(whole);
        }
        let SolidMemory { oscillators, amounts, .. } = &mut self.memory;
        for ((state, amount), mode) in oscillators.states.iter_mut().zip(&**amounts).zip(self.modes.modes) {
            state.rate = state.rate + amount.scaled(mass / Real::of_f32(mode.mass));
        }
    }

    /// Moves the frame of a free body on by `time`.
    fn fly(&mut self, time: N::Real) {
        let halfway = Quaternion::from_angles(self.spin(self.rotation()) * (time * Real::HALF));
        self.turn_by(self.spin(halfway.after(self.rotation())) * time);
        let carrier = &mut *self.memory.carrier;
        carrier.centre = (Vector(carrier.centre) + Vector(carrier.velocity) * time).0;
    }

    /// The dent that a node's dashpots keep with no force on it, along the body's axes.
    #[inline(always)]
    pub(super) fn kept_dent(&self, node: usize) -> Vector<N, D> {
        let terms = &*self.memory.oscillators.terms;
        let memories = |axis: usize| &self.memory.dent_memories[(3 * node + axis) * terms.len()..];
        Vector::from_fn(|axis| -Term::excess(terms, memories(axis), N::zeroed()))
            .scaled(N::Real::ONE / Term::stiffening(terms))
    }

    /// Gives each node the velocity that takes it to its place at that `rate`.
    #[inline(never)]
    fn lead_nodes(&mut self, nodes: &mut Nodes<N>, rate: N::Real) {
        let (axes, centre) = (self.axes(), Vector::head(&self.memory.carrier.centre));
        let SolidMemory { oscillators, amounts, expected, .. } = &mut self.memory;
        amounts.iter_mut().zip(&*oscillators.states).for_each(|(amount, own)| *amount = own.place);
        expected.copy_from_slice(nodes.velocity);
        let has_dents = !self.memory.dent_memories.is_empty();
        for (node, &reference) in self.modes.reference.iter().enumerate() {
            let local = Vector::<N, D>::head(&self.modes.displaced(node, reference, self.memory.amounts));
            let place = Rotation::turn(
                &axes,
                if has_dents { local + self.kept_dent(node) } else { local }.to_real(0),
            ) + centre;
            let velocity = (place - vector_at(nodes.position, node)) * rate;
            Vector::<N, D>::from_real(velocity, 0).map(Math::flushed).put(&mut nodes.velocity[node]);
        }
    }

    /// Lets the dashpots of each node follow its dent, which is what it keeps and what has been `pressed`.
    pub(super) fn relax_dents(&mut self, pressed: Option<&[Node<N>]>) {
        for node in 0..if self.memory.dent_memories.is_empty() { 0 } else { self.modes.reference.len() } {
            let dent =
                self.kept_dent(node) + pressed.map_or(Vector::zero(), |field| Vector::head(&field[node]));
            let terms = &*self.memory.oscillators.terms;
            for axis in 0..D {
                Term::follow(
                    terms,
                    &mut self.memory.dent_memories[(3 * node + axis) * terms.len()..],
                    dent[axis],
                );
            }
        }
    }
}

impl<'k, N: Number, const D: usize, const KINDS: u32> ActiveBody<'k, N, D, KINDS> {
    /// Whether it is a reduced body that anything can meet.
    #[inline(always)]
    pub(crate) fn is_reduced(&self) -> bool {
        (const { links_reduced::<N>(KINDS) }) && kinds::has(self.state.kinds, kinds::REDUCED)
    }

    /// Whether it is one, and no row can act on it in this step.
    #[inline(always)]
    pub(crate) fn is_clear(&self) -> bool {
        self.is_reduced() && self.state.is(CLEAR)
    }

    /// Opens it, with its nodes.
    #[inline(always)]
    fn reduced(&mut self) -> Option<(Reduced<'_, N, D>, &mut Nodes<'k, N>)> {
        let modes = Modes::of(self.model)?;
        let memory = modes.solid_memory(self.state.layout.sets.memory(SetPlace::ModalSet, self.arrays.sets));
        Some((Reduced { modes, memory }, &mut self.arrays.nodes))
    }

    /// Starts a substep. At the start of a step its frame follows it.
    #[inline(never)]
    pub(super) fn begin_reduced(&mut self, starts_step: bool) -> Option<()> {
        let mass = N::Real::of(self.model.record.mass);
        let (mut body, nodes) = self.reduced()?;
        body.take_pushes(nodes, mass);
        let [centre, velocity] =
            [body.memory.carrier.centre, body.memory.carrier.velocity].map(|own| Vector::head(&own));
        if body.modes.is_held() {
            self.flying = false;
            self.state.frame_velocity = Default::default();
        } else if starts_step {
            let rigid = self.follow(RigidMotion { centre, velocity, spin: Vector::ZERO });
            let carrier = self.reduced()?.0.memory.carrier;
            [carrier.centre, carrier.velocity] = [rigid.centre, rigid.velocity].map(|own| spatial(own).0);
        }
        Some(())
    }

    /// Puts an even `pressure` on it for this substep, as in [`Carrier`](crate::elements::modes::memory::Carrier).
    pub(crate) fn press_evenly(&mut self, pressure: N::Real) {
        if let Some((body, _)) = self.reduced() {
            body.memory.carrier.pressure = pressure;
        }
    }

    /// In place of a kick: takes the modes through the substep, under the forces on the nodes. A free body also gains
    /// the velocity `uniform`.
    #[inline(never)]
    pub(super) fn kick_reduced(&mut self, uniform: Vector<N::Real, D>) -> Option<()> {
        let (conditions, timing, is_clear) =
            (self.state.conditions(self.time), self.state.timing, self.is_clear());
        let (gravity, units, surface) = (Vector::of(&self.clock.gravity), self.units, self.arrays.surface);
        let (mut body, nodes) = self.reduced()?;
        if *body.memory.oscillators.conditions != conditions {
            body.memory.oscillators.tune(body.modes.modes, body.modes.relaxation, conditions, units);
        }
        let whole = body.project(&nodes.position[..if is_clear { 0 } else { nodes.share.len() }], |node| {
            vector_at(nodes.force, node)
        });
        body.squeeze(surface);
        let excess = body.modes.is_held().then(|| {
            body.modes.excess_gravity(body.rotation().inverse().turn(gravity), &body.memory.oscillators)
        });
        let SolidMemory { oscillators, amounts, carrier, .. } = &mut body.memory;
        for (mode, load) in amounts.iter().enumerate() {
            let load =
                excess.map_or(*load, |excess| *load + N::from_real(body.modes.weight(mode, excess), 0));
            let travel = oscillators.free_travel(mode) + load.scaled(oscillators.gains[mode].load);
            oscillators.advance(mode, travel);
        }
        carrier.dented = Real::ZERO;
        if !body.modes.is_held() {
            let (loss, mobility) =
                (N::Real::of(timing.drag_loss), N::Real::of(timing.impulse_time / timing.mass));
            let [velocity, momentum] = [carrier.velocity, carrier.momentum].map(|own| Vector(own) * loss);
            body.push_whole([
                whole[0] * mobility + spatial(uniform) - velocity,
                whole[1] * mobility - momentum,
            ]);
            body.fly(conditions.time);
        }
        body.lead_nodes(nodes, Real::of(timing.rate));
        if is_clear {
            body.relax_dents(None);
        }
        Some(())
    }

    /// Ends a substep: notes the velocities that the nodes have moved with.
    #[inline(never)]
    pub(super) fn end_reduced(&mut self) {
        if let Some((body, nodes)) = self.reduced() {
            body.memory.expected.copy_from_slice(nodes.velocity);
        }
    }

    /// Whether it is a reduced body that is bent further than its modes hold for.
    pub(super) fn is_bent_too_far(&self) -> bool {
        let states = || cast(&self.arrays.sets[self.state.layout.sets.state(SetPlace::ModalSet as usize)]);
        self.is_reduced() && Modes::<N>::of(self.model).is_some_and(|own| own.is_overstretched(states(), 0))
    }
}
