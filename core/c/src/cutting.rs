//! Cutting bodies of voxels.

use pliant_core::Voxel;

use crate::any::each;
use crate::pointers::give_list;
use crate::status::PliantStatus;
use crate::values::{PliantAnchor, PliantBody, PliantVec3};
use crate::world::{PliantWorld, answer, call};

/// How far a body has been cut, in faces between its finest cells.
#[repr(C)]
pub struct PliantCutting {
    /// Those that the coming steps have yet to sever.
    pub pending: u32,
    /// Those that are open.
    pub severed: u32,
    /// The most that can be; zero for a body that cannot be cut.
    pub room: u32,
}

/// One element: a cell, or some of the quarters (eighths in 3-D) of a block of cells.
#[repr(C)]
pub struct PliantVoxel {
    /// Its block is 2 to this power cells wide.
    pub level: u32,
    /// A bit for each quarter that it has. A quarter's number has bit 0 set at the far end of x, and so on.
    pub quarters: u32,
    /// Entry x + 3y + 9z is the node that lies so many halves of the block from its low corner, or
    /// `UINT32_MAX` where it has none.
    pub nodes: [u32; 27],
}

impl PliantVoxel {
    fn new(voxel: Voxel, nodes: impl Iterator<Item = u32>, dimension: usize) -> Self {
        let halves = |place: [i32; 3], strides: [i32; 3]| -> i32 {
            (0..3)
                .map(|axis| ((2 * (place[axis] - voxel.corner()[axis])) >> voxel.level()) * strides[axis])
                .sum()
        };
        let quarters = match voxel.cubes(dimension).count() {
            1 => (1 << (1 << dimension)) - 1,
            _ => voxel.cubes(dimension).map(|(corner, _)| 1 << halves(corner, [1, 2, 4])).sum(),
        };
        let mut own = Self { level: voxel.level(), quarters, nodes: [u32::MAX; 27] };
        for (vertex, node) in voxel.vertices(dimension).zip(nodes) {
            own.nodes[halves(vertex.place, [1, 3, 9]) as usize] = node;
        }
        own
    }
}

/// Cuts a body of voxels by the plane through `point`, as far as `reach` metres from there, which may be
/// infinite. The coming steps open the cut. `faces`, which may be null, takes the number that it passes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_cut(
    world: *mut PliantWorld,
    body: PliantBody,
    point: PliantVec3,
    normal: PliantVec3,
    reach: f64,
    faces: *mut u32,
) -> PliantStatus {
    answer!(world, offer(faces), world => world.cut(body.into(), point.head(), normal.head(), reach)?)
}

/// A blade's edge.
#[repr(C)]
pub struct PliantEdge {
    pub heel: PliantVec3,
    pub tip: PliantVec3,
}

/// As `pliant_cut`, by the surface that an edge sweeps. In 2-D the edge itself cuts, and so does the path of
/// each end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_sweep_blade(
    world: *mut PliantWorld,
    body: PliantBody,
    from: PliantEdge,
    to: PliantEdge,
    faces: *mut u32,
) -> PliantStatus {
    answer!(world, offer(faces), world => {
        world.sweep_blade(body.into(), [from.heel.head(), from.tip.head()], [to.heel.head(), to.tip.head()])?
    })
}

/// How far a body has been cut.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_cutting(
    world: *mut PliantWorld,
    body: PliantBody,
    cutting: *mut PliantCutting,
) -> PliantStatus {
    answer!(world, give(cutting), world => {
        let pliant_core::Cutting { pending, severed, room, .. } = world.cutting(body.into())?;
        PliantCutting { pending, severed, room }
    })
}

/// Lists a body's voxels, as `pliant_bodies` does the bodies. The list holds until the surface's `revision`
/// changes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_voxels(
    world: *mut PliantWorld,
    body: PliantBody,
    voxels: *mut PliantVoxel,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((voxels, capacity, count), |add| {
            each!(&host.any, world => {
                let dimension = world.gravity().len();
                world.voxels(body.into())?.for_each(|(voxel, nodes)| add(PliantVoxel::new(voxel, nodes, dimension)));
            });
            Ok(())
        })
    })
}

/// Lists each vertex of a body's surface as a weighted sum of the source mesh's vertices, to give those that
/// a cut has added their texture coordinates. An anchor's `nodes` are vertices here.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_vertex_origins(
    world: *mut PliantWorld,
    body: PliantBody,
    origins: *mut PliantAnchor,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((origins, capacity, count), |add| {
            each!(&host.any, world => world.seen_origins(body.into())?.map(Into::into).for_each(add));
            Ok(())
        })
    })
}
