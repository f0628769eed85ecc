//! Indexed meshes whose dimension is known only at run time.

use glam::DVec3;

/// A list of cells that all have the same number of corners.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cells {
    corners: usize,
    indices: Vec<u32>,
}

impl Cells {
    pub(crate) fn new(corners: usize) -> Self {
        Self { corners, indices: Vec::new() }
    }

    pub(crate) fn corners(&self) -> usize {
        self.corners
    }

    pub(crate) fn len(&self) -> usize {
        self.indices.len() / self.corners
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    pub(crate) fn push(&mut self, cell: &[u32]) {
        assert_eq!(cell.len(), self.corners);
        self.indices.extend_from_slice(cell);
    }

    pub(crate) fn iter(&self) -> std::slice::ChunksExact<'_, u32> {
        self.indices.chunks_exact(self.corners)
    }

    pub(crate) fn iter_mut(&mut self) -> std::slice::ChunksExactMut<'_, u32> {
        self.indices.chunks_exact_mut(self.corners)
    }

    /// Every cell's corners, end to end.
    pub(crate) fn indices(&self) -> &[u32] {
        &self.indices
    }
}

impl std::ops::Index<usize> for Cells {
    type Output = [u32];

    fn index(&self, cell: usize) -> &[u32] {
        &self.indices[cell * self.corners..][..self.corners]
    }
}

/// Triangles, anticlockwise seen from outside; in 2-D, segments with the inside on their left.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surface {
    pub(crate) vertices: Vec<DVec3>,
    pub(crate) facets: Cells,
}

/// Tetrahedra of positive volume; in 2-D, anticlockwise triangles.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SimplexMesh {
    pub(crate) nodes: Vec<DVec3>,
    pub(crate) simplices: Cells,
}
