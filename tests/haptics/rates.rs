//! A body at 50 Hz under a tool at 1 kHz.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use pliant_core::haptics::Link;

use super::*;
use crate::support::{assert_close, world};

const BODY: &str = "cell = 0.004\nyoung = 1e4";
const TICKS: u32 = 350;

/// Down at 2 cm/s, from 1 mm above the block.
fn pressing(tick: u32) -> [f64; 3] {
    [0.001, 0.001 - 2e-5 * f64::from(tick), 0.0005]
}

/// Each local model reaches the servo `late` ticks after the position that it was made for.
fn forces(step: u32, late: u32) -> Vec<f64> {
    let mut world = world::<f32, 3>(&block(&format!("step = '{step} ms'"), BODY, "rate = 1000"));
    let (tool, mut link) = (world.tool("tool").unwrap(), Link::new());
    let (mut servo, mut relay) = world.split_tool(tool, &mut link).unwrap();
    let tick = |tick| {
        if tick % step == (late + 1) % step {
            relay.send(&mut world);
        }
        let force = servo.touch(pressing(tick))[1];
        if tick % step == 0 {
            relay.receive(&mut world);
            assert!(world.step().is_clean());
        }
        force
    };
    (0..TICKS).map(tick).collect()
}

#[test]
fn two_rates_give_the_force_of_one() {
    let single = forces(1, 0);
    for late in [0, 19] {
        let double = forces(20, late);
        let errors: Vec<_> = single.iter().zip(&double).map(|(one, two)| (one - two).abs()).collect();
        let of_peak = extremes(errors.iter().copied()).1 / single[TICKS as usize - 1];
        let of_own = extremes((150..errors.len()).map(|tick| errors[tick] / single[tick])).1;
        println!("late {late}: {of_peak:.4} of the peak, {of_own:.4} from 2 mm on");

        assert!(of_peak < 0.1 && of_own < 0.1, "{of_peak}, {of_own}");
        assert!(double[52..].windows(2).all(|pair| pair[0] != pair[1]), "{double:?}");
    }
}

#[test]
fn a_servo_runs_on_a_thread_of_its_own() {
    let mut world =
        world::<f32, 3>(&block("step = 0.02", "cell = 0.008\nyoung = 1e4\ndamping = 100", "rate = 1000"));
    let (tool, mut link, due, done) =
        (world.tool("tool").unwrap(), Link::new(), AtomicU32::new(0), AtomicU32::new(0));
    let (mut servo, mut relay) = world.split_tool(tool, &mut link).unwrap();
    let wait_for = |count: &AtomicU32, least| {
        while count.load(SeqCst) < least {
            std::thread::yield_now();
        }
    };
    let force = std::thread::scope(|scope| {
        let fast = scope.spawn(|| {
            let tick = |tick: u32| {
                wait_for(&done, (tick / 20).saturating_sub(1));
                due.store(tick / 20 + 1, SeqCst);
                servo.touch(pressing(tick.min(200)))
            };
            (0..1000).map(tick).fold([0.0; 3], |_, force| force)
        });
        for step in 1..=50 {
            wait_for(&due, step);
            relay.step(&mut world);
            done.store(step, SeqCst);
        }
        fast.join().unwrap()
    });
    assert_close(force[1], world.pin_force(world.pins().next().unwrap()).unwrap()[1], 0.01);
}
