//! A gas at constant temperature inside a skin.
//!
//! For the energy E(V) of the signed volume V, the gauge pressure is P = −E′ and the force is P ∇V. The Hessian
//! is −P ∇²V plus the dense term E″ ∇V ∇Vᵀ.
//! A skin is stiff only through its tension, so there is no small-strain form.

use glam::{DMat3, DVec3};
use pliant_core::kernels::IdealGas;

use super::{AddBlock, Elements, Kinematics};
use crate::geometry::Simplex;
use crate::meshing::BodyMesh;
use crate::scene::Gas;
use crate::statics::dense::cross_matrix;
use crate::statics::field::{Field, add_scaled, scaled};

pub(crate) struct Inflated<'a> {
    skin: Box<dyn Elements + 'a>,
    mesh: &'a BodyMesh,
    gas: IdealGas,
}

impl<'a> Inflated<'a> {
    pub(crate) fn new(skin: Box<dyn Elements + 'a>, mesh: &'a BodyMesh, gas: Gas) -> Self {
        let gas = IdealGas { pressure: gas.pressure, ambient: gas.ambient, rest_volume: 0.0 };
        let mut body = Self { skin, mesh, gas };
        body.gas.rest_volume = body.volume(&vec![DVec3::ZERO; mesh.nodes.len()]).0;
        body
    }

    /// Measured from the first node, so that precision does not depend on where the body is.
    fn position(&self, node: u32, displacement: &[DVec3]) -> DVec3 {
        self.mesh.nodes[node as usize] - self.mesh.nodes[0] + displacement[node as usize]
    }

    /// The volume and its gradient.
    fn volume(&self, displacement: &[DVec3]) -> (f64, Field) {
        let mut gradient = vec![DVec3::ZERO; displacement.len()];
        let mut volume = 0.0;
        for facet in self.mesh.hull.facets.iter() {
            let corners = Simplex::of(facet.iter().map(|&node| self.position(node, displacement)));
            let share = corners.area_vector() * self.mesh.thickness / facet.len() as f64;
            facet.iter().for_each(|&node| gradient[node as usize] += share);
            volume += share.dot(corners[0]);
        }
        (volume, gradient)
    }
}

impl Elements for Inflated<'_> {
    fn couplings(&self, visit: &mut dyn FnMut(&[u32])) {
        self.skin.couplings(visit);
        self.mesh.hull.facets.iter().for_each(visit);
    }

    fn energy(&self, displacement: &[DVec3], _: Kinematics, gradient: &mut [DVec3]) -> f64 {
        let (volume, volume_gradient) = self.volume(displacement);
        if volume <= 0.0 {
            return f64::INFINITY;
        }
        add_scaled(gradient, -self.gas.pressure_at(volume), &volume_gradient);
        self.gas.energy(volume) + self.skin.energy(displacement, Kinematics::Large, gradient)
    }

    fn stiffness(&self, displacement: &[DVec3], add: &mut AddBlock) {
        self.skin.stiffness(displacement, add);
        let pressure = self.gas.pressure_at(self.volume(displacement).0);
        for facet in self.mesh.hull.facets.iter() {
            if let [a, b] = *facet {
                add(a, b, cross_matrix(DVec3::Z) * (pressure * self.mesh.thickness / 2.0));
                continue;
            }
            for i in 0..3 {
                let opposite = self.position(facet[(i + 2) % 3], displacement);
                add(facet[i], facet[(i + 1) % 3], cross_matrix(opposite) * (pressure / 6.0));
            }
        }
    }

    fn dense_stiffness(&self, displacement: &[DVec3]) -> Option<Field> {
        let (volume, volume_gradient) = self.volume(displacement);
        let stiffness = self.gas.stiffness(volume);
        (stiffness > 0.0).then(|| scaled(&volume_gradient, stiffness.sqrt()))
    }

    fn stress(&self, _: &[DVec3], _: Kinematics) -> Option<Vec<DMat3>> {
        None
    }
}
