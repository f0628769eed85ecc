//! A baked body's lists, back in the host's types.

use glam::DVec3;
use pliant_core::BodyModel;
use pliant_core::define::SurfaceDef;

use crate::geometry::Cells;
use crate::meshing::{Anchor, Skin};

pub(crate) fn rest_positions(body: &BodyModel) -> Vec<DVec3> {
    (0..body.nodes()).filter_map(|node| body.rest_position(node)).map(DVec3::from).collect()
}

pub(crate) fn simplices_of(body: &BodyModel, dimension: usize) -> Cells {
    cells(body.simplices(), dimension + 1)
}

pub(crate) fn seen_of(body: &BodyModel, dimension: usize) -> Skin {
    skin_of(SurfaceDef::new(body.seen_vertices(), body.seen_facets()), dimension)
}

pub(crate) fn skin_of(surface: SurfaceDef, dimension: usize) -> Skin {
    Skin {
        vertices: surface.vertices.iter().map(Anchor::of_core).collect(),
        facets: cells(surface.facets, dimension),
    }
}

/// The body's collision mesh. Its first vertices are all of the body's nodes.
pub(crate) fn hull_of(body: &BodyModel, dimension: usize) -> Skin {
    let vertices =
        (0..body.nodes() as u32).map(Anchor::node).chain(body.hull_vertices().iter().map(Anchor::of_core));
    Skin { vertices: vertices.collect(), facets: cells(&body.hull_facets().collect::<Vec<_>>(), dimension) }
}

fn cells(indices: &[u32], corners: usize) -> Cells {
    let mut cells = Cells::new(corners);
    indices.chunks_exact(corners).for_each(|cell| cells.push(cell));
    cells
}
