use std::f64::consts::PI;

use super::*;

fn skin(count: usize) -> MeshSpec {
    spec(MeshKind::GasSkin { wall: Some(0.001) }, Resolution::Nodes { count, relax: None })
}

#[test]
fn a_disc_becomes_a_regular_polygon() {
    let ring = mesh(&shape(Primitive::Sphere { radius: 2.0 }, 2), &skin(36));
    let side = 4.0 * (PI / 36.0).sin();
    assert_eq!((ring.nodes.len(), ring.springs.len()), (36, 36));
    assert_close(ring.volume, 72.0 * (PI / 18.0).sin(), 1e-12);
    ring.springs.iter().for_each(|spring| assert_close(spring.stiffness, 1e6 * 0.001 / side, 1e-12));
    ring.masses.iter().for_each(|&mass| assert_close(mass, side, 1e-12));
}

#[test]
fn a_ball_has_the_nodes_asked_for() {
    for count in [4, 5, 12, 100, 642, 1000] {
        let ball = mesh(&shape(Primitive::Sphere { radius: 0.5 }, 3), &skin(count));
        assert_eq!((ball.nodes.len(), ball.springs.len()), (count, 3 * count - 6));
        assert_closed(&ball.hull.facets);
        ball.nodes.iter().for_each(|node| assert_close(node.length(), 0.5, 1e-12));
        assert_close(ball.volume, PI / 6.0, 7.0 / count as f64);
    }
}

#[test]
fn an_outline_keeps_its_corners() {
    for count in [10, 11, 37] {
        let outline = mesh(&bracket(), &skin(count));
        assert_eq!(outline.nodes.len(), count);
        assert_close(outline.volume, 2.84, 1e-12);
    }
}

#[test]
fn other_shapes_are_remeshed_with_their_edges() {
    let torus = shape(Primitive::Torus { radius: 1.0, tube: 0.4 }, 3);
    for (solid, loss) in [(block(DVec3::ZERO, DVec3::new(1.0, 2.0, 0.5), 3), 1e-9), (torus, 0.06)] {
        let balloon = mesh(&solid, &skin(500));
        assert_close(balloon.nodes.len() as f64, 500.0, 0.1);
        assert_close(balloon.volume, solid.volume(), loss);
        assert_closed(&balloon.hull.facets);
    }
}

#[test]
fn seams_share_nodes_and_stay_in_the_seen_surface() {
    let welded = block(DVec3::ZERO, DVec3::ONE, 3).surface().clone();
    let mut seen = Surface {
        vertices: (0..12).flat_map(|facet| welded.facet(facet).to_vec()).collect(),
        facets: Cells::new(3),
    };
    (0..12).for_each(|facet| seen.facets.push(&[0, 1, 2].map(|corner| 3 * facet + corner)));
    let cube = Solid::from_surface(welded).with_seen(seen.clone());
    let balloon = mesh(&cube, &spec(MeshKind::GasSkin { wall: None }, Resolution::Default));
    assert_eq!(balloon.nodes.len(), 8);
    assert_eq!(at_rest(&balloon, &balloon.seen), seen);
}
