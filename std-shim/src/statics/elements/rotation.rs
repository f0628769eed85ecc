//! The rotation nearest to a deformation gradient, inverted ones included.

use glam::{DMat3, DQuat};

use crate::statics::dense::{eigenpairs, norm_squared, trace};

/// The rotation R that maximises tr(RᵀF). In 2-D it is about z.
pub(super) fn nearest_rotation(gradient: DMat3, dimension: usize) -> DMat3 {
    if dimension == 2 {
        let (x, y) = (gradient.x_axis, gradient.y_axis);
        return DMat3::from_rotation_z((x.y - y.x).atan2(x.x + y.y));
    }
    by_iteration(gradient).unwrap_or_else(|| by_quaternion(gradient))
}

/// Higham, "Computing the polar decomposition, with applications". It needs a positive volume.
fn by_iteration(gradient: DMat3) -> Option<DMat3> {
    if gradient.determinant() < 1e-3 {
        return None;
    }
    let mut rotation = gradient;
    for _ in 0..30 {
        let next = (rotation + rotation.inverse().transpose()) * 0.5;
        // The error after a step is the square of the step.
        if norm_squared(next - rotation) < 1e-16 {
            return Some(next);
        }
        rotation = next;
    }
    None
}

/// Horn, "Closed-form solution of absolute orientation using unit quaternions".
fn by_quaternion(gradient: DMat3) -> DMat3 {
    let (x, y, z) = (gradient.x_axis, gradient.y_axis, gradient.z_axis);
    let twist = [y.z - z.y, z.x - x.z, x.y - y.x, trace(gradient)];
    let spread = gradient + gradient.transpose() - DMat3::IDENTITY * trace(gradient);
    let pairs = eigenpairs(4, &|row, column| if row == 3 { twist[column] } else { spread.col(column)[row] });
    pairs.last().map_or(DMat3::IDENTITY, |(_, best)| DMat3::from_quat(DQuat::from_slice(best).normalize()))
}
