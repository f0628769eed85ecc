//! How many nodes a spacing gives, and the requests that are refused before any work is done.

use super::{MeshKind, MeshSpec, Resolution};
use crate::geometry::Solid;
use crate::{Error, Result};

/// The most nodes in a lattice, the most that `nodes` may ask for, and the most Voronoi iterations.
pub(crate) const MAX_NODES: usize = 2_000_000;
pub(crate) const MAX_DELAUNAY_NODES: usize = 200_000;
const MAX_RELAX: usize = 1000;
/// A shape's sides and its distance from the origin lie within these, in metres.
const SIZES: std::ops::RangeInclusive<f64> = 1e-12..=1e12;
/// No side is shorter than this share of the longest, or of the distance from the origin.
const THINNEST: f64 = 1e-9;
/// No refinement has a `cell` under this share of the longest side.
const FINEST: f64 = 1e-5;
/// The default lattice has the first number of nodes, or up to the second where that resolves thin parts.
pub(crate) const DEFAULT_NODES: [f64; 2] = [800.0, 1500.0];

/// About how many nodes a grid has: one for each cell, and half for each face on the surface. `overhang` is
/// how much more surface the cells have than the shape.
pub(crate) fn nodes_at(solid: &Solid, area: f64, spacing: f64, overhang: f64) -> f64 {
    let dimension = solid.dimension() as i32;
    let edges = if dimension == 3 { solid.bounds().size().element_sum() / spacing } else { 0.0 };
    (solid.volume() / spacing + overhang * area / 2.0) / spacing.powi(dimension - 1) + edges + 1.0
}

/// The spacing that gives about `count` nodes.
pub(crate) fn spacing_for(solid: &Solid, count: f64, overhang: f64) -> f64 {
    let area = solid.surface().area();
    let mut fine = 0.0;
    let mut coarse = solid.bounds().size().max_element();
    for _ in 0..60 {
        let spacing = (fine + coarse) / 2.0;
        *(if nodes_at(solid, area, spacing, overhang) > count { &mut fine } else { &mut coarse }) = spacing;
    }
    coarse
}

pub(super) fn default_cell(solid: &Solid) -> f64 {
    let [coarse, fine] = DEFAULT_NODES.map(|count| spacing_for(solid, count, 1.5));
    // A plate's thickness, or half a rod's.
    let thickness = 2.0 * solid.volume() / solid.surface().area();
    let cell = (thickness / 2.0).min(coarse).max(fine);
    let shortest =
        solid.bounds().size().to_array().into_iter().take(solid.dimension()).fold(f64::INFINITY, f64::min);
    let dividing = shortest / (shortest / cell).round().max(1.0);
    if dividing > 0.9 * fine && dividing < 1.2 * coarse { dividing } else { cell }
}

pub(super) fn check(solid: &Solid, spec: &MeshSpec) -> Result<()> {
    check_shape(solid)?;
    let wall = if let MeshKind::GasSkin { wall } = spec.kind { wall } else { None };
    let cell = if let Resolution::Cell(cell) = spec.resolution { Some(cell) } else { None };
    let densities = spec.parts.iter().map(|part| part.material).chain([spec.material]);
    let sizes = [("cell", cell), ("wall", wall), ("thickness", Some(spec.thickness)), ("mass", spec.mass)];
    for (key, value) in sizes.into_iter().chain(densities.map(|material| ("density", Some(material.density))))
    {
        if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
            return Err(Error::bad_input(format!("`{key}` is {value}, and must be positive")));
        }
    }
    let finest = FINEST * solid.bounds().size().max_element();
    if let Some(refinement) = spec.refinements.iter().find(|refinement| refinement.cell < finest) {
        return Err(Error::bad_input(format!(
            "a [[body.refine]] has a `cell` of {:e} m, and the least for a shape of this size is {finest:.1e} m: \
             check its unit",
            refinement.cell
        )));
    }
    let fewest = solid.dimension() + 1;
    match spec.resolution {
        Resolution::Cell(cell) => check_cell(solid, cell),
        Resolution::Nodes { count, .. } if !(fewest..=MAX_DELAUNAY_NODES).contains(&count) => {
            Err(Error::bad_input(format!(
                "`nodes` is {count}, and must be from {fewest} to {MAX_DELAUNAY_NODES}"
            )))
        }
        Resolution::Nodes { relax: Some(relax), .. } if relax > MAX_RELAX => {
            Err(Error::bad_input(format!("`relax` is {relax}, and must be at most {MAX_RELAX}")))
        }
        _ => Ok(()),
    }
}

fn check_shape(solid: &Solid) -> Result<()> {
    let bounds = solid.bounds();
    let reach = bounds.min.abs().max(bounds.max.abs()).max_element();
    if !(bounds.size().is_finite() && SIZES.contains(&reach)) {
        let (least, most) = SIZES.into_inner();
        return Err(Error::bad_input(format!(
            "the shape reaches {reach:.1e} m from the origin, and its size and position must be between {least:e} \
             and {most:e} m: check `scale` and `position`"
        )));
    }
    if solid.volume() > THINNEST * reach * solid.surface().area() {
        return Ok(());
    }
    let thickness = solid.volume() / solid.surface().area();
    Err(Error::bad_input(if thickness > 0.0 {
        format!(
            "the shape has almost no volume: over its area it makes {thickness:.1e} m, and {reach:.1e} m from the \
             origin the least is {:.1e} m; make it thicker, or move it nearer",
            THINNEST * reach
        )
    } else {
        "the shape has no volume: give it some thickness".to_owned()
    }))
}

fn check_cell(solid: &Solid, cell: f64) -> Result<()> {
    let layers = solid.bounds().size().max_element() / cell;
    let nodes = nodes_at(solid, solid.surface().area(), cell, 1.0)
        .max(layers * f64::from(1 << (solid.dimension() - 1)));
    if nodes <= MAX_NODES as f64 {
        return Ok(());
    }
    Err(Error::bad_input(format!(
        "a `cell` of {cell:e} m gives about {nodes:.1e} nodes, and the limit is {MAX_NODES}: check its unit; \
         {:.1e} m gives about a thousand",
        default_cell(solid)
    )))
}
