//! Checks a user's polygon with holes, and winds it with the inside on the left.

use glam::{DVec2, DVec3};
use robust::{Coord, orient2d};

use super::{BoxTree, Surface, outline, winding};
use crate::{Error, Result};

pub(super) fn surface(border: &[DVec2], holes: &[Vec<DVec2>]) -> Result<Surface> {
    let mut loops = vec![tidy(border).map_err(|error| error.within("the polygon"))?];
    for (index, hole) in holes.iter().enumerate() {
        loops.push(tidy(hole).map_err(|error| error.within(format_args!("hole {}", index + 1)))?);
        loops[index + 1].reverse();
    }
    let surface = outline(&loops);
    let tree = BoxTree::of_cells(&surface.vertices, &surface.facets);
    refuse_crossings(&surface, &tree)?;
    let mut first = loops[0].len();
    for (index, hole) in loops[1..].iter().enumerate() {
        let own = first..first + hole.len();
        if winding::number(&surface, &tree, surface.vertices[first], |facet| !own.contains(&facet)) != 1 {
            let place = "lies outside the polygon or inside another hole: move it or remove it";
            return Err(Error::bad_input(format!("hole {} {place}", index + 1)));
        }
        first = own.end;
    }
    Ok(surface)
}

/// The loop anticlockwise, without repeated points.
fn tidy(points: &[DVec2]) -> Result<Vec<DVec2>> {
    if let Some(point) = points.iter().find(|point| !point.is_finite()) {
        return Err(Error::bad_input(format!(
            "it has the point {point}, but its coordinates must be finite"
        )));
    }
    let mut points = points.to_vec();
    points.dedup();
    if points.len() > 1 && points.first() == points.last() {
        points.pop();
    }
    if points.len() < 3 {
        return Err(Error::bad_input(format!(
            "it needs at least three different points, and has {}",
            points.len()
        )));
    }
    if outline(std::slice::from_ref(&points)).volume() < 0.0 {
        points.reverse();
    }
    Ok(points)
}

fn refuse_crossings(surface: &Surface, tree: &BoxTree) -> Result<()> {
    for (index, ends) in surface.facets.iter().enumerate() {
        let side = surface.facet(index);
        let min = side[0].min(side[1]);
        let max = side[0].max(side[1]);
        let mut met = None;
        tree.visit(
            |bounds| bounds.min.cmple(max).all() && bounds.max.cmpge(min).all(),
            |other| {
                let next = surface.facet(other);
                let other_ends = &surface.facets[other];
                let meets = if other_ends[0] == ends[1] {
                    turn(side[0], side[1], next[1]) == 0.0 && (side[1] - side[0]).dot(next[1] - next[0]) < 0.0
                } else {
                    other != index && other_ends[1] != ends[0] && touch(&side, &next)
                };
                met = if meets { Some(next) } else { met };
            },
        );
        if let Some(other) = met {
            let name = |side: &[DVec3]| format!("from {} to {}", side[0].truncate(), side[1].truncate());
            return Err(Error::bad_input(format!(
                "the polygon crosses itself: the side {} meets the side {}; list the points in order around it",
                name(&side),
                name(&other)
            )));
        }
    }
    Ok(())
}

fn turn(a: DVec3, b: DVec3, c: DVec3) -> f64 {
    let [a, b, c] = [a, b, c].map(|point| Coord { x: point.x, y: point.y });
    orient2d(a, b, c)
}

fn touch(a: &[DVec3], b: &[DVec3]) -> bool {
    let reaches = |line: &[DVec3], side: &[DVec3]| {
        let first = turn(line[0], line[1], side[0]);
        let second = turn(line[0], line[1], side[1]);
        let overlaps = line[0].min(line[1]).cmple(side[0].max(side[1])).all();
        overlaps && first.min(second) <= 0.0 && first.max(second) >= 0.0
    };
    reaches(a, b) && reaches(b, a)
}
