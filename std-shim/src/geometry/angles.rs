//! Rotations as users write them.

use glam::{DQuat, DVec3};

/// The turn by so many degrees about x, then y, then z.
pub(crate) fn rotation_by(degrees: DVec3) -> DQuat {
    let turn = degrees.map(f64::to_radians);
    DQuat::from_rotation_z(turn.z) * DQuat::from_rotation_y(turn.y) * DQuat::from_rotation_x(turn.x)
}

/// Undoes [`rotation_by`].
pub(crate) fn angles_of(rotation: DQuat) -> DVec3 {
    let (z, y, x) = rotation.to_euler(glam::EulerRot::ZYX);
    DVec3::new(x, y, z).map(|angle| angle.to_degrees() + 0.0)
}
