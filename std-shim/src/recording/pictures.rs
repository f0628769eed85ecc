//! The moments of a run as pictures.

use std::path::Path;

use glam::DVec3;

use super::Colouring;
use super::appearance::Appearance;
use super::frames::{Frames, pose_of};
use crate::picture::{self, Figure, Frame, Mark, Paint};
use crate::simulation::Pose;
use crate::{Progress, Result, Simulation};

/// What all pictures of a run share.
pub(super) struct Painter {
    appearances: Vec<Appearance>,
    /// The paths of the guides.
    paths: Vec<Vec<DVec3>>,
    colouring: Option<Colouring>,
}

impl Painter {
    pub(super) fn new(simulation: &Simulation, colouring: Option<Colouring>) -> Self {
        Self {
            appearances: Appearance::of_all(simulation.baked()),
            paths: simulation.guide_paths(),
            colouring,
        }
    }

    pub(super) fn write_still(&self, path: &Path, simulation: &Simulation) -> Result<()> {
        let pose = pose_of(simulation, self.colouring);
        picture::write_png(path, &[self.frame(&pose, pose.time)])
    }

    pub(super) fn write_animation(
        &self,
        path: &Path,
        (frames, step): (&Frames, f64),
        progress: &mut dyn Progress,
    ) -> Result<()> {
        let frame = |index: usize| self.frame(&frames.poses[index], frames.stride as f64 * step);
        picture::write_gif(path, frames.poses.len(), frames.seconds_each(), frame, progress)
    }

    /// Lays out one pose. The time in its caption has as many decimals as `interval` needs.
    fn frame(&self, pose: &Pose, interval: f64) -> Frame {
        let decimals = if interval > 0.0 { (-interval.log10()).ceil().clamp(2.0, 9.0) as usize } else { 2 };
        let mut frame = Frame {
            obstacles: pose.obstacles.clone(),
            caption: format!("{:.decimals$} s", pose.time),
            scale_label: self.colouring.map_or("", Colouring::label).to_owned(),
            ..Frame::new(pose.dimension)
        };
        for (colour, (appearance, body)) in self.appearances.iter().zip(&pose.bodies).enumerate() {
            let appearance = &*appearance.at(body, self.colouring.is_some() && pose.dimension == 2);
            if let Some(figure) = self.colouring.and_then(|colouring| colouring.figure(appearance, body)) {
                frame.figures.push(figure);
            } else if let Some(surface) = appearance.surface(body) {
                frame.figures.push(Figure::new(surface, Paint::Palette(colour)));
            } else {
                let ends = appearance
                    .springs(body)
                    .indices()
                    .iter()
                    .map(|&node| body.positions[node as usize])
                    .collect();
                frame.marks.push(Mark::Segments { points: ends, colour });
                frame.marks.push(Mark::Dots { points: body.positions.clone(), colour });
            }
        }
        for (index, path) in self.paths.iter().chain(&pose.lines).enumerate() {
            frame.marks.push(Mark::Polyline { points: path.clone(), colour: self.appearances.len() + index });
        }
        frame
    }
}
