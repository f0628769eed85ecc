//! Bodies that a plane cuts open.
//!
//! A body's surface is clipped at the plane, which leaves an outline. That is filled with triangles, and each
//! of their corners is found in the deformed elements, for its place at rest and its value of the field. The
//! elements alone would not do as the face, since those of a lattice overhang the true shape.

mod clip;
mod face;
mod fill;
#[cfg(test)]
mod tests;

use glam::DVec3;

pub(crate) use self::face::Interior;
use super::{Figure, Frame, Mark, Section, View};
use crate::geometry::Bounds;
use crate::numerals::significant;
use crate::{Error, Result};

/// How far the plane is moved from the camera, in sizes of the bodies. A flat side or a layer of nodes that
/// lies in it is then wholly on one side, whatever its rounding.
const NUDGE: f64 = 1e-5;

/// A [`Section`] that has its place and its side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SectionPlane {
    section: Section,
    /// The coordinate along the section's axis.
    at: f64,
    /// 1 if the camera is on the positive side, and otherwise −1.
    side: f64,
    nudge: f64,
}

impl SectionPlane {
    /// The plane of a view, if it has one. `whole` gives a frame with the uncut bodies.
    pub(crate) fn new(view: &View, whole: impl FnOnce() -> Frame) -> Option<Self> {
        let section = view.section?;
        let side = view.chosen_camera()?.toward()[section.axis].signum();
        let bounds = Some(whole().bounds_of_bodies()).filter(|bounds| bounds.size().is_finite());
        let bounds = bounds.unwrap_or(Bounds::of([DVec3::ZERO]));
        let at = section.at.unwrap_or_else(|| round_middle(bounds, section.axis));
        Some(Self { section, at, side, nudge: NUDGE * bounds.size().max_element() })
    }

    /// As [`Self::new`], for bodies that stay where `whole` shows them. It fails if the plane misses them.
    pub(crate) fn through(view: &View, whole: impl FnOnce() -> Frame) -> Result<Option<Self>> {
        let Some(whole) = view.section.map(|_| whole()) else { return Ok(None) };
        let bounds = whole.bounds_of_bodies();
        let plane = Self::new(view, || whole);
        plane.and_then(|plane| plane.miss(bounds)).map_or(Ok(plane), |miss| Err(Error::bad_input(miss)))
    }

    /// How far a point is on the camera's side.
    fn height(&self, point: DVec3) -> f64 {
        self.side * (point[self.section.axis] - self.at) + self.nudge
    }

    /// Whether these of the `points` lie on both sides.
    pub(crate) fn crosses(&self, points: &[DVec3], cell: &[u32]) -> bool {
        let removed = cell.iter().filter(|&&corner| self.height(points[corner as usize]) > 0.0).count();
        0 < removed && removed < cell.len()
    }

    /// Where an edge from a point that is kept to one that is removed meets the plane, from 0 to 1.
    fn crossing(&self, kept: DVec3, removed: DVec3) -> f64 {
        self.height(kept) / (self.height(kept) - self.height(removed))
    }

    /// What is left of a body's surface, and then its cut face. A hollow body has no `interior`.
    pub(crate) fn cut(
        &self,
        figure: &Figure,
        interior: Option<&Interior>,
    ) -> impl Iterator<Item = Figure> + use<> {
        let (rest, outline) = clip::figure(self, figure);
        let face = interior.map(|interior| face::figure(self, &outline, interior));
        std::iter::once(rest).chain(face)
    }

    /// What is left of the springs or the nodes of a body that has no surface.
    pub(crate) fn cut_mark(&self, mark: Mark) -> Mark {
        clip::mark(self, mark)
    }

    /// Adds a line to the caption that says where the plane is.
    pub(crate) fn label(&self, frame: &mut Frame) {
        let (value, unit) = if self.at.abs() < 1.0 { (1e3 * self.at, "mm") } else { (self.at, "m") };
        let line = format!("section at {} = {} {unit}", self.section.axis_name(), significant(value, 6));
        frame.caption = frame.caption.lines().chain([line.as_str()]).collect::<Vec<_>>().join("\n");
    }

    /// What to say, if the plane passes by bodies that keep within `bounds`.
    pub(crate) fn miss(&self, bounds: Bounds) -> Option<String> {
        let [low, high] = [bounds.min, bounds.max].map(|corner| corner[self.section.axis]);
        let [at, from, to] = [self.at, low, high].map(|length| significant(length, 3));
        let name = self.section.axis_name();
        (self.at < low - self.nudge || self.at > high + self.nudge).then(|| {
            format!(
                "the section at {name} = {at} m misses the bodies, which reach from {from} to {to} m; move it \
                 there, or give the axis alone for their middle"
            )
        })
    }
}

/// The middle of `bounds` along an axis, rounded by at most 0.5 % of their extent so that a caption can give it.
fn round_middle(bounds: Bounds, axis: usize) -> f64 {
    let step = 10f64.powf((bounds.size()[axis] / 100.0).log10().floor());
    let middle = bounds.centre()[axis];
    if step.is_normal() { (middle / step).round() * step } else { middle }
}
