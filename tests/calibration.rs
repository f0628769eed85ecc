//! Calibrated springs against the material: by the fit's own measure, and by statics and runs apart from it.

use std::ops::ControlFlow;

use pliant::{
    BakeSettings, BodyFit, CalibrateSettings, Calibration, FitMethod, Order, Scene, Silent, Simulation,
    SolveSettings,
};

use crate::support::assert_close;

/// A weightless square or cube of 1 m and 100 kPa, with the springs' own Poisson's ratio unless `body` says.
fn block(dimension: usize, body: &str) -> String {
    let (sides, gravity) = (vec![1; dimension], vec![0; dimension]);
    let young = if body.contains("young = [") { "" } else { "young = 1e5" };
    format!(
        "dimension = {dimension}\ngravity = {gravity:?}\n[[body]]\nshape = {{ box = {sides:?} }}\n{young}\n{body}\n"
    )
}

fn calibrate(scene: &str, change: impl FnOnce(&mut CalibrateSettings)) -> Calibration {
    let mut settings = CalibrateSettings::default();
    change(&mut settings);
    scene.parse::<Scene>().unwrap().calibrate(&settings, &mut Silent).unwrap()
}

fn fit(scene: &str, change: impl FnOnce(&mut CalibrateSettings)) -> BodyFit {
    calibrate(scene, change).bodies()[0].clone()
}

fn fitted_world(calibration: &Calibration) -> Simulation {
    Simulation::new(calibration.bake(&BakeSettings::default(), &mut Silent).unwrap()).unwrap()
}

fn links(calibration: &Calibration) -> Vec<(u32, u32, f64)> {
    fitted_world(calibration).full_summary().bodies[0].arrays.clone().unwrap().links
}

/// The same body as a continuum of quadratic elements.
fn continuum(scene: &str, modes: usize) -> pliant::Equilibrium {
    let mut settings = SolveSettings::default();
    (settings.order, settings.modes) = (Order::Quadratic, modes);
    scene.parse::<Scene>().unwrap().solve(&settings).unwrap()
}

#[test]
fn the_default_method_matches_a_square_and_a_cube_within_their_substeps() {
    for (dimension, nodes, most, seed) in
        [(2, 25, 0.03, 0), (2, 25, 0.03, 1), (2, 25, 0.03, 2), (3, 125, 0.04, 0)]
    {
        let calibration =
            calibrate(&format!("seed = {seed}\n{}", block(dimension, &format!("nodes = {nodes}"))), |_| ());
        let fit = &calibration.bodies()[0];
        assert!(fit.error.after <= most && fit.check.after <= 0.08 && fit.moment_error < 1e-9, "{fit}");
        assert!(2 * fit.substeps.after <= 3 * fit.substeps.before, "{fit}");
        assert!(calibration.warnings().is_empty() && links(&calibration).iter().all(|link| link.2 > 0.0));
    }
}

#[test]
fn annealing_matches_a_square_and_the_seed_alone_decides_how() {
    let anneal = |seed: u64| {
        calibrate(&format!("seed = {seed}\n{}", block(2, "nodes = 25")), |settings| {
            settings.method = FitMethod::Anneal
        })
    };
    assert!(anneal(0).bodies()[0].error.after <= 0.12);
    assert_eq!(links(&anneal(0)), links(&anneal(0)));
    assert_ne!(links(&anneal(0)), links(&anneal(1)));
}

#[test]
fn rank_one_updates_walk_as_refactoring_does() {
    let [updated, refactored] = [true, false].map(|rank_one| {
        fit(&block(2, "nodes = 16"), |settings| {
            (settings.method, settings.iterations, settings.rank_one) = (FitMethod::Anneal, 4, rank_one);
        })
    });
    assert!(updated.error.after < updated.error.before / 2.0);
    assert_close(updated.error.after, refactored.error.after, 1e-6);
}

#[test]
fn tied_springs_of_a_grid_keep_one_factor_for_each_direction() {
    let scene = block(2, "cell = 0.25\nyoung = [1e5, 2e5]");
    let plain =
        scene.parse::<Scene>().unwrap().build().unwrap().full_summary().bodies[0].arrays.clone().unwrap();
    let mut factors = [const { Vec::new() }; 3];
    for (a, b, stiffness) in links(&calibrate(&scene, |settings| settings.tied = true)) {
        let before = plain.links.iter().find(|link| [(a, b), (b, a)].contains(&(link.0, link.1))).unwrap().2;
        let spans =
            |axis: usize| (plain.positions[a as usize][axis] - plain.positions[b as usize][axis]).abs() > 0.1;
        factors[usize::from(spans(0)) + 2 * usize::from(spans(1)) - 1].push(stiffness / before);
    }
    factors.iter().for_each(|class| class.iter().for_each(|&factor| assert_close(factor, class[0], 1e-5)));
    assert!(factors[1][0] > 1.5 * factors[0][0], "the stiffer axis has the stiffer springs");
}

#[test]
fn a_fitted_anisotropic_plate_stretches_as_hooke_says_along_each_axis() {
    for (axis, young, force, far, near) in [
        (0, 1e5, "[100, 0]", "[0.499, -1]", "[-0.499, 1]"),
        (1, 2e5, "[0, 100]", "[-1, 0.499]", "[1, -0.499]"),
    ] {
        let scene = format!(
            "{}[[pin]]\nregion = {{ min = [-1, -1], max = {near} }}\naxes = '{}'
             [[load]]\nregion = {{ min = {far}, max = [1, 1] }}\nforce = {force}
             [[probe]]\nname = 'corner'\nat = [0.5, 0.5]",
            block(2, "nodes = 49\nyoung = [1e5, 2e5]\ndrag = 30"),
            ["x", "y"][axis]
        );
        let mut world = fitted_world(&calibrate(&scene, |_| ()));
        world.run(2.0);
        assert_close(world.probe("corner").unwrap().displacement[axis], 100.0 / young, 0.04);
    }
}

const CANTILEVER: &str = "[[pin]]\nregion = { min = [-1, -1], max = [-0.499, 1] }
    [[load]]\nregion = { min = [0.499, -1], max = [1, 1] }\nforce = [0, -20]
    [[probe]]\nname = 'corner'\nat = [0.5, 0.5]";

#[test]
fn a_fitted_plate_with_a_stiffer_third_settles_where_the_fit_predicts() {
    let part = "part = [{ region = { min = [-1, -1], max = [-0.1667, 1] }, young = 2e5 }]";
    let scene = block(2, &format!("nodes = 60\ndrag = 12\n{part}")) + CANTILEVER;
    let calibration = calibrate(&scene, |settings| settings.scene_loads = true);
    let mut world = fitted_world(&calibration);
    world.run(4.0);

    let mut settings = SolveSettings::default();
    (settings.order, settings.arrays) = (Order::Quadratic, true);
    let solved = scene.parse::<Scene>().unwrap().solve(&settings).unwrap();
    let [rest, settled, exact] =
        [&fitted_world(&calibration).full_summary(), &world.full_summary(), solved.summary()]
            .map(|summary| summary.bodies[0].arrays.clone().unwrap().positions.concat());
    let distance = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
    let (error, predicted) =
        (distance(&settled, &exact) / distance(&rest, &exact), calibration.bodies()[0].scene.unwrap());
    assert!(predicted.after < 0.02 && predicted.after < predicted.before / 3.0, "{predicted:?}");
    assert!((error - predicted.after).abs() < 0.002, "{error} against {predicted:?}");
}

#[test]
fn fitted_frequencies_are_those_of_a_finer_continuum() {
    for (dimension, nodes, finer, pins) in
        [(2, 25, 0.0625, ""), (2, 25, 0.0625, CANTILEVER), (3, 125, 0.2, "")]
    {
        let fit = fit(&(block(dimension, &format!("nodes = {nodes}")) + pins), |settings| settings.modes = 3);
        let exact = continuum(&(block(dimension, &format!("cell = {finer}")) + pins), 3).frequencies();
        assert_eq!(fit.frequencies.after.len(), 3);
        fit.frequencies
            .after
            .iter()
            .zip(exact)
            .for_each(|(&fitted, exact)| assert_close(fitted, exact, 0.03));
    }
}

#[test]
fn a_material_that_springs_cannot_match_is_said_to_be_so() {
    let calibration = calibrate(&block(2, "nodes = 25\npoisson = 0"), |_| ());
    assert!(
        calibration.warnings().iter().any(|text| text.contains("cannot match") && text.contains("`fem`"))
    );
}

#[test]
fn an_interrupt_keeps_the_best_so_far() {
    let scene: Scene = block(2, "nodes = 25").parse().unwrap();
    for method in [FitMethod::Gradient, FitMethod::Anneal] {
        let mut settings = CalibrateSettings::default();
        settings.method = method;
        let mut stop = |stage: &str, done: f64| match stage == "fitting springs" && done > 0.05 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        let calibration = scene.calibrate(&settings, &mut stop).unwrap();
        let error = calibration.bodies()[0].error;
        assert!(calibration.interrupted() && error.after < error.before / 2.0, "{error:?}");
        assert!(fitted_world(&calibration).step(10).is_clean());
    }
}

#[test]
fn threads_change_no_bit_of_a_calibration_or_a_solve() {
    let scene = format!("number = 'f64'\n{}", block(3, "nodes = 420\nrelax = 2"));
    let outcomes = [1, 2, 5].map(|threads| {
        let calibration =
            calibrate(&scene, |settings| (settings.threads, settings.iterations) = (threads, 2));
        let mut settings = SolveSettings::default();
        (settings.threads, settings.modes) = (threads, 1);
        let frequencies =
            block(3, "cell = 0.11").parse::<Scene>().unwrap().solve(&settings).unwrap().frequencies();
        (calibration.bake(&BakeSettings::default(), &mut Silent).unwrap().bytes().to_vec(), frequencies)
    });
    assert!(outcomes[0] == outcomes[1] && outcomes[0] == outcomes[2]);
}
