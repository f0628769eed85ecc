//! How many substeps a body needs.
//!
//! Symplectic Euler is stable while (ω·h)² + 2·γ·h < 4, for the highest frequency ω and the highest rate
//! of decay γ. Both are bounded from the model, for any deformation, so the count changes only with a
//! [material that stiffens](super::stiffening).

use super::state::Factors;
use crate::elements::body_model::BodyModel;
use crate::elements::each_set;
use crate::elements::set::{ElementSet, is_linked};
use crate::error::{Error, MAX_SUBSTEPS, Result};
use crate::format::{Handling, Rates};
use crate::kinds;
use crate::number::{NumberKind, Real, Scalar, Vector};
use crate::storage::record;

/// In place of 4. Nearer the limit, modes that are each stable feed one another in large deformations.
const STABLE: f64 = 2.56;

/// A body with few springs takes more substeps than stability asks, up to this many springs' work a
/// step, until its swelling has the right period and decay within 0.25 %.
const SPARE_WORK: usize = 256;

const SUBSTEPS_PER_RADIAN: u32 = 7;

const SUBSTEPS_PER_DECAY: u32 = 100;

/// The radians of a body's highest frequency in an implicit substep beyond which its matrix loses the mass to
/// rounding: in `f32`, and in `f64`.
const LONGEST: [f64; 2] = [5e3, 1e7];

const SUBSTEPS_PER_TURNED_RADIAN: u32 = 2;

record! {
    /// What follows from the step.
    pub(crate) struct Timing {
        pub(crate) substeps: u64,
        /// A substep, and its inverse.
        pub(crate) time: f64,
        pub(crate) rate: f64,
        /// The part of a velocity that drag takes in a substep, and that damping takes.
        pub(crate) drag_loss: f64,
        pub(crate) damping_loss: f64,
        /// The time for which a force acts in effect, drag having taken a part of what it gives.
        pub(crate) impulse_time: f64,
        /// From a change of the body's velocity in one substep to a mean force over the step.
        pub(crate) to_force: f64,
        /// The instance's own, in kilograms.
        pub(crate) mass: f64,
    }
}

impl Timing {
    /// For an instance in a world that links `KINDS`. `set_state` gives the state of the element set at a place in
    /// their list, which is empty for a new instance.
    pub(crate) fn of<'s, N: Scalar, const KINDS: u32>(
        model: &BodyModel,
        step: f64,
        (handling, material): (&Handling, Factors),
        set_state: &dyn Fn(usize) -> &'s [u8],
    ) -> Result<Self> {
        let variable = variable_stiffness::<N, KINDS>(model, set_state);
        let substeps = if const { kinds::is_only_stylus(KINDS) }
            || const { kinds::has(KINDS, kinds::STYLUS) } && model.is_palpated()
        {
            1
        } else if const { links_implicit::<N>(KINDS) } && model.is_implicit() {
            implicit_substeps(model, Real::of(step), variable, material)
        } else {
            explicit_substeps(
                model,
                Real::of(step),
                Real::of(handling.damping),
                [variable, Real::ONE],
                material,
            )
        };
        if substeps > MAX_SUBSTEPS {
            return Err(Error::TooStiff);
        }
        let mass = if const { kinds::has(KINDS, kinds::MATERIALS) } {
            model.mass() * material.mass
        } else {
            model.mass()
        };
        Ok(Self::new::<N::Real>(step, substeps, handling, mass))
    }

    pub(crate) fn new<R: Real>(step: f64, substeps: u32, handling: &Handling, mass: f64) -> Self {
        let time = R::of(step) / R::of_count(substeps);
        // (1 − e⁻ˣ)/x, from the series of eˣ to third order.
        let loss_per_rate = |rate: f64| {
            let x = R::of(rate) * time;
            let series = R::ONE + x * R::HALF * (R::ONE + x / R::of_count(3));
            time * series / (R::ONE + x * series)
        };
        let impulse_time = loss_per_rate(handling.drag);
        Self {
            substeps: substeps.into(),
            time: time.value(),
            rate: (R::ONE / time).value(),
            drag_loss: (R::of(handling.drag) * impulse_time).value(),
            damping_loss: (R::of(handling.damping) * loss_per_rate(handling.damping)).value(),
            impulse_time: impulse_time.value(),
            to_force: (R::of(mass) / (impulse_time * R::of_count(substeps))).value(),
            mass,
        }
    }
}

/// Whether a world of the number type `N` that links these kinds takes implicit steps.
pub(crate) const fn links_implicit<N: Scalar>(linked: u32) -> bool {
    kinds::has(linked, kinds::IMPLICIT) && !N::IS_FIXED
}

/// The bound on the squared frequency that was not baked.
#[inline(always)]
pub(crate) fn variable_stiffness<'s, N: Scalar, const KINDS: u32>(
    model: &BodyModel,
    set_state: &dyn Fn(usize) -> &'s [u8],
) -> N::Real {
    let mut variable = None;
    each_set!(S, place => if const { is_linked::<S, N>(KINDS) } {
        let own = S::variable_stiffness::<N::Real>(model, set_state(place));
        variable = variable.into_iter().chain(own).reduce(|sum, own| sum + own);
    });
    variable.unwrap_or(Real::ZERO)
}

/// `variable` is the [`variable_stiffness`], and `stiffening` a factor on the bounds that were baked.
pub(crate) fn explicit_substeps<R: Real>(
    model: &BodyModel,
    step: R,
    damping: R,
    [variable, stiffening]: [R; 2],
    material: Factors,
) -> u32 {
    let inverse_mass = R::ONE / R::of(material.mass);
    let ratio = R::of(material.stiffness) * inverse_mass;
    let rates = &model.record.rates;
    let stiffness = (R::of(rates.stiffness) * ratio * stiffening + variable * inverse_mass) * step * step;
    let decay = (R::of(rates.dampers) * ratio * stiffening + damping) * step;
    let slow_decay = R::of(rates.swelling_decay) * ratio * R::of_count(2) + damping;
    let wanted = (R::of(rates.swelling) * ratio.root() * R::of_count(SUBSTEPS_PER_RADIAN))
        .at_least(slow_decay * R::of_count(SUBSTEPS_PER_DECAY));
    let affordable = SPARE_WORK / model.springs().max(model.nodes());
    let accurate = least(|count| wanted * step <= count).min(affordable as u32);
    stable_count(stiffness, decay).max(accurate)
}

/// The same for a body that is stepped implicitly. What is not its material, such as a gas, is still explicit.
fn implicit_substeps<R: Real>(model: &BodyModel, step: R, variable: R, material: Factors) -> u32 {
    let inverse_mass = R::ONE / R::of(material.mass);
    let stable = stable_count(variable * inverse_mass * step * step, R::ZERO);
    let resolved = if is_one_solid(model) { R::ZERO } else { rate_for_mass(model, material) };
    let turning = Vector::<R, 3>::of(&model.record.spin).length() * R::of_count(SUBSTEPS_PER_TURNED_RADIAN);
    stable.max(least(|count| resolved.at_least(turning) * step <= count))
}

/// Whether a body has no motion but the rigid one that nothing resists. Unless it is pinned, that is found outside its
/// matrix, which can then do without the mass.
fn is_one_solid(model: &BodyModel) -> bool {
    let may_tear = model.spring_limits(0).is_some_and(|(_, tear_strain)| tear_strain.is_finite());
    model.record.pieces == 1
        && !model.surface().columns.is_empty()
        && model.gas_def().is_none()
        && !model.is_open()
        && !may_tear
}

/// The implicit substeps a second at which a body's matrix still has its mass.
pub(crate) fn rate_for_mass<R: Real>(model: &BodyModel, material: Factors) -> R {
    let square = R::of(model.record.rates.stiffness) * R::of(material.stiffness) / R::of(material.mass);
    square.root() / R::of(LONGEST[usize::from(model.raw.number() == NumberKind::F64)])
}

/// A bound on the explicit substeps of a body without gas, before it is baked.
pub(crate) fn most_substeps(rates: &Rates, damping: f64, step: f64, nodes: usize) -> u32 {
    stable_count(rates.stiffness * step * step, (rates.dampers + damping) * step)
        .max((SPARE_WORK / nodes) as u32)
}

/// The fewest stable substeps, for (ω × step)² and γ × step.
#[inline(always)]
pub(crate) fn stable_count<R: Real>(stiffness: R, decay: R) -> u32 {
    least(|count| stiffness + (decay + decay) * count <= R::of(STABLE) * count * count)
}

/// The least count that is `enough`, or one more than [`MAX_SUBSTEPS`].
pub(crate) fn least<R: Real>(enough: impl Fn(R) -> bool) -> u32 {
    let (mut low, mut high) = (1, MAX_SUBSTEPS + 1);
    while low < high {
        let middle = (low + high) / 2;
        if enough(R::of_count(middle)) { high = middle } else { low = middle + 1 }
    }
    low
}
