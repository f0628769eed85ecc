//! Tearing: a plain cell that is stretched too far gives up one of its vertices, across the stretch.
//!
//! Every crack may grow in a step, but only the most stretched cell starts a new one, and only when none
//! has grown. Otherwise a body under even tension would crumble, and not break in two.

use super::{Cutter, cells_around};
use crate::elements::voxels::shape::{Index, members, offset, on_side, steps};
use crate::elements::voxels::topology::mark;
use crate::number::{Real, Scalar, Vector};

const POWER_ITERATIONS: usize = 8;

/// A vertex, and the axis across which it is to part.
#[derive(Clone, Copy)]
struct CrackSite {
    place: Index,
    axis: usize,
    is_tip: bool,
}

/// The largest eigenvalue of a symmetric matrix and its vector, unless it is surely below `least`.
fn principal<R: Real, const D: usize>(
    matrix: Vector<Vector<R, D>, D>,
    least: R,
) -> Option<(R, Vector<R, D>)> {
    let reach = |axis: usize| matrix[axis].extent() - matrix[axis][axis].magnitude() + matrix[axis][axis];
    let axis = (1..D).fold(0, |best, axis| if reach(axis) > reach(best) { axis } else { best });
    if reach(axis) <= least {
        return None;
    }
    // With this shift no eigenvalue is negative.
    let shift = matrix.map(Vector::extent).reduce(R::at_least);
    let mut vector = Vector::from_fn(|other| R::of_count((other == axis).into()));
    for _ in 0..POWER_ITERATIONS {
        let image = matrix.map(|row| row.inner(vector)) + vector * shift;
        vector = image * (R::ONE / image.length().at_least(R::of(1e-20)));
    }
    Some((matrix.map(|row| row.inner(vector)).inner(vector), vector)).filter(|&(value, _)| value > least)
}

impl<N: Scalar, const D: usize> Cutter<'_, N, D> {
    /// Marks faces where a cell is stretched by more than `strain`.
    pub(crate) fn tear(&mut self, strain: N::Real) {
        let (metrics, least) = (self.baked.metrics, strain * (strain + Real::of_count(2)));
        let (mut seed, mut has_grown) = (None, false);
        for element in self.elements().plain() {
            let sides = self.elements().fit(element, self.position, metrics.units.length).sides;
            let gradient = Vector::<_, D>::from_fn(|axis| sides[axis] * (N::Real::ONE / metrics.cell[axis]));
            let entry = |i: usize, j: usize| gradient[i].inner(gradient[j]) - Real::of_count((i == j).into());
            let green = Vector::<_, D>::from_fn(|i| Vector::from_fn(|j| entry(i, j)));
            let Some((stretch, direction)) = principal(green, least) else { continue };
            match self
                .crack_site(self.element_arrays.voxels[element].corner(), direction.map(Real::magnitude))
            {
                Some(crack_site) if crack_site.is_tip => has_grown |= self.open_crack(crack_site),
                Some(crack_site) if seed.is_none_or(|(most, _)| stretch > most) => {
                    seed = Some((stretch, crack_site))
                }
                _ => {}
            }
        }
        if let Some((_, crack_site)) = seed.filter(|_| !has_grown) {
            self.open_crack(crack_site);
        }
    }

    /// Where a cell that is stretched along `direction` gives way: at the tip of a crack if it has one.
    fn crack_site(&self, cell: Index, direction: Vector<N::Real, D>) -> Option<CrackSite> {
        let (marks, most) = (self.marks(cell), direction.reduce(Real::at_least));
        let axes = (0..D).filter(|&axis| direction[axis] * Real::of(1.5) >= most);
        let sites = axes.flat_map(|axis| {
            // A cell that is cut on one side keeps the other, or it would fall out.
            let corners = match [0, 1].map(|far| marks & mark::cut(2 * axis + far) != 0) {
                [false, false] => on_side(2 * axis, D) | on_side(2 * axis + 1, D),
                [true, true] => 0,
                [_, far] => on_side(2 * axis + usize::from(far), D),
            };
            members(corners).map(move |corner| (offset(cell, steps(corner), 1), axis))
        });
        let holds =
            |&(place, axis): &(Index, usize)| Self::before(place, axis).any(|cell| self.holds(cell, axis));
        let is_cut = |place, axis| {
            Self::before(place, axis).any(|cell| self.marks(cell) & mark::cut(2 * axis + 1) != 0)
        };
        let rank = |&(place, axis): &(Index, usize)| {
            (is_cut(place, axis), (0..D).any(|other| is_cut(place, other)), direction[axis] == most)
        };
        let (place, axis) = sites.filter(holds).max_by_key(rank)?;
        Some(CrackSite { place, axis, is_tip: rank(&(place, axis)).1 })
    }

    /// The cells around a place that lie before it along an axis.
    fn before(place: Index, axis: usize) -> impl Iterator<Item = Index> {
        cells_around::<D>(place).filter(move |cell| cell[axis] < place[axis])
    }

    /// Whether the face beyond a cell joins it to another.
    fn holds(&self, cell: Index, axis: usize) -> bool {
        let side = 2 * axis + 1;
        self.marks(cell) & (mark::cut(side) | mark::outer(side)) == 0 && self.lookup().find(cell).is_some()
    }

    fn open_crack(&mut self, CrackSite { place, axis, .. }: CrackSite) -> bool {
        Self::before(place, axis).fold(false, |any, cell| self.mark_for_severing(cell, 2 * axis + 1) | any)
    }
}
