//! What every reader hands over: points, faces, solid elements and voxels, as the file lists them.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::element::Element;
use super::limits::{self, at_most};
use super::scanner::{INT, Scanner, check_coordinate};
use crate::{Error, Result};

/// Readers check every coordinate and every index, where they still know the line.
#[derive(Default)]
pub(super) struct RawMesh {
    pub(super) points: Vec<DVec3>,
    /// The corners of all faces, end to end.
    corners: Vec<u32>,
    face_sizes: Vec<u32>,
    pub(super) tetrahedra: Vec<[u32; 4]>,
    /// How many hexahedra, wedges and pyramids were split into tetrahedra.
    pub(super) split_solids: usize,
    pub(super) voxels: Vec<[i32; 3]>,
    pub(super) warnings: Vec<String>,
}

impl RawMesh {
    /// One mesh of placed copies of parts.
    pub(super) fn assembled(copies: &[(&Self, DAffine3)]) -> Result<Self> {
        at_most(copies.iter().map(|(part, _)| part.points.len()).sum(), limits::VERTICES, "vertices")?;
        let cells = copies.iter().map(|(part, _)| part.triangle_count() + part.tetrahedra.len());
        at_most(cells.sum(), limits::CELLS, "triangles and elements")?;
        let size = |part: &Self| part.points.len() + part.triangle_count() + part.tetrahedra.len();
        let stored: HashMap<*const Self, usize> =
            copies.iter().map(|&(part, _)| (std::ptr::from_ref(part), size(part))).collect();
        let placed = copies.iter().map(|(part, _)| size(part)).sum();
        limits::check_copies(stored.values().sum(), placed, "vertices and cells")?;
        let mut whole = Self::default();
        for (part, place) in copies {
            let first = whole.points.len() as u32;
            for &point in &part.points {
                let [x, y, z] = place.transform_point3(point).to_array().map(check_coordinate);
                whole.points.push(DVec3::new(x?, y?, z?));
            }
            for face in part.faces() {
                let start = whole.corners.len();
                whole.corners.extend(face.iter().map(|corner| first + corner));
                if place.matrix3.determinant() < 0.0 {
                    whole.corners[start + 1..].reverse();
                }
            }
            whole.face_sizes.extend(&part.face_sizes);
            whole.tetrahedra.extend(part.tetrahedra.iter().map(|cell| cell.map(|corner| first + corner)));
            whole.split_solids += part.split_solids;
        }
        Ok(whole)
    }

    fn triangle_count(&self) -> usize {
        self.corners.len() - 2 * self.face_sizes.len()
    }

    pub(super) fn add_point(&mut self, point: DVec3) -> Result<u32> {
        self.points.push(point);
        Ok(at_most(self.points.len(), limits::VERTICES, "vertices")? as u32 - 1)
    }

    pub(super) fn add_face(&mut self, corners: &[u32]) -> Result<()> {
        if corners.len() < 3 {
            let count = corners.len();
            return Err(Error::bad_input(format!("a face needs 3 corners, but this one has {count}")));
        }
        self.corners.extend_from_slice(corners);
        self.face_sizes.push(corners.len() as u32);
        at_most(self.triangle_count(), limits::CELLS, "triangles").map(drop)
    }

    /// Adds the triangles that each three successive `corners` make.
    pub(super) fn add_strip(&mut self, corners: &[u32]) -> Result<()> {
        corners.array_windows().enumerate().try_for_each(|(place, &[a, b, c])| {
            self.add_face(&if place % 2 == 0 { [a, b, c] } else { [b, a, c] })
        })
    }

    /// Adds an element whose `nodes` begin with its corners.
    pub(super) fn add_element(&mut self, element: Element, nodes: &[u32]) -> Result<()> {
        let (needed, count) = (element.corners(), nodes.len());
        let corners = nodes.get(..needed).ok_or_else(|| {
            Error::bad_input(format!("this element needs {needed} nodes, but it has {count}"))
        })?;
        match element {
            Element::PointOrLine => {}
            Element::Triangle | Element::Quadrilateral => self.add_face(corners)?,
            Element::Tetrahedron => self.tetrahedra.push([corners[0], corners[1], corners[2], corners[3]]),
            Element::Pyramid | Element::Wedge | Element::Hexahedron => {
                element.split(corners, &mut self.tetrahedra);
                self.split_solids += 1;
            }
        }
        at_most(self.tetrahedra.len(), limits::CELLS, "tetrahedra").map(drop)
    }

    pub(super) fn faces(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.corners[..];
        self.face_sizes.iter().filter_map(move |&size| rest.split_off(..size as usize))
    }
}

/// The indices of nodes that a file numbers freely.
#[derive(Default)]
pub(super) struct NodeTags(HashMap<usize, u32>);

impl NodeTags {
    pub(super) fn define(&mut self, tag: usize, index: u32) -> Result<()> {
        match self.0.insert(tag, index) {
            Some(_) => Err(Error::bad_input(format!("node {tag} is defined twice"))),
            None => Ok(()),
        }
    }

    /// The index of the node whose tag comes next in `text`.
    pub(super) fn read(&self, text: &mut Scanner) -> Result<u32> {
        let tag = text.whole(INT, "a node's number")?;
        self.index(tag).map_err(|error| text.locate(error))
    }

    pub(super) fn index(&self, tag: usize) -> Result<u32> {
        self.0.get(&tag).copied().ok_or_else(|| Error::bad_input(format!("node {tag} is not defined")))
    }
}
