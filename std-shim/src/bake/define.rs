//! A whole set-up as the core's definitions, baked in its own dimension and number type.

use pliant_core::define::{JointDef, JointKind, LoadDef, PinDef, PressureDef, ProbeDef, SceneDef};
use pliant_core::{Anchor, Capacity, Fixed, Number};

use super::body::{BodyLists, anchor};
use super::collider::ColliderLists;
use super::reduced::ReducedLists;
use super::tool::ToolLists;
use super::voxels::VoxelLists;
use super::{BakeSettings, guide, integrator, joint};
use crate::baked::AlignedBytes;
use crate::geometry::to_array;
use crate::scene::SpareCapacity;
use crate::setup::{Load, Pin, Setup};
use crate::{Error, NumberType, Result};

/// The bytes of `extra` that go with each spare node, pin and body: enough for a body whose every
/// node is near its surface, and for 32 nodes in each pin and load.
const EXTRA_PER_NODE: u32 = 40;
const EXTRA_PER_PIN: u32 = 32 * 48;
const EXTRA_PER_BODY: u32 = 160;
/// A spare actuator has room for 256 points, and a spare joint for 32 glued nodes.
const EXTRA_PER_ACTUATOR: u32 = 256 * size_of::<Anchor>() as u32;

/// `originals` are [those of the set-up](Setup::originals).
pub(super) fn bake(
    setup: &Setup,
    originals: &[Option<usize>],
    settings: &BakeSettings,
    notes: &str,
) -> Result<AlignedBytes> {
    if setup.dimension == 2 {
        bake_in::<2>(setup, originals, settings, notes)
    } else {
        bake_in::<3>(setup, originals, settings, notes)
    }
}

fn bake_in<const D: usize>(
    setup: &Setup,
    originals: &[Option<usize>],
    settings: &BakeSettings,
    notes: &str,
) -> Result<AlignedBytes> {
    let mut lists: Vec<BodyLists<D>> = Vec::new();
    for (body, original) in setup.bodies.iter().zip(originals) {
        lists.push(
            original.map_or_else(|| BodyLists::new(body, setup.seed), |first| lists[first].copied(body)),
        );
    }
    let mut bodies: Vec<_> =
        lists.iter().zip(&setup.bodies).map(|(lists, body)| lists.define(body, settings)).collect();
    let voxels: Vec<_> = setup.bodies.iter().map(|body| VoxelLists::<D>::new(setup, body)).collect();
    let caps: Vec<_> =
        voxels.iter().map(|own| own.as_ref().filter(|_| settings.skin).map(VoxelLists::caps)).collect();
    for ((def, voxels), caps) in bodies.iter_mut().zip(&voxels).zip(&caps) {
        def.voxels = voxels.as_ref().map(|voxels| voxels.define(caps.as_deref()));
        def.seen_blends = voxels.as_ref().filter(|_| settings.skin).map_or(&[], |voxels| &voxels.seen_blends);
    }
    let choose = |index: usize| match originals[index] {
        None if setup.bodies[index].reduction.is_none() => {
            integrator::choose(setup, &setup.bodies[index], &bodies[index])
        }
        _ => Ok(None),
    };
    let choices = (0..bodies.len()).map(choose).collect::<Result<Vec<_>>>()?;
    let reduced: Vec<_> = setup
        .bodies
        .iter()
        .zip(originals)
        .map(|(body, original)| original.map_or_else(|| ReducedLists::<D>::new(setup, body), |_| None))
        .collect();
    for (index, (def, body)) in bodies.iter_mut().zip(&setup.bodies).enumerate() {
        choices[originals[index].unwrap_or(index)].iter().for_each(|implicit| implicit.apply(body, def));
        reduced[originals[index].unwrap_or(index)].iter().for_each(|own| own.apply(body, def));
        def.copy_of = originals[index];
    }
    let collider_lists: Vec<_> = setup.colliders.iter().map(ColliderLists::<D>::new).collect();
    let colliders: Vec<_> = collider_lists.iter().map(ColliderLists::define).collect();
    let pins: Vec<_> = setup.pins.iter().map(|own| (own.body, pin(own))).collect();
    let (pressures, forces): (Vec<_>, Vec<_>) = setup.loads.iter().partition(|own| own.pressure.is_some());
    let shares: Vec<(Vec<_>, Vec<_>)> =
        forces.iter().map(|load| load.shares.iter().copied().unzip()).collect();
    let loads: Vec<_> =
        forces.iter().zip(&shares).map(|(own, shares)| (own.body, load(own, shares))).collect();
    let facets: Vec<_> = pressures.iter().map(|own| pressed_facets(setup, own)).collect();
    let pressures: Vec<_> =
        pressures.iter().zip(&facets).map(|(own, facets)| (own.body, pressure(own, facets))).collect();
    let probes: Vec<_> =
        setup.probes.iter().map(|own| (own.body, ProbeDef::new(&own.name, anchor(&own.anchor)))).collect();
    let tool_lists: Vec<_> = setup.tools.iter().map(ToolLists::<D>::new).collect();
    let tools: Vec<_> = tool_lists.iter().map(ToolLists::define).collect();
    let paths = guide::paths(setup);
    let guides = guide::define(setup, &paths);
    let joints: Vec<_> = setup.joints.iter().map(joint::joint).collect();
    let points: Vec<Vec<_>> =
        setup.actuators.iter().map(|own| own.points.iter().map(anchor).collect()).collect();
    let actuators: Vec<_> =
        setup.actuators.iter().zip(&points).map(|(own, points)| joint::actuator(own, points)).collect();

    let mut scene = SceneDef::new(&bodies);
    scene.guides = &guides;
    scene.contacts = setup.spare.max_contacts;
    scene.work_limit = setup.spare.work_limit;
    scene.tools = &tools;
    scene.gravity = to_array(setup.gravity);
    scene.step = setup.step;
    scene.notes = notes;
    scene.colliders = &colliders;
    scene.pins = &pins;
    scene.loads = &loads;
    scene.pressures = &pressures;
    scene.probes = &probes;
    scene.joints = &joints;
    scene.actuators = &actuators;
    scene.fluids.wind = to_array(setup.fluids.wind.into());
    scene.fluids.air_density = setup.fluids.air_density;
    scene.fluids.water_level = setup.fluids.water_level;
    scene.fluids.water_density = setup.fluids.water_density;
    scene.spare = scene.spare.plus(spare(setup.spare)).plus(guide::reserve(setup));
    let write = match setup.number {
        NumberType::F32 => write::<f32, D>,
        NumberType::F64 => write::<f64, D>,
        NumberType::Fixed => write::<Fixed, D>,
    };
    write(&scene).map_err(|error| first_refused_body(&scene, write).unwrap_or(error))
}

fn write<N: Number, const D: usize>(scene: &SceneDef<D>) -> Result<AlignedBytes> {
    let refused = |error: pliant_core::Error| Error::bad_input(error.to_string());
    let mut bytes = AlignedBytes::zeroed(scene.baked_size::<N>().map_err(refused)?)?;
    let length = scene.bake::<N>(&mut bytes).map_err(refused)?.bytes().len();
    bytes.truncate(length);
    Ok(bytes)
}

/// The error of the first body that is refused even on its own, with its name.
fn first_refused_body<const D: usize>(
    scene: &SceneDef<D>,
    write: fn(&SceneDef<D>) -> Result<AlignedBytes>,
) -> Option<Error> {
    scene.bodies.iter().find_map(|body| {
        let mut alone = SceneDef::new(std::slice::from_ref(body));
        alone.gravity = scene.gravity;
        alone.step = scene.step;
        alone.colliders = scene.colliders;
        write(&alone).err().map(|error| error.within(format_args!("body `{}`", body.name)))
    })
}

fn pin<const D: usize>(pin: &Pin) -> PinDef<'_, D> {
    let mut def = PinDef::new(&pin.nodes);
    def.name = &pin.name;
    def.axes = std::array::from_fn(|axis| pin.axes[axis]);
    def.shift = to_array(pin.shift);
    def.clamp = pin.clamp;
    def.over = pin.over;
    def.until = pin.until.unwrap_or(f64::INFINITY);
    def
}

fn load<'a, const D: usize>(load: &'a Load, (nodes, shares): &'a (Vec<u32>, Vec<f64>)) -> LoadDef<'a, D> {
    let mut def = LoadDef::new(nodes, to_array(load.force));
    def.name = &load.name;
    def.shares = shares;
    def.torque = load.torque.map(Into::into);
    def.from = load.from;
    def.until = load.until.unwrap_or(f64::INFINITY);
    def
}

fn pressed_facets<const D: usize>(setup: &Setup, load: &Load) -> Vec<[Anchor; D]> {
    let hull = &setup.bodies[load.body].mesh.hull;
    let corner = |facet: u32, at: usize| anchor(&hull.vertices[hull.facets[facet as usize][at] as usize]);
    load.facets.iter().map(|&facet| std::array::from_fn(|at| corner(facet, at))).collect()
}

fn pressure<'a, const D: usize>(load: &'a Load, facets: &'a [[Anchor; D]]) -> PressureDef<'a, D> {
    let mut def = PressureDef::new(facets, load.pressure.unwrap_or(0.0));
    def.name = &load.name;
    def.from = load.from;
    def.until = load.until.unwrap_or(f64::INFINITY);
    def
}

/// Converts `[capacity]` to the core's counts. Each spare pin comes with a load, a probe and a grab.
fn spare(spare: SpareCapacity) -> Capacity {
    let count = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
    let mut body = Capacity::NONE;
    body.bodies = 1;
    body.extra = EXTRA_PER_BODY;
    let mut node = Capacity::NONE;
    node.nodes = 1;
    node.extra = EXTRA_PER_NODE;
    node.hull_points = 2;
    node.hull_facets = 4;
    node.contacts = 2;
    let mut collider = Capacity::NONE;
    collider.colliders = 1;
    let mut contact = Capacity::NONE;
    contact.contacts = 1;
    let mut pin = Capacity::NONE;
    pin.pins = 1;
    pin.loads = 1;
    pin.probes = 1;
    pin.grabs = 1;
    pin.extra = EXTRA_PER_PIN;
    let joint = JointDef::<3>::new(JointKind::Glue { nodes: [&[0; 32], &[]] }).footprint();
    let mut actuator = Capacity::NONE;
    actuator.actuators = 1;
    actuator.extra = EXTRA_PER_ACTUATOR;
    let each = [
        (body, spare.bodies),
        (node, spare.nodes),
        (collider, spare.colliders),
        (contact, spare.contacts),
        (pin, spare.pins),
        (joint, spare.joints),
        (actuator, spare.actuators),
    ];
    each.into_iter().fold(Capacity::NONE, |sum, (one, copies)| sum.plus_many(one, count(copies)))
}
