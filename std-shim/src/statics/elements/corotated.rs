//! Corotated Hooke's law at one point: with F = RS and the dilation θ = tr S − 3, the energy density is
//! μ‖F − R‖² + λθ²/2.

use glam::{DMat3, DVec3};

use super::rotation::nearest_rotation;
use super::{AddBlock, Kinematics};
use crate::statics::dense::{cross_matrix, norm_squared, outer, trace};

/// A point's material, and any further tension that acts on it.
#[derive(Clone, Copy)]
pub(super) struct Law {
    pub(super) shear: f64,
    pub(super) lambda: f64,
    pub(super) tension: f64,
    pub(super) dimension: usize,
}

/// F = R(I + strain).
#[derive(Clone, Copy)]
pub(super) struct Deformation {
    pub(super) rotation: DMat3,
    pub(super) strain: DMat3,
}

impl Deformation {
    /// Where the shape functions of `nodes` have these `gradients`.
    pub(super) fn of(
        (nodes, gradients): (&[u32], &[DVec3]),
        field: &[DVec3],
        kinematics: Kinematics,
        dimension: usize,
    ) -> Self {
        let relative = |node: u32| field[node as usize] - field[nodes[0] as usize];
        let change: DMat3 = nodes.iter().zip(gradients).map(|(&node, g)| outer(relative(node), *g)).sum();
        let (rotation, unrotated) = match kinematics {
            Kinematics::Large if change != DMat3::ZERO => {
                let rotation = nearest_rotation(DMat3::IDENTITY + change, dimension);
                (rotation, rotation.transpose() * (change + (DMat3::IDENTITY - rotation)))
            }
            _ => (DMat3::IDENTITY, change),
        };
        Self { rotation, strain: (unrotated + unrotated.transpose()) * 0.5 }
    }
}

impl Law {
    /// Without that of the further tension.
    pub(super) fn energy(&self, at: &Deformation) -> f64 {
        self.shear * norm_squared(at.strain) + 0.5 * self.lambda * trace(at.strain).powi(2)
    }

    /// The first Piola-Kirchhoff stress.
    pub(super) fn piola(&self, at: &Deformation) -> DMat3 {
        let identity = DMat3::from_diagonal(DVec3::new(1.0, 1.0, (self.dimension - 2) as f64));
        at.rotation
            * (at.strain * (2.0 * self.shear) + identity * (self.lambda * trace(at.strain) + self.tension))
    }

    pub(super) fn cauchy(&self, at: &Deformation, kinematics: Kinematics) -> DMat3 {
        if kinematics == Kinematics::Small {
            return self.piola(at);
        }
        let stretch = DMat3::IDENTITY + at.strain;
        self.piola(at) * stretch * at.rotation.transpose() / stretch.determinant().abs().max(1e-3)
    }

    /// The rotation changes with F by the vector (tr S·I − S)⁻¹ times the axial vector of RᵀδF − δFᵀR.
    pub(super) fn stiffness(
        &self,
        (nodes, gradients): (&[u32], &[DVec3]),
        &Deformation { rotation, strain }: &Deformation,
        volume: f64,
        add: &mut AddBlock,
    ) {
        let resistance = DMat3::IDENTITY * (2.0 + trace(strain)) - strain;
        let compliance = if resistance.determinant() > 1e-6 { resistance.inverse() } else { DMat3::ZERO };
        let tension = self.lambda * trace(strain) + self.tension;
        let turning = rotation * compliance * rotation.transpose() * (tension - 2.0 * self.shear);
        let mut turned = [DVec3::ZERO; 27];
        turned.iter_mut().zip(gradients).for_each(|(turned, gradient)| *turned = rotation * *gradient);
        for (i, &a) in turned[..nodes.len()].iter().enumerate() {
            let lever = cross_matrix(-a) * turning;
            for (j, &b) in turned[..=i].iter().enumerate() {
                let stretching = DMat3::IDENTITY * (2.0 * self.shear * a.dot(b)) + outer(a, b) * self.lambda;
                add(nodes[i], nodes[j], (stretching + lever * cross_matrix(b)) * volume);
            }
        }
    }
}
