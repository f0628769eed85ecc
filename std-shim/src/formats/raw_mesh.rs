//! What every reader hands over: points, faces, solid elements and voxels, as the file lists them.

use std::collections::HashMap;

use glam::DVec3;

use super::element::Element;
use super::limits::{self, at_most};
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
        at_most(self.corners.len() - 2 * self.face_sizes.len(), limits::CELLS, "triangles").map(drop)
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

    pub(super) fn index(&self, tag: usize) -> Result<u32> {
        self.0.get(&tag).copied().ok_or_else(|| Error::bad_input(format!("node {tag} is not defined")))
    }
}
