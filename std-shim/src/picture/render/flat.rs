//! The outlines of a 2-D frame, filled, on squared paper.

use glam::{DVec2, DVec3};

use super::camera::Camera;
use super::canvas::{Canvas, Outline, Pen};
use super::colour::{self, BACKGROUND, Colour, GRID, GROUND, OBSTACLE};
use super::{Frame, Paint, solids};
use crate::geometry::Surface;

pub(super) fn draw(canvas: &mut Canvas, frame: &Frame, camera: &Camera) {
    draw_grid(canvas, camera);
    for obstacle in &frame.obstacles {
        if let Some(normal) = obstacle.normal() {
            draw_half_plane(canvas, camera.pixel(obstacle.position), (camera.turn * normal).truncate());
        } else if let Some(surface) = obstacle.surface(2) {
            draw_obstacle(canvas, &surface, camera);
        }
    }
    for figure in frame.figures.iter().filter(|figure| figure.surface.dimension() == 2) {
        let number = if let Paint::Palette(number) = figure.paint { number } else { 0 };
        draw_shape(canvas, &figure.surface, camera, colour::palette(number));
        solids::draw_edges(canvas, figure, camera, &[]);
    }
}

/// Lines that stand still in the world, so that a moving camera shows as such.
fn draw_grid(canvas: &mut Canvas, camera: &Camera) {
    let spacing = camera.grid_spacing();
    let size = camera.extent();
    let first = camera.pixel((camera.unproject(DVec3::ZERO) / spacing).round() * spacing);
    let mut lines = Outline::default();
    for step in 0..=(size.x / (spacing * camera.zoom)).min(64.0) as usize + 1 {
        let DVec2 { x, y } = (first + step as f64 * spacing * camera.zoom).floor() + 0.5;
        lines.add([DVec2::new(x, 0.0), size.with_x(x)]);
        lines.add([DVec2::new(0.0, y), size.with_y(y)]);
    }
    canvas.stroke(&lines, Pen::new(BACKGROUND.lerp(GROUND, 0.7), 1.0));
}

fn draw_half_plane(canvas: &mut Canvas, point: DVec2, normal: DVec2) {
    let centre = canvas.size() / 2.0;
    let reach = canvas.size().length();
    let foot = centre - normal * normal.dot(centre - point).clamp(-reach, reach);
    let [a, b] = [-reach, reach].map(|along| foot + along * normal.perp());
    canvas.fill(&Outline::through([a, b, b - 2.0 * reach * normal, a - 2.0 * reach * normal]), GRID);
    canvas.stroke(&Outline::through([a, b]), Pen::new(0.75 * OBSTACLE, 1.5));
}

/// Walls that enclose nothing are only lines.
fn draw_obstacle(canvas: &mut Canvas, surface: &Surface, camera: &Camera) {
    if chains(surface).iter().all(|chain| chain.first() == chain.last()) {
        return draw_shape(canvas, surface, camera, OBSTACLE);
    }
    let mut walls = Outline::default();
    for wall in surface.facets.iter() {
        walls.add(wall.iter().map(|&end| camera.pixel(surface.vertices[end as usize])));
    }
    canvas.stroke(&walls, Pen::new(0.72 * OBSTACLE, 3.0));
}

fn draw_shape(canvas: &mut Canvas, surface: &Surface, camera: &Camera, colour: Colour) {
    let mut area = Outline::default();
    let mut border = Outline::default();
    // Closing every open chain through one point keeps the winding of an outline that has seams.
    let hub = camera.extent() / 2.0;
    for chain in chains(surface) {
        let points = chain.iter().map(|&vertex| camera.pixel(surface.vertices[vertex as usize]));
        border.add(points.clone());
        area.add(points.chain((chain.first() != chain.last()).then_some(hub)));
    }
    canvas.fill(&area, colour.lerp(BACKGROUND, 0.15));
    canvas.stroke(&border, Pen::new(0.72 * colour, 2.0));
}

/// The segments of an outline, joined end to end as far as they go.
fn chains(surface: &Surface) -> Vec<Vec<u32>> {
    let mut onward = vec![Vec::new(); surface.vertices.len()];
    surface.facets.iter().for_each(|segment| onward[segment[0] as usize].push(segment[1]));
    let starts = surface.facets.iter().map(|segment| segment[0]);
    let chains =
        starts.map(|start| std::iter::successors(Some(start), |&at| onward[at as usize].pop()).collect());
    chains.filter(|chain: &Vec<u32>| chain.len() > 1).collect()
}
