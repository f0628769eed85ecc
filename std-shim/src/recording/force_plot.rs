//! The force on the hand against how deep the tool is pressed.
//!
//! Both are taken along the largest force of the run. Depth counts from where the ball first felt anything.

use std::path::Path;

use glam::DVec3;

use crate::picture::{Plot, Series, Style};
use crate::{Result, ToolSummary};

/// When the plot has this many points, every other one is dropped.
const MAX_POINTS: usize = 1 << 15;

#[derive(Default)]
pub(super) struct ForcePlot {
    ticks: Vec<ToolSummary>,
    seen: u64,
    thinnings: u32,
    first_touch: Option<DVec3>,
}

impl ForcePlot {
    pub(super) fn add(&mut self, tool: ToolSummary) {
        if tool.force != [0.0; 3] {
            self.first_touch.get_or_insert(tool.position.into());
        }
        if self.ticks.len() == MAX_POINTS {
            self.ticks = self.ticks.iter().step_by(2).copied().collect();
            self.thinnings += 1;
        }
        if self.seen.trailing_zeros() >= self.thinnings {
            self.ticks.push(tool);
        }
        self.seen += 1;
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        let forces = self.ticks.iter().map(|tick| DVec3::from(tick.force));
        let largest = forces.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
        let out = largest.normalize_or(DVec3::Y);
        let start = self.ticks.first().map_or(DVec3::ZERO, |tick| tick.position.into());
        let surface = self.first_touch.unwrap_or(start);
        let series = |name: &str, style, place: fn(&ToolSummary) -> [f64; 3]| {
            let point = |tick: &ToolSummary| {
                [1e3 * (surface - DVec3::from(place(tick))).dot(out), DVec3::from(tick.force).dot(out)]
            };
            Series { name: name.to_owned(), points: self.ticks.iter().map(point).collect(), style }
        };
        let title = if self.first_touch.is_some() { "Force on the hand" } else { "The tool touched nothing" };
        Plot {
            title: title.to_owned(),
            x: "depth (mm)".to_owned(),
            y: "force (N)".to_owned(),
            series: vec![
                series("ball", Style::Line, |tick| tick.position),
                series("handle", Style::Line, |tick| tick.device),
            ],
        }
        .write_png(path)
    }
}
