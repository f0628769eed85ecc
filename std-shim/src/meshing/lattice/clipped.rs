//! The render mesh of a body of voxels, divided so that each facet lies in one cell, and the *caps* that a
//! cut will show where the shape fills a face only in part. So the engine never has to clip anything.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3, IVec3};
use pliant_core::Voxel;
use pliant_core::define::Face;

use super::Lattice;
use super::grading::{DenseGrid, cells_of, steps};
use crate::geometry::{Cells, Solid, Surface};
use crate::meshing::{Anchor, Skin, VoxelMesh};

/// Places that are nearer than this part of a cell are the same.
const ROUNDING: f64 = 1e-6;

struct Clipper<'a> {
    lattice: &'a Lattice,
    plain: DenseGrid<bool>,
    /// The grid's origin. With `cell`, it converts between metres and cells.
    origin: DVec3,
    cell: DVec3,
}

/// The source's vertices come first, in their order. Fills in what else `voxels` knows of the surface.
pub(super) fn seen(lattice: &Lattice, solid: &Solid, voxels: &mut VoxelMesh) -> Skin {
    let size = IVec3::from([0, 1, 2].map(|axis| lattice.grid.layers(axis) as i32));
    let mut clipper =
        Clipper { lattice, plain: DenseGrid::new(size, false), origin: voxels.origin, cell: voxels.cell };
    let plain = voxels.voxels.iter().filter(|voxel| voxel.level() == 0);
    plain.for_each(|voxel| clipper.plain.set(voxel.corner().into(), true));
    let (surface, homes, blends) = clipper.divide(solid.seen().unwrap_or(solid.surface()));
    let mut vertex_homes = vec![None; surface.vertices.len()];
    for (facet, &home) in surface.facets.iter().zip(&homes) {
        facet.iter().for_each(|&vertex| vertex_homes[vertex as usize] = Some(home));
    }
    let embed = |(&vertex, home): (&DVec3, Option<IVec3>)| {
        lattice.embed(home.unwrap_or_else(|| clipper.home(vertex)), clipper.place(vertex))
    };
    let vertices = surface.vertices.iter().zip(vertex_homes).map(embed).collect();
    voxels.caps = clipper.caps(solid, &surface.vertices);
    voxels.seen_cells = homes.iter().map(|home| home.as_u16vec3().into()).collect();
    voxels.seen_blends = blends;
    Skin { vertices, facets: surface.facets }
}

impl Clipper<'_> {
    fn place(&self, point: DVec3) -> DVec3 {
        (point - self.origin) / self.cell
    }

    /// The plain cell that holds a point, or else the nearest.
    fn home(&self, point: DVec3) -> IVec3 {
        let place = self.place(point);
        let first = self.lattice.cells[0].0.map(|at| at as i32).into();
        let distance =
            |cell: &IVec3| place.distance_squared(place.clamp(cell.as_dvec3(), cell.as_dvec3() + 1.0));
        let within = |reach: i32| {
            let cells = cells_of(place.floor().as_ivec3() - reach, IVec3::splat(2 * reach + 1));
            cells.filter(|&cell| self.plain.get(cell)).min_by(|a, b| distance(a).total_cmp(&distance(b)))
        };
        [0, 1, 2, 4, 16].into_iter().find_map(within).unwrap_or(first)
    }

    /// Divides a surface along the grid. Also returns each facet's cell, and each new vertex as a weighted
    /// sum of old ones.
    fn divide(&self, source: &Surface) -> (Surface, Vec<IVec3>, Vec<Anchor>) {
        let dimension = self.lattice.grid.dimension;
        let mut surface = Surface { vertices: source.vertices.clone(), facets: Cells::new(dimension) };
        let mut homes = Vec::new();
        let mut blends = Vec::new();
        let mut known = BTreeMap::new();
        for (index, corners) in source.facets.iter().enumerate() {
            let facet = source.facet(index);
            let inward = -facet.area_vector().normalize_or_zero() * self.cell * 1e-3;
            self.lattice.grid.clip(facet.to_vec(), &mut |polygon, _| {
                let mut number = |&point: &DVec3| {
                    if let Some(corner) =
                        facet.iter().position(|&own| self.place(own).distance(self.place(point)) < ROUNDING)
                    {
                        return corners[corner];
                    }
                    let blend = Anchor::weighted(corners, facet.weights(point));
                    let mut ends: Vec<_> =
                        (0..4).filter(|&at| blend.weights[at] != 0.0).map(|at| blend.nodes[at]).collect();
                    ends.sort_unstable();
                    // The offset keeps the simple fractions of regular meshes from rounding either way.
                    let rounded = (self.place(point) / ROUNDING + 0.382).floor().as_i64vec3().to_array();
                    *known.entry((ends, rounded)).or_insert_with(|| {
                        surface.vertices.push(point);
                        blends.push(blend);
                        surface.vertices.len() as u32 - 1
                    })
                };
                let mut outline: Vec<u32> = polygon.iter().map(&mut number).collect();
                outline.dedup();
                let home = self.home(polygon.iter().sum::<DVec3>() / polygon.len() as f64 + inward);
                for rest in outline[1..].windows(dimension - 1).filter(|rest| !rest.contains(&outline[0])) {
                    surface.facets.push(&[&outline[..1], rest].concat());
                    homes.push(home);
                }
            });
        }
        (surface, homes, blends)
    }

    /// A cap is the convex hull of the face's corners within the shape, and of the `vertices` on the face.
    fn caps(&self, solid: &Solid, vertices: &[DVec3]) -> Vec<(Face, Vec<DVec3>)> {
        let Lattice { cells, grid, .. } = self.lattice;
        let mut faces = BTreeMap::new();
        let key = |cell: IVec3, axis: usize| (cell.z, cell.y, cell.x, axis);
        let tolerance = ROUNDING * self.cell.truncate().min_element();
        for &(index, _) in cells.iter().filter(|cell| cell.1 < 1.0) {
            let cell = IVec3::from(index.map(|at| at as i32));
            let is_partial =
                |axis| super::cells::across(cells, index, (axis, true)).is_some_and(|at| cells[at].1 < 1.0);
            for axis in (0..grid.dimension).filter(|&axis| is_partial(axis)) {
                let corners =
                    Voxel::face(2 * axis + 1, grid.dimension).map(|corner| (cell + steps(corner)).as_dvec3());
                let inside =
                    corners.filter(|&place| solid.contains(self.origin + place * self.cell, tolerance));
                faces.insert(key(cell, axis), inside.collect::<Vec<_>>());
            }
        }
        for place in vertices.iter().map(|&vertex| self.place(vertex)) {
            let [low, high] = [-ROUNDING, ROUNDING].map(|margin| (place + margin).floor().as_ivec3());
            for cell in cells_of(low, high - low + 1) {
                for axis in (0..grid.dimension).filter(|&axis| cell[axis] < high[axis]) {
                    faces.entry(key(cell, axis)).and_modify(|points| points.push(place));
                }
            }
        }
        let cap = |((z, y, x, axis), places): ((i32, i32, i32, usize), Vec<DVec3>)| {
            let outline = convex_outline(places, axis, grid.dimension).into_iter();
            let face = Face { cell: [x, y, z].map(|at| at as u16), axis: axis as u8 };
            (face, outline.map(|place| self.origin + place * self.cell).collect())
        };
        faces.into_iter().map(cap).collect()
    }
}

/// The convex hull of points in a plane across `axis`, wound to face along it, by Andrew's monotone chain.
fn convex_outline(mut places: Vec<DVec3>, axis: usize, dimension: usize) -> Vec<DVec3> {
    let flat = |place: &DVec3| match dimension {
        2 => DVec2::new(DVec2::AXES[axis].perp_dot(place.truncate()), 0.0),
        _ => DVec2::new(place[(axis + 1) % 3], place[(axis + 2) % 3]),
    };
    let rounded = |place: &DVec3| (flat(place) / ROUNDING).round().as_i64vec2().to_array();
    places.sort_by_key(rounded);
    places.dedup_by_key(|place| rounded(place));
    let chain = |places: &mut dyn Iterator<Item = &DVec3>| {
        let mut chain: Vec<DVec3> = Vec::new();
        for place in places {
            while let [.., a, b] = chain[..]
                && (flat(&b) - flat(&a)).perp_dot(flat(place) - flat(&a)) < 1e-4
            {
                chain.pop();
            }
            chain.push(*place);
        }
        chain.pop();
        chain
    };
    [chain(&mut places.iter()), chain(&mut places.iter().rev())].concat()
}
