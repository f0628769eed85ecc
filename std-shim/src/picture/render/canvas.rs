//! An opaque image with anti-aliased lines, fills and text. Points are in pixels, with y down.

use std::path::Path;
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, ScaleFont};
use glam::DVec2;
use tiny_skia::{FillRule, LineCap, LineJoin, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use super::colour::{self, Colour};
use crate::Result;
use crate::formats::write_atomically;

static FONT: LazyLock<FontRef> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is sound"));

pub(super) struct Canvas(Pixmap);

/// Lines to be stroked or filled together.
#[derive(Default)]
pub(super) struct Outline(PathBuilder);

impl Outline {
    pub(super) fn through(points: impl IntoIterator<Item = DVec2>) -> Self {
        let mut outline = Self::default();
        outline.add(points);
        outline
    }

    pub(super) fn rectangle(low: DVec2, high: DVec2) -> Self {
        Self::through([low, low.with_x(high.x), high, low.with_y(high.y), low])
    }

    /// Adds a line through `points`, with a gap at any that is not finite.
    pub(super) fn add(&mut self, points: impl IntoIterator<Item = DVec2>) {
        let mut is_down = false;
        for point in points.into_iter().map(|point| point.as_vec2()) {
            match (point.is_finite(), is_down) {
                (true, true) => self.0.line_to(point.x, point.y),
                (true, false) => self.0.move_to(point.x, point.y),
                (false, _) => {}
            }
            is_down = point.is_finite();
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub(super) colour: Colour,
    pub(super) width: f64,
    pub(super) opacity: f32,
    pub(super) is_dashed: bool,
}

impl Pen {
    pub(super) fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, opacity: 1.0, is_dashed: false }
    }
}

/// How a line of text is set. It is always centred on its anchor from top to bottom.
#[derive(Clone, Copy)]
pub(super) struct TextStyle {
    pub(super) size: f64,
    pub(super) colour: Colour,
    /// Where the anchor is along the text: 0 at its start, 1 at its end.
    pub(super) anchor: f64,
    /// Whether it reads from the bottom up.
    pub(super) is_turned: bool,
}

impl TextStyle {
    pub(super) fn new(size: f64, colour: Colour, anchor: f64) -> Self {
        Self { size, colour, anchor, is_turned: false }
    }

    pub(super) fn width(&self, text: &str) -> f64 {
        let font = FONT.as_scaled(self.size as f32);
        text.chars().map(|letter| f64::from(font.h_advance(font.glyph_id(letter)))).sum()
    }

    /// Made smaller if `text` would be wider than `room`.
    pub(super) fn fitted(self, text: &str, room: f64) -> Self {
        Self { size: self.size * (room / self.width(text)).clamp(0.5, 1.0), ..self }
    }
}

impl Canvas {
    pub(super) fn new([width, height]: [u32; 2], background: Colour) -> Self {
        let mut canvas = Self(Pixmap::new(width, height).expect("pictures have a fixed, positive size"));
        canvas.pixels_mut().fill(colour::to_bytes(background));
        canvas
    }

    pub(super) fn width(&self) -> usize {
        self.0.width() as usize
    }

    pub(super) fn size(&self) -> DVec2 {
        DVec2::new(self.0.width().into(), self.0.height().into())
    }

    /// The pixels, row by row from the top.
    pub(super) fn pixels(&self) -> &[[u8; 4]] {
        self.0.data().as_chunks().0
    }

    pub(super) fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        self.0.data_mut().as_chunks_mut().0
    }

    pub(super) fn paste(&mut self, other: &Self, [left, top]: [u32; 2]) {
        let width = self.width();
        let rows = self.pixels_mut().chunks_mut(width).skip(top as usize);
        for (row, source) in rows.zip(other.pixels().chunks(other.width())) {
            row[left as usize..][..source.len()].copy_from_slice(source);
        }
    }

    /// Fills what `outline` winds around.
    pub(super) fn fill(&mut self, outline: &Outline, colour: Colour) {
        if let Some(path) = outline.0.clone().finish() {
            self.0.fill_path(&path, &paint(colour, 1.0), FillRule::Winding, Transform::identity(), None);
        }
    }

    pub(super) fn stroke(&mut self, outline: &Outline, pen: Pen) {
        let Some(path) = outline.0.clone().finish() else { return };
        let width = pen.width as f32;
        let stroke = Stroke {
            width,
            line_cap: if width > 1.0 { LineCap::Round } else { LineCap::Butt },
            line_join: LineJoin::Round,
            dash: StrokeDash::new(vec![3.0 * width; 2], 0.0).filter(|_| pen.is_dashed),
            ..Stroke::default()
        };
        self.0.stroke_path(&path, &paint(pen.colour, pen.opacity), &stroke, Transform::identity(), None);
    }

    pub(super) fn dot(&mut self, centre: DVec2, radius: f64, colour: Colour) {
        let mut outline = Outline::default();
        outline.0.push_circle(centre.x as f32, centre.y as f32, radius as f32);
        self.fill(&outline, colour);
    }

    pub(super) fn text(&mut self, text: &str, anchor: DVec2, text_style: TextStyle) {
        let font = FONT.as_scaled(text_style.size as f32);
        let (along, down) =
            if text_style.is_turned { (DVec2::NEG_Y, DVec2::X) } else { (DVec2::X, DVec2::Y) };
        let origin =
            anchor - along * text_style.anchor * text_style.width(text) + down * 0.31 * text_style.size;
        let mut advance = 0.0;
        for letter in text.chars() {
            let mut glyph = font.scaled_glyph(letter);
            glyph.position.x = advance;
            advance += font.h_advance(glyph.id);
            let Some(shape) = font.outline_glyph(glyph) else { continue };
            let corner = shape.px_bounds().min;
            shape.draw(|x, y, coverage| {
                let offset = along * f64::from(corner.x + x as f32) + down * f64::from(corner.y + y as f32);
                self.blend(origin.round() + offset, text_style.colour, coverage.min(1.0));
            });
        }
    }

    fn blend(&mut self, at: DVec2, colour: Colour, opacity: f32) {
        if at.cmpge(DVec2::ZERO).all() && at.cmplt(self.size()).all() {
            let place = at.y as usize * self.width() + at.x as usize;
            let pixel = &mut self.pixels_mut()[place];
            *pixel = colour::to_bytes(colour::from_bytes(*pixel).lerp(colour, opacity));
        }
    }

    pub(super) fn write_png(&self, path: &Path) -> Result<()> {
        let rgb: Vec<u8> =
            self.pixels().iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
        write_atomically(path, |out| {
            let mut encoder = png::Encoder::new(out, self.0.width(), self.0.height());
            encoder.set_color(png::ColorType::Rgb);
            let mut writer = encoder.write_header()?;
            writer.write_image_data(&rgb)?;
            Ok(writer.finish()?)
        })
    }
}

fn paint(colour: Colour, opacity: f32) -> tiny_skia::Paint<'static> {
    let [red, green, blue, _] = colour::to_bytes(colour);
    let mut paint = tiny_skia::Paint::default();
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity) as u8);
    paint
}
