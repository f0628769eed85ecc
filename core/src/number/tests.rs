//! Fixed point against `f64`, operation by operation.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::scaled::Scaled;
use super::*;

fn any_size() -> impl Strategy<Value = f64> {
    (-1.0..1.0, -30..30).prop_map(|(fraction, exponent)| libm::ldexp(fraction, exponent))
}

fn any_bits() -> impl Strategy<Value = i32> {
    prop_oneof![(any::<i32>(), 0..31).prop_map(|(bits, shift)| bits >> shift), Just(i32::MIN), Just(i32::MAX)]
}

fn near(actual: Scaled, expected: f64, size: f64) -> bool {
    (actual.value() - expected).abs() <= 5e-9 * size.abs()
}

#[test]
fn every_first_guess_gives_a_root_of_eight_digits() {
    for square in (1 << 29..=i32::MAX).step_by(4099).chain([i32::MAX]) {
        let (root, exact) = (root::Root::of(square), libm::sqrt(f64::from(square) / 2f64.powi(31)));
        assert!((f64::from(root.value()) / 2f64.powi(30) / exact - 1.0).abs() < 1.5e-8, "{square}");
        assert!((f64::from(root.divide(1 << 30)) / 2f64.powi(29) * exact - 1.0).abs() < 1.5e-8, "{square}");
    }
}

#[test]
fn squares_have_exact_roots() {
    for root in (1..20_000).map(f64::from) {
        assert_eq!(Scaled::of(root * root / 1024.0).root().value(), root / 32.0);
    }
}

#[test]
fn wide_values_saturate() {
    for (value, bits) in [(8_388_608.0, i64::MAX), (f64::INFINITY, i64::MAX), (-1e18, i64::MIN), (-1e-30, 0)]
    {
        assert_eq!(Scaled::wide_of(value).0 as i64, bits);
    }
}

#[test]
fn fast_lengths_are_as_close_at_every_power_of_two() {
    for length in (-30..30)
        .flat_map(|power| [0.999_999_9, 1.0, core::f64::consts::SQRT_2].map(|part| libm::ldexp(part, power)))
    {
        let found = FastF32::polar(Vector([0.0, length].map(|part| FastF32::from_f64(part, 0)))).0;
        assert!((found.to_f64(0) / length - 1.0).abs() < 5e-6, "{length}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn coefficients_keep_eight_digits(a in any_size(), b in any_size()) {
        let (x, y) = (Scaled::of(a), Scaled::of(b));
        prop_assert!(near(x + y, a + b, a.abs() + b.abs()) && near(x - y, a - b, a.abs() + b.abs()));
        prop_assert!(near(x * y, a * b, a * b) && near(x / y, a / b, a / b));
        prop_assert!(near(x.magnitude().root(), libm::sqrt(a.abs()), libm::sqrt(a.abs())));
        prop_assert!(near(Scaled::of_f32(a as f32), f64::from(a as f32), a));
        prop_assert_eq!(x.partial_cmp(&y), a.partial_cmp(&b));
    }

    #[test]
    fn wide_values_keep_a_picometre(a in any_size().prop_filter("in range", |a| a.abs() < 8e6)) {
        prop_assert!((Scaled::wide_value(Scaled::wide_of(a)) - a).abs() < 1e-12);
        prop_assert!((Scaled::narrow(Scaled::of(a).widen()).value() - a).abs() < 1e-12 + 2e-9 * a.abs());
    }

    #[test]
    fn products_round_and_never_wrap(a in any_bits(), b in any_bits()) {
        let exact = f64::from(a) * f64::from(b) / 2f64.powi(31);
        prop_assert!((f64::from(Fixed(a).times(Fixed(b)).0) - exact).abs() <= 1.0);

    }

    #[test]
    fn scaling_is_right_or_seen_to_saturate(a in any_bits(), factor in any_size()) {
        let (result, exact) = (Fixed(a).scaled(Scaled::of(factor)), f64::from(a) * factor);
        prop_assert!(f64::from(result.0) * exact >= 0.0);
        prop_assert!((f64::from(result.0) - exact).abs() <= 2.5 || !result.is_sound() && exact.abs() > 1e9);
    }

    #[test]
    fn lengths_and_directions_match_pythagoras(parts in [any_bits(), any_bits(), any_bits()]) {
        let exact = Vector(parts.map(f64::from)).length();
        let (length, direction) = Fixed::polar(Vector(parts.map(Fixed)));
        prop_assert!((f64::from(length.0) - exact.min(i32::MAX.into())).abs() <= 0.6 + 2e-8 * exact);
        for axis in (0..3).filter(|_| exact > 0.0) {
            prop_assert!((direction[axis].to_f64(RATIO) - f64::from(parts[axis]) / exact).abs() < 3e-8);
        }
    }

    #[test]
    fn slow_motion_adds_up(speed in -100_000..100_000i32, time in 1e-6..4.0) {
        let mut position = [Fixed(0); 4];
        for _ in 0..100 {
            Fixed::drift::<3>(&mut position, &[0, -speed, speed, 0].map(Fixed), Scaled::of(time));
        }
        let exact = 100.0 * f64::from(speed) * time;
        prop_assert_eq!(position[0].0, 0);
        for (axis, exact) in [(1, -exact), (2, exact)] {
            prop_assert!((f64::from(position[axis].0) - exact).abs() <= 1.1 + 200.0 * time);
        }
    }

    #[test]
    fn fast_lengths_are_within_five_millionths(parts in [any_size(), any_size(), any_size()]) {
        let length = FastF32::polar(Vector(parts.map(|part| FastF32::from_f64(part, 0)))).0.to_f64(0);
        prop_assert!((length / Vector(parts).length() - 1.0).abs() < 5e-6);
    }
}
