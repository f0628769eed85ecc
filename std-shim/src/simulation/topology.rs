//! The current topology of a body of voxels, which cutting changes.

use std::sync::Arc;

use glam::DVec3;
use pliant_core::{Result, Voxel};

use super::LoadedWorld;
use crate::geometry::Cells;
use crate::meshing::{Skin, voxel_simplices};

pub(crate) struct VoxelTopology {
    /// Each node's position at rest.
    pub(crate) rest: Vec<DVec3>,
    /// The render mesh. It is empty in a model that was baked without one.
    pub(crate) skin: Skin,
    /// Each voxel, with its nodes.
    pub(crate) voxels: Vec<(Voxel, Vec<u32>)>,
    /// The state of cutting when this was read. Any change in it makes this stale.
    version: pliant_core::Cutting,
}

impl VoxelTopology {
    /// Returns simplices that cover the voxels, and the index of each simplex's voxel.
    pub(crate) fn simplices(&self, dimension: usize) -> (Cells, Vec<usize>) {
        let mut simplices = Cells::new(dimension + 1);
        let mut owners = Vec::new();
        for (number, (voxel, nodes)) in self.voxels.iter().enumerate() {
            voxel_simplices(voxel, nodes, dimension, &mut simplices);
            owners.resize(simplices.len(), number);
        }
        (simplices, owners)
    }
}

impl LoadedWorld<'_> {
    /// The topology of the body at `index`, or `None` if it is not made of voxels. Poses share it until the
    /// body is cut.
    pub(super) fn topology(&self, index: usize) -> Result<Option<Arc<VoxelTopology>>> {
        let engine = &self.engine;
        let body = self.handles.bodies[index];
        let version = engine.cutting(body)?;
        let cached = &mut self.topologies.borrow_mut()[index];
        let is_stale = cached.as_ref().is_none_or(|topology| topology.version != version);
        if is_stale && engine.body_model(body)?.voxel_grid().is_some() {
            *cached = Some(Arc::new(VoxelTopology {
                rest: engine.rest_positions(body)?,
                skin: crate::baked::skin_of(engine.seen(body)?, self.dimension),
                voxels: engine.voxels(body)?,
                version,
            }));
        }
        Ok(cached.clone())
    }
}
