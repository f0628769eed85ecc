//! What joints hold, and the forces that they report.

use std::f64::consts::TAU;

use glam::DVec3;
use pliant::{BakeSettings, Scene, Simulation, Summary};

use crate::support::{NUMBERS, SOLIDS, assert_close, build, data, example, run, solve_large};

const G: f64 = 9.81;

/// The widest that any joint is open.
fn opening(now: &Summary) -> f64 {
    now.joints
        .iter()
        .map(|joint| DVec3::from(joint.points[0]).distance(joint.points[1].into()))
        .fold(0.0, f64::max)
}

const RUBBER: &str = "model = 'fem', young = 1e6, drag = 40";
const WALL: &str = "pin = [{ body = 'root', region = { min = [-1, -1, -1], max = [0.001, 1, 1] } }]";

fn halves(settings: &str) -> String {
    format!(
        "{settings}
         body = [
             {{ name = 'root', shape = {{ box = [0.1, 0.04, 0.04] }}, position = [0.05, 0, 0], cell = 0.01, {RUBBER} }},
             {{ name = 'end', shape = {{ box = [0.1, 0.04, 0.04] }}, position = [0.15, 0, 0], cell = 0.008, {RUBBER} }},
         ]
         {WALL}
         joint = [{{ between = ['root', 'end'], region = {{ min = [0.099, -1, -1], max = [0.101, 1, 1] }} }}]
         probe = [{{ body = 'end', at = [0.2, 0, 0] }}]"
    )
}

#[test]
fn two_glued_halves_with_meshes_that_do_not_match_sag_as_the_whole_beam() {
    // The host's own statics solve the whole beam, and share no code with the engine.
    let whole = solve_large(&format!(
        "body = [{{ name = 'root', shape = {{ box = [0.2, 0.04, 0.04] }}, position = [0.1, 0, 0], cell = 0.01, {RUBBER} }}]
         {WALL}
         probe = [{{ at = [0.2, 0, 0] }}]"
    ));
    let explicit = halves("step = 0.002\nintegrator = 'explicit'");
    for glued in [solve_large(&halves("")), run(&halves(""), 1.0).summary(), run(&explicit, 0.6).summary()] {
        assert_close(glued.probes[0].displacement[1], whole.probes[0].displacement[1], 0.03);
        assert_close(glued.joints[0].force[1], -0.16 * G, 0.01);
        assert_close(glued.joints[0].torque[2], -0.16 * G * 0.05, 0.02);
        assert_close(glued.pins[0].torque[2], 0.32 * G * 0.1, 0.02);
    }
    assert_close(whole.pins[0].torque[2], 0.32 * G * 0.1, 0.005);
}

/// Ten links of 0.1 m and 40 g, each a `table` with these `keys`, swing with 40 kg on their end.
fn chain(step: f64, table: &str, keys: &str) -> String {
    let link = |index: u32| {
        let (top, above) =
            (-0.1 * f64::from(index), index.checked_sub(1).map(|above| format!("'link{above}'")));
        format!(
            "[[{table}]]\nname = 'link{index}'\nshape = {{ box = [0.02, 0.1, 0.02] }}\nposition = [0, {}, 0]\nmass = 0.04\n{keys}
             [[joint]]\nbetween = ['link{index}', {}]\nat = [0, {top}, 0]\n",
            top - 0.05,
            above.unwrap_or_default()
        )
    };
    format!(
        "step = {step}\n{}
         [[collider]]\nname = 'weight'\nshape = {{ sphere = 0.05 }}\nmass = 40\nposition = [0, -1.05, 0]\nvelocity = [0.5, 0, 0]
         [[joint]]\nbetween = ['weight', 'link9']\nat = [0, -1, 0]",
        (0..10).map(link).collect::<String>()
    )
}

#[test]
fn a_chain_of_ten_carries_a_hundred_times_its_weight_and_swings_as_a_pendulum() {
    let soft = "model = 'fem'\ncell = 0.02\nyoung = 1e9";
    for (step, table, keys) in
        [(1.0 / 60.0, "collider", ""), (0.001, "collider", ""), (1.0 / 60.0, "body", soft)]
    {
        let (mut world, rate) = (build(&chain(step, table, keys)), (G / 1.05).sqrt());
        for _ in 0..world.steps_in(0.25 * TAU / rate) {
            assert!(world.step(1).is_clean());
            assert!(opening(&world.summary()) < 0.001, "{table} at {step}");
        }
        assert_close(world.summary().colliders.last().unwrap().position[0], 0.5 / rate, 0.02);
    }
}

/// The momentum of all bodies, and their angular momentum about the origin.
fn momenta(now: &Summary) -> [DVec3; 2] {
    now.bodies.iter().fold([DVec3::ZERO; 2], |[linear, angular], body| {
        let own = DVec3::from(body.velocity) * body.mass;
        [linear + own, angular + DVec3::from(body.centroid).cross(own) + DVec3::from(body.angular_momentum)]
    })
}

#[test]
fn joints_keep_momentum_and_angular_momentum() {
    let kinds = [
        "region = { min = [-0.001, -1, -1], max = [0.001, 1, 1] }",
        "at = [0, 0.05, 0.05]",
        "at = [0, 0.05, 0], axis = [0, 0, 1], motor = { speed = -2, max_torque = 0.1 }",
        "at = [-0.05, 0, 0], to = [0.05, 0, 0]",
        "at = [0, 0, 0], stiffness = 500",
    ];
    for (kind, integrator) in kinds.into_iter().flat_map(|kind| [(kind, "explicit"), (kind, "implicit")]) {
        let cube = "shape = { box = [0.1, 0.1, 0.1] }, cell = 0.05, young = 1e5";
        let mut world = build(&format!(
            "gravity = [0, 0, 0]\nstep = 0.001\nnumber = 'f64'\nintegrator = '{integrator}'
             body = [
                 {{ name = 'a', position = [-0.05, 0, 0], velocity = [-0.2, 0.3, 0], spin = [1, 0, 2], {cube} }},
                 {{ name = 'b', position = [0.05, 0, 0], velocity = [0.3, -0.1, 0.2], {cube} }},
             ]
             joint = [{{ between = ['a', 'b'], {kind} }}]"
        ));
        let before = momenta(&world.summary());
        assert!(world.run(0.5).is_clean());
        let after = momenta(&world.summary());
        let errors = [0, 1].map(|which| after[which].distance(before[which]) / before[which].length());
        assert!(errors[0] < 1e-6 && errors[1] < 0.01, "{errors:?} with {kind}, {integrator}");
    }
}

#[test]
fn the_car_drives_at_the_speed_of_its_motors_with_its_axles_in_place() {
    let mut world = build(&example("car"));
    let mut way = Vec::new();
    for _ in 0..420 {
        assert!(world.step(1).is_clean());
        let now = world.summary();
        assert!(opening(&now) < 0.01 * 0.35);
        way.push(now.colliders[1].position[0]);
    }
    assert!(way[359] > 13.0, "it has crossed the hill");
    assert_close(way[419] - way[359], 70.0 / 60.0 * TAU * 0.35, 0.05);
}

#[test]
fn a_motor_turns_a_wheel_up_to_its_speed_with_no_more_than_its_torque() {
    let scene = "collider = [{ name = 'ball', shape = { sphere = 0.1 }, mass = 5 }]
         joint = [{ between = ['ball'], at = [0, 0, 0], axis = [0, 0, 1], motor = { speed = 10, max_torque = 0.2 } }]";
    // With an inertia of 0.02 kg·m² it takes a second.
    let [gaining, steady] = [0.9, 1.1].map(|seconds| run(scene, seconds).summary().joints.remove(0));
    assert_close(gaining.torque[2], 0.2, 1e-3);
    assert!(steady.torque[2].abs() < 1e-4);
    assert_close(steady.force[1], 5.0 * G, 1e-3);
}

fn hung(settings: &str, body: &str, joint: &str) -> String {
    format!(
        "step = 0.002\n{settings}
         [[body]]\nname = 'cube'\nshape = {{ box = [0.1, 0.1, 0.1] }}\ncell = 0.05\nyoung = 1e6\ndrag = 20\n{body}
         [[joint]]\nbetween = ['cube']\n{joint}"
    )
}

const TOP: &str = "region = { min = [-1, 0.049, -1], max = [1, 1, 1] }";

#[test]
fn an_elastic_joint_gives_way_by_its_force_over_its_stiffness_in_every_model_and_number() {
    for (number, model) in NUMBERS.into_iter().flat_map(|number| SOLIDS.map(|model| (number, model))) {
        if number != "fixed" || !model.contains("fem") {
            let scene = hung(&format!("number = '{number}'"), model, &format!("{TOP}\nstiffness = 1000"));
            let now = run(&scene, 1.0).summary();
            assert_close(now.joints[0].force[1], G, 0.005);
            assert_close(opening(&now), G / 1000.0, 0.02);
        }
    }
}

#[test]
fn a_tether_is_slack_until_it_is_its_length() {
    let scene = hung("", "", "at = [0, 0.05, 0]\nto = [0, 0.25, 0]\nlength = 0.3");
    assert_eq!(run(&scene, 0.1).summary().joints[0].force, [0.0; 3]);
    let now = run(&scene, 1.0).summary();
    assert_close(opening(&now), 0.3, 1e-3);
    assert_close(now.joints[0].force[1], G, 0.005);
}

#[test]
fn a_joint_breaks_above_its_force_and_holds_below() {
    for (limit, breaks) in [(8.0, true), (25.0, false)] {
        let scene = hung("", "", &format!("{TOP}\nbreak_force = {limit}"));
        let now = run(&scene, 0.5).summary();
        assert_eq!((now.joints[0].broken, now.bodies[0].centroid[1] < -0.1), (breaks, breaks));
        let solved = scene.parse::<Scene>().unwrap().solve(&Default::default()).unwrap();
        assert_eq!(solved.warnings().iter().any(|warning| warning.contains("break_force")), breaks);
    }
}

#[test]
fn a_joint_follows_a_cut_and_keeps_its_own_piece() {
    let scene = hung("", "model = 'voxels'", &format!("{TOP}\n[[cut]]\nnormal = [0, 1, 0]\ntime = 0.2"));
    let now = run(&scene.replace("cell = 0.05", "cell = 0.025"), 1.0).summary();
    assert_eq!(now.bodies[0].pieces, 2);
    assert_close(now.joints[0].force[1], 0.5 * G, 0.01);
}

#[test]
fn a_gallbladder_that_is_glued_to_its_liver_hands_on_the_push_of_a_tool() {
    let Some(scan) = data("abdomen_labels.nii.gz") else { return };
    let organs = format!(
        "gravity = [0, 0, 0]\nstep = 0.002
         [[body]]\nname = 'liver'\nshape = {{ file = {scan:?}, label = 'liver' }}\nmodel = 'fem'\ncell = 0.025\nyoung = 5e3\ndrag = 20
         [[body]]\nname = 'gallbladder'\nshape = {{ file = {scan:?}, label = 4 }}\nmodel = 'fem'\ncell = 0.012\nyoung = 2e4\ndrag = 20"
    );
    let at_rest = build(&organs).summary();
    let ([x, y, z], side, back) =
        (at_rest.bodies[1].centroid, at_rest.bodies[1].min[2], at_rest.bodies[0].centroid[1]);
    let now = run(
        &format!(
            "{organs}
             [[joint]]\nbetween = ['gallbladder', 'liver']\nregion = {{ min = [-9, -9, -9], max = [9, {y}, 9] }}
             [[pin]]\nbody = 'liver'\nregion = {{ min = [-9, -9, -9], max = [9, {back}, 9] }}
             [tool]\nradius = 0.01\npath = [[0, {x}, {y}, {}], [0.5, {x}, {y}, {}]]", side - 0.02, z - 0.022
        ),
        1.2,
    )
    .summary();
    let push = DVec3::from(now.tool.as_ref().unwrap().force);
    assert!(push.length() > 0.1 && opening(&now) < 1e-4, "{push}, {}", opening(&now));
    assert!(
        push.distance(now.joints[0].force.into()) < 0.03 * push.length(),
        "{push} against {:?}",
        now.joints[0]
    );
}

fn settled(scene: &str) -> Summary {
    let mut settings = BakeSettings::default();
    settings.settle = true;
    Simulation::new(scene.parse::<Scene>().unwrap().bake(&settings, &mut pliant::Silent).unwrap())
        .unwrap()
        .summary()
}

#[test]
fn what_hangs_on_a_string_or_a_cable_is_solved_and_settled_where_it_rests() {
    let pendulum =
        "collider = [{ name = 'bob', shape = { sphere = 0.02 }, position = [0.6, -0.8, 0], mass = 1 }]
         joint = [{ between = ['bob'], at = [0.6, -0.8, 0], to = [0, 0, 0], stiffness = 100 }]";
    for now in [solve_large(pendulum), settled(pendulum)] {
        assert!(
            DVec3::new(0.0, -1.0 - G / 100.0, 0.0).distance(now.colliders[0].position.into()) < 1e-3,
            "{now:?}"
        );
    }
    let on_a_cable = "body = [{ shape = { box = [0.1, 0.1, 0.1] }, model = 'fem', young = 1e6, cell = 0.05 }]
         cable = [{ from = [0, 0.5, 0], path = [[0, 0.05, 0]], pull = 0.2 }]";
    assert!(settled(on_a_cable).bodies[0].centroid[1].abs() < 0.002);
}

#[test]
fn likely_mistakes_are_refused_or_warned_of() {
    let cube = "body = [{ name = 'cube', shape = { box = [0.1, 0.1, 0.1] }, young = 1e6, cell = 0.05 }]\n";
    let cases = [
        (format!("{cube}joint = [{{ between = ['cube'], at = [5, 0, 0] }}]"), "4.95 m from body `cube`"),
        (
            format!("{cube}joint = [{{ between = ['cube'], at = [0, 0, 0], to = [0, 1, 0], length = 0.5 }}]"),
            "shorter than the 1 m",
        ),
        (
            format!("{cube}joint = [{{ between = ['cube', 'cubs'], at = [0, 0, 0] }}]"),
            "no body or collider is named",
        ),
        (
            format!("{cube}cable = [{{ path = [[0, 0, 0], [0.05, 0, 0]], pull = 8 }}]"),
            "cannot be pulled in by 8 m",
        ),
        (format!("{cube}cavity = [{{ pressure = 1 }}]"), "cavity"),
        (
            "body = [{ shape = { curve = [[0, 0, 0], [1, 0, 0]] }, radius = 5, young = 1e6 }]".into(),
            "more than its length",
        ),
        (
            "body = [{ shape = { curve = [[0, 0, 0], [1, 0, 0], [0, 0, 0]] }, radius = 0.01, young = 1e6 }]"
                .into(),
            "doubles back",
        ),
        ("body = [{ shape = { sheet = [0.2, 0.2] }, wall = 1, young = 1e6 }]".into(), "too thick"),
    ];
    for (scene, words) in cases {
        let built = scene.parse::<Scene>().and_then(|scene| scene.build());
        let said = built.map_or_else(|error| error.to_string(), |world| world.baked().warnings().concat());
        assert!(said.contains(words), "{said}");
    }
}
