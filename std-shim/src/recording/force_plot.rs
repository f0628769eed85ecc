//! The force on the hand against how deep the tool is pressed.
//!
//! Both are taken along the largest force of the run. Depth counts from where the ball first felt anything.
//! Free travel, in which it feels nothing, is left out.

use std::path::Path;

use glam::DVec3;

use crate::picture::{Plot, Series, Style};
use crate::{Result, ToolSummary};

/// When the plot has this many points, every other one is dropped.
const MAX_POINTS: usize = 1 << 15;

#[derive(Default)]
pub(super) struct ForcePlot {
    /// The ticks with a force, each with the number of free ticks before it. Those of one touch share that number.
    ticks: Vec<(ToolSummary, u64)>,
    touching_ticks: u64,
    free_ticks: u64,
    thinnings: u32,
}

impl ForcePlot {
    pub(super) fn add(&mut self, tool: ToolSummary) {
        if tool.force == [0.0; 3] {
            self.free_ticks += 1;
            return;
        }
        if self.ticks.len() == MAX_POINTS {
            self.ticks = self.ticks.iter().step_by(2).copied().collect();
            self.thinnings += 1;
        }
        if self.touching_ticks.trailing_zeros() >= self.thinnings {
            self.ticks.push((tool, self.free_ticks));
        }
        self.touching_ticks += 1;
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        self.plot().write_png(path)
    }

    fn plot(&self) -> Plot {
        let forces = self.ticks.iter().map(|(tick, _)| DVec3::from(tick.force));
        let largest = forces.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
        let out = largest.normalize_or(DVec3::Y);
        let surface = self.ticks.first().map_or(DVec3::ZERO, |(tick, _)| tick.position.into());
        let series = |name: &str, place: fn(&ToolSummary) -> [f64; 3]| {
            let point = |(tick, _): &(ToolSummary, u64)| {
                [1e3 * (surface - DVec3::from(place(tick))).dot(out), DVec3::from(tick.force).dot(out)]
            };
            let touches = self.ticks.chunk_by(|a, b| a.1 == b.1);
            let points = touches.flat_map(|touch| touch.iter().map(point).chain([[f64::NAN; 2]])).collect();
            Series { name: name.to_owned(), points, style: Style::Line }
        };
        let title = if self.ticks.is_empty() { "The tool touched nothing" } else { "Force on the hand" };
        Plot {
            title: title.to_owned(),
            x: "depth (mm)".to_owned(),
            y: "force (N)".to_owned(),
            series: vec![series("tool", |tick| tick.position), series("handle", |tick| tick.device)],
        }
    }
}

#[test]
fn free_travel_is_left_out_before_between_and_after_touches() {
    // The handle goes from 50 mm above a wall of 1 N/mm to 3 mm into it and back, twice.
    let stroke = (-3..=50).rev().chain(-2..=50).map(|height| 1e-3 * f64::from(height));
    let mut plot = ForcePlot::default();
    for height in stroke.clone().chain(stroke) {
        let mut tool = ToolSummary::default();
        tool.device[1] = height;
        tool.position[1] = height.max(0.0);
        tool.force[1] = 1e3 * (-height).max(0.0);
        plot.add(tool);
    }
    let handle = &plot.plot().series[1].points;
    let touches: Vec<_> = handle.split(|point| point[0].is_nan()).filter(|touch| !touch.is_empty()).collect();
    assert_eq!(touches, [[1.0, 2.0, 3.0, 2.0, 1.0].map(|depth| [depth; 2]); 2]);
}
