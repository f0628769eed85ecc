//! The material of each element. One that straddles the border of a part takes the mean by volume.

use glam::DVec3;

use super::borders::Owner;
use super::{BodyMesh, Material, MeshSpec, Resolution};
use crate::geometry::{Bounds, Simplex, Solid};

/// Points tried in an element that straddles a border.
const SAMPLES: u32 = 256;
/// The steps of Roberts's sequence, which fills a cube evenly: 1/g, 1/g² and 1/g³, where g⁴ = g + 1.
const STRIDE: DVec3 = DVec3::new(0.819_172_513_396_164_4, 0.671_043_606_703_789_2, 0.549_700_477_901_970_2);

/// How a simplex comes by its material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ownership {
    /// It has the mean of whatever lies in it.
    ByVolume,
    /// The mesh follows a border here, and all of the simplex counts as this owner's.
    Whole(Owner),
}

pub(super) struct MaterialMixer<'a> {
    solid: &'a Solid,
    spec: &'a MeshSpec,
}

impl<'a> MaterialMixer<'a> {
    pub(super) fn new(solid: &'a Solid, spec: &'a MeshSpec) -> Self {
        Self { solid, spec }
    }

    /// The mean material of the part of a box that the body fills.
    pub(super) fn in_cell(&self, cell: Bounds) -> Material {
        self.mean(&self.owners_in_cell(cell))
    }

    pub(super) fn in_simplex(&self, simplex: &Simplex, ownership: Option<&Ownership>) -> Material {
        self.mean(&self.given_owners(simplex, ownership))
    }

    fn given_owners(&self, simplex: &Simplex, ownership: Option<&Ownership>) -> Vec<Owner> {
        if let Some(&Ownership::Whole(owner)) = ownership {
            vec![owner]
        } else {
            self.owners_in_simplex(simplex)
        }
    }

    fn owners_in_cell(&self, cell: Bounds) -> Vec<Owner> {
        let low = cell.min;
        let centre = cell.centre();
        let size = cell.size();
        let points = even_points().map(|at| low + at * size).filter(|&point| self.solid.contains(point, 0.0));
        let owners = self.owners(centre, size.length() / 2.0, points);
        if owners.is_empty() { vec![self.owner(self.solid.closest_point(centre), centre)] } else { owners }
    }

    /// The owners of points that fill the simplex evenly.
    pub(super) fn owners_in_simplex(&self, simplex: &Simplex) -> Vec<Owner> {
        let centre = simplex.centre();
        let reach = simplex.iter().map(|corner| corner.distance(centre)).fold(0.0, f64::max);
        // The gaps between sorted uniform numbers are uniform barycentric weights.
        let points = even_points().map(|at| {
            let cuts = &mut at.to_array()[..simplex.len() - 1];
            cuts.sort_by(|a, b| b.total_cmp(a));
            simplex[0]
                + simplex.windows(2).zip(cuts).map(|(ends, cut)| (ends[1] - ends[0]) * *cut).sum::<DVec3>()
        });
        self.owners(centre, reach, points)
    }

    /// The owner of a point in the element that has this `centre`.
    fn owner(&self, point: DVec3, centre: DVec3) -> Owner {
        self.spec
            .parts
            .iter()
            .rposition(|part| part.region.contains(if part.is_of_elements { centre } else { point }, 0.0))
    }

    /// The owner of each of `points`, which lie within `reach` of `centre`. If no border comes that near, one
    /// owner stands for all.
    fn owners(&self, centre: DVec3, reach: f64, points: impl Iterator<Item = DVec3>) -> Vec<Owner> {
        if self.spec.parts.iter().all(|part| part.is_of_elements || !part.region.is_near(centre, reach)) {
            return vec![self.owner(centre, centre)];
        }
        points.map(|point| self.owner(point, centre)).collect()
    }

    fn mean(&self, owners: &[Owner]) -> Material {
        let material = |owner: Owner| owner.map_or(self.spec.material, |part| self.spec.parts[part].material);
        let mean = |value: fn(Material) -> f64| {
            let first = value(material(owners[0]));
            first
                + owners.iter().map(|&owner| value(material(owner)) - first).sum::<f64>()
                    / owners.len() as f64
        };
        // Laws cannot be averaged, so the one that gives the most stiffness is taken.
        let stiffness = |law: usize| -> f64 {
            owners
                .iter()
                .map(|&owner| material(owner))
                .filter(|own| own.law == law)
                .map(|own| own.young)
                .sum()
        };
        let first = material(owners[0]).law;
        let law = owners.iter().map(|&owner| material(owner).law).fold(first, |best, law| {
            if law != best && stiffness(law) > stiffness(best) { law } else { best }
        });
        Material { young: mean(|m| m.young), poisson: mean(|m| m.poisson), density: mean(|m| m.density), law }
    }
}

/// For each part, its weight in the material of each simplex of `mesh`, which was made from `solid` and
/// `spec`.
pub(crate) fn part_fractions(solid: &Solid, spec: &MeshSpec, mesh: &BodyMesh) -> Vec<Vec<f64>> {
    if spec.parts.is_empty() {
        return Vec::new();
    }
    let mixer = MaterialMixer::new(solid, spec);
    let lattice =
        matches!((spec.resolution, solid.mesh()), (Resolution::Cell(_), _) | (Resolution::Default, None));
    let mut fractions = vec![Vec::new(); spec.parts.len()];
    for (index, nodes) in mesh.simplices.iter().enumerate() {
        let simplex = Simplex::new(&mesh.nodes, nodes);
        // Each simplex of a lattice spans its cell, and has the cell's material.
        let cell = Bounds::of(simplex.iter().copied());
        let owners = if lattice {
            mixer.owners_in_cell(cell)
        } else {
            mixer.given_owners(&simplex, mesh.ownership.get(index))
        };
        for (part, fractions) in fractions.iter_mut().enumerate() {
            fractions.push(
                owners.iter().filter(|&&owner| owner == Some(part)).count() as f64 / owners.len() as f64,
            );
        }
    }
    fractions
}

fn even_points() -> impl Iterator<Item = DVec3> {
    (0..SAMPLES).map(|step| (STRIDE * f64::from(step) + 0.5).fract())
}
