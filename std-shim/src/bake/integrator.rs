//! Which integrator steps a body. `auto` counts the operations of both; it never times them, so a scene
//! chooses the same on every machine.

use pliant_core::MAX_SUBSTEPS;
use pliant_core::define::{BodyDef, ElementKind, ImplicitDef};

use super::order::Order;
use super::voxels::is_to_be_cut;
use crate::scene::Integrator;
use crate::setup::{Body, Setup};
use crate::{Error, NumberType, Result};

/// The work of one explicit substep, in units of about a nanosecond on eight lanes.
const SPRING: f64 = 2.5;
const LINEAR_ELEMENT: f64 = 12.0;
const MIXED_ELEMENT: f64 = 18.0;
const VOXEL_VERTEX: f64 = 2.5;
const SHELL_TRIANGLE: f64 = 6.0;
const SHELL_SUBSTEP: f64 = 1000.0;
const NODE: f64 = 3.0;
/// The further work of an implicit iteration: for each entry of the factor, for each node, and once.
const ENTRY: f64 = 0.2;
const SOLVED_NODE: f64 = 25.0;
const ITERATION: f64 = 1000.0;
/// The work of one multiplication in the factorisation, and the steps that a factor usually lasts.
const PRODUCT: f64 = 0.07;
const STEPS_PER_FACTOR: f64 = 8.0;
const SUBSTEPS_OF_A_SHELL: f64 = 2.0;
/// The usual iterations of a substep, without and with contact.
const ITERATIONS: [f64; 2] = [5.0, 12.0];
/// Implicit Euler damps, so it must be this much cheaper to be chosen.
const MARGIN: f64 = 1.5;

/// Voxels that have been cut are explicit, so `auto` gives their default room for cutting up beyond this many substeps.
const SUBSTEPS_FOR_CUTTING: u32 = 1000;

/// How a body is stepped implicitly.
pub(super) struct Implicit {
    order: Order,
    /// Whether it takes explicit substeps while its contact is lively, and once it has been cut.
    is_adaptive: bool,
    keeps_room_for_cutting: bool,
}

impl Implicit {
    pub(super) fn apply<'a, const D: usize>(&'a self, body: &Body, def: &mut BodyDef<'a, D>) {
        let mut implicit = self.order.define(body);
        implicit.adaptive = self.is_adaptive;
        def.implicit = Some(implicit);
        def.voxels
            .iter_mut()
            .filter(|_| !self.keeps_room_for_cutting)
            .for_each(|voxels| voxels.cutting = None);
    }
}

/// `None` if `body` is to be stepped explicitly.
pub(super) fn choose<const D: usize>(
    setup: &Setup,
    body: &Body,
    def: &BodyDef<D>,
) -> Result<Option<Implicit>> {
    match body.stepping.integrator.unwrap_or(Integrator::Auto) {
        // It has a solver of its own.
        _ if def.rod.is_some() => Ok(None),
        Integrator::Implicit if is_to_be_cut(setup, body) => Err(Error::bad_input(format!(
            "body `{}`: voxels that are stepped implicitly cannot be cut; use `integrator = \"auto\"`",
            body.name
        ))),
        _ if is_to_be_cut(setup, body) => Ok(None),
        integrator => Ok(implicit_if_due(setup, integrator, def)),
    }
}

fn implicit_if_due<const D: usize>(
    setup: &Setup,
    integrator: Integrator,
    def: &BodyDef<D>,
) -> Option<Implicit> {
    if integrator == Integrator::Explicit
        || (integrator == Integrator::Auto && setup.number == NumberType::Fixed)
    {
        return None;
    }
    // A body that is not sound is refused, by name, when it is baked.
    let substeps = def.stable_substeps(setup.step, &mut vec![0.0; 2 * def.positions.len()]).ok()?;
    let is_adaptive = integrator == Integrator::Auto;
    let keeps_room_for_cutting = is_adaptive && substeps <= SUBSTEPS_FOR_CUTTING;
    let order = if !is_adaptive || substeps > MAX_SUBSTEPS {
        Order::of(def)
    } else {
        order_if_cheaper(setup, def, substeps.into())?
    };
    Some(Implicit { order, is_adaptive, keeps_room_for_cutting })
}

/// The order of the nodes, if an implicit step costs less than so many explicit `substeps`.
fn order_if_cheaper<const D: usize>(setup: &Setup, def: &BodyDef<D>, substeps: f64) -> Option<Order> {
    let may_touch = def.self_collision
        || setup.bodies.len() + setup.spare.bodies > 1
        || setup.colliders.len() + setup.spare.colliders > 0;
    let iterations = ITERATIONS[usize::from(may_touch)];
    if substeps <= MARGIN * iterations || needs_short_substeps(setup, def) {
        return None;
    }
    let order = Order::of(def);
    let nodes = def.positions.len() as f64;
    let is_mixed = def.fem.kind == ElementKind::Mixed && !def.fem.corners.is_empty();
    let elements =
        (def.fem.corners.len() / (D + 1)) as f64 * if is_mixed { MIXED_ELEMENT } else { LINEAR_ELEMENT };
    let voxels = def.voxels.map_or(0, |voxels| voxels.nodes.len()) as f64 * VOXEL_VERTEX;
    let triangles = def.shell.map_or(0, |shell| shell.neighbours.len() / 3) as f64 * SHELL_TRIANGLE;
    let substep = def.springs.len() as f64 * SPRING + elements + voxels + triangles + nodes * NODE;
    let explicit = substeps * if def.shell.is_some() { substep + SHELL_SUBSTEP } else { substep };
    let entries = order.entries();
    let iteration = substep + entries * ENTRY + nodes * SOLVED_NODE + ITERATION;
    let factor = order.multiplications() * PRODUCT;
    // Each part of a shell turns by itself, so no factor lasts, and a step takes several substeps.
    let implicit = if def.shell.is_some() {
        SUBSTEPS_OF_A_SHELL * (iterations * iteration + factor)
    } else {
        iterations * iteration + factor / STEPS_PER_FACTOR
    };
    (entries < ImplicitDef::LARGEST_FACTOR as f64 && MARGIN * implicit < explicit).then_some(order)
}

/// Whether long substeps would change what it does: gas, yielding, tearing, a guide's pull on each node and a
/// hand's touch at the step's own rate are all explicit.
fn needs_short_substeps<const D: usize>(setup: &Setup, def: &BodyDef<D>) -> bool {
    let breaks = def.springs.iter().any(|spring| spring.yield_strain.min(spring.tear_strain).is_finite());
    let is_led_by_node =
        setup.guides.iter().any(|guide| guide.per_node && setup.bodies[guide.body].name == def.name);
    def.gas.is_some()
        || breaks
        || def.shell.is_some_and(|shell| shell.tear_strain.is_finite())
        || is_led_by_node
        || setup.tools.iter().any(|tool| tool.spec.settings.rate * setup.step < 1.5)
}
