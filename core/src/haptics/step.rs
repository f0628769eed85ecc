//! What the tools do before the bodies are stepped, and after.

use zerocopy::FromZeros;

use super::Space;
use super::balls::{Balls, part_of};
use super::contacts::{BITTEN, EDGE, FLANK, HELD, MASKED, SURFACE, TIP, TRACK};
use super::footprint::balls_for;
use super::instruments::definition::JAWS;
use super::instruments::needle::bound_point;
use super::mask::Masks;
use super::pressing::Pressing;
use super::proxy::Interval;
use super::search::Search;
use super::shape::Part;
use super::state::{LIFTED, OpenTool, Tools};
use super::touched::Touched;
use super::twist::Twist;
use crate::collision::collider::Colliders;
use crate::dynamics::arrays::BodyView;
use crate::dynamics::bodies::Bodies;
use crate::dynamics::state::{Body, BodyState, CONTAINED};
use crate::format::File;
use crate::kinds;
use crate::number::{Number, Real, Scalar, Vector};
use crate::report::Report;
use crate::storage::{Others, Table};

/// A fast hand's speed, in m/s. The haptic loop is told of the nearest surface that it could reach in two
/// steps at this speed.
const FAST_HAND_SPEED: f64 = 1.0;
/// The most that the true shape is taken to stand above the facets, in spacings.
const BULGE: f64 = 0.06;

type Lined<R> = (Part<R>, Balls<R>);

/// The bodies, to read.
pub(super) struct Touchables<'w, 'a> {
    table: &'w Table<'a, Body, BodyState>,
    pool: Others<'w>,
    pub(super) models: &'w [File<'a>],
}

impl<'w> Touchables<'w, '_> {
    /// Visits each as a `tool` sees it.
    pub(super) fn each<N: Scalar, const D: usize>(
        &self,
        tool: &mut OpenTool<N>,
        visit: &mut dyn FnMut(&mut OpenTool<N>, &Touched<'w, N, D>),
    ) {
        for index in 0..self.table.places() as u32 {
            match self
                .table
                .record_at(index)
                .filter(|body| !body.is(CONTAINED))
                .and_then(|body| body.model(self.models).map(|model| (body, model)))
            {
                Some((body, model)) => {
                    let view = BodyView::new(body, model, self.pool.get(body.block));
                    let body = Touched::new(index, view, tool);
                    visit(tool, &body);
                }
                None => tool
                    .contacts
                    .iter_mut()
                    .filter(|own| own.key.is_of_body(index))
                    .for_each(|own| own.key.is_lost = 1),
            }
        }
    }
}

impl Tools<'_> {
    #[inline(never)]
    pub(crate) fn begin_step<N: Number, const D: usize, const KINDS: u32>(
        &mut self,
        bodies: &mut Bodies,
        colliders: &mut Colliders,
        step: f64,
    ) {
        let (memory, pool) = bodies.pool.split(self.masks);
        let (masks, bodies) = (
            &mut Masks::new(self.masks, memory),
            Touchables { table: &bodies.table, pool, models: &bodies.models },
        );
        self.each::<N>(|tool| {
            if tool.state.step.to_bits() != step.to_bits() {
                tool.tune(step);
            }
            while tool.follow::<KINDS>(bodies.models) {}
            tool.state.path_ticks = 0;
            if tool.state.phase != LIFTED && !tool.is_placed() {
                tool.place::<D, KINDS>(&bodies, colliders);
            }
            if tool.is_placed() {
                tool.find_contacts::<D, KINDS>(&bodies, colliders, masks);
            } else {
                tool.proxy.device = tool.input.0;
            }
        });
    }

    #[inline(never)]
    pub(crate) fn end_step<N: Number>(&mut self) -> Report {
        let mut report = Report::default();
        self.each::<N>(|tool| {
            if tool.is_placed() {
                tool.finish();
            }
            report.tool_faults = report.tool_faults.saturating_add(core::mem::take(&mut tool.state.faults));
            report.tool_overflow += u32::from(core::mem::take(&mut tool.state.overflowed) != 0);
        });
        report
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// How far ahead the haptic loop needs to know of surfaces, in metres.
    pub(crate) fn sight(&self) -> N::Real {
        self.tuning.step * Real::of(2.0 * FAST_HAND_SPEED)
    }

    fn find_contacts<const D: usize, const KINDS: u32>(
        &mut self,
        bodies: &Touchables,
        colliders: &mut Colliders,
        masks: &mut Masks,
    ) {
        let is_pressed = self.contacts.iter().any(|(_, row, _)| row.is_loaded());
        self.proxy.begin(self.tuning, self.input.0, is_pressed);
        let mut margin = self.proxy.margin(self.tuning);
        if const { kinds::has(KINDS, kinds::INSTRUMENTS) } {
            margin = margin
                + if self.state.instrument.kind == JAWS {
                    self.update_jaws(bodies.models)
                } else {
                    self.bend()
                };
        }
        // A ball that is not in a dent is found again.
        self.contacts
            .drop(&|key, row, site| key.kind == SURFACE && !row.is_loaded() && site.depth <= Real::ZERO);
        self.list_colliders::<D, KINDS>(colliders, bodies.models, margin);
        bodies.each::<N, D>(self, &mut |tool, body| {
            tool.meet_body::<D, KINDS>(body, bodies.models, masks, margin)
        });
        self.contacts.drop(&|_, _, _| false);
        self.state.overflowed |= u32::from(core::mem::take(&mut masks.has_overflowed));
    }

    /// One part, and the balls with which it meets a body.
    pub(super) fn balls<const D: usize, const KINDS: u32>(
        &self,
        body: &Touched<N, D>,
        models: &[File],
        index: usize,
    ) -> Option<Lined<N::Real>> {
        let part = self.part::<KINDS>(models, index)?;
        Some((part, balls_for((index, &part), body.whole().spacing, body.is_open, D)))
    }

    /// Finds the contacts with a body, from which the proxy may come `margin` nearer, and brings them up to date.
    #[inline(never)]
    fn meet_body<const D: usize, const KINDS: u32>(
        &mut self,
        body: &Touched<N, D>,
        models: &[File],
        masks: &mut Masks,
        margin: N::Real,
    ) {
        let (origin, step) = (self.proxy.pose().position, self.tuning.step);
        let bulge = if body.takes_dents() { body.whole().spacing * Real::of(BULGE) } else { Real::ZERO };
        let margin = margin + bulge + body.top_speed() * step * Real::of(1.5);
        let is_touching = self.contacts.has(|key| body.owns(key));
        let ahead =
            if !is_touching && self.state.switches.ticks_per_step > 1 { self.sight() } else { Real::ZERO };
        let reach = margin + ahead + body.half_thickness;
        if !is_touching && body.clearance(origin) > self.tuning.extent + reach {
            return;
        }
        let (lead, least_compliance) = (Twist::of(&self.proxy.lead), self.tuning.least_compliance());
        let pressing =
            Pressing { body, origin, lead, margin, step, least_compliance, max_force: self.tuning.limits[0] };
        if const { kinds::has(KINDS, kinds::INSTRUMENTS) } {
            self.work_on(&pressing);
        }
        self.search::<D, KINDS>(body, models, [margin, ahead]);
        for at in 0..self.contacts.len() {
            if body.owns(&self.contacts.keys[at]) && self.contacts.keys[at].is_lost == 0 {
                self.contacts.keys[at].is_lost =
                    self.refresh::<D, KINDS>(at, &pressing, models, masks).is_none().into();
            }
        }
    }

    /// Lists the new contacts of all its parts with a body.
    #[inline(never)]
    fn search<const D: usize, const KINDS: u32>(
        &mut self,
        body: &Touched<N, D>,
        models: &[File],
        [margin, ahead]: [N::Real; 2],
    ) {
        let (mut search, mut index) = (Search::new(body, margin, ahead), 0);
        while let Some((_, balls)) = self.balls::<D, KINDS>(body, models, index) {
            if !(const { kinds::has(KINDS, kinds::INSTRUMENTS) } && self.is_within(index, body)) {
                search.list(self, &balls);
            }
            index += 1;
        }
        search.finish(self);
    }

    /// Finds the nodes of a contact, and sets its row for this step. `None` if it is lost.
    #[inline(never)]
    fn refresh<const D: usize, const KINDS: u32>(
        &mut self,
        at: usize,
        pressing: &Pressing<N, D>,
        models: &[File],
        masks: &mut Masks,
    ) -> Option<()> {
        let (key, body, has_instruments) =
            (self.contacts.keys[at], pressing.body, const { kinds::has(KINDS, kinds::INSTRUMENTS) });
        match key.kind {
            SURFACE => {
                let (part, balls) = self.balls::<D, KINDS>(body, models, part_of(key.ball))?;
                let may_cut = has_instruments && body.view.model.can_be_cut();
                if may_cut && self.cuts_through::<D>(&part, key.ball, self.contacts.rows[at].normal) {
                    return None;
                }
                let puncture = self.puncture_force(key.ball).filter(|_| has_instruments);
                let crowding = self.contacts.crowding(at);
                pressing.refresh(masks, &mut self.contacts.at(at), (&balls, crowding), puncture)?;
                if let Some(force) = puncture {
                    bound_point(&mut self.contacts.rows[at], part.pose.rotation.axis(1), force);
                }
                let site = &self.contacts.sites[at];
                if key.facet == MASKED
                    && self
                        .contacts
                        .iter()
                        .take(at)
                        .any(|(other, _, own)| other.is(&key) && other.is_lost == 0 && own.is_beside(site))
                {
                    return None;
                }
            }
            HELD | BITTEN | TRACK => body.follow(masks, &mut self.contacts.at(at))?,
            TIP | EDGE | FLANK if has_instruments => {
                pressing.follow_tool(masks, &mut self.contacts.at(at))?
            }
            _ => return None,
        }
        let own = self.contacts.at(at);
        if key.is_embedded() {
            own.site.start = masks.blend(&|node| body.position(node)).0;
        }
        (own.site.travel, own.site.start_force) = ([Real::ZERO; 3], own.row.force);
        (own.key.mask, own.key.revision) = (masks.finish(), body.view.surface.revision);
        Some(())
    }

    fn finish(&mut self) {
        let (elapsed, step) = (self.proxy.reached, self.tuning.step);
        // No body has taken it to the end of the step.
        if step - elapsed > step * Real::of(1e-5) {
            self.advance(Interval { elapsed, time: step - elapsed }, None);
        }
        self.arrive();
        let is_sound =
            |numbers: &[N::Real]| N::IS_FIXED || numbers.iter().all(|&part| N::from_real(part, 0).is_sound());
        if !is_sound(&self.proxy.pose) || !is_sound(&self.proxy.impulse) {
            self.proxy.zero();
            self.leave();
            self.state.faults = self.state.faults.saturating_add(1);
            return;
        }
        if self.state.instrument.kind != JAWS {
            self.update_grip();
        }
        self.state.holding = self.contacts.has(|key| matches!(key.kind, HELD | BITTEN)).into();
        self.build_patch();
        let source = *self.ticks;
        self.fast_side().adopt(source);
    }

    /// The mean force of the bodies on the proxy in the last step.
    pub(crate) fn mean_force(&self) -> Space<N::Real> {
        Vector(self.proxy.impulse) * (N::Real::ONE / self.tuning.step)
    }
}
