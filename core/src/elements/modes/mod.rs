//! Reduced bodies: a few natural modes for the motion, and the static compliance that those leave out, which has no
//! mass (MacNeal, "A hybrid method of component mode synthesis").
//!
//! The state is the modes'. The nodes only show it, so this set gives them no forces and no tangent. A body that
//! anything can meet has a compliance between neighbouring nodes, and solves its own substep as a rod does. One that
//! only its scene's ball can touch has a [touch surface](touch_surface) in place of that, and needs no nodes.

pub(crate) mod definition;
pub(crate) mod memory;
pub(crate) mod oscillators;
pub(crate) mod touch_surface;

use self::definition::ReducedDef;
use self::memory::Carrier;
use self::oscillators::ModeState;
use self::touch_surface::{SEATS, SEEDS, TOUCH, TOUCH_FACETS, TOUCH_SHAPES, TOUCH_VERTICES};
use super::body_def::BodyDef;
use super::body_model::{BodyModel, NO_SUCH_NODE};
use super::set::{
    BakedFrame, ElementSet, Elements, Entries, Expectations, ForcePass, SetMemory, SetNeeds, SetReader,
    TangentPass,
};
use crate::error::{Error, Result, require};
use crate::format::{Rates, RawBody, SectionWriter, Tag, WRONG_LENGTH};
use crate::geometry::Rotation;
use crate::kinds;
use crate::laws::Relaxation;
use crate::number::{Node, Number, RATIO, Real, Scalar, Vector};
use crate::storage::{cast, record};

const REDUCED: Tag = *b"REDU";
const MODES: Tag = *b"MODE";
const SHAPES: Tag = *b"MSHP";
const TERMS: Tag = *b"MRLX";
/// Where each node's compliances end, and those.
const COMPLIANCE_ENDS: Tag = *b"CEND";
const COMPLIANCES: Tag = *b"CMPL";

/// The most modes of one body.
const MOST_MODES: usize = 256;
/// Viscosity is one more term of a relaxation.
pub(crate) const MOST_TERMS: usize = Relaxation::MOST_TERMS + 1;
/// The radians or the strain beyond which linear modes are reported as overstretched.
const STEEPEST: f64 = 0.5;
/// A dashpot has come to rest once it is within this part of its mode's place.
const RELAXED: f64 = 1e-3;

record! {
    pub(crate) struct ReducedRecord {
        /// Whether supports hold it, and the gravity that it has then settled under.
        pub(crate) is_held: u32,
        pub(crate) gravity: [f32; 3],
        /// The inertia tensor of each kilogram: its diagonal, and the entry of the other two axes for each.
        pub(crate) inertia: [[f32; 3]; 2],
    }

    /// As [`ModeDef`](definition::ModeDef), with its stiffness in N/m.
    pub(crate) struct ModeRecord {
        pub(crate) stiffness: f32,
        pub(crate) mass: f32,
        pub(crate) weight: [f32; 3],
        slope: f32,
    }

    /// As [`ComplianceDef`](definition::ComplianceDef).
    pub(crate) struct Compliance {
        pub(crate) moved: u32,
        pub(crate) block: [[f32; 3]; 3],
    }
}

/// Whether all are from 1e-30 to 1e18. It takes no floating-point routine.
fn are_positive(values: &[f32]) -> bool {
    values.iter().all(|value| (1e-30f32.to_bits()..=1e18f32.to_bits()).contains(&value.to_bits()))
}

pub(crate) struct ModalSet;

impl ModalSet {
    pub(crate) const fn memory(body: &RawBody) -> SetNeeds {
        let sections = &body.sections;
        let terms = sections.count(TERMS, size_of::<[f32; 2]>());
        if !sections.has(REDUCED) || terms > MOST_TERMS as u32 {
            return SetNeeds::NONE;
        }
        let counts = [body.nodes(), sections.count(MODES, size_of::<ModeRecord>()), terms];
        let [state, scratch] = memory::sizes(counts, body.number().sizes(), sections.has(TOUCH));
        SetNeeds { state, scratch, can_split: false }
    }
}

impl<const D: usize> BodyDef<'_, D> {
    /// As [`ReducedRecord::inertia`].
    fn inertia(&self, frame: &BakedFrame<D>) -> [[f32; 3]; 2] {
        let mut sums = [Vector::<f64, 3>::ZERO; 2];
        for (&position, mass) in self.positions.iter().zip(self.masses) {
            let arm = (Vector(position) - frame.centre).padded(0.0);
            let others = Vector::<_, 3>::from_fn(|axis| [arm[(axis + 1) % 3], arm[(axis + 2) % 3]]);
            sums[0] = sums[0] + others.map(|[a, b]| a * a + b * b) * (mass / frame.mass);
            sums[1] = sums[1] - others.map(|[a, b]| a * b) * (mass / frame.mass);
        }
        sums.map(|sum| sum.0.map(|entry| entry as f32))
    }
}

impl ElementSet for ModalSet {
    const KIND: u32 = kinds::REDUCED;
    const OPTIONAL_KINDS: u32 = kinds::STYLUS;
    const SECTIONS: &[Tag] = &[
        REDUCED,
        MODES,
        SHAPES,
        TERMS,
        COMPLIANCE_ENDS,
        COMPLIANCES,
        TOUCH,
        SEATS,
        TOUCH_VERTICES,
        TOUCH_SHAPES,
        TOUCH_FACETS,
        SEEDS,
    ];
    const HAS_FIXED_POINT: bool = true;
    type View<'a, N: Scalar, const D: usize> = Modes<'a, N>;

    fn is_in<const D: usize>(body: &BodyDef<D>) -> bool {
        body.reduced.is_some()
    }

    fn check_definition<const D: usize>(body: &BodyDef<D>) -> Result<()> {
        let is_sorted = |own: &ReducedDef<D>| own.compliances.is_sorted_by_key(|own| own.loaded);
        require(body.reduced.iter().all(is_sorted), "a reduced body's compliances must be in order")
    }

    fn couplings<const D: usize>(body: &BodyDef<D>, visit: &mut dyn FnMut(&[u32])) {
        (1..body.positions.len() as u32).for_each(|node| visit(&[node - 1, node]));
    }

    /// No stiffness limits its substep.
    fn add_rates<const D: usize>(
        _body: &BodyDef<D>,
        _inertia: f64,
        _rates: &mut Rates,
        _scratch: &mut [f64],
    ) {
    }

    fn expect<const D: usize>(body: &BodyDef<D>, _inertia: f64, expected: &mut Expectations) {
        expected.spacing = body.reduced.map_or(expected.spacing, |own| own.spacing);
    }

    fn write<N: Number, const D: usize>(
        body: &BodyDef<D>,
        frame: &BakedFrame<D>,
        sections: &mut SectionWriter,
    ) -> Result<()> {
        let Some(own) = &body.reduced else { return Ok(()) };
        if N::IS_FIXED && own.surface.is_none() {
            return Err(Error::DoesNotFit("only a ball can meet a reduced body; use f32"));
        }
        let narrow = |vector: [f64; 3]| vector.map(|part| part as f32);
        let (is_held, gravity) =
            (own.held_under.is_some().into(), narrow(own.held_under.unwrap_or_default()));
        sections.list(REDUCED, [ReducedRecord { is_held, gravity, inertia: body.inertia(frame) }]);
        let modes = own.modes.iter().map(|mode| ModeRecord {
            stiffness: (mode.mass * mode.frequency * mode.frequency) as f32,
            mass: mode.mass as f32,
            weight: narrow(mode.weight),
            slope: mode.slope as f32,
        });
        sections.list(MODES, modes);
        let shapes = own.shapes.iter().map(|shape| {
            let mut node = [N::zeroed(); 4];
            Vector(*shape).map(|part| N::from_f64(part, RATIO)).put(&mut node);
            node
        });
        sections.list(SHAPES, shapes);
        sections.list(TERMS, own.relaxation.iter().map(|term| term.map(|part| part as f32)));
        match &own.surface {
            Some(surface) => touch_surface::write::<N, D>(surface, frame, sections),
            None => {
                let end = |node| own.compliances.partition_point(|own| own.loaded <= node) as u32;
                sections.list(COMPLIANCE_ENDS, (0..body.positions.len() as u32).map(end));
                let all = own.compliances.iter();
                sections.list(
                    COMPLIANCES,
                    all.map(|own| Compliance { moved: own.moved, block: own.block.map(narrow) }),
                );
            }
        }
        Ok(())
    }

    fn check(body: &BodyModel) -> Result<()> {
        let (sections, nodes) = (&body.raw.sections, body.nodes());
        let Modes::<f32> { record, modes, relaxation, .. } =
            Modes::of(body).ok_or(Error::Invalid(WRONG_LENGTH))?;
        require((1..=MOST_MODES).contains(&modes.len()), "a reduced body must have from 1 to 256 modes")?;
        sections.check_length(SHAPES, nodes, modes.len() * 4 * body.raw.number().sizes().0)?;
        require(
            modes.iter().all(|mode| are_positive(&[mode.stiffness, mode.mass]))
                && relaxation.len() <= MOST_TERMS
                && are_positive(relaxation.as_flattened()),
            "the stiffness, the mass and the relaxation of a reduced body's modes must be from 1e-30 to 1e18",
        )?;
        if sections.has(TOUCH) {
            require(record.is_held != 0 && !body.is_implicit() && !body.sleeps(), WRONG_LENGTH)?;
            return touch_surface::check(body, modes.len());
        }
        let (ends, compliances) =
            (sections.get::<u32>(COMPLIANCE_ENDS), sections.get::<Compliance>(COMPLIANCES));
        let is_whole =
            ends.len() == nodes && ends.is_sorted() && ends.last() == Some(&(compliances.len() as u32));
        require(is_whole && body.is_implicit() && !body.is_adaptive(), WRONG_LENGTH)?;
        require(compliances.iter().all(|own| (own.moved as usize) < nodes), NO_SUCH_NODE)
    }

    fn optional_kinds(body: &BodyModel) -> u32 {
        kinds::when(body.is_palpated(), kinds::STYLUS)
    }

    fn check_state(body: &BodyModel, state: &[u8]) -> Result<()> {
        let [modes, terms] = [(MODES, size_of::<ModeRecord>()), (TERMS, 8)]
            .map(|(tag, size)| body.raw.sections.count(tag, size));
        let number = body.raw.number();
        let length = oscillators::sizes([modes, terms], number.sizes())[0] as usize;
        let numbers = if body.is_palpated() { state.get(..length).unwrap_or_default() } else { state };
        require(!number.has_nan(numbers), "the state of a reduced body's modes must be numbers")
    }

    fn is_steady<R: Real>(body: &BodyModel, state: &[u8], _step: R) -> bool {
        let Some(own) = Modes::<f32>::of(body) else { return true };
        if body.is_palpated() {
            return false;
        }
        // Any other is in floating point, where a number is a coefficient.
        let (modes, terms) = (own.modes.len(), own.relaxation.len());
        let states = &cast::<ModeState<R>>(state)[..modes];
        let memories = cast::<R>(&state[size_of_val(states).next_multiple_of(16)..]);
        let least = states.iter().fold(R::of(1e-9), |most, own| most.at_least(own.place.magnitude()))
            * R::of(RELAXED);
        (0..modes * terms).all(|at| (memories[at] - states[at / terms].place).magnitude() < least)
    }
}

/// A reduced body's rest data.
#[derive(Clone, Copy)]
pub(crate) struct Modes<'a, N: Scalar> {
    pub(crate) record: &'a ReducedRecord,
    pub(crate) modes: &'a [ModeRecord],
    pub(crate) relaxation: &'a [[f32; 2]],
    /// The shape that the modes are measured from, and node by node its displacement in each.
    pub(crate) reference: &'a [Node<N>],
    pub(crate) shapes: &'a [Node<N>],
    is_palpated: bool,
}

impl<'a, N: Scalar> Modes<'a, N> {
    #[inline(never)]
    pub(crate) fn of(body: &BodyModel<'a>) -> Option<Self> {
        let own = Self::without_nodes(body)?;
        let reference = if own.is_held() { body.start() } else { body.rest() };
        Some(Self {
            reference,
            shapes: body.raw.sections.get(SHAPES),
            is_palpated: body.is_palpated(),
            ..own
        })
    }

    /// The same of a body that only its ball can touch, for what needs no nodes.
    #[inline(always)]
    pub(crate) fn without_nodes(body: &BodyModel<'a>) -> Option<Self> {
        let sections = &body.raw.sections;
        let (record, modes, relaxation) =
            (sections.get(REDUCED).first()?, sections.get(MODES), sections.get(TERMS));
        Some(Self { record, modes, relaxation, reference: &[], shapes: &[], is_palpated: true })
    }

    pub(crate) fn is_held(&self) -> bool {
        self.record.is_held != 0
    }

    /// A node's displacement in each mode.
    #[inline(always)]
    pub(crate) fn shapes_at(&self, node: usize) -> &'a [Node<N>] {
        &self.shapes[node * self.modes.len()..][..self.modes.len()]
    }

    /// `start` plus a node's displacement, where the modes have these `amounts`.
    #[inline(always)]
    pub(crate) fn displaced(&self, node: usize, start: Node<N>, amounts: &[N]) -> Node<N> {
        let terms = self.shapes_at(node).iter().zip(amounts);
        terms.fold(start, |sum, (shape, &amount)| {
            core::array::from_fn(|axis| sum[axis] + shape[axis].times(amount))
        })
    }

    /// The load on a mode from an `acceleration` along the body's axes.
    pub(crate) fn weight<R: Real>(&self, mode: usize, acceleration: Vector<R, 3>) -> R {
        Vector(self.modes[mode].weight).map(R::of_f32).inner(acceleration)
    }

    /// Whether modes in these `states`, with that `unit` of length, are beyond what a linear model holds for.
    pub(crate) fn is_overstretched(&self, states: &[ModeState<N>], unit: i32) -> bool {
        let slopes = self
            .modes
            .iter()
            .zip(states)
            .map(|(mode, own)| own.place.scaled(N::factor(Real::of_f32(mode.slope), unit, RATIO)));
        slopes.fold(N::zeroed(), |sum, slope| sum + slope.times(slope)) > N::ratio(STEEPEST * STEEPEST)
    }
}

/// The compliances of a body that anything can meet.
#[derive(Clone, Copy)]
pub(crate) struct Compliances<'a> {
    ends: &'a [u32],
    all: &'a [Compliance],
}

impl<'a> Compliances<'a> {
    pub(crate) fn of(body: &BodyModel<'a>) -> Self {
        Self { ends: body.raw.sections.get(COMPLIANCE_ENDS), all: body.raw.sections.get(COMPLIANCES) }
    }

    /// Those under a force on a node, its own first.
    #[inline(always)]
    pub(crate) fn under(&self, node: usize) -> &'a [Compliance] {
        &self.all
            [node.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..self.ends[node] as usize]
    }
}

impl<'a, N: Scalar, const D: usize> Elements<'a, N, D> for Modes<'a, N> {
    #[inline(always)]
    fn open(body: &BodyModel<'a>, _topology: &'a [u8]) -> Option<Self> {
        Self::of(body)
    }

    fn place(&self, state: &mut [u8], _position: &[Node<N>], rotation: &Rotation) {
        if !N::IS_FIXED && self.is_held() && !self.is_palpated {
            let at = state.len() - self.after_oscillators(state).len();
            if let Some(carrier) = crate::storage::cast_mut::<Carrier<N::Real>>(&mut state[at..]).first_mut()
            {
                carrier.rotation = rotation.quaternion().map(Real::of);
            }
        }
    }

    fn add_forces<const KINDS: u32>(&self, _memory: SetMemory, _pass: &mut ForcePass<N>) {}

    fn resist(&self, _: SetMemory, _: &TangentPass<N>, _velocity: &[Node<N>], _force: &mut [Node<N>]) {}

    fn add_entries(&self, _: SetMemory, _: &TangentPass<N>, _entries: &mut impl Entries<N, D>) {}

    fn join(&self, _state: &[u8], join: &mut impl FnMut([u32; 2])) {
        (1..self.reference.len() as u32).for_each(|node| join([node - 1, node]));
    }

    /// A held body's is what it has beyond its settled state.
    fn energy<const KINDS: u32>(&self, now: &SetReader<N>) -> f64 {
        let settled = Vector(self.record.gravity).map(f64::from);
        let of_modes = cast::<ModeState<N>>(now.state).iter().zip(self.modes).enumerate();
        let of_modes = of_modes.fold(0.0, |sum, (index, (own, mode))| {
            let place = own.place.to_f64(now.units.length);
            sum + place * (0.5 * f64::from(mode.stiffness) * place + self.weight(index, settled))
        });
        let carrier = cast::<Carrier<N::Real>>(self.after_oscillators(now.state)).first();
        of_modes + carrier.filter(|_| !self.is_palpated).map_or(0.0, |own| own.dented.value())
    }
}

impl BodyModel<'_> {
    /// The natural frequency of each of its modes in Hz, if it is a reduced body. Any other has none.
    pub fn frequencies(&self) -> impl ExactSizeIterator<Item = f64> {
        let modes = self.raw.sections.get::<ModeRecord>(MODES).iter();
        modes
            .map(|mode| libm::sqrt(f64::from(mode.stiffness) / f64::from(mode.mass)) / core::f64::consts::TAU)
    }

    /// Whether it is a reduced body that only its scene's ball can touch.
    pub fn is_palpated(&self) -> bool {
        self.raw.sections.has(TOUCH)
    }
}
