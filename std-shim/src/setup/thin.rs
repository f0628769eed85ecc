//! Meshes a shell or a rod from its description.

use glam::DVec3;

use super::shapes::{self, Holes};
use crate::meshing::{BodyMesh, MeshSpec, Resolution, rod, shell};
use crate::scene::{BodySpec, Shape};
use crate::{Result, formats};

/// Also returns where its nodes start, if that is not at rest.
pub(super) fn mesh(
    spec: &BodySpec,
    request: &MeshSpec,
    warnings: &mut Vec<String>,
) -> Result<(BodyMesh, Vec<DVec3>)> {
    let placed = &spec.shape;
    let in_body =
        |error: crate::Error| spec.place.annotate(error.within(format_args!("body `{}`", spec.name)));
    if let Shape::Curve { points } = &placed.shape {
        let radii = [spec.thin.radius, spec.thin.bore];
        let mut mesh =
            rod::mesh(&placed.place_points(points), radii, request, placed.dimension).map_err(in_body)?;
        let rest = spec.thin.is_straight.then(|| rod::straightened(&mesh.nodes));
        let start = rest.map_or(Vec::new(), |rest| std::mem::replace(&mut mesh.nodes, rest));
        return Ok((mesh, start));
    }
    let (wall, keeps_facets) =
        ((2.0 * spec.half_thickness(), spec.gas.is_some()), request.resolution == Resolution::Default);
    if let Shape::Sheet { size: [x, z] } = placed.shape {
        let corners =
            placed.place_points(&[[-x, -z], [x, -z], [-x, z]].map(|[x, z]| DVec3::new(x, 0.0, z) / 2.0));
        if wall.0 > corners[1].distance(corners[2]) / 2.0 {
            return Err(in_body(crate::Error::bad_input(
                "its `wall` is too thick for a sheet of its size; a bare number is in metres",
            )));
        }
        let surface =
            shell::sheet([corners[0], corners[1], corners[2]], request.resolution).map_err(in_body)?;
        return Ok((shell::mesh(surface, None, wall, request), Vec::new()));
    }
    if let (Shape::File { path, options, .. }, None) = (&placed.shape, spec.gas) {
        let mut file = formats::read_with(path, options).map_err(|error| placed.place.annotate(error))?;
        if !file.holes.is_empty() {
            // A shell's rim is no fault.
            warnings
                .extend(file.warnings.into_iter().filter(|warning| !warning.contains(formats::NOT_CLOSED)));
            let mut points = placed.place_points(&[&file.welded.vertices[..], &file.seen.vertices].concat());
            file.seen.vertices = points.split_off(file.welded.vertices.len());
            file.welded.vertices = points;
            let mut remarks = Vec::new();
            let surface = shell::refined(file.welded, request.resolution, &mut remarks).map_err(in_body)?;
            warnings.extend(
                remarks.iter().map(|remark| spec.place.warning(format!("body `{}`: {remark}", spec.name))),
            );
            return Ok((shell::mesh(surface, keeps_facets.then_some(&file.seen), wall, request), Vec::new()));
        }
    }
    let solid = shapes::solid(placed, Holes::Refuse, warnings)?;
    let surface = shell::around(&solid, request).map_err(in_body)?;
    Ok((shell::mesh(surface, solid.seen().filter(|_| keeps_facets), wall, request), Vec::new()))
}
