use std::cell::Cell;

use device::{Axis, Device, Micro};

use crate::{Count, NO_FORCE, NOT_FINITE, bridge, read};

fn axes(duties: &[Cell<u16>; 2], strength: f64) -> impl Device<2> {
    [(0, 1500), (1, -7)].map(|(axis, count)| Axis {
        encoder: Count(count),
        nanometres_per_count: 20_000,
        motor: bridge(&duties[axis], strength),
    })
}

#[test]
fn conversions_by_bits_are_those_of_floating_point() {
    let scale = f64::from(Micro::ONE.0);
    for power in -1080..1024 {
        for digits in [1.0, -1.0, 1.234_567_891, -1.999_999_999_9] {
            let value = digits * 2f64.powi(power);
            assert_eq!(Micro::new(value), Some(Micro(((value * scale) as i32).max(-i32::MAX))), "{value}");
        }
    }
    for count in (i32::MIN..i32::MAX).step_by(65_521).chain(-1000..1000).chain([i32::MAX]) {
        assert_eq!(Micro(count).value(), f64::from(count) / scale);
    }
}

#[test]
fn counts_become_metres_and_newtons_a_duty_cycle() {
    let duties = Default::default();
    let mut device = axes(&duties, 10.0);
    let [x, y] = device.position();
    assert!((x - 0.03).abs() < 1e-6 && (y + 0.00014).abs() < 1e-6, "{x} {y}");
    device.push([2.5, -0.001]);
    assert_eq!(read(&duties), [12_500, 9999]);
    device.push([1e300, -11.0]);
    assert_eq!(read(&duties), [20_000, 0]);
}

#[test]
fn a_force_that_is_not_finite_stops_every_motor() {
    let duties = Default::default();
    let mut device = axes(&duties, 10.0);
    for bad in NOT_FINITE {
        device.push([3.0, 3.0]);
        device.push([3.0, bad]);
        assert_eq!(read(&duties), [NO_FORCE; 2]);
    }
}

#[test]
fn a_motor_starts_and_ends_with_no_force() {
    let duties = Default::default();
    let mut device = axes(&duties, 10.0);
    assert_eq!(read(&duties), [NO_FORCE; 2]);
    device.push([3.0, -3.0]);
    drop(device);
    assert_eq!(read(&duties), [NO_FORCE; 2]);
}

#[test]
fn a_motor_of_no_strength_never_pushes() {
    for strength in [0.0, -5.0] {
        let duties = Default::default();
        let mut device = axes(&duties, strength);
        device.push([3.0, -3.0]);
        assert_eq!(read(&duties), [NO_FORCE; 2]);
    }
}
