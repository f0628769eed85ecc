//! The force does not depend on where the nodes lie.

use pliant_core::World;

use super::*;
use crate::support::{assert_close, data, world};

const COARSE: &str = "model = 'fem'\ncell = 0.01\npoisson = 0.45";

/// A deep block of 5 kPa, and a smooth ball that follows `path` from where it just touches.
fn deep(scene: &str, body: &str, radius: f64, path: &[[f64; 4]]) -> String {
    let tool = format!("radius = {radius}\nposition = [0, {radius}, 0]\nfriction = 0\npath = {path:?}");
    slab([0.12, 0.08], scene, &format!("young = 5e3\ndamping = 60\n{body}"), &tool)
}

/// The force over Hertz's, at the depth that the proxy has.
fn over_hertz(tool: &ToolSummary, radius: f64, poisson: f64) -> f64 {
    let depth = radius - tool.position[1];
    tool.force[1] / (4.0 / 3.0 * 5e3 / (1.0 - poisson * poisson) * radius.sqrt() * depth.powf(1.5))
}

#[track_caller]
fn assert_hertzian(ratios: impl IntoIterator<Item = f64>, what: &str) {
    let (low, high) = extremes(ratios);
    println!("{low:.3} to {high:.3} of Hertz's force: {what}");
    assert!(low > 0.9 && high < 1.1 && high < 1.03 * low, "{low} to {high} of Hertz's force: {what}");
}

#[test]
fn a_ball_that_is_pressed_anywhere_has_the_force_of_hertz() {
    for radius in [0.0025, 0.005, 0.01] {
        let pressed = [[0.0, 0.0], [0.005, 0.005], [0.005, 0.0], [0.0023, 0.0071]].map(|[x, z]| {
            let path = [[0.0, x, 0.0, z], [0.05, x, -0.2 * radius, z]];
            over_hertz(trace(&deep(MILLISECOND, COARSE, radius, &path), 0.2).0.last().unwrap(), radius, 0.45)
        });
        assert_hertzian(pressed, &format!("pressed, {radius} m"));
    }
}

#[test]
fn so_has_one_that_slides_over_any_model() {
    let (implicit, fixed) = ("step = 0.002\nintegrator = 'implicit'", "step = 0.001\nnumber = 'fixed'");
    for (scene, body, poisson, radii) in [
        (MILLISECOND, COARSE, 0.45, &[0.0025, 0.005, 0.01][..]),
        (MILLISECOND, "model = 'fem'\nnodes = 1200\npoisson = 0.45", 0.45, &[0.0025, 0.01]),
        (MILLISECOND, "model = 'voxels'\ncell = 0.01\npoisson = 0.45", 0.45, &[0.0025, 0.01]),
        (MILLISECOND, "cell = 0.01", 0.25, &[0.0025, 0.01]),
        (fixed, "cell = 0.01", 0.25, &[0.005]),
        (implicit, COARSE, 0.45, &[0.005]),
    ] {
        for &radius in radii {
            let depth = -0.2 * radius;
            let path = [[0.0, -0.01, 0.0, 0.0], [0.05, -0.01, depth, 0.0], [0.5, 0.01, depth, 0.007]];
            let (ticks, _) = trace(&deep(scene, body, radius, &path), 0.5);
            let sliding = ticks[ticks.len() / 3..].iter().map(|tick| over_hertz(tick, radius, poisson));
            assert_hertzian(sliding, &format!("slid, {radius} m, {scene:?}, {body:?}"));
        }
    }
}

#[test]
fn a_tool_that_is_lined_with_spheres_has_the_force_of_its_shape() {
    let punch = "shape = { cylinder = { radius = 0.005, length = 0.01 } }\nfriction = 0
                 path = [[0, 0.003, 0.005, 0.002], [0.05, 0.003, 0.002, 0.002]]";
    let forces = ["0.01", "0.006"].map(|cell| {
        let body = format!("model = 'fem'\ncell = {cell}\nyoung = 5e3\npoisson = 0.45\ndamping = 60");
        trace(&slab([0.06, 0.06], MILLISECOND, &body, punch), 0.2).0[199].force[1]
    });
    // Boussinesq's flat punch. The lining rounds its rim, so it is softer.
    let flat = 2.0 * 5e3 / (1.0 - 0.45 * 0.45) * 0.005 * 0.003;
    assert!((0.8 * flat..1.05 * flat).contains(&forces[0]), "{forces:?} against {flat}");
    assert_close(forces[1], forces[0], 0.05);
}

#[test]
fn the_drawn_surface_has_a_dent_that_is_finer_than_the_mesh() {
    let path = [[0.0, 0.005, 0.0, 0.005], [0.05, 0.005, -0.002, 0.005]];
    let mut world: World<f32, 3> = world(&deep(MILLISECOND, COARSE, 0.0025, &path));
    (0..150).for_each(|_| assert!(world.step().is_clean()));
    let centre = world.read_tool(world.tool("tool").unwrap()).unwrap().position;
    let surface = world.surface(world.bodies().next().unwrap()).unwrap();
    let (nearest, _) =
        extremes(surface.map(|point| length([0, 1, 2].map(|axis| point[axis] - centre[axis]))));
    // The ball's centre is half a millimetre above the surface at rest, and some of the surface lies on the ball.
    assert_close(nearest, 0.0025, 0.02);
}

/// The highest point of the liver, which has a ball of 15 mm and that modulus 6 mm under it.
const TOP: [f64; 3] = [-0.0604, 0.17817, 0.024];

fn liver(young: f64, mesh: &str, tool: &str) -> Option<String> {
    let (file, [x, y, z]) = (data("liver_smooth.obj")?, TOP);
    Some(format!(
        "gravity = [0, 0, 0]
         {MILLISECOND}
         pin = [{{ region = {{ min = [-1, -1, -1], max = [1, 0.115, 1] }} }}]
         [tool]
         radius = 0.008
         friction = 0
         stiffness = 1e4
         position = [{x}, {}, {z}]
         {tool}
         [[body]]
         shape = {{ file = {file:?} }}
         size = 0.22
         model = 'fem'
         young = 5e3
         poisson = 0.45
         part = [{{ region = {{ shape = {{ sphere = 0.0075 }}, position = [{x}, {}, {z}] }}, young = {young} }}]
         {mesh}",
        y + 0.008,
        y - 0.0135
    ))
}

#[test]
fn a_tumour_in_a_liver_is_felt_as_quadratic_elements_say() {
    // The force 5 mm below the first touch, some way aside from the top.
    let felt = |young: f64, [x, z]: [f64; 2]| {
        let mut world = build(&liver(young, "nodes = 450", "")?);
        let (mut height, mut touched, mut force) = (0.001, None, 0.0);
        for _ in 0..500 {
            height = (height - 3e-5f64).max(touched.unwrap_or(0.0) - 0.005);
            force = world.touch([x, height, z]).unwrap()[1];
            assert!(world.step(1).is_clean());
            touched = touched.or((force > 0.0).then_some(height + 1.5e-5));
        }
        Some(force)
    };
    let Some(over) = felt(1e5, [0.0; 2]) else { return };
    let places = [
        [0.0, 0.0],
        [0.005, 0.0],
        [-0.005, 0.0],
        [0.0, 0.005],
        [0.0, -0.005],
        [0.008, 0.004],
        [-0.008, -0.004],
    ];
    let healthy = places.map(|place| felt(5e3, place).unwrap());
    let (rise, (low, high)) = (over - healthy[0], extremes(healthy));
    let fine = format!(
        "nodes = 900\nrefine = [{{ region = {{ shape = {{ sphere = 0.02 }}, position = {TOP:?} }}, cell = 0.004 }}]"
    );
    let [soft, hard] = [5e3, 1e5].map(|young| indented(&liver(young, &fine, "").unwrap(), 0.005));
    println!("{} N and {over} N against {soft} N and {hard} N; a ripple of {} N", healthy[0], high - low);
    assert_close(healthy[0], soft, 0.1);
    assert_close(rise, hard - soft, 0.2);
    assert!(rise > 5.0 * (high - low), "a rise of {rise} N over {healthy:?}");
}
