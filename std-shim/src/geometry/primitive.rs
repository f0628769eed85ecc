//! The shapes that a few numbers describe, centred on the origin, with their closed forms.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DMat3, DVec2, DVec3, Vec3Swizzles};

use super::{Cells, Moments, Surface};

/// The number of facets in a full turn of a 3-D shape.
const SEGMENTS: usize = 48;
/// The number of segments in a full turn of a 2-D shape.
const OUTLINE_SEGMENTS: usize = 144;

/// A shape centred on the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Primitive {
    /// A box with these sides. In 2-D, z is ignored.
    Box { size: DVec3 },
    /// A disc in 2-D.
    Sphere { radius: f64 },
    /// A capsule along y, whose straight part has this `length`.
    Capsule { radius: f64, length: f64 },
    /// A cylinder along y, or a rectangle in 2-D.
    Cylinder { radius: f64, length: f64 },
    /// A torus around y, or a ring in 2-D.
    Torus { radius: f64, tube: f64 },
}

/// A primitive with a curved surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Curved {
    Capsule { radius: f64, length: f64 },
    Stadium { radius: f64, length: f64 },
    Cylinder { radius: f64, length: f64 },
    Torus { radius: f64, tube: f64 },
    Ring { radius: f64, tube: f64 },
}

impl Primitive {
    /// Why these numbers make no shape, if they do not.
    pub(crate) fn fault(self, dimension: usize) -> Option<String> {
        let positive = |name: &str, value: f64| {
            let is_valid = value.is_finite() && value > 0.0;
            (!is_valid).then(|| format!("{name} is {value} m, but must be positive and finite"))
        };
        match self {
            Self::Box { size } => (0..dimension).find_map(|axis| {
                positive(&format!("the box's side along {}", ["x", "y", "z"][axis]), size[axis])
            }),
            Self::Sphere { radius } => positive("the sphere's radius", radius),
            Self::Capsule { radius, length } => positive("the capsule's `radius`", radius).or_else(|| {
                let is_valid = length.is_finite() && length >= 0.0;
                (!is_valid).then(|| {
                    format!("the capsule's `length` is {length} m, but must be finite and not negative")
                })
            }),
            Self::Cylinder { radius, length } => positive("the cylinder's `radius`", radius)
                .or_else(|| positive("the cylinder's `length`", length)),
            Self::Torus { radius, tube } => positive("the torus's `radius`", radius)
                .or_else(|| positive("the torus's `tube`", tube))
                .or_else(|| {
                    (tube >= radius).then(|| {
                        format!(
                            "the torus's `tube` is {tube} m, but must be less than its `radius` of {radius} m"
                        )
                    })
                }),
        }
    }

    /// Its surface, and its exact form if that surface only approaches it.
    pub(super) fn tessellate(self, dimension: usize) -> (Surface, Option<Curved>) {
        let curved = match (self, dimension) {
            (Self::Box { size }, 2) => return (rectangle(size.xy()), None),
            (Self::Box { size }, _) => return (cuboid(size), None),
            (Self::Sphere { radius }, _) => {
                return Self::Capsule { radius, length: 0.0 }.tessellate(dimension);
            }
            (Self::Capsule { radius, length }, 2) => Curved::Stadium { radius, length },
            (Self::Capsule { radius, length }, _) => Curved::Capsule { radius, length },
            (Self::Cylinder { radius, length }, 2) => {
                return (rectangle(DVec2::new(2.0 * radius, length)), None);
            }
            (Self::Cylinder { radius, length }, _) => Curved::Cylinder { radius, length },
            (Self::Torus { radius, tube }, 2) => Curved::Ring { radius, tube },
            (Self::Torus { radius, tube }, _) => Curved::Torus { radius, tube },
        };
        (curved.surface(), Some(curved))
    }
}

impl Curved {
    /// The nearest point of the surface, and whether `point` is inside.
    pub(super) fn project(self, point: DVec3) -> (DVec3, bool) {
        let outwards = point.with_y(0.0).normalize_or(DVec3::X);
        let (core, reach) = match self {
            Self::Capsule { radius, length } | Self::Stadium { radius, length } => {
                (DVec3::Y * point.y.clamp(-length / 2.0, length / 2.0), radius)
            }
            Self::Torus { radius, tube } => (outwards * radius, tube),
            Self::Ring { radius, tube } => (point.normalize_or(DVec3::X) * radius, tube),
            Self::Cylinder { radius, length } => {
                let half = DVec2::new(radius, length / 2.0);
                let at = DVec2::new(point.xz().length(), point.y.abs());
                let gap = half - at;
                let mut nearest = at.min(half);
                nearest[gap.min_position()] = half[gap.min_position()];
                return (
                    (outwards * nearest.x).with_y(nearest.y.copysign(point.y)),
                    gap.min_element() >= 0.0,
                );
            }
        };
        let fallback = if matches!(self, Self::Ring { .. }) { core.normalize() } else { outwards };
        (core + (point - core).normalize_or(fallback) * reach, point.distance(core) <= reach)
    }

    /// The greatest value of `direction` · x over the shape.
    pub(super) fn support(self, direction: DVec3) -> f64 {
        let along = direction.y.abs() / 2.0;
        let across = direction.xz().length();
        match self {
            Self::Capsule { radius, length } => length * along + radius * direction.length(),
            Self::Stadium { radius, length } => length * along + radius * direction.xy().length(),
            Self::Cylinder { radius, length } => length * along + radius * across,
            Self::Torus { radius, tube } => radius * across + tube * direction.length(),
            Self::Ring { radius, tube } => (radius + tube) * direction.xy().length(),
        }
    }

    pub(super) fn moments(self) -> Moments {
        let piece = |total: f64, y: f64, variance: [f64; 3]| Moments {
            total,
            centroid: DVec3::Y * y,
            covariance: DMat3::from_diagonal(variance.into()),
        };
        match self {
            Self::Cylinder { radius: r, length: l } => {
                piece(PI * r * r * l, 0.0, [r * r / 4.0, l * l / 12.0, r * r / 4.0])
            }
            Self::Capsule { radius: r, length: l } => {
                let (arm, spread) = (3.0 * r / 8.0, r * r / 5.0);
                let variance = [spread, spread - arm * arm, spread];
                let cap = |side: f64| piece(2.0 / 3.0 * PI * r.powi(3), side * (l / 2.0 + arm), variance);
                Moments::sum([Self::Cylinder { radius: r, length: l }.moments(), cap(1.0), cap(-1.0)])
            }
            Self::Stadium { radius: r, length: l } => {
                let (arm, spread) = (4.0 * r / (3.0 * PI), r * r / 4.0);
                let variance = [spread, spread - arm * arm, 0.0];
                let cap = |side: f64| piece(PI * r * r / 2.0, side * (l / 2.0 + arm), variance);
                Moments::sum([piece(2.0 * r * l, 0.0, [r * r / 3.0, l * l / 12.0, 0.0]), cap(1.0), cap(-1.0)])
            }
            Self::Torus { radius: r, tube: t } => {
                let spread = r * r / 2.0 + 3.0 * t * t / 8.0;
                piece(2.0 * PI * PI * r * t * t, 0.0, [spread, t * t / 4.0, spread])
            }
            Self::Ring { radius: r, tube: t } => {
                let spread = (r * r + t * t) / 2.0;
                piece(4.0 * PI * r * t, 0.0, [spread, spread, 0.0])
            }
        }
    }

    fn surface(self) -> Surface {
        match self {
            Self::Capsule { radius, length } => revolve(&half_stadium(radius, length, SEGMENTS / 4)),
            Self::Stadium { radius, length } => {
                let right = half_stadium(radius, length, OUTLINE_SEGMENTS / 4);
                let right = &right[..right.len() - 1];
                outline(&[right.iter().copied().chain(right.iter().map(|&point| -point)).collect()])
            }
            Self::Cylinder { radius, length } => {
                let corners = [(0.0, -0.5), (1.0, -0.5), (1.0, 0.5), (0.0, 0.5)];
                revolve(&corners.map(|(x, y)| DVec2::new(x * radius, y * length)))
            }
            Self::Torus { radius, tube } => revolve(
                &circle(tube, SEGMENTS / 2).map(|point| point + DVec2::X * radius).collect::<Vec<_>>(),
            ),
            Self::Ring { radius, tube } => outline(&[
                circle(radius + tube, OUTLINE_SEGMENTS).collect(),
                circle(radius - tube, OUTLINE_SEGMENTS).rev().collect(),
            ]),
        }
    }
}

fn circle(radius: f64, count: usize) -> impl DoubleEndedIterator<Item = DVec2> {
    (0..count).map(move |i| DVec2::from_angle(TAU * i as f64 / count as f64) * radius)
}

/// The right half, from the bottom to the top.
fn half_stadium(radius: f64, length: f64, per_quarter: usize) -> Vec<DVec2> {
    let lower = (0..=per_quarter).map(|i| {
        let (sin, cos) = (FRAC_PI_2 * i as f64 / per_quarter as f64).sin_cos();
        DVec2::new(radius * sin, -radius * cos - length / 2.0)
    });
    let upper = lower.clone().rev().skip(usize::from(length == 0.0)).map(|point| point.with_y(-point.y));
    lower.chain(upper).collect()
}

/// Turns a profile about y. It runs anticlockwise, from the axis to the axis or in a loop clear of it.
fn revolve(profile: &[DVec2]) -> Surface {
    let mut surface = Surface { vertices: Vec::new(), facets: Cells::new(3) };
    let mut rings = Vec::new();
    for point in profile {
        let count = if point.x == 0.0 { 1 } else { SEGMENTS };
        rings.push((surface.vertices.len(), count));
        surface.vertices.extend(circle(point.x, count).map(|at| DVec3::new(at.x, point.y, -at.y)));
    }
    if profile[0].x != 0.0 {
        rings.push(rings[0]);
    }
    for pair in rings.windows(2) {
        let vertex = |ring: usize, i: usize| (pair[ring].0 + i % pair[ring].1) as u32;
        for i in 0..SEGMENTS {
            let [a, b, c, d] = [vertex(0, i), vertex(0, i + 1), vertex(1, i + 1), vertex(1, i)];
            if a != b {
                surface.facets.push(&[a, b, c]);
            }
            if c != d {
                surface.facets.push(&[a, c, d]);
            }
        }
    }
    surface
}

/// Closed loops, each with the inside on its left.
pub(crate) fn outline(loops: &[Vec<DVec2>]) -> Surface {
    let mut surface = Surface { vertices: Vec::new(), facets: Cells::new(2) };
    for points in loops {
        let first = surface.vertices.len() as u32;
        let count = points.len() as u32;
        surface.vertices.extend(points.iter().map(|point| point.extend(0.0)));
        (0..count).for_each(|i| surface.facets.push(&[first + i, first + (i + 1) % count]));
    }
    surface
}

fn rectangle(size: DVec2) -> Surface {
    let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]];
    outline(&[corners.map(|corner| DVec2::from(corner) * size).to_vec()])
}

fn cuboid(size: DVec3) -> Surface {
    let corner = |i: u32| (glam::UVec3::new(i & 1, i >> 1 & 1, i >> 2).as_dvec3() - 0.5) * size;
    let mut facets = Cells::new(3);
    for [a, b, c, d] in [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]] {
        facets.push(&[a, b, c]);
        facets.push(&[a, c, d]);
    }
    Surface { vertices: (0..8).map(corner).collect(), facets }
}
