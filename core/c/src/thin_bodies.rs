//! What only shells and rods have.

use crate::any::each;
use crate::pointers::give_list;
use crate::status::PliantStatus;
use crate::values::PliantBody;
use crate::world::{PliantWorld, answer, call};

/// A triangle of a shell or a cloth.
#[repr(C)]
pub struct PliantShellFacet {
    /// Its corners, among the positions that `pliant_nodes` writes.
    pub nodes: [u32; 3],
    /// False once it has torn away.
    pub intact: bool,
}

/// Counts and lists the triangles of a shell, as `pliant_bodies` does the bodies. Torn ones keep their place
/// in the list. Any other body has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_shell_facets(
    world: *mut PliantWorld,
    body: PliantBody,
    facets: *mut PliantShellFacet,
    capacity: usize,
    count: *mut usize,
) -> PliantStatus {
    call(world, |host| {
        give_list((facets, capacity, count), |add| {
            each!(&host.any, world => {
                let mut corners = world.body_model(body.into())?.hull_facets();
                for intact in world.intact_facets(body.into())? {
                    let nodes = core::array::from_fn(|_| corners.next().unwrap_or_default());
                    add(PliantShellFacet { nodes, intact });
                }
            });
            Ok(())
        })
    })
}

/// The radians by which the last section of a rod is twisted against its first, beyond what it is at rest.
/// Zero for any other body.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pliant_twist(
    world: *mut PliantWorld,
    body: PliantBody,
    angle: *mut f64,
) -> PliantStatus {
    answer!(world, give(angle), world => world.twist(body.into())?)
}
