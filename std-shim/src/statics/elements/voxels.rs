//! Voxels as the engine has them: [corotated](super::corotated) Hooke's law on the affine map that fits an
//! element, and springs on what that map leaves over of each vertex.

use glam::{DMat3, DVec3};

use super::corotated::{Deformation, Law};
use super::{AddBlock, Elements, Kinematics, lame};
use crate::meshing::{BodyMesh, VoxelMesh};
use crate::statics::dense::outer;

pub(super) struct Voxels<'a>(Vec<Element<'a>>);

struct Element<'a> {
    nodes: &'a [u32],
    gradients: Vec<DVec3>,
    /// From the mean of the vertices, at rest.
    places: Vec<DVec3>,
    law: Law,
    volume: f64,
    spring: f64,
}

impl<'a> Voxels<'a> {
    pub(super) fn new(mesh: &BodyMesh, voxels: &'a VoxelMesh) -> Self {
        let (dimension, content) = (mesh.dimension, voxels.cell.element_product());
        let elements = voxels.elements().map(|(voxel, nodes, &(material, fill))| {
            let ((lambda, shear), cell) =
                (lame(material.young, material.poisson, dimension), content * fill * mesh.thickness);
            let places = || nodes.iter().map(|&node| mesh.nodes[node as usize]);
            let mean = places().sum::<DVec3>() / nodes.len() as f64;
            Element {
                nodes,
                gradients: voxel
                    .vertices(dimension)
                    .map(|vertex| DVec3::from(vertex.gradient) / voxels.cell)
                    .collect(),
                places: places().map(|place| place - mean).collect(),
                law: Law { shear, lambda, tension: 0.0, dimension },
                volume: cell * f64::from(voxel.cells(dimension)),
                spring: voxel.spring(dimension) * material.young * cell
                    / content.powf(2.0 / dimension as f64),
            }
        });
        Self(elements.collect())
    }
}

impl Element<'_> {
    fn deform(&self, displacement: &[DVec3], kinematics: Kinematics) -> Deformation {
        Deformation::of((self.nodes, &self.gradients), displacement, kinematics, self.law.dimension)
    }

    /// The weight of vertex j in what is left over of vertex i.
    fn left_over(&self, i: usize, j: usize) -> f64 {
        f64::from(i == j) - 1.0 / self.nodes.len() as f64 - self.places[i].dot(self.gradients[j])
    }

    /// The springs' energy. Its gradient is added to `gradient`.
    fn spring_energy(&self, displacement: &[DVec3], gradient: &mut [DVec3]) -> f64 {
        let moved = || {
            self.nodes.iter().map(|&node| displacement[node as usize] - displacement[self.nodes[0] as usize])
        };
        let mean = moved().sum::<DVec3>() / self.nodes.len() as f64;
        let affine: DMat3 = moved().zip(&self.gradients).map(|(own, g)| outer(own, *g)).sum();
        let left = || moved().zip(&self.places).map(|(own, place)| own - mean - affine * *place);
        let moment: DMat3 = left().zip(&self.places).map(|(own, place)| outer(own, *place)).sum();
        for ((own, &node), g) in left().zip(self.nodes).zip(&self.gradients) {
            gradient[node as usize] += (own - moment * *g) * self.spring;
        }
        0.5 * self.spring * left().map(DVec3::length_squared).sum::<f64>()
    }
}

impl Elements for Voxels<'_> {
    fn couplings(&self, visit: &mut dyn FnMut(&[u32])) {
        self.0.iter().for_each(|element| visit(element.nodes));
    }

    fn energy(&self, displacement: &[DVec3], kinematics: Kinematics, gradient: &mut [DVec3]) -> f64 {
        let energies = self.0.iter().map(|element| {
            let at = element.deform(displacement, kinematics);
            let piola = element.law.piola(&at) * element.volume;
            element
                .nodes
                .iter()
                .zip(&element.gradients)
                .for_each(|(&node, g)| gradient[node as usize] += piola * *g);
            element.law.energy(&at) * element.volume + element.spring_energy(displacement, gradient)
        });
        energies.sum()
    }

    fn stiffness(&self, displacement: &[DVec3], add: &mut AddBlock) {
        for element in &self.0 {
            let (nodes, at) = (element.nodes, element.deform(displacement, Kinematics::Large));
            element.law.stiffness((nodes, &element.gradients), &at, element.volume, add);
            for (i, j) in (0..nodes.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let weight: f64 =
                    (0..nodes.len()).map(|k| element.left_over(k, i) * element.left_over(k, j)).sum();
                add(nodes[i], nodes[j], DMat3::IDENTITY * (element.spring * weight));
            }
        }
    }

    fn stress(&self, displacement: &[DVec3], kinematics: Kinematics) -> Option<Vec<DMat3>> {
        let mut sums = vec![(DMat3::ZERO, f64::MIN_POSITIVE); displacement.len()];
        for element in &self.0 {
            let stress = element.law.cauchy(&element.deform(displacement, kinematics), kinematics);
            for &node in element.nodes {
                sums[node as usize].0 += stress;
                sums[node as usize].1 += 1.0;
            }
        }
        Some(sums.into_iter().map(|(sum, count)| sum / count).collect())
    }
}
