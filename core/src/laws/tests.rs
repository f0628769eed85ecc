//! What every law in the list must do, checked against finite differences and Hooke's law.

use super::*;

const MODULI: Moduli<f64> = Moduli { shear: 3.0, bulk: 5.0 };
const STEP: f64 = 1e-6;

/// Each law that opens with all of its coefficients at one half.
fn all() -> impl Iterator<Item = Law> {
    let coefficients = [0.5f64; 16];
    (0..64).filter_map(move |code| {
        (0..=16).find_map(|count| Law::decode(code, coefficients[..count].as_bytes()))
    })
}

/// A matrix with entries between −1 and 1 and no symmetry.
fn arbitrary<const D: usize>(seed: usize) -> Matrix<f64, D> {
    Vector::from_fn(|i| Vector::from_fn(|j| ((7 * seed + 3 * i * i + 5 * j + 1) as f64 * 1.7).sin()))
}

fn at<const D: usize>(law: &impl Constitutive, gradient: Matrix<f64, D>) -> Deformation<f64, D> {
    Deformation { gradient, frame: law.frame::<f64, f64, D>(gradient) }
}

fn assert_gradients<const D: usize>(law: &impl Constitutive) {
    for seed in 0..20 {
        let (gradient, change) = (identity::<D>() + arbitrary(seed).each_times(0.2), arbitrary(seed + 50));
        let [ahead, behind] = [STEP, -STEP].map(|step| at(law, gradient + change.each_times(step)));
        let here = at(law, gradient);
        let slope = (law.energy(ahead, MODULI) - law.energy(behind, MODULI)) / (2.0 * STEP);
        assert!((law.stress::<f64, f64, D>(here, MODULI, None).contract(change) - slope).abs() < 1e-5);
        let slope = (law.dilation::<f64, f64, D>(ahead) - law.dilation::<f64, f64, D>(behind)) / (2.0 * STEP);
        assert!((law.dilation_gradient::<f64, f64, D>(here.frame).contract(change) - slope).abs() < 1e-5);
    }
}

fn assert_hooke<const D: usize>(law: &impl Constitutive) {
    let change = arbitrary::<D>(1);
    let strain = (change + Matrix::from_fn(|axis| change.map(|column| column[axis]))).each_times(0.5);
    let hooke = plus_diagonal(strain.each_times(MODULI.shear), MODULI.bulk * strain.contract(identity()));
    let stress = law.stress::<f64, f64, D>(at(law, identity() + change.each_times(STEP)), MODULI, None);
    let rest = Linearisation { frame: at(law, identity()).frame, moduli: MODULI, geometric: 0.0 };
    for found in [stress.each_times(1.0 / STEP), law.differential::<f64, f64, D>(rest, change, 0.0)] {
        assert!((found - hooke).contract(found - hooke).sqrt() < 1e-3, "{found:?} is not {hooke:?}");
    }
}

fn assert_blocks<const D: usize>(law: &impl Constitutive) {
    let here = at(law, identity::<D>() + arbitrary(2).each_times(0.3));
    let geometric =
        law.geometric_stiffness::<f64, f64, D>(law.stress::<f64, f64, D>(here, MODULI, None), here.frame);
    let linear = Linearisation { frame: here.frame, moduli: MODULI, geometric };
    let [a, b, displacement] = [3, 4, 5].map(|seed| arbitrary::<D>(seed)[0]);
    let force = law.differential::<f64, f64, D>(linear, outer(displacement, b), 0.0).apply(a);
    let block = law.block(linear, law.prepare_gradient(here.frame, a), law.prepare_gradient(here.frame, b));
    assert!((block.apply(displacement) - force).length() < 1e-9);
}

/// Half of the cases are inverted.
fn assert_exact_differential<const D: usize>(law: &impl Constitutive) {
    const TENSION: f64 = 0.7;
    for seed in 0..20 {
        let mut gradient = identity::<D>() + arbitrary(seed).each_times(0.2);
        gradient[0] = gradient[0] * if seed % 2 == 0 { 1.5 } else { -0.3 };
        let change = arbitrary(seed + 50);
        let [ahead, behind] = [STEP, -STEP].map(|step| {
            let at = Deformation::precise(law, gradient + change.each_times(step));
            law.stress::<f64, f64, D>(at, MODULI, Some(TENSION))
        });
        let slope = (ahead - behind).each_times(0.5 / STEP);
        let own = law.exact_differential(Deformation::precise(law, gradient), MODULI, TENSION)(change);
        let default = central_differences(law, gradient, MODULI, TENSION)(change);
        for error in [own - slope, default - slope] {
            assert!(error.contract(error).sqrt() < 1e-7 * slope.contract(slope).sqrt(), "{error:?}");
        }
    }
}

#[test]
fn the_exact_differential_is_the_derivative_of_the_stress() {
    for law in all() {
        with_law!(law, law => (assert_exact_differential::<2>(&law), assert_exact_differential::<3>(&law)));
    }
}

#[test]
fn stress_and_dilation_are_gradients() {
    for law in all() {
        with_law!(law, law => (assert_gradients::<2>(&law), assert_gradients::<3>(&law)));
    }
    assert_eq!(all().next(), Some(Law::DEFAULT));
}

#[test]
fn small_strain_follows_hooke() {
    for law in all() {
        with_law!(law, law => (assert_hooke::<2>(&law), assert_hooke::<3>(&law)));
    }
}

#[test]
fn blocks_agree_with_the_differential() {
    for law in all() {
        with_law!(law, law => (assert_blocks::<2>(&law), assert_blocks::<3>(&law)));
    }
}

#[test]
fn stress_is_finite_when_flattened_or_inverted() {
    for (law, scale) in all().flat_map(|law| [0.0, -1.0].map(|scale| (law, scale))) {
        let mut gradient = identity::<3>();
        gradient[1][1] = scale;
        let stress = with_law!(law, law => law.stress::<f64, f64, 3>(at(&law, gradient), MODULI, None));
        assert!(stress.contract(stress).is_finite());
    }
}
