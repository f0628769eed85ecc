//! The surface on which a ball's centre lies when it just touches a settled body.
//!
//! It is the body's own, moved out by the radius. A sharp edge opens into a strip, and a sharp corner into a cap. A hollow
//! that is too narrow for the ball would fold over, and is bridged.

use std::collections::BTreeMap;

use glam::DVec3;

use super::survey::Spot;
use crate::geometry::{Bounds, BoxTree, Cells, Simplex, Solid, Surface};
use crate::meshing::{Skin, UnionFind};
use crate::setup::{Body, SeedGrid};
use crate::{Error, Result};

/// The cosine of the angle between two facets beyond which their edge is sharp, as it is to the full body.
const CREASE: f64 = 0.8;
/// The least cosine between a new facet and the normals at its corners.
const LEAST_FACING: f64 = 0.6;
/// The most vertices of the body's own surface that are used. A finer one is meshed anew.
const MOST_POINTS: usize = 1500;
const LEAST_POINTS: usize = 40;
/// A model with little room keeps at least so many modes, and gives up vertices instead.
const LEAST_MODES: usize = 8;
/// The bytes of a vertex with its two facets, and those for each of its modes; and those of the rest of a model.
const VERTEX_BYTES: [usize; 2] = [88, 6];
const OTHER_BYTES: usize = 2 * CELLS + 4096;
/// About the cells of the grid of seeds.
const CELLS: usize = 4096;
/// The rounds in which hollows are bridged, and the part of the radius by which a seat may lie too near the body.
const ROUNDS: usize = 40;
const TOO_NEAR: f64 = 0.05;
/// The part of the radius beyond which a seat that is still off shows that this has failed.
const UNBRIDGED: f64 = 0.12;

#[derive(Clone, Copy)]
pub(super) struct Vertex {
    pub(super) spot: Spot,
    /// The ball's centre, and the normal of this surface there.
    pub(super) seat: DVec3,
    pub(super) normal: DVec3,
    /// Whether the ball rests on the two sides of a hollow there.
    pub(super) is_bridged: bool,
}

pub(super) struct TouchMesh {
    pub(super) vertices: Vec<Vertex>,
    pub(super) facets: Vec<[usize; 3]>,
    /// Points of the body at rest that are in a hole or a slot which could not be bridged.
    pub(super) narrows: Vec<DVec3>,
    radius: f64,
}

/// The finest mesh for a ball of that `radius` that leaves some modes `room`, in bytes.
pub(super) fn within(body: &Body, positions: &[DVec3], radius: f64, room: usize) -> Result<TouchMesh> {
    let (hull, mut points) = (&body.mesh.hull, MOST_POINTS);
    loop {
        let coarser = body.solid.as_ref().filter(|_| hull.vertices.len() > points);
        let coarser = coarser.map(|solid| body.mesh.hull_of_about(solid, points));
        let mesh = TouchMesh::new(coarser.as_ref().unwrap_or(hull), [&body.mesh.nodes, positions], radius);
        let modes = body.reduce.and_then(|own| own.modes).unwrap_or(LEAST_MODES);
        if mesh.most_modes(room) >= modes && mesh.facets.len() <= usize::from(u16::MAX) {
            return Ok(mesh);
        }
        points = points.min(hull.vertices.len()) * 4 / 5;
        if points < LEAST_POINTS {
            return Err(Error::bad_input(format!(
                "even its coarsest surface does not fit in the {room} bytes of flash that the board has beside the code; \
                 use a larger board"
            )));
        }
    }
}

/// The edges of a facet: each goes from a corner to the next.
fn edges<T: Copy>(facet: &[T]) -> impl Iterator<Item = [T; 2]> {
    (0..3).map(|at| [facet[at], facet[(at + 1) % 3]])
}

impl TouchMesh {
    /// From a `skin` whose nodes are at these places: at rest, and settled.
    fn new(skin: &Skin, nodes: [&[DVec3]; 2], radius: f64) -> Self {
        let surfaces = nodes.map(|own| skin.surface(own));
        let normals = [0, 1].map(|state| {
            (0..skin.facets.len())
                .map(|facet| surfaces[state].facet(facet).area_vector().normalize_or_zero())
                .collect::<Vec<_>>()
        });
        // Corners are numbered three to a facet. Those at one vertex with no sharp edge between them become one.
        let points = skin.facets.indices();
        let next = |corner: usize| corner - corner % 3 + (corner + 1) % 3;
        let starts: BTreeMap<_, _> =
            (0..points.len()).map(|corner| ([points[corner], points[next(corner)]], corner)).collect();
        let (mut groups, mut creases) = (UnionFind::new(points.len()), Vec::new());
        for (&[from, to], &own) in starts.iter().filter(|(edge, _)| edge[0] < edge[1]) {
            let Some(&other) = starts.get(&[to, from]) else { continue };
            let [first, second] = [own, other].map(|corner| normals[0][corner / 3]);
            let along = surfaces[0].vertices[to as usize] - surfaces[0].vertices[from as usize];
            if first.dot(second) < CREASE && first.cross(second).dot(along) > 0.0 {
                creases.push([next(own), own, next(other), other]);
            } else {
                groups.join(own, next(other));
                groups.join(next(own), other);
            }
        }
        let (mut numbers, mut spots) = (BTreeMap::new(), Vec::new());
        let corners: Vec<usize> = (0..points.len())
            .map(|corner| {
                let number = *numbers.entry(groups.of(corner)).or_insert(spots.len());
                if number == spots.len() {
                    let [rest, settled] =
                        [0, 1].map(|state| [surfaces[state].vertices[points[corner] as usize], DVec3::ZERO]);
                    spots.push(Spot { rest, settled });
                }
                spots[number].rest[1] += normals[0][corner / 3];
                spots[number].settled[1] += normals[1][corner / 3];
                number
            })
            .collect();
        let strips = creases
            .iter()
            .map(|crease| crease.map(|corner| corners[corner]))
            .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
        let strips = strips.filter(|own| edges(own).all(|[from, to]| from != to));
        let facets = corners.as_chunks().0.iter().copied().chain(strips).collect();
        let mut mesh = Self { vertices: Vec::new(), facets, narrows: Vec::new(), radius };
        mesh.vertices = spots.into_iter().map(|spot| mesh.vertex(spot)).collect();
        mesh.cap_corners();
        mesh.bridge(&Solid::from_surface(surfaces[1].clone()));
        mesh
    }

    /// The vertex over a spot whose normals may have any length.
    fn vertex(&self, Spot { rest, settled }: Spot) -> Vertex {
        let [rest, settled] = [rest, settled].map(|[point, normal]| [point, normal.normalize_or(DVec3::Y)]);
        Vertex {
            spot: Spot { rest, settled },
            seat: settled[0] + settled[1] * self.radius,
            normal: settled[1],
            is_bridged: false,
        }
    }

    /// The facet of each edge.
    fn owners(&self) -> BTreeMap<[usize; 2], usize> {
        self.facets
            .iter()
            .enumerate()
            .flat_map(|(at, facet)| edges(facet).map(move |edge| (edge, at)))
            .collect()
    }

    /// Closes the holes that are left where three strips or more meet.
    fn cap_corners(&mut self) {
        let owners = self.owners();
        let open = owners.keys().filter(|[from, to]| !owners.contains_key(&[*to, *from]));
        let mut following: BTreeMap<_, _> = open.map(|&[from, to]| (to, from)).collect();
        while let Some((first, mut last)) = following.pop_first() {
            while let Some(next) = following.remove(&last).filter(|&next| next != first) {
                self.facets.push([first, last, next]);
                last = next;
            }
        }
    }

    pub(super) fn triangle(&self, facet: &[usize; 3]) -> Simplex {
        Simplex::of(facet.map(|vertex| self.vertices[vertex].seat))
    }

    /// Smooths the seats that are too near the `body` or whose facets are folded, and moves them out again.
    fn bridge(&mut self, body: &Solid) {
        let radius = self.radius;
        let misfit = |seat: DVec3| {
            let gap = body.closest_point(seat).distance(seat);
            radius - if body.contains(seat, 0.0) { -gap } else { gap }
        };
        for _ in 0..ROUNDS {
            let mut is_bad: Vec<bool> = self
                .vertices
                .iter()
                .map(|own| body.is_near(own.seat, self.radius * (1.0 - TOO_NEAR)))
                .collect();
            let mut sums = vec![(DVec3::ZERO, DVec3::ZERO, 0.0); self.vertices.len()];
            for facet in &self.facets {
                let triangle = self.triangle(facet);
                for &vertex in facet {
                    is_bad[vertex] |= triangle.area_vector().dot(self.vertices[vertex].normal) < 0.0;
                    let normals: DVec3 = facet.iter().map(|&own| self.vertices[own].normal).sum();
                    sums[vertex] =
                        (sums[vertex].0 + triangle.centre(), sums[vertex].1 + normals, sums[vertex].2 + 1.0);
                }
            }
            for ((vertex, (centres, normals, count)), _) in
                self.vertices.iter_mut().zip(sums).zip(is_bad).filter(|own| own.1)
            {
                vertex.normal = normals.normalize_or(vertex.normal);
                vertex.seat = centres / count;
                for _ in 0..8 {
                    // It must not be pushed into the far side of a hole.
                    let (now, next) =
                        (misfit(vertex.seat), vertex.seat + vertex.normal * misfit(vertex.seat));
                    vertex.seat = if misfit(next).abs() < now.abs() { next } else { break };
                }
                vertex.is_bridged = true;
            }
        }
        let bridged = self.vertices.iter().filter(|own| own.is_bridged);
        self.narrows = bridged
            .filter(|own| misfit(own.seat).abs() > UNBRIDGED * radius)
            .map(|own| own.spot.rest[0])
            .collect();
    }

    /// The vertex in the middle of some others, on the smooth surface through them.
    pub(super) fn between(&self, corners: &[usize]) -> Vertex {
        let own: Vec<_> = corners.iter().map(|&vertex| self.vertices[vertex]).collect();
        let mean = |of: &dyn Fn(&Vertex) -> [DVec3; 2]| {
            let [point, normal] =
                [0, 1].map(|at| own.iter().map(|vertex| of(vertex)[at]).sum::<DVec3>() / own.len() as f64);
            let heights = own.iter().map(|vertex| (of(vertex)[0] - point).dot(of(vertex)[1]));
            let normal = normal.normalize_or(DVec3::Y);
            [point + normal * (0.5 * heights.sum::<f64>() / own.len() as f64), normal]
        };
        let spot =
            Spot { rest: mean(&|vertex| vertex.spot.rest), settled: mean(&|vertex| vertex.spot.settled) };
        let [foot, normal] = mean(&|vertex| [vertex.seat - vertex.normal * self.radius, vertex.normal]);
        Vertex {
            spot,
            seat: foot + normal * self.radius,
            normal,
            is_bridged: own.iter().any(|vertex| vertex.is_bridged),
        }
    }

    /// Halves an edge at a new `vertex`, and the facets on it, unless one would then be seen edge on. Returns whether it did.
    pub(super) fn split(&mut self, ends: [usize; 2], vertex: Vertex) -> bool {
        let middle = self.vertices.len();
        self.vertices.push(vertex);
        let on_edge =
            self.facets.iter().enumerate().filter(|(_, facet)| ends.iter().all(|end| facet.contains(end)));
        let halves: Vec<_> = on_edge
            .map(|(at, facet)| (at, ends.map(|end| facet.map(|own| if own == end { middle } else { own }))))
            .collect();
        let faces_out = |facet: &[usize; 3]| {
            let normal = self.triangle(facet).area_vector().normalize_or_zero();
            facet.iter().all(|&corner| self.vertices[corner].normal.dot(normal) > LEAST_FACING)
        };
        if !halves.iter().flat_map(|own| &own.1).all(faces_out) {
            self.vertices.pop();
            return false;
        }
        for (at, [first, second]) in halves {
            self.facets[at] = first;
            self.facets.push(second);
        }
        true
    }

    /// Each edge once.
    pub(super) fn edges(&self) -> impl Iterator<Item = [usize; 2]> {
        self.facets.iter().flat_map(|facet| edges(facet)).filter(|[from, to]| from < to)
    }

    /// How many modes a model of so many bytes has `room` for beside it.
    pub(super) fn most_modes(&self, room: usize) -> usize {
        (room.saturating_sub(OTHER_BYTES) / self.vertices.len()).saturating_sub(VERTEX_BYTES[0])
            / VERTEX_BYTES[1]
    }

    /// How many more vertices it has `room` for, with so many `modes`.
    pub(super) fn spare_vertices(&self, room: usize, modes: usize) -> usize {
        (room.saturating_sub(OTHER_BYTES) / (VERTEX_BYTES[0] + modes * VERTEX_BYTES[1]))
            .saturating_sub(self.vertices.len())
    }

    /// Each facet's corners, and the facet across from each. One with no neighbour has itself.
    pub(super) fn joined(&self) -> Vec<[u16; 6]> {
        let owners = self.owners();
        let join = |(at, &[a, b, c]): (usize, &[usize; 3])| {
            let [first, second, third] =
                [[c, b], [a, c], [b, a]].map(|edge| owners.get(&edge).copied().unwrap_or(at));
            [a, b, c, first, second, third].map(|index| index as u16)
        };
        self.facets.iter().enumerate().map(join).collect()
    }

    /// A grid that reaches a cell beyond it.
    pub(super) fn seeds(&self) -> SeedGrid {
        let mut surface =
            Surface { vertices: self.vertices.iter().map(|own| own.seat).collect(), facets: Cells::new(3) };
        self.facets.iter().for_each(|facet| surface.facets.push(&facet.map(|vertex| vertex as u32)));
        let bounds = Bounds::of(surface.vertices.iter().copied());
        let counts_at = |cell: f64| (bounds.size() / cell).ceil() + 2.0;
        let cells = (0..).map(|step| bounds.size().max_element() / 256.0 * 1.02f64.powi(step));
        let cell = cells
            .into_iter()
            .find(|&cell| counts_at(cell).element_product() <= CELLS as f64)
            .unwrap_or_default();
        let (origin, counts) = (bounds.centre() - counts_at(cell) * cell / 2.0, counts_at(cell).as_uvec3());
        let tree = BoxTree::of_cells(&surface.vertices, &surface.facets);
        let seed = |at: u32| {
            let place = glam::uvec3(at % counts.x, at / counts.x % counts.y, at / (counts.x * counts.y));
            let centre = origin + (place.as_dvec3() + 0.5) * cell;
            tree.nearest(centre, |facet| surface.facet(facet).closest_point(centre).distance_squared(centre))
                .unwrap_or(0) as u16
        };
        SeedGrid {
            origin,
            cell,
            counts: counts.to_array(),
            seeds: (0..counts.element_product()).map(seed).collect(),
        }
    }
}
