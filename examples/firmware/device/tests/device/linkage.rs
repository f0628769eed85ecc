use std::cell::Cell;
use std::f32::consts::{FRAC_PI_2, PI};

use device::{Device, FiveBar, Joint, Pantograph};

use crate::{Count, NO_FORCE, NOT_FINITE, bridge, read};

/// With both proximal links upright, each distal link is the long side of a triangle of 3, 4 and 5 cm.
const LINKAGE: FiveBar = FiveBar { base: 0.06, proximal: 0.07, distal: 0.05 };
const UPRIGHT: [f32; 2] = [FRAC_PI_2; 2];
const WIDE: FiveBar = FiveBar { base: 0.04, proximal: 0.07, distal: 0.09 };

#[track_caller]
fn assert_near(got: [f32; 2], wanted: [f32; 2], tolerance: f32) {
    assert!((got[0] - wanted[0]).hypot(got[1] - wanted[1]) < tolerance, "{got:?} is not {wanted:?}");
}

/// Places all over the workspace of [`WIDE`], each with its angles by the law of cosines.
fn workspace() -> impl Iterator<Item = ([f32; 2], [f32; 2])> {
    let places = (-5..=5).flat_map(|x| (7..=13).map(move |y| [0.01 * x as f32, 0.01 * y as f32]));
    places.map(|[x, y]| {
        let FiveBar { base, proximal, distal } = WIDE;
        let angles = [1.0, -1.0].map(|side: f32| {
            let across = x + side * base / 2.0;
            let reach = across.hypot(y);
            let cosine = (proximal * proximal + reach * reach - distal * distal) / (2.0 * proximal * reach);
            y.atan2(across) + side * cosine.acos()
        });
        ([x, y], angles)
    })
}

fn pantograph(duties: &[Cell<u16>; 2], angles: [f32; 2]) -> impl Device<2> {
    let joints = [0, 1].map(|motor| Joint {
        encoder: Count(100),
        home: angles[motor] - 0.1,
        radians_per_count: 0.001,
        motor: bridge(&duties[motor], 0.1),
    });
    Pantograph::new(LINKAGE, joints, 0.1)
}

#[test]
fn forward_kinematics_undo_the_law_of_cosines() {
    for (place, angles) in workspace() {
        assert_near(WIDE.pose(angles).unwrap().position, place, 1e-6);
    }
}

#[test]
fn torques_do_the_work_of_the_force() {
    let (force, step) = ([1.5, -2.0], 1e-3);
    for (_, angles) in workspace() {
        let work = |motor: usize, turn: f32| {
            let mut turned = angles;
            turned[motor] += turn;
            let [x, y] = WIDE.pose(turned).unwrap().position;
            force[0] * x + force[1] * y
        };
        let slopes = [0, 1].map(|motor| (work(motor, step) - work(motor, -step)) / (2.0 * step));
        assert_near(WIDE.pose(angles).unwrap().torques(force), slopes, 2e-4);
    }
}

#[test]
fn upright_links_bear_a_force_as_a_truss_does() {
    let pose = LINKAGE.pose(UPRIGHT).unwrap();
    assert_near(pose.position, [0.0, 0.11], 1e-6);
    // Each elbow bears half of a force along y, and 3/4 of that sideways.
    assert_near(pose.torques([0.0, 1.0]), [-0.07 * 0.375, 0.07 * 0.375], 1e-6);
    assert_near(pose.torques([1.0, 0.0]), [-0.035, -0.035], 1e-6);
}

#[test]
fn too_large_a_force_keeps_its_direction() {
    let duties = Default::default();
    let mut device = pantograph(&duties, UPRIGHT);
    assert_near(device.position().map(|part| part as f32), [0.0, 0.11], 1e-6);
    device.push([0.0, 1.0]);
    assert_eq!(read(&duties), [NO_FORCE - 2625, NO_FORCE + 2625]);
    // It asks for -0.6125 and -0.0875 N m.
    device.push([10.0, 10.0]);
    assert_eq!(read(&duties), [0, NO_FORCE - 1429]);
}

#[test]
fn no_motor_pushes_out_of_reach_or_at_a_singularity() {
    let lean = (0.019_999_f32 / 0.07).asin();
    let inwards = (0.03_f32 / 0.07).asin();
    let (stretched, folded) =
        ([FRAC_PI_2 + lean, FRAC_PI_2 - lean], [FRAC_PI_2 - inwards, FRAC_PI_2 + inwards]);
    for angles in [[PI, 0.0], stretched, folded, [f32::NAN, 0.0]] {
        let duties = Default::default();
        let mut device = pantograph(&duties, angles);
        assert!(device.position()[0].is_nan(), "{angles:?}");
        device.push([1.0, 1.0]);
        assert_eq!(read(&duties), [NO_FORCE; 2]);
    }
}

#[test]
fn a_force_that_is_not_finite_gives_no_torque() {
    let duties = Default::default();
    let mut device = pantograph(&duties, UPRIGHT);
    device.position();
    for bad in NOT_FINITE {
        device.push([1.0, 1.0]);
        device.push([1.0, bad]);
        assert_eq!(read(&duties), [NO_FORCE; 2]);
    }
}
