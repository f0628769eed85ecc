//! Where everything in a world is at one moment, as plain data to draw or to write.

use std::sync::Arc;

use glam::{DMat3, DQuat, DVec3};
use pliant_core::{Mesh, Result, Shape};

use super::engine::ColliderState;
use super::{LoadedWorld, VoxelTopology};
use crate::ElementSummary;
use crate::geometry::{Cells, Surface};
use crate::picture::Obstacle;
use crate::setup::ColliderShape;

pub(crate) struct Pose {
    pub(crate) dimension: usize,
    pub(crate) time: f64,
    pub(crate) bodies: Vec<BodyPose>,
    /// The colliders, and then the proxy of each tool.
    pub(crate) obstacles: Vec<Obstacle>,
    /// The path of each cable, and the two points of each joint that holds.
    pub(crate) lines: Vec<Vec<DVec3>>,
}

pub(crate) struct BodyPose {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) velocities: Vec<DVec3>,
    /// The indices of the springs that have torn, in rising order.
    pub(crate) torn: Vec<u32>,
    /// Whether each facet of a shell holds. Empty for any other body.
    pub(crate) intact: Vec<bool>,
    /// The vertices of a rod's render mesh, which turn with its sections.
    pub(crate) tube: Option<Vec<DVec3>>,
    /// The current topology of a body of voxels; `None` for any other body.
    pub(crate) topology: Option<Arc<VoxelTopology>>,
    /// Each element's stress and strain. Empty unless a picture is coloured by them.
    pub(crate) elements: Vec<ElementSummary>,
}

impl LoadedWorld<'_> {
    pub(super) fn pose(&self) -> Result<Pose> {
        let engine = &self.engine;
        let mut bodies = Vec::new();
        for (index, &body) in self.handles.bodies.iter().enumerate() {
            bodies.push(BodyPose {
                positions: engine.positions(body)?,
                velocities: engine.velocities(body)?,
                torn: engine.torn_springs(body)?,
                intact: engine.intact_facets(body)?,
                tube: engine.body_model(body)?.rod_def().map(|_| engine.surface(body)).transpose()?,
                topology: self.topology(index)?,
                elements: Vec::new(),
            });
        }
        let mut obstacles = Vec::new();
        for (&collider, mesh) in self.handles.colliders.iter().zip(&self.collider_meshes) {
            obstacles.push(obstacle(&engine.collider(collider)?, mesh));
        }
        for &tool in &self.handles.tools {
            let tool = engine.tool(tool)?;
            if tool.is_present {
                let shape = ColliderShape::Sphere { radius: tool.radius };
                obstacles.push(Obstacle {
                    shape,
                    position: tool.summary.position.into(),
                    rotation: DQuat::IDENTITY,
                });
            }
        }
        let mut lines =
            self.handles.actuators.iter().map(|&own| engine.cable_path(own)).collect::<Result<Vec<_>>>()?;
        for &joint in &self.handles.joints {
            let joint = engine.read_joint(joint)?;
            lines.extend((!joint.broken).then(|| joint.points.map(DVec3::from).into()));
        }
        lines.retain(|line| line.len() > 1);
        Ok(Pose { dimension: self.dimension, time: engine.time(), bodies, obstacles, lines })
    }
}

fn obstacle(collider: &ColliderState, mesh: &Arc<Surface>) -> Obstacle {
    let shape = match collider.shape {
        Shape::Plane => ColliderShape::Plane { normal: DVec3::Y },
        Shape::Sphere { radius } => ColliderShape::Sphere { radius },
        Shape::Box { size } => ColliderShape::Box { size: size.into() },
        Shape::Capsule { radius, length } => ColliderShape::Capsule { radius, length },
        _ => ColliderShape::Mesh(mesh.clone()),
    };
    let rotation = DQuat::from_mat3(&DMat3::from_cols_array_2d(&collider.axes));
    Obstacle { shape, position: collider.position, rotation }
}

/// Copies a collider's mesh out of the model.
pub(super) fn surface_of(mesh: Mesh, dimension: usize) -> Surface {
    let mut facets = Cells::new(dimension);
    mesh.facets().for_each(|facet| facets.push(&facet[..dimension]));
    Surface { vertices: mesh.vertices().map(DVec3::from).collect(), facets }
}
