//! Parallel projections. On the screen x runs right, y down and z toward the viewer, all in pixels.

use glam::{DMat3, DVec2, DVec3};

#[derive(Clone, Copy, Debug)]
pub(super) struct Camera {
    /// The rotation from the world's axes to the screen's.
    pub(super) turn: DMat3,
    /// The point of the world that lands at the screen's origin.
    pub(super) origin: DVec3,
    /// Pixels in a unit of length.
    pub(super) zoom: f64,
    pub(super) size: [u32; 2],
}

/// The turn that looks back along `toward`, which is not vertical, with the world's y up.
pub(super) fn looking_from(toward: DVec3) -> DMat3 {
    let toward = toward.normalize();
    turn_of(DVec3::Y.cross(toward).normalize(), toward)
}

/// The turn that has these unit vectors of the world pointing right and toward the viewer.
pub(super) fn turn_of(right: DVec3, toward: DVec3) -> DMat3 {
    DMat3::from_cols(right, right.cross(toward), toward).transpose()
}

impl Camera {
    pub(super) fn project(&self, point: DVec3) -> DVec3 {
        self.turn * (point - self.origin) * self.zoom
    }

    pub(super) fn pixel(&self, point: DVec3) -> DVec2 {
        self.project(point).truncate()
    }

    pub(super) fn unproject(&self, point: DVec3) -> DVec3 {
        self.origin + self.turn.transpose() * point / self.zoom
    }

    pub(super) fn extent(&self) -> DVec2 {
        DVec2::from(self.size.map(f64::from))
    }

    /// A round length that spans about a twelfth of the picture.
    pub(super) fn grid_spacing(&self) -> f64 {
        super::ticks::round_step(self.extent().x / self.zoom / 14.0)
    }
}
