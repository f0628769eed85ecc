//! What a game's frame asks of a world, against closed forms.

use std::f64::consts::PI;

use pliant_core::define::{BodyDef, PinDef, SceneDef, SimpleBody, SimpleShape, SpringDef};
use pliant_core::{
    Anchor, Arena, Body, Capacity, Drawing, Error, Handle, Model, Placement, Ray, Rotation, VertexLayout,
    World,
};

const CUBE: SimpleShape<3> = SimpleShape::Box { size: [0.2; 3] };

fn memory(bytes: usize) -> &'static mut [u8] {
    zerocopy::IntoBytes::as_mut_bytes(vec![0u64; bytes.div_ceil(8)].leak())
}

fn simple<const D: usize>(shape: SimpleShape<D>, cells: u32) -> Model<'static> {
    let mut body = SimpleBody::new(shape);
    body.cells = cells;
    body.bake::<f32>(memory(body.buffer_size::<f32>().unwrap())).unwrap()
}

/// Without gravity, and with room for a pin and for one more instance.
fn world_of(model: Model<'static>) -> (World<'static, f32, 3>, Handle<Body>) {
    let mut spare = Capacity::NONE;
    (spare.pins, spare.extra) = (1, 4096);
    spare = spare.plus(model.header().capacity());
    let arena = memory(model.header().capacity().plus(spare).arena_size(model.header().number()));
    let mut world = World::load_with(model, spare, arena).unwrap();
    world.set_gravity([0.0; 3]).unwrap();
    let body = world.bodies().next().unwrap();
    (world, body)
}

fn drawing_of(world: &World<f32, 3>) -> Drawing<'static> {
    Drawing::new(world.capacity(), 1000, memory(Drawing::size(world.capacity(), 1000))).unwrap()
}

fn run(world: &mut World<f32, 3>, steps: u32) {
    (0..steps).for_each(|_| assert!(world.step().is_clean()));
}

#[track_caller]
fn assert_near<const D: usize>(actual: [f64; D], expected: [f64; D], tolerance: f64) {
    let near = actual.iter().zip(expected).all(|(actual, expected)| (actual - expected).abs() <= tolerance);
    assert!(near, "{actual:?} is not within {tolerance} of {expected:?}");
}

fn vector_at(bytes: &[u8], offset: usize) -> [f64; 3] {
    [0, 4, 8].map(|at| f32::from_le_bytes(bytes[offset + at..][..4].try_into().unwrap()).into())
}

#[test]
fn simple_bodies_have_the_volume_and_the_mass_of_their_shapes() {
    let bulk =
        |model: Model| model.bodies().map(|body| [body.rest_volume(), body.mass() / 1000.0]).next().unwrap();
    let (radius, wall, pressure) = (1.0, 0.01, 10.0);
    assert_near(bulk(simple(SimpleShape::Box { size: [0.3, 0.02, 0.2] }, 5)), [0.0012; 2], 1e-12);
    assert_near(bulk(simple(SimpleShape::Box { size: [0.3, 0.2] }, 2)), [0.06; 2], 1e-12);
    assert_near(bulk(simple(SimpleShape::<3>::Ball { radius }, 12)), [4.0 / 3.0 * PI; 2], 0.04);
    assert_near(bulk(simple(SimpleShape::<2>::Ball { radius }, 32)), [PI; 2], 0.002);
    let [volume, skin] = bulk(simple(SimpleShape::<3>::Balloon { radius, wall, pressure }, 32));
    assert_near([volume, skin / wall], [4.0 / 3.0 * PI, 4.0 * PI], 0.01);
    let [area, skin] = bulk(simple(SimpleShape::<2>::Balloon { radius, wall, pressure }, 32));
    assert_near([area, skin / wall], [PI, 2.0 * PI], 0.002);
}

#[test]
fn a_body_is_drawn_one_step_behind_at_any_frame_rate() {
    let (mut world, body) = world_of(simple(CUBE, 2));
    world.add_velocity(body, [3.0, 0.0, 0.0], [0.0; 3]).unwrap();
    let (mut drawing, mut bytes, mut time) = (drawing_of(&world), [0; 24 * 54], 0.0);
    let start = world.surface(body).unwrap().next().unwrap();
    for frame in [0.02, 0.007, 0.001, 0.04, 0.0, 0.016] {
        time += frame;
        drawing.advance(&mut world, frame, 8, |_| {}).unwrap();
        drawing.skin(&world, body, &VertexLayout::default(), &mut bytes).unwrap();
        assert_near(vector_at(&bytes, 0), [start[0] + 3.0 * (time - 1.0 / 60.0), start[1], start[2]], 1e-6);
    }
}

#[test]
fn a_far_ball_is_skinned_precisely_between_the_games_own_attributes() {
    let model = simple(SimpleShape::<3>::Ball { radius: 0.1 }, 6);
    let (mut world, _) = world_of(model);
    let far = world.add_body(model.bodies().next().unwrap(), "", &Placement::at([1e6; 3])).unwrap();
    let mut layout = VertexLayout::default();
    (layout.stride, layout.position, layout.normal, layout.origin) = (31, 17, Some(1), [1e6; 3]);
    let (mut drawing, mut bytes) = (drawing_of(&world), [0xab; 31 * 218]);
    assert_eq!(drawing.skin(&world, far, &layout, &mut bytes), Ok(218));
    for (vertex, expected) in bytes.chunks(31).zip(world.surface(far).unwrap()) {
        assert_near(vector_at(vertex, 17), expected.map(|x| x - 1e6), 1e-7);
        assert_near(vector_at(vertex, 1), vector_at(vertex, 17).map(|x| x / 0.1), 0.04);
        assert!([0, 13, 16, 29, 30].iter().all(|&at| vertex[at] == 0xab));
    }
    let mut scalar = [0xab; 31 * 218];
    world.set_simd(false);
    drawing.skin(&world, far, &layout, &mut scalar).unwrap();
    assert_eq!(bytes, scalar);
    assert_eq!(drawing.skin(&world, far, &layout, &mut bytes[3..]), Err(Error::TooSmall(31 * 218 - 2)));
    layout.normal = Some(6);
    assert!(matches!(drawing.skin(&world, far, &layout, &mut bytes), Err(Error::Invalid(_))));
}

#[test]
fn a_ray_finds_the_nearest_face_and_an_impulse_there_gives_its_momenta() {
    let model = simple(CUBE, 4);
    let (mut world, behind) = world_of(model);
    let front = world.add_body(model.bodies().next().unwrap(), "", &Placement::at([0.0, 0.0, 1.0])).unwrap();
    run(&mut world, 2);
    let mut ray = Ray::new([0.03, 0.0, 3.0], [0.0, 0.0, -7.0]);
    let hit = world.cast_ray(&ray).unwrap().unwrap();
    assert_eq!((hit.body, world.cast_ray_among(&ray, [behind]).unwrap().unwrap().body), (front, behind));
    assert_near(hit.position, [0.03, 0.0, 1.1], 1e-6);
    assert_near(hit.normal, [0.0, 0.0, 1.0], 1e-5);
    ray.reach = 1.89;
    assert_eq!(world.cast_ray(&ray), Ok(None));
    assert_eq!(world.cast_ray(&Ray::new([0.11, 0.0, 3.0], [0.0, 0.0, -1.0])), Ok(None));
    assert!(world.cast_ray(&Ray::new([0.0; 3], [0.0; 3])).is_err());

    world.apply_impulse(front, hit.anchor, [0.0, 0.0, -0.2]).unwrap();
    run(&mut world, 10);
    let after = world.measure(front).unwrap();
    assert_near(after.momentum, [0.0, 0.0, -0.2], 1e-4);
    assert_near(after.angular_momentum, [0.0, 0.03 * 0.2, 0.0], 1e-4);
}

#[test]
fn pinned_nodes_follow_a_bone_and_carry_the_body_round() {
    let model = simple(CUBE, 2);
    let (mut world, _) = world_of(model);
    let body = world.add_body(model.bodies().next().unwrap(), "", &Placement::at([1.0, 0.0, 0.0])).unwrap();
    let start: Vec<_> = world.positions(body).unwrap().collect();
    let root: Vec<u32> = (0..27).filter(|&node| start[node as usize][0] < 0.95).collect();
    let pin = world.add_pin(body, &PinDef::new(&root)).unwrap();
    let posed = |[x, y, z]: [f64; 3], angle: f64| {
        [x * angle.cos() - y * angle.sin(), x * angle.sin() + y * angle.cos(), z + angle]
    };
    // Past a half turn, where quaternions change sign.
    for angle in (1..=200).map(|frame| 0.02 * f64::from(frame)) {
        world.pose_pin(pin, [0.0, 0.0, angle], Rotation::about_z(angle), 2.0 / 60.0).unwrap();
        for reached in [angle - 0.01, angle] {
            run(&mut world, 1);
            let node = root[0] as usize;
            assert_near(world.positions(body).unwrap().nth(node).unwrap(), posed(start[node], reached), 1e-4);
        }
    }
    run(&mut world, 1000);
    world
        .positions(body)
        .unwrap()
        .zip(start)
        .for_each(|(now, then)| assert_near(now, posed(then, 4.0), 1e-3));
}

/// Kilograms on springs of 100 N/m that tear at these strains, each from a hook of its own.
fn hanging(tear_strains: &[f64]) -> (World<'static, f32, 3>, Handle<Body>) {
    let hooks: Vec<u32> = (0..tear_strains.len() as u32).map(|at| 2 * at).collect();
    let positions: Vec<_> = hooks.iter().flat_map(|&x| [0.0, -1.0].map(|y| [x.into(), y, 0.0])).collect();
    let spring = |(&hook, &strain): (&u32, &f64)| {
        let mut spring = SpringDef::new([hook, hook + 1], 100.0);
        spring.tear_strain = strain;
        spring
    };
    let springs: Vec<_> = hooks.iter().zip(tear_strains).map(spring).collect();
    let masses = vec![1.0; positions.len()];
    let (bodies, pins) = ([BodyDef::new(&positions, &masses, &springs)], [(0, PinDef::new(&hooks))]);
    let mut scene = SceneDef::new(&bodies);
    scene.pins = &pins;
    let (mut world, body) =
        world_of(scene.bake::<f32>(&mut *Box::leak(Box::new(Arena::<4096>::new()))).unwrap());
    world.set_gravity([0.0, -10.0, 0.0]).unwrap();
    (world, body)
}

#[test]
fn each_tear_is_told_once_and_where_it_was() {
    let (mut world, body) = hanging(&[0.08, 10.0, 0.01]);
    let mut tears = Vec::new();
    drawing_of(&world).advance(&mut world, 2.0, 1000, |world| tears.extend(world.tears())).unwrap();
    assert_eq!(tears.iter().map(|tear| (tear.body, tear.spring)).collect::<Vec<_>>(), [(body, 2), (body, 0)]);
    assert_near(tears[0].position, [4.0, -0.505, 0.0], 0.01);
}

#[test]
fn a_changed_material_sags_as_its_weight_over_its_stiffness() {
    let (mut world, body) = hanging(&[f64::INFINITY]);
    let mut material = world.material(body).unwrap();
    for (stiffness, mass) in [(4.0, 2.0), (0.5, 6.0), (1000.0, 1.0)] {
        (material.stiffness, material.mass) = (stiffness, mass);
        world.set_material(body, &material).unwrap();
        run(&mut world, 900);
        let (measures, sag) = (world.measure(body).unwrap(), 0.5 * mass * 10.0 / (100.0 * stiffness));
        assert_near([measures.min[1]], [-1.0 - sag], 1e-6 + 1e-3 * sag);
        assert_near([measures.elastic_energy / (50.0 * stiffness * sag * sag)], [1.0], 0.03);
    }
    material.stiffness = f64::NAN;
    assert!(world.set_material(body, &material).is_err());
    assert!(world.apply_impulse(body, Anchor::node(2), [0.0; 3]).is_err());
}

#[test]
fn a_solid_with_a_changed_material_sags_as_one_that_was_made_so() {
    let sag = |young: f64, stiffness: f64| {
        let mut cube = SimpleBody::new(CUBE);
        cube.young = young;
        let (mut world, body) = world_of(cube.bake::<f32>(memory(1 << 18)).unwrap());
        let side: Vec<u32> = (0..)
            .zip(world.positions(body).unwrap())
            .filter(|(_, at)| at[0] < -0.09)
            .map(|(node, _)| node)
            .collect();
        world.add_pin(body, &PinDef::new(&side)).unwrap();
        let mut material = world.material(body).unwrap();
        (material.stiffness, material.damping) = (stiffness, 40.0);
        world.set_material(body, &material).unwrap();
        world.set_gravity([0.0, -10.0, 0.0]).unwrap();
        run(&mut world, 60);
        world.measure(body).unwrap().centroid[1]
    };
    assert_near([sag(5e4, 8.0) / sag(4e5, 1.0), sag(4e7, 0.1) / sag(4e6, 1.0)], [1.0; 2], 0.01);
}

#[test]
fn a_rotation_gives_its_quaternion_back() {
    for quaternion in
        [[0.8, 0.0, 0.6, 0.0], [0.1, 0.9, -0.3, 0.3], [0.0, 0.0, 1.0, 0.0], [0.5, -0.5, 0.1, 0.7]]
    {
        assert_near(Rotation::from_quaternion(quaternion).quaternion(), quaternion, 1e-12);
    }
}
