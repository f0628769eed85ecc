//! A gas at constant temperature inside a skin.
//!
//! The skin feels P = (p + a) V₀/V − a, so E = −(p + a) V₀ ln(V/V₀) + a (V − V₀). The force is P ∇V with
//! V the signed volume, and the Hessian is −P ∇²V plus the dense term (p + a) V₀/V² ∇V ∇Vᵀ.
//! A skin is stiff only through its tension, so there is no small-strain form.

use glam::{DMat3, DVec3};

use super::{AddBlock, Elements, Kinematics};
use crate::geometry::Simplex;
use crate::meshing::BodyMesh;
use crate::scene::Gas;
use crate::statics::dense::cross_matrix;
use crate::statics::field::{Field, add_scaled, scaled};

pub(crate) struct Inflated<'a> {
    skin: Box<dyn Elements + 'a>,
    mesh: &'a BodyMesh,
    ambient: f64,
    rest_volume: f64,
    /// Absolute pressure times volume, which the gas keeps.
    charge: f64,
}

impl<'a> Inflated<'a> {
    pub(crate) fn new(skin: Box<dyn Elements + 'a>, mesh: &'a BodyMesh, gas: Gas) -> Self {
        let mut body = Self { skin, mesh, ambient: gas.ambient, rest_volume: 0.0, charge: 0.0 };
        body.rest_volume = body.volume(&vec![DVec3::ZERO; mesh.nodes.len()]).0;
        body.charge = (gas.pressure + gas.ambient) * body.rest_volume;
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

    fn pressure(&self, volume: f64) -> f64 {
        self.charge / volume - self.ambient
    }
}

impl Elements for Inflated<'_> {
    fn couplings(&self, visit: &mut dyn FnMut(&[u32])) {
        self.skin.couplings(visit);
        self.mesh.hull.facets.iter().for_each(visit);
    }

    fn energy(&self, displacement: &[DVec3], _: Kinematics, gradient: &mut [DVec3]) -> f64 {
        let (volume, growth) = self.volume(displacement);
        if volume <= 0.0 {
            return f64::INFINITY;
        }
        add_scaled(gradient, -self.pressure(volume), &growth);
        let gas = self.ambient * (volume - self.rest_volume) - self.charge * (volume / self.rest_volume).ln();
        gas + self.skin.energy(displacement, Kinematics::Large, gradient)
    }

    fn stiffness(&self, displacement: &[DVec3], add: &mut AddBlock) {
        self.skin.stiffness(displacement, add);
        let pressure = self.pressure(self.volume(displacement).0);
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
        let (volume, growth) = self.volume(displacement);
        (self.charge > 0.0).then(|| scaled(&growth, self.charge.sqrt() / volume))
    }

    fn stress(&self, _: &[DVec3], _: Kinematics) -> Option<Vec<DMat3>> {
        None
    }
}
