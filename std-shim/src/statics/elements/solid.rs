//! Corotational triangles (in plane stress) and tetrahedra, linear or quadratic.
//!
//! Taken point by point, the term λθ²/2 of the [energy](super::corotated) locks as ν nears ½. So it may be taken over *patches* of integration points,
//! as (Σ cθ)² / 2Σc with c = λ × the point's volume in the patch:
//!
//! - a mixed element has a patch around each node, after Bonet and Burton, "A simple average nodal
//!   pressure tetrahedral element";
//! - a quadratic element is its own patch, for the part of λ above [`POINTWISE_LAMBDA`].

use glam::{DMat3, DVec3};

use super::corotated::{Deformation, Law};
use super::{AddBlock, Elements, Kinematics};
use crate::geometry::Simplex;
use crate::meshing::Material;
use crate::scene::Element;
use crate::statics::dense::{outer, trace};
use crate::statics::space::Space;

/// In units of μ. Up to ν = 0.45 a quadratic element is the textbook one.
const POINTWISE_LAMBDA: f64 = 9.0;

/// The gradient of each of a cell's shape functions; unused places are zero.
type Gradients = [DVec3; 10];

pub(crate) struct Solid<'a> {
    space: &'a Space,
    moduli: Vec<Moduli>,
    /// The gradients of each cell's barycentric weights.
    slopes: Vec<[DVec3; 4]>,
    /// The barycentric coordinates of a cell's integration points, which have equal weights.
    points: Vec<[f64; 4]>,
    /// The cells of each patch.
    patches: Vec<Vec<u32>>,
    /// In how many patches a cell takes part.
    overlap: f64,
}

#[derive(Clone, Copy)]
struct Moduli {
    shear: f64,
    /// The part of λ that acts on a point's own dilation.
    pointwise: f64,
    /// The part that acts on the mean dilation of patches.
    averaged: f64,
}

/// Lamé's λ and μ; in 2-D, those of plane stress.
pub(crate) fn lame(young: f64, poisson: f64, dimension: usize) -> (f64, f64) {
    pliant_core::define::MaterialDef::new(young, poisson).lame(dimension)
}

impl<'a> Solid<'a> {
    /// `materials` has one entry for each cell. `element` matters on a linear space only.
    pub(crate) fn new(space: &'a Space, materials: &[Material], element: Element) -> Self {
        let constants =
            materials.iter().map(|material| lame(material.young, material.poisson, space.dimension));
        Self::with_lame(space, constants, element)
    }

    /// The same from each cell's λ and μ.
    pub(crate) fn with_lame(
        space: &'a Space,
        lame: impl Iterator<Item = (f64, f64)>,
        element: Element,
    ) -> Self {
        let split = |(lambda, shear): (f64, f64)| {
            let pointwise = match element {
                _ if space.is_quadratic() => lambda.min(POINTWISE_LAMBDA * shear),
                Element::Mixed => lambda.min(0.0),
                Element::Linear => lambda,
            };
            Moduli { shear, pointwise, averaged: lambda - pointwise }
        };
        let cells = 0..space.cells.len() as u32;
        let (patches, overlap) = match element {
            _ if space.is_quadratic() => (cells.map(|cell| vec![cell]).collect(), 1),
            Element::Mixed => (cells_around_nodes(space), space.dimension + 1),
            Element::Linear => (Vec::new(), 1),
        };
        let (moduli, points) = (lame.map(split).collect(), integration_points(space));
        let slopes =
            space.cells.iter().map(|cell| Simplex::new(&space.nodes, &cell[..=space.dimension]).gradients());
        Self { space, moduli, slopes: slopes.collect(), points, patches, overlap: overlap as f64 }
    }

    /// The place, the volume and the shape functions' gradients at each of a cell's integration points.
    pub(crate) fn quadrature(&self, cell: usize) -> impl Iterator<Item = (DVec3, f64, Gradients)> {
        let corners = Simplex::new(&self.space.nodes, &self.space.cells[cell][..=self.space.dimension]);
        self.points.iter().map(move |&at| {
            let place = corners.iter().zip(at).map(|(corner, weight)| *corner * weight).sum();
            (place, self.point_volume(cell), self.gradients(cell, at))
        })
    }

    fn gradients(&self, cell: usize, at: [f64; 4]) -> Gradients {
        let corners = self.space.dimension + 1;
        let linear = &self.slopes[cell];
        let mut shape = [DVec3::ZERO; 10];
        if !self.space.is_quadratic() {
            shape[..4].copy_from_slice(linear);
            return shape;
        }
        (0..corners).for_each(|i| shape[i] = linear[i] * (4.0 * at[i] - 1.0));
        for (node, &[i, j]) in (corners..).zip(Simplex::edges(corners)) {
            shape[node] = (linear[i] * at[j] + linear[j] * at[i]) * 4.0;
        }
        shape
    }

    fn deform(
        &self,
        cell: usize,
        gradients: &Gradients,
        field: &[DVec3],
        kinematics: Kinematics,
    ) -> Deformation {
        Deformation::of((&self.space.cells[cell], gradients), field, kinematics, self.space.dimension)
    }

    /// The deformation at each integration point, cell by cell.
    fn deformations(&self, displacement: &[DVec3], kinematics: Kinematics) -> Vec<Deformation> {
        let at = |cell, point| self.deform(cell, &self.gradients(cell, point), displacement, kinematics);
        (0..self.moduli.len())
            .flat_map(|cell| self.points.iter().map(move |&point| at(cell, point)))
            .collect()
    }

    fn of_cell<'d>(&self, cell: usize, deformations: &'d [Deformation]) -> &'d [Deformation] {
        &deformations[cell * self.points.len()..][..self.points.len()]
    }

    fn point_volume(&self, cell: usize) -> f64 {
        self.space.volumes[cell] / self.points.len() as f64
    }

    /// The weight c of each of a cell's points in each of its patches.
    fn patch_weight(&self, cell: usize) -> f64 {
        self.moduli[cell].averaged * self.point_volume(cell) / self.overlap
    }

    fn patch_total(&self, patch: &[u32]) -> f64 {
        patch.iter().map(|&cell| self.patch_weight(cell as usize)).sum::<f64>() * self.points.len() as f64
    }

    /// The patches' energy, and the tension that they put in each cell.
    fn patch_tensions(&self, deformations: &[Deformation]) -> (f64, Vec<f64>) {
        let mut tensions = vec![0.0; self.moduli.len()];
        let mut energy = 0.0;
        for patch in &self.patches {
            let total = self.patch_total(patch);
            if total <= 0.0 {
                continue;
            }
            let cells = || patch.iter().map(|&cell| cell as usize);
            let dilation =
                |cell| self.of_cell(cell, deformations).iter().map(|d| trace(d.strain)).sum::<f64>();
            let mean = cells().map(|cell| self.patch_weight(cell) * dilation(cell)).sum::<f64>() / total;
            energy += 0.5 * total * mean * mean;
            cells().for_each(|cell| tensions[cell] += self.moduli[cell].averaged * mean / self.overlap);
        }
        (energy, tensions)
    }

    fn law(&self, cell: usize, tension: f64) -> Law {
        let Moduli { shear, pointwise, .. } = self.moduli[cell];
        Law { shear, lambda: pointwise, tension, dimension: self.space.dimension }
    }

    fn patch_stiffness(&self, patch: &[u32], deformations: &[Deformation], add: &mut AddBlock) {
        let total = self.patch_total(patch);
        if total <= 0.0 {
            return;
        }
        let mut growth: Vec<(u32, DVec3)> = Vec::new();
        for cell in patch.iter().map(|&cell| cell as usize) {
            for (&point, deformation) in self.points.iter().zip(self.of_cell(cell, deformations)) {
                for (&node, gradient) in self.space.cells[cell].iter().zip(self.gradients(cell, point)) {
                    let term = deformation.rotation * gradient * self.patch_weight(cell);
                    match growth.iter_mut().find(|(known, _)| *known == node) {
                        Some((_, sum)) => *sum += term,
                        None => growth.push((node, term)),
                    }
                }
            }
        }
        for (i, &(a, first)) in growth.iter().enumerate() {
            growth[..=i].iter().for_each(|&(b, second)| add(a, b, outer(first / total, second)));
        }
    }
}

impl Elements for Solid<'_> {
    fn couplings(&self, visit: &mut dyn FnMut(&[u32])) {
        if self.overlap == 1.0 {
            return self.space.cells.iter().for_each(visit);
        }
        for patch in &self.patches {
            let mut nodes: Vec<u32> =
                patch.iter().flat_map(|&c| &self.space.cells[c as usize]).copied().collect();
            nodes.sort_unstable();
            nodes.dedup();
            visit(&nodes);
        }
    }

    fn energy(&self, displacement: &[DVec3], kinematics: Kinematics, gradient: &mut [DVec3]) -> f64 {
        let deformations = self.deformations(displacement, kinematics);
        let (mut energy, tensions) = self.patch_tensions(&deformations);
        for (cell, nodes) in self.space.cells.iter().enumerate() {
            let (law, volume) = (self.law(cell, tensions[cell]), self.point_volume(cell));
            for (&point, at) in self.points.iter().zip(self.of_cell(cell, &deformations)) {
                energy += volume * law.energy(at);
                let piola = law.piola(at) * volume;
                let shape = self.gradients(cell, point);
                nodes.iter().zip(shape).for_each(|(&node, shape)| gradient[node as usize] += piola * shape);
            }
        }
        energy
    }

    fn stiffness(&self, displacement: &[DVec3], add: &mut AddBlock) {
        let deformations = self.deformations(displacement, Kinematics::Large);
        for (cell, tension) in self.patch_tensions(&deformations).1.into_iter().enumerate() {
            for (&point, at) in self.points.iter().zip(self.of_cell(cell, &deformations)) {
                let shape = (&self.space.cells[cell], &self.gradients(cell, point)[..]);
                self.law(cell, tension).stiffness(shape, at, self.point_volume(cell), add);
            }
        }
        self.patches.iter().for_each(|patch| self.patch_stiffness(patch, &deformations, add));
    }

    fn stress(&self, displacement: &[DVec3], kinematics: Kinematics) -> Option<Vec<DMat3>> {
        let tensions = self.patch_tensions(&self.deformations(displacement, kinematics)).1;
        let mut sums = vec![(DMat3::ZERO, f64::MIN_POSITIVE); self.space.corner_count()];
        for (cell, nodes) in self.space.cells.iter().enumerate() {
            for (corner, &node) in nodes[..=self.space.dimension].iter().enumerate() {
                let gradients = self.gradients(cell, std::array::from_fn(|i| f64::from(i == corner)));
                let at = self.deform(cell, &gradients, displacement, kinematics);
                let stress = self.law(cell, tensions[cell]).cauchy(&at, kinematics);
                sums[node as usize].0 += stress * self.space.volumes[cell];
                sums[node as usize].1 += self.space.volumes[cell];
            }
        }
        Some(sums.into_iter().map(|(sum, volume)| sum / volume).collect())
    }
}

fn cells_around_nodes(space: &Space) -> Vec<Vec<u32>> {
    let mut around = vec![Vec::new(); space.nodes.len()];
    for (cell, nodes) in space.cells.iter().enumerate() {
        nodes.iter().for_each(|&node| around[node as usize].push(cell as u32));
    }
    around
}

/// The centroid, or the d + 1 points that integrate a quadratic exactly.
fn integration_points(space: &Space) -> Vec<[f64; 4]> {
    let corners = (space.dimension + 1) as f64;
    if !space.is_quadratic() {
        return vec![[1.0 / corners; 4]];
    }
    let far = (1.0 - 1.0 / (corners + 1.0).sqrt()) / corners;
    let near = 1.0 - (corners - 1.0) * far;
    (0..=space.dimension)
        .map(|corner| std::array::from_fn(|i| if i == corner { near } else { far }))
        .collect()
}
