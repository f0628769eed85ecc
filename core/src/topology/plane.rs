//! Marking the faces that a plane passes: those whose two cells have their centres on its two sides.

use super::Cutter;
use crate::elements::voxels::shape::{FRACTION, Index, offset, outward, steps};
use crate::number::{Real, Scalar, Vector};

/// The part of a cell by which a plane is moved on, so that rounding does not decide for centres on it.
const BIAS: f64 = 1e-3;
/// In cells: how far a cell may wander across a plane and keep its side, and the least that the neighbour which it
/// was cut from is then further across.
const WANDER: f64 = 0.75;
const PARTED: f64 = 0.25;

/// A plane, or a part of one, in metres in a body's frame.
pub(crate) struct CuttingPlane<'k, R, const D: usize> {
    pub(crate) point: Vector<R, D>,
    /// The plane's unit normal.
    pub(crate) normal: Vector<R, D>,
    /// The distance from `point` beyond which it cuts nothing, in metres.
    pub(crate) reach: R,
    /// Whether it stays in the body for many steps. A cell that it has cut then keeps its side, though it may wander
    /// across; else it would be cut on both sides, and fall out. Nor is the last face of a cell cut.
    pub(crate) lingers: bool,
    /// Whether to cut a face.
    pub(crate) cuts: &'k dyn Fn(Crossing<R, D>) -> bool,
}

/// Where a plane crosses a face. Each of the face's two cells may report it.
pub(crate) struct Crossing<R, const D: usize> {
    /// Its number, as in a [`Cap`](crate::elements::voxels::topology::Cap).
    pub(crate) face: usize,
    /// From the plane's point.
    pub(crate) offset: Vector<R, D>,
    /// The area of the plane that it stands for. Zero once it is marked, and from the further cell.
    pub(crate) area: R,
}

impl<N: Scalar, const D: usize> Cutter<'_, N, D> {
    /// Marks the faces that a plane crosses, and returns how many it marked.
    pub(crate) fn cut(&mut self, plane: &CuttingPlane<N::Real, D>) -> u32 {
        let before = self.head().pending;
        let bias = self.baked.metrics.shortest() * Real::of(BIAS);
        let plane = &CuttingPlane { point: plane.point + plane.normal * bias, ..*plane };
        for element in self.elements().all() {
            if !self.is_crossed(element, plane) {
                continue;
            }
            let voxel = self.element_arrays.voxels[element];
            if voxel.level() == 0 {
                self.cut_around(voxel.corner(), element, plane);
            } else {
                self.cut_within(element, plane);
            }
        }
        self.head().pending - before
    }

    fn relative(&self, local: Vector<N, D>, plane: &CuttingPlane<N::Real, D>) -> Vector<N::Real, D> {
        local.to_real(self.baked.metrics.units.length) - plane.point
    }

    /// Whether an element has vertices on both sides, and is within reach.
    fn is_crossed(&self, element: usize, plane: &CuttingPlane<N::Real, D>) -> bool {
        let rows = 0..self.element_arrays.voxels[element].points.count_ones() as usize;
        let nodes = rows.map(|row| self.element_arrays.nodes[self.layout.node(element, row)] as usize);
        let offsets = nodes.map(|node| self.relative(Vector::head(&self.position[node]), plane));
        let Some(first) = offsets.clone().next() else { return false };
        let is_above = |relative: Vector<N::Real, D>| relative.inner(plane.normal) > Real::ZERO;
        offsets.clone().any(|relative| is_above(relative) != is_above(first))
            && first.length()
                <= plane.reach
                    + offsets.fold(N::Real::ZERO, |most, relative| most.at_least((relative - first).extent()))
    }

    /// Tries those cells of a coarse element that its affine map puts near the plane.
    fn cut_within(&mut self, element: usize, plane: &CuttingPlane<N::Real, D>) {
        let voxel = self.element_arrays.voxels[element];
        let fit = self.elements().fit(element, self.position, self.baked.metrics.units.length);
        let height = |relative: Vector<N::Real, 3>| Vector::head(&relative.0).inner(plane.normal);
        let slopes = fit.sides.map(height) * (N::Real::ONE / Real::of_signed(voxel.width()));
        let middle = slopes.reduce(|a, b| a + b) * Real::HALF;
        let first = height(fit.origin) - plane.point.inner(plane.normal) + middle;
        let margin = slopes.extent() + fit.left_over.root() * Real::of_count(2);
        for (corner, width) in voxel.cubes(D) {
            let span = |axis: usize| corner[axis]..corner[axis] + if axis < D { width } else { 1 };
            for cell in span(2).flat_map(|z| span(1).flat_map(move |y| span(0).map(move |x| [x, y, z]))) {
                let within = Vector(offset(cell, voxel.corner(), -1)).map(N::Real::of_signed);
                if (first + slopes.inner(within)).magnitude() <= margin {
                    self.cut_around(cell, element, plane);
                }
            }
        }
    }

    fn centre(&self, cell: Index, element: usize, plane: &CuttingPlane<N::Real, D>) -> Vector<N::Real, D> {
        let place = offset(cell.map(|at| at << FRACTION), steps((1 << D) - 1), 1 << (FRACTION - 1));
        let node = |row| self.element_arrays.nodes[self.layout.node(element, row)];
        self.relative(
            self.element_arrays.voxels[element].anchor_to(place, D, node).sample(self.position),
            plane,
        )
    }

    /// Whether a cell whose centre is at that `height` counts as above the plane.
    fn is_above(&self, cell: Index, height: N::Real, plane: &CuttingPlane<N::Real, D>) -> bool {
        let (width, mut votes) = (self.baked.metrics.shortest(), 0);
        if plane.lingers && height.magnitude() < width * Real::of(WANDER) {
            for side in 0..2 * D {
                let beside = offset(cell, outward(side), 1);
                if let Some(neighbour) = self.lookup().find(beside).filter(|_| !self.is_intact(cell, side)) {
                    let lead = height - self.centre(beside, neighbour, plane).inner(plane.normal);
                    votes += i32::from(lead > width * Real::of(PARTED))
                        - i32::from(-lead > width * Real::of(PARTED));
                }
            }
        }
        if votes == 0 { height > Real::ZERO } else { votes > 0 }
    }

    /// Whether a cell is joined to its neighbours by one face at most.
    fn dangles(&self, cell: Index) -> bool {
        let holds = |&side: &usize| {
            self.is_intact(cell, side) && self.lookup().find(offset(cell, outward(side), 1)).is_some()
        };
        (0..2 * D).filter(holds).count() <= 1
    }

    fn cut_around(&mut self, cell: Index, element: usize, plane: &CuttingPlane<N::Real, D>) {
        let own = self.centre(cell, element, plane);
        let is_above = self.is_above(cell, own.inner(plane.normal), plane);
        let volume = Vector::<N::Real, D>::head(&self.baked.metrics.cell).reduce(|a, b| a * b);
        for side in 0..2 * D {
            let beside = offset(cell, outward(side), 1);
            let Some(neighbour) = self.lookup().find(beside) else { continue };
            let other = self.centre(beside, neighbour, plane);
            let [here, there] = [own, other].map(|relative| relative.inner(plane.normal));
            if is_above != self.is_above(beside, there, plane) {
                let part = if (here > Real::ZERO) != (there > Real::ZERO) {
                    here / (here - there)
                } else {
                    Real::HALF
                };
                let crossing = own + (other - own) * part;
                let low = self.baked.grid.index(if side & 1 == 0 { beside } else { cell }).unwrap_or(0);
                let is_nearer = (here.magnitude(), side & 1) < (there.magnitude(), 1 - (side & 1));
                let area = if is_nearer && self.is_intact(cell, side) {
                    volume * (here - there).magnitude() / (other - own).inner(other - own)
                } else {
                    Real::ZERO
                };
                if crossing.length() <= plane.reach
                    && (plane.cuts)(Crossing { face: 3 * low + side / 2, offset: crossing, area })
                    && !(plane.lingers && (self.dangles(cell) || self.dangles(beside)))
                {
                    self.mark_for_severing(cell, side);
                }
            }
        }
    }
}
