//! The list of stored cases, for the code that writes them and the tests that read them.
//!
//! Each scene's first lines say what it holds. A script must not change once its case is stored.

use pliant::{BakeSettings, Baked, Silent};
use pliant_core::define::{
    ColliderDef, GrabDef, GuideDef, LoadDef, PinDef, ProbeDef, SimpleBody, SimpleShape, ToolDef,
};
use pliant_core::{
    Anchor, Arena, Body, Capacity, Fixed, Handle, Model, Number, Placement, Rotation, Shape, World,
};

use super::case::{Case, Visitor, arena};

/// The tolerance at rest where nothing touches, in metres. Bodies are about 0.1 m long.
const FREE: f64 = 2e-4;
/// The tolerance at rest where things touch, in metres. It leaves room for another contact solver.
const TOUCHING: f64 = 2e-3;
/// The tolerance at rest of a guided body, in metres: as far as its guide travels in a step.
const GUIDED: f64 = 2e-3;
/// The bits of the first handle that a table gives out.
const FIRST_HANDLE: u64 = 1 << 32;

macro_rules! cases {
    ($($name:ident,)*) => {
        /// Shows every case to a visitor.
        pub fn visit_cases(visitor: &mut impl Visitor) {
            $(visitor.visit(&$name());)*
        }

        $(mod $name {
            #[test]
            fn its_snapshot_opens_and_comes_to_rest() {
                let case = super::$name();
                for version in case.versions() {
                    case.assert_snapshot_opens(version, &case.stored_models(version));
                }
            }

            #[test]
            fn its_model_and_its_scene_come_to_rest() {
                let case = super::$name();
                for version in case.versions() {
                    for models in [case.stored_models(version), case.bake(version)] {
                        case.assert_comes_to_rest(version, (case.open)(&models), &models);
                    }
                }
            }
        })*
    };
}

cases! {
    springs_2d,
    springs_3d,
    inflating,
    balloon,
    posed_pin,
    changed_settings,
    implicit_on_floor,
    implicit_grabbed,
    mid_cut_2d,
    mid_cut_3d,
    settled,
    pile_2d,
    pile_3d,
    pile_implicit,
    asleep,
    tool_on_path,
    tool_pressing,
    tool_pressing_implicit,
    tool_gripping,
    guide_and_grab,
    planned,
    added_and_removed,
    simple_bodies,
}

/// Loads the first model's scene with room to spare, and makes the other models known.
fn load_with<N: Number, const D: usize>(models: &[Model<'static>], spare: Capacity) -> World<'static, N, D> {
    let arena = arena::<N>(models[0].header().capacity().plus(spare));
    let mut world = World::load_with(models[0], spare, arena).unwrap();
    models[1..].iter().for_each(|&model| world.add_model(model).unwrap());
    world
}

/// Room for a few pins, loads, probes, grabs and colliders.
fn room_for_attachments() -> Capacity {
    let mut room = Capacity::NONE;
    (room.pins, room.loads, room.probes, room.grabs, room.colliders) = (3, 3, 3, 3, 2);
    room.extra = 1024;
    room
}

/// The nodes of a body whose rest positions are the highest.
fn top_nodes<N: Number, const D: usize>(world: &World<N, D>, body: Handle<Body>) -> Vec<u32> {
    let heights: Vec<f64> = world.rest_positions(body).unwrap().map(|position| position[1]).collect();
    let top = heights.iter().copied().fold(f64::MIN, f64::max);
    (0..).zip(heights).filter(|(_, height)| *height > top - 1e-4).map(|(node, _)| node).collect()
}

/// Goes evenly from 0 to 1 between two counts of steps.
fn ramp(steps: f64, from: f64, to: f64) -> f64 {
    ((steps - from) / (to - from)).clamp(0.0, 1.0)
}

pub fn springs_2d() -> Case<Fixed, 2> {
    Case::new("springs_2d", 60, 400, FREE)
}

pub fn springs_3d() -> Case<f32, 3> {
    Case::new("springs_3d", 60, 400, FREE)
}

pub fn inflating() -> Case<f64, 2> {
    Case::new("inflating", 20, 400, TOUCHING)
}

pub fn balloon() -> Case<Fixed, 3> {
    Case {
        script: |world, _| {
            if world.steps() == 25 {
                world.set_pressure(world.body("balloon").unwrap(), 3000.0).unwrap();
            }
        },
        ..Case::new("balloon", 27, 300, FREE)
    }
}

pub fn posed_pin() -> Case<f32, 3> {
    Case {
        script: |world, _| {
            if world.steps() == 10 {
                world
                    .pose_pin(world.pin("bone").unwrap(), [0.0, 0.02, 0.0], Rotation::about_z(0.5), 0.3)
                    .unwrap();
            }
        },
        ..Case::new("posed_pin", 30, 300, FREE)
    }
}

pub fn changed_settings() -> Case<f64, 2> {
    Case {
        script: |world, _| {
            if world.steps() == 15 {
                let body = world.body("mixed").unwrap();
                let mut material = world.material(body).unwrap();
                material.stiffness = 0.5;
                material.mass *= 1.5;
                (material.damping, material.drag) = (7.0, 25.0);
                (material.friction, material.restitution) = (0.8, 0.1);
                world.set_material(body, &material).unwrap();
                world.set_step(0.008).unwrap();
                world.set_gravity([1.0, -8.0]).unwrap();
                world.set_load(world.find_load("weight").unwrap(), [0.0, -2.0]).unwrap();
                // Less than a step, so the world owes this time from now on.
                assert_eq!(world.advance(0.003, 1).unwrap().steps, 0);
            }
        },
        ..Case::new("changed_settings", 22, 300, FREE)
    }
}

pub fn implicit_on_floor() -> Case<f32, 3> {
    Case::new("implicit_on_floor", 12, 300, TOUCHING)
}

pub fn implicit_grabbed() -> Case<f32, 2> {
    Case {
        open: |models| load_with(models, room_for_attachments()),
        script: |world, _| match world.steps() {
            0 => {
                let body = world.body("block").unwrap();
                let node = world.nearest_node(body, [0.0, 0.05]).unwrap();
                let mut grab = GrabDef::new(Anchor::node(node), [0.0, 0.1], 400.0);
                (grab.damping, grab.max_force) = (2.0, 30.0);
                world.add_grab(body, &grab).unwrap();
            }
            40 => world.move_grab(Handle::from_bits(FIRST_HANDLE), [0.02, 0.12]).unwrap(),
            _ => {}
        },
        ..Case::new("implicit_grabbed", 15, 400, FREE)
    }
}

pub fn mid_cut_2d() -> Case<Fixed, 2> {
    Case::new("mid_cut_2d", 14, 300, TOUCHING)
}

pub fn mid_cut_3d() -> Case<f32, 3> {
    Case {
        script: |world, _| {
            if world.steps() == 10 {
                world.cut(world.body("beam").unwrap(), [0.0; 3], [1.0, 0.0, 0.0], f64::INFINITY).unwrap();
            }
        },
        ..Case::new("mid_cut_3d", 14, 300, FREE)
    }
}

pub fn settled() -> Case<f64, 2> {
    Case {
        baker: |scenes| {
            let mut settings = BakeSettings::default();
            settings.settle = true;
            vec![scenes[0].bake(&settings, &mut Silent).unwrap()]
        },
        ..Case::new("settled", 14, 300, FREE)
    }
}

pub fn pile_2d() -> Case<Fixed, 2> {
    Case::new("pile_2d", 16, 300, TOUCHING)
}

pub fn pile_3d() -> Case<f32, 3> {
    Case::new("pile_3d", 16, 300, TOUCHING)
}

pub fn pile_implicit() -> Case<f64, 2> {
    Case {
        script: |world, _| {
            if world.steps() == 60 {
                world.set_collider_velocity(world.collider("lift").unwrap(), [0.0; 2]).unwrap();
            }
        },
        ..Case::new("pile_implicit", 40, 600, TOUCHING)
    }
}

pub fn asleep() -> Case<f64, 3> {
    Case {
        script: |world, _| {
            if world.steps() == 220 {
                world.set_gravity([0.0, -15.0, 0.0]).unwrap();
            }
        },
        ..Case::new("asleep", 200, 400, TOUCHING)
    }
}

pub fn tool_on_path() -> Case<f32, 3> {
    Case::new("tool_on_path", 100, 500, TOUCHING)
}

/// Lowers the device by 4 cm in 150 steps, with two ticks in each step.
fn press<N: Number>(world: &mut World<'static, N, 2>, _: &[Model<'static>]) {
    let tool = world.tools().next().unwrap();
    for tick in [0.0, 0.5] {
        world.touch(tool, [0.0, -0.04 * ramp(world.steps() as f64 + tick, 0.0, 150.0)]);
    }
}

pub fn tool_pressing() -> Case<Fixed, 2> {
    Case { script: press, ..Case::new("tool_pressing", 100, 500, TOUCHING) }
}

pub fn tool_pressing_implicit() -> Case<f32, 2> {
    Case { script: press, ..Case::new("tool_pressing_implicit", 100, 500, TOUCHING) }
}

fn stylus() -> ToolDef<'static, 3> {
    let mut stylus = ToolDef::new(0.01);
    (stylus.name, stylus.stiffness) = ("stylus", 100.0);
    stylus
}

pub fn tool_gripping() -> Case<f64, 3> {
    Case {
        open: |models| load_with(models, stylus().footprint(models[0].bodies())),
        script: |world, _| {
            if world.steps() == 0 {
                let tool = world.add_tool(&stylus()).unwrap();
                world.set_grip(tool, true).unwrap();
            }
            let steps = world.steps() as f64;
            let height = 0.015 - 0.01 * ramp(steps, 0.0, 40.0) + 0.045 * ramp(steps, 50.0, 150.0);
            world.touch(world.tool("stylus").unwrap(), [0.0, height, 0.0]);
        },
        ..Case::new("tool_gripping", 100, 500, TOUCHING)
    }
}

pub fn guide_and_grab() -> Case<Fixed, 3> {
    const PATH: [[f64; 3]; 3] = [[0.0; 3], [0.1, 0.0, 0.0], [0.1, 0.1, 0.0]];
    const LONGER_PATH: [[f64; 3]; 4] = [PATH[0], PATH[1], PATH[2], [0.1, 0.1, 0.1]];
    Case {
        open: |models| load_with(models, room_for_attachments().plus_many(Capacity::guide(27, 4), 2)),
        script: |world, _| match world.steps() {
            0 => {
                let mut guide = GuideDef::new(&PATH, 0.4, 0.01);
                guide.name = "guide";
                world.add_guide(world.body("led").unwrap(), &guide).unwrap();
                let held = world.body("held").unwrap();
                let node = world.nearest_node(held, [0.5, 0.05, 0.0]).unwrap();
                world.add_grab(held, &GrabDef::new(Anchor::node(node), [0.5, 0.2, 0.0], 50.0)).unwrap();
            }
            20 => world.redirect(world.find_load("guide").unwrap(), &LONGER_PATH).unwrap(),
            _ => {}
        },
        ..Case::new("guide_and_grab", 40, 400, GUIDED)
    }
}

pub fn planned() -> Case<f32, 2> {
    Case {
        baker: |scenes| vec![scenes[0].plan().unwrap().bake().unwrap()],
        ..Case::new("planned", 30, 400, GUIDED)
    }
}

/// Hangs a new instance of the second model's body at `x`, with one of each attachment, all of one name.
fn hang(world: &mut World<'static, f32, 3>, model: Model<'static>, name: &str, x: f64) {
    let body = world.add_body(model.body("bob").unwrap(), name, &Placement::at([x, 0.3, 0.0])).unwrap();
    let top = top_nodes(world, body);
    let mut pin = PinDef::new(&top);
    pin.name = name;
    world.add_pin(body, &pin).unwrap();
    let low = [world.nearest_node(body, [x, 0.0, 0.0]).unwrap()];
    let mut load = LoadDef::new(&low, [0.0, -3.0, 0.0]);
    load.name = name;
    world.add_load(body, &load).unwrap();
    world.add_probe(body, &ProbeDef::new(name, Anchor::node(low[0]))).unwrap();
    world.add_grab(body, &GrabDef::new(Anchor::node(low[0]), [x + 0.05, 0.25, 0.0], 20.0)).unwrap();
}

pub fn added_and_removed() -> Case<f32, 3> {
    Case {
        open: |models| {
            let bob = models[1].body("bob").unwrap();
            load_with(models, room_for_attachments().plus_many(bob.footprint(), 3))
        },
        script: |world, models| match world.steps() {
            2 => {
                hang(world, models[1], "early", 0.5);
                hang(world, models[1], "middle", 1.0);
                hang(world, models[1], "late", 1.5);
            }
            // The blocks behind these move up, and the next body takes the first slot a second time.
            6 => {
                world.remove_body(world.body("first").unwrap()).unwrap();
                world.remove_body(world.body("early").unwrap()).unwrap();
                hang(world, models[1], "early", 2.0);
                world.remove_collider(world.collider("floor").unwrap()).unwrap();
                let mut floor = ColliderDef::new(Shape::Plane);
                (floor.name, floor.position) = ("floor", [0.0, -0.01, 0.0]);
                world.add_collider(&floor).unwrap();
            }
            // Its slots are vacant in the snapshot, and their old handles must stay stale when they are filled.
            10 => world.remove_body(world.body("middle").unwrap()).unwrap(),
            30 => hang(world, models[1], "middle", 2.5),
            _ => {}
        },
        ..Case::new("added_and_removed", 14, 300, TOUCHING)
    }
}

fn bake_simple(shape: SimpleShape<3>) -> Baked {
    let mut body = SimpleBody::new(shape);
    body.cells = 2;
    let mut buffer = Box::new(Arena::<65536>::new());
    Baked::from_bytes(body.bake::<f32>(&mut buffer).unwrap().bytes()).unwrap()
}

/// A game's save file: a world with no scene, in which two boxes land on a floor and a balloon hangs from a pin.
pub fn simple_bodies() -> Case<f32, 3> {
    Case {
        baker: |_| {
            let balloon = SimpleShape::Balloon { radius: 0.05, wall: 0.005, pressure: 500.0 };
            vec![bake_simple(SimpleShape::Box { size: [0.1; 3] }), bake_simple(balloon)]
        },
        open: |models| {
            let footprints = models.iter().flat_map(Model::bodies).map(|body| body.footprint());
            let mut capacity = footprints.fold(room_for_attachments(), |room, body| room.plus_many(body, 2));
            capacity.contacts = 50;
            let mut world = World::new(capacity, arena::<f32>(capacity)).unwrap();
            models.iter().for_each(|&model| world.add_model(model).unwrap());
            world
        },
        script: |world, models| {
            if world.steps() == 0 {
                let [cube, balloon] = [0, 1].map(|at| models[at].bodies().next().unwrap());
                world.set_step(0.005).unwrap();
                world.add_collider(&ColliderDef::new(Shape::Plane)).unwrap();
                world.add_body(cube, "early", &Placement::at([0.0, 0.055, 0.0])).unwrap();
                world.add_body(cube, "middle", &Placement::at([0.5, 0.08, 0.0])).unwrap();
                let hung = world.add_body(balloon, "late", &Placement::at([1.0, 0.3, 0.0])).unwrap();
                let top = top_nodes(world, hung);
                world.add_pin(hung, &PinDef::new(&top)).unwrap();
                for body in world.bodies().collect::<Vec<_>>() {
                    world.set_drag(body, 15.0).unwrap();
                }
            }
        },
        ..Case::new("simple_bodies", 12, 300, TOUCHING)
    }
}
