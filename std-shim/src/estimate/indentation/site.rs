//! Where the ball touches the body, and the gap between the two around that point.

use glam::DVec3;

use super::DEEP;
use crate::estimate::specimen::Specimen;
use crate::geometry::{Simplex, Solid};
use crate::numerals::{significant, vector};
use crate::{Error, Result};

/// An element's longest edge: at the touch, in units of Hertz's contact radius, and its growth with distance.
const ELEMENT_SIZE: [f64; 2] = [0.35, 0.6];
const MAX_MARCH: usize = 200;

pub(super) struct Site {
    pub(super) point: DVec3,
    /// The surface's outward normal, which points against the ball's motion.
    pub(super) normal: DVec3,
    pub(super) radius: f64,
    /// The most that the ball is pressed in.
    pub(super) depth: f64,
    /// The body's thickness along the ball's path.
    thickness: f64,
}

impl Site {
    pub(super) fn new(specimen: &Specimen, depth: f64) -> Result<Self> {
        let ball = specimen
            .setup
            .tools
            .first()
            .filter(|tool| tool.parts.is_empty() && tool.spec.settings.instrument == Default::default());
        let (Some(tool), Some(solid)) = (ball.map(|tool| &tool.spec), &specimen.body().solid) else {
            return Err(Error::bad_input(
                "an indentation needs the ball that presses: add a [tool] with its `radius` to the scene",
            ));
        };
        let (point, normal) = touch(solid, tool.position)?;
        let size = solid.bounds().size().length();
        let thickness = size - march(solid, point - normal * size, normal, size).unwrap_or(0.0);
        if depth >= thickness || depth > 4.0 * tool.radius {
            let [depth, radius, thickness] =
                [depth, tool.radius, thickness].map(|length| significant(length, 3));
            return Err(Error::bad_input(format!(
                "a depth of {depth} m is too much for a ball of radius {radius} m on a sample {thickness} m thick; \
                 name the unit in the header, as in `depth (mm)`, or use --max-depth"
            )));
        }
        let contact = (tool.radius * depth).sqrt();
        if contact < 1e-5 * size {
            let [contact, size] = [contact, size].map(|length| significant(length, 3));
            return Err(Error::bad_input(format!(
                "the contact's radius of {contact} m is under 1e-5 of the sample's size of {size} m; \
                 model a smaller piece of it"
            )));
        }
        Ok(Self { point, normal, radius: tool.radius, depth, thickness })
    }

    /// The radius of the contact at full depth, by Hertz's theory.
    pub(super) fn contact_radius(&self) -> f64 {
        (self.radius * self.depth).sqrt().min(self.radius)
    }

    pub(super) fn element_size(&self, at: DVec3) -> f64 {
        ELEMENT_SIZE[0] * self.contact_radius() + ELEMENT_SIZE[1] * at.distance(self.point)
    }

    /// The point of the surface under the ball at this offset from its path, and how far the ball goes before
    /// it meets that point at rest. `None` where that is out of reach.
    pub(super) fn beneath(&self, solid: &Solid, offset: DVec3) -> Option<(DVec3, f64)> {
        let rise = self.radius - (self.radius.powi(2) - offset.length_squared()).sqrt();
        let above = self.point + offset + self.normal * rise;
        let gap = march(solid, above, -self.normal, 4.0 * self.depth)?;
        Some((above - self.normal * gap, gap))
    }

    pub(super) fn too_deep(&self, depth: f64) -> Option<String> {
        let shallow = f64::min(DEEP[0] * self.radius, DEEP[1] * self.thickness);
        (depth > 1.001 * shallow).then(|| {
            let shallow = significant(1e3 * shallow, 2);
            format!(
                "strains are not small this deep; fit a --law, or the start of the curve with --max-depth {shallow}mm"
            )
        })
    }
}

/// A ball outside the body goes to its nearest point, and one on its surface along the normal there. Any
/// other comes straight down, by default over the middle.
fn touch(solid: &Solid, position: Option<DVec3>) -> Result<(DVec3, DVec3)> {
    let bounds = solid.bounds();
    let surface = solid.surface();
    let size = bounds.size().length();
    let from = position.unwrap_or(bounds.centre());
    let nearest = solid.closest_point(from);
    if position.is_some() && nearest.distance(from) <= 1e-6 * size {
        let facets = (0..surface.facets.len()).map(|facet| surface.facet(facet));
        let distance = |facet: &Simplex| facet.closest_point(from).distance(from);
        let facet = facets.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let beyond =
            from + facet.map_or(DVec3::Y, |facet| facet.area_vector().normalize_or(DVec3::Y)) * 1e-4 * size;
        let point = solid.closest_point(beyond);
        return Ok((point, (beyond - point).normalize_or(DVec3::Y)));
    }
    if position.is_some() && !solid.contains(from, 0.0) {
        return Ok((nearest, (from - nearest).normalize()));
    }
    let above = from.with_y(bounds.max.y + 1e-3 * size);
    let drop = march(solid, above, DVec3::NEG_Y, size).ok_or_else(|| {
        let from = vector(&above.to_array()[..solid.dimension()]);
        Error::bad_input(format!(
            "coming down from {from}, the ball misses the body; give the [tool] a `position`"
        ))
    })?;
    Ok((above - DVec3::Y * drop, DVec3::Y))
}

/// How far a point goes before it is in the solid. No step is longer than the distance to the surface.
fn march(solid: &Solid, from: DVec3, direction: DVec3, reach: f64) -> Option<f64> {
    let mut gone = 0.0;
    for _ in 0..MAX_MARCH {
        let point = from + direction * gone;
        let step = solid.closest_point(point).distance(point);
        if step <= 1e-7 * reach || (gone == 0.0 && solid.contains(point, 0.0)) {
            return Some(gone);
        }
        gone += step;
        if gone > reach {
            break;
        }
    }
    None
}
