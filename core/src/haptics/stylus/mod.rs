//! The short cut for chips: one ball on one reduced body that supports hold.
//!
//! Each tick [walks](walk) to the point under the ball, reads the force of the dent there from a table, and writes that
//! as a row of the tool's [patch](super::patch). The haptic loop solves it as it does any other. The step then gives
//! the force to the modes. Neither looks at a node, so their cost is that of the modes alone.

mod walk;

use self::walk::Foot;
use super::patch::ROWS;
use super::row::ToolRow;
use super::state::OpenTool;
use super::twist::Pose;
use super::{Space, across, dot, flushed};
use crate::collision::collider::Colliders;
use crate::dynamics::arrays::{BodyArrays, BodyView};
use crate::dynamics::bodies::Bodies;
use crate::dynamics::clock::Clock;
use crate::dynamics::layout::Part;
use crate::dynamics::state::BodyState;
use crate::elements::SetPlace;
use crate::elements::body_model::BodyModel;
use crate::elements::modes::Modes;
use crate::elements::modes::definition::TOUCH_KNOTS;
use crate::elements::modes::memory::{Touch, TouchMemory};
use crate::elements::modes::oscillators::Term;
use crate::elements::modes::touch_surface::TouchSurface;
use crate::kinds;
use crate::number::{Node, RATIO, Real, Scalar, Vector};
use crate::report::Report;
use crate::storage::cast;
use zerocopy::FromZeros;

/// How the body pushes back on the ball, and the plane on which the two meet.
type Meeting<R> = (Spring<R>, Tangent<R>);

/// The knots of a table in each unit of the root of the depth.
const KNOTS_IN_A_UNIT: u32 = 3;
/// The dent's stiffness is taken at no less than this part of the table's depth.
const LEAST_DEPTH: f64 = 1.0 / 4096.0;
/// A table is made for its own depth, and is trusted to this many times that.
const DEEPEST: f64 = 2.0;
/// A table is smooth only to about a part in a hundred. This much friction keeps the error from yielding work.
const LEAST_FRICTION: f64 = 0.02;
/// A plane has a row once the ball is within this part of its radius.
const NEAR_A_PLANE: f64 = 0.25;
/// The gap of a ball that is far from the surface, in metres.
const FAR: f64 = 1.0;

/// The reduced body that a stylus touches.
pub(crate) struct Organ<'k, N: Scalar> {
    state: &'k BodyState,
    model: BodyModel<'k>,
    modes: Modes<'k, N>,
    memory: TouchMemory<'k, N>,
}

/// A contact along its normal, before a tick is solved.
struct Spring<R> {
    normal: Space<R>,
    /// Its force is its `depth` over its `compliance`.
    depth: R,
    compliance: R,
    friction: R,
    /// How far its far end has come since the last tick.
    slid: Space<R>,
}

/// The state of a dent that its force is taken to be linear about.
pub(super) struct Tangent<R> {
    depth: R,
    force: R,
    compliance: R,
}

impl<'a> Bodies<'a> {
    /// Whether the world holds a body that only its ball can touch. That is then its only one.
    #[inline(always)]
    pub(crate) fn is_palpated<const KINDS: u32>(&self) -> bool {
        (const { kinds::has(KINDS, kinds::STYLUS) })
            && self.table.record_at(0).is_some_and(|body| kinds::has(body.kinds, kinds::STYLUS))
    }

    /// That body.
    #[inline(always)]
    pub(crate) fn organ<N: Scalar, const KINDS: u32>(&mut self) -> Option<Organ<'_, N>> {
        if self.is_palpated::<KINDS>() { self.open_organ() } else { None }
    }

    #[inline(never)]
    fn open_organ<N: Scalar>(&mut self) -> Option<Organ<'_, N>> {
        let state = self.table.record_at(0)?;
        let model = state.model(&self.models)?;
        let (modes, sets) = (
            Modes::without_nodes(&model)?,
            self.pool.get_mut(state.block).get_mut(state.layout.range(Part::Sets))?,
        );
        let memory = modes.touch_memory(state.layout.sets.memory(SetPlace::ModalSet, sets));
        Some(Organ { state, model, modes, memory })
    }

    /// Puts the nodes of that body where its modes have them, after a step of `time`. Returns the force that
    /// their weight and their inertia leave to its supports, and the torque of that about its frame.
    #[inline(never)]
    pub(crate) fn draw_organ<N: Scalar>(
        &mut self,
        time: N::Real,
        gravity: &[f64; 3],
    ) -> Option<[Space<N::Real>; 2]> {
        let state = self.table.record_at(0)?;
        let model = state.model(&self.models)?;
        let (modes, units) = (Modes::<N>::of(&model)?, model.record.units);
        let BodyArrays { nodes, sets, .. } =
            BodyArrays::<N>::carve(self.pool.get_mut(state.block), &state.layout, &model);
        let TouchMemory { oscillators, amounts, .. } =
            modes.touch_memory(state.layout.sets.memory(SetPlace::ModalSet, sets));
        amounts.iter_mut().zip(&*oscillators.states).for_each(|(amount, own)| *amount = own.place);
        let to_speed = N::factor(N::Real::ONE / time, units.length, units.speed);
        let (gravity, mass) = (Vector::of(gravity), N::Real::of(state.timing.mass));
        let (mut force, mut torque, rate) = (Vector::ZERO, Vector::ZERO, N::Real::ONE / time);
        for (node, (position, velocity)) in nodes.position.iter_mut().zip(nodes.velocity).enumerate() {
            let place = modes.displaced(node, modes.reference[node], amounts);
            let speed = (Vector::<N, 3>::head(&place) - Vector::head(position)).scaled(to_speed);
            let gain = (speed - Vector::head(velocity)).to_real(units.speed);
            let own = (gravity - gain * rate) * (mass * nodes.share[node].to_real(RATIO));
            (force, torque) = (force + own, torque + Vector::head(&place).to_real(units.length).outer(own));
            speed.put(velocity);
            *position = place;
        }
        Some([force, torque])
    }
}

impl<'w, N: Scalar> BodyView<'w, N> {
    /// The contact of its stylus, if it has one.
    pub(crate) fn touch(&self) -> Option<&'w Touch<N::Real>> {
        let modes = Modes::<N>::of(&self.model).filter(|_| kinds::has(self.state.kinds, kinds::STYLUS))?;
        cast(modes.after_oscillators(self.set_state(SetPlace::ModalSet))).first()
    }
}

impl<N: Scalar> Organ<'_, N> {
    /// Whether it has nodes to be drawn with.
    pub(crate) fn is_drawn(&self) -> bool {
        self.state.layout.length(Part::Position) > size_of::<Node<N>>()
    }

    /// Finds the gains of its modes for a `step`, unless it has them.
    pub(crate) fn tune(&mut self, step: N::Real) {
        let (conditions, memory, units) =
            (self.state.conditions(step), &mut self.memory, self.model.record.units);
        if *memory.oscillators.conditions != conditions {
            memory.oscillators.tune(self.modes.modes, self.modes.relaxation, conditions, units);
            let gains = memory.oscillators.gains.iter().map(|gains| gains.load);
            let total = gains.clone().fold(N::Real::ZERO, |sum, gain| sum + gain);
            memory
                .parts
                .iter_mut()
                .zip(gains)
                .for_each(|(part, gain)| *part = N::from_real(gain / total, RATIO));
            *memory.total_gain = N::factor(total + total, units.length, units.force);
        }
    }

    /// Keeps the modes' shapes at a foot. Returns where they will have taken it after the step, under the present force,
    /// and a bound on how much further a newton would.
    #[inline(never)]
    fn follow(&mut self, surface: &TouchSurface<N>, foot: &Foot<N>) -> (Space<N::Real>, N::Real) {
        let (TouchMemory { contact, parts, total_gain, .. }, count) =
            (&mut self.memory, self.modes.modes.len());
        let [a, b, c] = foot.corners.map(|vertex| &surface.shapes[vertex * count..][..count]);
        let (mut moved, mut mobility) = (Vector::<N, 3>::zero(), N::zeroed());
        for ((own, &part), ((a, b), c)) in contact.iter_mut().zip(&**parts).zip(a.iter().zip(b).zip(c)) {
            let (shape, half_square) = foot.shape([a, b, c]);
            shape.put(own);
            moved = moved + shape.times(own[3]);
            mobility = mobility + half_square.times(part);
        }
        (moved.to_real(self.model.record.units.length), mobility.to_real(RATIO) * **total_gain)
    }

    /// The force of a dent at a foot, and its slope, at a `depth` that is that `part` of the table's.
    fn dent(surface: &TouchSurface<N>, foot: &Foot<N>, part: N::Real) -> [N::Real; 2] {
        // F = (t·s)³, where t is the root of that part and s is straight between the knots.
        let root = if part < Real::of(3.9) {
            N::from_real(part * Real::of(0.25), RATIO).square_root().to_real(RATIO) * Real::of_count(2)
        } else {
            part.root()
        };
        let place = root * Real::of_count(KNOTS_IN_A_UNIT);
        let knot = (place.truncated().max(0) as usize).min(TOUCH_KNOTS - 1);
        let weights = foot.half_weights().to_real(RATIO);
        let [low, high] = [knot, (knot + 1).min(TOUCH_KNOTS - 1)].map(|knot| {
            let half = Vector(foot.corners)
                .map(|vertex| N::Real::of_f32(surface.vertices[vertex].firmness[knot]))
                .inner(weights);
            half + half
        });
        let firmness = low + (high - low) * (place - Real::of_count(knot as u32));
        let rise = (firmness + (high - low) * place).at_least(firmness * Real::of(0.125));
        let (cube_root, inverse_depth) = (root * firmness, N::Real::of_f32(surface.record.inverse_depth));
        [cube_root * cube_root * cube_root, cube_root * firmness * rise * inverse_depth * Real::of(1.5)]
    }

    /// The contact of a ball of that `radius`, whose `centre` has come from `before`. Both are from the body's centre.
    #[inline(never)]
    fn meet(&mut self, [before, centre]: [Space<N::Real>; 2], radius: N::Real) -> Option<Meeting<N::Real>> {
        let (surface, unit, old) =
            (TouchSurface::<N>::of(&self.model)?, self.model.record.units.length, *self.memory.touch);
        let is_pressed = old.depth > Real::ZERO;
        let foot = surface.walk(self.memory.cursor, (centre - Vector(old.moved), unit), is_pressed)?;
        let (normal, height) = surface.height(&foot, radius, unit);
        let (moved, mobility) = self.follow(&surface, &foot);
        let (slid, smooth) = (moved - Vector(old.moved), normal.to_real(RATIO));
        let depth = if foot.is_hit || is_pressed { dot(slid, smooth) - height } else { -N::Real::of(FAR) };
        let about = if is_pressed { old.depth + (depth - old.depth) * old.share } else { depth };
        let part = about.at_least(Real::ZERO) * Real::of_f32(surface.record.inverse_depth);
        let [force, slope] = Self::dent(&surface, &foot, part.at_least(Real::of(LEAST_DEPTH)));
        let TouchMemory { oscillators, touch, memories, .. } = &mut self.memory;
        let stiffness = oscillators.conditions.stiffness;
        let force = if part > Real::of(LEAST_DEPTH) {
            force * stiffness
        } else {
            about.at_least(Real::ZERO) * slope * stiffness * Real::of(2.0 / 3.0)
        };
        let force_unit = self.model.record.units.force;
        let elastic = N::from_real(force, force_unit);
        let tangent = Tangent {
            depth: about.at_least(Real::ZERO),
            force: force + Term::excess(oscillators.terms, memories, elastic).to_real(force_unit),
            compliance: N::Real::ONE / (slope * stiffness * Term::stiffening(oscillators.terms)),
        };
        Term::follow(oscillators.terms, memories, elastic);
        // It takes work to slide a dent to where it stores more.
        let tilt = foot.half(foot.corners.map(|vertex| &surface.vertices[vertex].tilt));
        let leaning = normal.times(N::ratio(0.25))
            + tilt.times(N::from_real(part.at_most(Real::of(1.9)) * Real::HALF, RATIO));
        let normal = N::polar(leaning).1.to_real(RATIO);
        (touch.moved, touch.normal, touch.depth) = (moved.0, normal.0, depth);
        // A row is measured from where the ball was, and the modes have already answered the last force.
        let of_dent = (tangent.force * tangent.compliance - tangent.depth).at_most(Real::ZERO);
        let depth =
            depth + of_dent + dot(centre - before, normal) - dot(Vector(old.force), normal) * mobility;
        let friction = self.state.root_friction();
        Some((Spring { normal, depth, compliance: tangent.compliance + mobility, friction, slid }, tangent))
    }

    /// The ball is far away, or is gone.
    fn let_go(&mut self) {
        let TouchMemory { touch, cursor, oscillators, memories, .. } = &mut self.memory;
        Term::follow(oscillators.terms, memories, N::zeroed());
        (touch.force, touch.depth, cursor.facet) = ([Real::ZERO; 3], -N::Real::of(FAR), 0);
    }

    /// Whether its tool has had a tick since the last step.
    pub(crate) fn has_ticked(&self) -> bool {
        self.memory.cursor.has_ticked != 0
    }

    /// Takes the modes through a step. It is overstretched if it is pressed beyond its table, or bent beyond its modes.
    #[inline(never)]
    pub(crate) fn step(&mut self, clock: &Clock, is_touched: bool) -> Report {
        if !is_touched {
            self.let_go();
        }
        let TouchMemory { oscillators, touch, cursor, free_travels, contact, .. } = &mut self.memory;
        let (units, excess) =
            (self.model.record.units, self.modes.excess_gravity(Vector::of(&clock.gravity), oscillators));
        let (force, has_weight) =
            (Vector::<N, 3>::from_real(Vector(touch.force), units.force), excess.extent() > Real::of(1e-5));
        let mut is_sound = true;
        for (mode, (own, free)) in contact.iter_mut().zip(&mut **free_travels).enumerate() {
            let weight = has_weight.then(|| N::from_real(self.modes.weight(mode, excess), units.force));
            let load = Vector::head(own).dot(force) + weight.unwrap_or(N::zeroed());
            let pushed = load.scaled(oscillators.gains[mode].load);
            oscillators.advance(mode, *free + pushed);
            *free = oscillators.free_travel(mode);
            own[3] = oscillators.states[mode].place + *free + pushed;
            is_sound &= own[3].is_sound() && oscillators.states[mode].rate.is_sound();
        }
        cursor.has_ticked = 0;
        let surface = TouchSurface::<N>::record_of(&self.model);
        let is_deep =
            surface.is_some_and(|own| touch.depth * Real::of_f32(own.inverse_depth) > Real::of(DEEPEST));
        let overstretched = (is_deep || self.modes.is_overstretched(oscillators.states, units.length)).into();
        let faults = u32::from(!is_sound);
        if N::IS_FIXED {
            return Report { overstretched, range_exceeded: faults, ..Report::default() };
        }
        if !is_sound {
            oscillators.stop();
            free_travels.zero();
            contact.zero();
        }
        Report { overstretched, non_finite: faults, ..Report::default() }
    }
}

impl<N: Scalar> OpenTool<'_, N> {
    /// Sets a row of its patch. It keeps the shear that it had, as far as its contact has not shrunk.
    #[inline(never)]
    fn set_row(&mut self, at: usize, spring: &Spring<N::Real>) {
        let (normal, row) = (self.tuning.in_device(spring.normal), &mut self.patch.rows()[at]);
        let mut stretch = normal * spring.depth;
        if row.is_loaded() {
            let shear = Vector(row.force) * row.compliance.at_most(spring.compliance);
            stretch = stretch + across(shear + self.tuning.in_device(spring.slid), normal);
        }
        let friction = (spring.friction * self.tuning.root_friction).at_least(Real::of(LEAST_FRICTION));
        *row = ToolRow {
            stretch: (-stretch).0,
            force: row.force,
            compliance: spring.compliance,
            ..ToolRow::contact(normal, friction)
        };
    }

    /// One tick of a ball on an `organ`, among these `planes`.
    #[inline(never)]
    pub(crate) fn tick_on(
        &mut self,
        organ: &mut Organ<N>,
        planes: &Colliders,
        position: Option<Space<N::Real>>,
    ) -> Space<N::Real> {
        organ.tune(self.tuning.step);
        organ.memory.cursor.has_ticked = 1;
        let tangent = position.and_then(|position| self.lay_out(organ, planes, position));
        let force = self.tick(|side| side.tick_unturned(position, false));
        let (row, touch) = (self.patch.rows()[0], &mut *organ.memory.touch);
        match tangent.filter(|_| self.ticks.present != 0) {
            Some(tangent) if row.is_loaded() => {
                touch.force = (-self.tuning.in_world(Vector(row.force))).0;
                touch.depth = (tangent.depth + (row.load() - tangent.force) * tangent.compliance)
                    .at_least(Real::of(1e-9));
                touch.share = tangent.compliance / (row.compliance + self.patch.compliance[0]);
            }
            Some(_) => (touch.force, touch.depth) = ([Real::ZERO; 3], touch.depth.at_most(Real::ZERO)),
            None => organ.let_go(),
        }
        self.proxy.impulse = flushed(Vector(organ.memory.touch.force) * -self.tuning.step).0;
        force
    }

    /// Writes the patch for a device that has come to `position`. Returns the dent's tangent, if the ball is near.
    fn lay_out(
        &mut self,
        organ: &mut Organ<N>,
        planes: &Colliders,
        position: Space<N::Real>,
    ) -> Option<Tangent<N::Real>> {
        let (has_arrived, stretch) = (self.ticks.present == 0, Vector::head(&self.hand.stretch));
        if has_arrived {
            organ.let_go();
        }
        let proxy = if has_arrived { position } else { Pose::of(self.hand.pose).position + stretch };
        let (radius, origin) = (self.tuning.radius, self.state.origin);
        let places = [proxy, position + stretch].map(|own| self.tuning.in_world(own));
        let offset = origin.minus::<N::Real, 3>(&organ.state.frame);
        let met = organ.meet(places.map(|own| own + offset), radius);
        let far = Spring {
            normal: super::along_axis(1),
            depth: -N::Real::of(FAR),
            compliance: Real::ONE,
            friction: Real::ZERO,
            slid: Vector::ZERO,
        };
        let (spring, tangent) = met.map_or((far, None), |(spring, tangent)| (spring, Some(tangent)));
        self.set_row(0, &spring);
        let mut deepest = spring.depth;
        let mut count = 1;
        for plane in planes.iter().take(ROWS - 1) {
            let normal = Vector(plane.geometry.rotation.axes()[1]).map(Real::of);
            let floor = radius - dot(origin.minus::<N::Real, 3>(&plane.position), normal);
            let [depth, coming] = places.map(|place| floor - dot(place, normal));
            if depth.at_least(coming) > radius * Real::of(-NEAR_A_PLANE) {
                let (compliance, friction) = (self.tuning.least_compliance(), Real::of(plane.root_friction));
                self.set_row(count, &Spring { normal, depth, compliance, friction, slid: Vector::ZERO });
                (deepest, count) = (deepest.at_least(depth), count + 1);
            }
        }
        self.patch.rows()[count..].iter_mut().filter(|row| row.most != Real::ZERO).for_each(FromZeros::zero);
        // A ball that arrives inside something is eased out.
        let ramp = self.proxy.ramp;
        if has_arrived || ramp < Real::ONE {
            self.proxy.ramp = if has_arrived { Real::ZERO } else { ramp };
            self.proxy.fade_in(self.tuning.tick, deepest <= Real::ZERO);
            self.tune_coupling();
        }
        self.patch.pose = Pose { position: proxy, ..Pose::of(self.hand.pose) }.numbers();
        let firmest = self.patch.rows()[..count]
            .iter()
            .filter(|row| row.is_loaded())
            .map(|row| row.compliance)
            .reduce(Real::at_most);
        let compliance = firmest.unwrap_or(spring.compliance);
        self.patch.storage = compliance * Real::of_count(4);
        self.tune_passivity([N::Real::ONE / (self.patch.compliance[0] + compliance); 2], false);
        tangent
    }
}
