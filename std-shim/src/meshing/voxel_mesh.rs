//! The mesh of a body of voxels.

use glam::{DVec3, IVec3};
use pliant_core::Voxel;
use pliant_core::define::Face;

use super::lattice::steps;
use super::{Anchor, Material};
use crate::geometry::{Cells, Simplex};

/// The fields are those of the core's `VoxelDef` and `CuttingDef`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct VoxelMesh {
    pub(crate) origin: DVec3,
    /// The sides of the finest cell. In 2-D, z is 1.
    pub(crate) cell: DVec3,
    pub(crate) voxels: Vec<Voxel>,
    pub(crate) nodes: Vec<u32>,
    /// Each distinct material, with the fraction of a cell that it fills.
    pub(crate) substances: Vec<(Material, f64)>,
    pub(crate) substance_of: Vec<u32>,
    pub(crate) open_faces: usize,
    pub(crate) hull_points: Vec<DVec3>,
    pub(crate) seen_cells: Vec<[u16; 3]>,
    pub(crate) seen_blends: Vec<Anchor>,
    pub(crate) caps: Vec<(Face, Vec<DVec3>)>,
}

impl VoxelMesh {
    /// Each voxel, with its nodes and its substance.
    pub(crate) fn elements(&self) -> impl Iterator<Item = (&Voxel, &[u32], &(Material, f64))> {
        let mut nodes = &self.nodes[..];
        self.voxels.iter().zip(&self.substance_of).map(move |(voxel, &substance)| {
            let own = nodes.split_off(..voxel.vertex_count()).unwrap_or_default();
            (voxel, own, &self.substances[substance as usize])
        })
    }

    /// Every finest cell that the body has.
    pub(crate) fn cells(&self, dimension: usize) -> impl Iterator<Item = IVec3> {
        let size = move |width| IVec3::new(width, width, if dimension == 2 { 1 } else { width });
        let cubes = self.voxels.iter().flat_map(move |voxel| voxel.cubes(dimension));
        cubes.flat_map(move |(corner, width)| super::lattice::cells_of(corner.into(), size(width)))
    }
}

/// The cubes that fill some voxels: the low corner of each, and its width along x.
pub(crate) fn voxel_cubes(
    voxels: impl Iterator<Item = Voxel>,
    (origin, cell): (DVec3, DVec3),
    dimension: usize,
) -> Vec<([f64; 3], f64)> {
    let placed = |(corner, width)| {
        ((origin + IVec3::from(corner).as_dvec3() * cell).into(), f64::from(width) * cell.x)
    };
    voxels.flat_map(|voxel| voxel.cubes(dimension)).map(placed).collect()
}

/// Adds simplices on a voxel's `nodes` that cover it, to find points in and to draw: Kuhn's in each quarter,
/// where a corner that is no vertex has slid to one.
pub(crate) fn voxel_simplices(voxel: &Voxel, nodes: &[u32], dimension: usize, simplices: &mut Cells) {
    const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let places: Vec<IVec3> = voxel.vertices(dimension).map(|vertex| vertex.place.into()).collect();
    let low = IVec3::from(voxel.corner());
    let level = voxel.level();
    let find = |place: IVec3| places.iter().position(|&own| own == place);
    let vertex = |place: IVec3| find(place).or_else(|| find(low + ((place - low) >> level << level)));
    let mut cubes: Vec<_> =
        voxel.cubes(dimension).map(|(corner, width)| (IVec3::from(corner), width)).collect();
    if let [(_, width)] = cubes[..]
        && places.len() > 1 << dimension
    {
        cubes = (0..1 << dimension).map(|quarter| (low + steps(quarter) * width / 2, width / 2)).collect();
    }
    for ((corner, width), (turn, order)) in cubes.into_iter().flat_map(|cube| {
        ORDERS.iter().enumerate().take(if dimension == 2 { 2 } else { 6 }).map(move |order| (cube, order))
    }) {
        let path = (0..=dimension)
            .map(|done| corner + order[..done].iter().map(|&axis| IVec3::AXES[axis]).sum::<IVec3>() * width);
        let Some(mut rows) = path.map(vertex).collect::<Option<Vec<_>>>() else { continue };
        rows.swap(0, usize::from([1, 2, 5].contains(&turn)));
        if Simplex::of(rows.iter().map(|&row| places[row].as_dvec3())).volume() > 1e-9 {
            simplices.push(&rows.iter().map(|&row| nodes[row]).collect::<Vec<_>>());
        }
    }
}
