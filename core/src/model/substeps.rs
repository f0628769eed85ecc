//! How many substeps a body needs.
//!
//! Symplectic Euler is stable while (ω·h)² + 2·γ·h < 4, for the highest frequency ω and the highest rate
//! of decay γ. Both are bounded from the model, for any deformation, so the count never changes by itself.

use super::BodyModel;
use crate::error::{Error, Result};
use crate::laws::gas::DEEPEST_SQUEEZE;
use crate::number::{Real, Vector};
use crate::storage::record;

/// The most substeps that a body may take in one step.
pub const MAX_SUBSTEPS: u32 = 10_000;

/// In place of 4. Nearer the limit, modes that are each stable feed one another in large deformations.
const STABLE: f64 = 2.56;

/// A body with few springs takes more substeps than stability asks, up to this many springs' work a
/// step, until its swelling has the right period and decay within 0.25 %.
const SPARE_WORK: usize = 256;
const SUBSTEPS_PER_RADIAN: u32 = 7;
const SUBSTEPS_PER_DECAY: u32 = 100;

/// The most radians of its highest frequency in an implicit substep. Beyond that, `f32` loses the mass.
const LONGEST_F32: f64 = 5e3;
const SUBSTEPS_PER_TURNED_RADIAN: u32 = 2;

record! {
    /// An instance's stiffness and mass, over those of its model. Viscosity goes with the stiffness.
    pub(crate) struct Factors {
        pub(crate) stiffness: f64,
        pub(crate) mass: f64,
    }
}

impl Factors {
    pub(crate) const ONE: Self = Self { stiffness: 1.0, mass: 1.0 };
}

impl BodyModel<'_> {
    /// For one `step`, with the instance's own `damping`, `pressure` and `material`.
    pub(crate) fn substeps<R: Real>(
        &self,
        step: R,
        damping: R,
        pressure: R,
        material: Factors,
    ) -> Result<u32> {
        let lightness = R::ONE / R::of(material.mass);
        let ratio = R::of(material.stiffness) * lightness;
        let rates = &self.record.rates;
        let stiffness =
            (R::of(rates.stiffness) * ratio + self.gas_stiffness(pressure) * lightness) * step * step;
        let decay = (R::of(rates.dampers) * ratio + damping) * step;
        let stable = stable_count(stiffness, decay);
        let slow_decay = R::of(rates.swelling_decay) * ratio * R::of_count(2) + damping;
        let wanted = (R::of(rates.swelling) * ratio.root() * R::of_count(SUBSTEPS_PER_RADIAN))
            .at_least(slow_decay * R::of_count(SUBSTEPS_PER_DECAY));
        let affordable = SPARE_WORK / self.springs().max(self.nodes());
        let accurate = least(|count| wanted * step <= count).min(affordable as u32);
        if stable > MAX_SUBSTEPS { Err(Error::TooStiff) } else { Ok(stable.max(accurate)) }
    }

    /// As [`BodyModel::substeps`], for a body that is stepped implicitly. Its gas is still explicit.
    pub(crate) fn implicit_substeps<R: Real>(&self, step: R, pressure: R, material: Factors) -> Result<u32> {
        let lightness = R::ONE / R::of(material.mass);
        let gas = stable_count(self.gas_stiffness(pressure) * lightness * step * step, R::ZERO);
        let frequency = (R::of(self.record.rates.stiffness) * R::of(material.stiffness) * lightness).root();
        let resolved =
            frequency * R::of(if self.model().number().sizes().0 == 8 { 1e-7 } else { 1.0 / LONGEST_F32 });
        let turning =
            Vector::<R, 3>::of(&self.record.spin).length() * R::of_count(SUBSTEPS_PER_TURNED_RADIAN);
        let count = gas.max(least(|count| resolved.at_least(turning) * step <= count));
        if count > MAX_SUBSTEPS { Err(Error::TooStiff) } else { Ok(count) }
    }

    fn gas_stiffness<R: Real>(&self, pressure: R) -> R {
        let Some(gas) = self.gas() else { return R::ZERO };
        let (ambient, deepest) = (R::of(gas.ambient), R::of_count(DEEPEST_SQUEEZE));
        let squeezed = (pressure.at_least(R::ZERO) + ambient) * deepest;
        squeezed * deepest * R::of(gas.squeeze) + (squeezed - ambient) * R::of(gas.sway)
    }
}

/// The fewest stable substeps, for (ω × step)² and γ × step.
#[inline(always)]
pub(super) fn stable_count<R: Real>(stiffness: R, decay: R) -> u32 {
    least(|count| stiffness + (decay + decay) * count <= R::of(STABLE) * count * count)
}

/// The least count that is `enough`, or one more than [`MAX_SUBSTEPS`].
fn least<R: Real>(enough: impl Fn(R) -> bool) -> u32 {
    let (mut low, mut high) = (1, MAX_SUBSTEPS + 1);
    while low < high {
        let middle = (low + high) / 2;
        if enough(R::of_count(middle)) { high = middle } else { low = middle + 1 }
    }
    low
}
