//! One collider, in the lists that the core's definition borrows.

use pliant_core::define::{ColliderDef, MeshDef};
use pliant_core::{Rotation, Shape};

use crate::geometry::{to_array, to_arrays};
use crate::setup::{Collider, ColliderShape};

pub(super) struct ColliderLists<'a, const D: usize> {
    collider: &'a Collider,
    /// The vertices of a mesh collider. Other shapes have none.
    vertices: Vec<[f64; D]>,
    facets: &'a [[u32; D]],
}

impl<'a, const D: usize> ColliderLists<'a, D> {
    pub(super) fn new(collider: &'a Collider) -> Self {
        let ColliderShape::Mesh(mesh) = &collider.shape else {
            return Self { collider, vertices: Vec::new(), facets: &[] };
        };
        let vertices = to_arrays(&mesh.vertices);
        Self { collider, vertices, facets: mesh.facets.indices().as_chunks().0 }
    }

    pub(super) fn define(&self) -> ColliderDef<'_, D> {
        let collider = self.collider;
        let mut def = ColliderDef::new(shape(&collider.shape));
        def.rotation = match collider.shape {
            ColliderShape::Plane { normal } => Rotation::y_to(to_array::<D>(collider.rotation * normal)),
            _ => Rotation::from_quaternion(collider.rotation.to_array()),
        };
        def.name = &collider.name;
        def.mesh = MeshDef::new(&self.vertices, self.facets);
        def.position = to_array(collider.position);
        def.velocity = to_array(collider.velocity);
        def.spin = collider.spin.to_array();
        def.mass = collider.mass.unwrap_or(0.0);
        def.friction = collider.friction;
        def.restitution = collider.restitution;
        def
    }
}

/// The core's name for a shape. A plane's normal and a mesh's facets are given apart from it.
pub(super) fn shape<const D: usize>(shape: &ColliderShape) -> Shape<D> {
    match *shape {
        ColliderShape::Plane { .. } => Shape::Plane,
        ColliderShape::Sphere { radius } => Shape::Sphere { radius },
        ColliderShape::Box { size } => Shape::Box { size: to_array(size) },
        ColliderShape::Capsule { radius, length } => Shape::Capsule { radius, length },
        ColliderShape::Mesh(_) => Shape::Mesh,
    }
}
