//! Severing a face between two plain cells, and releasing its vertices.

use super::{Cutter, OutOfRoom, cells_around};
use crate::elements::voxels::shape::{Index, Voxel, members, offset, outward, steps};
use crate::elements::voxels::topology::mark;
use crate::error::Result;
use crate::number::{Real, Scalar};

/// One of the cells around a vertex.
#[derive(Clone, Copy)]
struct IncidentCell {
    /// Where its element lists the node.
    slot: usize,
    element: usize,
    marks: u16,
}

/// The cells around a vertex that faces join to `seed`, as a set of corners.
fn joined<const D: usize>(incident_cells: &[Option<IncidentCell>; 8], seed: usize) -> u32 {
    let (mut set, mut before) = (1 << seed, 0);
    while set != before {
        before = set;
        for (corner, incident) in members(before).filter_map(|corner| Some((corner, incident_cells[corner]?)))
        {
            for axis in 0..D {
                let (other, side) = (corner ^ 1 << axis, 2 * axis + 1 - (corner >> axis & 1));
                set |= u32::from(incident_cells[other].is_some() && incident.marks & mark::cut(side) == 0)
                    << other;
            }
        }
    }
    set
}

impl<N: Scalar, const D: usize> Cutter<'_, N, D> {
    /// Severs the face beyond `cell` along `axis`. All cells around the face's vertices must be plain.
    pub(super) fn sever(&mut self, cell: Index, axis: usize) -> Result<(), OutOfRoom> {
        let side = 2 * axis + 1;
        let counts = self.counts();
        let room = self.baked.room;
        let other = offset(cell, outward(side), 1);
        if axis >= D || counts.faces >= room.faces || counts.nodes + (2 << D) > room.nodes {
            return Err(OutOfRoom);
        }
        self.add_caps(cell, axis)?;
        self.mark(other, mark::cut(side - 1));
        let at = self.baked.grid.index(cell).ok_or(OutOfRoom)?;
        self.grid_data.marks[at] = self.grid_data.marks[at] & !mark::pending(axis) | mark::cut(side);
        self.head().counts.faces += 1;
        self.head().pending -= 1;
        Voxel::face(side, D).try_for_each(|corner| self.release(offset(cell, steps(corner), 1)))
    }

    /// Gives each set of cells that hangs together at a place a node of its own.
    fn release(&mut self, place: Index) -> Result<(), OutOfRoom> {
        let mut incident_cells = [None; 8];
        for (incident, cell) in incident_cells.iter_mut().zip(cells_around::<D>(place)) {
            let Some(element) = self.lookup().find(cell) else { continue };
            let slot =
                self.element_arrays.voxels[element].row_at(place).map(|row| self.layout.node(element, row));
            *incident = slot.map(|slot| IncidentCell { slot, element, marks: self.marks(cell) });
            self.mark(cell, mark::TOUCHED);
        }
        for (corner, incident) in
            incident_cells.iter().enumerate().filter_map(|(corner, incident)| Some((corner, (*incident)?)))
        {
            let node = self.element_arrays.nodes[incident.slot];
            let shares_it = |&at: &usize| {
                incident_cells[at].is_some_and(|incident| self.element_arrays.nodes[incident.slot] == node)
            };
            let sharing = (0..1 << D).filter(shares_it).fold(0, |set, at| set | 1 << at);
            let own = joined::<D>(&incident_cells, corner) & sharing;
            if own != sharing {
                let mass = |set: u32| {
                    let substances = members(set)
                        .filter_map(|at| Some(self.element_arrays.substances[incident_cells[at]?.element]));
                    substances.fold(N::Real::ZERO, |sum, at| sum + self.baked.substances[at as usize].share)
                };
                let copy = self.copy_node(node as usize, mass(own) / mass(sharing))?;
                members(own)
                    .filter_map(|at| incident_cells[at])
                    .for_each(|incident| self.element_arrays.nodes[incident.slot] = copy);
            }
        }
        Ok(())
    }

    /// Duplicates a node. The copy takes the fraction `part` of its mass.
    fn copy_node(&mut self, node: usize, part: N::Real) -> Result<u32, OutOfRoom> {
        let (copy, node_arrays) = (self.add_node()?, &mut self.node_arrays);
        for field in [&mut *self.position, self.velocity, node_arrays.rest] {
            field[copy] = field[node];
        }
        node_arrays.share[copy] = node_arrays.share[node].scaled(part);
        node_arrays.share[node] = node_arrays.share[node] - node_arrays.share[copy];
        node_arrays.twins[copy] = core::mem::replace(&mut node_arrays.twins[node], copy as u32);
        self.grid_data.snaps[copy] = self.grid_data.snaps[node];
        Ok(copy as u32)
    }
}
