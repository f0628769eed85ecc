//! What is drawn over a frame: its marks, its caption and its colour scale.

use glam::DVec2;

use super::camera::Camera;
use super::canvas::{Canvas, Outline, Pen, TextStyle};
use super::colour::{self, BACKGROUND, FAINT_INK, INK};
use super::{Frame, Mark, ticks};

/// The height of the lettering, from which all else is measured, in a picture `height` pixels high.
fn em(height: f64) -> f64 {
    9.0 + height / 60.0
}

fn has_values(frame: &Frame) -> bool {
    frame.figures.iter().any(|figure| !figure.paint.values().is_empty())
}

/// The corners of the part of a picture of `size` that the caption and the scale leave clear.
pub(super) fn clear_area(frame: &Frame, size: [u32; 2]) -> [DVec2; 2] {
    let size = DVec2::from(size.map(f64::from));
    let caption = 1.25 * em(size.y) * frame.caption.lines().count() as f64;
    let scale = if has_values(frame) { 3.5 * em(size.y) } else { 0.0 };
    [DVec2::new(0.0, caption.min(size.y / 3.0)), size - DVec2::new(0.0, scale)]
}

pub(super) fn draw(canvas: &mut Canvas, frame: &Frame, camera: &Camera, range: [f64; 2]) {
    let (size, em) = (canvas.size(), em(canvas.size().y));
    frame.marks.iter().for_each(|mark| draw_mark(canvas, mark, camera, em));
    for (place, line) in frame.caption.lines().enumerate() {
        let text_style = TextStyle::new(em, if place == 0 { INK } else { FAINT_INK }, 0.0);
        let anchor = em * DVec2::new(1.0, 1.25 * (place + 1) as f64);
        canvas.text(line, anchor, text_style.fitted(line, size.x - 2.0 * em));
    }
    if has_values(frame) {
        draw_scale(canvas, &frame.scale_label, range, em);
    }
}

fn draw_mark(canvas: &mut Canvas, mark: &Mark, camera: &Camera, em: f64) {
    let pixels: Vec<_> = mark.points().iter().map(|&point| camera.pixel(point)).collect();
    let shade = |number: usize| 0.85 * colour::palette(number);
    match *mark {
        Mark::Dots { colour, .. } => {
            let radius = em * (2.0 / (pixels.len() as f64).sqrt()).clamp(0.1, 0.24);
            for &pixel in &pixels {
                canvas.dot(pixel, 1.3 * radius, BACKGROUND);
                canvas.dot(pixel, radius, shade(colour));
            }
        }
        Mark::Polyline { colour, .. } => {
            canvas.stroke(&Outline::through(pixels), Pen::new(shade(colour), em / 8.0))
        }
        Mark::Segments { colour, .. } => {
            let mut outline = Outline::default();
            pixels.chunks(2).for_each(|ends| outline.add(ends.iter().copied()));
            let width = if pixels.len() > 400 { 1.0 } else { em / 10.0 };
            canvas.stroke(&outline, Pen::new(shade(colour), width));
        }
    }
}

fn draw_scale(canvas: &mut Canvas, label: &str, range @ [least, most]: [f64; 2], em: f64) {
    let size = canvas.size();
    let low = DVec2::new(0.18 * size.x, size.y - 2.5 * em).round();
    let high = DVec2::new(size.x - low.x, low.y + 0.6 * em).round();
    for step in 0..(high.x - low.x) as usize {
        let x = low.x + step as f64;
        let share = (step as f64 + 0.5) / (high.x - low.x);
        canvas.fill(
            &Outline::rectangle(low.with_x(x), high.with_x(x + 1.0)),
            colour::of_value(share, [0.0, 1.0]),
        );
    }
    let text_style = TextStyle::new(0.9 * em, INK, 0.5).fitted(label, size.x - 2.0 * em);
    canvas.text(label, DVec2::new(size.x / 2.0, low.y - 0.8 * em), text_style);
    for (value, text) in ticks::linear(range, 5) {
        let x = (low.x + (high.x - low.x - 1.0) * (value - least) / (most - least)).round() + 0.5;
        let foot = high.with_x(x);
        canvas.stroke(&Outline::through([foot, foot + 0.25 * em * DVec2::Y]), Pen::new(FAINT_INK, 1.0));
        canvas.text(&text, foot + 0.85 * em * DVec2::Y, TextStyle::new(0.8 * em, FAINT_INK, 0.5));
    }
}
