//! Gas in a closed skin, after Križaić, "Postupci izrade elastično deformabilnih objekata".
//!
//! The volume is the signed one, so concave skins are right. The force is the pressure times the
//! volume's gradient, so a body never pushes or turns itself.

pub(crate) mod definition;
pub(crate) mod forces;

use zerocopy::FromBytes;

use self::definition::GasDef;
use super::body_def::{BodyDef, per_inertia, totals_by_node};
use super::body_model::BodyModel;
use super::set::{
    BakedFrame, ElementSet, Elements, Entries, Expectations, Extremes, ForcePass, SetMemory, SetNeeds,
    TangentPass, element_flags,
};
use super::springs::bake::spring_resistance;
use crate::error::{Error, Result, require};
use crate::format::{BodyRecord, HULL_FACETS, Rates, RawBody, SectionWriter, Tag, WRONG_LENGTH};
use crate::geometry::{Facets, factorial, normal};
use crate::kinds;
use crate::laws::gas::{DEEPEST_SQUEEZE, applied_energy, gauge_pressure};
use crate::number::{Node, Number, Real, Scalar, Simd, Vector, Wide, range};
use crate::storage::{cast, cast_mut, record};

const GAS: Tag = *b"GAS_";

record! {
    struct GasRecord {
        /// As in [`GasDef`].
        pressure: f64,
        ambient: f64,
        inflate: f64,
        /// The squared frequency for each pascal, of the gas as a spring.
        squeeze: f64,
        /// The same, of facets that turn under the pressure.
        sway: f64,
        hold: u64,
    }

    pub(crate) struct GasState {
        /// The instance's own, in pascals above the ambient at the rest volume.
        pub(crate) pressure: f64,
        /// The content at rest, as the kernel measures it.
        pub(crate) rest_content: f64,
        /// The seconds for which it has been inflating.
        pub(crate) age: Wide,
    }
}

fn record<'a>(body: &BodyModel<'a>) -> Option<&'a GasRecord> {
    body.raw.sections.get(GAS).first()
}

pub(crate) struct GasSet;

impl GasSet {
    pub(crate) const fn memory(body: &RawBody) -> SetNeeds {
        SetNeeds {
            state: if body.sections.has(GAS) { size_of::<GasState>() as u64 } else { 0 },
            ..SetNeeds::NONE
        }
    }

    /// The work that brings a body's gas, which has that `state`, from the first of two `volumes` to the second.
    pub(crate) fn energy(body: &BodyModel, state: &[u8], [rest_volume, volume]: [f64; 2]) -> f64 {
        let gas = record(body).zip(cast::<GasState>(state).first());
        gas.map_or(0.0, |(record, state)| applied_energy(state.pressure, record.ambient, rest_volume, volume))
    }

    /// Refuses a body without gas, and a pressure below a vacuum.
    pub(crate) fn check_pressure(body: &BodyModel, pressure: f64) -> Result<()> {
        let gas = record(body).ok_or(Error::Invalid("only a body with gas has a pressure"))?;
        let is_sound = range::finite(&[pressure]) && range::within(-pressure, f64::MIN, gas.ambient.abs());
        require(is_sound, "the pressure must be from minus the ambient pressure to 1e18 Pa")
    }
}

impl ElementSet for GasSet {
    const KIND: u32 = kinds::GAS;
    const SECTIONS: &[Tag] = &[GAS];
    const HAS_FIXED_POINT: bool = true;
    const IS_MATERIAL: bool = false;

    type View<'a, N: Scalar, const D: usize> = Gas<'a, N, D>;

    fn is_in<const D: usize>(body: &BodyDef<D>) -> bool {
        body.gas.is_some()
    }

    fn check_definition<const D: usize>(body: &BodyDef<D>) -> Result<()> {
        require(body.hull.vertices.is_empty(), ONLY_NODES)?;
        require(
            body.hull_volume() > 0.0,
            "a skin that holds gas must be closed and wound outward, with a volume above 0",
        )
    }

    /// The gas holds no two nodes together, and an implicit step takes its force as given.
    fn couplings<const D: usize>(_body: &BodyDef<D>, _visit: &mut dyn FnMut(&[u32])) {}

    /// Its bound depends on the pressure, and so is its [variable stiffness](ElementSet::variable_stiffness).
    fn add_rates<const D: usize>(
        _body: &BodyDef<D>,
        _inertia: f64,
        _rates: &mut Rates,
        _scratch: &mut [f64],
    ) {
    }

    fn expect<const D: usize>(body: &BodyDef<D>, inertia: f64, expected: &mut Expectations) {
        let Some(gas) = body.gas else { return };
        // The factor λ by which the gas stretches a skin of springs is the root of λ·(λ − 1)·Σ k·L² = D·p·V.
        let resistance = spring_resistance(body, |spring| spring.stiffness);
        if resistance > 0.0 {
            expected.stretch =
                0.5 + libm::sqrt(0.25 + D as f64 * gas.pressure.max(0.0) * body.hull_volume() / resistance);
        }
        expected.energy += gas.pressure.abs() * body.hull_volume() * expected.stretch;
        // A balloon wobbles against its pressure, far more slowly than it swells against its skin.
        expected.wobble = 2.0 * libm::sqrt(per_inertia(gas.pressure.max(0.0) * body.hull_volume(), inertia));
    }

    fn largest_force<const D: usize>(body: &BodyDef<D>, extremes: &Extremes) -> f64 {
        let facet = libm::pow(extremes.spacing, D as f64 - 1.0) * body.thickness;
        body.gas.map_or(0.0, |gas| 8.0 * (gas.pressure.abs() + gas.ambient / 8.0) * facet)
    }

    fn write<N: Number, const D: usize>(
        body: &BodyDef<D>,
        _frame: &BakedFrame<D>,
        sections: &mut SectionWriter,
    ) -> Result<()> {
        let Some(GasDef { pressure, ambient, inflate, hold }) = body.gas else { return Ok(()) };
        let scratch = sections.out.scratch(body.positions.len());
        let (squeeze, sway) =
            scratch.map_or((0.0, 0.0), |scratch| (squeeze(body, scratch), sway(body, scratch)));
        sections.list(GAS, [GasRecord { pressure, ambient, inflate, squeeze, sway, hold: hold.into() }]);
        Ok(())
    }

    fn check(body: &BodyModel) -> Result<()> {
        let gas = record(body).ok_or(Error::Invalid(WRONG_LENGTH))?;
        let is_sound = range::not_negative(&[gas.ambient, gas.inflate, gas.squeeze, gas.sway]);
        require(is_sound, "the ambient pressure and the time of inflation must be from 0 to 1e18")?;
        Self::check_pressure(body, gas.pressure)?;
        require(body.raw.sections.all_below(HULL_FACETS, body.nodes()), ONLY_NODES)
    }

    fn check_state(body: &BodyModel, state: &[u8]) -> Result<()> {
        require(!body.raw.number().has_wide_nan(state), "a gas's content and age must be numbers")?;
        GasState::read_from_bytes(state).map_or(Ok(()), |state| Self::check_pressure(body, state.pressure))
    }

    fn is_steady<R: Real>(body: &BodyModel, state: &[u8], step: R) -> bool {
        let is_inflated = |state: &GasState| {
            record(body).is_none_or(|gas| state.age.since::<R>(gas.inflate) + step >= R::ZERO)
        };
        cast::<GasState>(state).iter().all(is_inflated)
    }

    fn variable_stiffness<R: Real>(body: &BodyModel, state: &[u8]) -> Option<R> {
        let gas = record(body)?;
        let pressure = R::of(GasState::read_from_bytes(state).map_or(gas.pressure, |state| state.pressure));
        let (ambient, deepest) = (R::of(gas.ambient), R::of_count(DEEPEST_SQUEEZE));
        let squeezed = (pressure.at_least(R::ZERO) + ambient) * deepest;
        Some(squeezed * deepest * R::of(gas.squeeze) + (squeezed - ambient) * R::of(gas.sway))
    }
}

const ONLY_NODES: &str = "a skin that holds gas must have only nodes as vertices";

fn edge<const D: usize>(body: &BodyDef<D>, facet: &[u32; D], from: usize, to: usize) -> Vector<f64, D> {
    body.position(facet[to % D]) - body.position(facet[from])
}

/// Σ |∂V/∂x|² / m over the nodes, over V.
fn squeeze<const D: usize>(body: &BodyDef<D>, scratch: &mut [f64]) -> f64 {
    let mut sum = 0.0;
    for axis in 0..D {
        let gradient = body.facets().iter().flat_map(|facet| {
            let part = normal(|corner| edge(body, facet, 0, corner))[axis] * body.thickness
                / f64::from(factorial(D));
            facet.map(|node| (node, part))
        });
        sum += totals_by_node(scratch, gradient)
            .iter()
            .zip(body.masses)
            .map(|(part, mass)| part * part / mass)
            .sum::<f64>();
    }
    sum / body.hull_volume()
}

/// Gershgorin's bound on the second derivatives of the volume, over the masses.
fn sway<const D: usize>(body: &BodyDef<D>, scratch: &mut [f64]) -> f64 {
    let turning = body.facets().iter().flat_map(|facet| {
        let perimeter: f64 = (0..D).map(|corner| edge(body, facet, corner, corner + 1).length()).sum();
        let coupling = if D == 2 { body.thickness / 2.0 } else { perimeter / 10.0 };
        facet.map(|node| (node, coupling / body.masses[node as usize]))
    });
    totals_by_node(scratch, turning).iter().copied().fold(0.0, f64::max)
}

/// A body's gas and its skin.
#[derive(Clone, Copy)]
pub(crate) struct Gas<'a, N, const D: usize> {
    record: &'a GasRecord,
    skin: Facets<'a, D>,
    body: &'a BodyRecord,
    rest: &'a [Node<N>],
}

impl<'a, N: Scalar, const D: usize> Elements<'a, N, D> for Gas<'a, N, D> {
    #[inline(never)]
    fn open(body: &BodyModel<'a>, _topology: &'a [u8]) -> Option<Self> {
        Some(Self {
            record: record(body)?,
            skin: Facets::from_columns(body.raw.sections.get(HULL_FACETS)),
            body: body.record,
            rest: body.rest(),
        })
    }

    fn resist(&self, _: SetMemory, _: &TangentPass<N>, _velocity: &[Node<N>], _force: &mut [Node<N>]) {}

    fn add_entries(&self, _: SetMemory, _: &TangentPass<N>, _entries: &mut impl Entries<N, D>) {}

    fn join(&self, _state: &[u8], _join: &mut impl FnMut([u32; 2])) {}

    fn start(&self, state: &mut [u8], simd: Simd) {
        if let [state] = cast_mut::<GasState>(state) {
            state.pressure = self.record.pressure;
            state.rest_content = self.skin.content(simd, self.rest).to_f64(0);
        }
    }

    #[inline(always)]
    fn add_forces<const KINDS: u32>(&self, memory: SetMemory, pass: &mut ForcePass<N>) {
        let [state] = cast_mut::<GasState>(memory.state) else { return };
        let ramp = N::Real::of(self.record.inflate);
        let age = N::Real::narrow(state.age) + pass.time * Real::HALF;
        let mut pressure = N::Real::of(state.pressure);
        if age < ramp {
            pressure = pressure * age / ramp;
            state.age.add(pass.time);
            pass.events.holds_gravity |= self.record.hold != 0;
        }
        // A tear lets the gas out.
        if *pass.flags & element_flags::TORN == 0 {
            let content = self.skin.content(pass.simd, pass.nodes.position);
            let felt = gauge_pressure(
                pressure,
                Real::of(self.record.ambient),
                Real::of(state.rest_content),
                content.to_real(0),
            );
            let felt = if D == 2 { felt * Real::of(self.body.thickness) } else { felt };
            let overflow =
                self.skin.press(pass.simd, (pass.nodes.position, pass.nodes.force), felt, pass.units);
            *pass.overflow = pass.overflow.greater(overflow).flagging(Vector([content; 2]));
        }
    }
}

impl BodyModel<'_> {
    /// Its gas, if it holds any.
    pub fn gas_def(&self) -> Option<GasDef> {
        let &GasRecord { pressure, ambient, inflate, hold, .. } = record(self)?;
        Some(GasDef { pressure, ambient, inflate, hold: hold != 0 })
    }
}
