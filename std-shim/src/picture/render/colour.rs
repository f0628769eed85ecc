//! The colours of all pictures, as sRGB from 0 to 1.

use glam::Vec3;

pub(super) type Colour = Vec3;

pub(super) const BACKGROUND: Colour = hex(0xf7f8fa);
pub(super) const GROUND: Colour = hex(0xe7eaef);
pub(super) const GRID: Colour = hex(0xd3d8e0);
pub(super) const SHADOW: Colour = hex(0x3a4560);
pub(super) const OBSTACLE: Colour = hex(0xb4bdcb);
pub(super) const INK: Colour = hex(0x2b3340);
pub(super) const FAINT_INK: Colour = hex(0x687385);

const PALETTE: [u32; 8] = [0xf2784b, 0x3f93d8, 0x45b38a, 0xf0b938, 0x9d7ad6, 0xe56b9b, 0x3dbac6, 0x9ab544];
/// Evenly spaced samples of Smith and van der Walt's viridis, whose lightness rises steadily.
const RAMP: [u32; 9] =
    [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

const fn hex(code: u32) -> Colour {
    let [_, red, green, blue] = code.to_be_bytes();
    Colour::new(red as f32 / 255.0, green as f32 / 255.0, blue as f32 / 255.0)
}

pub(super) fn palette(number: usize) -> Colour {
    hex(PALETTE[number % PALETTE.len()])
}

/// The colour of a cut face: a pale shade of the `body`'s own, or for a part another of the palette.
pub(super) fn of_part(body: usize, part: Option<usize>) -> Colour {
    match part {
        None => palette(body).lerp(Colour::ONE, 0.45),
        Some(part) => palette(body + 1 + part % (PALETTE.len() - 1)),
    }
}

/// The colour of `value` on a scale from `low` to `high`; grey if it is not finite.
pub(super) fn of_value(value: f64, [low, high]: [f64; 2]) -> Colour {
    if !value.is_finite() {
        return OBSTACLE;
    }
    let place = ((value - low) / (high - low)).clamp(0.0, 1.0) as f32 * (RAMP.len() - 1) as f32;
    let below = (place as usize).min(RAMP.len() - 2);
    hex(RAMP[below]).lerp(hex(RAMP[below + 1]), place - below as f32)
}

/// Opaque red, green, blue and alpha.
pub(super) fn to_bytes(colour: Colour) -> [u8; 4] {
    let levels = colour * 255.0 + 0.5;
    [levels.x as u8, levels.y as u8, levels.z as u8, u8::MAX]
}

pub(super) fn from_bytes([red, green, blue, _]: [u8; 4]) -> Colour {
    Colour::new(red.into(), green.into(), blue.into()) / 255.0
}
