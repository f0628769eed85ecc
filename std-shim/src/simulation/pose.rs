//! Where everything in a world is at one moment, as plain data to draw or to write.

use std::sync::Arc;

use glam::{DMat3, DQuat, DVec3};
use pliant_core::define::ColliderDef;
use pliant_core::{Mesh, Number, Result, Shape, World};

use super::engine::padded;
use super::fabric::{Fabric, Fabrics};
use crate::geometry::{Cells, Surface};
use crate::picture::Obstacle;
use crate::setup::ColliderShape;

pub(crate) struct Pose {
    pub(crate) dimension: usize,
    pub(crate) time: f64,
    pub(crate) bodies: Vec<BodyPose>,
    pub(crate) obstacles: Vec<Obstacle>,
}

pub(crate) struct BodyPose {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) velocities: Vec<DVec3>,
    /// The numbers of the springs that have torn, rising.
    pub(crate) torn: Vec<u32>,
    /// Of a body of voxels.
    pub(crate) fabric: Option<Arc<Fabric>>,
    /// Empty unless a picture is coloured by them.
    pub(crate) elements: Vec<super::ElementSummary>,
}

impl Pose {
    /// `meshes` has that of each collider.
    pub(super) fn of<N: Number, const D: usize>(
        world: &World<N, D>,
        meshes: &[Arc<Surface>],
        fabrics: &Fabrics,
    ) -> Result<Self> {
        let body = |(index, body)| {
            let springs = (0..).zip(world.intact_springs(body)?);
            Ok(BodyPose {
                fabric: fabrics.of(world, (index, body))?,
                elements: Vec::new(),
                positions: world.positions(body)?.map(vector).collect(),
                velocities: world.velocities(body)?.map(vector).collect(),
                torn: springs.filter(|&(_, holds)| !holds).map(|(spring, _)| spring).collect(),
            })
        };
        let colliders = world.colliders().filter_map(|collider| world.collider_def(collider).ok());
        Ok(Self {
            dimension: D,
            time: world.time(),
            bodies: world.bodies().enumerate().map(body).collect::<Result<_>>()?,
            obstacles: colliders
                .zip(meshes)
                .map(|(collider, mesh)| obstacle(collider, mesh))
                .chain(super::tool::balls(world))
                .collect(),
        })
    }
}

fn vector<const D: usize>(components: [f64; D]) -> DVec3 {
    padded(components).into()
}

fn obstacle<const D: usize>(collider: ColliderDef<D>, mesh: &Arc<Surface>) -> Obstacle {
    let shape = match collider.shape {
        Shape::Plane => ColliderShape::Plane { normal: DVec3::Y },
        Shape::Sphere { radius } => ColliderShape::Sphere { radius },
        Shape::Box { size } => ColliderShape::Box { size: vector(size) },
        Shape::Capsule { radius, length } => ColliderShape::Capsule { radius, length },
        _ => ColliderShape::Mesh(mesh.clone()),
    };
    let rotation = DQuat::from_mat3(&DMat3::from_cols_array_2d(&collider.rotation.axes()));
    Obstacle { shape, position: vector(collider.position), rotation }
}

/// A collider's mesh, for all poses to share.
pub(super) fn shared(mesh: Mesh, dimension: usize) -> Arc<Surface> {
    let mut facets = Cells::new(dimension);
    mesh.facets().for_each(|facet| facets.push(&facet[..dimension]));
    Arc::new(Surface { vertices: mesh.vertices().map(DVec3::from).collect(), facets })
}
