//! Guides as the core's definitions.

use pliant_core::Capacity;
use pliant_core::define::GuideDef;

use crate::geometry::to_arrays;
use crate::setup::Setup;

pub(super) fn paths<const D: usize>(setup: &Setup) -> Vec<Vec<[f64; D]>> {
    setup.guides.iter().map(|guide| to_arrays(&guide.path)).collect()
}

/// Defines each guide, with its body's index. A guide is named after its body.
pub(super) fn define<'a, const D: usize>(
    setup: &'a Setup,
    paths: &'a [Vec<[f64; D]>],
) -> Vec<(usize, GuideDef<'a, D>)> {
    let guides = setup.guides.iter().zip(paths).map(|(guide, path)| {
        let mut def = GuideDef::new(path, guide.speed, guide.threshold);
        def.name = &setup.bodies[guide.body].name;
        def.nodes = &guide.nodes;
        def.goal_node = guide.goal_node;
        def.per_node = guide.per_node;
        def.on_ground = guide.on_ground;
        def.frequency = guide.frequency;
        def.max_force = guide.max_force;
        (guide.body, def)
    });
    guides.collect()
}

/// Room for every guide's longest path, and for one more while it is changed.
pub(super) fn reserve(setup: &Setup) -> Capacity {
    let changing = || setup.guides.iter().filter(|guide| guide.reserve > 0);
    let largest = changing().max_by_key(|guide| guide.nodes.len());
    let each = changing()
        .chain(largest)
        .map(|guide| Capacity::guide(guide.nodes.len() as u32, guide.reserve as u32));
    each.fold(Capacity::NONE, Capacity::plus)
}
