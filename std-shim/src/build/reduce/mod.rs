//! Reducing a solid to its lowest modes, and the static compliance that they leave out.
//!
//! [`form`] says what kind of reduced body a scene allows, and [`supports`] settles one that is held. The modes come from
//! the stiffness there. A body that anything can meet then gets compliances between [`neighbours`]. One that only a ball
//! can touch gets a [`touch_mesh`] with [`tables`] of its force. Either is held against the full body in [`error`], and
//! [`warnings`] says where it departs from that.

mod curve;
mod error;
mod form;
mod loads;
mod neighbours;
mod supports;
mod survey;
mod tables;
mod touch_mesh;
mod warnings;

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{BVec3, DVec3};
use pliant_core::define::ModeDef;

use self::error::Press;
use self::form::Form;
use self::loads::wide_loads;
use self::survey::{Mask, Surveyor};
use crate::numerals::vector;
use crate::setup::{Body, Reduction, Setup};
use crate::statics::field::{Field, dot, largest, plus, scaled};
use crate::statics::{Mode, Space, Supports, Tangent, lowest_modes, residual_modes};
use crate::{BakeSettings, Progress, Result};

/// The default count of modes, of a free body and of a held one.
const MODES: [usize; 2] = [8, 16];
/// A wide load gets a mode of its own if the lowest ones miss this part of its work.
const MISSED: f64 = 0.15;
/// Viscosity is a term of relaxation that is over in so many seconds.
const AT_ONCE: f64 = 1e-7;
/// How many loads are solved for together.
const BATCH: usize = 96;

/// A full body about its settled state, with its modes.
struct Linearised<'a> {
    body: &'a Body,
    /// Where its nodes have settled.
    positions: &'a [DVec3],
    held: &'a [BVec3],
    tangent: Tangent<'a>,
    modes: Vec<ModeDef>,
    shapes: Vec<Field>,
}

impl Linearised<'_> {
    fn is_held(&self, node: u32) -> bool {
        self.held.get(node as usize).is_some_and(|axes| axes.any())
    }

    /// The displacement of a mask in each mode.
    fn shapes_of(&self, mask: &Mask) -> Vec<DVec3> {
        self.shapes.iter().map(|shape| mask.sample(shape)).collect()
    }

    /// How far the modes let a newton along `normal` move a point that has these `shapes`.
    fn modal_compliance(&self, shapes: &[DVec3], normal: DVec3) -> f64 {
        shapes.iter().zip(&self.modes).map(|(shape, mode)| shape.dot(normal).powi(2) / stiffness(mode)).sum()
    }

    /// The result of `read` for each of `items`, from the small answer to the `load` that it stands for.
    fn answer<I, T>(
        &self,
        items: &[I],
        load: impl Fn(&I) -> Field,
        read: impl Fn(&I, &[DVec3]) -> T,
        progress: &mut dyn Progress,
    ) -> Result<Vec<T>> {
        let mut results = Vec::new();
        for batch in items.chunks(BATCH) {
            progress.proceed("reducing", results.len() as f64 / items.len() as f64)?;
            let mut fields: Vec<_> = batch.iter().map(&load).collect();
            self.tangent.solver.solve(&mut fields);
            results.extend(batch.iter().zip(&fields).map(|(item, field)| read(item, field)));
        }
        Ok(results)
    }
}

fn stiffness(mode: &ModeDef) -> f64 {
    mode.mass * mode.frequency * mode.frequency
}

/// Reduces each body of a scene that asks for it.
pub(super) fn reduce(setup: &mut Setup, settings: &BakeSettings, progress: &mut dyn Progress) -> Result<()> {
    let originals = setup.originals();
    for (index, original) in originals.into_iter().enumerate() {
        if setup.bodies[index].reduce.is_none() {
            continue;
        }
        let (place, name) =
            (setup.bodies[index].place.clone(), format!("body `{}`", setup.bodies[index].name));
        let named =
            |error: crate::Error| place.annotate(error.within(format_args!("{name} cannot be reduced")));
        let mut form = Form::of(setup, index, settings).map_err(named)?;
        let shared = original.and_then(|first| setup.bodies[first].reduction.clone());
        let reduction = match shared
            .filter(|own| !own.is_held && !form.is_held && setup.loads.iter().all(|load| load.body != index))
        {
            Some(shared) => shared,
            None => {
                let (own, presses) = reduce_body(setup, index, &mut form, progress).map_err(named)?;
                setup.warnings.extend(warnings::of(setup, &setup.bodies[index], &own, &presses));
                Arc::new(own)
            }
        };
        setup.bodies[index].reduction = Some(reduction);
        form.trim(setup);
    }
    Ok(())
}

/// Also returns the presses that its error was measured with.
fn reduce_body(
    setup: &mut Setup,
    index: usize,
    form: &mut Form,
    progress: &mut dyn Progress,
) -> Result<(Reduction, Vec<Press>)> {
    if form.is_held {
        supports::settle(setup, index, progress)?;
    }
    let body = &setup.bodies[index];
    let space = Space::linear(&body.mesh);
    let held = if form.is_held { Supports::new(setup, index, &space).held } else { Vec::new() };
    let positions = if form.is_held { &body.start } else { &body.mesh.nodes };
    let tangent = Tangent::new(body, &space, &held, plus(positions, -1.0, &body.mesh.nodes))?;
    let surveyor = Surveyor::new(setup, index, positions, form)?;
    let mut mesh =
        form.palpated.map(|room| touch_mesh::within(body, positions, form.radius, room)).transpose()?;
    let locator = body.mesh.locator();
    let is_loose = |point: &&DVec3| {
        locator
            .locate(**point)
            .is_some_and(|anchor| !anchor.nodes.iter().any(|&node| held[node as usize].any()))
    };
    if let Some(point) = mesh.as_ref().and_then(|mesh| mesh.narrows.iter().find(is_loose)) {
        let fault = format!(
            "near {} it has a hole or a slot in which the ball would touch several sides",
            vector(&point.to_array())
        );
        if !form.may_be_open {
            return Err(crate::Error::bad_input(format!(
                "{fault}; use a smaller ball, or f32 with `palpated = false`"
            )));
        }
        setup.warnings.push(
            body.place.warning(format!(
                "body `{}` is reduced in the open form, which costs more: {fault}",
                body.name
            )),
        );
        (mesh, form.palpated) = (None, None);
    }
    let wanted = body.reduce.and_then(|own| own.modes);
    let count = match mesh.as_ref().zip(form.palpated) {
        Some((mesh, room)) => wanted.unwrap_or(mesh.most_modes(room).min(MODES[1])),
        None => wanted.unwrap_or(MODES[usize::from(form.is_held)]),
    };
    let mut modes = lowest_modes(&tangent.solver, count, progress)?;
    if mesh.is_none() {
        modes.extend(residual_modes(&tangent.solver, &modes, wide_loads(setup, index, positions), MISSED));
    }
    let (modes, shapes) = modes.iter().map(|mode| normalised(mode, body, &space)).unzip();
    let linearised = Linearised { body, positions, held: &held, tangent, modes, shapes };
    if linearised.modes.is_empty() {
        return Err(crate::Error::bad_input("its pins hold every node; pin less of it"));
    }
    let (mut compliances, mut surface) = (Vec::new(), None);
    let presses = match mesh {
        Some(mut mesh) => {
            let (own, tables) = tables::surface(&linearised, &mut mesh, &surveyor, form, progress)?;
            surface = Some(own);
            error::of_tables(&linearised, (&mesh, &tables), &surveyor, progress)?
        }
        None => {
            compliances = neighbours::compliances(&linearised, surveyor.spacing, progress)?;
            error::of_neighbours(&linearised, &compliances, &surveyor, progress)?
        }
    };
    let reduction = Reduction {
        relaxation: relaxation(body),
        modes: linearised.modes,
        shapes: linearised.shapes,
        is_held: form.is_held,
        spacing: surveyor.spacing,
        damping: surveyor.damping,
        grain: surveyor.grain,
        compliances,
        surface,
        error: presses.iter().map(|press| press.error).fold(0.0, f64::max),
        depth: form.depth,
    };
    Ok((reduction, presses))
}

/// A mode whose longest displacement is just under one.
fn normalised(mode: &Mode, body: &Body, space: &Space) -> (ModeDef, Field) {
    // A mask weighs some nodes negatively, and so may move a little further than any.
    let shape = scaled(&mode.shape, 0.75 / largest(&mode.shape));
    let momentum = space.momentum(&shape);
    let [points, moved] = [&body.mesh.nodes, &shape].map(|field| body.mesh.hull.points(field));
    let edges = body.mesh.hull.facets.iter().map(|facet| [facet[0] as usize, facet[1] as usize]);
    let [change, length] = edges.fold([0.0; 2], |[change, length], [a, b]| {
        [change + moved[a].distance_squared(moved[b]), length + points[a].distance_squared(points[b])]
    });
    let def = ModeDef {
        frequency: TAU * mode.frequency,
        mass: dot(&momentum, &shape),
        weight: momentum.iter().sum::<DVec3>().to_array(),
        // The steepest part of a mode is about this much steeper than its mean.
        slope: 1.5 * (change / length).sqrt(),
    };
    (def, shape)
}

/// The relaxation of a body's own material, and then its viscosity as one more term.
fn relaxation(body: &Body) -> Vec<[f64; 2]> {
    let own = body.material.map(|material| body.laws.relaxation(&material)).unwrap_or_default();
    let left = 1.0 - own.terms().map(|term| term[0]).sum::<f64>();
    let of_springs = || {
        let sums = body.mesh.springs.iter().map(|spring| glam::dvec2(spring.damping, spring.stiffness));
        Some(sums.sum::<glam::DVec2>()).filter(|sums| sums.y > 0.0).map(|sums| sums.x / sums.y)
    };
    let retardation = of_springs().or(body.material.map(|own| body.meshing.viscosity / own.young));
    let viscous = retardation.filter(|&seconds| seconds > 0.0).map(|seconds| [seconds / AT_ONCE, AT_ONCE]);
    own.terms().map(|[part, seconds]| [part / left, seconds]).chain(viscous).collect()
}
