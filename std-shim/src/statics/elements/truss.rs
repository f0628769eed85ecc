//! Central springs: E = k/2 (l − l₀)². Their stress is the virial, Σ ½ f ⊗ l over a node's volume.

use glam::{DMat3, DVec3};
use pliant_core::kernels::{spring_energy_and_tension, spring_stiffness};

use super::{AddBlock, Elements, Kinematics};
use crate::meshing::Spring;
use crate::statics::dense::outer;
use crate::statics::space::Space;

pub(crate) struct Truss<'a> {
    space: &'a Space,
    springs: &'a [Spring],
}

struct Stretch {
    direction: DVec3,
    length: f64,
    extension: f64,
}

impl<'a> Truss<'a> {
    pub(crate) fn new(space: &'a Space, springs: &'a [Spring]) -> Self {
        Self { space, springs }
    }

    fn stretch(&self, spring: &Spring, displacement: &[DVec3], kinematics: Kinematics) -> Stretch {
        let [a, b] = spring.ends.map(|end| end as usize);
        let rest = self.space.nodes[b] - self.space.nodes[a];
        let change = displacement[b] - displacement[a];
        let along = rest.normalize_or(DVec3::X);
        if kinematics == Kinematics::Small {
            return Stretch { direction: along, length: rest.length(), extension: along.dot(change) };
        }
        let length = (rest + change).length();
        // This form of l − l₀ does not cancel when the extension is small.
        let extension = change.dot(2.0 * rest + change) / (length + rest.length()).max(f64::MIN_POSITIVE);
        Stretch { direction: (rest + change).normalize_or(along), length, extension }
    }
}

impl Elements for Truss<'_> {
    fn couplings(&self, visit: &mut dyn FnMut(&[u32])) {
        self.springs.iter().for_each(|spring| visit(&spring.ends));
    }

    fn energy(&self, displacement: &[DVec3], kinematics: Kinematics, gradient: &mut [DVec3]) -> f64 {
        let mut energy = 0.0;
        for spring in self.springs {
            let Stretch { direction, extension, .. } = self.stretch(spring, displacement, kinematics);
            let (stored, tension) = spring_energy_and_tension(spring.stiffness, extension);
            gradient[spring.ends[0] as usize] -= direction * tension;
            gradient[spring.ends[1] as usize] += direction * tension;
            energy += stored;
        }
        energy
    }

    fn stiffness(&self, displacement: &[DVec3], add: &mut AddBlock) {
        let mut diagonal = vec![DMat3::ZERO; displacement.len()];
        for spring in self.springs {
            let Stretch { direction, length, extension } =
                self.stretch(spring, displacement, Kinematics::Large);
            let block = spring_stiffness(spring.stiffness, extension, length, direction.to_array());
            let block = DMat3::from_cols_array_2d(&block);
            let [a, b] = spring.ends;
            diagonal[a as usize] += block;
            diagonal[b as usize] += block;
            add(a, b, -block);
        }
        (0..).zip(diagonal).for_each(|(node, block)| add(node, node, block));
    }

    fn stress(&self, displacement: &[DVec3], kinematics: Kinematics) -> Option<Vec<DMat3>> {
        if self.space.cells.is_empty() {
            return None;
        }
        let mut volumes = vec![0.0; displacement.len()];
        for (cell, volume) in self.space.cells.iter().zip(&self.space.volumes) {
            cell.iter().for_each(|&node| volumes[node as usize] += volume / cell.len() as f64);
        }
        let mut stress = vec![DMat3::ZERO; displacement.len()];
        for spring in self.springs {
            let Stretch { direction, length, extension } = self.stretch(spring, displacement, kinematics);
            let (_, tension) = spring_energy_and_tension(spring.stiffness, extension);
            let virial = outer(direction, direction) * (0.5 * tension * length);
            for end in spring.ends.map(|end| end as usize).into_iter().filter(|&end| volumes[end] > 0.0) {
                stress[end] += virial / volumes[end];
            }
        }
        Some(stress)
    }
}
