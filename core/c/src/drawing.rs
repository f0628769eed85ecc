//! Vertex and index buffers.

use core::ffi::c_void;

use pliant_core::VertexLayout;

use crate::any::each;
use crate::pointers::{input, offer, outputs};
use crate::status::{Outcome, PliantStatus};
use crate::values::{PliantBody, PliantVec3};
use crate::world::{PliantWorld, answer, call};

/// The surface that a body is drawn with. Its first vertices are the source mesh's, in their order.
#[repr(C)]
pub struct PliantSurface {
    /// Triangles, anticlockwise from outside; in 2-D, segments with the inside on their left. The list
    /// lasts until the world next changes.
    pub indices: *const u32,
    pub index_count: u32,
    pub vertex_count: u32,
    /// The most that there can be of each, however the body is cut.
    pub most_indices: u32,
    pub most_vertices: u32,
    /// The indices from this one on are those of cut faces.
    pub first_cut_index: u32,
    /// Changes whenever the indices do. After `pliant_restore`, read them again in any case.
    pub revision: u32,
}

/// Your vertex buffer. A position and a normal are three `float`s each, at any alignment. The other bytes
/// are left alone and none is read, so it may be mapped memory of a GPU. Start from `pliant_default_vertices`.
#[repr(C)]
pub struct PliantVertices {
    /// Needed, with its size in bytes.
    pub data: *mut c_void,
    pub size: usize,
    /// Bytes from one vertex to the next. Default 24.
    pub stride: u32,
    /// Default 0.
    pub position_offset: u32,
    /// Negative for no normals. Default 12.
    pub normal_offset: i32,
    /// Is taken from every position, so that `float` stays precise far out. Default zero.
    pub origin: PliantVec3,
}

impl PliantVertices {
    unsafe fn open<'a>(vertices: *const Self) -> Outcome<(VertexLayout, &'a mut [u8])> {
        let (own, mut layout) = (input(vertices)?, VertexLayout::default());
        layout.stride = own.stride as usize;
        layout.position = own.position_offset as usize;
        layout.normal = own.normal_offset.try_into().ok();
        layout.origin = own.origin.head();
        Ok((layout, outputs(own.data.cast(), own.size)?))
    }
}

/// Each position followed by its normal. It lacks only its memory.
#[unsafe(no_mangle)]
pub extern "C" fn pliant_default_vertices() -> PliantVertices {
    let layout = VertexLayout::default();
    PliantVertices {
        data: core::ptr::null_mut(),
        size: 0,
        stride: layout.stride as u32,
        position_offset: layout.position as u32,
        normal_offset: layout.normal.map_or(-1, |offset| offset as i32),
        origin: layout.origin.into(),
    }
}

/// A body's indices, and how many vertices `pliant_skin` writes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_surface(
    world: *mut PliantWorld,
    body: PliantBody,
    surface: *mut PliantSurface,
) -> PliantStatus {
    answer!(world, give(surface), world => {
        let (seen, model) = (world.seen(body.into())?, world.body_model(body.into())?);
        PliantSurface {
            indices: seen.facets.as_ptr(),
            index_count: seen.facets.len() as u32,
            vertex_count: seen.vertices.len() as u32,
            most_indices: (model.most_seen_facets() * world.gravity().len()) as u32,
            most_vertices: model.most_seen_vertices() as u32,
            first_cut_index: model.seen_facets().len() as u32,
            revision: world.cutting(body.into())?.revision,
        }
    })
}

/// Writes the vertices of a body's surface. `count` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_skin(
    world: *mut PliantWorld,
    body: PliantBody,
    vertices: *const PliantVertices,
    count: *mut usize,
) -> PliantStatus {
    call(world, |PliantWorld { any, drawing, .. }| {
        let (layout, buffer) = PliantVertices::open(vertices)?;
        offer(count, || Ok(each!(any, world => drawing.skin(world, body.into(), &layout, buffer))?))
    })
}

/// Writes the positions of a body's nodes, and no normals. `count` may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_nodes(
    world: *mut PliantWorld,
    body: PliantBody,
    vertices: *const PliantVertices,
    count: *mut usize,
) -> PliantStatus {
    call(world, |PliantWorld { any, drawing, .. }| {
        let (layout, buffer) = PliantVertices::open(vertices)?;
        offer(count, || Ok(each!(any, world => drawing.nodes(world, body.into(), &layout, buffer))?))
    })
}
