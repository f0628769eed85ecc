//! The moments of a run as pictures.

use std::path::Path;

use glam::DVec3;

use super::appearance::Appearance;
use super::frames::{Frames, pose_of};
use super::{Colouring, Outputs};
use crate::baked::BodyRanges;
use crate::geometry::Bounds;
use crate::picture::{self, Figure, Frame, Interior, Mark, Paint, SectionPlane};
use crate::simulation::{BodyPose, Pose};
use crate::{Progress, Result, Simulation, View};

/// What all pictures of a run share.
pub(super) struct Painter<'a> {
    appearances: Vec<Appearance>,
    /// The parts of each body. A model from a file has none.
    materials: &'a [BodyRanges],
    /// The paths of the guides.
    paths: Vec<Vec<DVec3>>,
    colouring: Option<Colouring>,
    view: View,
}

impl<'a> Painter<'a> {
    pub(super) fn new(simulation: &'a Simulation, outputs: &Outputs) -> Self {
        Self {
            appearances: Appearance::of_all(simulation.baked()),
            materials: &simulation.baked().strain_ranges,
            paths: simulation.guide_paths(),
            colouring: outputs.colouring,
            view: outputs.view,
        }
    }

    pub(super) fn write_still(&self, path: &Path, simulation: &Simulation) -> Result<()> {
        picture::write_png(path, &[self.still(simulation)])
    }

    pub(super) fn still(&self, simulation: &Simulation) -> Frame {
        let pose = pose_of(simulation, self.colouring);
        self.frame(&pose, pose.time, self.plane(&pose))
    }

    pub(super) fn write_animation(
        &self,
        path: &Path,
        (frames, step): (&Frames, f64),
        progress: &mut dyn Progress,
    ) -> Result<()> {
        let plane = frames.poses.first().and_then(|first| self.plane(first));
        let frame = |index: usize| self.frame(&frames.poses[index], frames.stride as f64 * step, plane);
        picture::write_gif(path, frames.poses.len(), frames.seconds_each(), frame, progress)
    }

    /// What the section could not show, now or in any of `frames`.
    pub(super) fn warnings(&self, simulation: &Simulation, frames: &Frames) -> Vec<String> {
        let now = simulation.pose();
        let bodies = frames.poses.iter().flat_map(|pose| &pose.bodies);
        let passed = Bounds::of(bodies.flat_map(|body| body.positions.iter().copied()));
        let reached = self.frame(&now, 0.0, None).bounds_of_bodies().union(passed);
        let mut warnings = Vec::from_iter(self.plane(&now).and_then(|plane| plane.miss(reached)));
        if self.materials.is_empty() && self.colouring.is_none() && !self.appearances.is_empty() {
            warnings.push(
                "a baked file does not store the parts of its bodies, so each cut face has one colour; run its \
                 scene to see them"
                    .to_owned(),
            );
        }
        warnings
    }

    /// The section of a file that starts with `pose`.
    fn plane(&self, pose: &Pose) -> Option<SectionPlane> {
        SectionPlane::new(&self.view, || self.frame(pose, 0.0, None))
    }

    /// Lays out one pose. The time in its caption has as many decimals as `interval` needs.
    fn frame(&self, pose: &Pose, interval: f64, plane: Option<SectionPlane>) -> Frame {
        let decimals = if interval > 0.0 { (-interval.log10()).ceil().clamp(2.0, 9.0) as usize } else { 2 };
        let mut frame = Frame {
            camera: self.view.chosen_camera(),
            obstacles: pose.obstacles.clone(),
            caption: format!("{:.decimals$} s", pose.time),
            scale_label: self.colouring.map_or("", Colouring::label).to_owned(),
            ..Frame::new(pose.dimension)
        };
        for (index, body) in pose.bodies.iter().enumerate() {
            self.add_body(&mut frame, index, body, plane);
        }
        for (index, path) in self.paths.iter().chain(&pose.lines).enumerate() {
            frame.marks.push(Mark::Polyline { points: path.clone(), colour: self.appearances.len() + index });
        }
        plane.inspect(|plane| plane.label(&mut frame));
        frame
    }

    fn add_body(&self, frame: &mut Frame, index: usize, body: &BodyPose, plane: Option<SectionPlane>) {
        let appearance = &*self.appearances[index].at(body, self.colouring.is_some() && frame.dimension == 2);
        let coloured = self.colouring.and_then(|colouring| colouring.figure(appearance, body));
        let field = self.colouring.filter(|_| coloured.is_some());
        let plain = || Some(Figure::new(appearance.surface(body)?, Paint::Palette(index)));
        let Some(figure) = coloured.or_else(plain) else {
            let springs = appearance.springs(body);
            let ends = springs.indices().iter().map(|&node| body.positions[node as usize]).collect();
            let marks = [
                Mark::Segments { points: ends, colour: index },
                Mark::Dots { points: body.positions.clone(), colour: index },
            ];
            return frame
                .marks
                .extend(marks.map(|mark| plane.iter().fold(mark, |mark, plane| plane.cut_mark(mark))));
        };
        let Some(plane) = plane else { return frame.figures.push(figure) };
        let values = field.map(|field| field.at_nodes(&appearance.simplices, body));
        let parts = self.materials.get(index).into_iter().flat_map(|materials| &materials.parts);
        let interior = Interior {
            positions: &body.positions,
            rest: &appearance.rest,
            tetrahedra: &appearance.simplices_at(&plane, body),
            values: values.as_deref(),
            parts: parts.map(|(region, _)| region).collect(),
            colour: index,
        };
        frame.figures.extend(plane.cut(&figure, (!appearance.is_hollow).then_some(&interior)));
    }
}
