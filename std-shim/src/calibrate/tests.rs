use glam::DVec3;

use super::CalibrateSettings;
use super::budget::Budget;
use super::continuum::Continuum;
use super::gradient::Cost;
use super::network::Network;
use super::references::References;
use super::rig::ErrorNorm;
use super::stress::{axes_of, test_loads};
use crate::setup::Setup;
use crate::statics::field::{norm, plus};
use crate::statics::{Solver, Space};
use crate::{Scene, Silent};

fn set_up(text: &str) -> Setup {
    text.parse::<Scene>().unwrap().set_up().unwrap()
}

#[test]
fn closed_forms_agree_with_quadratic_elements() {
    for (text, count) in [
        (
            "dimension = 2\nbody = [{ shape = { box = [2, 1] }, rotation = 30, nodes = 20, young = [1e5, 3e5] }]",
            7,
        ),
        (
            "body = [{ shape = { sphere = 1 }, position = [5, 0, 0], nodes = 40, young = [1e5, 3e5, 2e5] }]",
            21,
        ),
    ] {
        let body = &set_up(text).bodies[0];
        let (space, shape) = (Space::quadratic(&body.mesh), body.solid.as_ref().unwrap().moments());
        let continuum = Continuum::new(&space, body);
        let mut solver = Solver::new(&space, &continuum, &[]).unwrap();
        solver.factor(&continuum).unwrap();
        let loads = test_loads(shape.centroid, &axes_of(&shape, space.dimension), true);
        assert_eq!(loads.len(), count);
        for load in loads {
            let law = continuum.only_law().unwrap();
            let mut exact: Vec<DVec3> =
                space.nodes.iter().map(|&node| load.displacement(law, node)).collect();
            solver.remove_free_motions(&mut exact);
            assert!(
                norm(&plus(&solver.response(continuum.forces(&load)), -1.0, &exact)) < 1e-8 * norm(&exact)
            );

            let on_hull = load.forces(&body.mesh);
            let by_volume = Continuum::new(&Space::linear(&body.mesh), body).forces(&load);
            assert!(norm(&plus(&on_hull, -1.0, &by_volume)) < 1e-10 * norm(&on_hull));
        }
    }
}

#[test]
fn the_adjoint_gradient_is_the_slope_of_the_cost() {
    let setup = set_up(
        "dimension = 2
         body = [{ shape = { box = [1, 1] }, nodes = 16, young = 1e5 }]
         pin = [{ region = { min = [-1, -1], max = [-0.49, 1] } },
                { region = { min = [0.49, -1], max = [1, 1] }, move = [0.1, 0], over = 1 }]",
    );
    let (mesh, solid) = (&setup.bodies[0].mesh, setup.bodies[0].solid.as_ref().unwrap());
    // So low a ceiling brings the penalty into play.
    let network = Network::new(mesh, solid, &CalibrateSettings::default(), Budget::rate_of(mesh) / 3.0);
    let (space, fine) = (&Space::linear(mesh), Space::quadratic(mesh));
    let continuum = &Continuum::new(&fine, &setup.bodies[0]);
    let references =
        References { mesh, space, springs: &network.start, continuum, shape: solid.moments(), threads: 1 };
    let scene_rig = references.scene_rig(&setup, 0, (true, 2), &mut Silent).unwrap().0;
    let (mut rigs, measure) =
        ([references.test_rig(true).unwrap(), scene_rig], ErrorNorm::new(mesh, [1.0, 3.0, 15.0]));
    let mut cost = Cost::new(&network, &measure, &mut rigs);
    let logs: Vec<f64> = (0..network.group_count).map(|at| (at as f64).sin()).collect();
    for (at, slope) in cost.at(&logs).unwrap().1.into_iter().enumerate() {
        let [low, high] = [-1e-5, 1e-5].map(|change| {
            let mut logs = logs.clone();
            logs[at] += change;
            cost.at(&logs).unwrap().0
        });
        assert!(((high - low) / 2e-5 - slope).abs() < 1e-8 + 1e-6 * slope.abs(), "spring {at}");
    }
}

#[test]
fn nodes_are_told_apart_as_inner_border_and_corner() {
    for (text, counts) in [
        ("dimension = 2\nbody = [{ shape = { box = [1, 1] }, cell = 0.25, young = 1e5 }]", [9, 12, 4]),
        ("body = [{ shape = { box = [1, 1, 1] }, cell = 0.25, young = 1e5 }]", [27, 90, 8]),
    ] {
        let weights = ErrorNorm::new(&set_up(text).bodies[0].mesh, [1.0, 3.0, 15.0]).weights;
        assert_eq!(
            [1.0, 3.0, 15.0].map(|kind| weights.iter().filter(|&&weight| weight == kind).count()),
            counts
        );
    }
}
