//! The seen surface follows a cut.

use glam::DVec3;

use super::*;
use crate::support::{assert_close, world};

fn triangles(world: &World<f64, 3>) -> Vec<[DVec3; 3]> {
    let vertices: Vec<DVec3> = world.surface(only(world)).unwrap().map(DVec3::from).collect();
    world
        .seen(only(world))
        .unwrap()
        .facets
        .as_chunks()
        .0
        .iter()
        .map(|own| own.map(|at| vertices[at as usize]))
        .collect()
}

#[test]
fn the_halves_of_a_ball_are_closed_and_have_flat_faces() {
    let mut world = world::<f64, 3>(&ball::<3>(
        "number = 'f64'",
        12,
        "cut_budget = 500\nspin = [0, 0, 1]\ndamping = 100",
    ));
    let (body, model) = (only(&world), world.body_model(only(&world)).unwrap());
    let (at_rest, old_facets): (Vec<_>, _) =
        (world.surface(body).unwrap().collect(), model.seen_facets().len() / 3);
    world.cut(body, [0.0; 3], [1.0, 0.0, 0.0], f64::INFINITY).unwrap();
    finish(&mut world);
    let area = |[a, b, c]: &[DVec3; 3]| (*b - *a).cross(*c - *a).length() / 2.0;
    let disc = std::f64::consts::PI * 0.05 * 0.05;
    assert_close(triangles(&world)[old_facets..].iter().map(area).sum(), 2.0 * disc, 0.01);

    for (origin, now) in world.seen_origins(body).unwrap().zip(world.surface(body).unwrap()) {
        let rest: DVec3 =
            origin.parts().iter().map(|&(at, weight)| DVec3::from(at_rest[at as usize]) * weight).sum();
        assert!(DVec3::from(now).distance(rest.rotate_z(world.time())) < 1e-5, "{now:?} from {rest}");
    }

    // The spin takes the halves apart. A facet that stayed with both would grow.
    (0..1000).for_each(|_| assert!(world.step().is_clean()));
    let (all, seen) = (triangles(&world), world.seen(body).unwrap());
    assert_close(all.iter().map(area).sum(), 6.0 * disc, 0.01);
    let volume: f64 = all.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum();
    assert_close(volume, 4.0 / 3.0 * disc * 0.05, 0.01);
    assert!(seen.vertices.len() <= model.most_seen_vertices() && all.len() <= model.most_seen_facets());
    assert_close(world.measure(body).unwrap().volume, model.rest_volume(), 1e-3);
}
