//! The tick and the step of a world that is one [stylus](crate::haptics::stylus) on one reduced body.

use super::state::{State, Surroundings};
use crate::constraints::constraint::Constraint;
use crate::haptics::Space;
use crate::haptics::state::Tool;
use crate::haptics::twist::Pose;
use crate::kinds;
use crate::number::{Number, Real, Vector};
use crate::report::Report;
use crate::storage::Handle;

impl State<'_> {
    /// As [`World::touch`](crate::World::touch).
    #[inline(always)]
    pub(crate) fn touch_organ<N: Number, const KINDS: u32>(
        &mut self,
        tool: Handle<Tool>,
        position: Option<Space<N::Real>>,
    ) -> Space<N::Real> {
        let Surroundings { tools, colliders, .. } = &mut self.surroundings;
        match (self.bodies.organ::<N, KINDS>(), tools.take_in_hand::<N>(tool)) {
            (Some(mut organ), Some(mut tool)) => tool.tick_on(&mut organ, colliders, position),
            _ => Vector::ZERO,
        }
    }

    /// The torque of the body's friction about the ball's centre, along the device's axes.
    pub(crate) fn torque_on_stylus<N: Number>(&self, tool: Handle<Tool>) -> Space<N::Real> {
        let touch = self.bodies.view_at::<N>(0).and_then(|body| body.touch());
        touch.zip(self.surroundings.tools.view::<N::Real>(tool).ok()).map_or(
            Vector::ZERO,
            |(touch, (_, seen))| {
                seen.tuning.in_device((Vector(touch.normal) * seen.tuning.radius).outer(Vector(touch.force)))
            },
        )
    }

    /// Gives the body's one pin its force and its torque. Its nodes leave that `load` to it, and the ball adds its own.
    fn report_support<N: Number>(&mut self, [force, torque]: [Space<N::Real>; 2]) -> Option<()> {
        let (body, Surroundings { tools, constraints, .. }) =
            (self.bodies.view_at::<N>(0)?, &mut self.surroundings);
        let (touch, (_, pin)) = (body.touch()?, constraints.pins.iter_mut().next()?);
        let place = tools
            .stylus_centre::<N>(&body)
            .map_or(Vector::ZERO, |(centre, radius)| centre - Vector(touch.normal) * radius);
        let (force, torque) = (force + Vector(touch.force), torque + place.outer(Vector(touch.force)));
        let middle =
            pin.middle::<N>(self.bodies.pool.get(*pin.clone().block()?), body.model.record.units.length);
        *pin.mean_force()? = (-force).values();
        *pin.mean_torque()? = (middle.outer(force) - torque).map(Real::to_f32);
        Some(())
    }

    #[inline(never)]
    pub(super) fn step_palpated<N: Number, const KINDS: u32>(&mut self) -> Report {
        let (Surroundings { tools, colliders, .. }, clock) = (&mut self.surroundings, &mut *self.clock);
        let (model, step) = (self.bodies.models.first().copied(), N::Real::of(clock.step));
        let (mut report, mut is_touched) = (Report::default(), false);
        clock.steps = clock.steps.wrapping_add(1);
        let Some(mut organ) = self.bodies.organ::<N, KINDS>() else { return report };
        tools.each::<N>(|tool| {
            if tool.state.step.to_bits() != clock.step.to_bits() {
                tool.tune(clock.step);
                tool.tune_coupling();
            }
            while tool.begin_path_tick() {
                let position = model.and_then(|model| tool.place_on_path(&model)).map(|place| place.2);
                tool.tick_on(&mut organ, colliders, position);
            }
            // A device that has not been read stays where it was.
            if tool.ticks.present != 0 && !organ.has_ticked() {
                tool.tick_on(&mut organ, colliders, Some(Pose::of(tool.hand.pose).position));
            }
            tool.state.path_ticks = 0;
            report.tool_faults = core::mem::take(&mut tool.state.faults);
            is_touched = tool.ticks.present != 0;
        });
        organ.tune(step);
        report = Report { tool_faults: report.tool_faults, ..organ.step(clock, is_touched) };
        if organ.is_drawn()
            && let Some(load) = self.bodies.draw_organ::<N>(step, &clock.gravity)
            && const { kinds::has_constraints(KINDS) }
        {
            self.report_support::<N>(load);
        }
        report
    }
}
