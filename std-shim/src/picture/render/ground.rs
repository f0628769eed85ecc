//! Planes as a backdrop: a grid that fades toward the picture's edge, with the shadows on it.

use glam::{DVec2, DVec3};

use super::Obstacle;
use super::camera::Camera;
use super::canvas::Canvas;
use super::colour::{self, BACKGROUND, Colour, GRID, GROUND, SHADOW};
use super::shadow::ShadowMap;

/// A plane that faces the viewer less than this is not drawn, since it would hide the scene.
const MIN_FACING: f64 = 0.05;

/// A ground plane on the screen. Each vector holds the factors of x, y and 1 in a linear function.
struct Plane {
    z: DVec3,
    /// Two coordinates in the plane, in grid cells, each with the pixels from one line to the next.
    grid: [(DVec3, f64); 2],
    colour: Colour,
}

pub(super) fn draw(canvas: &mut Canvas, obstacles: &[Obstacle], camera: &Camera, shadow: &ShadowMap) {
    let planes: Vec<_> = obstacles.iter().filter_map(|obstacle| Plane::new(obstacle, camera)).collect();
    let Some((first, others)) = planes.split_first() else { return };
    let width = canvas.width();
    let to_unit = 2.0 / canvas.size();
    for (row, pixels) in canvas.pixels_mut().chunks_mut(width).enumerate() {
        for (column, pixel) in pixels.iter_mut().enumerate() {
            let at = DVec3::new(column as f64 + 0.5, row as f64 + 0.5, 1.0);
            let plane = others.iter().fold(first, |a, b| if b.z.dot(at) > a.z.dot(at) { b } else { a });
            let reach = (at.truncate() * to_unit - DVec2::new(1.0, 1.25)).length_squared() as f32;
            let fade = (1.0 - reach / 1.5).max(0.0);
            let lit = BACKGROUND
                .lerp(plane.colour.lerp(GRID, plane.line_cover(at)), fade * fade * (3.0 - 2.0 * fade));
            *pixel = colour::to_bytes(lit.lerp(SHADOW, shadow.darkness(at.with_z(plane.z.dot(at)))));
        }
    }
}

impl Plane {
    fn new(obstacle: &Obstacle, camera: &Camera) -> Option<Self> {
        let normal = obstacle.normal()?;
        let facing = camera.turn * normal;
        let z = (-facing).with_z(facing.dot(camera.project(obstacle.position))) / facing.z;
        let across = normal.cross(if normal.z.abs() < 0.9 { DVec3::Z } else { DVec3::X }).normalize();
        let grid = [across, normal.cross(across)].map(|axis| {
            let seen = camera.turn * axis / (camera.zoom * camera.grid_spacing());
            let start = axis.dot(camera.origin - obstacle.position) / camera.grid_spacing();
            let factors = seen.with_z(start) + seen.z * z;
            (factors, factors.truncate().length_recip())
        });
        let colour = GROUND * (0.96 + 0.04 * normal.y as f32);
        (facing.z > MIN_FACING && z.is_finite()).then_some(Self { z, grid, colour })
    }

    /// How much of the pixel at `at` a grid line covers.
    fn line_cover(&self, at: DVec3) -> f32 {
        let distance = |(factors, pitch): (DVec3, f64)| {
            let cells = factors.dot(at).abs();
            (cells - (cells + 0.5) as i64 as f64).abs() * pitch
        };
        (1.0 - distance(self.grid[0]).min(distance(self.grid[1]))).max(0.0) as f32
    }
}
