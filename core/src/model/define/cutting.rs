//! What a body of voxels needs to be cut, and the room that this takes.

use super::write::Writer;
use super::{BodyDef, VoxelDef};
use crate::cutting::{Cap, Counts, Grid, SNAP_FRACTION, SeenPoint};
use crate::elements::voxels::Layout;
use crate::elements::voxels::shape::FRACTION;
use crate::error::{Error, Result, require};
use crate::model::format::{CutRecord, Span, body as section};
use crate::number::{Vector, range};
use crate::storage::Bits;

/// The face between a cell and the next along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Face {
    /// From the grid's low corner. In 2-D z is 0.
    pub cell: [u16; 3],
    /// 0 for x, and so on.
    pub axis: u8,
}

/// A plane that a scene cuts a body by.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CutDef<'a, const D: usize> {
    /// Seconds.
    pub time: f64,
    /// A point of the plane, in the world.
    pub position: [f64; D],
    /// Of any length but zero.
    pub normal: [f64; D],
    /// The only faces that it may sever. Default all.
    pub faces: Option<&'a [Face]>,
}

impl<const D: usize> CutDef<'_, D> {
    /// Right through.
    pub const fn new(time: f64, position: [f64; D], normal: [f64; D]) -> Self {
        Self { time, position, normal, faces: None }
    }
}

/// How a body of voxels may be cut.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CuttingDef<'a, const D: usize> {
    /// The room: how many faces between cells may be severed. In 3-D and `f32` each takes about 2 KB.
    pub faces: u32,
    /// How many faces have no neighbour before any cut. Default all those of the plain cells, which takes
    /// more room than need be.
    pub open_faces: Option<u32>,
    /// The stretch at which a cell tears. Default infinity.
    pub tear_strain: f64,
    /// Newtons. A spherical collider that is pushed harder than this cuts the body. Default infinity.
    pub cut_force: f64,
    /// The splits and severings in a step. Default 0, which spends about a third of a quiet step on them.
    pub budget: u32,
    /// For each node, where the hull has it once the body is cut: on the true shape, within 7 cells.
    /// Default none, which is at the nodes.
    pub hull_points: &'a [[f64; D]],
    /// For each facet of the seen surface, the plain cell that it lies in.
    pub seen_cells: &'a [[u16; 3]],
    /// The faces that the true shape does not fill, in the order of z, y, x and axis. Each has the convex
    /// outline of what it does fill, wound like a facet of the cell before it. Default none.
    pub caps: &'a [(Face, &'a [[f64; D]])],
    /// Those of the scene, in the order of time. Instances that a program adds have none. Default none.
    pub cuts: &'a [CutDef<'a, D>],
}

impl<const D: usize> CuttingDef<'_, D> {
    /// With room for so many faces.
    pub const fn new(faces: u32) -> Self {
        let never = f64::INFINITY;
        Self {
            faces,
            open_faces: None,
            tear_strain: never,
            cut_force: never,
            budget: 0,
            hull_points: &[],
            seen_cells: &[],
            caps: &[],
            cuts: &[],
        }
    }
}

fn cell_number(grid: &Grid, cell: [u16; 3]) -> Option<u32> {
    grid.index(cell.map(i32::from)).map(|at| at as u32)
}

impl Face {
    fn number(self, grid: &Grid) -> Option<u32> {
        Some(3 * cell_number(grid, self.cell).filter(|_| self.axis < 3)? + u32::from(self.axis))
    }
}

impl<const D: usize> BodyDef<'_, D> {
    pub(super) fn cutting(&self) -> Option<(&VoxelDef<'_, D>, &CuttingDef<'_, D>)> {
        let voxels = self.voxels.as_ref()?;
        Some((voxels, voxels.cutting.as_ref()?))
    }

    pub(super) fn check_cutting(&self) -> Result<()> {
        let Some((voxels, cutting)) = self.cutting() else { return Ok(()) };
        let grid = voxels.grid();
        require(self.implicit.is_none(), "an implicit step for a body that can be cut")?;
        require(cutting.tear_strain > 0.0 && cutting.cut_force > 0.0, "the strain or the force that cuts")?;
        let points = cutting.hull_points;
        let placed =
            [0, self.positions.len()].contains(&points.len()) && range::finite(points.as_flattened());
        require(placed, "a point of the hull")?;
        let (seen, homes) = (self.seen, cutting.seen_cells);
        let housed = homes.len() * D == seen.facets.len()
            && homes.iter().all(|&cell| cell_number(&grid, cell).is_some())
            && seen.facets.iter().all(|&vertex| (vertex as usize) < seen.vertices.len())
            && seen.vertices.iter().all(|anchor| anchor.fits(self.positions.len() as u32));
        require(housed, "the seen surface of a body that can be cut")?;
        let faces = cutting.caps.iter().map(|(face, _)| face.number(&grid));
        require(faces.clone().all(|face| face.is_some()) && faces.is_sorted(), "a cap")?;
        let is_cut = |cut: &CutDef<D>| range::positive(&[Vector(cut.normal).length()]);
        require(cutting.cuts.iter().all(is_cut) && cutting.cuts.is_sorted_by_key(|cut| cut.time), "a cut")
    }

    /// What an instance may come to have. A flat cut takes about half of what is set aside for each face,
    /// and scattered ones more.
    pub(super) fn room_for_cutting(&self) -> Result<Counts> {
        let Some((voxels, cutting)) = self.cutting() else { return Ok(Counts::default()) };
        let cells: u64 = voxels.voxels.iter().map(|voxel| u64::from(voxel.cells(D))).sum();
        let ([plain, coarse], faces) =
            (voxels.counts().map(u64::from), u64::from(cutting.faces).min(D as u64 * cells));
        // Even a short cut refines an element at every level.
        let (effort, axes) = (faces + (2 << (2 * D)), D as u64);
        let (hidden, slack) = (cells - plain, 2 * Layout::points(D) as u64);
        let nodes = self.positions.len() as u64 + (axes * effort).min(3 * hidden) + 3 * faces + slack;
        let coarse = coarse + (effort * (axes - 1) / 2).min(hidden / ((1 << D) - 1));
        let outer = cutting.open_faces.map_or(2 * D as u64 * plain, u64::from);
        let snapped =
            cutting.hull_points.iter().zip(self.positions).filter(|(point, node)| point != node).count()
                as u64;
        let seen = if self.seen.facets.is_empty() { 0 } else { faces };
        let outlines = || cutting.caps.iter().map(|(_, outline)| outline.len() as u64);
        let partial = outlines().sum::<u64>().min(seen * outlines().max().unwrap_or(0));
        let (vertices, whole) = (self.seen.vertices.len() as u64, 1 << (D - 1));
        let count = |count: u64| count.try_into().unwrap_or(u32::MAX);
        let room = Counts {
            nodes: count(nodes),
            elements: [plain + hidden.min(effort << (D - 1)), coarse].map(count),
            faces: count(faces),
            between: count(snapped + (3 * faces).min((2 * whole - 1) * snapped)),
            facets: count((outer + 2 * faces) * (D as u64 - 1)),
            seen_vertices: count(vertices + (2 * vertices).min(16 * seen) + 2 * (whole * seen + partial)),
            seen_facets: count((self.seen.facets.len() / D) as u64 + whole * seen + 2 * partial),
        };
        if room.within(&Counts::most()) { Ok(room) } else { Err(Error::Invalid("the room for cutting")) }
    }

    pub(super) fn write_cutting(&self, out: &mut Writer, spans: &mut [Span]) -> Result<()> {
        let Some((voxels, cutting)) = self.cutting() else { return Ok(()) };
        let grid = voxels.grid();
        let place = |point: Vector<f64, D>| Grid::place(point - Vector(voxels.origin), voxels.sides());
        let snap = |(point, node): (&[f64; D], &[f64; D])| {
            let part =
                |axis: usize| (point[axis] - node[axis]) / voxels.cell[axis] * f64::from(1 << SNAP_FRACTION);
            Vector::<i16, D>::from_fn(|axis| libm::round(part(axis)) as i16).padded(0)
        };
        spans[section::VOXEL_SNAPS] = out.section(cutting.hull_points.iter().zip(self.positions).map(snap));
        let homes = cutting.seen_cells.iter().filter_map(|&cell| cell_number(&grid, cell));
        spans[section::VOXEL_SEEN_HOMES] = out.section(homes.clone());
        spans[section::VOXEL_SEEN_POINTS] =
            out.filled(self.seen.vertices.len(), |points: &mut [SeenPoint]| {
                for ((point, anchor), origin) in points.iter_mut().zip(self.seen.vertices).zip(0..) {
                    let place = place(anchor.blend(|node| self.position(node as u32)));
                    let cell =
                        core::array::from_fn(|axis| (place[axis] >> FRACTION).clamp(0, grid.cells[axis] - 1));
                    *point = SeenPoint { place, home: grid.index(cell).unwrap_or(0) as u32, origin };
                }
                for (facet, home) in self.seen.facets.chunks(D).zip(homes) {
                    facet.iter().for_each(|&vertex| points[vertex as usize].home = home);
                }
            });
        let mut first = 0;
        spans[section::VOXEL_CAPS] = out.section(cutting.caps.iter().filter_map(|(face, outline)| {
            first += outline.len() as u32;
            Some(Cap {
                face: face.number(&grid)?,
                first: first - outline.len() as u32,
                count: outline.len() as u32,
            })
        }));
        let outlines = cutting.caps.iter().flat_map(|(_, outline)| *outline);
        spans[section::VOXEL_CAP_PLACES] = out.section(outlines.map(|&point| place(Vector(point))));
        spans[section::VOXEL_CUTS] =
            out.table(cutting.cuts, |out, at| Ok(cutting.cuts[at].write(out, &grid)))?;
        Ok(())
    }
}

impl<const D: usize> CutDef<'_, D> {
    fn write(&self, out: &mut Writer, grid: &Grid) -> CutRecord {
        let mask = |faces: &[Face]| {
            out.filled(Bits::words(3 * grid.len()) as usize, |words| {
                faces
                    .iter()
                    .filter_map(|face| face.number(grid))
                    .for_each(|face| Bits::insert(words, face as usize));
            })
        };
        let normal = Vector(self.normal) * (1.0 / Vector(self.normal).length());
        CutRecord {
            time: self.time,
            position: Vector(self.position).padded(0.0),
            normal: normal.padded(0.0),
            faces: self.faces.map(mask).unwrap_or_default(),
        }
    }
}
