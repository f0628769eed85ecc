//! Scans all frames once, to place the camera and to fix the range of each colour scale.
//!
//! The camera holds still if all the motion fits. If not, it keeps its zoom and moves only when the bodies
//! reach the edge of its window.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use glam::{DMat3, DVec2, DVec3};

use super::camera::{Camera, looking_from, turn_of};
use super::{Figure, Frame, Mark, overlay, ticks};
use crate::geometry::Bounds;

/// The widest window, in sizes of the bodies, before the camera follows them instead.
const WIDEST_WINDOW: f64 = 3.0;
/// An obstacle is framed too if that widens the window by no more than this.
const OBSTACLE_GROWTH: f64 = 2.0;
/// A slender obstacle is framed only as far as this from the bodies, in their size.
const SLENDER_REACH: f64 = 0.15;
/// The share of the picture that the window fills.
const FILL: f64 = 0.82;
const ELEVATION_DEGREES: f64 = 21.0;

pub(super) struct Framing {
    turn: DMat3,
    zoom: f64,
    size: [u32; 2],
    /// Each frame's screen origin, turned but not zoomed.
    origins: Vec<DVec3>,
    ranges: BTreeMap<String, [f64; 2]>,
}

impl Framing {
    pub(super) fn new<F: Borrow<Frame>>(
        count: usize,
        mut frame: impl FnMut(usize) -> F,
        size: [u32; 2],
    ) -> Self {
        let mut framing =
            Self { turn: DMat3::IDENTITY, zoom: 1.0, size, origins: Vec::new(), ranges: BTreeMap::new() };
        let mut subjects = Vec::new();
        let mut scenery = Vec::new();
        let mut clear = [DVec2::ZERO, DVec2::from(size.map(f64::from))];
        for index in 0..count {
            let frame = frame(index);
            let frame = frame.borrow();
            if index == 0 {
                framing.turn = viewpoint(frame);
                scenery = framing.scenery(frame);
            }
            subjects.push(framing.seen_bounds(points(frame)));
            framing.widen_range(frame);
            let [low, high] = overlay::clear_area(frame, size);
            clear = [clear[0].max(low), clear[1].min(high)];
        }
        framing.ranges.values_mut().for_each(|range| *range = ticks::spread(*range));
        framing.aim(&subjects, &scenery, clear);
        framing
    }

    pub(super) fn camera(&self, index: usize) -> Camera {
        let origin = self.turn.transpose() * self.origins[index];
        Camera { turn: self.turn, origin, zoom: self.zoom, size: self.size }
    }

    pub(super) fn range(&self, frame: &Frame) -> [f64; 2] {
        self.ranges.get(&frame.scale_label).copied().unwrap_or([0.0, 1.0])
    }

    fn widen_range(&mut self, frame: &Frame) {
        let range = self.ranges.entry(frame.scale_label.clone()).or_insert(ticks::NO_RANGE);
        *range =
            ticks::widened(*range, frame.figures.iter().flat_map(|figure| figure.paint.values()).copied());
    }

    fn seen_bounds(&self, points: impl Iterator<Item = DVec3>) -> Option<Bounds> {
        let bounds = Bounds::of(points.map(|point| self.turn * point));
        bounds.size().is_finite().then_some(bounds)
    }

    /// The bounds of each obstacle; for a plane, of the spot on it that is under the bodies, and for a
    /// slender one, of the stretch that is near them.
    fn scenery(&self, frame: &Frame) -> Vec<Bounds> {
        let bodies = Bounds::of(points(frame));
        let centre = bodies.centre();
        let reach = SLENDER_REACH * bodies.size().max_element();
        let near = |point: DVec3| point.max(bodies.min - reach).min(bodies.max + reach);
        let bounds = frame.obstacles.iter().filter_map(|obstacle| match obstacle.normal() {
            Some(normal) => {
                let foot = centre - normal * normal.dot(centre - obstacle.position);
                self.seen_bounds([foot].into_iter().filter(|foot| foot.is_finite()))
            }
            None if frame.dimension == 3 && obstacle.is_slender() => {
                self.seen_bounds(obstacle.surface(3)?.vertices.into_iter().map(near))
            }
            None => self.seen_bounds(obstacle.surface(frame.dimension)?.vertices.into_iter()),
        });
        bounds.collect()
    }

    fn aim(&mut self, subjects: &[Option<Bounds>], scenery: &[Bounds], [low, high]: [DVec2; 2]) {
        let room = FILL * (high - low);
        let span = |bounds: &Bounds| (bounds.size().truncate() / room).max_element();
        let union = |all: &mut dyn Iterator<Item = &Bounds>| all.copied().reduce(Bounds::union);
        let motion = union(&mut subjects.iter().flatten()).or_else(|| union(&mut scenery.iter()));
        let motion = motion.unwrap_or(Bounds::of([DVec3::ZERO]));
        let near =
            scenery.iter().filter(|&&part| span(&motion.union(part)) <= OBSTACLE_GROWTH * span(&motion));
        let all = near.copied().fold(motion, Bounds::union);
        let largest = subjects.iter().flatten().map(span).fold(0.0, f64::max);
        let pixel = if largest > 0.0 { span(&all).min(WIDEST_WINDOW * largest) } else { span(&all) };
        let pixel = if pixel.is_normal() { pixel } else { 1.0 / room.y };
        self.zoom = 1.0 / pixel;
        let half = (room * pixel / 2.0).extend(0.0);
        let holding = |centre: DVec3, bounds: &Bounds| centre.max(bounds.max - half).min(bounds.min + half);
        let mut centre = all.centre();
        for subject in subjects {
            if let Some(subject) = subject {
                centre = holding(centre, subject).with_z(subject.centre().z);
            }
            self.origins.push(centre - ((low + high) / 2.0 * pixel).extend(0.0));
        }
    }
}

/// The finite points that the camera must keep in view.
fn points(frame: &Frame) -> impl Iterator<Item = DVec3> {
    let corners = frame.figures.iter().flat_map(Figure::points);
    corners.chain(frame.marks.iter().flat_map(Mark::points).copied()).filter(|point| point.is_finite())
}

/// The camera's rotation: face on in 2-D, and in 3-D the frame's own, or a three-quarter view that favours the longer side.
fn viewpoint(frame: &Frame) -> DMat3 {
    if frame.dimension == 2 {
        return looking_from(DVec3::Z);
    }
    if let Some(camera) = frame.camera {
        return turn_of(camera.right(), camera.toward());
    }
    let size = Bounds::of(points(frame)).size();
    let azimuth: f64 = if size.z > 1.2 * size.x { 118.0 } else { 28.0 };
    let (x, z) = azimuth.to_radians().sin_cos();
    looking_from(DVec3::new(x, ELEVATION_DEGREES.to_radians().tan(), z))
}
