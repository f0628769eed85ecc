//! What kind of reduced body a scene allows.

use glam::DVec3;
use pliant_core::define::Instrument;

use crate::geometry::Bounds;
use crate::setup::{ColliderShape, Setup};
use crate::{BakeSettings, Error, NumberType, Result};

/// The default depth is the ball's radius, within these parts of the body's least side.
const DEPTHS: [f64; 2] = [0.05, 0.25];
/// A body starts on a collider if it is within this part of its size.
const NEAR: f64 = 0.02;
/// The most planes beside a stylus.
const MOST_PLANES: usize = 3;

pub(super) struct Form {
    /// Whether pins or colliders hold it.
    pub(super) is_held: bool,
    /// The bytes that its model may take, if only the scene's ball can touch it.
    pub(super) palpated: Option<usize>,
    /// Whether the scene leaves it free not to be.
    pub(super) may_be_open: bool,
    /// Whether it then keeps its nodes.
    pub(super) is_drawn: bool,
    /// The ball that it is measured with, and how deep that is pressed.
    pub(super) radius: f64,
    pub(super) depth: f64,
}

impl Form {
    pub(super) fn of(setup: &Setup, index: usize, settings: &BakeSettings) -> Result<Self> {
        let (body, asked) = (&setup.bodies[index], setup.bodies[index].reduce.unwrap_or_default());
        let is_pinned = setup.pins.iter().any(|pin| pin.body == index);
        let is_held = is_pinned || asked.rests.unwrap_or_else(|| is_laid_out_for_a_tool(setup));
        check(setup, index, is_held)?;
        let obstacle = obstacle_to_palpation(setup, is_held);
        let is_fixed = setup.number == NumberType::Fixed;
        let is_palpated = asked.palpated.unwrap_or(is_fixed || obstacle.is_none());
        match obstacle {
            Some(obstacle) if is_palpated => {
                let (case, cure) = if is_fixed {
                    ("in fixed point", "use f32")
                } else {
                    ("with `palpated`", "remove that key")
                };
                return Err(Error::bad_input(format!(
                    "{case}, it must be held by pins or rest on a collider, and be alone with one ball and some planes; but \
                     {obstacle}. Change that, or {cure}"
                )));
            }
            _ if is_fixed && !is_palpated => {
                return Err(Error::bad_input(
                    "in fixed point only a ball can meet it; remove `palpated = false`, or use f32",
                ));
            }
            _ => {}
        }
        let radius = setup.tools.first().map_or(body.mesh.spacing() / 2.0, |tool| tool.sizes()[0]);
        let sides = Bounds::of(body.mesh.nodes.iter().copied()).size().to_array();
        let least = sides[..setup.dimension].iter().copied().fold(f64::MAX, f64::min);
        if let Some(depth) = asked.depth.filter(|&depth| depth > least) {
            return Err(Error::bad_input(format!(
                "a `depth` of {depth} m is more than its least side of {least:.2e} m; give a smaller one, such as \"8 mm\""
            )));
        }
        Ok(Self {
            is_held,
            palpated: is_palpated.then_some(settings.room.unwrap_or(usize::MAX)),
            may_be_open: !is_fixed && asked.palpated.is_none(),
            is_drawn: settings.skin && settings.room.is_none(),
            radius,
            depth: asked.depth.unwrap_or(radius.clamp(DEPTHS[0] * least, DEPTHS[1] * least)),
        })
    }

    /// Takes out of the scene what a palpated body does not keep. Its pins become one.
    pub(super) fn trim(&self, setup: &mut Setup) {
        if self.palpated.is_none() {
            return;
        }
        let mut nodes: Vec<u32> = setup.pins.iter().flat_map(|pin| pin.nodes.clone()).collect();
        nodes.sort_unstable();
        nodes.dedup();
        setup.pins.truncate(self.is_drawn.into());
        setup.pins.iter_mut().for_each(|pin| pin.nodes.clone_from(&nodes));
        if !self.is_drawn && !std::mem::take(&mut setup.probes).is_empty() {
            setup
                .warnings
                .push("the reduced body keeps no nodes in this model, so its probes are left out".to_owned());
        }
    }
}

/// Whether the scene is one still body on a fixed collider, and a tool.
fn is_laid_out_for_a_tool(setup: &Setup) -> bool {
    let [body] = &setup.bodies[..] else { return false };
    let (points, near) = (body.mesh.hull.points(&body.mesh.nodes), NEAR * body.bounds().size().length());
    let mut fixed = setup.colliders.iter().filter(|collider| collider.is_fixed());
    !setup.tools.is_empty()
        && setup.joints.is_empty()
        && setup.gravity != DVec3::ZERO
        && [body.velocity, body.spin] == [DVec3::ZERO; 2]
        && fixed.any(|collider| collider.distances(&points).any(|distance| distance < near))
}

/// Refuses what no reduced body can do.
fn check(setup: &Setup, index: usize, is_held: bool) -> Result<()> {
    let body = &setup.bodies[index];
    let mut pins = setup.pins.iter().filter(|pin| pin.body == index);
    let has_blade = setup.tools.iter().any(|tool| tool.cuts()) && body.mesh.voxels.is_some();
    let faults = [
        (!body.cuts.is_empty() || has_blade, "it is to be cut; remove the cut, or remove `reduce`"),
        (
            setup.actuators.iter().any(|own| own.spec.body == index),
            "it has a cavity or a cable, which would bend it too far; remove `reduce`",
        ),
        (body.can_yield(), "a part of it yields; remove `yield_strain`, or remove `reduce`"),
        (
            pins.any(|pin| {
                pin.until.is_some()
                    || pin.shift != DVec3::ZERO
                    || pin.axes[..setup.dimension].contains(&false)
            }),
            "a pin of it moves, slides or lets go; use a plain pin, or a [[joint]]",
        ),
        (
            is_held && [body.velocity, body.spin] != [DVec3::ZERO; 2],
            "it is held, and so cannot start in motion; remove its `velocity` and `spin`",
        ),
    ];
    faults.into_iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(Error::bad_input(fault.1)))
}

/// What keeps a scene from being one ball on one held body.
fn obstacle_to_palpation(setup: &Setup, is_held: bool) -> Option<&'static str> {
    let (spare, ball) = (&setup.spare, setup.tools.first());
    let is_plain = |tool: &crate::setup::Tool| {
        let own = &tool.spec.settings;
        tool.parts.is_empty()
            && tool.spec.turns.is_empty()
            && own.instrument == Instrument::Probe
            && own.max_torque == 0.0
    };
    let is_plane =
        |own: &crate::setup::Collider| own.is_fixed() && matches!(own.shape, ColliderShape::Plane { .. });
    let obstacles = [
        (setup.dimension != 3, "the scene is 2-D"),
        (!is_held, "it is free"),
        (setup.bodies.len() > 1, "the scene has other bodies"),
        (
            setup.tools.len() != 1 || !ball.is_some_and(is_plain),
            "the scene has not just one tool that is a plain ball",
        ),
        (
            ball.is_some_and(|tool| tool.spec.settings.rate * setup.step >= 1.5),
            "the tool's `rate` is faster than the step",
        ),
        (
            setup.colliders.len() > MOST_PLANES || !setup.colliders.iter().all(is_plane),
            "the scene has colliders other than 3 still planes",
        ),
        (!setup.loads.is_empty(), "it has a load"),
        (setup.engine_feature().is_some(), "the scene has joints, actuators, air or water"),
        (
            spare.bodies + spare.colliders + spare.pins + spare.joints + spare.actuators > 0,
            "the scene has a spare [capacity]",
        ),
    ];
    obstacles.into_iter().find_map(|(is_there, obstacle)| is_there.then_some(obstacle))
}
