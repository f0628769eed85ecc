//! One body of a scene, brought to equilibrium.

use glam::{DMat3, DVec3};

use super::dense::{norm_squared, trace};
use super::field::{Field, largest, norm, plus};
use super::loading::{dead_forces, lasting_loads};
use super::pressure::{Pressed, Pressure};
use super::{Elements, Kinematics, Mode, Newton, Order, SolveSettings, Solver, Space, Supports};
use super::{elements, lowest_modes};
use crate::meshing::{Anchor, BodyMesh, Skin};
use crate::numerals::counted;
use crate::setup::{Body, Setup};
use crate::{Progress, Result};

/// A small-strain answer gets a warning once it moves the body by this fraction of its size.
pub(super) const SMALL_DISPLACEMENT: f64 = 0.1;

pub(crate) struct SolvedBody {
    pub(crate) space: Space,
    pub(crate) kinematics: Kinematics,
    pub(crate) displacement: Field,
    pub(crate) energy: f64,
    /// Cauchy's stress at the mesh's own nodes, if the body fills a volume.
    pub(crate) stress: Option<Vec<DMat3>>,
    /// The force and the torque that each of the scene's pins puts on this body.
    pub(crate) reactions: Vec<[DVec3; 2]>,
    pub(crate) pieces: usize,
    /// How far each vertex of a rod's render mesh is from its centre line. Empty for any other body.
    pub(crate) girth: Vec<DVec3>,
    pub(crate) modes: Vec<Mode>,
    pub(crate) warnings: Vec<String>,
}

/// Quadratic elements need simplices and a material; a body without them keeps its springs.
pub(crate) fn space_of(body: &Body, order: Order) -> Space {
    let is_continuum = !body.mesh.simplices.is_empty() && body.material.is_some();
    if order == Order::Quadratic && is_continuum {
        Space::quadratic(&body.mesh)
    } else {
        Space::linear(&body.mesh)
    }
}

/// With a `case`, loads that belong to other cases are left out.
pub(crate) fn solve_body(
    setup: &Setup,
    index: usize,
    settings: &SolveSettings,
    case: Option<&str>,
    progress: &mut dyn Progress,
) -> Result<SolvedBody> {
    let body = &setup.bodies[index];
    let space = space_of(body, settings.order);
    let supports = Supports::new(setup, index, &space);
    let load = dead_forces(setup, index, &space, case);
    let pressure = Pressure::new(&body.mesh, &space, lasting_loads(setup, index, case));
    let at_rest = plus(&load, 1.0, &pressure.force(&space.zeros()));
    let elements = elements::of_body(body, &space);
    // A gas, a law and fibres all say what happens at large strain, so they are never linearised.
    let is_large = settings.large || body.gas.is_some() || body.laws.are_hyperelastic();
    let kinematics = if is_large { Kinematics::Large } else { Kinematics::Small };
    let (load, pressure) = if is_large { (&load, &pressure) } else { (&at_rest, Pressure::NONE) };
    let pressed = Pressed { elements: &*elements, pressure, part: 1.0 };
    let mut warnings = limits_of_model(body, &space, settings.order);

    progress.proceed("factoring", 0.0)?;
    let mut solver = Solver::new(&space, &pressed, &supports.held)?.on_threads(settings.threads);
    solver.check_supports(&at_rest).map_err(|error| match settings.modes {
        0 => error,
        _ => crate::Error::failed(format!(
            "{error}\nnote: for a free body's modes, set `gravity` to zero and give it no load"
        )),
    })?;
    let problem = Problem { body: pressed, load, prescribed: &supports.prescribed };
    let displacement = match kinematics {
        Kinematics::Small => problem.small(&mut solver, &mut warnings)?,
        Kinematics::Large => problem.large(&mut solver, settings.modes > 0, &mut warnings, progress)?,
    };
    let modes = lowest_modes(&solver, settings.modes, progress)?;
    if modes.iter().any(|mode| problem.is_driven(&solver, &displacement, mode)) {
        warnings.push(
            "its pressure has a free rim, and so can drive a vibration; the frequencies leave that out"
                .to_owned(),
        );
    }
    let pieces = solver.pieces();
    drop(solver);

    let mut holding = space.zeros();
    let energy = pressed.energy(&displacement, kinematics, &mut holding);
    let positions = plus(&space.nodes, f64::from(is_large), &displacement);
    let reactions = supports.reactions(&setup.pins, index, &positions, &plus(&holding, -1.0, load));
    let stress = elements.stress(&displacement, kinematics);
    if is_large {
        warnings.extend(beyond_law(&*elements, &displacement));
    }
    drop(elements);
    Ok(SolvedBody {
        space,
        kinematics,
        displacement,
        energy,
        stress,
        reactions,
        pieces,
        girth: Vec::new(),
        modes,
        warnings,
    })
}

struct Problem<'a> {
    body: Pressed<'a>,
    /// All but the body's pressure.
    load: &'a [DVec3],
    prescribed: &'a [DVec3],
}

impl Problem<'_> {
    fn small(&self, solver: &mut Solver, warnings: &mut Vec<String>) -> Result<Field> {
        solver.factor(self.body.elements)?;
        let displacement = solver.equilibrium(self.body.elements, self.load, self.prescribed)?;
        let fraction = largest(&displacement) / solver.space().size();
        if fraction > SMALL_DISPLACEMENT {
            warnings.push(format!(
                "it moves by {:.0} % of its size, which small strains describe poorly; use --large",
                100.0 * fraction
            ));
        }
        warn_of_mechanisms(solver, warnings);
        Ok(displacement)
    }

    /// Leaves the solver with the factor of the tangent stiffness, if that is wanted `for_modes`.
    fn large(
        &self,
        solver: &mut Solver,
        for_modes: bool,
        warnings: &mut Vec<String>,
        progress: &mut dyn Progress,
    ) -> Result<Field> {
        let mut newton = Newton::under(solver, self.body);
        let displacement = newton.equilibrium(self.load, self.prescribed, progress)?;
        if !newton.is_stable(&displacement)? {
            let remark =
                "this equilibrium is unstable: the least disturbance would buckle the body or tip it over";
            if for_modes {
                return Err(crate::Error::failed(format!("{remark}, so it has no natural frequencies")));
            }
            warnings.push(format!("{remark}; add a small load sideways to see how"));
        } else if for_modes {
            solver.factor_semidefinite()?;
            warn_of_mechanisms(solver, warnings);
        }
        let residual = plus(self.load, -1.0, &self.body.holding_force(&displacement, Kinematics::Large));
        let size = norm(self.load) + norm(&self.body.pressure.force(&displacement));
        if norm(&solver.accelerating_part(&residual)) > 1e-3 * size && size > 0.0 {
            warnings
                .push("as it deforms its loads come to turn it, which is left out; add a [[pin]]".to_owned());
        }
        Ok(displacement)
    }

    /// Whether the skew part of the pressure's stiffness matters to a mode about this equilibrium.
    fn is_driven(&self, solver: &Solver, displacement: &[DVec3], mode: &Mode) -> bool {
        let skew = solver.unsupported(self.body.skew_times(displacement, &mode.shape));
        !self.body.pressure.is_none() && norm(&solver.response(skew)) > 0.01 * norm(&mode.shape)
    }
}

/// A warning if a large displacement takes any point out of the range of its law.
pub(super) fn beyond_law(elements: &dyn Elements, displacement: &[DVec3]) -> Option<String> {
    elements.is_overstretched(displacement).then(|| {
        "some of it is stretched or crushed beyond the range of its law, so the stress there is not the law's; use a \
         smaller load, or a law that holds further"
            .to_owned()
    })
}

fn warn_of_mechanisms(solver: &Solver, warnings: &mut Vec<String>) {
    if solver.mechanisms() > 0 {
        warnings.push(format!(
            "it is a mechanism, with {} to move without strain; the load drives no such motion, so the answer has none",
            counted(solver.mechanisms(), "way")
        ));
    }
}

pub(super) fn limits_of_model(body: &Body, space: &Space, order: Order) -> Vec<String> {
    let mut warnings = Vec::new();
    if order == Order::Quadratic && !space.is_quadratic() {
        warnings
            .push("only a solid with a `young` has quadratic elements, so it keeps its springs".to_owned());
    }
    if body.can_yield() || body.tear_strain.is_some() {
        warnings.push("statics are elastic: it neither yields nor tears here".to_owned());
    }
    warnings
}

/// The equivalent stress of von Mises: √(3/2) times the norm of the deviator.
pub(crate) fn von_mises(stress: DMat3) -> f64 {
    (1.5 * norm_squared(stress - DMat3::IDENTITY * (trace(stress) / 3.0))).sqrt()
}

impl SolvedBody {
    /// Where the vertices of a `skin` of the body's `mesh` are, once its nodes have `moved`.
    pub(super) fn place(&self, mesh: &BodyMesh, skin: &Skin, moved: &[DVec3]) -> Vec<DVec3> {
        let girth = self.girth.iter().copied().chain(std::iter::repeat(DVec3::ZERO));
        let place = |(vertex, across): (&Anchor, DVec3)| {
            vertex.sample(&mesh.nodes) + self.space.sample(vertex, moved) + across
        };
        skin.vertices.iter().zip(girth).map(place).collect()
    }
}
