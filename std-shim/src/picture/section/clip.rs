//! Removes what lies on the camera's side of a plane, by Sutherland and Hodgman's clipping.

use glam::DVec3;

use super::SectionPlane;
use crate::geometry::{Cells, Surface};
use crate::picture::{Figure, Mark, Paint};

/// What is left of a figure of triangles, and the segments in which they meet the plane. Those of a closed
/// surface run head to tail.
pub(super) fn figure(plane: &SectionPlane, whole: &Figure) -> (Figure, Vec<[DVec3; 2]>) {
    let points = &whole.surface.vertices;
    let is_kept = |vertex: u32| plane.height(points[vertex as usize]) <= 0.0;
    let mut surface = Surface { vertices: points.clone(), facets: Cells::new(3) };
    let mut paint = whole.paint.clone();
    let mut sources = Vec::new();
    let mut outline = Vec::new();
    for (source, facet) in whole.surface.facets.iter().enumerate() {
        if !whole.surface.facet(source).iter().all(|corner| corner.is_finite()) {
            continue;
        }
        let mut polygon = Vec::new();
        let mut segment = [None; 2];
        for (&from, &to) in facet.iter().zip(facet.iter().cycle().skip(1)) {
            polygon.extend(is_kept(from).then_some(from));
            if is_kept(from) == is_kept(to) {
                continue;
            }
            // Both triangles at an edge go along it the same way, so that they get the very same point.
            let [kept, removed] = if is_kept(from) { [from, to] } else { [to, from] }.map(|end| end as usize);
            let share = plane.crossing(points[kept], points[removed]);
            let point = points[kept].lerp(points[removed], share);
            segment[usize::from(is_kept(from))] = Some(point);
            polygon.push(surface.vertices.len() as u32);
            surface.vertices.push(point);
            if let Paint::PerVertex(values) = &mut paint {
                values.push(values[kept] + share * (values[removed] - values[kept]));
            }
        }
        for last in 2..polygon.len() {
            surface.facets.push(&[polygon[0], polygon[last - 1], polygon[last]]);
            sources.push(source);
        }
        if let [Some(from), Some(to)] = segment {
            outline.push([from, to]);
        }
    }
    if let Paint::PerFacet(values) = &mut paint {
        *values = sources.iter().map(|&source| values[source]).collect();
    }
    let mut rest = Figure::new(surface, paint);
    whole
        .edges
        .iter()
        .filter(|ends| ends.iter().all(|&end| is_kept(end)))
        .for_each(|ends| rest.edges.push(ends));
    (rest, outline)
}

/// What is left of dots or segments. A polyline is a path, which stays whole.
pub(super) fn mark(plane: &SectionPlane, mut mark: Mark) -> Mark {
    let is_kept = |point: DVec3| plane.height(point) <= 0.0;
    let clipped = |&[a, b]: &[DVec3; 2]| {
        let [near, far] = if is_kept(a) { [a, b] } else { [b, a] };
        let end = if is_kept(far) { far } else { near.lerp(far, plane.crossing(near, far)) };
        is_kept(near).then_some([near, end])
    };
    match &mut mark {
        Mark::Dots { points, .. } => points.retain(|&point| is_kept(point)),
        Mark::Segments { points, .. } => {
            *points = points.as_chunks().0.iter().filter_map(clipped).flatten().collect();
        }
        Mark::Polyline { .. } => {}
    }
    mark
}
