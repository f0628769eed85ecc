//! One ball on one held body.

use pliant::{BakeSettings, Silent};
use pliant_core::{Fixed, kinds};
use rand_core::{Rng, SeedableRng};

use super::*;
use crate::support::NUMBERS;

const LUMP: &str =
    "part = [{ region = { shape = { sphere = 0.0075 }, position = [0.015, -0.012, 0] }, young = 1e5 }]";

#[test]
fn a_shallow_press_has_the_force_of_hertz_in_every_number_type_and_form() {
    let forms = NUMBERS
        .map(|number| (number, "reduce = true"))
        .into_iter()
        .chain([("f32", "reduce = { palpated = false }")]);
    for (number, reduce) in forms {
        let model = bake(&block(
            &format!("number = '{number}'"),
            &format!("{SOFT}\n{reduce}"),
            "friction = 0\nstiffness = 1e4",
        ));
        assert_eq!(model.header().kinds() & kinds::STYLUS != 0, reduce == "reduce = true");
        for place in [[0.0, 0.0], [0.005, 0.003], [-0.007, 0.009]] {
            let hertz = 4.0 / 3.0 * 5e3 / (1.0 - 0.45 * 0.45) * RADIUS.sqrt() * 0.001f64.powf(1.5);
            assert_close(press(&model, down(place, 0.001), [50, 200]).y, hertz, 0.06);
        }
    }
}

#[test]
fn any_solid_feels_as_it_does_in_full_and_a_lump_is_felt() {
    for solid in [SOFT, "model = 'voxels'\nyoung = 5e3\npoisson = 0.45", "young = 5e3"] {
        let scene =
            |reduce| block("", &format!("{solid}\n{LUMP}\ndamping = 60\nreduce = {reduce}"), "friction = 0");
        let models = ["true", "{ palpated = false }", "false"].map(|reduce| bake(&scene(reduce)));
        let [beside, over] = [[-0.015, 0.002], [0.015, 0.0]]
            .map(|place| models.each_ref().map(|model| press(model, down(place, 0.003), [60, 140]).y));
        println!("{beside:?} and {over:?}: {solid}");
        for [palpated, open, full] in [beside, over] {
            assert_close(palpated, full, 0.05);
            assert_close(open, full, 0.05);
        }
        assert!(over[0] > 1.15 * beside[0]);
    }
}

#[test]
fn no_closed_path_yields_work() {
    let mut random = rand_pcg::Pcg64::seed_from_u64(20);
    let mut between =
        |low: f64, high: f64| low + (high - low) * f64::from(random.next_u32()) / f64::from(u32::MAX);
    for (number, young, friction) in [("f32", 5e3, 0.0), ("fixed", 5e3, 0.5), ("fixed", 5e6, 0.0)] {
        let body = format!("model = 'fem'\nyoung = {young}\npoisson = 0.45\n{LUMP}");
        let model = bake(&block(&format!("number = '{number}'"), &body, &format!("friction = {friction}")));
        for _ in 0..40 {
            let mut stops: Vec<_> = (0..5)
                .map(|_| DVec3::new(between(-0.045, 0.045), between(-0.008, 0.001), between(-0.02, 0.02)))
                .collect();
            stops[0].y = 0.002;
            stops.push(stops[0]);
            let world = &mut Simulation::new(model.clone()).unwrap();
            let ticks: Vec<_> = stops
                .windows(2)
                .flat_map(|ends| stroke(world, [ends[0], ends[1]], between(100.0, 600.0) as u32))
                .collect();
            let work: f64 = ticks.windows(2).map(|pair| pair[0][1].dot(pair[0][0] - pair[1][0])).sum();
            assert!(work >= 0.0, "{work} J along {stops:?} in {number}");
        }
    }
}

#[test]
fn a_ball_slides_round_edges_and_corners_with_a_smooth_force() {
    for number in ["f32", "fixed"] {
        let mut world = build(&block(&format!("number = '{number}'"), SOFT, "friction = 0"));
        // Two millimetres deep: along the top, round an edge, and along that side round its corner.
        let (reach, corner) = (RADIUS - 0.002, DVec3::new(0.04, -RADIUS, 0.04));
        let arc = |turn: fn(f64, f64) -> DVec3, centre: DVec3| {
            (0..=20)
                .map(move |at| (f64::from(at) * std::f64::consts::PI / 40.0).sin_cos())
                .map(move |(sin, cos)| centre + turn(sin, cos) * reach)
        };
        let over_the_edge = arc(|sin, cos| DVec3::new(sin, cos, 0.0), corner.with_z(0.0));
        let round_the_corner = arc(|sin, cos| DVec3::new(cos, 0.0, sin), corner);
        let stops: Vec<_> =
            down([0.0, 0.0], 0.002).into_iter().chain(over_the_edge).chain(round_the_corner).collect();
        let steps = |ends: &[DVec3]| (ends[0].distance(ends[1]) / 5e-5) as u32;
        let ticks: Vec<_> = stops
            .windows(2)
            .flat_map(|ends| stroke(&mut world, [ends[0], ends[1]], steps(ends)))
            .skip(60)
            .collect();
        for pair in ticks.windows(2) {
            let [before, force] = [pair[0][1], pair[1][1]];
            assert!(
                (0.01..0.09).contains(&force.length()) && force.distance(before) < 0.05 * force.length(),
                "{pair:?}"
            );
        }
        assert!(ticks.last().unwrap()[1].normalize().z > 0.8);
    }
}

#[test]
fn a_stroke_drags_with_coulombs_friction() {
    let mut world = build(&block("number = 'fixed'", &format!("{SOFT}\nfriction = 0.3"), "friction = 0.3"));
    let [above, start] = down([-0.015, 0.0], 0.002);
    stroke(&mut world, [above, start], 50);
    let force = stroke(&mut world, [start, start.with_x(0.0)], 500).last().unwrap()[1];
    assert_close(-force.x / force.y, 0.3, 0.05);
    assert_close(world.tool().unwrap().torque[2], RADIUS * force.x, 0.05);
}

#[test]
fn a_held_force_relaxes_as_the_material_does() {
    for form in ["number = 'f32'", "number = 'fixed'", ""] {
        let reduce = format!("reduce = {{ palpated = {} }}", !form.is_empty());
        let body = format!(
            "model = 'fem'\nyoung = 5e3\npoisson = 0.45\ndensity = 10\nrelaxation = [[0.5, 0.4]]\n{reduce}"
        );
        let (mut world, ends) = (build(&block(form, &body, "stiffness = 1e5")), down([0.0, 0.0], 0.002));
        stroke(&mut world, ends, 15);
        let held = stroke(&mut world, [ends[1]; 2], 3000);
        assert_close(held[400][1].y / held[2999][1].y, 1.0 + (-1.0f64).exp(), 0.02);
    }
}

#[test]
fn its_pin_bears_its_weight_and_the_ball_which_dents_what_is_drawn() {
    let model = bake(&block("gravity = [0, -9.81, 0]", &SOFT.replace("5e3", "2e4"), ""));
    let mut world = load::<f32>(&model);
    let (tool, pin, body) =
        (world.tool("tool").unwrap(), world.pins().next().unwrap(), world.bodies().next().unwrap());
    let mut force = DVec3::ZERO;
    for tick in 0..600 {
        force = world.touch(tool, [0.02, 0.001 - 5e-5 * f64::from(tick.min(100)), 0.0]).into();
        assert!(world.step().is_clean());
    }
    assert_close(world.pin_force(pin).unwrap()[1], 0.256 * 9.81 + force.y, 1e-3);
    assert_close(world.pin_torque(pin).unwrap()[2], 0.02 * force.y - 0.04 * force.x, 0.1);
    let centre = DVec3::from(world.read_tool(tool).unwrap().position);
    let nearest = world.surface(body).unwrap().map(|point| centre.distance(point.into())).fold(1.0, f64::min);
    assert_close(nearest, RADIUS, 0.02);
}

#[test]
fn a_body_that_lies_on_a_table_is_held_by_it_and_the_table_stops_the_ball() {
    let table = "gravity = [0, -9.81, 0]\ncollider = [{ name = 'table', shape = { plane = [0, 1, 0] }, position = [0, -0.04, 0] }]";
    let scene = |reduce: bool| {
        let whole =
            block(table, &format!("{}\ndamping = 60\nreduce = {reduce}", SOFT.replace("5e3", "2e4")), "");
        whole.lines().filter(|line| !line.contains("pin =")).collect::<Vec<_>>().join("\n")
    };
    let [reduced, full] = [true, false].map(|reduce| bake(&scene(reduce)));
    assert_eq!(reduced.model().pin_names().collect::<Vec<_>>(), ["table"]);
    let [own, expected] = [&reduced, &full].map(|model| press(model, down([0.0, 0.0], 0.004), [200, 200]).y);
    assert_close(own, expected, 0.05);
    let beside = [-0.039, -0.042].map(|y| DVec3::new(0.07, y, 0.0));
    assert_close(press(&reduced, beside, [50, 50]).y, 2.0, 0.03);
}

#[test]
fn bad_input_gives_no_force_and_a_ball_that_arrives_inside_is_eased_out() {
    let (mut world, ends) = (build(&block("number = 'fixed'", SOFT, "")), down([0.0, 0.0], 0.005));
    let pressed = stroke(&mut world, ends, 300).last().unwrap()[1].y;
    assert_eq!(world.touch([f64::NAN, 0.0, 0.0]).unwrap(), [0.0; 3]);
    assert_eq!(world.step(1).tool_faults, 1);
    let again = stroke(&mut world, [ends[1]; 2], 1300);
    assert!(again[5][1].y < 0.01 * pressed);
    assert_close(again[1299][1].y, pressed, 0.05);
    let too_deep = (0..300).map(|tick| {
        world.touch([0.0, -0.005 - 2e-4 * f64::from(tick), 0.0]).unwrap();
        world.step(1).overstretched
    });
    assert!(too_deep.sum::<u32>() > 0);
}

#[test]
fn it_rolls_back_exactly() {
    let model = bake(&block("number = 'fixed'", &format!("{SOFT}\nrelaxation = [[0.3, 0.1]]"), ""));
    assert_rolls_back::<Fixed>(&model, 100, |world, step| {
        // The snapshot falls between a tick and its step.
        assert!(world.step().is_clean());
        world.touch(
            world.tool("tool").unwrap(),
            [1e-4 * f64::from(step), 0.001 - 4e-5 * f64::from(step), 0.0],
        );
    });
}

#[test]
fn it_takes_the_sizes_that_fit_a_board() {
    let scene: Scene = block("", SOFT, "friction = 0").parse().unwrap();
    let baked = |room| {
        let mut settings = BakeSettings::default();
        settings.room = Some(room);
        scene.bake(&settings, &mut Silent)
    };
    let forces = [400_000, 60_000, 35_000].map(|room| {
        let model = baked(room).unwrap();
        assert!(model.bytes().len() <= room, "{} bytes", model.bytes().len());
        press(&model, down([0.003, 0.002], 0.003), [50, 300]).y
    });
    forces.iter().for_each(|&force| assert_close(force, forces[0], 0.05));
    assert!(baked(10_000).unwrap_err().to_string().contains("larger board"));
}

#[test]
fn viscosity_leaves_a_held_force_as_it_is() {
    for palpated in [true, false] {
        let [elastic, thin, thick] = [0, 5, 100].map(|viscosity| {
            let body = format!("{SOFT}\nviscosity = {viscosity}\nreduce = {{ palpated = {palpated} }}");
            press(&bake(&block("", &body, "friction = 0")), down([0.0, 0.0], 0.004), [100, 300]).y
        });
        assert_close(thin, elastic, 0.01);
        assert_close(thick, elastic, 0.01);
    }
}
