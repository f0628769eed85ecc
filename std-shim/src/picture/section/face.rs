//! The cut face of a solid body: its parts in their own colours, or a field with the parts outlined.

use glam::DVec3;

use super::{SectionPlane, fill};
use crate::geometry::{Bounds, BoxTree, Cells, Simplex, Solid, Surface};
use crate::picture::{Figure, Paint};

/// Near the border of a part, triangles are split until they are this share of the face's size.
const FINEST: f64 = 1.0 / 150.0;
/// How often an edge is halved to find where a border crosses it.
const BISECTIONS: usize = 6;
/// A corner is looked up this far toward its triangle's centre, so that it keeps to its own side of a cut.
const INSET: f64 = 0.05;

/// What is inside a solid body.
pub(crate) struct Interior<'a> {
    /// Each node, where it is drawn.
    pub(crate) positions: &'a [DVec3],
    /// Each node at rest.
    pub(crate) rest: &'a [DVec3],
    /// At least those that the plane crosses. Without any, the face has one colour.
    pub(crate) tetrahedra: &'a Cells,
    /// The field at each node, if the picture is coloured by one.
    pub(crate) values: Option<&'a [f64]>,
    /// The regions of other materials, at rest. Where they overlap, the last counts.
    pub(crate) parts: Vec<&'a Solid>,
    /// The body's number in the palette.
    pub(crate) colour: usize,
}

/// A point of the face.
#[derive(Clone, Copy)]
struct Corner {
    position: DVec3,
    rest: DVec3,
    value: f64,
}

impl Corner {
    fn halfway(self, other: Self) -> Self {
        Self {
            position: self.position.midpoint(other.position),
            rest: self.rest.midpoint(other.rest),
            value: self.value.midpoint(other.value),
        }
    }
}

/// The face that fills `outline`.
pub(super) fn figure(plane: &SectionPlane, outline: &[[DVec3; 2]], interior: &Interior) -> Figure {
    let slice = Slice::new(plane, interior);
    let mut face = Face {
        parts: if slice.tetrahedra.is_empty() { &[] } else { &interior.parts },
        finest: FINEST * Bounds::of(outline.iter().flatten().copied()).size().max_element(),
        corners: Vec::new(),
        owners: Vec::new(),
        borders: Cells::new(2),
    };
    for triangle in fill::triangles(plane.section.axis, outline, &slice.crossings(plane)) {
        let centre = triangle.iter().sum::<DVec3>() / 3.0;
        face.add(triangle.map(|position| slice.corner(position, position.lerp(centre, INSET))));
    }
    let mut facets = Cells::new(3);
    (0..face.owners.len() as u32).for_each(|facet| facets.push(&[0, 1, 2].map(|corner| 3 * facet + corner)));
    let surface = Surface { vertices: face.corners.iter().map(|corner| corner.position).collect(), facets };
    let paint = match interior.values.filter(|_| !slice.tetrahedra.is_empty()) {
        Some(_) => Paint::PerVertex(face.corners.iter().map(|corner| corner.value).collect()),
        None => Paint::Parts { body: interior.colour, owners: face.owners },
    };
    Figure { borders: face.borders, ..Figure::new(surface, paint) }
}

/// The elements that the plane crosses.
struct Slice<'a> {
    interior: &'a Interior<'a>,
    tetrahedra: Cells,
    tree: BoxTree,
}

impl<'a> Slice<'a> {
    fn new(plane: &SectionPlane, interior: &'a Interior<'a>) -> Self {
        let positions = interior.positions;
        let has_volume = |cell: &[u32]| cell.len() == 4 && Simplex::new(positions, cell).volume().is_normal();
        let mut tetrahedra = Cells::new(4);
        let crossed =
            interior.tetrahedra.iter().filter(|cell| plane.crosses(positions, cell) && has_volume(cell));
        crossed.for_each(|cell| tetrahedra.push(cell));
        Self { interior, tree: BoxTree::of_cells(positions, &tetrahedra), tetrahedra }
    }

    /// The points in which their edges meet the plane.
    fn crossings(&self, plane: &SectionPlane) -> Vec<DVec3> {
        let positions = self.interior.positions;
        let ends = |cell: &[u32], [a, b]: [usize; 2]| [cell[a].min(cell[b]), cell[a].max(cell[b])];
        let mut edges: Vec<_> = (self.tetrahedra.iter())
            .flat_map(|cell| Simplex::edges(4).iter().map(move |&edge| ends(cell, edge)))
            .filter(|edge| plane.crosses(positions, edge))
            .collect();
        edges.sort_unstable();
        edges.dedup();
        let points = edges.into_iter().map(|edge| edge.map(|end| positions[end as usize]));
        points.map(|[a, b]| a.lerp(b, plane.crossing(a, b))).collect()
    }

    /// Reads `position` in the element that is nearest to the point `near` it.
    fn corner(&self, position: DVec3, near: DVec3) -> Corner {
        let Interior { positions, rest, values, .. } = *self.interior;
        let simplex = |cell: usize| Simplex::new(positions, &self.tetrahedra[cell]);
        let Some(cell) =
            self.tree.nearest(near, |cell| simplex(cell).closest_point(near).distance_squared(near))
        else {
            return Corner { position, rest: position, value: f64::NAN };
        };
        let nodes = self.tetrahedra[cell].iter().map(|&node| node as usize);
        let terms = nodes.zip(simplex(cell).weights(position));
        // A field is not extrapolated, or the colour scale would widen beyond its values.
        let inside = terms.clone().map(|(node, weight)| (node, weight.max(0.0)));
        let mean = |values: &[f64]| {
            inside.clone().map(|(node, weight)| weight * values[node]).sum::<f64>()
                / inside.clone().map(|term| term.1).sum::<f64>()
        };
        Corner {
            position,
            rest: terms.map(|(node, weight)| weight * rest[node]).sum(),
            value: values.map_or(f64::NAN, mean),
        }
    }
}

/// Triangles that each lie in one material.
struct Face<'a> {
    parts: &'a [&'a Solid],
    /// The length of an edge that is not split further.
    finest: f64,
    /// Three for each triangle.
    corners: Vec<Corner>,
    /// The part that each triangle lies in, if any.
    owners: Vec<Option<usize>>,
    /// The pairs of corners between which two materials meet.
    borders: Cells,
}

impl Face<'_> {
    fn owner(&self, rest: DVec3) -> Option<usize> {
        self.parts.iter().rposition(|part| part.contains(rest, 0.0))
    }

    /// Adds a triangle, halved again and again where a border comes near it.
    fn add(&mut self, mut corners: [Corner; 3]) {
        let centre = corners.iter().map(|corner| corner.rest).sum::<DVec3>() / 3.0;
        let reach = corners.iter().map(|corner| corner.rest.distance(centre)).fold(0.0, f64::max);
        if !self.parts.iter().any(|part| part.is_near(centre, reach)) {
            return self.push(corners, self.owner(centre));
        }
        let ([first, second], length) = Simplex::of(corners.map(|corner| corner.position)).longest_edge();
        if length <= self.finest {
            return self.add_across_border(corners);
        }
        corners.rotate_left(3 - first - second);
        let [apex, a, b] = corners;
        self.add([apex, a, a.halfway(b)]);
        self.add([apex, a.halfway(b), b]);
    }

    /// Adds a small triangle, split along a straight border if its corners differ in material.
    fn add_across_border(&mut self, mut corners: [Corner; 3]) {
        let mut owners = corners.map(|corner| self.owner(corner.rest));
        let is_alone = |corner: &usize| owners.iter().filter(|&&owner| owner == owners[*corner]).count() == 1;
        let Some(alone) = (0..3).find(is_alone) else { return self.push(corners, owners[0]) };
        corners.rotate_left(alone);
        owners.rotate_left(alone);
        let [apex, a, b] = corners;
        let [toward_a, toward_b] = [a, b].map(|end| self.border(apex, end, owners[0]));
        let first = self.corners.len() as u32;
        self.borders.push(&[first + 1, first + 2]);
        self.push([apex, toward_a, toward_b], owners[0]);
        self.push([toward_a, a, b], owners[1]);
        self.push([toward_a, b, toward_b], owners[2]);
    }

    /// Where the material of `owner` ends, between a point inside it and one outside.
    fn border(&self, mut inside: Corner, mut outside: Corner, owner: Option<usize>) -> Corner {
        for _ in 0..BISECTIONS {
            let middle = inside.halfway(outside);
            if self.owner(middle.rest) == owner {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        inside.halfway(outside)
    }

    fn push(&mut self, corners: [Corner; 3], owner: Option<usize>) {
        self.corners.extend(corners);
        self.owners.push(owner);
    }
}
