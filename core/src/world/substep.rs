//! One body through one step: forces, kick, corrections and drift, once for each substep.

use super::body_state::{Arrays, BodyState, CONTAINED, ISOLATED, JUST_TORN, SUPPORTED, TORN};
use super::{Clock, Outside, Report};
use crate::elements::Units;
use crate::elements::integrate::{Kick, Kicked, drift};
use crate::elements::rigid::Rigid;
use crate::elements::springs::{Pull, Springs, Strain};
use crate::kinds;
use crate::laws::gas::gauge_pressure;
use crate::model::BodyModel;
use crate::model::format::GasRecord;
use crate::number::{Number, Place, RATIO, Real, Simd, Vector, range};
use crate::storage::Others;

/// A body while it is stepped. Values of type `N::Real` are in SI units.
pub(super) struct Substep<'k, 'a, N: Number, const D: usize, const KINDS: u32> {
    pub(super) index: u32,
    pub(super) body: &'k mut BodyState,
    pub(super) model: BodyModel<'a>,
    pub(super) arrays: Arrays<'k, N>,
    pub(super) others: Others<'k>,
    pub(super) clock: &'k Clock,
    pub(super) units: Units,
    pub(super) simd: Simd,
    /// A substep, and the time since the step began.
    pub(super) time: N::Real,
    pub(super) elapsed: N::Real,
    /// The factors from a node's speed to its travel in a substep, and back.
    pub(super) to_travel: N::Real,
    pub(super) to_speed: N::Real,
    /// Whether gravity acts on the frame, which is exact, and not on the nodes.
    pub(super) flying: bool,
    /// The mean over this substep.
    pub(super) frame_velocity: Vector<N::Real, D>,
    /// Whether a collider or a pin has acted in this step, and whether a load or a grab has.
    pub(super) supported: bool,
    pub(super) pushed: bool,
    /// Stays sound while nothing has saturated.
    pub(super) watch: N,
}

/// A body's elements, looked up once for all substeps.
pub(super) struct Elements<'a, N: Number> {
    springs: Springs<'a, N>,
    gas: Option<&'a GasRecord>,
}

impl<'k, 'a, N: Number, const D: usize, const KINDS: u32> Substep<'k, 'a, N, D, KINDS> {
    #[inline(always)]
    pub(super) fn new(
        (index, body): (u32, &'k mut BodyState),
        (model, arrays): (BodyModel<'a>, Arrays<'k, N>),
        others: Others<'k>,
        clock: &'k Clock,
        simd: Simd,
    ) -> Self {
        let (units, time) = (model.record.units, Real::of(body.timing.time));
        Self {
            to_travel: N::factor(time, units.speed, units.length),
            to_speed: N::factor(Real::of(body.timing.rate), units.length, units.speed),
            elapsed: Real::ZERO,
            flying: false,
            frame_velocity: Vector::ZERO,
            supported: false,
            pushed: false,
            watch: N::zeroed(),
            index,
            body,
            model,
            arrays,
            others,
            clock,
            units,
            simd,
            time,
        }
    }

    const fn links(kind: u32) -> bool {
        KINDS & kind != 0
    }

    /// The whole step of a body that is alone. Bodies that may touch go through the same stages together.
    #[inline(always)]
    pub(super) fn run(mut self, outside: &mut Outside) -> Report {
        self.begin(outside);
        let elements = self.elements();
        for substep in 0..self.body.timing.substeps as u32 {
            let (fastest, uniform) = self.push(outside, &elements, substep);
            self.collide(&mut outside.colliders, fastest, uniform);
            self.travel(outside);
        }
        self.end()
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, outside: &Outside) {
        if Self::links(kinds::BREAKING) && self.body.is(JUST_TORN) {
            self.forget_tears();
        }
        let pinned = outside.pins.iter().any(|pin| pin.body == self.index && pin.holds(N::Real::ZERO));
        self.flying = !pinned && !self.body.is(SUPPORTED) && range::is_zero(&[self.body.handling.drag]);
    }

    #[inline(always)]
    pub(super) fn elements(&self) -> Elements<'a, N> {
        Elements {
            springs: self.model.spring_data(),
            gas: self.model.gas().filter(|_| Self::links(kinds::GAS)),
        }
    }

    /// The first half of a substep: all forces act on the velocities. Returns a bound on those, and what
    /// every node gained apart from its own forces.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        outside: &mut Outside,
        elements: &Elements<N>,
        substep: u32,
    ) -> (N, Vector<N::Real, D>) {
        let index = self.index;
        self.elapsed = self.time * Real::of_count(substep);
        let rigid = (substep == 0 || self.is_damped_whole()).then(|| {
            let rigid = Rigid::of(self.simd, &self.arrays.nodes, self.units);
            if substep == 0 { self.follow(rigid) } else { rigid }
        });
        if const { Self::IMPLICIT } && self.is_implicit() {
            self.stand_still();
        }
        self.stretch(&elements.springs);
        if const { Self::FEM } {
            self.strain(true);
        }
        if const { Self::VOXELS } {
            self.push_voxels();
        }
        self.stiffen();
        if const { Self::IMPLICIT } && self.is_implicit() {
            self.set_aside();
        }
        let waits = elements.gas.is_some_and(|gas| self.inflate(gas));
        outside.loads.iter_mut().filter(|(_, load)| load.body == index).for_each(|(_, load)| self.bear(load));
        if const { Self::TOOLS } {
            self.bear_tools(&mut outside.tools);
        }
        let gravity = if waits { Vector::ZERO } else { Vector::of(&self.clock.gravity) };
        let uniform = self.accelerate(gravity);
        let fastest = self.kick(uniform, rigid);
        if const { Self::TOOLS } && !self.is_implicit() {
            self.look_for_tools(&mut outside.tools, fastest);
        }
        if const { Self::IMPLICIT } && self.is_implicit() {
            self.solve(outside);
            return (fastest, uniform);
        }
        outside.grabs.iter_mut().filter(|(_, grab)| grab.body == index).for_each(|(_, grab)| self.pull(grab));
        (fastest, uniform)
    }

    /// The second half, after contact: pins have the last word, and the nodes move.
    #[inline(always)]
    pub(super) fn travel(&mut self, outside: &mut Outside) {
        let index = self.index;
        if const { Self::IMPLICIT } && self.is_implicit() {
            self.react(outside);
        } else {
            if const { Self::TOOLS } {
                self.meet_tools(outside);
            }
            outside.pins.iter_mut().filter(|(_, pin)| pin.body == index).for_each(|(_, pin)| self.hold(pin));
        }
        drift::<N, D>(&mut self.arrays.nodes, self.to_travel);
        self.move_frame();
    }

    #[inline(always)]
    pub(super) fn end(mut self) -> Report {
        self.body.set(SUPPORTED, self.supported);
        self.body.set(ISOLATED, self.flying && !self.supported && !self.pushed);
        let mut report = self.report();
        if const { Self::IMPLICIT } && self.is_implicit() {
            report.not_converged = self.has_failed().into();
        }
        if const { Self::FEM } {
            self.arrays.update_tensions::<D>(&self.model, self.simd);
        }
        report
    }

    #[inline(never)]
    fn stretch(&mut self, springs: &Springs<N>) {
        let damped = Self::links(kinds::DAMPERS) && !springs.damping.is_empty();
        let plastic = Self::links(kinds::BREAKING) && !springs.breaking.is_empty();
        let strain = match (damped, plastic) {
            _ if !Self::links(kinds::SPRINGS) => return,
            (false, false) => self.pull_springs::<false, false>(springs),
            (true, false) => self.pull_springs::<true, false>(springs),
            (false, true) => self.pull_springs::<false, true>(springs),
            (true, true) => self.pull_springs::<true, true>(springs),
        };
        self.watch = self.watch.greater(strain.watch);
        if plastic && strain.overstretch > N::zeroed() {
            self.body.set(TORN | JUST_TORN, true);
            self.body.pieces = self.arrays.find_pieces::<KINDS>(&self.model);
        }
    }

    #[inline(always)]
    fn pull_springs<const DAMPED: bool, const PLASTIC: bool>(&mut self, springs: &Springs<N>) -> Strain<N> {
        let Arrays { nodes, plastic_length, .. } = &mut self.arrays;
        N::run(self.simd, Pull::<N, D, DAMPED, PLASTIC> { springs, plastic_length, nodes })
    }

    /// Adds the gas's forces. Returns whether gravity is still waiting for it.
    #[inline(never)]
    fn inflate(&mut self, gas: &GasRecord) -> bool {
        let (ramp, age) = (N::Real::of(gas.inflate), N::Real::narrow(self.body.age) + self.time * Real::HALF);
        let mut pressure = N::Real::of(self.body.pressure);
        if age < ramp {
            pressure = pressure * age / ramp;
            self.body.age.add(self.time);
        }
        if !self.body.is(TORN) {
            let (skin, nodes) = (self.model.hull::<D>(), &mut self.arrays.nodes);
            let content = skin.content(self.simd, nodes.position);
            let felt = gauge_pressure(
                pressure,
                Real::of(gas.ambient),
                Real::of(self.body.rest_content),
                content.to_real(0),
            );
            let felt = if D == 2 { felt * Real::of(self.model.thickness()) } else { felt };
            let watch = skin.press(self.simd, (nodes.position, nodes.force), felt, self.units);
            self.watch = self.watch.greater(watch).watching(Vector([content; 2]));
        }
        age < ramp && gas.hold != 0
    }

    fn is_in_pieces(&self) -> bool {
        Self::links(kinds::BREAKING) && self.body.pieces > 1
    }

    fn is_damped_whole(&self) -> bool {
        !range::is_zero(&[self.body.timing.damping_loss]) && !self.is_in_pieces()
    }

    /// Adds the forces, `uniform`, drag and damping to the velocities. Returns a bound on their size.
    #[inline(never)]
    fn kick(&mut self, uniform: Vector<N::Real, D>, rigid: Option<Rigid<N::Real, D>>) -> N {
        let (drag, damping) =
            (N::Real::of(self.body.timing.drag_loss), N::Real::of(self.body.timing.damping_loss));
        if self.is_in_pieces() && damping != Real::ZERO {
            self.arrays.pieces.damp::<N, D>(&mut self.arrays.nodes, damping, self.units);
        }
        let (mut uniform, mut spin, mut loss) = (uniform, [Real::ZERO; 3], drag);
        if let Some(rigid) = rigid.filter(|_| self.is_damped_whole()) {
            let gain = damping - damping * drag;
            let (at_origin, turning) = rigid.field::<N>(gain, self.units);
            (uniform, spin, loss) = (uniform + at_origin, turning, loss + gain);
        }
        let (nodes, uniform) = (&mut self.arrays.nodes, Vector::from_real(uniform, self.units.speed));
        let Kicked { fastest, watch } = if loss == Real::ZERO && !N::IS_FIXED {
            N::run(self.simd, Kick::<N, D, false> { nodes, uniform, spin, loss: N::zeroed() })
        } else {
            N::run(self.simd, Kick::<N, D, true> { nodes, uniform, spin, loss: N::from_real(loss, RATIO) })
        };
        self.watch = self.watch.greater(watch).watching(Vector([fastest; 2]));
        fastest
    }

    /// The part of the step's mean force that one substep's `change` in the body's velocity stands for.
    pub(super) fn mean_force(&self, change: Vector<N, D>) -> Vector<N::Real, D> {
        change.to_real(self.units.speed) * Real::of(self.body.timing.to_force)
    }

    fn report(&mut self) -> Report {
        let nodes = &mut self.arrays.nodes;
        let sound = nodes.position.iter().all(|node| node[..D].iter().all(|place| place.is_sound()));
        if N::IS_FIXED {
            return Report {
                range_exceeded: u32::from(!sound || !self.watch.is_sound()),
                ..Report::default()
            };
        }
        if sound && self.body.frame.is_finite::<N::Real>() && self.body.frame_velocity.is_finite::<N::Real>()
        {
            return Report::default();
        }
        self.contain();
        Report { non_finite: 1, ..Report::default() }
    }

    /// Leaves nothing that is not finite, for NaN has different bits on different targets.
    #[cold]
    fn contain(&mut self) {
        let rest = self.arrays.rest(&self.model);
        let Arrays { nodes, plastic_length, grips, .. } = &mut self.arrays;
        nodes.position.copy_from_slice(rest);
        [&mut *nodes.velocity, &mut *grips.place].into_iter().for_each(|field| field.fill([N::zeroed(); 4]));
        plastic_length.iter_mut().zip(self.model.spring_data().rest).for_each(|(own, rest)| *own = *rest);
        if !self.body.frame.is_finite::<N::Real>() {
            self.body.frame = Place::of::<N::Real>(&self.model.record.centre);
        }
        self.arrays.workspace.fill(0);
        self.body.frame_velocity = Place::default();
        self.body.flags = CONTAINED;
        self.body.forget_nearby();
    }
}
