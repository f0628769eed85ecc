//! A body while it is stepped: the parts of a substep that are its own.

use core::marker::PhantomData;

use zerocopy::FromZeros;

use super::arrays::BodyArrays;
use super::clock::Clock;
use super::rigid::RigidMotion;
use super::state::{BodyState, CONTAINED, ISOLATED, SUPPORTED};
use super::timing::{Timing, links_implicit};
use crate::elements::OpenSets;
use crate::elements::SetPlace;
use crate::elements::body_model::BodyModel;
use crate::elements::set::element_flags::TORN;
use crate::elements::set::{ForceEvents, ForcePass};
use crate::elements::turns::NodeTurn;
use crate::format::{File, Units};
use crate::kinds;
use crate::number::{Number, Place, Real, Scalar, Simd, Vector, range};
use crate::report::Report;
use crate::storage::Others;
use crate::storage::cast_mut;

/// Stands for a number type, a dimension and a set of kinds. The layers above give it their generic kernels as
/// methods of a trait, so that the code which calls those is compiled once.
pub(crate) struct Typed<N, const D: usize, const KINDS: u32>(PhantomData<fn() -> N>);

impl<N, const D: usize, const KINDS: u32> Typed<N, D, KINDS> {
    pub(crate) const NEW: Self = Self(PhantomData);
}

/// A body with all that it needs to be stepped apart from the others.
pub(crate) struct BodyTask<'k> {
    pub(crate) index: u32,
    pub(crate) state: &'k mut BodyState,
    pub(crate) model: BodyModel<'k>,
    pub(crate) block: &'k mut [u8],
    /// The rest of the pool.
    pub(crate) others: Others<'k>,
    pub(crate) clock: &'k Clock,
    pub(crate) simd: Simd,
    /// Memory for the rows of an implicit body that is stepped alone.
    pub(crate) workspace: &'k mut [u8],
}

impl<'k> BodyTask<'k> {
    #[inline(always)]
    pub(crate) fn new(
        (index, state): (u32, &'k mut BodyState),
        models: &[File<'k>],
        (block, others): (&'k mut [u8], Others<'k>),
        clock: &'k Clock,
        simd: Simd,
    ) -> Option<Self> {
        Some(Self {
            index,
            model: state.model(models)?,
            state,
            block,
            others,
            clock,
            simd,
            workspace: &mut [],
        })
    }

    /// Changes the count of its substeps.
    pub(crate) fn set_substeps<N: Scalar>(&mut self, substeps: u32) {
        let state = &mut *self.state;
        if state.timing.substeps != u64::from(substeps) {
            state.timing =
                Timing::new::<N::Real>(self.clock.step, substeps, &state.handling, state.timing.mass);
            BodyArrays::<N>::carve(self.block, &state.layout, &self.model)
                .set_mobility(&self.model, &state.timing);
        }
    }

    #[inline(always)]
    pub(crate) fn open<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
    ) -> ActiveBody<'_, N, D, KINDS> {
        let (units, time) = (self.model.record.units, Real::of(self.state.timing.time));
        ActiveBody {
            to_travel: N::factor(time, units.speed, units.length),
            to_speed: N::factor(Real::of(self.state.timing.rate), units.length, units.speed),
            elapsed: Real::ZERO,
            flying: false,
            frame_velocity: Vector::ZERO,
            supported: false,
            pushed: false,
            overflow: N::zeroed(),
            index: self.index,
            arrays: BodyArrays::carve_in::<KINDS>(self.block, &self.state.layout, &self.model),
            state: self.state,
            model: &self.model,
            others: &self.others,
            clock: self.clock,
            units,
            simd: self.simd,
            time,
        }
    }
}

/// A body while it is stepped. Values of type `N::Real` are in SI units.
pub(crate) struct ActiveBody<'k, N: Number, const D: usize, const KINDS: u32> {
    pub(crate) index: u32,
    pub(crate) state: &'k mut BodyState,
    pub(crate) model: &'k BodyModel<'k>,
    pub(crate) arrays: BodyArrays<'k, N>,
    pub(crate) others: &'k Others<'k>,
    pub(crate) clock: &'k Clock,
    pub(crate) units: Units,
    pub(crate) simd: Simd,
    /// A substep, and the time since the step began.
    pub(crate) time: N::Real,
    pub(crate) elapsed: N::Real,
    /// The factors from a node's speed to its travel in a substep, and back.
    pub(crate) to_travel: N::Real,
    pub(crate) to_speed: N::Real,
    /// Whether gravity acts on the frame, which is exact, and not on the nodes.
    pub(crate) flying: bool,
    /// The frame's mean velocity over this substep.
    pub(crate) frame_velocity: Vector<N::Real, D>,
    /// Whether a collider or a pin has acted in this step, and whether a load or a grab has.
    pub(crate) supported: bool,
    pub(crate) pushed: bool,
    /// The [overflow flag](crate::number::Math::flagging) of fixed point.
    pub(crate) overflow: N,
}

impl<'k, N: Number, const D: usize, const KINDS: u32> ActiveBody<'k, N, D, KINDS> {
    #[inline(always)]
    pub(crate) fn is_implicit(&self) -> bool {
        (const { links_implicit::<N>(KINDS) }) && self.state.steps_implicitly()
    }

    #[inline(always)]
    pub(crate) fn open_sets(&self) -> OpenSets<'k, N, D, KINDS> {
        self.state.open_sets(self.model, self.arrays.topology)
    }

    /// Whether it is a rod or a shell.
    #[inline(always)]
    pub(crate) fn is_thin(&self) -> bool {
        (const { kinds::has(KINDS, kinds::THIN) && !N::IS_FIXED })
            && kinds::has(self.state.kinds, kinds::THIN)
    }

    /// The clamp and the torques at each node of a rod or a shell. Empty for any other body.
    #[inline(always)]
    pub(crate) fn node_turns(&mut self) -> &mut [NodeTurn] {
        if !self.is_thin() {
            return &mut [];
        }
        let place =
            if kinds::has(self.state.kinds, kinds::RODS) { SetPlace::RodSet } else { SetPlace::ShellSet };
        &mut cast_mut(&mut self.arrays.sets[self.state.layout.sets.scratch(place as usize)])
            [..self.arrays.nodes.share.len()]
    }

    /// Whether it has torn or been cut, so that no pressure stays in it.
    pub(crate) fn leaks(&self) -> bool {
        // Cutting adds nodes.
        self.state.is(TORN) || self.arrays.nodes.share.len() != self.model.nodes()
    }

    /// Starts a step, in which a constraint or a fluid may hold it.
    #[inline(always)]
    pub(crate) fn begin(&mut self, is_held: bool) {
        self.flying = !is_held && !self.state.is(SUPPORTED) && range::is_zero(&[self.state.handling.drag]);
    }

    /// Starts a substep. Returns the rigid motion of its nodes, if that is needed for damping.
    #[inline(always)]
    pub(crate) fn begin_substep(&mut self, substep: u32) -> Option<RigidMotion<N::Real, D>> {
        self.elapsed = self.time * Real::of_count(substep);
        self.node_turns().zero();
        if self.is_reduced() {
            self.begin_reduced(substep == 0);
            return None;
        }
        (substep == 0 || self.is_damped_whole()).then(|| {
            let rigid = RigidMotion::of(self.simd, &self.arrays.nodes, self.units);
            if substep == 0 { self.follow(rigid) } else { rigid }
        })
    }

    /// Adds the forces of its elements, and returns the gravity that is to act with them.
    #[inline]
    pub(crate) fn add_element_forces(
        &mut self,
        sets: &OpenSets<N, D, KINDS>,
        starts_step: bool,
    ) -> Vector<N::Real, D> {
        if self.is_reduced() {
            return Vector::of(&self.clock.gravity);
        }
        if self.is_untangling() {
            // Without its elements it could not bear its weight.
            return if self.flying { Vector::of(&self.clock.gravity) } else { Vector::ZERO };
        }
        let mut events = ForceEvents::default();
        if const { links_implicit::<N>(KINDS) } && self.is_implicit() {
            self.hide_velocities();
        }
        self.add_forces_of::<true>(sets, starts_step, &mut events);
        if starts_step {
            self.keep_watch(sets);
        }
        self.scale_by_stiffness();
        if const { links_implicit::<N>(KINDS) } && self.is_implicit() {
            self.set_forces_aside();
        }
        self.add_forces_of::<false>(sets, starts_step, &mut events);
        if events.tore {
            self.state.pieces = self.arrays.find_pieces(sets);
        }
        if events.holds_gravity { Vector::ZERO } else { Vector::of(&self.clock.gravity) }
    }

    #[inline(always)]
    fn add_forces_of<const MATERIAL: bool>(
        &mut self,
        sets: &OpenSets<N, D, KINDS>,
        starts_step: bool,
        events: &mut ForceEvents,
    ) {
        let pass = &mut ForcePass {
            is_implicit: self.is_implicit(),
            nodes: &mut self.arrays.nodes,
            simd: self.simd,
            units: self.units,
            time: self.time,
            step: self.clock.step,
            starts_step,
            factors: [self.state.material.stiffness, self.state.material.mass],
            flags: &mut self.state.flags,
            overflow: &mut self.overflow,
            events,
        };
        sets.add_forces::<MATERIAL>(self.arrays.sets, pass);
    }

    /// Turns the forces of the model's material, the only ones so far, into those of the instance's.
    #[inline(always)]
    fn scale_by_stiffness(&mut self) {
        if const { kinds::has(KINDS, kinds::MATERIALS) }
            && self.state.material.stiffness.to_bits() != 1f64.to_bits()
        {
            let factor = N::Real::of(self.state.material.stiffness);
            for force in &mut *self.arrays.nodes.force {
                Vector::<N, D>::head(force).scaled(factor).put(force);
            }
        }
    }

    /// The part of the step's mean force that one substep's `change` in the body's velocity stands for.
    pub(crate) fn mean_force(&self, change: Vector<N, D>) -> Vector<N::Real, D> {
        change.to_real(self.units.speed) * Real::of(self.state.timing.to_force)
    }

    /// The substep over the step.
    pub(crate) fn part_of_step(&self) -> N::Real {
        self.time / Real::of(self.clock.step)
    }

    /// Ends a step.
    #[inline(always)]
    pub(crate) fn end(&mut self, sets: &OpenSets<N, D, KINDS>) -> Report {
        self.state.set(SUPPORTED, self.supported);
        self.state.set(ISOLATED, self.flying && !self.supported && !self.pushed);
        let mut report = self.check_soundness();
        if const { links_implicit::<N>(KINDS) } && self.is_implicit() && !self.is_clear() {
            self.report_solves(&mut report);
        }
        report.overstretched =
            (self.condition().is_some_and(|own| own.is_overstretched) || self.is_bent_too_far()).into();
        report.inside_out = self.end_watch().into();
        sets.prepare_readings(self.arrays.sets, self.arrays.nodes.position, self.simd);
        report
    }

    fn check_soundness(&mut self) -> Report {
        let nodes = &mut self.arrays.nodes;
        let sound = nodes
            .position
            .iter()
            .all(|node| Vector::<N, D>::head(node).map(N::is_sound).reduce(|a, b| a & b));
        if N::IS_FIXED {
            return Report {
                range_exceeded: u32::from(!sound || !self.overflow.is_sound()),
                ..Report::default()
            };
        }
        if sound
            && self.state.frame.is_finite::<N::Real>()
            && self.state.frame_velocity.is_finite::<N::Real>()
        {
            return Report::default();
        }
        self.contain();
        Report { non_finite: 1, ..Report::default() }
    }

    /// Leaves nothing that is not finite, for NaN has different bits on different targets.
    #[cold]
    fn contain(&mut self) {
        self.open_sets().reset(self.arrays.sets, self.simd);
        let rest = self.arrays.rest(self.model);
        let BodyArrays { nodes, sticking, solver, .. } = &mut self.arrays;
        nodes.position.copy_from_slice(rest);
        nodes.velocity.fill([N::zeroed(); 4]);
        sticking.place.fill([N::zeroed(); 4]);
        solver.fill(0);
        if !self.state.frame.is_finite::<N::Real>() {
            self.state.frame = Place::of::<N::Real>(&self.model.record.centre);
        }
        self.state.frame_velocity = Place::default();
        self.state.flags = CONTAINED;
        self.state.forget_nearby();
    }
}
