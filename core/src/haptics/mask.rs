//! Masks: the nodes that a contact's force is spread over, with weights that add up to one.
//!
//! The weights fall smoothly to zero, and are then tilted so that their centre is the contact itself. So a mask moves
//! with any even strain, and gives the body the right torque.

use super::{Space, along_axis, dot};
use crate::geometry::NodeWeight;
use crate::number::{Real, Vector};
use crate::storage::{Block, cast_mut};

/// What is added to a mask's second moments, as a part of their sum, where its nodes lie in a plane or a line.
const REGULARISER: f64 = 1e-3;

const HINTS: usize = 64;

/// The weight at a distance whose `square` is that part of the square of the mask's radius.
#[inline(always)]
pub(super) fn taper<R: Real>(square: R) -> R {
    let left = (R::ONE - square).at_least(R::ZERO);
    left * left
}

/// The memory for one tool's masks in one step. The newest is being built at the front of what is free.
pub(crate) struct Masks<'m> {
    block: Block,
    entries: &'m mut [NodeWeight],
    /// The newest mask's range.
    start: usize,
    end: usize,
    /// Facets are noted from here to the back.
    notes: usize,
    /// By a node's last bits, its likely place in the newest mask. It only spares a search.
    hints: [u8; HINTS],
    /// Whether the newest has found no room, and whether any has.
    pub(super) is_full: bool,
    pub(super) has_overflowed: bool,
}

impl<'m> Masks<'m> {
    /// `bytes` are that `block` of the pool.
    pub(super) fn new(block: Block, bytes: &'m mut [u8]) -> Self {
        let entries: &mut [NodeWeight] = cast_mut(bytes);
        Self {
            block,
            start: 0,
            end: 0,
            notes: entries.len(),
            entries,
            hints: [0; HINTS],
            is_full: false,
            has_overflowed: false,
        }
    }

    /// Starts a mask, in place of any that was not finished.
    pub(super) fn begin(&mut self) {
        (self.end, self.notes, self.is_full) = (self.start, self.entries.len(), false);
    }

    fn has_room(&mut self) -> bool {
        self.is_full |= self.end == self.notes;
        self.has_overflowed |= self.is_full;
        !self.is_full
    }

    /// Adds a node that it does not have yet.
    pub(super) fn push<R: Real>(&mut self, node: usize, weight: R) {
        if self.has_room() {
            self.entries[self.end] = NodeWeight::new(node, weight);
            self.end += 1;
        }
    }

    #[inline(always)]
    pub(super) fn add<R: Real>(&mut self, node: usize, weight: R) {
        let hint = usize::from(self.hints[node % HINTS]);
        match self.entries[self.start..self.end].get_mut(hint).filter(|entry| entry.node() == node) {
            Some(entry) => entry.add(weight),
            None => self.find_and_add(node, weight),
        }
    }

    #[inline(never)]
    fn find_and_add<R: Real>(&mut self, node: usize, weight: R) {
        let newest = &mut self.entries[self.start..self.end];
        let place = newest.iter().rposition(|entry| entry.node() == node);
        self.hints[node % HINTS] = place.unwrap_or(newest.len()) as u8;
        match place {
            Some(place) => newest[place].add(weight),
            None => self.push(node, weight),
        }
    }

    /// Notes a facet, until the next mask begins.
    pub(super) fn note(&mut self, facet: u32) {
        if self.has_room() {
            self.notes -= 1;
            self.entries[self.notes] = NodeWeight::new(facet as usize, 0f32);
        }
    }

    pub(super) fn noted(&self) -> impl Iterator<Item = u32> {
        self.entries[self.notes..].iter().map(|entry| entry.node() as u32)
    }

    pub(super) fn weights<R: Real>(&self) -> impl Iterator<Item = (usize, R)> {
        self.entries[self.start..self.end].iter().map(|entry| (entry.node(), entry.weight()))
    }

    /// The weighted sum of something that each node has.
    pub(super) fn blend<R: Real>(&self, of: &dyn Fn(usize) -> Space<R>) -> Space<R> {
        self.weights::<R>().fold(Vector::ZERO, |sum, (node, weight)| sum + of(node) * weight)
    }

    fn scale<R: Real>(&mut self, factor: &dyn Fn(usize) -> R) {
        for entry in &mut self.entries[self.start..self.end] {
            *entry = NodeWeight::new(entry.node(), entry.weight::<R>() * factor(entry.node()));
        }
    }

    /// Makes the weights add up to one. `None` if there are none, or no room for all.
    pub(super) fn normalise<R: Real>(&mut self) -> Option<()> {
        let total = self.weights::<R>().fold(R::ZERO, |sum, (_, weight)| sum + weight);
        let inverse = (total > R::of(1e-24) && !self.is_full).then(|| R::ONE / total)?;
        self.scale(&|_| inverse);
        Some(())
    }

    /// Tilts the weights, until the mean of the nodes' `offsets` is zero. Those are in radii of the mask.
    #[inline(never)]
    pub(super) fn centre<R: Real>(&mut self, offsets: &dyn Fn(usize) -> Space<R>) {
        let mean = self.blend(offsets);
        let mut moments = Vector([Space::<R>::ZERO; 3]);
        for (node, weight) in self.weights::<R>() {
            let offset = offsets(node) - mean;
            moments = moments + (offset * weight).map(|part| offset * part);
        }
        let spread = moments[0][0] + moments[1][1] + moments[2][2];
        let floor = spread.magnitude() * R::of(REGULARISER) + R::of(1e-4);
        let moments = Vector::from_fn(|axis| moments[axis] + along_axis(axis) * floor);
        // A centre that lies far outside of the nodes would take huge weights of both signs.
        let tilt = duals(moments).map_or(Vector::ZERO, |rows| rows.map(|row| -dot(row, mean)));
        let tilt = tilt * (R::ONE / (dot(tilt, mean).magnitude() * R::of(0.25)).at_least(R::ONE));
        self.scale(&|node| R::ONE + dot(tilt, offsets(node) - mean));
    }

    /// Keeps the mask, and returns where it is in the pool.
    pub(super) fn finish(&mut self) -> Block {
        let (start, size) = (core::mem::replace(&mut self.start, self.end), size_of::<NodeWeight>());
        self.block.part(start * size, (self.end - start) * size)
    }
}

/// The vectors whose products with any other give its coordinates in that `basis`, unless the basis is flat.
pub(super) fn duals<R: Real>(basis: Vector<Space<R>, 3>) -> Option<Vector<Space<R>, 3>> {
    let crosses = Vector::from_fn(|axis| basis[(axis + 1) % 3].outer(basis[(axis + 2) % 3]));
    let volume = dot(basis[0], crosses[0]);
    (volume.magnitude() > R::of(1e-14)).then(|| crosses.map(|cross| cross * (R::ONE / volume)))
}
