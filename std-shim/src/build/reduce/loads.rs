//! Loads that reach too far for any compliance between neighbours, and that the lowest modes may miss.

use glam::DVec3;

use crate::setup::Setup;
use crate::statics::field::Field;

/// The most of a scene's own loads that are looked at.
const MOST_LOADS: usize = 16;

/// The forces on the nodes of the body at `index`, which have these `positions`: of each component of an even stress, as in
/// a squeeze, of an even pressure, and of each of the scene's loads.
pub(super) fn wide_loads(setup: &Setup, index: usize, positions: &[DVec3]) -> Vec<Field> {
    let (hull, dimension) = (&setup.bodies[index].mesh.hull, setup.dimension);
    let surface = hull.surface(positions);
    let on_facets = |facets: &mut dyn Iterator<Item = usize>, traction: &dyn Fn(DVec3) -> DVec3| {
        let mut field = vec![DVec3::ZERO; positions.len()];
        for facet in facets {
            let force = traction(surface.facet(facet).area_vector());
            let corners = hull.facets[facet].iter().map(|&vertex| hull.vertices[vertex as usize]);
            corners
                .flat_map(|own| own.nodes.into_iter().zip(own.weights))
                .for_each(|(node, weight)| field[node as usize] += force * weight);
        }
        field
    };
    let components =
        (0..dimension).flat_map(|apart| (0..dimension - apart).map(move |first| (first, first + apart)));
    let stresses = components.map(|(first, second)| {
        on_facets(&mut (0..hull.facets.len()), &|area| {
            DVec3::AXES[first] * area[second] + DVec3::AXES[second] * area[first]
        })
    });
    // A nearly incompressible body hardly changes its volume in a squeeze, so those may all miss this.
    let pressure = on_facets(&mut (0..hull.facets.len()), &|area| area);
    let loads = setup.loads.iter().filter(|load| load.body == index).take(MOST_LOADS).map(|load| {
        let pressure = load.pressure.unwrap_or(0.0);
        let mut field =
            on_facets(&mut load.facets.iter().map(|&facet| facet as usize), &|area| area * -pressure);
        load.shares.iter().for_each(|&(node, share)| field[node as usize] += load.force * share);
        field
    });
    stresses.chain([pressure]).chain(loads).collect()
}
