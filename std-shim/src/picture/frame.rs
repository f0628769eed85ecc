//! What a picture shows, in world coordinates with y up.

use glam::{DQuat, DVec3};

use super::Camera;
use crate::geometry::{Bounds, Cells, Primitive, Simplex, Solid, Surface};
use crate::setup::{Collider, ColliderShape};

/// One still, one panel, or one moment of an animation. Whatever is not finite is left out.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// 2 is seen face on and unlit; 3 is lit.
    pub(crate) dimension: usize,
    /// Where a 3-D frame is seen from; by default from above and aside. A file takes that of its first frame.
    pub(crate) camera: Option<Camera>,
    pub(crate) figures: Vec<Figure>,
    pub(crate) obstacles: Vec<Obstacle>,
    pub(crate) marks: Vec<Mark>,
    /// The caption, which may have several lines.
    pub(crate) caption: String,
    /// The name and unit of the figures' values. Frames with the same label share one colour scale.
    pub(crate) scale_label: String,
}

impl Frame {
    pub(crate) fn new(dimension: usize) -> Self {
        Self {
            dimension,
            camera: None,
            figures: Vec::new(),
            obstacles: Vec::new(),
            marks: Vec::new(),
            caption: String::new(),
            scale_label: String::new(),
        }
    }

    /// The bounds of the figures, and of the dots and segments that stand for bodies without a surface.
    pub(crate) fn bounds_of_bodies(&self) -> Bounds {
        let marks = self.marks.iter().filter(|mark| !matches!(mark, Mark::Polyline { .. }));
        let points =
            self.figures.iter().flat_map(Figure::points).chain(marks.flat_map(Mark::points).copied());
        Bounds::of(points.filter(|point| point.is_finite()))
    }
}

/// A body. In 2-D its facets are the segments of an outline, or triangles that fill it.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub(crate) surface: Surface,
    pub(crate) paint: Paint,
    /// Pairs of vertices, drawn as thin lines wherever they are not hidden.
    pub(crate) edges: Cells,
    /// The same for borders between materials, which are drawn pale so that they show on a dark field.
    pub(crate) borders: Cells,
}

impl Figure {
    pub(crate) fn new(surface: Surface, paint: Paint) -> Self {
        Self { surface, paint, edges: Cells::new(2), borders: Cells::new(2) }
    }

    /// The vertices that its facets and edges use.
    pub(super) fn points(&self) -> impl Iterator<Item = DVec3> {
        let used = self.surface.facets.indices().iter().chain(self.edges.indices());
        used.map(|&vertex| self.surface.vertices[vertex as usize])
    }

    /// Adds the edges of all its facets to those that are drawn.
    pub(crate) fn with_edges(mut self) -> Self {
        let sides = Simplex::edges(self.surface.dimension());
        let ends = |facet: &[u32], [a, b]: [usize; 2]| [facet[a].min(facet[b]), facet[a].max(facet[b])];
        let facets = self.surface.facets.iter();
        let mut edges: Vec<_> =
            facets.flat_map(|facet| sides.iter().map(move |&side| ends(facet, side))).collect();
        edges.sort_unstable();
        edges.dedup();
        edges.iter().for_each(|edge| self.edges.push(edge));
        self
    }
}

/// How a figure is coloured. Values need triangles to be painted on.
#[derive(Clone, Debug)]
pub(crate) enum Paint {
    /// The palette's colour of this number: a body's index, say.
    Palette(usize),
    PerVertex(Vec<f64>),
    PerFacet(Vec<f64>),
    /// The cut face of the `body` with this number in the palette, and the part that each facet lies in, if any.
    Parts {
        body: usize,
        owners: Vec<Option<usize>>,
    },
}

impl Paint {
    pub(super) fn values(&self) -> &[f64] {
        match self {
            Self::Palette(_) | Self::Parts { .. } => &[],
            Self::PerVertex(values) | Self::PerFacet(values) => values,
        }
    }
}

/// A collider where it is now.
#[derive(Clone, Debug)]
pub(crate) struct Obstacle {
    pub(crate) shape: ColliderShape,
    pub(crate) position: DVec3,
    pub(crate) rotation: DQuat,
}

impl From<&Collider> for Obstacle {
    fn from(collider: &Collider) -> Self {
        Self { shape: collider.shape.clone(), position: collider.position, rotation: collider.rotation }
    }
}

impl Obstacle {
    /// A plane's normal in the world.
    pub(super) fn normal(&self) -> Option<DVec3> {
        let ColliderShape::Plane { normal } = self.shape else { return None };
        Some(self.rotation * normal)
    }

    /// Whether it is far longer than it is wide, as the shaft of a tool is.
    pub(super) fn is_slender(&self) -> bool {
        const SLENDERNESS: f64 = 5.0;
        let mut sides = match self.shape {
            ColliderShape::Box { size } => size.to_array(),
            ColliderShape::Capsule { radius, length } => [2.0 * radius, 2.0 * radius, length + 2.0 * radius],
            _ => return false,
        };
        sides.sort_by(f64::total_cmp);
        sides[2] > SLENDERNESS * sides[1]
    }

    /// The surface, in the world, of any shape but a plane.
    pub(super) fn surface(&self, dimension: usize) -> Option<Surface> {
        let of = |primitive| Some(Solid::primitive(primitive, dimension).ok()?.surface().clone());
        let mut surface = match self.shape {
            ColliderShape::Plane { .. } => return None,
            ColliderShape::Sphere { radius } => of(Primitive::Sphere { radius })?,
            ColliderShape::Box { size } => of(Primitive::Box { size })?,
            ColliderShape::Capsule { radius, length } => of(Primitive::Capsule { radius, length })?,
            ColliderShape::Mesh(ref mesh) => Surface::clone(mesh),
        };
        surface.vertices.iter_mut().for_each(|vertex| *vertex = self.position + self.rotation * *vertex);
        Some(surface)
    }
}

/// Dots or lines that are drawn over everything else. `colour` is an index into the palette.
#[derive(Clone, Debug)]
pub(crate) enum Mark {
    Dots {
        points: Vec<DVec3>,
        colour: usize,
    },
    Polyline {
        points: Vec<DVec3>,
        colour: usize,
    },
    /// A line between each pair of points: springs, say.
    Segments {
        points: Vec<DVec3>,
        colour: usize,
    },
}

impl Mark {
    pub(super) fn points(&self) -> &[DVec3] {
        let (Self::Dots { points, .. } | Self::Polyline { points, .. } | Self::Segments { points, .. }) =
            self;
        points
    }
}
