//! Every example scene: the same bits on scalar and vector lanes and after a snapshot, and no allocation.

use std::path::PathBuf;

use pliant::{BakeSettings, Baked, NumberType, Scene, Silent};
use pliant_core::{Fixed, Number, World};

const SCENES: [&str; 5] = ["balloon", "blocks_on_a_slope", "plastic_bar", "pressure_ball", "tearing_sheet"];

fn example(name: &str, number: NumberType) -> Baked {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("../examples/scenes/{name}.toml"));
    let mut scene = Scene::from_file(path).unwrap();
    scene.set_number(number);
    scene.bake(&BakeSettings::default(), &mut Silent).unwrap()
}

/// A scalar world that is restored from halfway must end as the vector one does.
pub fn assert_repeats<N: Number, const D: usize>(model: &Baked, steps: u32) {
    let [mut first, mut second] = [0, 0xaa].map(|byte| vec![byte; model.header().arena_size()]);
    let [mut vector, mut scalar] =
        [&mut first, &mut second].map(|arena| World::<N, D>::load(model.bytes(), arena).unwrap());
    let (mut buffer, start) = (vec![0; vector.snapshot_size()], vector.hash());
    let allocations = allocation_counter::measure(|| {
        scalar.set_simd(false);
        (0..steps).for_each(|_| assert!(vector.step().is_clean()));
        scalar.restore(vector.snapshot(&mut buffer).unwrap()).unwrap();
        (0..steps).for_each(|_| assert_eq!(vector.step(), scalar.step()));
    });
    assert_eq!(allocations.count_total, 0);
    assert_eq!(vector.hash(), scalar.hash());
    assert_ne!(vector.hash(), start);
}

fn assert_examples_repeat<N: Number>(number: NumberType, scenes: &[&str]) {
    for name in scenes {
        let model = example(name, number);
        let check =
            if model.header().dimension() == 2 { assert_repeats::<N, 2> } else { assert_repeats::<N, 3> };
        check(&model, 30);
    }
}

#[test]
fn examples_repeat_in_f32() {
    assert_examples_repeat::<f32>(NumberType::F32, &SCENES);
}

#[test]
fn examples_repeat_in_f64() {
    assert_examples_repeat::<f64>(NumberType::F64, &SCENES);
}

#[test]
fn examples_repeat_in_fixed_point() {
    assert_examples_repeat::<Fixed>(NumberType::Fixed, &SCENES[1..]);
}

#[test]
fn a_sliding_yielding_tearing_body_is_restored_exactly() {
    let scene = "dimension = 2
        step = 0.001
        collider = [{ shape = { plane = [0, 1] } }, { shape = { sphere = 0.02 }, position = [0.3, 0.05] }]
        [[body]]
        shape = { sphere = 0.05 }
        position = [0, 0.05]
        velocity = [3, 0]
        cell = 0.015
        young = 5e4
        yield_strain = 0.1
        tear_strain = 0.3";
    assert_repeats::<f32, 2>(&crate::support::bake(scene), 500);
    assert_repeats::<Fixed, 2>(&crate::support::bake(&format!("number = 'fixed'\n{scene}")), 500);
}
