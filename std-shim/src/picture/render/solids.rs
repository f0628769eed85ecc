//! Triangles on the canvas: found at several samples in each pixel, and shaded once for each that shows.

use glam::{DVec2, DVec3, Vec3};

use super::camera::Camera;
use super::canvas::{Canvas, Outline, Pen};
use super::colour::{self, BACKGROUND, Colour, INK, OBSTACLE, SHADOW};
use super::raster::{DepthBuffer, Hit, SAMPLES};
use super::shadow::ShadowMap;
use super::{Figure, Obstacle, Paint, ground, normals};
use crate::geometry::{Cells, Surface};

/// Directions on the screen: toward the main light, and halfway between it and the viewer.
const KEY: Vec3 = Vec3::new(-0.45, -0.70, 0.555);
const HALFWAY: Vec3 = Vec3::new(-0.255, -0.397, 0.882);
/// How much of a body shows through an obstacle in front of it.
const SEE_THROUGH: f32 = 0.3;

#[derive(Clone, Copy)]
enum Shading {
    Glossy(Colour),
    Matte(Colour),
    /// A value at each corner, shown on the colour scale.
    Values(DVec3),
}

/// A triangle in screen coordinates.
struct Triangle {
    corners: [DVec3; 3],
    normals: [Vec3; 3],
    shading: Shading,
}

struct Layer {
    triangles: Vec<Triangle>,
    depth: DepthBuffer,
}

pub(super) fn draw<'a>(
    canvas: &mut Canvas,
    figures: impl Iterator<Item = &'a Figure> + Clone,
    obstacles: &[Obstacle],
    camera: &Camera,
    range: [f64; 2],
) {
    let bodies = Layer::of_figures(figures.clone(), camera);
    let surfaces = obstacles.iter().filter_map(|obstacle| obstacle.surface(3));
    let obstacle_layer =
        Layer::new(surfaces.flat_map(|s| triangles(&s, camera, |_| Shading::Matte(OBSTACLE))), camera);
    ground::draw(
        canvas,
        obstacles,
        camera,
        &ShadowMap::new(bodies.corners().chain(obstacle_layer.corners()), camera),
    );
    if !obstacle_layer.triangles.is_empty() {
        let shadow = ShadowMap::new(bodies.corners(), camera);
        obstacle_layer.paint(canvas, None, |triangle, at| {
            let weights = triangle.weights(at);
            let point = (0..3).map(|corner| weights[corner] * triangle.corners[corner]).sum();
            triangle.lit(weights, range).lerp(SHADOW, shadow.darkness(point))
        });
    }
    bodies
        .paint(canvas, Some(&obstacle_layer.depth), |triangle, at| triangle.lit(triangle.weights(at), range));
    figures.for_each(|figure| draw_edges(canvas, figure, camera, &[&bodies.depth, &obstacle_layer.depth]));
}

pub(super) fn draw_unlit<'a>(
    canvas: &mut Canvas,
    figures: impl Iterator<Item = &'a Figure> + Clone,
    camera: &Camera,
    range: [f64; 2],
) {
    let layer = Layer::of_figures(figures.clone(), camera);
    layer.paint(canvas, None, |triangle, at| triangle.colour(triangle.weights(at), range));
    figures.for_each(|figure| draw_edges(canvas, figure, camera, &[]));
}

/// Draws the stretches of a figure's edges and borders that none of `screens` hides.
pub(super) fn draw_edges(canvas: &mut Canvas, figure: &Figure, camera: &Camera, screens: &[&DepthBuffer]) {
    let visible = |lines| visible_stretches(&figure.surface.vertices, lines, camera, screens);
    canvas.stroke(&visible(&figure.edges), Pen { opacity: 0.4, ..Pen::new(INK, 1.0) });
    canvas.stroke(&visible(&figure.borders), Pen::new(BACKGROUND, 1.2));
}

fn visible_stretches(
    vertices: &[DVec3],
    lines: &Cells,
    camera: &Camera,
    screens: &[&DepthBuffer],
) -> Outline {
    let mut outline = Outline::default();
    for edge in lines.iter() {
        let [from, to] = [0, 1].map(|end| camera.project(vertices[edge[end] as usize]));
        let pieces = (from.distance(to) / 3.0).clamp(1.0, 512.0) as usize;
        let at = |place: f64| from.lerp(to, place / pieces as f64);
        let is_hidden = |piece: usize| screens.iter().any(|depth| depth.hides(at(piece as f64 + 0.5)));
        let mut start = 0;
        for end in (0..=pieces).filter(|&piece| piece == pieces || is_hidden(piece)) {
            if end > start {
                outline.add([start, end].map(|place| at(place as f64).truncate()));
            }
            start = end + 1;
        }
    }
    outline
}

fn triangles(surface: &Surface, camera: &Camera, shading: impl Fn(usize) -> Shading) -> Vec<Triangle> {
    let points: Vec<_> = surface.vertices.iter().map(|&vertex| camera.project(vertex)).collect();
    let normals = normals::at_corners(surface);
    let turn = camera.turn.as_mat3();
    let triangle = |(place, facet): (usize, &[u32])| {
        let corners @ [a, b, c] = [0, 1, 2].map(|corner| points[facet[corner] as usize]);
        // With y down, a triangle that shows its back runs the positive way round.
        let side = -(b - a).cross(c - a).z.signum() as f32;
        let normals = [0, 1, 2].map(|corner| side * (turn * normals[3 * place + corner]));
        (a + b + c).is_finite().then(|| Triangle { corners, normals, shading: shading(place) })
    };
    surface.facets.iter().enumerate().filter_map(triangle).collect()
}

impl Layer {
    fn new(triangles: impl Iterator<Item = Triangle>, camera: &Camera) -> Self {
        let triangles: Vec<_> = triangles.collect();
        let depth = DepthBuffer::new(triangles.iter().map(|triangle| triangle.corners), camera.extent());
        Self { triangles, depth }
    }

    fn of_figures<'a>(figures: impl Iterator<Item = &'a Figure>, camera: &Camera) -> Self {
        let of_figure = |Figure { surface, paint, .. }: &Figure| {
            let value = |place: usize| paint.values().get(place).copied().unwrap_or(f64::NAN);
            triangles(surface, camera, |facet| match *paint {
                Paint::Palette(number) => Shading::Glossy(colour::palette(number)),
                Paint::Parts { body, ref owners } => Shading::Matte(colour::of_part(body, owners[facet])),
                Paint::PerFacet(_) => Shading::Values(DVec3::splat(value(facet))),
                Paint::PerVertex(_) => Shading::Values(
                    [0, 1, 2].map(|corner| value(surface.facets[facet][corner] as usize)).into(),
                ),
            })
        };
        Self::new(figures.flat_map(of_figure), camera)
    }

    fn corners(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.corners)
    }

    /// Paints over the canvas, faintly where `occluder` is in front.
    fn paint(
        &self,
        canvas: &mut Canvas,
        occluder: Option<&DepthBuffer>,
        shade: impl Fn(&Triangle, DVec2) -> Colour,
    ) {
        let width = canvas.width();
        let pixels = canvas.pixels_mut();
        for (row, column) in
            self.depth.rows.clone().flat_map(|r| self.depth.columns.clone().map(move |c| (r, c)))
        {
            let Some(hits) = self.depth.pixel(column, row) else { continue };
            let occluders = occluder
                .and_then(|occluder| occluder.pixel(column, row))
                .unwrap_or([[Hit::NONE; SAMPLES]; SAMPLES]);
            let pixel = &mut pixels[row * width + column];
            let behind = colour::from_bytes(*pixel);
            let centre = DVec2::new(column as f64, row as f64) + 0.5;
            let mut change = Colour::ZERO;
            let mut last = (Hit::NONE.triangle, Colour::ZERO);
            for (hit, occluder) in hits.as_flattened().iter().zip(occluders.as_flattened()) {
                let Some(triangle) = self.triangles.get(hit.triangle as usize) else { continue };
                if last.0 != hit.triangle {
                    last = (hit.triangle, shade(triangle, centre) - behind);
                }
                change += last.1 * if occluder.z > hit.z { SEE_THROUGH } else { 1.0 };
            }
            *pixel = colour::to_bytes(behind + change / (SAMPLES * SAMPLES) as f32);
        }
    }
}

impl Triangle {
    /// The barycentric weights of `at`, or of a point of the triangle near it.
    fn weights(&self, at: DVec2) -> DVec3 {
        let [a, b, c] = self.corners.map(|corner| corner.truncate() - at);
        let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
        let inside = (areas * areas.element_sum().signum()).max(DVec3::splat(1e-30));
        inside / inside.element_sum()
    }

    fn colour(&self, weights: DVec3, range: [f64; 2]) -> Colour {
        match self.shading {
            Shading::Glossy(colour) | Shading::Matte(colour) => colour,
            Shading::Values(values) => colour::of_value(values.dot(weights), range),
        }
    }

    /// Light from the sky and from one lamp, added up with a gamma of two.
    fn lit(&self, weights: DVec3, range: [f64; 2]) -> Colour {
        let [a, b, c] = self.normals;
        let shares = weights.as_vec3();
        let normal = (shares.x * a + shares.y * b + shares.z * c).normalize_or(Vec3::Z);
        let light = 0.5 - 0.12 * normal.y + 0.54 * (normal.dot(KEY) * 0.8 + 0.2).max(0.0);
        let highlight = normal.dot(HALFWAY).max(0.0);
        let rim = (1.0 - normal.z).clamp(0.0, 1.0);
        let (light, gloss) = match self.shading {
            Shading::Glossy(_) => {
                (light, 0.2 * highlight.powi(48) + 0.03 * highlight.powi(6) + 0.05 * rim.powi(3))
            }
            Shading::Matte(_) => (light, 0.0),
            // Shaded more faintly, so that the colours can still be read against the scale.
            Shading::Values(_) => (0.3 + 0.7 * light, 0.0),
        };
        let colour = self.colour(weights, range);
        (colour * colour * light + gloss).map(f32::sqrt)
    }
}
