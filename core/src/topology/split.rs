//! Splitting quarters off a coarse element.
//!
//! An element gives the mass at a point that is no vertex to the corners around it. When the point becomes
//! one, that mass moves to its node with its momentum, so a new node starts at those corners' mean.

use super::{Cutter, OutOfRoom, Vertices, cells_around};
use crate::elements::voxels::shape::{
    Index, Voxel, corners_around, largest_part, members, offset, on_side, outward, points_around,
};
use crate::elements::voxels::view::ElementLayout;
use crate::error::Result;
use crate::number::{Math, Node, RATIO, Real, Scalar, Vector};

/// The node at each of a block's points, where it has one.
type PointNodes = [u32; 27];

/// The quarters that go with `quarter`: what stays must hang together, and be more than one.
fn leaving(voxel: &Voxel, quarter: usize) -> u32 {
    let kept = largest_part(u32::from(voxel.quarters) & !(1 << quarter));
    u32::from(voxel.quarters) & !if kept.count_ones() > 1 { kept } else { 0 }
}

impl<N: Scalar, const D: usize> Cutter<'_, N, D> {
    /// Takes one split towards making `cell` plain: of its element, or of a neighbour that is in the way.
    pub(super) fn refine(&mut self, mut element: usize, mut cell: Index) -> Result<(), OutOfRoom> {
        loop {
            let voxel = self.element_arrays.voxels[element];
            let quarters = leaving(&voxel, voxel.quarter_of(cell).ok_or(OutOfRoom)?);
            let coarser = |&(other, ..): &(usize, Index, usize)| {
                self.element_arrays.voxels[other].level() > voxel.level()
            };
            let Some((other, beside, _)) = self.neighbours(&voxel, quarters).find(coarser) else {
                return self.split(element, quarters);
            };
            element = other;
            cell = beside;
        }
    }

    /// What lies beyond the outer sides of some quarters: an element, a cell of it, and its side that touches.
    fn neighbours(&self, voxel: &Voxel, quarters: u32) -> impl Iterator<Item = (usize, Index, usize)> {
        let (voxel, lookup) = (*voxel, self.lookup());
        let sides =
            (0..2 * D).flat_map(move |side| members(quarters & on_side(side, D)).map(move |at| (side, at)));
        sides.filter_map(move |(side, quarter)| {
            let way = if side & 1 == 0 { 1 } else { voxel.width() / 2 };
            let cell = offset(voxel.quarter_corner(quarter), outward(side), way);
            Some((lookup.find(cell)?, cell, side ^ 1))
        })
    }

    fn split(&mut self, element: usize, quarters: u32) -> Result<(), OutOfRoom> {
        let voxel = self.element_arrays.voxels[element];
        let substance = self.element_arrays.substances[element];
        let counts = self.counts();
        let room = self.baked.room;
        let kind = usize::from(voxel.level() > 1);
        if counts.elements[kind] + quarters.count_ones() > room.elements[kind]
            || counts.nodes + ElementLayout::points(D) as u32 > room.nodes
        {
            return Err(OutOfRoom);
        }
        let peers: heapless::Vec<_, 24> = self
            .neighbours(&voxel, quarters)
            .filter(|&(other, ..)| self.element_arrays.voxels[other].level() == voxel.level())
            .collect();
        let remainder = voxel.reshaped(u32::from(voxel.quarters) & !quarters, voxel.divided(D), D);
        let points = members(quarters).fold(remainder.points, |points, at| points | points_around(at, D));
        let nodes = self.promote(element, points)?;
        for quarter in members(quarters) {
            let corners: Vertices = members(points_around(quarter, D)).map(|point| nodes[point]).collect();
            self.add_element(
                Voxel::whole(voxel.quarter_corner(quarter), voxel.level() - 1, D),
                &corners,
                substance,
            );
        }
        // Its peers find their new nodes among its own.
        if remainder.quarters != 0 {
            self.reshape(element, remainder, &nodes);
        }
        for (other, _, side) in peers {
            let old = self.element_arrays.voxels[other];
            let new = old.reshaped(old.quarters.into(), old.divided(D) | 1 << side, D);
            if new != old {
                let nodes = self.promote(other, new.points)?;
                self.reshape(other, new, &nodes);
            }
        }
        if remainder.quarters == 0 {
            self.remove(element);
        }
        Ok(())
    }

    fn reshape(&mut self, element: usize, voxel: Voxel, nodes: &PointNodes) {
        let nodes: Vertices = members(voxel.points).map(|point| nodes[point]).collect();
        self.put_element(element, voxel, &nodes, self.element_arrays.substances[element]);
    }

    /// Removes a coarse element. The last coarse element takes its place.
    fn remove(&mut self, element: usize) {
        self.head().counts.elements[1] -= 1;
        let last = self.layout.coarse + self.counts().elements[1] as usize;
        let [gone, moved] = [element, last].map(|at| self.element_arrays.voxels[at]);
        self.element_arrays.copy(self.layout, last, element);
        self.enter(&moved, Some(element));
        self.enter(&gone, None);
    }

    /// Finds or makes a node for each of `points` that is no vertex of an element yet, and gives it its mass.
    fn promote(&mut self, element: usize, points: u32) -> Result<PointNodes, OutOfRoom> {
        let (voxel, mut nodes) = (self.element_arrays.voxels[element], [0; 27]);
        members(voxel.points)
            .zip(self.elements().nodes_of(element))
            .for_each(|(point, node)| nodes[point] = node);
        let cell = self.baked.substances[self.element_arrays.substances[element] as usize].share;
        let corner_of_quarter =
            cell * Real::of_count(1 << (D as u32 * (voxel.level() - 1))) / Real::of_count(1 << D);
        for point in members(points & !voxel.points) {
            let donors: heapless::Vec<_, 8> =
                members(corners_around(point)).map(|at| nodes[at] as usize).collect();
            let place = voxel.place(point);
            let known =
                cells_around::<D>(place).find_map(|cell| self.node_at(self.lookup().find(cell)?, place));
            nodes[point] = match known {
                Some(node) => node,
                None => self.node_among(&donors)?,
            };
            let amount = corner_of_quarter * Real::of_count(voxel.quarters_at(point));
            self.transfer_mass(&donors, nodes[point] as usize, amount);
        }
        Ok(nodes)
    }

    /// A new node without mass, at the mean of others.
    fn node_among(&mut self, others: &[usize]) -> Result<u32, OutOfRoom> {
        let node = self.add_node()?;
        for field in [&mut *self.position, self.velocity, self.node_arrays.rest] {
            let mean = mean::<N, D>(field, others);
            field[node] = [N::zeroed(); 4];
            mean.put(&mut field[node]);
        }
        Ok(node as u32)
    }

    fn transfer_mass(&mut self, donors: &[usize], receiver: usize, amount: N::Real) {
        let share = &mut *self.node_arrays.share;
        // No giver has less than twice its part, unless the model's masses are not its elements'.
        let most = |&donor: &usize| share[donor].scaled(Real::of(0.75));
        let part = N::from_real(amount / Real::of_count(donors.len() as u32), RATIO);
        let part = donors.iter().map(most).fold(part, N::lesser);
        let mut given = N::zeroed();
        for &donor in donors {
            (share[donor], given) = (share[donor] - part, given + part);
        }
        share[receiver] = share[receiver] + given;
        let own = Vector::head(&self.velocity[receiver]);
        let weight = given.to_real(RATIO) / share[receiver].to_real(RATIO);
        let blend = own + (mean::<N, D>(self.velocity, donors) - own).scaled(weight);
        blend.map(Math::flushed).put(&mut self.velocity[receiver]);
    }
}

fn mean<N: Scalar, const D: usize>(field: &[Node<N>], nodes: &[usize]) -> Vector<N, D> {
    let first = Vector::head(&field[nodes[0]]);
    let part = N::Real::ONE / Real::of_count(nodes.len() as u32);
    let ways = nodes.iter().map(|&node| (Vector::head(&field[node]) - first).scaled(part));
    (first + ways.fold(Vector::zero(), |sum, way| sum + way)).map(Math::flushed)
}
