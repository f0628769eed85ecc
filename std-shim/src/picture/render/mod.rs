//! Draws frames and plots in software.
//!
//! A [`Frame`] says what is there. A `Framing` of all frames places the camera and sets the colour scales,
//! and each frame is then drawn as solids (3-D) or as flat shapes (2-D), with marks and words on top.

mod animation;
mod camera;
mod canvas;
mod colour;
mod flat;
mod framing;
mod ground;
mod normals;
mod overlay;
mod plot;
mod quantise;
mod raster;
mod shadow;
mod solids;
#[cfg(test)]
mod tests;
mod ticks;

use std::path::Path;

pub(crate) use animation::write_gif;
use canvas::Canvas;
use framing::Framing;

use super::{Figure, Frame, Mark, Obstacle, Paint};
use crate::Result;

/// Pixels of a picture on its own, and of each of several panels.
const STILL: [u32; 2] = [960, 720];
const PANEL: [u32; 2] = [600, 450];

/// Writes one frame, or several as panels at one scale: up to three side by side, more in rows.
pub(crate) fn write_png(path: &Path, panels: &[Frame]) -> Result<()> {
    draw_panels(panels).write_png(path)
}

fn draw_panels(panels: &[Frame]) -> Canvas {
    let size @ [width, height] = if panels.len() > 1 { PANEL } else { STILL };
    let framing = Framing::new(panels.len(), |panel| &panels[panel], size);
    let count = panels.len().max(1) as u32;
    let columns = if count <= 3 { count } else { (count - 1).isqrt() + 1 };
    let mut sheet = Canvas::new([columns * width, count.div_ceil(columns) * height], colour::BACKGROUND);
    for (panel, place) in panels.iter().zip(0..) {
        sheet.paste(
            &draw(panel, place as usize, &framing),
            [place % columns * width, place / columns * height],
        );
    }
    sheet
}

/// Draws the frame that was number `index` of `framing`.
fn draw(frame: &Frame, index: usize, framing: &Framing) -> Canvas {
    let camera = framing.camera(index);
    let range = framing.range(frame);
    let mut canvas = Canvas::new(camera.size, colour::BACKGROUND);
    let sheets = frame.figures.iter().filter(|figure| figure.surface.dimension() == 3);
    if frame.dimension == 2 {
        flat::draw(&mut canvas, frame, &camera);
        solids::draw_unlit(&mut canvas, sheets, &camera, range);
    } else {
        solids::draw(&mut canvas, sheets, &frame.obstacles, &camera, range);
    }
    overlay::draw(&mut canvas, frame, &camera, range);
    canvas
}
