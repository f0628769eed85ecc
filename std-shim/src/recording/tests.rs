//! Sections of running bodies of each kind.

use std::f64::consts::PI;

use super::*;
use crate::picture::{Figure, Paint};
use crate::{Baked, Scene, Section};

fn ball(keys: &str) -> Simulation {
    let scene = format!(
        "gravity = [0, 0, 0]\n[[body]]\nshape = {{ sphere = 0.04 }}\ncell = 0.016\nyoung = 1e4\n{keys}"
    );
    scene.parse::<Scene>().unwrap().build().unwrap()
}

fn across_z() -> Outputs {
    let mut outputs = Outputs::default();
    outputs.view.section = Some(Section::Z);
    outputs
}

fn figures(simulation: &Simulation) -> Vec<Figure> {
    Painter::new(simulation, &across_z()).still(simulation).figures
}

/// The area of the cut face, and the share of it that is in a part.
fn area_and_share(simulation: &Simulation) -> [f64; 2] {
    let Figure { surface, paint, .. } = &figures(simulation)[1];
    let Paint::Parts { owners, .. } = paint else { panic!("{paint:?}") };
    let in_part = (0..owners.len()).filter(|&facet| owners[facet].is_some());
    [surface.area(), in_part.map(|facet| surface.facet_area(facet)).sum::<f64>() / surface.area()]
}

const TUMOUR: &str =
    "[[body.part]]\nregion = { shape = { sphere = 0.01 }, position = [0.015, 0, 0] }\nyoung = 5e4\n";

#[test]
fn the_section_of_a_ball_is_a_disc_with_its_tumour_in_every_model() {
    const CUT: &str = "[[cut]]\ntime = 0\nposition = [-0.01, 0, 0]\nnormal = [1, 0, 0]";
    for (model, cut) in [("fem", ""), ("springs", ""), ("voxels", ""), ("voxels", CUT)] {
        let mut simulation = ball(&format!("model = '{model}'\n{TUMOUR}{cut}"));
        simulation.step(12);
        assert_eq!(simulation.summary().bodies[0].pieces, if cut.is_empty() { 1 } else { 2 });
        let [area, share] = area_and_share(&simulation);
        assert!((area / (PI * 0.04 * 0.04) - 1.0).abs() < 0.03, "{model} {cut}: {area}");
        assert!((16.0 * share - 1.0).abs() < 0.03, "{model} {cut}: {share}");
    }
}

#[test]
fn a_baked_file_has_a_face_without_parts_and_warns_of_it() {
    let baked = Baked::from_bytes(ball(TUMOUR).baked().bytes()).unwrap();
    let mut simulation = Simulation::new(baked).unwrap();
    let [area, share] = area_and_share(&simulation);
    assert!(area > 0.004 && share == 0.0);
    simulation.record(0, &across_z(), &mut crate::Silent).unwrap();
    assert!(simulation.warnings()[0].contains("run its scene"));
}

#[test]
fn a_shell_stays_hollow() {
    assert_eq!(figures(&ball("model = 'shell'\nwall = 0.001")).len(), 1);
}
