//! What a reduced body cannot do is refused or warned of, with the cure.

use pliant_core::define::{ColliderDef, PinDef, ToolDef};
use pliant_core::haptics::Link;
use pliant_core::{Capacity, Placement, Shape};

use super::*;
use crate::support::{FLOOR, cube};

#[test]
fn a_scene_that_asks_too_much_is_told_why() {
    let free = |scene: &str, body: &str| cube(scene, 0.0, &format!("young = 1e5\nreduce = true\n{body}"));
    let pin =
        |keys: &str| format!("pin = [{{ region = {{ min = [-1, -1, -1], max = [1, 0.001, 1] }}, {keys} }}]");
    for (scene, words) in [
        (free("", "tear_strain = 0.5"), "tear_strain"),
        (free("", "model = 'pressure'\npressure = 1e3\nwall = 0.001"), "only a solid"),
        (free("cut = [{ time = 0.1, normal = [1, 0, 0] }]", "model = 'voxels'"), "to be cut"),
        (free(&pin("until = 1"), ""), "plain pin"),
        (
            free(
                "pin = [{ region = { min = [0.049, 0.099, 0.049], max = [1, 1, 1] } }]\ngravity = [0, 0, 0]",
                "",
            ),
            "hold it fast",
        ),
        (free(&format!("number = 'fixed'\n{FLOOR}"), ""), "use f32"),
        (cube("", 0.0, "young = 1e5\nreduce = { rests = true }"), "no fixed collider"),
        (cube("", 0.0, "young = 1e5\nreduce = { modes = 0 }"), "modes"),
        (cube("", 0.0, "young = 1e5\nreduce = { depth = 8 }"), "least side"),
        (block("", &format!("{SOFT}\nreduce = {{ palpated = true }}"), "rate = 4000"), "`rate`"),
    ] {
        let error = scene.parse::<Scene>().and_then(|scene| scene.build()).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_hole_that_is_narrower_than_the_ball_needs_the_open_form() {
    let folder = tempfile::tempdir().unwrap();
    let mut ring = String::new();
    for (around, across) in (0..24).flat_map(|around| (0..8).map(move |across| (around, across))) {
        let [(sin, cos), (up, out)] = [f64::from(around) / 24.0, f64::from(across) / 8.0]
            .map(|turns| (turns * std::f64::consts::TAU).sin_cos());
        ring += &format!("v {} {} {}\n", (0.03 + 0.015 * out) * cos, 0.015 * up, (0.03 + 0.015 * out) * sin);
    }
    for (around, across) in (0..24).flat_map(|around| (0..8).map(move |across| (around, across))) {
        let [a, b, c, d] =
            [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(on, up)| 1 + (around + on) % 24 * 8 + (across + up) % 8);
        ring += &format!("f {a} {b} {c} {d}\n");
    }
    std::fs::write(folder.path().join("ring.obj"), ring).unwrap();
    let built = |number: &str, radius: f64| {
        let scene = format!(
            "gravity = [0, 0, 0]
             number = '{number}'
             body = [{{ shape = {{ file = 'ring.obj' }}, nodes = 150, model = 'fem', young = 1e4, reduce = true }}]
             pin = [{{ region = {{ min = [0.03, -1, -1], max = [1, 1, 1] }} }}]
             tool = {{ radius = {radius} }}"
        );
        Scene::parse(&scene, folder.path()).unwrap().build()
    };
    let is_palpated = |world: Simulation| world.baked().model().bodies().all(|body| body.is_palpated());
    assert!(is_palpated(built("fixed", 0.008).unwrap()));
    assert!(!is_palpated(built("f32", 0.018).unwrap()));
    assert!(built("fixed", 0.018).err().unwrap().to_string().contains("smaller ball"));
}

#[test]
fn what_the_modes_leave_out_is_warned_of() {
    let warns = |scene: &str, words: &str| bake(scene).warnings().iter().any(|own| own.contains(words));
    let over_a_table = |gap: f64, palpated: bool| {
        let table =
            format!("collider = [{{ shape = {{ plane = [0, 1, 0] }}, position = [0, {}, 0] }}]", -0.04 - gap);
        block(&table, &format!("{SOFT}\nreduce = {{ palpated = {palpated} }}"), "")
            .replace("max = [1, -0.0399, 1]", "max = [-0.0399, 1, 1]")
    };
    assert!(warns(&over_a_table(0.001, true), "into the collider"));
    assert!(!warns(&over_a_table(0.001, false), "into the collider"));
    assert!(!warns(&over_a_table(0.02, true), "into the collider"));

    let with_a_part = |keys: &str| {
        let part = format!("part = [{{ region = {{ min = [0, -1, -1], max = [1, 1, 1] }}, {keys} }}]");
        block("", &format!("{SOFT}\nrelaxation = [[0.3, 0.1]]\n{part}"), "")
    };
    assert!(warns(&with_a_part("relaxation = [[0.8, 1]]"), "one `relaxation`"));
    assert!(!warns(&with_a_part("young = 1e4"), "one `relaxation`"));
}

#[test]
fn nothing_can_be_added_to_a_palpated_body_and_no_pin_of_a_reduced_one_changed() {
    let (palpated, open) = (
        bake(&block("", SOFT, "")),
        bake(&block("", &format!("{SOFT}\nreduce = {{ palpated = false }}"), "")),
    );
    let mut world = load::<f32>(&palpated);
    let (body, tool, before) = (world.bodies().next().unwrap(), world.tool("tool").unwrap(), world.hash());
    let errors = [
        world.add_collider(&ColliderDef::new(Shape::Plane)).err(),
        world.add_tool(&ToolDef::new(0.01)).err(),
        world.add_velocity(body, [1.0; 3], [0.0; 3]).err(),
        world.split_tool(tool, &mut Link::new()).err(),
    ];
    errors.iter().for_each(|error| assert!(error.unwrap().to_string().contains("palpated = false")));
    assert_eq!(world.hash(), before);

    let (model, mut room) = (palpated.model(), Capacity::NONE);
    room = room.plus(model.header().capacity());
    let mut other = World::<f32, 3>::new(room, vec![0; palpated.header().arena_size()].leak()).unwrap();
    assert!(other.add_body(model.bodies().next().unwrap(), "", &Placement::at([0.0; 3])).is_err());

    let mut world = load::<f32>(&open);
    let (body, pin) = (world.bodies().next().unwrap(), world.pins().next().unwrap());
    let errors = [
        world.add_pin(body, &PinDef::new(&[0])).err(),
        world.move_pin(pin, [0.1; 3], 1.0).err(),
        world.remove_pin(pin).err(),
    ];
    errors.iter().for_each(|error| assert!(error.unwrap().to_string().contains("baked into its modes")));
}
