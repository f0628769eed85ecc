//! Bodies of finite elements or voxels, coloured by their elements' stress, strain or size.

use std::str::FromStr;

use super::appearance::Appearance;
use crate::geometry::{Cells, Surface};
use crate::meshing::voxel_simplices;
use crate::picture::{Figure, Paint};
use crate::simulation::{BodyPose, VoxelTopology};
use crate::{ElementSummary, Error, Result};

/// What the colour of a body of finite elements or voxels shows. Other bodies keep their own colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colouring {
    /// The equivalent stress of von Mises.
    Stress,
    /// The change of volume.
    Volume,
    /// The elastic energy in a unit of volume.
    Energy,
    /// The size of each voxel in 2-D: it is 2 to this power cells wide.
    Level,
}

impl FromStr for Colouring {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        match word.to_ascii_lowercase().as_str() {
            "stress" => Ok(Self::Stress),
            "volume" => Ok(Self::Volume),
            "energy" => Ok(Self::Energy),
            "level" => Ok(Self::Level),
            _ => Err(Error::bad_input(format!(
                "there is no colouring called `{word}`; use stress, volume, energy or level"
            ))),
        }
    }
}

/// Each voxel of a 2-D body in the colour of its level, with its outline.
fn levels(topology: &VoxelTopology, pose: &BodyPose) -> Figure {
    let (facets, owners) = topology.simplices(2);
    let mut outlines = Cells::new(2);
    for (voxel, nodes) in &topology.voxels {
        let mut own = Cells::new(3);
        voxel_simplices(voxel, nodes, 2, &mut own);
        own.boundary().iter().for_each(|edge| outlines.push(edge));
    }
    let paint =
        Paint::PerFacet(owners.iter().map(|&owner| topology.voxels[owner].0.level().into()).collect());
    Figure { edges: outlines, ..Figure::new(Surface { vertices: pose.positions.clone(), facets }, paint) }
}

impl Colouring {
    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Stress => "von Mises stress (Pa)",
            Self::Volume => "change of volume (%)",
            Self::Energy => "elastic energy (J/m³)",
            Self::Level => "level",
        }
    }

    /// An element's value, times its volume.
    fn amount(self, element: &ElementSummary) -> f64 {
        match self {
            Self::Stress => element.von_mises * element.rest_volume,
            Self::Volume => 100.0 * element.volume_change * element.rest_volume,
            Self::Energy => element.energy,
            Self::Level => 0.0,
        }
    }

    /// The mean by volume over each node's elements.
    pub(super) fn at_nodes(self, simplices: &Cells, pose: &BodyPose) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); pose.positions.len()];
        let voxels = pose.topology.iter().flat_map(|topology| &topology.voxels).map(|(_, nodes)| &nodes[..]);
        for (nodes, element) in voxels.chain(simplices.iter()).zip(&pose.elements) {
            for &node in nodes {
                let (amount, volume) = &mut sums[node as usize];
                *amount += self.amount(element);
                *volume += element.rest_volume;
            }
        }
        sums.into_iter().map(|(amount, volume)| if volume > 0.0 { amount / volume } else { 0.0 }).collect()
    }

    /// The body painted by this quantity, or `None` if it has no elements.
    pub(super) fn figure(self, appearance: &Appearance, pose: &BodyPose) -> Option<Figure> {
        if self == Self::Level {
            return pose
                .topology
                .as_ref()
                .filter(|_| appearance.simplices.corners() == 3)
                .map(|own| levels(own, pose));
        }
        if pose.elements.is_empty() {
            return None;
        }
        let values = self.at_nodes(&appearance.simplices, pose);
        let skin = appearance.painted_skin();
        let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
        let painted = skin.vertices.iter().map(|vertex| {
            let parts = vertex.nodes.iter().zip(vertex.weights);
            parts.map(|(&node, weight)| values[node as usize] * weight).sum::<f64>().max(low).min(high)
        });
        let paint = Paint::PerVertex(painted.collect());
        let vertices = skin.points(&pose.positions);
        Some(Figure::new(Surface { vertices, facets: skin.facets }, paint))
    }
}
