//! The small bear, snake, fish and catheter, replayed from their baked paths and checked at every step.

use glam::DVec3;
use pliant::Motion;

use super::audit::{CASES, Worst};
use super::overlap::Shell;
use super::path;
use super::shapes::scenery;
use crate::support::assert_close;

fn audited(name: &str) -> (Motion, Worst) {
    let (case, folder) = (CASES.iter().find(|case| case.name == name).unwrap(), tempfile::tempdir().unwrap());
    let motion = case.scene(true, folder.path()).plan().unwrap();
    path(&motion);
    let worst = case.replay(true, &motion, |_, _| {});
    println!("{motion}\n{worst:?}");
    assert!(case.allows(&worst), "{worst:?}");
    let reported = motion.plans().iter().map(|plan| plan.max_volume_change).fold(0.0, f64::max);
    assert!((reported - worst.volume_change).abs() < 1e-3, "{reported} against {worst:?}");
    (motion, worst)
}

#[test]
fn the_audit_finds_the_depth_in_the_tube_s_wall() {
    let tube = scenery::tube();
    let shell = Shell::new(&tube.points, &tube.cells);
    assert_eq!(shell.deepest(&[DVec3::ZERO, DVec3::new(0.0, 0.54, 0.0), DVec3::new(0.0, -0.8, 0.0)]), 0.0);
    assert_close(shell.deepest(&[DVec3::new(0.0, -0.58, 0.0)]), 0.03, 0.01);
}

#[test]
fn the_bear_squeezes_through_the_tube() {
    let (motion, worst) = audited("bear");
    assert!(path(&motion).iter().all(|point| point.with_x(0.0).length() < 0.1));
    assert!((motion.summary().bodies[0].centroid[0] - 3.2).abs() < 0.1);
    assert!(worst.volume_change > 0.02, "it must be squeezed");
}

#[test]
fn the_snake_slithers_among_the_rocks() {
    let (motion, _) = audited("snake");
    let snake = &motion.summary().bodies[0];
    assert!((snake.max[0] - 9.0).abs() < 0.15 && snake.max[1] < 0.35, "{snake:?}");
    let sides: Vec<bool> =
        path(&motion).windows(3).map(|p| (p[1] - p[0]).cross(p[2] - p[1]).y > 0.0).collect();
    assert!(
        sides.windows(2).filter(|pair| pair[0] != pair[1]).count() >= 6,
        "seven metres hold eight half waves"
    );
}

#[test]
fn four_fish_cross_the_reef_head_first() {
    let (motion, _) = audited("fish");
    for (fish, z) in motion.summary().bodies.iter().zip([-3.0, -1.0, 1.0, 3.0]) {
        assert!((9.8..10.2).contains(&fish.centroid[0]) && (fish.centroid[2] - z).abs() < 0.3, "{fish:?}");
    }
}

#[test]
fn the_catheter_takes_the_fork() {
    let (motion, _) = audited("catheter");
    let catheter = &motion.summary().bodies[0];
    assert!(
        (catheter.max[0] - 0.0505).abs() < 0.002 && (catheter.min[1] + 0.0257).abs() < 0.002,
        "{catheter:?}"
    );
}
