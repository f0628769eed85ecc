//! Chooses which of the cells that a shape reaches are simulated. One that is barely filled would add
//! light, floppy nodes, so it is left out unless it holds the body together.

use super::grid::{Grid, Index};
use crate::meshing::union_find::UnionFind;
use crate::sorting::SortByNumber;

/// A cell is barely filled below this share of the fullest cell beside it.
const BARELY: f64 = 0.08;
/// No cell counts as filled less than this share of the mean.
const FLOOR: f64 = 0.05;

/// The cells to keep, with shares that add up to `volume`.
pub(super) fn choose(grid: &Grid, reached: &[(Index, f64)], volume: f64) -> Vec<(Index, f64)> {
    let beside =
        |cell: usize| sides(grid.dimension).filter_map(move |side| across(reached, reached[cell].0, side));
    let mut kept: Vec<bool> = (0..reached.len())
        .map(|cell| beside(cell).all(|other| reached[cell].1 >= BARELY * reached[other].1))
        .collect();
    let mut pieces = UnionFind::new(reached.len());
    for cell in (0..reached.len()).filter(|&cell| kept[cell]) {
        beside(cell).filter(|&other| kept[other]).for_each(|other| pieces.join(cell, other));
    }
    let mut left_out: Vec<usize> = (0..reached.len()).filter(|&cell| !kept[cell]).collect();
    left_out.sort_by_number(|&cell| -reached[cell].1);
    // Each left-out cell leans on a fuller one. Where two pieces meet, the cells that lead back to them stay.
    let mut leans_on = vec![None; reached.len()];
    let mut placed = kept.clone();
    for cell in left_out {
        let mut others: Vec<usize> = beside(cell).filter(|&other| placed[other]).collect();
        others.sort_by_number(|&other| -reached[other].1);
        for other in others {
            if leans_on[cell].is_none() {
                leans_on[cell] = Some(other);
            } else if pieces.of(cell) != pieces.of(other) {
                for end in [cell, other] {
                    std::iter::successors(Some(end), |&link| leans_on[link])
                        .for_each(|link| kept[link] = true);
                }
            }
            pieces.join(cell, other);
        }
        placed[cell] = true;
    }
    let mut cells: Vec<_> = reached.iter().zip(kept).filter(|cell| cell.1).map(|cell| *cell.0).collect();
    restore_volume(grid, &mut cells, volume);
    cells
}

/// Spreads the missing volume over the cells that are partly filled.
fn restore_volume(grid: &Grid, cells: &mut [(Index, f64)], volume: f64) {
    let floor = FLOOR * cells.iter().map(|cell| cell.1).sum::<f64>() / cells.len() as f64;
    let mut missing = volume;
    let mut room = 0.0;
    for (cell, fill) in cells.iter_mut() {
        *fill = fill.max(floor);
        let whole = grid.size(*cell).element_product();
        missing -= whole * *fill;
        room += whole * *fill * (1.0 - *fill);
    }
    if room > 0.0 {
        let rate = (missing / room).clamp(-0.5, 1.0);
        cells.iter_mut().for_each(|(_, fill)| *fill += rate * *fill * (1.0 - *fill));
    }
}

/// Each face of a cell: its axis, and whether it is the far one.
pub(super) fn sides(dimension: usize) -> impl Iterator<Item = (usize, bool)> {
    (0..dimension).flat_map(|axis| [(axis, false), (axis, true)])
}

/// The place among `cells` of the one beyond a face.
pub(super) fn across(cells: &[(Index, f64)], mut cell: Index, (axis, far): (usize, bool)) -> Option<usize> {
    cell[axis] = cell[axis].checked_add_signed(if far { 1 } else { -1 })?;
    cells.binary_search_by_key(&cell, |other| other.0).ok()
}
