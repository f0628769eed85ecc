//! Where everything in a world is at one moment, as plain data to draw or to write.

use std::sync::Arc;

use glam::{DMat3, DQuat, DVec3};
use pliant_core::{Mesh, Result, Shape};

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
    /// The vertices of its render mesh with the dents of tools, in a scene that has any.
    pub(crate) dented: Option<Vec<DVec3>>,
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
                dented: (!self.handles.tools.is_empty()).then(|| engine.surface(body)).transpose()?,
                topology: self.topology(index)?,
                elements: Vec::new(),
            });
        }
        let mut obstacles = Vec::new();
        for (&collider, mesh) in self.handles.colliders.iter().zip(&self.collider_meshes) {
            let own = engine.collider(collider)?;
            obstacles.push(obstacle((own.shape, own.position, own.axes), Some(mesh)));
        }
        for &tool in &self.handles.tools {
            if engine.tool(tool)?.is_present {
                let parts = engine.tool_parts(tool)?.into_iter();
                obstacles
                    .extend(parts.map(|part| {
                        obstacle((part.shape, part.position.into(), part.rotation.axes()), None)
                    }));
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

fn obstacle(
    (shape, position, axes): (Shape<3>, DVec3, [[f64; 3]; 3]),
    mesh: Option<&Arc<Surface>>,
) -> Obstacle {
    let shape = match shape {
        Shape::Plane => ColliderShape::Plane { normal: DVec3::Y },
        Shape::Sphere { radius } => ColliderShape::Sphere { radius },
        Shape::Box { size } => ColliderShape::Box { size: size.into() },
        Shape::Capsule { radius, length } => ColliderShape::Capsule { radius, length },
        _ => mesh.cloned().map_or(ColliderShape::Sphere { radius: 0.0 }, ColliderShape::Mesh),
    };
    let rotation = DQuat::from_mat3(&DMat3::from_cols_array_2d(&axes));
    Obstacle { shape, position, rotation }
}

/// Copies a collider's mesh out of the model.
pub(super) fn surface_of(mesh: Mesh, dimension: usize) -> Surface {
    let mut facets = Cells::new(dimension);
    mesh.facets().for_each(|facet| facets.push(&facet[..dimension]));
    Surface { vertices: mesh.vertices().map(DVec3::from).collect(), facets }
}
