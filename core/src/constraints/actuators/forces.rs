//! An actuator within a substep. Its clock has already gone on to the substep's end.

use super::ActuatorState;
use super::definition::{BY_EXTENT, CABLE};
use crate::dynamics::active::ActiveBody;
use crate::dynamics::implicit::places::on_gauge;
use crate::geometry::Anchor;
use crate::geometry::gauge::direction_of;
use crate::number::{Math, Number, RATIO, Real, Vector};
use crate::rows::law::{RECOVERY, spatial};
use crate::rows::{End, Problem, Row, Source};

/// No node's gradient is this many times that of a unit cable, or of a facet as large as the spacing.
const STEEPEST: u32 = 256;

impl ActuatorState {
    /// Its points, or none once a cavity leaks.
    fn live_points<'k, N: Number, const D: usize, const KINDS: u32>(
        &self,
        body: &ActiveBody<'k, N, D, KINDS>,
    ) -> &'k [Anchor] {
        let leaks = !self.settings.is(CABLE) && body.leaks();
        if leaks { &[] } else { self.points(body.others.get(self.block), body.arrays.nodes.position.len()) }
    }

    /// Returns its extent. `visit` is given parts of the gradient of that, each with its point.
    fn measure<N: Number, const D: usize, const KINDS: u32>(
        &self,
        body: &ActiveBody<N, D, KINDS>,
        points: &[Anchor],
        visit: &mut dyn FnMut(&Anchor, Vector<N::Real, D>),
    ) -> N::Real {
        let place =
            |point: &Anchor| point.sample::<N, D>(body.arrays.nodes.position).to_real(body.units.length);
        let depth = self.depth::<N::Real, D>(body.model.record.thickness);
        let mut extent =
            self.gauge(points).measure(&place, &mut |point, gradient| visit(point, gradient * depth)) * depth;
        if let Some(first) = points.first()
            && let Some((length, direction)) = self.lead(place(first), &body.state.frame).map(direction_of)
        {
            extent = extent - length;
            visit(first, direction);
        }
        extent
    }

    /// Adds its gradient times `factor` to the nodes' forces, in that `unit`.
    fn add_gradient<N: Number, const D: usize, const KINDS: u32>(
        &self,
        body: &mut ActiveBody<N, D, KINDS>,
        factor: N::Real,
        unit: i32,
    ) {
        let (force, mut overflow) = (core::mem::take(&mut body.arrays.nodes.force), body.overflow);
        self.measure(body, self.live_points(body), &mut |point, gradient| {
            for (node, weight) in
                point.weighted::<N::Real>().into_iter().filter(|(_, weight)| *weight != Real::ZERO)
            {
                let own = Vector::<N, D>::from_real(gradient * (factor * weight), unit);
                overflow = overflow.flagging(own);
                own.add_to(&mut force[node]);
            }
        });
        body.arrays.nodes.force = force;
        body.overflow = overflow;
    }

    /// Finds its `squares`, in the nodes' forces while those are still zero.
    #[inline(never)]
    pub(super) fn weigh<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        let (record, of) = (body.model.record, N::Real::of);
        let facet = of(record.spacing) * if D == 3 { of(record.spacing) } else { of(record.thickness) };
        let scale = N::Real::of_count(STEEPEST) * if self.settings.is(CABLE) { Real::ONE } else { facet };
        self.add_gradient(body, N::Real::ONE / scale, RATIO);
        let mut sums = [N::Real::ZERO; 2];
        for (force, share) in body.arrays.nodes.force.iter_mut().zip(body.arrays.nodes.share) {
            let gradient =
                Vector::<N, D>::head(&core::mem::replace(force, [N::zeroed(); 4])).to_real(RATIO) * scale;
            sums = [
                sums[0] + gradient.inner(gradient),
                sums[1] + gradient.inner(gradient) / share.to_real(RATIO),
            ];
        }
        self.squares = sums.map(Real::value);
    }

    fn keep_effort<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
        effort: N::Real,
    ) {
        self.last_effort = effort.value();
        self.effort[0] = (N::Real::of(self.effort[0]) + effort * body.part_of_step()).value();
        body.pushed = true;
    }

    /// Adds the forces of the effort that it is told.
    #[inline(never)]
    pub(super) fn load<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        let leaks = !self.settings.is(CABLE) && body.leaks();
        let effort = if leaks { Real::ZERO } else { self.wanted(-body.time * Real::HALF) };
        self.add_gradient(body, effort, body.units.force);
        self.keep_effort(body, effort);
    }

    /// The rate at which its `extent` should change in a substep of `time`.
    fn wanted_rate<R: Real>(&self, extent: R, time: R) -> R {
        let (before, after) = (self.wanted(-time), self.wanted(R::ZERO));
        // A slack cable may lose all of its slack.
        let part = if self.settings.is(CABLE) && before < extent { R::ONE } else { R::of(RECOVERY) };
        (after - before + (before - extent) * part) / time
    }

    /// Gives an explicit body the impulse that brings it to the extent that it is told, if it is told one.
    #[inline(never)]
    pub(crate) fn apply_row<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        let (points, units) = (self.live_points(body), body.units);
        if !self.settings.is(BY_EXTENT) || N::Real::of(self.squares[1]) <= Real::ZERO {
            return;
        }
        let mut rate = N::Real::ZERO;
        let extent = self.measure(body, points, &mut |point, gradient| {
            let velocity =
                point.sample::<N, D>(body.arrays.nodes.velocity).to_real(units.speed) + body.frame_velocity;
            rate = rate + velocity.inner(gradient);
        });
        let timing = &body.state.timing;
        let mobility = N::Real::of(self.squares[1]) * Real::of(timing.impulse_time) / Real::of(timing.mass);
        let effort = (self.wanted_rate(extent, body.time) - rate) / mobility;
        let effort = if self.settings.is(CABLE) { effort.at_least(Real::ZERO) } else { effort };
        let velocity = core::mem::take(&mut body.arrays.nodes.velocity);
        self.measure(body, points, &mut |point, gradient| {
            for (node, weight) in
                point.weighted::<N::Real>().into_iter().filter(|(_, weight)| *weight != Real::ZERO)
            {
                let mobility = N::factor(body.arrays.nodes.mobility[node], units.speed, units.force);
                let change = Vector::<N, D>::from_real(gradient * (effort * weight * mobility), units.speed);
                change.map(Math::flushed).add_to(&mut velocity[node]);
            }
        });
        body.arrays.nodes.velocity = velocity;
        // The kick's bound on the speeds no longer holds.
        body.state.forget_nearby();
        self.keep_effort(body, effort);
    }

    /// What turns its extent into the metres of its row.
    fn scale<R: Real>(&self) -> R {
        if self.settings.is(CABLE) {
            R::ONE
        } else {
            R::ONE / R::of(self.squares[0]).root().at_least(R::of(1e-18))
        }
    }

    /// Adds its row to an implicit solve in which its body is that `member`, if it is told its extent. It has that `index`.
    #[inline(never)]
    pub(crate) fn list_row<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        index: u32,
        body: &ActiveBody<N, D, KINDS>,
        (problem, member): (&mut Problem<N::Real>, u32),
    ) {
        let points = self.live_points(body);
        let Some(first) = points.first().filter(|_| self.settings.is(BY_EXTENT)) else {
            self.last_effort = if self.settings.is(BY_EXTENT) { 0.0 } else { self.last_effort };
            return;
        };
        let (scale, depth) = (self.scale::<N::Real>(), self.depth::<N::Real, D>(body.model.record.thickness));
        let lead = self.lead(first.sample::<N, D>(body.arrays.nodes.position).to_real(0), &body.state.frame);
        // Without a start it has no net force, so both its ends are on its body, and any normal will do.
        let normal = lead.map(|lead| spatial(direction_of(lead).1)).filter(|&normal| normal != Vector::ZERO);
        let other = if normal.is_some() { End::FIXED } else { End::on(member, *first) };
        let normal = normal.unwrap_or(Vector([Real::ONE, Real::ZERO, Real::ZERO]));
        let speed = self.wanted_rate(self.measure(body, points, &mut |_, _| {}), body.time) * scale;
        let force = normal * (N::Real::of(self.last_effort) / scale);
        let mut row = Row::contact(normal, Real::ZERO, normal * speed, force);
        if !self.settings.is(CABLE) {
            row.pull_too();
        }
        let block = self.block.part(0, size_of_val(points));
        let own = End::on(member, on_gauge(block, self.gauge(points), (scale * depth).value() as f32));
        problem.add_row(row, [own, other], (Source::Actuator, index));
    }

    /// Takes the effort that a solve has found for its `row`.
    pub(crate) fn keep_row<R: Real>(&mut self, row: &Row<R>) {
        self.last_effort = (Vector(row.force).inner(Vector(row.normal)) * self.scale()).value();
    }

    /// After the last solve of a substep.
    pub(crate) fn report_row<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        body: &mut ActiveBody<N, D, KINDS>,
    ) {
        if self.settings.is(BY_EXTENT) {
            self.keep_effort(body, Real::of(self.last_effort));
        }
    }
}
