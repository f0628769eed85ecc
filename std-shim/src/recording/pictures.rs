//! The moments of a run as pictures.

use std::path::Path;

use super::frames::Frames;
use super::look::Look;
use crate::picture::{self, Figure, Frame, Mark, Paint};
use crate::simulation::Pose;
use crate::{Progress, Result, Simulation};

pub(super) fn write_still(path: &Path, simulation: &Simulation) -> Result<()> {
    let pose = simulation.pose();
    picture::write_png(path, &[frame(&Look::of_all(simulation.baked()), &pose, pose.time)])
}

pub(super) fn write_animation(
    path: &Path,
    simulation: &Simulation,
    frames: &Frames,
    progress: &mut dyn Progress,
) -> Result<()> {
    let (looks, interval) = (Look::of_all(simulation.baked()), frames.stride as f64 * simulation.step_size());
    let frame = |index: usize| frame(&looks, &frames.poses[index], interval);
    picture::write_gif(path, frames.poses.len(), frames.seconds_each(), frame, progress)
}

/// Its clock has the decimals that `interval` needs.
fn frame(looks: &[Look], pose: &Pose, interval: f64) -> Frame {
    let decimals = if interval > 0.0 { (-interval.log10()).ceil().clamp(2.0, 9.0) as usize } else { 2 };
    let mut frame = Frame {
        obstacles: pose.obstacles.clone(),
        caption: format!("{:.decimals$} s", pose.time),
        ..Frame::new(pose.dimension)
    };
    for (colour, (look, body)) in looks.iter().zip(&pose.bodies).enumerate() {
        if let Some(surface) = look.surface(body) {
            frame.figures.push(Figure::new(surface, Paint::Palette(colour)));
        } else {
            let ends =
                look.springs(body).indices().iter().map(|&node| body.positions[node as usize]).collect();
            frame.marks.push(Mark::Segments { points: ends, colour });
            frame.marks.push(Mark::Dots { points: body.positions.clone(), colour });
        }
    }
    frame
}
