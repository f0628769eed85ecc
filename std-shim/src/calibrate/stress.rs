//! The test loads: the tractions σn of stresses that are in balance by themselves, uniform or linear in x.
//!
//! In a body of one material such a stress is the exact answer, whatever the shape. With the strain
//! ε = ε₀ + Σ xₖEₖ, the displacement is uᵢ = (εx)ᵢ − ½ xᵀEᵢx.

use glam::{DMat3, DVec3};

use super::continuum::Law;
use super::rig::Role;
use crate::geometry::{Moments, Simplex};
use crate::meshing::BodyMesh;
use crate::statics::dense::{eigenpairs, outer, trace};
use crate::statics::field::Field;

/// A body whose products of inertia are a smaller share of its moments is loaded along the world's axes.
const ALIGNED: f64 = 0.01;

/// σ = uniform + Σ (x − centre)ₖ slopesₖ.
pub(super) struct TestLoad {
    pub(super) role: Role,
    centre: DVec3,
    uniform: DMat3,
    slopes: [DMat3; 3],
}

/// The world's axes, or else the principal ones, for a body that lies askew.
pub(super) fn axes_of(moments: &Moments, dimension: usize) -> Vec<DVec3> {
    let spread = moments.covariance;
    if spread.x_axis.y.abs() + spread.x_axis.z.abs() + spread.y_axis.z.abs() < ALIGNED * trace(spread) {
        return DVec3::AXES[..dimension].to_vec();
    }
    let pairs = eigenpairs(dimension, &|row, column| spread.col(column)[row]);
    pairs
        .iter()
        .map(|(_, axis)| axis.iter().zip(DVec3::AXES).map(|(part, unit)| unit * *part).sum())
        .collect()
}

/// Every uniform stress, and with `bending` every linear one, as a basis.
pub(super) fn test_loads(centre: DVec3, axes: &[DVec3], bending: bool) -> Vec<TestLoad> {
    let pull = |i: usize| outer(axes[i], axes[i]);
    let shear = |i: usize, j: usize| outer(axes[i], axes[j]) + outer(axes[j], axes[i]);
    let uniform = |role, uniform| TestLoad { role, centre, uniform, slopes: [DMat3::ZERO; 3] };
    let graded = |role, terms: &[(DMat3, usize)]| {
        let slope = |k: usize| terms.iter().map(|&(stress, along)| stress * axes[along][k]).sum();
        TestLoad { role, centre, uniform: DMat3::ZERO, slopes: [0, 1, 2].map(slope) }
    };
    let mut loads: Vec<_> = (0..axes.len()).map(|i| uniform(Role::Stretch, pull(i))).collect();
    for &[i, j] in Simplex::edges(axes.len()) {
        loads.push(uniform(Role::Shear, shear(i, j)));
        if !bending {
            continue;
        }
        for (i, j) in [(i, j), (j, i)] {
            loads.push(graded(Role::Bending, &[(pull(i), j)]));
            loads.push(graded(Role::GradedShear, &[(pull(i), i), (-shear(i, j), j)]));
        }
        if axes.len() == 3 {
            loads.push(graded(Role::GradedShear, &[(shear(i, j), 3 - i - j)]));
        }
    }
    loads
}

impl TestLoad {
    pub(super) fn stress(&self, point: DVec3) -> DMat3 {
        let arm = point - self.centre;
        self.uniform + (0..3).map(|k| self.slopes[k] * arm[k]).sum::<DMat3>()
    }

    /// The exact displacement at a point of a homogeneous body.
    pub(super) fn displacement(&self, law: &Law, point: DVec3) -> DVec3 {
        let arm = point - self.centre;
        let bowing = self.slopes.map(|slope| arm.dot(law.strain(slope) * arm));
        law.strain(self.stress(point)) * arm - DVec3::from_array(bowing) / 2.0
    }

    /// The forces on the nodes that do the same work as the traction on the hull.
    pub(super) fn forces(&self, mesh: &BodyMesh) -> Field {
        let mut forces = vec![DVec3::ZERO; mesh.nodes.len()];
        for facet in mesh.hull.facets.iter() {
            let corners = || facet.iter().map(|&vertex| &mesh.hull.vertices[vertex as usize]);
            let shape = Simplex::of(corners().map(|corner| corner.sample(&mesh.nodes)));
            let count = facet.len() as f64;
            let share = shape.area_vector() * mesh.thickness / count;
            for (corner, &place) in corners().zip(shape.iter()) {
                // The centroid of the facet, weighted by this corner's shape function.
                let force = self.stress(shape.centre().lerp(place, 1.0 / (count + 1.0))) * share;
                for (&node, weight) in corner.nodes.iter().zip(corner.weights) {
                    forces[node as usize] += force * weight;
                }
            }
        }
        forces
    }
}
