//! The modulus of a dent in layered tissue, which depends on how wide the contact is.

use super::mask::taper;
use super::touched::Touched;
use super::{Space, across, square};
use crate::elements::layer_def::{LAYERS, LayerDef};
use crate::number::{Real, Scalar, Vector};
use crate::storage::record;

/// The first radius of contact, in the body's spacings.
const NARROWEST: f64 = 1.0 / 16.0;
/// A dent stores this part of its force times its depth; on average, at this part of its present width.
const ENERGY: f64 = 0.4;
const MEAN_WIDTH: f64 = 5.0 / 6.0;
/// A model counts so many lengths to a spacing. These are the bounds of its radii, and of its compliances.
const TICKS: f64 = 4096.0;
const WIDEST: u32 = 1 << 30;
const CONTRAST: f64 = 1e9;

/// The radii of contact in a body of that `spacing`, each with about that of its mask where edges are `edge` long.
pub fn layer_radii(spacing: f64, edge: f64) -> [[f64; 2]; LAYERS] {
    core::array::from_fn(|octave| {
        let contact = spacing * NARROWEST * f64::from(1 << octave);
        [contact, super::dent::mask_radius(contact, edge * super::touched::SURFACE_REACH, super::dent::SLACK)]
    })
}

record! {
    pub(super) struct LayerRecord {
        /// From the body's centre, in `TICKS` to a spacing; and the radius.
        position: [i32; 3],
        radius: u32,
        /// The upper halves of `f32`s.
        compliances: [u16; LAYERS],
    }
}

const fn packed(compliance: f64) -> u16 {
    (((compliance as f32).to_bits() + 0x8000) >> 16) as u16
}

impl LayerRecord {
    pub(super) fn new(layer: &LayerDef, centre: Space<f64>, spacing: f64) -> Self {
        Self {
            position: (Vector(layer.position) - centre).0.map(|own| (own / spacing * TICKS) as i32),
            radius: ((layer.radius / spacing * TICKS) as u32).clamp(1, WIDEST),
            compliances: layer.compliances.map(|own| packed(own.clamp(1.0 / CONTRAST, CONTRAST))),
        }
    }

    pub(super) fn is_sound(&self) -> bool {
        let range = const { packed(1.0 / CONTRAST)..=packed(CONTRAST) };
        (1..=WIDEST).contains(&self.radius) && self.compliances.iter().all(|own| range.contains(own))
    }
}

/// A radius of contact: the one of the list that is below it, and the part of the way to the next.
struct Width<R>(usize, R);

impl<R: Real> Width<R> {
    fn new(in_spacings: R) -> Self {
        let (mut octave, mut ratio) = (0, in_spacings * R::of(1.0 / NARROWEST));
        while octave + 2 < LAYERS && ratio > R::of_count(2) {
            (octave, ratio) = (octave + 1, ratio * R::HALF);
        }
        Self(octave, super::clamped(ratio - R::ONE, 0.0, 1.0))
    }

    fn of(&self, compliances: &[u16; LAYERS]) -> R {
        let [low, high] =
            [self.0, self.0 + 1].map(|at| R::of_f32(f32::from_bits(u32::from(compliances[at]) << 16)));
        low + (high - low) * self.1
    }
}

impl<N: Scalar, const D: usize> Touched<'_, N, D> {
    /// The modulus of a dent with that radius of `contact` and `depth`, at a `point` of the surface at rest.
    /// Also how far it tilts the force from the `normal`: it takes work to slide a dent to where it
    /// stores more. `None` for a body of one material.
    #[inline(never)]
    pub(super) fn layered(
        &self,
        [point, normal]: [Space<N::Real>; 2],
        [contact, depth]: [N::Real; 2],
    ) -> Option<(N::Real, Space<N::Real>)> {
        let (layers, whole) =
            (self.tissue.map(|own| own.layers).filter(|own| !own.is_empty())?, self.whole());
        let widths = [contact, contact * Real::of(MEAN_WIDTH)].map(|own| Width::new(own / whole.spacing));
        let (mut sums, mut slopes) = (Vector::<N::Real, 3>::ZERO, [Space::<N::Real>::ZERO; 2]);
        let ticks = N::Real::of(TICKS) / whole.spacing;
        let here = point.0.map(|own| (own * ticks).truncated());
        for layer in layers
            .iter()
            .filter(|own| (0..D).all(|axis| own.position[axis].abs_diff(here[axis]) < own.radius))
        {
            let inverse = N::Real::ONE / Real::of_count(layer.radius);
            let offset = (Vector(layer.position.map(N::Real::of_signed)) - point * ticks) * inverse;
            let (left, own) = (N::Real::ONE - square(offset), taper(square(offset)));
            let (now, mean) = (widths[0].of(&layer.compliances), widths[1].of(&layer.compliances));
            let slope = offset * (own * left * inverse * Real::of_count(8));
            sums = sums + Vector([N::Real::ONE, now, mean]) * (own * own);
            slopes = [slopes[0] + slope, slopes[1] + slope * mean];
        }
        let [total, now, mean] = sums.0;
        (total > Real::of(1e-6)).then(|| {
            let softening = slopes[1] * (N::Real::ONE / mean) - slopes[0] * (N::Real::ONE / total);
            (whole.modulus * total / now, across(softening, normal) * (depth * ticks * Real::of(ENERGY)))
        })
    }
}
