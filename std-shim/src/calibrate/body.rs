//! The calibration of one body: its masses, then its springs, and its errors before and after.

use super::budget::Budget;
use super::continuum::Continuum;
use super::network::Network;
use super::picture::Comparison;
use super::references::References;
use super::rig::{Case, ErrorNorm, Rig, Role, cases, displace_all};
use super::search::Search;
use super::{BodyFit, CalibrateSettings, Change};
use crate::geometry::Solid;
use crate::meshing::{BodyMesh, Spring, match_moments};
use crate::setup::{Body, Setup};
use crate::statics::field::Field;
use crate::statics::{Solver, Space, Supports, Truss, lowest_modes};
use crate::{Progress, Result, Silent};

/// The least share of its mass that a node keeps when the moments are matched.
const MASS_FLOOR: f64 = 0.6;
/// Above this many nodes, references use linear elements: quadratic ones would take minutes and gigabytes.
const MAX_QUADRATIC_NODES: usize = 6000;

pub(super) struct Fitted {
    pub(super) mesh: BodyMesh,
    /// The errors of the fit. Its `substeps` are filled in later, after baking.
    pub(super) fit: BodyFit,
    pub(super) comparisons: Vec<Comparison>,
    pub(super) interrupted: bool,
}

pub(super) struct Job<'s> {
    pub(super) setup: &'s Setup,
    pub(super) index: usize,
    pub(super) solid: &'s Solid,
    pub(super) settings: &'s CalibrateSettings,
}

impl Job<'_> {
    fn body(&self) -> &Body {
        &self.setup.bodies[self.index]
    }

    /// The bound on the body's highest ω² may rise by the factor `growth`.
    pub(super) fn run(&self, growth: f64, progress: &mut dyn Progress) -> Result<Fitted> {
        let before = &self.body().mesh;
        let ceiling = growth * Budget::rate_of(before);
        let mut mesh = self.with_true_moments(ceiling);
        let space = Space::linear(&mesh);
        let network = Network::new(&mesh, self.solid, self.settings, ceiling);
        let (mut rigs, frequencies) = self.rigs(&mesh, &space, &network, progress)?;

        let plain = ErrorNorm::new(&mesh, [1.0; 3]);
        let weighted = ErrorNorm::new(&mesh, self.settings.weights);
        let fitted_rigs = rigs.len() - 1;
        let mut search = Search {
            settings: self.settings,
            seed: self.setup.seed,
            measure: &weighted,
            rigs: &mut rigs[..fitted_rigs],
            progress,
            interrupted: false,
        };
        mesh.springs = with_damping(self.body(), search.best(&network, &before.springs)?);
        let interrupted = search.interrupted;

        let fields = Change {
            before: displace_all(&mut rigs, &before.springs)?,
            after: displace_all(&mut rigs, &mesh.springs)?,
        };
        let outcomes = Outcomes { cases: cases(&rigs).collect(), fields };
        let has_scene = outcomes.cases.iter().any(|case| case.role == Role::Scene);
        let fit = BodyFit {
            name: self.body().name.clone(),
            nodes: mesh.nodes.len(),
            springs: Change { before: before.springs.len(), after: mesh.springs.len() },
            substeps: Change::default(),
            error: outcomes.error(&plain, &[Role::Stretch, Role::Shear, Role::Bending, Role::GradedShear]),
            check: outcomes.error(&plain, &[Role::Check]),
            quality: outcomes.error(&weighted, &[Role::Stretch, Role::Shear]),
            scene: has_scene.then(|| outcomes.error(&plain, &[Role::Scene])),
            moment_error: mesh.moment_error(self.solid),
            frequencies: Change {
                before: self.frequencies(before, frequencies.len())?,
                after: self.frequencies(&mesh, frequencies.len())?,
            },
            reference_frequencies: frequencies,
        };
        let comparisons = [(Role::Shear, "shear"), (Role::Check, "cantilever, not fitted")];
        let comparisons =
            comparisons.into_iter().filter_map(|(role, name)| outcomes.comparison(&plain, role, name));
        Ok(Fitted { comparisons: comparisons.collect(), mesh, fit, interrupted })
    }

    /// A lattice of whole cells and a file's elements come with lumped masses, whose inertia is too large.
    fn with_true_moments(&self, ceiling: f64) -> BodyMesh {
        let given = &self.body().mesh;
        let mut matched = self.body().mesh.clone();
        let helps =
            given.moment_error(self.solid) > 1e-9 && match_moments(&mut matched, self.solid, &[MASS_FLOOR]);
        if helps && Budget::rate_of(&matched) <= ceiling { matched } else { given.clone() }
    }

    /// Returns the rigs to fit followed by the rig to check, and the material's natural frequencies.
    fn rigs<'a>(
        &self,
        mesh: &BodyMesh,
        space: &'a Space,
        network: &Network,
        progress: &mut dyn Progress,
    ) -> Result<(Vec<Rig<'a>>, Vec<f64>)> {
        const STAGE: &str = "finding references";
        progress.proceed(STAGE, 0.0)?;
        let fine =
            if mesh.nodes.len() <= MAX_QUADRATIC_NODES { Space::quadratic(mesh) } else { space.clone() };
        let continuum = &Continuum::new(&fine, self.body());
        let CalibrateSettings { bending, scene_loads, modes, threads, .. } = *self.settings;
        let references = References {
            mesh,
            space,
            springs: &network.start,
            continuum,
            shape: self.solid.moments(),
            threads,
        };
        let mut rigs = vec![references.test_rig(bending)?];
        let mut frequencies = Vec::new();
        if scene_loads || modes > 0 {
            progress.proceed(STAGE, 0.3)?;
            let (rig, found) =
                references.scene_rig(self.setup, self.index, (scene_loads, modes), progress)?;
            rigs.extend((!rig.cases.is_empty()).then_some(rig));
            frequencies = found;
        }
        progress.proceed(STAGE, 0.5)?;
        rigs.push(references.check_rig()?);
        Ok((rigs, frequencies))
    }

    fn frequencies(&self, mesh: &BodyMesh, count: usize) -> Result<Vec<f64>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let space = Space::linear(mesh);
        let truss = Truss::new(&space, &mesh.springs);
        let mut solver = Solver::new(&space, &truss, &Supports::new(self.setup, self.index, &space).held)?;
        solver.factor(&truss)?;
        Ok(lowest_modes(&solver, count, &mut Silent)?.iter().map(|mode| mode.frequency).collect())
    }
}

/// A viscosity acts in proportion to each spring's stiffness, as it did before around the spring's ends.
/// A `spring_damping` stays on the springs that had it.
fn with_damping(body: &Body, mut springs: Vec<Spring>) -> Vec<Spring> {
    if body.meshing.viscosity > 0.0 {
        let mut sums = vec![(0.0, 0.0); body.mesh.nodes.len()];
        for (spring, end) in body.mesh.springs.iter().flat_map(|spring| spring.ends.map(|end| (spring, end)))
        {
            sums[end as usize].0 += spring.damping;
            sums[end as usize].1 += spring.stiffness;
        }
        for spring in &mut springs {
            let [a, b] = spring.ends.map(|end| sums[end as usize]);
            spring.damping = spring.stiffness * (a.0 + b.0) / (a.1 + b.1);
        }
    }
    springs
}

/// Every case, with the springs' displacement in it.
struct Outcomes<'r> {
    cases: Vec<&'r Case>,
    fields: Change<Vec<Field>>,
}

impl Outcomes<'_> {
    fn error(&self, measure: &ErrorNorm, roles: &[Role]) -> Change<f64> {
        self.fields.map(|fields| {
            measure
                .error(self.cases.iter().copied().zip(fields).filter(|(case, _)| roles.contains(&case.role)))
        })
    }

    /// Compares the springs with the material under the first load that has this role.
    fn comparison(&self, measure: &ErrorNorm, role: Role, name: &'static str) -> Option<Comparison> {
        let at = self.cases.iter().position(|case| case.role == role)?;
        let springs = self.fields.map(|fields| fields[at].clone());
        let error = springs.map(|field| measure.error([(self.cases[at], field)].into_iter()));
        Some(Comparison { name, reference: self.cases[at].reference.clone(), springs, error })
    }
}
