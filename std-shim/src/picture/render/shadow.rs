//! Soft shadows from a blurred map of what the light meets, darker where the caster is close.

use glam::{DMat3, DVec3, Vec2, Vec3};

use super::camera::{Camera, looking_from};
use super::raster::scan;

/// Texels along a side of the map.
const SIDE: usize = 224;
/// The side of the map, in widths of the picture.
const REACH: f64 = 1.5;
/// The radius in texels of each of two box blurs.
const BLUR: usize = 2;
/// The gap, in texels, over which the dark of a contact fades.
const CONTACT: f32 = 7.0;

pub(super) struct ShadowMap {
    /// The linear map from the screen to the shadow map, in texels, with z toward the light.
    turn: DMat3,
    shift: DVec3,
    /// The share of the light that is blocked, and that times the z of the casters' underside.
    texels: Vec<Vec2>,
}

impl ShadowMap {
    /// The shadow of `casters`, which are given on the screen.
    pub(super) fn new(casters: impl Iterator<Item = [DVec3; 3]>, camera: &Camera) -> Self {
        let toward_light = DVec3::Y - 0.22 * camera.turn.row(0) + 0.08 * camera.turn.row(2);
        let turn =
            looking_from(toward_light) * camera.turn.transpose() * (SIDE as f64 / REACH / camera.extent().x);
        let middle = DVec3::new(0.5, 0.5, 0.0) * SIDE as f64 - turn * (camera.extent() / 2.0).extend(0.0);
        // Texels keep their place in the world, or the shadow would shimmer as the map moves.
        let anchor = turn * camera.project(DVec3::ZERO);
        let shift = (middle + anchor).round() - anchor;
        let mut lowest = vec![f32::INFINITY; SIDE * SIDE];
        for corners in casters {
            scan(corners.map(|corner| turn * corner + shift), [SIDE; 2], |cells, mut z, rise| {
                for texel in &mut lowest[cells] {
                    *texel = texel.min(z);
                    z += rise;
                }
            });
        }
        let texels =
            lowest.iter().map(|&z| if z.is_finite() { Vec2::new(1.0, z) } else { Vec2::ZERO }).collect();
        Self { turn, shift, texels: (0..4).fold(texels, |texels, _| blurred_and_transposed(&texels)) }
    }

    /// How dark it is, from 0 to 1, at `point` on the screen.
    pub(super) fn darkness(&self, point: DVec3) -> f32 {
        let Vec3 { x, y, z } = (self.turn * point + self.shift).as_vec3() - Vec3::new(0.5, 0.5, 0.0);
        let inset = x.min(y).min((SIDE - 1) as f32 - x.max(y));
        if inset.is_nan() || inset <= 0.0 {
            return 0.0;
        }
        let (column, row) = (x as usize, y as usize);
        let across = |row: usize| {
            self.texels[row * SIDE + column].lerp(self.texels[row * SIDE + column + 1], x - column as f32)
        };
        let Vec2 { x: blocked, y: moment } = across(row).lerp(across(row + 1), y - row as f32);
        if blocked < 1e-3 {
            return 0.0;
        }
        let gap = (moment / blocked - z) / CONTACT;
        let is_beyond = (2.0 * gap + 2.0).clamp(0.0, 1.0);
        blocked * is_beyond * (inset / 16.0).min(1.0) * (0.17 + 0.33 / (1.0 + gap * gap))
    }
}

fn blurred_and_transposed(texels: &[Vec2]) -> Vec<Vec2> {
    let mut result = vec![Vec2::ZERO; texels.len()];
    for (row, line) in
        texels.chunks(SIDE).enumerate().filter(|(_, line)| line.iter().any(|texel| texel.x > 0.0))
    {
        for (start, window) in line.array_windows::<{ 2 * BLUR + 1 }>().enumerate() {
            result[(start + BLUR) * SIDE + row] = window.iter().sum::<Vec2>() / window.len() as f32;
        }
    }
    result
}
