//! Finds the wall of a cavity, and the points that a cable runs through.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;
use pliant_core::define::Drive;

use super::region::{Region, span};
use super::{Body, Selection};
use crate::Result;
use crate::geometry::{Cells, Surface};
use crate::meshing::{Anchor, UnionFind, rod};
use crate::numerals::significant;
use crate::scene::{ActuatorShape, ActuatorSpec, Extent, Place, RegionSpec};

#[derive(Clone, Debug)]
pub(crate) struct Actuator {
    pub(crate) spec: ActuatorSpec,
    /// A cable's path, or the corners of a cavity's facets end to end.
    pub(crate) points: Vec<Anchor>,
}

impl Actuator {
    pub(super) fn new(spec: &ActuatorSpec, body: &Body, warnings: &mut Vec<String>) -> Result<Self> {
        let points = match &spec.shape {
            ActuatorShape::Cable { path, from } => {
                check_pull(
                    spec,
                    &from.iter().copied().chain(path.iter().map(|point| point.0)).collect::<Vec<_>>(),
                )?;
                cable(path, body)?
            }
            ActuatorShape::Cavity(region) => {
                let wall = cavity(spec, region.as_ref(), body, warnings)?;
                wall.indices().iter().map(|&vertex| body.mesh.hull.vertices[vertex as usize]).collect()
            }
        };
        Ok(Self { spec: spec.clone(), points })
    }
}

fn check_pull(spec: &ActuatorSpec, points: &[DVec3]) -> Result<()> {
    let length = rod::length(points);
    match spec.drive {
        Drive::Pull(pull) if pull >= length => Err(spec.place.error(
            format!(
                "cable `{}` is {} m long, and cannot be pulled in by {pull} m",
                spec.name,
                significant(length, 4)
            ),
            "pull less; a bare number is in metres",
        )),
        _ => Ok(()),
    }
}

/// The given points, and others between them wherever the cable lies in the body, about as close as its nodes.
fn cable(path: &[(DVec3, Place)], body: &Body) -> Result<Vec<Anchor>> {
    let (spacing, mut points) = (body.mesh.spacing(), Vec::new());
    let locate = body.point_finder();
    for (index, (at, place)) in path.iter().enumerate() {
        let cure = format!(
            "the body spans {}; a fixed point outside it is the cable's `from`",
            span(body.bounds(), body.mesh.dimension)
        );
        let own = locate(*at)
            .ok_or_else(|| place.error(format!("this point is outside body `{}`", body.name), cure))?;
        let last = path[index.saturating_sub(1)].0;
        let steps = (last.distance(*at) / spacing).round() as u32;
        points
            .extend((1..steps).filter_map(|step| locate(last.lerp(*at, f64::from(step) / f64::from(steps)))));
        points.push(own);
    }
    Ok(points)
}

/// Facets among the vertices of the body's hull, which enclose the hollow and face it.
fn cavity(
    spec: &ActuatorSpec,
    region: Option<&RegionSpec>,
    body: &Body,
    warnings: &mut Vec<String>,
) -> Result<Cells> {
    let hull = body.mesh.hull.surface(&body.mesh.nodes);
    let volume =
        |facets: &Cells| Surface { vertices: hull.vertices.clone(), facets: facets.clone() }.volume();
    let mut walls = connected(&hull.facets, hull.vertices.len());
    if body.solid.is_none() || body.gas.is_some() {
        // The hollow of a closed shell or skin is within it.
        walls.retain(|wall| rim(wall).is_empty());
        walls.iter_mut().flat_map(Cells::iter_mut).for_each(<[u32]>::reverse);
    }
    walls.retain(|wall| volume(wall) < 0.0);
    if let Some(region) = region {
        let space = matches!(region.extent, Extent::Box { .. } | Extent::Shape(_))
            .then(|| Region::new(region, body, warnings))
            .transpose()?;
        walls.retain(|wall| {
            wall.indices()
                .iter()
                .any(|&at| space.as_ref().is_some_and(|own| own.contains(hull.vertices[at as usize])))
        });
        if walls.is_empty() {
            let mut patch = Cells::new(body.mesh.dimension);
            Selection::new(region, body, warnings)?
                .facets
                .iter()
                .for_each(|&facet| patch.push(&hull.facets[facet as usize]));
            walls = connected(&patch, hull.vertices.len())
                .into_iter()
                .map(|own| capped(own, hull.vertices.len()))
                .collect();
            walls.retain(|wall| volume(wall) < -1e-6 * volume(&hull.facets).abs());
        }
    }
    let mut all = Cells::new(body.mesh.dimension);
    walls.iter().flat_map(Cells::iter).for_each(|facet| all.push(facet));
    match region {
        _ if !all.is_empty() => Ok(all),
        Some(region) => Err(region.place.error(
            format!("this region has no hollow of body `{}`", body.name),
            "it must reach a closed inner surface, or hold the whole wall of an open one",
        )),
        None => Err(spec.place.error(
            format!("body `{}` has no closed inner surface", body.name),
            "give the `region` of a hollow that is open; or use a finer mesh, if the shape has one",
        )),
    }
}

/// The cells that hang together, among so many `points`.
fn connected(cells: &Cells, points: usize) -> Vec<Cells> {
    let (mut pieces, mut groups) = (UnionFind::new(points), BTreeMap::new());
    cells
        .iter()
        .for_each(|cell| cell.iter().for_each(|&corner| pieces.join(cell[0] as usize, corner as usize)));
    for cell in cells.iter() {
        groups.entry(pieces.of(cell[0] as usize)).or_insert_with(|| Cells::new(cells.corners())).push(cell);
    }
    groups.into_values().collect()
}

/// The edges of triangles that no other runs back along; of segments, the way from their first end to their last.
fn rim(facets: &Cells) -> Cells {
    let mut rim = Cells::new(2);
    if facets.corners() == 2 {
        let [starts, ends] = [0, 1].map(|end| facets.iter().map(|facet| facet[end]).collect::<BTreeSet<_>>());
        starts
            .difference(&ends)
            .zip(ends.difference(&starts))
            .for_each(|(&first, &last)| rim.push(&[first, last]));
    } else {
        let edges: BTreeSet<_> =
            facets.iter().flat_map(|facet| [0, 1, 2].map(|at| [facet[at], facet[(at + 1) % 3]])).collect();
        edges.iter().filter(|[from, to]| !edges.contains(&[*to, *from])).for_each(|edge| rim.push(edge));
    }
    rim
}

/// With a lid over each opening, which the rim bears.
fn capped(mut facets: Cells, points: usize) -> Cells {
    for opening in connected(&rim(&facets), points) {
        for edge in opening.iter() {
            let lid = [edge[1], edge[0], opening[0][0]];
            facets.push(&lid[..facets.corners()]);
        }
    }
    facets
}
