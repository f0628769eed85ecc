//! One way of holding the body, the loads put on it there, and how far springs are from the references.
//!
//! A load's error is √(Σ w|u − u*|² / Σ w|u*|²) over the nodes, with free motions taken out of both.

use glam::{BVec3, DMat3, DVec3};

use crate::Result;
use crate::geometry::Simplex;
use crate::meshing::{BodyMesh, Spring};
use crate::statics::dense::outer;
use crate::statics::field::{Field, add_scaled, plus};
use crate::statics::{Elements, Kinematics, Solver, Space, Truss};

/// What a load is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Stretch,
    Shear,
    Bending,
    /// Twisting, and the other stresses that make the linear ones complete.
    GradedShear,
    /// One of the scene's own load cases.
    Scene,
    /// A natural mode φ, as the answer to the load ω²Mφ.
    Mode,
    /// A load that checks the fit, and is never fitted.
    Check,
}

impl Role {
    /// Deussen, Kobbelt and Tücke shear each pair of axes both ways, which differ only by a rotation.
    /// A coarse mesh that stretches truly is too stiff in bending, so bending gets a lower weight as a
    /// compromise.
    fn weight(self) -> f64 {
        match self {
            Self::Stretch | Self::Check => 1.0,
            Self::Shear => 2.0,
            Self::Bending => 0.35,
            Self::GradedShear => 0.05,
            Self::Scene | Self::Mode => 4.0,
        }
    }
}

pub(super) struct Case {
    pub(super) role: Role,
    pub(super) load: Field,
    /// How far pins move their nodes.
    pub(super) prescribed: Option<Field>,
    pub(super) reference: Field,
}

pub(super) struct Rig<'a> {
    pub(super) solver: Solver<'a>,
    pub(super) cases: Vec<Case>,
}

impl<'a> Rig<'a> {
    /// Makes a rig that can solve for any stiffnesses of any of these `springs`.
    pub(super) fn new(space: &'a Space, springs: &[Spring], held: &[BVec3], threads: usize) -> Result<Self> {
        let solver = Solver::new(space, &Truss::new(space, springs), held)?.on_threads(threads);
        Ok(Self { solver, cases: Vec::new() })
    }

    /// `reference` may go on past the mesh's own nodes. A case that moves nothing is left out.
    pub(super) fn add(&mut self, mut case: Case) {
        case.reference.truncate(case.load.len());
        self.solver.remove_free_motions(&mut case.reference);
        if case.reference.iter().any(|moved| *moved != DVec3::ZERO) {
            self.cases.push(case);
        }
    }

    /// The displacement in each case. The solver is left with the factor of these springs.
    pub(super) fn displace(&mut self, springs: &[Spring]) -> Result<Vec<Field>> {
        let truss = Truss::new(self.solver.space(), springs);
        self.solver.factor(&truss)?;
        Ok(displacements(&self.solver, &truss, self.cases.iter().map(|c| (&c.load, c.prescribed.as_ref()))))
    }
}

/// The displacement under each load and movement of the pins, for the `elements` that were factored.
pub(super) fn displacements<'f>(
    solver: &Solver,
    elements: &dyn Elements,
    cases: impl Iterator<Item = (&'f Field, Option<&'f Field>)> + Clone,
) -> Vec<Field> {
    let unbalanced = |(load, moved): (&Field, Option<&Field>)| match moved {
        Some(moved) => plus(load, -1.0, &elements.holding_force(moved, Kinematics::Small)),
        None => load.clone(),
    };
    let mut fields: Vec<Field> = cases.clone().map(unbalanced).collect();
    solver.solve(&mut fields);
    for (field, moved) in fields.iter_mut().zip(cases).filter_map(|(field, case)| Some((field, case.1?))) {
        add_scaled(field, 1.0, moved);
        solver.remove_free_motions(field);
    }
    fields
}

/// How much each node counts.
pub(super) struct ErrorNorm {
    pub(super) weights: Vec<f64>,
}

impl ErrorNorm {
    /// Weighs each node as an inner, border or corner node. One that overhangs the shape counts for less.
    pub(super) fn new(mesh: &BodyMesh, [inner, border, corner]: [f64; 3]) -> Self {
        let mut fills = vec![0.0f64; mesh.nodes.len()];
        for (nodes, &fill) in mesh.simplices.iter().zip(&mesh.fill) {
            nodes.iter().for_each(|&node| fills[node as usize] = fills[node as usize].max(fill));
        }
        let mut normals = vec![Vec::new(); mesh.nodes.len()];
        for facet in mesh.simplices.boundary().iter() {
            let normal = Simplex::new(&mesh.nodes, facet).area_vector().normalize_or_zero();
            facet.iter().for_each(|&node| normals[node as usize].push(normal));
        }
        let weight = |normals: &Vec<DVec3>| match normals.len() {
            0 => inner,
            _ if is_corner(normals, mesh.dimension) => corner,
            _ => border,
        };
        Self { weights: normals.iter().zip(fills).map(|(normals, fill)| weight(normals) * fill).collect() }
    }

    pub(super) fn inner(&self, a: &[DVec3], b: &[DVec3]) -> f64 {
        self.weights.iter().zip(a).zip(b).map(|((weight, a), b)| weight * a.dot(*b)).sum()
    }

    /// What Σ w|u − u*|² is multiplied by in the mean square error of cases whose weights add up to `total`.
    pub(super) fn scale(&self, case: &Case, total: f64) -> f64 {
        case.role.weight() / total / self.inner(&case.reference, &case.reference)
    }

    /// The root mean square of these cases' errors.
    pub(super) fn error<'c>(&self, outcomes: impl Iterator<Item = (&'c Case, &'c Field)> + Clone) -> f64 {
        let total = total_weight(outcomes.clone().map(|(case, _)| case));
        let squares = outcomes.map(|(case, displacement)| {
            let miss = plus(displacement, -1.0, &case.reference);
            self.scale(case, total) * self.inner(&miss, &miss)
        });
        squares.fold(0.0, |sum, square| sum + square).sqrt()
    }

    /// The error of these springs over all cases of all rigs.
    pub(super) fn error_of(&self, rigs: &mut [Rig], springs: &[Spring]) -> Result<f64> {
        let fields = displace_all(rigs, springs)?;
        Ok(self.error(cases(rigs).zip(&fields)))
    }
}

pub(super) fn cases<'r>(rigs: &'r [Rig]) -> impl Iterator<Item = &'r Case> + Clone {
    rigs.iter().flat_map(|rig| &rig.cases)
}

pub(super) fn displace_all(rigs: &mut [Rig], springs: &[Spring]) -> Result<Vec<Field>> {
    let fields: Result<Vec<_>> = rigs.iter_mut().map(|rig| rig.displace(springs)).collect();
    Ok(fields?.into_iter().flatten().collect())
}

pub(super) fn total_weight<'c>(cases: impl Iterator<Item = &'c Case>) -> f64 {
    cases.map(|case| case.role.weight()).sum()
}

/// The determinant is 1 at a right angle, and ½ where an outline turns by 45°.
fn is_corner(normals: &[DVec3], dimension: usize) -> bool {
    let spread: DMat3 = normals.iter().map(|&normal| outer(normal, normal)).sum();
    let unused = DMat3::from_diagonal(DVec3::Z * (3 - dimension) as f64);
    (spread * (dimension as f64 / normals.len() as f64) + unused).determinant() > 0.5
}
