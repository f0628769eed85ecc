//! A shell in SI units.

use crate::error::{Result, require};

/// In [`ShellDef::neighbours`], an edge of the rim.
pub const NO_NEIGHBOUR: u32 = u32::MAX;

/// Makes a thin shell or a cloth of the triangles of a body's `hull`, which may be open, and whose vertices must all be
/// nodes. It stretches and bends, and is relaxed in the shape that it has at rest. It needs floating point and three
/// dimensions, and has no other elements than a gas.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ShellDef<'a> {
    /// For each edge of each triangle, the same edge in its neighbour, as [`find_neighbours`] gives them.
    pub neighbours: &'a [u32],
    /// Its thickness, in metres.
    pub wall: f64,
    /// Young's modulus, in pascals.
    pub young: f64,
    /// Poisson's ratio. Default 0.3.
    pub poisson: f64,
    /// A factor on the bending stiffness of a plate. A weave has far less than 1, which is the default.
    pub bending: f64,
    /// The viscosity in Pa·s, in parallel with Young's modulus. Default 0.
    pub viscosity: f64,
    /// The strain of an edge at which its triangles tear away. Default infinity.
    pub tear_strain: f64,
}

impl<'a> ShellDef<'a> {
    /// An elastic plate.
    pub const fn new(neighbours: &'a [u32], wall: f64, young: f64) -> Self {
        Self {
            neighbours,
            wall,
            young,
            poisson: 0.3,
            bending: 1.0,
            viscosity: 0.0,
            tear_strain: f64::INFINITY,
        }
    }
}

/// The corner that follows one in its triangle. Edge 3·t + k runs from corner k of triangle t to that.
pub(super) const fn next(corner: usize) -> usize {
    corner - corner % 3 + (corner + 1) % 3
}

/// Fills `neighbours` for a [`ShellDef`]. It and `scratch` are as long as `triangles`, which are corners end to end.
///
/// Two triangles are neighbours if they run along an edge in opposite directions. They bend freely about any other edge.
pub fn find_neighbours(triangles: &[u32], neighbours: &mut [u32], scratch: &mut [u32]) -> Result<()> {
    let count = triangles.len();
    require(
        count.is_multiple_of(3) && neighbours.len() == count && scratch.len() == count && count < 1 << 31,
        "the neighbours and the scratch memory must each have one number for each corner of each triangle",
    )?;
    let ends = |edge: u32| [triangles[edge as usize], triangles[next(edge as usize)]];
    let key = |edge: u32| {
        let [from, to] = ends(edge);
        [from.min(to), from.max(to)]
    };
    scratch.iter_mut().zip(0..).for_each(|(own, edge)| *own = edge);
    scratch.sort_unstable_by_key(|&edge| (key(edge), ends(edge), edge));
    neighbours.fill(NO_NEIGHBOUR);
    for edges in scratch.chunk_by(|&a, &b| key(a) == key(b)) {
        let (forward, back) = edges.split_at(edges.partition_point(|&edge| ends(edge) == key(edge)));
        for (&a, &b) in forward.iter().zip(back) {
            neighbours[a as usize] = b;
            neighbours[b as usize] = a;
        }
    }
    Ok(())
}
