//! A plot of y against x, with ticks, a light grid and a legend above it.

use std::path::Path;

use glam::DVec2;

use super::canvas::{Canvas, Outline, Pen, TextStyle};
use super::colour::{self, Colour, FAINT_INK, GROUND, INK};
use super::ticks;
use crate::Result;
use crate::picture::{Plot, Style};

const SIZE: [u32; 2] = [960, 640];
/// The height of the lettering in pixels, from which all else is measured.
const EM: f64 = 19.0;
/// The room left at each end of an axis, as a share of the data's range.
const PADDING: f64 = 0.04;

/// An axis fitted to its data.
struct PlotAxis<'a> {
    label: &'a str,
    range: [f64; 2],
    ticks: Vec<(f64, String)>,
}

impl<'a> PlotAxis<'a> {
    fn new(label: &'a str, values: impl Iterator<Item = f64>) -> Self {
        let [low, high] = ticks::spread(ticks::widened(ticks::NO_RANGE, values));
        let range = ticks::spread([low - PADDING * (high - low), high + PADDING * (high - low)]);
        Self { label, range, ticks: ticks::linear(range, 8) }
    }

    /// How far along the axis a measure lies, from 0 to 1.
    fn share(&self, measure: f64) -> f64 {
        (measure - self.range[0]) / (self.range[1] - self.range[0])
    }
}

impl Plot {
    pub(crate) fn write_png(&self, path: &Path) -> Result<()> {
        self.draw().write_png(path)
    }

    pub(super) fn draw(&self) -> Canvas {
        let mut canvas = Canvas::new(SIZE, Colour::ONE);
        let values = |axis: usize| self.series.iter().flat_map(|series| &series.points).map(move |p| p[axis]);
        let x = PlotAxis::new(&self.x, values(0));
        let y = PlotAxis::new(&self.y, values(1));
        let widest = y.ticks.iter().map(|tick| tick_style(1.0).width(&tick.1)).fold(0.0, f64::max);
        let origin = DVec2::new(2.8 * EM + widest, canvas.size().y - 3.6 * EM).round() + 0.5;
        let far = DVec2::new(canvas.size().x - 2.0 * EM, self.draw_heading(&mut canvas, origin.x));
        draw_axes(&mut canvas, [&x, &y], origin, far);
        let pixel = |&[a, b]: &[f64; 2]| origin + (far - origin) * DVec2::new(x.share(a), y.share(b));
        for (number, series) in self.series.iter().enumerate() {
            draw_series(
                &mut canvas,
                &series.points.iter().map(pixel).collect::<Vec<_>>(),
                series.style,
                number,
            );
        }
        canvas
    }

    /// Draws the title and the legend, and returns the y at which they end.
    fn draw_heading(&self, canvas: &mut Canvas, left: f64) -> f64 {
        let right = canvas.size().x - EM;
        let mut at = DVec2::new(left, 1.4 * EM);
        if !self.title.is_empty() {
            canvas.text(
                &self.title,
                at,
                TextStyle::new(1.2 * EM, INK, 0.0).fitted(&self.title, right - left),
            );
            at.y += 1.6 * EM;
        }
        let text_style = TextStyle::new(0.95 * EM, INK, 0.0);
        for (number, series) in self.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty()) {
            let width = 2.0 * EM + text_style.width(&series.name);
            if at.x > left && at.x + width > right {
                at = DVec2::new(left, (at.y + 1.3 * EM).min(canvas.size().y / 2.0));
            }
            let sample: &[f64] = if series.style == Style::Markers { &[1.1] } else { &[0.0, 1.5] };
            let sample: Vec<_> = sample.iter().map(|along| at + along * EM * DVec2::X).collect();
            draw_series(canvas, &sample, series.style, number);
            canvas.text(&series.name, at + 2.0 * EM * DVec2::X, text_style);
            at.x += width + 1.4 * EM;
        }
        at.y + if at.x > left { 1.2 * EM } else { 0.0 }
    }
}

fn tick_style(anchor: f64) -> TextStyle {
    TextStyle::new(0.9 * EM, FAINT_INK, anchor)
}

fn draw_axes(canvas: &mut Canvas, [x, y]: [&PlotAxis; 2], origin: DVec2, far: DVec2) {
    let mut grid = Outline::default();
    let mut axes = Outline::default();
    for (axis, plot_axis, outward) in [(0, x, DVec2::Y), (1, y, DVec2::NEG_X)] {
        for (measure, label) in plot_axis.ticks.iter().filter(|tick| tick.0.is_finite()) {
            let mut foot = origin;
            let mut head = far;
            foot[axis] += ((far - origin)[axis] * plot_axis.share(*measure)).round();
            head[axis] = foot[axis];
            grid.add([foot, head]);
            axes.add([foot, foot + 0.3 * EM * outward]);
            canvas.text(label, foot + [1.0, 0.55][axis] * EM * outward, tick_style([0.5, 1.0][axis]));
        }
    }
    axes.add([origin.with_y(far.y), origin, origin.with_x(far.x)]);
    canvas.stroke(&grid, Pen::new(GROUND, 1.0));
    canvas.stroke(&axes, Pen::new(FAINT_INK, 1.0));
    let middle = (origin + far) / 2.0;
    let text_style = TextStyle::new(EM, INK, 0.5);
    canvas.text(x.label, middle.with_y(origin.y + 2.4 * EM), text_style);
    canvas.text(y.label, middle.with_x(1.2 * EM), TextStyle { is_turned: true, ..text_style });
}

fn draw_series(canvas: &mut Canvas, pixels: &[DVec2], style: Style, number: usize) {
    let colour = 0.93 * colour::palette(number);
    if style == Style::Markers || pixels.len() == 1 {
        let radius = if pixels.len() > 150 { 2.2 } else { 4.2 };
        pixels.iter().for_each(|&pixel| canvas.dot(pixel, radius, colour));
    } else {
        let pen = Pen { is_dashed: style == Style::Dashed, ..Pen::new(colour, 2.4) };
        canvas.stroke(&Outline::through(pixels.iter().copied()), pen);
    }
}
