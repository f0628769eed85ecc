//! The modulus of a dent in layered tissue, which depends on how wide the contact is.

use super::mask::{Masks, taper};
use super::touched::Touched;
use super::{Space, across, square};
use crate::number::{Real, Scalar, Vector};

/// How many radii of contact a model tells each node's compliance for. Each is twice the one before.
pub const LAYERS: usize = 8;
/// The first, in the body's spacings.
const NARROWEST: f64 = 1.0 / 16.0;
/// A dent stores this part of its force times its depth; on average, at this part of its present width.
const ENERGY: f64 = 0.4;
const MEAN_WIDTH: f64 = 5.0 / 6.0;

/// Those radii in a body of that `spacing`, each with about that of its mask where edges are `edge` long.
pub fn layer_radii(spacing: f64, edge: f64) -> [[f64; 2]; LAYERS] {
    core::array::from_fn(|octave| {
        let contact = spacing * NARROWEST * f64::from(1 << octave);
        [contact, super::dent::mask_radius(contact, edge * super::touched::SURFACE_REACH, super::dent::SLACK)]
    })
}

/// The upper half of an `f32`, rounded.
pub(super) fn packed(compliance: f64) -> u16 {
    (((compliance.clamp(1e-9, 1e9) as f32).to_bits() + 0x8000) >> 16) as u16
}

pub(super) fn is_sound(compliance: u16) -> bool {
    (packed(1e-9)..=packed(1e9)).contains(&compliance)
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
    /// The modulus of a dent with that radius of `contact` and `depth`, from the mask's nodes within `reach` of its
    /// `point` at rest. Also how far it tilts the force from the `normal`: it takes work to slide a dent to where it
    /// stores more. `None` for a body of one material.
    #[inline(never)]
    pub(super) fn layered(
        &self,
        masks: &Masks,
        [point, normal]: [Space<N::Real>; 2],
        [contact, depth, reach]: [N::Real; 3],
    ) -> Option<(N::Real, Space<N::Real>)> {
        let (layers, whole) =
            (self.tissue.map(|own| own.layers).filter(|own| !own.is_empty())?, self.whole());
        let widths = [contact, contact * Real::of(MEAN_WIDTH)].map(|own| Width::new(own / whole.spacing));
        let (mut sums, mut slopes) = (Vector::<N::Real, 3>::ZERO, [Space::<N::Real>::ZERO; 2]);
        for (node, _) in masks.weights::<N::Real>() {
            let offset = across(self.rest(node) - point, normal) * (N::Real::ONE / reach);
            let (left, own) = (N::Real::ONE - square(offset), taper(square(offset)));
            if let Some(compliances) = layers.get(node).filter(|_| left > Real::ZERO) {
                let (now, mean) = (widths[0].of(compliances), widths[1].of(compliances));
                let slope = offset * (own * left * Real::of_count(8));
                sums = sums + Vector([N::Real::ONE, now, mean]) * (own * own);
                slopes = [slopes[0] + slope, slopes[1] + slope * mean];
            }
        }
        let [total, now, mean] = sums.0;
        (total > Real::of(1e-6)).then(|| {
            let softening = slopes[1] * (N::Real::ONE / mean) - slopes[0] * (N::Real::ONE / total);
            (whole.modulus * total / now, softening * (depth * Real::of(ENERGY) / reach))
        })
    }
}
