//! A body of voxels as it is now, which cutting changes.

use std::sync::{Arc, Mutex, PoisonError};

use glam::DVec3;
use pliant_core::{Body, Handle, Number, Result, Voxel, World};

use super::engine::padded;
use crate::geometry::Cells;
use crate::meshing::{Skin, voxel_simplices};

pub(crate) struct Fabric {
    pub(crate) rest: Vec<DVec3>,
    /// Empty in a model that was baked without it.
    pub(crate) skin: Skin,
    /// Each with its nodes.
    pub(crate) voxels: Vec<(Voxel, Vec<u32>)>,
    version: pliant_core::Cutting,
}

impl Fabric {
    /// Simplices that cover it, and the number of each one's voxel.
    pub(crate) fn simplices(&self, dimension: usize) -> (Cells, Vec<usize>) {
        let (mut simplices, mut owners) = (Cells::new(dimension + 1), Vec::new());
        for (number, (voxel, nodes)) in self.voxels.iter().enumerate() {
            voxel_simplices(voxel, nodes, dimension, &mut simplices);
            owners.resize(simplices.len(), number);
        }
        (simplices, owners)
    }
}

/// The latest of each body, which the poses of a run share until it changes.
#[derive(Default)]
pub(super) struct Fabrics(Mutex<Vec<Option<Arc<Fabric>>>>);

impl Fabrics {
    /// `None` unless the body is made of voxels.
    pub(super) fn of<N: Number, const D: usize>(
        &self,
        world: &World<N, D>,
        (index, body): (usize, Handle<Body>),
    ) -> Result<Option<Arc<Fabric>>> {
        let (mut known, version) =
            (self.0.lock().unwrap_or_else(PoisonError::into_inner), world.cutting(body)?);
        let count = known.len().max(index + 1);
        known.resize(count, None);
        let is_stale = known[index].as_ref().is_none_or(|fabric| fabric.version != version);
        if is_stale && world.body_model(body)?.voxel_grid().is_some() {
            known[index] = Some(Arc::new(Fabric {
                rest: world.rest_positions(body)?.map(|node| padded(node).into()).collect(),
                skin: crate::baked::skin_of(world.seen(body)?, D),
                voxels: world.voxels(body)?.map(|(voxel, nodes)| (voxel, nodes.collect())).collect(),
                version,
            }));
        }
        Ok(known[index].clone())
    }
}
