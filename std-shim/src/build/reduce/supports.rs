//! Settling a held body under its weight, on its pins and on the fixed colliders that it comes to rest on.

use glam::DVec3;

use crate::build::settle::settled;
use crate::setup::{Collider, ColliderShape, Pin, Setup};
use crate::{Error, Progress, Result};

/// A point rests on a collider if it is within this part of the body's spacing.
const TOUCHING: f64 = 0.02;

/// Starts the body at `index` in equilibrium. Where it rests on a collider, it gets a pin with that one's name.
pub(super) fn settle(setup: &mut Setup, index: usize, progress: &mut dyn Progress) -> Result<()> {
    let mut alone = setup.with_only(index);
    alone.bodies[0].start.clear();
    alone.pins =
        setup.pins.iter().filter(|pin| pin.body == index).map(|pin| Pin { body: 0, ..pin.clone() }).collect();
    let colliders: Vec<_> = setup.colliders.iter().filter(|own| own.is_fixed()).cloned().collect();
    let mesh = &setup.bodies[index].mesh;
    let (hull, touching) = (&mesh.hull, TOUCHING * mesh.spacing());
    // A mesh has no inside, so only the engine can tell whether the body would sag through it.
    let is_in_the_way = |own: &Collider, nodes: &[DVec3]| {
        matches!(own.shape, ColliderShape::Mesh(_))
            || own.distances(&hull.points(nodes)).any(|gap| gap < -touching)
    };
    let mut start = match alone.pins.is_empty() {
        true => Vec::new(),
        false if setup.gravity == DVec3::ZERO => mesh.nodes.clone(),
        false => settled(&alone, progress)
            .map(|mut own| own.bodies.swap_remove(0).start)
            .or_else(|error| if colliders.is_empty() { Err(error) } else { Ok(Vec::new()) })?,
    };
    let mut pins = Vec::new();
    if start.is_empty() || colliders.iter().any(|own| is_in_the_way(own, &start)) {
        if colliders.is_empty() {
            return Err(rests_on_nothing());
        }
        alone.colliders.clone_from(&colliders);
        start = settled(&alone, progress)?.bodies.swap_remove(0).start;
        for collider in &colliders {
            let gaps = hull.vertices.iter().zip(collider.distances(&hull.points(&start)).collect::<Vec<_>>());
            let mut nodes: Vec<_> =
                gaps.filter(|(_, gap)| *gap < touching).map(|(vertex, _)| vertex.nodes[0]).collect();
            nodes.retain(|node| !alone.pins.iter().chain(&pins).any(|pin| pin.nodes.contains(node)));
            nodes.sort_unstable();
            nodes.dedup();
            pins.extend((!nodes.is_empty()).then(|| Pin::still(collider.name.clone(), index, nodes)));
        }
        if pins.is_empty() && alone.pins.is_empty() {
            return Err(rests_on_nothing());
        }
    }
    setup.pins.extend(pins);
    setup.bodies[index].start = start;
    Ok(())
}

fn rests_on_nothing() -> Error {
    Error::bad_input("it rests on no fixed collider; add one under it, or a [[pin]], or remove `rests`")
}
