//! How many elements a shape takes.

use pliant::Scene;

use super::*;
use crate::support::{assert_close, build, data, world};

fn elements(scene: &str) -> f64 {
    build(scene).summary().bodies[0].elements as f64
}

#[test]
fn a_disc_keeps_under_22_percent_of_its_elements() {
    let [graded, uniform] = ["", "levels = 1"].map(|levels| elements(&ball::<2>("", 32, levels)));
    assert!(graded <= 0.22 * uniform, "{graded} of {uniform}");
    assert_eq!(table(&world::<f32, 2>(&ball::<2>("", 32, ""))).len() as f64, uniform);
}

#[test]
fn a_cube_takes_under_8_n_squared() {
    assert!(elements(&block::<3>("", 64, "cut_reserve = 0")) <= 8.0 * 64.0 * 64.0);
    assert_eq!(table(&world::<f32, 3>(&block::<3>("", 20, ""))).len(), 8000);
}

#[test]
fn the_mass_is_that_of_the_true_shape_and_its_parts() {
    let part = "[[body.part]]\nregion = { min = [0, -1, -1], max = [1, 1, 1] }\ndensity = 3000";
    let body = build(&ball::<3>("", 12, part)).summary().bodies.remove(0);
    assert_close(body.mass, 2000.0 * 4.0 / 3.0 * std::f64::consts::PI * 0.05f64.powi(3), 1e-3);
    // A half ball's centroid is 3r/8 from its flat side.
    assert_close(body.centroid[0], 0.5 * 3.0 / 8.0 * 0.05, 0.03);
}

#[test]
fn a_vox_file_keeps_its_voxels() {
    let Some(folder) = data("") else { return };
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = files.filter(|path| path.extension().is_some_and(|own| own == "vox")).collect();
    assert!(!files.is_empty());
    for path in files {
        let voxels = Scene::from_file(&path).unwrap().bare_mesh().unwrap().voxels as f64;
        let scene =
            format!("[[body]]\nmodel = 'voxels'\nyoung = 1e4\nscale = 0.01\nshape = {{ file = {path:?} }}");
        let body = build(&scene).full_summary().bodies.remove(0);
        assert_close(body.arrays.unwrap().cells.iter().map(|cell| cell.1.powi(3)).sum(), voxels * 1e-6, 1e-9);
    }
}
