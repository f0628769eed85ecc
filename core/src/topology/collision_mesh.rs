//! The collision mesh of a body that has been changed: the open faces of its cells, with each vertex moved onto the
//! true shape.

use super::{Cutter, cells_around};
use crate::elements::voxels::shape::{FRACTION, Index, Voxel, members, offset, steps};
use crate::elements::voxels::topology::{SNAP_FRACTION, mark};
use crate::geometry::Anchor;
use crate::number::Scalar;
use crate::storage::Bits;

const UNKNOWN: u32 = u32::MAX;

impl<N: Scalar, const D: usize> Cutter<'_, N, D> {
    fn open_sides(&self, element: usize) -> u32 {
        let marks = u32::from(self.marks(self.element_arrays.voxels[element].corner()));
        (marks | marks >> 6) & ((1 << (2 * D)) - 1)
    }

    pub(super) fn make_collision_mesh(&mut self) {
        let nodes = self.counts().nodes as usize;
        let plain = 0..self.counts().elements[0] as usize;
        self.node_arrays.touching.fill(0);
        for (node, (snap, point)) in
            self.grid_data.snaps.iter().zip(&mut self.grid_data.points[..nodes]).enumerate()
        {
            *point = if *snap == [0; 3] { node as u32 } else { UNKNOWN };
            if *point != UNKNOWN {
                Bits::insert(self.node_arrays.touching, node);
            }
        }
        let faces: u32 = plain.clone().map(|element| self.open_sides(element).count_ones()).sum();
        let count = (faces * (D as u32 - 1)).min(self.baked.room.facets);
        self.head().counts.facets = count;
        self.head().counts.between = 0;
        let mut facet = 0;
        for element in plain {
            for side in members(self.open_sides(element)) {
                let mut face = [0; 4];
                face.iter_mut()
                    .zip(Voxel::face(side, D))
                    .for_each(|(point, at)| *point = self.point(element, at));
                for corners in [[0, 1, 2], [0, 2, 3]].iter().take((D - 1).min(count as usize - facet)) {
                    (0..D).for_each(|at| {
                        self.node_arrays.columns[at * count as usize + facet] = face[corners[at]]
                    });
                    facet += 1;
                }
            }
            if let Some(at) = self.baked.grid.index(self.element_arrays.voxels[element].corner()) {
                self.grid_data.marks[at] &= !mark::TOUCHED;
            }
        }
    }

    /// Returns the point of the collision mesh for a corner of a plain cell, and makes it if need be.
    fn point(&mut self, element: usize, corner: usize) -> u32 {
        let node = self.element_arrays.nodes[self.layout.node(element, corner)];
        if self.grid_data.points[node as usize] == UNKNOWN {
            let counts = self.counts();
            let place = offset(self.element_arrays.voxels[element].corner(), steps(corner), 1);
            self.grid_data.points[node as usize] = node;
            if counts.between < self.baked.room.between {
                self.node_arrays.between[counts.between as usize] =
                    self.snapped(node, place).unwrap_or(Anchor::node(node));
                self.grid_data.points[node as usize] = counts.nodes + counts.between;
                self.head().counts.between += 1;
            }
        }
        self.grid_data.points[node as usize]
    }

    /// Embeds a node's point of the true shape in one of the node's own cells, so that it stays on the node's
    /// side of a cut.
    fn snapped(&self, node: u32, place: Index) -> Option<Anchor> {
        let snap = self.grid_data.snaps[node as usize].map(i32::from);
        let target = offset(place.map(|at| at << FRACTION), snap, 1 << (FRACTION - SNAP_FRACTION));
        let has_node =
            |&cell: &Index| self.lookup().find(cell).and_then(|at| self.node_at(at, place)) == Some(node);
        let element = self.lookup().nearest(target, cells_around::<D>(place).filter(has_node), |_| true)?;
        Some(self.elements().anchor(element, target))
    }
}
