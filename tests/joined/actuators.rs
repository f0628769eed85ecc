//! Cavities and cables against closed forms, and the work that they do.

use std::f64::consts::PI;

use glam::DVec3;
use pliant::Summary;

use crate::support::{assert_close, build, data, example, run, solve_large};

/// A Medit file of a ball with a hollow of half its radius of 6 cm: the faces of a cube, blown up, in layers.
fn thick_ball() -> String {
    const SIDE: i32 = 4;
    const LAYERS: usize = 7;
    let (mut points, mut triangles) = (Vec::<[i32; 3]>::new(), Vec::new());
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, -SIDE), (axis, SIDE)]) {
        for (u, v) in (-SIDE..SIDE).flat_map(|u| (-SIDE..SIDE).map(move |v| (u, v))) {
            let [a, b, c, d] = [(u, v), (u + 1, v), (u + 1, v + 1), (u, v + 1)].map(|(u, v)| {
                let point = std::array::from_fn(|at| [sign, u, v][(at + 3 - axis) % 3]);
                points.iter().position(|&own| own == point).unwrap_or_else(|| {
                    points.push(point);
                    points.len() - 1
                })
            });
            triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    let mut text =
        format!("MeshVersionFormatted 2\nDimension 3\nVertices\n{}\n", points.len() * (LAYERS + 1));
    for (layer, point) in (0..=LAYERS).flat_map(|layer| points.iter().map(move |point| (layer, point))) {
        let way = DVec3::from(point.map(|at| (f64::from(at) / f64::from(SIDE) * PI / 4.0).tan())).normalize();
        let DVec3 { x, y, z } = way * 0.03 * 2f64.powf(layer as f64 / LAYERS as f64);
        text += &format!("{x} {y} {z} 0\n");
    }
    text += &format!("Tetrahedra\n{}\n", 3 * LAYERS * triangles.len());
    for (layer, mut corners) in (0..LAYERS).flat_map(|layer| triangles.iter().map(move |&own| (layer, own))) {
        // In this order, neighbouring prisms split their common face alike.
        corners.sort_unstable();
        let prism =
            [layer, layer + 1].map(|layer| corners.map(|corner| 1 + corner + layer * points.len())).concat();
        text.extend(prism.windows(4).map(|own| format!("{} {} {} {} 0\n", own[0], own[1], own[2], own[3])));
    }
    text + "End\n"
}

#[test]
fn a_thick_ball_swells_as_the_closed_form_for_a_neo_hookean_solid_says() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("ball.mesh");
    std::fs::write(&file, thick_ball()).unwrap();
    let ball = |drive: String| {
        format!(
            "gravity = [0, 0, 0]\nintegrator = 'implicit'\nstep = 0.03\ncavity = [{{ {drive}, over = 0.3 }}]
             body = [{{ shape = {{ file = {file:?} }}, model = 'fem', law = 'neo_hookean', young = 3e4, poisson = 0.499 }}]"
        )
    };
    // Green and Zerna's pressure, from the stretches of the inner and the outer surface.
    let inner: f64 = 1.3;
    let outer = (1.0 + (inner.powi(3) - 1.0) / 8.0).cbrt();
    let pressure = 1e4 * (2.0 * (1.0 / outer - 1.0 / inner) + 0.5 * (outer.powi(-4) - inner.powi(-4)));
    let by_volume = ball(format!("volume = {}", inner.powi(3)));
    let at_rest = build(&by_volume).summary().cavities[0].volume;
    let told_volume = run(&by_volume, 0.6).summary().cavities.remove(0);
    assert_close(told_volume.pressure, pressure, 0.03);
    assert_close(told_volume.volume, at_rest * inner.powi(3), 1e-3);
    let told_pressure = run(&ball(format!("pressure = {pressure}")), 0.6).summary().cavities.remove(0);
    assert_close(told_pressure.volume, at_rest * inner.powi(3), 0.03);
}

#[test]
fn a_cable_along_a_bar_shortens_it_by_its_tension_over_its_stiffness() {
    let bar = |settings: &str, drive: &str| {
        format!(
            "gravity = [0, 0, 0]\nstep = 0.002\n{settings}
             body = [{{ shape = {{ box = [0.2, 0.02, 0.02] }}, cell = 0.02, model = 'fem', young = 1e6, poisson = 0, drag = 100 }}]
             cable = [{}]",
            ["-0.01, -0.01", "-0.01, 0.01", "0.01, -0.01", "0.01, 0.01"]
                .map(|edge| format!("{{ path = [[-0.1, {edge}], [0.1, {edge}]], {drive}, over = 0.1 }}"))
                .join(", ")
        )
    };
    for settings in ["integrator = 'explicit'", "integrator = 'implicit'"] {
        // Four newtons shorten it by 1 %.
        let [by_tension, by_length] =
            ["tension = 1", "pull = 0.002"].map(|drive| run(&bar(settings, drive), 0.5).summary());
        assert_close(by_tension.cables.iter().map(|cable| 0.2 - cable.length).sum(), 4.0 * 0.002, 0.03);
        assert_close(by_length.cables.iter().map(|cable| cable.tension).sum(), 4.0, 0.03);
        assert_eq!(run(&bar(settings, "pull = -0.002"), 0.2).summary().cables[0].tension, 0.0);
    }
}

/// Drives a finger slowly. It must bend by that `least`, end where `solve` says, and store the work that its actuator does,
/// of which `read` gives the force and the way.
fn bends_and_stores_its_work(scene: &str, least: f64, read: fn(&Summary) -> [f64; 2]) {
    let (mut world, mut work) = (build(scene), 0.0);
    let mut last = read(&world.summary());
    for _ in 0..world.steps_in(5.0) {
        assert!(world.step(1).is_clean());
        let now = read(&world.summary());
        work += 0.5 * (now[0] + last[0]) * (now[1] - last[1]);
        last = now;
    }
    let (ran, solved) = (world.summary(), solve_large(scene));
    let [by_run, by_solve] = [&ran, &solved].map(|own| DVec3::from(own.probes[0].displacement));
    assert!(
        by_run.length() > least && by_run.distance(by_solve) < 0.01 * by_run.length(),
        "{by_run} and {by_solve}"
    );
    assert_close(ran.elastic_energy, work, 0.03);
    // That of `solve` is from the statics' own elements.
    assert_close(solved.elastic_energy, work, 0.03);
}

#[test]
fn the_cable_finger_bends_and_stores_the_work_of_its_cable() {
    let Some(file) = data("cable_finger_binary.vtk") else { return };
    let scene = format!(
        "gravity = [0, 0, 0]
         body = [{{ shape = {{ file = {file:?} }}, scale = 0.001, model = 'fem', young = 6e5, poisson = 0.45, drag = 10 }}]
         pin = [{{ region = {{ min = [-0.005, -0.001, -0.001], max = [0.01, 0.015, 0.02] }} }}]
         probe = [{{ at = [-0.095, 0.007, 0.0075] }}]
         [[cable]]\npull = 0.01\nover = 4
         path = [[-0.0175, 0.0125, 0.0025], [-0.0855, 0.0125, 0.0025], [-0.0855, 0.0125, 0.0125], [-0.0175, 0.0125, 0.0125]]"
    );
    bends_and_stores_its_work(&scene, 0.015, |now| [now.cables[0].tension, -now.cables[0].length]);
}

#[test]
fn the_pneumatic_finger_bends_and_stores_the_work_of_its_air() {
    let Some(file) = data("pneunet.stl") else { return };
    let scene = format!("gravity = [0, 0, 0]
         pin = [{{ region = {{ min = [-0.005, -1, -1], max = [1, 1, 1] }} }}]
         cavity = [{{ pressure = 5e4, over = 4 }}]
         probe = [{{ at = [-0.115, 0.02, 0] }}]
         [[body]]\nshape = {{ file = {file:?} }}\nscale = 0.001\nmodel = 'fem'\nlaw = 'neo_hookean'\nyoung = 3e5\ndrag = 10
         # The layer that does not stretch.
         [[body.part]]\nregion = {{ min = [-1, 0.0275, -1], max = [1, 1, 1] }}\nyoung = 3e6"
    );
    bends_and_stores_its_work(&scene, 0.005, |now| [now.cavities[0].pressure, now.cavities[0].volume]);
}

#[test]
fn the_gripper_lifts_the_fruit() {
    let now = run(&example("gripper"), 2.6).summary();
    assert!(now.bodies[2].min[1] > 0.045, "{now:?}");
    let mass: f64 = now.bodies.iter().map(|body| body.mass).sum();
    assert_close(now.pins.iter().map(|pin| pin.force[1]).sum(), mass * 9.81, 0.03);
}

#[test]
fn suction_closes_a_cavity_and_does_not_turn_it_inside_out() {
    let ring = "dimension = 2\nthickness = 0.01\ngravity = [0, 0]\nstep = 0.002\ncavity = [{ pressure = -9e4, over = 0.3 }]
         body = [{ shape = { polygon = [[0, 0], [0.1, 0], [0.1, 0.03], [0, 0.03]], holes = [[[0.01, 0.01], [0.09, 0.01], [0.09, 0.02], [0.01, 0.02]]] }, model = 'fem', cell = 0.005, young = 1e6 }]";
    let volume = run(ring, 0.5).summary().cavities[0].volume;
    assert!((0.0..0.2 * 8e-6).contains(&volume), "{volume}");
}
