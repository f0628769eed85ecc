//! A modulus found from a machine's curve: indentation against contact theory, and stress against strain.

use std::f64::consts::PI;

use pliant::{Estimate, Finding, Instrument, Measurements, Readings, Scene};

use crate::estimation::{measure, settings};
use crate::support::{assert_close, data};

const YOUNG: f64 = 5e4;
const RADIUS: f64 = 0.005;

/// A slab of `size`, bonded below, whose top is at y = 0.
fn slab(size: [f64; 3], cell: f64, more: &str) -> Scene {
    let height = size[1];
    let text = format!(
        "tool = {{ radius = {RADIUS} }}
         pin = [{{ region = {{ min = [-9, -9, -9], max = [9, -{height}, 9] }} }}]
         [[body]]\nshape = {{ box = {size:?} }}\nposition = [0, {}, 0]\nmodel = 'fem'\ncell = {cell}\nyoung = 1e6\n{more}",
        -height / 2.0
    );
    text.parse().unwrap()
}

fn hertz(depth: f64, poisson: f64) -> f64 {
    4.0 / 3.0 * YOUNG / (1.0 - poisson * poisson) * RADIUS.sqrt() * depth.powf(1.5)
}

fn sampled(last: f64, law: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
    (0..=200).map(|row| last * f64::from(row) / 200.0).map(|at| [at, law(at)]).collect()
}

#[track_caller]
fn indent(scene: &Scene, points: Vec<[f64; 2]>, poisson: Option<f64>) -> Estimate {
    let curve = Measurements::new(Readings::Indentation(points)).unwrap();
    let found = scene.estimate(&curve, &settings(|s| s.poisson = poisson)).unwrap();
    eprintln!("{found}");
    found
}

fn young(found: &Estimate) -> f64 {
    found.young().value().unwrap()
}

#[test]
fn a_thick_sample_follows_hertz_though_its_cells_are_far_wider_than_the_contact() {
    let found = indent(&slab([0.3, 0.15, 0.3], 0.075, ""), sampled(1e-4, |depth| hertz(depth, 0.3)), None);
    assert_close(young(&found), YOUNG, 0.02);
    assert!(found.poisson() == Finding::Undetermined && found.to_string().contains("is given for 0.3"));
}

#[test]
fn a_thin_sample_is_not_taken_for_a_stiff_one() {
    // Garcia and Garcia's series for an incompressible layer that is bonded to a rigid base.
    let stiffening = |depth: f64| {
        let x = (RADIUS * depth).sqrt() / 0.002;
        1.0 + 1.133 * x + 1.497 * x.powi(2) + 1.469 * x.powi(3) + 0.755 * x.powi(4)
    };
    assert!(stiffening(2e-4) > 2.0);
    let pressed_down = sampled(-2e-4, |depth| -hertz(-depth, 0.5) * stiffening(-depth));
    assert_close(
        young(&indent(&slab([0.016, 0.002, 0.016], 0.002, ""), pressed_down, Some(0.5))),
        YOUNG,
        0.04,
    );
}

#[test]
fn a_ball_against_a_dome_follows_hertz_from_its_late_touch() {
    let dome = format!(
        "tool = {{ radius = {RADIUS}, position = [0.03, 0.03, 0] }}
         pin = [{{ region = {{ min = [-1, -1, -1], max = [1, -0.005, 1] }} }}]
         body = [{{ shape = {{ sphere = 0.02 }}, model = 'fem', cell = 0.008, young = 1e6 }}]"
    );
    let curve = sampled(3e-5, |depth| hertz((depth - 1e-5).max(0.0), 0.3) * (0.02 / (0.02 + RADIUS)).sqrt());
    let found = indent(&dome.parse().unwrap(), curve, Some(0.3));
    assert_close(young(&found), YOUNG, 0.08);
    assert!(found.to_string().contains("first touches"));
}

#[test]
fn a_sheet_over_a_known_backing_gives_back_its_modulus() {
    let sheet = |young: f64| -> Scene {
        let text = format!(
            "dimension = 2\nthickness = 0.01\ntool = {{ radius = {RADIUS} }}
             pin = [{{ region = {{ min = [-1, -1], max = [1, -0.005] }} }}]
             [[body]]\nshape = {{ box = [0.04, 0.01] }}\nmodel = 'fem'\ncell = 0.005\nyoung = {young:e}
             part = [{{ name = 'backing', young = 1e5, region = {{ min = [-1, -1], max = [1, 0.002] }} }}]"
        );
        text.parse().unwrap()
    };
    let curve = measure(&sheet(YOUNG), |s| s.instrument = Instrument::Indenter(5e-4));
    let found = sheet(1e6).estimate(&curve, &settings(|s| s.known = vec!["backing".to_owned()])).unwrap();
    assert_close(young(&found), YOUNG, 1e-3);
}

fn pulled(points: Vec<[f64; 2]>, max_strain: f64) -> Estimate {
    let table = Measurements::new(Readings::StressStrain(points)).unwrap();
    table.estimate(&settings(|s| s.max_strain = max_strain)).unwrap()
}

#[test]
fn a_stress_strain_table_gives_its_slope_and_where_it_bends_with_either_sign() {
    // Twice as stiff beyond 0.2, and so 5 % above the line at 0.2/0.95.
    let curve = sampled(0.4, |strain| YOUNG * (strain + (strain - 0.2).max(0.0)));
    let unloading = sampled(0.39, |back| 0.5 * YOUNG * (0.39 - back)).into_iter().map(|[x, y]| [0.39 - x, y]);
    let cycle: Vec<_> = curve.iter().copied().chain(unloading).collect();
    let reversed = curve.iter().rev().copied().collect();
    for (points, signs) in
        [(curve.clone(), [1.0, 1.0]), (curve, [1.0, -1.0]), (cycle, [-1.0; 2]), (reversed, [-1.0, 1.0])]
    {
        let found = pulled(points.iter().map(|[x, y]| [x * signs[0], y * signs[1]]).collect(), 0.1);
        assert_close(young(&found), YOUNG, 1e-9);
        assert_close(found.linear_range().unwrap().strain, 0.2 / 0.95, 0.01);
        assert!(found.linear_range().unwrap().is_limit && found.poisson() == Finding::Undetermined);
    }
}

#[test]
fn slack_and_a_preload_do_not_change_the_slope() {
    for start in [0.02, -0.02] {
        let found = pulled(sampled(0.1, |strain| YOUNG * (strain - start).max(0.0)), 0.1);
        assert_close(young(&found), YOUNG, 1e-4);
        assert!(!found.linear_range().unwrap().is_limit);
    }
}

#[test]
fn intervals_of_a_noisy_table_hold_the_slope() {
    let clean = Measurements::new(Readings::StressStrain(sampled(0.1, |strain| YOUNG * strain))).unwrap();
    let holds = |seed: &u64| {
        let found = clean.with_noise(0.1, *seed).unwrap().estimate(&Default::default()).unwrap();
        found.young().interval().is_some_and(|[low, high]| (low..high).contains(&YOUNG))
    };
    let count = (0..100).filter(holds).count();
    assert!((90..=99).contains(&count), "{count}");
}

#[test]
fn published_tests_of_silicone_give_the_slopes_of_their_own_rows() {
    let read =
        |name| Some(Measurements::from_file(data(name)?).unwrap().estimate(&Default::default()).unwrap());
    let Some(pressed) = read("ecoflex_00-10_compression.csv") else { return };
    // The chord between two rows of load and travel, which are columns that the reader does not use.
    let chord = (11.037_36 - 1.743_84) / (PI * 0.025 * 0.025) / ((2.846_62 - 0.596_56) / 30.0);
    assert_close(young(&pressed), chord, 0.05);
    let Some(pulled) = read("ecoflex_00-30_tension.csv") else { return };
    assert_close(young(&pulled), 0.008_56e6 / 0.25, 0.1);
    assert!(pulled.warnings().concat().contains("only 2 rows"));
}
