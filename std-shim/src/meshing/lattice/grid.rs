//! The planes of a lattice, and the exact share of each cell that a shape fills.
//!
//! The facets are cut along the planes. By the divergence theorem, the volume in a cell is ∫ (z − z₀) n_z
//! over the pieces in it, plus the cell's height times ∫ n_z over all the pieces above it.

use glam::DVec3;

use crate::geometry::{Bounds, Simplex, Solid};

/// A side this close to a whole number of cells is one; files store single precision.
const ROUNDING: f64 = 1e-4;
/// How many layers shrink so that the lattice ends on a flat face. Eight keep the cells nearly cubes.
const SQUEEZED_LAYERS: usize = 8;

/// A cell's or a node's place along each axis.
pub(super) type Index = [u32; 3];

pub(super) struct Grid {
    pub(super) dimension: usize,
    /// The coordinates of the planes along each axis. In 2-D, z has the planes 0 and 1.
    planes: [Vec<f64>; 3],
}

/// A part of a facet that lies in one cell.
struct Piece {
    cell: Index,
    shadow: f64,
    volume_below: f64,
}

impl Grid {
    pub(super) fn new(solid: &Solid, cell: f64) -> Self {
        Self::squeezing(solid, cell, SQUEEZED_LAYERS)
    }

    /// Makes a grid whose cells all have the same size.
    pub(super) fn even(solid: &Solid, cell: f64) -> Self {
        Self::squeezing(solid, cell, usize::MAX)
    }

    fn squeezing(solid: &Solid, cell: f64, layers: usize) -> Self {
        let dimension = solid.dimension();
        let along =
            |axis| if axis < dimension { planes(solid, axis, (cell, layers)) } else { vec![0.0, 1.0] };
        Self { dimension, planes: [0, 1, 2].map(along) }
    }

    pub(super) fn layers(&self, axis: usize) -> usize {
        self.planes[axis].len() - 1
    }

    pub(super) fn point(&self, node: Index) -> DVec3 {
        [0, 1, 2].map(|axis| self.planes[axis][node[axis] as usize]).into()
    }

    /// The bounds of a cell, which are flat in 2-D.
    pub(super) fn bounds(&self, cell: Index) -> Bounds {
        let far = std::array::from_fn(|axis| cell[axis] + u32::from(axis < self.dimension));
        Bounds { min: self.point(cell), max: self.point(far) }
    }

    /// The sides of a cell. In 2-D, z is 1.
    pub(super) fn size(&self, cell: Index) -> DVec3 {
        self.point(cell.map(|place| place + 1)) - self.point(cell)
    }

    /// The cells that the shape reaches, in order, each with the share of it that is filled.
    pub(super) fn coverage(&self, solid: &Solid) -> Vec<(Index, f64)> {
        let surface = solid.surface();
        let up = self.dimension - 1;
        let mut pieces = Vec::new();
        for facet in (0..surface.facets.len()).map(|facet| surface.facet(facet)) {
            if facet.area_vector()[up] != 0.0 {
                self.clip(facet.to_vec(), &mut |polygon, cell| pieces.push(self.measure(polygon, cell)));
            }
        }
        pieces.sort_by_key(|piece| piece.cell);
        let mut cells = Vec::new();
        for column in pieces.chunk_by(|a, b| a.cell[..up] == b.cell[..up]) {
            self.sweep(column, &mut cells);
        }
        cells
    }

    /// Visits the part of a facet in each cell.
    pub(super) fn clip(&self, facet: Vec<DVec3>, visit: &mut dyn FnMut(&[DVec3], Index)) {
        self.cut(facet, 0, [0; 3], visit);
    }

    fn cut(
        &self,
        mut polygon: Vec<DVec3>,
        axis: usize,
        mut cell: Index,
        visit: &mut dyn FnMut(&[DVec3], Index),
    ) {
        if axis == self.dimension {
            return visit(&polygon, cell);
        }
        let inner = &self.planes[axis][1..self.layers(axis)];
        let low = polygon.iter().map(|point| point[axis]).fold(f64::INFINITY, f64::min);
        let mut layer = inner.partition_point(|&plane| plane <= low);
        while layer < inner.len() && polygon.iter().any(|point| point[axis] > inner[layer]) {
            let [below, above] = split(&polygon, axis, inner[layer], self.dimension == 3);
            cell[axis] = layer as u32;
            self.cut(below, axis + 1, cell, visit);
            polygon = above;
            layer += 1;
        }
        cell[axis] = layer as u32;
        self.cut(polygon, axis + 1, cell, visit);
    }

    fn measure(&self, polygon: &[DVec3], cell: Index) -> Piece {
        let up = self.dimension - 1;
        let mut piece = Piece { cell, shadow: 0.0, volume_below: 0.0 };
        for rest in polygon[1..].windows(up) {
            let facet = Simplex::of(std::iter::once(polygon[0]).chain(rest.iter().copied()));
            let shadow = facet.area_vector()[up];
            piece.shadow += shadow;
            piece.volume_below += shadow * (facet.centre() - self.point(cell))[up];
        }
        piece
    }

    fn sweep(&self, column: &[Piece], cells: &mut Vec<(Index, f64)>) {
        let up = self.dimension - 1;
        let mut cell = column[0].cell;
        let top = column[column.len() - 1].cell[up];
        let mut shadow_above: f64 = column.iter().map(|piece| piece.shadow).sum();
        let mut rest = column.iter().peekable();
        while cell[up] <= top {
            let mut volume = 0.0;
            while let Some(piece) = rest.next_if(|piece| piece.cell == cell) {
                shadow_above -= piece.shadow;
                volume += piece.volume_below;
            }
            let size = self.size(cell);
            let fill = (volume + shadow_above * size[up]) / size.element_product();
            if fill > 1e-7 {
                cells.push((cell, if fill > 1.0 - ROUNDING { 1.0 } else { fill }));
            }
            cell[up] += 1;
        }
    }
}

/// Planes `cell` apart from the low end. They overhang a rounded far end, and are squeezed to meet a flat
/// one, so that pins and loads find nodes on it.
fn planes(solid: &Solid, axis: usize, (cell, most_squeezed): (f64, usize)) -> Vec<f64> {
    let low = solid.bounds().min[axis];
    let high = solid.bounds().max[axis];
    let span = (high - low) / cell;
    let layers = (span - ROUNDING).ceil().max(1.0) as usize;
    let mut planes: Vec<f64> = (0..=layers).map(|layer| low + layer as f64 * cell).collect();
    let surface = solid.surface();
    let on_far_end = |facet| surface.facet(facet).iter().all(|point| high - point[axis] < ROUNDING * cell);
    if layers == 1 || layers as f64 - span < ROUNDING || (0..surface.facets.len()).any(on_far_end) {
        let squeezed = layers.min(most_squeezed);
        let width = (high - planes[layers - squeezed]) / squeezed as f64;
        (0..squeezed).for_each(|back| planes[layers - back] = high - back as f64 * width);
    }
    planes
}

/// The parts of a convex polygon (or of a segment, which is not `closed`) below and above a plane.
fn split(polygon: &[DVec3], axis: usize, plane: f64, closed: bool) -> [Vec<DVec3>; 2] {
    let mut below = Vec::new();
    let mut above = Vec::new();
    for (index, &point) in polygon.iter().enumerate() {
        let next = polygon[(index + 1) % polygon.len()];
        let here = point[axis] - plane;
        let there = next[axis] - plane;
        below.extend((here <= 0.0).then_some(point));
        above.extend((here >= 0.0).then_some(point));
        if here * there < 0.0 && (closed || index == 0) {
            let mut crossing = point + (next - point) * (here / (here - there));
            crossing[axis] = plane;
            below.push(crossing);
            above.push(crossing);
        }
    }
    [below, above]
}
