//! Elastic, viscous and plastic connectors, after Deussen, Kobbelt and Tücke, "Using Simulated
//! Annealing to Obtain Good Nodal Approximations of Deformable Bodies".
//!
//! Tension is `k·(length − rest) + c·(rate of length)`. A plastic spring moves its rest length to keep
//! `|length − rest|` within its elastic range, which does not depend on the step. Past its breaking
//! length it tears for good.
//!
//! The state is each spring's plastic length, in a body that yields or tears. A spring that tears takes the
//! negative of its rest length, and the next step doubles that, so those that have just torn need no list.

pub(crate) mod bake;
pub(crate) mod definition;
mod forces;
mod tangent;

use self::forces::{SpringForces, SpringOutcome};
use self::tangent::SpringTangent;
use super::body_def::BodyDef;
use super::body_model::{BodyModel, NO_SUCH_NODE};
use super::set::{
    BakedFrame, ElementSet, Elements, Entries, Expectations, Extremes, ForcePass, SetMemory, SetNeeds,
    SetReader, TangentPass, element_flags,
};
use crate::error::{Result, require};
use crate::format::{Rates, RawBody, SectionWriter, Tag};
use crate::kinds;
use crate::laws::spring;
use crate::number::{Node, Number, Real, Scalar, Simd, Vector, with_number};
use crate::storage::{cast, cast_mut};

const SPRING_ENDS: Tag = *b"SEND";
const SPRING_RESTS: Tag = *b"SLEN";
const SPRING_STIFFNESS: Tag = *b"SSTF";
const SPRING_DAMPING: Tag = *b"SDMP";
const SPRING_LIMITS: Tag = *b"SLIM";

/// Stands for a strain that is never reached, and stays finite in every number type.
const NEVER: f64 = 1e9;

pub(crate) struct SpringSet;

impl SpringSet {
    pub(crate) const fn memory(body: &RawBody) -> SetNeeds {
        // There are two limits, of one number each, for every plastic length.
        let state = body.sections.bytes(SPRING_LIMITS).len() as u64 / 2;
        SetNeeds { state, scratch: 0, can_split: state > 0 }
    }
}

impl ElementSet for SpringSet {
    const KIND: u32 = kinds::SPRINGS;
    const OPTIONAL_KINDS: u32 = kinds::DAMPERS | kinds::BREAKING;
    const SECTIONS: &[Tag] = &[SPRING_ENDS, SPRING_RESTS, SPRING_STIFFNESS, SPRING_DAMPING, SPRING_LIMITS];
    const HAS_FIXED_POINT: bool = true;

    type View<'a, N: Scalar, const D: usize> = Springs<'a, N>;

    fn is_in<const D: usize>(body: &BodyDef<D>) -> bool {
        !body.springs.is_empty()
    }

    fn check_definition<const D: usize>(body: &BodyDef<D>) -> Result<()> {
        bake::check_definition(body)
    }

    fn couplings<const D: usize>(body: &BodyDef<D>, visit: &mut dyn FnMut(&[u32])) {
        body.springs.iter().for_each(|spring| visit(&spring.ends));
    }

    fn add_rates<const D: usize>(body: &BodyDef<D>, inertia: f64, rates: &mut Rates, scratch: &mut [f64]) {
        bake::add_rates(body, inertia, rates, scratch);
    }

    fn expect<const D: usize>(body: &BodyDef<D>, _inertia: f64, expected: &mut Expectations) {
        expected.can_come_apart |= body.springs.iter().any(|spring| spring.tear_strain.is_finite());
    }

    fn largest_force<const D: usize>(body: &BodyDef<D>, extremes: &Extremes) -> f64 {
        bake::largest_force(body, extremes)
    }

    fn write<N: Number, const D: usize>(
        body: &BodyDef<D>,
        frame: &BakedFrame<D>,
        sections: &mut SectionWriter,
    ) -> Result<()> {
        bake::write::<N, D>(body, frame, sections)
    }

    fn check(body: &BodyModel) -> Result<()> {
        let (sections, count) = (&body.raw.sections, body.springs());
        let (scalar, real) = body.raw.number().sizes();
        sections.check_length(SPRING_ENDS, count, 8)?;
        sections.check_length(SPRING_RESTS, count, scalar)?;
        sections.check_length(SPRING_STIFFNESS, count, real)?;
        sections.check_length_if_any(SPRING_DAMPING, count, real)?;
        sections.check_length_if_any(SPRING_LIMITS, count, 2 * scalar)?;
        require(sections.all_below(SPRING_ENDS, body.nodes()), NO_SUCH_NODE)?;
        let (from, to) = halves(sections.get::<u32>(SPRING_ENDS));
        require(
            from.iter().zip(to).all(|(from, to)| from != to),
            "a spring's two ends must be different nodes",
        )
    }

    fn check_state(body: &BodyModel, state: &[u8]) -> Result<()> {
        require(!body.raw.number().has_nan(state), "a spring's plastic length must be a number")
    }

    fn optional_kinds(body: &BodyModel) -> u32 {
        let sections = &body.raw.sections;
        kinds::when(sections.has(SPRING_DAMPING), kinds::DAMPERS)
            | kinds::when(sections.has(SPRING_LIMITS), kinds::BREAKING)
    }
}

fn halves<T>(both: &[T]) -> (&[T], &[T]) {
    both.split_at(both.len() / 2)
}

/// The rest data of a body's springs. Each slice has an item for each spring, unless it says otherwise.
#[derive(Clone, Copy)]
pub(crate) struct Springs<'a, N: Scalar> {
    pub(crate) from: &'a [u32],
    pub(crate) to: &'a [u32],
    pub(crate) rest: &'a [N],
    pub(crate) stiffness: &'a [N::Real],
    /// Empty in a body without dampers.
    pub(crate) damping: &'a [N::Real],
    /// Empty in a body that neither yields nor tears, and likewise `breaking`.
    pub(crate) elastic_range: &'a [N],
    pub(crate) breaking: &'a [N],
}

/// A torn spring's plastic length is negative.
fn is_torn<N: Scalar>(plastic_length: N) -> bool {
    plastic_length < N::zeroed()
}

impl<'a, N: Scalar> Springs<'a, N> {
    /// Empty for a body without springs.
    #[inline(never)]
    pub(crate) fn of(body: &BodyModel<'a>) -> Self {
        let sections = &body.raw.sections;
        let (from, to) = halves(sections.get(SPRING_ENDS));
        let (elastic_range, breaking) = halves(sections.get(SPRING_LIMITS));
        let [stiffness, damping] = [SPRING_STIFFNESS, SPRING_DAMPING].map(|tag| sections.get(tag));
        Self { from, to, rest: sections.get(SPRING_RESTS), stiffness, damping, elastic_range, breaking }
    }

    /// Whether a spring has not torn. `state` is the set's.
    pub(crate) fn holds(&self, state: &[u8], spring: usize) -> bool {
        !cast::<N>(state).get(spring).is_some_and(|&length| is_torn(length))
    }

    /// The springs that tore in the last step.
    pub(crate) fn just_torn(self, state: &'a [u8]) -> impl Iterator<Item = usize> {
        let lengths = cast::<N>(state).iter().zip(self.rest).enumerate();
        lengths.filter(|&(_, (&own, &rest))| is_torn(own) && own == -rest).map(|(spring, _)| spring)
    }

    #[cold]
    fn forget_tears(&self, plastic_length: &mut [N]) {
        let springs = plastic_length.iter_mut().zip(self.rest);
        springs.filter(|(own, _)| is_torn(**own)).for_each(|(own, &rest)| *own = -(rest + rest));
    }

    #[inline(always)]
    fn pull<const D: usize, const DAMPED: bool, const PLASTIC: bool>(
        &self,
        plastic_length: &mut [N],
        pass: &mut ForcePass<N>,
    ) -> SpringOutcome<N> {
        N::run(
            pass.simd,
            SpringForces::<N, D, DAMPED, PLASTIC> { springs: self, plastic_length, nodes: pass.nodes },
        )
    }

    fn tangent<'k, const D: usize>(
        &'k self,
        state: &'k [u8],
        pass: &TangentPass<'k, N>,
    ) -> SpringTangent<'k, N, D> {
        SpringTangent {
            springs: *self,
            plastic_length: cast(state),
            position: pass.position,
            time: pass.time,
        }
    }
}

impl<'a, N: Scalar, const D: usize> Elements<'a, N, D> for Springs<'a, N> {
    #[inline(always)]
    fn open(body: &BodyModel<'a>, _topology: &'a [u8]) -> Option<Self> {
        Some(Self::of(body))
    }

    fn start(&self, state: &mut [u8], _simd: Simd) {
        cast_mut(state).iter_mut().zip(self.rest).for_each(|(own, rest)| *own = *rest);
    }

    #[inline(always)]
    fn add_forces<const KINDS: u32>(&self, memory: SetMemory, pass: &mut ForcePass<N>) {
        let is_damped = const { kinds::has(KINDS, kinds::DAMPERS) } && !self.damping.is_empty();
        let is_plastic = const { kinds::has(KINDS, kinds::BREAKING) } && !self.breaking.is_empty();
        let plastic_length = if is_plastic { cast_mut(memory.state) } else { &mut [] };
        if is_plastic && pass.starts_step && *pass.flags & element_flags::JUST_TORN != 0 {
            self.forget_tears(plastic_length);
            *pass.flags &= !element_flags::JUST_TORN;
        }
        let outcome = match (is_damped, is_plastic) {
            (false, false) => self.pull::<D, false, false>(plastic_length, pass),
            (true, false) => self.pull::<D, true, false>(plastic_length, pass),
            (false, true) => self.pull::<D, false, true>(plastic_length, pass),
            (true, true) => self.pull::<D, true, true>(plastic_length, pass),
        };
        *pass.overflow = pass.overflow.greater(outcome.overflow);
        if is_plastic && outcome.overstretch > N::zeroed() {
            *pass.flags |= element_flags::TORN | element_flags::JUST_TORN;
            pass.events.tore = true;
        }
    }

    fn resist(&self, memory: SetMemory, pass: &TangentPass<N>, velocity: &[Node<N>], force: &mut [Node<N>]) {
        self.tangent::<D>(memory.state, pass).resist(pass.simd, velocity, force);
    }

    fn add_entries(&self, memory: SetMemory, pass: &TangentPass<N>, entries: &mut impl Entries<N, D>) {
        self.tangent::<D>(memory.state, pass).assemble(entries);
    }

    fn join(&self, state: &[u8], join: &mut impl FnMut([u32; 2])) {
        (0..self.from.len())
            .filter(|&at| self.holds(state, at))
            .for_each(|at| join([self.from[at], self.to[at]]));
    }

    fn energy<const KINDS: u32>(&self, now: &SetReader<N>) -> f64 {
        let units = now.units;
        let node = |node: u32| Vector::<N, D>::head(&now.position[node as usize]);
        let energies = (0..self.rest.len()).filter(|&at| self.holds(now.state, at)).map(|at| {
            let rest = *cast(now.state).get(at).unwrap_or(&self.rest[at]);
            let stretch = (N::polar(node(self.to[at]) - node(self.from[at])).0 - rest).to_f64(units.length);
            spring::energy(N::factor(self.stiffness[at], units.force, units.length).value(), stretch)
        });
        energies.fold(0.0, |sum, energy| sum + energy)
    }
}

impl BodyModel<'_> {
    /// How many springs it has.
    pub fn springs(&self) -> usize {
        self.raw.sections.bytes(SPRING_ENDS).len() / 8
    }

    /// A spring's two nodes, its stiffness in N/m and its damping in N·s/m.
    pub fn spring(&self, spring: usize) -> Option<([u32; 2], f64, f64)> {
        let units = self.record.units;
        with_number!(self.raw.number(), N => {
            let all = Springs::<N>::of(self);
            let si = |factor, unit| N::factor(factor, units.force, unit).value();
            let damping = all.damping.get(spring).map_or(0.0, |&damping| si(damping, units.speed));
            Some(([*all.from.get(spring)?, all.to[spring]], si(all.stiffness[spring], units.length), damping))
        })
    }

    /// A spring's yield strain and tear strain, infinite for never; `None` in a body that does neither.
    pub fn spring_limits(&self, spring: usize) -> Option<(f64, f64)> {
        let unit = self.record.units.length;
        with_number!(self.raw.number(), N => {
            let all = Springs::<N>::of(self);
            let rest = all.rest.get(spring)?.to_f64(unit);
            let over_rest = |limit: &N| match limit.to_f64(unit) / rest {
                ratio if limit.is_sound() && ratio < 0.5 * NEVER => ratio,
                _ => f64::INFINITY,
            };
            Some((over_rest(all.elastic_range.get(spring)?), over_rest(&all.breaking[spring]) - 1.0))
        })
    }
}
